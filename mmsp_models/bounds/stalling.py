"""A clock that stops when a bound does, so that its thread can go and search."""

import dataclasses
import math

from ..running import Clock, Run

# These affect speed and strength, not validity.
_WAIT_FOR_RISE, _WAIT_UNDER_LIMITS = 1, 0.5  # of the time that it took to get there; limits are rules or earlier ranks
_LEAST_RISE = 0.02  # of the gap


def while_rising(run: Run, rank: int, least_wait: float) -> Run:
    return run if least_wait == math.inf else dataclasses.replace(run, clock=_WhileRising(run, rank, least_wait))


class _WhileRising(Clock):
    def __init__(self, run: Run, rank: int, least_wait: float) -> None:
        super().__init__(parent=run.clock)
        self._best_known, self._rank, self._least_wait = run.best_known, rank, least_wait
        self._patience = _WAIT_UNDER_LIMITS if rank or run.scorer.hard else _WAIT_FOR_RISE
        self._bound, self._rose_at = run.best_known.claims[rank].bound, 0.0

    def remaining(self) -> float:
        bound = self._best_known.claims[self._rank].bound
        gap = (self._best_known.rank_value(self._rank) or bound) - bound
        if bound - self._bound > _LEAST_RISE * gap:
            self._bound, self._rose_at = bound, self.elapsed()
        elif self.elapsed() - self._rose_at > max(self._least_wait, self._patience * self._rose_at):
            self.cancel()
        return super().remaining()
