"""All plant rules of an instance as one simulator, made of a checker for each kind."""

from collections.abc import Iterator, Sequence

import numpy as np

from ...core.arrays import IntArray, SequenceArray
from ...core.instance import Instance
from ...core.result import BrokenRule, Trace
from ...core.rules import PlantRule, not_known
from ...core.ticks import common_step, require_safe
from ..kernels import Kernel
from ..simulator import Simulator, Summand
from . import BrokenRules, counts, even, ordering, plant_rules, positions, runs  # noqa: F401  (importing them registers their checkers)
from .checker import CHECKERS, Checker


class RuleSimulator(Simulator):
    """Either the hard rules, each with a weight of 1, or the weighted ones."""

    def __init__(self, objective: BrokenRules, instance: Instance, own: Sequence[PlantRule] = ()) -> None:
        self.instance, self.hard = instance, objective.hard
        self.rules = [*plant_rules(instance, objective), *own]
        self.tick = common_step(rule.weight for rule in self.rules if rule.weight is not None)
        self._columns = {id(rule): column for column, rule in enumerate(self.rules)}
        by_kind: dict[type[PlantRule], list[PlantRule]] = {}
        for rule in self.rules:
            if type(rule) not in CHECKERS:
                raise not_known(rule, "the simulator")
            by_kind.setdefault(type(rule), []).append(rule)
        self._checkers: list[Checker[PlantRule]] = [
            CHECKERS[kind](rules, np.array([self._ticks(rule) for rule in rules], np.int64), instance)
            for kind, rules in by_kind.items()
        ]
        if not self.hard:
            require_safe(sum(sum(each.weights.tolist()) * each.largest_amount() for each in self._checkers), "weights")

    def costs(self, sequences: SequenceArray) -> IntArray:
        return sum((checker.costs(sequences) for checker in self._checkers), np.zeros(len(sequences), np.int64))

    def trace(self, sequence: SequenceArray) -> Trace:
        """Each fault is charged to the last position that it covers."""
        log = np.zeros((len(sequence), len(self.rules)), np.int64)
        for checker in self._checkers:
            for fault in checker.faults(sequence):
                np.add.at(log[:, self._columns[id(fault.rule)]], fault.lasts, fault.amounts * self._ticks(fault.rule))
        return Trace(columns=tuple(rule.label for rule in self.rules), cost=self.in_units(log))

    def broken(self, sequence: SequenceArray) -> list[BrokenRule]:
        return [
            BrokenRule(rule=rule.label, hard=self.hard, amount=int(amounts.sum()), positions=_spans(firsts, lasts))
            for checker in sorted(self._checkers, key=lambda checker: not checker.reported_first)
            for rule, amounts, firsts, lasts in checker.faults(sequence)
            if amounts.any()
        ]

    def features(self) -> IntArray:
        nothing = np.zeros((len(self.instance.models), 0), np.int64)
        return np.hstack([nothing, *(checker.features() for checker in self._checkers)])

    def kernels(self) -> list[Kernel]:
        return [kernel for checker in self._checkers for kernel in checker.kernels()]

    def summands(self) -> Iterator[Summand]:
        for checker in self._checkers:
            for automaton, served in checker.automata():
                rule = checker.rules[served[0]]
                label = rule.label if len(served) == 1 else f"{rule.label} (and {len(served) - 1} like it)"
                meters = tuple(dict.fromkeys(checker.rules[index].meter for index in served))
                yield Summand(automaton, self._ticks(rule), self._columns[id(rule)], label, meters)

    def _ticks(self, rule: PlantRule) -> int:
        return 1 if rule.weight is None else int(rule.weight / self.tick)


def _spans(firsts: IntArray, lasts: IntArray) -> tuple[tuple[int, int], ...]:
    """Rising ranges of indices as merged ranges of positions."""
    spans: list[tuple[int, int]] = []
    for first, last in zip(firsts.tolist(), lasts.tolist()):
        touches_earlier = bool(spans) and first <= spans[-1][1]
        begins = spans.pop()[0] if touches_earlier else first + 1
        spans.append((begins, last + 1))
    return tuple(spans)
