"""One annealing chain that sets its own temperatures.

Temperatures come from a sample of the steps uphill. Each sort of move is timed, and all get as much time.
Compiled code is left every few milliseconds, to look at the clock.
"""

import math
import time

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...running import Clock
from .moves import BURST, DISTANCE, KIND, ROOM_LEFT, SWAP, Hints, anneal, move_table
from .walk import Walk

# Every number here affects how well the search does, and none its validity.
_CALL_SECONDS = 0.01
_CALL_GROWTH = 4  # at most, from one call to the next

_SAMPLE = 4000
# Cooling starts where a small step uphill (this quantile of them, at a local optimum) is taken once in 250 tries,
# and ends where even the smallest step is taken once in 60,000, or at a twentieth of the start if that is warmer.
_SMALL_STEP, _FIRST_SHARE, _LAST_SHARE, _WIDEST_RATIO = 0.04, 0.18, 0.09, 20
# Steps that are mostly small and sometimes huge mean a few heavy units among light ones. Moving those takes more heat.
_SKEW_SHARE, _MOST_EXTRA_HEAT = 0.3, 8

_UNITS_A_SWAP = 100  # until it is timed, moving so many units is taken to cost one more swap
_EPOCH_PER_TIMING, _SHORTEST_TIMING = 16, 200  # a timing is a sixteenth of an epoch, and at least so many moves
_FASTEST_RISE = 1.5


class Chain:
    """With `repeatable`, nothing that it decides depends on the clock. See `Hints` for `runs`."""

    def __init__(self, walk: Walk, clock: Clock, target: float, runs: IntArray | None, repeatable: bool) -> None:
        self.walk, self.repeatable = walk, repeatable
        self.clock, self.target = clock, target
        self._moves = move_table(
            has_runs=runs is not None, has_spots=walk.has_spots, has_overlaps=walk.has_overlaps, has_bank=walk.has_bank
        )
        self._hints = Hints(np.zeros(0, np.int32) if runs is None else runs, walk.spots())
        stretches = np.minimum(self._moves[:, DISTANCE], walk.units)
        units_moved = np.where(self._moves[:, KIND] == SWAP, 0, stretches)
        self._costs = 1 + units_moved / _UNITS_A_SWAP  # (sorts,), the time of a move; only the ratios matter
        self._timings = 0
        self._bursts_a_call = 1
        self.tried = 0

    @property
    def finished(self) -> bool:
        return self.walk.best_value <= self.target or self.clock.expired()

    def temperatures(self, moves: int) -> tuple[float, float]:
        """Descend for some moves, then see how steep the way out is. Returns the first and the last temperature."""
        self._try(moves // 2, 0.0, self._chances())
        uphill = np.zeros(1 + _SAMPLE)
        uphill[ROOM_LEFT] = _SAMPLE
        self._try(moves - moves // 2, 0.0, self._chances(), uphill)
        changes = uphill[int(uphill[ROOM_LEFT]) + 1 :]
        if not len(changes):
            return _FIRST_SHARE, _LAST_SHARE
        first = _FIRST_SHARE * float(np.quantile(changes, _SMALL_STEP))
        skew = changes.mean() - np.median(changes)
        first *= float(np.clip(_SKEW_SHARE * skew / first, 1, _MOST_EXTRA_HEAT))
        return first, max(first / _WIDEST_RATIO, _LAST_SHARE * changes.min())

    def moves_in(self, seconds: float) -> float:
        return max(BURST, self._bursts_a_call * BURST * seconds / _CALL_SECONDS)

    def advance(self, temperature: float, moves: float) -> None:
        """One epoch of at most about so many moves."""
        self._hints = self._hints._replace(spots=self.walk.spots())
        if not self.repeatable:
            moves = min(moves, self._bursts_a_call * BURST)
            self._time_sorts(int(moves) // _EPOCH_PER_TIMING, temperature)
        self._try(int(moves), temperature, self._chances())

    def _chances(self) -> FloatArray:
        """(sorts,), cumulative."""
        rates = 1 / self._costs
        return np.cumsum(rates) / rates.sum()

    def _time_sorts(self, moves: int, temperature: float) -> None:
        """Time every sort on the first call, and from then on one at a time, in turn."""
        count = len(self._moves)
        if self._timings == 0:
            for sort in range(count):
                self._costs[sort] = self._seconds_a_move(sort, moves, temperature)
        else:
            sort = self._timings % count
            # Other threads can only slow it down, so a rise is believed slowly.
            self._costs[sort] = min(self._seconds_a_move(sort, moves, temperature), _FASTEST_RISE * self._costs[sort])
        self._timings += 1

    def _seconds_a_move(self, sort: int, moves: int, temperature: float) -> float:
        only_this_sort = (np.arange(len(self._moves)) >= sort).astype(float)
        began, tried_before = time.thread_time(), self.tried
        self._try(max(moves, _SHORTEST_TIMING), temperature, only_this_sort)
        return max(time.thread_time() - began, 1e-7) / max(1, self.tried - tried_before)

    def _try(self, moves: int, temperature: float, chances: FloatArray, uphill: FloatArray | None = None) -> None:
        """Try so many moves, in calls of about `_CALL_SECONDS`. How they are cut into calls does not change them."""
        if uphill is None:
            uphill = np.zeros(1)  # no room
        left = math.ceil(moves / BURST)
        while left > 0 and not self.finished:
            bursts = min(left, self._bursts_a_call)
            began = time.thread_time()
            anneal(self.walk.address, bursts, temperature, self.target, self._moves, chances, self._hints, uphill)
            seconds = max(time.thread_time() - began, 1e-6)
            if bursts == self._bursts_a_call:
                self._bursts_a_call = max(1, int(bursts * min(_CALL_GROWTH, _CALL_SECONDS / seconds)))
            left -= bursts
            self.tried += bursts * BURST
