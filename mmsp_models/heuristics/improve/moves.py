"""The moves of `search`, and the loop that tries them.

A move picks the two ends of a stretch. It then reverses the stretch, or exchanges a block at its head with one at its
tail. In an order bank it may instead leave out the unit at one end, and bring another in at the other. A *sort* of move
is a kind, with rules for picking the ends and the blocks.
"""

from typing import NamedTuple

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...native.compiling import inline, lean
from ...native.randomness import below, uniform
from ...objectives.kernels import Units
from .walk_state import (
    BEST,
    FIRST_FREE,
    STOP_FREE,
    WalkState,
    drop,
    is_vetoed,
    open_walk,
    set_exchange,
    set_replacement,
    set_reversal,
    take,
    tier_change,
)

SWAP, INSERT, REVERSE, EXCHANGE, REPLACE = range(5)
# How the ends are chosen: freely; at the edges of runs; so that the second goes on with the run beside the first; the
# first where the cost arises; both there.
ANYWHERE, RUNS, MATCHING, COSTLY, BOTH_COSTLY = range(5)

KIND, DISTANCE, BLOCK, ENDS = range(4)  # the columns of the move table, as in `_Sort`
ROOM_LEFT = 0  # the slot of `uphill` that counts its free ones

# These, and the numbers in the move table, affect only how well the search does.
BURST = 16
FAR, _A_FEW_RUNS = 4096, 40
_EQUAL, _ANY_PART = 0, 2  # of runs, in place of the longest block
_MATCHING_DRAWS = 40
_REGION, _BURSTS_A_WIDE_ONE = 768, 16  # in units; on days over twice as long, most bursts keep to a region


class Hints(NamedTuple):
    """What tells a promising move from others. Either may be empty."""

    runs: IntArray  # (models,): equal for models that make a run
    spots: IntArray  # free positions, each listed about as often as it is costly


class _Sort(NamedTuple):
    kind: int
    distance: int  # between the ends, at most
    block: int = 1  # the longest; an EXCHANGE with FAR cuts the whole stretch in two
    ends: int = ANYWHERE


def move_table(has_runs: bool, has_spots: bool, has_overlaps: bool, has_bank: bool) -> IntArray:
    """(sorts, 4), a row for each `_Sort`."""
    sorts = [
        _Sort(SWAP, FAR),
        _Sort(SWAP, 6),
        _Sort(INSERT, 12),
        _Sort(INSERT, FAR),
        _Sort(INSERT, FAR, block=8),
        _Sort(REVERSE, 12),
        _Sort(REVERSE, 80),
        _Sort(REVERSE, FAR),
        _Sort(EXCHANGE, FAR, block=5),
        _Sort(EXCHANGE, FAR, block=FAR),
    ]
    if has_runs:
        sorts += [
            _Sort(kind, FAR, ends=ends) for kind in (SWAP, INSERT, REVERSE, EXCHANGE) for ends in (RUNS, MATCHING)
        ]
        sorts += [_Sort(EXCHANGE, FAR, block, MATCHING) for block in (_EQUAL, _ANY_PART, FAR)]
        sorts += [_Sort(EXCHANGE, FAR, block, RUNS) for block in (_EQUAL, FAR)]
        # A far move shifts all that lies between its ends, which rules on fixed blocks seldom survive.
        sorts += [_Sort(kind, _A_FEW_RUNS, ends=RUNS) for kind in (INSERT, REVERSE)]
        sorts += [_Sort(EXCHANGE, _A_FEW_RUNS, block, RUNS) for block in (1, _EQUAL, _ANY_PART, FAR)]
    if has_spots:
        sorts += [_Sort(SWAP, FAR, ends=COSTLY), _Sort(SWAP, 6, ends=COSTLY), _Sort(INSERT, 12, ends=COSTLY)]
        sorts += [_Sort(kind, FAR, ends=BOTH_COSTLY) for kind in (SWAP, INSERT, REVERSE)]
        sorts += [_Sort(EXCHANGE, FAR, block, BOTH_COSTLY) for block in (5, FAR)]
    if has_bank:
        ends = [ANYWHERE, MATCHING] if has_runs else [ANYWHERE]
        sorts += [_Sort(REPLACE, distance, ends=each) for distance in (0, 0, 12, FAR) for each in ends]
    if has_overlaps:  # a stretch costs about the same backwards on closed stations, but not on these
        sorts = [sort for sort in sorts if (sort.kind, sort.distance) != (REVERSE, FAR)]
    return np.array(sorts, dtype=np.int64)


