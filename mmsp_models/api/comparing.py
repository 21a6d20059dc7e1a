"""The runs of an experiment, each beside the best known value of its case. Its summary and its figure share this."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

RunRow = dict[str, Any]  # the cells of one row in a file of runs, by column

_LENGTH_SIGNS = {"most": -1, "fewest": 1}


class Compared(NamedTuple):
    """One run. `best` is the least value that any run found for its instance and objective.

    Where `slots` is "most" or "fewest", that is among the runs of the best length. A worse length may have a value
    that is no higher. That says nothing, so it counts as none.
    """

    status: str
    value: float | None
    seconds: float | None
    time_limit: float
    best: float | None
    best_is_proved: bool
    has_worse_length: bool | None = None  # None where there is no length to choose

    @property
    def deviation(self) -> float:
        """From the best known value, relative to it. Infinite without a value, or above a best of 0."""
        if self.value is None or self.best is None:
            return math.inf
        if self.best == 0:
            return 0.0 if self.value == 0 else math.inf
        return (self.value - self.best) / self.best


def compared_by_method(rows: Sequence[RunRow]) -> Mapping[str, list[Compared]]:
    """A value is proved once any run's bound meets it, whichever method found it. But no bound proves a length."""
    bests: dict[str, tuple[int, float]] = {}
    bounds: dict[str, float] = {}
    for row in rows:
        case = _case_of(row)
        if row["value"] is not None:
            own = _length_rank(row), row["value"]
            bests[case] = min(bests.get(case, own), own)
        if row["lower_bound"] is not None and (row["status"] == "optimal" or not _has_open_length(row)):
            bounds[case] = max(bounds.get(case, 0), row["lower_bound"])
    runs: dict[str, list[Compared]] = {}
    for row in rows:
        case, value = _case_of(row), row["value"]
        rank, best = bests.get(case, (0, None))
        proved = best is not None and bounds.get(case, -1 if _has_open_length(row) else 0) >= best
        is_worse = value is not None and _length_rank(row) > rank
        if is_worse and value <= best:
            value = None
        run = Compared(row["status"], value, row["seconds"], row["time_limit"], best=best, best_is_proved=proved)
        if _has_open_length(row):
            run = run._replace(has_worse_length=is_worse)
        runs.setdefault(row["method"], []).append(run)
    return runs


def _has_open_length(row: RunRow) -> bool:
    return row.get("slots") in _LENGTH_SIGNS


def _length_rank(row: RunRow) -> int:
    """The best is the least."""
    return _LENGTH_SIGNS[row["slots"]] * len(row["sequence"]) if _has_open_length(row) else 0


def _case_of(row: RunRow) -> str:
    """The first half of a run's key stands for its instance and objective."""
    return row["key"].partition("-")[0]
