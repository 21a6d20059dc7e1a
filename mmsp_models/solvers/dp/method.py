"""`dp`: the dynamic programs."""

from ...heuristics.improve.search import improve_briefly
from ...objectives.changeovers import Changeovers
from ...objectives.levelling import Variation
from ...objectives.own import OwnObjective
from ...objectives.urgency import Urgency
from ...objectives.windows import Spacing
from ...objectives.workers import WorkerPolicy
from ...running import Run
from ...running.registry import method, require
from .automata import solve_automata
from .layers import demand_strides
from .variation import solve_variation
from .widths import Widths

_USUAL = Widths()


@method("dp", "", WorkerPolicy, Spacing, Variation, Changeovers, Urgency, OwnObjective, exact=True, general=True)
def dp(
    run: Run, *, first_width: int = _USUAL.first, growth: float = _USUAL.growth, last_width: int = _USUAL.last
) -> None:
    """Position by position over the remaining demands, with dominance and bounds."""
    require(first_width > 0 and growth > 1, "first_width must be above 0, and growth above 1")
    demand_strides(run.merge().problem.instance.demands)  # refuses too many mixes before any time is spent
    improve_briefly(run)
    prove_by_dp(run, Widths(first_width, growth, last_width))


def prove_by_dp(run: Run, widths: Widths | None = None) -> None:
    run.clock.check()
    (solve_variation if only_levels(run) else solve_automata)(run, widths or _USUAL)


def only_levels(run: Run) -> bool:
    """Whether it is level scheduling and nothing else, which has a program of its own."""
    term = run.problem.single
    return term is not None and isinstance(term.objective, Variation) and run.scorer.hard is None
