"""ROMA: branch and bound on fixed routes, and a local search over the routes (its Figure 7)."""

from collections.abc import Callable, Iterator
from itertools import pairwise

from linectl.area.network.board import Board
from linectl.area.network.narrowing import along
from linectl.area.network.steps import NEVER, Network, Path, Solution
from linectl.area.network.timing import fixed_arcs, orders, stays_of
from linectl.area.routing.default_routes import default_paths, with_route
from linectl.area.search import exact

Scheduler = Callable[[list[Path], Board], None]  # orders the trains on these paths


def run(network: Network, board: Board, psi: int | None, seconds: float = 10) -> None:
    """Schedule by branch and bound, each time for `seconds` or a third of the time."""
    paths = default_paths(network, board)
    if paths is None:
        return
    if all(len(step.successors) < 2 for step in network.steps):
        exact.search(network, board)
        return

    def branch_and_bound(paths: list[Path], part: Board) -> None:
        exact.search(along(network, paths), part, network)

    seconds = min(seconds, board.seconds_left / 3)
    branch_and_bound(paths, board.part(seconds if psi != 0 else NEVER))
    descend(network, board, psi, seconds, branch_and_bound)


def descend(
    network: Network, board: Board, psi: int | None, seconds: float, schedule: Scheduler
) -> None:
    """Reroute in batches of the `psi` most promising options; of all of them if it is None."""
    while (current := board.best) and board.open and psi != 0:
        options = _options(network, current)
        for start in range(0, len(options), psi or len(options) or 1):
            found = []
            for paths in options[start : psi and start + psi]:
                if board.open:
                    trial = board.part(seconds)
                    trial.best = current
                    schedule(paths, trial)
                    board.statistics["reroutings"] += 1
                    found.append(trial.best)
            if board.cost < current.cost:
                board.offer(min(found, key=lambda each: (each.cost, _total(network, each))))
                break
        else:
            return


def _total(network: Network, solution: Solution) -> int:
    return sum(cost for path in solution.paths for cost in network.path_costs(path, solution.times))


def critical_steps(network: Network, solution: Solution) -> tuple[set[int], set[int]]:
    """Return the critical path, and the ramified one: all steps from which that can be reached.

    Where the cost is a sum, the path to every costly step is critical.
    """
    import networkx

    paths, times, cost = solution
    arcs = [*fixed_arcs(network, paths), *orders(stays_of(network, paths), times)]
    least = cost if network.minimax else 1
    ends = [
        step for path in paths for step in path if network.step_cost(step, times[step]) >= least
    ]

    def behind(slack: int) -> set[int]:
        graph: networkx.DiGraph[int] = networkx.DiGraph()
        graph.add_node(-1)  # it follows every costly step
        graph.add_edges_from((end, -1) for end in ends)
        graph.add_edges_from((a, b) for a, b, gap in arcs if times[b] - times[a] - gap <= slack)
        return set(networkx.ancestors(graph, -1))

    return behind(0), behind(NEVER)


def _options(network: Network, solution: Solution) -> list[list[Path]]:
    """Return the neighbours that Properties 4.1 and 4.2 leave, by falling potential Π.

    The first holds only for the largest delay: in a sum, a longer way may save another train more.
    """
    critical, ramified = critical_steps(network, solution)
    steps, times, ranked = network.steps, solution.times, []
    for train, path in enumerate(solution.paths):
        for other in network.routes[train] if network.routes else _detours(network, path):
            if other == path:
                continue
            fork = next(k for k, (a, b) in enumerate(zip(path, other, strict=False)) if a != b) - 1
            join = -next(k for k in range(1, len(path)) if path[-k - 1] != other[-k - 1])
            length = sum(steps[step].duration for step in other[fork:join])
            potential = times[path[join]] - times[path[fork]] - length
            hopeless = network.minimax and potential <= 0 and {path[fork], path[join]} <= critical
            if path[fork + 1] in ramified and not hopeless:
                paths = with_route(network, solution.paths, train, other)
                if paths:
                    ranked.append((potential, paths))
    ranked.sort(key=lambda option: -option[0])
    return [paths for _, paths in ranked]


def _detours(network: Network, path: Path) -> Iterator[Path]:
    """Yield, for each arc off a path, the shortest way round over it. That lists no more paths
    than there are arcs."""
    steps, taken = network.steps, set(path)
    live = network.live[network.train_of[path[0]]]
    out: dict[int, tuple[int, Path]] = {step: (0, [step]) for step in path}  # from the path
    back = dict(out)  # to the path
    for ways, order in (out, live), (back, live[::-1]):
        for step in order:
            if step not in taken:
                near = network.predecessors[step] if ways is out else steps[step].successors
                length, way = min(ways[other] for other in near)
                ways[step] = length + steps[step].duration, [*way, step]
    arcs = {(a, b) for a in live for b in steps[a].successors}.difference(pairwise(path))
    for detour in dict.fromkeys((*out[a][1], *back[b][1][::-1]) for a, b in sorted(arcs)):
        yield [*path[: path.index(detour[0])], *detour, *path[path.index(detour[-1]) + 1 :]]
