"""The runs of an experiment, each beside the best known value of its case. Its summary and its figure share this."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

RunRow = dict[str, Any]  # the cells of one row in a file of runs, by column


class Compared(NamedTuple):
    """One run. `best` is the least value that any run found for its instance and objective."""

    status: str
    value: float | None
    seconds: float | None
    time_limit: float
    best: float | None
    best_is_proved: bool

    @property
    def deviation(self) -> float:
        """From the best known value, relative to it. Infinite without a value, or above a best of 0."""
        if self.value is None or self.best is None:
            return math.inf
        if self.best == 0:
            return 0.0 if self.value == 0 else math.inf
        return (self.value - self.best) / self.best


def compared_by_method(rows: Sequence[RunRow]) -> Mapping[str, list[Compared]]:
    """A value is proved once any run's bound meets it, whichever method found it."""
    values: dict[str, float] = {}
    bounds: dict[str, float] = {}
    for row in rows:
        case = _case_of(row)
        if row["value"] is not None:
            values[case] = min(values.get(case, math.inf), row["value"])
        if row["lower_bound"] is not None:
            bounds[case] = max(bounds.get(case, 0), row["lower_bound"])
    runs: dict[str, list[Compared]] = {}
    for row in rows:
        case = _case_of(row)
        best = values.get(case)
        proved = best is not None and bounds.get(case, 0) >= best
        run = Compared(row["status"], row["value"], row["seconds"], row["time_limit"], best=best, best_is_proved=proved)
        runs.setdefault(row["method"], []).append(run)
    return runs


def _case_of(row: RunRow) -> str:
    """The first half of a run's key stands for its instance and objective."""
    return row["key"].partition("-")[0]
