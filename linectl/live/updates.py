"""The answer to a report, and its linectl-update/1 form."""

from functools import cached_property
from typing import Any

import attrs
from attrs import field, frozen

from linectl.formats.native import plan_json
from linectl.live.announcing.changes import Change
from linectl.live.announcing.next_moves import Move, next_moves
from linectl.live.calendar import Calendar
from linectl.live.codes import Notice
from linectl.live.picture.traffic import Whereabouts
from linectl.model import Plan

FORMAT = "linectl-update/1"


@frozen(kw_only=True, slots=False)
class Update:
    """The answer to a report. If it told nothing new, `applied` is false and the plan stands.

    `notices` are the `notes` with their codes. `price` is how much more the plan costs than the one
    before it. `action` is the number by which what was decided can be undone.
    """

    plan: Plan
    now: int | None
    applied: bool
    changes: tuple[Change, ...] = ()
    notes: tuple[str, ...] = ()
    notices: tuple[Notice, ...] = field(default=(), repr=False)
    positions: tuple[Whereabouts, ...] = field(default=(), repr=False)
    price: float | None = None
    action: int | None = None

    @cached_property
    def moves(self) -> tuple[Move, ...]:
        """The next few moves at each station, in line order and then by time."""
        if self.plan.case is None:
            return ()
        on_links = {each.train for each in self.positions if each.event == "departed"}
        routes = (route for route in self.plan.case.routes if not route.on_link)
        return next_moves(self.plan, expected=on_links & {route.train.id for route in routes})


def document(update: Update, calendar: Calendar, brief: bool = False) -> dict[str, Any]:
    """Return an update's keys as JSON data. `brief` leaves out the plan's trains."""
    plan = plan_json.to_document(update.plan.replace(trains=()) if brief else update.plan)
    if brief:
        del plan["trains"]
    moment = None if update.now is None else calendar.moment(update.now)
    return {
        "now": update.now,
        **({} if moment is None else {"time": calendar.written(moment)}),
        "changes": [_keys(attrs.asdict(change)) for change in update.changes],
        "notes": list(update.notes),
        "notices": [_keys(attrs.asdict(notice)) for notice in update.notices],
        "moves": [_keys(move._asdict()) for move in update.moves],
        "positions": [_keys(position._asdict()) for position in update.positions],
        **_keys({"price": update.price, "action": update.action}),
        "plan": plan,
    }


def _keys(values: dict[str, Any]) -> dict[str, Any]:
    return {k: list(v) if isinstance(v, tuple) else v for k, v in values.items() if v is not None}
