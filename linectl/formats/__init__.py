"""Files to model objects and back: one module a format."""

from pathlib import Path

from linectl.formats import case_json, files, json_text, plan_json, updates
from linectl.formats.files import PathLike
from linectl.model import Case, Plan
from linectl.model.errors import within
from linectl.schedule.placing import placed


def is_source(path: PathLike) -> bool:
    """Whether a folder is one case, in tables or GTFS, and not a folder of cases."""
    return any(Path(path, name).is_file() for name in ("stations.csv", "stop_times.txt"))


def read(
    path: PathLike, *, delays: updates.Delays | None = None, now: int | str | None = None
) -> Case:
    """Read a case. Raises InputError, which names the file, the place and the cause."""
    with within(path):
        case = case_json.from_document(json_text.parse(files.read_bytes(path)))
    case = updates.with_delays(case, updates.parse_delays(case, delays or {}, {}))
    return case if now is None else placed(case, updates.parse_now(now))


def read_plan(path: PathLike) -> Plan:
    """Read a plan file. `check` says whether the plan is valid."""
    with within(path):
        return plan_json.from_document(json_text.parse(files.read_bytes(path)))


def write(item: Case | Plan, path: PathLike) -> None:
    """Write a case or a plan. The file appears whole or not at all."""
    document = (
        case_json.to_document(item) if isinstance(item, Case) else plan_json.to_document(item)
    )
    files.write_text(path, json_text.dumps(document))
