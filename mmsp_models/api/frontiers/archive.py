"""The points of a frontier that are known so far."""

import numpy as np

from ...core.arrays import ExactArray, SequenceArray
from ...objectives.scoring import Scorer

Values = tuple[int, ...]  # one for each objective, in that objective's steps

_LARGEST_INT64 = 2**62  # beyond it, values are compared as Python's own integers


class Archive:
    """Every sequence here keeps the hard rules, and no point is as good as another on every objective."""

    def __init__(self, scorer: Scorer) -> None:
        self._scorer = scorer
        self.points: dict[Values, SequenceArray] = {}

    def add(self, sequences: SequenceArray) -> None:
        """Take in the rows that beat each point on some objective, and drop the points that they make needless."""
        scorer = self._scorer
        if scorer.hard:
            sequences = sequences[scorer.hard.costs(sequences) == 0]
        columns = [scorer.steps_of(sequences, level) for level in range(len(scorer.levels))]
        values = np.column_stack(columns)  # (sequences, objectives), in steps
        for point in self.points:
            exact_type = None if max(point) < _LARGEST_INT64 else object
            values, sequences = _beating(np.array(point, dtype=exact_type), values, sequences)
        while len(values):
            # A row that dominated the one with the least sum would have a smaller sum still.
            row = int(values.sum(axis=1).argmin())
            self._insert(tuple(values[row].tolist()), sequences[row].copy())
            values, sequences = _beating(values[row], values, sequences)

    def _insert(self, new: Values, sequence: SequenceArray) -> None:
        self.points = {old: kept for old, kept in self.points.items() if any(x < y for x, y in zip(old, new))}
        self.points[new] = sequence


def _beating(point: ExactArray, values: ExactArray, sequences: SequenceArray) -> tuple[ExactArray, SequenceArray]:
    """The rows that are better than the point on at least one objective."""
    better = (values < point).any(axis=1)
    return values[better], sequences[better]
