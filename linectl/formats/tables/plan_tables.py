"""A plan as tables to read: a row for each train at each station, each train's total, a summary."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator

from linectl.formats.common.sheets import Clock, Grid, Value, optional_clock
from linectl.model import CancelPin, Case, Plan, Train, clock
from linectl.schedule.account.runs import Account

_PLAN = (
    *("train", "name", "station", "arrival", "departure"),
    *("scheduled_arrival", "scheduled_departure", "delay", "track"),
    *(
        "meets",
        "overtakes",
        "overtaken_by",
        "waits",
        "signals",
        "lost_time",
        "lost_to",
        "cancelled",
    ),
)
_TRAINS = (
    *("train", "name", "from", "to", "delay", "own_delay", "knock_on", "cost"),
    *("lost_time", "cancelled"),
)
_IF_FILLED = {"name", "signals", "lost_time", "lost_to", "cancelled"}
_CAUSES = {"stop": "stopping", "slow_order": "a slow order"}

_Row = dict[str, Value]


def to_grids(case: Case, plan: Plan, given_up: Collection[str] = ()) -> dict[str, Grid]:
    """Return the tables by name. If there is no plan, only the summary has rows.

    `given_up` holds the trains whose pins a recovery set, and not the user.
    """
    calls: list[_Row] = []
    totals: list[_Row] = []
    if plan.cost is not None:
        account = Account(case, plan)
        calls, totals = list(_calls(account)), list(_totals(account))
        pinned = {pin.train for pin in case.pins if isinstance(pin, CancelPin)}
        running = {run.id for run in account.runs}
        for train in (train for train in case.trains if train.id not in running):
            why = "by the plan" if train.id in account.cancelled else "with its stock"
            why = "by a pin" if train.id in pinned else why
            why = "by the recovery" if train.id in given_up else why
            calls += _lost_calls(train, why)
            cost = train.cancel_cost if train.id in account.cancelled else 0
            ends = {"from": train.stops[0].station, "to": train.stops[-1].station}
            totals.append({**_named(train), **ends, "cost": cost, "cancelled": why})
    summary: list[tuple[str, Value]] = [
        ("case", case.name),
        ("date", case.date),
        ("status", plan.status.value),
        ("cost", plan.cost),
        ("bound", plan.bound),
        ("method", plan.method),
        ("reason", plan.reason),
        *(("closure", str(closure)) for closure in case.closures),
        *(("slow order", f"{order}: {order.extra} s more") for order in case.slow_orders),
    ]
    return {
        "plan": _grid(_PLAN, calls),
        "trains": _grid(_TRAINS, totals),
        "summary": [("item", "value"), *(row for row in summary if row[1] is not None)],
    }


def _grid(columns: Iterable[str], rows: list[_Row]) -> Grid:
    kept = [key for key in columns if key not in _IF_FILLED or any(row.get(key) for row in rows)]
    return [kept, *([row.get(key) for key in kept] for row in rows)]


def _named(train: Train) -> _Row:
    return {"train": train.id, "name": train.name}


def _totals(account: Account) -> Iterator[_Row]:
    lost = Counter[str]()
    for loss in account.losses:
        lost[loss.train] += loss.seconds
    for run in account.runs:
        yield {
            **_named(run.route.train),
            "from": run.calls[0].station,
            "to": run.calls[-1].station,
            "delay": Clock(run.delay),
            "own_delay": Clock(run.own),
            "knock_on": Clock(run.knock_on),
            "cost": round(run.cost, 6),
            "lost_time": optional_clock(lost.get(run.id)),
        }


def _lost_calls(train: Train, why: str) -> Iterator[_Row]:
    for stop in train.stops:
        yield {
            **_named(train),
            "station": stop.station,
            "scheduled_arrival": optional_clock(stop.arrival),
            "scheduled_departure": optional_clock(stop.departure),
            "cancelled": why,
        }


def _calls(account: Account) -> Iterator[_Row]:
    notes: dict[tuple[str, str], dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    lost = Counter[tuple[str, str]]()  # both by train and station
    for met in account.encounters:
        mine, theirs = ("meets", "meets") if met.kind == "meet" else ("overtakes", "overtaken_by")
        notes[met.one, met.station][mine].append(account.labels[met.other])
        notes[met.other, met.station][theirs].append(account.labels[met.one])
    for wait in account.waits:
        words = f"{wait.seconds} s {account.where(wait)} {account.why(wait)}"
        notes[wait.train, wait.station]["waits"].append(words)
    for loss in account.losses:
        lost[loss.train, loss.station] += loss.seconds
        notes[loss.train, loss.station]["lost_to"].append(_CAUSES[loss.cause])
    for run, signals in zip(account.runs, account.signals, strict=True):
        for at, call in enumerate(run.calls):
            said = notes.get((run.id, call.station), {})
            yield {
                **_named(run.route.train),
                "station": call.station,
                "arrival": Clock(call.arrival),
                "departure": Clock(call.departure),
                "scheduled_arrival": optional_clock(call.scheduled_arrival),
                "scheduled_departure": optional_clock(call.scheduled_departure),
                "delay": optional_clock(call.delay),
                "track": call.track,
                "signals": "; ".join(map(clock, signals[at] if signals else ())) or None,
                "lost_time": optional_clock(lost.get((run.id, call.station))),
                **{column: "; ".join(words) for column, words in said.items()},
            }
