"""Reports about one train. A move is always kept, whatever else is known."""

from collections.abc import Mapping, Sequence

from linectl.live.calendar import DAY
from linectl.live.codes import Notice, Refusal
from linectl.live.facts.service import Part
from linectl.live.facts.state import (
    OUTSIDE,
    Estimate,
    Failure,
    Mark,
    Running,
    State,
    as_in_case,
    event_words,
    is_over,
    last_arrival,
)
from linectl.live.intake.reading import Report, duration
from linectl.model import PlannedStop


class OldNews(Exception):
    """The report tells nothing new."""


class TrainReport:
    """Each method returns what is known of the train once the report is taken.

    `planned` are its stops in the plan last announced. `reached` has each part in which that plan
    ran it, with the step at which it had it, if no report did.
    """

    def __init__(
        self,
        state: State,
        report: Report,
        planned: Sequence[PlannedStop],
        reached: Mapping[Part, int],
    ) -> None:
        self._state, self._report, self._planned, self._reached = state, report, planned, reached
        self._case, self._route = state.timetable.case, state.timetable.routes[report.train]
        self._known, self._name = state.trains[report.train], self._route.train.label
        self._clock = state.timetable.calendar.clock
        self._told = state.now if report.time is None else report.time
        self.notices: list[Notice] = []

    def reset(self) -> Running:
        fresh = as_in_case(self._route)
        unheard = self._known.heard_of()._replace(assumed=()) == fresh
        return self._known if unheard else fresh

    def cancelled(self) -> Running:
        known, cancelled = self._known, self._report.type == "cancelled"
        if known.cancelled == cancelled:
            raise OldNews(f"train {self._name} is {'already' if cancelled else 'not'} cancelled")
        self._check_newest(known.decided, *(known.times.values() if cancelled else ()))
        self._check_running()
        if cancelled and known.step != OUTSIDE:
            self._note("track_freed", f"Train {self._name} was on the line; its track is now free.")
        return known.heard_of()._replace(cancelled=cancelled, decided=self._told, failure=None)

    def failed(self) -> Running:
        known, until = self._known, self._report.until
        if self._told is None:
            raise Refusal("bad_time", "the clock is not set yet, so the report needs a time")
        if known.cancelled:
            raise OldNews(f"train {self._name} is cancelled")
        if until is not None and until <= self._told:
            raise OldNews(f"{self._clock(until)} has passed")
        self._check_newest(*known.times.values())
        if known.step > last_arrival(self._route):
            raise OldNews(f"train {self._name} has left the line")
        last = known.failure
        if last and is_over(last, self._state.now) and until is None and self._told <= last.start:
            raise OldNews(f"that failure of train {self._name} is over")
        start = self._told if known.failure is None else min(known.failure.start, self._told)
        assumed = tuple(filter(None, (self._taken_back(mark, start) for mark in known.assumed)))
        return known.heard_of()._replace(failure=Failure(start, until), assumed=assumed)

    def _taken_back(self, mark: Mark, until: int) -> Mark | None:
        """Return how far a train that was assumed to get to a mark had got by some time."""
        times = self._state.timetable.times[self._report.train]
        first = max((part.first for part in self._reached if part.first <= mark.step), default=0)
        earlier = (
            Mark(step, mark.time - times[mark.step] + times[step])
            for step in range(mark.step, first - 1, -1)
        )
        return next((each for each in earlier if each.time <= until), None)

    def repaired(self) -> Running:
        """The failure is remembered until the train's next move, which it has put off."""
        failure = self._known.failure
        if failure is None or is_over(failure, self._state.now):
            raise OldNews(f"train {self._name} has not failed")
        self._check_newest(failure.start)
        return self._known._replace(failure=failure._replace(until=self._told))

    def late(self) -> Running:
        known, report = self._known, self._report
        delay = duration(report.given["delay"], "delay", -DAY)
        part = self._part()
        last, at = part.last // 2 * 2, self._step(part)
        if report.visit is None or "station" not in report.given:
            if report.time is not None and (delay, report.time) in known.estimates.values():
                return known  # sent again, though the train may be taken to have moved since
            step = max(at, self._reached.get(part, at), part.first if part.first else at) + 1
        else:
            step = min(2 * report.visit + 1, last)
        if known.cancelled:
            raise OldNews(f"train {self._name} is cancelled")
        if step <= at or not 0 <= step <= last:
            raise OldNews(f"train {self._name} is already past that point")
        earlier = known.estimates.get(step)
        self._check_newest(earlier and earlier.told)
        if report.visit is None:
            self._check_newest(known.times.get(at))
        if earlier and earlier.delay == delay and report.time in (None, earlier.told):
            return known
        assumed, due = known.assumed, self._state.timetable.times[report.train][step] + delay
        if any(step <= mark.step <= part.last and mark.time < due for mark in assumed):
            time = max(mark.time for mark in assumed if mark.step <= part.last)
            assumed = part.marked(assumed, step - 1 - part.first, time)  # it has not got that far
        estimates = {**known.estimates, step: Estimate(delay, self._told)}
        owed, presumed = part.others(known.owed), part.others(known.presumed)
        return known._replace(estimates=estimates, assumed=assumed, owed=owed, presumed=presumed)

    def moved(self) -> Running:
        known, report, route = self._known, self._report, self._route
        assert report.visit is not None
        assert report.time is not None
        visit, time = report.visit, report.time
        step = 2 * visit + (report.type == "departed")
        if step < route.on_link:
            if report.correction:
                raise Refusal("too_late", f"the case has train {self._name} past that point")
            raise OldNews(f"the case has train {self._name} past that point")
        same = step == known.step and known.times[step] == time
        if report.correction and not (same and report.track in (None, known.tracks.get(visit))):
            known = _before(known, step)
        tracks, guesses = self._tracks(known, step), known.guesses
        part = self._part()
        further = step > self._step(part, known)
        if further and visit not in tracks:
            station = self._case.line.ids[route.visits[visit].station]
            for stop in self._planned:
                if stop.station == station and stop.track is not None:
                    guesses = {**guesses, visit: stop.track}
        if known.times.get(step, time) != time:
            times = " and at ".join(map(self._clock, sorted((time, known.times[step]))))
            claim = f"Train {self._name} is reported to have {event_words(self._case, route, step)}"
            self._note("contradiction", f"{claim} at {times}. The later time counts.")
            time = max(time, known.times[step])
        if known.cancelled and (known.decided is None or time > known.decided):
            self._note(
                "reinstated", f"Train {self._name} was cancelled, but has moved, so it runs."
            )
            known = known._replace(cancelled=False)
        if further:
            mended = known.failure is not None and time > known.failure.start
            others = part.others(known.assumed)
            ahead = (mark for mark in known.assumed if mark.step > step and mark.time >= time)
            known = known._replace(
                failure=None if mended else known.failure,
                assumed=tuple(sorted({*others, *ahead})),
                owed=tuple(mark for mark in known.owed if not part.first <= mark.step <= step),
                presumed=part.others(known.presumed),
            )
        return known._replace(times={**known.times, step: time}, tracks=tracks, guesses=guesses)

    def _part(self) -> Part:
        """Return the part that is meant: by the station, else the first that is still running."""
        report = self._report
        parts = [*self._reached] or [Part(report.train, 0, last_arrival(self._route) + 1)]
        if report.visit is not None:
            step = 2 * report.visit + (report.type != "arrived")
            return next((part for part in parts if step <= part.last), parts[-1])
        steps = (max(self._step(part), self._reached.get(part, OUTSIDE)) for part in parts)
        return next((p for p, at in zip(parts, steps, strict=True) if at < p.last - 1), parts[-1])

    def _step(self, part: Part, known: Running | None = None) -> int:
        """Return the furthest step that is reported of a part."""
        times = (known or self._known).times
        return max((step for step in times if part.first <= step <= part.last), default=OUTSIDE)

    def _tracks(self, known: Running, step: int) -> Mapping[int, str]:
        """Of two tracks for one stay, the one reported for the later time counts."""
        visit, track, time = step // 2, self._report.track, self._report.time or 0
        other = known.tracks.get(visit)
        if track is None or track == other:
            return known.tracks
        if other is not None:
            then = max(known.times.get(2 * visit + event, time) for event in (0, 1))
            both = " and on track ".join(sorted((track, other)))
            track = max((time, track), (then, other))[1]
            message = f"Train {self._name} is reported on track {both}. Track {track} counts."
            self._note("contradiction", message)
        return {**known.tracks, visit: track}

    def _check_newest(self, *others: int | None) -> None:
        newest = max((time for time in others if time is not None), default=None)
        if self._report.time is not None and newest is not None and self._report.time < newest:
            raise OldNews(f"a report of {self._clock(newest)} is newer")

    def _check_running(self) -> None:
        if self._known.step >= last_arrival(self._route):
            raise OldNews(f"train {self._name} has already reached its last station")

    def _note(self, code: str, message: str) -> None:
        self.notices.append(Notice(code, message, (self._report.train,)))


def _before(running: Running, step: int) -> Running:
    """Forget a train's steps from this one on."""
    return running.heard_of()._replace(
        times={other: time for other, time in running.times.items() if other < step},
        tracks={visit: track for visit, track in running.tracks.items() if 2 * visit < step},
        guesses={visit: track for visit, track in running.guesses.items() if 2 * visit < step},
        assumed=(),
    )
