"""Even spreads. Within the span of a move, the units of each value take their old windows, in their new order."""

from typing import NamedTuple

import numpy as np

from ....core.arrays import IntArray
from ....native.compiling import inline
from ....native.pointers import Pointer, aligned
from ...kernels import Kernel, Units
from ...moves import Move, first_change, piece_at, piece_count, source_of, tolerated
from .limits import outside

_AMOUNT, _CALLS = range(2)


class UnitWindows(NamedTuple):
    """Units are numbered by value, and within it in the order of the day."""

    values: IntArray  # (models,)
    firsts: IntArray  # (values + 1,): each one's first unit
    earliest: IntArray  # (units,), positions from 0 that may lie outside the day
    latest: IntArray


class _Even(NamedTuple):
    values: IntArray
    firsts: IntArray
    earliest: IntArray
    latest: IntArray
    positions: IntArray  # (units,)
    next_units: IntArray  # (values,), during a call
    seen_in: IntArray  # (values,): the last call that met each
    counters: IntArray
    weight: int  # in ticks


def even_kernel(windows: UnitWindows, weight: int) -> Kernel:
    positions, (next_units, seen_in) = np.zeros_like(windows.earliest), np.zeros((2, len(windows.firsts)), np.int64)
    counters = aligned([np.maximum(0, windows.earliest).sum(), 0], np.int64)
    fields = _Even(*windows, positions, next_units, seen_in, counters, weight)
    return Kernel.of(_change, fields, needs_trial=False, keeps_state=True)


def _change(data: Pointer[_Even], commit: int, sequence: Units, trial: Units, move: Move) -> float:
    rule, change = data[0], 0
    call = rule.counters[_CALLS] = rule.counters[_CALLS] + 1
    hopeless = rule.counters[_AMOUNT] + tolerated(move) // max(1, rule.weight)  # no more than it all can be won back
    for index in range(piece_count(move) - 1):
        piece = piece_at(move, index)
        for x in range(piece.length):
            value = rule.values[sequence[source_of(piece, x)]]
            if rule.seen_in[value] != call:
                rule.seen_in[value], rule.next_units[value] = call, _first_unit_from(rule, value, first_change(move))
            unit = rule.next_units[value]
            rule.next_units[value] = unit + 1
            earliest, latest = rule.earliest[unit], rule.latest[unit]
            change += outside(piece.new + x, earliest, latest) - outside(rule.positions[unit], earliest, latest)
            if commit:
                rule.positions[unit] = piece.new + x
            elif change > hopeless:
                return float((change - rule.counters[_AMOUNT]) * rule.weight)
    if commit:
        rule.counters[_AMOUNT] += change
    return float(change * rule.weight)


@inline
def _first_unit_from(rule: _Even, value: int, position: int) -> int:
    low, high = rule.firsts[value], rule.firsts[value + 1]
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if rule.positions[middle] < position else (low, middle)
    return low
