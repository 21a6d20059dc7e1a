"""Utility work and overload situations as the steps of a beam, which judges a prefix by its mean-field outlook.

Where the workers must end the day at their starts, much of the cost lies with the last few units. A beam would come to
them with only leftovers, so they are chosen first.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...automata.workers import Worker, worker_step
from ...core.arrays import FloatArray, IntArray, SequenceArray
from ...core.errors import narrowed
from ...native.compiling import jit
from ...objectives.workers.simulator import WorkerSimulator
from ...running import Clock
from .mean_field import HORIZON, StationField
from .paced_search import Paced, paced_search

# These affect how well the beam does, not validity. Costs are in the logs of the mean field.
_RATE_A_SKIP, _RATE_A_DEVIATION = 8.0, 3.0  # the second for utility work of one standard deviation of the drifts
_SPREAD = 8.0
_LAST_UNITS, _LEAD_IN = 3, 8

_Outlooks = NDArray[np.float32]


class _Line(NamedTuple):
    drifts: IntArray  # (models, stations), in ticks
    rooms: IntArray  # (stations,), in ticks
    shifts: IntArray  # (stations,)
    tilts: FloatArray  # (models,)
    rate: float  # of a skip or a tick
    skips: bool


class StationBeams:
    def __init__(self, simulator: WorkerSimulator, factor: float, clock: Clock) -> None:
        """`factor` scales the rate at which costs weigh, so that no two sets of beams are alike."""
        self.demands, self.spread = np.array(simulator.instance.demands), _SPREAD
        self._regenerates, drifts = simulator.regenerate, simulator.features()
        deviation = max(1, float(drifts.std(axis=0).mean()))
        rate = factor * (_RATE_A_SKIP if simulator.skips else _RATE_A_DEVIATION / deviation)
        workers = [narrowed(summand.automaton, Worker) for summand in simulator.summands()]
        self._fields = []
        for worker, own in zip(workers, drifts.T):
            clock.check()
            self._fields.append(StationField(worker, np.minimum(own, worker.room + 1), self.demands, rate))
        self.start = np.array([[worker.start for worker in workers]], np.int64)
        rooms, shifts = simulator.rooms[simulator.active], np.array([field.shift for field in self._fields])
        tilts = np.sum([field.tilts for field in self._fields], axis=0)
        self._line = _Line(
            np.ascontiguousarray(np.minimum(drifts, rooms + 1)), rooms, shifts, tilts, rate, simulator.skips
        )

    def search(self, width: int, multipliers: FloatArray, stiffness: float, clock: Clock) -> Paced:
        ending: SequenceArray = np.zeros(0, np.int32)
        if self._regenerates:
            last = self._steps(self.demands, min(self.demands.sum(), _LEAD_IN + _LAST_UNITS), ending)
            ending = paced_search(last, width, multipliers, stiffness, clock).models[-_LAST_UNITS:]
        rest = self.demands - np.bincount(ending, minlength=len(self.demands))
        found = paced_search(self._steps(rest, rest.sum(), ending), width, multipliers, stiffness, clock)
        return found._replace(models=np.append(found.models, ending))

    def _steps(self, demands: IntArray, units: int, ending: IntArray) -> "_Steps":
        outlooks = np.stack([field.outlooks(ending) for field in self._fields], axis=1).astype(np.float32)
        return _Steps(self._line, outlooks, self.start, demands, int(units))


class _Steps:
    def __init__(self, line: _Line, outlooks: _Outlooks, start: IntArray, demands: IntArray, units: int) -> None:
        self._line, self._outlooks = line, outlooks
        self.start, self.demands, self.units, self.telling = start, demands, units, slice(None)

    def outlooks(self, t: int, states: IntArray) -> FloatArray:
        return _outlooks(self._line, self._outlooks[min(self.units - 1 - t, HORIZON - 1)], states)

    def advance(self, states: IntArray, parents: IntArray, models: IntArray) -> tuple[IntArray, FloatArray]:
        return _advance(self._line, states, parents, models)


@jit
def _outlooks(line: _Line, by_slack: _Outlooks, states: IntArray) -> FloatArray:
    outlooks = np.empty((len(states), len(line.tilts)))
    for label in range(len(states)):
        for model in range(len(line.tilts)):
            total, overloads = np.float32(0), 0
            for k in range(len(line.rooms)):
                slack = line.rooms[k] - max(0, states[label, k] + line.drifts[model, k])
                total += by_slack[k, np.uint64(1 + max(-1, slack >> line.shifts[k]))]
                overloads += max(0, -slack)
            outlooks[label, model] = total - line.tilts[model] + (0 if line.skips else line.rate * overloads)
    return outlooks


@jit
def _advance(line: _Line, states: IntArray, parents: IntArray, models: IntArray) -> tuple[IntArray, FloatArray]:
    following, costs = np.empty((len(parents), len(line.rooms)), np.int64), np.empty(len(parents))
    for label in range(len(parents)):
        total, parent, model = 0, parents[label], models[label]
        for k in range(len(line.rooms)):
            following[label, k], cost = worker_step(states[parent, k], line.drifts[model, k], line.rooms[k], line.skips)
            total += cost
        costs[label] = line.rate * total - line.tilts[model]
    return following, costs
