"""Rules on what comes after what: successions and precedence."""

from typing import NamedTuple

import numpy as np

from ....core.arrays import IntArray
from ....native.compiling import inline
from ....native.pointers import Pointer
from ...kernels import Kernel, Units, with_empty_row
from ...moves import Move, old_cut, piece_at, piece_count, span, uses_bank


class _Succession(NamedTuple):
    leads: IntArray  # (models + 1,), 0 or 1
    follows: IntArray  # the same
    within: int
    weight: int  # in ticks


class _Precedence(NamedTuple):
    early: IntArray  # (models,), 0 or 1
    late: IntArray  # the same
    first_late: IntArray  # (1,): the state, a position; `units` if there is none
    units: int
    weight: int  # in ticks


def succession_kernel(leads: IntArray, follows: IntArray, within: int, weight: int) -> Kernel:
    fields = _Succession(with_empty_row(leads), with_empty_row(follows), within, weight)
    return Kernel.of(_succession_change, fields, needs_trial=True, keeps_state=False)


def precedence_kernel(early: IntArray, late: IntArray, units: int, weight: int) -> Kernel:
    fields = _Precedence(np.ascontiguousarray(early), np.ascontiguousarray(late), np.zeros(1, np.int64), units, weight)
    return Kernel.of(_precedence_change, fields, needs_trial=True, keeps_state=True)


@inline
def _pairs(rule: _Succession, sequence: Units, first: int, count: int) -> int:
    """The forbidden pairs whose second unit is one of so many from `first` on."""
    leaders = pairs = 0
    for t in range(first - rule.within, first):
        leaders += rule.leads[sequence[t]]
    for t in range(first, first + count):
        pairs += leaders * rule.follows[sequence[t]]
        leaders += rule.leads[sequence[t]] - rule.leads[sequence[t - rule.within]]
    return pairs


def _succession_change(data: Pointer[_Succession], commit: int, sequence: Units, trial: Units, move: Move) -> float:
    """Past its first `within` units, a piece that is not reversed holds the same pairs as before."""
    rule = data[0]
    change = 0
    for index in range(piece_count(move)):
        piece = piece_at(move, index)
        count = piece.length if piece.direction < 0 else min(piece.length, rule.within)
        change += _pairs(rule, trial, piece.new, count) - _pairs(rule, sequence, old_cut(piece), count)
    return float(change * rule.weight)


def _precedence_change(data: Pointer[_Precedence], commit: int, sequence: Units, trial: Units, move: Move) -> float:
    """Only a move that spans the first late unit, or uses the bank, changes how many early ones stand after it."""
    rule = data[0]
    first, stop = span(move)
    old = new = rule.first_late[0]
    if not (first <= old < stop or uses_bank(move) or stop - first == rule.units):  # loading spans the day
        return 0.0
    if first <= old:
        new = first
        while new < rule.units and not rule.late[trial[new]]:
            new += 1
    change = 0
    for t in range(first, max(stop, old, new)):
        change += rule.early[trial[t]] * (t >= new) - rule.early[sequence[t]] * (t >= old)
    if commit:
        rule.first_late[0] = new
    return float(change * rule.weight)
