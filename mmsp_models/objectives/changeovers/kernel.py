"""Changeovers differ only at the cuts, and inside a reversed piece if the costs depend on direction."""

from typing import NamedTuple

import numpy as np

from ...core.arrays import IntArray
from ...native.compiling import inline
from ...native.pointers import Pointer
from ..kernels import Kernel, Units, with_empty_row
from ..moves import Move, first_change, old_cut, origin_of, piece_at, piece_count


class _Pairs(NamedTuple):
    kinds: IntArray  # (models + 1,)
    matrix: IntArray  # (width, width), in ticks, from a model to a model
    width: int  # models + 1, or 0 where every change of kind costs 1
    directed: int


def changeover_kernels(kinds: IntArray, matrix: IntArray | None, cyclic: bool) -> list[Kernel]:
    table = np.zeros((0, 0), np.int64) if matrix is None else np.pad(matrix, (0, 1))
    pairs = _Pairs(with_empty_row(kinds, fill=-1), table, width=len(table), directed=int((table != table.T).any()))
    functions = [_change, _cycle_change] if cyclic else [_change]
    return [Kernel.of(function, pairs, needs_trial=False, keeps_state=False) for function in functions]


@inline
def _cost(pairs: _Pairs, source: int, target: int) -> int:
    if pairs.width:
        return pairs.matrix[source * pairs.width + target]
    # Next to no unit this is always 1, which cancels out.
    return int(pairs.kinds[source] != pairs.kinds[target])


def _change(data: Pointer[_Pairs], commit: int, sequence: Units, trial: Units, move: Move) -> float:
    pairs = data[0]
    before = sequence[first_change(move) - 1]  # the model that the next piece will follow
    change = 0
    for index in range(piece_count(move)):
        piece = piece_at(move, index)
        cut = old_cut(piece)
        change += _cost(pairs, before, sequence[piece.origin]) - _cost(pairs, sequence[cut - 1], sequence[cut])
        if piece.direction < 0 and pairs.directed:
            for t in range(cut, piece.old):
                change += _cost(pairs, sequence[t + 1], sequence[t]) - _cost(pairs, sequence[t], sequence[t + 1])
        before = sequence[origin_of(piece, piece.length - 1)]
    return float(change)


def _cycle_change(data: Pointer[_Pairs], commit: int, sequence: Units, trial: Units, move: Move) -> float:
    """What an order that repeats adds: the first unit follows the last, not the previous one."""
    pairs = data[0]
    rest = piece_at(move, piece_count(move) - 1)
    old_first = new_first = sequence[0]
    old_last = new_last = sequence[rest.new + rest.length - 1]
    if first_change(move) == 0:
        new_first = sequence[piece_at(move, 0).origin]
    if rest.length == 0:
        closing = piece_at(move, piece_count(move) - 2)
        new_last = sequence[origin_of(closing, closing.length - 1)]
    wrapped = _cost(pairs, new_last, new_first) - _cost(pairs, old_last, old_first)
    from_previous = _cost(pairs, sequence[-1], new_first) - _cost(pairs, sequence[-1], old_first)
    return float(wrapped - from_previous)
