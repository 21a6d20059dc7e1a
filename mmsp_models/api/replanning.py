"""replan(): a new plan that stays near a published one."""

import dataclasses
import math
import os
from collections.abc import Callable, Iterable

import numpy as np

from ..core import checks, limits
from ..core.entities import Order
from ..core.errors import InputError, located
from ..core.instance import Instance, unchecked_copy
from ..core.published import Entry, entries_of, in_order, require_overlap
from ..core.replanned import Replan
from ..core.result import LevelResult, Progress, Result, Status, with_sequence
from ..core.sequences import names_of
from ..core.ticks import plain_number
from ..io.files import PathLike
from ..io.sequence_reading import read_entries
from ..objectives.base import Objective
from ..objectives.problem import Problem
from ..objectives.scoring import Scorer
from ..replanning.deferring import Deferring
from ..replanning.frozen_faults import broken_by_frozen
from ..replanning.planning import USUAL_SECONDS, attempt, improve_plan, keep_rules
from ..replanning.standing import Standing
from ..replanning.units import Day
from ..running import Clock, Run
from ..running.supervisor import supervise
from .runs import begin_run, tabulated

Published = Result | PathLike | Iterable[str | int | Order]
_MOST_NAMED = 20
_DEFERRING_SHARE = 0.6  # of the time left, if the rest of the day is to be planned too


def replan(
    instance: Instance,
    sequence: Published,
    objective: Objective | str | None = None,
    *,
    freeze: int = 0,
    moves: int | None = None,
    defer: bool = False,
    time_limit: float | None = 10,
    seed: int = 0,
    threads: int | None = None,
    progress: Callable[[Progress], object] | None = None,
) -> Replan:
    """Bring a published sequence in line with today's orders and rules, by moving as few units as the hard rules need.

    New orders go to their best places, and cancelled ones are dropped. Of the plans with the fewest moves, it takes
    the best.

    Parameters
    ----------
    instance
        Today's orders and rules.
    sequence
        The published sequence: a result, a file, or a list of order identifiers or model names.
    objective
        A name, text form or object. By default, the natural one for the data.
    freeze
        So many of the published sequence's first units stay in front, in their order.
    moves
        Instead of the fewest moves, take the best plan with up to so many. If the rules need more, there is none.
    defer
        Where the rules leave no room for all orders, plan the day without the fewest. Otherwise they are only named.
    time_limit
        Seconds, or None. It ends sooner once the plan is proved, or has not improved for a tenth of the limit.
    seed, threads, progress
        As for solve().

    Returns
    -------
    Replan
        Its status is "optimal" only if both the number of moves and the value are proved.
    """
    run, limit = begin_run(instance, objective, time_limit, seed=seed, threads=threads)
    entries = published_entries(run.instance, sequence)
    day = Day.of(run.instance, entries, checks.whole(freeze, "freeze", 0, limits.UNITS))
    allowance = None if moves is None else checks.whole(moves, "moves", 0, limits.UNITS)
    job = _Job(day, run, limit, allowance, checks.flag(defer, "defer"))
    interrupted = supervise(job.work, run, limit, progress and (lambda _: progress(job.progress())))
    return job.result(_value_before(run.problem, day), interrupted)


def published_entries(instance: Instance, sequence: Published) -> list[Entry]:
    if isinstance(sequence, str | os.PathLike):
        return read_entries(sequence, instance)
    if isinstance(sequence, Result):
        by_order = instance.orders and sequence.orders
        entries = entries_of(instance, sequence.orders if by_order else sequence.sequence, sequence.sequence)
    else:
        entries = entries_of(instance, sequence)
    with located("the published sequence"):
        require_overlap(instance, entries)
    return entries


