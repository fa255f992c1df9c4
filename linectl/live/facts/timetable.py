"""All the trains that the loop knows, on their whole routes, and the names that they go by."""

import re
from functools import cached_property

from linectl.formats.common import cells
from linectl.live.calendar import Calendar
from linectl.model import Case
from linectl.schedule.disturbance.delays import timetabled

_DAY_MARK = re.compile(r"@(\d{4}-\d\d-\d\d|day\d+)\Z", re.ASCII)


class Timetable:
    """`case` has no closures, slow orders or pins: reports change those, so the state has them."""

    def __init__(self, case: Case) -> None:
        self.case = case
        self.calendar = Calendar(case.date, case.timezone)
        self.routes = {route.train.id: route for route in case.routes}
        self.times = {  # by train and step
            name: [time for pair in timetabled(route)[len(route.history) :] for time in pair]
            for name, route in self.routes.items()
        }

    @cached_property
    def span(self) -> tuple[int, int]:
        """When the first train is due to start, and the last to end."""
        return min(t[0] for t in self.times.values()), max(t[-1] for t in self.times.values())

    @cached_property
    def stations(self) -> cells.Names:
        named = [(station.name, station.id) for station in self.case.stations if station.name]
        return cells.Names(self.case.line.ids, named)

    def called(self, typed: str) -> list[str]:
        """Return the trains with this id, else with this name or alias: one for each day's run."""
        for kind, word in enumerate((typed, cells.fold(typed), cells.whole_id(typed))):
            for names in self._names[bool(kind)]:
                if word in names:
                    return names[word]
        return []

    def day_mark(self, day: int) -> str:
        """Return what the ids of a later day's trains end with."""
        moment = self.calendar.moment(self.calendar.on_wall(day, 43_200)[0])
        return f"@{moment.date()}" if moment else f"@day{day}"

    def train_words(self, train: str) -> str:
        return self.routes[train].train.label

    @cached_property
    def _names(self) -> list[list[dict[str, list[str]]]]:
        """As written and folded: the trains by id, and by their other names."""
        found: list[list[dict[str, list[str]]]] = [[{}, {}], [{}, {}]]
        for train in self.case.trains:
            ids = train.id, _DAY_MARK.sub("", train.id)
            for rank, words in enumerate((ids, (train.label, *train.aliases))):
                for word in set(words):
                    found[0][rank].setdefault(word, []).append(train.id)
                for word in set(map(cells.fold, words)):
                    found[1][rank].setdefault(word, []).append(train.id)
        return found


def station_words(case: Case, station: int) -> str:
    return case.stations[station].name or case.line.ids[station]


def link_words(case: Case, link: int) -> str:
    return f"{station_words(case, link)}–{station_words(case, link + 1)}"


def length_words(seconds: int) -> str:
    """Write a length of time, such as "12 min 5 s"."""
    minutes, rest = divmod(abs(seconds), 60)
    return " ".join([f"{minutes} min"] * bool(minutes) + [f"{rest} s"] * bool(rest or not minutes))
