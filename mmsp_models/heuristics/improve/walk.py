"""A sequence that is changed move by move. Every metaheuristic is written on this, so each runs on every objective.

Costs come in tiers. The tiers before the *main* one are guards: a move that worsens one is refused, and one that
improves one is taken. A last tier, the veto, holds hard rules that are already kept; it is asked last, as it is slow.
The moves themselves are made in compiled code, with the functions of walk_state.py.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ...core.arrays import IntArray, SequenceArray
from ...core.bank import firm_demands
from ...core.errors import SolverError, narrowed
from ...core.instance import Instance
from ...core.sequences import in_batches, indices_of
from ...core.station_features import stations_with
from ...core.ticks import common_step
from ...native.pointers import Struct, aligned
from ...native.randomness import new_state
from ...objectives.kernels import Kernel
from ...objectives.scoring import SimulatedTerm
from ...objectives.stoppage.simulator import StoppageSimulator
from ...objectives.workers.simulator import WorkerSimulator
from .walk_state import BEST, BEST_UNSAVED, CURRENT, DATA, FUNCTION, KEEPS_STATE, NEEDS_TRIAL, blank_state, reverse_all

Tier = Sequence[SimulatedTerm]

# These affect how well search does, not validity.
_SPOTS, _BLUR, _SPOT_POWER = 1024, 5, 1
_FEWEST_SPOTTED_UNITS, _MOST_SPOTTED_CELLS = 40, 100_000

_ROUNDING = 1e-9  # of the largest value; values are whole and exact in a float until they are very large


def value_of(tier: Tier, sequence: SequenceArray) -> Fraction:
    return sum((term.weight * term.simulator.value(sequence) for term in tier), Fraction())


def _step_of(tier: Tier) -> Fraction:
    return common_step(term.tick for term in tier)


class Bank(NamedTuple):
    left_out: SequenceArray  # the units that may be brought in
    droppable: IntArray  # (models,): how many may be left out for them


class Walk:
    """Values are those of the main tier, in multiples of `step`. Compiled code finds the walk at `address`."""

    def __init__(
        self, instance: Instance, main: Tier, seeds: Sequence[int], guards: Sequence[Tier] = (), veto: Tier = ()
    ) -> None:
        self._main, self.units = main, instance.n_units
        self.step = _step_of(main)
        self._spotted = [term.simulator for term in main if isinstance(term.simulator, StoppageSimulator)]
        self.has_spots = bool(self._spotted) and _FEWEST_SPOTTED_UNITS <= self.units <= _MOST_SPOTTED_CELLS / len(
            instance.stations
        )
        follows_workers = any(isinstance(term.simulator, WorkerSimulator) for term in main)
        self.has_overlaps = follows_workers and bool(stations_with(instance.stations, "overlap"))
        self._kernels: list[Kernel] = []
        weights, tier_starts = [], [0]
        for tier in [*guards, main, veto]:
            step = _step_of(tier)
            for term in tier:
                for kernel in term.simulator.kernels():
                    self._kernels.append(kernel)
                    weights.append(float(term.tick / step))
            tier_starts.append(len(weights))

        previous = indices_of(instance, instance.previous)
        margin = self.units + len(previous) + 1  # more than the longest window, so that kernels need not check
        self._demands, self._firm = np.array(instance.demands), firm_demands(instance)
        left_out = sum(instance.demands) - self.units
        self.has_bank = left_out > 0
        self._state = state = blank_state(self.units, margin, len(weights), len(instance.models), left_out)._replace(
            weights=np.array(weights),
            tier_starts=np.array(tier_starts),
            random=aligned(new_state(*seeds), np.uint64),
            main=len(guards),
            free=np.array([len(instance.frozen), self.units]),
        )
        for row, kernel in zip(state.kernels, self._kernels):
            row[FUNCTION], row[DATA] = kernel.function, kernel.data
            row[NEEDS_TRIAL], row[KEEPS_STATE] = kernel.needs_trial, kernel.keeps_state
        for view in (state.sequence, state.trial):
            buffer = narrowed(view.base, np.ndarray)
            buffer[:] = len(instance.models)  # no unit
            buffer[margin - len(previous) : margin] = previous
        self._struct = Struct(state)
        self.address = self._struct.address
        self._loaded_value = 0.0

    @property
    def sequence(self) -> SequenceArray:
        return self._state.sequence[: self.units]

    @property
    def value(self) -> float:
        return float(self._state.values[CURRENT])

    @property
    def best_value(self) -> float:
        return float(self._state.values[BEST])

    @property
    def free(self) -> range:
        """The positions in which units may move."""
        return range(*self._state.free)

    @free.setter
    def free(self, positions: range) -> None:
        self._state.free[:] = positions.start, positions.stop

    def spots(self) -> IntArray:
        """Free positions, each about as often as the line stops near it. Of other objectives there are none."""
        if not self.has_spots:
            return np.zeros(0, np.int64)
        costs = sum(simulator.trace(self.sequence).cost.sum(axis=1) for simulator in self._spotted)
        blurred = np.convolve(np.maximum(0, costs), np.ones(_BLUR), "same")[self.free] ** _SPOT_POWER
        shares = np.cumsum(blurred + 1e-9)
        return self.free.start + np.searchsorted(shares, (np.arange(_SPOTS) + 0.5) * shares[-1] / _SPOTS)

    def bank_beside(self, sequence: SequenceArray) -> Bank:
        counts = np.bincount(sequence, minlength=len(self._demands))
        return Bank(left_out=in_batches(self._demands - counts), droppable=counts - self._firm)

    def load(self, sequence: SequenceArray, bank: Bank | None = None) -> None:
        """Start again from here, and forget the best so far. It may be given only a part of the bank."""
        start = np.array(sequence)
        if self.has_bank:
            left_out, self._state.droppable[:] = bank or self.bank_beside(start)
            self._state.bank[1] = self._state.bank[0] + len(left_out)
            self._state.sequence[slice(*self._state.bank)] = left_out
        self._state.trial[: self.units] = self.sequence[:] = start[::-1]
        reverse_all(self.address)
        self._state.values[:] = self._simulate(start)
        self._state.flags[BEST_UNSAVED] = True
        self._loaded_value = self.value

    def best(self) -> SequenceArray:
        """The best sequence since load(), its running value checked against the simulators."""
        best = self.sequence if self._state.flags[BEST_UNSAVED] else self._state.best
        simulated = self._simulate(best)
        if abs(simulated - self.best_value) > _ROUNDING * max(self._loaded_value, self.value, simulated):
            counted, true = self.best_value * float(self.step), simulated * float(self.step)
            raise SolverError(f"the search counted a value of {counted}, but the simulator finds {true}")
        return best.copy()

    def _simulate(self, sequence: SequenceArray) -> float:
        return float(value_of(self._main, sequence) / self.step)
