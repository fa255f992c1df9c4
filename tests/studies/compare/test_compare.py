import csv
import shutil
import sys
import warnings

import pytest
from click.testing import CliRunner

import linectl
from linectl import InputError, Status, cli
from linectl.studies.compare.cases import entries
from tests.support.data import DATA, LINES, needs_data
from tests.support.small_cases import crossing
from tests.support.waiting import wait_for

TINY = LINES / "tiny.json"
RULES = "fcfs,priority"


def rows(path):
    with open(path, newline="", encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def command(*arguments):
    return CliRunner().invoke(cli.linectl, ["compare", *map(str, arguments), "--workers", "1"])


def change_plans(monkeypatch, change):
    module = sys.modules[linectl.compare.__module__]
    monkeypatch.setattr(module, "solve", lambda *a, **k: change(linectl.solve(*a, **k)))


def test_the_command_gives_table_1_a_csv_and_a_plot(tmp_path):
    table, plot = tmp_path / "results.csv", tmp_path / "plot.svg"
    result = command(TINY, LINES / "valley", "-o", table, "--plot", plot, "--time-limit", 120)
    assert (result.exit_code, result.stderr) == (0, "")
    for heading in "trains", "late", "initial rows", "+line", "+clique", "gap", "average seconds":
        assert heading in result.stdout
    found = rows(table)
    assert [(row["case"], row["method"], row["status"]) for row in found] == [
        (case, method, "optimal")
        for case in ("tiny", "valley")
        for method in ("compact", "noncompact")
    ]
    tiny = found[0]
    assert (tiny["trains"], tiny["late_trains"]) == ("3", "1")
    assert float(tiny["cost"]) == float(tiny["bound"]) == 3450
    assert float(tiny["seconds"]) > 0
    assert int(found[2]["initial_rows"]) > int(found[3]["initial_rows"])  # the circulations
    assert all(f">{text}<" in plot.read_text() for text in ("valley", "noncompact", "bound"))


def test_local_workers_give_what_one_does():
    cases = {"late": crossing(delay=30), "halt": crossing(middle=1)}
    one, two = (
        linectl.compare(cases, ["noncompact", "fcfs"], 120, workers=count) for count in (1, 2)
    )
    assert [(r.case, r.method, r.status, r.cost) for r in two] == [
        (r.case, r.method, r.status, r.cost) for r in one
    ]
    assert one.runs[0].progress[-1][1:] == (one.runs[0].cost, one.runs[0].bound)
    assert one.averages()["noncompact"] == (2, 2, (one.runs[0].seconds + one.runs[2].seconds) / 2)


def test_the_milp_runs_on_a_dask_worker(tmp_path, monkeypatch):
    from tests.processes.test_cluster import address_in, node  # skips without Dask

    monkeypatch.setattr("linectl.processes.cluster._CONNECT_SECONDS", 120)
    with node("scheduler", tmp_path), node("worker", tmp_path):
        address = wait_for(lambda: address_in(tmp_path / "scheduler.json"))
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".*no workers")  # on a slow machine, not yet
            (run,) = linectl.compare(TINY, "noncompact", 120, scheduler=address)
    assert (run.status, run.cost) == ("optimal", 3450)


@needs_data
def test_a_warning_names_its_case():
    with pytest.warns(linectl.InputWarning, match="^C5: train .* was dropped"):
        entries(DATA / "sintef-xml/C5.xml", {})


def test_areas_are_compared_by_their_own_methods():
    runs = linectl.compare(LINES / "areas/junction.json", "ari,fcfs", 120, workers=1).runs
    assert [(run.status, run.initial_rows) for run in runs] == [("feasible", None)] * 2


def test_folders_give_their_cases_in_order_under_distinct_names(tmp_path):
    for name in "a/A10.json", "a/A2.json", "b/A2.json", "a/.hidden.json", "a/notes.txt":
        (tmp_path / name).parent.mkdir(exist_ok=True)
        shutil.copy(TINY, tmp_path / name)
    shutil.copytree(LINES / "valley", tmp_path / "a/valley")
    found = entries([tmp_path / "a", tmp_path / "b", tmp_path / "a/A10.json", crossing()], {})
    assert [entry.name for entry in found] == ["a/A2", "A10", "valley", "b/A2", "case 5"]
    assert all(entry.case for entry in found)


def test_a_bad_case_loses_no_other_and_can_be_mended(tmp_path):
    bad, table = tmp_path / "bad.json", tmp_path / "results.csv"
    bad.write_text("{")
    result = command(bad, TINY, "--methods", RULES, "-o", table)
    assert result.exit_code == 2
    assert result.stderr.count("bad.json") == 1
    before = rows(table)
    assert [row["status"] for row in before] == ["error", "error", "feasible", "feasible"]
    shutil.copy(TINY, bad)
    assert command(bad, TINY, "--methods", RULES, "-o", table).exit_code == 0
    assert [row["status"] for row in rows(table)] == ["feasible"] * 4
    assert rows(table)[2:] == before[2:]  # not run again


