"""Objectives that are a sum over stations or options, each a small state machine.

The dynamic program and the Lagrangian bounds know objectives only in this form.
"""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

from ..scaling import Array
from .base import Simulator


@dataclass(frozen=True)
class Automaton:
    """One station or option. States are integers, and the functions work on arrays of them.

    `step(states, inputs)` gives the next states and the costs; a larger input never makes the future cheaper.
    `lateness(states)` gives a row of numbers for each state, such that going on from state A costs at most
    `sum(min(lateness_cap, max(0, A's row - B's row)))` more than going on in the same way from B.
    No state is earlier than `empty`. With `keeps_order`, the later of two states is still the later after a step.
    """

    column: int
    inputs: Array
    start: int
    empty: int
    step: Callable[[Array, Array], tuple[Array, Array]]
    final: Callable[[Array], Array]
    lateness: Callable[[Array], Array]
    lateness_cap: int
    keeps_order: bool


class Decomposable(Simulator):
    """A simulator whose cost is `constant` plus the costs of its automata."""

    @abstractmethod
    def part_count(self) -> int: ...

    @abstractmethod
    def automaton(self, part: int) -> Automaton:
        """Raises UnsupportedError if the part's states do not fit an integer."""
