"""The bounding methods by name, and the order in which to spend time on them."""

import contextlib
import dataclasses
import functools
import math
from collections.abc import Callable
from fractions import Fraction

from ..core.errors import UnsupportedError
from ..formulations.settings import model_size
from ..objectives.stoppage import LineStoppage
from ..objectives.windows import Spacing
from ..objectives.workers import WorkerPolicy
from ..running import Run
from ..running.clock import OutOfTime
from .counting import apply_capacity
from .lagrangian.completion import with_floors_alone
from .lagrangian.decomposition import Groups
from .lagrangian.diagram import CloseGap, RelaxedDiagram
from .lagrangian.goals import Goal
from .relaxation import apply_lp
from .stalling import while_rising
from .stoppage import cutoffs
from .stoppage.heaviest import apply_heaviest
from .stoppage.sections import apply_sections, stoppage_ranks

# These affect speed and strength, not validity.
_ALONE_CELLS, _QUICK_ALONE_CELLS = 20_000_000, 2_000_000
_LP_TERMS_A_SECOND = 60_000
_TRIAL_NODES = 3000
_PLACEMENT_STRIDE = 0.15  # of the gap, for each search
_SECTIONS_SECONDS_IF_SHORT = 0.2
# Shares of the time left.
_LP_SHARE = 0.2  # before the placement search
_STOPPAGE_SHARE, _SECTIONS_SHARE_IF_SHORT = 0.8, 0.1
_RANK_SHARE = 0.55
_EXACT_GRAPH_SHARE = 0.9  # beside a graph of everything, groups can only gain by rounding
_GROUPS_TRIAL_SHARE, _CONTEXTS_TRIAL_SHARE = 0.25, 0.6  # then the one that leads goes on


def floors_alone(run: Run) -> dict[int, Fraction]:
    """Each station's or option's own bound, by its column, where that is quickly had."""
    if run.problem.single and isinstance(run.problem.single.objective, WorkerPolicy | Spacing):
        with contextlib.suppress(UnsupportedError):
            goal = _alone(Goal.of_rank(run, 0), _QUICK_ALONE_CELLS)
            tick = run.merge().scorer.first_term.simulator.tick  # without the weight, which the models add
            return {member.column: member.floor * tick for member in goal.in_row(0)}
    return {}


def apply_alone(run: Run) -> None:
    _each_rank(run, lambda goal: Groups(goal).bound_alone())


def apply_groups(run: Run) -> None:
    _each_rank(run, lambda goal: Groups(goal).improve(goal.run))


def apply_contexts(run: Run) -> None:
    _each_rank(run, lambda goal: RelaxedDiagram(goal).improve(goal.run))


def apply_placement(run: Run) -> None:
    cutoffs.search_in_strides(run, _PLACEMENT_STRIDE)


def apply_all(
    run: Run, levels: int | None = None, closing: Callable[[Goal], CloseGap] | None = None, wait: float = math.inf
) -> None:
    """Every bound that serves the objective, or its first so many levels; the cheap ones first.

    A method is ended once its bound has stood still for `wait` seconds; on later ranks, sooner.
    """
    if cutoffs.serves(run):
        attempt(_lp_if_small, run.share(_LP_SHARE))
        attempt(apply_sections, run.share(_SECTIONS_SHARE_IF_SHORT, _SECTIONS_SECONDS_IF_SHORT))
        apply_placement(run)
        return
    for rank in stoppage_ranks(run)[:1]:
        attempt(apply_heaviest, while_rising(run.share(_STOPPAGE_SHARE), rank, wait))
        attempt(apply_sections, while_rising(run.share(_STOPPAGE_SHARE), rank, wait))
    graphs = functools.partial(_graphs, closing=closing)
    attempt(functools.partial(_each_rank, method=graphs, levels=levels, wait=wait), run)
    attempt(_lp_if_small, run.within(wait))


