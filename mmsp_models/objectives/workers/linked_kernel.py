"""Overlapping stations and crews, one after another, followed only until they rejoin the old states as in kernel.py."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...automata.workers import Worker, linked_step, links_of
from ...core.arrays import IntArray
from ...native.compiling import inline
from ...native.pointers import Pointer, aligned
from ..kernels import Kernel, Units
from ..moves import Move, first_change, piece_at, piece_count


class _Line(NamedTuple):
    """A row of states has one for each crew. Times are in ticks."""

    drifts: IntArray  # (models, width)
    rooms: IntArray  # (width,), like the next three
    weights: IntArray
    overlaps: IntArray
    targets: IntArray
    states: IntArray  # (units + 3, width): before each position, after the last, and two rows of scratch space
    costs: IntArray  # (units,)
    width: int
    units: int
    skips: int
    regenerate: int


def linked_kernel(stations: Sequence[Worker], drifts: IntArray, weights: IntArray, units: int) -> Kernel:
    """`drifts` is (models, stations)."""
    workers = [crew for station in stations for crew in station.with_queue()]
    crews, links = [station.crews for station in stations], links_of(workers)
    fields = _Line(
        drifts=np.ascontiguousarray(np.repeat(drifts, crews, axis=1) * [not each.waits for each in workers]),
        rooms=np.array([each.room for each in workers]),
        weights=np.repeat(weights, crews),
        overlaps=links.overlaps,
        targets=links.targets,
        states=aligned(np.tile([each.start for each in workers], (units + 3, 1)), np.int64),
        costs=np.zeros(units, np.int64),
        width=len(workers),
        units=units,
        skips=int(stations[0].skips),
        regenerate=int(stations[0].regenerates),
    )
    return Kernel.of(_change, fields, needs_trial=False, keeps_state=True)


def _change(data: Pointer[_Line], commit: int, sequence: Units, trial: Units, move: Move) -> float:
    """`now` is the row that holds the present states."""
    line = data[0]
    now, change = first_change(move), 0
    for index in range(piece_count(move)):
        new, old, length, direction, origin = piece_at(move, index)
        # A commit overwrites the states, so it can trust only those of a piece that stays where it is.
        may_rejoin = direction > 0 and length > 1 and (new == old or not commit)
        for x in range(length):
            source = old + x * direction
            if may_rejoin and _are_equal(line, now, source):
                now = old + length
                break
            following = line.units + 1 + (now == line.units + 1)
            cost = _step(line, now, sequence[origin + x * direction], following)
            if commit:
                _copy(line, now, new + x)
                line.costs[new + x] = cost
            now, change = following, change + cost - line.costs[source]
    if commit:
        _copy(line, now, line.units)
    elif line.regenerate:
        change += _final_cost(line, now) - _final_cost(line, line.units)
    return float(change)


@inline
def _step(line: _Line, row: int, model: int, following: int) -> int:
    total = slack = 0
    for k in range(line.width):
        ready, drift = line.states[row * line.width + k], line.drifts[model * line.width + k]
        after, cost, own_slack = linked_step(ready, drift, line.rooms[k], line.skips != 0, line.overlaps[k], slack)
        line.states[following * line.width + line.targets[k]] = after
        total += cost * line.weights[k]
        slack = own_slack if line.targets[k] >= k else slack
    return total


@inline
def _are_equal(line: _Line, first: int, second: int) -> bool:
    differing = 0
    for k in range(line.width):
        differing |= line.states[first * line.width + k] ^ line.states[second * line.width + k]
    return differing == 0


@inline
def _copy(line: _Line, source: int, target: int) -> None:
    for k in range(line.width):
        line.states[target * line.width + k] = line.states[source * line.width + k]


@inline
def _final_cost(line: _Line, row: int) -> int:
    total = 0
    for k in range(line.width):
        start = line.states[row * line.width + k]
        total += line.weights[k] * (min(start, 1) if line.skips else start)
    return total
