"""linectl convert"""

import os

import click

from linectl.cli.options.outputs import check_distinct, dash_as_stdout
from linectl.cli.options.source import Reading, reading_options
from linectl.formats import check_output
from linectl.formats.common.notices import counted
from linectl.formats.writing import write, write_as
from linectl.model import Case, InputError
from linectl.views.text import printable


@click.command("convert")
@click.argument("source")
@click.option(
    "-o",
    "--output",
    required=True,
    callback=dash_as_stdout,
    metavar="OUT",
    help="A .json or .xlsx file, a folder for CSV files, or - for JSON on standard output.",
)
@click.option(
    "--to",
    "form",
    type=click.Choice(["json", "csv", "xlsx", "displib"]),
    help="The format. Default: what the name of OUT says.",
)
@click.option(
    "--cost-scale",
    type=click.IntRange(1),
    metavar="N",
    help="DISPLIB: multiply the costs by N, to make them whole numbers.",
)
@reading_options
def command(
    source: str, output: str, form: str | None, cost_scale: int | None, reading: Reading
) -> None:
    """Write a case from any source as JSON, a folder of CSV files, a workbook or DISPLIB."""
    if cost_scale and form != "displib":
        raise InputError("--cost-scale needs --to displib")
    form = form or check_output(Case, output)
    if os.path.exists(output) and os.path.exists(source) and os.path.samefile(source, output):
        raise InputError(f"{output}: it is the source itself. Write to another place")
    given = {f"--{key}": reading.options.get(key) for key in ("stations", "realtime")}
    stations = os.path.join(output, "stations.csv")
    check_distinct(given, {"-o": stations if form == "csv" else output})
    case = reading.read(source)
    if form == "displib":
        from linectl.displib.export import to_displib

        write(to_displib(case, cost_scale or 1), output)
    else:
        write_as(case, output, form)
    size = f"{counted(len(case.stations), 'station')}, {counted(len(case.trains), 'train')}"
    click.echo(printable(f"Wrote {output}: {size}"), err=True)
