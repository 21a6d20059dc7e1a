"""Some members side by side, as jitted code needs them. Only this module knows how each sort takes a step.

A row of states has one entry for each member. The stations must come first, so that their loops can be vectorised.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ..core.arrays import BoolArray, IntArray, SequenceArray
from ..core.errors import narrowed
from ..native.compiling import inline, jit
from .dominance import INFINITE, penalties_of
from .forgetting import ForgetfulTable
from .members import Member
from .tables import FORBIDDEN, Table
from .workers import Worker, linked_step, links_of, worker_step


class Machines(NamedTuple):
    """Table j's step is in the cell `offsets[phase, j] + state * widths[j] + inputs[model, j]`."""

    starts: IntArray  # (members,)
    rows: IntArray  # (members,); a hard one costs nothing, so row 0 will do for it
    weights: IntArray  # (rows, members), in steps: 0 but in its own row
    drifts: IntArray  # (models, stations), in ticks
    rooms: IntArray  # (stations,), in ticks
    skips: BoolArray  # (stations,)
    largest_finals: IntArray  # (stations,)
    overlaps: IntArray  # (stations,), as in `Links`; or empty if no station is linked
    targets: IntArray  # the same
    phases: IntArray  # (units,): two positions share one if they do for every member
    offsets: IntArray  # (phases, tables)
    widths: IntArray  # (tables,)
    inputs: IntArray  # (models, tables)
    following: IntArray  # (cells,), or FORBIDDEN
    costs: IntArray  # (cells,), before the weight
    final_offsets: IntArray  # (tables,)
    finals: IntArray  # by offset and state, before the weight; or FORBIDDEN


def machines_of(members: Sequence[Member], models: int, units: int, rows: int = 1) -> Machines:
    workers, tables = _by_sort(members)
    phases = np.zeros(units, np.int64)
    for table in tables:
        if len(table.costs) > 1:
            phases = np.unique(phases * len(table.costs) + table.phases, return_inverse=True)[1]
    _, examples = np.unique(phases, return_index=True)
    offsets = np.zeros((len(examples), len(tables)), np.int64)
    for j, (table, first_cell) in enumerate(zip(tables, _starts([table.costs.size for table in tables]))):
        offsets[:, j] = first_cell + table.phases[examples] * table.costs[0].size
    inputs = _numbers(member.inputs for member in members).reshape(len(members), models).T
    own_rows = _numbers(max(0, member.row) for member in members)
    links = links_of(workers if any(worker.is_linked for worker in workers) else [])
    return Machines(
        starts=_numbers(member.machine.start for member in members),
        rows=own_rows,
        weights=(own_rows == np.arange(rows)[:, None]) * _numbers(member.weight for member in members),
        drifts=inputs[:, : len(workers)].copy(),
        rooms=_numbers(worker.room for worker in workers),
        skips=np.array([worker.skips for worker in workers], bool),
        largest_finals=_numbers(worker.largest_penalty * worker.regenerates for worker in workers),
        overlaps=links.overlaps,
        targets=links.targets,
        phases=phases,
        offsets=offsets,
        widths=_numbers(table.costs.shape[2] for table in tables),
        inputs=inputs[:, len(workers) :].copy(),
        following=_joined([table.following for table in tables]).astype(np.int32),
        costs=_joined([table.costs for table in tables]),
        final_offsets=_starts([table.states for table in tables]),
        finals=_joined([table.finals for table in tables]),
    )


@inline
def advance(
    machines: Machines, old: IntArray, source: int, phase: int, model: int, new: IntArray, target: int, costs: IntArray
) -> bool:
    """Step from the states `old[source]` to `new[target]`, another row. False if a member forbids it.

    `costs` gets the step's cost in each row, unless it is empty.
    """
    stations = len(machines.rooms)
    for row in range(max(1, len(costs))):
        total = slack = 0
        for k in range(0 if len(machines.targets) else stations):
            after, cost = worker_step(old[source, k], machines.drifts[model, k], machines.rooms[k], machines.skips[k])
            new[target, k], total = after, total + cost * machines.weights[row, k]
        for k in range(len(machines.targets)):  # each waits for the one before, so this loop cannot be vectorised
            drift, room, overlap = machines.drifts[model, k], machines.rooms[k], machines.overlaps[k]
            after, cost, own = linked_step(np.int64(old[source, k]), drift, room, machines.skips[k], overlap, slack)
            new[target, machines.targets[k]], total = after, total + cost * machines.weights[row, k]
            slack = own if machines.targets[k] >= k else slack
        if len(costs):
            costs[row] = total
    for j in range(len(machines.widths)):
        k = stations + j
        cell = machines.offsets[phase, j] + old[source, k] * machines.widths[j] + machines.inputs[model, j]
        if machines.following[cell] == FORBIDDEN:
            return False
        new[target, k] = machines.following[cell]
        if len(costs):
            costs[machines.rows[k]] += machines.costs[cell] * machines.weights[machines.rows[k], k]
    return True


@inline
def end_day(machines: Machines, states: IntArray, source: int, costs: IntArray) -> bool:
    """Add the final cost of `states[source]` in each row. False if a member forbids the day to end there."""
    stations, allowed = len(machines.rooms), True
    for k in range(len(machines.rows)):
        if k < stations:
            cost = min(states[source, k], machines.largest_finals[k])
        else:
            cost = machines.finals[machines.final_offsets[k - stations] + states[source, k]]
        allowed &= cost != FORBIDDEN
        costs[machines.rows[k]] += max(0, cost) * machines.weights[machines.rows[k], k]
    return allowed


