"""Choose RECIFE-MILP's boosting methods on some cases, and try the choice on others."""

import random
from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING

from linectl.area.recife import boosts
from linectl.milp.loading import preload
from linectl.milp.options import SOLVERS
from linectl.model import Case, InputError, Status, values
from linectl.model.errors import quoted, within
from linectl.processes.pool import uninterrupted
from linectl.solve import solve
from linectl.studies.compare.cases import Sources, entries
from linectl.studies.tune import configurator
from linectl.studies.tune.results import Trial, Tuning

if TYPE_CHECKING:
    from linectl.model.area.control_area import Area
    from linectl.model.displib import DisplibProblem

    Cases = dict[str, Area | DisplibProblem]

_ALWAYS = "initialization"  # as in the paper, which found that it always helps


def tune(
    cases: Sources,
    test: Sources | None = None,
    time_limit: float = 15,
    *,
    trials: int = 100,
    solver: str = "cbc",
    seed: int = 0,
    on_trial: Callable[[Trial], object] | None = None,
) -> Tuning:
    """Find the `boosts` with which recife-milp does best on these areas or DISPLIB problems.

    SMAC makes up to `trials` solves of `time_limit` seconds, one at a time. Its choice and the
    default are then run on `test`, or else on a third of the cases, which `seed` picks and training
    never sees. `on_trial` gets each solve. Ctrl-C returns the best choice so far.
    """
    values.number(time_limit, "the time limit", 0.01)
    trials, seed = values.whole(trials, "trials", 1), values.whole(seed, "the seed", 0, 2**31 - 1)
    offered = boosts.offered(values.one_of(solver, "solver", SOLVERS))
    training, held_out = _split(_read(cases), None if test is None else _read(test), seed)
    configurator.check_installed()

    def run(among: "Cases", name: str, chosen: tuple[str, ...]) -> Trial:
        with within(name):
            trial = _trial(name, among[name], chosen, time_limit, solver, seed)
        if on_trial:
            on_trial(trial)
        return trial

    switches = [name for name in offered if name != _ALWAYS]
    features = {name: [k, float(len(training[name].trains))] for k, name in enumerate(training)}
    made, pairs, interrupted = list[Trial](), list[tuple[Trial, Trial]](), True
    with (
        configurator.configurator(switches, boosts.DEFAULT, features, trials, seed) as smac,
        suppress(KeyboardInterrupt),
    ):
        while len(made) < trials and (asked := smac.ask()):
            made.append(run(training, asked[1], (_ALWAYS, *asked[0])))
            smac.tell(made[-1].score)
        for name in held_out:
            default, best = run(held_out, name, boosts.DEFAULT), (_ALWAYS, *smac.best())
            pairs.append(
                (default, default if best == boosts.DEFAULT else run(held_out, name, best))
            )
        interrupted = False
    return Tuning(
        boosts=(_ALWAYS, *smac.best()),
        training=tuple(training),
        trials=tuple(made),
        default=tuple(default for default, _ in pairs),
        tuned=tuple(tuned for _, tuned in pairs),
        interrupted=interrupted,
    )


def _read(sources: Sources) -> "Cases":
    found: Cases = {}
    for name, case, error in entries(sources, {}, "tune"):
        if case is None:
            raise InputError(str(error))
        if isinstance(case, Case):
            raise InputError(f"{name}: it is a line, and recife-milp takes areas and DISPLIB")
        found[name] = case
    return found


def _split(cases: "Cases", test: "Cases | None", seed: int) -> "tuple[Cases, Cases]":
    if test is None:
        if len(cases) < 2:
            raise InputError("tuning needs two cases or more: one to train on, and one to test on")
        picked = random.Random(seed).sample(list(cases), max(len(cases) // 3, 1))
        test = {name: case for name, case in cases.items() if name in picked}
        cases = {name: case for name, case in cases.items() if name not in picked}
    for name, case in test.items():
        if case in cases.values():
            raise InputError(f"test case {quoted(name)} is also a training case. Give it only once")
    return cases, test


def _trial(
    name: str,
    case: "Area | DisplibProblem",
    chosen: tuple[str, ...],
    limit: float,
    solver: str,
    seed: int,
) -> Trial:
    preload("linectl.area.recife.milp", solver)
    plan = solve(case, "recife-milp", limit, 1, boosts=chosen, solver=solver, seed=seed)
    uninterrupted(plan)
    proved = plan.status in (Status.OPTIMAL, Status.INFEASIBLE)
    return Trial(
        case=name,
        boosts=chosen,
        status=str(plan.status),
        cost=plan.cost,
        gap=plan.gap,
        seconds=plan.seconds,
        score=plan.seconds if proved else limit * (2 + 8 * (1 if plan.gap is None else plan.gap)),
    )
