"""How `find_paths` searches: the gaps that a plan leaves, and the ways through them."""
