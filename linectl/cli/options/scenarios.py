"""The options that shape random delay scenarios."""

from collections.abc import Callable
from typing import Any

import click

from linectl.studies.study.scenarios import DEFAULT_DISTRIBUTION, DEFAULT_SHARE

_OPTIONS = (
    click.option("--seed", type=int, metavar="S", help="Seeds the scenarios. Default: 0."),
    click.option(
        "--share",
        metavar="SHARE",
        help=f"How many of the trains enter late. Default: {DEFAULT_SHARE:.0%}.",
    ),
    click.option(
        "--distribution",
        metavar="KIND:...",
        help=f"How late: {DEFAULT_DISTRIBUTION} (default), fixed:10m, exponential:6m, "
        "lognormal:5m,0.8, sample:2m,5m,30m, or file:PATH to a CSV file with a delay column.",
    ),
)


def scenario_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add `seed`, `share` and `distribution` to a command. Each is None unless it is given."""
    for option in reversed(_OPTIONS):
        option(command)
    return command
