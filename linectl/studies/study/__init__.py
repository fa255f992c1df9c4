"""`study`: one timetable under many random delays."""
