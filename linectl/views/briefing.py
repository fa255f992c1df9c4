"""What every view of a line says, in the same words: the verdict, conflicts and decisions."""

from functools import cached_property
from typing import NamedTuple

from linectl import methods
from linectl.formats.common.notices import counted
from linectl.model import CancelPin, Case, Plan, Status, clock
from linectl.model.restrictions import described
from linectl.schedule.account.encounters import Encounter, timetable
from linectl.schedule.account.runs import Account, Loss
from linectl.schedule.checker.forecast import forecast
from linectl.schedule.checker.judge import Conflict, judge
from linectl.views.findings import Finding, nature
from linectl.views.overlay import Overlay
from linectl.views.text import amount, length, share

_NO_MARGINS = (
    "No margins are set, so trains may follow within a second. "
    "--headway, --arrival-gap and --stop-loss set them."
)


class Cancelled(NamedTuple):
    """A train that does not run. `cost` is None where the case says so, and not the plan."""

    id: str
    label: str
    run: str  # such as "07:20:00 Lowmouth to Highdale"
    cost: float | None


class Lost(NamedTuple):
    """Running time that a train loses on the link that it enters at `start`."""

    train: str
    start: int
    seconds: int
    where: str
    why: str
    cause: str  # as in the account's Loss


class Briefing:
    """A case with its plan. Without a plan, or with one that has no times, nobody acts.

    A `solved` plan comes straight from `solve`, which has checked it. Any other is judged here.
    """

    def __init__(
        self,
        case: Case,
        plan: Plan | None = None,
        solved: bool = False,
        overlay: Overlay | None = None,
    ) -> None:
        self.case, self.plan, self._solved = case, plan, solved
        self.overlay = overlay or Overlay()
        self.planned = plan is not None and plan.status in (Status.OPTIMAL, Status.FEASIBLE)

    @cached_property
    def account(self) -> Account:
        return Account(self.case, self.plan if self.planned else None)

    @property
    def labels(self) -> dict[str, str]:
        """What to call each train, by its id."""
        return self.account.labels

    @cached_property
    def conflicts(self) -> list[Finding]:
        """The conflicts if nobody acts, by time."""
        found = forecast(self.case)
        return [Finding(each, self._where(each), nature(self.case, each)) for each in found]

    @cached_property
    def cancelled(self) -> list[Cancelled]:
        """The trains that the plan cancels, and then those that the case does."""
        case, names, found = self.case, self.account.names, []
        pinned = (pin.train for pin in case.pins if isinstance(pin, CancelPin))
        prices = dict(self.overlay.cancelled)
        for name in dict.fromkeys((*self.account.cancelled, *pinned)):
            route = case.ties.route(name)
            first, *_, last = timetable(case, route)
            run = f"{clock(first.departure)} {names[first.station]} to {names[last.station]}"
            cost = route.train.cancel_cost if name in self.account.cancelled else prices.get(name)
            found.append(Cancelled(name, self.labels[name], run, cost))
        return found

    @cached_property
    def losses(self) -> list[Lost]:
        """Each of the account's losses, in words."""
        return [self._lost(loss) for loss in self.account.losses]

    @property
    def no_margins(self) -> str | None:
        """The warning for a case in which nothing keeps two trains more than a second apart."""
        line = self.case.line
        apart = any(line.link_headways) or any(line.arrival_gaps) or max(line.station_headways) > 1
        return None if apart or len(self.case.routes) < 2 else _NO_MARGINS

    @property
    def restrictions(self) -> str:
        """A heading for the case's pins and closures."""
        kinds = [kind for kind in ("pins", "closures") if getattr(self.case, kind)]
        return " and ".join(kinds).capitalize()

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
        gone = set(self.plan.cancelled if self.plan else ())
        running = sum(route.train.id not in gone for route in case.routes)
        parts = [counted(running, "train"), counted(len(case.stations), "station")]
        if cancelled := len(case.trains) - running:
            parts[0] += f" and {cancelled:,} cancelled"
        if case.line.signals:
            parts.append(counted(case.line.signals, "block signal"))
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
        if self.overlay.summary:  # the plan's own status and cost are not those of the whole
            return f"{self.overlay.claim} {self.delays}".lstrip()
        return f"{plan.status.capitalize()}: cost {amount(plan.cost or 0)}. {self.delays}"

    @property
    def delays(self) -> str:
        """The plan's cancellations, if it has any, and the final delays."""
        if count := len(self.account.cancelled):
            gone = f"{counted(count, 'train')} {'is' if count == 1 else 'are'} cancelled."
            return f"{gone} {self._lateness('other ')}" if self.account.runs else gone
        return self._lateness()

    def _lateness(self, other: str = "") -> str:
        runs = self.account.runs
        late = [run for run in runs if run.delay]
        if not late:
            return f"Every {other}train ends on time."
        total, knock_on = sum(run.delay for run in late), sum(run.knock_on for run in late)
        trains = counted(len(runs), f"{other}train")
        ends = f"{len(late):,} of {trains} end{'s' * (len(late) == 1)} late"
        if not self.planned:
            return f"{ends} even if unhindered, by {length(total)} in all."
        part = length(knock_on) if knock_on else "none"
        return f"{ends}, by {length(total)} in all, of which {part} is knock-on."

    def told(self, encounter: Encounter) -> str:
        """Return a meet or an overtake as a sentence, with its place in the timetable."""
        names = self.account.names
        one, other = self.labels[encounter.one], self.labels[encounter.other]
        what = f"{one} meets {other}" if encounter.kind == "meet" else f"{one} overtakes {other}"
        text = f"{what} at {names[encounter.station]}"
        if encounter.timetabled is None:
            return f"{text} (not in the timetable)"
        return f"{text}, not at {names[encounter.timetabled]}" if encounter.moved else text

    def described(self, restriction: object) -> str:
        """Return a pin, a closure or the like in words, with its trains' names."""
        return described(restriction, self.labels)

    def _lost(self, loss: Loss) -> Lost:
        line, names = self.case.line, self.account.names
        onward = line.ids[line.index[loss.station] + self.case.ties.route(loss.train).direction]
        here = names[loss.station]
        why = f"stopped at {here}, not run through" if loss.cause == "stop" else "slow order"
        where = f"{here}–{names[onward]}"
        return Lost(loss.train, loss.start, loss.seconds, where, why, loss.cause)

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
