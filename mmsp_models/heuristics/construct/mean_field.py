"""What a worker's start is likely to cost, if the units to come are drawn at random. It only guides a search.

Each station is taken alone. A sequence has the weight `exp(-rate * cost)` there, and each model a *tilt* that makes
the weighted sequences use it as often as it is in demand. A start's *outlook* is minus the log of the weight of all
ways on from it. Adding those up over the stations is the mean-field approximation.
"""

import numpy as np

from ...automata.workers import Worker
from ...core.arrays import FloatArray, IntArray
from ...native.compiling import jit

# These affect how well a beam does, not validity.
MOST_STARTS = 64  # finer ones are rounded
HORIZON = 40  # units; the end of the day is not felt before them
_FITTING_ROUNDS, _FITTING_STEP = 500, 0.1
_TINY = 1e-100


class StationField:
    """A start is known by its *slack*: the room less the start, in grains of `2**shift` ticks."""

    def __init__(self, worker: Worker, drifts: IntArray, demands: IntArray, rate: float) -> None:
        self.shift = (worker.room // MOST_STARTS).bit_length()
        slacks = np.arange((worker.room >> self.shift) + 1)
        starts = np.maximum(0, worker.room - (slacks << self.shift) - (1 << self.shift) // 2)
        starts[-1] = 0
        following, costs = worker.step(starts[:, None], drifts)
        self._following = (worker.room - following) >> self.shift  # (slacks, models)
        self._weights = np.exp(-rate * costs) + _TINY
        self._finals = np.exp(-rate * worker.final(starts)) + _TINY
        self._skips, self._rate = worker.skips, rate
        shares = demands / demands.sum() + _TINY
        self._chances = _fitted(self._following, self._weights, shares)
        self.tilts = np.log(self._chances / shares)

    def outlooks(self, ending: IntArray) -> FloatArray:
        """(HORIZON, 1 + MOST_STARTS): by the units still to come before these last ones, and by 1 + the slack.

        Column 0 is for a unit that does not fit. It includes the cost of a skip.
        """
        ways = self._finals
        for model in ending[::-1]:
            ways = self._weights[:, model] * ways[self._following[:, model]]
            ways = ways / ways.max() + _TINY
        outlooks = np.zeros((HORIZON, 1 + MOST_STARTS))
        for row in outlooks:
            row[1 : 1 + len(ways)] = -np.log(ways)
            row[0] = self._rate + row[len(ways)] if self._skips else row[1]
            ways = (self._weights * ways[self._following]) @ self._chances
            ways = ways / ways.max() + _TINY
        return outlooks


@jit
def _fitted(following: IntArray, weights: FloatArray, shares: FloatArray) -> FloatArray:
    """(models,): chances at which a long weighted sequence has these shares, by iterative scaling."""
    states, models = following.shape
    chances, ways_to, ways_on = shares.copy(), np.ones(states), np.ones(states)
    for _ in range(_FITTING_ROUNDS):
        next_to, next_on, uses = np.zeros(states), np.zeros(states), np.zeros(models)
        for state in range(states):
            for model in range(models):
                weight, target = weights[state, model] * chances[model], following[state, model]
                next_to[target] += ways_to[state] * weight
                next_on[state] += weight * ways_on[target]
                uses[model] += ways_to[state] * weight * ways_on[target]
        all_to, all_on, all_uses = next_to.sum(), next_on.sum(), uses.sum()
        for state in range(states):  # half of each is kept, or a worker's rhythm could make them swing
            ways_to[state] = (ways_to[state] + next_to[state] / all_to) / 2 + _TINY
            ways_on[state] = (ways_on[state] + next_on[state] / all_on) / 2 + _TINY
        for model in range(models):
            chances[model] *= (shares[model] / (uses[model] / all_uses + _TINY)) ** _FITTING_STEP
        total = chances.sum()
        for model in range(models):
            chances[model] = chances[model] / total + _TINY
    return chances
