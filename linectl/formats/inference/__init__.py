"""From a published timetable to a case: the one stage that settles what a source leaves open."""
