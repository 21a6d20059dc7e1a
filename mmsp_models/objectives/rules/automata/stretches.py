"""The automata of a count in each of some stretches of positions that do not overlap, such as blocks."""

import bisect
from collections.abc import Callable, Sequence

from ....automata.form import BuiltInAutomaton
from ....core.entities import Model


class _Counter(BuiltInAutomaton):
    """The state is the count in the present stretch, up to the `limit`."""

    start = 0

    def __init__(self, reads: Callable[[Model], int], stretches: Sequence[range], limit: int) -> None:
        self.reads, self.limit = reads, limit
        self._stretches = sorted(filter(None, stretches), key=lambda stretch: stretch.start)
        self._stops = [stretch.stop for stretch in self._stretches]
        self._empty_stretches = len(stretches) - len(self._stretches)

    def phase(self, position: int) -> bool | None:
        """Whether a stretch ends here; None outside them."""
        index = bisect.bisect(self._stops, position)
        if index == len(self._stops) or position not in self._stretches[index]:
            return None
        return position == self._stretches[index][-1]


class AtMost(_Counter):
    def step(self, count: int, unit: int, ends: bool | None) -> tuple[int, int]:
        if ends is None:
            return 0, 0
        return 0 if ends else min(count + unit, self.limit), max(0, count + unit - self.limit)


class AtLeast(_Counter):
    def step(self, count: int, unit: int, ends: bool | None) -> tuple[int, int]:
        if ends is None:
            return 0, 0
        count = min(count + unit, self.limit)
        return (0, self.limit - count) if ends else (count, 0)

    def final(self, count: int) -> int:
        """A stretch that lies beyond the day's end holds nothing."""
        return self.limit * self._empty_stretches
