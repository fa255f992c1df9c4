"""Solve an area or a DISPLIB problem, and check the plan before anyone sees it."""

import contextlib
import time
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from attrs import frozen

from linectl.area.network.board import Board
from linectl.area.network.steps import NEVER, Network
from linectl.displib import translation
from linectl.displib.checker import judge_events
from linectl.model import InputError, Plan, Status
from linectl.model.displib import DisplibProblem, DisplibSolution
from linectl.model.errors import quoted
from linectl.schedule.problem import Settings
from linectl.solving.checked import checked
from linectl.solving.routed_methods import RoutedMethod

if TYPE_CHECKING:
    from linectl.model.area.control_area import Area

_NO_PLAN = "No plan exists: on no routes can the trains all pass without conflict and in time."


@frozen
class RoutedSolve:
    """One call of `solve`."""

    method: RoutedMethod
    settings: Settings
    started: float
    warm_start: Plan | None
    on_plan: Callable[[Plan], object] | None

    def plan(self, case: object, objective: str, alternatives: int) -> Plan:
        if alternatives:
            raise InputError("alternatives are only for the case of a line")
        if isinstance(case, DisplibProblem):
            if objective != "cost":
                raise InputError("a DISPLIB problem states its own objective")
            return self._displib(case)
        from linectl.model.area.control_area import Area

        if not isinstance(case, Area):
            raise InputError(
                f"solve needs a Case, such as linectl.read returns, not {quoted(case)}"
            )
        return self._area(case, objective)

    def _displib(self, problem: DisplibProblem) -> DisplibSolution:
        network = translation.network_of(problem)
        network.check_size()

        def plan(board: Board) -> DisplibSolution:
            if board.best is None:
                return DisplibSolution(**self._claims(board))
            events = translation.events_of(problem, network, board.best)
            solution = DisplibSolution(events=events, **self._claims(board))
            return checked(solution, *judge_events(problem, events))

        board = self._board(1)
        if earlier := self._earlier(DisplibSolution, "a DISPLIB solution"):
            board.guess = translation.guess_from(network, earlier)
        if on_plan := self.on_plan:
            board.on_solution = lambda _: on_plan(plan(board))
        interrupted = _interrupted(lambda: self.method.run(network, board))
        return plan(board).replace(interrupted=interrupted)

    def _area(self, area: "Area", objective: str) -> Plan:
        from linectl.area.checker import judge_runs, knock_ons
        from linectl.area.knock_on import KnockOn
        from linectl.area.translation import AreaNetwork
        from linectl.model.area.traffic import AreaPlan

        made = AreaNetwork(area)
        network, unit = made.network, made.unit
        network.check_size()
        board = self._board(unit)
        largest, first = objective == "max-knock-on", None

        def run(network: Network, board: Board) -> None:
            self.method.run(network, board, area.ari_window)

        if objective != "cost":
            first = KnockOn(network, made.knock_on_network(largest), board, run)

        def plan() -> AreaPlan:
            claims = self._claims(board, unit)
            claims["objective"] = objective
            if board.best is None:
                return AreaPlan(**claims)
            runs = made.runs(board.best)
            if first:
                key = "max_knock_on" if largest else "total_knock_on"
                claims[key], claims[f"{key}_bound"] = (
                    knock_ons(area, runs)[not largest],
                    first.bound,
                )
                if claims[key] > first.bound:
                    claims |= {"status": Status.FEASIBLE, "proof": None}
            return checked(AreaPlan(runs=runs, **claims), *judge_runs(area, runs))

        if earlier := self._earlier(AreaPlan, "the plan of a control area"):
            board.guess = made.guess(earlier)
        if on_plan := self.on_plan:
            board.on_solution = lambda _: on_plan(plan())
        if first and not self.method.is_rule:
            interrupted = _interrupted(first.minimise)
        else:
            interrupted = _interrupted(lambda: run(network, board))
        return plan().replace(interrupted=interrupted)

    def _board(self, unit: int) -> Board:
        settings = self.settings
        board = Board(settings.deadline, settings.threads, settings.seed)
        if tell := settings.on_progress:
            board.on_progress = lambda cost, bound: tell(cost and cost / unit, bound / unit)
        return board

    def _earlier(self, kind: type[Plan], noun: str) -> Any:
        if self.warm_start is not None and not isinstance(self.warm_start, kind):
            raise InputError(f"the warm start must be {noun}")
        return self.warm_start

    def _claims(self, board: Board, unit: int = 1) -> dict[str, Any]:
        def real(cost: int) -> float | None:
            return None if cost >= NEVER else cost if unit == 1 else cost / unit

        return {
            "status": board.status,
            "cost": real(board.cost),
            "bound": real(board.bound),
            "method": self.method.name,
            "seconds": time.perf_counter() - self.started,
            "proof": (board.proof or "nothing costs less than 0") if board.solved else None,
            "reason": _NO_PLAN if board.status == Status.INFEASIBLE else None,
            "statistics": dict(board.statistics),
        }


def _interrupted(work: Callable[[], None]) -> bool:
    """Do the work, and return whether Ctrl-C ended it."""
    with contextlib.suppress(KeyboardInterrupt):
        work()
        return False
    return True
