"""Counts of options in sliding windows: unit violations, violated windows, and the sliding plant rules."""

from collections.abc import Sequence

import numpy as np

from ...automata.form import by_model
from ...core.arrays import IntArray, SequenceArray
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
        self.totals = np.array(instance.demands) @ rules.flags  # (options,): today's units with each
        everything = self.totals + rules.flags[self.previous].sum(axis=0)
        copies = asked - size if self.padded else np.zeros_like(size)
        self.in_copies = copies * np.clip(everything - rules.high, 0, rules.cap)
        self.constant = int(self.in_copies @ weights)
        can_overfill = np.minimum(size, everything) > rules.high
        has_windows = rules.first_end <= rules.last_end
        self.active = np.flatnonzero(can_overfill & has_windows & (weights > 0))

    def costs(self, sequences: SequenceArray) -> IntArray:
        return count_windows(sequences, self.previous, self.rules, np.zeros((0, 0), np.int64)) + self.constant

    def trace(self, sequence: SequenceArray) -> Trace:
        log = np.zeros((len(sequence), len(self.names)), np.int64)
        count_windows(sequence[None], self.previous, self.rules, log)
        log[-1] += self.in_copies
        return Trace(columns=self.names, cost=self.in_units(log * self.rules.weight), overload=log)

    def features(self) -> IntArray:
        return self.rules.flags

    def kernels(self) -> list[Kernel]:
        rules, units = self.rules.only(self.active), self.instance.n_units
        if self.padded and rules.cap > 1:
            return padded_kernels(rules, units, len(self.previous))
        return window_kernels(rules, units)

    def summands(self) -> list[Summand]:
        counts_windows = self.rules.cap == 1
        return [
            Summand(
                window_automaton(self.rules, j, self.previous, self.instance, counts_windows=counts_windows),
                weight=int(self.rules.weight[j]),
                column=j,
                label=self.names[j],
            )
            for j in self.active.tolist()
        ]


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
