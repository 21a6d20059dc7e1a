"""The level-scheduling objectives. Deviations are scaled by the number of units, which makes them whole."""

from fractions import Fraction

import numpy as np

from ...core import limits
from ...core.arrays import ExactArray, IntArray, SequenceArray
from ...core.errors import UnsupportedError
from ...core.instance import Instance
from ...core.result import Trace
from ...core.ticks import require_safe, to_ticks
from ...native.compiling import jit
from ..kernels import Kernel
from ..simulator import Simulator, Summand
from . import Variation, loads_of, resources_of
from .automaton import Deviation
from .kernel import load_kernel, rank_kernel

# Totals pass int64 on long days well before one term does, so they are kept as digits of 31 bits.
_DIGIT_BITS = 31
_DIGIT_MASK = (1 << _DIGIT_BITS) - 1
_LONGEST_DAY_AS_AUTOMATA = 100  # each position is a phase of its own; it affects speed, not validity


@jit
def _sum_of_squares(sequences: SequenceArray, steps: IntArray) -> IntArray:
    """Each total as four digits, highest first. A deviation is split in two so that no product wraps."""
    digits = np.zeros((4, len(sequences)), np.int64)
    deviation = np.zeros(steps.shape[1], np.int64)  # it ends each row at zero again
    for row in range(len(sequences)):
        first = second = third = fourth = 0
        for t in range(sequences.shape[1]):
            step = steps[sequences[row, t]]
            for j in range(len(deviation)):
                deviation[j] += step[j]
                high, low = abs(deviation[j]) >> _DIGIT_BITS, abs(deviation[j]) & _DIGIT_MASK
                top, middle, bottom = high * high, 2 * high * low, low * low
                first += top >> _DIGIT_BITS
                second += (top & _DIGIT_MASK) + (middle >> _DIGIT_BITS)
                third += (middle & _DIGIT_MASK) + (bottom >> _DIGIT_BITS)
                fourth += bottom & _DIGIT_MASK
        digits[0, row], digits[1, row], digits[2, row], digits[3, row] = first, second, third, fourth
    return digits


@jit
def _by_model(sequences: SequenceArray, demands: IntArray) -> IntArray:
    """For each model, the share of its squared deviations that depends on where its units stand, divided by T.

    The k-th unit raises the model's count from k - 1 to k in its own position and all later ones, which fixes what it
    adds whatever the other units do. The result is (2 digits, sequences, models).
    """
    units = sequences.shape[1]
    digits = np.zeros((2, len(sequences), len(demands)), np.int64)
    made = np.zeros((len(sequences), len(demands)), np.int64)
    for row in range(len(sequences)):
        for t in range(units):
            model = sequences[row, t]
            made[row, model] += 1
            cost = (units - t) * (units * (2 * made[row, model] - 1) - demands[model] * (units + t + 1))
            digits[0, row, model] += cost >> _DIGIT_BITS
            digits[1, row, model] += cost & _DIGIT_MASK
    return digits


def _joined(digits: IntArray) -> ExactArray:
    total = digits[0]
    for digit in digits[1:]:
        if np.abs(total).max(initial=0) >= 2 ** (_DIGIT_BITS - 1):
            total = total.astype(object)
        total = total * 2**_DIGIT_BITS + digit
    return total


class VariationSimulator(Simulator):
    def __init__(self, objective: Variation, instance: Instance) -> None:
        self.instance, self.by_model = instance, objective.by_model
        self.resources = resources_of(objective, instance)
        self.demands = np.array(instance.demands)
        (self.loads,), load_tick = to_ticks(loads_of(objective, instance))
        units = instance.n_units
        self.tick = (load_tick / Fraction(units)) ** 2
        if self.by_model:
            self.weights = (self.loads.astype(object) ** 2).sum(axis=1)
            # What it would cost to build nothing at all; `_by_model` has what each unit changes.
            squares_of_positions = units * (units + 1) * (2 * units + 1) // 6
            self.rate_cost = int(self.weights @ self.demands**2) * squares_of_positions
        else:
            require_safe(int(self.loads.max(initial=0)) * units**2 // 4, "loads")
            # (models, resources): what a unit adds to the deviation, times the number of units.
            self.steps = units * self.loads - self.demands @ self.loads

    def costs(self, sequences: SequenceArray) -> ExactArray:
        if self.by_model:
            return _joined(_by_model(sequences, self.demands)) @ self.weights * self.instance.n_units + self.rate_cost
        return _joined(_sum_of_squares(sequences, self.steps))

    def trace(self, sequence: SequenceArray) -> Trace:
        units = len(sequence)
        if self.by_model:
            limits.at_most(units * len(self.demands), limits.UNIT_CELLS, "units × models for a trace")
            steps = units * (sequence[:, None] == np.arange(len(self.demands))) - self.demands
            squares = np.cumsum(steps, axis=0, dtype=float) ** 2 * self.weights.astype(float)
            return Trace(columns=self.resources, cost=self.in_units(squares))
        squares = np.cumsum(self.steps[sequence], axis=0, dtype=float) ** 2
        return Trace(columns=self.resources, cost=self.in_units(squares))

    def features(self) -> IntArray:
        return super().features() if self.by_model else self.loads

    def kernels(self) -> list[Kernel]:
        if self.by_model:
            return [rank_kernel(self.weights.astype(float), self.demands)]
        return [load_kernel(self.steps, self.instance.n_units)]

    def summands(self) -> list[Summand]:
        if self.instance.n_units > _LONGEST_DAY_AS_AUTOMATA:
            raise UnsupportedError(f"level scheduling has automata only up to {_LONGEST_DAY_AS_AUTOMATA} units")
        demands = self.instance.demands
        if not self.by_model:
            tallies = [(j, loads, 1) for j, loads in enumerate(self.loads.T.tolist())]
        else:
            models = range(len(demands))
            tallies = [(m, [int(m == other) for other in models], self.weights[m]) for m in models if demands[m]]
        return [
            Summand(Deviation(self.instance, loads), int(weight), j, self.resources[j]) for j, loads, weight in tallies
        ]
