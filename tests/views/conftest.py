import json
from types import SimpleNamespace

import pytest
from click.testing import CliRunner

import linectl
from linectl.cli import linectl as cli
from tests.views.cases import night


@pytest.fixture(scope="session")
def shown(tmp_path_factory):
    """One solve of the night case, with all that it prints and writes."""
    folder = tmp_path_factory.mktemp("night")
    case, plan, graph, report = (folder / name for name in ("c.json", "p.json", "g.svg", "r.html"))
    linectl.write(night(), case)
    flags = ["-o", plan, "--graph", graph, "--report", report, "--alternatives", 1]
    arguments = ["solve", case, "--time-limit", 600, "--threads", 1, *flags]
    result = CliRunner().invoke(cli, list(map(str, arguments)), catch_exceptions=False)
    assert (result.exit_code, result.stderr) == (0, "")
    document = json.loads(plan.read_text(encoding="utf-8"))
    return SimpleNamespace(
        text=result.stdout,
        plan=linectl.read_plan(plan),
        stops={train["id"]: train["stops"] for train in document["trains"]},
        graph=graph,
        report=report,
    )
