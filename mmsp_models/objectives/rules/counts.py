"""Counts of units: in sliding windows, in fixed blocks, or once in a range of positions."""

import dataclasses
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...automata.form import BuiltInAutomaton, by_model
from ...core.arrays import IntArray, SequenceArray
from ...core.instance import Instance
from ...core.rules import CountRule
from ..kernels import Kernel
from ..windows.kernel import Windows, window_kernels
from ..windows.simulator import count_windows, window_automaton
from .automata.stretches import AtLeast, AtMost
from .checker import Checker, Fault, flags_of
from .kernels.counts import Stretches, ranged_window_kernel, stretch_kernel


class _Limit(NamedTuple):
    """One side of a count in a stretch."""

    counter: type[AtMost] | type[AtLeast]
    inputs: bytes  # quick to hash, once for each block
    limit: int
    weight: int


class CountChecker(Checker[CountRule], kind=CountRule):
    """The amount is the units too many or too few, added up over the windows or blocks."""

    def __init__(self, rules: Sequence[CountRule], weights: IntArray, instance: Instance) -> None:
        super().__init__(rules, weights, instance)
        known = self.units + len(self.previous)
        self._flags = flags_of(instance, [rule.models for rule in rules])
        self._low = np.array([rule.low for rule in rules], np.int64)
        self._high = np.array([known if rule.high is None else rule.high for rule in rules], np.int64)
        self._sliding = [index for index, rule in enumerate(rules) if rule.window]
        self._fixed = [index for index, rule in enumerate(rules) if not rule.window]
        self._windows = self._sliding_windows(known)
        self._chained, self._in_no_position = self._chained_stretches()

    def costs(self, sequences: SequenceArray) -> IntArray:
        costs = np.full(len(sequences), self._in_no_position, np.int64)
        if self._sliding:
            costs += count_windows(sequences, self.previous, self._windows, np.zeros((0, 0), np.int64))
        for chain in self._chained:
            costs += _misses(chain, sequences) @ chain.weights
        return costs

    def faults(self, sequence: SequenceArray) -> Iterator[Fault]:
        misses = np.zeros((self.units, len(self._sliding)), np.int64)  # by the window's last position
        if self._sliding:
            count_windows(sequence[None], self.previous, self._windows, misses)
        for index, size, column in zip(self._sliding, self._windows.size, misses.T):
            ends = np.flatnonzero(column)
            yield Fault(self.rules[index], column[ends], np.maximum(0, ends - size + 1), ends)
        for index in self._fixed:
            own = self._stretches(index)
            firsts, stops, amounts = own.firsts, own.stops, _misses(own, sequence[None])[0]
            missed = amounts > 0
            yield Fault(self.rules[index], amounts[missed], np.minimum(firsts, stops - 1)[missed], stops[missed] - 1)

    def features(self) -> IntArray:
        return self._flags

    def kernels(self) -> list[Kernel]:
        all_day = np.flatnonzero([self.rules[index].whole_day for index in self._sliding])
        kernels = window_kernels(self._windows.only(all_day), self.units)
        kernels += [stretch_kernel(chain, self.units) for chain in self._chained]
        for index, rule in enumerate(self.rules):
            if rule.window and not rule.whole_day:
                flags, most, weight = self._flags[:, index], int(self._high[index]), int(self.weights[index])
                kernels.append(ranged_window_kernel(flags, rule.low, most, rule.window, rule.positions, weight))
        return kernels

    def automata(self) -> Iterator[tuple[BuiltInAutomaton, list[int]]]:
        yield from self._window_automata()
        stretches: dict[_Limit, list[tuple[range, int]]] = defaultdict(list)
        for index in self._fixed:
            for limit, stretch in self._limits(index):
                stretches[limit].append((stretch, index))
        # Stretches that do not overlap share one counter, so blocks that were spelt out one by one cost no more.
        for limit, listed in stretches.items():
            for chain in _chains(listed):
                served = list(dict.fromkeys(index for _, index in chain))
                reads = by_model(self.instance, limit.inputs)
                yield limit.counter(reads, [stretch for stretch, _ in chain], limit.limit), served

    def largest_amount(self) -> int:
        return super().largest_amount() + self.units * int(self._low.max())

    def _window_automata(self) -> Iterator[tuple[BuiltInAutomaton, list[int]]]:
        """Too few units of one sort are too many of the other."""
        upper = self._windows
        lower = upper._replace(flags=1 - upper.flags, high=upper.size - upper.low)
        for j, index in enumerate(self._sliding):
            for side in (upper, lower):
                window = window_automaton(side, j, self.previous, self.instance)
                if window.high < window.size and window.first_end <= window.last_end:
                    yield dataclasses.replace(window, hard=self.rules[index].hard), [index]

    def _limits(self, index: int) -> Iterator[tuple[_Limit, range]]:
        flags, high, weight = self._flags[:, index], int(self._high[index]), int(self.weights[index])
        matching, others = flags.tobytes(), (1 - flags).tobytes()
        own = self._stretches(index)
        for first, stop, low in zip(own.firsts.tolist(), own.stops.tolist(), own.lows.tolist()):
            stretch = range(first, stop)
            if high < len(stretch):
                yield _Limit(AtMost, matching, high, weight), stretch
            if len(stretch) / 2 < low <= len(stretch):  # counting the others takes fewer states
                yield _Limit(AtMost, others, len(stretch) - low, weight), stretch
            elif low:
                yield _Limit(AtLeast, matching, low, weight), stretch

    def _sliding_windows(self, known: int) -> Windows:
        asked = np.array([rule.window or 1 for rule in self.rules], np.int64)
        size = np.minimum(asked, known)
        whole_day = np.array([rule.whole_day for rule in self.rules])
        firsts = np.array([rule.positions.start for rule in self.rules], np.int64)
        return Windows(
            flags=self._flags,
            # A day shorter than the window is one window, and units yet to come may still make up its minimum.
            low=np.maximum(0, self._low - (asked - size)),
            high=np.minimum(self._high, size),
            size=size,
            weight=self.weights,
            first_end=np.where(whole_day, np.maximum(0, size - 1 - len(self.previous)), firsts + asked - 1),
            last_end=np.array([rule.positions.stop - 1 for rule in self.rules], np.int64),
            cap=known,
        ).only(np.array(self._sliding, np.int64))

    def _stretches(self, index: int) -> Stretches:
        """The blocks of a rule. A range is one block."""
        rule = self.rules[index]
        if rule.block is None:
            firsts, stops, lows = np.array([[rule.positions.start], [rule.positions.stop], [rule.low]])
        else:
            firsts = np.arange(rule.positions.start, rule.positions.stop, rule.block)
            stops = np.minimum(firsts + rule.block, rule.positions.stop)
            lows = np.where(stops - firsts == rule.block, rule.low, 0)
        highs, weights = np.full_like(lows, self._high[index]), np.full_like(lows, self.weights[index])
        return Stretches(self._flags[:, index], firsts, stops, lows, highs, weights)

    def _chained_stretches(self) -> tuple[list[Stretches], int]:
        """Rules on the same units are counted together, however many they are. Then what the empty ranges cost."""
        by_subject: dict[bytes, list[Stretches]] = defaultdict(list)
        for own in map(self._stretches, self._fixed):
            by_subject[own.flags.tobytes()].append(own)
        chained, in_no_position = [], 0
        for listed in by_subject.values():
            columns = np.hstack([np.array(own[1:]) for own in listed])
            every = Stretches(listed[0].flags, *columns)
            is_empty = every.firsts >= every.stops
            in_no_position += int(every.lows[is_empty] @ every.weights[is_empty])
            ranges = [(range(every.firsts[at], every.stops[at]), at) for at in np.flatnonzero(~is_empty).tolist()]
            chained += [Stretches(every.flags, *columns[:, [at for _, at in chain]]) for chain in _chains(ranges)]
        return chained, in_no_position


def _misses(stretches: Stretches, sequences: SequenceArray) -> IntArray:
    """(sequences, stretches)"""
    so_far = np.zeros((len(sequences), sequences.shape[1] + 1), np.int32)
    np.cumsum(stretches.flags[sequences], axis=1, out=so_far[:, 1:])
    counts = so_far[:, stretches.stops] - so_far[:, np.minimum(stretches.firsts, stretches.stops)]
    return np.maximum(0, np.maximum(counts - stretches.highs, stretches.lows - counts))


def _chains(stretches: list[tuple[range, int]]) -> list[list[tuple[range, int]]]:
    """As few lists as will do, in none of which two stretches overlap."""
    chains: list[list[tuple[range, int]]] = []
    for stretch, index in sorted(stretches, key=lambda each: each[0].start):
        chain = next((chain for chain in chains if chain[-1][0].stop <= stretch.start), None)
        if chain is None:
            chains.append([(stretch, index)])
        else:
            chain.append((stretch, index))
    return chains
