"""GTFS-Realtime both ways: trip updates polled into reports, and the plan published as such."""
