"""One call of replan(): the units of the day, their sequence, and what can be claimed of both."""

import dataclasses
import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from ..core.arrays import BoolArray
from ..core.bank import is_bank, lengths_of
from ..core.errors import InputError
from ..core.instance import Instance, unchecked_copy
from ..core.published import in_order
from ..core.replanned import Replan
from ..core.result import LevelResult, Progress, Status, with_sequence
from ..core.sequences import names_of
from ..core.ticks import plain_number
from ..objectives.problem import Problem
from ..objectives.scoring import Scorer
from ..replanning.choosing import Choosing
from ..replanning.frozen_faults import broken_by_frozen
from ..replanning.planning import USUAL_SECONDS, attempt, improve_plan, keep_rules
from ..replanning.ranking import Ranking
from ..replanning.search import search
from ..replanning.standing import Standing
from ..replanning.units import Day
from ..running import Clock, Run
from .runs import tabulated

_MOST_NAMED = 20
# Shares of the time left. They affect speed and what gets proved, not validity.
_FIRST_CHOICE_SHARE = 0.3  # in a bank, where another choice of units may be far easier
_CHOOSING_SHARE = 0.6  # if the day is to be planned too
_MENDING_SHARE = 0.3


@dataclasses.dataclass(frozen=True)
class _Planned:
    """A fixed mix, and the best plan of it."""

    day: Day
    standing: Standing
    scorer: Scorer  # of the instance that the result shows; in a bank it also charges for what is left out


