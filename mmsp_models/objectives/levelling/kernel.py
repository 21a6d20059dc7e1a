"""Level scheduling. Cumulative use changes only between the ends of a move."""

from typing import NamedTuple

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...native.compiling import inline
from ...native.pointers import Pointer
from ..kernels import Kernel, Units
from ..moves import Move, span


class _Ranks(NamedTuple):
    weights: FloatArray  # (models,): what the square of `_offset` costs, in ticks / units
    demands: IntArray  # (models,)
    ranks: IntArray  # (units,): how many units of the same model come before each position
    made: IntArray  # (models,), scratch: the units before the position at hand
    units: int


class _Loads(NamedTuple):
    steps: FloatArray  # (models, resources): what a unit adds to the deviations, whose squares are ticks
    deviations: FloatArray  # (units + 1, resources): before each position, and after the last
    running: FloatArray  # (resources,), scratch: the deviations after the move
    resources: int


def rank_kernel(weights: FloatArray, demands: IntArray) -> Kernel:
    """For where each model is a resource of its own."""
    units = int(demands.sum())
    fields = _Ranks(
        weights=weights / (4 * np.maximum(demands, 1)),
        demands=demands,
        ranks=np.zeros(units, np.int64),
        made=np.zeros_like(demands),
        units=units,
    )
    return Kernel.of(_rank_change, fields, needs_trial=True, keeps_state=True)


def load_kernel(steps: IntArray, units: int) -> Kernel:
    resources = steps.shape[1]
    fields = _Loads(
        steps=steps.astype(float),
        deviations=np.zeros((units + 1, resources)),
        running=np.zeros(resources),
        resources=resources,
    )
    return Kernel.of(_load_change, fields, needs_trial=True, keeps_state=True)


@inline
def _offset(mix: _Ranks, model: int, rank: int, t: int) -> float:
    """How far position t is past the unit's ideal one, times twice the model's demand."""
    return float(mix.demands[model] * (2 * t + 1) - mix.units * (2 * rank + 1))


def _rank_change(data: Pointer[_Ranks], commit: int, sequence: Units, trial: Units, move: Move) -> float:
    """A unit costs the square of its distance from its ideal position, plus a constant."""
    mix = data[0]
    first, stop = span(move)
    # Going backwards leaves each model with the rank of its first unit in the span. Loading has no ranks to go by.
    for t in range(stop - 1, first - 1, -1):
        mix.made[sequence[t]] = mix.ranks[t] if first else 0
    change = 0.0
    for t in range(first, stop):
        new, old = trial[t], sequence[t]
        rank = mix.made[new]
        mix.made[new] = rank + 1
        gained = _offset(mix, new, rank, t)
        lost = _offset(mix, old, mix.ranks[t], t)
        change += mix.weights[new] * gained * gained - mix.weights[old] * lost * lost
        if commit:
            mix.ranks[t] = rank
    return np.rint(change) * mix.units


def _load_change(data: Pointer[_Loads], commit: int, sequence: Units, trial: Units, move: Move) -> float:
    mix = data[0]
    first, stop = span(move)
    for j in range(mix.resources):
        mix.running[j] = mix.deviations[first * mix.resources + j]
    change = 0.0
    for t in range(first, stop - 1):  # after the span's last position, the same units have been made
        row, step = (t + 1) * mix.resources, trial[t] * mix.resources
        for j in range(mix.resources):
            mix.running[j] += mix.steps[step + j]
            new, old = mix.running[j], mix.deviations[row + j]
            change += (new - old) * (new + old)
        if commit:
            for j in range(mix.resources):
                mix.deviations[row + j] = mix.running[j]
    return change
