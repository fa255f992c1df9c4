"""What a report does to the state: it is applied, ignored as old news, or refused."""

from collections.abc import Mapping, Sequence

from linectl.live import closures
from linectl.live.reports import Report
from linectl.live.state import OUTSIDE, Estimate, Running, State, event_words, initial
from linectl.model import Case, InputError, PlannedStop, clock

_LONGEST_JUMP = 6 * 3600  # of the clock by a report of something else, past what is expected
_LONGEST_CLOCK_JUMP = 24 * 3600  # by a clock report, past the end of the timetable


class _OldNews(Exception):
    """The report tells nothing new."""


class Intake:
    """Applies reports to a state of its own, and gathers notes on those that it ignores.

    `planned` holds the stops of the plan last announced, by train.
    """

    def __init__(
        self,
        case: Case,
        timetable: Sequence[Sequence[tuple[int, int]]],
        state: State,
        planned: Mapping[str, Sequence[PlannedStop]],
    ) -> None:
        self._case, self._timetable, self._planned = case, timetable, planned
        self.state = state
        self.notes: list[str] = []
        self.moved: set[int] = set()  # routes with a new position

    def take(self, report: Report) -> None:
        before = self.state
        try:
            self._advance(report)
            if report.train:
                self._train(report)
            for place in report.places:
                change = closures.closed if report.type == "closed" else closures.opened
                self.state = change(self.state, report, place)
            if self.state == before:
                raise _OldNews("it tells nothing new")
        except _OldNews as news:
            self.notes.append(f'A report of type "{report.type}" was ignored: {news}.')

    def _advance(self, report: Report) -> None:
        time, now = report.time, self.state.now
        if time is None:
            return
        if now is not None and time < now:
            if report.type == "clock":
                self._turn_back(time, report.correction)
            return
        if time > self._latest_likely(report):
            cause = f"the clock is at {clock(now)}" if now is not None else "no train is due then"
            advice = "" if report.type == "clock" else " If it is right, send a clock report first"
            raise InputError(f"{clock(time)} is too far ahead to believe: {cause}.{advice}")
        self.state = self.state._replace(now=time)

    def _latest_likely(self, report: Report) -> int:
        """One mistyped time must not take the clock, and every train, to another day."""
        now = self.state.now
        if report.type == "clock" or (now is None and report.route is None):
            due = max((times[-1][1] for times in self._timetable), default=report.time or 0)
        elif report.route is not None:
            stops = self._planned.get(report.train)
            due = stops[-1].departure if stops else self._timetable[report.route][-1][1]
        else:
            due = now or 0
        jump = _LONGEST_CLOCK_JUMP if report.type == "clock" else _LONGEST_JUMP
        return (due if now is None else max(due, now)) + jump

    def _turn_back(self, time: int, correction: bool) -> None:
        if not correction:
            raise _OldNews(f"the clock is already at {clock(self.state.now or 0)}")
        facts = [at for train in self.state.trains for at in train.times.values()]
        floor = max([*facts, time if self._case.now is None else self._case.now])
        if time < floor:
            raise InputError(f"the clock cannot go back past {clock(floor)}, which is reported")
        self.state = self.state._replace(now=time)

    def _train(self, report: Report) -> None:
        index = report.route
        if index is None:
            if report.type == "cancelled":
                raise _OldNews(f"train {report.train} is already cancelled")
            raise InputError(f"train {report.train} is cancelled in the case itself")
        running = self.state.trains[index]
        if report.type in ("cancelled", "reinstated"):
            running = self._cancelled(report, index, running)
        elif report.type == "reset":
            running = initial(self._case).trains[index]
            self.moved.add(index)
        elif report.type == "late":
            running = self._late(report, index, running)
        else:
            running = self._moved(report, index, running)
        trains = self.state.trains
        self.state = self.state._replace(trains=(*trains[:index], running, *trains[index + 1 :]))

    def _cancelled(self, report: Report, index: int, running: Running) -> Running:
        cancelled = report.type == "cancelled"
        if running.cancelled == cancelled:
            raise _OldNews(f"train {report.train} is {'already' if cancelled else 'not'} cancelled")
        told = running.decided
        if report.time is not None and told is not None and report.time < told:
            raise _OldNews(f"a report of {clock(told)} is newer")
        if running.step >= 2 * len(self._timetable[index]) - 2:
            raise _OldNews(f"train {report.train} has already reached its last station")
        if not cancelled:
            self.moved.add(index)
        elif running.step != OUTSIDE:
            self.notes.append(f"Train {report.train} was on the line; its track is now free.")
        return running._replace(cancelled=cancelled, decided=self._told(report))

    def _late(self, report: Report, index: int, running: Running) -> Running:
        last, at = 2 * len(self._timetable[index]) - 2, running.step
        step = at + 1 if report.visit is None else min(2 * report.visit + 1, last)
        if running.cancelled:
            raise _OldNews(f"train {report.train} is cancelled")
        if step <= at or not 0 <= step <= last:
            raise _OldNews(f"train {report.train} is already past that point")
        known = running.estimates.get(step)
        newest = [known.told] if known else []
        if report.visit is None:
            newest.append(running.times.get(at))
        for told in newest:
            if report.time is not None and told is not None and report.time < told:
                raise _OldNews(f"a report of {clock(told)} is newer")
        if known and known.delay == report.delay and report.time is None:
            return running
        estimate = Estimate(report.delay, self._told(report))
        return running._replace(estimates={**running.estimates, step: estimate})

    def _moved(self, report: Report, index: int, running: Running) -> Running:
        assert report.visit is not None
        assert report.time is not None
        route, visit, time = self._case.routes[index], report.visit, report.time
        step = 2 * visit + (report.type == "departed")
        if step < route.on_link:
            if report.correction or time > route.entry:
                raise InputError(f"the case has train {report.train} past that point already")
            raise _OldNews(f"train {report.train} is already past that point")
        if running.cancelled and (running.decided is None or time > running.decided):
            raise InputError(f'train {report.train} is cancelled. Send "reinstated" first')
        same = step == running.step and running.times[step] == time
        if report.correction and not (same and report.track in (None, running.tracks.get(visit))):
            running = _before(running, step)
        self._check_order(report, index, running, step)
        if step >= running.step:
            self.moved.add(index)
        tracks, guesses = running.tracks, running.guesses
        if report.track is not None:
            tracks = {**tracks, visit: report.track}
        elif step > running.step and visit not in tracks:
            station = self._case.line.ids[route.visits[visit].station]
            for stop in self._planned.get(report.train, ()):
                if stop.station == station and stop.track is not None:
                    guesses = {**guesses, visit: stop.track}
        return running._replace(times={**running.times, step: time}, tracks=tracks, guesses=guesses)

    def _check_order(self, report: Report, index: int, running: Running, step: int) -> None:
        route, time = self._case.routes[index], report.time or 0
        claim = f"train {report.train} cannot have {event_words(self._case, route, step)}"
        advice = 'To replace what is known, add "correction": true'
        for other, then in sorted(running.times.items(), key=lambda item: abs(item[0] - step)):
            if (then > time and other <= step) or (then < time and other >= step):
                known = f"it {event_words(self._case, route, other)} at {clock(then)}"
                raise InputError(f"{claim} at {clock(time)}: {known}. {advice}")
        track = running.tracks.get(step // 2)
        if report.track is not None and track not in (None, report.track):
            raise InputError(f"{claim} on track {report.track}: it was on track {track}. {advice}")

    def _told(self, report: Report) -> int | None:
        return self.state.now if report.time is None else report.time


def _before(running: Running, step: int) -> Running:
    """Forget a train's steps from this one on."""
    return running._replace(
        times={other: time for other, time in running.times.items() if other < step},
        tracks={visit: track for visit, track in running.tracks.items() if 2 * visit < step},
        guesses={visit: track for visit, track in running.guesses.items() if 2 * visit < step},
    )
