"""Dispatchers' rules of thumb, as baselines. docs/desk.md states each one."""

from linectl.schedule.problem import Outcome, Settings
from linectl.schedule.translation import Translation

RULES = ("fcfs", "timetable-order", "priority")


def run(name: str, translation: Translation, settings: Settings) -> Outcome:
    """Plan by one of `RULES`. A rule proves no bound, but it does prove that no plan exists."""
    from linectl.rules.ranking import Priority, Rule, TimetableOrder
    from linectl.rules.resolver import Resolver

    refined = {"timetable-order": TimetableOrder, "priority": Priority}.get(name)
    rule = refined(translation) if refined else Rule(translation.problem)
    outcome = Resolver(translation.problem, rule).run(settings.deadline)
    if outcome.schedule is not None and settings.on_schedule:
        settings.on_schedule(outcome.schedule)
    return outcome
