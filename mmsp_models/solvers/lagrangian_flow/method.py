"""`priced-flow`: a relaxed diagram that grows, and after each growth an attempt to close its gap."""

import contextlib
import functools

from ...bounds.lagrangian.completion import with_floors_alone
from ...bounds.lagrangian.diagram import RelaxedDiagram
from ...bounds.lagrangian.goals import Goal
from ...core.arrays import SequenceArray
from ...core.errors import UnsupportedError
from ...heuristics.improve.search import improve_briefly
from ...objectives.changeovers import Changeovers
from ...objectives.own import OwnObjective
from ...objectives.urgency import Urgency
from ...objectives.windows import Spacing
from ...objectives.workers import WorkerPolicy
from ...running import Run
from ...running.clock import OutOfTime
from ...running.registry import method
from ..conflicts import settle_rules
from ..warm_start import offer_claimed, open_levels
from .gap_closing import SOURCE, GapClosing

_CELLS_ALONE = 2_000_000  # it affects speed and strength, not validity


@method(SOURCE, "", WorkerPolicy, Spacing, Changeovers, Urgency, OwnObjective, exact=True, general=True)
def priced_flow(run: Run) -> None:
    """An integer flow on the edges that survive reduced-cost fixing; for long days of few models."""
    improve_briefly(run)
    if not run.best_known.feasible:
        settle_rules(run)
    for level, _ in open_levels(run):
        goal = with_floors_alone(Goal.of_level(run, level), _CELLS_ALONE)
        if goal.with_history:
            raise UnsupportedError("it cannot honour free interruption; use auto or dp")
        diagram = RelaxedDiagram(goal, close=GapClosing(goal, functools.partial(_offer, goal, level)).close)
        with contextlib.suppress(OutOfTime):  # a proof stops the goal's clock too
            diagram.improve(goal.run)
            goal.run.clock.check()
            run.best_known.message = "too many edges are left for a flow"


def _offer(goal: Goal, level: int, sequence: SequenceArray, steps: int) -> None:
    offer_claimed(goal.run, sequence, SOURCE, level, (steps + goal.constant) * goal.step)
