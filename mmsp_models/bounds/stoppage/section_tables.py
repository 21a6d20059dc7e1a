"""A few neighbouring stations under line stoppage, as an automaton that remembers only the last few units.

Its state is that of a line which has seen no others. The unit that it forgets may have stopped the line, and so left
the workers further on than they now seem. The edge hands back the most that any of them has lost. All times then stay
at or below the true ones, and earlier times never lead to more stoppage.

A *word* is a list of kinds of unit, numbered with the oldest as the highest digit.
"""

from typing import NamedTuple

import numpy as np

from ...core.arrays import IntArray
from ...core.ticks import LineTicks
from ...objectives.stoppage.ahead import AGE, BEFORE, BORDER, ENTERING, LEAVING, Ahead, ahead_of

_NEVER = 2**62


class SectionCosts(NamedTuple):
    """In ticks."""

    steps: IntArray  # by word, those of one unit first and then the longer ones: what its last unit adds; maybe below 0
    finals: IntArray  # by word of the length that is remembered: what is still to come if the day ends there


def section_costs(line: LineTicks, memory: int) -> SectionCosts:
    """The line's models are the kinds. At least one unit is remembered."""
    ahead, kinds = ahead_of(line, cap=0), len(line.times)
    times = np.pad(line.times.T, [(0, 0), (0, 1)])
    states, steps = np.zeros((len(ahead.aged) + 1, 1), np.int64), []
    for length in range(1, memory + 2):
        remembered, states = states, np.repeat(states, kinds, axis=1)
        words = np.arange(kinds**length)
        by_age = [words // kinds**age % kinds for age in range(length)]
        steps.append(_run(ahead, ahead.first_round, times, by_age, states))
        states[ahead.aged] = np.maximum(0, states[:-1] - steps[-1])
    # What lies below a cell's floor bears on nothing.
    floors = _floors(ahead)[:, None]
    lost = np.tile(np.maximum(remembered, floors), kinds) - np.maximum(states, floors)
    steps[-1] -= np.maximum(0, lost.max(axis=0))
    no_unit = np.full(kinds**memory, kinds)
    finals = _run(
        ahead, len(ahead.events), times, [no_unit, *(each[: kinds**memory] for each in by_age[:-1])], remembered
    )
    return SectionCosts(np.concatenate(steps), finals)


def _run(ahead: Ahead, events: int, times: IntArray, by_age: list[IntArray], finishes: IntArray) -> IntArray:
    """So many events for every word at once. It changes the finishes, and returns the stoppage."""
    stopped = np.zeros(finishes.shape[1], np.int64)
    for event in ahead.events[:events]:
        k, age = event[BORDER], event[AGE]
        stopped = np.maximum(stopped, finishes[event[LEAVING]] - ahead.lengths[k])
        if k < len(times) and age >= 0:
            start = np.maximum(stopped, finishes[event[BEFORE]] - ahead.slacks[k])
            finishes[event[ENTERING]] = start + (times[k, by_age[age]] if age < len(by_age) else 0)
    return stopped


def _floors(ahead: Ahead) -> IntArray:
    """(cells + 1,): a finish up to this neither stops the line nor holds a worker up."""
    floors, overwritten = np.full(len(ahead.aged) + 1, _NEVER), set()
    for event in ahead.events[ahead.events[:, AGE] >= 0].tolist():
        k = event[BORDER]
        reads = [(event[LEAVING], ahead.lengths[k])]
        if k < len(ahead.slacks):
            reads.append((event[BEFORE], ahead.slacks[k]))
        for cell, floor in reads:
            if cell not in overwritten:
                floors[cell] = min(floors[cell], floor)
        overwritten.add(event[ENTERING] if k < len(ahead.slacks) else None)
    return floors
