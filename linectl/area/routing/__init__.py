"""Routes and first plans, found by threading one train at a time through the others."""
