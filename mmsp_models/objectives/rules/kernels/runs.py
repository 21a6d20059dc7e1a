"""Shortest and longest runs. A run with both its neighbours in one piece survives a move, even a reversal.

So only the runs that touch a cut are measured, before the move and after it.
"""

from typing import NamedTuple

from ....core.arrays import IntArray
from ....native.compiling import inline
from ....native.pointers import Pointer
from ...kernels import Kernel, Units, with_empty_row
from ...moves import Move, old_cut, piece_at, piece_count
from .limits import outside

NOT_JUDGED = -1
_NOWHERE = 2**62


class _Runs(NamedTuple):
    values: IntArray  # (models + 1,)
    low: int
    high: int
    weight: int  # in ticks


def run_kernel(values: IntArray, low: int, high: int, weight: int) -> Kernel:
    fields = _Runs(with_empty_row(values, fill=NOT_JUDGED), low, high, weight)
    return Kernel.of(_change, fields, needs_trial=True, keeps_state=False)


@inline
def _around(rule: _Runs, sequence: Units, cut: int, measured: int) -> tuple[int, int]:
    """The amount of the runs on both sides of a cut, but for those before `measured`; and where they end."""
    amount = 0
    for t in range(max(cut - 1, 0), cut + 1):  # a run that ended before today is not judged
        value = rule.values[sequence[t]]
        if t >= measured and value != NOT_JUDGED:
            first, measured = t, t + 1
            while rule.values[sequence[first - 1]] == value:
                first -= 1
            while rule.values[sequence[measured]] == value:
                measured += 1
            amount += outside(measured - first, rule.low, rule.high)
    return amount, measured


@inline
def _next_old_cut(move: Move, after: int) -> int:
    nearest = _NOWHERE
    for index in range(piece_count(move)):
        cut = old_cut(piece_at(move, index))
        if after < cut < nearest:
            nearest = cut
    return nearest


def _change(data: Pointer[_Runs], commit: int, sequence: Units, trial: Units, move: Move) -> float:
    rule = data[0]
    change = measured_new = measured_old = 0
    cut = -1
    for index in range(piece_count(move)):
        gained, measured_new = _around(rule, trial, piece_at(move, index).new, measured_new)
        cut = _next_old_cut(move, cut)
        lost, measured_old = _around(rule, sequence, cut, measured_old)
        change += gained - lost
    return float(change * rule.weight)
