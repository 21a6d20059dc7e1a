"""What a floating-point solver is asked, and what it answers."""

import math
from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np

from ..core.arrays import BoolArray, FloatArray, IntArray

Ending = Literal["optimal", "stopped", "infeasible", "unbounded", "infeasible or unbounded", "failed"]


class Rows(NamedTuple):
    """Row r has the `entries` in the `columns` from `starts[r]` to `starts[r + 1]`, and lies within its limits."""

    starts: IntArray
    columns: IntArray
    entries: FloatArray
    lower: FloatArray
    upper: FloatArray

    @classmethod
    def at_most(cls, table: FloatArray, upper: FloatArray) -> "Rows":
        """From a dense table."""
        count, width = table.shape
        columns = np.tile(np.arange(width), count)
        return cls(width * np.arange(count + 1), columns, table.ravel(), np.full(count, -np.inf), upper)


class Program(NamedTuple):
    """Minimise `costs @ x + offset`."""

    costs: FloatArray  # (columns,), as are the bounds and `integer`
    lower: FloatArray
    upper: FloatArray
    integer: BoolArray
    rows: Rows
    offset: float = 0.0


class Task(NamedTuple):
    """`start` has a value for every column. A solver may stop once it is within `gap` of its bound."""

    start: FloatArray | None = None
    gap: float = 0.0
    found: Callable[[FloatArray], object] = lambda _: None
    bounded: Callable[[float], None] = lambda _: None


class Outcome(NamedTuple):
    """The solver's word, which is not yet a proof. `values` has one entry a column."""

    ending: Ending
    values: FloatArray | None = None
    bound: float = -math.inf
    failure: str = ""
