"""The two sides of the solver's process, and what passes between them."""
