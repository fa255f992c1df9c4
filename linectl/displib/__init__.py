"""DISPLIB problems: their translation to a network, their checker, and a line's export."""
