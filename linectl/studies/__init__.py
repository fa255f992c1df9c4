"""Many solves: compare, replay, study."""
