"""One line on one day out of a GTFS feed, with its GTFS-Realtime trip updates."""
