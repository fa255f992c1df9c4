"""Moves that nobody reported, but that must have happened for the other reports to be true.

Trains neither collide nor overtake between loops, and no place holds more than it has room for.
A move is inferred only if the train had time to make it. Nothing inferred is kept: each picture
is drawn from the reports anew, so their order does not matter, and a late one takes its place.
"""

from collections.abc import Iterator

from linectl.live.facts.state import Mark, first_step
from linectl.live.picture.stretches import place_of, room, step_at, stretch
from linectl.live.picture.traffic import INFERRED, Traffic

_FASTEST = 0.75  # of its running time, which has slack in it, a train needs at least this share
_EARLIEST = 60  # seconds before it is expected that a train may have moved


def infer(traffic: Traffic) -> dict[int, Mark]:
    """Move on the trains that must have moved, and return how far."""
    moved, made = {}, set[tuple[int, int]]()  # stock that waits to turn stays, whatever is inferred
    while found := next((m for m in _Evidence(traffic).moves() if m[:2] not in made), None):
        traffic.advance(*found, INFERRED)
        made.add(found[:2])
        if traffic.steps[found[0]] >= found[1]:
            moved[found[0]] = Mark(*found[1:])
    return moved


class _Evidence:
    def __init__(self, traffic: Traffic) -> None:
        self._traffic, self._routes, self._line = traffic, traffic.case.routes, traffic.case.line
        self._on_line = list(filter(traffic.is_there, traffic.on_line()))

    def moves(self) -> Iterator[tuple[int, int, int]]:
        """Yield a route, a step that it must have made, and when it most likely did."""
        traffic, routes = self._traffic, self._routes
        newest = {
            index: facts[step]
            for index, facts in enumerate(traffic.facts)
            if facts and (step := max(facts)) > first_step(routes[index])
        }
        for index in self._on_line:
            since = traffic.time(index)
            for other in (i for i, time in newest.items() if time >= since and i != index):
                opposed = routes[index].direction != routes[other].direction
                yield from self._met(index, other) if opposed else self._followed(index, other)
                yield from self._track_taken(index, other)
        yield from self._crowded()

    def _met(self, index: int, other: int) -> Iterator[tuple[int, int, int]]:
        """An opposing train has come into this one's stretch, so this one had got out of it."""
        traffic, mine, its = self._traffic, self._routes[index], self._routes[other]
        here, since, facts = self._place(index), traffic.time(index), self._facts(other)
        shared = [
            place
            for place in stretch(self._line, here, opposing=True)
            if 0 <= step_at(its, place) <= traffic.last(other)
            and 0 <= step_at(mine, place) <= traffic.last(index)
        ]
        if here not in shared:
            return
        enters, leaves = sorted(step_at(its, shared[end]) for end in (0, -1))
        inside = sorted(step for step in facts if step >= enters)
        past = [step for step in inside if step > step_at(its, here)]
        later = (
            t > since or (t == since and not past) for s, t in facts.items() if s <= leaves + 1
        )
        if inside and any(later):
            out = max(step_at(mine, shared[end]) for end in (0, -1)) + 1
            entered = facts[inside[0]] - self._least(other, enters, inside[0])
            yield from self._made(index, out, entered, facts[past[0]] if past else None)

    def _followed(self, index: int, other: int) -> Iterator[tuple[int, int, int]]:
        """A train that was behind this one is reported beyond it, so this one is further still."""
        traffic, mine, its = self._traffic, self._routes[index], self._routes[other]
        if not (places := stretch(self._line, self._place(index), opposing=False)):
            return
        enters, leaves = sorted(step_at(mine, places[end]) for end in (0, -1))
        offset = step_at(mine, place_of(its, 0))
        facts = {step + offset: time for step, time in self._facts(other).items()}
        reached = min(max(facts), traffic.last(other) + offset)
        own = [(step, t) for step, t in traffic.trains[index].times.items() if step >= enters]
        behind = any(s <= step and t > time for step, time in own for s, t in facts.items())
        target = min(reached + 1 - reached % 2, leaves + 1, traffic.last(index) + 1)
        if behind and reached >= traffic.steps[index] < target:
            time = facts[min(step for step in facts if step >= min(target, reached))]
            yield from self._made(index, target, time, time)

    def _track_taken(self, index: int, other: int) -> Iterator[tuple[int, int, int]]:
        traffic, step = self._traffic, self._traffic.steps[index]
        track, at = traffic.trains[index].tracks.get(step // 2), self._place(index)
        arrives = step_at(self._routes[other], at)
        if step % 2 == 0 and track and traffic.trains[other].tracks.get(arrives // 2) == track:
            came = self._facts(other).get(arrives)
            if came is not None and came > traffic.time(index):
                yield from self._made(index, step + 1, came)

    def _crowded(self) -> Iterator[tuple[int, int, int]]:
        """A place has a train too many, so one has left it: on a link, the first."""
        traffic, crowds = self._traffic, dict[tuple[int, int], list[int]]()
        for index in sorted(self._on_line, key=traffic.time):
            place = self._place(index)
            crowds.setdefault((place, place % 2 * self._routes[index].direction), []).append(index)
        for (place, _), (*earlier, last) in crowds.items():
            if len(earlier) < room(self._line, place) or traffic.is_as_in_case(last):
                continue
            order = earlier[:1] if place % 2 else sorted(earlier, key=lambda i: self._odds(i, last))
            for index in order:
                if not self._faces(index):
                    yield from self._made(index, traffic.steps[index] + 1, traffic.time(last))

    def _odds(self, index: int, newcomer: int) -> tuple[bool, bool, int]:
        """Rank the trains in a station by how likely they are to have left."""
        ends, step = (
            self._traffic.steps[index] == self._traffic.last(index),
            self._traffic.steps[index],
        )
        opposed = self._routes[index].direction != self._routes[newcomer].direction
        return not ends, opposed, self._traffic.likely(index, step + 1)

    def _faces(self, index: int) -> bool:
        """Whether a train in a station has an opposing train in the stretch before it."""
        route, step = self._routes[index], self._traffic.steps[index]
        if step % 2 or step == self._traffic.last(index):
            return False
        places = stretch(self._line, place_of(route, step + 1), opposing=True)
        others = (i for i in self._on_line if self._routes[i].direction != route.direction)
        return any(
            self._place(i) in places and step_at(route, self._place(i)) >= step for i in others
        )

    def _made(
        self, index: int, step: int, before: int, proved: int | None = None
    ) -> Iterator[tuple[int, int, int]]:
        """Yield a step that came `before` some time, if the train can have made it by then.

        If another train has gone through its place, only the time by which that is `proved` counts.
        """
        traffic = self._traffic
        at, since = traffic.steps[index], traffic.time(index)
        soonest, likely = since + self._least(index, at, step), self._traffic.likely(index, step)
        if proved is None:
            waits = likely - since - self._least(index, at, step, 1)  # beyond its running time
            soonest += max(waits - _EARLIEST, 0)
        if soonest <= (before if proved is None else proved) and not traffic.has_failed(index):
            yield index, step, max(since, min(likely, before))

    def _least(self, index: int, start: int, end: int, share: float = _FASTEST) -> int:
        """Return the least time from one step to another."""
        return int(share * sum(v.run for v in self._routes[index].visits[start // 2 : end // 2]))

    def _facts(self, index: int) -> dict[int, int]:
        """Return a train's moves since the case, whose own positions are taken as they are."""
        first = first_step(self._routes[index])
        return {step: time for step, time in self._traffic.facts[index].items() if step > first}

    def _place(self, index: int) -> int:
        return place_of(self._routes[index], self._traffic.steps[index])
