"""Each station or option alone: its exact cost-to-go for every remaining demand and state."""

from typing import Any, NamedTuple

import numpy as np

from ..native.compiling import jit
from ..running import Run
from ..scaling import Array
from .tables import Tables

_CEILING = np.iinfo(np.uint16).max


class CostsToGo(NamedTuple):
    """Part k's cost is `values[offsets[k] + remaining @ strides[:, k] + state] * grains[k]`."""

    values: Array
    offsets: Array
    strides: Array
    grains: Array

    def from_start(self, tables: Tables) -> list[int]:
        return (self.values[self.offsets + tables.demands @ self.strides + tables.start] * self.grains).tolist()


def costs_to_go(tables: Tables, cells: int, run: Run) -> CostsToGo:
    """Within about so many cells. Where that is too few, similar models are all taken for the easiest of them."""
    parts, steps = len(tables.automata), tables.steps
    plans = []
    for automaton, size in zip(tables.automata, np.diff(tables.first_states)):
        run.clock.check()
        plans.append(_classes(automaton.inputs, tables.demands, max(cells // parts // size, 2)))
    sizes = [int(np.prod(counts + 1)) * int(size) for (*_, counts), size in zip(plans, np.diff(tables.first_states))]
    starts = np.cumsum([0, *sizes])
    result = CostsToGo(
        values=np.zeros(starts[-1], np.uint16),
        offsets=starts[:-1] - tables.first_states[:-1],
        strides=np.zeros((len(tables.demands), parts), np.int64),
        grains=np.ones(parts, np.int64),
    )

    def fill(k: int) -> None:
        run.clock.check()
        (classes, easiest, counts), states = plans[k], slice(*tables.first_states[k : k + 2])
        costs, finals = steps.costs[easiest, states], steps.finals[states]
        result.grains[k] = grain = np.gcd.reduce(np.append(costs, finals)) or 1
        strides = np.cumprod([len(finals), *(counts[:-1] + 1)])
        result.strides[:, k] = np.where(classes >= 0, strides[classes], 0)
        following = np.ascontiguousarray(steps.following[easiest, states] - np.uint16(states.start))
        capped = (np.ascontiguousarray(np.minimum(x // grain, _CEILING), np.uint32) for x in (costs, finals))
        _fill(result.values[starts[k] : starts[k + 1]], following, *capped, counts, strides)

    run.for_each(fill, range(parts))
    return result


def _classes(inputs: Array, demands: Array, most_mixes: int) -> tuple[Array, Array, Array]:
    """Each model's class, and each class's easiest model and demand. Class -1 is left out."""
    values, easiest, classes = np.unique(inputs, return_index=True, return_inverse=True)
    counts = np.bincount(classes, demands).astype(np.int64)
    if counts.sum() >= most_mixes:
        return np.full(len(inputs), -1), easiest[:1], counts[:1] * 0
    kept = np.arange(len(values))
    while np.log(counts + 1).sum() > np.log(most_mixes) + 1e-9:
        saved = np.log((counts[1:] + 1) * (counts[:-1] + 1) / (counts[1:] + counts[:-1] + 1))
        upper = 1 + int(np.argmin(np.diff(values[kept]) * counts[1:] / (saved + 1e-9)))
        counts[upper - 1] += counts[upper]
        kept, counts = np.delete(kept, upper), np.delete(counts, upper)
    return np.searchsorted(kept, classes, side="right") - 1, easiest[kept], counts


@jit
def _fill(values: Array, following: Array, costs: Array, finals: Array, counts: Array, strides: Array) -> Any:
    size = len(finals)
    for state in range(size):
        values[state] = finals[state]
    remaining = np.zeros(len(counts), np.int64)
    for at in range(size, len(values), size):
        digit = 0
        while remaining[digit] == counts[digit]:
            remaining[digit] = 0
            digit += 1
        remaining[digit] += 1
        row = values[at : at + size]
        for state in range(size):
            row[state] = _CEILING
        for c in range(len(counts)):
            if remaining[c]:
                after = values[at - strides[c] : at]
                for state in range(size):
                    row[state] = min(np.uint32(row[state]), np.uint32(costs[c, state] + after[following[c, state]]))