def test_a_run_that_raises_loses_no_other(monkeypatch):
    change_plans(monkeypatch, lambda plan: plan if plan.method == "fcfs" else 1 / 0)
    comparison = linectl.compare(TINY, RULES, workers=1)
    assert [(run.status, run.error) for run in comparison] == [
        ("feasible", None),
        ("error", "ZeroDivisionError: division by zero"),
    ]
    assert comparison.averages() == {}


def test_ctrl_c_keeps_whole_runs_only_and_a_changed_case_is_run_again(tmp_path, monkeypatch):
    table, made = tmp_path / "results.csv", []

    def compare(case):
        made.clear()
        options = {
            "output": table,
            "workers": 1,
            "on_run": lambda r, *n: made.append((r.method, *n)),
        }
        linectl.compare({"x": case}, RULES, **options)

    with monkeypatch.context() as patch:
        change_plans(patch, lambda plan: plan.replace(interrupted=plan.method == "priority"))
        with pytest.raises(KeyboardInterrupt):
            compare(crossing())
    assert len(rows(table)) == 1
    compare(crossing())
    assert made == [("priority", 2, 2)]
    compare(crossing(delay=30))
    assert made == [("fcfs", 1, 2), ("priority", 2, 2)]
    assert [float(row["cost"]) > 0 for row in rows(table)] == [True, True]


@pytest.mark.parametrize(
    ("claim", "words"),
    [
        ({"status": Status.OPTIMAL, "cost": 9e9, "bound": 9e9}, "no plan costs under"),
        ({"bound": 9e9, "cost": 1e10}, "no plan costs under"),
        ({"status": Status.INFEASIBLE, "cost": None}, "no plan exists"),
    ],
)
def test_a_false_proof_fails_loudly_after_everything_is_written(
    claim, words, tmp_path, monkeypatch
):
    change_plans(monkeypatch, lambda p: p.replace(**claim) if p.method == "priority" else p)
    with pytest.raises(linectl.Disagreement, match=f"tiny: priority proved that {words}") as caught:
        linectl.compare(TINY, RULES, workers=1)
    assert len(caught.value.comparison) == 2
    result = command(TINY, "--methods", RULES, "-o", tmp_path / "results.csv")
    assert result.exit_code == 1
    assert "proofs disagree" in result.stderr
    assert len(rows(tmp_path / "results.csv")) == 2


def test_reading_options_apply_to_every_case():
    plain, late = (
        linectl.compare(TINY, "fcfs", workers=1, **options).runs[0]
        for options in ({}, {"delays": {"101": "40m"}})
    )
    assert (plain.late_trains, late.late_trains) == (1, 2)


@pytest.mark.parametrize(
    ("cases", "options", "message"),
    [
        ([], {}, "no cases"),
        ([3], {}, "must be a path or a case, not 3"),
        ("missing.json", {}, "missing.json: cannot read it"),
        (TINY, {"methods": "compcat"}, 'Did you mean "compact"'),
        (TINY, {"methods": "roma"}, "a method for these cases must be one of"),
        (TINY, {"methods": "fcfs, fcfs"}, "given twice"),
        (TINY, {"methods": []}, "no methods"),
        (TINY, {"time_limit": -1}, "the time limit"),
        (TINY, {"solver": "highs", "separation": "lazy"}, "needs a callback"),
        (crossing(), {"now": "08:00"}, "has been read already"),
    ],
)
def test_bad_arguments_are_refused_before_any_run(cases, options, message):
    with pytest.raises(InputError, match=message):
        linectl.compare(cases, on_run=pytest.fail, **options)


@pytest.mark.parametrize(
    ("option", "name", "message"),
    [
        ("-o", "r.xlsx", "must end in .csv"),
        ("--plot", "p.gif", ".svg"),
        ("-o", "no/r.csv", "folder"),
    ],
)
def test_bad_outputs_are_refused(option, name, message, tmp_path):
    result = command(TINY, option, tmp_path / name)
    assert result.exit_code == 2
    assert message in result.stderr
    assert "holds no case" in command(tmp_path).stderr


def test_names_stay_text(tmp_path):
    from linectl.views.plots.comparison import write_plot
    from linectl.views.terminal.comparison import comparison_lines

    name = r"=$\x$ <b>"
    comparison = linectl.compare({name: crossing()}, "fcfs", output=tmp_path / "r.csv", workers=1)
    assert not rows(tmp_path / "r.csv")[0]["case"].startswith("=")
    assert name in comparison_lines(comparison)[1]
    write_plot(comparison, tmp_path / "plot.svg")
    assert r"=$\x$ &lt;b&gt;" in (tmp_path / "plot.svg").read_text()
