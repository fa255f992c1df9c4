import csv

import pytest

import linectl
from linectl import Case, InputError, InputWarning, Position, methods, solve, study
from linectl.model import Status
from linectl.processes.pool import Lost
from linectl.schedule.problem import Outcome
from linectl.studies.study import runs as study_module
from linectl.studies.study.scenarios import DEFAULT_DISTRIBUTION, Scenarios, with_delays
from linectl.views.terminal.study import study_lines
from tests.support.data import LINES
from tests.support.small_cases import crossing, line, train

VALLEY = linectl.read(LINES / "valley")


def costs(result):
    return [row["cost"] for row in result.base.rows]


def test_the_figures_of_a_day_worked_by_hand():
    # Both enter 60 s late. The halt B has one track, so `down` waits 200 s at C for `up`.
    case = crossing(middle=1)
    case = case.replace(trains=[case.trains[0].replace(weight=2), case.trains[1]])
    result = study(case, 3, share=1, distribution="fixed:1m", punctual=60, what_if="B=2", workers=1)
    base, (loop,) = result.base, result.what_ifs
    means = {key: estimate.mean for key, estimate in base.totals.items()}
    assert means == pytest.approx(
        {
            "cost": 2 * 3 * 60 + 60 + 2 * 260,
            "punctuality": 1 / 2,
            "arrival_punctuality": 4 / 6,
            "delay": 60 + 260,
            "knock_on": 200,
            "max_knock_on": 200,
        }
    )
    assert {name: each["knock_on"].mean for name, each in base.trains.items()} == {
        "up": 0,
        "down": 200,
    }
    assert [each["punctuality"].mean for each in base.trains.values()] == [1, 0]
    assert [each["knock_on"].mean for each in base.stations.values()] == [200, 200, 0]
    assert [each["waiting"].mean for each in base.stations.values()] == [0, 0, 200]
    assert base.sections == {"A–C": {"waiting": (200, 200, 200)}}
    assert (loop.name, loop.change["cost"]) == ("B=2", (-400, -400, -400))
    assert loop.sections == {"A–C": {"waiting": (0, 0, 0)}}


def test_each_row_is_the_optimum_of_its_scenario_and_what_ifs_are_paired():
    result = study(VALLEY, 12, 5, what_if="Fern Halt=2", workers=1)
    drawn = Scenarios(VALLEY, 5, 0.2, DEFAULT_DISTRIBUTION)
    cases = [with_delays(VALLEY, drawn.delays(number, VALLEY)) for number in range(1, 13)]
    assert costs(result) == [solve(case).cost for case in cases]
    (loop,) = result.what_ifs
    for base, other in zip(result.base.rows, loop.rows, strict=True):
        assert (other["entry_delay"], other["status"]) == (base["entry_delay"], "optimal")
        assert other["cost"] <= base["cost"]
    paired, alone = loop.change["cost"], loop.totals["cost"]
    assert 0 < paired.high - paired.low < alone.high - alone.low


def test_a_signal_is_priced_against_a_loop():
    # `next` follows 60 s behind. It waits 40 s for a whole link, and not at all for half of one.
    trains = [train("first", "ABC", 0), train("next", "ABC", 60)]
    options = {"share": 0, "what_if": ["blocks:A,C=2", "B=2"], "workers": 1}
    result = study(Case(line(2, 1, 2), trains), 1, **options)
    assert result.base.totals["cost"].mean == 80
    assert [each.change["cost"].mean for each in result.what_ifs] == [-80, 0]


@pytest.mark.parametrize("closed_loop", [False, True])
def test_a_cancelled_train_is_counted_and_is_not_punctual(tmp_path, closed_loop):
    case = crossing(middle=1)
    case = case.replace(trains=[case.trains[0], case.trains[1].replace(name="R 2", cancel_cost=5)])
    options = {"share": 0, "closed_loop": closed_loop, "output": tmp_path / "r.csv", "workers": 1}
    result = study(case, 2, what_if="B=2", **options)
    means = {key: estimate.mean for key, estimate in result.base.totals.items()}
    assert [means[key] for key in ("cost", "cancelled", "delay")] == [5, 1, 0]
    assert (means["punctuality"], means["arrival_punctuality"]) == (0.5, 0.5)
    assert [each["cancelled"].mean for each in result.base.trains.values()] == [0, 1]
    assert result.what_ifs[0].change["cancelled"].mean == -1
    with options["output"].open() as file:
        assert [row["cancelled"] for row in csv.DictReader(file)] == ["1", "0", "1", "0"]
    assert any(row.split()[:3] == ["R", "2", "100.0%"] for row in study_lines(result, 300))


