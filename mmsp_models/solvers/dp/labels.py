"""One layer of the dynamic program over automata: extend the labels, and bound them.

A label's bound holds for every way to finish it that keeps the hard rules and the caps. A label is dropped only if it
has no such way, if its bound reaches the cut-off, or if it is dominated.
"""

from typing import NamedTuple

import numpy as np

from ...automata.machines import Machines, Penalties, advance, weighted_penalty
from ...bounds.lagrangian.completion import CostsToGo
from ...core.arrays import BoolArray, IntArray
from ...native.compiling import inline, jit
from ...native.lanes import LANES
from .dominance import Dominance, undominated


class Labels(NamedTuple):
    """Partial sequences, sorted by the key of their remaining demand."""

    keys: IntArray  # (labels,), as are those without a shape
    states: IntArray  # (labels, members)
    costs: IntArray  # (labels, rows), in steps, so far
    bounds: IntArray  # in steps, on row 0 of the whole day
    nodes: IntArray  # in the guide
    parents: IntArray
    models: IntArray


def blank_labels(size: int, like: Labels) -> Labels:
    return Labels._make(np.empty((size, *field.shape[1:]), field.dtype) for field in like)


class Line(NamedTuple):
    """A goal, as jitted code needs it."""

    machines: Machines
    penalties: Penalties
    hard: BoolArray  # (members,)
    demands: IntArray  # (models,)
    optional: IntArray  # (models,): so many may remain at the end
    left_out: int  # so many do
    strides: IntArray  # (models,), of a key
    limits: IntArray  # (rows,): the least that is too much, which is the cut-off, or a cap plus 1
    history_costs: IntArray  # (labels, models, rows), in steps, for the layer being extended; or empty


class Guide(NamedTuple):
    """A relaxed diagram, as a bound on the rest of the day in each row. Row 0's also counts the caps' multipliers."""

    following: IntArray  # (nodes, models), in the position being filled
    distances: IntArray  # (rows, nodes), from the layer being built, in 1 / 2**shift steps like the multipliers
    multipliers: IntArray  # (rows, models)
    cap_multipliers: IntArray  # (rows,); that of row 0 is not used
    shift: int
    left_out: BoolArray  # (members,): those that are not in the diagram
    states: IntArray  # (nodes, members), of those that may overtake
    penalty_weights: IntArray  # (rows, members)
    may_overtake: bool


class _Scratch(NamedTuple):
    """What all the labels of one key share, and room for one label's sums."""

    cells: IntArray  # (members,): where the remaining demand begins in each table of costs to go
    owed: IntArray  # (rows,): the least that the multipliers of the units still to come add up to
    alone: IntArray  # (rows,), in steps: the members' own costs to go
    beside: IntArray  # (rows,), in steps: what to add to the guide's walk


@jit
def extend(
    line: Line,
    phase: int,
    alone: CostsToGo,
    guide: Guide,
    dominance: Dominance,
    old: Labels,
    cursors: IntArray,
    stops: IntArray,
    new: Labels,
    found: Labels,
    rivals: IntArray,
) -> int:
    """Fill `new` from the old labels `cursors[m]` to `stops[m]` followed by model m, and return how many there are."""
    models, members, rows = len(line.demands), len(line.machines.rows), len(line.limits)
    left = np.zeros(models, np.int64)  # the key's remaining demand
    sums = np.zeros((3, rows), np.int64)
    scratch = _Scratch(np.zeros(members, np.int64), sums[0], sums[1], sums[2])
    own, marks = np.zeros(members, np.int64), np.zeros(LANES, rivals.dtype)
    order, merits = np.empty((2, len(found.keys)), np.int64), np.empty(len(found.keys), np.int64)
    written = 0
    while True:
        key = -1  # the least that a waiting parent leads to
        for model in range(models):
            if cursors[model] < stops[model] and (key < 0 or old.keys[cursors[model]] - line.strides[model] < key):
                key = old.keys[cursors[model]] - line.strides[model]
        if key < 0:
            return written
        fits_firm_units = _prepare_key(line, alone, guide, key, left, scratch)
        count = 0
        for model in range(models):
            while cursors[model] < stops[model] and old.keys[cursors[model]] - line.strides[model] == key:
                # A full digit means that the subtraction borrowed: the parent has none of this model left.
                if (
                    left[model] < line.demands[model]
                    and fits_firm_units
                    and _step(line, phase, old, cursors[model], model, found, count)
                    and _may_win(line, alone, guide, scratch, old, cursors[model], model, found, count)
                ):
                    merits[count] = 0
                    for row in range(rows):
                        merits[count] += found.costs[count, row] * dominance.row_weights[row]
                    count += 1
                cursors[model] += 1
        kept = undominated(dominance, line.penalties, found.states, merits, count, order, own, rivals, marks)
        for index in range(kept):
            _copy(found, order[0, index], new, written)
            new.keys[written] = key
            written += 1


