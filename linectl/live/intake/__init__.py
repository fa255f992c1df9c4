"""Reports read, checked and applied to the state."""
