"""Tardiness, late units and left-out units.

Every unit is first charged as if it were left out. One that gets a position then wins back the difference.
"""

from functools import partial

import numpy as np

from ...automata.form import Automaton, by_model
from ...automata.tables import Table, Tabulated, distinct_rows
from ...core.arrays import IntArray, SequenceArray
from ...core.bank import is_bank
from ...core.errors import UnsupportedError
from ...core.instance import Instance
from ...core.result import Trace
from ...core.ticks import require_safe, to_ticks
from ...core.urgency import model_urgencies
from ..kernels import Kernel
from ..simulator import Simulator, Summand
from ..unit_kernel import unit_kernels
from . import LeftOut, Urgency, deadlines
from .kernel import lateness_kernel

_MOST_CELLS = 4_000_000  # of its table; it affects strength, not validity


class UrgencySimulator(Simulator):
    def __init__(self, objective: Urgency, instance: Instance) -> None:
        self.instance, self.name, self.by_position = instance, objective.name, objective.by_position
        dues, weights = zip(*deadlines(objective, instance))
        (self.weights,), self.tick = to_ticks(weights)
        is_ranked = isinstance(objective, LeftOut) and objective.by_due
        self._ranked_dues = [-1 if due is None or not is_ranked else due for due, _ in model_urgencies(instance)]
        self.dues, units = np.array(dues), instance.n_units
        require_safe(2 * int(self.weights.max()) * (units + 1) * sum(instance.demands), "priorities")
        # Where every unit gets a position, this cancels out, and is better left at 0.
        self.if_left_out = self._cost_at(np.arange(len(dues)), units + 1) * is_bank(instance)
        self._all_left_out = int(self.if_left_out @ instance.demands)
        # No step of an automaton may win anything back, so each pays the largest such gain on top.
        self._surcharge = int(self.if_left_out[np.flatnonzero(instance.demands)].max())
        self.constant = self._all_left_out - self._surcharge * units

    def costs(self, sequences: SequenceArray) -> IntArray:
        placed = self._cost_at(sequences, np.arange(1, sequences.shape[1] + 1))
        return self._all_left_out + (placed - self.if_left_out[sequences]).sum(axis=1)

    def trace(self, sequence: SequenceArray) -> Trace:
        """What is left out is charged to the last position."""
        costs = self._cost_at(sequence, np.arange(1, len(sequence) + 1))
        costs[-1] += self._all_left_out - self.if_left_out[sequence].sum()
        return Trace(columns=(self.name,), cost=self.in_units(costs[:, None]))

    def features(self) -> IntArray:
        """Where weights go by the rank of a due date, merging must not lose a date."""
        return np.column_stack([self._alike_in_cost(), self._ranked_dues])

    def _alike_in_cost(self) -> IntArray:
        return np.column_stack([self.dues * (self.weights > 0), self.weights])

    def kernels(self) -> list[Kernel]:
        can_be_late = (self.dues < self.instance.n_units) & (self.weights > 0)
        late = [lateness_kernel(self.dues, self.weights, self.by_position)] if can_be_late.any() else []
        return [*late, *unit_kernels(-self.if_left_out)]

    def summands(self) -> list[Summand]:
        examples, inputs = distinct_rows(self._alike_in_cost())
        if len(examples) * self.instance.n_units > _MOST_CELLS:
            raise UnsupportedError("it has too many due dates and priorities")
        positions = np.arange(1, self.instance.n_units + 1)[:, None]
        steps = np.maximum(0, self._cost_at(examples, positions) - self.if_left_out[examples] + self._surcharge)
        if not steps.any():
            return []
        firsts, phases = distinct_rows(steps)
        costs = steps[firsts, None]
        table = Table(phases, np.zeros_like(costs), costs, np.zeros(1, np.int64))
        return [Summand(Tabulated(table, inputs), weight=1, column=0, label=self.name)]

    def automata(self) -> list[Automaton]:
        """One for the units in their positions, and a count for each cost of being left out."""
        models = by_model(self.instance, range(len(self.dues)))
        common = partial(Automaton, weight=self.tick, name=self.name, reads_previous=False)
        automata = [common(0, lambda _, m, t: (0, int(self._cost_at(m, t + 1))), positional=True, reads=models)]
        for cost in set(self.if_left_out.tolist()) - {0}:
            alike = self.if_left_out == cost
            ordered, reads = int(alike @ self.instance.demands), by_model(self.instance, alike.tolist())
            automata.append(common(ordered, _count_down, partial(int.__mul__, cost), reads=reads))
        return automata

    def _cost_at(self, models: IntArray, positions: IntArray | int) -> IntArray:
        late_by = np.maximum(0, positions - self.dues[models])
        return self.weights[models] * (late_by if self.by_position else late_by > 0)


def _count_down(left: int, counts: bool) -> tuple[int, int]:
    return max(0, left - counts), 0
