"""The plant rules on allowed positions and on colour runs."""

from typing import NamedTuple

from ....core.arrays import IntArray
from ....native.compiling import inline
from ....native.pointers import Pointer
from ...kernels import Kernel, Units, with_empty_row
from ...moves import Move, is_moved, old_cut, origin_of, piece_at, piece_count, source_of


class _Placement(NamedTuple):
    earliest: IntArray  # (models,), the first position allowed
    latest: IntArray  # (models,), the last


class _Runs(NamedTuple):
    colors: IntArray  # (models + 1,)
    longest: int
    reach: int  # how many of the previous units count towards a run


def placement_kernel(earliest: IntArray, latest: IntArray) -> Kernel:
    return Kernel.of(_placement_change, _Placement(earliest, latest), needs_trial=False, keeps_state=False)


def color_run_kernel(colors: IntArray, longest: int, reach: int) -> Kernel:
    fields = _Runs(with_empty_row(colors, fill=-1), longest, reach)
    return Kernel.of(_run_change, fields, needs_trial=True, keeps_state=False)


@inline
def outside(value: int, low: int, high: int) -> int:
    return max(0, value - high, low - value)


@inline
def _distance(allowed: _Placement, model: int, t: int) -> int:
    return outside(t, allowed.earliest[model], allowed.latest[model])


def _placement_change(data: Pointer[_Placement], commit: int, sequence: Units, trial: Units, move: Move) -> float:
    """Each moved unit pays its distance from its model's allowed positions."""
    allowed = data[0]
    change = 0
    for index in range(piece_count(move) - 1):
        piece = piece_at(move, index)
        if is_moved(piece):
            for x in range(piece.length):
                source = source_of(piece, x)
                gained = _distance(allowed, sequence[origin_of(piece, x)], piece.new + x)
                change += gained - _distance(allowed, sequence[source], source)
    return float(change)


@inline
def _excess_across_cut(runs: _Runs, sequence: Units, cut: int, length: int) -> int:
    """The overlong stretches that begin before a cut and end in the piece after it."""
    color = runs.colors[sequence[cut]]
    left = right = 0
    while left < min(runs.longest, cut + runs.reach) and runs.colors[sequence[cut - left - 1]] == color:
        left += 1
    while left and right < min(runs.longest, length) and runs.colors[sequence[cut + right]] == color:
        right += 1
    return max(0, left + right - runs.longest)


def _run_change(data: Pointer[_Runs], commit: int, sequence: Units, trial: Units, move: Move) -> float:
    """Each stretch of `longest` + 1 units of one colour costs 1. One inside a piece is still there after the move."""
    runs = data[0]
    change = 0
    for index in range(piece_count(move)):
        piece = piece_at(move, index)
        gained = _excess_across_cut(runs, trial, piece.new, piece.length)
        lost = _excess_across_cut(runs, sequence, old_cut(piece), piece.length)
        change += gained - lost
    return float(change)
