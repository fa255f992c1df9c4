"""A day played through the loop, with each delay revealed only when it happens."""
