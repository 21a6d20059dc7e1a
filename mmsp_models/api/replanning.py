"""replan(): a new plan that stays near a published one."""

from collections.abc import Callable

from ..core import checks, limits
from ..core.bank import with_length
from ..core.instance import Instance
from ..core.published import entries_of
from ..core.replanned import Replan
from ..core.result import Progress
from ..objectives.base import Objective
from ..objectives.problem import Problem
from ..replanning.units import Day
from ..running.supervisor import supervise
from .published_plan import Published, open_day, published_entries
from .replan_job import Job
from .runs import begin_run

__all__ = ["Published", "published_entries", "replan"]


def replan(
    instance: Instance,
    sequence: Published,
    objective: Objective | str | None = None,
    *,
    freeze: int = 0,
    moves: int | None = None,
    defer: bool = False,
    built: int | None = None,
    time_limit: float | None = 10,
    seed: int = 0,
    threads: int | None = None,
    progress: Callable[[Progress], object] | None = None,
) -> Replan:
    """Bring a published sequence in line with today's orders and rules, by moving as few units as the hard rules need.

    New orders go to their best places, and cancelled ones are dropped. Of the plans with the fewest moves, it takes
    the best. In an order bank, the published orders stay, and free slots go to the most urgent of the others.

    Parameters
    ----------
    instance
        Today's orders and rules.
    sequence
        The published sequence: a result, a file, or a list of order identifiers or model names.
    objective
        A name, text form or object. By default, the natural one for the data.
    freeze
        So many of the published sequence's first open units stay in front, in their order.
    moves
        Instead of the fewest moves, take the best plan with up to so many. If the rules need more, there is none.
    defer
        Where the rules leave no room for all orders, plan the day without the fewest, and of those the least urgent.
        Otherwise they are only named.
    built
        So many of the published sequence's first units are on the line or done, and the plan goes on after them. By
        default, those at its start that today's orders lack.
    time_limit
        Seconds, or None. It ends sooner once the plan is proved, or has not improved for a tenth of the limit.
    seed, threads, progress
        As for solve().

    Returns
    -------
    Replan
        Its status is "optimal" only if both the number of moves and the value are proved, for the units that it has.
    """
    freeze, defer = checks.whole(freeze, "freeze", 0, limits.UNITS), checks.flag(defer, "defer")
    allowance = None if moves is None else checks.whole(moves, "moves", 0, limits.UNITS)
    problem = Problem.of(instance, objective)
    rest = open_day(problem.instance, sequence, built, defer)
    if rest.built:
        problem = Problem.of(rest.instance, problem.objective)
    day = Day.of(problem.instance, entries_of(problem.instance, rest.entries), freeze, rest.built)
    run, limit = begin_run(
        with_length(day.instance, day.instance.n_units), problem.objective, time_limit, seed, threads
    )
    job = Job(day, run, limit, allowance, defer, rest.is_overfull)
    interrupted = supervise(job.work, run, limit, progress and (lambda _: progress(job.progress())))
    return job.result(interrupted, rest.built, rest.notes)
