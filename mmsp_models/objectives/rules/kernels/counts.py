"""Counts that are tied to positions: in stretches such as blocks, and in the sliding windows of a range.

A piece that shifts changes what these hold all along its length, so every moved position is looked at.
"""

from typing import NamedTuple

import numpy as np

from ....core.arrays import IntArray
from ....native.compiling import inline
from ....native.pointers import Pointer
from ...kernels import Kernel, Units
from ...moves import Move, is_moved, piece_at, piece_count, span, uses_bank
from .limits import outside


class Stretches(NamedTuple):
    """Limits on one sort of unit, in ranges of positions that rise and do not overlap."""

    flags: IntArray  # (models,), 0 or 1
    firsts: IntArray  # (stretches,), like all that follow
    stops: IntArray
    lows: IntArray
    highs: IntArray
    weights: IntArray  # in ticks


class _Counted(NamedTuple):
    """`Stretches`, with one more that begins after the day."""

    flags: IntArray
    firsts: IntArray
    stops: IntArray
    lows: IntArray
    highs: IntArray
    weights: IntArray
    upcoming: IntArray  # (units,): the first stretch that does not end before a position
    counts: IntArray  # (stretches,): the state


class _Windows(NamedTuple):
    flags: IntArray  # (models,), 0 or 1
    low: int
    high: int
    size: int
    first: int
    stop: int
    weight: int  # in ticks


def stretch_kernel(stretches: Stretches, units: int) -> Kernel:
    flags, firsts, stops, lows, highs, weights = stretches
    upcoming = np.searchsorted(stops, np.arange(units), side="right")
    limits = (np.append(column, 0) for column in (lows, highs, weights))
    firsts, stops = np.append(firsts, units), np.append(stops, units + 1)
    fields = _Counted._make([np.ascontiguousarray(flags), firsts, stops, *limits, upcoming, np.zeros_like(firsts)])
    return Kernel.of(_stretch_change, fields, needs_trial=True, keeps_state=True)


def ranged_window_kernel(flags: IntArray, low: int, high: int, size: int, positions: range, weight: int) -> Kernel:
    fields = _Windows(np.ascontiguousarray(flags), low, high, size, positions.start, positions.stop, weight)
    return Kernel.of(_window_change, fields, needs_trial=True, keeps_state=False)


@inline
def _settle(rule: _Counted, stretch: int, gained: int, commit: int) -> int:
    count, low, high = rule.counts[stretch], rule.lows[stretch], rule.highs[stretch]
    if commit:
        rule.counts[stretch] += gained
    return rule.weights[stretch] * (outside(count + gained, low, high) - outside(count, low, high))


@inline
def _count_afresh(rule: _Counted, trial: Units, stop: int) -> None:
    stretch = 0
    while rule.firsts[stretch] < stop:
        rule.counts[stretch] = 0
        for t in range(rule.firsts[stretch], rule.stops[stretch]):
            rule.counts[stretch] += rule.flags[trial[t]]
        stretch += 1


def _stretch_change(data: Pointer[_Counted], commit: int, sequence: Units, trial: Units, move: Move) -> float:
    """The pieces come in the order of their new positions, so a stretch's gain is complete when a later one begins."""
    rule = data[0]
    first, stop = span(move)
    if commit and first == 0 and piece_at(move, 0).direction < 0:  # loading comes this way too
        _count_afresh(rule, trial, stop)
        return 0.0
    stretch = rule.upcoming[first]
    if rule.firsts[stretch] <= first and stop <= rule.stops[stretch] and not uses_bank(move):  # it keeps its units
        return 0.0
    change = gained = 0
    for index in range(piece_count(move) - 1):
        piece = piece_at(move, index)
        if not is_moved(piece):
            continue
        reached = rule.upcoming[piece.new]
        while rule.firsts[reached] < piece.new + piece.length:
            if reached != stretch:
                change += _settle(rule, stretch, gained, commit)
                stretch, gained = reached, 0
            for t in range(max(piece.new, rule.firsts[stretch]), min(piece.new + piece.length, rule.stops[stretch])):
                gained += rule.flags[trial[t]] - rule.flags[sequence[t]]
            reached += 1
    return float(change + _settle(rule, stretch, gained, commit))


@inline
def _misses(rule: _Windows, sequence: Units, first_end: int, stop: int) -> int:
    count = misses = 0
    for t in range(first_end - rule.size + 1, first_end):
        count += rule.flags[sequence[t]]
    for end in range(first_end, stop):
        count += rule.flags[sequence[end]]
        misses += outside(count, rule.low, rule.high)
        count -= rule.flags[sequence[end - rule.size + 1]]
    return misses


def _window_change(data: Pointer[_Windows], commit: int, sequence: Units, trial: Units, move: Move) -> float:
    """Each window that holds a moved position is counted again, once."""
    rule = data[0]
    change, uncounted = 0, rule.first + rule.size - 1  # the first window's end
    for index in range(piece_count(move) - 1):
        piece = piece_at(move, index)
        first_end, stop = max(uncounted, piece.new), min(piece.new + piece.length + rule.size - 1, rule.stop)
        if is_moved(piece) and first_end < stop:
            change += _misses(rule, trial, first_end, stop) - _misses(rule, sequence, first_end, stop)
            uncounted = stop
    return float(change * rule.weight)
