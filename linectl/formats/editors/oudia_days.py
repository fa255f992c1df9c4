"""When OuDia's trains run: by their timetable's name, and by their remarks (Bikou)."""

import datetime as dt
import re
import unicodedata
from collections import defaultdict

from attrs import frozen

from linectl.formats.common import day_codes
from linectl.formats.common.cells import Names
from linectl.formats.common.day_codes import DAILY
from linectl.formats.common.imported import Options
from linectl.formats.common.notices import listed, warn
from linectl.formats.editors.drafts import Draft, start_of
from linectl.formats.editors.oudia_text import Node
from linectl.formats.inference.days import chosen
from linectl.formats.inference.published import Days
from linectl.model import InputError
from linectl.model.errors import quoted

_DATE = re.compile(r"([~〜↓-]|[・、,]|)(?:(\d\d?)[月/])?(\d\d?)日?", re.ASCII)
_DATED = re.compile(r"(\d\d?[月/][\d月日/~〜↓・、,-]{1,200})(?:は|のみ)?(運転|運休)", re.ASCII)


@frozen
class _Dates:
    """The days of any year on which a train runs, or does not."""

    spans: list[tuple[tuple[int, int], tuple[int, int]]]  # from and to a month and a day
    runs: bool

    def __contains__(self, date: object) -> bool:
        day = (date.month, date.day) if isinstance(date, dt.date) else (0, 0)
        inside = (a <= day <= b if a <= b else not b < day < a for a, b in self.spans)
        return any(inside) == self.runs


def timetable_of(line: Node, options: Options) -> tuple[Node, Options]:
    """Return the timetable that --day names, or else the first that is for the day."""
    every = list(line.all("Dia"))
    filled = [dia for dia in every if any(group.children for group in dia.children)]
    if not filled:
        raise InputError("it yields no trains: it has a line, but no timetable (Dia) with trains")
    titles = {dia.get("DiaName"): dia for dia in filled[::-1]}
    others = listed(quoted(dia.get("DiaName")) for dia in filled)
    if options.day and (title := Names(titles).get(options.day)) is not None:
        return titles[title], options._replace(day=None)
    try:
        weekday = chosen(options)[1]
    except InputError as error:
        raise InputError(f"{error}. --day also takes a timetable's name: {others}") from None
    days = [day_codes.parse(dia.get("DiaName")) for dia in filled]
    pairs = [(dia, own) for dia, own in zip(filled, days, strict=True) if not _is_ruler(dia)]
    pairs = pairs or list(zip(filled, days, strict=True))
    fitting = [dia for dia, own in pairs if own and weekday in own]
    fitting += [dia for dia, own in pairs if not own or weekday is None]
    if not fitting:
        raise InputError(f"no timetable is for that day. Give --day one of their names: {others}")
    if filled[1:]:
        title = quoted(fitting[0].get("DiaName"))
        warn(f"read the timetable {title}. --day takes the name of any: {others}")
    return fitting[0], options


def _is_ruler(timetable: Node) -> bool:
    """Whether a timetable only holds the standard running times, by which trains are drawn."""
    return "基準運転時分" in timetable.get("DiaName")


def days_of(train: Node, timetable: Node) -> Days:
    weekdays, remark = day_codes.parse(timetable.get("DiaName")) or DAILY, train.get("Bikou")
    own = day_codes.parse(remark)
    return Days(weekdays if own is None else weekdays & own, _dates(remark))


def _dates(remark: str) -> _Dates | None:
    """Read a remark such as 8月15~17日運転 (it runs on 15 to 17 August)."""
    dated = _DATED.fullmatch(unicodedata.normalize("NFKC", remark))
    if not dated:
        return None
    dates, month = _Dates([], dated[2] == "運転"), 0
    for joint, stated, day in _DATE.findall(dated[1]):
        month = int(stated or month)
        first = dates.spans.pop()[0] if joint and joint in "~〜↓-" else (month, int(day))
        dates.spans.append((first, (month, int(day))))
    return dates


def drop_variants(trains: dict[Node, Draft]) -> None:
    """Tell the remarks on days that cannot be read, and take out the trains that they mark as
    other timings: those on the line together with an unmarked train of their number."""
    plain, marked = defaultdict(list), []
    for train, draft in trains.items():
        remark = train.get("Bikou")
        unread = day_codes.parse(remark) is None and draft.days.dates is None
        if unread and re.search("運休|運転|変更|日", remark):
            marked.append(train)
        else:
            plain[draft.number].append(draft)
    variants, kept = list[str](), list[str]()
    for train in marked:
        draft = trains[train]
        others = plain[draft.number] if draft.number else []
        if is_variant := any(_overlap(draft, other) for other in others):
            del trains[train]
        words = f"{draft.number or draft.place} ({quoted(train.get('Bikou'))})"
        (variants if is_variant else kept).append(words)
    if variants:
        warn(f"left out as other timings of a train, for some days only: {listed(variants)}")
    if kept:
        warn(f"taken to run on every day, whatever their remarks say: {listed(kept)}")


def _overlap(one: Draft, other: Draft) -> bool:
    first, last = ([start_of(draft.calls[end]) for draft in (one, other)] for end in (0, -1))
    return max(first) < min(last)
