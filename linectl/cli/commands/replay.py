"""linectl replay"""

import json
import warnings
from typing import Any

import click

from linectl import formats
from linectl.cli.exits import Exit, exit_for
from linectl.cli.options.outputs import check_distinct, dash_as_stdout, is_stdout, print_lines
from linectl.cli.options.scenarios import scenario_options
from linectl.cli.options.source import Reading, reading_options
from linectl.formats.common import cells, files
from linectl.live.planner import Options
from linectl.live.replay.day import Day, Replay
from linectl.live.replay.revealed_delays import undelayed
from linectl.live.saving import checked_options
from linectl.methods import LINE
from linectl.model import Case, InputError, InputWarning, Plan, values
from linectl.studies.study.scenarios import (
    DEFAULT_DISTRIBUTION,
    DEFAULT_SHARE,
    Scenarios,
    with_delays,
)
from linectl.views.terminal.replay import replay_lines


@click.command("replay")
@click.argument("source", metavar="CASE")
@click.option(
    "--method",
    "methods",
    multiple=True,
    metavar="NAME",
    help=f"Who dispatches: {', '.join(LINE)}. Default: auto. Repeatable.",
)
@click.option(
    "--notice",
    default="0",
    metavar="TIME",
    help="Each delay is told this long before the train is due. Default: 0.",
)
@click.option("--blind", is_flag=True, help="A delay's length is known only once it is over.")
@click.option(
    "--min-saving",
    type=float,
    metavar="COST",
    help="Keep announced meets unless changing them saves more than this.",
)
@click.option(
    "--scenario", type=int, metavar="K", help="Add the random delays of a study's scenario K."
)
@scenario_options
@click.option(
    "-o",
    "--output",
    metavar="PLAN",
    callback=dash_as_stdout,
    help="Write the first method's realised plan.",
)
@click.option(
    "--reports",
    metavar="FILE",
    callback=dash_as_stdout,
    help="Write its reports as JSON lines, as watch reads.",
)
@click.option(
    "--time-limit", type=float, default=15, metavar="SECONDS", help="For each solve. Default: 15."
)
@click.option("--threads", type=int, default=1, metavar="N", help="Default: 1.")
@reading_options
def command(
    source: str,
    methods: tuple[str, ...],
    notice: str,
    blind: bool,
    output: str | None,
    reports: str | None,
    time_limit: float,
    threads: int,
    min_saving: float | None,
    reading: Reading,
    **random: Any,
) -> None:
    """Play a day with its delays revealed only as they happen.

    Reports the cost realised beside the optimum in hindsight. The delays are the case's own,
    those of --delay, and with --scenario or --seed random ones.

    Exit codes: 0 done, 2 bad input, 3 no plan exists, 4 a method was left without a plan.
    """
    names = dict.fromkeys(name.strip() for typed in methods for name in typed.split(",")) or [
        "auto"
    ]
    each = [checked_options(Options(name, time_limit, threads, min_saving)) for name in names]
    if output is not None:
        formats.check_output(Plan, output)
    if reports is not None:
        files.check_writable(reports)
    check_distinct({"CASE": source}, {"-o": output, "--reports": reports})
    case = _with_scenario(reading.read(source), **random)
    known = undelayed(case, _timetable(source, reading))
    day = Day(case, known, cells.duration(notice, "--notice", 60), blind)
    if not day.surprises:
        message = "no delay is left to reveal. Add one with --delay, or random ones with --seed"
        warnings.warn(message, InputWarning, stacklevel=1)
    played = [day.play(*options) for options in each]
    best = day.hindsight([plan for plan, _ in played], time_limit, threads)
    replays = [Replay(plan, best, replans) for plan, replans in played]
    if output is not None:
        formats.write(replays[0].realised, output)
    if reports is not None:
        lines = (json.dumps(replan.reports) + "\n" for replan in replays[0].replans)
        files.write_text(reports, "".join(lines))
    print_lines(replay_lines(replays), is_stdout(output) or is_stdout(reports))
    stuck = best.cost is not None and any(plan.cost is None for plan, _ in played)
    raise SystemExit(Exit.NO_PLAN if stuck else exit_for(best.status))


def _with_scenario(
    case: Case, scenario: int | None, seed: int | None, share: str | None, distribution: str | None
) -> Case:
    if (scenario, seed, share, distribution) == (None,) * 4:
        return case
    number = values.whole(1 if scenario is None else scenario, "--scenario", 1)
    drawn = Scenarios(case, seed or 0, share or DEFAULT_SHARE, distribution or DEFAULT_DISTRIBUTION)
    return with_delays(case, drawn.delays(number, case))


def _timetable(source: str, reading: Reading) -> Case | None:
    """Read the case without --delay, which tells a delay from the timetable's own not_before."""
    if not any("@" in who for who in reading.options.get("delays", ())):
        return None
    options = {key: value for key, value in reading.options.items() if key not in ("delays", "now")}
    try:
        with warnings.catch_warnings(action="ignore"):
            return Reading(**options).read(source)
    except InputError as error:  # a pipe can be read only once
        raise InputError(
            f"--delay at a station needs a case that can be read twice: {error}"
        ) from None