@inline
def _prepare_key(line: Line, alone: CostsToGo, guide: Guide, key: int, left: IntArray, scratch: _Scratch) -> bool:
    """False if too few optional units are left to leave out, so that a firm one would find no position."""
    optional = 0
    for k in range(len(scratch.cells)):
        scratch.cells[k] = alone.offsets[k]
    for row in range(len(scratch.owed)):
        scratch.owed[row] = 0
    for model in range(len(left)):
        key, left[model] = divmod(key, line.demands[model] + 1)
        firm = max(0, left[model] - line.optional[model])
        optional += left[model] - firm
        for row in range(len(scratch.owed)):
            multiplier = guide.multipliers[row, model]
            scratch.owed[row] += multiplier * (firm if multiplier > 0 else left[model])
        for k in range(len(scratch.cells)):
            scratch.cells[k] += left[model] * alone.strides[model, k]
    return optional >= line.left_out


@inline
def _step(line: Line, phase: int, old: Labels, parent: int, model: int, out: Labels, at: int) -> bool:
    """Write the states and costs of the parent's child to `out[at]`. False if a member forbids it."""
    allowed = advance(line.machines, old.states, parent, phase, model, out.states, at, out.costs[at])
    for row in range(len(line.limits)):
        out.costs[at, row] += old.costs[parent, row]
        if len(line.history_costs):
            out.costs[at, row] += line.history_costs[parent, model, row]
    return allowed


@inline
def _may_win(
    line: Line,
    alone: CostsToGo,
    guide: Guide,
    scratch: _Scratch,
    old: Labels,
    parent: int,
    model: int,
    out: Labels,
    at: int,
) -> bool:
    """Bound the child in `out[at]`, and fill in the rest of it if it may beat the cut-off within the caps."""
    node = guide.following[old.nodes[parent], model]  # the diagram forbids no step that the members allow
    for row in range(len(line.limits)):
        scratch.alone[row] = scratch.beside[row] = 0
        if guide.may_overtake:  # the node may be in dearer states than the label, which explains so much at most
            weights = guide.penalty_weights[row]
            scratch.beside[row] = -weighted_penalty(line.penalties, weights, guide.states, node, out.states, at)
    if _guided(line, guide, scratch, node, out, at, 0) >= line.limits[0]:  # most end here, and spare the look-ups
        return False

    for k in range(len(line.machines.rows)):
        state = np.int64(out.states[at, k])
        if alone.grids[k] > 1:
            state //= alone.grids[k]
        to_go = alone.values[scratch.cells[k] + state] * alone.grains[k]
        if to_go and line.hard[k]:
            return False
        scratch.alone[line.machines.rows[k]] += to_go
        if guide.left_out[k]:
            scratch.beside[line.machines.rows[k]] += to_go
    for row in range(len(line.limits) - 1, -1, -1):
        bound = max(out.costs[at, row] + scratch.alone[row], _guided(line, guide, scratch, node, out, at, row))
        if bound >= line.limits[row]:
            return False
    out.bounds[at] = max(old.bounds[parent], bound)  # the parent's holds for all its children
    out.nodes[at], out.parents[at], out.models[at] = node, parent, model
    return out.bounds[at] < line.limits[0]


@inline
def _guided(line: Line, guide: Guide, scratch: _Scratch, node: int, out: Labels, at: int, row: int) -> int:
    """A bound on one row of the whole day: the rest of it is a walk from the node, within the remaining demand."""
    rest = guide.distances[row, node] + scratch.owed[row]
    if row == 0:
        # For a day that keeps a cap, its multiplier adds nothing above 0.
        for capped in range(1, len(line.limits)):
            rest += guide.cap_multipliers[capped] * (
                out.costs[at, capped] + scratch.beside[capped] - (line.limits[capped] - 1)
            )
    return out.costs[at, row] + scratch.beside[row] - (-rest >> guide.shift)


@inline
def _copy(source: Labels, label: int, target: Labels, at: int) -> None:
    for k in range(source.states.shape[1]):
        target.states[at, k] = source.states[label, k]
    for row in range(source.costs.shape[1]):
        target.costs[at, row] = source.costs[label, row]
    target.bounds[at], target.nodes[at] = source.bounds[label], source.nodes[label]
    target.parents[at], target.models[at] = source.parents[label], source.models[label]
