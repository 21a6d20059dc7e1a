"""A Pyomo model as plain arrays: the one route from the formulation to HiGHS, PuLP and model files."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn
from scipy import sparse

from ...core.arrays import BoolArray, FloatArray, IntArray
from ...core.errors import UnsupportedError
from ...lp.program import Program, Rows
from .components import require_known_components, require_plain_domain
from .trust import Magnitudes

if TYPE_CHECKING:
    from pulp import LpProblem, LpVariable

_LONGEST_NAME = 80


@dataclass(frozen=True)
class Matrix:
    """Minimise `costs @ x + offset` with `row_lower <= rows @ x <= row_upper`."""

    variables: list[pyo.Var]  # by column
    constraints: list[pyo.Constraint]  # by row
    column_of: dict[int, int]  # by a variable's id()
    costs: FloatArray  # (columns,), as are the bounds and `integer`
    offset: float
    lower: FloatArray
    upper: FloatArray
    integer: BoolArray
    rows: sparse.csr_array  # (rows, columns)
    row_lower: FloatArray  # (rows,)
    row_upper: FloatArray

    @classmethod
    def of(cls, model: pyo.Block, check: Callable[[], None] = lambda: None, linear_part: bool = False) -> "Matrix":
        """With `linear_part`, what is not linear is left out instead of refused, and so is the objective's sense.

        That suits a solver which is given the model itself: the arrays then only show the sizes of its numbers.
        """
        if not linear_part:
            require_known_components(model)
        variables = list(model.component_data_objects(pyo.Var))
        column_of = {id(variable): column for column, variable in enumerate(variables)}

        def column(variable: pyo.Var) -> int:
            # A transformed disjunction, for one, keeps its variables outside the model's own blocks.
            if id(variable) not in column_of:
                column_of[id(variable)] = len(variables)
                variables.append(variable)
            return column_of[id(variable)]

        def linear(expression: object, owner: pyo.Component) -> tuple[list[int], tuple[float, ...], float]:
            check()
            form = generate_standard_repn(expression, quadratic=False)
            if not (form.is_linear() or linear_part):
                raise UnsupportedError(f"{owner.name!r} is not linear; name a Pyomo solver that can take it")
            for variable in form.nonlinear_vars:
                column(variable)
            return list(map(column, form.linear_vars)), form.linear_coefs, form.constant

        objectives = list(model.component_data_objects(pyo.Objective, active=True))
        if len(objectives) != 1 or not (objectives[0].sense == pyo.minimize or linear_part):
            raise UnsupportedError("the model must have one active objective, which is minimised")
        cost_columns, cost_values, offset = linear(objectives[0].expr, objectives[0])

        constraints = list(model.component_data_objects(pyo.Constraint, active=True))
        starts, indices, limits = [0], [], []
        data: list[float] = []
        for constraint in constraints:
            low, body, high = constraint.to_bounded_expression(evaluate_bounds=True)
            columns, values, constant = linear(body, constraint)
            indices += columns
            data += values
            starts.append(len(indices))
            limits.append([limit - constant for limit in _finite_or_not(low, high)])

        for used in {*indices, *cost_columns}:
            require_plain_domain(variables[used])
        costs = np.zeros(len(variables))
        costs[cost_columns] = cost_values
        bounds = np.array([(v.value, v.value) if v.fixed else _finite_or_not(*v.bounds) for v in variables], float)
        row_limits = np.array(limits).reshape(-1, 2)
        return cls(
            variables,
            constraints,
            column_of,
            costs,
            float(offset),
            lower=bounds[:, 0].copy(),
            upper=bounds[:, 1].copy(),
            integer=np.array([variable.is_integer() for variable in variables]),
            rows=sparse.csr_array((data, indices, starts), shape=(len(constraints), len(variables)), dtype=float),
            row_lower=row_limits[:, 0].copy(),
            row_upper=row_limits[:, 1].copy(),
        )

    def magnitudes(self) -> Magnitudes:
        limits = np.concatenate([self.lower, self.upper, self.row_lower, self.row_upper, [self.offset]])
        return Magnitudes.of(self.rows.data, self.costs, limits[np.isfinite(limits)])

    def program(self) -> Program:
        rows = Rows(self.rows.indptr, self.rows.indices, self.rows.data, self.row_lower, self.row_upper)
        return Program(self.costs, self.lower, self.upper, self.integer, rows, self.offset)

    def columns(self, variables: Iterable[pyo.Var]) -> IntArray:
        return np.array([self.column_of[id(variable)] for variable in variables], dtype=np.int32)

    def to_pulp(self, check: Callable[[], None] = lambda: None) -> tuple["LpProblem", list["LpVariable"]]:
        """A PuLP problem, and its variables by column."""
        import pulp

        problem, variables = pulp.LpProblem("mmsp"), []
        for name, low, high, integer in zip(safe_names(self.variables, check), self.lower, self.upper, self.integer):
            check()
            bounds = (float(bound) if np.isfinite(bound) else None for bound in (low, high))
            variables.append(problem.add_variable(name, *bounds, pulp.LpInteger if integer else pulp.LpContinuous))
        # Model files have no place for a constant that every reader honours, so it rides on a fixed variable.
        constant = problem.add_variable("constant_one", 1, 1)
        terms = [(variables[column], self.costs[column]) for column in np.flatnonzero(self.costs)]
        problem += pulp.LpAffineExpression([*terms, (constant, self.offset)]), "cost"
        for row, name in enumerate(safe_names(self.constraints, check)):
            check()
            entries = slice(*self.rows.indptr[row : row + 2])
            terms = [(variables[j], x) for j, x in zip(self.rows.indices[entries], self.rows.data[entries].tolist())]
            body = pulp.LpAffineExpression(terms or [(constant, 0)])
            low, high = float(self.row_lower[row]), float(self.row_upper[row])
            if np.isfinite(low):
                problem += (body == low if low == high else body >= low), name
            if np.isfinite(high) and low != high:
                problem += body <= high, f"{name}__upper" if np.isfinite(low) else name
        return problem, variables


def safe_names(components: list[pyo.Component], check: Callable[[], None]) -> list[str]:
    """Distinct names of ASCII letters, digits and underscores, so that users' text cannot become model syntax."""
    names: dict[str, None] = {}
    for component in components:
        check()
        index = component.index()
        if index is None:
            index = ()
        keys = index if isinstance(index, tuple) else (index,)
        text = unicodedata.normalize("NFKD", "_".join([component.parent_component().local_name, *map(str, keys)]))
        name = re.sub(r"\W+", "_", text.encode("ascii", "ignore").decode())[:_LONGEST_NAME]
        while name in names:
            name += f"_n{len(names)}"
        names[name] = None
    return list(names)


def _finite_or_not(low: float | None, high: float | None) -> tuple[float, float]:
    return -np.inf if low is None else low, np.inf if high is None else high
