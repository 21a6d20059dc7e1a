"""`dp`: the dynamic programs."""

from ..bounds.tables import decomposable
from ..heuristics.search import improve_briefly
from ..objectives import Spacing, Variation, WorkerPolicy
from ..running import Run
from ..running.registry import method
from .dp_automata import solve_automata
from .dp_layers import demand_strides
from .dp_variation import solve_variation


@method("dp", "", WorkerPolicy, Spacing, Variation, exact=True)
def dp(run: Run) -> None:
    """Position by position over the remaining demands, with dominance and bounds."""
    demand_strides(run.merge().problem.instance.demands)
    improve_briefly(run)
    prove_by_dp(run)


def prove_by_dp(run: Run) -> None:
    run.clock.check()
    if simulator := decomposable(run):
        solve_automata(run, simulator)
    else:
        solve_variation(run)
