"""What the loop knows: the timetable, the reports so far and the dispatcher's decisions."""
