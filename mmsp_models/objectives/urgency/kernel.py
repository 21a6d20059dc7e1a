"""Each moved unit pays for being late in its new position, and no longer for its old one."""

from typing import NamedTuple

from ...core.arrays import IntArray
from ...native.compiling import inline
from ...native.pointers import Pointer
from ..kernels import Kernel, Units
from ..moves import ANY_CHANGE, Move, is_moved, origin_of, piece_at, piece_count, source_of


class _Deadlines(NamedTuple):
    dues: IntArray  # (models,), from 1
    weights: IntArray  # (models,), in ticks
    most_positions: int  # that a unit pays for


def lateness_kernel(dues: IntArray, weights: IntArray, by_position: bool) -> Kernel:
    fields = _Deadlines(dues, weights, ANY_CHANGE if by_position else 1)
    return Kernel.of(_change, fields, needs_trial=False, keeps_state=False)


@inline
def _cost(deadlines: _Deadlines, model: int, t: int) -> int:
    return deadlines.weights[model] * min(deadlines.most_positions, max(0, t + 1 - deadlines.dues[model]))


def _change(data: Pointer[_Deadlines], commit: int, sequence: Units, trial: Units, move: Move) -> float:
    deadlines = data[0]
    change = 0
    for index in range(piece_count(move) - 1):
        piece = piece_at(move, index)
        if is_moved(piece):
            for x in range(piece.length):
                source = source_of(piece, x)
                gained = _cost(deadlines, sequence[origin_of(piece, x)], piece.new + x)
                change += gained - _cost(deadlines, sequence[source], source)
    return float(change)
