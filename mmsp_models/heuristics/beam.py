"""What every beam search does: keep the best labels of each layer, and find the way back from the last one.

A *label* is a partial sequence. What it holds, how it is extended and how it is ranked are the caller's.
"""

import numpy as np

from ..core.arrays import BoolArray, FloatArray, IntArray, SequenceArray


class Beam:
    def __init__(self, width: int) -> None:
        self.width = width
        self._links: list[tuple[IntArray, IntArray]] = []

    def best(self, ranks: FloatArray | IntArray) -> BoolArray:
        """Which labels stay: those of the lowest ranks."""
        stays = np.ones(len(ranks), bool)
        if len(ranks) > self.width:
            stays[np.argpartition(ranks, self.width)[self.width :]] = False
        return stays

    def add_layer(self, parents: IntArray, models: IntArray) -> None:
        """For each label that stays: its index in the layer before, and the model that it adds."""
        self._links.append((parents.astype(np.uint32, copy=False), models.astype(np.uint16, copy=False)))

    def sequence(self, label: int, layers: int | None = None) -> SequenceArray:
        """The models on the way to a label of the last layer, or of the last of so many."""
        backwards = []
        for parents, models in reversed(self._links[:layers]):
            backwards.append(models[label])
            label = parents[label]
        return np.array(backwards[::-1], np.int32)
