"""Sliding windows. One inside a piece holds the same units after the move, so only those across a cut are counted.

A window across several cuts is counted once, at the cut before the piece in which it ends. Rules with short windows
go 32 at a time, one a lane, with the recent flags as the lane's bits. Each long one has a kernel of its own.
"""

from typing import NamedTuple

import numpy as np

from ...core.arrays import IntArray
from ...native.compiling import inline
from ...native.lanes import (
    LANES,
    LaneType,
    Vector,
    add,
    both,
    count_bits,
    dot,
    excess,
    in_lanes,
    least,
    load,
    narrowest,
    spread,
    subtract,
)
from ...native.pointers import Pointer
from ..kernels import Kernel, Units, with_empty_row
from ..moves import (
    FORWARD,
    MOST_PIECES,
    Move,
    first_change,
    is_moved,
    old_cut,
    origin_of,
    piece_at,
    piece_count,
    source_of,
)
from ..unit_kernel import unit_kernels

# The longest window whose history fits a lane, and whose violations over four cuts cannot wrap it. Validity needs both.
_LONGEST_IN_INT8, _LONGEST_IN_INT16 = 6, 16


class Windows(NamedTuple):
    """Rules on the windows of `size` units that end at positions `first_end` to `last_end`. One entry a rule."""

    flags: IntArray  # (models, rules), 0 or 1
    low: IntArray  # (rules,), like the other arrays that follow
    high: IntArray
    size: IntArray
    weight: IntArray  # ticks a violation
    first_end: IntArray
    last_end: IntArray
    cap: int  # the most violations that one window counts for

    def only(self, chosen: IntArray) -> "Windows":
        return Windows(
            flags=np.ascontiguousarray(self.flags[:, chosen]),
            low=self.low[chosen],
            high=self.high[chosen],
            size=self.size[chosen],
            weight=self.weight[chosen],
            first_end=self.first_end[chosen],
            last_end=self.last_end[chosen],
            cap=self.cap,
        )


class _Short(NamedTuple):
    flags: IntArray  # (models + 1, LANES)
    masks: IntArray  # (LANES,): a bit for each unit in the window
    low: IntArray  # (LANES,)
    high: IntArray  # (LANES,)
    weights: IntArray  # (LANES,), in ticks, of a wider type
    cap_at_end: IntArray  # (ends, LANES): by the window's last position; 0 where there is no such window
    cap_after_cut: IntArray  # (reach + 1, LANES): by the distance from the cut; 0 where the window does not cross it
    reach: int  # the units that the longest window holds before its last


class _Long(NamedTuple):
    """One rule of `Windows`."""

    flags: IntArray  # (models + 1,)
    low: int
    high: int
    size: int
    weight: int
    first_end: int
    last_end: int
    cap: int


def window_kernels(rules: Windows, units: int) -> list[Kernel]:
    short = np.flatnonzero(rules.size <= _LONGEST_IN_INT16)
    long = np.flatnonzero(rules.size > _LONGEST_IN_INT16)
    kernels = [_short_kernel(rules.only(short[at : at + LANES]), units) for at in range(0, len(short), LANES)]
    single = rules.only(np.flatnonzero(rules.size == 1))  # these windows cross no cut
    misses = np.clip(np.maximum(single.flags - single.high, single.low - single.flags), 0, rules.cap)
    return [*kernels, *(_long_kernel(rules, j) for j in long.tolist()), *unit_kernels(misses @ single.weight)]


def _short_kernel(rules: Windows, units: int) -> Kernel:
    longest = int(rules.size.max())
    lane: LaneType = np.int8 if longest <= _LONGEST_IN_INT8 else np.int16
    cap = min(rules.cap, longest)
    # Each cut is crossed by fewer than `longest` windows, and each of those changes by at most `longest`.
    largest_change = int(rules.weight.sum()) * MOST_PIECES * longest**2
    ends = np.arange(units + longest)[:, None]
    is_window = (ends >= rules.first_end) & (ends <= rules.last_end)
    crosses_cut = np.arange(longest)[:, None] < rules.size - 1
    fields = _Short(
        flags=in_lanes(with_empty_row(rules.flags), lane),
        masks=in_lanes((1 << rules.size) - 1, lane),
        low=in_lanes(rules.low, lane),
        high=in_lanes(rules.high, lane),
        weights=in_lanes(rules.weight, narrowest(largest_change, (np.int32, np.int64))),
        cap_at_end=in_lanes(np.where(is_window, lane(cap), lane(0)), lane),
        cap_after_cut=in_lanes(np.where(crosses_cut, cap, 0), lane),
        reach=longest - 1,
    )
    return Kernel.of(_short_change, fields, needs_trial=False, keeps_state=False)


