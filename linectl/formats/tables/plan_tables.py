"""A plan as tables to read: a row for each train at each station, each train's total, a summary."""

from collections import defaultdict
from collections.abc import Iterator

from linectl.formats.common.sheets import Clock, Grid, Value, optional_clock
from linectl.model import Case, Plan
from linectl.schedule.account.runs import Account

_PLAN = (
    *("train", "station", "arrival", "departure", "scheduled_arrival", "scheduled_departure"),
    *("delay", "track", "meets", "overtakes", "overtaken_by", "waits"),
)
_TRAINS = ("train", "from", "to", "delay", "own_delay", "knock_on", "cost")


def to_grids(case: Case, plan: Plan) -> dict[str, Grid]:
    """Return the tables by name. If there is no plan, only the summary has rows."""
    calls: list[tuple[Value, ...]] = []
    trains: list[tuple[Value, ...]] = []
    if plan.cost is not None:
        account = Account(case, plan)
        calls = list(_calls(account))
        for run in account.runs:
            ends = run.calls[0].station, run.calls[-1].station
            delays = map(Clock, (run.delay, run.own, run.knock_on))
            trains.append((run.id, *ends, *delays, round(run.cost, 6)))
    summary = {
        "case": case.name,
        "status": plan.status.value,
        "cost": plan.cost,
        "bound": plan.bound,
        "method": plan.method,
        "reason": plan.reason,
    }
    return {
        "plan": [_PLAN, *calls],
        "trains": [_TRAINS, *trains],
        "summary": [("item", "value"), *(row for row in summary.items() if row[1] is not None)],
    }


def _calls(account: Account) -> Iterator[tuple[Value, ...]]:
    notes: dict[tuple[str, str, str], list[str]] = defaultdict(list)  # by train, station, column
    for met in account.encounters:
        mine, theirs = ("meets", "meets") if met.kind == "meet" else ("overtakes", "overtaken_by")
        notes[met.one, met.station, mine].append(met.other)
        notes[met.other, met.station, theirs].append(met.one)
    for wait in account.waits:
        words = f"{wait.seconds} s {account.where(wait)} {account.why(wait)}"
        notes[wait.train, wait.station, "waits"].append(words)
    for run in account.runs:
        for call in run.calls:
            times = call.arrival, call.departure, call.scheduled_arrival, call.scheduled_departure
            said = ("; ".join(notes.get((run.id, call.station, key), ())) for key in _PLAN[-4:])
            yield (
                run.id,
                call.station,
                *map(optional_clock, (*times, call.delay)),
                call.track,
                *(text or None for text in said),
            )
