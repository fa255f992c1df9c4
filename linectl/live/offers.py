"""Other ways to run the line, each with the report that adopts it."""

import time
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from attrs import field, frozen

from linectl.formats.common.json_text import fields, mapping
from linectl.formats.native import plan_json
from linectl.formats.native.records import to_json
from linectl.live.announcing.changes import Differences
from linectl.live.announcing.meets import meets_of, pins_towards
from linectl.live.codes import Refusal, refusal
from linectl.live.intake.reading import Reader, duration, keys_of, name_of
from linectl.live.intake.turns import turn_words
from linectl.live.picture.holds import with_holds
from linectl.live.planner import Planner
from linectl.live.situation import Situation
from linectl.methods import RULES
from linectl.model import Case, HoldPin, InputError, Plan, values
from linectl.model.errors import within
from linectl.solve import solve

if TYPE_CHECKING:
    from linectl.recovery.results import Recovery

_MOST_OFFERS = 20
_PATH_KEYS = ("leave", "arrive", "like", "speed", "stops", "length", "id", "allowance", "count")
_SOURCES = ("actions", "alternative", "plan", "recovery")

Item = dict[str, Any]


@frozen
class Offer:
    """`plan` is how the line would run once `report` is sent."""

    message: str
    plan: Plan = field(repr=False)
    report: Item = field(repr=False)
    recovery: "Recovery | None" = field(default=None, repr=False)


