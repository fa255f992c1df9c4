"""What every view of a line says, in the same words: the verdict, conflicts and decisions."""

from functools import cached_property
from typing import NamedTuple

from linectl import methods
from linectl.formats.common.notices import counted
from linectl.model import Case, Plan, Status, clock
from linectl.schedule.account.encounters import Encounter
from linectl.schedule.account.runs import Account
from linectl.schedule.checker.forecast import forecast
from linectl.schedule.checker.judge import Conflict, judge
from linectl.views.text import amount, length, share


class Finding(NamedTuple):
    """A conflict, with its place and its nature in words."""

    conflict: Conflict
    where: str
    what: str


class Briefing:
    """A case with its plan. Without a plan, or with one that has no times, nobody acts.

    A `solved` plan comes straight from `solve`, which has checked it. Any other is judged here.
    """

    def __init__(self, case: Case, plan: Plan | None = None, solved: bool = False) -> None:
        self.case, self.plan, self._solved = case, plan, solved
        self.planned = plan is not None and plan.status in (Status.OPTIMAL, Status.FEASIBLE)

    @cached_property
    def account(self) -> Account:
        return Account(self.case, self.plan if self.planned else None)

    @cached_property
    def conflicts(self) -> list[Finding]:
        """The conflicts if nobody acts, by time."""
        directions = {route.train.id: route.direction for route in self.case.routes}
        findings = []
        for conflict in forecast(self.case):
            what = conflict.message
            if conflict.kind == "link" and len(conflict.trains) > 2:
                what = "a jam"
            elif conflict.kind == "link":
                one, other = (directions[train] for train in conflict.trains)
                what = "following too closely" if one == other else "head-on"
            elif conflict.kind == "station":
                what = "no track free"
            elif conflict.kind == "closure":
                what = "the link is closed"
            findings.append(Finding(conflict, self._where(conflict), what))
        return findings

    @cached_property
    def faults(self) -> list[Conflict]:
        """The rules that the plan breaks."""
        return [] if self.plan is None or self._solved else judge(self.case, self.plan)

    @cached_property
    def broken(self) -> list[Finding]:
        """The faults of a plan that has times, with their places."""
        faults = self.faults if self.planned else []
        return [Finding(fault, self._where(fault), fault.message) for fault in faults]

    @cached_property
    def alternatives(self) -> tuple[Plan, ...]:
        """The plan's alternatives, unless one of them is not a valid plan for this case."""
        others = self.plan.alternatives if self.plan and self.planned else ()
        return others if self._solved or not any(judge(self.case, each) for each in others) else ()

    @property
    def mood(self) -> str:
        """Whether the verdict is "good", "bad" or, for a plan that is not proved, "fair"."""
        if self.plan is None:
            return "bad" if self.conflicts else "good"
        if self.faults or not self.planned:
            return "bad"
        return "fair" if self._solved and self.plan.status != Status.OPTIMAL else "good"

    @property
    def title(self) -> str:
        ends = self.case.stations[0], self.case.stations[-1]
        return self.case.name or "–".join(end.name or end.id for end in ends)

    @property
    def size(self) -> str:
        case = self.case
        parts = [counted(len(case.routes), "train"), counted(len(case.stations), "station")]
        if cancelled := len(case.trains) - len(case.routes):
            parts[0] += f" and {cancelled:,} cancelled"
        return ", ".join(parts) + ("" if case.now is None else f", now {clock(case.now)}")

    @property
    def verdict(self) -> str:
        """The outcome in a sentence or two."""
        plan = self.plan
        if plan is None:
            count = len(self.conflicts)
            return f"{counted(count, 'conflict') if count else 'No conflicts'} if nobody acts."
        if self._solved or not self.planned:
            return outcome(plan)
        if self.faults:
            return f"The plan is not valid: {counted(len(self.faults), 'fault')}."
        return f"The plan is valid: it keeps every rule, and costs {amount(plan.cost or 0)}."

    @property
    def claim(self) -> str:
        """The outcome for a picture: the same for the same plan, however long it took."""
        plan = self.plan
        if plan is None or not self.planned:
            return self.verdict if plan is None else f"{self.verdict} Drawn as if nobody acts."
        if self.faults:
            return self.verdict
        return f"{plan.status.capitalize()}: cost {amount(plan.cost or 0)}. {self.delays}"

    @property
    def delays(self) -> str:
        """The final delays in a sentence."""
        runs = self.account.runs
        late = [run for run in runs if run.delay]
        if not late:
            return "Every train ends on time."
        total, knock_on = sum(run.delay for run in late), sum(run.knock_on for run in late)
        ends = f"{len(late):,} of {counted(len(runs), 'train')} end{'s' * (len(late) == 1)} late"
        if not self.planned:
            return f"{ends} even if unhindered, by {length(total)} in all."
        part = length(knock_on) if knock_on else "none"
        return f"{ends}, by {length(total)} in all, of which {part} is knock-on."

    def told(self, encounter: Encounter) -> str:
        """Return a meet or an overtake as a sentence, with its place in the timetable."""
        names, one, other = self.account.names, encounter.one, encounter.other
        what = f"{one} meets {other}" if encounter.kind == "meet" else f"{one} overtakes {other}"
        text = f"{what} at {names[encounter.station]}"
        if encounter.timetabled is None:
            return f"{text} (not in the timetable)"
        return f"{text}, not at {names[encounter.timetabled]}" if encounter.moved else text

    def _where(self, conflict: Conflict) -> str:
        return "–".join(self.account.names[station] for station in conflict.stations)


def outcome(plan: Plan) -> str:
    """Return a solve's status, cost, bound and gap, and how it got them."""
    took = f"{plan.seconds:.3f} s" if plan.seconds < 0.1 else f"{plan.seconds:.2f} s"
    if plan.status == Status.INFEASIBLE:
        return f"Infeasible. {plan.reason or 'No plan exists.'}"
    if plan.cost is None:
        floor = f" Any plan costs at least {amount(plan.bound)}." if plan.bound else ""
        end = "before the interruption" if plan.interrupted else f"in {took}"
        return f"Unknown: no plan was found {end}, but one may exist.{floor}"
    head = f"{plan.status.capitalize()}: cost {amount(plan.cost)}"
    if plan.bound is None or plan.gap is None:
        head += ", no bound."
    else:
        head += f", bound {amount(plan.bound)}, gap {share(plan.gap)}."
    if plan.status == Status.OPTIMAL:
        return f"{head} Proved by {plan.method} in {took}."
    if plan.method in methods.RULES:
        return f"{head} Planned by the rule {plan.method} in {took}."
    end = ", until interrupted" if plan.interrupted else ""
    return f"{head} The best that {plan.method} found in {took}{end}."
