import json

import pytest
from click.testing import CliRunner

import linectl
from linectl.cli import linectl as cli
from tests.support.data import DATA, assert_outside_check, needs_data, run_linectl
from tests.support.feeds import DAY, feed
from tests.support.sources import CASE, read, tables


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    tables(tmp_path)
    return lambda words: CliRunner().invoke(cli, words.split(), catch_exceptions=False)


@pytest.mark.parametrize("output", ["a.json", "a.XLSX", "a", "a.d/", "a.2 --to csv", "a --to xlsx"])
def test_each_form_holds_the_case(run, output):
    result = run(f"convert line -o {output}")
    assert (result.exit_code, result.stdout) == (0, "")
    assert "3 stations, 2 trains" in result.stderr
    assert read(output.split()[0]) == CASE


def test_the_reading_options_apply(run, tmp_path):
    feed(tmp_path)
    result = run(f"convert feed --date {DAY} --between B E --delay up@C=5m --now 8:14 -o a.json")
    assert "Warning: GTFS has no track counts" in result.stderr
    case = read("a.json")
    assert case.line.ids == tuple("BCDE")
    assert [each.position.arrived for each in case.trains if each.id == "up"] == [29_400]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("-o line", "it is the source itself"),
        ("-o a.ods", "Give .json, .xlsx or a folder for CSV files"),
        ("-o line/timetable.csv", "it is a table of the source"),
        ("plan.json -o a.csv", "that is only the stations"),
        ("-o absent/a.json", "the folder absent does not exist"),
        ("-o a.json --delay 101", "write TRAIN=TIME or TRAIN@STATION=TIME"),
        ("-o a.json --delay 101=1 --delay 101=2", "--delay is given twice"),
    ],
)
def test_bad_usage_exits_2_and_writes_nothing(run, tmp_path, words, message):
    result = run(f"convert line {words}")
    assert result.exit_code == 2
    assert message in result.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["line"]


def test_no_output_replaces_an_input(run, tmp_path):
    assert "a table of the case there" in run("solve line -o line/timetable.csv").stderr
    feed(tmp_path)
    result = run(f"convert feed --date {DAY} --stations line/stations.csv -o line")
    assert "-o would overwrite --stations" in result.stderr
    assert read("line") == CASE


def test_a_plan_written_beside_the_tables_is_no_part_of_the_case(run):
    assert run("solve line -o line/plan.csv").exit_code == 0
    assert run("convert line -o a.json").stderr.count("\n") == 1
    assert linectl.read("a.json").replace(name=None) == CASE


@needs_data
def test_valsugana_with_a_late_morning_train(tmp_path):
    source = [DATA / "gtfs/valsugana", "--date", DAY, "--stations"]
    source += [DATA / "gtfs/valsugana-stations.csv", "--delay", "0003258032024090920250627=15m"]
    case, plan = tmp_path / "case.json", tmp_path / "plan.json"
    assert run_linectl("convert", *source, "-o", case).returncode == 0
    assert run_linectl("solve", *source, "--time-limit", 100, "-o", plan).returncode == 0
    found = json.loads(plan.read_text(encoding="utf-8"))
    assert (found["status"], len(found["trains"])) == ("optimal", 42)
    assert found["cost"] >= 2 * 870  # its own two arrivals
    assert_outside_check(case, plan)


def test_a_csv_file_takes_the_stations_alone_and_says_so(run, tmp_path):
    assert "only the table of the stations" in run("convert line -o a.csv").stderr
    assert len((tmp_path / "a.csv").read_text(encoding="utf-8-sig").splitlines()) == 1 + 3


@pytest.mark.parametrize("output", ["new.json", "new", "new.xlsx"])
def test_a_case_with_its_plan_gives_the_new_timetable(run, output):
    flags = f"--delay {CASE.trains[0].id}=9m"
    assert run(f"solve line {flags} -o plan.json").exit_code == 0
    assert run(f"convert line plan.json {flags} -o {output}").exit_code == 0
    assert run(f"check {output}").exit_code == 0
    planned, solved = linectl.read_plan("plan.json"), linectl.solve(read(output))
    assert planned.cost > solved.cost == 0
    assert [t.stops[-1].arrival for t in read(output).trains] == [
        t.stops[-1].arrival for t in planned.trains
    ]


def test_a_plan_made_with_other_flags_is_refused(run):
    run(f"solve line --cancel {CASE.trains[0].id} -o plan.json")
    assert "plan.json: the plan is not valid" in run("convert line plan.json -o a.json").stderr
    assert "-o would overwrite PLAN" in run("convert line plan.json -o plan.json").stderr
    assert run(f"convert line plan.json --cancel {CASE.trains[0].id} -o a.json").exit_code == 0