def _long_kernel(rules: Windows, j: int) -> Kernel:
    fields = _Long(
        flags=with_empty_row(rules.flags[:, j]),
        low=int(rules.low[j]),
        high=int(rules.high[j]),
        size=int(rules.size[j]),
        weight=int(rules.weight[j]),
        first_end=int(rules.first_end[j]),
        last_end=int(rules.last_end[j]),
        cap=rules.cap,
    )
    return Kernel.of(_long_change, fields, needs_trial=True, keeps_state=False)


@inline
def _shifted_in(rules: _Short, bits: Vector, model: int) -> Vector:
    return add(add(bits, bits), load(rules.flags, model * LANES))


@inline
def _history(rules: _Short, sequence: Units, last: int, direction: int) -> Vector:
    """Each option's flags, as bits, of the units that lead up to `last`."""
    bits = spread(0, load(rules.masks, 0))
    for back in range(rules.reach - 1, -1, -1):
        bits = _shifted_in(rules, bits, sequence[last - back * direction])
    return bits


@inline
def _violations(rules: _Short, bits: Vector, end: int, after_cut: int) -> Vector:
    count = count_bits(both(bits, load(rules.masks, 0)))
    misses = add(excess(count, load(rules.high, 0)), excess(load(rules.low, 0), count))
    cap = least(load(rules.cap_at_end, end * LANES), load(rules.cap_after_cut, after_cut * LANES))
    return least(misses, cap)


def _short_change(data: Pointer[_Short], commit: int, sequence: Units, trial: Units, move: Move) -> float:
    """`bits` follows the new sequence from piece to piece, and `old_bits` starts afresh at each old cut."""
    rules = data[0]
    bits = _history(rules, sequence, first_change(move) - 1, FORWARD)
    change = spread(0, bits)
    for index in range(piece_count(move)):
        piece = piece_at(move, index)
        cut = old_cut(piece)
        old_bits = _history(rules, sequence, cut - 1, FORWARD)
        last_piece = index == piece_count(move) - 1  # its windows may end past the end of the day
        for x in range(rules.reach if last_piece else min(piece.length, rules.reach)):
            bits = _shifted_in(rules, bits, sequence[origin_of(piece, x)])
            old_bits = _shifted_in(rules, old_bits, sequence[cut + x])
            gained = _violations(rules, bits, piece.new + x, x)
            lost = _violations(rules, old_bits, cut + x, x)
            change = add(change, subtract(gained, lost))
        if piece.length > rules.reach and not last_piece:
            bits = _history(rules, sequence, source_of(piece, piece.length - 1), piece.direction)
    return float(dot(change, rules.weights, 0))


@inline
def _across_cut(rule: _Long, sequence: Units, cut: int, ends: int) -> int:
    """The violations of the first so many windows that end after a cut."""
    count = violations = 0
    for t in range(cut - rule.size + 1, cut):
        count += rule.flags[sequence[t]]
    for end in range(cut, min(cut + ends, rule.last_end + 1)):
        count += rule.flags[sequence[end]]
        misses = min(rule.cap, max(0, count - rule.high, rule.low - count))
        violations += (end >= rule.first_end) * misses  # no branch in this loop
        count -= rule.flags[sequence[end - rule.size + 1]]
    return violations


@inline
def _changes_a_flag(rule: _Long, sequence: Units, trial: Units, move: Move) -> bool:
    for index in range(piece_count(move) - 1):
        piece = piece_at(move, index)
        if is_moved(piece):
            for t in range(piece.new, piece.new + piece.length):
                if rule.flags[sequence[t]] != rule.flags[trial[t]]:
                    return True
    return False


def _long_change(data: Pointer[_Long], commit: int, sequence: Units, trial: Units, move: Move) -> float:
    rule = data[0]
    if not _changes_a_flag(rule, sequence, trial, move):
        return 0.0
    change = 0
    for index in range(piece_count(move)):
        piece = piece_at(move, index)
        last_piece = index == piece_count(move) - 1
        ends = rule.size - 1 if last_piece else min(piece.length, rule.size - 1)
        change += _across_cut(rule, trial, piece.new, ends) - _across_cut(rule, sequence, old_cut(piece), ends)
    return float(change * rule.weight)
