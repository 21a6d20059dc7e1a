"""Threads that anneal one sequence together, each in a stretch of its own.

On a long day this does twice the work on two threads, where two chains of their own would only give the better of two
half-finished results. The stretches are drawn anew for every epoch, so units still travel the whole day. A gap is left
between them, and their joint result is simulated: if they got in each other's way, only one of them counts.
"""

import itertools
import time
from collections.abc import Callable, Sequence
from fractions import Fraction

import numpy as np

from ...core.arrays import SequenceArray
from ...running import Run
from .annealing import Chain
from .walk import Bank

# Every number here affects how well the search does, and none its validity.
UNITS_A_THREAD = 120  # at least
_SHORTEST_SECONDS, _LONGEST_SECONDS = 0.004, 0.05  # of an epoch that is shared out
_SECONDS_A_JOINING_SECOND = 15
_LENGTH_SPREAD = 3  # the longest stretch against the shortest, at most
_FIRST_GAP, _GAP_GROWTH, _GAP_SHRINK, _WIDEST_GAP_SHARE = 16.0, 1.3, 0.98, 0.3
_CLASH_TEMPERATURES = 2  # a joint result may be so much worse than its parts promise

Standing = tuple[Fraction, ...]  # the values of the veto, of each guard, and of the main tier


class Team:
    def __init__(
        self,
        run: Run,
        new_chain: Callable[[int], Chain],
        standing: Callable[[SequenceArray], Standing],
        size: int,
    ) -> None:
        self._run, self._new_chain, self._standing, self._size = run, new_chain, standing, size
        self.leader = new_chain(0)
        self._chains, self._free = [self.leader], self.leader.walk.free
        self._random = np.random.default_rng(run.seed)
        self._gap, self._joining_seconds = _FIRST_GAP, 0.0
        self._kept: tuple[Standing, SequenceArray] | None = None  # the best from before the leader's last load

    @property
    def tried(self) -> int:
        return sum(chain.tried for chain in self._chains)

    @property
    def best_value(self) -> float:
        walk = self.leader.walk
        return walk.best_value if self._kept is None else min(walk.best_value, float(self._kept[0][-1] / walk.step))

    @property
    def finished(self) -> bool:
        return self.best_value <= self.leader.target or self.leader.clock.expired()

    def best(self) -> SequenceArray:
        latest = self.leader.walk.best()
        return latest if self._kept is None else self._keep(latest)

    def advance(self, temperature: float, moves: float, seconds: float) -> None:
        """One epoch, for which there are so many moves or seconds."""
        size = min(self._size, len(self._free) // UNITS_A_THREAD)
        if size < 2 or seconds < _SHORTEST_SECONDS:
            self.leader.advance(temperature, moves)
            return
        self._chains += map(self._new_chain, range(len(self._chains), size))
        seconds = max(min(seconds, _LONGEST_SECONDS), _SECONDS_A_JOINING_SECOND * self._joining_seconds)
        shares = list(zip(self._chains, self._stretches(size)))
        self._keep(self.leader.walk.best())
        start = self.leader.walk.sequence.copy()
        banks = self._banks(start, [stretch for _, stretch in shares])

        def work(member: int) -> None:
            chain, stretch = shares[member]
            chain.walk.free = stretch
            chain.walk.load(start, banks[member])
            deadline = time.thread_time() + seconds  # of its own work, as it may have to wait for a core
            while (left := deadline - time.thread_time()) > 0 and not chain.finished:
                chain.advance(temperature, min(moves, chain.moves_in(left)))

        self._run.within(threads=size).for_each(work, range(size))
        began = time.thread_time()
        self._join(start, shares, temperature)
        self._joining_seconds = min(time.thread_time() - began, self._joining_seconds or np.inf)

    def _stretches(self, count: int) -> list[range]:
        free = self._free
        self._gap = min(self._gap, _WIDEST_GAP_SHARE * len(free) / count)
        ends = np.cumsum([0, *_LENGTH_SPREAD ** self._random.random(count)])
        cuts = free.start + (ends / ends[-1] * (len(free) + int(self._gap))).astype(int)
        return [range(first, stop - int(self._gap)) for first, stop in itertools.pairwise(cuts.tolist())]

    def _banks(self, start: SequenceArray, stretches: list[range]) -> Sequence[Bank | None]:
        """Each member gets a part of the bank, so that their joint result meets the demand too."""
        if not self.leader.walk.has_bank:
            return [None] * len(stretches)
        left_out, droppable = self.leader.walk.bank_beside(start)
        parts, banks = np.array_split(self._random.permutation(left_out), len(stretches)), {}
        for member, part in zip(self._random.permutation(len(stretches)).tolist(), parts):
            own = np.minimum(droppable, np.bincount(start[stretches[member]], minlength=len(droppable)))
            banks[member], droppable = Bank(part, own), droppable - own
        return [banks[member] for member in range(len(stretches))]

    def _join(self, start: SequenceArray, shares: list[tuple[Chain, range]], temperature: float) -> None:
        """The leader goes on from what the chains have reached."""
        walks, before = [chain.walk for chain, _ in shares], self._standing(start)
        joint, joint_best = start.copy(), start.copy()
        for walk, (_, own) in zip(walks, shares):
            joint[own], joint_best[own] = walk.sequence[own], walk.best()[own]
        self._keep(joint_best)
        after, step = self._standing(joint), walks[0].step
        promised = sum(walk.value for walk in walks) - (len(walks) - 1) * float(before[-1] / step)
        clashed = after[:-1] > before[:-1] or after[-1] / step > promised + _CLASH_TEMPERATURES * temperature
        if clashed:
            luckiest = min(walks, key=lambda walk: walk.value)
            self._keep(luckiest.best())
            joint = luckiest.sequence.copy()
        self._gap = max(1.0, self._gap * (_GAP_GROWTH if clashed else _GAP_SHRINK))
        walks[0].free = self._free
        walks[0].load(joint)

    def _keep(self, sequence: SequenceArray) -> SequenceArray:
        """Returns the best so far."""
        standing = self._standing(sequence)
        if self._kept is None or standing < self._kept[0]:
            self._kept = standing, sequence
        return self._kept[1]
