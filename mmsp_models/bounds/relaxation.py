"""The LP relaxation of the Pyomo model."""

from fractions import Fraction

from ..formulations.settings import Settings
from ..running import Run


def apply_lp(run: Run) -> None:
    import highspy

    from ..formulations.milp import Milp
    from ..formulations.milp.highs import load_highs, resolves, safe_bound
    from ..formulations.milp.matrix import Matrix

    merged = run.merge()
    milp = Milp(merged.problem, Settings(check=run.clock.check))
    matrix = Matrix.of(milp.model, run.clock.check)
    step: Fraction = merged.scorer.steps[0]
    if not resolves(matrix, milp.finest, step):
        return
    highs = load_highs(matrix, run.clock.remaining(), run.clock.expired, relaxed=True)
    highs.run()
    if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal:
        run.raise_bound(safe_bound(highs.getInfo().objective_function_value, step), "lp")
