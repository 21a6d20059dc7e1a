"""OR-Tools CP-SAT. It reasons in integers, and every solver that we run is set up here.

docs/methods.md says why its proofs count on any numbers that it accepts.
"""

import contextvars
import math
import threading
from collections.abc import Callable
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from ..core.arrays import SequenceArray
from ..core.errors import SolverError, UnsupportedError
from ..formulations.settings import Settings
from ..running import Run
from ..running.merging import Merged
from ..running.registry import method, require
from ..running.turns import calling_a_solver
from .warm_start import offer_claimed, open_levels, prepare

if TYPE_CHECKING:
    from ortools.sat.python.cp_model import CpModel, CpSolver, CpSolverSolutionCallback

    from ..formulations.cp import Cp

T = TypeVar("T")

# Validity needs these: a bound arrives as a float, whose last digits must not round it up to the next step.
_ABSOLUTE_MARGIN, _RELATIVE_MARGIN = 1e-6, 1e-14
# These affect speed, not validity.
_POLL_SECONDS = 0.005
_HINT_SHARE = 0.3  # of the time left


@method("cp-sat", exact=True, general=True)
def cp_sat(run: Run, *, formulation: str = "strengthened") -> None:
    """The constraint model, on OR-Tools."""
    require(formulation != "completed-work", "the completed-work formulation is for the MILP solvers")
    solve_with_cp_sat(run, prepare(run, formulation))


def solve_with_cp_sat(run: Run, settings: Settings) -> None:
    """One level at a time, each among the sequences that are optimal on those before it."""
    from ..formulations.cp import Cp

    merged = None if settings.plain else run.merge()
    cp = Cp(merged.problem if merged else run.problem, settings)
    for level, proved in open_levels(run):
        for earlier, value in zip(cp.levels, proved):
            cp.model.add(earlier.expression <= math.floor(value / earlier.step))
        _solve_level(run, cp, merged, level)


def _solve_level(run: Run, cp: "Cp", merged: Merged | None, level: int) -> None:
    """`merged` is None for the plain form, which gets neither merged models nor our bound."""
    cost = cp.levels[level]
    cp.model.minimize(cost.expression)
    if merged:
        # The best bound holds for every sequence that this model still allows, so as a cut it loses none.
        cp.model.add(cost.expression >= math.ceil(run.best_known.bounds[level] / cost.step))
    if run.best_known.feasible:
        _hint(run, cp, merged.shrink(run.incumbent) if merged else run.incumbent)

    def found(solution: "CpSolverSolutionCallback") -> None:
        sequence = read_sequence(cp, solution)
        claimed = solution.value(cost.expression) * cost.step
        offer_claimed(run, merged.expand(sequence) if merged else sequence, "cp-sat", level, claimed)

    def bounded(bound: float) -> None:
        steps = math.ceil(bound - _ABSOLUTE_MARGIN - _RELATIVE_MARGIN * abs(bound))
        run.raise_bound(steps * cost.step, "cp-sat", level)

    solver, status = run_solver(run, cp.model, found, bounded)
    if status == "INFEASIBLE":
        run.best_known.prove_infeasible("cp-sat")
    elif status == "OPTIMAL":
        run.raise_bound(solver.value(cost.expression) * cost.step, "cp-sat", level)


def read_sequence(cp: "Cp", solution: "CpSolver | CpSolverSolutionCallback") -> SequenceArray:
    values = np.array(solution.response_proto.solution)
    columns = [[variable.index for variable in row] for row in cp.rows.values()]  # (positions, models)
    return values[columns].argmax(axis=1).astype(np.int32)


def run_solver(
    run: Run,
    model: "CpModel",
    found: Callable[["CpSolverSolutionCallback"], None] = lambda _: None,
    bounded: Callable[[float], None] | None = None,
    **parameters: object,
) -> tuple["CpSolver", str]:
    """Solve until the run's clock stops. Returns the solver and the name of its status."""
    from ortools.sat.python import cp_model

    run.clock.check()
    solver = _new_solver(run, parameters)
    context = contextvars.copy_context()  # so that what its own threads do is put down to the step that called it
    failures: list[Exception] = []
    finished = threading.Event()

    def guarded(callback: Callable[[T], None], argument: T) -> None:
        try:
            context.copy().run(callback, argument)
        except Exception as failure:  # raised through C++, it would abort the process
            failures.append(failure)

    class Listener(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            guarded(found, self)

    def watch() -> None:
        while not finished.wait(_POLL_SECONDS):
            if failures or run.clock.expired():
                solver.stop_search()

    if bounded:
        solver.best_bound_callback = lambda bound: guarded(bounded, bound)
    with calling_a_solver(solver.parameters.num_workers) as threads:
        solver.parameters.num_workers = threads
        watcher = threading.Thread(target=context.copy().run, args=[watch], daemon=True)
        watcher.start()
        try:
            status = solver.status_name(solver.solve(model, Listener()))
        finally:
            finished.set()
            watcher.join()
    if failures:
        raise failures[0]
    if status == "MODEL_INVALID":
        raise _refusal(model.validate() or solver.solution_info())
    return solver, status


def _new_solver(run: Run, parameters: dict[str, object]) -> "CpSolver":
    from ortools.sat.python import cp_model

    solver = cp_model.CpSolver()
    # Its own signal handler would outlive the solve, and the next Ctrl-C would kill Python.
    solver.parameters.catch_sigint_signal = False
    # Proofs need both. The first switches off a step of presolve that cuts off solutions (google/or-tools#5293).
    solver.parameters.presolve_inclusion_work_limit = 0
    solver.parameters.absolute_gap_limit = 0
    # A step that this switches off can abort the process on a neighbourhood's hint (google/or-tools#5288).
    for search in ("lns_base", "lns_stalling"):
        settings = f'name: "{search}" keep_all_feasible_solutions_in_presolve: true'
        solver.parameters.merge_text_format(f"subsolver_params {{ {settings} }}")
    solver.parameters.num_workers = run.threads
    solver.parameters.random_seed = run.seed % 2**31
    solver.parameters.max_time_in_seconds = run.clock.remaining()
    for name, value in parameters.items():
        setattr(solver.parameters, name, value)
    return solver


def _refusal(reason: str) -> Exception:
    if "overflow" in reason.lower() or "int64" in reason:
        return UnsupportedError("the numbers have too many digits for CP-SAT to add up; round them")
    return SolverError(f"CP-SAT refused the model: {reason[:200]}")


def _hint(run: Run, cp: "Cp", sequence: SequenceArray) -> None:
    """CP-SAT makes little of a partial hint, so it first works out the other variables for this sequence."""
    cp.model.clear_hints()
    for row, model in zip(cp.rows.values(), sequence):
        run.clock.check()
        for m, variable in enumerate(row):
            cp.model.add_hint(variable, bool(m == model))
    brief = run.share(_HINT_SHARE, threads=1)
    solver, status = run_solver(brief, cp.model, fix_variables_to_their_hinted_value=True)
    if status in ("OPTIMAL", "FEASIBLE"):
        values = list(solver.response_proto.solution)
        cp.model.clear_hints()
        cp.model.proto.solution_hint.vars.extend(range(len(values)))
        cp.model.proto.solution_hint.values.extend(values)
