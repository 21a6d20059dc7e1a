"""The compiled side of the search: relocations and swaps on a walk, with a count of the units that have moved.

Units that have a slot stand in the order of their slots. The others are *loose*, and may go anywhere for free. So the
count of moves is never too low, and `Baseline` has the last word on it.
"""

from typing import NamedTuple

import numpy as np

from ..core.arrays import FloatArray, IntArray
from ..heuristics.improve.walk_state import FIRST_FREE, WalkState, drop, open_walk, set_exchange, take, tier_change
from ..native.compiling import inline, lean
from ..native.randomness import below, uniform
from .baseline import LOOSE
from .relocations import HARD, beats, set_relocation

MOVED, BREACHES, LOOSE_UNITS, _VACANCIES, SPOTS, COUNTS = range(6)  # the entries of `counts`
_RELOCATE, _SWAP, _RETURN = range(3)
_NEAR, _NUDGE = 8, 3  # positions; like the chances below, they affect only how well the search does


class Edits(NamedTuple):
    old: IntArray  # (slots,): the published models
    slots: IntArray  # (units,)
    loose: IntArray  # (units,), the first LOOSE_UNITS filled: the positions of the loose units that are not frozen
    vacant: IntArray  # (slots,), the first _VACANCIES filled: the slots that no unit has
    gaps: IntArray  # (slots,), beside `vacant`: the position before which a unit could take that slot
    spots: IntArray  # (units,), the first SPOTS filled: positions where a hard rule is broken
    counts: IntArray  # (COUNTS,)
    common: int


class _Step(NamedTuple):
    kind: int
    source: int
    target: int  # equal to `source` if there is no step
    moves: int  # the most that it adds to the count


@lean
def recount(address: int, edits: Edits) -> None:
    """Give a slot to each loose unit that stands where one of its model is missing, and list what is left."""
    walk, slots = open_walk(address), edits.slots
    in_slots = loose = vacancies = slot = t = 0
    while t <= walk.units:
        stop = t
        while stop < walk.units and slots[stop] == LOOSE:
            stop += 1
        stop_slot = slots[stop] if stop < walk.units else len(edits.old)
        for position in range(t, stop + 1):
            own = slot
            while own < stop_slot and (position == stop or edits.old[own] != walk.sequence[position]):
                own += 1
            if own < stop_slot or position == stop:
                for skipped in range(slot, own):
                    edits.vacant[vacancies], edits.gaps[vacancies] = skipped, position
                    vacancies += 1
                if position < walk.units:
                    slots[position] = own
                    in_slots += 1
                slot = own + 1
            elif position >= walk.free[FIRST_FREE]:
                edits.loose[loose] = position
                loose += 1
        t = stop + 1
    edits.counts[MOVED], edits.counts[LOOSE_UNITS], edits.counts[_VACANCIES] = edits.common - in_slots, loose, vacancies


@inline
def _position(walk: WalkState, edits: Edits, other: int) -> int:
    """A loose unit, a broken rule, somewhere near these or a vacancy or `other`, or anywhere."""
    counts, first = edits.counts, walk.free[FIRST_FREE]
    draw, shift = below(walk.random, 10), below(walk.random, 2 * _NEAR + 1) - _NEAR
    position = first + below(walk.random, walk.units - first)
    if draw < 3 and counts[LOOSE_UNITS]:
        position = edits.loose[below(walk.random, counts[LOOSE_UNITS])] + (shift if draw == 0 else 0)
    elif draw == 3 and counts[_VACANCIES]:
        position = edits.gaps[below(walk.random, counts[_VACANCIES])] + shift
    elif 4 <= draw < 6 and counts[SPOTS]:
        position = edits.spots[below(walk.random, counts[SPOTS])]
    elif draw == 6 and other >= 0:
        position = other + shift
    return min(max(position, first), walk.units - 1)


@inline
def _way_back(walk: WalkState, edits: Edits) -> _Step:
    """For some loose unit, to a vacancy of its model."""
    vacancies = edits.counts[_VACANCIES]
    if vacancies and edits.counts[LOOSE_UNITS]:
        source, offset = edits.loose[below(walk.random, edits.counts[LOOSE_UNITS])], below(walk.random, vacancies)
        for count in range(vacancies):
            index = (offset + count) % vacancies
            gap = edits.gaps[index]
            if edits.old[edits.vacant[index]] == walk.sequence[source] and gap >= walk.free[FIRST_FREE]:
                return _Step(_RETURN, source, gap - 1 if source < gap else gap, -1)
    return _Step(_RETURN, 0, 0, 0)


