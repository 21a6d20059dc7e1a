"""The edges that survive fixing, as a network whose size does not grow with the day.

Positions whose phases repeat share a *stage*, and a *place* is a node in a stage. A walk is a flow of one unit from
place 0 to the last place. The other way round, a whole flow that hangs together is a walk, in the order of an Euler
path, as the stages allow only one order.
"""

from typing import NamedTuple

import numpy as np

from ...core.arrays import IntArray
from ...running import Clock
from .fixing import Fixing

_LONGEST_PERIOD = 120  # it affects size, not validity


class Network(NamedTuple):
    """All but the last two are by arc."""

    sources: IntArray
    targets: IntArray
    models: IntArray
    costs: IntArray  # (rows, arcs), in steps; the day's last unit pays for its end
    capacities: IntArray
    passages: IntArray  # the pair of stages that it joins
    passage_counts: IntArray  # (passages,): how many positions have each
    places: int


def network_of(fixing: Fixing, most_arcs: float, clock: Clock) -> Network | None:
    """None if there are too many arcs. Some walk survives."""
    graph = fixing.graph
    nodes, stages = len(graph.may_end), stages_of(graph.phases)
    pairs, passages, counts = np.unique(
        np.column_stack([stages[:-1], stages[1:]]), axis=0, return_inverse=True, return_counts=True
    )
    keys = capacities = np.zeros(0, np.int64)
    for passage, own_edges in zip(passages.ravel(), fixing.edges_by_position(clock)):
        own_keys = passage * len(graph.targets) + own_edges
        places = np.searchsorted(keys, own_keys)
        is_known = np.append(keys, -1)[places] == own_keys
        capacities[places[is_known]] += 1
        keys = np.insert(keys, places[~is_known], own_keys[~is_known])
        capacities = np.insert(capacities, places[~is_known], 1)
        if len(keys) > most_arcs:
            return None
    own_passages, edges = np.divmod(keys, len(graph.targets))
    sources, targets = fixing.ends(edges)
    before, after = pairs[own_passages].T
    is_last = after == stages[-1]
    costs = graph.costs[:, edges] + graph.finals[:, targets] * is_last
    # Stage 0 has only the root, and all nodes are one place in the last stage.
    ends = np.stack([before * nodes + sources, after * nodes + np.where(is_last, 0, targets)])
    distinct, numbers = np.unique(ends, return_inverse=True)
    sources, targets = numbers.reshape(ends.shape)
    models = graph.models[edges].astype(np.int64)
    return Network(sources, targets, models, costs, capacities, own_passages, counts, len(distinct))


def stages_of(phases: IntArray) -> IntArray:
    """(units + 1,): before each unit, and at the end. The first and the last are alone in theirs."""
    units = len(phases)
    periods = range(1, min(_LONGEST_PERIOD, units // 2) + 1)
    # For each period, the positions whose phase does not come back after it.
    breaks = [np.append(np.flatnonzero(phases[:-period] != phases[period:]), units - period) for period in periods]
    stages, first = np.arange(units + 1), 1
    while first < units:
        repeats = [int(own.take(np.searchsorted(own, first), mode="clip")) - first for own in breaks]
        saved = max([0, *repeats])
        period = periods[repeats.index(saved)] if saved else 1
        stages[first : first + period + saved] = first + np.arange(period + saved) % period
        first += period + saved
    return stages
