"""The best new plan so far, and what is proved about it. Nothing gets on it without being simulated and counted."""

import threading
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ..core.arrays import SequenceArray
from ..core.errors import SolverError
from ..core.sequences import in_batches
from ..objectives.scoring import Score
from ..running import Run
from .baseline import Baseline


class Plan(NamedTuple):
    sequence: SequenceArray
    score: Score
    moved: int
    source: str


class Standing:
    """Plans compare by broken hard rules, then moves beyond the `allowance`, then the objective, then moves."""

    def __init__(self, run: Run, baseline: Baseline, allowance: int) -> None:
        self.run, self.baseline, self.allowance = run, baseline, allowance
        self.fewest_moves = 0  # no plan that keeps the hard rules moves fewer units
        self.proved_by = ""  # what showed that no plan within `cap` has a better value
        self.improved_at = 0.0
        self._lock, self._is_closed = threading.Lock(), False
        self.best = self._plan(baseline.first_plan(), "the published sequence")
        # Of the plans that keep the hard rules. Within an allowance, the best may move more than this one.
        self._least_moved = self.best if self.feasible else None

    @property
    def feasible(self) -> bool:
        return self.best.score.breaches == 0

    @property
    def cap(self) -> int:
        """No plan that moves more can be better."""
        return max(self.allowance, self.best.moved) if self.feasible else self.baseline.common

    @property
    def moves_are_settled(self) -> bool:
        return self.feasible and self.best.moved <= max(self.allowance, self.fewest_moves)

    @property
    def optimal(self) -> bool:
        # The run's bounds hold for all sequences, and so for those with few moves.
        meets_bounds = list(self.best.score.levels) == self.run.best_known.bounds
        return self.moves_are_settled and (bool(self.proved_by) or meets_bounds)

    def has_plan_within(self, moves: int) -> bool:
        return self._least_moved is not None and self._least_moved.moved <= moves

    def offer(self, sequence: SequenceArray, source: str) -> Plan:
        plan = self._plan(sequence, source)
        with self._lock:
            if self._is_closed:
                return plan
            if not (plan.score.breaches or self.has_plan_within(plan.moved)):
                self._least_moved = plan
                self._verify()
            if self.key(plan) < self.key(self.best):
                if self.proved_by and self.key(plan)[:3] < self.key(self.best)[:3]:
                    raise SolverError(f"{self.proved_by} called a plan the best, but {source} found a better one")
                self.best, self.improved_at = plan, self.run.clock.elapsed()
        return plan

    def needs_moves(self, count: int) -> None:
        self.fewest_moves = max(self.fewest_moves, count)
        self._verify()

    def close(self) -> None:
        """Ignore any plan that a slow solver still sends."""
        with self._lock:
            self._is_closed = True

    def key(self, plan: Plan) -> tuple[int, int, tuple[Fraction, ...], int]:
        return plan.score.breaches, max(0, plan.moved - self.allowance), plan.score.levels, plan.moved

    def _plan(self, sequence: SequenceArray, source: str) -> Plan:
        sequence = np.array(sequence, np.int32)
        if not np.array_equal(np.sort(sequence), in_batches(self.baseline.demands)):
            raise SolverError(f"{source} returned a sequence that misses the demand")
        return Plan(sequence, self.run.scorer.score(sequence), self.baseline.moved(sequence), source)

    def _verify(self) -> None:
        if (plan := self._least_moved) and plan.moved < self.fewest_moves:
            claim = f"the rules were said to need {self.fewest_moves} moves"
            raise SolverError(f"{claim}, but {plan.source} keeps them with {plan.moved}")
