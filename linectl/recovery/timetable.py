"""A plan as the new timetable."""

from collections.abc import Sequence

from linectl.model import Case, InputError, Plan, PlannedStop, Route, Stop, Train
from linectl.model.errors import quoted
from linectl.model.restrictions import trains_of
from linectl.schedule.checker.judge import judge
from linectl.schedule.disturbance.delays import spelled_out


def as_timetable(case: Case, plan: Plan) -> Case:
    """Return the case in which the plan's times are the scheduled ones, so it has no conflict.

    Delays are spent, and cancelled trains are left out with the restrictions that name them.
    """
    require_valid(case, plan)
    rows = {train.id: train.stops for train in plan.trains}
    if not rows:
        raise InputError("the plan cancels every train, so it leaves no timetable")
    trains = [retimed(case, r, rows[r.train.id]) for r in case.routes if r.train.id in rows]
    ties = {
        key: [each for each in getattr(case, key) if rows.keys() >= set(trains_of(each))]
        for key in ("connections", "turnarounds", "pins")
    }
    return case.replace(trains=trains, **ties)


def require_valid(case: Case, plan: Plan) -> None:
    if not isinstance(case, Case) or type(plan) is not Plan:
        wrong = plan if isinstance(case, Case) else case
        raise InputError(f"give the Case of a line and its Plan, not {quoted(wrong)}")
    if faults := judge(case, plan):
        more = f" (and {len(faults) - 1:,} more; linectl check lists them)" if faults[1:] else ""
        raise InputError(f"the plan is not valid for this case: {faults[0]}{more}")


def retimed(case: Case, route: Route, rows: Sequence[PlannedStop]) -> Train:
    """Return a train with these times as its timetable, and a stop for every station."""
    spelled, past = spelled_out(case, route), len(route.history)
    stops = [_no_later(stop, route.entry) for stop in spelled[:past]]
    for at, (visit, old, row) in enumerate(zip(route.visits, spelled[past:], rows, strict=True)):
        stand, is_last = row.departure - row.arrival, at + 1 == len(rows)
        arrives = bool(at or past or stand or old.arrival is not None)
        departs = bool(stand or not is_last or old.departure is not None)
        stop = old.replace(
            arrival=row.arrival if arrives else None,
            departure=row.departure if departs else None,
            not_before=None,
            run=None if is_last else _run(case, route, at, row.departure, rows[at + 1].arrival),
            dwell=None if visit.dwell == min(stand, case.min_dwell) else visit.dwell,
            cost="none" if arrives and old.arrival is None else old.cost,
            passes=old.passes and not stand,
            estimated=False,
        )
        stops.append(_on_its_tracks(case, stop, visit.station, visit.tracks))
    return route.train.replace(stops=stops, delay=0)


def _run(case: Case, route: Route, at: int, departure: int, arrival: int) -> int | None:
    """Return the least running time, or None where that is the scheduled one.

    A train that is planned to run slowly must be timetabled to, or it would come early into a full
    station. Where signals can hold it, the timetable's arrival is enough.
    """
    link = route.link(at)
    run = arrival - departure - case.ties.extra(link, departure)
    if case.line.blocks[link] > 1:
        run = route.visits[at].run
    return None if run == arrival - departure else run


def _on_its_tracks(case: Case, stop: Stop, station: int, allowed: Sequence[int] | None) -> Stop:
    """Name the stop's tracks where platforms matter: a wait must not come to need one."""
    tracks = case.stations[station].tracks
    if stop.tracks or not isinstance(tracks, tuple) or all(t.platform is None for t in tracks):
        return stop
    return stop.replace(tracks=[tracks[index].id for index in allowed or range(len(tracks))])


def _no_later(stop: Stop, time: int) -> Stop:
    """Keep a past stop's times from running backwards into those of an early train."""
    times = {"arrival": stop.arrival, "departure": stop.departure}
    return stop.replace(**{key: min(at, time) for key, at in times.items() if at is not None})
