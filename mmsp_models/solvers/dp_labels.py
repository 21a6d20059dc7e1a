"""One layer of the dynamic program over automata: extend the labels, bound them, and drop the dominated ones."""

from typing import Any, NamedTuple

import numpy as np

from ..bounds.alone import CostsToGo
from ..bounds.contexts import handicap
from ..bounds.tables import PRICE_SCALE, Steps
from ..native.compiling import inline, jit
from ..native.lanes import LANES, excess, least, load, total
from ..scaling import Array

# A label is compared with only so many of the cheapest, which keeps the work linear in a crowded state.
_MOST_RIVALS = 1500


class Labels(NamedTuple):
    """Partial sequences, sorted by the key of their remaining demand."""

    keys: Array
    states: Array
    costs: Array
    bounds: Array
    nodes: Array  # in the graph of contexts
    parents: Array
    models: Array


class Guide(NamedTuple):
    """The priced graph of contexts, as a bound on the rest."""

    following: Array
    states: Array
    prices: Array
    values: Array  # for the layer being built
    refunds: bool  # whether a context can be later than the true state


@jit
def extend(
    steps: Steps,
    alone: CostsToGo,
    guide: Guide,
    demands: Array,
    strides: Array,
    old: Labels,
    cursors: Array,
    stops: Array,
    cutoff: int,
    new: Labels,
    scratch: Labels,
) -> Any:
    """Fill `new` from the old labels `cursors[m]` to `stops[m]` followed by model m, and return how many there are."""
    models, parts, width = len(demands), old.states.shape[1], len(steps.caps)
    rows, late = np.zeros(parts, np.int64), np.zeros((_MOST_RIVALS + 1) * width, steps.caps.dtype)
    written = 0
    while True:
        key = -1
        for model in range(models):
            if cursors[model] < stops[model] and (key < 0 or old.keys[cursors[model]] - strides[model] < key):
                key = old.keys[cursors[model]] - strides[model]
        if key < 0:
            return written
        priced, rest = 0, key
        for part in range(parts):
            rows[part] = alone.offsets[part]
        count, left = 0, np.empty(models, np.int64)
        for model in range(models):
            rest, left[model] = divmod(rest, demands[model] + 1)
            priced += left[model] * guide.prices[model]
            for part in range(parts):
                rows[part] += left[model] * alone.strides[model, part]
        for model in range(models):
            while cursors[model] < stops[model] and old.keys[cursors[model]] - strides[model] == key:
                # A full digit means that the subtraction borrowed: the parent has none of this model left.
                if left[model] < demands[model]:
                    count += _candidate(steps, alone, guide, old, cursors[model], model, rows, priced, cutoff, scratch, count)
                cursors[model] += 1
        written = _keep_undominated(steps, scratch, count, late, key, new, written)


@inline
def _candidate(
    steps: Steps,
    alone: CostsToGo,
    guide: Guide,
    old: Labels,
    parent: int,
    model: int,
    rows: Array,
    priced: int,
    cutoff: int,
    out: Labels,
    at: int,
) -> Any:
    cost, by_parts = old.costs[parent], 0
    for part in range(len(rows)):
        cost += steps.costs[model, old.states[parent, part]]
        out.states[at, part] = steps.following[model, old.states[parent, part]]
    node = guide.following[old.nodes[parent], model]
    by_context = (guide.values[node] + priced + PRICE_SCALE - 1) // PRICE_SCALE
    if guide.refunds and cost < cutoff:
        for part in range(len(rows)):
            if guide.states[node, part] != out.states[at, part]:
                by_context -= handicap(steps, part, guide.states[node, part], out.states[at, part])
    if cost + max(0, by_context) >= cutoff:
        return 0
    for part in range(len(rows)):
        by_parts += alone.values[rows[part] + out.states[at, part]] * alone.grains[part]
    out.costs[at], out.bounds[at] = cost, max(old.bounds[parent], cost + max(by_parts, by_context))
    out.nodes[at], out.parents[at], out.models[at] = node, parent, model
    return 1 if out.bounds[at] < cutoff else 0


@jit
def _keep_undominated(steps: Steps, found: Labels, count: int, late: Array, key: int, new: Labels, first: int) -> Any:
    """A label is dominated if a rival's cost plus its handicap is no more than the label's cost."""
    width, written = len(steps.caps), first
    if count == 0:
        return written
    # Among equal costs, the earliest states go first: they are the ones that can dominate.
    ranks = np.empty(count, np.float64)
    for label in range(count):
        summed = 0
        for part in range(found.states.shape[1]):
            summed += found.states[label, part]
        ranks[label] = found.costs[label] + summed / (found.states.shape[1] * 65536.0)
    for label in _sorted(ranks):
        rivals = min(written - first, _MOST_RIVALS)
        own = rivals * width
        for part in range(found.states.shape[1]):
            lane = steps.lane_starts[part]
            for x in range(steps.lane_starts[part + 1] - lane):
                late[own + lane + x] = steps.lateness[found.states[label, part], x]
        if not _beaten(steps.caps, late, own, new.costs[first : first + rivals], found.costs[label]):
            for part in range(found.states.shape[1]):
                new.states[written, part] = found.states[label, part]
            new.keys[written], new.costs[written], new.bounds[written] = key, found.costs[label], found.bounds[label]
            new.nodes[written], new.parents[written] = found.nodes[label], found.parents[label]
            new.models[written] = found.models[label]
            written += 1
    return written


@inline
def _beaten(caps: Array, late: Array, own: int, rival_costs: Array, cost: int) -> Any:
    first_caps, first_own = load(caps, 0), load(late, own)
    for rival in range(len(rival_costs)):
        at = rival * len(caps)
        worst = rival_costs[rival] + total(least(excess(load(late, at), first_own), first_caps))
        if worst <= cost:
            for lane in range(LANES, len(caps), LANES):
                worst += total(least(excess(load(late, at + lane), load(late, own + lane)), load(caps, lane)))
            if worst <= cost:
                return True
    return False


@jit
def _sorted(ranks: Array) -> Any:
    """The order of the ranks, by Shell's method: numba's argsort takes seconds to compile."""
    order, gap = np.empty(len(ranks), np.int64), 1
    for index in range(len(ranks)):
        order[index] = index
    while gap < len(ranks) // 3:
        gap = 3 * gap + 1
    while gap:
        for index in range(gap, len(ranks)):
            moving, place = order[index], index
            while place >= gap and ranks[order[place - gap]] > ranks[moving]:
                order[place] = order[place - gap]
                place -= gap
            order[place] = moving
        gap //= 3
    return order
