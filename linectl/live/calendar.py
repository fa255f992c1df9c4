"""The loop's seconds, and the dates and wall clocks that they stand for.

Seconds are elapsed time since the start of the case's day. As in GTFS, a day starts twelve hours
before its noon, which is midnight unless the clocks change that night.
"""

import datetime as dt
import re
from zoneinfo import ZoneInfo

from linectl.model import InputError, clock
from linectl.model.limits import MAX_SECONDS

HOUR = 3600
DAY = 24 * HOUR

_LATER_DAY = re.compile(r"\b(?:2[4-9]|[3-9]\d|\d{3,7}):[0-5]\d:[0-5]\d\b", re.ASCII)


class Calendar:
    """Without a date, each day has 24 hours. Without a time zone, UTC stands in for it."""

    def __init__(self, date: str | None = None, timezone: str | None = None) -> None:
        self.date = None if date is None else dt.date.fromisoformat(date)
        if self.date and not 1800 <= self.date.year <= 9000:
            raise InputError(f"the date {date} is too far from the present")
        self._zone = None if timezone is None else ZoneInfo(timezone)
        self._origin = 0
        self._origin = self.start(0)  # in Unix time

    def start(self, day: int) -> int:
        """Return the time from which the timetable of a later day counts."""
        return self.on_wall(day, DAY // 2)[0] - DAY // 2

    def on_wall(self, day: int, time_of_day: int) -> list[int]:
        """Return when the wall clock shows this time on that day: twice, if it is put back."""
        if self.date is None:
            return [day * DAY + time_of_day]
        midnight = dt.datetime.combine(self.date, dt.time(), self._zone or dt.UTC)
        wall = midnight + dt.timedelta(day, time_of_day)
        return sorted({int(wall.replace(fold=fold).timestamp()) - self._origin for fold in (0, 1)})

    def moment(self, seconds: int) -> dt.datetime | None:
        """Return a time as a date and a local time, if the case has a date."""
        if self.date is None:
            return None
        epoch = dt.datetime.fromtimestamp(0, dt.UTC)
        return (epoch + dt.timedelta(0, self._origin + seconds)).astimezone(self._zone or dt.UTC)

    def seconds(self, moment: dt.datetime) -> int:
        """Return the time of a moment. The case must have a date."""
        assert self.date is not None
        return round(self.local(moment).timestamp()) - self._origin

    def local(self, moment: dt.datetime) -> dt.datetime:
        """Return a moment in the case's time zone. If either has none, it is taken as written."""
        if moment.tzinfo is None or self._zone is None:
            return moment.replace(tzinfo=self._zone or dt.UTC)
        return moment.astimezone(self._zone)

    def clock(self, seconds: int) -> str:
        """Write a time as the wall clock shows it."""
        moment = self.moment(seconds)
        return clock(seconds % DAY) if moment is None else f"{moment:%H:%M:%S}"

    def written(self, moment: dt.datetime) -> str:
        """Write a moment in ISO 8601, with an offset only if the case has a time zone."""
        return (moment if self._zone else moment.replace(tzinfo=None)).isoformat()

    def reworded(self, text: object) -> str:
        """Return one of the model's sentences, whose hours count on past 24, with wall times."""
        return _LATER_DAY.sub(lambda found: self.clock(_seconds(found[0])), str(text))


def _seconds(text: str) -> int:
    hours, minutes, seconds = map(int, text.split(":"))
    return min(hours * HOUR + minutes * 60 + seconds, MAX_SECONDS)
