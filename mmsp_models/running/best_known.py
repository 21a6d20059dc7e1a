"""The incumbent and the best bounds of a run, shared by its threads. Nothing is taken unchecked."""

import math
import threading
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ..core.arrays import SequenceArray
from ..core.errors import SolverError
from ..core.result import LevelResult, Progress, with_sequence
from ..core.sequences import meets_demand, names_of
from ..core.ticks import plain_number
from ..objectives.scoring import Score, Scorer
from .clock import Clock
from .turns import own_seat


class Claim(NamedTuple):
    bound: Fraction
    source: str = ""
    rules: tuple[str, ...] = ()  # those, hard or of earlier ranks, that the bound takes into account


class BestKnown:
    """`bounds[i]` holds for level i, and `claims[j]` for rank j, in the best sequence and in every better one."""

    def __init__(self, scorer: Scorer, clock: Clock) -> None:
        self.scorer, self._clock = scorer, clock
        self.best: tuple[Score, SequenceArray] | None = None
        self.bounds = [Fraction()] * len(scorer.levels)
        self.claims = [Claim(Fraction())] * len(scorer.ranks)
        self._level_sources = [""] * len(scorer.levels)
        self._rank_values: list[Fraction] = []
        self.found_by = self.bound_by = self.message = ""
        self.infeasible = self.best_is_unfitted = False
        self.history: list[Progress] = []
        self._news: list[tuple[Progress, SequenceArray]] | None = None  # kept only while someone asks for them
        self._lock = threading.RLock()
        self._frozen = False

    @property
    def feasible(self) -> bool:
        return self.best is not None and self.best[0].breaches == 0

    def value(self, level: int = 0) -> Fraction | None:
        return self.best[0].levels[level] if self.best and self.feasible else None

    def rank_value(self, rank: int) -> Fraction | None:
        with self._lock:
            return self._rank_values[rank] if self.feasible else None

    def is_settled(self, rank: int) -> bool:
        return self.rank_value(rank) == self.claims[rank].bound

    def caps(self, rank: int) -> dict[int, Fraction]:
        """For ranks before this one, the most that they can cost in the best sequence or in any better one."""
        with self._lock:
            caps, open_level = {}, self.open_level()
            for earlier in range(rank):
                level = self.scorer.ranks[earlier].level
                # A better sequence may be worse on a level if it gains on one before, so those must be proved.
                if (value := self.value(level)) is not None and (open_level is None or level <= open_level):
                    others = [other for other in self._ranks_in(level) if other != earlier]
                    caps[earlier] = value - sum(self.claims[other].bound for other in others)
            return caps

    def open_level(self) -> int | None:
        """The first level that is not yet proved."""
        return next((level for level, bound in enumerate(self.bounds) if self.value(level) != bound), None)

    def offer(self, sequence: SequenceArray, source: str, unfitted: bool = False) -> Score:
        """Simulate a sequence, and keep it if it is the best so far. An `unfitted` one paid no heed to the problem."""
        sequence = np.array(sequence, dtype=np.int32)
        if not meets_demand(self.scorer.problem.instance, sequence):
            raise SolverError(f"{source} returned a sequence that misses the demand")
        score = self.scorer.score(sequence)
        if self.best is None or score < self.best[0]:
            self.scorer.confirm(sequence)
        with self._lock:
            if not self._frozen and (self.best is None or score < self.best[0]):
                self._credit_sequence(score)
                self.best, self.found_by, self.best_is_unfitted = (score, sequence), source, unfitted
                self._rank_values = self.scorer.rank_values(sequence, score)
                if self._news is not None and self.feasible:
                    self._news.append((self.progress(), sequence))
                self._review()
        return score

    def raise_bound(self, bound: Fraction, source: str, level: int = 0, rules: tuple[str, ...] = ()) -> None:
        """Every value is a whole multiple of the level's step, so a bound may be rounded up to one."""
        if seat := own_seat():
            seat.account.note_bound(("level", level), bound, self.bounds[level], self.value(level))
        self._raise_bound(bound, source, level, rules)

    def _raise_bound(self, bound: Fraction, source: str, level: int, rules: tuple[str, ...]) -> None:
        step = self.scorer.steps[level]
        bound = math.ceil(bound / step) * step
        with self._lock:
            if not self._frozen and bound > self.bounds[level]:
                self._credit("bound", "up", level, bound - self.bounds[level])
                self.bounds[level] = bound
                if level == 0:
                    self.bound_by = source
                self._level_sources[level] = source
                if len(ranks := self._ranks_in(level)) == 1:
                    self.claims[ranks[0]] = Claim(bound, source, rules)
                self._review()

    def claim_rank(self, rank: int, claim: Claim) -> Fraction:
        """Returns the rank's best bound. Those of a level's ranks add up to one on the level."""
        level, step = self.scorer.ranks[rank].level, self.scorer.ranks[rank].step
        claim = claim._replace(bound=math.ceil(claim.bound / step) * step)
        with self._lock:
            if seat := own_seat():
                seat.account.note_bound(("rank", rank), claim.bound, self.claims[rank].bound, self.rank_value(rank))
            if not self._frozen and claim.bound > self.claims[rank].bound:
                self.claims[rank] = claim
                total = sum((self.claims[each].bound for each in self._ranks_in(level)), Fraction())
                self._raise_bound(total, claim.source, level, claim.rules)
            return self.claims[rank].bound

    def prove_best(self, score: Score, source: str) -> None:
        """Record that no sequence has a better score."""
        if score.breaches:
            self.prove_infeasible(source)
        else:
            for level, value in enumerate(score.levels):
                self.raise_bound(value, source, level)

    def prove_infeasible(self, source: str, message: str = "") -> None:
        with self._lock:
            if not self._frozen:
                self.infeasible, self.bound_by, self.message = True, source, message or self.message
                self._review()

    def seconds(self) -> float:
        return self._clock.elapsed()

    def progress(self) -> Progress:
        value = self.value()
        shown = None if value is None else plain_number(value)
        return Progress(self.seconds(), shown, plain_number(self.bounds[0]))

    def news(self) -> list[Progress]:
        """Each new best sequence since the last call; or, if there is none, the present state."""
        with self._lock:
            news, self._news = self._news, []
            present = self.progress(), self.best[1] if self.best and self.feasible else np.zeros(0, np.int32)
        instance = self.scorer.problem.instance
        return [with_sequence(figures, names_of(instance, sequence)) for figures, sequence in news or [present]]

    def level_results(self) -> tuple[LevelResult, ...]:
        results = []
        for number, (rank, claim) in enumerate(zip(self.scorer.ranks, self.claims)):
            value = self.rank_value(number)
            if value is not None and value > claim.bound and self.open_level() is None:  # no sequence is better
                claim = Claim(value, self._level_sources[rank.level])
            shown = None if value is None else plain_number(value / rank.unit)
            results.append(LevelResult(rank.text, shown, plain_number(claim.bound / rank.unit), *claim[1:]))
        return tuple(results)

    def freeze(self) -> None:
        """Ignore anything that a slow solver still sends."""
        with self._lock:
            self._frozen = True

    def verify(self) -> None:
        """Raise if a bound and a sequence contradict each other."""
        if self.infeasible and self.feasible:
            raise SolverError(f"{self.bound_by} called the rules infeasible, but {self.found_by} keeps them all")
        if self.best is None or not self.feasible:
            return
        levels = zip(self.best[0].levels, map(Claim, self.bounds, self._level_sources))
        for value, claim in [*levels, *zip(self._rank_values, self.claims)]:
            if value < claim.bound:
                raise SolverError(
                    f"{claim.source} gave a bound of {float(claim.bound)}, but the simulator"
                    f" scores a sequence from {self.found_by} at {float(value)}"
                )

    def _credit_sequence(self, score: Score) -> None:
        """With the first thing in which it beats the best so far."""
        if self.best is None:
            return
        before = self.best[0]
        if score.breaches < before.breaches:
            self._credit("breaches", "down", None, Fraction(before.breaches - score.breaches))
        elif self.feasible:
            level = next(at for at, value in enumerate(score.levels) if value != before.levels[at])
            self._credit("value", "down", level, before.levels[level] - score.levels[level])

    def _credit(self, what: str, way: str, level: int | None, amount: Fraction) -> None:
        if seat := own_seat():
            seat.account.gains[f"{what} of level {level + 1} {way}" if level else f"{what} {way}"] += amount

    def _ranks_in(self, level: int) -> list[int]:
        return [number for number, rank in enumerate(self.scorer.ranks) if rank.level == level]

    def _review(self) -> None:
        """After every change: keep the history, check for a contradiction, and stop the run once it is settled."""
        now = self.progress()
        last = self.history[-1] if self.history else None
        if last is None or (last.value, last.lower_bound) != (now.value, now.lower_bound):
            self.history.append(now)
        self.verify()
        if self.infeasible or self.open_level() is None:
            self._clock.cancel()
