"""The automaton of a shortest and a longest run."""

import itertools
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ....automata.form import BuiltInAutomaton
from ....core.entities import Model
from ..kernels.runs import NOT_JUDGED


class _Run(NamedTuple):
    value: int
    length: int  # up to where more makes no difference
    today: bool = True  # it holds one of today's units


_NO_RUN = _Run(NOT_JUDGED, 0)


class Runs(BuiltInAutomaton):
    """A unit too many is charged as it comes, and the units too few when the run ends."""

    def __init__(self, reads: Callable[[Model], int], previous: Sequence[int], low: int, high: int | None) -> None:
        self.reads, self._low, self._high = reads, low, high
        self.start = _NO_RUN
        if previous and previous[-1] != NOT_JUDGED:
            value, units = next(itertools.groupby(reversed(previous)))
            self.start = _Run(value, len(list(units)), today=False)
        if low <= 1:  # with a shortest run, forgetting a run's beginning could raise its cost
            self.fresh = _NO_RUN

    def step(self, run: _Run, unit: int) -> tuple[_Run, int]:
        cost = 0
        if unit != run.value:
            cost, run = self.final(run), _NO_RUN
        if unit == NOT_JUDGED:
            return _NO_RUN, cost
        length = run.length + 1
        if self._high is not None and length > self._high:
            cost += 1 if run.today else length - self._high
        return _Run(unit, min(length, max(1, self._low, self._high or 0))), cost

    def final(self, run: _Run) -> int:
        return max(0, self._low - run.length) if run.today and run.value != NOT_JUDGED else 0
