"""The automata of successions and precedence. An input is the sum of the roles that a model has."""

import dataclasses
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Self

from ....automata.form import BuiltInAutomaton
from ....core.entities import Model

FIRST_ROLE, SECOND_ROLE = 1, 2
_INPUTS = 4


@dataclass(eq=False, kw_only=True)
class Pairs(BuiltInAutomaton):
    """A unit of the second role pays for each of the first among the `within` before it.

    The state is the ages of the last `remembered` of those. Forgetting older ones only spares pairs.
    """

    reads: Callable[[Model], int]
    previous: Sequence[int]
    within: int
    remembered: int

    def __post_init__(self) -> None:
        ages = range(1, min(self.within, len(self.previous)) + 1)
        self.start = tuple(age for age in ages if self.previous[-age] & FIRST_ROLE)[: self.remembered]

    def step(self, ages: tuple[int, ...], unit: int) -> tuple[tuple[int, ...], int]:
        cost = len(ages) if unit & SECOND_ROLE else 0
        if unit & FIRST_ROLE:
            ages = (0, *ages)[: self.remembered]
        return tuple(age + 1 for age in ages if age < self.within), cost

    def relaxed(self, cells: int) -> Self:
        remembered, states = 1, 1 + self.within
        while remembered < self.remembered:
            states += math.comb(self.within, remembered + 1)
            if states * _INPUTS > cells:
                return dataclasses.replace(self, remembered=remembered)
            remembered += 1
        return self


class Before(BuiltInAutomaton):
    """A unit of the first role pays if one of the second has come, itself included. That is the state."""

    start = False

    def __init__(self, reads: Callable[[Model], int]) -> None:
        self.reads = reads

    def step(self, has_come: bool, unit: int) -> tuple[bool, int]:
        has_come = has_come or bool(unit & SECOND_ROLE)
        return has_come, int(has_come and bool(unit & FIRST_ROLE))
