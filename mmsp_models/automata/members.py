"""One automaton of a sum, as the bounds and exact methods see it: a table, or a station in its arithmetic form."""

import dataclasses
from dataclasses import dataclass

import numpy as np

from ..core.arrays import FloatArray, IntArray
from ..core.errors import narrowed
from .dominance import INFINITE, input_chain, penalties_of
from .forgetting import ForgetfulTable, forgetful
from .form import BuiltInAutomaton
from .tables import Table
from .tabulation import Listing
from .workers import Worker

HARD = -1  # in place of a row


@dataclass(frozen=True, eq=False)
class Member:
    """Costs come in *rows*, such as the levels of an objective, and each member counts in one."""

    machine: Table | Worker
    inputs: IntArray  # (models,)
    row: int = 0
    weight: int = 1  # steps of its row, for each that the machine charges
    floor: int = 0  # in steps: it costs at least this in every sequence that keeps the hard rules
    forgets: bool = False  # it is relaxed to a memory of the last few units, as its product with others is too large
    column: int = 0  # of its station, option or first rule in a trace
    label: str = ""
    meters: tuple[str, ...] = ()  # its names in a certificate; none if it is capped, or of a later level
    source: tuple[BuiltInAutomaton, Listing] | None = None

    @property
    def is_arithmetic(self) -> bool:
        return isinstance(self.machine, Worker)

    @property
    def states(self) -> int:
        return self.machine.states

    def on(self, models: IntArray) -> "Member":
        return dataclasses.replace(self, inputs=self.inputs[models])

    def ceiling(self, units: int) -> int:
        """In steps: no walk costs it more."""
        if isinstance(self.machine, Table):
            return self.weight * self.machine.ceiling()
        most_a_unit = 1 if self.machine.skips else max(0, int(self.inputs.max()))
        return self.weight * (units * most_a_unit + self.machine.largest_penalty)

    def hardened(self) -> "Member":
        """Whatever costs is forbidden. A station stays as it is, since its arithmetic cannot forbid."""
        if isinstance(self.machine, Worker):
            return self
        return dataclasses.replace(self, machine=self.machine.hardened(), row=HARD, weight=1, forgets=False)

    def grid(self, most_states: int) -> int:
        """The finest of 1, 2, 5, 10, 20, ... that divides a station's states down to so few. A table's is 1."""
        grids = (digit * 10**power for power in range(19) for digit in (1, 2, 5))
        return next(grid for grid in grids if not self.is_arithmetic or self.states <= most_states * grid)

    def as_table(self, grid: int, units: int) -> "Member":
        """A station's starts are rounded down to the grid, as an earlier one is never dearer."""
        if isinstance(self.machine, Table):
            return dataclasses.replace(self, forgets=False)
        drifts, inputs = np.unique(self.inputs, return_inverse=True)
        starts = np.arange(0, self.states, grid)
        after, costs = self.machine.step(starts[None, :, None], drifts)
        finals, start = self.machine.final(starts), self.machine.start // grid
        table = Table(np.zeros(units, np.int64), after // grid, costs, finals, start)
        return dataclasses.replace(self, machine=table, inputs=inputs, forgets=False)

    def input_chain(self) -> tuple[IntArray, FloatArray]:
        """The columns of `as_table` from the easiest up, and what is lost by taking each for the one before it."""
        if isinstance(self.machine, Table):
            return input_chain(self.machine)
        drifts = np.unique(self.inputs)
        return np.arange(len(drifts)), np.diff(drifts).astype(float)

    def resources(self) -> tuple[IntArray | None, int]:
        """A number for each state, or None if the state itself will do; and the largest penalty.

        No penalty is less than the excess of one resource over the other, if that is cut down to the largest.
        """
        if isinstance(self.machine, Worker):
            return None, self.machine.largest_penalty
        if (penalties := penalties_of(self.machine)) is None:
            return None, INFINITE
        if self.machine.forbids:
            return (penalties > 0).sum(axis=1), INFINITE
        against_cheapest = penalties[:, penalties.max(axis=1).argmin()]
        return against_cheapest - against_cheapest.min(), max(0, int(penalties.max()))

    def forgetful(self) -> "Member":
        """For a relaxation that falls back to ceilings (see forgetting.py). It starts in the cheapest state."""
        machine = self.machine
        relaxed = forgetful(machine) if isinstance(machine, Table) else dataclasses.replace(machine, start=0)
        return dataclasses.replace(self, machine=relaxed)

    @property
    def may_overtake(self) -> bool:
        """Whether forgetting can leave it in a dearer state later on, as when it spares a worker a skip."""
        if isinstance(self.machine, Worker):
            return self.forgets and self.machine.skips
        return self.forgets and not forgetful(self.machine).keeps_order

    def ceilings_after(self, ceilings: IntArray, models: IntArray) -> IntArray:
        """For a forgetful member: the dearest state that each model can lead to, from any up to its ceiling."""
        if isinstance(self.machine, Table):
            return narrowed(self.machine, ForgetfulTable).ceilings[ceilings, self.inputs[models]]
        drifts, room = self.inputs[models], self.machine.room
        return np.where(self.machine.skips & (drifts > room), 0, np.clip(ceilings + drifts, 0, room))
