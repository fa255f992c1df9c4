"""linectl's own JSON formats."""
