"""A beam search that fills the positions from the first, and keeps the demands even on the way. It proves nothing.

Left to itself, a beam would use up the convenient models first. So a unit is also charged for how little of its model's
demand is left. That is the log of the chance that random draws would bring just the remaining units, times a
*stiffness*. It binds loosely early in the day and ever more tightly towards its end.
"""

from typing import NamedTuple, Protocol

import numpy as np

from ...core.arrays import FloatArray, IntArray, SequenceArray
from ...native.compiling import jit
from ...running import Clock
from ..beam import Beam

_HASH_FACTOR = 1_000_003
_LEARNT_SHARE = 0.7  # of the day; after it, the last units of each model tell little about its multiplier


class Stepper(Protocol):
    """Of two labels that agree in the `telling` columns of the state, only the better is needed."""

    start: IntArray  # (1, columns)
    demands: IntArray
    units: int  # to be placed; at most all that are in demand
    telling: slice

    def outlooks(self, t: int, states: IntArray) -> FloatArray:
        """(labels, models): what each next unit is taken to cost, with what it leads to."""

    def advance(self, states: IntArray, parents: IntArray, models: IntArray) -> tuple[IntArray, FloatArray]:
        """The new states, and the cost that is settled on the way to each."""


class Paced(NamedTuple):
    models: SequenceArray
    multipliers: FloatArray  # (models,): those that would have done the pacing's work


def paced_search(stepper: Stepper, width: int, multipliers: FloatArray, stiffness: float, clock: Clock) -> Paced:
    """Up to `width` labels are extended in each position. `multipliers` are earned by each unit of a model."""
    demands, units = stepper.demands, stepper.units
    with np.errstate(divide="ignore"):
        charges = (
            -stiffness * np.log(np.arange(demands.max() + 1) / np.maximum(1, demands)[:, None]) - multipliers[:, None]
        )
    states, remaining, costs, beam = stepper.start, demands[None].astype(np.int32), np.zeros(1), Beam(width)
    for t in range(units):
        clock.check()
        parents, models = _most_promising(stepper.outlooks(t, states), costs, remaining, charges, beam)
        states, steps = stepper.advance(states, parents, models)
        kept = _firsts(states[:, stepper.telling])
        states, parents, models = states[kept], parents[kept], models[kept]
        costs = costs[parents] + steps[kept] + charges[models, remaining[parents, models]]
        remaining = remaining[parents]
        remaining[np.arange(len(models)), models] -= 1
        beam.add_layer(parents, models)
    sequence = beam.sequence(0)
    return Paced(sequence, multipliers + stiffness * _mean_surplus(sequence, demands))


def _mean_surplus(sequence: IntArray, demands: IntArray) -> FloatArray:
    """(models,): the log of how much more of each is left than its share, on average."""
    units = len(sequence)
    marks = np.linspace(0, _LEARNT_SHARE * units, 20).astype(int)
    left = np.array([np.bincount(sequence[t:], minlength=len(demands)) for t in marks])
    return np.log((left + 0.5) / (np.outer(1 - marks / max(1, units), demands) + 0.5)).mean(axis=0)


def _most_promising(
    outlooks: FloatArray, costs: FloatArray, remaining: IntArray, charges: FloatArray, beam: Beam
) -> tuple[IntArray, IntArray]:
    """Parents and models, the best first."""
    scores = _scores(outlooks, costs, remaining, charges)
    chosen = np.flatnonzero(beam.best(scores))
    chosen = chosen[np.argsort(scores[chosen])]
    return np.divmod(chosen[np.isfinite(scores[chosen])], len(charges))


@jit
def _scores(outlooks: FloatArray, costs: FloatArray, remaining: IntArray, charges: FloatArray) -> FloatArray:
    """Flat."""
    for label in range(len(costs)):
        for model in range(len(charges)):
            outlooks[label, model] += costs[label] + charges[model, remaining[label, model]]
    return outlooks.ravel()


@jit
def _firsts(rows: IntArray) -> IntArray:
    """The rows whose hash no earlier one has."""
    seen, kept = {np.int64(0)}, []
    for row in range(len(rows)):
        key = np.int64(1)
        for value in rows[row]:
            key = key * _HASH_FACTOR + value  # it may wrap
        if key not in seen or not row:
            seen.add(key)
            kept.append(row)
    return np.array(kept)
