"""Load a model into HiGHS, and judge how far a floating-point solver can be believed on it."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np

from .matrix import Matrix

# Solvers accept errors of about 1e-6, both absolute and relative to a row's coefficients.
_FINEST, _WIDEST_RANGE = 1e-4, 2e5


def load_highs(matrix: Matrix, seconds: float, should_stop: Callable[[], bool], relaxed: bool = False) -> Any:
    import highspy

    highs = highspy.Highs()
    # HiGHS would call a relative gap of 1e-4 optimal.
    for option, value in {"output_flag": False, "mip_rel_gap": 0.0, "time_limit": float(seconds)}.items():
        highs.setOptionValue(option, value)
    rows = matrix.rows
    highs.passModel(
        *(rows.shape[1], rows.shape[0], rows.nnz, int(highspy.MatrixFormat.kRowwise), 1, matrix.offset),
        *(matrix.costs, matrix.lower, matrix.upper, matrix.row_lower, matrix.row_upper),
        *(rows.indptr.astype(np.int32), rows.indices.astype(np.int32), rows.data),
        (matrix.integer & (not relaxed)).astype(np.int32),
    )
    interrupts = (highs.cbSimplexInterrupt, highs.cbIpmInterrupt) if relaxed else (highs.cbMipInterrupt,)
    for callback in interrupts:
        callback.subscribe(lambda event: event.interrupt(should_stop()))
    return highs


def resolves(matrix: Matrix, finest: Fraction, step: Fraction) -> bool:
    """Whether the solver's tolerances are well below the smallest differences in the data and in the objective."""
    widest = max(np.abs(matrix.rows.data).max() / finest, np.abs(matrix.costs).max() * finest / step)
    return bool(min(finest, step) >= _FINEST and widest <= _WIDEST_RANGE)


def margin(value: float, step: Fraction) -> float:
    return max(0.3 * float(step), 1e-7 * abs(value))


def safe_bound(bound: float, step: Fraction) -> Fraction:
    """A solver's bound less its possible error. The board then rounds it up to a value that can occur."""
    return Fraction(bound - margin(bound, step)) if np.isfinite(bound) else Fraction()
