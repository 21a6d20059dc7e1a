"""Merge the models that a problem cannot tell apart."""

import dataclasses

import numpy as np

from ..automata.tables import distinct_rows
from ..core.arrays import IntArray, SequenceArray
from ..core.instance import Instance, unchecked_copy
from ..core.sequences import in_batches, indices_of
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
        units = in_batches(instance.demands)
        self._units_by_group = units[np.argsort(self._group[units], kind="stable")]
        self.scorer = scorer
        if len(kept) < len(leaders):
            smaller = _only_leaders(instance, kept, demands, previous)
            self.scorer = Scorer(dataclasses.replace(scorer.problem, instance=smaller))

    @property
    def problem(self) -> Problem:
        return self.scorer.problem

    def shrink(self, sequence: SequenceArray) -> SequenceArray:
        return self._group[sequence]

    def expand(self, sequence: SequenceArray) -> SequenceArray:
        expanded = np.empty(len(sequence), np.int32)
        expanded[np.argsort(sequence, kind="stable")] = self._units_by_group
        return expanded


def _only_leaders(instance: Instance, kept: IntArray, demands: IntArray, previous: IntArray) -> Instance:
    names = {instance.model_names[model] for model in kept}
    costs = {
        source: {target: cost for target, cost in row.items() if target in names}
        for source, row in instance.setup_costs.items()
        if source in names
    }
    return unchecked_copy(
        instance,
        models=tuple(dataclasses.replace(instance.models[model], demand=demands[model]) for model in kept),
        previous=tuple(instance.model_names[model] for model in previous),
        setup_costs=costs,
        orders=(),
    )
