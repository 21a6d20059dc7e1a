"""Merge the models that a problem cannot tell apart."""

import dataclasses

import numpy as np

from ..automata.tables import distinct_rows
from ..core.arrays import IntArray, SequenceArray
from ..core.errors import SolverError
from ..core.instance import Instance, unchecked_copy
from ..core.sequences import indices_of, meets_demand, with_models
from ..objectives.problem import Problem
from ..objectives.scoring import Scorer


def alike(features: IntArray) -> IntArray:
    """For each row, the index of the first equal row."""
    firsts, sorts = distinct_rows(features)
    return firsts[sorts].astype(np.int32)


class Merged:
    """A problem with the same values and fewer models, and the way to and from it.

    Models with equal features cost the same in every position, so the first of each group can stand for all of it.
    """

    def __init__(self, scorer: Scorer) -> None:
        instance = scorer.problem.instance
        leaders = alike(scorer.features())
        demands = np.bincount(leaders, instance.demands, len(leaders)).astype(int)
        previous = leaders[indices_of(instance, instance.previous)]
        kept = np.union1d(np.flatnonzero(demands), previous)
        self._group = np.searchsorted(kept, leaders).astype(np.int32)  # (models,): the index in the merged problem
        optional = np.array([model.optional for model in instance.models])
        self._firm, self._demands = instance.demands - optional, np.array(instance.demands)
        self.scorer = scorer
        if len(kept) < len(leaders):
            smaller = _only_leaders(instance, kept, demands, np.bincount(leaders, optional), previous)
            self.scorer = Scorer(dataclasses.replace(scorer.problem, instance=smaller))

    @property
    def problem(self) -> Problem:
        return self.scorer.problem

    def shrink(self, sequence: SequenceArray) -> SequenceArray:
        return self._group[sequence]

    def expand(self, sequence: SequenceArray) -> SequenceArray:
        if not meets_demand(self.problem.instance, sequence):
            raise SolverError("a method returned a sequence that misses the demand")
        return with_models(sequence, self._group, self._firm, self._demands)


def _only_leaders(
    instance: Instance, kept: IntArray, demands: IntArray, optional: IntArray, previous: IntArray
) -> Instance:
    names = {instance.model_names[model] for model in kept}
    costs = {
        source: {target: cost for target, cost in row.items() if target in names}
        for source, row in instance.setup_costs.items()
        if source in names
    }
    return unchecked_copy(
        instance,
        models=tuple(dataclasses.replace(instance.models[m], demand=demands[m], optional=optional[m]) for m in kept),
        previous=tuple(instance.model_names[model] for model in previous),
        setup_costs=costs,
        orders=(),
    )
