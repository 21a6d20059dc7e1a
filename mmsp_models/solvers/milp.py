"""Solve the Pyomo model with a floating-point solver, and believe it only as far as its tolerances allow."""

import dataclasses
from fractions import Fraction
from typing import TYPE_CHECKING

import numpy as np

from ..core.arrays import FloatArray, IntArray, SequenceArray
from ..core.errors import SolverError
from ..core.instance import Instance
from ..core.sequences import meets_demand
from ..lp.program import Task
from ..objectives.workers import UtilityWork
from ..running import Run
from ..running.registry import Method, method, require
from .backends.cbc import by_cbc, cbc_program
from .backends.highs import by_highs
from .backends.outside import outside_backend
from .backends.task import Backend
from .warm_start import offer_claimed, open_levels, prepare

if TYPE_CHECKING:
    from ..formulations.milp import Milp
    from ..formulations.milp.matrix import Matrix

# These affect speed, not validity: whatever is read as a sequence is simulated again.
_START_SHARE = 0.3  # of the time left
_WHOLE_WITHIN = 1e-4


@method("highs", exact=True, general=True)
def highs(run: Run, *, formulation: str = "strengthened") -> None:
    """The Pyomo model, on HiGHS."""
    _solve(run, "highs", by_highs, formulation)


@method("cbc", exact=True, general=True)
def cbc(run: Run, *, formulation: str = "strengthened") -> None:
    """The same Pyomo model, handed to CBC through PuLP."""
    cbc_program()  # says so at once if there is none
    _solve(run, "cbc", by_cbc, formulation)


def pyomo_method(name: str) -> Method:
    backend = outside_backend(name)

    def solve(run: Run, *, formulation: str = "strengthened") -> None:
        _solve(run, name, backend, formulation)

    return Method(name, solve, source="", serves=(), exact=True, general=True)


def assignment_columns(milp: "Milp", matrix: "Matrix") -> IntArray:
    """(positions, models): the columns of `assign`."""
    variables = (milp.model.assign[m, t] for t in milp.positions for m in milp.names)
    return matrix.columns(variables).reshape(len(milp.positions), -1)


def sequence_in(values: FloatArray | None, columns: IntArray, instance: Instance) -> SequenceArray | None:
    """None unless the values are a whole assignment: after a time-out some solvers return a relaxation."""
    if values is None:
        return None
    whole = np.rint(values[columns])
    is_whole = np.abs(values[columns] - whole).max() <= _WHOLE_WITHIN
    fills_positions, sequence = (whole.sum(axis=1) == 1).all(), whole.argmax(axis=1).astype(np.int32)
    return sequence if is_whole and fills_positions and meets_demand(instance, sequence) else None


def _solve(run: Run, name: str, backend: Backend, formulation: str) -> None:
    """One level at a time, each among the sequences that are optimal on those before it."""
    has_utility_work = any(isinstance(objective, UtilityWork) for objective in run.problem.objectives)
    require(formulation != "completed-work" or has_utility_work, "completed-work is a formulation of utility work")
    settings = prepare(run, formulation)
    import pyomo.environ as pyo

    from ..formulations.milp import Milp
    from ..formulations.milp.trust import cost_unit

    milp = Milp(run.problem if settings.plain else run.merge().problem, settings)
    milp.model.earlier_levels = pyo.ConstraintList()
    for level, proved in open_levels(run):
        for earlier, (value, step) in enumerate(zip(proved, run.scorer.steps)):
            expression = milp.in_multiples(earlier, cost_unit(step))
            if not isinstance(expression, int | float):
                # A quarter of a step allows for rounding, and lets no worse value in.
                milp.model.earlier_levels.add(expression <= float((value + step / 4) / cost_unit(step)))
        _Level(run, name, milp, level).solve(backend)


