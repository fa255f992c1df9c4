"""A timetable under many random delay scenarios, and the same scenarios on changed cases."""

import hashlib
import warnings
from collections.abc import Callable, Iterable, Mapping
from contextlib import closing
from typing import NamedTuple

from attrs import frozen

from linectl import methods
from linectl.formats.common.files import PathLike
from linectl.live.planner import Options
from linectl.live.replay.day import Day
from linectl.live.replay.revealed_delays import undelayed
from linectl.live.saving import checked_options
from linectl.model import Case, InputError, InputWarning, Plan, values
from linectl.model.errors import quoted
from linectl.processes.pool import Lost, run_all, uninterrupted
from linectl.solve import solve
from linectl.studies.journal import Journal, Record, fingerprint
from linectl.studies.study.measures import CANCELLED, measures, sections
from linectl.studies.study.scenarios import (
    DEFAULT_DISTRIBUTION,
    DEFAULT_SHARE,
    Scenarios,
    with_delays,
)
from linectl.studies.study.summary import COLUMNS, Summary, summarise
from linectl.studies.study.what_if import changed

BASE = "base"
MAX_SCENARIOS = 1_000_000


@frozen(kw_only=True)
class Study:
    """`base` sums up the case as it is, and `what_ifs` each change to it."""

    base: Summary
    what_ifs: tuple[Summary, ...]
    resumed: int  # results that an earlier run had left in the output


class _Job(NamedTuple):
    """All that a worker needs to solve any scenario."""

    variants: list[tuple[str, Case]]
    scenarios: Scenarios
    method: str
    time_limit: float
    punctual: int
    closed_loop: bool


def study(
    case: Case,
    scenarios: int = 1000,
    seed: int = 0,
    *,
    share: float | str = DEFAULT_SHARE,
    distribution: str = DEFAULT_DISTRIBUTION,
    what_if: str | Iterable[str] | Mapping[str, Case] = (),
    method: str = "auto",
    time_limit: float = 15,
    punctual: int = 300,
    closed_loop: bool = False,
    output: PathLike | None = None,
    restart: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
    on_progress: Callable[[int, int], object] | None = None,
) -> Study:
    """Solve a case under random entry delays. docs/studies.md describes each option.

    `what_if` is changes as text, or whole cases by name. Each result goes to the CSV file `output`
    as it finishes, and a second call resumes from there. `on_progress` gets how many are done, of
    how many. `time_limit` holds for each solve.
    """
    if not isinstance(case, Case):
        raise InputError(f"study needs a Case, such as linectl.read returns, not {quoted(case)}")
    count = values.whole(scenarios, "the number of scenarios", 1, MAX_SCENARIOS)
    options = checked_options(Options(method, time_limit, 1, None))
    job = _Job(
        [(BASE, case), *_variants(case, what_if)],
        Scenarios(case, seed, share, distribution),
        methods.resolve(options.method),
        options.time_limit,
        values.as_seconds(punctual, "punctual"),
        bool(closed_loop),
    )
    variants = range(len(job.variants))
    keys = [(number, variant) for number in range(1, count + 1) for variant in variants]
    lost: dict[tuple[int, int], Record] = {}
    run_all(_solved, job, [], workers, scheduler).close()  # bad options must touch no file
    cancelling = any(variant.ties.cancellable for _, variant in job.variants)
    columns = (*COLUMNS, CANCELLED) if cancelling else COLUMNS
    with Journal(output, _identity(job), columns, restart) as journal:
        tasks = [key for key in keys if key not in journal.records]
        resumed = len(keys) - len(tasks)
        with closing(run_all(_solved, job, tasks, workers, scheduler)) as results:
            for done, (key, result) in enumerate(results, resumed + 1):
                if isinstance(result, Lost):
                    message = f"scenario {key[0]} is lost, as {result.reason}. A rerun tries again"
                    warnings.warn(message, RuntimeWarning, stacklevel=2)
                    name = job.variants[key[1]][0]
                    lost[key] = {"scenario": key[0], "variant": name, "status": "lost"}
                else:
                    journal.add(key, result)
                if on_progress:
                    on_progress(done, len(keys))
    records = [lost.get(key) or journal.records[key] for key in keys]
    step = len(variants)
    base, *others = (
        summarise(
            name,
            variant,
            sections(variant, case),
            records[index::step],
            records[::step] if index else (),
            cancelling,
        )
        for index, (name, variant) in enumerate(job.variants)
    )
    return Study(base=base, what_ifs=tuple(others), resumed=resumed)


def _variants(
    case: Case, what_if: str | Iterable[str] | Mapping[str, Case]
) -> list[tuple[str, Case]]:
    if isinstance(what_if, Mapping):
        values.records(what_if.values(), "what_if", Case)
        variants = [
            (values.identifier(name, "a what-if's name"), what_if[name]) for name in what_if
        ]
    else:
        texts = values.items([what_if] if isinstance(what_if, str) else what_if, "what_if")
        variants = [(text, changed(case, values.identifier(text, "a what-if"))) for text in texts]
    values.no_repeats([BASE, *(name for name, _ in variants)], "variant")
    own = {train.id for train in case.trains}
    for name, variant in variants:
        doubt = "changes nothing" if variant == case else None
        if own.isdisjoint(train.id for train in variant.trains):
            doubt = "has no train id in common with the case, so its delays are not the same"
        if doubt:
            warnings.warn(f"what-if {quoted(name)} {doubt}", InputWarning, stacklevel=3)
    return variants


def _identity(job: _Job) -> dict[str, object]:
    """Return all that a result depends on. The count is not in it, so a study can be extended."""
    kind, numbers = job.scenarios.distribution
    return {
        "command": "study",
        "case": fingerprint(job.variants[0][1]),
        "what-if": [(name, fingerprint(case)) for name, case in job.variants[1:]],
        "seed": job.scenarios.seed,
        "share": job.scenarios.share,
        "distribution": [kind, hashlib.sha256(repr(numbers).encode()).hexdigest()[:24]],
        "method": job.method,
        "time limit": job.time_limit,
        "punctual": job.punctual,
        "closed loop": job.closed_loop,
    }


def _solved(job: _Job, key: tuple[int, int]) -> Record:
    number, (name, case) = key[0], job.variants[key[1]]
    delays = job.scenarios.delays(number, case)
    case = with_delays(case, delays)
    plan, names = _plan(job, case), sections(case, job.variants[0][1])
    return {
        "scenario": number,
        "variant": name,
        "status": plan.status.value,
        "bound": plan.bound,
        "late_trains": len(delays),
        "entry_delay": sum(delays.values()),
        "seconds": round(plan.seconds, 4),
        **({} if plan.cost is None else measures(case, plan, job.punctual, names)),
    }


def _plan(job: _Job, case: Case) -> Plan:
    if job.closed_loop:
        return Day(case, undelayed(case)).play(job.method, job.time_limit, 1, None)[0]
    return uninterrupted(solve(case, job.method, job.time_limit, threads=1))
