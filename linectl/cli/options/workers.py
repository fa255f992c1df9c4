"""The options of the commands that run many solves."""

from collections.abc import Callable
from typing import Any

import click

_OPTIONS = (
    click.option(
        "--workers",
        type=int,
        metavar="N",
        help="Local processes. Default: the cores available. 1 runs everything in this one.",
    ),
    click.option(
        "--scheduler",
        metavar="ADDRESS",
        help="Run on the workers of this Dask scheduler, such as tcp://HOST:8786.",
    ),
    click.option(
        "--restart", is_flag=True, help="Discard the results in -o, instead of resuming from them."
    ),
)


def worker_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add the options that a command gets as `workers`, `scheduler` and `restart`."""
    for option in reversed(_OPTIONS):
        option(command)
    return command
