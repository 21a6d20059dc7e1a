"""`auto`: search first, then the provers that suit the problem, side by side.

A *track* is a list of steps that one share of the threads takes in turn. Nothing here bears on validity: each step
proves its own bounds, and the best is kept.
"""

import functools
import math
from collections.abc import Callable

from ..bounds.best import apply_all, attempt
from ..bounds.stalling import while_rising
from ..bounds.stoppage import cutoffs
from ..bounds.stoppage.sections import apply_sections, stoppage_ranks
from ..core.errors import UnsupportedError
from ..formulations.settings import model_size
from ..heuristics.construct.starts import offer_starts
from ..heuristics.improve.search import improve, improve_briefly, mend
from ..heuristics.improve.teams import can_share
from ..objectives.own import OwnObjective
from ..objectives.workers import WorkerPolicy
from ..running import Run
from ..running.registry import METHODS, method
from .assignment import assignment, may_be_slow
from .conflicts import settle_rules
from .cp_sat import solve_with_cp_sat
from .dp.method import only_levels, prove_by_dp
from .enumeration import enumeration, log_work
from .lagrangian_flow.gap_closing import GapClosing
from .warm_start import prepare

Step = Callable[[Run], object]
Track = list[Step]

_ENUMERATED_CELLS, _CELLS_A_SECOND_IN_PYTHON = 3e6, 5e6
_HOPEFUL_MIXES, _DP_MIXES = 1e10, 1e13
_CP_TERMS_A_SECOND, _CP_LEAST_SECONDS = 10_000, 3
_SMALL_UNITS = 60
_MOST_UNITS_FOR_SOLVERS = 200  # beyond it, they have not been seen to raise a bound
_SETTLING_PATIENCE = 60
_SECONDS_BEFORE_TREE = 1
_QUICK_BOUNDS_SECONDS = 600
# Shares of the time left.
_FIRST_SEARCH_SHARE = 0.05
_FIRST_MENDING_SHARE, _FIRST_MENDING_SECONDS = 0.15, 2
_SECOND_TRACK_SHARE = 0.5  # on one thread
_FEASIBILITY_SHARES = 0.05, 0.5, 0.7, 1  # on one thread
_PLACEMENT_SHARE = 0.75
_STALL_SHARE, _STALL_SHARE_IF_CLOSING = 0.1, 0.25
_TREE_SHARE = 0.9
_SETTLING_SHARE, _SETTLING_SHARE_FOR_PLACEMENT = 0.3, 0.9
_BOUNDS_SHARE_IF_SMALL, _BOUNDS_SHARE_IF_LARGE = 0.1, 0.6


@method("auto", exact=True, general=True)
def auto(run: Run) -> None:
    """Search, exact methods and bounds together, until the value meets the bound."""
    if log_work(run.instance) <= math.log(_ENUMERATED_CELLS):
        enumeration(run)
        return
    offer_starts(run)
    if _suits("assignment", run):
        _assign(run)
    if run.problem.obstacle and _can_enumerate(run):  # nothing else can prove it
        improve_briefly(run, _FIRST_SEARCH_SHARE)
        attempt(enumeration, run.share(_TREE_SHARE))
    if not run.best_known.feasible:
        _find_feasible(run)
    if not run.best_known.feasible or run.clock.expired():
        return
    improve_briefly(run, _FIRST_SEARCH_SHARE)
    if run.clock.expired():
        return

    dedicated = _dedicated(run)
    if _is_beyond_proof(run) and run.clock.remaining() < math.inf:
        _bound_while_it_pays(run, dedicated)
        return
    if dedicated and cutoffs.goes_by_prefixes(run):
        _exhaust_stoppage(run)
    proving, searching = _tracks(run, dedicated)
    if run.threads > 1:  # a track that runs out of steps goes back to searching
        proving.append(improve)
        searching.append(improve)
    _side_by_side(run, proving, searching)
    # Time that the shares left over is used too. Without a limit, only a proof is still of use.
    last_resorts = [*dedicated, _cp_sat, improve] if run.clock.remaining() < math.inf else [_cp_sat]
    for step in last_resorts:
        attempt(step, run)


def bound_automatically(run: Run) -> None:
    """A small problem is best bounded by solving it; on a large one all the time goes to the bounds."""
    if _is_small(run) or _suits("assignment", run) or _suits("flow", run):
        auto(run)
    else:
        improve_briefly(run, _FIRST_SEARCH_SHARE)
        attempt(functools.partial(_all_bounds, levels=1), run)


def _can_enumerate(run: Run) -> bool:
    return log_work(run.instance) <= math.log(1 + _CELLS_A_SECOND_IN_PYTHON * run.clock.remaining())


def _assign(run: Run) -> None:
    """It gives nothing until it ends, so where that may take long, the search gets half of the threads or the time."""
    if not may_be_slow(run):
        attempt(assignment, run)
    elif run.threads > 1:
        _side_by_side(run, [assignment], [improve])
    else:
        attempt(assignment, run.share(_SECOND_TRACK_SHARE))


def _find_feasible(run: Run) -> None:
    """Search is the quicker to keep the rules, and only the other can show that they conflict."""
    if not _is_small(run):  # the solver takes a while to load, and to stop
        attempt(mend, run.share(_FIRST_MENDING_SHARE, _FIRST_MENDING_SECONDS))
    if run.threads > 1 and not run.best_known.feasible:
        _side_by_side(run, [mend], [settle_rules], until_feasible=True)
        return
    for step, share in zip([settle_rules, mend, settle_rules, mend], _FEASIBILITY_SHARES):
        if not run.best_known.feasible:
            attempt(step, run.share(share))


