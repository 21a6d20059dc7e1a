"""One automaton of a sum, as the bounds and exact methods see it: a table, or a station in its arithmetic form."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..core.arrays import FloatArray, IntArray
from ..core.errors import narrowed
from .dominance import INFINITE, input_chain, penalties_of
from .forgetting import forgetful
from .form import BuiltInAutomaton
from .interruptions import FreeLine
from .tables import Table
from .tabulation import Listing
from .workers import Place, Worker

HARD = -1  # in place of a row


class History(NamedTuple):
    """What a member charges beside its machine, where no table could hold its states. Its inputs are the line's models.

    Code that overlooks it sees a member that costs nothing, which is a relaxation.
    """

    line: FreeLine
    ceiling: int  # in steps, like its costs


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
    history: History | None = None

    @property
    def is_arithmetic(self) -> bool:
        return isinstance(self.machine, Worker)

    @property
    def worker(self) -> Worker | None:
        return self.machine if isinstance(self.machine, Worker) else None

    @property
    def place(self) -> Place | None:
        return self.worker.place if self.worker else None

    @property
    def states(self) -> int:
        return self.machine.states

    def on(self, models: IntArray) -> "Member":
        return dataclasses.replace(self, inputs=self.inputs[models])

    def ceiling(self, units: int) -> int:
        """In steps: no walk costs it more."""
        if isinstance(self.machine, Table):
            return self.history.ceiling if self.history else self.weight * self.machine.ceiling()
        # A station that overlaps may hand work over early, so it is never one that cannot charge.
        held_up = max(0, self.place.overlap - self.machine.room) if self.place else 0
        most_a_unit = 1 if self.machine.skips else max(bool(self.place), held_up + int(self.inputs.max()))
        return self.weight * (units * most_a_unit + self.machine.largest_penalty)

    def hardened(self) -> "Member":
        """Whatever costs is forbidden. A station stays as it is, since its arithmetic cannot forbid."""
        if isinstance(self.machine, Worker) or self.history:
            return self
        return dataclasses.replace(self, machine=self.machine.hardened(), row=HARD, weight=1, forgets=False)

    def grid(self, most_states: int) -> int:
        """The finest of 1, 2, 5, 10, 20, ... that divides a station's states down to so few. A table's is 1."""
        if isinstance(self.machine, Table):
            return 1
        if self.machine.waits:  # its state is in the table of the crew whose turn it is
            return self.states
        grids = (digit * 10**power for power in range(19) for digit in (1, 2, 5))
        return next(grid for grid in grids if (self.machine.room // grid + 1) ** self.machine.crews <= most_states)

    def as_table(self, grid: int, units: int) -> "Member":
        """A station alone, with its starts rounded down to the grid, as an earlier one is never dearer.

        Each crew is a digit of the state, and the lowest is the one whose turn it is.
        """
        if isinstance(self.machine, Table):
            return dataclasses.replace(self, forgets=False)
        worker, (drifts, inputs) = self.machine, np.unique(self.inputs, return_inverse=True)
        base = worker.room // grid + 1
        places = base ** np.arange(worker.crews)
        starts = np.arange(base**worker.crews)[:, None] // places % base * grid  # (states, crews)
        after, costs = worker.step(starts[None, :, :1], drifts)
        following = np.arange(len(starts))[:, None] // base + after // grid * places[-1]
        start = int(np.array([worker.start, *worker.queue]) // grid @ places)
        table = Table(np.zeros(units, np.int64), following, costs, worker.final(starts).sum(axis=1), start)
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


def with_histories(members: Sequence[Member], units: int) -> tuple[Member, ...]:
    """The overlapping stations of a line with free interruption become one member a row, with all their floors."""
    lines: dict[object, list[Member]] = {}
    for member in members:
        if member.place and member.place.free:
            lines.setdefault((member.place.line, member.row), []).append(member)
    joined, gone = [], set()
    for stations in lines.values():
        workers = [narrowed(each.machine, Worker) for each in stations]
        firsts = map(members.index, stations)
        crews = [crew for first, worker in zip(firsts, workers) for crew in members[first : first + worker.crews]]
        drifts = np.column_stack([each.inputs for each in stations])
        line = FreeLine(workers, drifts, [each.weight for each in stations])
        cells = np.zeros((1, 1, len(drifts)), np.int64)
        joined.append(
            Member(
                machine=Table(np.zeros(units, np.int64), cells, cells, np.zeros(1, np.int64)),
                inputs=np.arange(len(drifts)),
                row=stations[0].row,
                floor=sum(each.floor for each in stations),
                forgets=True,
                label="the overlapping stations",
                history=History(line, sum(each.ceiling(units) for each in crews)),
            )
        )
        gone.update(crews)
    return (*(member for member in members if member not in gone), *joined)
