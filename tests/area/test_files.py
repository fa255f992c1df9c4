"""Area and DISPLIB files, and the commands on them."""

import json
import subprocess
import sys
from importlib.resources import files
from xml.etree import ElementTree

import jsonschema
import pytest
from click.testing import CliRunner
from matplotlib.figure import Figure

import linectl
from linectl import InputError
from linectl.cli import linectl as cli
from tests.area.samples import random_area
from tests.support.data import LINES, ROOT
from tests.support.documents import changed, paths

JUNCTION, TERMINAL = (LINES / "areas" / f"{name}.json" for name in ("junction", "terminal"))
AREA = json.loads(TERMINAL.read_text(encoding="utf-8"))
STEP = {"start_ub": 0, "min_duration": 5, "resources": [{"resource": "r"}], "successors": [1]}
COST = {"type": "op_delay", "train": 0, "operation": 1, "coeff": 1}
DISPLIB = {"trains": [[STEP, {"min_duration": 0, "successors": []}]], "objective": [COST]}


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def saved(document, name="case.json"):
    with open(name, "w", encoding="utf-8") as file:
        json.dump(document, file)
    return name


def run(*arguments):
    return CliRunner().invoke(cli, list(map(str, arguments)), catch_exceptions=False)


@pytest.mark.parametrize(
    ("document", "path", "value", "message"),
    [
        (
            AREA,
            "blocks.1.circuits.0",
            "i22",
            'route "in-1": block "I2": there is no circuit "i22". Did you mean "i2"?',
        ),
        (
            AREA,
            "out_of_service",
            ["P2"],
            'train "100" has no open route. Out of service: "out-2" needs "P2"',
        ),
        (AREA, "out_of_service", ["P9"], 'out_of_service: there is no circuit "P9"'),
        (AREA, "routes.0.blocks.1", "I9", 'route "in-1": there is no block "I9"'),
        (AREA, "routes.0.blocks.1", "I3-2", 'route "in-1": circuit "t1" is listed twice'),
        (
            AREA,
            "routes.0.run",
            {"unit": {"P2": 5}},
            'route "in-1": there is no circuit on it called "P2"',
        ),
        (AREA, "trains.1.routes", ["in-9"], 'train "101": there is no route "in-9"'),
        (AREA, "trains.1.stops.0.station", "X", 'route "in-1" has no platform at "X"'),
        (AREA, "trains.1.weight", 0.0001, "three decimals at most"),
        (AREA, "trains.2.start", "running", 'train "102" cannot also start running'),
        (
            AREA,
            "types.0.run",
            {"i1": 5},
            'circuit "P2" of route "out-2" has no running time for type "unit"',
        ),
        (AREA, "circuits.0.length", None, 'circuit "i1" of route "in-1" has no length'),
        (AREA, "turnarounds.0.to", "201", "so its stock cannot turn"),
        (AREA, "turnarounds.1", {"from": "102", "to": "101"}, "go round in a circle"),
        (
            AREA,
            "connections",
            [{"from": "101", "to": "102", "station": "Harbour"}],
            'train "102" does not stop there',
        ),
        (AREA, "aspects", 1, "aspects must be at least 2"),
        (AREA, "format", "linectl-area/2", 'needs "format": "linectl-area/1"'),
        (
            DISPLIB,
            "trains.0.0.successors",
            [0],
            "train 0, operation 0: its successor 0 is not listed after it",
        ),
        (DISPLIB, "trains.0.0.successors", [2], "its successor 2 does not exist"),
        (DISPLIB, "trains.0.0.successors", [], "only the last operation may be an exit"),
        (
            DISPLIB,
            "trains.0.0.min_duration",
            -1,
            "train 0, operation 0: min_duration must be at least 0",
        ),
        (DISPLIB, "trains.0.0.start_lbb", 1, 'Did you mean "start_lb"?'),
        (DISPLIB, "objective.0.operation", 2, "objective component 0: train 0 has no operation 2"),
        (DISPLIB, "objective.0.type", "x", 'type must be "op_delay"'),
    ],
)
def test_bad_input_is_named(document, path, value, message):
    result = run("solve", saved(changed(document, path, value)))
    assert result.exit_code == 2
    assert result.stderr.startswith("Error: case.json: ")
    assert message in result.stderr


def test_no_value_ends_in_a_traceback():
    linectl.write(random_area(3), "area.json")
    area = json.loads(open("area.json").read())  # noqa: SIM115
    tried = 0
    for document in area, DISPLIB:
        for path in paths(document):
            if not any(part.isdigit() and part != "0" for part in path.split(".")):
                for value in None, -1, 10**30, "x", [], {}, [[1]], True:
                    try:
                        linectl.check(linectl.read(saved(changed(document, path, value))))
                    except InputError:
                        tried += 1
    assert tried > 300


