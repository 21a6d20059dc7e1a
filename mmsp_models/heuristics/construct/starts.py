"""Cheap first sequences, so that there is always something to improve on or to return."""

import heapq
from functools import singledispatch
from typing import NamedTuple

import numpy as np

from ...core.arrays import IntArray, SequenceArray
from ...core.bank import is_bank
from ...core.instance import Instance
from ...core.rules import Placement, Precedence, longest_runs, run_limits
from ...core.sequences import as_listed, earlier_alike, first_that_fit, in_batches, indices_of
from ...objectives.base import Objective
from ...objectives.changeovers.simulator import ChangeoverSimulator, numbered
from ...objectives.urgency.simulator import UrgencySimulator
from ...running import Run

_NEVER = 2**40  # as a due position
_UNDECIDED = -1  # a slot of a rhythm's pattern; the others are 0 or 1


class _Turn(NamedTuple):
    """A kind that waits for its next run. The least goes first."""

    held_back: bool  # False only for the kind that is on the line at the start
    minus_runs: int  # so that the kind with the most runs left is the least
    kind: int


def offer_starts(run: Run) -> None:
    """Offer an even spread, the order of the file, the most urgent first, and batches where changeovers count."""
    instance = run.instance
    run.offer(with_frozen_prefix(instance, evenly_spread(instance)), "even spread", unfitted=True)
    if instance.orders:
        run.offer(with_frozen_prefix(instance, as_listed(instance)), "the file's order", unfitted=True)
    for simulator in run.scorer.simulators.values():
        if isinstance(simulator, UrgencySimulator):
            run.offer(most_urgent(instance, simulator), "the most urgent first")
        if isinstance(simulator, ChangeoverSimulator):
            run.offer(_batches(instance, simulator.kinds), "batches")
    for limit in run_limits(instance):
        run.offer(_batches(instance, numbered(limit.values)), "batches")
    if precedences := [rule for rule in Precedence.found_in(instance) if rule.hard]:
        run.offer(with_frozen_prefix(instance, _early_first(run.incumbent, precedences)), "batches")


@singledispatch
def offer_construction(objective: Objective, run: Run) -> None:
    """Offer a sequence built for this objective, for `search` to start from. An objective need not register one."""


def evenly_spread(instance: Instance) -> SequenceArray:
    """Each unit by its ideal position: the k-th of d is due at (k - 1/2) / d of the day."""
    units = _spread(np.array(instance.demands))
    return _spread(np.bincount(first_that_fit(instance, units))) if is_bank(instance) else units


def most_urgent(instance: Instance, simulator: UrgencySimulator) -> SequenceArray:
    """The units that cost most if left out, by their earliest due date, with those that can wait spread among them."""
    units, latest = _spread(np.array(instance.demands)), np.full(len(instance.models), _NEVER)
    for rule in Placement.found_in(instance):
        latest[rule.model] = rule.latest + 1 if rule.latest + 1 < instance.n_units else _NEVER
    wanted_first = units[np.lexsort((-latest[units], -simulator.if_left_out[units]))]
    chosen = _spread(np.bincount(first_that_fit(instance, wanted_first)))
    dues = np.minimum(np.where(simulator.weights > 0, simulator.dues, _NEVER), latest)[chosen]
    by_due = np.argsort(dues, kind="stable")
    return with_frozen_prefix(instance, chosen[by_due[_as_even_as_dues_allow(dues[by_due])]])


def _as_even_as_dues_allow(dues: IntArray) -> IntArray:
    """An order of these rising dues, from its end: any unit that is on time there leaves the others as much room."""
    units, dated = len(dues), int(np.searchsorted(dues, _NEVER))
    ideal = np.concatenate([(np.arange(count) + 0.5) / max(1, count) for count in (dated, units - dated)]).tolist()
    on_time: list[tuple[float, int]] = []
    waiting, backwards = list(enumerate(dues.tolist())), []
    for position in range(units, 0, -1):
        while waiting and (waiting[-1][1] >= position or not on_time):
            unit, _ = waiting.pop()
            heapq.heappush(on_time, (-ideal[unit], unit))
        backwards.append(heapq.heappop(on_time)[1])
    return np.array(backwards[::-1])


def _spread(counts: IntArray) -> SequenceArray:
    units = in_batches(counts)
    return units[np.argsort((2 * earlier_alike(units) + 1) / counts[units], kind="stable")]


