"""Line stoppage in O(units x stations): the order of the border crossings never changes, so it is fixed once."""

import numpy as np

from ...core.arrays import IntArray, SequenceArray
from ...core.instance import Instance
from ...core.result import Trace
from ...core.sequences import indices_of
from ...core.ticks import LineTicks
from ...native.compiling import jit
from ..kernels import Kernel
from ..simulator import Simulator
from . import LineStoppage
from .kernel import stoppage_kernel
from .lane_kernel import lane_kernel

_START, _FINISH, _STOP, _ENTRY = range(4)


@jit
def _simulate(
    sequences: SequenceArray,
    times: IntArray,  # (models, stations), in ticks like all times here
    walks: IntArray,  # (stations,)
    cycle: int,
    borders: IntArray,  # (stations + 1,), from the start of the line
    order: IntArray,  # the borders, as they are crossed within a round
    rounds: IntArray,
    log: IntArray,  # (4, units, stations), or empty
) -> IntArray:
    """The stoppage of each sequence. A round is one cycle of running time, in which each border is crossed once.

    At every crossing, `stopped` is the time that the line has stood so far, so the clock reads `reached + stopped`.
    """
    units, stations = sequences.shape[1], len(walks)
    costs = np.zeros(len(sequences), np.int64)
    lags = borders // cycle  # the rounds that a unit takes to reach each border
    # Only the units that are in a station are still needed, so the rows are reused in a ring.
    ring = 1
    for k in range(stations):
        while ring <= min(lags[k + 1] - lags[k], units):
            ring = 2 * ring + 1
    finish = np.zeros((ring + 1, stations), np.int64)
    for row in range(len(sequences)):
        stopped = 0
        for now in rounds:
            for k in order:
                t = now - lags[k]
                if t < 0 or t >= units:
                    continue
                reached = t * cycle + borders[k]
                if k > 0:
                    stop = max(0, finish[t & ring, k - 1] - reached - stopped)
                    stopped += stop
                    if len(log):
                        log[_STOP, t, k - 1] = stop
                if k < stations:
                    worker_free = finish[(t - 1) & ring, k] + walks[k] if t else 0
                    start = max(reached + stopped, worker_free)
                    finish[t & ring, k] = start + times[sequences[row, t], k]
                    if len(log):
                        log[_START, t, k], log[_FINISH, t, k] = start, finish[t & ring, k]
                        log[_ENTRY, t, k] = reached + stopped
        costs[row] = stopped
    return costs


class StoppageSimulator(Simulator):
    """With previous units, the value is the stoppage that today's units add to theirs."""

    def __init__(self, objective: LineStoppage, instance: Instance) -> None:
        self.instance = instance
        self.line = line = LineTicks.of(instance)
        self.tick = line.tick
        self.previous = indices_of(instance, instance.previous)
        self.borders = np.concatenate([[0], np.cumsum(line.lengths)])
        # In each round of one cycle, every border is crossed once. In a tie the later border holds the earlier unit.
        self.order = np.lexsort((-self.borders, self.borders % line.cycle))
        self.rounds = self._rounds(len(self.previous) + instance.n_units)
        self.inherited = int(self._run(self.previous[None], self._rounds(len(self.previous)))[0])

    def costs(self, sequences: SequenceArray) -> IntArray:
        return self._run(self._after_previous(sequences), self.rounds) - self.inherited

    def trace(self, sequence: SequenceArray) -> Trace:
        whole = self._after_previous(sequence[None])
        log = np.zeros((4, whole.shape[1], len(self.line.walks)), np.int64)
        self._run(whole, self.rounds, log)
        before, today = log[:, : len(self.previous)], log[:, len(self.previous) :]
        idle = np.zeros_like(today[_START])
        idle[:-1] = today[_START, 1:] - today[_FINISH, :-1] - self.line.walks
        cost = today[_STOP].copy()
        # Stops shared with previous units have no row of their own; the balance keeps the total right.
        cost[0, 0] += before[_STOP].sum() - self.inherited
        return Trace(
            columns=tuple(station.name for station in self.instance.stations),
            cost=self.in_units(cost),
            overload=self.in_units(today[_STOP]),
            start=self.in_units(today[_START] - today[_ENTRY]),
            finish=self.in_units(today[_FINISH] - today[_ENTRY]),
            idle=self.in_units(idle),
        )

    def features(self) -> IntArray:
        return self.line.times

    def kernels(self) -> list[Kernel]:
        day = self.line, self.borders, self.order, self.instance.n_units, len(self.previous)
        kernel = lane_kernel(*day) or stoppage_kernel(*day)
        return [kernel] if kernel else super().kernels()

    def _rounds(self, units: int) -> IntArray:
        """The rounds in which some unit crosses a border; very long stations leave gaps."""
        lags = np.unique(self.borders // self.line.cycle)
        spans = np.minimum(np.diff(lags, append=lags[-1] + units), units)
        return np.concatenate([np.arange(lag, lag + span) for lag, span in zip(lags, spans)])

    def _after_previous(self, sequences: SequenceArray) -> SequenceArray:
        return np.hstack([np.tile(self.previous, (len(sequences), 1)), sequences])

    def _run(self, sequences: SequenceArray, rounds: IntArray, log: IntArray | None = None) -> IntArray:
        log = np.zeros((0, 0, 0), np.int64) if log is None else log
        line = self.line
        return _simulate(sequences, line.times, line.walks, line.cycle, self.borders, self.order, rounds, log)