def test_files_round_trip_and_fit_their_schemas():
    def validate(name):
        schema = json.loads((files("linectl") / "schemas" / f"{name}.schema.json").read_text())
        with open(f"{name}.json", encoding="utf-8") as file:
            jsonschema.Draft202012Validator(schema).validate(json.load(file))

    for area in linectl.read(TERMINAL), *map(random_area, range(6)):
        plan = linectl.solve(area, "ari", objective="max-knock-on")
        linectl.write(area, "area.json")
        linectl.write(plan, "area-plan.json")
        assert (linectl.read("area.json"), linectl.read_plan("area-plan.json")) == (area, plan)
        validate("area")
        validate("area-plan")


def test_read_can_insist_on_a_kind():
    with pytest.raises(InputError, match="it is a control area, not the case of a line"):
        linectl.read(TERMINAL, kind=linectl.Case)
    with pytest.raises(InputError, match="it is a DISPLIB problem, not a control area"):
        linectl.read(saved(DISPLIB), kind=linectl.Area)


def test_an_area_from_check_to_plan():
    late = ["--delay", "IC2=9m"]
    assert linectl.read(JUNCTION, delays={"IC2": "9m"}).trains[5].delay == 540
    forecast = run("check", JUNCTION, *late)
    assert (forecast.exit_code, "both block" in forecast.stdout) == (1, True)
    solved = run("solve", JUNCTION, *late, "--method", "roma", "--psi", 2, "-o", "plan.json")
    assert (solved.exit_code, solved.stderr) == (0, "")
    assert run("check", JUNCTION, "plan.json", *late).exit_code == 0
    assert run("check", JUNCTION, "plan.json", "--delay", "IC2=30m").exit_code == 1


def test_displib_from_a_line_to_a_solution():
    assert run("convert", LINES / "tiny.json", "--to", "displib", "-o", "line.json").exit_code == 0
    assert "Optimal: cost 3,450" in run("solve", "line.json", "-o", "solution.json").stdout
    assert "valid" in run("check", "line.json", "solution.json").stdout
    stuck = saved({**DISPLIB, "trains": DISPLIB["trains"] * 2})
    assert run("solve", stuck, "-o", "none.json").exit_code == 3
    assert linectl.read_plan("none.json").status == "infeasible"
    assert run("check", stuck, "none.json").exit_code == 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([JUNCTION, "--method", "compact"], "method must be one of auto, search, fcfs, recife"),
        (
            [LINES / "tiny.json", "--method", "roma"],
            "method must be one of auto, search, noncompact",
        ),
        ([JUNCTION, "--psi", 3], "psi is for method roma"),
        (
            [JUNCTION, "--method", "recife-milp", "--boosts", "x-priority"],
            "no branching priorities",
        ),
        ([JUNCTION, "--method", "recife-milp", "--boosts", "topolgy"], 'Did you mean "topology"?'),
        ([JUNCTION, "--delay", "IC22=5m"], 'is not in the case. Did you mean "IC2"?'),
        ([JUNCTION, "--delay", "IC2@Town=5m"], "give no station"),
        ([JUNCTION, "--cancel", "R11"], "only for a line"),
        ([JUNCTION, "--alternatives", 2], "only for the case of a line"),
        ([JUNCTION, "--now", "08:00"], "only to the case of a line"),
        ([JUNCTION, "-o", "plan.csv"], "written as .json"),
        (["case.json", "--graph", "graph.svg"], "cannot draw a DISPLIB problem"),
    ],
)
def test_options_that_do_not_apply_are_refused(arguments, message):
    saved(DISPLIB)
    result = run("solve", *arguments)
    assert result.exit_code == 2
    assert message in result.stderr


def test_the_diagram_shows_what_the_checker_finds():
    name = "<b>$x^$ & y"
    area = linectl.read(saved(changed(AREA, "trains.0.id", name)))
    for plan in None, linectl.solve(area, "ari"):
        axes = linectl.plot(area, plan, ax=Figure().add_subplot())
        (drawn,) = [each for each in axes.collections if each.get_gid() == "conflicts"]
        found = [(c.start, c.end) for c in linectl.check(area, plan) if c.kind == "circuit"]
        assert sorted(tuple(path.vertices[:2, 0]) for path in drawn.get_paths()) == sorted(found)
        assert bool(found) == (plan is None)
    assert run("check", "case.json", "--graph", "graph.svg").exit_code == 1
    assert name in ElementTree.parse("graph.svg").getroot().itertext()


def test_a_line_loads_nothing_of_the_areas():
    script = (
        "import sys, linectl, linectl.cli.commands.solve\n"
        "linectl.solve(linectl.read('lines/tiny.json'))\n"
        "print([name for name in sys.modules if 'area' in name or 'displib' in name])"
    )
    result = subprocess.run(
        [sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True
    )
    assert result.stdout == "[]\n", result.stderr


def test_compare_takes_areas_and_displib():
    result = run("compare", JUNCTION, saved(DISPLIB), "--methods", "auto,ari", "--workers", 1)
    assert result.exit_code == 0
    assert all(cost in result.stdout for cost in ("2,058.50", "2,995"))
