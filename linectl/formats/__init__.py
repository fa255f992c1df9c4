"""Files to model objects and back: one module a format."""

from linectl.formats import case_json, files, json_text, plan_json
from linectl.formats.files import PathLike
from linectl.model import Case, Plan
from linectl.model.errors import within


def read(path: PathLike) -> Case:
    """Read a case. Raises InputError, which names the file, the place and the cause."""
    with within(path):
        return case_json.from_document(json_text.parse(files.read_bytes(path)))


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
