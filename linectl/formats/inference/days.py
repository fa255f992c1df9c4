"""Which trains run on the day that `--date` or `--day` names."""

import datetime as dt
from collections.abc import Sequence

from linectl.formats.common import cells
from linectl.formats.common.imported import Options
from linectl.formats.common.notices import counted, listed, warn
from linectl.formats.inference.published import Days, Timetable
from linectl.model import InputError, Train
from linectl.model.errors import quoted

WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")


def chosen(options: Options) -> tuple[dt.date | None, int | None]:
    """Return the date and the weekday (Monday is 0), as far as the options give them."""
    date = None if options.date is None else cells.date(options.date, "the date")
    if options.day is None:
        return date, None if date is None else date.weekday()
    typed = cells.fold(str(options.day)).rstrip(".").replace("days", "day")
    found = [at for at, name in enumerate(WEEKDAYS) if name.lower().startswith(typed)]
    if len(found) != 1:
        raise InputError(
            f"the day must be a weekday such as Monday or sat, not {quoted(options.day)}. "
            "Give a date with --date"
        )
    if date and date.weekday() != found[0]:
        raise InputError(f"{date} is a {WEEKDAYS[date.weekday()]}, not a {WEEKDAYS[found[0]]}")
    return date, found[0]


def today(days: Sequence[Days], options: Options) -> list[bool]:
    """Return which of these run on the day."""
    date, weekday = _day(days, options)
    return [_runs(own, date, weekday) for own in days]


def _day(days: Sequence[Days], options: Options) -> tuple[dt.date | None, int]:
    """With no day given, it is the first weekday with the most trains."""
    date, weekday = chosen(options)
    if weekday is None:
        weekday = max(range(7), key=lambda day: sum(_runs(own, None, day) for own in days))
    return date, weekday


def running(timetable: Timetable, options: Options) -> list[Train]:
    """Return the day's trains, and tell of the others."""
    days = [timetable.days.get(train.id, Days()) for train in timetable.trains]
    date, weekday = _day(days, options)
    advice = "" if date or options.day else ". Choose another day with --day or --date"
    trains, idle = list[Train](), list[str]()
    for train, own in zip(timetable.trains, days, strict=True):
        if _runs(own, date, weekday):
            trains.append(train)
        else:
            idle.append(train.id)
    day = f"{WEEKDAYS[weekday]} {date or ''}".strip()
    if idle and not trains:
        raise InputError(f"it yields no trains: none runs on {day}")
    if idle:
        warn(f"left out {counted(len(idle), 'train')} not running on {day}: {listed(idle)}{advice}")
    if date is None and any(own.dates is not None for own in days):
        warn("some trains run only on certain dates, and all are taken. Choose one with --date")
    return trains


def runs_on(timetable: Timetable, options: Options, later: int) -> list[Train]:
    """Return the trains that run so many days after the chosen one."""
    days = [timetable.days.get(train.id, Days()) for train in timetable.trains]
    date, weekday = _day(days, options)
    try:
        other = date and date + dt.timedelta(later), (weekday + later) % 7
    except OverflowError:
        return []
    return [t for t, own in zip(timetable.trains, days, strict=True) if _runs(own, *other)]


def _runs(days: Days, date: dt.date | None, weekday: int) -> bool:
    if date is not None and days.dates is not None and date not in days.dates:
        return False
    return days.weekdays is None or weekday in days.weekdays
