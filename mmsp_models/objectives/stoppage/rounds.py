"""Which rounds of the conveyor a move bears on, for both kernels of line stoppage.

A round is one cycle of conveyor running time, and round t begins with the launch of unit t. A unit is on the line for
`transit` more rounds. Equal states that meet the same units stop the line equally, so those rounds are passed over.
"""

from ...native.compiling import inline
from ...native.pointers import Pointer
from ..moves import Move, is_moved, piece_at, piece_count, tolerated

# It affects how well search does, not validity.
_HOPED_SHARE = 0.2


@inline
def next_change(move: Move, now: int, transit: int) -> int:
    """The first round, from `now` on, in which a moved unit is on the line; -1 if there is none."""
    for index in range(piece_count(move) - 1):
        piece = piece_at(move, index)
        if is_moved(piece) and now < piece.new + piece.length + transit:
            return max(now, piece.new)
    return -1


@inline
def stoppage_at_stake(stops: Pointer[int], previous: int, move: Move, transit: int) -> int:
    """That of the rounds in which a moved unit is on the line. `stops` begins with the previous units' rounds."""
    stoppage = counted = 0
    for index in range(piece_count(move) - 1):
        piece = piece_at(move, index)
        if is_moved(piece):
            first, counted = max(counted, piece.new), piece.new + piece.length + transit
            for now in range(first, counted):
                stoppage += stops[now + previous]
    return stoppage


@inline
def is_hopeless(move: Move, change: int, next_stop: int, at_stake: int) -> bool:
    """A move may only have brought the next round's stop forward, and it may save a share of the later ones."""
    return change - next_stop - _HOPED_SHARE * at_stake > tolerated(move)
