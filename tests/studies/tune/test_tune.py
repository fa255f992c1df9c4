"""Tuning, with a stand-in for SMAC, and with SMAC itself where that is installed."""

import importlib.util
from contextlib import contextmanager
from itertools import product

import pytest
from attrs import evolve
from click.testing import CliRunner

import linectl
from linectl import InputError, Status, cli
from linectl.area.recife import boosts
from linectl.studies.tune import configurator, runs
from tests.area.samples import random_area
from tests.support.data import LINES

CASES = {f"area {seed}": random_area(seed) for seed in range(6)}


class EachSwitch:
    """Tries the default, and then the default with each one switch changed, on every case."""

    def __init__(self, switches, default, features, *_):
        changed = [{*default} ^ {name} for name in (None, *switches)]
        sets = [tuple(name for name in switches if name in each) for each in changed]
        self.waiting, self.scores = product(sets, features), {}

    def ask(self):
        self.asked = next(self.waiting, None)
        return self.asked

    def tell(self, score):
        self.scores.setdefault(self.asked[0], []).append(score)

    def best(self):
        return min(self.scores, key=lambda key: sum(self.scores[key]) / len(self.scores[key]))


@pytest.fixture
def stand_in(monkeypatch):
    monkeypatch.setattr(configurator, "check_installed", lambda: None)
    monkeypatch.setattr(
        configurator, "configurator", contextmanager(lambda *a: (yield EachSwitch(*a)))
    )


@pytest.fixture
def transitivity_helps(monkeypatch):
    def solve(case, method, limit, threads, boosts, **_):
        if "transitivity" in boosts:
            return linectl.Plan(status=Status.OPTIMAL, cost=10, bound=10, seconds=1)
        return linectl.Plan(status=Status.FEASIBLE, cost=10, bound=5, seconds=limit)

    monkeypatch.setattr(runs, "solve", solve)


def command(*arguments):
    return CliRunner().invoke(cli.linectl, ["tune", *map(str, arguments)])


def assert_it_found_transitivity(tuning):
    assert {"initialization", "transitivity"} <= set(tuning.boosts)
    tested = [trial.case for trial in tuning.tuned]
    assert sorted([*tuning.training, *tested]) == list(CASES)
    assert {trial.case for trial in tuning.trials} == set(tuning.training)
    assert [trial.score for trial in (*tuning.default, *tuning.tuned)] == [60, 60, 1, 1]


def test_it_trains_on_some_cases_and_reports_on_the_others(stand_in, transitivity_helps):
    assert_it_found_transitivity(runs.tune(CASES, time_limit=10))


@pytest.mark.skipif(not importlib.util.find_spec("smac"), reason="SMAC3 is not installed")
def test_smac_starts_from_the_default_and_leaves_no_trace(
    transitivity_helps, tmp_path, monkeypatch, capfd
):
    monkeypatch.chdir(tmp_path)
    tuning = runs.tune(CASES, time_limit=10, trials=30)
    assert_it_found_transitivity(tuning)
    assert (len(tuning.trials), tuning.trials[0].boosts) == (30, boosts.DEFAULT)
    assert (list(tmp_path.iterdir()), *capfd.readouterr()) == ([], "", "")


def test_the_last_line_is_a_flag_that_solve_takes(stand_in, tmp_path):
    for name, area in list(CASES.items())[:2]:
        linectl.write(area, tmp_path / f"{name}.json")
    result = command(tmp_path, "--trials", 3, "--time-limit", 120)
    assert (result.exit_code, "3 configurations in 3 solves" in result.stdout) == (0, True)
    flag = result.stdout.splitlines()[-1].split()
    solving = ["solve", str(tmp_path / "area 0.json"), "--method", "recife-milp", *flag]
    assert "Optimal" in CliRunner().invoke(cli.linectl, solving).stdout


def test_a_choice_that_loses_on_the_test_cases_is_not_recommended(stand_in, transitivity_helps):
    from linectl.views.terminal.tuning import tuning_lines

    won = runs.tune(CASES, time_limit=10)
    lost = evolve(won, default=won.tuned, tuned=won.default)
    assert tuning_lines(won)[-2].endswith("is 1.00, against the default's 60.00. Use:")
    assert "Keep the default" in tuning_lines(lost)[-2]
    close = evolve(won, tuned=tuple(evolve(trial, score=59) for trial in won.default))
    assert "the default will do" in tuning_lines(close)[-2]


def test_ctrl_c_gives_the_best_so_far(stand_in, transitivity_helps):
    def stop(trial):
        if "lx-relation" in trial.boosts:
            raise KeyboardInterrupt

    tuning = runs.tune(CASES, on_trial=stop)
    assert (tuning.interrupted, "transitivity" in tuning.boosts, tuning.tuned) == (True, True, ())


@pytest.mark.parametrize(
    ("cases", "options", "message"),
    [
        ([], {}, "no cases to tune"),
        (LINES / "tiny.json", {}, "tiny: it is a line"),
        (LINES / "areas/junction.json", {}, "two cases or more"),
        ([LINES / "areas", "missing.json"], {}, "missing.json: cannot read it"),
        (LINES / "areas", {"test": LINES / "areas/junction.json"}, "also a training case"),
        (CASES, {"trials": 0}, "trials must be at least 1"),
        (CASES, {"time_limit": 0}, "the time limit"),
    ],
)
def test_bad_arguments_are_refused_before_any_run(cases, options, message):
    with pytest.raises(InputError, match=message):
        runs.tune(cases, on_trial=pytest.fail, **options)


def test_without_smac_it_names_the_extra(monkeypatch):
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    with pytest.raises(InputError, match=r'pip install "linectl\[tune\]"'):
        runs.tune(CASES)
