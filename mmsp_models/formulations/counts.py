"""Limits on how many units of some models stand in some positions, and the options' windows in that form."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from ..core.instance import Instance, models_with
from ..core.rules import PlantRule
from ..core.ticks import exact
from ..objectives.windows import Spacing, ratios_of


class Cell(NamedTuple):
    """1 if one of `models` stands in `position`, or with `or_earlier` in any position up to it."""

    models: tuple[int, ...]
    position: int
    or_earlier: bool = False  # only for upper limits: the models bound it from below alone


class Count(NamedTuple):
    """`low` <= units of `models` in `positions`, plus the cells in `also`, <= `high`.

    Positions count from 0, and a hard limit has no weight.
    """

    label: str
    models: tuple[int, ...]
    positions: range
    low: int
    high: int
    weight: Fraction | None = None
    also: tuple[Cell, ...] = ()
    needs_all_units: bool = False  # it holds only because every unit that is ordered gets a position

    @property
    def most_missed(self) -> int:
        most_units = len(self.positions) if self.models else 0
        return max(0, self.low, most_units + len(self.also) - self.high)

    @property
    def cells(self) -> list[Cell]:
        return [*(Cell(self.models, position) for position in self.positions), *self.also]


def clash(rule: PlantRule, first: Cell, *others: Cell, times: int = 1) -> Count:
    """Not all of these cells at once. If they are, the rule is missed by `times`."""
    weight = None if rule.weight is None else rule.weight * times
    return Count(rule.label, first.models, range(first.position, first.position + 1), 0, len(others), weight, others)


class Window(NamedTuple):
    positions: range  # those within the day
    inherited: int  # the previous units in it that count


class Lookback:
    """Windows that may reach back over the previous units, for some models."""

    def __init__(self, instance: Instance, models: Sequence[int]) -> None:
        self._units = instance.n_units
        names = {instance.model_names[model] for model in models}
        self._among_last = [0]  # entry n: the units of these models among the last n previous ones
        for name in reversed(instance.previous):
            self._among_last.append(self._among_last[-1] + (name in names))

    @property
    def last_run(self) -> int:
        """How many of the last previous units in a row are of these models."""
        return sum(count == units for units, count in enumerate(self._among_last)) - 1

    def window(self, end: int, size: int) -> Window:
        first = end - size + 1
        reach = min(max(0, -first), len(self._among_last) - 1)
        return Window(range(max(0, first), min(end + 1, self._units)), self._among_last[reach])

    def full_windows(self, size: int, reach: int) -> Iterator[Window]:
        """Those that end in the day, and begin at most `reach` positions before it."""
        return (self.window(end, size) for end in range(max(0, size - 1 - reach), self._units))


def spacing_counts(objective: Spacing, instance: Instance) -> Iterator[Count]:
    units, reach = instance.n_units, len(instance.previous)
    for ratio in ratios_of(objective, instance):
        models, size, weight = models_with(instance, ratio.name), ratio.window, exact(ratio.weight)
        lookback = Lookback(instance, models)
        if objective.windows == "full":
            ends: Sequence[int] = range(max(0, size - 1 - reach), units)
        else:
            ends = [*range(units), *range(max(units, size - reach), units + size - 1)]
        for end in ends:
            # Of the windows that hold every unit, the one that ends with the day stands for all.
            copies = 1 + max(0, size - units - reach) if end == units - 1 else 1
            positions, inherited = lookback.window(end, size)
            count = Count(ratio.name, models, positions, 0, ratio.max - inherited, weight * copies)
            if weight and count.most_missed:
                yield count


def window_terms(instance: Instance, size: int) -> int:
    """Roughly the terms that one sliding window adds to a model, for each position."""
    return len(instance.models) // 2 + 2 * min(size, instance.n_units) + 3