class Offers:
    def __init__(self, situation: Situation) -> None:
        self._situation, self._plan = situation, situation.plan
        options, self._reader = situation.setup.options, Reader(situation.state)
        self._options = options._replace(method="auto") if options.method in RULES else options

    def asked(self, request: object) -> tuple[Offer, ...]:
        try:
            given = dict(mapping(dict(request) if isinstance(request, Mapping) else request))
            kind = values.one_of(
                given.pop("type", None), "type", ("alternatives", "recovery", "path")
            )
            if kind == "alternatives":
                count = fields(given, (), ("count",)).get("count", 3)
                return tuple(self._alternatives(values.whole(count, "count", 1, _MOST_OFFERS)))
            return (self._recovery(given),) if kind == "recovery" else tuple(self._paths(given))
        except InputError as error:
            raise refusal(error) from None

    def spelled_out(self, item: object) -> object:
        """Return an `adopt` report that says what to adopt as one that lists the actions."""
        if not isinstance(item, Mapping) or item.get("type") != "adopt":
            return item
        given = keys_of(item)
        if len(named := [key for key in _SOURCES if key in given]) != 1:
            raise InputError(f"give one of the keys {', '.join(_SOURCES)}")
        value = given.pop(named[0])
        if named == ["alternative"]:
            number = values.whole(value, "alternative", 1, _MOST_OFFERS)
            found = self._solved(number)[number - 1 :]
            if not found:
                raise Refusal("impossible", f"there is no alternative {number}")
            value = self._towards(found[0])
        elif named == ["plan"]:
            with within("plan"):
                plan = value if isinstance(value, Plan) else plan_json.from_document(value)
            value = self._towards(plan)
        elif named == ["recovery"]:
            value = self._recovery(mapping(value)).report["actions"]
        return {**given, "actions": value}

    def _case(self) -> Case:
        if self._plan.case is None or self._plan.cost is None:
            raise Refusal("impossible", "there is no plan to start from")
        return self._plan.case

    def _solved(self, count: int) -> Sequence[Plan]:
        """Return the best plans but the one in force."""
        method, seconds, threads, _ = self._options
        best = solve(
            self._case(), method, 0.6 * seconds, threads, alternatives=count, warm_start=self._plan
        )
        others = [
            plan
            for plan in (best, *best.alternatives)
            if plan.cost is not None
            and (plan.cancelled != self._plan.cancelled or pins_towards(plan, self._plan))
        ]
        return others[:count]

    def _alternatives(self, count: int) -> Iterator[Offer]:
        for plan in self._solved(count):
            plan = plan.replace(alternatives=())
            report = {"type": "adopt", "actions": self._towards(plan)}
            differences = Differences(self._plan, plan, self._situation.state.timetable.calendar)
            changes = [*differences.of_meets(meets_of(self._plan), meets_of(plan))]
            changes += [c for c in differences.of_trains() if c.kind in ("cancelled", "added")]
            words = map(str, changes or pins_towards(plan, self._plan))
            yield Offer("; ".join(words), plan, report)

    def _towards(self, target: Plan) -> list[Item]:
        """Return the cancellations and the fewest pins that make `target` the best plan."""
        case, whole = self._case(), self._whole
        if target.cost is None:
            raise InputError("the plan has no times")
        known = {route.train.id for route in case.routes}
        cancelled = [name for name in target.cancelled if name in known]
        runs = [
            HoldPin(train.id, train.stops[0].station, train.stops[0].departure)
            for train in target.trains
            if train.id in self._plan.cancelled
        ]
        planner, start = Planner(self._options, None, time.perf_counter()), self._plan
        if cancelled or runs:
            case = case.without(cancelled)
            start = planner.solved(case.replace(pins=[*case.pins, *runs]), 0.4, target)
        found = None if start.cost is None else planner.following(target, start)
        if found is None:
            raise Refusal("too_late", "the trains can no longer run in that plan's order")
        return [
            *({"type": "cancelled", "train": whole(name)} for name in cancelled),
            *(
                {"type": "pin", "hold": whole(p.train), "station": p.station, "until": p.until}
                for p in runs
            ),
            *(
                {"type": "pin", "order": list(map(whole, pin.trains)), "link": list(pin.link)}
                for pin in found[0]
            ),
        ]

    def _recovery(self, given: Item) -> Offer:
        from linectl.recovery.short_turns import recover

        fields(given, ("short_turn",), ("lost_call", "at", "cancel_cost"))
        case, state, (method, seconds, threads, _) = (
            self._unpinned(),
            self._situation.state,
            self._options,
        )
        if not state.closures:
            raise Refusal("impossible", "nothing is closed, so there is nothing to recover from")
        if given.get("cancel_cost") is not None:
            case = case.replace(
                trains=[t.replace(cancel_cost=given["cancel_cost"]) for t in case.trains]
            )
        more: dict[str, Any] = {}
        if given.get("lost_call") is not None:
            more["lost_call"] = duration(given["lost_call"], "lost_call")
        if given.get("at") is not None:
            more["at"] = [
                case.line.ids[self._reader.station(s)] for s in values.items(given["at"], "at")
            ]
        turn = duration(given["short_turn"], "short_turn")
        found = recover(
            case, turn, method=method, time_limit=0.7 * seconds, threads=threads, **more
        )
        if found.plan.cost is None:
            raise Refusal("impossible", found.plan.reason or "no recovery was found in time")
        turns = [
            each.replace(
                inbound=self._whole(each.inbound),
                outbound=each.outbound and self._whole(each.outbound),
            )
            for each in found.turns
        ]
        cancelled = [
            self._whole(name) for name in dict.fromkeys((*found.cancelled, *found.plan.cancelled))
        ]
        actions: list[Item] = [
            {
                "type": "short_turn",
                "train": t.inbound,
                "station": t.station,
                "onto": t.outbound,
                "turn": t.time,
            }
            for t in turns
        ]
        actions += [{"type": "cancelled", "train": name} for name in cancelled]
        words = [turn_words(state, each) for each in turns]
        words += [f"{state.timetable.train_words(name)} is cancelled" for name in cancelled]
        message = "; ".join(words) or "Holding the trains is best"
        return Offer(message, found.plan, {"type": "adopt", "actions": actions}, found)

    def _paths(self, given: Item) -> Iterator[Offer]:
        from linectl.recovery.paths import find_paths

        given = {key: value for key, value in given.items() if value is not None}
        fields(given, ("from", "to"), (*_PATH_KEYS, "earliest"))
        case, reader, state = self._case(), self._reader, self._situation.state
        ids, clock = case.line.ids, state.timetable.calendar.clock
        ends = [ids[reader.station(given.pop(key))] for key in ("from", "to")]
        for key in {"leave", "arrive"} & given.keys():
            window = [reader.times.typed(time, key) for time in values.items(given[key], key)]
            if len(window) != 2:
                raise InputError(f"{key} must hold two times, not {len(window)}")
            given[key] = reader.times.period(window[0], window[1], None)
        if "like" in given:
            given["like"] = reader.train(given["like"])
            if all(train.id != given["like"] for train in case.trains):
                raise Refusal("unknown_train", f"train {given['like']} is no longer in the plan")
        stops = mapping(given.get("stops", {})).items()
        given["stops"] = {
            ids[reader.station(name)]: duration(stay, "a stop") for name, stay in stops
        }
        given["allowance"] = duration(given.get("allowance", 0), "allowance")
        numbers = (f"extra{n}" for n in range(1, len(state.trains) + 2))
        free = next(name for name in numbers if name not in state.trains)
        given["id"] = name_of(given.get("id", free), "id")
        _, seconds, threads, _ = self._options
        found = find_paths(
            case, *ends, plan=self._plan, time_limit=seconds, threads=threads, **given
        )
        if not found.paths:
            raise Refusal("impossible", found.reason or "no path was found in time")
        for path in found.paths:
            times = f"leaves at {clock(path.leaves)} and arrives at {clock(path.arrives)}"
            report = {"type": "added", "train": to_json(path.train)}
            yield Offer(f"{path.train.label} {times}", path.plan, report)

    def _unpinned(self) -> Case:
        """Return the present case with the holds that only stand for its past as plain times."""
        case, own = self._case(), self._situation.present.traffic.case.pins
        holds: dict[int, dict[int, int]] = {}
        for (index, visit), pin in case.ties.holds:
            if pin not in own:
                holds.setdefault(index, {})[visit] = pin.until
        routes = ((case.routes[index], times) for index, times in holds.items())
        held = {r.train.id: with_holds(case, r, r.train, times) for r, times in routes}
        return case.replace(
            trains=[held.get(train.id, train) for train in case.trains],
            pins=[pin for pin in case.pins if pin in own or not isinstance(pin, HoldPin)],
        )

    def _whole(self, train: str) -> str:
        return self._situation.present.traffic.service.whole.get(train, train)
