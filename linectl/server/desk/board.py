"""Everything that the page shows of one state of the line."""

from collections.abc import Iterator
from functools import cached_property
from itertools import groupby
from typing import Any, NamedTuple, Self

from linectl.formats.common.notices import counted
from linectl.live.calendar import DAY, HOUR, Calendar
from linectl.live.codes import Notice
from linectl.live.dispatcher import Dispatcher
from linectl.model import Case, HoldPin
from linectl.schedule.account.encounters import timetable
from linectl.schedule.account.runs import Run
from linectl.schedule.account.waits import Wait
from linectl.server.desk.words import Words
from linectl.server.line import Document, News, Snapshot
from linectl.server.realtime.trips import added_trains
from linectl.views.briefing import Briefing, Cancelled, outcome
from linectl.views.findings import Finding
from linectl.views.graph.scene import Box, Point, Scene, usual_run
from linectl.views.options import Window
from linectl.views.overlay import Overlay
from linectl.views.page.graph_data import Line, graph_data, line
from linectl.views.page.marks import Mark, marks
from linectl.views.page.occupancy import occupancies
from linectl.views.page.orders import minutes, next_orders
from linectl.views.text import printable, short_length

_RUNS_IN_VIEW = 2.5  # a page opens on the time of this many runs over the line
_MOST_CAUSES = 3
_MOST_HOURS = 24 * 14  # over which the wall clock is followed


class Axes(NamedTuple):
    """Fixed at the start, so that the stations do not shift as trains finish."""

    positions: list[float]
    seconds: int  # in view when a page opens

    @classmethod
    def of(cls, case: Case) -> Self:
        scene = Scene(_Briefing(case))
        return cls(scene.positions, max(round(_RUNS_IN_VIEW * usual_run(scene)), 600))


class _Briefing(Briefing):
    """Leaves out the conflicts that the plan avoids, and the pin that stands for an empty line."""

    @cached_property
    def cancelled(self) -> list[Cancelled]:
        return [each for each in super().cancelled if each.cost is not None]

    @cached_property
    def conflicts(self) -> list[Finding]:
        return super().conflicts if self.plan and not self.planned else []


def board(snapshot: Snapshot, axes: Axes, troubles: list[str]) -> Document:
    dispatcher = snapshot.dispatcher
    plan = dispatcher.plan
    assert plan.case is not None
    briefing = _Briefing(plan.case, plan, True, Overlay(added=added_trains(dispatcher)))
    words = Words(briefing.account, dispatcher)
    briefing.account.waits = _ordered(briefing.account.waits, dispatcher)
    standing = [notice for notice in dispatcher.current.notices if notice.standing]
    blocked = [notice for notice in standing if notice.code == "blocked"]
    late = sorted((run for run in briefing.account.runs if run.delay), key=lambda run: -run.delay)
    cancelled = len({*dispatcher.cancelled, *plan.cancelled})
    verdict = _verdict(late, words) if briefing.account.runs else "No train is left to run."
    if blocked or not briefing.planned:
        verdict = "The line is blocked." if blocked else briefing.verdict
    return {
        "id": snapshot.id,
        "now": dispatcher.now,
        "title": printable(briefing.title),
        "size": f"{counted(len(plan.trains), 'train')} to run"
        + f", {cancelled:,} cancelled" * bool(cancelled),
        "verdict": printable(verdict),
        "mood": "" if briefing.planned and not blocked else "bad",
        "alerts": list(map(printable, (*troubles, *map(str, standing)))),
        "next": [each._asdict() for each in next_orders(briefing)],
        "news": [_news(each, words) for each in snapshot.news],
        "actions": [
            {"number": action.number, "text": printable(action.message)}
            for action in reversed(dispatcher.actions)
        ],
        "late": [
            {"id": run.id, "name": words.train(run.id), "text": minutes(run.delay)} for run in late
        ],
        "solver": list(filter(None, (printable(outcome(plan)), briefing.no_margins))),
        "graph": _graph(briefing, dispatcher, words, axes, blocked),
    }


def _ordered(waits: list[Wait], dispatcher: Dispatcher) -> list[Wait]:
    """Leave out the holds that only stand for a train's own delay: nobody has to order those."""
    held = {(pin.train, pin.station) for pin in dispatcher.pins if isinstance(pin, HoldPin)}
    parts = dispatcher.parts
    return [
        wait
        for wait in waits
        if wait.cause != "hold" or (parts.get(wait.train, wait.train), wait.station) in held
    ]


def _verdict(late: list[Run], words: Words) -> str:
    """Knock-on is left out: what a train has waited already would count as its own."""
    if not late:
        return "Every train ends on time."
    latest, worst = words.train(late[0].id), minutes(late[0].delay)
    if len(late) == 1:
        return f"1 train ends late: {latest}, by {worst}."
    total = minutes(sum(run.delay for run in late))
    return f"{len(late):,} trains end late, by {total} in all. The latest is {latest}, by {worst}."


