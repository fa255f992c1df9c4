"""Run a method on a routed problem. Each is imported only when it is used."""

from collections.abc import Iterable

from attrs import frozen

from linectl import methods
from linectl.area.network.board import Board
from linectl.area.network.steps import Network
from linectl.area.recife import boosts
from linectl.area.recife.remote import in_child
from linectl.milp.options import SOLVERS
from linectl.model import InputError, values


@frozen
class RoutedMethod:
    """A method with its options, checked."""

    name: str
    solver: str = "cbc"
    boosts: Iterable[str] | str | None = None
    psi: int | None = None

    def __attrs_post_init__(self) -> None:
        values.one_of(self.solver, "solver", tuple(SOLVERS))
        if self.boosts is not None and self.name != "recife-milp":
            raise InputError(f"boosts are for method recife-milp, not {self.name}")
        boosts.checked(self.boosts, self.solver)
        if self.psi is not None:
            if not self.name.startswith("roma"):
                raise InputError(f"psi is for method roma, roma-2 or roma-ari, not {self.name}")
            values.whole(self.psi, "psi", 0)
        methods.check_installed(self.name)

    @property
    def is_rule(self) -> bool:
        return methods.METHODS[self.name].kind == "rule"

    def run(self, network: Network, board: Board, ari_window: int = 180) -> None:
        from linectl.area.network.narrowing import lower_bound
        from linectl.area.network.timing import settled
        from linectl.area.search import auto

        board.prove(lower_bound(network), "each train's best run alone")
        if not network.trains:
            board.offer(network.solution([], []))
        if board.guess and all(board.guess[0]) and not self.is_rule:
            board.offer(settled(network, *board.guess))
        if board.solved:
            return
        if self.name in ("auto", "search") and methods.has_search():
            auto.search(network, board)
        elif self.name == "auto":
            auto.without_compiler(network, board, self._cp if methods.has_cp_sat() else self._milp)
        elif self.name in ("recife-cp", "recife-milp"):
            (self._cp if self.name == "recife-cp" else self._milp)(network, board)
        else:
            from linectl.area.roma import methods as on_default_routes

            on_default_routes.run(self.name, network, board, self.psi, ari_window)

    def _cp(self, network: Network, board: Board) -> None:
        in_child("linectl.area.recife.cp:run", network, board, self.name == "recife-cp")

    def _milp(self, network: Network, board: Board) -> None:
        chosen = boosts.checked(self.boosts, self.solver)
        in_child("linectl.area.recife.milp:run", network, board, self.solver, chosen)
