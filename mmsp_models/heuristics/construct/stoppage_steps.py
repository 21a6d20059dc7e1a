"""Line stoppage as the steps of a beam.

The stops that a prefix has yet to cause are not all lost, as the units after it gain by them too. So a prefix is judged
partly by its whole stoppage, and partly by how late the workers can begin the next unit.
"""

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...native.compiling import jit
from ...native.lanes import store
from ...objectives.stoppage.ahead import Ahead, ahead_of, begin, empty_state, launch, run_events
from ...objectives.stoppage.simulator import StoppageSimulator
from ...running import Clock
from .paced_search import Paced, paced_search

# These affect how well the beam does, not validity.
_WHOLE_SHARE, _LATENESS_SHARE = 0.2, 0.9
_TELLING_UNITS = 14
_CAP_IN_TASKS = 20


class StoppageSteps:
    """Costs are in ticks."""

    def __init__(self, simulator: StoppageSimulator) -> None:
        line = simulator.line
        self.demands = np.array(simulator.instance.demands)
        self.units, self.spread = simulator.instance.n_units, max(1, float(line.times.std(axis=0).mean()))
        self._ahead = ahead_of(line, cap=_CAP_IN_TASKS * int(line.times.max()))
        self.start = empty_state(line, self._ahead)[None]
        for model in simulator.previous:
            self.start, _ = self.advance(self.start, np.zeros(1, np.int64), np.array([model], np.int64))
        cells = len(self._ahead.aged)
        is_long_line = self.start.shape[1] - cells > _TELLING_UNITS
        self.telling = slice(cells, cells + _TELLING_UNITS) if is_long_line else slice(None)

    def search(self, width: int, multipliers: FloatArray, stiffness: float, clock: Clock) -> Paced:
        return paced_search(self, width, multipliers, stiffness, clock)

    def outlooks(self, t: int, states: IntArray) -> FloatArray:
        is_last = t == self.units - 1
        whole_share = max(_WHOLE_SHARE, is_last)
        return _outlooks(self._ahead, states, len(self.demands), float(whole_share), _LATENESS_SHARE * (not is_last))

    def advance(self, states: IntArray, parents: IntArray, models: IntArray) -> tuple[IntArray, FloatArray]:
        return _advance(self._ahead, states, parents, models)


@jit
def _outlooks(ahead: Ahead, states: IntArray, models: int, whole_share: float, lateness_share: float) -> FloatArray:
    outlooks, whole = np.empty((len(states), models)), np.empty_like(ahead.starts[0])
    stations = len(ahead.starts)
    for label in range(len(states)):
        store(whole, 0, run_events(ahead, states[label], 0, len(ahead.events), begin(ahead, states[label])))
        for model in range(models):
            entries = starts = 0
            for k in range(stations):
                entries, starts = entries + ahead.entries[k, model], starts + ahead.starts[k, model]
            soon = (1 - whole_share) * entries + lateness_share * (starts - entries)
            outlooks[label, model] = whole_share * whole[model] + soon / stations
    return outlooks


@jit
def _advance(ahead: Ahead, states: IntArray, parents: IntArray, models: IntArray) -> tuple[IntArray, FloatArray]:
    following, costs = np.empty((len(parents), states.shape[1]), states.dtype), np.empty(len(parents))
    for label in range(len(parents)):
        costs[label] = launch(ahead, states[parents[label]], models[label], following[label])
    return following, costs
