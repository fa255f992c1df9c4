"""The closed loop: reports in, plans out. docs/loop.md describes it."""
