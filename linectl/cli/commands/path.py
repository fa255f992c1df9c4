"""linectl path"""

from typing import Any

import click

from linectl import formats
from linectl.cli.exits import Exit, exit_for
from linectl.cli.options.outputs import (
    Showing,
    dash_as_stdout,
    is_stdout,
    most_rows,
    print_lines,
    showing_options,
)
from linectl.cli.options.overruling import Overruling, overruling_options
from linectl.cli.options.recovery import check_case_output, typed_length
from linectl.cli.options.source import Reading, reading_options
from linectl.formats.common import cells
from linectl.formats.margins import end_time, find_station, find_train
from linectl.model import Case, InputError, Plan, Status
from linectl.model.errors import quoted, within
from linectl.recovery.paths import MAX_PATHS, find_paths
from linectl.views.briefing import Briefing
from linectl.views.terminal.paths import path_lines, path_overlay

_STOP = "1m"


@click.command("path")
@click.argument("source", metavar="CASE")
@click.option("--from", "origin", required=True, metavar="STATION", help="Where the train starts.")
@click.option("--to", "destination", required=True, metavar="STATION", help="Where it ends.")
@click.option("--leave", nargs=2, metavar="FROM UNTIL", help="It leaves between these times.")
@click.option("--arrive", nargs=2, metavar="FROM UNTIL", help="It arrives between these times.")
@click.option("--like", metavar="TRAIN", help="It has this train's running times, either way.")
@click.option("--speed", type=float, metavar="KM/H", help="Or it runs at this mean speed.")
@click.option(
    "--stop",
    "stops",
    multiple=True,
    metavar="STATION[=TIME]",
    help=f"It stands there, by default for {_STOP}. Repeatable.",
)
@click.option("--length", type=float, metavar="N", help="Keeps it off shorter tracks.")
@click.option("--id", default="extra", metavar="ID", help="Its id. Default: extra.")
@click.option(
    "--allowance",
    default="0",
    metavar="TIME",
    help="Any other train may be held, to arrive up to this much later (5m). Default: none may.",
)
@click.option("--earliest", is_flag=True, help="Rank the paths by arrival, not by journey time.")
@click.option(
    "--count",
    type=click.IntRange(1, MAX_PATHS),
    default=3,
    metavar="N",
    help="Paths to offer. Default: 3.",
)
@click.option(
    "--choose",
    type=click.IntRange(1, MAX_PATHS),
    default=1,
    metavar="N",
    help="The path to show in full, and to write. Default: the first.",
)
@click.option("--plan", metavar="PLAN", help="The other trains' plan. Default: their best.")
@click.option(
    "-o",
    "--output",
    metavar="PLAN",
    callback=dash_as_stdout,
    help="Write the plan with the extra train as .json, .csv or .xlsx, or with - as JSON.",
)
@click.option("--write-case", metavar="FILE", help="Write the case with the extra train.")
@showing_options
@click.option("--time-limit", type=float, default=15, metavar="SECONDS", help="Default: 15.")
@click.option("--threads", type=int, metavar="N", help="Default: the cores available.")
@overruling_options
@reading_options
def command(
    source: str,
    plan: str | None,
    output: str | None,
    write_case: str | None,
    choose: int,
    showing: Showing,
    reading: Reading,
    overruling: Overruling,
    **options: Any,
) -> None:
    """Find the best paths for an extra train.

    Exit codes: 0 a path, 2 bad input, 3 no path exists, 4 no path was found in time.
    """
    if (options["like"] is None) == (options["speed"] is None):
        raise InputError("give the running times by either --like TRAIN or --speed KM/H")
    if output is not None:
        formats.check_output(Plan, output)
    if write_case is not None:
        check_case_output("--write-case", write_case, None, source, reading, {})
    showing.check_paths(
        {"CASE": source, "--plan": plan}, {"-o": output, "--write-case": write_case}
    )
    case = overruling.read(reading, source)
    options["count"] = max(options["count"], choose) if choose > 1 else options["count"]
    given = None if plan is None else formats.read_plan(plan)
    found = find_paths(case, plan=given, **options | _typed(case, options))
    if found.paths and choose > len(found.paths):
        raise InputError(f"--choose {choose}: the last path is number {len(found.paths)}")
    shown = found.paths[choose - 1] if found.paths else None
    if shown and write_case is not None:
        formats.write(shown.case, write_case)
    if output is not None:
        none = Plan(status=found.status, reason=found.reason, case=case)
        formats.write(shown.plan if shown else none, output)
    try:
        print_lines(path_lines(found, choose - 1, most_rows()), is_stdout(output))
    finally:  # a closed pipe must not cost the files
        drawn = (shown.case, shown.plan) if shown else (case, found.base)
        showing.write(Briefing(*drawn, solved=True, overlay=path_overlay(found, choose - 1)))
    cut_short = found.interrupted and found.status == Status.UNKNOWN
    raise SystemExit(Exit.INTERRUPTED if cut_short else exit_for(found.status))


def _typed(case: Case, options: dict[str, Any]) -> dict[str, Any]:
    """Read the options that hold names and times."""
    read: dict[str, Any] = {"allowance": typed_length(options["allowance"], "--allowance")}
    for key, flag in ("origin", "--from"), ("destination", "--to"):
        with within(flag):
            read[key] = find_station(case, options[key])
    if options["like"] is not None:
        with within("--like"):
            read["like"] = find_train(case, options["like"])
    for key in "leave", "arrive":
        if options[key]:
            start, until = options[key]
            with within(f"--{key}"):
                since = cells.time(start, "FROM")
                read[key] = since, end_time(until, since)
    stops = read["stops"] = {}
    for typed in options["stops"]:
        with within(f"--stop {quoted(typed)}"):
            name, _, time = typed.rpartition("=") if "=" in typed else (typed, "", _STOP)
            station = find_station(case, name)
            if station in stops:
                raise InputError("it is given twice")
            stops[station] = typed_length(time, "TIME")
    return read
