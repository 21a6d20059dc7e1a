"""Greedy rules on the workers' positions."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...core.arrays import FloatArray, IntArray, SequenceArray
from ...core.errors import narrowed
from ...native.compiling import lean
from ...objectives.workers import OverloadSituations, UtilityWork
from ...objectives.workers.simulator import WorkerSimulator, work_on
from ...running import Run
from ...running.registry import method
from .building import build

LIGHT, HEAVY = range(2)  # the columns of an outlook's prices
_TIE = 1e-9  # scores this close differ only by rounding


class Outlook(NamedTuple):
    """An estimate of what each station must still pay after a unit, by whether the unit is heavy there."""

    heavy: IntArray  # (models, stations), LIGHT or HEAVY
    # Given the units left after this one, the heavy ones left before it, and the start positions.
    # Returns (stations, 2), in ticks.
    prices: Callable[[int, IntArray, IntArray], FloatArray]


def workers_of(run: Run) -> WorkerSimulator:
    return narrowed(run.scorer.first_term.simulator, WorkerSimulator)


def heaviest_first(times: IntArray) -> IntArray:
    """The skip-policy paper's order for ties: total time, then longest time, then the order of the models."""
    return np.lexsort((-times.max(axis=1), -times.sum(axis=1)))


def greedily(
    run: Run,
    *,
    order: IntArray | None = None,
    overload_weight: float = 1.0,
    idle_weight: float = 0.0,
    outlook: Outlook | None = None,
) -> SequenceArray:
    """Choose the model with the least weighted overload and idle time plus outlook, the first in `order` in a tie."""
    workers = workers_of(run)
    times, lengths = workers.line.times, workers.line.lengths
    if order is None:
        order = np.arange(len(times))
    if outlook is None:
        no_prices = np.zeros((len(lengths), 2))
        outlook = Outlook(heavy=np.full(times.shape, LIGHT, np.int8), prices=lambda *_: no_prices)
    starts = workers.first_starts.copy()
    heavy_left = np.array(run.instance.demands) @ outlook.heavy

    def choose(t: int, remaining: IntArray) -> int:
        prices = outlook.prices(run.instance.n_units - t - 1, heavy_left, starts)
        model = _place_cheapest(
            times,
            lengths,
            workers.cycles,
            workers.skips,
            starts,
            remaining,
            order,
            overload_weight,
            idle_weight,
            outlook.heavy,
            prices,
        )
        heavy_left[:] -= outlook.heavy[model]
        return model

    return build(run, choose)


@lean
def _place_cheapest(
    times: IntArray,  # (models, stations), in ticks
    lengths: IntArray,  # (stations,), in ticks, like the cycles and the starts
    cycles: IntArray,
    skips: bool,
    starts: IntArray,
    remaining: IntArray,  # (models,)
    order: IntArray,
    overload_weight: float,
    idle_weight: float,
    heavy: IntArray,
    prices: FloatArray,
) -> int:
    """Choose the next model, and move `starts` on."""
    best, chosen = np.inf, -1
    for model in order:
        if remaining[model]:
            overload, idle, ahead = 0, 0, 0.0
            for k in range(len(starts)):
                finish, cost = work_on(starts[k], times[model, k], lengths[k], skips)
                overload += cost
                idle += max(0, cycles[k] - finish)
                ahead += prices[k, heavy[model, k]]
            score = overload_weight * overload + idle_weight * idle + ahead
            if score < best - _TIE or chosen < 0:
                best, chosen = score, model
    for k in range(len(starts)):
        finish, _ = work_on(starts[k], times[chosen, k], lengths[k], skips)
        starts[k] = max(0, finish - cycles[k])
    return chosen


def skip_greedy_sequence(run: Run) -> SequenceArray:
    return greedily(run, order=heaviest_first(workers_of(run).line.times))


@method("skip-greedy", "the skip-policy paper", OverloadSituations)
def skip_greedy(run: Run) -> None:
    """The model with the fewest overloads in this position, and the heaviest of those."""
    run.offer(skip_greedy_sequence(run), "skip-greedy")


@method("thomopoulos", "Thomopoulos, in Yano and Bolat", UtilityWork)
def thomopoulos(run: Run, *, utility_cost: float = 1.0, idle_cost: float = 1.0) -> None:
    """The model with the least cost of utility work and idle time in this position."""
    run.offer(greedily(run, overload_weight=utility_cost, idle_weight=idle_cost), "thomopoulos")
