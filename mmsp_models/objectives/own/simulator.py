"""Simulate an objective that has only the public form: on its tables where it has them, and in Python elsewhere."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np

from ...automata.checking import MILLIONTH
from ...automata.machines import costs_along, machines_of
from ...automata.members import Member
from ...automata.tables import FORBIDDEN, Table, Tabulated
from ...core.arrays import ExactArray, IntArray, SequenceArray
from ...core.errors import UnsupportedError, narrowed
from ...core.instance import Instance
from ...core.result import Trace
from ...core.sequences import indices_of
from ...core.ticks import SAFE_TOTAL, common_step
from ..kernels import Change, Kernel, from_scratch, python_kernel
from ..rules.checker import Checker, Fault
from ..simulator import Simulator, Summand
from . import OwnObjective, OwnRule, Part
from .kernel import Resimulation, table_kernels

_MOST_EXACT_STATES = 100_000  # of the tables' product; it affects speed and strength, not validity


class Meter:
    """What some of an objective's automata cost, in multiples of a `tick`; or, without one, how often they forbid."""

    def __init__(
        self, objective: OwnObjective, parts: Sequence[Part] | None, instance: Instance, tick: Fraction | None
    ) -> None:
        self._objective, self._counts_bans, self._units = objective, tick is None, instance.n_units
        self._has_only_cost = parts is None
        self._models = indices_of(objective.instance, instance.model_names)
        weighted = [(part, 1 if tick is None else int(part.tick / tick)) for part in parts or ()]
        self._in_python = [(part.automaton, weight) for part, weight in weighted if part.obstacle]
        self._members: list[Member] = []
        for column, (part, weight) in enumerate(weighted):
            if own := part.bans if tick is None else part.costs:
                self._members.append(
                    Member(own.table, own.inputs[self._models], 0, weight, column=column, label=part.label)
                )
        self.is_compiled = not (self._has_only_cost or self._in_python)
        self._machines = machines_of(self._members, len(self._models), self._units)

    def costs(self, sequences: SequenceArray) -> ExactArray:
        if self._objective.failures:
            raise self._objective.failures[0]
        by_tables = (
            costs_along(self._machines, sequences)[:, 0] if self._members else np.zeros(len(sequences), np.int64)
        )
        if self.is_compiled:
            return by_tables
        totals = [int(known) + self._rest(row) for known, row in zip(by_tables, self._models[sequences].tolist())]
        return np.array(totals, np.int64 if max(totals, default=0) <= SAFE_TOTAL else object)

    def features(self) -> IntArray:
        columns = [member.inputs for member in self._members] if self.is_compiled else [self._models]
        return np.array(columns, np.int64).reshape(-1, len(self._models)).T

    def kernels(self) -> list[Kernel]:
        changes: list[Change] = [Resimulation(self._in_python, self._counted)] if self._in_python else []
        if self._has_only_cost:
            changes = [from_scratch(lambda trial: self._rest(trial.tolist()))]
        slow = [python_kernel(self._guarded(change), self._units) for change in changes]
        return table_kernels(self._members, len(self._models), self._units) + slow

    def summands(self) -> Iterator[Summand]:
        too_many = math.prod(member.states for member in self._members) > _MOST_EXACT_STATES
        for member in self._members:
            tabulated = Tabulated(narrowed(member.machine, Table), member.inputs)
            yield Summand(tabulated, member.weight, member.column, member.label, forgets=too_many)

    def _counted(self, cost: int) -> int:
        return int(cost == FORBIDDEN) if self._counts_bans else max(0, cost)

    def _rest(self, sequence: list[int]) -> int:
        if self._has_only_cost:
            return self._counted(self._objective.recent_cost(tuple(sequence)))
        return sum(weight * sum(map(self._counted, each.costs_along(sequence))) for each, weight in self._in_python)

    def _guarded(self, change: Change) -> Change:
        def guarded(trial: SequenceArray, commit: bool) -> int:
            try:
                return 0 if self._objective.failures else change(self._models[trial], commit)
            except BaseException as failure:
                self._objective.failures.append(failure)
                return 0

        return guarded


class OwnSimulator(Simulator):
    """A forbidden step costs nothing here. It is a breach of an `OwnRule`."""

    def __init__(self, objective: OwnObjective, instance: Instance) -> None:
        self.instance, self._objective = instance, objective
        self.tick = MILLIONTH if objective.parts is None else common_step(part.tick for part in objective.parts)
        self._meter = Meter(objective, objective.parts, instance, self.tick)
        self.is_compiled = self._meter.is_compiled

    def costs(self, sequences: SequenceArray) -> ExactArray:
        return self._meter.costs(sequences)

    def confirm(self, sequence: SequenceArray) -> None:
        self._objective.confirm(self._objective.models_of(self.instance, sequence))

    def trace(self, sequence: SequenceArray) -> Trace:
        """What does not belong to one unit is charged to the last."""
        parts, models = self._objective.parts, self._objective.models_of(self.instance, sequence)
        costs = np.zeros((len(sequence) + 1, 1 if parts is None else len(parts)))
        if parts is None:
            costs[-1] = self.value(sequence)
        for column, part in enumerate(parts or ()):
            unit = MILLIONTH * part.automaton.weight
            costs[:, column] = [max(0, cost) * unit for cost in part.automaton.costs_along(models)]
        costs[-2] += costs[-1]
        columns = (str(self._objective),) if parts is None else tuple(part.label for part in parts)
        return Trace(columns=columns, cost=costs[:-1])

    def features(self) -> IntArray:
        return self._meter.features()

    def kernels(self) -> list[Kernel]:
        return self._meter.kernels()

    def summands(self) -> Iterator[Summand]:
        yield from self._meter.summands()
        if obstacle := self._objective.obstacle:
            raise UnsupportedError(obstacle)


class OwnChecker(Checker[OwnRule], kind=OwnRule):
    """The amount is the number of forbidden steps."""

    def __init__(self, rules: Sequence[OwnRule], weights: IntArray, instance: Instance) -> None:
        super().__init__(rules, weights, instance)
        self._meters = [Meter(rule.objective, rule.part and [rule.part], instance, tick=None) for rule in rules]

    def costs(self, sequences: SequenceArray) -> IntArray:
        return np.sum([meter.costs(sequences) for meter in self._meters], axis=0)

    def faults(self, sequence: SequenceArray) -> Iterator[Fault]:
        for rule, meter in zip(self.rules, self._meters):
            if rule.part:
                costs = rule.part.automaton.costs_along(rule.objective.models_of(self.instance, sequence))
                places = np.minimum(np.flatnonzero([cost == FORBIDDEN for cost in costs]), self.units - 1)
                yield Fault(rule, np.ones_like(places), places, places)
            else:
                yield Fault(rule, meter.costs(sequence[None]), np.array([0]), np.array([self.units - 1]))

    def features(self) -> IntArray:
        return np.hstack([meter.features() for meter in self._meters])

    def kernels(self) -> list[Kernel]:
        return [kernel for meter in self._meters for kernel in meter.kernels()]

    def automata(self) -> Iterator[tuple[Tabulated, list[int]]]:
        for index, meter in enumerate(self._meters):
            yield from ((narrowed(summand.automaton, Tabulated), [index]) for summand in meter.summands())
        if unknown := [rule for rule in self.rules if not rule.bans]:
            raise UnsupportedError(unknown[0].objective.obstacle)
