"""Utility work and overload situations: each worker's position, from unit to unit."""

import numpy as np

from ...automata.form import by_model
from ...automata.workers import Worker
from ...core.arrays import IntArray, SequenceArray
from ...core.instance import Instance
from ...core.result import Trace
from ...core.sequences import indices_of
from ...core.ticks import LineTicks
from ...native.compiling import inline, jit
from ..kernels import Kernel
from ..simulator import Simulator, Summand
from . import WorkerPolicy
from .kernel import worker_kernels

_START, _FINISH, _OVERLOAD, _COST = range(4)


@inline
def work_on(start: int, time: int, length: int, skips: bool) -> tuple[int, int]:
    """Where the regular worker stops work on a unit, and what the unit costs."""
    end = start + time
    if skips:
        return (start, 1) if end > length else (end, 0)
    return min(end, length), max(0, end - length)


@jit
def _simulate(
    sequences: SequenceArray,
    times: IntArray,  # (models, stations), in ticks like all times here
    lengths: IntArray,  # (stations,)
    cycles: IntArray,  # (stations,): the cycle time less the walk
    first: IntArray,  # (stations,): where the workers meet the first unit
    skips: bool,
    regenerate: bool,
    log: IntArray,  # (4, units, stations), or empty
) -> tuple[IntArray, IntArray]:
    """The cost of each sequence, and where the last one leaves the workers."""
    costs = np.zeros(len(sequences), np.int64)
    starts = first.copy()
    for row in range(len(sequences)):
        total = 0
        for k in range(len(starts)):
            starts[k] = first[k]
        for t in range(sequences.shape[1]):
            model = sequences[row, t]
            for k in range(len(starts)):
                finish, cost = work_on(starts[k], times[model, k], lengths[k], skips)
                if len(log):
                    log[_START, t, k], log[_FINISH, t, k], log[_COST, t, k] = starts[k], finish, cost
                    log[_OVERLOAD, t, k] = starts[k] + times[model, k] - finish
                total += cost
                starts[k] = max(0, finish - cycles[k])
        if regenerate:
            for k in range(len(starts)):
                total += min(1, starts[k]) if skips else starts[k]
        costs[row] = total
    return costs, starts


class WorkerSimulator(Simulator):
    def __init__(self, objective: WorkerPolicy, instance: Instance) -> None:
        self.instance, self.skips, self.regenerate = instance, objective.skips, objective.regenerate
        self.line = line = LineTicks.of(instance)
        self.cycles = line.cycle - line.walks
        if not self.skips:
            self.tick = line.tick
        self.first_starts: IntArray = np.zeros(len(line.lengths), np.int64)
        self.first_starts = self._run(indices_of(instance, instance.previous)[None])[1]
        # The same line seen from the cycle: how far a worker may fall behind, and how far each model puts them back.
        self.rooms = np.maximum(0, line.lengths - self.cycles)  # (stations,)
        self.drifts = np.maximum(line.times - np.minimum(line.lengths, self.cycles), -self.rooms)  # (models, stations)
        self.active = np.flatnonzero((self.drifts > 0).any(axis=0))

    def costs(self, sequences: SequenceArray) -> IntArray:
        return self._run(sequences)[0]

    def trace(self, sequence: SequenceArray) -> Trace:
        log = np.zeros((4, len(sequence), len(self.cycles)), np.int64)
        left_over = self._run(sequence[None], log)[1]
        if self.regenerate:
            # The last unit is handed over, whole or in what is left of it, wherever the worker would not get back.
            whole_unit = np.where(left_over > 0, log[_FINISH, -1] - log[_START, -1], 0)
            taken_over = whole_unit if self.skips else left_over
            log[_COST, -1] += self._final_costs(left_over)
            log[_OVERLOAD, -1] += taken_over
            log[_FINISH, -1] -= taken_over
        tick = self.line.tick
        start, finish, overload, idle = (
            ticks * float(tick.numerator) / tick.denominator
            for ticks in (*log[:_COST], np.maximum(0, self.cycles - log[_FINISH]))
        )
        columns = tuple(station.name for station in self.instance.stations)
        cost = self.in_units(log[_COST])
        return Trace(columns=columns, cost=cost, start=start, finish=finish, overload=overload, idle=idle)

    def features(self) -> IntArray:
        return self.drifts[:, self.active]

    def kernels(self) -> list[Kernel]:
        k = self.active
        drifts, rooms, starts = self.drifts[:, k], self.rooms[k], self.first_starts[k]
        return worker_kernels(drifts, rooms, starts, self.instance.n_units, self.skips, self.regenerate)

    def summands(self) -> list[Summand]:
        summands = []
        for k in self.active.tolist():
            room, start = int(self.rooms[k]), int(self.first_starts[k])
            reads = by_model(self.instance, self.drifts[:, k].tolist())
            worker = Worker(reads=reads, room=room, start=start, skips=self.skips, regenerates=self.regenerate)
            summands.append(Summand(worker, weight=1, column=k, label=self.instance.stations[k].name, forgets=True))
        return summands

    def _final_costs(self, starts: IntArray) -> IntArray:
        if not self.regenerate:
            return np.zeros_like(starts)
        return np.minimum(starts, 1) if self.skips else starts

    def _run(self, sequences: SequenceArray, log: IntArray | None = None) -> tuple[IntArray, IntArray]:
        log = np.zeros((0, 0, 0), np.int64) if log is None else log
        times, lengths = self.line.times, self.line.lengths
        return _simulate(sequences, times, lengths, self.cycles, self.first_starts, self.skips, self.regenerate, log)
