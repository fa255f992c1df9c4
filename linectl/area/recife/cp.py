"""RECIFE-CP. Import this only in a child process, as it loads OR-Tools."""

from linectl.area.network.board import Board
from linectl.area.network.steps import Network
from linectl.area.recife.cp_model import optimise
from linectl.area.recife.remote import served
from linectl.area.recife.two_steps import two_steps


@served
def run(network: Network, board: Board, stepwise: bool) -> None:
    """`auto` has good routes already, so it skips the first step."""
    if stepwise:
        two_steps(network, board, optimise, 10, initialise=True)
    else:
        optimise(network, board)
