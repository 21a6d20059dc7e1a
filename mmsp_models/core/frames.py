"""What pandas objects mean beyond their values: labels, and the decimals that narrow floats stand for.

Nothing here imports pandas, which need not be installed.
"""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from . import checks
from .errors import InputError


def with_decimals(table: Any) -> Any:
    """A DataFrame in which a float32's 70.1 stays that when it is widened. Anything else is left alone."""
    if not hasattr(table, "isetitem"):
        return table
    table = table.copy(deep=False)
    for column, kind in enumerate(table.dtypes):
        if kind.kind == "f" and kind.itemsize < 8:
            narrow = table.iloc[:, column].to_numpy(f"f{kind.itemsize}", na_value=np.nan)
            table.isetitem(column, narrow.astype(str).astype(float))
    return table


def with_index_as_columns(frame: Any) -> Any:
    """If it has names. A level that only repeats a column is dropped."""
    if not any(frame.index.names):
        return frame
    flat, levels = frame.reset_index(allow_duplicates=True), frame.index.nlevels

    def repeats(level: int) -> bool:
        twins = (column for column in range(levels, flat.shape[1]) if flat.columns[column] == flat.columns[level])
        return any(flat.iloc[:, level].equals(flat.iloc[:, twin]) for twin in twins)

    return flat.iloc[:, [column for column in range(flat.shape[1]) if column >= levels or not repeats(column)]]


class Labels:
    """The order of the models, or of the stations: that of the first argument which has labels."""

    def __init__(self) -> None:
        self._labels: list[Hashable] = []
        self._source = ""

    def aligned(self, table: Any, what: str, axis: int = 0) -> Any:
        """A Series or DataFrame in that order, along this axis. Anything else goes by position."""
        if not hasattr(table, "iloc") or axis >= table.ndim:
            return table
        own = table.axes[axis].tolist()
        if _are_shuffled(own, self._labels):
            return table.take(table.axes[axis].get_indexer(self._labels), axis=axis)
        if _only_count(self._labels):
            self._labels, self._source = own, what
        elif own != self._labels and len(own) == len(self._labels) and not _only_count(own):
            odd, other = next(pair for pair in zip(own, self._labels) if pair[0] != pair[1])
            raise InputError(
                f"{what} has the label {checks.shown(odd)} where {self._source} has {checks.shown(other)}, and"
                " the two cannot be matched; give them the same labels, or use .to_numpy() to go by position"
            )
        return table

    def suggest(self, names: Sequence[Hashable], table: Any, what: str) -> None:
        """Go by these names, if they are a table's labels in some order."""
        if hasattr(table, "iloc") and _are_shuffled(table.index.tolist(), list(names)):
            self._labels, self._source = list(names), what


def _are_shuffled(own: list[Hashable], wanted: list[Hashable]) -> bool:
    return len(own) == len(wanted) == len(set(own)) and set(own) == set(wanted)


def _only_count(labels: list[Hashable]) -> bool:
    """Those that pandas gives when it is given none."""
    return labels == list(range(len(labels)))
