"""Train graphs and blocking-time diagrams."""
