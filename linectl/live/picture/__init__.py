"""From the facts to the case that is solved: where each train is, and what binds it."""
