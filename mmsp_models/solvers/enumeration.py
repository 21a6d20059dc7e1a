"""Try every distinct sequence."""

import math
from collections.abc import Iterator

import numpy as np

from ..core.arrays import IntArray, SequenceArray
from ..core.errors import UnsupportedError
from ..core.instance import Instance
from ..core.sequences import in_batches, indices_of, log_count
from ..native.compiling import lean
from ..running import Run
from ..running.registry import method

# These affect speed and memory, not validity.
_MOST_SEQUENCES = 1e10
_CELLS_A_BATCH = 2_000_000


def log_work(instance: Instance) -> float:
    """The logarithm of the number of cells that enumeration simulates."""
    width = max(1, len(instance.stations) + len(instance.options) + len(instance.rules), len(instance.models))
    length = instance.n_units + len(instance.previous)
    return _log_sequences(instance) + math.log(length * width)


def all_sequences(run: Run) -> Iterator[SequenceArray]:
    """In batches, each sequence beginning with the frozen prefix."""
    instance = run.instance
    rest = in_batches(_free_demands(instance))
    sequence = np.concatenate([indices_of(instance, instance.frozen), rest])
    width = max(4, len(instance.stations), len(instance.models))
    rows = max(1, _CELLS_A_BATCH // len(sequence) // width // run.scorer.slowness)
    while True:
        run.clock.check()
        batch = np.empty((rows, len(sequence)), np.int32)
        count = _fill_with_next(batch, sequence, len(instance.frozen))
        yield batch[: abs(count)]
        if count < 0:
            return


@method("enumeration", exact=True, general=True)
def enumeration(run: Run) -> None:
    """Simulate every distinct sequence."""
    if _log_sequences(run.instance) > math.log(_MOST_SEQUENCES):
        raise UnsupportedError(f"there are more than {_MOST_SEQUENCES:,.0f} sequences")
    best = min(run.offer(run.scorer.best_row(batch), "enumeration") for batch in all_sequences(run))
    run.best_known.prove_best(best, "enumeration")


def _log_sequences(instance: Instance) -> float:
    return log_count(_free_demands(instance).tolist())


def _free_demands(instance: Instance) -> IntArray:
    return instance.demands - np.bincount(indices_of(instance, instance.frozen), minlength=len(instance.models))


@lean
def _fill_with_next(batch: SequenceArray, sequence: SequenceArray, first: int) -> int:
    """Rows in lexicographic order. Returns their number, negated if the last sequence is among them."""
    for row in range(len(batch)):
        for t in range(len(sequence)):
            batch[row, t] = sequence[t]
        # The next permutation: raise the last unit that can be raised, and put those after it in rising order.
        pivot = len(sequence) - 2
        while pivot >= first and sequence[pivot] >= sequence[pivot + 1]:
            pivot -= 1
        if pivot < first:
            return -(row + 1)
        larger = len(sequence) - 1
        while sequence[larger] <= sequence[pivot]:
            larger -= 1
        sequence[pivot], sequence[larger] = sequence[larger], sequence[pivot]
        for x in range((len(sequence) - 1 - pivot) // 2):
            sequence[pivot + 1 + x], sequence[-1 - x] = sequence[-1 - x], sequence[pivot + 1 + x]
    return len(batch)
