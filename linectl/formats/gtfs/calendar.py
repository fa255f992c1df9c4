"""Which services run on a day, from calendar.txt and calendar_dates.txt."""

import datetime as dt
from functools import lru_cache
from zoneinfo import ZoneInfo

from linectl.formats.common import cells
from linectl.formats.gtfs.feed import Feed
from linectl.model import InputError
from linectl.model.errors import quoted, within

_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_DAYS_BACK = 2  # a trip's times may pass 48:00
_MOST_DAYS = 800  # that are looked at for a usual weekday

_date = lru_cache(maxsize=4096)(cells.date)


class Calendar:
    """The services of one day, and of the days around it whose trips may meet its own."""

    def __init__(self, feed: Feed, day: dt.date | None) -> None:
        if not feed.has("calendar.txt") and not feed.has("calendar_dates.txt"):
            raise InputError("the feed has neither calendar.txt nor calendar_dates.txt")
        back = range(-1, _DAYS_BACK + 1) if day and 1 < day.year < 9999 else ()
        self._running = {day - dt.timedelta(days): set[str]() for days in back if day}
        self._dates: set[dt.date] = set()
        self._periods: list[tuple[str, dt.date, dt.date, list[str]]] = []  # these two if no day
        self._changes: dict[dt.date, dict[str, bool]] = {}
        if feed.has("calendar.txt"):
            self._weeks(feed)
        if feed.has("calendar_dates.txt"):
            self._exceptions(feed)
        self.days: dict[str, list[dt.date]] = {}  # by service
        for date, services in self._running.items():
            for service in services:
                self.days.setdefault(service, []).append(date)

    def _weeks(self, feed: Feed) -> None:
        columns = ("service_id", "start_date", "end_date", *_WEEKDAYS)
        for line, (service, start, end, *week) in feed.rows("calendar.txt", columns):
            with within(f"calendar.txt, line {line}"):
                first, last = _date(start, "start_date"), _date(end, "end_date")
                week = list(map(cells.whole_id, week))
                if not set(week) <= {"0", "1", ""}:
                    raise InputError("each weekday must be 0 or 1")
            self._dates |= {first, last}
            if not self._running:
                self._periods.append((service, first, last, week))
            for date, services in self._running.items():
                if first <= date <= last and week[date.weekday()] == "1":
                    services.add(service)

    def _exceptions(self, feed: Feed) -> None:
        columns = ("service_id", "date", "exception_type")
        for line, (service, text, kind) in feed.rows("calendar_dates.txt", columns):
            with within(f"calendar_dates.txt, line {line}"):
                date = _date(text, "date")
                if kind not in ("1", "2"):
                    raise InputError(f"exception_type must be 1 or 2, not {quoted(kind)}")
            if kind == "1":
                self._dates.add(date)
            if not self._running:
                self._changes.setdefault(date, {})[service] = kind == "1"
            elif date in self._running:
                (self._running[date].add if kind == "1" else self._running[date].discard)(service)

    def usual(self, weekday: int) -> dt.date:
        """Return the first such weekday with the set of services that most of them have."""
        first, last = min(self._dates, default=dt.date.max), max(self._dates, default=dt.date.min)
        skip = (weekday - first.weekday()) % 7
        dates: dict[frozenset[str], list[dt.date]] = {}
        for days in range(skip, min((last - first).days + 1, _MOST_DAYS), 7):
            date = first + dt.timedelta(days)
            runs = {
                s: True
                for s, a, b, week in self._periods
                if a <= date <= b and week[weekday] == "1"
            }
            runs |= self._changes.get(date, {})
            if services := frozenset(service for service, yes in runs.items() if yes):
                dates.setdefault(services, []).append(date)
        if not dates:
            raise InputError(
                f"it yields no trains on a {_WEEKDAYS[weekday].title()}. {self.covers()}"
            )
        return dates[max(dates, key=lambda services: (len(dates[services]), len(services)))][0]

    def offsets(self, day: dt.date, zone: dt.tzinfo) -> dict[dt.date, int]:
        """Return when each day starts, in seconds from the start of the chosen one."""
        return {other: day_start(other, zone) - day_start(day, zone) for other in self._running}

    def covers(self) -> str:
        if not self._dates:
            return "The feed's calendars hold no dates"
        return f"The feed covers {min(self._dates)} to {max(self._dates)}"


def time_zone(feed: Feed) -> ZoneInfo:
    for line, (name,) in feed.rows("agency.txt", ("agency_timezone",)):
        try:
            return ZoneInfo(name)
        except (KeyError, ValueError, OSError):
            raise InputError(f"agency.txt, line {line}: unknown time zone {quoted(name)}") from None
    raise InputError("agency.txt names no agency, and so no time zone")


def day_start(day: dt.date, zone: dt.tzinfo) -> int:
    """Return the Unix time that a service day counts from: twelve hours before its noon."""
    return int(dt.datetime.combine(day, dt.time(12), zone).timestamp()) - 43_200
