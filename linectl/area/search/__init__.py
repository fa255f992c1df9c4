"""`auto` and `search` for routed problems: the compiled search and its improvement."""
