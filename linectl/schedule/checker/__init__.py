"""The rules that a plan obeys, read off the case: the judge of plans, and the forecast."""
