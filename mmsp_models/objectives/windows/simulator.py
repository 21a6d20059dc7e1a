"""Counts of options in sliding windows: unit violations, violated windows, and the sliding plant rules."""

from collections.abc import Sequence

import numpy as np

from ...automata.form import by_model
from ...core.arrays import IntArray, SequenceArray
from ...core.bank import is_bank, least_total
from ...core.instance import Instance
from ...core.result import Trace
from ...core.sequences import indices_of
from ...core.ticks import require_safe, to_ticks
from ...native.compiling import jit
from ..kernels import Kernel
from ..simulator import Simulator, Summand
from . import Spacing, ratios_of
from .automaton import Window
from .kernel import Windows, window_kernels
from .padded_kernel import padded_kernels


def option_flags(instance: Instance, options: Sequence[str]) -> IntArray:
    """A models x options matrix of 0 and 1."""
    column = {option.name: index for index, option in enumerate(instance.options)}
    flags = np.zeros((len(instance.models), len(column)), np.int8)
    for row, model in zip(flags, instance.models):
        row[[column[name] for name in model.options]] = 1
    return np.ascontiguousarray(flags[:, [column[name] for name in options]])


@jit
def count_windows(sequences: SequenceArray, previous: SequenceArray, rules: Windows, log: IntArray) -> IntArray:
    """The weighted violations of each sequence. The log gets those of the windows that end at each position."""
    units, reach = sequences.shape[1], len(previous)
    costs = np.zeros(len(sequences), np.int64)
    so_far = np.zeros(reach + units + 1, np.int64)
    for j in range(len(rules.size)):
        size = rules.size[j]
        for t in range(reach):
            so_far[t + 1] = so_far[t] + rules.flags[previous[t], j]
        for row in range(len(sequences)):
            for t in range(units):
                so_far[reach + t + 1] = so_far[reach + t] + rules.flags[sequences[row, t], j]
            for end in range(rules.first_end[j], rules.last_end[j] + 1):
                count = so_far[reach + min(end + 1, units)] - so_far[max(0, reach + end + 1 - size)]
                violation = min(rules.cap, max(0, count - rules.high[j], rules.low[j] - count))
                costs[row] += violation * rules.weight[j]
                if len(log):
                    log[min(end, units - 1), j] += violation
    return costs


class SpacingSimulator(Simulator):
    def __init__(self, objective: Spacing, instance: Instance) -> None:
        self.instance, self.padded = instance, objective.windows == "padded"
        self.previous = indices_of(instance, instance.previous)
        options = ratios_of(objective, instance)
        self.names = tuple(option.name for option in options)
        (weights,), self.tick = to_ticks([option.weight for option in options])
        units, reach = instance.n_units, len(self.previous)
        asked = np.array([option.window for option in options])
        require_safe(sum(weights.tolist()) * (units + int(asked.max())) * (units + reach), "weights")

        # A window longer than all the units acts like one that just holds them, plus copies of that one.
        size = np.minimum(asked, units + reach)
        self.rules = rules = Windows(
            flags=option_flags(instance, self.names),
            low=np.zeros_like(size),
            high=np.minimum(size, [option.max for option in options]),
            size=size,
            weight=weights,
            first_end=np.zeros_like(size) if self.padded else np.maximum(0, asked - 1 - reach),
            last_end=units - 2 + size if self.padded else np.full_like(size, units - 1),
            cap=units + reach if objective.counts_units else 1,
        )
        self.totals = least_total(instance, rules.flags)  # (options,): today's units with each, at the least
        everything = rules.flags[self.previous].sum(axis=0) - least_total(instance, -rules.flags)  # at the most
        self._copies = asked - size if self.padded else np.zeros_like(size)
        self.constant = 0 if is_bank(instance) else int(self._in_copies(self.totals[None])[0] @ weights)
        can_overfill = np.minimum(size, everything) > rules.high
        has_windows = rules.first_end <= rules.last_end
        self.active = np.flatnonzero(can_overfill & has_windows & (weights > 0))
        # In a bank the copies are no constant. They weigh on the one window that holds every unit.
        last = np.full_like(size, units - 1)
        self._whole_day = rules._replace(weight=weights * self._copies, first_end=last, last_end=last)
        self._copied = self.active[(self._copies[self.active] > 0) & is_bank(instance)]

    def costs(self, sequences: SequenceArray) -> IntArray:
        costs = count_windows(sequences, self.previous, self.rules, np.zeros((0, 0), np.int64))
        if len(self._copied):
            return costs + self._in_copies(self.rules.flags[sequences].sum(axis=1)) @ self.rules.weight
        return costs + self.constant

    def trace(self, sequence: SequenceArray) -> Trace:
        log = np.zeros((len(sequence), len(self.names)), np.int64)
        count_windows(sequence[None], self.previous, self.rules, log)
        log[-1] += self._in_copies(self.rules.flags[sequence].sum(axis=0))
        return Trace(columns=self.names, cost=self.in_units(log * self.rules.weight), overload=log)

    def features(self) -> IntArray:
        return self.rules.flags

    def kernels(self) -> list[Kernel]:
        rules, units = self.rules.only(self.active), self.instance.n_units
        copies = window_kernels(self._whole_day.only(self._copied), units)
        if self.padded and rules.cap > 1:
            return padded_kernels(rules, units, len(self.previous)) + copies
        return window_kernels(rules, units) + copies

    def summands(self) -> list[Summand]:
        counts_windows = self.rules.cap == 1
        return [
            Summand(
                window_automaton(rules, j, self.previous, self.instance, counts_windows=counts_windows),
                weight=int(rules.weight[j]),
                column=j,
                label=self.names[j],
            )
            for rules, options in ((self.rules, self.active), (self._whole_day, self._copied))
            for j in options.tolist()
        ]

    def _in_copies(self, totals: IntArray) -> IntArray:
        """The violations in each option's copies, given today's units with it."""
        everything = totals + self.rules.flags[self.previous].sum(axis=0)
        return self._copies * np.clip(everything - self.rules.high, 0, self.rules.cap)


def window_automaton(
    rules: Windows, j: int, previous: SequenceArray, instance: Instance, *, counts_windows: bool = False
) -> Window:
    """For the upper limit of the j-th rule."""
    flags = rules.flags[:, j]
    return Window(
        reads=by_model(instance, flags.tolist()),
        previous=flags[previous].tolist(),
        size=int(rules.size[j]),
        high=int(rules.high[j]),
        first_end=int(rules.first_end[j]),
        last_end=int(rules.last_end[j]),
        units=instance.n_units,
        counts_windows=counts_windows,
    )
