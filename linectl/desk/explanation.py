"""An impasse in a dispatcher's words."""

from collections.abc import Iterator, Sequence

from linectl.desk.impasse import needed_margins, shrink
from linectl.model import Case, MeetPin, Route, clock
from linectl.model.plan import Impasse
from linectl.schedule.account.alone import alone_times

_MOST_NAMED = 12


def explain(stuck: Case, deadline: float) -> tuple[str, Impasse]:
    """Return why a case that is proved infeasible has no plan: as a sentence, and as data."""
    part, minimal = shrink(stuck, deadline)
    restrictions = (
        *part.pins,
        *part.closures,
        *part.slow_orders,
        *part.connections,
        *part.turnarounds,
        *_deadlines(part),
    )
    impasse = Impasse(
        trains=tuple(train.id for train in part.trains),
        restrictions=tuple(map(str, restrictions)),
        minimal=minimal,
    )
    places = list(_places(part))
    scene = " while ".join(places) if len(places) == 2 else _listed(places)
    if not restrictions:
        text = scene + _geometry(part)
    else:
        verb = "cannot hold together" if restrictions[1:] else "cannot hold"
        text = f"{_listed([*map(part.ties.described, restrictions)])} {verb}"
        causes = [*_narrow_meets(part), *places, *_own_lateness(part)]
        text += f", as {_listed(causes)}" if causes else ""
    caveat = "" if minimal else " Time ran out before this could be narrowed down."
    if minimal and (margins := needed_margins(part, deadline)):
        caveat = f" This would clear without the {' or the '.join(margins)}."
    return f"No plan exists: {text}.{caveat}", impasse


def _deadlines(part: Case) -> Iterator[str]:
    for route in part.routes:
        for visit in route.visits:
            if visit.not_after is not None:
                station, time = part.line.ids[visit.station], clock(visit.not_after)
                yield f"the deadline of {route.train.label} at {station} by {time}"


def _places(part: Case) -> Iterator[str]:
    """Yield where the trains on the line are, in line order."""
    line, places = part.line, dict[int, list[Route]]()  # station s is 2s, and link k is 2k + 1
    for route in part.routes:
        if route.train.position is not None:
            place = 2 * route.visits[0].station + route.direction * route.on_link
            places.setdefault(place, []).append(route)
    for place, routes in sorted(places.items()):
        who, several = _listed([route.train.label for route in routes]), len(routes) > 1
        if place % 2:
            yield f"{who} {'are' if several else 'is'} on {line.link_name(place // 2)}"
            continue
        name, tracks = line.ids[place // 2], line.tracks[place // 2] or ()
        stand = f"{who} {'stand' if several else 'stands'}"
        used = sorted({track for route in routes for track in route.visits[0].tracks or ()})
        if all(route.visits[0].tracks for route in routes) and len(used) < len(tracks):
            named = _listed([tracks[track] for track in used])
            yield f"{stand} on {'tracks' if used[1:] else 'track'} {named} at {name}"
        elif len(routes) == len(tracks):
            yield f"{who} {'fill' if several else 'fills'} {name}"
        elif 0 < len(tracks) < len(routes):
            yield f"{stand} at {name}, which has {len(tracks)} track{'s' * (len(tracks) > 1)}"
        else:
            yield f"{stand} at {name}"


def _own_lateness(part: Case) -> Iterator[str]:
    """Yield the deadlines that a train would miss even with the line to itself."""
    for route, times in zip(part.routes, alone_times(part), strict=True):
        for visit, arrival in zip(route.visits, times[::2], strict=True):
            if visit.not_after is not None and arrival > visit.not_after:
                station = part.line.ids[visit.station]
                yield f"{route.train.label} can reach {station} no sooner than {clock(arrival)}"
                break


def _geometry(part: Case) -> str:
    """Say what makes positions alone hopeless."""
    routes = part.routes
    if len({route.visits[0].station for route in routes if not route.on_link}) == 1 and not any(
        route.on_link for route in routes
    ):
        return ""
    if len({route.direction for route in routes}) == 2:
        return ", facing each other"
    return ", too close together" if len(routes) > 1 else ""


def _narrow_meets(part: Case) -> list[str]:
    stations = dict.fromkeys(pin.station for pin in part.pins if isinstance(pin, MeetPin))
    tracks = {name: part.line.tracks[part.line.index[name]] or () for name in stations}
    return [f"{name} has one track" for name in stations if len(tracks[name]) == 1]


def _listed(words: Sequence[str]) -> str:
    if len(words) > _MOST_NAMED:
        words = [*words[: _MOST_NAMED - 1], f"{len(words) - _MOST_NAMED + 1:,} more"]
    return f"{', '.join(words[:-1])} and {words[-1]}" if words[1:] else "".join(words)
