"""Rules on where a model stands: the frozen start, and earliest and latest positions."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from ...automata.form import BuiltInAutomaton, by_model
from ...core.arrays import IntArray, SequenceArray
from ...core.instance import Instance
from ...core.rules import FrozenStart, Placement
from ..kernels import Kernel
from .automata.positions import Prefix
from .automata.stretches import AtMost
from .checker import Checker, Fault, flags_of
from .kernels.limits import placement_kernel


class FrozenChecker(Checker[FrozenStart], kind=FrozenStart):
    """The amount is the number of positions that differ."""

    reported_first = True  # a wrong start often explains the other faults

    def __init__(self, rules: Sequence[FrozenStart], weights: IntArray, instance: Instance) -> None:
        super().__init__(rules, weights, instance)
        self._start = np.array(rules[0].models)

    def costs(self, sequences: SequenceArray) -> IntArray:
        return (sequences[:, : len(self._start)] != self._start).sum(axis=1)

    def faults(self, sequence: SequenceArray) -> Iterator[Fault]:
        wrong = np.flatnonzero(sequence[: len(self._start)] != self._start)
        yield Fault(self.rules[0], np.ones_like(wrong), wrong, wrong)

    def features(self) -> IntArray:
        models = np.arange(len(self.instance.models))
        return np.where(np.isin(models, self._start), models, -1)[:, None]

    def kernels(self) -> list[Kernel]:
        """Searches leave the frozen start alone, so it needs none."""
        return []

    def automata(self) -> Iterator[tuple[BuiltInAutomaton, list[int]]]:
        yield Prefix(self.instance, self.rules[0].models), [0]


class PlacementChecker(Checker[Placement], kind=Placement):
    """The amount is the distance of each unit from its allowed positions, which shows a search the way."""

    def __init__(self, rules: Sequence[Placement], weights: IntArray, instance: Instance) -> None:
        super().__init__(rules, weights, instance)
        self._earliest = np.zeros(len(instance.models), np.int64)
        self._latest = np.full(len(instance.models), self.units - 1)
        for rule in rules:
            self._earliest[rule.model], self._latest[rule.model] = rule.earliest, rule.latest

    def costs(self, sequences: SequenceArray) -> IntArray:
        return self._distances(sequences).sum(axis=1)

    def faults(self, sequence: SequenceArray) -> Iterator[Fault]:
        distances = self._distances(sequence)
        misplaced = set(sequence[distances > 0].tolist())
        for rule in self.rules:
            if rule.model in misplaced:
                places = np.flatnonzero((sequence == rule.model) & (distances > 0))
                yield Fault(rule, distances[places], places, places)

    def features(self) -> IntArray:
        return np.column_stack([self._earliest, self._latest])

    def kernels(self) -> list[Kernel]:
        binds = (self._earliest > 0).any() or (self._latest < self.units - 1).any()
        return [placement_kernel(self._earliest, self._latest)] if binds else []

    def automata(self) -> Iterator[tuple[BuiltInAutomaton, list[int]]]:
        by_range: dict[tuple[int, int], list[int]] = defaultdict(list)
        for index, rule in enumerate(self.rules):
            by_range[rule.earliest, rule.latest].append(index)
        day = range(self.units)
        for (earliest, latest), served in by_range.items():
            flags = flags_of(self.instance, [[self.rules[index].model for index in served]])[:, 0]
            yield AtMost(by_model(self.instance, flags.tolist()), [day[:earliest], day[latest + 1 :]], limit=0), served

    def _distances(self, sequences: SequenceArray) -> IntArray:
        positions = np.arange(self.units)
        too_early, too_late = self._earliest[sequences] - positions, positions - self._latest[sequences]
        return np.maximum(0, np.maximum(too_early, too_late))