class Job:
    """Its state can be read at any moment, as the time may run out at any.

    With `is_overfull`, the bank stands for a fixed mix that has more units than the shifts have positions left.
    """

    def __init__(
        self, day: Day, run: Run, limit: Clock, allowance: int | None, defer: bool, is_overfull: bool = False
    ) -> None:
        self._day, self._run, self._limit, self._allowance, self._defer = day, run, limit, allowance, defer
        self._seconds = limit.remaining() if limit.remaining() < math.inf else USUAL_SECONDS
        self._is_bank, self._is_overfull = is_bank(day.instance), is_overfull
        self._conflict: str | None = None
        self._frozen_fault = ""
        self._choosing: Choosing | None = None
        self._is_deferring = False  # whether the choosing may shorten the day
        if self._is_bank:
            ranking = Ranking(day, takes_new=is_overfull)
            bank = ranking.bank(ranking.is_firm, day.instance.slots)
            self._now = self._planned(ranking, ranking.first(lengths_of(bank)[0]), day.instance)
        else:
            self._now = self._plan_of(day, day.instance)

    def work(self) -> None:
        standing = self._now.standing
        may_grow = self._day.instance.slots == "fewest"  # and so complete a run that the frozen units end with
        if not may_grow and (rules := broken_by_frozen(standing)):
            self._frozen_fault = f"the frozen units already break: {'; '.join(rules[:_MOST_NAMED])}"
            return
        with attempt():
            first_try = standing.run.share(_FIRST_CHOICE_SHARE if self._is_bank else 1)
            self._conflict = keep_rules(first_try, standing, self._seconds)
        if not standing.feasible and not self._choose_anew():
            return
        improve_plan(self._now.standing.run, self._now.standing, self._seconds)

    def _choose_anew(self) -> bool:
        """Returns whether there is a day to plan now."""
        first, instance = self._now, self._day.instance
        ranking = Ranking(self._day, _positions_at_fault(first), takes_new=self._is_overfull)
        if self._is_bank:
            choosing = self._choose(ranking, ranking.bank(ranking.is_firm, instance.slots), instance.n_units)
            if choosing.best:
                return self._adopt(choosing)
            if not choosing.is_hopeless:
                return False
            self._conflict = choosing.lengths.conflict
        if self._conflict is None or _why_not_deferred(first.standing.run.problem):
            return False
        self._is_deferring, self._choosing = True, None
        longest = instance.n_units if self._is_bank else instance.n_units - 1  # the whole of a fixed mix is refuted
        choosing = self._choose(ranking, ranking.bank(ranking.is_fixed, "most"), longest)
        return self._defer and self._adopt(choosing)

    def _choose(self, ranking: Ranking, bank: Instance, longest: int) -> Choosing:
        will_plan = self._defer or not self._is_deferring
        run = dataclasses.replace(self._now.standing.run, clock=self._limit).share(_CHOOSING_SHARE if will_plan else 1)
        self._choosing = choosing = Choosing(run, ranking, bank, longest, self._seconds)
        choosing.settle()
        return choosing

    def _adopt(self, choosing: Choosing) -> bool:
        if choosing.best is None:
            return False
        bank = unchecked_copy(choosing.bank, slots=len(choosing.best.sequence)) if self._is_deferring else None
        planned = self._planned(choosing.ranking, choosing.best.chosen, bank or self._day.instance)
        standing = planned.standing
        if not choosing.best.is_proved:  # its sequence then pays no heed to the published one
            seconds = _MENDING_SHARE * min(self._seconds, self._limit.remaining())
            search(standing.run.within(seconds), standing, seconds, until_feasible=True)
        standing.offer(choosing.best.sequence, "the choice of units")
        self._now = planned
        keep_rules(standing.run, standing, self._seconds)
        return standing.feasible

    def _planned(self, ranking: Ranking, chosen: BoolArray, bank: Instance) -> _Planned:
        day = ranking.day_of(chosen)
        return self._plan_of(day, bank if self._is_bank else day.instance)

    def _plan_of(self, day: Day, shown: Instance) -> _Planned:
        problem, length = self._run.problem, day.instance.n_units
        if self._is_bank:
            problem = dataclasses.replace(problem, instance=unchecked_copy(shown, slots=length))
        if (length, shown.demands) != (self._run.instance.n_units, self._run.instance.demands):
            problem = tabulated(problem.on(problem.instance if self._is_bank else shown), self._limit)
        run = Run.begin(
            dataclasses.replace(problem, instance=day.instance), self._limit, self._run.seed, self._run.threads
        )
        standing = Standing(run, day.baseline, self._allowance or 0)
        return _Planned(day, standing, Scorer(problem) if self._is_bank else run.scorer)

    def progress(self) -> Progress:
        now = self._now
        best = now.standing.best
        value, bound = _figures(now)
        figures = Progress(self._limit.elapsed(), None if best.score.breaches else value, bound)
        return with_sequence(figures, () if best.score.breaches else names_of(now.day.instance, best.sequence))

    def result(self, interrupted: bool, built: int, notes: Sequence[str]) -> Replan:
        now = self._now
        day, standing, scorer = now.day, now.standing, now.scorer
        standing.close()
        best, deferred = standing.best, self._deferred(now)
        status, message = self._verdict(standing, deferred)
        notes = [*self._late_notes(deferred), *notes]
        has_plan = status in ("optimal", "feasible")
        units, changes = day.arranged(best.sequence) if has_plan else ([], [])
        value, bound = _figures(now, has_plan and standing.optimal)
        # Without a plan, a bank's units are not chosen, so no bound on one choice holds.
        is_bounded = has_plan or not self._is_bank
        figures = Progress(self._limit.elapsed(), value if has_plan else None, bound if is_bounded else 0)
        shown = scorer.problem.instance
        if self._is_bank and not (self._is_deferring and has_plan):
            shown = self._day.instance
        orders = [unit.order for unit in units if unit.order]
        has_deferred = has_plan and deferred and not self._is_bank
        return Replan(
            objective=scorer.problem.text,
            method="replan",
            status=status,
            value=figures.value,
            lower_bound=figures.lower_bound,
            sequence=list(names_of(shown, best.sequence)) if has_plan else [],
            seconds=figures.seconds,
            values=scorer.values(best.sequence) if has_plan else {},
            found_by=best.source if has_plan else "",
            bound_by=standing.proved_by or standing.run.best_known.bound_by,
            message=". ".join(filter(None, [message, *notes])),
            interrupted=interrupted,
            levels=_level_results(now, has_plan, is_bounded),
            history=(figures,),
            instance=in_order(shown, orders),
            moved=best.moved if has_plan else None,
            fewest_moves=standing.fewest_moves if is_bounded or standing.feasible else 0,
            value_before=_value_before(self._run.problem, self._day),
            changes=tuple(changes),
            deferred=deferred,
            built=built,
            _bank=in_order(_as_bank(self._day.instance, len(units)), orders) if has_deferred else None,
        )

    def _deferred(self, now: _Planned) -> tuple[str, ...]:
        if now.standing.feasible:
            return now.day.deferred
        if self._choosing and (best := self._choosing.best):
            return self._choosing.ranking.day_of(best.chosen).deferred
        return ()

    def _late_notes(self, deferred: tuple[str, ...]) -> list[str]:
        """A bank's result tells what is late. The day without the deferred units cannot."""
        if self._is_bank or not (deferred and self._choosing and (best := self._choosing.best)):
            return []
        late = self._choosing.ranking.due_by(self._day.instance.n_units) & ~best.chosen
        return (
            [f"Of those, {late.sum():,} {'is' if late.sum() == 1 else 'are'} due within this plan"]
            if late.any()
            else []
        )

    def _verdict(self, standing: Standing, deferred: tuple[str, ...]) -> tuple[Status, str]:
        if self._frozen_fault:
            return "infeasible", f"{self._frozen_fault}. Freeze fewer, or let the rule begin after them"
        is_short = self._conflict is not None and (not self._is_bank or self._is_bank_refuted)
        remarks = [self._conflict or "", self._advice(deferred)] if is_short else []
        if not standing.feasible:
            if is_short:
                return "infeasible", ". ".join(remarks)
            broken = [str(rule) for rule in standing.run.scorer.broken_rules(standing.best.sequence) if rule.hard]
            listed = "; ".join(broken[:_MOST_NAMED])
            return "unknown", f"no plan was found that keeps every rule; still broken: {listed}"
        if self._allowance is not None and standing.best.moved > self._allowance:
            enough = f"{standing.best.moved} would do" + (" for the units that were chosen" if self._is_bank else "")
            if standing.fewest_moves > self._allowance and not self._is_bank:
                return "infeasible", f"the hard rules need more than {self._allowance} moves; {enough}"
            return "unknown", f"no plan was found that keeps the hard rules within {self._allowance} moves; {enough}"
        waiting = self._choosing.lengths.open if self._choosing and not is_short else []
        if self._is_bank and not is_short:
            remarks = self._bank_remarks(deferred, waiting)
        return "optimal" if standing.optimal and not waiting else "feasible", ". ".join(remarks)

    @property
    def _is_bank_refuted(self) -> bool:
        return self._is_deferring or bool(self._choosing and self._choosing.is_hopeless)

    def _bank_remarks(self, deferred: tuple[str, ...], open_lengths: list[int]) -> list[str]:
        choice = self._choosing and self._choosing.best
        is_proved = not choice or choice.is_proved
        remarks = ["The status and the bound are about plans of these very units"]
        if open_lengths:
            remarks.append(
                f"They fill {self._now.day.instance.n_units:,} slots, and {open_lengths[0]:,} is not ruled out"
            )
        if deferred:
            proof = " (the fewest that will do)" if is_proved and not open_lengths else ""
            remarks.append(f"Deferred {len(deferred):,}{proof}: {', '.join(deferred)}")
        return remarks if is_proved else [*remarks, "The time ran out before they were proved the most urgent"]

    def _advice(self, deferred: tuple[str, ...]) -> str:
        if reason := _why_not_deferred(self._now.standing.run.problem):
            return f"Units to defer are not looked for where {reason}"
        if not (self._is_deferring and (choosing := self._choosing)):
            return "The time ran out before units to defer were found"
        if choosing.is_hopeless:
            return "Deferring units does not help"
        choice, longest = choosing.best, choosing.longest
        fewest = self._day.instance.n_units - longest
        if choice is None:
            return f"At least {fewest:,} must be deferred; the time ran out before they were found"
        is_longest = len(choice.sequence) == longest
        proof = "the fewest that will do" if is_longest else f"at least {fewest:,} must go"
        doubt = "" if choice.is_proved else ". The time ran out before they were proved the least urgent"
        listed = f": {', '.join(deferred)}" if deferred else ""
        if self._is_bank:
            proof = "the most that the rules allow" if is_longest else f"{longest:,} is not ruled out"
            filling = f"{'It fills' if self._defer else 'Fill'} {len(choice.sequence):,} slots ({proof})"
            return f"{filling}, with {len(deferred):,} deferred{listed}{doubt}"
        return f"{'Deferred' if self._defer else 'Defer'} {len(deferred):,} ({proof}){listed}{doubt}"


