"""Any other solver that Pyomo knows, on the model itself.

It runs in a process of its own. Pyomo's interfaces take over the standard output, hold the interpreter lock or replace
the handler of Ctrl-C while they solve, and most cannot be stopped. A process can be, and leaves ours as it was.
"""

import functools
import os
import pickle
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from ...core.errors import InputError, SolverError, UnsupportedError
from ...lp.program import Outcome, Task
from ...processes import environment_with, python_running
from ...running import Clock, Run
from ...running.clock import OutOfTime
from . import pyomo_calls
from .programs import run_program
from .task import Backend

if TYPE_CHECKING:
    from pyomo.environ import ConcreteModel

    from ...formulations.milp.matrix import Matrix

T = TypeVar("T")

_SECONDS_TO_FIND = 120


def known_to_pyomo(name: str) -> bool:
    import pyomo.environ as pyo

    return name in pyo.SolverFactory


def outside_backend(name: str) -> Backend:
    """Raises an InputError at once if the solver is not installed."""
    return functools.partial(_solve, _installed_interface(name, os.environ.get("PATH")))


@functools.cache
def _installed_interface(name: str, search_path: str | None) -> str:
    """The search path is only there for the cache's key."""
    try:
        interface = _call(name, functools.partial(pyomo_calls.first_available, name), Clock(_SECONDS_TO_FIND))
    except (OutOfTime, SolverError):
        interface = None
    if interface is None:
        raise InputError(f"Pyomo knows the solver {name!r} but cannot find it; install it, or use highs, cbc or cp-sat")
    return interface


def _solve(interface: str, run: Run, model: "ConcreteModel", matrix: "Matrix", task: Task) -> Outcome:
    """The start travels in the model's own variables. A crash is a failed outcome, and a refusal an error."""
    from ...formulations.milp.components import require_known_components

    require_known_components(model, also=pyomo_calls.components_taken(interface))
    if task.start is not None:
        start = np.where(matrix.integer, np.rint(task.start), task.start)
        for variable, value in zip(matrix.variables, start.tolist()):
            variable.set_value(value, skip_validation=True)
    request = pyomo_calls.Request(
        interface,
        model,
        matrix.variables,
        deadline=time.time() + run.clock.remaining(),
        threads=run.threads,
        has_start=task.start is not None,
    )
    try:
        answer = _call(interface, functools.partial(pyomo_calls.solve, request), run.clock)
    except SolverError as crash:
        return Outcome("failed", failure=str(crash))
    values = None if answer.values is None else np.array(answer.values, dtype=float)
    if answer.ending in ("refused", "failed") and run.clock.remaining() <= pyomo_calls.SECONDS_TO_ANSWER:
        return Outcome("stopped", values, answer.bound)  # that is how some report an interrupt or a time-out
    if answer.ending == "refused":
        raise UnsupportedError(f"the solver refused the model: {answer.message}")
    return Outcome(answer.ending, values, answer.bound, answer.message)


def _call(solver: str, function: Callable[[], T], clock: Clock) -> T:
    """In another process; but here for a solver that the user registered, or a model that cannot be sent."""
    import cloudpickle
    import pyomo.environ as pyo

    if not pyo.SolverFactory.get_class(solver).__module__.startswith("pyomo."):
        return function()
    try:
        payload = cloudpickle.dumps(function)
    except (TypeError, pickle.PicklingError, RecursionError):
        return function()

    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        call, answer = Path(scratch, "call.pickle"), Path(scratch, "answer.pickle")
        call.write_bytes(payload)
        # It starts in our own folder, where licence and option files may lie, and keeps its scratch files with ours.
        command = [*python_running(f"{__package__}.helper"), os.getcwd(), str(call), str(answer)]
        environment = environment_with({"TMPDIR": scratch})
        finished = run_program(command, Path(scratch), clock, environment, has_children=True)
        if answer.exists():
            return pickle.loads(answer.read_bytes())
    if finished.cut_short:
        raise OutOfTime
    raise SolverError(f"its process ended with code {finished.exit_code}: {' '.join(finished.log.split())[-200:]}")
