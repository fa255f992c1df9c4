"""Which stations make the line, and which part of each train runs on it."""
