"""Random entry delays. A scenario depends only on the seed, its number and the trains' ids."""

import hashlib
import math
import re
from collections.abc import Sequence
from statistics import NormalDist
from typing import NamedTuple

from linectl.formats.common import cells, files, sheets
from linectl.model import Case, InputError, values
from linectl.model.errors import quoted, suggestion, within

DEFAULT_SHARE = 0.2
DEFAULT_DISTRIBUTION = "uniform:5m,15m"

_FORMS = {
    "uniform": "uniform:LEAST,MOST",
    "fixed": "fixed:DELAY",
    "exponential": "exponential:MEAN",
    "lognormal": "lognormal:MEDIAN,SIGMA",
    "sample": "sample:DELAY,DELAY,...",
    "file": "file:PATH",
}
_HEADING_ROWS = 20
_SECONDS = {"s", "sec", "secs", "seconds"}
_LONGEST = cells.DAY  # a longer draw is cut to this


class Distribution(NamedTuple):
    """Of a late train's delay in seconds. `kind` is uniform, exponential, lognormal or sample."""

    kind: str
    numbers: tuple[float, ...]

    def quantile(self, chance: float) -> int:
        numbers = self.numbers
        if self.kind == "uniform":
            delay = numbers[0] + int(chance * (numbers[1] - numbers[0] + 1))
        elif self.kind == "exponential":
            delay = -numbers[0] * math.log1p(-chance)
        elif self.kind == "lognormal":
            delay = numbers[0] * math.exp(numbers[1] * NormalDist().inv_cdf(chance))
        else:
            delay = numbers[int(chance * len(numbers))]
        return round(min(delay, _LONGEST))


def read_distribution(typed: str) -> Distribution:
    """Read text such as uniform:5m,15m. A delay without a unit is in minutes."""
    kind, _, rest = values.text(typed, "the distribution").partition(":")
    kind, words = cells.fold(kind), [word.strip() for word in rest.split(",")]
    with within(f"distribution {quoted(typed)}"):
        if kind not in _FORMS:
            raise InputError(
                f"write one of {'; '.join(_FORMS.values())}.{suggestion(kind, _FORMS)}"
            )
        if kind == "file" and rest:
            return Distribution("sample", _observed(rest))
        if not all(words) or (kind != "sample" and len(words) != _FORMS[kind].count(",") + 1):
            raise InputError(f"write {_FORMS[kind]}")
        if kind == "lognormal":
            sigma = values.number(cells.number(words[1], "SIGMA"), "SIGMA", 0, 10)
            return Distribution(kind, (_delay(words[0]), sigma))
        delays = tuple(map(_delay, words))
        if kind == "uniform" and delays[0] > delays[1]:
            raise InputError("the least delay must come first")
        return Distribution("sample" if kind == "fixed" else kind, delays)


def read_share(typed: float | str) -> float:
    """Read 0.2 or "20%"."""
    if isinstance(typed, str):
        percent = typed.strip().endswith("%")
        typed = cells.number(typed.strip().removesuffix("%"), "the share") / (100 if percent else 1)
    share = values.number(typed, "the share of late trains")
    if share > 1:
        raise InputError("the share of late trains must be from 0 to 1, or such as 20%")
    return float(share)


def _delay(typed: str, unit: int = 60) -> int:
    return values.whole(cells.duration(typed, "a delay", unit), "a delay in seconds", 0, _LONGEST)


def _observed(path: str) -> tuple[float, ...]:
    """Read the column of a CSV file that is headed delay, or its only column."""
    sheet = sheets.parse_csv(files.read_bytes(path), path, ("delay",))
    rows = [(number, list(map(cells.text, row))) for number, row in sheet.rows]
    column, width, unit = 0, 1, 60
    for at, (_, row) in enumerate(rows[:_HEADING_ROWS]):
        headings = [re.findall("[a-z]+", cells.fold(cell)) for cell in row]
        named = [index for index, words in enumerate(headings) if words[:1] == ["delay"]]
        if len(named) == 1 and not any(map(str.isdigit, row[named[0]])):
            column, width, rows = named[0], len(row), rows[at + 1 :]
            unit = 60 if _SECONDS.isdisjoint(headings[column]) else 1
            break
    delays = []
    for number, row in rows:
        with within(f"row {number}"):
            if any(row[width:]):
                raise InputError('it has too many cells. Head the column of delays "delay"')
            if any(row[column : column + 1]):
                delays.append(_delay(row[column], unit))
    if not delays:
        raise InputError("the file holds no delay")
    return tuple(sorted(delays))


class Scenarios:
    """In each scenario, `share` of the trains that have not entered the line come late."""

    def __init__(self, case: Case, seed: int, share: float | str, distribution: str) -> None:
        self.seed = values.whole(seed, "the seed", 0, 2**63 - 1)
        self.share, self.distribution = read_share(share), read_distribution(distribution)
        self._trains = _outside(case)
        if not self._trains:
            raise InputError("no train has yet to enter the line, so none can enter late")

    def delays(self, number: int, case: Case) -> dict[str, int]:
        """Return a scenario's delays. A variant of the case gets the same ones, train by train."""
        count = int(round(self.share * len(self._trains), 9) + self._chance(number, "count"))
        late = set(sorted(self._trains, key=lambda id: self._chance(number, "who", id))[:count])
        own = set(self._trains)
        return {
            id: self.distribution.quantile(self._chance(number, "delay", id))
            for id in _outside(case)
            if id in late or (id not in own and self._chance(number, "who", id) < self.share)
        }

    def _chance(self, number: int, what: str, train: str = "") -> float:
        """Return a number strictly between 0 and 1, the same on every machine and version."""
        digest = hashlib.sha256(f"{self.seed}/{number}/{what}/{train}".encode()).digest()
        return (int.from_bytes(digest[:6], "big") + 0.5) / 2**48


def with_delays(case: Case, delays: dict[str, int]) -> Case:
    """Add entry delays to those that the case has."""
    trains = [t.replace(delay=t.delay + delays[t.id]) if t.id in delays else t for t in case.trains]
    return case.replace(trains=trains)


def _outside(case: Case) -> Sequence[str]:
    return [route.train.id for route in case.routes if route.train.position is None]