def _news(news: News, words: Words) -> Document:
    more = f"; and {len(news.causes) - _MOST_CAUSES} more" if news.causes[_MOST_CAUSES:] else ""
    return {
        "time": news.time,
        "cause": printable("; ".join(news.causes[:_MOST_CAUSES]) + more) or "As the trains ran",
        "summary": words.summary(news.changes),
        "lines": words.lines(news.changes),
    }


def _graph(
    briefing: Briefing, dispatcher: Dispatcher, words: Words, axes: Axes, blocked: list[Notice]
) -> dict[str, Any]:
    scene, calendar = Scene(briefing), dispatcher.calendar
    scene.positions = axes.positions
    lines = [*_past(dispatcher, words), *_not_run(dispatcher, scene, words)]
    times = [*scene.span, *(time for each in lines for time in each["points"][::2])]
    scene.span = min(times), max(times)
    found = [
        mark._replace(text=calendar.reworded(mark.text))
        for mark in marks(briefing, scene)
        if not _is_headway(mark, briefing.case)
    ]
    for notice in blocked:
        if places := [briefing.case.line.index[station] for station in notice.stations]:
            box = Box(scene.now or scene.span[0], scene.span[1], min(places), max(places))
            found.append(Mark("conflict", box, (), printable(notice.message), label="blocked"))
    window = scene.span[0], min(scene.span[0] + axes.seconds, scene.span[1])
    data = graph_data(briefing, scene, found, occupancies(briefing.account), window)
    return data | {"lines": data["lines"] + lines, "shifts": _shifts(calendar, scene.span)}


def _is_headway(mark: Mark, case: Case) -> bool:
    """The loop states the headway behind a train that has left a track as a closure of it."""
    start, end, station, _ = mark.box
    return mark.lane is not None and end - start <= case.line.station_headways[int(station)]


def _past(dispatcher: Dispatcher, words: Words) -> Iterator[Line]:
    """Yield each train's line as it was reported. One that has finished gets its label here."""
    case, planned = dispatcher.timetable, {train.id: train for train in dispatcher.plan.trains}
    index, routes = case.line.index, {route.train.id: route for route in case.routes}
    for train, passages in dispatcher.history().items():
        points: list[Point] = [
            (time, index[passage.station])
            for passage in passages
            for time in (passage.arrival, passage.departure)
            if time is not None
        ]
        if points and train in planned:
            first = planned[train].stops[0]
            joined = [(first.arrival, index[first.station])] * (first.arrival >= points[-1][0])
            yield line("past", "", points + joined)
        elif points:
            end = routes[train].visits[-1] if train in routes else None
            due = end.due if end and end.station == points[-1][1] else None
            delay = 0 if due is None else (passages[-1].arrival or due) - due
            label = words.train(train) + (f" +{short_length(delay)}" if delay > 0 else "")
            yield line("past", label, points)


def _not_run(dispatcher: Dispatcher, scene: Scene, words: Words) -> Iterator[Line]:
    """Yield the timetable of each cancelled train, and of each stretch lost to a short turn."""
    case, cancelled = dispatcher.timetable, set(dispatcher.cancelled)
    run: dict[str, set[str]] = {}  # by train, the stations that one of its parts leaves
    for part in dispatcher.situation.present.traffic.service.case.routes:
        if whole := dispatcher.parts.get(part.train.id):
            ways = (*part.history, *part.visits[:-1])
            run.setdefault(whole, set()).update(case.line.ids[visit.station] for visit in ways)
    for route in case.routes:
        name = route.train.id
        if name in cancelled:
            label = f"{words.train(name)} cancelled"
            yield line("cancelled", label, scene.points(timetable(case, route)))
        elif name in run:
            stops = timetable(case, route)
            lost = [at for at, stop in enumerate(stops[:-1]) if stop.station not in run[name]]
            for _, stretch in groupby(enumerate(lost), lambda each: each[1] - each[0]):
                links = [at for _, at in stretch]
                yield line("cancelled", "", scene.points(stops[links[0] : links[-1] + 2]))


def _shifts(calendar: Calendar, span: Window) -> list[tuple[int, int]]:
    """Return from when the wall clock is how far ahead of the line's seconds, within a day."""
    found: list[tuple[int, int]] = []
    for time in range(span[0] // HOUR * HOUR, span[1] + HOUR, HOUR // 2)[: 2 * _MOST_HOURS]:
        moment = calendar.moment(time)
        wall = time if moment is None else moment.hour * HOUR + moment.minute * 60 + moment.second
        shift = (wall - time + DAY // 2) % DAY - DAY // 2
        if not found or found[-1][1] != shift:
            found.append((time, shift))
    return found
