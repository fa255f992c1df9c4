"""The least track, and the smallest reading of the uncertain times, on which a timetable runs."""
