"""A problem for CP-SAT in which models that it cannot tell apart are one, and the way back to the real units."""

import dataclasses
from collections import defaultdict
from typing import Any

import numpy as np

from ..core.arrays import IntArray, SequenceArray
from ..core.instance import Instance
from ..core.sequences import in_batches
from ..objectives.problem import Problem
from ..objectives.scoring import Scorer
from ..running.merging import Merged
from .baseline import LOOSE

# Counts and paths are settled by their LP. With several workers, CP-SAT gives each a weaker one of its own choosing.
WITH_FULL_LP: dict[str, Any] = {"linearization_level": 2, "num_workers": 1}


def rules_alone(problem: Problem, instance: Instance) -> Merged:
    """The hard rules of `instance`, with no objective."""
    return Merged(Scorer(dataclasses.replace(problem, instance=instance, levels=())))


def filled(merged: Merged, groups: SequenceArray, known: IntArray, demands: IntArray) -> SequenceArray:
    """A model of its group for each position where `known` is LOOSE, so that the whole meets the demands."""
    left = in_batches(demands - np.bincount(known[known != LOOSE], minlength=len(demands)))
    waiting = defaultdict(list)
    for model, group in zip(left.tolist(), merged.shrink(left).tolist()):
        waiting[group].append(model)
    models = [waiting[group].pop() if model == LOOSE else model for model, group in zip(known, groups.tolist())]
    return np.array(models, np.int32)
