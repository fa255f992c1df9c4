"""Control areas and DISPLIB problems, where trains choose routes as well as orders.

Both become a `network.Network`, which every method here solves. docs/papers.md maps the papers.
"""
