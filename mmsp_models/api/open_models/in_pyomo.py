"""The MILP as a Pyomo model."""

import dataclasses
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from ...core import checks
from ...core.errors import located
from ...core.instance import Instance
from ...formulations.settings import Settings
from ...lp.program import Outcome, Task
from ...objectives.base import Objective
from ...running import Run
from ...solvers.backends.cbc import by_cbc
from ...solvers.backends.highs import by_highs
from ...solvers.backends.outside import known_to_pyomo, outside_backend
from ...solvers.backends.task import Backend
from ...solvers.milp import assignment_columns, sequence_in
from .base import Found, ModelResult, OpenModel, judged, told_apart
from .numbers import Numbers

if TYPE_CHECKING:
    from pyomo.environ import ConcreteModel

_OWN_BACKENDS: dict[str, Backend] = {"highs": by_highs, "cbc": by_cbc}


class PyomoModel(OpenModel):
    """What pyomo_model() returns.

    Attributes
    ----------
    model
        A Pyomo ConcreteModel with the variables `assign[model, position]` and the objective `cost`.
    """

    model: "ConcreteModel"

    def __init__(self, instance: Instance, objective: Objective | str | None, formulation: str) -> None:
        from ...formulations.milp import Milp
        from ...formulations.milp.matrix import Matrix

        super().__init__(instance, objective)
        self._milp = Milp(self._problem, Settings(formulation))
        self.model = self._milp.model
        self._built = Numbers.of_matrix(Matrix.of(self.model))

    def solve(
        self, solver: str = "highs", *, time_limit: float | None = 10, seed: int = 0, threads: int | None = None
    ) -> ModelResult:
        """Solve the model as it now stands, and load the solution into its variables.

        Parameters
        ----------
        solver
            "highs", "cbc" or any solver that Pyomo knows.
        time_limit
            Seconds, or None.
        seed
            Seed of the solver's random numbers.
        threads
            By default every core.
        """
        if solver in _OWN_BACKENDS:
            work = partial(self._run, backend=_OWN_BACKENDS[solver], takes_model=False)
        elif known_to_pyomo(solver):
            work = partial(self._run, backend=outside_backend(solver), takes_model=True)
        else:
            raise checks.unknown("solver", solver, ["highs", "cbc", "gurobi", "cplex", "scip", "glpk"])
        with located(solver):
            return self._solve(work, time_limit, seed, threads)

    def sequence(self) -> list[str]:
        """The sequence in the model's variables, after you have solved it your own way."""
        assign = self.model.assign
        return self._sequence_from([assign[m, t].value for t in self._milp.positions for m in self._milp.names])

    def _run(self, run: Run, backend: Backend, takes_model: bool) -> Found:
        """A back end that `takes_model` is handed the model itself, so the matrix need only hold what is linear."""
        import pyomo.environ as pyo

        from ...formulations.milp.matrix import Matrix

        matrix = Matrix.of(self.model, run.clock.check, linear_part=takes_model)
        numbers, step = Numbers.of_matrix(matrix), run.scorer.steps[0]
        doubt = numbers.doubt(self._built, self._milp.finest, step)
        objective = next(self.model.component_data_objects(pyo.Objective, active=True))

        def without_costs() -> Outcome:
            return backend(run, self.model, dataclasses.replace(matrix, costs=0 * matrix.costs), Task())

        outcome = backend(run, self.model, matrix, Task())
        if not takes_model:
            outcome = told_apart(outcome, numbers.may_be_unbounded, without_costs)
        elif outcome.ending == "unbounded":  # that may be said of the relaxation alone
            outcome = Outcome("infeasible or unbounded")
        sequence = sequence_in(outcome.values, assignment_columns(self._milp, matrix), run.instance)
        value = None
        if outcome.values is not None and sequence is not None:
            values = np.where(matrix.integer, np.rint(outcome.values), outcome.values)
            for variable, own in zip(matrix.variables, values.tolist()):
                if not variable.fixed:
                    variable.set_value(own, skip_validation=True)
            value = float(pyo.value(objective))
        found = judged(outcome, doubt, step, sequence, value)
        return found if objective.sense == pyo.minimize else found._replace(lower_bound=None)


def pyomo_model(
    instance: Instance, objective: Objective | str | None = None, *, formulation: str = "plain"
) -> PyomoModel:
    """Build the MILP in Pyomo. Add to its `model`, then call its `solve()`.

    Parameters
    ----------
    instance
        The line and its demand. Its plant rules are in the model.
    objective
        One objective or a weighted sum. By default, the natural one for the data.
    formulation
        "plain", "strengthened" or, for utility work, "completed-work".
    """
    return PyomoModel(instance, objective, formulation)
