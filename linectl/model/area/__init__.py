"""A control area's data: its track circuits, routes and trains."""