def in_rhythm(instance: Instance, models: tuple[int, ...], count: int, window: int) -> SequenceArray:
    """These models in a pattern of `count` in `window` that repeats all day, going on from the units that are fixed."""
    flags = np.isin(np.arange(len(instance.models)), models)
    units = evenly_spread(instance)
    fixed = indices_of(instance, [*instance.previous, *instance.frozen])[-window:]
    pattern = np.full(window, _UNDECIDED)
    fixed_positions = np.arange(len(instance.frozen) - len(fixed), len(instance.frozen))
    pattern[fixed_positions % window] = flags[fixed]
    # The first slots come round once more than the others, so the demand says how many of them are taken.
    repeats, extra = divmod(len(units), window)
    in_front = flags[units].sum() - count * repeats
    _take_evenly(pattern[:extra], in_front)
    _take_evenly(pattern[extra:], count - in_front)
    # Matched in sorted order, so that every unit gets a position even where the pattern does not fit the demand.
    positions = np.argsort(np.resize(pattern, len(units)), kind="stable")
    sequence = np.empty_like(units)
    sequence[positions] = units[np.argsort(flags[units], kind="stable")]
    return sequence


def _take_evenly(slots: IntArray, wanted: int) -> None:
    """Settle the undecided slots, so that as near to `wanted` of all as can be are 1."""
    free = np.flatnonzero(slots == _UNDECIDED)
    taken = int(np.clip(wanted - (slots == 1).sum(), 0, len(free)))
    slots[free] = 0
    slots[free[np.arange(taken) * len(free) // max(1, taken)]] = 1


def with_frozen_prefix(instance: Instance, sequence: SequenceArray) -> SequenceArray:
    """The frozen units, then the sequence without each model's first so many units."""
    frozen = indices_of(instance, instance.frozen)
    frozen_counts = np.bincount(frozen, minlength=len(instance.models))
    rest = sequence[earlier_alike(sequence) >= frozen_counts[sequence]]
    if len(frozen) + len(rest) == len(sequence):
        return np.concatenate([frozen, rest])
    # The sequence had left out a frozen unit, so an optional one makes room.
    units = np.concatenate([frozen, rest])
    left_out = in_batches(instance.demands - np.bincount(units, minlength=len(instance.models)))
    return first_that_fit(instance, np.concatenate([units, left_out]))


def _early_first(sequence: SequenceArray, precedences: list[Precedence]) -> SequenceArray:
    """The same order within each rank. A model's rank is the length of the longest chain of rules that leads to it."""
    ranks = np.zeros(max(sequence.max(), *(max([0, *rule.early, *rule.late]) for rule in precedences)) + 1, np.int64)
    for _ in precedences:
        for rule in precedences:
            late = list(rule.late)
            ranks[late] = np.maximum(ranks[late], ranks[list(rule.early)].max(initial=-1) + 1)
    return sequence[np.argsort(ranks[sequence], kind="stable")]


def _batches(instance: Instance, kinds: IntArray) -> SequenceArray:
    """As few runs of one kind as the rules allow, going on with the kind that is on the line."""
    sequence = with_frozen_prefix(instance, evenly_spread(instance)).tolist()
    placed = sequence[: len(instance.frozen)]
    members: dict[int, list[int]] = {}
    for model in sequence[len(placed) :]:
        members.setdefault(int(kinds[model]), []).append(model)
    runs = _run_counts(members, longest=longest_runs(instance, kinds).tolist())

    before = [*indices_of(instance, instance.previous).tolist(), *placed]
    on_the_line = int(kinds[before[-1]]) if before else None
    waiting = [_Turn(held_back=kind != on_the_line, minus_runs=-count, kind=kind) for kind, count in runs.items()]
    heapq.heapify(waiting)
    resting = None  # the kind just placed, if it has runs left: it sits out a turn unless it is alone
    while waiting or resting:
        if resting is None:
            turn = heapq.heappop(waiting)
        elif waiting:
            turn = heapq.heapreplace(waiting, resting)
        else:
            turn = resting
        units, runs_left = members[turn.kind], -turn.minus_runs
        placed += [units.pop() for _ in range(len(units) // runs_left)]
        resting = _Turn(held_back=True, minus_runs=1 - runs_left, kind=turn.kind) if runs_left > 1 else None
    return np.array(placed, dtype=np.int32)


def _run_counts(members: dict[int, list[int]], longest: list[int]) -> dict[int, int]:
    """How many runs to cut each kind's units into."""
    runs = {kind: -(-len(units) // longest[kind]) for kind, units in members.items()}
    # The kind with the most runs needs others in between, which may take splitting them further.
    most = max(runs.values(), default=0)
    lacking = 2 * most - 1 - sum(runs.values())
    for kind, units in members.items():
        if lacking > 0 and runs[kind] < most:
            extra = min(lacking, len(units) - runs[kind])
            runs[kind] += extra
            lacking -= extra
    return runs
