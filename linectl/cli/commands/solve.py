"""linectl solve"""

import click

from linectl.cli.exits import exit_for
from linectl.formats import files, read, read_plan, write
from linectl.solve import METHODS, solve


@click.command("solve")
@click.argument("source", metavar="CASE")
@click.option("--method", type=click.Choice(METHODS), default="auto", show_default=True)
@click.option("--time-limit", type=float, default=15, show_default=True, metavar="SECONDS")
@click.option("--threads", type=int, metavar="N", help="Default: the cores available.")
@click.option("--seed", type=int, default=0, metavar="N", help="Seeds the method's random choices.")
@click.option("--warm-start", metavar="PLAN", help="An earlier plan, whose orders are tried first.")
@click.option("-o", "--output", metavar="PLAN", help="Write the plan to this file.")
def command(
    source: str,
    method: str,
    time_limit: float,
    threads: int | None,
    seed: int,
    warm_start: str | None,
    output: str | None,
) -> None:
    """Find the conflict-free plan of least delay cost."""
    if output is not None:
        files.check_writable(output)
    case = read(source)
    earlier = None if warm_start is None else read_plan(warm_start)
    plan = solve(case, method, time_limit, threads, seed=seed, warm_start=earlier)
    if output is not None:
        write(plan, output)
    click.echo(f"{plan.status}: cost {plan.cost}, bound {plan.bound}")
    raise SystemExit(exit_for(plan.status))
