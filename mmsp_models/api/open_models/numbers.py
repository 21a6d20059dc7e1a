"""The numbers of a model that a user has changed, and whether a solver's word on it is still a proof."""

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ...core.arrays import BoolArray, FloatArray
from ...core.ticks import common_step

if TYPE_CHECKING:
    from pulp import LpAffineExpression, LpProblem

    from ...formulations.milp.matrix import Matrix

# Arithmetic in floats leaves noise of this size, and beyond so many digits.
_NOISE, _DIGITS = 1e-12, 13
_LARGEST_DENOMINATOR = 10_000


def fraction_of(number: float) -> Fraction:
    """The simple fraction or the decimal that a user's arithmetic meant, such as 1/3 or 0.00003."""
    simple = Fraction(number).limit_denominator(_LARGEST_DENOMINATOR)
    return simple if simple and abs(simple - number) <= _NOISE else Fraction(f"{number:.{_DIGITS}g}")


class Factors(NamedTuple):
    """The costs, or the entries of the rows."""

    values: FloatArray
    on_integer: BoolArray  # whether each one's variable is whole

    def steps(self, others: "Factors", finest: Fraction) -> Iterable[Fraction]:
        """What each term may change by, if `others` lacks its factor. `finest` is the step of a continuous variable."""
        for is_integer, unit in [(True, Fraction(1)), (False, finest)]:
            own, known = (np.abs(each.values[each.on_integer == is_integer]) for each in (self, others))
            yield from (fraction_of(value) * unit for value in np.setdiff1d(own, known).tolist())


class Numbers(NamedTuple):
    costs: Factors
    entries: Factors
    limits: FloatArray  # the finite ones, of rows and variables
    constant: float
    may_be_unbounded: bool  # whether a variable can lower the objective without end, for all that its bounds say

    @classmethod
    def of_matrix(cls, matrix: "Matrix") -> "Numbers":
        limits = np.concatenate([matrix.lower, matrix.upper, matrix.row_lower, matrix.row_upper])
        cheapest_end = np.where(matrix.costs > 0, matrix.lower, matrix.upper)[matrix.costs != 0]
        return cls(
            Factors(matrix.costs, matrix.integer),
            Factors(matrix.rows.data, matrix.integer[matrix.rows.indices]),
            limits[~np.isinf(limits)],
            matrix.offset,
            bool(np.isinf(cheapest_end).any()),
        )

    @classmethod
    def of_pulp(cls, problem: "LpProblem") -> "Numbers":
        listed = problem.constraints  # a mapping until PuLP 3.3.1
        rows = list(listed() if callable(listed) else listed.values())
        costs = {variable: cost for variable, cost in problem.objective.items() if not variable.isConstant()}
        fixed = sum(cost * variable.lowBound for variable, cost in problem.objective.items() if variable not in costs)
        bounds = [bound or 0 for variable in problem.variables() for bound in (variable.lowBound, variable.upBound)]
        return cls(
            _factors([costs]),
            _factors(rows),
            np.array([*bounds, *(row.constant for row in rows)], float),
            problem.objective.constant + fixed,
            any((each.lowBound if cost > 0 else each.upBound) is None for each, cost in costs.items() if cost),
        )

    def doubt(self, built: "Numbers", finest: Fraction, step: Fraction) -> str:
        """Why the solver's word is no proof, or "" if it is. `finest` and `step` are those of the model as `built`."""
        from ...formulations.milp.trust import Magnitudes, doubt

        largest = Magnitudes.of(self.entries.values, self.costs.values, np.append(self.limits, self.constant))
        if not all(map(math.isfinite, largest)):
            return "these numbers are not finite"
        if reason := doubt(largest, finest, step):
            return reason
        new_limits = np.setdiff1d(np.abs(self.limits), np.abs(built.limits))
        of_limits = map(fraction_of, new_limits[new_limits > _NOISE].tolist())
        in_rows = common_step([finest, *of_limits, *self.entries.steps(built.entries, finest)])
        return doubt(largest, in_rows, common_step([step, *self.costs.steps(built.costs, in_rows)]))


def _factors(expressions: "Iterable[LpAffineExpression]") -> Factors:
    terms = [term for expression in expressions for term in expression.items()]
    return Factors(
        np.array([value for _, value in terms], float), np.array([v.cat == "Integer" for v, _ in terms], bool)
    )
