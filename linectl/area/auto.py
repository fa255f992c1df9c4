from linectl.area import alternative_graph
from linectl.area.board import Board
from linectl.area.network import Network
from linectl.area.reinsertion import Reinsertion


def run(network: Network, board: Board, extra: bool) -> None:
    r = Reinsertion(network, board.seed)
    r.construct(board.part(board.seconds_left / 3), 200)
    r.improve(board.part(board.seconds_left / 3), 200)
    if board.open:
        alternative_graph.search(network, board)
