"""The reading options that set margins, slow orders and the cost of cancelling on any line."""

import click

MARGIN_OPTIONS = (
    click.option(
        "--headway",
        metavar="TIME",
        help="From one train leaving a link or a block to the next entering it, such as 60s.",
    ),
    click.option(
        "--arrival-gap",
        metavar="TIME",
        help="The least time between two trains' arrivals at a station, such as 45s.",
    ),
    click.option(
        "--stop-loss",
        metavar="TIME",
        help="What a train loses if it is stopped where it is timed to run through, such as 90s.",
    ),
    click.option(
        "--slow",
        nargs=5,
        multiple=True,
        metavar="A B FROM UNTIL EXTRA",
        help="For a time, each link from A to B takes EXTRA (2m) longer. Repeatable.",
    ),
    click.option(
        "--cancel-cost",
        metavar="COST|TIME",
        help="Let the plan cancel a train for a cost (5000), or for as much as it would cost to be "
        "this late at every stop (45m).",
    ),
)
