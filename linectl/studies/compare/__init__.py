"""`compare`: several methods on several cases."""
