"""What the paper does not have: a master for each knot, mixing rows, and repaired plans."""
