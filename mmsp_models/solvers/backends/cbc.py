"""CBC, on a PuLP problem. PuLP's own solve() cannot be stopped and calls a time-out optimal, so it is run from here."""

import functools
import math
import re
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ...core.arrays import FloatArray
from ...core.errors import InputError, UnsupportedError
from ...lp.program import Outcome, Task
from ...running import Run
from .programs import run_program

if TYPE_CHECKING:
    from pulp import LpProblem, LpVariable

    from ...formulations.milp.matrix import Matrix

_SECONDS_TO_WRITE = 0.1
_PRINTED_PRECISION = 0.001  # validity needs it: the bound in its log is rounded to this


@functools.cache
def cbc_program() -> str:
    """PuLP's own CBC if it runs here, or else the one on the path. On macOS, PuLP's is built for Intel only."""
    import pulp

    for program in filter(None, [pulp.PULP_CBC_CMD.pulp_cbc_path, shutil.which("cbc")]):
        try:
            subprocess.run([program, "-quit"], stdin=subprocess.DEVNULL, capture_output=True, check=True, timeout=60)
        except (OSError, subprocess.SubprocessError):
            continue
        return str(Path(program).absolute())
    raise InputError(
        "PuLP's CBC does not run on this machine, and no `cbc` on the path does; install one, or use highs"
    )


def by_cbc(run: Run, model: object, matrix: "Matrix", task: Task) -> Outcome:
    problem, variables = matrix.to_pulp(run.clock.check)
    return run_cbc(run, problem, variables, task)


def run_cbc(run: Run, problem: "LpProblem", variables: list["LpVariable"], task: Task) -> Outcome:
    """Write the problem and the start to files, run CBC on them under the clock, and read its answer."""
    import pulp

    if problem.sos1 or problem.sos2:
        raise UnsupportedError("special ordered sets do not reach CBC; state them with binary variables")
    cbc = pulp.COIN_CMD(path=cbc_program())
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        naming = problem.writeMPS(str(folder / "model.mps"), rename=True)[:3]
        command = [cbc.path, "model.mps", *_options(run, task)]
        if task.start is not None:
            for variable, value in zip(variables, task.start.tolist()):
                variable.varValue = value
            cbc.writesol(str(folder / "start.txt"), problem, *naming)
            command += ["-mipStart", "start.txt"]
        finished = run_program([*command, "-solve", "-solution", "answer.txt"], folder, run.clock)
        answer = folder / "answer.txt"
        if finished.cut_short:
            return Outcome("stopped")
        if finished.exit_code or not answer.exists():
            return Outcome("failed", failure=f"CBC gave no answer: {' '.join(finished.log.split())[-200:]}")
        verdict = answer.read_text().partition("\n")[0]
        named = cbc.readsol_MPS(str(answer), problem, *naming)[1]
    values = np.array([_within_bounds(each, named.get(each.name, 0)) for each in variables], dtype=float)
    return _outcome(verdict, finished.log, values, in_time=run.clock.remaining() > 2 * _SECONDS_TO_WRITE)


def _within_bounds(variable: "LpVariable", value: float) -> float:
    """A variable that is in no row never reaches CBC, and CBC prints the others with only eight digits."""
    if variable.lowBound is not None:
        value = max(value, variable.lowBound)
    return value if variable.upBound is None else min(value, variable.upBound)


def _options(run: Run, task: Task) -> list[str]:
    options = {
        "ratioGap": 0,
        "allowableGap": task.gap,
        "timeMode": "elapsed",
        "seconds": min(max(run.clock.remaining() - _SECONDS_TO_WRITE, 0.01), 1e9),
        "preprocess": "off",  # it is known to cut off optimal solutions
        "threads": min(run.threads, 99) if run.threads > 1 else 0,  # the hundreds would choose a mode
    }
    return [word for name, value in options.items() for word in (f"-{name}", str(value))]


def _outcome(verdict: str, log: str, values: FloatArray, in_time: bool) -> Outcome:
    """CBC also says "infeasible" or "optimal" when its time runs out within a relaxation, so those need time left."""
    if verdict.startswith(("Infeasible", "Integer infeasible")):  # it says so of unbounded models too
        return Outcome("infeasible or unbounded" if in_time else "stopped")
    if verdict.startswith("Unbounded"):
        return Outcome("unbounded")
    printed = re.search(r"Lower bound:\s+(-?[\d.]+)\s", log)
    return Outcome(
        ending="optimal" if verdict.startswith("Optimal") and in_time else "stopped",
        values=None if "no integer" in verdict else values,
        bound=float(printed[1]) - _PRINTED_PRECISION if printed else -math.inf,
    )
