"""The published sequence, and how far another one is from it.

All of it is in terms of models. Orders of one model are interchangeable, so wherever two sequences of models have a
common subsequence, the orders can be dealt out so that they have it too.
"""

import numpy as np
from rapidfuzz.distance import LCSseq

from ..core.arrays import IntArray, SequenceArray
from ..core.instance import Instance
from ..core.sequences import in_batches, indices_of

LOOSE = -1  # the slot of a unit that was moved, or is new


class Baseline:
    """`old` may have fewer units of a model than today's demand, or more. A unit's *slot* is its index in `old`."""

    def __init__(self, instance: Instance, old: SequenceArray) -> None:
        self.old, self.demands = old, np.array(instance.demands)
        self.frozen = indices_of(instance, instance.frozen)
        counts = np.bincount(old, minlength=len(self.demands))
        self.common = int(np.minimum(counts, self.demands).sum())
        self.surplus = np.maximum(0, counts - self.demands)  # (models,): the units that are cancelled
        self.new = in_batches(np.maximum(0, self.demands - counts))

    def slots(self, sequence: SequenceArray) -> IntArray:
        """(units,): the slots of the units in a longest common subsequence, and LOOSE for the others."""
        # A start that both share is part of some longest one. Choosing that one keeps frozen orders in their places.
        length = min(len(sequence), len(self.old))
        shared = int(np.argmax(np.append(sequence[:length] != self.old[:length], True)))
        slots = np.full(len(sequence), LOOSE)
        slots[:shared] = range(shared)
        edits = LCSseq.editops(self.old[shared:].tolist(), sequence[shared:].tolist())
        for slot, position, size in edits.as_matching_blocks():
            slots[shared + position : shared + position + size] = range(shared + slot, shared + slot + size)
        return slots

    def moved(self, sequence: SequenceArray) -> int:
        return self.common - LCSseq.similarity(self.old.tolist(), sequence.tolist())

    def first_plan(self) -> SequenceArray:
        """The frozen units, then the others as they were, then the new ones. A surplus is taken off the end."""
        size = len(self.demands)
        in_front = np.bincount(self.frozen, minlength=size)
        seen, rest = np.zeros(size, np.int64), []
        for model in [*self.old.tolist(), *self.new.tolist()]:
            seen[model] += 1
            if in_front[model] < seen[model] <= self.demands[model]:
                rest.append(model)
        return np.array([*self.frozen, *rest], np.int32)