def _positions_at_fault(planned: _Planned) -> set[int | None]:
    """The published positions of the units that stand where a hard rule is broken, if nothing is moved."""
    plan = planned.day.baseline.first_plan()
    units, _ = planned.day.arranged(plan)
    broken = (rule for rule in planned.standing.run.scorer.broken_rules(plan) if rule.hard)
    return {
        unit.position for rule in broken for first, last in rule.positions for unit in units[max(0, first - 1) : last]
    }


def _as_bank(instance: Instance, slots: int) -> Instance:
    """For listing what a shorter plan leaves out."""
    models = tuple(dataclasses.replace(model, optional=model.demand) for model in instance.models)
    return unchecked_copy(instance, models=models, slots=slots)


def _why_not_deferred(problem: Problem) -> str:
    reasons = [f"{rule.objective} may forbid a sequence" for rule in problem.own_rules]
    reasons += [
        f"a rule changes with the mix ({rule.label})" for rule in problem.rules(hard=True) if rule.needs_all_units
    ]
    return reasons[0] if reasons else ""


def _figures(planned: _Planned, is_optimal: bool = False) -> tuple[float, float]:
    """The first level's value and bound. What is left out costs the same in every plan, so the gap stays as it is."""
    standing, best = planned.standing, planned.standing.best
    value = planned.scorer.score(best.sequence).levels[0]
    gap = 0 if is_optimal else best.score.levels[0] - standing.run.best_known.bounds[0]
    return plain_number(value), plain_number(value - gap)


