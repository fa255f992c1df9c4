"""The days of railML's operating periods."""

import datetime as dt
from functools import cached_property

from linectl.formats.common import cells, day_codes
from linectl.formats.editors.xml_tree import Element
from linectl.formats.inference.published import Days
from linectl.model import InputError
from linectl.model.errors import quoted


class OperatingPeriod:
    """A container of dates: by a mask of the timetable's days, or by weekdays and exceptions."""

    def __init__(self, element: Element, periods: dict[str, Element]) -> None:
        self._element = element
        if element.get("timetablePeriodRef"):
            self._period: Element | None = element.look_up("timetablePeriodRef", periods)
        else:
            self._period = next(iter(periods.values()), None)
        self._spans = [element, self._period] if self._period else [element]
        self._first = _date(self._spans[-1], "startDate") or _date(element, "startDate")
        self._mask = element.get("bitMask") if self._first else ""
        if self._mask.strip("01"):
            raise InputError(f"{element.place}: bitMask must hold only 0 and 1")
        self._rules = list(element.all("operatingDay"))
        self._special = list(element.all("specialService"))
        self._known: dict[object, bool] = {}

    def days(self, date: dt.date | None) -> Days:
        """Return its days. For a date, exceptions outrank the weekdays."""
        if date is not None:
            return Days(None, self)
        weekdays = {day for rule in self._rules for day in _weekdays(rule)}
        if self._first and not self._rules:
            start = self._first.weekday()
            weekdays = {(start + at) % 7 for at, bit in enumerate(self._mask) if bit == "1"}
        irregular = self._special or (self._mask and not self._rules)
        plain = not (self._rules or self._mask)
        return Days(None if plain else weekdays, self if irregular else None)

    def __contains__(self, date: object) -> bool:
        if date not in self._known:
            self._known[date] = isinstance(date, dt.date) and self._holds(date)
        return self._known[date]

    def _holds(self, date: dt.date) -> bool:
        if not all(_covers(span, date) for span in self._spans):
            return False
        if self._mask and self._first:
            at = (date - self._first).days
            return at >= 0 and self._mask[at : at + 1] == "1"
        for special in self._special[::-1]:
            if _covers(special, date):
                return special.get("type") == "include"
        if not self._rules:
            return not any(special.get("type") == "include" for special in self._special)
        return any(_covers(rule, date) and self._runs(rule, date) for rule in self._rules)

    @cached_property
    def _holidays(self) -> set[int]:
        days = self._period.all("holidays/holiday") if self._period else ()
        return {date.toordinal() for day in days if (date := _date(day, "holidayDate"))}

    def _runs(self, rule: Element, date: dt.date) -> bool:
        deviances = sorted(rule.all("operatingDayDeviance"), key=lambda d: d.number("ranking") or 0)
        for deviance in deviances:
            if date.toordinal() - (deviance.number("holidayOffset") or 0) in self._holidays:
                return date.weekday() in _weekdays(deviance)
        return date.weekday() in _weekdays(rule)


def _date(element: Element, key: str) -> dt.date | None:
    with element:
        return cells.date(element.get(key)[:10], key) if element.get(key) else None


def _covers(element: Element, date: dt.date) -> bool:
    if single := _date(element, "singleDate"):
        return date == single
    return (_date(element, "startDate") or date) <= date <= (_date(element, "endDate") or date)


def _weekdays(rule: Element) -> frozenset[int]:
    code = rule.need("operatingCode")
    if len(code) != 7 or code.strip("01"):
        raise InputError(
            f"{rule.place}: operatingCode must be seven of 0 and 1, not {quoted(code)}"
        )
    return day_codes.numbered(code) or frozenset()
