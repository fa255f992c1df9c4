"""The times in reports. One without a date is read as the nearest that makes sense."""

import datetime as dt
import re
from typing import NamedTuple

from linectl.formats.common import cells
from linectl.live.calendar import DAY, HOUR, Calendar
from linectl.live.codes import Refusal
from linectl.live.facts.timetable import Timetable
from linectl.model import InputError, values
from linectl.model.errors import quoted

_NEAR_MIDNIGHT = 3 * HOUR
_TO_THE_SECOND = re.compile(r"(\d{1,4}:[0-5]\d):([0-5]\d)", re.ASCII)
_DATED = re.compile(r"\d{4}-?(\d\d|W\d\d)-?\d\d?[Tt ]\d", re.ASCII)


class Typed(NamedTuple):
    """A time as it was given: `seconds` on any day, or with `exact` since the first."""

    seconds: int
    exact: bool = False
    on_wall: bool = False  # a time of day; else it counts from the start of a day's timetable


class Times:
    """Reads times against the clock, or against the timetable while the clock is not set."""

    def __init__(self, timetable: Timetable, now: int | None) -> None:
        self._timetable, self._calendar, self._now = timetable, timetable.calendar, now

    def typed(self, value: object, key: str) -> Typed:
        if isinstance(value, str) and _DATED.match(value.strip()):
            value = _iso(value, key)
        if isinstance(value, dt.datetime):
            return _of_moment(self._calendar, value, key)
        if isinstance(value, str | dt.time):
            seconds = _clock(value, key) if isinstance(value, str) else cells.time(value, key)
            return Typed(seconds, not 0 <= seconds < 2 * DAY, seconds < DAY)
        seconds = values.whole(value, key)
        return Typed(seconds, not 0 <= seconds < 2 * DAY)

    def nearest(self, time: Typed, due: int | None = None) -> int:
        """Return the reading nearest to the clock and to when the thing is `due`."""
        near = self._reference(time) if due is None or self._now is not None else due
        return min(self._readings(time, near), key=lambda each: self.distance(each, due, near))

    def distance(self, time: int, due: int | None, near: int) -> float:
        """Return how far a time is from when it is due and from the clock, which breaks a tie."""
        return 1.01 * abs(time - near) + (0 if due is None else abs(time - due))

    def latest(self, time: Typed) -> int:
        """Return the last reading that is not ahead of the clock, if there is one."""
        near = self._reference(time)
        return max((t for t in self._readings(time, near) if t <= near), default=self.nearest(time))

    def ahead(self, time: Typed, since: int | None = None) -> int:
        """Return the end of something: a time that is still to come, unless it has just passed."""
        near = self._reference(time) if since is None else since
        readings = self._readings(time, near)
        if not time.on_wall:
            return min(readings, key=lambda each: abs(each - near))
        return min((t for t in readings if t > near - _NEAR_MIDNIGHT), default=readings[-1])

    def period(
        self, start: Typed | None, until: Typed | None, told: int | None
    ) -> tuple[int | None, int | None]:
        """Return a period's ends. One that would be long over is that of the next day."""
        near = self._now if told is None else told
        if start is None:
            return None, until and self._end(until, near)
        near = self._reference(start) if near is None else near
        periods = [(t, until and self._end(until, t)) for t in self._readings(start, near)]
        if until is None:
            today = self._calendar.start(near // DAY)
            earliest = (
                min(today, near - _NEAR_MIDNIGHT) if near % DAY < 18 * HOUR else near - 18 * HOUR
            )
            return next((each for each in periods if each[0] >= earliest), periods[-1])
        if not start.on_wall or start.exact:
            return min(periods, key=lambda p: max(p[0] - near, near - (p[1] or 0), 0))
        return next((each for each in periods if (each[1] or 0) > near - HOUR), periods[-1])

    def _end(self, until: Typed, start: int | None) -> int:
        """From 22:00 until 05:00 is one night. From 09:00 until 08:00 is a mistake."""
        if start is None:
            return self.nearest(until)
        readings = self._readings(until, start)
        later = min((time for time in readings if time > start), default=readings[-1])
        if later - start <= DAY // 2 or later == readings[0] or later // DAY == start // DAY:
            return later
        return max((time for time in readings if time <= start), default=later)

    def _reference(self, time: Typed) -> int:
        """Without a clock, take a time as it stands unless only a later day has trains then."""
        if self._now is not None:
            return self._now
        first, last = self._timetable.span
        later = time.seconds + max((first - DAY // 2 - time.seconds) // DAY + 1, 0) * DAY
        return later if later <= last + _NEAR_MIDNIGHT or later >= 2 * DAY else time.seconds

    def _readings(self, time: Typed, near: int) -> list[int]:
        """Return what a time may mean on the days around `near`, in order."""
        if time.exact:
            return [time.seconds]
        calendar, today = self._calendar, max(near // DAY, 0)
        days = range(max(today - 2, 0), today + 2)
        if not time.on_wall:
            return [calendar.start(day) + time.seconds for day in days]
        eve = [t for t in calendar.on_wall(-1, time.seconds) if near - t <= _NEAR_MIDNIGHT]
        return [*eve, *(t for day in days for t in calendar.on_wall(day, time.seconds))]


def _iso(text: str, key: str) -> dt.datetime:
    try:
        return dt.datetime.fromisoformat(text.strip().upper())
    except ValueError:
        example = "2024-12-11T08:05:30+01:00"
        raise InputError(f"{key} must be a time such as {example}, not {quoted(text)}") from None


def _of_moment(calendar: Calendar, moment: dt.datetime, key: str) -> Typed:
    if not 1000 < moment.year < 9900:
        raise Refusal("bad_time", f"{key} is in the year {moment.year}")
    if calendar.date is None:
        return Typed(cells.time(calendar.local(moment).time(), key), on_wall=True)
    return Typed(values.whole(calendar.seconds(moment), f"{key}, in seconds of the case,"), True)


def _clock(typed: str, key: str) -> int:
    """Add the seconds here: `time_of` remembers each text, and a feed has a new one each second."""
    if to_the_second := _TO_THE_SECOND.fullmatch(typed):
        return values.whole(values.time_of(to_the_second[1], key) + int(to_the_second[2]), key)
    return values.time_of(typed, key)
