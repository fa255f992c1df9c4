"""Move a case's clock on, and put its trains where the timetable and their delays have them.

Each train runs as if alone, but for closures, connections, turnarounds and pins. Where that
would put two trains on one track, or lock the line, the later one has waited further back.
"""

import warnings
from collections.abc import Callable, Container, Iterator, Sequence
from itertools import accumulate, takewhile

from linectl.model import (
    CancelPin,
    Case,
    Connection,
    HoldPin,
    InputError,
    InputWarning,
    MeetPin,
    OrderPin,
    Pin,
    PlannedTrain,
    Position,
    Route,
    clock,
)
from linectl.schedule.disturbance.clearing import Place, State, can_clear
from linectl.schedule.disturbance.delays import held
from linectl.schedule.running import earliest_alone, hold_floors

# A train's steps alternate: step 2k is its stay at visit k, and 2k + 1 the link after it.
# Its times are those at which each step starts, and last the time at which it leaves the line.
Times = list[list[int]]
_OUTSIDE = -1
_NEAR = 24  # trains that are looked at when one is placed
_THOROUGH_REFUSALS = 60  # after so many the line is jammed, and a quick look must do
_MOST_PROVED = 100  # trains; of more, a plan is the quicker proof
_MOST_TOLD = 10

Planner = Callable[[Case], Sequence[PlannedTrain]]  # any valid plan, or no trains if it has none


def placed(case: Case, now: int, planner: Planner, firm: Container[str] = ()) -> Case:
    """Return the case as it stands at `now`, without the trains that have finished by then.

    If any train has a reported position, none is placed and only the clock moves. Where the places
    might leave the case without a plan, `planner` is asked for one. If it has none, the trains are
    placed by its plan for the whole case. The `firm` trains take their places before the others.
    """
    reported = [route for route in case.routes if route.train.position]
    for route in reported:
        if route.entry > now:
            raise InputError(
                f"now is {clock(now)}, but train {route.train.id} "
                f"has a position reported at {clock(route.entry)}"
            )
    if reported:
        return case.replace(now=now)
    if case.now is not None and case.now > now:
        case = case.replace(now=None)
    times = _times(case)
    wanted = _steps(case, times, now)
    steps, clear = _fitting(case, times, wanted, now, firm)
    then = _case_at(case, times, steps, now)
    deadlines = any(visit.not_after is not None for r in case.routes for visit in r.visits)
    bound = case.ties.waits or case.ties.follows or case.closures or case.line.signals or deadlines
    doubtful = (not clear or bound) and not planner(then)
    if doubtful and (trains := planner(case)):
        # A train that this plan cancels never enters, and is left for the solve to decide on.
        planned = {train.id: train.stops for train in trains}
        _warn(
            f"at {clock(now)} the trains are placed first come, first served: "
            "no plan was found from where their own times would put them"
        )
        times = [
            [time for stop in planned.get(route.train.id, ()) for time in stop[1:3]]
            or [now + 1] * len(own)
            for route, own in zip(case.routes, times, strict=True)
        ]
        return _case_at(case, times, _steps(case, times, now), now)
    if doubtful:
        _warn(f"the trains' places at {clock(now)} are estimates, and may leave no plan")
    back = [(case.routes[index], step) for index, step in steps.items() if step != wanted[index]]
    for route, step in back[:_MOST_TOLD]:
        _tell_held(case, route, step, now)
    if len(back) > _MOST_TOLD:
        _warn(f"so are {len(back) - _MOST_TOLD:,} more trains")
    return then


def _times(case: Case) -> Times:
    floors = hold_floors(case)
    times = [
        earliest_alone(case, route, floor) for route, floor in zip(case.routes, floors, strict=True)
    ]
    for _ in case.ties.waits:  # as many rounds settle any waits that form no cycle
        settled = True
        for arriving, (route, visit), least, _source in case.ties.waits:
            ready = times[arriving.route][2 * arriving.visit] + least
            if ready > times[route][2 * visit + 1]:
                floors[route][visit], settled = ready, False
                times[route] = earliest_alone(case, case.routes[route], floors[route])
        if settled:
            break
    return times


def _steps(case: Case, times: Times, now: int) -> dict[int, int]:
    """Return the step at which its times have each route that has not finished."""
    # A departure due exactly now is still the dispatcher's to decide.
    steps = {
        index: next((k for k, time in enumerate(row) if time + k % 2 > now), len(row)) - 1
        for index, row in enumerate(times)
    }
    for turn in sorted(case.ties.turns, key=lambda turn: times[turn.inbound.route][0]):
        inbound, outbound = turn.inbound.route, turn.outbound.route
        if steps[outbound] < 1:  # until it leaves again, the stock stands as the inbound train
            steps[inbound] = min(steps[inbound], len(times[inbound]) - 2)
            steps[outbound] = _OUTSIDE
        else:
            steps[inbound] = len(times[inbound]) - 1
    return {index: step for index, step in steps.items() if step < len(times[index]) - 1}