@inline
def _draw(walk: WalkState, edits: Edits, is_annealing: bool) -> _Step:
    kind = below(walk.random, 16)
    if kind == 0 and is_annealing:
        return _way_back(walk, edits)
    if kind < 5 and is_annealing and edits.counts[LOOSE_UNITS]:  # a nudge, which is free
        source = edits.loose[below(walk.random, edits.counts[LOOSE_UNITS])]
        target = source + below(walk.random, 2 * _NUDGE + 1) - _NUDGE
        return _Step(_RELOCATE, source, min(max(target, walk.free[FIRST_FREE]), walk.units - 1), 0)
    source = _position(walk, edits, -1)
    target = _position(walk, edits, source)
    lifts = int(edits.slots[source] != LOOSE)
    if kind % 3:
        return _Step(_RELOCATE, source, target, lifts)
    if walk.sequence[source] == walk.sequence[target]:
        return _Step(_SWAP, source, source, 0)
    return _Step(_SWAP, min(source, target), max(source, target), lifts + int(edits.slots[target] != LOOSE))


@inline
def _propose(walk: WalkState, step: _Step) -> None:
    if step.kind == _SWAP:
        set_exchange(walk, step.source, 1, step.target, 1)
    else:
        set_relocation(walk, step.source, step.target)


@lean
def _make(address: int, edits: Edits, step: _Step) -> None:
    walk = open_walk(address)
    _propose(walk, step)
    edits.counts[BREACHES] += int(tier_change(walk, HARD, np.inf))
    take(address, 0.0, improves_guard=False)
    if step.kind == _SWAP:
        edits.slots[step.source] = LOOSE
    else:
        direction = 1 if step.source < step.target else -1
        for t in range(step.source, step.target, direction):
            edits.slots[t] = edits.slots[t + direction]
    edits.slots[step.target] = LOOSE
    recount(address, edits)


@lean
def send_back(address: int, edits: Edits, units: int) -> None:
    """Undo the moves of so many units, whatever that breaks."""
    walk, wanted = open_walk(address), edits.counts[MOVED] - units
    for _ in range(edits.counts[LOOSE_UNITS] + 4 * units):
        step = _way_back(walk, edits)
        if edits.counts[MOVED] > wanted and step.source != step.target:
            _make(address, edits, step)


@lean
def best_step(
    address: int, edits: Edits, trials: int, cap: int, price: float, best: FloatArray, own: FloatArray
) -> bool:
    """Make the best of some random steps, if it `beats` the changes in `best`. A move counts as `price` breaches."""
    walk = open_walk(address)
    chosen = _Step(_RETURN, 0, 0, 0)
    for _ in range(trials):
        step = _draw(walk, edits, False)
        if step.source != step.target and edits.counts[MOVED] + step.moves <= cap:
            _propose(walk, step)
            breaches = tier_change(walk, HARD, np.inf)
            own[HARD] = breaches + price * step.moves
            if (breaches < 0 or edits.counts[BREACHES] == 0) and beats(walk, best, own):
                chosen = step
            drop(walk)
    if chosen.source != chosen.target:
        _make(address, edits, chosen)
    return chosen.source != chosen.target


@lean
def anneal(
    address: int, edits: Edits, trials: int, cap: int, tier: int, price: float, temperature: float, goal: int
) -> None:
    """Lower one tier, and let none before it rise. A move costs `price`, in that tier's steps.

    It ends early once the hard rules are kept with no more moves than `goal`.
    """
    walk = open_walk(address)
    for _ in range(trials):
        if edits.counts[BREACHES] == 0 and edits.counts[MOVED] <= goal:
            return
        step = _draw(walk, edits, True)
        if step.source == step.target or edits.counts[MOVED] + step.moves > cap:
            continue
        _propose(walk, step)
        threshold = -temperature * np.log(1 - uniform(walk.random)) - price * step.moves
        change, asked = 0.0, 0
        while change == 0 and asked <= tier:
            change = tier_change(walk, asked, max(0.0, threshold) if asked == tier else 0.0)
            asked += 1
        drop(walk)
        if change <= threshold if asked > tier else change < 0:
            _make(address, edits, step)
