"""How `recover` chooses: the options, their bounds, and the search among them."""
