"""The objectives on secondary delay: the least of it first, and then the least cost."""

from collections.abc import Callable

from attrs import evolve

from linectl.area.network.board import Board
from linectl.area.network.steps import NEVER, Network, Solution, Step, Term
from linectl.model import InputError


class KnockOn:
    """`delays` is `network` with the secondary delay as its cost: the largest, or the total.

    The best solution is kept on `board`, at its cost in `network`.
    """

    def __init__(
        self,
        network: Network,
        delays: Network,
        board: Board,
        run: Callable[[Network, Board], None],
    ) -> None:
        self._network, self._delays, self._board, self._run = network, delays, board, run
        self._first = evolve(board.part(0.7 * board.seconds_left), parent=None)

    @property
    def bound(self) -> int:
        """No plan has less secondary delay."""
        return self._first.bound

    def minimise(self) -> None:
        first, board = self._first, self._board
        first.guess, first.on_solution = board.guess, self._adopt
        self._run(self._delays, first)
        if first.best is None and not first.solved:
            first.deadline = board.deadline
            self._run(self._delays, first)
        if first.best is None:
            board.prove(NEVER * first.solved, first.proof or "")
        elif self._delays.minimax:
            self._run(self._within(first.cost), board)
        else:
            self._cheapest_within_total(first.cost)

    def _adopt(self, solution: Solution) -> None:
        self._board.best = None  # it is better, whatever its cost
        self._board.offer(self._network.solution(solution.paths, solution.times))

    def _within(self, most: int) -> Network:
        """Return the network in which no timing point has more secondary delay than `most`."""
        steps = [
            step._replace(latest=min(step.latest, point.terms[0].due + most))
            if point.terms
            else step
            for step, point in zip(self._network.steps, self._delays.steps, strict=True)
        ]
        return evolve(self._network, steps=steps)

    def _cheapest_within_total(self, total: int) -> None:
        """Price a second of secondary delay above all that it could save, and minimise the sum."""
        board, floor = self._board, self._least_cost()
        board.prove(floor, self._first.proof or "each train's best run alone")
        if not board.open or board.best is None:
            return
        price, limited = board.cost - floor + 1, self._within(total)

        def priced(step: Step, point: Step) -> Step:
            return step._replace(terms=(*step.terms, *(Term(t.due, price) for t in point.terms)))

        both = evolve(limited, steps=list(map(priced, limited.steps, self._delays.steps)))
        try:
            both.check_size()
        except InputError:
            return  # the plan has the least total, and its cost stays unproved
        second = evolve(
            board.part(board.seconds_left), parent=None, bound=0, on_solution=self._adopt
        )
        second.best = both.solution(*board.best[:2])
        self._run(both, second)
        total = self._delays.solution(*board.best[:2]).cost
        board.prove(second.bound - price * total, second.proof or "")

    def _least_cost(self) -> int:
        """Return the cost of the primary delays, and of the least secondary at the least weight.

        A train's open routes all have the same timing points, so its first stands for them.
        """
        steps, points = self._network.steps, self._delays.steps
        costed = [s for routes in self._network.routes for s in routes[0] if steps[s].terms]
        primary = sum(steps[s].terms[0].cost(points[s].terms[0].due) for s in costed)
        return primary + self.bound * min((steps[s].terms[0].rate for s in costed), default=0)
