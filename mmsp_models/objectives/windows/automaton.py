"""The automaton of a limit in sliding windows.

A unit is charged at once for every window that it overfills, also for those that end later. Which these are follows
from how long ago the last `high` such units were, so no older one need be remembered.
"""

import dataclasses
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

from ...automata.form import BuiltInAutomaton
from ...core.entities import Model

Ages = tuple[int, ...]  # of the last units that count, the newest first, in buckets


class _Place(NamedTuple):
    """The windows that count end from `nearest` to `furthest` positions ahead."""

    nearest: int
    furthest: int
    offset: int  # within the bucket


@dataclass(eq=False, kw_only=True)
class Window(BuiltInAutomaton):
    """At most `high` units with the input 1 in each `size` positions that end in `first_end` to `last_end`.

    With a `bucket` above 1, a unit is remembered as if it stood at the start of its bucket. It then leaves the windows
    too early, so no count is ever too high.
    """

    reads: Callable[[Model], int]
    previous: Sequence[int]  # the inputs before the day
    size: int
    high: int
    first_end: int
    last_end: int
    units: int
    counts_windows: bool = False  # and not the units too many
    hard: bool = False
    bucket: int = 1

    def __post_init__(self) -> None:
        ages = tuple(-(position // self.bucket) for position in self._counted_before)
        self.start = self._still_of_use(ages, offset=0)

    def phase(self, position: int) -> _Place | None:
        nearest, furthest = max(0, self.first_end - position), min(self.size - 1, self.last_end - position)
        if nearest > furthest:
            return None
        if self.hard:
            # What a window that does not count holds of the range, one that counts holds too.
            nearest, furthest = 0, self.size - 1
        return _Place(nearest, furthest, position % self.bucket)

    def step(self, ages: Ages, unit: int, place: _Place | None) -> tuple[Ages, int]:
        if place is None:
            return (), 0
        cost = 0
        if unit:
            ages = (0, *ages)
            nearest, furthest = place.nearest, min(place.furthest, self._reach(ages, self.high, place.offset))
            if self.counts_windows:  # those that hold one more have been charged
                nearest = max(nearest, self._reach(ages, self.high + 1, place.offset) + 1)
            cost = max(0, furthest - nearest + 1)
        offset = (place.offset + 1) % self.bucket
        if offset == 0:
            ages = tuple(age + 1 for age in ages)
        return self._still_of_use(ages, offset), cost

    def final(self, ages: Ages) -> int:
        return self._inherited

    def relaxed(self, cells: int) -> Self:
        relaxed = self
        while relaxed.bucket < self.size and relaxed._cells() > cells:
            relaxed = dataclasses.replace(self, bucket=2 * relaxed.bucket)
        return relaxed

    @property
    def _remembered(self) -> int:
        return self.high + 1 if self.counts_windows else self.high

    @cached_property
    def _counted_before(self) -> list[int]:
        """The positions, all below 0, of the previous units that lie in a window that counts. The newest is first."""
        reach = min(len(self.previous), self.size - 1 - self.first_end)
        return [-back for back in range(1, reach + 1) if self.previous[-back]]

    @cached_property
    def _inherited(self) -> int:
        """What the windows cost with none of today's units counted. The position at `high` overfills them first.

        It must stand where `step` remembers it, or else both would charge the windows between the two places.
        """
        overfilling = self._counted_before[self.high : self.high + 1 if self.counts_windows else None]
        remembered = (position - position % self.bucket for position in overfilling)
        return sum(max(0, min(self.last_end, position + self.size - 1) - self.first_end + 1) for position in remembered)

    def _reach(self, ages: Ages, index: int, offset: int) -> int:
        """How far ahead the last window ends that holds this unit; -1 if none does."""
        if index >= len(ages):
            return -1
        return max(-1, self.size - 1 - ages[index] * self.bucket - offset)

    def _missing(self, index: int) -> int:
        """So many more units must come before this one is the `high`-th last."""
        return max(0, self.high - 1 - index)

    def _still_of_use(self, ages: Ages, offset: int) -> Ages:
        count = min(len(ages), self._remembered)
        while count and self._reach(ages, count - 1, offset) < self._missing(count - 1):
            count -= 1
        return ages[:count]

    def _cells(self) -> int:
        """An estimate, which only chooses the bucket."""
        if self.bucket == 1:
            states = math.comb(self.size + self.counts_windows, self._remembered)
        else:
            states = math.comb(self._remembered + math.ceil(self.size / self.bucket), self._remembered)
        ends_cut = (self.first_end > 0) + (self.last_end < self.units + self.size - 2)
        return 2 * states * min(self.units, self.bucket + (0 if self.hard else ends_cut * self.size))
