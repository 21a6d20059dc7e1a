"""HiGHS, CBC and Pyomo's other solvers, behind one call: `backend(run, model, matrix, task) -> Outcome`."""

import contextlib
import logging
import math
import os
import re
import signal
import subprocess
import tempfile
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError, SolverError
from ..running import Run
from ..scaling import Array

# The name of each solver's options for the time limit and the relative gap.
_PYOMO_OPTIONS = {
    "gurobi": ("TimeLimit", "MIPGap"),
    "cplex": ("timelimit", "mip_tolerances_mipgap"),
    "scip": ("limits/time", "limits/gap"),
    "glpk": ("tmlim", "mipgap"),
    "xpress": ("maxtime", "miprelstop"),
    "highs": ("time_limit", "mip_rel_gap"),
    "cbc": ("seconds", "ratioGap"),
}


class Task(NamedTuple):
    """`start` has a value for every column. A solver may stop once it is within `gap` of its bound."""

    start: Array | None = None
    gap: float = 0.0
    found: Callable[[Array], object] = lambda _: None
    bounded: Callable[[float], None] = lambda _: None


class Outcome(NamedTuple):
    values: Array | None
    bound: float = -math.inf
    optimal: bool = False
    infeasible: bool = False


def by_highs(run: Run, model: Any, matrix: Any, task: Task) -> Outcome:
    import highspy

    from ..formulations.milp.highs import load_highs

    highs = load_highs(matrix, run.clock.remaining(), run.clock.expired)
    highs.setOptionValue("random_seed", run.seed % 2**31)
    highs.setOptionValue("mip_abs_gap", task.gap)
    if task.start is not None:
        highs.setSolution(len(task.start), np.arange(len(task.start), dtype=np.int32), task.start)
    highs.cbMipImprovingSolution.subscribe(lambda event: task.found(np.array(event.data_out.mip_solution)))
    highs.cbMipInterrupt.subscribe(lambda event: task.bounded(event.data_out.mip_dual_bound))
    highs.run()
    status, info, statuses = highs.getModelStatus(), highs.getInfo(), highspy.HighsModelStatus
    if status not in (statuses.kOptimal, statuses.kInfeasible, statuses.kTimeLimit, statuses.kInterrupt):
        raise SolverError(f"HiGHS ended with: {highs.modelStatusToString(status)}")
    values = np.array(highs.getSolution().col_value) if info.primal_solution_status == 2 else None
    return Outcome(values, info.mip_dual_bound, status == statuses.kOptimal, status == statuses.kInfeasible)


def by_cbc(run: Run, model: Any, matrix: Any, task: Task) -> Outcome:
    problem, variables = matrix.to_pulp(run.clock.check)
    return run_cbc(run, problem, variables, task)


def run_cbc(run: Run, problem: Any, variables: list[Any], task: Task) -> Outcome:
    """PuLP's own solve() cannot be stopped and calls a time-out optimal, so its CBC is run from here."""
    import pulp

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)
        cbc = pulp.PULP_CBC_CMD()
    if not cbc.available():
        raise InputError("PuLP has no CBC program for this platform")
    with tempfile.TemporaryDirectory() as folder:
        naming = problem.writeMPS(os.path.join(folder, "model.mps"), rename=True)[:3]
        command = [cbc.path, "model.mps", "-ratioGap", "0", "-allowableGap", str(task.gap), "-timeMode", "elapsed"]
        # CBC's preprocessing is known to cut off optimal solutions.
        command += ["-preprocess", "off", "-seconds", str(min(max(run.clock.remaining() - 0.1, 0.01), 1e9))]
        if task.start is not None:
            for variable, value in zip(variables, task.start.tolist()):
                variable.varValue = value
            cbc.writesol(os.path.join(folder, "start.txt"), problem, *naming)
            command += ["-mipStart", "start.txt"]
        log = _run_until_stopped(run, [*command, "-solve", "-solution", "answer.txt"], Path(folder))
        answer = Path(folder, "answer.txt")
        if log is None:
            return Outcome(None)
        if not answer.exists():
            raise SolverError(f"CBC gave no answer: {log[-200:]}")
        verdict = answer.read_text().partition("\n")[0]
        named = cbc.readsol_MPS(str(answer), problem, *naming)[1]
    if verdict.startswith(("Infeasible", "Integer infeasible")):
        # It says the same when its time runs out in the first relaxation.
        return Outcome(None, infeasible=run.clock.remaining() > 0.2)
    values = np.array([named.get(variable.name, 0) for variable in variables], dtype=float)
    bound = re.search(r"Lower bound:\s+(-?[\d.]+)\s", log)
    proved = verdict.startswith("Optimal") and run.clock.remaining() > 0.1
    return Outcome(None if "no integer" in verdict else values, float(bound[1]) - 0.001 if bound else -math.inf, proved)


def _run_until_stopped(run: Run, command: list[str], folder: Path) -> str | None:
    """The program's output, or None if it had to be killed."""
    run.clock.check()
    with (folder / "log.txt").open("w") as log:
        process = subprocess.Popen(command, cwd=folder, stdin=subprocess.DEVNULL, stdout=log, stderr=log)
    try:
        while process.poll() is None and not run.clock.expired():
            with contextlib.suppress(subprocess.TimeoutExpired):
                process.wait(0.02)
        if process.poll() is None and os.name == "posix":
            process.send_signal(signal.SIGINT)
            with contextlib.suppress(subprocess.TimeoutExpired):
                process.wait(0.3)
    finally:
        process.kill()
        process.wait()
    return None if process.returncode and run.clock.expired() else (folder / "log.txt").read_text(errors="replace")


def known_to_pyomo(name: str) -> bool:
    import pyomo.environ as pyo

    return name in pyo.SolverFactory


def pyomo_backend(name: str) -> Callable[..., Outcome]:
    """Raises an InputError at once if the solver is not installed."""
    import pyomo.environ as pyo

    logger = logging.getLogger("pyomo")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        solver = pyo.SolverFactory(name)
        available = bool(solver.available(exception_flag=False))
    except Exception:  # each of Pyomo's interfaces fails in its own way
        available = False
    finally:
        logger.setLevel(level)
    if not available:
        raise InputError(f"Pyomo knows the solver {name!r} but cannot find it; install it, or use highs, cbc or cp-sat")

    def solve(run: Run, model: Any, matrix: Any, task: Task) -> Outcome:
        names = next((options for family, options in _PYOMO_OPTIONS.items() if family in name), None)
        options = {names[1]: 0} if names else {}
        if names and run.clock.remaining() < math.inf:
            options[names[0]] = max(1, int(run.clock.remaining()))
        results = solver.solve(model, load_solutions=False, options=options)
        ending, values = str(results.solver.termination_condition), None
        if len(results.solution) and len(results.solution[0].variable) and ending != "infeasible":
            results.solver.status = pyo.SolverStatus.ok
            model.solutions.load_from(results)
            values = np.array([variable.value or 0 for variable in matrix.variables], dtype=float)
        # A solver whose gap could not be set to 0 may call a near miss optimal.
        return Outcome(values, optimal=ending == "optimal" and bool(names), infeasible=ending == "infeasible")

    return solve
