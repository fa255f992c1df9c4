"""The routes that trains take if nobody reroutes them: ROMA's disruption recovery."""

from collections.abc import Sequence

from linectl.area.network.board import Board
from linectl.area.network.steps import Network, Path
from linectl.area.routing.insertion import Bookings
from linectl.area.routing.reinsertion import Reinsertion


def default_paths(network: Network, board: Board) -> list[Path] | None:
    """Return the paths of the best solution, or else each train's open route of highest priority.

    DISPLIB has no timetable routes. Those of a plan made by insertion stand in for them.
    """
    if board.best:
        return board.best.paths
    if network.routes:
        return matched_routes(network, network.routes)
    scratch = board.aside(board.seconds_left / 10)
    Reinsertion(network, board.seed).construct(scratch, attempts=100)
    if scratch.best:
        return scratch.best.paths
    alone = [Bookings(network).cheapest(train) for train in network.trains]
    paths = [found[0] for found in alone if found]
    return paths if len(paths) == len(alone) else None


def with_route(network: Network, paths: list[Path], train: int, path: Path) -> list[Path] | None:
    """Change one route, and those of the trains that must share the new platform."""
    if not network.couplings:
        return [*paths[:train], path, *paths[train + 1 :]]
    routes = [[own, *others] for own, others in zip(paths, network.routes, strict=True)]
    routes[train] = [path]
    return matched_routes(network, routes)


def matched_routes(network: Network, routes: Sequence[Sequence[Path]]) -> list[Path] | None:
    """Give each train in turn its first route for which the trains of its stock have a platform.

    That always works if the turnarounds form no loop, such as a split that joins again.
    """
    options = [list(paths) for paths in routes]
    ties: dict[int, list[tuple[set[int], int, set[int]]]] = {}
    for coupling in network.couplings:
        for near, far in coupling, coupling[::-1]:
            tie = set(near), network.train_of[far[0]], set(far)
            ties.setdefault(network.train_of[near[0]], []).append(tie)
    changed = list(ties)
    for train in network.trains:
        while changed:
            one = changed.pop()
            for mine, other, theirs in ties.get(one, ()):
                wanted = {mine.isdisjoint(path) for path in options[one]}
                kept = [path for path in options[other] if theirs.isdisjoint(path) in wanted]
                if not kept:
                    return None
                if len(kept) < len(options[other]):
                    options[other] = kept
                    changed.append(other)
        options[train], changed = options[train][:1], [train]
    paths = [option[0] for option in options]
    return paths if network.is_coupled({step for path in paths for step in path}) else None
