"""The automaton of one value of an even spread."""

import dataclasses
from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

from ....automata.form import BuiltInAutomaton
from ....core.entities import Model

_CELLS_A_STEP_OF_REACH = 16  # a state on each side, with two inputs and four phases


@dataclass(eq=False, kw_only=True)
class NearRate(BuiltInAutomaton):
    """The state is the count so far, less its rate rounded down.

    It is followed to `reach` on either side. Beyond that the state is None, and nothing more is charged. No sequence
    goes beyond the `demand`, and none that keeps the rule beyond `within + 1`.
    """

    reads: Callable[[Model], int]
    demand: int
    units: int
    within: int
    reach: int
    start: int = 0

    def phase(self, position: int) -> tuple[int, bool]:
        """By how much the rate, rounded down, rises here; and whether it is then whole."""
        whole, rest = divmod((position + 1) * self.demand, self.units)
        return whole - position * self.demand // self.units, rest == 0

    def step(self, ahead: int | None, unit: int, phase: tuple[int, bool]) -> tuple[int | None, int]:
        if ahead is None:
            return None, 0
        rise, is_whole = phase
        ahead += unit - rise
        cost = max(0, -ahead - self.within, ahead - self.within - (not is_whole))
        return ahead if abs(ahead) <= self.reach else None, cost

    def relaxed(self, cells: int) -> Self:
        reach = max(1, cells // _CELLS_A_STEP_OF_REACH - 1)
        return self if self.reach <= reach else dataclasses.replace(self, reach=reach)
