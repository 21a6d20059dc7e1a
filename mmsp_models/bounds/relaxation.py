"""The LP relaxation of the Pyomo model, hard rules included. Every sequence that keeps them is one of its points."""

import numpy as np

from ..formulations.settings import Settings
from ..lp.solving import solve_program
from ..running import Run


def apply_lp(run: Run) -> None:
    """It gives nothing on numbers that a floating-point solver cannot be trusted with."""
    from ..formulations.milp import Milp
    from ..formulations.milp.matrix import Matrix
    from ..formulations.milp.trust import cost_unit, doubt, safe_bound

    merged = run.merge()
    unit = cost_unit(merged.scorer.steps[0])
    step = merged.scorer.steps[0] / unit
    milp = Milp(merged.problem, Settings(check=run.clock.check))
    milp.minimise(0, unit)
    matrix = Matrix.of(milp.model, run.clock.check)
    if doubt(matrix.magnitudes(), milp.finest, step):
        return
    relaxed = matrix.program()._replace(integer=np.zeros_like(matrix.integer))
    outcome = solve_program(relaxed, seconds=run.clock.remaining(), should_stop=run.clock.expired)
    run.raise_bound(safe_bound(outcome.bound, step) * unit, "lp")
