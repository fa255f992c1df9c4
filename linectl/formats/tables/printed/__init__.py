"""A timetable as it is printed: stations down, trains across, one table a direction."""
