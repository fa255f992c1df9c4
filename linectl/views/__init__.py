"""Plans and results as people see them."""
