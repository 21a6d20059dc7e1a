"""An automaton as a table of steps, with its states, inputs and phases numbered from 0."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..core.arrays import IntArray

FORBIDDEN = -1  # in place of the next state, or of a cost


@dataclass(frozen=True, eq=False)
class Table:
    phases: IntArray  # (units,)
    following: IntArray  # (phases, states, inputs)
    costs: IntArray  # (phases, states, inputs)
    finals: IntArray  # (states,)
    start: int = 0

    @property
    def bytes(self) -> int:
        return sum(array.nbytes for array in (self.phases, self.following, self.costs, self.finals))

    @property
    def states(self) -> int:
        return len(self.finals)

    @property
    def forbids(self) -> bool:
        return FORBIDDEN in (self.following.min(), self.finals.min())

    def ceiling(self) -> int:
        """No day costs more."""
        return len(self.phases) * int(self.costs.max()) + max(0, int(self.finals.max()))

    def hardened(self) -> "Table":
        """The table in which whatever costs is forbidden."""
        following, finals = np.where(self.costs > 0, FORBIDDEN, self.following), np.where(self.finals, FORBIDDEN, 0)
        return Table(self.phases, following, np.zeros_like(self.costs), finals, self.start)


class Tabulated(NamedTuple):
    table: Table
    inputs: IntArray  # (models,): each one's column

    def costs_along(self, sequence: Sequence[int]) -> list[int]:
        """Of each step, and then of the end."""
        table, state, costs = self.table, self.table.start, []
        for phase, column in zip(table.phases.tolist(), self.inputs[list(sequence)].tolist()):
            costs.append(table.costs.item(phase, state, column))
            state = table.following.item(phase, state, column)
        return [*costs, table.finals.item(state)]


def minimised(tabulated: Tabulated, check: Callable[[], None]) -> Tabulated:
    """With the states that no future tells apart made one (Moore's algorithm), and then the inputs and phases."""
    table, inputs = tabulated
    costs, following = (cells.transpose(1, 0, 2).reshape(table.states, -1) for cells in (table.costs, table.following))
    firsts, classes = distinct_rows(np.column_stack([table.finals, costs]))
    while True:
        check()
        count = len(firsts)
        firsts, classes = distinct_rows(np.column_stack([classes, classes[following]]))
        if len(firsts) == count:
            break
    cells = np.stack([classes[table.following[:, firsts]], table.costs[:, firsts]], axis=-1)
    kept_inputs, input_classes = distinct_rows(np.moveaxis(cells, 2, 0))
    kept_phases, phase_classes = distinct_rows(cells)
    following, costs = np.moveaxis(cells[kept_phases][:, :, kept_inputs], -1, 0).copy()
    smaller = Table(phase_classes[table.phases], following, costs, table.finals[firsts], int(classes[table.start]))
    return Tabulated(smaller, input_classes[inputs])


def distinct_rows(rows: IntArray) -> tuple[IntArray, IntArray]:
    """The first row of each sort, and each row's sort."""
    return distinct(row.tobytes() for row in rows)


def distinct(keys: Iterable[Hashable]) -> tuple[IntArray, IntArray]:
    """Where each key first occurs, and each one's number in that order."""
    numbers: dict[Hashable, int] = {}
    in_order = np.array([numbers.setdefault(key, len(numbers)) for key in keys], np.int64)
    return np.unique(in_order, return_index=True)[1], in_order
