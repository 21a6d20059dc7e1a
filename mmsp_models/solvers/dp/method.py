"""`dp`: the dynamic programs."""

from ...heuristics.improve.search import improve_briefly
from ...objectives.changeovers import Changeovers
from ...objectives.levelling import Variation
from ...objectives.own import OwnObjective
from ...objectives.windows import Spacing
from ...objectives.workers import WorkerPolicy
from ...running import Run
from ...running.registry import method
from .automata import solve_automata
from .layers import demand_strides
from .variation import solve_variation


@method("dp", "", WorkerPolicy, Spacing, Variation, Changeovers, OwnObjective, exact=True, general=True)
def dp(run: Run) -> None:
    """Position by position over the remaining demands, with dominance and bounds."""
    demand_strides(run.merge().problem.instance.demands)  # refuses too many mixes before any time is spent
    improve_briefly(run)
    prove_by_dp(run)


def prove_by_dp(run: Run) -> None:
    run.clock.check()
    if only_levels(run):
        solve_variation(run)
    else:
        solve_automata(run)


def only_levels(run: Run) -> bool:
    """Whether it is level scheduling and nothing else, which has a program of its own."""
    term = run.problem.single
    return term is not None and isinstance(term.objective, Variation) and run.scorer.hard is None
