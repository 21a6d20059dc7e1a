"""The compiled side of a walk: propose a move, ask what it changes, then `take` or `drop` it.

Between moves `trial` equals `sequence`, and every kernel's state is that of `sequence`. A proposal only writes down
the move. `trial` is brought in line with it when a kernel needs that, and `take` or `drop` makes the two equal again.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...core.arrays import FloatArray, IntArray, SequenceArray
from ...native.compiling import inline, lean
from ...native.pointers import Struct, aligned, as_pointer, call_kernel
from ...objectives.kernels import Units
from ...objectives.moves import (
    ANY_CHANGE,
    BACKWARD,
    FORWARD,
    MOVE_WORDS,
    Move,
    is_from_bank,
    is_moved,
    piece_at,
    piece_count,
    set_piece,
    set_piece_count,
    set_tolerated,
    take_from_bank,
)

FUNCTION, DATA, NEEDS_TRIAL, KEEPS_STATE, _KERNEL_WORDS = range(5)  # the columns of `kernels`
CURRENT, BEST = range(2)  # the slots of `values`
_TRIAL_FILLED, BEST_UNSAVED = range(2)  # the slots of `flags`
FIRST_FREE, STOP_FREE = range(2)  # the slots of `free`, and of `bank`
_ASK, _COMMIT = range(2)  # a kernel's `commit`


class WalkState(NamedTuple):
    sequence: SequenceArray  # (units + margin,), a view with another margin before position 0
    trial: SequenceArray  # the same
    best: SequenceArray  # (units,); while BEST_UNSAVED is set, `sequence` is the best instead
    move: IntArray  # (MOVE_WORDS,)
    kernels: IntArray  # (kernels, _KERNEL_WORDS), tier after tier
    weights: FloatArray  # (kernels,): the steps of its tier in one tick of a kernel
    tier_starts: IntArray  # (tiers + 1,), rows of `kernels`
    values: FloatArray  # (2,), of the main tier, in steps
    flags: IntArray  # (2,)
    random: NDArray[np.uint64]  # (1,)
    free: IntArray  # (2,): the range of positions in which units may move
    bank: IntArray  # (2,): the range of `sequence`, beyond its margin, that holds the left-out units it may bring in
    droppable: IntArray  # (models,): how many more of each it may leave out
    main: int  # the index of the main tier; the veto is the next, and the last
    units: int


def blank_state(units: int, margin: int, kernels: int, models: int, left_out: int) -> WalkState:
    # What is written on every move gets cache lines of its own, away from other threads' walks.
    return WalkState(
        sequence=np.zeros(units + 2 * margin + left_out, np.int32)[margin:],
        trial=np.zeros(units + 2 * margin, np.int32)[margin:],
        best=np.zeros(units, np.int32),
        move=aligned(np.zeros(MOVE_WORDS), np.int64),
        kernels=np.zeros((kernels, _KERNEL_WORDS), np.int64),
        weights=np.zeros(kernels),
        tier_starts=np.zeros(0, np.int64),
        values=aligned([0, 0], np.float64),
        flags=aligned([0, 0], np.int64),
        random=aligned([0], np.uint64),
        free=np.array([0, units]),
        bank=np.full(2, units + margin),
        droppable=aligned(np.zeros(models), np.int64),
        main=0,
        units=units,
    )


_STATE_POINTER = Struct(blank_state(units=0, margin=0, kernels=0, models=1, left_out=0)).pointer_type


@inline
def open_walk(address: int) -> WalkState:
    return as_pointer(address, _STATE_POINTER)[0]


@inline
def set_exchange(walk: WalkState, left: int, left_length: int, right: int, right_length: int) -> None:
    """Propose that two blocks change places. The right one must begin after the left one ends."""
    between, stop = right - left - left_length, right + right_length
    pieces = 4 if between else 3  # with nothing between the blocks, the left one overwrites that piece
    set_piece_count(walk.move, pieces)
    set_piece(walk.move, 0, new=left, old=right, length=right_length, direction=FORWARD)
    set_piece(walk.move, 1, new=left + right_length, old=left + left_length, length=between, direction=FORWARD)
    set_piece(walk.move, pieces - 2, new=stop - left_length, old=left, length=left_length, direction=FORWARD)
    set_piece(walk.move, pieces - 1, new=stop, old=stop, length=walk.units - stop, direction=FORWARD)


@inline
def set_reversal(walk: WalkState, first: int, last: int) -> None:
    set_piece_count(walk.move, 2)
    set_piece(walk.move, 0, new=first, old=last, length=last - first + 1, direction=BACKWARD)
    set_piece(walk.move, 1, new=last + 1, old=last + 1, length=walk.units - last - 1, direction=FORWARD)


@inline
def set_replacement(walk: WalkState, dropped: int, added: int, origin: int) -> None:
    """Propose that the unit in one position goes, and that one from the bank ends up in another, or in the same."""
    if dropped == added:
        set_reversal(walk, added, added)
    elif dropped < added:
        set_exchange(walk, dropped, 1, dropped + 1, added - dropped)
    else:
        set_exchange(walk, added, dropped - added, dropped, 1)
    take_from_bank(walk.move, 1 if dropped < added else 0, origin)


@lean
def _rearrange(move: Move, target: Units, source: Units) -> None:
    for index in range(piece_count(move) - 1):
        piece = piece_at(move, index)
        if piece.direction < 0:
            for x in range(piece.length):
                target[piece.new + x] = source[piece.origin - x]
        elif piece.new != piece.old:
            for x in range(piece.length):
                target[piece.new + x] = source[piece.old + x]


@lean
def _copy_moved(move: Move, target: Units, source: Units) -> None:
    for index in range(piece_count(move) - 1):
        piece = piece_at(move, index)
        if is_moved(piece):
            for t in range(piece.new, piece.new + piece.length):
                target[t] = source[t]


@inline
def _fill_trial(walk: WalkState) -> None:
    if not walk.flags[_TRIAL_FILLED]:
        walk.flags[_TRIAL_FILLED] = True
        _rearrange(walk.move, target=walk.trial, source=walk.sequence)


@inline
def _ask(walk: WalkState, index: int, tolerated: float) -> float:
    at = index * _KERNEL_WORDS
    if walk.kernels[at + NEEDS_TRIAL]:
        _fill_trial(walk)
    set_tolerated(walk.move, int(min(tolerated, ANY_CHANGE)))
    function, data = walk.kernels[at + FUNCTION], walk.kernels[at + DATA]
    return float(call_kernel(function, data, _ASK, walk.sequence, walk.trial, walk.move))


@inline
def tier_change(walk: WalkState, tier: int, tolerated: float) -> float:
    """What the proposed move does to a tier. It is exact up to `tolerated`. Follow it with `take` or `drop`."""
    change, last = 0.0, walk.tier_starts[tier + 1] - 1
    for index in range(walk.tier_starts[tier], last + 1):
        # Until the last kernel, a later one may make up for any change.
        own = max(0.0, tolerated - change) / walk.weights[index] + 1 if index == last else np.inf
        change += walk.weights[index] * _ask(walk, index, own)
    return change


@inline
def is_vetoed(walk: WalkState) -> bool:
    """No rule of the veto is broken, so none can make up for another. The kernel that objects moves up the queue."""
    first = walk.tier_starts[walk.main + 1]
    for index in range(first, walk.tier_starts[walk.main + 2]):
        if _ask(walk, index, 0.0) > 0:
            if index > first:
                for at in range(index * _KERNEL_WORDS, (index + 1) * _KERNEL_WORDS):
                    walk.kernels[at], walk.kernels[at - _KERNEL_WORDS] = (
                        walk.kernels[at - _KERNEL_WORDS],
                        walk.kernels[at],
                    )
            return True
    return False


@inline
def drop(walk: WalkState) -> None:
    if walk.flags[_TRIAL_FILLED]:
        walk.flags[_TRIAL_FILLED] = False
        _copy_moved(walk.move, target=walk.trial, source=walk.sequence)


@inline
def _update_bank(walk: WalkState) -> None:
    for index in range(piece_count(walk.move) - 1):
        piece = piece_at(walk.move, index)
        if is_from_bank(piece):
            walk.droppable[walk.sequence[piece.origin]] += 1
            walk.droppable[walk.sequence[piece.old]] -= 1
            walk.sequence[piece.origin] = walk.sequence[piece.old]


@lean
def take(address: int, change: float, improves_guard: bool) -> None:
    """Make the proposed move, whose change to the main tier is known."""
    walk = open_walk(address)
    # The best sequence is copied only when the walk is about to leave it.
    if change > 0 and walk.flags[BEST_UNSAVED]:
        walk.flags[BEST_UNSAVED] = False
        for t in range(walk.units):
            walk.best[t] = walk.sequence[t]
    _fill_trial(walk)
    veto = walk.main + 1
    for at in range(0, walk.tier_starts[veto + 1] * _KERNEL_WORDS, _KERNEL_WORDS):
        if walk.kernels[at + KEEPS_STATE]:
            function, data = walk.kernels[at + FUNCTION], walk.kernels[at + DATA]
            call_kernel(function, data, _COMMIT, walk.sequence, walk.trial, walk.move)
    _update_bank(walk)
    _copy_moved(walk.move, target=walk.sequence, source=walk.trial)
    walk.flags[_TRIAL_FILLED] = False
    walk.values[CURRENT] += change
    if improves_guard or walk.values[CURRENT] < walk.values[BEST]:
        walk.values[BEST] = walk.values[CURRENT]
        walk.flags[BEST_UNSAVED] = True


@inline
def swap_change(walk: WalkState, left: int, right: int) -> float:
    """Propose that two units change places, and give the change to the main tier."""
    set_exchange(walk, left, 1, right, 1)
    return tier_change(walk, walk.main, np.inf)


@lean
def reverse_all(address: int) -> None:
    """This makes every kernel work out its state afresh. It leaves the values to the caller."""
    walk = open_walk(address)
    set_reversal(walk, 0, walk.units - 1)
    take(address, 0.0, improves_guard=False)