@lean
def _run_edge(sequence: Units, kinds: IntArray, t: int, direction: int, limit: int) -> int:
    while t != limit and kinds[sequence[t + direction]] == kinds[sequence[t]]:
        t += direction
    return t


@inline
def _block_lengths(
    walk: WalkState, sort: _Sort, left: int, right: int, brings_right: bool, runs: IntArray
) -> tuple[int, int]:
    """The lengths of the blocks at the head and the tail of the stretch from `left` to `right`."""
    length = right + 1 - left
    head = tail = 1
    if (sort.ends == RUNS or sort.ends == MATCHING) and sort.kind != SWAP:
        head = _run_edge(walk.sequence, runs, left, 1, right - 1) + 1 - left
        tail = right + 1 - _run_edge(walk.sequence, runs, right, -1, left + head)
        if sort.block == FAR:  # the cut goes where a run ends
            head = _run_edge(walk.sequence, runs, left + below(walk.random, length - 1), 1, right - 1) + 1 - left
            tail = length - head
        elif sort.block == _EQUAL:  # nothing between them shifts, which keeps the rules on fixed blocks
            head = tail = min(head if below(walk.random, 2) else tail, length // 2)
        elif sort.block > 1:
            head, tail = 1 + below(walk.random, head), 1 + below(walk.random, tail)
    elif sort.kind == EXCHANGE and sort.block == FAR:
        head = 1 + below(walk.random, length - 1)
        tail = length - head
    elif sort.block > 1:
        head = tail = min(2 + below(walk.random, sort.block - 1), length // 2)
    if sort.kind == INSERT:  # one of the blocks changes places with all the rest
        head = length - tail if brings_right else head
        tail = length - head
    return head, tail


@inline
def _matching(walk: WalkState, a: int, runs: IntArray) -> int:
    """A position whose unit, brought to `a`, would go on with the run on its other side; or else `a`."""
    sequence, first, stop = walk.sequence, walk.free[FIRST_FREE], walk.free[STOP_FREE]
    before, after = runs[sequence[max(0, a - 1)]], runs[sequence[min(walk.units - 1, a + 1)]]
    for _ in range(_MATCHING_DRAWS):
        b = first + below(walk.random, stop - first)
        if runs[sequence[b]] == (before if b > a else after):
            return b
    return a


@inline
def _propose_replacement(walk: WalkState, sort: _Sort, runs: IntArray) -> bool:
    """With MATCHING, the unit from the bank goes on with the run where it comes to stand."""
    sequence, first, stop = walk.sequence, walk.free[FIRST_FREE], walk.free[STOP_FREE]
    bank, left_out = walk.bank[FIRST_FREE], walk.bank[STOP_FREE] - walk.bank[FIRST_FREE]
    dropped = first + below(walk.random, stop - first)
    if not left_out or not walk.droppable[sequence[dropped]]:
        return False
    nearest = max(first, dropped - sort.distance)
    added = nearest + below(walk.random, min(stop, dropped + sort.distance + 1) - nearest)
    origin = bank + below(walk.random, left_out)
    for _ in range(_MATCHING_DRAWS if sort.ends == MATCHING else 0):
        if runs[sequence[origin]] == runs[sequence[added]]:
            break
        origin = bank + below(walk.random, left_out)
    set_replacement(walk, dropped, added, origin)
    return sequence[origin] != sequence[dropped]


@inline
def _propose(walk: WalkState, sort: _Sort, near_gap: int, hints: Hints) -> bool:
    """Draw a move, and say whether there is one worth trying."""
    if sort.kind == REPLACE:
        return _propose_replacement(walk, sort, hints.runs)
    sequence, first, last = walk.sequence, walk.free[FIRST_FREE], walk.free[STOP_FREE] - 1
    free, (runs, spots) = last + 1 - first, hints
    a = spots[below(walk.random, len(spots))] if sort.ends >= COSTLY else first + below(walk.random, free)
    gap = near_gap if sort.distance < FAR else below(walk.random, min(sort.distance, free - 1))
    b = a + 1 + gap
    b -= free * (b > last)  # wrap round, without a branch that cannot be predicted
    if b < a and sort.distance < free - 1 and sort.kind != SWAP:
        return False  # a short stretch has become a long one, which is slow to evaluate
    if sort.ends == MATCHING:
        b = _matching(walk, a, runs)
    elif sort.ends == BOTH_COSTLY:
        b = spots[below(walk.random, len(spots))]
    left, right = min(a, b), max(a, b)
    if sort.ends == RUNS:
        left = _run_edge(sequence, runs, left, -1, first)
        right = _run_edge(sequence, runs, right, 1, last)
    if left == right or (sort.kind == SWAP and sequence[left] == sequence[right]):
        return False

    if sort.kind == REVERSE:
        set_reversal(walk, left, right)
    else:
        brings_right = b > a if sort.ends == MATCHING else below(walk.random, 2) == 1
        head, tail = _block_lengths(walk, sort, left, right, brings_right, runs)
        set_exchange(walk, left, head, right + 1 - tail, tail)
    return True


@inline
def _guard_change(walk: WalkState) -> float:
    """The change to the first guard that the proposed move changes at all."""
    change = 0.0
    for tier in range(walk.main):
        change = tier_change(walk, tier, 0.0)
        if change != 0:
            break
    return change


@inline
def _choose_region(walk: WalkState, first: int, stop: int, is_wide: bool) -> int:
    """Set the free positions, and return their number. A move costs by its length, and dates refuse most long ones."""
    if stop - first > 2 * _REGION and not is_wide and below(walk.random, _BURSTS_A_WIDE_ONE):
        middle = first + below(walk.random, stop - first)
        first, stop = max(first, middle - _REGION // 2), min(stop, middle + _REGION // 2)
    walk.free[FIRST_FREE], walk.free[STOP_FREE] = first, stop
    return stop - first


@lean
def anneal(
    address: int,
    bursts: int,
    temperature: float,
    target: float,
    moves: IntArray,  # the move table
    chances: FloatArray,  # (sorts,), cumulative
    hints: Hints,
    uphill: FloatArray,  # (1 + room,), filled from its end with changes for the worse
) -> None:
    """Try moves at one temperature, in bursts of one sort so that the processor can predict the branches."""
    walk = open_walk(address)
    first, stop = walk.free[FIRST_FREE], walk.free[STOP_FREE]
    for _ in range(bursts):
        if walk.values[BEST] <= target:
            break
        draw, row = uniform(walk.random), 0
        while row < len(chances) - 1 and draw >= chances[row]:
            row += 1
        sort = _Sort(moves[row, KIND], moves[row, DISTANCE], moves[row, BLOCK], moves[row, ENDS])
        free = _choose_region(walk, first, stop, is_wide=sort.ends >= COSTLY)
        # The burst shares these, too. Taking all changes up to such a draw is the Metropolis rule.
        near_gap = below(walk.random, min(sort.distance, free - 1))
        threshold = -temperature * np.log(1 - uniform(walk.random))
        for _ in range(BURST):
            if not _propose(walk, sort, near_gap, hints):
                continue
            guard = _guard_change(walk)
            if guard <= 0:
                is_sampled = uphill[ROOM_LEFT] > 0
                change = tier_change(walk, walk.main, np.inf if guard < 0 or is_sampled else threshold)
                if is_sampled and change > 0:
                    uphill[np.int64(uphill[ROOM_LEFT])] = change
                    uphill[ROOM_LEFT] -= 1
                if (guard < 0 or change <= threshold) and not is_vetoed(walk):
                    take(address, change, improves_guard=guard < 0)
                    continue
            drop(walk)
    walk.free[FIRST_FREE], walk.free[STOP_FREE] = first, stop
