"""What the open models share: running a solver under a time limit, and judging its answer."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ...core.arrays import SequenceArray
from ...core.bank import require_one_length
from ...core.errors import InputError, SolverError, UnsupportedError, located
from ...core.instance import Instance
from ...core.result import Status
from ...core.sequences import names_of
from ...lp.program import Outcome
from ...objectives.base import Objective
from ...objectives.problem import Problem
from ...running import Run
from ...running.supervisor import supervise
from ...solvers.milp import sequence_in
from ..evaluating import evaluate
from ..runs import begin_run

_MILP_DECIMALS = 6  # further places of a floating-point solver's value are noise


@dataclass(frozen=True, kw_only=True)
class ModelResult:
    """The outcome of solving an open model.

    Attributes
    ----------
    status
        "optimal", "feasible", "infeasible" or "unknown", for the model as you changed it.
    sequence
        Model names. It is empty if there is no solution.
    value
        The simulator's value of the sequence, under the unchanged objective.
    model_value
        The value of the model's objective, as you changed it.
    message
        Why a solver's word was not taken as a proof, or that the model is unbounded.
    lower_bound
        A `model_value` that no solution can beat. It is None if none is proved, or if the objective is maximised.
    seconds
        The time taken.
    """

    status: Status
    sequence: list[str]
    value: float | None
    model_value: float | None
    message: str = ""
    lower_bound: float | None = None
    seconds: float = field(default=0.0, compare=False)

    @property
    def gap(self) -> float | None:
        """From `lower_bound` to `model_value`, as a share of the one that is larger in size."""
        if self.status == "optimal":
            return 0.0
        if self.model_value is None or self.lower_bound is None:
            return None
        size = max(abs(self.model_value), abs(self.lower_bound))
        return (self.model_value - self.lower_bound) / size if size else 0.0


class Found(NamedTuple):
    """A solver's answer, before the simulator has scored it."""

    status: Status
    sequence: SequenceArray | None = None
    model_value: float | None = None
    message: str = ""
    lower_bound: float | None = None


class OpenModel:
    """A model of one objective or weighted sum, which the user may change before it is solved."""

    def __init__(self, instance: Instance, objective: Objective | str | None) -> None:
        problem = Problem.of(instance, objective)
        with located("a MILP or CP-SAT model"):
            require_one_length(problem.instance)
        self._problem = problem.tabulated()
        if len(self._problem.levels) > 1:
            raise UnsupportedError(
                "one model has one objective: build it for a weighted sum, or for each level in turn"
            )

    def _solve(
        self, work: Callable[[Run], Found], time_limit: float | None, seed: int, threads: int | None
    ) -> ModelResult:
        instance, objective = self._problem.instance, self._problem.objective
        run, limit = begin_run(instance, self._problem, time_limit, seed=seed, threads=threads)
        answers = [Found("unknown")]  # it stands if the solver does not answer in time
        supervise(lambda: answers.append(work(run)), run, limit, None)
        found = answers[-1]
        sequence = [] if found.sequence is None else list(names_of(instance, found.sequence))
        return ModelResult(
            status=found.status,
            sequence=sequence,
            value=evaluate(instance, sequence, objective).value if sequence else None,
            model_value=found.model_value,
            message=found.message,
            lower_bound=found.lower_bound,
            seconds=limit.elapsed(),
        )

    def _sequence_from(self, values: list[float | None]) -> list[str]:
        """From the values of `assign`, position by position. A variable without a value counts as 0."""
        instance = self._problem.instance
        numbers = np.array([0 if value is None else value for value in values], dtype=float)
        columns = np.arange(len(values)).reshape(instance.n_units, -1)
        found = sequence_in(numbers, columns, instance)
        if found is None:
            raise InputError("the model holds no solution; solve it first")
        return list(names_of(instance, found))


def told_apart(outcome: Outcome, may_be_unbounded: bool, without_costs: Callable[[], Outcome]) -> Outcome:
    """Solvers mix up infeasible and unbounded. Without its costs, a model can only be the first."""
    if outcome.ending not in ("infeasible", "unbounded", "infeasible or unbounded"):
        return outcome
    ending = without_costs().ending if may_be_unbounded else "infeasible"
    if ending == "optimal":
        return Outcome("unbounded")
    return Outcome("infeasible" if ending.startswith("infeasible") else "infeasible or unbounded")


def judged(
    outcome: Outcome, doubt: str, step: Fraction, sequence: SequenceArray | None, model_value: float | None
) -> Found:
    """What a floating-point solver's answer amounts to, given any reason to doubt it."""
    from ...formulations.milp.trust import margin

    if model_value is not None:
        model_value = round(model_value, _MILP_DECIMALS)
    if doubt:
        message = f"the solver works in floating point, and {doubt} for its proof"
        message += f" ({outcome.failure})" if outcome.failure else ""
        return Found("unknown" if sequence is None else "feasible", sequence, model_value, message)
    if outcome.ending == "failed":
        raise SolverError(outcome.failure)
    if outcome.ending == "infeasible":
        return Found("infeasible")
    if outcome.ending.endswith("unbounded"):
        return Found("unknown", message=f"the model is {outcome.ending}")
    if outcome.ending == "optimal" and sequence is not None:
        return Found("optimal", sequence, model_value, lower_bound=model_value)
    bound = outcome.bound - margin(outcome.bound, step) if math.isfinite(outcome.bound) else None
    return Found("unknown" if sequence is None else "feasible", sequence, model_value, lower_bound=bound)