def apply_graphs_alone(run: Run) -> None:
    """The first level's graphs with no floors and no caps, as a certificate can use neither."""
    count = sum(rank.level == 0 for rank in run.scorer.ranks)
    for rank in range(count):
        with contextlib.suppress(OutOfTime):
            goal = Goal.of_rank(run.share(1 / (count - rank)), rank)
            members = tuple(dataclasses.replace(each, floor=0) for each in goal.members if each.row <= 0)
            if goal.in_row(0):
                _graphs(dataclasses.replace(goal, members=members, caps=()), closing=None)


def attempt(method: Callable[[Run], object], run: Run) -> None:
    """Run a method that may well not fit the instance or its share of the time."""
    if not run.clock.expired():
        with contextlib.suppress(OutOfTime, UnsupportedError):
            method(run)


def _each_rank(run: Run, method: Callable[[Goal], None], levels: int | None = 1, wait: float = math.inf) -> None:
    """In order, as a rank's bound gains from tight caps on those before it."""
    if all(isinstance(objective, LineStoppage) for objective in run.problem.objectives):
        raise UnsupportedError("it does not serve line stoppage")
    count = sum(levels is None or rank.level < levels for rank in run.scorer.ranks)
    for rank in range(count):
        with contextlib.suppress(OutOfTime):  # its share is up, or it is proved
            own = while_rising(run if rank == count - 1 else run.share(_RANK_SHARE), rank, wait / (1 + rank) ** 2)
            own.clock.check()
            goal = _alone(Goal.of_rank(own, rank), _ALONE_CELLS)
            if goal.in_row(0):
                method(goal)


def _alone(goal: Goal, cells: int) -> Goal:
    goal = with_floors_alone(goal, cells)
    goal.report(sum(member.floor for member in goal.in_row(0)), "alone")
    return goal


def _graphs(goal: Goal, closing: Callable[[Goal], CloseGap] | None) -> None:
    """`contexts` is mostly the stronger on stations, and `groups` on anything else that is too much for one graph."""
    run, groups = goal.run, Groups(goal)
    diagram, set_apart = _stronger_diagram(goal, closing(goal) if closing else None)
    if run.threads > 1:
        one_thread, other_threads = run.within(threads=1), run.within(threads=run.threads - 1)
        run.in_parallel([lambda: attempt(diagram.improve, one_thread), lambda: attempt(groups.improve, other_threads)])
        return
    if goal.forgetful or diagram.take_everything():
        attempt(diagram.improve, run.share(_CONTEXTS_TRIAL_SHARE if goal.forgetful else _EXACT_GRAPH_SHARE))
        attempt(groups.improve, run.share(_GROUPS_TRIAL_SHARE))
    leads = diagram.bound + set_apart > groups.bound
    for improve in [diagram.improve, groups.improve] if leads else [groups.improve, diagram.improve]:
        attempt(improve, run)


def _stronger_diagram(goal: Goal, close: CloseGap | None) -> tuple[RelaxedDiagram, int]:
    """A skipping worker with too much to do is seldom back at the start, and so remembers more than contexts do.

    It may be better to follow the worst of them exactly, and to take the others at their floors. Returns the diagram
    that starts better, and the floors that it leaves out.
    """
    diagram = RelaxedDiagram(goal, close=close)
    overworked = [each for each in goal.in_row(0) if each.floor and each.may_overtake]
    if not 0 < len(overworked) < len(goal.forgetful):
        return diagram, 0
    worst, *others = sorted(overworked, key=lambda each: -each.floor)
    rival, floors = RelaxedDiagram(goal.without(others).with_exact([worst])), sum(each.floor for each in others)
    diagram.grow(_TRIAL_NODES)
    rival.grow(_TRIAL_NODES)
    return (rival, floors) if rival.bound + floors > diagram.bound else (diagram, 0)


def _lp_if_small(run: Run) -> None:
    if model_size(run.merge().problem) <= _LP_TERMS_A_SECOND * run.clock.remaining():
        apply_lp(run)


BOUNDS: dict[str, Callable[[Run], object]] = {
    "capacity": apply_capacity,
    "lp": apply_lp,
    "alone": apply_alone,
    "groups": apply_groups,
    "contexts": apply_contexts,
    "placement": apply_placement,
    "sections": apply_sections,
    "heaviest": apply_heaviest,
}