def test_a_closed_loop_costs_no_less():
    best, realised = (costs(study(VALLEY, 12, closed_loop=c, workers=1)) for c in (False, True))
    assert all(one <= other for one, other in zip(best, realised, strict=True))
    assert best != realised


def test_ctrl_c_keeps_no_half_result_and_the_rest_resumes(tmp_path, monkeypatch):
    output, real, calls = tmp_path / "r.csv", methods.run, []

    def interrupted_at_the_fourth(*arguments):
        calls.append(1)
        cut = Outcome(status=Status.UNKNOWN, interrupted=True)
        return cut if len(calls) == 4 else real(*arguments)

    monkeypatch.setattr(methods, "run", interrupted_at_the_fourth)
    with pytest.raises(KeyboardInterrupt):
        study(VALLEY, 8, output=output, workers=1)
    result = study(VALLEY, 8, output=output, workers=1)
    assert (result.resumed, len(calls)) == (3, 9)
    assert result.base.totals == study(VALLEY, 8, workers=1).base.totals
    with output.open() as file:
        assert [float(row["cost"]) for row in csv.DictReader(file)] == costs(result)


@pytest.mark.parametrize(
    "change",
    [
        {"case": VALLEY.replace(headway=1)},
        {"seed": 1},
        {"share": 0.5},
        {"distribution": "uniform:5m,16m"},
        {"what_if": "headway:2m"},
        {"method": "fcfs"},
        {"time_limit": 14},
        {"punctual": 60},
        {"closed_loop": True},
    ],
)
def test_results_of_other_options_are_never_mixed_in(tmp_path, change):
    options = {"case": VALLEY, "scenarios": 1, "output": tmp_path / "r.csv", "workers": 1}
    study(**options)
    before = options["output"].read_bytes()
    with pytest.raises(InputError, match=f"differs in {next(iter(change)).replace('_', '.')}\\."):
        study(**options | change)
    assert options["output"].read_bytes() == before


def test_a_lost_scenario_is_told_and_tried_again(tmp_path, monkeypatch):
    real = study_module._solved
    with monkeypatch.context() as patch:
        lose = lambda job, key: Lost("its worker died") if key[0] == 2 else real(job, key)  # noqa: E731
        patch.setattr(study_module, "_solved", lose)
        with pytest.warns(RuntimeWarning, match="scenario 2 is lost"):
            result = study(VALLEY, 3, output=tmp_path / "r.csv", workers=1)
    assert result.base.statuses == {"optimal": 2, "lost": 1}
    result = study(VALLEY, 3, output=tmp_path / "r.csv", workers=1)
    assert (result.resumed, result.base.statuses) == (2, {"optimal": 3})


def test_scenarios_without_a_plan_are_counted_and_in_no_figure():
    up = train("up", "AB", 0, position=Position("A", departed=0))
    down = train("down", "BA", 0, position=Position("B", departed=0))
    case = Case(line(2, 2), [up, down, train("later", "AB", 900)])
    result = study(case, 2, what_if="double-track:A,B", workers=1)
    assert (result.base.statuses, result.base.totals) == ({"infeasible": 2}, {})
    assert (result.what_ifs[0].statuses, result.what_ifs[0].change) == ({"optimal": 2}, {})


def test_a_pointless_what_if_is_told():
    with pytest.warns(InputWarning, match="changes nothing"):
        study(VALLEY, 1, what_if={"same": VALLEY}, workers=1)
    with pytest.warns(InputWarning, match="no train id in common"):
        study(VALLEY, 1, what_if={"other": crossing()}, workers=1)
