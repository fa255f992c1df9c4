"""linectl convert"""

import click

from linectl.cli.options.outputs import dash_as_stdout
from linectl.cli.options.overruling import Overruling, overruling_options
from linectl.cli.options.recovery import check_case_output
from linectl.cli.options.source import Reading, reading_options
from linectl.formats import read_plan
from linectl.formats.common.notices import counted
from linectl.formats.writing import write, write_as
from linectl.model import InputError
from linectl.model.errors import within
from linectl.views.text import printable


@click.command("convert")
@click.argument("source")
@click.argument("plan", required=False)
@click.option(
    "-o",
    "--output",
    required=True,
    callback=dash_as_stdout,
    metavar="OUT",
    help="A .json or .xlsx file, a folder for CSV files, a .csv file for the stations table alone, "
    "or - for JSON on standard output.",
)
@click.option(
    "--to",
    "form",
    type=click.Choice(["json", "csv", "xlsx", "stations", "displib"]),
    help="The format. stations is only the table of the stations, with the evidence for what was "
    "inferred, to correct and give back with --stations. Default: what the name of OUT says.",
)
@click.option(
    "--cost-scale",
    type=click.IntRange(1),
    metavar="N",
    help="DISPLIB: multiply the costs by N, to make them whole numbers.",
)
@overruling_options
@reading_options
def command(
    source: str,
    plan: str | None,
    output: str,
    form: str | None,
    cost_scale: int | None,
    overruling: Overruling,
    reading: Reading,
) -> None:
    """Write a case from any source as JSON, a folder of CSV files, a workbook or DISPLIB.

    With a PLAN, write the new timetable, in which the planned times are the scheduled ones. Give
    it the same reading and overruling flags as the solve that made it.
    """
    if cost_scale and form != "displib":
        raise InputError("--cost-scale needs --to displib")
    if form is None and output.lower().endswith(".csv"):
        form = "stations"
    if plan is not None and form == "stations":
        raise InputError(f"{output}: that is only the stations. Give a folder for CSV files")
    form = check_case_output("-o", output, form, source, reading, {"PLAN": plan})
    imported = reading.read_source(source, overruling.apply)
    case = imported.case
    if plan is not None:
        from linectl.recovery.timetable import as_timetable

        planned = read_plan(plan)
        with within(plan):
            case = as_timetable(case, planned)
    if form == "displib":
        from linectl.displib.export import to_displib

        write(to_displib(case, cost_scale or 1), output)
    else:
        write_as(case, output, form, evidence=imported.evidence)
    size = f"{counted(len(case.stations), 'station')}, {counted(len(case.trains), 'train')}"
    if form == "stations":
        size = "only the table of the stations. A folder takes the whole case as CSV files"
    click.echo(printable(f"Wrote {output}: {size}"), err=True)
