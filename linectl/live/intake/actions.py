"""The log of what the dispatcher has decided, and undoing an entry of it."""

from collections.abc import Iterator
from typing import Any

from linectl.live.codes import Refusal
from linectl.live.facts.state import Action, Decisions, Place, State, is_over
from linectl.live.facts.timetable import length_words, link_words, station_words
from linectl.live.intake.days import without
from linectl.live.intake.pins import pin_words
from linectl.live.intake.turns import has_turned, turn_words

_MOST_ACTIONS = 25
_MOST_WORDED = 4


def logged(before: State, after: State) -> State:
    """Return `after` with an action for what was decided since `before`, if anything was."""
    old, new = _in_force(before), _in_force(after)
    made, lifted = _less(new, old), _less(old, new)
    closures = tuple(shut for shut in lifted.closures if not is_over(shut, after.now))
    lifted = lifted._replace(closures=closures)
    if not any(made) and not any(lifted):
        return after
    words = list(dict.fromkeys(_words(after, made, lifted)))
    rest = f"; and {len(words) - _MOST_WORDED} more" if words[_MOST_WORDED:] else ""
    action = Action(after.numbered + 1, "; ".join(words[:_MOST_WORDED]) + rest, made, lifted)
    actions = [*after.actions, action]
    if len(actions) > _MOST_ACTIONS:  # a feed's stream of estimates must not push out the rest
        estimates = (a for a in actions[:-1] if not any(a.made._replace(estimates=())))
        actions.remove(next((a for a in estimates if a.made.estimates), actions[0]))
    return after._replace(actions=tuple(actions), numbered=action.number)


def undone(state: State, number: int | None) -> State:
    """Take back what an action made, and restore what it lifted. Later decisions stand."""
    found = [action for action in state.actions if number in (None, action.number)]
    if not found:
        what = "there is no action" if number is None else f"there is no action {number}"
        raise Refusal("nothing_to_undo", f"{what} to undo")
    _, _, made, lifted = action = found[-1]
    moved = [name for name in made.added if state.trains[name].times]
    moved += [turn.outbound or "" for turn in made.turns if has_turned(state, turn)]
    if moved:
        raise Refusal("too_late", f"train {state.timetable.train_words(moved[0])} is on its way")

    def restored(key: str) -> tuple[Any, ...]:
        kept = [each for each in getattr(state, key) if each not in getattr(made, key)]
        return (*kept, *(each for each in getattr(lifted, key) if each not in kept))

    state = state._replace(
        closures=restored("closures"),
        slow_orders=restored("slow_orders"),
        pins=restored("pins"),
        turns=restored("turns"),
        actions=tuple(each for each in state.actions if each is not action),
    )
    for name in made.trains() | lifted.trains():
        running = state.trains[name]
        estimates = {step: e for train, step, e in lifted.estimates if train == name} | {
            step: e
            for step, e in running.estimates.items()
            if (name, step, e) not in made.estimates
        }
        failure = None if (name, running.failure) in made.failures else running.failure
        running = running._replace(
            estimates=estimates, failure=failure or dict(lifted.failures).get(name)
        )
        if name in (*made.cancelled, *lifted.cancelled):
            running = running._replace(cancelled=name in lifted.cancelled, decided=state.now)
        state = state.with_train(name, running)
    return without(state, set(made.added))


def _in_force(state: State) -> Decisions:
    trains = state.trains.items()
    return Decisions(
        state.closures,
        state.slow_orders,
        state.pins,
        state.turns,
        tuple((name, *each) for name, running in trains for each in running.estimates.items()),
        tuple((name, running.failure) for name, running in trains if running.failure),
        tuple(name for name, running in trains if running.cancelled),
        tuple(state.trains),
    )


def _less(these: Decisions, those: Decisions) -> Decisions:
    pairs: list[tuple[Any, Any]] = list(zip(these, map(set, those), strict=True))
    return Decisions(*(tuple(each for each in kind if each not in other) for kind, other in pairs))


def _words(state: State, made: Decisions, lifted: Decisions) -> Iterator[str]:
    timetable, case = state.timetable, state.timetable.case
    train, clock = timetable.train_words, timetable.calendar.clock

    def period(start: int, until: int | None) -> str:
        return f"from {clock(start)}" + ("" if until is None else f" until {clock(until)}")

    def place(where: Place) -> str:
        if where.track is None:
            return link_words(case, where.station)
        return f"Track {where.track} at {station_words(case, where.station)}"

    yield from (f"{train(name)} is added" for name in made.added)
    yield from (turn_words(state, turn) for turn in made.turns)
    yield from (f"{train(name)} is cancelled" for name in made.cancelled)
    yield from (f"{train(name)} runs again" for name in lifted.cancelled)
    for name, failure in made.failures:
        yield f"{train(name)} {'is repaired' if is_over(failure, state.now) else 'has failed'}"
    yield from (f"{place(s.place)} is closed {period(*s[1:3])}" for s in made.closures)
    for slow in made.slow_orders:
        extra = length_words(slow.extra)
        yield f"{link_words(case, slow.link)} takes {extra} more {period(*slow[2:])}"
    yield from (pin_words(state, pin) for pin in made.pins)
    for name, _, (delay, _) in made.estimates:
        yield f"{train(name)} is {length_words(delay)} {'early' if delay < 0 else 'late'}"
    if not any(made):
        yield from (f"{train(name)} is repaired" for name, _ in lifted.failures)
        yield from (f"{place(shut.place)} is open" for shut in lifted.closures)
        yield from (
            f"{link_words(case, slow.link)} is at full speed" for slow in lifted.slow_orders
        )
        yield from (f"No longer pinned: {pin_words(state, pin)}" for pin in lifted.pins)
