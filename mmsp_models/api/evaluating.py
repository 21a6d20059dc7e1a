"""The value of given sequences."""

from collections.abc import Iterable

import numpy as np

from ..core import checks, limits
from ..core.arrays import FloatArray, IntArray, SequenceArray
from ..core.bank import is_bank
from ..core.errors import InputError, located
from ..core.instance import Instance
from ..core.published import entries_of, in_order
from ..core.result import Evaluation
from ..core.sequences import check_demand, encode, in_batches, meets_demand, names_of
from ..core.ticks import plain_number
from ..objectives.base import Objective
from ..objectives.problem import Problem
from ..objectives.scoring import Scorer


def evaluate(
    instance: Instance, sequence: Iterable[str | int], objective: Objective | str | None = None, *, trace: bool = False
) -> Evaluation:
    """Simulate a sequence exactly, and list the plant rules that it breaks.

    Parameters
    ----------
    instance
        The line and its demand.
    sequence
        Model names or order identifiers, one for each unit. It must meet the demand.
    objective
        A name, text form or object. By default, the natural one for the data.
    trace
        Whether to record what happens to each unit. With several objectives, the trace is that of the first.
    """
    problem = Problem.of(instance, objective)
    instance, listed = problem.instance, checks.items(sequence, "the sequence")
    encoded = encode(instance, listed)
    scorer = Scorer(problem.of_length(len(encoded)))
    names = list(names_of(instance, encoded))
    if instance.orders and list(listed) != names:  # identical orders keep the places that they were given
        orders = entries_of(instance, listed)
        if [getattr(order, "model", None) for order in orders] == names:
            instance = in_order(instance, orders)
    return Evaluation(
        objective=scorer.problem.text,
        value=plain_number(scorer.score(encoded).levels[0]),
        values=scorer.values(encoded),
        broken_rules=scorer.broken_rules(encoded),
        trace=scorer.first_term.simulator.trace(encoded) if trace else None,
        sequence=names,
        instance=instance,
    )


def evaluate_many(
    instance: Instance, sequences: Iterable[Iterable[str | int]] | IntArray, objective: Objective | str | None = None
) -> FloatArray:
    """The value of each of many sequences, as an array. Hard rules are not checked.

    Parameters
    ----------
    instance
        The line and its demand.
    sequences
        Sequences as for evaluate(). An integer NumPy matrix, with a row for each, is taken as model indices from 0,
        which is the fast way.
    objective
        A name, text form or object. By default, the natural one for the data. Of a lexicographic order, only the
        first level is given.
    """
    scorer = Scorer(Problem.of(instance, objective))
    if isinstance(sequences, np.ndarray) and sequences.dtype.kind in "iu" and sequences.ndim == 2:
        _check_indices(instance, sequences)
        matrix = sequences
        if scorer.problem.instance.model_names != instance.model_names:  # the objective has split some models
            matrix = _encode_each(scorer.problem.instance, [names_of(instance, row) for row in sequences])
    else:
        matrix = _encode_each(scorer.problem.instance, sequences)
    steps = scorer.steps_of(np.ascontiguousarray(matrix, np.int32).reshape(-1, instance.n_units))
    step = scorer.steps[0]
    return steps.astype(float) * step.numerator / step.denominator


def _check_indices(instance: Instance, matrix: IntArray) -> None:
    if matrix.size and not 0 <= matrix.min() <= matrix.max() < len(instance.models):
        raise InputError(f"model indices must be from 0 to {len(instance.models) - 1}")
    if matrix.shape[1] == instance.n_units and is_bank(instance):
        misses_demand = np.array([not meets_demand(instance, row) for row in matrix])
    elif matrix.shape[1] == instance.n_units:
        misses_demand = (np.sort(matrix) != in_batches(instance.demands)).any(axis=1)
    else:
        misses_demand = np.ones(len(matrix), bool)
    if misses_demand.any():
        row = int(misses_demand.argmax())
        with located(f"sequence {row + 1}"):
            check_demand(instance, matrix[row].astype(np.int32))


def _encode_each(instance: Instance, sequences: object) -> SequenceArray:
    rows = []
    for number, sequence in enumerate(checks.items(sequences, "sequences", limits.UNIT_CELLS), 1):
        with located(f"sequence {number}"):
            rows.append(encode(instance, sequence))
    return np.array(rows)
