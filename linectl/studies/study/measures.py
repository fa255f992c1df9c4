"""What one plan of one scenario adds to a study."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from linectl.model import Case, Plan
from linectl.schedule.account.runs import Account

# Of the whole line. All but the cost and the two shares are in seconds.
TOTALS = ("cost", "punctuality", "arrival_punctuality", "delay", "knock_on", "max_knock_on")
CANCELLED = "cancelled"  # one more, the number of trains, in a study in which a plan may cancel

# By train, station or section, in seconds: each lists only what is not 0.
PARTS = (
    "train_delay",
    "train_knock_on",
    "train_unpunctual",
    "train_cancelled",
    "station_knock_on",
    "station_waiting",
    "section_waiting",
)


def sections(case: Case, base: Case) -> list[str]:
    """Return the name of each link's section: the line from one passing place to the next.

    A variant with the stations of `base` takes its sections, so that the two can be compared.
    """
    line = base.line if base.line.ids == case.line.ids else case.line
    ends = [
        place
        for place, tracks in enumerate(line.tracks)
        if tracks is None
        or len(tracks) > 1
        or place in (0, len(line.ids) - 1)
        or (place in line.double) != (place - 1 in line.double)
    ]
    return [f"{line.ids[a]}–{line.ids[b]}" for a, b in pairwise(ends) for _ in range(a, b)]


def measures(case: Case, plan: Plan, punctual: int, names: Sequence[str]) -> dict[str, Any]:
    """Return `TOTALS` and `PARTS`. `names` holds each link's section.

    A train that the plan cancels is not punctual anywhere, and has no delay.
    """
    account = Account(case, plan)
    parts: dict[str, Counter[str]] = {name: Counter() for name in PARTS}
    runs = [run for run in account.runs if run.final is not None]
    arrivals = Counter[str]()
    late_arrivals = worst = 0
    for run in runs:
        parts["train_delay"][run.id] = run.delay
        parts["train_knock_on"][run.id] = run.knock_on
        parts["train_unpunctual"][run.id] = int(run.delay > punctual)
        for call in run.calls:
            if call.delay is not None:
                arrivals[call.station] += 1
                late_arrivals += call.delay > punctual
                if call.knock_on:
                    parts["station_knock_on"][call.station] += call.knock_on
                    worst = max(worst, call.knock_on)
    timed = len(runs)
    for name in account.cancelled:
        parts["train_cancelled"][name] = 1
        due = [visit.station for visit in case.ties.route(name).visits if visit.due is not None]
        parts["train_unpunctual"][name] = int(bool(due))
        arrivals.update(case.line.ids[station] for station in due)
        timed, late_arrivals = timed + bool(due), late_arrivals + len(due)
    _add_waits(account, names, parts)
    return {
        "cost": plan.cost,
        "punctuality": _share_left(parts["train_unpunctual"].total(), timed),
        "arrival_punctuality": _share_left(late_arrivals, arrivals.total()),
        "delay": parts["train_delay"].total(),
        "knock_on": parts["train_knock_on"].total(),
        "max_knock_on": worst,
        CANCELLED: len(account.cancelled),
        **{name: dict(+part) for name, part in parts.items()},
    }


def _add_waits(account: Account, names: Sequence[str], parts: dict[str, Counter[str]]) -> None:
    """Charge each wait to the station where it is spent, and to the section that it is for."""
    case = account.case
    routes = {route.train.id: route for route in case.routes}
    for wait in account.waits:
        route = routes[wait.train]
        station = case.line.index[wait.ahead or wait.station]  # where the cause is
        if wait.signal and not wait.ahead and wait.cause in ("opposing", "following"):
            station -= route.direction  # the next block of the link that it is on
        halt = len(case.line.tracks[station] or ()) == 1
        if wait.cause not in ("hold", "closure", "slow_order", "none"):
            parts["station_waiting"][wait.station] += wait.seconds
        if wait.cause in ("opposing", "following"):
            parts["section_waiting"][names[station - (route.direction < 0)]] += wait.seconds
        elif wait.cause == "track" and halt and station != route.visits[0].station:
            parts["section_waiting"][names[station - (route.direction > 0)]] += wait.seconds


def _share_left(count: int, of: int) -> float:
    return round(1 - count / of, 6) if of else 1.0
