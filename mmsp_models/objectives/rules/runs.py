"""Runs of one colour, or of one value of any attribute."""

from collections.abc import Iterator, Sequence

import numpy as np

from ...automata.form import BuiltInAutomaton, by_model
from ...core.arrays import BoolArray, IntArray, SequenceArray
from ...core.instance import Instance
from ...core.rules import ColorRun, RunRule
from ..changeovers.simulator import numbered
from ..kernels import Kernel
from .automata.runs import Runs
from .checker import Checker, Fault
from .kernels.limits import color_run_kernel
from .kernels.runs import NOT_JUDGED, run_kernel


class ColorRunChecker(Checker[ColorRun], kind=ColorRun):
    """The amount is the number of today's units beyond the limit."""

    def __init__(self, rules: Sequence[ColorRun], weights: IntArray, instance: Instance) -> None:
        super().__init__(rules, weights, instance)
        (self._rule,) = rules
        self._colors = numbered(self._rule.colors)
        self._counted = self.previous if self._rule.carries_over else self.previous[:0]

    def costs(self, sequences: SequenceArray) -> IntArray:
        return self._beyond(sequences).sum(axis=1)

    def faults(self, sequence: SequenceArray) -> Iterator[Fault]:
        ends = np.flatnonzero(self._beyond(sequence[None])[0])
        yield Fault(self._rule, np.ones_like(ends), np.maximum(0, ends - self._rule.longest), ends)

    def features(self) -> IntArray:
        return self._colors[:, None]

    def kernels(self) -> list[Kernel]:
        return [color_run_kernel(self._colors, self._rule.longest, len(self._counted))]

    def automata(self) -> Iterator[tuple[BuiltInAutomaton, list[int]]]:
        previous = self._colors[self._counted].tolist()
        yield Runs(by_model(self.instance, self._colors.tolist()), previous, low=0, high=self._rule.longest), [0]

    def _beyond(self, sequences: SequenceArray) -> BoolArray:
        """(sequences, units): whether the unit makes its run too long."""
        return _lengths_so_far(self._colors, self._counted, sequences) > self._rule.longest


class RunChecker(Checker[RunRule], kind=RunRule):
    """The amount is the units too many or too few, over the runs that hold one of today's units."""

    def __init__(self, rules: Sequence[RunRule], weights: IntArray, instance: Instance) -> None:
        super().__init__(rules, weights, instance)
        self._values = np.array([judged_values(rule.values) for rule in rules])  # (rules, models)
        self._high = [self.units + len(self.previous) if rule.high is None else rule.high for rule in rules]

    def costs(self, sequences: SequenceArray) -> IntArray:
        amounts = [self._amounts(sequences, index)[0].sum(axis=1) for index in range(len(self.rules))]
        return self.weights @ np.array(amounts)

    def faults(self, sequence: SequenceArray) -> Iterator[Fault]:
        for index, rule in enumerate(self.rules):
            (amounts,), (lengths,) = self._amounts(sequence[None], index)
            ends = np.flatnonzero(amounts)
            yield Fault(rule, amounts[ends], np.maximum(0, ends + 1 - lengths[ends]), ends)

    def features(self) -> IntArray:
        return self._values.T

    def kernels(self) -> list[Kernel]:
        return [
            run_kernel(values, rule.low, high, int(weight))
            for rule, values, high, weight in zip(self.rules, self._values, self._high, self.weights)
        ]

    def automata(self) -> Iterator[tuple[BuiltInAutomaton, list[int]]]:
        for index, (rule, values) in enumerate(zip(self.rules, self._values)):
            yield (
                Runs(by_model(self.instance, values.tolist()), values[self.previous].tolist(), rule.low, rule.high),
                [index],
            )

    def largest_amount(self) -> int:
        return super().largest_amount() + self.units * max(rule.low for rule in self.rules)

    def _amounts(self, sequences: SequenceArray, index: int) -> tuple[IntArray, IntArray]:
        """(sequences, units) each: a run's amount in the position where it ends, and the length of the run so far."""
        lengths = _lengths_so_far(self._values[index], self.previous, sequences)
        values = self._values[index][sequences]
        ends_judged_run = (np.diff(values, append=NOT_JUDGED) != 0) & (values != NOT_JUDGED)
        misses = np.maximum(0, np.maximum(lengths - self._high[index], self.rules[index].low - lengths))
        return np.where(ends_judged_run, misses, 0), lengths


def judged_values(values: Sequence[str | None]) -> IntArray:
    """(models,): a number for each value that is judged, and NOT_JUDGED for the rest."""
    judged = [value is not None for value in values]
    return np.where(judged, numbered(values), NOT_JUDGED).astype(np.int32)


def _lengths_so_far(values: IntArray, previous: SequenceArray, sequences: SequenceArray) -> IntArray:
    """(sequences, units): how long the run of each unit is with it."""
    in_order = values[np.hstack([np.tile(previous, (len(sequences), 1)), sequences])]
    places = np.arange(in_order.shape[1])
    begins_run = np.diff(in_order, prepend=in_order[:, :1]) != 0
    run_starts = np.maximum.accumulate(np.where(begins_run, places, 0), axis=1)
    return (places + 1 - run_starts)[:, len(previous) :]
