"""The CP-SAT model."""

import math
from collections.abc import Hashable
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

from ...core.instance import Instance
from ...core.ticks import common_step, plain_number
from ...formulations.settings import Settings
from ...objectives.base import Objective
from ...running import Run
from ...solvers.cp_sat import read_sequence, run_solver
from .base import Found, ModelResult, OpenModel
from .numbers import fraction_of

if TYPE_CHECKING:
    from ortools.sat.python.cp_model import CpModel, CpSolver, IntVar, LinearExprT

_DECIMALS = 9  # further places come from multiplying floats
_EXACT_IN_A_FLOAT = 2**53


class CpSatModel(OpenModel):
    """What cp_sat_model() returns.

    Attributes
    ----------
    model
        A CpModel that minimises `cost`.
    variables
        Its variables by name and index, such as `variables["assign"][model, position]`.
    cost
        The objective, as a whole-number expression.
    cost_step
        What 1 of `cost` is worth in the objective's own unit.
    time_step
        What 1 of a time variable is worth in the instance's own unit.
    """

    model: "CpModel"
    variables: "dict[str, dict[Hashable, IntVar]]"
    cost: "LinearExprT"
    cost_step: float
    time_step: float

    def __init__(self, instance: Instance, objective: Objective | str | None, formulation: str) -> None:
        from ...formulations.cp import Cp
        from ...formulations.line import time_step

        super().__init__(instance, objective)
        self._cp = Cp(self._problem, Settings(formulation))
        (level,) = self._cp.levels
        self.model = self._cp.model
        self.variables = self._cp.variables
        self.cost = level.expression
        self.cost_step = plain_number(level.step)
        self.time_step = plain_number(time_step(instance))

    def solve(self, *, time_limit: float | None = 10, seed: int = 0, threads: int | None = None) -> ModelResult:
        """Solve the model as it now stands. The result's `model_value` is its objective times `cost_step`.

        Parameters
        ----------
        time_limit
            Seconds, or None.
        seed
            Seed of the solver's random numbers.
        threads
            By default every core.
        """
        return self._solve(self._run, time_limit, seed, threads)

    def sequence(self, solver: "CpSolver") -> list[str]:
        """The sequence in the solution of a CpSolver that you have run yourself."""
        return self._sequence_from([solver.value(variable) for row in self._cp.rows.values() for variable in row])

    def _run(self, run: Run) -> Found:
        proto = self.model.proto
        is_fractional = proto.has_floating_point_objective()
        whole = _with_whole_costs(self.model) if is_fractional else _Scaled(self.model)
        model, step, offset = whole or _Scaled(self.model)
        solver, status = run_solver(run, model)
        if status == "INFEASIBLE":
            return Found("infeasible")
        if status == "UNKNOWN":  # its bound may then be a blank 0
            return Found("unknown")
        value, bound = (
            round(float(Fraction(number) * step + offset) * self.cost_step, _DECIMALS)
            for number in (solver.objective_value, solver.best_objective_bound)
        )
        if is_fractional:
            is_maximised = proto.floating_point_objective.maximize
        else:
            is_maximised = proto.has_objective() and proto.objective.scaling_factor < 0
        return Found(
            "optimal" if whole and status == "OPTIMAL" else "feasible",
            read_sequence(self._cp, solver),
            value,
            message="" if whole else "CP-SAT rounds fractional costs, and these have too many digits for its proof",
            lower_bound=bound if whole and not is_maximised else None,
        )


class _Scaled(NamedTuple):
    """The user's objective is this model's, times `step`, plus `offset`."""

    model: "CpModel"
    step: Fraction = Fraction(1)
    offset: Fraction = Fraction()


def _with_whole_costs(model: "CpModel") -> _Scaled | None:
    """CP-SAT would round them in its own way, and call the rounded model's best optimal. None if none fit."""
    from ortools.sat.python.cp_model import LinearExpr

    objective = model.proto.floating_point_objective
    if not all(map(math.isfinite, [*objective.coeffs, objective.offset])):
        return None
    costs = list(map(fraction_of, objective.coeffs))
    step = common_step(costs)
    sizes = (max(1, *map(abs, model.proto.variables[index].domain)) for index in objective.vars)
    if sum(abs(cost) * size for cost, size in zip(costs, sizes)) > _EXACT_IN_A_FLOAT * step:
        return None
    copy = model.clone()
    variables = list(map(copy.get_int_var_from_proto_index, objective.vars))
    total = LinearExpr.weighted_sum(variables, [int(cost / step) for cost in costs])
    (copy.maximize if objective.maximize else copy.minimize)(total)
    return _Scaled(copy, step, Fraction(objective.offset))


def cp_sat_model(
    instance: Instance, objective: Objective | str | None = None, *, formulation: str = "plain"
) -> CpSatModel:
    """Build the CP-SAT model. Add to its `model`, then call its `solve()`.

    Parameters
    ----------
    instance
        The line and its demand. Its plant rules are in the model.
    objective
        One objective or a weighted sum. By default, the natural one for the data.
    formulation
        "plain" or "strengthened".
    """
    return CpSatModel(instance, objective, formulation)
