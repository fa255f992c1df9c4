"""The options that set up the MILP methods."""

from collections.abc import Callable
from typing import Any

import click

from linectl.milp.options import SEPARATIONS, SOLVERS

solver_option = click.option(
    "--solver",
    type=click.Choice(list(SOLVERS)),
    default="cbc",
    help="MILP: the solver behind python-mip. Default: cbc.",
)


def milp_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add --solver, --separation and --as-printed, which the command gets under those names."""
    click.option(
        "--as-printed",
        is_flag=True,
        help="noncompact and compact: as the paper prints them, with none of our speed-ups. The "
        "default separation is then lazy.",
    )(command)
    click.option(
        "--separation",
        type=click.Choice(SEPARATIONS),
        help="MILP: find violated rows at integer nodes (lazy), in the cut callback (cuts, the "
        "default), or only between solves (rounds, the default for HiGHS).",
    )(command)
    solver_option(command)
    return command
