"""Fast sequencing: a unit's utility work plus a capacity bound on the rest, with ties going to the least idle time."""

from typing import NamedTuple

import numpy as np

from ...core.arrays import IntArray, SequenceArray
from ...native.compiling import inline, lean
from ...objectives.workers import UtilityWork
from ...running import Run
from ...running.registry import method
from .building import build
from .greedy import workers_of
from .starts import offer_construction, with_frozen_prefix

_PAPER = "the fast-sequencing paper"
# A state has, for each station, the worker's start position and the work left beyond the time left.
_START, _EXCESS = range(2)
_NOW, _AFTER_ONE, _AFTER_TWO = range(3)  # the states that are kept
_WORST = 2**62
# These two only decide whether `search` starts from this construction.
_LONG_DAY = 100  # units
_MOST_CELLS = 20_000_000  # units x models x stations; beyond that, constructing takes too long


class _Effect(NamedTuple):
    """Of placing one unit, in ticks, over all stations."""

    utility: int
    bound: int  # on the utility work of the rest
    idle: int


@method("fast", _PAPER, UtilityWork)
def fast(run: Run) -> None:
    """Look one unit ahead."""
    run.offer(fast_sequence(run, stages=1), "fast")


@method("two-stage-fast", _PAPER, UtilityWork)
def two_stage_fast(run: Run) -> None:
    """Look at every pair of next units, and place the first of the best pair."""
    run.offer(fast_sequence(run, stages=2), "two-stage-fast")


@offer_construction.register
def _start_long_days(objective: UtilityWork, run: Run) -> None:
    """On a long day, a look-ahead spreads the heavy work better than annealing can in a few seconds."""
    instance = run.instance
    if instance.n_units > _LONG_DAY and instance.n_units * instance.times.size < _MOST_CELLS:
        run.offer(with_frozen_prefix(instance, fast_sequence(run, stages=2)), "two-stage-fast")


def fast_sequence(run: Run, stages: int) -> SequenceArray:
    workers = workers_of(run)
    drifts = workers.line.times - workers.cycles  # (models, stations), in ticks
    rooms = workers.line.lengths - workers.cycles  # (stations,), in ticks
    states = np.zeros((_AFTER_TWO + 1, 2, len(rooms)), np.int64)
    states[_NOW, _START] = workers.first_starts
    states[_NOW, _EXCESS] = np.array(run.instance.demands) @ drifts - rooms
    last = run.instance.n_units - 1

    def choose(t: int, remaining: IntArray) -> int:
        pairs = stages > 1 and t < last
        return _place(drifts, rooms, states, remaining, pairs)

    return build(run, choose)


@inline
def _after(drifts: IntArray, rooms: IntArray, states: IntArray, depth: int, model: int) -> _Effect:
    """Fill in the state that follows the one at `depth`."""
    utility = bound = idle = 0
    for k in range(len(rooms)):
        end = states[depth, _START, k] + drifts[model, k]
        start = max(0, min(end, rooms[k]))
        excess = states[depth, _EXCESS, k] - drifts[model, k]
        states[depth + 1, _START, k], states[depth + 1, _EXCESS, k] = start, excess
        utility += max(0, end - rooms[k])
        bound += max(0, start + excess)
        idle += max(0, -min(end, rooms[k]))
    return _Effect(utility, bound, idle)


@lean
def _place(drifts: IntArray, rooms: IntArray, states: IntArray, remaining: IntArray, pairs: bool) -> int:
    """Choose the next model, and move the state on. A score is (utility work plus bound, idle time)."""
    best, chosen = (_WORST, 0), -1
    for model in range(len(remaining)):
        if not remaining[model]:
            continue
        first = _after(drifts, rooms, states, _NOW, model)
        alone = first.utility + first.bound, first.idle
        if not pairs:
            if alone < best:
                best, chosen = alone, model
            continue
        for follower in range(len(remaining)):
            if alone >= best:  # a second unit never lowers the score of the first alone
                break
            needed = 2 if follower == model else 1
            if remaining[follower] < needed:
                continue
            second = _after(drifts, rooms, states, _AFTER_ONE, follower)
            score = first.utility + second.utility + second.bound, first.idle + second.idle
            if score < best:
                best, chosen = score, model
    _after(drifts, rooms, states, _NOW, chosen)
    for k in range(len(rooms)):
        states[_NOW, _START, k] = states[_AFTER_ONE, _START, k]
        states[_NOW, _EXCESS, k] = states[_AFTER_ONE, _EXCESS, k]
    return chosen
