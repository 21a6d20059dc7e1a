"""solve() where `slots` is "most" or "fewest": first the length, and then the objective at that length."""

import dataclasses
import math
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Protocol

from ..bounds.counting import floor
from ..core.bank import with_length
from ..core.instance import Instance, unchecked_copy
from ..core.result import Progress, Result, with_sequence
from ..core.sequences import encode, names_of
from ..core.ticks import plain_number
from ..objectives.problem import Problem
from ..objectives.scoring import Scorer, simulator_for
from ..objectives.urgency import LeftOut
from ..running import Clock, Run
from ..running.supervisor import supervise
from ..solvers.conflicts import conflict_message
from ..solvers.lengths.standing import Lengths

_LENGTH_SHARE = 0.6  # of the time, if the objective needs some too

Callback = Callable[[Progress], object]


class SolveAtLength(Protocol):
    def __call__(
        self, instance: Instance, *, time_limit: float, start: Iterable[str | int] | None, progress: Callback | None
    ) -> Result: ...


class AnyLength:
    def __init__(
        self, lengths: Lengths, limit: Clock, method: str, solve: SolveAtLength, progress: Callback | None
    ) -> None:
        self._lengths, self._limit, self._method, self._solve, self._progress = lengths, limit, method, solve, progress
        self._instance = lengths.problem.instance
        self._shown: Progress | None = None
        self._interrupted = False

    def start_from(self, start: Iterable[str | int] | None) -> None:
        if start is not None:
            self._lengths.offer(encode(self._instance, start), "the start sequence")

    def by_each_length(self) -> Result:
        """An exact method, from the most wanted length on. Nothing else helps it, so it stays a check on the rest."""
        for length in self._lengths.open:
            result = self._at(length, start=None)
            if result.sequence:
                self._lengths.offer(encode(self._instance, result.sequence), result.found_by)
                return self._for_all_lengths(result)
            if result.status != "infeasible":
                self._interrupted = result.interrupted
                break
            self._lengths.refute(length, result.bound_by, result.message)
        return self._at_best_length()

    def after(self, settle: Callable[[Run], object], *, is_whole_answer: bool = False) -> Result:
        """`settle` looks for the length."""
        needs_time = self._lengths.problem.objectives != [LeftOut()] and not is_whole_answer
        run = self._lengths.run.share(_LENGTH_SHARE if needs_time else 1)
        report = self._progress and (lambda _: self._report(self._now()))
        self._interrupted = supervise(lambda: settle(run), run, run.clock, report)
        return self._at_best_length()

    def _at_best_length(self) -> Result:
        if (best := self._lengths.best) is None:
            return self._without_sequence()
        result = self._at(len(best), names_of(self._instance, best))
        if result.found_by == "the start sequence":
            result = dataclasses.replace(result, found_by=self._lengths.found_by)
        return self._for_all_lengths(result)

    def _at(self, length: int, start: Iterable[str] | None) -> Result:
        began = self._limit.elapsed()

        def report(now: Progress) -> None:
            others = [each for each in self._lengths.open if each != length or now.value is None]
            figures = Progress(began + now.seconds, now.value, min(now.lower_bound, self._bound_at(others)))
            self._report(with_sequence(figures, now.sequence))

        seconds = 0 if self._interrupted else max(0, self._limit.remaining())
        progress = report if self._progress and not self._interrupted else None
        result = self._solve(with_length(self._instance, length), time_limit=seconds, start=start, progress=progress)
        history = tuple(each._replace(seconds=began + each.seconds) for each in result.history)
        return dataclasses.replace(result, history=history)

    def _for_all_lengths(self, result: Result) -> Result:
        """A better length may have a lower value, so its bound counts too, until it is refuted."""
        result = dataclasses.replace(
            result,
            seconds=self._limit.elapsed(),
            interrupted=result.interrupted or self._interrupted,
            instance=unchecked_copy(result.instance, slots=self._instance.slots),
        )
        if not (waiting := self._lengths.open):
            is_by_length = self._lengths.problem.objectives == [LeftOut()] and self._lengths.refuted_by
            return dataclasses.replace(result, bound_by=self._lengths.refuted_by) if is_by_length else result
        bound = min(result.lower_bound, self._bound_at(waiting))
        is_one_rank = len(result.levels) == len(self._lengths.problem.levels)
        levels = [
            level._replace(lower_bound=bound if is_one_rank and not number else 0)
            for number, level in enumerate(result.levels)
        ]
        return dataclasses.replace(
            result,
            status="feasible",
            lower_bound=bound,
            levels=tuple(levels),
            history=tuple(each._replace(lower_bound=min(each.lower_bound, bound)) for each in result.history),
            message=f"it fills {len(result.sequence):,} slots, and {waiting[0]:,} is not ruled out",
        )

    def _without_sequence(self) -> Result:
        lengths, now = self._lengths, self._now()
        conflict = lengths.conflict or conflict_message(lengths.problem.hard_rule_names)
        return Result(
            objective=lengths.problem.text,
            method=self._method,
            status="unknown" if lengths.open else "infeasible",
            value=None,
            lower_bound=now.lower_bound,
            sequence=[],
            seconds=now.seconds,
            bound_by=lengths.refuted_by,
            message="no sequence was found that keeps every rule"
            if lengths.open
            else f"no number of slots will do. For the last that was tried: {conflict}",
            interrupted=self._interrupted,
            history=(now,),
            instance=self._instance,
        )

    def _report(self, now: Progress) -> None:
        if self._progress:
            self._progress(now)

    def _now(self) -> Progress:
        best, waiting = self._lengths.best, self._lengths.open
        if best is None:
            return Progress(self._limit.elapsed(), None, self._bound_at(waiting) if waiting else 0)
        if self._shown is None or len(self._shown.sequence) != len(best):
            value = plain_number(Scorer(self._lengths.problem.of_length(len(best))).score(best).levels[0])
            self._shown = with_sequence(Progress(0, value, 0), names_of(self._instance, best))
        figures = Progress(self._limit.elapsed(), self._shown.value, self._bound_at([*waiting, len(best)]))
        return with_sequence(figures, self._shown.sequence)

    def _bound_at(self, lengths: list[int]) -> float:
        """On the first level, for all these lengths. No shorter sequence leaves less out; other terms count as 0."""
        return _left_out_floor(self._lengths.problem, max(lengths)) if lengths else math.inf


def _left_out_floor(problem: Problem, length: int) -> float:
    instance = with_length(problem.instance, length)
    terms = [term for term in problem.levels[0] if isinstance(term.objective, LeftOut)]
    return plain_number(sum((weight * floor(simulator_for(each, instance)) for each, weight in terms), Fraction()))
