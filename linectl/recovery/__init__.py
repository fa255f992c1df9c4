"""Changes to the service itself: short turns, extra trains, and a plan as the new timetable."""
