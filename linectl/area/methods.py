"""The area methods by name. Each is imported only when it is used."""

import importlib.util
from collections.abc import Iterable

from attrs import frozen

from linectl import methods
from linectl.area import boosts
from linectl.area.board import Board
from linectl.area.child import in_child
from linectl.area.line_shape import line_shape
from linectl.area.network import Network
from linectl.milp.options import SOLVERS
from linectl.model import InputError, values
from linectl.model.service import one_of

RULES = ("ari", "fcfs")


def has_cp_sat() -> bool:
    return importlib.util.find_spec("ortools") is not None


@frozen
class Method:
    """A method with its options, checked."""

    name: str
    solver: str = "cbc"
    boosts: Iterable[str] | str | None = None
    psi: int | None = None

    def __attrs_post_init__(self) -> None:
        one_of(self.solver, "solver", tuple(SOLVERS))
        if self.boosts is not None and self.name != "recife-milp":
            raise InputError(f"boosts are for method recife-milp, not {self.name}")
        boosts.checked(self.boosts)
        if self.psi is not None:
            if self.name != "roma":
                raise InputError(f"psi is for method roma, not {self.name}")
            values.whole(self.psi, "psi", 0)
        if self.name == "recife-cp" and not has_cp_sat():
            raise InputError('recife-cp needs OR-Tools: pip install "linectl[cp]"')
        if self.name in ("search", "roma") and not methods.has_search():
            raise InputError(
                f"{self.name} needs the compiled search, and linectl was installed without a C++ "
                "compiler. Use method auto, or install a compiler and reinstall"
            )

    def run(self, network: Network, board: Board, ari_window: int = 180) -> None:
        compiled = methods.has_search()
        if self.name in ("auto", "search") and compiled and (line := line_shape(network)):
            line.run(board)
            return
        from linectl.area import auto, roma, rules
        from linectl.area.narrowing import lower_bound
        from linectl.area.timetable import default_paths
        from linectl.area.timing import settled

        board.prove(lower_bound(network), "each train's best run alone")
        if not network.trains:
            board.offer(network.solution([], []))
        if board.guess and all(board.guess[0]) and self.name not in RULES:
            board.offer(settled(network, *board.guess))
        if board.solved:
            return
        if self.name == "auto":
            other = self._cp if has_cp_sat() else None if compiled else self._milp
            auto.run(network, board, compiled, other)
        elif self.name == "search":
            auto.run(network, board, compiled, None)
        elif self.name == "roma":
            roma.run(network, board, self.psi)
        elif self.name in ("recife-cp", "recife-milp"):
            (self._cp if self.name == "recife-cp" else self._milp)(network, board)
        elif paths := default_paths(network, board):
            rule = rules.ari(network, paths, ari_window) if self.name == "ari" else rules.first_come
            board.offer(rules.dispatch(network, paths, rule, board))

    def _cp(self, network: Network, board: Board) -> None:
        in_child("linectl.area.recife_cp:run", network, board, self.name == "recife-cp")

    def _milp(self, network: Network, board: Board) -> None:
        chosen = boosts.checked(self.boosts)
        in_child("linectl.area.recife_milp:run", network, board, self.solver, chosen)
