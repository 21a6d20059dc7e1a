"""Workers' positions, 32 stations at a time, followed only until they rejoin the old ones.

A start position decides all that follows it. Once a piece is entered as before, the rest of it costs what it did.
"""

from typing import NamedTuple

import numpy as np

from ...core.arrays import IntArray
from ...native.compiling import inline
from ...native.lanes import (
    LANES,
    Vector,
    add,
    both,
    dot,
    excess,
    in_lanes,
    least,
    load,
    most,
    narrowest,
    not_above,
    same,
    spread,
    store,
    total,
)
from ...native.pointers import Pointer
from ..kernels import Kernel, Units
from ..moves import Move, first_change, piece_at, piece_count


class _Workers(NamedTuple):
    drifts: IntArray  # (models, LANES), in ticks: how far a unit puts the worker back
    rooms: IntArray  # (LANES,), in ticks: how far back the worker may fall
    weights: IntArray  # (LANES,)
    starts: IntArray  # (units + 1, LANES), in ticks: before each position, and after the last
    costs: IntArray  # (units,), over all lanes: in ticks, or in overloads where workers skip
    units: int
    skips: int
    regenerate: int
    is_weighted: int


def worker_kernels(
    drifts: IntArray, rooms: IntArray, first: IntArray, weights: IntArray, units: int, skips: bool, regenerate: bool
) -> list[Kernel]:
    """One kernel for each 32 stations. Those with like rooms go together, so that most get narrow lanes."""
    # Work beyond the room overloads wherever the unit stands, so cutting it off leaves every change as it is.
    # A unit that is skipped must still not fit, so it keeps one tick too many.
    drifts = np.minimum(drifts, rooms + 1 if skips else rooms)
    moving = np.flatnonzero(rooms > 0)
    moving = moving[np.argsort(rooms[moving], kind="stable")]
    kernels = []
    for at in range(0, len(moving), LANES):
        stations = moving[at : at + LANES]
        lane = narrowest(2 * int(rooms[stations].max()) + 1)  # the latest start plus the largest drift
        fields = _Workers(
            drifts=in_lanes(drifts[:, stations], lane),
            rooms=in_lanes(rooms[stations], lane),
            weights=in_lanes(weights[stations], np.int64),
            starts=in_lanes(np.broadcast_to(first[stations], (units + 1, len(stations))), lane),
            costs=np.zeros(units, np.int64),
            units=units,
            skips=int(skips),
            regenerate=int(regenerate),
            is_weighted=int((weights[stations] != 1).any()),
        )
        kernels.append(Kernel.of(_change, fields, needs_trial=False, keeps_state=True))
    return kernels


def unavoidable_costs(drifts: IntArray, rooms: IntArray, weights: IntArray, skips: bool) -> IntArray:
    """(models,): what those kernels leave out, as a unit costs it wherever it stands."""
    return ((drifts > 0) & (rooms == 0) if skips else np.maximum(0, drifts - rooms)) @ weights


def _change(data: Pointer[_Workers], commit: int, sequence: Units, trial: Units, move: Move) -> float:
    line = data[0]
    room = load(line.rooms, 0)
    zero, one = spread(0, room), spread(1, room)
    start = load(line.starts, first_change(move) * LANES)
    old_end = load(line.starts, line.units * LANES)
    change = 0
    for index in range(piece_count(move)):
        # Unpacked, LLVM specialises the loop below further.
        new, old, length, direction, origin = piece_at(move, index)
        # A commit overwrites the states, so it can trust only those of a piece that stays where it is.
        may_rejoin = direction > 0 and length > 1 and (new == old or not commit)
        for x in range(length):
            source = old + x * direction
            if may_rejoin and same(start, load(line.starts, source * LANES)):
                start = load(line.starts, (old + length) * LANES)
                break
            end = most(add(start, load(line.drifts, sequence[origin + x * direction] * LANES)), zero)
            over = excess(end, room)
            cost = _total(line, least(over, one) if line.skips else over)
            if commit:
                store(line.starts, (new + x) * LANES, start)
                line.costs[new + x] = cost
            change += cost - line.costs[source]
            # A worker who skips the unit starts the next one from zero.
            start = both(end, not_above(end, room)) if line.skips else least(end, room)
    if commit:
        store(line.starts, line.units * LANES, start)
    elif line.regenerate and line.skips:
        change += _total(line, least(start, one)) - _total(line, least(old_end, one))
    elif line.regenerate:
        change += _total(line, start) - _total(line, old_end)
    return float(change)


@inline
def _total(line: _Workers, costs: Vector) -> int:
    return dot(costs, line.weights, 0) if line.is_weighted else total(costs)
