"""The live desk: its page, what the page shows, and the price of what it proposes."""
