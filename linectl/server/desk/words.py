"""An update's changes, in minutes and trains."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from linectl.formats.common.notices import counted
from linectl.live.dispatcher import Dispatcher
from linectl.schedule.account.runs import Account
from linectl.views.page.orders import minutes
from linectl.views.text import printable

Change = Mapping[str, Any]  # as in a linectl-update/1

_MOST_LINES = 12


class Words:
    """Calls trains and stations as the graph does."""

    def __init__(self, account: Account, dispatcher: Dispatcher) -> None:
        self._names = account.names
        self._labels = {train.id: train.label for train in dispatcher.timetable.trains}
        self._whole = set(self._labels)
        self._labels |= account.labels

    def train(self, id: str) -> str:
        return printable(self._labels.get(id, id))

    def summary(self, changes: Sequence[Change]) -> str:
        """Return who gains and who loses, in one line."""
        ends = [change["seconds"] for change in changes if change["kind"] == "time"]
        parts = []
        for word, sign in ("later", 1), ("sooner", -1):
            if moved := [seconds for seconds in ends if seconds * sign > 0]:
                who, total = counted(len(moved), "train"), minutes(sum(moved))
                one = len(moved) == 1
                parts.append(f"{who} end{'s' * one} {word}, by {total}{' in all' * (not one)}.")
        kinds = Counter(map(self._kind, changes))
        for count, noun, verb, rest in (
            (kinds["removed"] + kinds["cancelled"], "train", "leave", " the plan"),
            (kinds["added"], "train", "join", " the plan"),
            (kinds["split"], "train", "run", " in two parts"),
            (kinds["meet"], "meet", "change", ""),
            (kinds["overtake"], "overtake", "change", ""),
        ):
            parts += [f"{counted(count, noun)} {verb}{'s' * (count == 1)}{rest}."] * (count > 0)
        return " ".join(parts if any(ends) else [*parts, "No train ends later or sooner."])

    def lines(self, changes: Sequence[Change]) -> list[str]:
        """Return the changes that matter most first: trains, then meets, times and tracks."""
        rank = {"meet": 1, "overtake": 1, "time": 2, "track": 3}
        told = (change for change in changes if self._kind(change) not in ("split", "joined"))
        ordered = sorted(told, key=lambda c: (rank.get(c["kind"], 0), -abs(c.get("seconds", 0))))
        lines = [printable(line) for change in ordered for line in self._line(change)]
        rest = len(lines) - _MOST_LINES
        return lines[:_MOST_LINES] + [f"and {rest} more"] * (rest > 0)

    def _kind(self, change: Change) -> str:
        """The later part of a train that turns short is no new train."""
        kind: str = change["kind"]
        train = change["trains"][0]
        is_part = train not in self._whole and train.rpartition("/")[0] in self._whole
        return {"added": "split", "removed": "joined"}.get(kind, kind) if is_part else kind

    def _line(self, change: Change) -> Iterator[str]:
        kind, (one, *others) = change["kind"], map(self.train, change["trains"])
        place, was = (self._names.get(change.get(key, "")) for key in ("station", "was"))
        if kind in ("meet", "overtake"):
            verb = f"{'now' if place else 'no longer'} {kind}s"
            yield f"{one} {verb} {others[0]} at {place or was}" + f", not at {was}" * bool(
                place and was
            )
        elif kind == "time" and (seconds := change["seconds"]):
            yield f"{one} ends {minutes(seconds)} {'later' if seconds > 0 else 'sooner'}"
        elif kind == "time":
            yield f"{one} has new times from {place}, and ends as before"
        elif kind == "track":
            yield f"{one} takes another track at {place}"
        else:
            what = {"added": "joins the plan", "cancelled": "is cancelled by the plan"}
            yield f"{one} {what.get(kind, 'leaves the plan')}"
