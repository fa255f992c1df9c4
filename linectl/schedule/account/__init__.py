"""What a plan means for each train: its delays, meets and waits."""
