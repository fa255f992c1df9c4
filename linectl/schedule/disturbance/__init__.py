"""A timetable as things stand: delays put onto trains, and trains placed at a time of day."""
