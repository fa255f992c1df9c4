"""What all methods share: a case as events and resources, and the checker that judges plans."""
