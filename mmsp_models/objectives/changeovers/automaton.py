"""The automaton of a cost between neighbours: changes, set-up costs and forbidden set-ups."""

import dataclasses
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

from ...automata.form import BuiltInAutomaton
from ...core.arrays import IntArray
from ...core.entities import Model

_OPENING, _FREE = -1, -2  # in place of a last unit: there is none; the next costs nothing, whatever it is


class Ends(NamedTuple):
    last: int
    first: int | None = None  # kept only in a cycle


@dataclass(eq=False, kw_only=True)
class Neighbours(BuiltInAutomaton):
    """It reads a unit's kind. Without a `matrix`, every change of kind costs 1."""

    reads: Callable[[Model], int]
    kinds: int
    matrix: IntArray | None  # (kinds, kinds)
    before: int | None  # the last previous unit
    opening_cost: int = 0  # of the first unit, if none stands before it
    cyclic: bool = False
    least_runs: Sequence[int] = ()  # without a matrix, by kind: no sequence that keeps the hard rules has fewer

    def __post_init__(self) -> None:
        self.start = Ends(_OPENING if self.before is None else self.before)
        self.fresh = None if self.cyclic else Ends(_FREE)

    def step(self, ends: Ends, kind: int) -> tuple[Ends, int]:
        first = kind if self.cyclic and ends.first is None else ends.first
        return Ends(kind, first), self._between(ends.last, kind)

    def final(self, ends: Ends) -> int:
        return 0 if ends.first is None else self._between(ends.last, ends.first)

    def relaxed(self, cells: int) -> Self:
        """A cycle costs no less than the same order left open."""
        return dataclasses.replace(self, cyclic=False) if self.cyclic and self.kinds**3 > cells else self

    def change_cost(self, ends: Ends) -> int:
        """Without a matrix: what any unit costs that is not like the last."""
        return self._between(ends.last, self.kinds)

    def _between(self, last: int, kind: int) -> int:
        if last < 0:
            return self.opening_cost if last == _OPENING else 0
        return int(last != kind if self.matrix is None else self.matrix[last, kind])