def _tracks(run: Run, dedicated: Track) -> tuple[Track, Track]:
    """The track that proves, and the one that begins by searching."""
    general: Track = [_cp_sat] if _worth_cp_sat(run) else []
    if not _is_small(run):
        first, later = ([], [*dedicated, *general]) if _is_beyond_proof(run) else (dedicated, general)
        return [*first, _quick_bounds, *later, _all_bounds] if later else [*first, _all_bounds], [improve]
    if not dedicated:
        return [_quick_bounds, *general, _all_bounds], [_settle_value]
    if cutoffs.serves(run):
        return [*dedicated, _all_bounds], [_settle_value]
    return [*dedicated, _all_bounds], [_settle_value, *general]


def _is_beyond_proof(run: Run) -> bool:
    """Among very many mixes an exhaustive search is unlikely to end, and the bounds give more for the time."""
    has_own_method = _suits("flow", run) or only_levels(run) or cutoffs.serves(run)
    is_few = _log_mixes(run) <= math.log(_HOPEFUL_MIXES) and not stoppage_ranks(run)
    return not (_is_small(run) or has_own_method or is_few)


def _bound_while_it_pays(run: Run, dedicated: Track) -> None:
    """Each prover goes on only while its bound rises. Its threads then join the search that is under way."""
    # Where one graph may hold all of the first rank, a proof can still come while the bound stands still.
    may_be_closed = run.scorer.hard is None or len(run.scorer.ranks) > 1
    wait = (_STALL_SHARE_IF_CLOSING if may_be_closed else _STALL_SHARE) * run.clock.remaining()
    spare: list[int] = []

    def prove(own: Run) -> None:
        attempt(functools.partial(_all_bounds, wait=wait), own)
        if not _only_stations(run):  # there, these add nothing
            for step in [*dedicated, _cp_sat] if run.instance.n_units <= _MOST_UNITS_FOR_SOLVERS else []:
                attempt(step, while_rising(own, 0, wait))

    def join_search(own: Run) -> None:
        if can_share(run):
            spare.append(own.threads)
        else:
            improve(own)

    if run.threads == 1:
        prove(run.share(_SECOND_TRACK_SHARE))
    else:
        _side_by_side(run, [prove, join_search], [functools.partial(improve, spare_threads=lambda: sum(spare))])
    afterwards: Track = [improve, _all_bounds, *dedicated, _cp_sat]
    for step in afterwards:  # if the search has ended by itself, or has not begun
        attempt(step, run)


def _exhaust_stoppage(run: Run) -> None:
    """All threads share one tree, which a good value makes smaller. A bound comes first, in case time runs out."""
    attempt(apply_sections, run.share(_FIRST_SEARCH_SHARE, _SECONDS_BEFORE_TREE))
    attempt(_settle_value, run.share(_SETTLING_SHARE, _SECONDS_BEFORE_TREE))
    attempt(_placement, run.share(_TREE_SHARE))


def _side_by_side(run: Run, first: Track, second: Track, until_feasible: bool = False) -> None:
    """Each track gets half the threads, and the first any odd one. With one thread, the second track goes first."""
    shared = run.within()

    def follow(track: Track, own: Run) -> None:
        for step in track:
            attempt(step, own)
            if until_feasible and run.best_known.feasible:
                shared.clock.cancel()

    if run.threads == 1:
        follow(second, shared.share(_SECOND_TRACK_SHARE))
        follow(first, shared)
        return
    half = run.threads // 2
    follow_first = functools.partial(follow, first, shared.within(threads=run.threads - half))
    follow_second = functools.partial(follow, second, shared.within(threads=half))
    shared.in_parallel([follow_first, follow_second])


def _suits(name: str, run: Run) -> bool:
    try:
        METHODS[name].check(run.problem)
    except UnsupportedError:
        return False
    return True


def _is_small(run: Run) -> bool:
    return run.instance.n_units <= _SMALL_UNITS


def _dedicated(run: Run) -> Track:
    """The exact method made for this objective, if there is one."""
    if _suits("flow", run):
        return [METHODS["flow"].function]
    if _suits("branch-and-bound", run) and cutoffs.serves(run):
        return [_placement]
    if _suits("dp", run) and _log_mixes(run) <= math.log(_DP_MIXES):
        return [prove_by_dp]
    return []


def _log_mixes(run: Run) -> float:
    return sum(math.log(demand + 1) for demand in run.merge().problem.instance.demands)


def _placement(run: Run) -> None:
    attempt(functools.partial(cutoffs.search_in_strides, share=1), run.share(_PLACEMENT_SHARE))


def _worth_cp_sat(run: Run) -> bool:
    seconds = max(_CP_LEAST_SECONDS, run.clock.remaining())
    return model_size(run.merge().problem) <= _CP_TERMS_A_SECOND * seconds


def _cp_sat(run: Run) -> None:
    if _worth_cp_sat(run):
        solve_with_cp_sat(run, prepare(run, "strengthened", search_first=False))


def _settle_value(run: Run) -> None:
    share = _SETTLING_SHARE_FOR_PLACEMENT if cutoffs.serves(run) else _SETTLING_SHARE
    improve(run.share(share), patience=_SETTLING_PATIENCE)


def _all_bounds(run: Run, levels: int | None = None, wait: float = math.inf) -> None:
    apply_all(run, levels, lambda goal: GapClosing(goal).close, wait)


def _only_stations(run: Run) -> bool:
    term = run.problem.single
    return term is not None and isinstance(term.objective, WorkerPolicy | OwnObjective) and run.scorer.hard is None


def _quick_bounds(run: Run) -> None:
    share = _BOUNDS_SHARE_IF_SMALL if _is_small(run) else _BOUNDS_SHARE_IF_LARGE
    attempt(_all_bounds, run.share(share, at_most=_QUICK_BOUNDS_SECONDS))
