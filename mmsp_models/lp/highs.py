"""HiGHS in this process. Every number is checked before a call, and the status after it.

HiGHS reports an error only in the status, and may crash if it is then run. It has also crashed on entries of 3e14,
which it accepts.
"""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from ..core.arrays import FloatArray, IntArray
from .program import Ending, Outcome, Program, Rows, Task

if TYPE_CHECKING:
    from highspy import HighsStatus

_LARGEST_FACTOR, _LARGEST_LIMIT = 1e12, 1e15
_NO_LIMIT = 1e20  # HiGHS reads it as infinite
_ENDINGS: dict[str, Ending] = {
    "kOptimal": "optimal",
    "kInfeasible": "infeasible",
    "kUnbounded": "unbounded",
    "kUnboundedOrInfeasible": "infeasible or unbounded",
    "kTimeLimit": "stopped",
    "kInterrupt": "stopped",
}


class HighsError(Exception):
    """A call was not made, or it failed. The `Highs` that raised it must not be used again."""


class Highs:
    """One program, which may be changed between runs."""

    def __init__(self, program: Program, threads: int = 1, seed: int = 0) -> None:
        import highspy

        self._highs, self._is_mixed = highspy.Highs(), bool(program.integer.any())
        self._set(output_flag=False, random_seed=seed % 2**31)
        self._set(mip_rel_gap=0.0)  # or it would call a relative gap of 1e-4 optimal
        self._set(threads=threads, parallel="on" if threads > 1 else "off")  # by default its tree uses one thread
        rows = program.rows
        _require_in_range([program.costs, rows.entries], [program.lower, program.upper, rows.lower, rows.upper])
        _require_in_range([], [np.array([program.offset])])
        status = self._highs.passModel(
            *(len(program.costs), len(rows.upper), len(rows.entries)),
            *(int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize), program.offset),
            *(program.costs, program.lower, program.upper, rows.lower, rows.upper),
            *(_indices(rows.starts), _indices(rows.columns), rows.entries, _indices(program.integer)),
        )
        _require_done(status, "take the model")

    def add_rows(self, rows: Rows) -> None:
        _require_in_range([rows.entries], [rows.lower, rows.upper])
        matrix = len(rows.entries), _indices(rows.starts[:-1]), _indices(rows.columns), rows.entries
        _require_done(self._highs.addRows(len(rows.upper), rows.lower, rows.upper, *matrix), "add rows")

    def delete_rows(self, rows: IntArray) -> None:
        _require_done(self._highs.deleteRows(len(rows), _indices(np.sort(rows))), "delete rows")

    def bound_first_columns(self, lower: FloatArray, upper: FloatArray) -> None:
        _require_in_range([], [lower, upper])
        columns = np.arange(len(lower), dtype=np.int32)
        _require_done(self._highs.changeColsBounds(len(lower), columns, lower, upper), "change bounds")

    @property
    def row_count(self) -> int:
        return self._highs.getNumRow()

    def slacks(self) -> FloatArray:
        """How far below its upper limit each row was in the last run."""
        return np.array(self._highs.getLp().row_upper_) - self._highs.getSolution().row_value

    def take(self, task: Task, seconds: float, should_stop: Callable[[], bool]) -> None:
        """Set up the next run. An LP heeds `should_stop` at once, but a MILP may not ask for a minute."""
        highs = self._highs
        self._set(mip_abs_gap=float(task.gap), time_limit=float(seconds))
        if not self._is_mixed:
            for callback in (highs.cbSimplexInterrupt, highs.cbIpmInterrupt):
                callback.subscribe(lambda event: event.interrupt(should_stop()))
            return
        if task.start is not None:  # it only saves time, so a start that HiGHS rejects is no failure
            highs.setSolution(len(task.start), np.arange(len(task.start), dtype=np.int32), task.start)
        highs.cbMipImprovingSolution.subscribe(lambda event: task.found(np.array(event.data_out.mip_solution)))
        highs.cbMipInterrupt.subscribe(lambda event: task.bounded(event.data_out.mip_dual_bound))
        highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(should_stop()))

    def run(self) -> Outcome:
        highs = self._highs
        # HiGHS keeps a pool for each calling thread, and refuses a run that asks for another size.
        highs.resetThreadScheduler(True)
        try:
            _require_done(highs.run(), "solve the model")
        finally:
            highs.resetThreadScheduler(True)
        status = highs.getModelStatus()
        if status.name not in _ENDINGS:
            raise HighsError(f"HiGHS ended with: {highs.modelStatusToString(status)}")
        return self._outcome(_ENDINGS[status.name])

    def _outcome(self, ending: Ending) -> Outcome:
        import highspy

        info = self._highs.getInfo()
        has_solution = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
        values = np.array(self._highs.getSolution().col_value) if has_solution else None
        if self._is_mixed:
            return Outcome(ending, values, info.mip_dual_bound)
        return Outcome(ending, values, info.objective_function_value if ending == "optimal" else -math.inf)

    def _set(self, **options: object) -> None:
        for name, value in options.items():
            _require_done(self._highs.setOptionValue(name, value), f"set {name}")


def _require_in_range(factors: list[FloatArray], limits: list[FloatArray]) -> None:
    """It is written so that NaN fails too."""
    for sizes in map(np.abs, factors):
        if not (sizes <= _LARGEST_FACTOR).all():
            raise HighsError(f"HiGHS takes no cost or coefficient beyond {_LARGEST_FACTOR:g}")
    for sizes in map(np.abs, limits):
        if not ((sizes <= _LARGEST_LIMIT) | (sizes >= _NO_LIMIT)).all():
            raise HighsError(f"HiGHS takes no limit beyond {_LARGEST_LIMIT:g}")


def _require_done(status: "HighsStatus", what: str) -> None:
    if status.name == "kError":
        raise HighsError(f"HiGHS failed to {what}")


def _indices(numbers: np.ndarray) -> IntArray:
    return numbers.astype(np.int32)