@jit
def final_costs(machines: Machines, states: IntArray) -> tuple[IntArray, BoolArray]:
    """For each row of int64 states: its final costs as (states, rows), and whether the day may end there."""
    costs, may_end = np.zeros((len(states), len(machines.weights)), np.int64), np.zeros(len(states), np.bool_)
    for source in range(len(states)):
        may_end[source] = end_day(machines, states, source, costs[source])
    return costs, may_end


@jit
def costs_along(machines: Machines, sequences: SequenceArray) -> IntArray:
    """(sequences, rows), in steps. The members must forbid nothing."""
    totals = np.zeros((len(sequences), len(machines.weights)), np.int64)
    states, costs = np.zeros((2, len(machines.starts)), np.int64), np.zeros(len(machines.weights), np.int64)
    for number in range(len(sequences)):
        for k in range(len(machines.starts)):
            states[0, k] = machines.starts[k]
        for t in range(sequences.shape[1]):
            advance(machines, states, t & 1, machines.phases[t], sequences[number, t], states, ~t & 1, costs)
            for row in range(len(costs)):
                totals[number, row] += costs[row]
        end_day(machines, states, sequences.shape[1] & 1, totals[number])
    return totals


class Penalties(NamedTuple):
    """For comparing two states of a member (see dominance.py). None is below 0, and all are before the weight."""

    caps: IntArray  # (stations,)
    offsets: IntArray  # (tables,)
    widths: IntArray  # (tables,): its states; or 0, if one value stands for every two that differ
    values: IntArray


def penalties_between(members: Sequence[Member], wanted: BoolArray | None = None) -> Penalties:
    """Those of a table that is not `wanted` are not derived, and count as infinite."""
    workers, tables = _by_sort(members)
    matrices = []
    for k, table in enumerate(tables, len(workers)):
        matrix = None
        if wanted is None or wanted[k]:
            matrix = table.penalties if isinstance(table, ForgetfulTable) else penalties_of(table)
        unknown = 0 if isinstance(table, ForgetfulTable) else INFINITE
        matrices.append(np.array([unknown]) if matrix is None else np.maximum(0, matrix))
    return Penalties(
        caps=_numbers(worker.largest_penalty for worker in workers),
        offsets=_starts([matrix.size for matrix in matrices]),
        widths=_numbers(len(matrix) * (matrix.ndim == 2) for matrix in matrices),
        values=_joined(matrices),
    )


@inline
def penalty(penalties: Penalties, k: int, first: int, second: int) -> np.int64:
    """The most that the rest of the day can cost member k more from the first state than from the second."""
    j, a, b = k - len(penalties.caps), np.int64(first), np.int64(second)
    if j < 0:
        return min(penalties.caps[k], max(np.int64(0), a - b))
    width = penalties.widths[j]
    return np.int64(0) if a == b else penalties.values[penalties.offsets[j] + (a * width + b if width else 0)]


@inline
def weighted_penalty(penalties: Penalties, weights: IntArray, first: IntArray, a: int, second: IntArray, b: int) -> int:
    """The same for all members, from the states `first[a]` against `second[b]`. The sum must fit 64 bits."""
    total = 0
    for k in range(len(penalties.caps)):
        total += min(penalties.caps[k], max(0, np.int64(first[a, k]) - np.int64(second[b, k]))) * weights[k]
    for k in range(len(penalties.caps), len(weights)):
        if weights[k]:
            total += penalty(penalties, k, first[a, k], second[b, k]) * weights[k]
    return total


@inline
def fall_back(penalties: Penalties, states: IntArray, source: int, ceilings: IntArray, context: int) -> bool:
    """Replace each of `states[source]` by its ceiling where that is never dearer. Returns whether any has changed."""
    changed = False
    for k in range(len(penalties.caps)):
        changed |= states[source, k] > ceilings[context, k]
        states[source, k] = min(states[source, k], ceilings[context, k])
    for k in range(len(penalties.caps), ceilings.shape[1]):
        if states[source, k] != ceilings[context, k] and not penalty(
            penalties, k, ceilings[context, k], states[source, k]
        ):
            states[source, k], changed = ceilings[context, k], True
    return changed


def ceilings_after(members: Sequence[Member], ceilings: IntArray, models: IntArray) -> IntArray:
    """For forgetful members: the dearest states that each model can lead to, from any up to its row of ceilings."""
    (workers, tables), following = _by_sort(members), np.empty_like(ceilings)
    slacks: IntArray | int = 0
    for k, (worker, overlap, target) in enumerate(zip(workers, *links_of(workers))):
        drifts = members[k].inputs[models]
        ends = np.maximum(ceilings[:, k], overlap - slacks) + drifts
        following[:, target] = np.where(worker.skips & (drifts > worker.room), 0, np.clip(ends, 0, worker.room))
        slacks = slacks if worker.waits else np.maximum(0, worker.room - ends)
    for k, table in enumerate(tables, len(workers)):
        following[:, k] = narrowed(table, ForgetfulTable).ceilings[ceilings[:, k], members[k].inputs[models]]
    return following


def _by_sort(members: Sequence[Member]) -> tuple[list[Worker], list[Table]]:
    stations = sum(member.is_arithmetic for member in members)
    workers = [narrowed(member.machine, Worker) for member in members[:stations]]
    return workers, [narrowed(member.machine, Table) for member in members[stations:]]


def _numbers(values: Iterable[object]) -> IntArray:
    return np.array(list(values), np.int64)


def _starts(sizes: list[int]) -> IntArray:
    return np.cumsum([0, *sizes])[:-1]


def _joined(arrays: list[IntArray]) -> IntArray:
    return np.concatenate([np.zeros(0, np.int64), *(array.ravel() for array in arrays)])
