"""Even spreads. The count of a value stays near its rate just if each of its units stands in a window of its own.

Unit j of a value, from 1, is too early for as many positions as the upper limit is still below j, and too late for as
many as the lower limit has reached j. So the amount is the distance of the units from their windows.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from ...automata.form import BuiltInAutomaton, by_model
from ...core.arrays import IntArray, SequenceArray
from ...core.instance import Instance
from ...core.rules import EvenRule
from ..kernels import Kernel
from .automata.even import NearRate
from .checker import Checker, Fault
from .kernels.even import UnitWindows, even_kernel
from .kernels.runs import NOT_JUDGED
from .runs import judged_values


class EvenChecker(Checker[EvenRule], kind=EvenRule):
    def __init__(self, rules: Sequence[EvenRule], weights: IntArray, instance: Instance) -> None:
        super().__init__(rules, weights, instance)
        self._windows = [unit_windows(rule, instance) for rule in rules]

    def costs(self, sequences: SequenceArray) -> IntArray:
        return self.weights @ np.array([_distances(each, sequences).sum(axis=1) for each in self._windows])

    def faults(self, sequence: SequenceArray) -> Iterator[Fault]:
        for rule, windows in zip(self.rules, self._windows):
            (distances,) = _distances(windows, sequence[None])
            places = np.flatnonzero(distances)
            yield Fault(rule, distances[places], places, places)

    def features(self) -> IntArray:
        return np.column_stack([each.values for each in self._windows])

    def kernels(self) -> list[Kernel]:
        return [even_kernel(windows, int(weight)) for windows, weight in zip(self._windows, self.weights)]

    def automata(self) -> Iterator[tuple[BuiltInAutomaton, list[int]]]:
        for index, (rule, windows) in enumerate(zip(self.rules, self._windows)):
            binds = (windows.earliest > 0) | (windows.latest < self.units - 1)
            for value in np.unique(np.searchsorted(windows.firsts, np.flatnonzero(binds), side="right") - 1):
                reads = by_model(self.instance, (windows.values == value).tolist())
                demand = int(windows.firsts[value + 1] - windows.firsts[value])
                reach = min(demand, rule.within + 1) if rule.hard else demand
                yield NearRate(reads=reads, demand=demand, units=self.units, within=rule.within, reach=reach), [index]


def unit_windows(rule: EvenRule, instance: Instance) -> UnitWindows:
    """The units that are not judged have the value 0, and the whole day."""
    values, units = judged_values(rule.values) - NOT_JUDGED, instance.n_units
    demands = np.bincount(values, instance.demands).astype(np.int64)
    firsts, own_demands = np.cumsum([0, *demands]), np.repeat(demands, demands)
    ranks = np.arange(units) - np.repeat(firsts[:-1], demands)
    within = np.where(np.arange(units) < demands[0], units, rule.within)
    earliest, latest = (ranks - within) * units // own_demands, ((ranks + 1 + within) * units - 1) // own_demands
    return UnitWindows(values, firsts, earliest, latest)


def _distances(windows: UnitWindows, sequences: SequenceArray) -> IntArray:
    """(sequences, units), by position."""
    positions = np.argsort(windows.values[sequences], axis=1, kind="stable")
    distances = np.empty(sequences.shape, np.int64)
    by_unit = np.maximum(0, np.maximum(windows.earliest - positions, positions - windows.latest))
    np.put_along_axis(distances, positions, by_unit, axis=1)
    return distances