class _Level:
    """One level of the objective, on its way to a solver and back. The solver counts in multiples of `_unit`."""

    def __init__(self, run: Run, name: str, milp: "Milp", level: int) -> None:
        from ..formulations.milp.matrix import Matrix
        from ..formulations.milp.trust import cost_unit, doubt

        self._run, self._name, self._milp, self._level = run, name, milp, level
        self._merged = None if milp.settings.plain else run.merge()
        self._unit = cost_unit(run.scorer.steps[level])
        self._step = run.scorer.steps[level] / self._unit
        milp.minimise(level, self._unit)
        self._matrix = Matrix.of(milp.model, run.clock.check)
        self._columns = assignment_columns(milp, self._matrix)
        # The earlier levels are rows of this model, so their steps must be trusted too.
        least_step = min(step / cost_unit(step) for step in run.scorer.steps[: level + 1])
        self._doubt = doubt(self._matrix.magnitudes(), milp.finest, least_step)

    def solve(self, backend: Backend) -> None:
        # Values lie whole steps apart, so one within half a step of the bound is optimal.
        known, half_step = self._run.best_known, float(self._step) / 2
        task = Task(start=self._start(), gap=half_step, found=self._offer, bounded=self._raise_bound)
        self._run.clock.check()
        outcome = backend(self._run, self._milp.model, self._matrix, task)
        if self._doubt:  # a sequence can be checked, but the rest of its answer cannot
            self._offer(outcome.values)
            self._explain(self._doubt, outcome.failure)
        elif outcome.ending in ("failed", "unbounded"):
            raise SolverError(f"{self._name} failed: {outcome.failure or 'it called the model unbounded'}")
        elif outcome.ending in ("infeasible", "infeasible or unbounded"):  # no cost is negative
            known.prove_infeasible(self._name)
        elif outcome.ending == "optimal" and (claimed := self._offer_optimum(outcome.values)) is not None:
            self._raise_bound(claimed - half_step)
            if known.open_level() == self._level:  # the margin has swallowed the proof
                self._explain("these numbers have too many digits")
        else:
            self._offer(outcome.values)
            self._raise_bound(outcome.bound)

    def _explain(self, reason: str, failure: str = "") -> None:
        message = f"{self._name} works in floating point, and {reason} for its proof"
        self._run.best_known.message = f"{message} ({failure})" if failure else message

    def _sequence(self, values: FloatArray | None) -> SequenceArray | None:
        sequence = sequence_in(values, self._columns, self._milp.instance)
        return self._merged.expand(sequence) if self._merged and sequence is not None else sequence

    def _offer(self, values: FloatArray | None) -> None:
        if (sequence := self._sequence(values)) is not None:
            self._run.offer(sequence, self._name)

    def _offer_optimum(self, values: FloatArray | None) -> float | None:
        """The solver's value for it, once the simulator has agreed; None if the values are no sequence."""
        from ..formulations.milp.trust import margin

        if values is None or (sequence := self._sequence(values)) is None:
            return None
        claimed = float(self._matrix.costs @ values + self._matrix.offset)
        value = Fraction(claimed) * self._unit
        error = Fraction(margin(claimed, self._step)) * self._unit
        offer_claimed(self._run, sequence, self._name, self._level, claimed=value, margin=error)
        return claimed

    def _raise_bound(self, bound: float) -> None:
        from ..formulations.milp.trust import safe_bound

        if not self._doubt:
            self._run.raise_bound(safe_bound(bound, self._step) * self._unit, self._name, self._level)

    def _start(self) -> FloatArray | None:
        """Every variable's value for the best sequence: solvers take a missing one for 0, and then reject the start."""
        run = self._run
        if not run.best_known.feasible:
            return None
        sequence = self._merged.shrink(run.incumbent) if self._merged else run.incumbent
        lower = self._matrix.lower.copy()
        lower[self._columns[np.arange(len(sequence)), sequence]] = 1
        fixed = dataclasses.replace(self._matrix, lower=lower)
        return by_highs(run.share(_START_SHARE, threads=1), None, fixed, Task()).values
