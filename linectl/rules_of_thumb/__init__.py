"""Dispatchers' rules of thumb, as baselines. docs/desk.md states each one."""

import time
from collections.abc import Iterator

from attrs import evolve

from linectl.model import Status
from linectl.schedule.problem import Outcome, Settings
from linectl.schedule.translation import Translation


def run(name: str, translation: Translation, settings: Settings) -> Outcome:
    """Plan by the named rule. It proves no bound, but it does prove that no plan exists."""
    from linectl.rules_of_thumb.longest_paths import tightened
    from linectl.rules_of_thumb.ranking import Priority, Rule, TimetableOrder
    from linectl.rules_of_thumb.resolver import Resolver

    refined = {"timetable-order": TimetableOrder, "priority": Priority}.get(name)
    problem = translation.problem
    rule = refined(translation) if refined else Rule(problem)
    for admitted in _admissions(translation):
        resolver = Resolver(problem, rule, admitted)
        outcome = resolver.run(settings.deadline, persistent=admitted == 1)
        if outcome.status != Status.UNKNOWN or time.perf_counter() > settings.deadline:
            break
    if outcome.schedule is None:
        return outcome
    if admitted is not None:
        outcome.statistics["trains_admitted"] = admitted
    schedule = tightened(problem, outcome.schedule)
    if settings.on_schedule:
        settings.on_schedule(schedule)
    return evolve(outcome, schedule=schedule)


def _admissions(translation: Translation) -> Iterator[int | None]:
    """Yield how many trains may be on the line at once: any number, then ever fewer."""
    yield None
    loops = sum(tracks != 1 for tracks in translation.problem.capacity)
    admitted = min(loops, len(translation.case.routes)) // 2
    while admitted > 1:
        yield admitted
        admitted //= 2
    yield 1
