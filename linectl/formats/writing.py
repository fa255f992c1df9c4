"""Write a case or a plan in the format that its path names."""

import os
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Protocol, runtime_checkable

from linectl.formats import routed
from linectl.formats.common import files, json_text
from linectl.formats.common.files import PathLike
from linectl.formats.native import case_json, plan_json
from linectl.model import Case, InputError, Plan

if TYPE_CHECKING:
    from linectl.formats.common.sheets import Grid
    from linectl.formats.reading import AnyCase


@runtime_checkable
class Recovered(Protocol):
    """A recovery, as far as it is written: its plan, and the tables that go with it."""

    @property
    def plan(self) -> Plan: ...

    @property
    def case(self) -> Case: ...

    @property
    def cancelled(self) -> tuple[str, ...]: ...

    def sheets(self) -> "Mapping[str, Grid]": ...


def write(item: "AnyCase | Plan | Recovered", path: PathLike, *, case: Case | None = None) -> None:
    """Write a case or a plan. A file appears whole or not at all.

    A case goes to .json, to .xlsx, or to a folder of CSV files if the path has no suffix. A plan
    goes to .json, .csv or .xlsx; for the last two, one that was read from a file needs its `case`.
    An area, a DISPLIB problem and their plans go to .json. A Recovery is written as its plan,
    with its further tables as sheets of a workbook, or as files such as plan-buses.csv.
    """
    if isinstance(item, Case) or type(item) is Plan:
        write_as(item, path, check_output(type(item), path), case)
    elif isinstance(item, Recovered):
        form = check_output(Plan, path)
        write_as(item.plan, path, form, item.case, sheets=item.sheets(), given_up=item.cancelled)
    else:
        text = routed.text_of(item)
        check_output(type(item), path)
        files.write_text(path, text)


def check_output(kind: type, path: PathLike) -> str:
    """Refuse a path to which a Case or a Plan cannot be written. Return json, csv or xlsx."""
    suffix = Path(path).suffix.lower()
    is_case = issubclass(kind, Case)
    if not is_case and kind is not Plan and suffix in (".csv", ".xlsx"):
        raise InputError(f"{path}: areas, DISPLIB problems and their plans are written as .json")
    if suffix in (".ods", ".xls", ".xlsm", ".tsv", ".xml", ".zip") or (
        is_case and suffix == ".csv"
    ):
        tables = "a folder for CSV files" if is_case else ".csv"
        raise InputError(f"{path}: cannot write {suffix}. Give .json, .xlsx or {tables}")
    is_folder = os.path.isdir(path) or os.fspath(path).endswith(("/", os.sep))
    if is_case and ((is_folder and suffix != ".json") or not (suffix or os.path.exists(path))):
        from linectl.formats.tables.writing import check_folder

        check_folder(path)
        return "csv"
    files.check_writable(path)
    if not is_case and suffix in (".csv", ".xlsx"):
        from linectl.formats.tables.writing import check_no_table

        check_no_table(path)
    return suffix[1:] if suffix in (".csv", ".xlsx") else "json"


def write_as(
    item: Case | Plan,
    path: PathLike,
    form: str,
    case: Case | None = None,
    *,
    evidence: Mapping[str, str] | None = None,
    sheets: "Mapping[str, Grid] | None" = None,
    given_up: Collection[str] = (),
) -> None:
    """Write json, csv or xlsx, whatever the path's suffix; or only a case's "stations", as CSV.

    `evidence` says, by station, why its track was inferred. `sheets` are further tables for a
    plan, and `given_up` holds the trains that a recovery cancelled.
    """
    if form == "json":
        is_case = isinstance(item, Case)
        document = case_json.to_document(item) if is_case else plan_json.to_document(item)  # type: ignore[arg-type]
        files.write_text(path, json_text.dumps(document))
        return
    from linectl.formats.common import workbook
    from linectl.formats.tables import plan_tables
    from linectl.formats.tables import writing as case_tables

    if isinstance(item, Case):
        grids = case_tables.to_grids(item, evidence)
    elif case := case or item.case:
        grids = plan_tables.to_grids(case, item, given_up) | dict(sheets or {})
    else:
        raise InputError(f"{path}: a plan's table shows its timetable too, so give its case")
    if form == "xlsx":
        workbook.write(path, grids)
    elif isinstance(item, Plan):
        beside = {Path(path).with_stem(f"{Path(path).stem}-{n}"): grids[n] for n in sheets or ()}
        case_tables.write_files({path: grids["plan"]} | beside)
    elif form == "stations":
        case_tables.write_files({path: case_tables.stations_grid(item, evidence)})
    else:
        case_tables.write_folder(path, grids)
