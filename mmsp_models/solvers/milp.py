"""Solve the Pyomo model with a floating-point solver, and believe it only as far as its tolerances allow."""

import dataclasses
from collections.abc import Callable
from typing import Any

import numpy as np

from ..objectives import UtilityWork
from ..running import Run
from ..running.registry import Method, method, require
from ..scaling import Array
from .milp_backends import Outcome, Task, by_cbc, by_highs, pyomo_backend
from .warm_start import offer_claimed, open_levels, prepare


@method("highs", exact=True, general=True)
def highs(run: Run, *, formulation: str = "strengthened") -> None:
    """The Pyomo model, on HiGHS."""
    _solve(run, "highs", by_highs, formulation)


@method("cbc", exact=True, general=True)
def cbc(run: Run, *, formulation: str = "strengthened") -> None:
    """The same Pyomo model, handed to CBC through PuLP."""
    _solve(run, "cbc", by_cbc, formulation)


def pyomo_method(name: str) -> Method:
    backend = pyomo_backend(name)

    def solve(run: Run, *, formulation: str = "strengthened") -> None:
        _solve(run, name, backend, formulation)

    return Method(name, solve, "", (), exact=True, general=True)


def assignment_columns(milp: Any, matrix: Any) -> Array:
    """The columns of `assign`, as positions x models."""
    variables = (milp.model.assign[m, t] for t in milp.positions for m in milp.names)
    return matrix.columns(variables).reshape(len(milp.positions), -1)


def sequence_in(values: Array | None, columns: Array, demands: Any) -> Array | None:
    """None unless the values are a whole assignment: after a time-out some solvers return a relaxation."""
    if values is None or np.abs(values[columns] - np.rint(values[columns])).max() > 1e-4:
        return None
    whole = np.rint(values[columns])
    return whole.argmax(axis=1) if (whole.sum(axis=1) == 1).all() and (whole.sum(axis=0) == demands).all() else None


def _solve(run: Run, name: str, backend: Callable[..., Outcome], formulation: str) -> None:
    has_utility_work = any(isinstance(objective, UtilityWork) for objective in run.problem.objectives)
    require(formulation != "completed-work" or has_utility_work, "completed-work is a formulation of utility work")
    settings = prepare(run, formulation)
    import pyomo.environ as pyo

    from ..formulations.milp import Milp

    milp = Milp(run.problem if settings.plain else run.merge().problem, settings)
    milp.model.earlier_levels = pyo.ConstraintList()
    for level, proved in open_levels(run):
        for expression, value, step in zip(milp.levels, proved, run.scorer.steps):
            if not isinstance(expression, int | float):
                milp.model.earlier_levels.add(expression <= float(value + step / 4))
        milp.model.cost.expr = milp.levels[level]
        _solve_level(run, name, backend, milp, level)


def _solve_level(run: Run, name: str, backend: Callable[..., Outcome], milp: Any, level: int) -> None:
    from ..formulations.milp.highs import margin, resolves, safe_bound
    from ..formulations.milp.matrix import Matrix

    matrix = Matrix.of(milp.model, run.clock.check)
    columns, step = assignment_columns(milp, matrix), run.scorer.steps[level]
    merged = None if milp.settings.plain else run.merge()
    trusted = resolves(matrix, milp.finest, min(run.scorer.steps[: level + 1]))

    def offer(values: Array | None, check: bool = False) -> bool:
        sequence = sequence_in(values, columns, milp.instance.demands)
        if sequence is None:
            return False
        sequence = merged.expand(sequence) if merged else sequence
        if check:
            claimed = float(matrix.costs @ values + matrix.offset)
            offer_claimed(run, sequence, name, level, claimed, margin(claimed, step))
        else:
            run.offer(sequence, name)
        return True

    def bounded(bound: float) -> None:
        if trusted:
            run.raise_bound(safe_bound(bound, step), name, level)

    start = None
    if run.board.feasible:
        start = _complete(run, matrix, columns, merged.shrink(run.incumbent) if merged else run.incumbent)
    run.clock.check()
    outcome = backend(run, milp.model, matrix, Task(start, float(step) / 2, offer, bounded))
    if outcome.infeasible:
        if trusted:
            run.board.prove_infeasible(name)
        return
    solved = offer(outcome.values, check=trusted and outcome.optimal) and outcome.optimal
    bounded(float(matrix.costs @ outcome.values + matrix.offset) - float(step) / 2 if solved else outcome.bound)
    if solved and run.board.open_level() == level:
        run.board.message = f"{name} works in floating point, and these numbers have too many digits for its proof"


def _complete(run: Run, matrix: Any, columns: Array, sequence: Array) -> Array | None:
    """Every variable's value for a sequence: solvers take a missing one for 0, and then reject the start."""
    lower = matrix.lower.copy()
    lower[columns[np.arange(len(sequence)), sequence]] = 1
    return by_highs(run.share(0.3), None, dataclasses.replace(matrix, lower=lower), Task()).values
