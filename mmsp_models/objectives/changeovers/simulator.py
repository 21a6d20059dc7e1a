"""Set-ups, set-up costs, and changes of colour or of any attribute."""

from collections.abc import Sequence

import numpy as np

from ...automata.form import by_model
from ...core import limits
from ...core.arrays import IntArray, SequenceArray
from ...core.bank import firm_demands
from ...core.instance import Instance, model_indices
from ...core.result import Trace
from ...core.rules.run_limits import longest_runs
from ...core.ticks import require_safe, to_ticks
from ..kernels import Kernel
from ..simulator import Simulator, Summand
from . import Changeovers, is_cyclic, kinds_of, pair_costs_of
from .automaton import Neighbours
from .kernel import changeover_kernels


def numbered(labels: Sequence[object]) -> IntArray:
    """Equal labels get equal numbers, from 0."""
    numbers: dict[object, int] = {}
    return np.array([numbers.setdefault(label, len(numbers)) for label in labels], dtype=np.int32)


class ChangeoverSimulator(Simulator):
    def __init__(self, objective: Changeovers, instance: Instance) -> None:
        self.instance, self.name, self.opening_cost = instance, objective.name, objective.opening_cost
        self.kinds = numbered(kinds_of(objective, instance))
        index = model_indices(instance)
        self.cyclic = is_cyclic(objective)
        self.last = index[instance.previous[-1]] if instance.previous and not self.cyclic else None
        self.matrix: IntArray | None = None  # (models, models), in ticks; None where every change of kind costs 1
        if (listed := pair_costs_of(objective, instance)) is not None:
            limits.at_most(len(self.kinds) ** 2, limits.MODEL_CELLS, "pairs of models for set-up costs")
            matrix = np.zeros((len(self.kinds),) * 2)
            for source, row in listed.items():
                matrix[index[source], [index[target] for target in row]] = list(row.values())
            (self.matrix,), self.tick = to_ticks(matrix)
            require_safe(int(self.matrix.max()) * instance.n_units, "set-up costs")

    def between(self, sources: IntArray, targets: IntArray) -> IntArray:
        if self.matrix is None:
            return (self.kinds[sources] != self.kinds[targets]).astype(np.int64)
        return self.matrix[sources, targets]

    def opening(self, models: IntArray) -> IntArray:
        """The cost of each model as the day's first unit, but for the change from the last one in a cycle."""
        if self.last is None:
            return np.full(models.shape, self.opening_cost)
        return self.between(np.array(self.last), models)

    def costs(self, sequences: SequenceArray) -> IntArray:
        return self._first_costs(sequences) + self.between(sequences[:, :-1], sequences[:, 1:]).sum(axis=1)

    def trace(self, sequence: SequenceArray) -> Trace:
        costs = np.concatenate([self._first_costs(sequence[None]), self.between(sequence[:-1], sequence[1:])])
        return Trace(columns=(self.name,), cost=self.in_units(costs[:, None]))

    def features(self) -> IntArray:
        return self.kinds[:, None]

    def kernels(self) -> list[Kernel]:
        return changeover_kernels(self.kinds, self.matrix, self.cyclic)

    def least_runs(self) -> IntArray:
        """(kinds,): every sequence that keeps the hard rules has so many runs of each."""
        units = np.bincount(self.kinds, firm_demands(self.instance)).astype(np.int64)
        return -(-units // longest_runs(self.instance, self.kinds))

    def summands(self) -> list[Summand]:
        inputs = self.kinds.tolist() if self.matrix is None else list(range(len(self.kinds)))
        automaton = Neighbours(
            reads=by_model(self.instance, inputs),
            kinds=max(inputs) + 1,
            matrix=self.matrix,
            before=None if self.last is None else inputs[self.last],
            opening_cost=0 if self.cyclic else self.opening_cost,
            cyclic=self.cyclic,
            least_runs=self.least_runs().tolist(),
        )
        return [Summand(automaton, weight=1, column=0, label=self.name)]

    def _first_costs(self, sequences: SequenceArray) -> IntArray:
        return self.between(sequences[:, -1], sequences[:, 0]) if self.cyclic else self.opening(sequences[:, 0])