def _level_results(planned: _Planned, has_plan: bool, is_bounded: bool) -> tuple[LevelResult, ...]:
    standing, scorer, best = planned.standing, planned.scorer, planned.standing.best
    own = standing.run.scorer
    known = zip(own.ranks, own.rank_values(best.sequence, best.score), standing.run.best_known.claims)
    gaps = {(rank.level, rank.text): (value - claim.bound, claim.source) for rank, value, claim in known}
    results = []
    for rank, value in zip(scorer.ranks, scorer.rank_values(best.sequence, scorer.score(best.sequence))):
        gap, source = gaps.get((rank.level, rank.text), (value, "")) if is_bounded else (value, "")
        if has_plan and standing.optimal:
            gap, source = Fraction(), standing.proved_by or source
        shown = plain_number(value / rank.unit) if has_plan else None
        results.append(LevelResult(rank.text, shown, plain_number((value - gap) / rank.unit), source, ()))
    return tuple(results)


def _value_before(problem: Problem, day: Day) -> float | None:
    """The published units that today's data still describes, in their order. A bank leaves the others out."""
    old, instance = day.baseline.old, day.instance
    if not len(old):
        return None
    counts = np.bincount(old, minlength=len(instance.models))
    demands = np.maximum(counts, instance.demands) if is_bank(instance) else counts
    models = tuple(
        dataclasses.replace(model, demand=demand, optional=demand - count)
        for model, demand, count in zip(instance.models, demands.tolist(), counts.tolist())
    )
    before = unchecked_copy(instance, models=models, orders=(), frozen=(), slots=len(old))
    try:
        return plain_number(Scorer(problem.on(before)).score(old).levels[0])
    except InputError:  # it is longer than today's sequence, and too long to be added up
        return None
