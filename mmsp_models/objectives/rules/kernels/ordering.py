"""Rules on what comes after what: successions and precedence."""

from typing import NamedTuple

import numpy as np

from ....core.arrays import IntArray
from ....native.compiling import inline
from ....native.pointers import Pointer
from ...kernels import Kernel, Units, with_empty_row
from ...moves import Move, old_cut, piece_at, piece_count, span


class _Succession(NamedTuple):
    leads: IntArray  # (models + 1,), 0 or 1
    follows: IntArray  # the same
    within: int
    weight: int  # in ticks


class _Precedence(NamedTuple):
    early: IntArray  # (models,), 0 or 1
    late: IntArray  # the same, with a 1 for some unit of the day
    first_late: IntArray  # (1,): the state, a position
    weight: int  # in ticks


def succession_kernel(leads: IntArray, follows: IntArray, within: int, weight: int) -> Kernel:
    fields = _Succession(with_empty_row(leads), with_empty_row(follows), within, weight)
    return Kernel.of(_succession_change, fields, needs_trial=True, keeps_state=False)


def precedence_kernel(early: IntArray, late: IntArray, weight: int) -> Kernel:
    fields = _Precedence(np.ascontiguousarray(early), np.ascontiguousarray(late), np.zeros(1, np.int64), weight)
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
    """Only a move that spans the first late unit can change how many early ones stand before it."""
    rule = data[0]
    first, stop = span(move)
    if not first <= rule.first_late[0] < stop:  # loading spans the day, and so any position
        return 0.0
    in_time = 0
    for t in range(first, rule.first_late[0]):
        in_time += rule.early[sequence[t]]
    t = first
    while not rule.late[trial[t]]:
        in_time -= rule.early[trial[t]]
        t += 1
    if commit:
        rule.first_late[0] = t
    return float(in_time * rule.weight)
