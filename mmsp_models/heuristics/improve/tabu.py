"""The two tabu searches. Both forbid moving again, for a while, the positions that a move has just changed."""

import itertools
import math

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...native.compiling import lean
from ...native.randomness import below
from ...objectives.workers import OverloadSituations
from ...running import Run
from ...running.registry import method, require
from ..construct.greedy import skip_greedy_sequence
from .exchanges import random_neighbours, walk_from
from .walk import Walk
from .walk_state import BEST, CURRENT, drop, open_walk, swap_change, take

_CHANGE, _LEFT, _RIGHT, _TIES = range(4)  # the slots of the best exchange found so far
_PAIRS_A_CALL = 20_000  # between looks at the clock
_NEVER = -(2**40)  # a step before any tenure reaches


@method("tamura-tabu", "Tamura")
def tamura_tabu(run: Run, *, neighbours: int = 20, tenure: int = 10, steps: int = 800) -> None:
    """Take the best of a few random exchanges of neighbours. A tabu one counts only if it beats the best so far."""
    require(1 <= neighbours <= 100_000, "neighbours must be from 1 to 100,000")
    walk = walk_from(run, run.start_or_random())
    free_at = np.zeros(walk.units, np.int64)  # by the left position: the step from which an exchange is not tabu
    for step in range(run.iterations or steps):
        if walk.units < 2 or run.clock.expired():
            break
        _best_of_sample(walk.address, neighbours, free_at, step, tenure)
    run.offer(walk.best(), "tamura-tabu")


@lean
def _best_of_sample(address: int, neighbours: int, free_at: IntArray, step: int, tenure: int) -> None:
    walk = open_walk(address)
    best, chosen = np.inf, -1
    for _ in range(neighbours):
        left = random_neighbours(walk)
        change = swap_change(walk, left, left + 1)
        drop(walk)
        if change < best and (free_at[left] <= step or walk.values[CURRENT] + change < walk.values[BEST]):
            best, chosen = change, left
    if chosen >= 0:
        take(address, swap_change(walk, chosen, chosen + 1), improves_guard=False)
        free_at[chosen] = step + 1 + tenure


@method("skip-tabu", "the skip-policy paper")
def skip_tabu(run: Run, *, tenure_divisor: int = 16, lengthen_after: int = 50_000) -> None:
    """Take the best of all exchanges, until the time or iteration limit. The tenure grows while nothing improves."""
    require(tenure_divisor > 0 and lengthen_after > 0, "its parameters must be above 0")
    require(run.iterations is not None or run.clock.remaining() < math.inf, "it needs a time or iteration limit")
    greedy = (
        run.start is None and isinstance(run.problem.objective, OverloadSituations) and not run.problem.own_objectives
    )
    walk = walk_from(run, skip_greedy_sequence(run) if greedy else run.start_or_random())
    run.offer(walk.best(), "skip-tabu")
    moved_at = np.full(walk.units, _NEVER)
    best, improved_at = walk.value, 0
    for step in itertools.islice(itertools.count(), run.iterations):
        tenure = math.ceil(walk.units / tenure_divisor) + (step - improved_at) // lengthen_after
        pair = _best_pair(run, walk, moved_at, step, tenure)
        if pair is None:
            return
        left, right = pair
        _exchange(walk.address, left, right)
        moved_at[left] = moved_at[right] = step
        if walk.value < best:
            best, improved_at = walk.value, step
            run.offer(walk.best(), "skip-tabu")


def _best_pair(run: Run, walk: Walk, moved_at: IntArray, step: int, tenure: int) -> tuple[int, int] | None:
    """The positions of the best exchange that is not tabu. The tenure is shortened while it leaves none."""
    rows = max(1, _PAIRS_A_CALL // walk.units // run.scorer.slowness)
    chosen = np.zeros(4)
    chosen[_CHANGE] = np.inf
    for tabu_since in range(step - tenure, step + 1):
        for first in range(0, walk.units, rows):
            run.clock.check()
            _scan(walk.address, first, min(first + rows, walk.units), moved_at, tabu_since, chosen)
        if chosen[_TIES]:
            return int(chosen[_LEFT]), int(chosen[_RIGHT])
    return None


@lean
def _scan(address: int, first: int, stop: int, moved_at: IntArray, tabu_since: int, chosen: FloatArray) -> None:
    """Bring `chosen` up to date with the exchanges whose left position is in a range. Ties have equal chances."""
    walk = open_walk(address)
    for left in range(first, stop):
        for right in range(left + 1, walk.units):
            if walk.sequence[left] != walk.sequence[right] and max(moved_at[left], moved_at[right]) < tabu_since:
                change = swap_change(walk, left, right)
                drop(walk)
                if change <= chosen[_CHANGE]:
                    chosen[_TIES] = chosen[_TIES] + 1 if change == chosen[_CHANGE] else 1
                    if below(walk.random, np.int64(chosen[_TIES])) == 0:
                        chosen[_CHANGE], chosen[_LEFT], chosen[_RIGHT] = change, left, right


@lean
def _exchange(address: int, left: int, right: int) -> None:
    take(address, swap_change(open_walk(address), left, right), improves_guard=False)