class _Job:
    """One call's state. It can be read at any moment, as the time may run out at any."""

    def __init__(self, day: Day, run: Run, limit: Clock, allowance: int | None, defer: bool) -> None:
        self._run, self._limit, self._allowance, self._defer = run, limit, allowance, defer
        self._seconds = limit.remaining() if limit.remaining() < math.inf else USUAL_SECONDS
        self._now = day, self._standing_of(day)
        self._conflict: str | None = None
        self._frozen_fault = ""
        self._deferring: Deferring | None = None
        self._whole_day = day

    def work(self) -> None:
        day, standing = self._now
        if rules := broken_by_frozen(standing):
            self._frozen_fault = f"the frozen units already break: {'; '.join(rules[:_MOST_NAMED])}"
            return
        self._conflict = keep_rules(standing.run, standing, self._seconds)
        if self._conflict is not None:
            if _why_not_deferred(standing.run.problem):
                return
            run = standing.run.share(_DEFERRING_SHARE if self._defer else 1)
            self._deferring = deferring = Deferring(run, standing.baseline, self._seconds)
            with attempt():
                deferring.settle()
            if not (self._defer and deferring.best):
                return
            day = day.without(deferring.best.counts)
            standing = self._standing_of(day)
            standing.offer(deferring.best.sequence, "cp-sat")
            self._now = day, standing
            keep_rules(standing.run, standing, self._seconds)
        improve_plan(standing.run, standing, self._seconds)

    def progress(self) -> Progress:
        standing = self._now[1]
        best = standing.best
        value = None if best.score.breaches else plain_number(best.score.levels[0])
        figures = Progress(self._limit.elapsed(), value, plain_number(standing.run.best_known.bounds[0]))
        return with_sequence(figures, () if best.score.breaches else names_of(standing.run.instance, best.sequence))

    def result(self, value_before: float | None, interrupted: bool) -> Replan:
        day, standing = self._now
        standing.close()
        run, best = standing.run, standing.best
        deferred = self._deferred()
        status, message = self._verdict(standing, deferred)
        has_plan = status in ("optimal", "feasible")
        units, changes = day.arranged(best.sequence) if has_plan else ([], [])
        levels = _level_results(standing, has_plan, status == "optimal")
        value = plain_number(best.score.levels[0]) if has_plan else None
        bound = plain_number(best.score.levels[0] if status == "optimal" else run.best_known.bounds[0])
        now = Progress(self._limit.elapsed(), value, bound)
        return Replan(
            objective=run.problem.text,
            method="replan",
            status=status,
            value=value,
            lower_bound=bound,
            sequence=list(names_of(run.instance, best.sequence)) if has_plan else [],
            seconds=now.seconds,
            values=run.scorer.values(best.sequence) if has_plan else {},
            found_by=best.source if has_plan else "",
            bound_by=standing.proved_by or run.best_known.bound_by,
            message=message,
            interrupted=interrupted,
            levels=levels,
            history=(now,),
            instance=in_order(run.instance, [unit.order for unit in units if unit.order]),
            moved=best.moved if has_plan else None,
            fewest_moves=standing.fewest_moves,
            value_before=value_before,
            changes=tuple(changes),
            deferred=deferred,
        )

    def _standing_of(self, day: Day) -> Standing:
        problem = self._run.problem
        if day.instance.demands != problem.instance.demands or day.instance.model_names != problem.instance.model_names:
            problem = tabulated(problem.on(day.instance), self._limit)
        problem = dataclasses.replace(problem, instance=day.instance)
        run = Run.begin(problem, self._limit, self._run.seed, self._run.threads)
        return Standing(run, day.baseline, self._allowance or 0)

    def _deferred(self) -> tuple[str, ...]:
        if not (self._deferring and (best := self._deferring.best)):
            return ()
        return self._whole_day.without(best.counts).deferred

    def _verdict(self, standing: Standing, deferred: tuple[str, ...]) -> tuple[Status, str]:
        if self._frozen_fault:
            return "infeasible", f"{self._frozen_fault}. Freeze fewer, or let the rule begin after them"
        shortage = "" if self._conflict is None else f"{self._conflict}. {self._advice(deferred)}"
        if not standing.feasible:
            if shortage:
                return "infeasible", shortage
            broken = [str(rule) for rule in standing.run.scorer.broken_rules(standing.best.sequence) if rule.hard]
            return (
                "unknown",
                f"no plan was found that keeps every rule; still broken: {'; '.join(broken[:_MOST_NAMED])}",
            )
        if self._allowance is None or standing.best.moved <= self._allowance:
            return "optimal" if standing.optimal else "feasible", shortage
        enough = f"{standing.best.moved} would do"
        if standing.fewest_moves > self._allowance:
            return "infeasible", f"the hard rules need more than {self._allowance} moves; {enough}"
        return "unknown", f"no plan was found that keeps the hard rules within {self._allowance} moves; {enough}"

    def _advice(self, deferred: tuple[str, ...]) -> str:
        if reason := _why_not_deferred(self._now[1].run.problem):
            return f"Units to defer are not looked for where {reason}"
        if self._deferring is None:
            return "The time ran out before units to defer were found"
        fewest = self._deferring.fewest
        if self._deferring.is_hopeless:
            return "Deferring units does not help"
        if not deferred:
            return f"At least {fewest:,} must be deferred; the time ran out before they were found"
        proof = "the fewest that will do" if fewest == len(deferred) else f"at least {fewest:,} must go"
        verb = "Deferred" if self._defer else "Defer"
        return f"{verb} {len(deferred):,} ({proof}): {', '.join(deferred)}"


def _why_not_deferred(problem: Problem) -> str:
    reasons = [f"{rule.objective} may forbid a sequence" for rule in problem.own_rules]
    reasons += [
        f"a rule changes with the mix ({rule.label})" for rule in problem.rules(hard=True) if rule.needs_all_units
    ]
    return reasons[0] if reasons else ""


def _level_results(standing: Standing, has_plan: bool, is_optimal: bool) -> tuple[LevelResult, ...]:
    scorer, best = standing.run.scorer, standing.best
    results = []
    for rank, value, claim in zip(
        scorer.ranks, scorer.rank_values(best.sequence, best.score), standing.run.best_known.claims
    ):
        bound, source = (value, standing.proved_by or claim.source) if is_optimal else (claim.bound, claim.source)
        shown = plain_number(value / rank.unit) if has_plan else None
        results.append(LevelResult(rank.text, shown, plain_number(bound / rank.unit), source, ()))
    return tuple(results)


def _value_before(problem: Problem, day: Day) -> float | None:
    """The published units that today's data still describes, in their order."""
    old = day.baseline.old
    counts = np.bincount(old, minlength=len(day.instance.models)).tolist()
    models = tuple(dataclasses.replace(model, demand=count) for model, count in zip(day.instance.models, counts))
    before = unchecked_copy(day.instance, models=models, orders=(), frozen=())
    try:
        return plain_number(Scorer(problem.on(before)).score(old).levels[0])
    except InputError:  # it is longer than today's sequence, and too long to be added up
        return None