def _fitting(
    case: Case, times: Times, wanted: dict[int, int], now: int, firm: Container[str]
) -> tuple[dict[int, int], bool]:
    """Move trains back until each has a track, and can get off the line with those near it.

    Also return whether it is proved that all of them can.
    """
    steps = dict(wanted)
    running = [index for index, step in steps.items() if step != _OUTSIDE]
    running.sort(key=lambda i: (case.routes[i].train.id not in firm, times[i][steps[i]]))
    onward = {turn.inbound.route: turn.outbound.route for turn in case.ties.turns}
    ways = [_way(case, index, onward) for index in running]
    state: State = {}
    stations: dict[int, int] = {}  # where each train of `state` is
    taken: set[Place] = set()
    refusals = 0
    for train, index in enumerate(running):
        steps[index] = _OUTSIDE
        choices = _choices(case, index, ways[train], times[index], wanted[index], now, taken)
        for step, along, place in choices:
            here = case.routes[index].visits[step // 2].station
            near = sorted((abs(station - here), other) for other, station in stations.items())
            around = {other: state[other] for _, other in near[:_NEAR]} | {train: (along, place)}
            if can_clear(ways, around, thorough=refusals < _THOROUGH_REFUSALS):
                state[train], stations[train], steps[index] = (along, place), here, step
                taken.add(place)
                break
            refusals += 1
    return steps, len(state) <= _MOST_PROVED and can_clear(ways, state)


def _way(case: Case, index: int, onward: dict[int, int]) -> list[list[Place]]:
    """Return the places open to a train in each station and block, on through its turnarounds."""
    way: list[list[Place]] = []
    line, seen = case.line, set()
    while index not in seen:
        seen.add(index)
        route = case.routes[index]
        for offset, visit in enumerate(route.visits):
            tracks = visit.tracks or range(len(line.tracks[visit.station] or ()))
            places: list[Place] = [(visit.station, track) for track in tracks] or [None]
            if offset:
                link = visit.station - (route.direction > 0)
                track = route.direction * (link in line.double)
                blocks = range(line.blocks[link])[:: route.direction]
                way += [[("link", link, track, block)] for block in blocks]
                way.append(places)
            elif way:
                way[-1] = [place for place in way[-1] if place in places]
            else:
                way.append(places)
        index = onward.get(index, index)
    return way


def _choices(
    case: Case,
    index: int,
    way: list[list[Place]],
    times: list[int],
    first: int,
    now: int,
    taken: set[Place],
) -> Iterator[tuple[int, int, Place]]:
    """Yield where a train may be: where its times put it, then in each station further back.

    Each is a step, how far along the way that is, and a free place.
    """
    route, line = case.routes[index], case.line
    links = (line.blocks[route.link(at)] + 1 for at in range(first // 2))
    stations = [0, *accumulate(links)]
    if first % 2:  # as far on as the trains ahead let it be, to leave room for those behind
        blocks = way[stations[-1] + 1 :][: line.blocks[route.link(first // 2)]]
        free = list(takewhile(lambda block: block[0] not in taken, blocks))
        if free:
            yield first, stations[-1] + len(free), free[-1][0]
    for step in range(first - first % 2, -1, -2):
        headway = line.station_headways[route.visits[step // 2].station]
        until = max(now, times[step + 1]) + headway
        for place in way[stations[step // 2]]:
            closures = case.ties.closed_tracks.get(place, ())  # type: ignore[call-overload]
            closed = any(c.start < until and times[step] < c.until for c in closures)
            if not closed and (place is None or place not in taken):
                yield step, stations[step // 2], place


def _tell_held(case: Case, route: Route, step: int, now: int) -> None:
    station = case.line.ids[route.visits[max(step, 0) // 2].station]
    where = f"outside the line, before {station}" if step == _OUTSIDE else f"at {station}"
    _warn(
        f"at {clock(now)} train {route.train.label} is taken to be waiting {where}: "
        "other trains are in the way of where its times would put it"
    )


def _warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=3)


def _case_at(case: Case, times: Times, steps: dict[int, int], now: int) -> Case:
    if not steps:
        last = max((row[-1] for row in times), default=now)
        raise InputError(f"no train is left at {clock(now)}: the last one ends at {clock(last)}")
    for arriving, leaving, least, _ in case.ties.waits:  # a past arrival may still hold a train
        ready = times[arriving.route][2 * arriving.visit] + least
        past = arriving.route not in steps or steps[arriving.route] > 2 * arriving.visit
        if past and ready > now and leaving.route in steps:
            train = held(case, case.routes[leaving.route], leaving.visit, ready)
            case = case.replace(trains=[train if t.id == train.id else t for t in case.trains])
    trains = {train.id: train for train in case.trains}
    left: dict[str, set[str]] = {}
    for index, route in enumerate(case.routes):
        name, step = route.train.id, steps.get(index)
        stations = [case.line.ids[visit.station] for visit in route.visits]
        left[name] = set(stations if step is None else stations[: (step + 1) // 2])
        if step is None:
            del trains[name]
        elif step != _OUTSIDE:
            event = {"departed" if step % 2 else "arrived": times[index][step]}
            position = Position(stations[step // 2], **event)  # type: ignore[arg-type]
            trains[name] = route.train.replace(position=position, delay=0)

    def binds(tie: Pin | Connection) -> bool:
        if isinstance(tie, Connection):
            return tie.feeder in trains and tie.onward in trains
        if isinstance(tie, CancelPin):
            return True
        assert isinstance(tie, HoldPin | MeetPin | OrderPin)
        names = (tie.train,) if isinstance(tie, HoldPin) else tie.trains
        places = tie.link if isinstance(tie, OrderPin) else (tie.station,)
        return all(left.get(name, set()).isdisjoint(places) for name in names)

    return case.replace(
        now=now,
        trains=trains.values(),
        connections=filter(binds, case.connections),
        turnarounds=[t for t in case.turnarounds if t.inbound in trains and t.outbound in trains],
        pins=filter(binds, case.pins),
    )
