"""What is told of a plan, and what stays as it was told."""
