"""The MILP as a PuLP problem, and as a file."""

import contextlib
from collections.abc import Hashable
from typing import TYPE_CHECKING

from ...core.errors import InputError, UnsupportedError
from ...core.instance import Instance
from ...core.sequences import indices_of
from ...formulations.settings import Settings
from ...io.files import PathLike, check_writable, replacing
from ...lp.program import Outcome, Task
from ...objectives.base import Objective
from ...running import Run
from ...solvers.backends.cbc import run_cbc
from .base import Found, ModelResult, OpenModel, judged, told_apart
from .numbers import Numbers

if TYPE_CHECKING:
    from pulp import LpProblem, LpVariable


class PulpModel(OpenModel):
    """What pulp_model() returns.

    Attributes
    ----------
    model
        A PuLP problem.
    variables
        The Pyomo model's variables by name and index, such as `variables["assign"][model, position]`.
    """

    model: "LpProblem"
    variables: "dict[str, dict[Hashable, LpVariable]]"

    def __init__(self, instance: Instance, objective: Objective | str | None, formulation: str) -> None:
        from ...formulations.milp import Milp
        from ...formulations.milp.matrix import Matrix

        super().__init__(instance, objective)
        self._milp = Milp(self._problem, Settings(formulation))
        matrix = Matrix.of(self._milp.model)
        self.model, columns = matrix.to_pulp()
        self._built = Numbers.of_pulp(self.model)
        self.variables = {}
        for source, column in zip(matrix.variables, columns):
            self.variables.setdefault(source.parent_component().name, {})[source.index()] = column

    def solve(self, *, time_limit: float | None = 10, threads: int | None = None) -> ModelResult:
        """Solve the problem as it now stands with CBC, and load the solution into its variables.

        Parameters
        ----------
        time_limit
            Seconds, or None.
        threads
            By default every core.
        """
        return self._solve(self._run, time_limit, seed=0, threads=threads)

    def sequence(self) -> list[str]:
        """The sequence in the variables, after you have solved the problem your own way."""
        assign = self.variables["assign"]
        return self._sequence_from([assign[m, t].varValue for t in self._milp.positions for m in self._milp.names])

    def _run(self, run: Run) -> Found:
        if self.model.sense < 0:
            raise UnsupportedError("the problem must be minimised")
        variables, objective = self.model.variables(), self.model.objective
        numbers, step = Numbers.of_pulp(self.model), run.scorer.steps[0]
        doubt = numbers.doubt(self._built, self._milp.finest, step)

        def without_costs() -> Outcome:
            problem = self.model.copy()
            problem.setObjective(0 * objective)
            return run_cbc(run, problem, [], Task())

        # A copy lacks the variables that only an earlier objective had, which would spoil the file for CBC.
        outcome = run_cbc(run, self.model.copy(), variables, Task())
        outcome = told_apart(outcome, numbers.may_be_unbounded, without_costs)
        sequence = value = None
        if outcome.values is not None:
            for variable, own in zip(variables, outcome.values.tolist()):
                variable.varValue = own
            with contextlib.suppress(InputError):  # after a time-out CBC may leave a relaxation
                sequence, value = indices_of(run.instance, self.sequence()), objective.valueOrDefault()
        # The file for CBC has no place for the constant.
        return judged(outcome._replace(bound=outcome.bound + objective.constant), doubt, step, sequence, value)


def pulp_model(
    instance: Instance, objective: Objective | str | None = None, *, formulation: str = "plain"
) -> PulpModel:
    """Build the MILP of pyomo_model() as a PuLP problem. Add to its `model`, then call its `solve()`.

    Parameters
    ----------
    instance
        The line and its demand. Its plant rules are in the model.
    objective
        One objective or a weighted sum. By default, the natural one for the data.
    formulation
        "plain", "strengthened" or, for utility work, "completed-work".
    """
    return PulpModel(instance, objective, formulation)


def export(
    instance: Instance, path: PathLike, objective: Objective | str | None = None, *, formulation: str = "plain"
) -> None:
    """Write the MILP for another solver. Names in it are reduced to ASCII letters, digits and underscores.

    Parameters
    ----------
    instance
        The line and its demand. Its plant rules are in the model.
    path
        An .lp or .mps file.
    objective
        One objective or a weighted sum. By default, the natural one for the data.
    formulation
        "plain", "strengthened" or, for utility work, "completed-work".
    """
    target = check_writable(path, [".lp", ".mps"])
    problem = pulp_model(instance, objective, formulation=formulation).model
    with replacing(target) as scratch:
        if target.suffix.lower() == ".lp":
            problem.writeLP(str(scratch))
        else:
            problem.writeMPS(str(scratch))
