"""The methods that start from each train's default route: ROMA's, and the rules of thumb."""

from linectl.area.network.board import Board
from linectl.area.network.steps import Network, Path
from linectl.area.roma import rerouting, rules_of_thumb
from linectl.area.routing.default_routes import default_paths


def run(name: str, network: Network, board: Board, psi: int | None, ari_window: int) -> None:
    """Run roma, roma-2, roma-ari, ari, on-time-first or fcfs."""

    def by_rule(paths: list[Path], part: Board) -> None:
        rule: rules_of_thumb.Rule = rules_of_thumb.first_come
        if name in ("ari", "roma-ari"):
            rule = rules_of_thumb.ari(network, paths, ari_window)
        elif name == "on-time-first":
            rule = rules_of_thumb.on_time_first(network, paths)
        part.offer(rules_of_thumb.dispatch(network, paths, rule, part))

    if name == "roma":  # the paper's two configurations, in its section 5.2
        rerouting.run(network, board, psi, 10)
    elif name == "roma-2":
        rerouting.run(network, board, 5 if psi is None else psi, 30)
    elif paths := default_paths(network, board):
        by_rule(paths, board)
        if name == "roma-ari":
            rerouting.descend(network, board, psi, board.seconds_left, by_rule)
