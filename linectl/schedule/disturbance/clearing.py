"""Whether trains that stand on the line can all run off it, time aside."""

from collections.abc import Hashable, Iterator, Sequence

Place = Hashable  # one track of a link or a station; None is room without limit
Way = Sequence[Sequence[Place]]  # the places open to a train at each step ahead of it
State = dict[int, tuple[int, Place]]  # by train: its step on its way, and the place it holds

_MOST_STATES = 400


def can_clear(ways: Sequence[Way], standing: State, thorough: bool = True) -> bool:
    """Return True once a sequence of moves is found that empties the line.

    True is a proof. False may also mean that the search gave up, on a very crowded line.
    """
    seen: set[frozenset[tuple[int, tuple[int, Place]]]] = set()
    pending = [iter([dict(standing)])]
    while pending and len(seen) < (_MOST_STATES if thorough else 1):
        state = next(pending[-1], None)
        if state is None:
            pending.pop()
            continue
        _run_off(ways, state)
        if not state:
            return True
        key = frozenset(state.items())
        if key not in seen:
            seen.add(key)
            pending.append(_moves(ways, state))
    return False


def _ahead(way: Way, step: int, own: Place, taken: set[Place]) -> Iterator[list[Place]]:
    """Yield the free places of each further step, as far as the train can get."""
    for index in range(step + 1, len(way)):
        free = [place for place in way[index] if place not in taken or place == own]
        if not free:
            return
        yield free


def _taken(state: State) -> set[Place]:
    return {place for _, place in state.values()} - {None}


def _run_off(ways: Sequence[Way], state: State) -> None:
    """Take out every train that can reach its end while the others stand still."""
    taken, count = _taken(state), -1
    while count != len(state):
        count = len(state)
        for train, (step, place) in list(state.items()):
            reach = sum(1 for _ in _ahead(ways[train], step, place, taken))
            if step + reach + 1 == len(ways[train]):
                taken.discard(state.pop(train)[1])


def _moves(ways: Sequence[Way], state: State) -> Iterator[State]:
    """Yield the states after one train's move, first those that leave others a way past."""
    taken, moves = _taken(state), []
    for train, (step, own) in state.items():
        way = ways[train]
        in_the_way = own is not None and all(place in taken for place in way[step])
        for index, free in enumerate(_ahead(way, step, own, taken), step + 1):
            if len(way[index]) > 1 or free == [None]:
                blocks = len(free) == 1 and free != [None]
                moves += [
                    ((not in_the_way, rank > 0, blocks, index - step), train, index, place)
                    for rank, place in enumerate(free[:3])
                ]
        if step + 1 < len(way) and len(way[step + 1]) == 1 and way[step + 1][0] not in taken:
            moves.append(((True, True, True, len(way)), train, step + 1, way[step + 1][0]))
    for _, train, index, place in sorted(moves, key=lambda move: move[0]):
        yield {**state, train: (index, place)}
