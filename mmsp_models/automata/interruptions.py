"""Overlapping stations with free interruption, as an automaton whose state is the whole *history* of units.

A step costs what it adds to the least utility work of that history. That is no less after a longer history (see
docs/bounds.md), so a relaxation may remember only the last few units, and begin with every worker at the start.
"""

from collections.abc import Callable, Sequence

import numpy as np

from ..core.arrays import IntArray, SequenceArray
from ..core.errors import narrowed
from ..native.compiling import lean
from .matching import NOBODY, TOTAL, VALUE, WORDS, Matching, append, clear, end_day, keep, undo, with_room
from .workers import Place, Worker

_TASKS_A_CALL = 200_000  # it affects how soon the clock is seen, not validity


class FreeLine:
    """Stations in the order of their line. `drifts` is (models, stations), and a tick at each costs its weight."""

    def __init__(self, workers: Sequence[Worker], drifts: IntArray, weights: Sequence[int]) -> None:
        places = [narrowed(worker.place, Place) for worker in workers]
        rooms, most_crews = np.array([each.room for each in workers]), max(each.crews for each in workers)
        firsts = np.zeros((most_crews, len(workers)), np.int64)
        for k, worker in enumerate(workers):
            firsts[: worker.crews, k] = [worker.start, *worker.queue]
        self.stations, none = len(workers), np.zeros(0, np.int64)
        self._line = Matching(
            np.append(rooms - drifts, np.zeros_like(rooms)),
            rooms,
            np.array([place.overlap for place in places]),
            np.array([place.length for place in places]),
            np.array([worker.crews for worker in workers]),
            np.array(weights, np.int64),
            firsts.ravel(),
            self.stations,
            most_crews,
            len(drifts),
            int(workers[0].regenerates),
            *[none] * 6,
        )

    def matching(self, units: int) -> Matching:
        return with_room(self._line, units)

    def costs(self, sequences: SequenceArray) -> IntArray:
        costs = np.empty(len(sequences), np.int64)
        _day_costs(self.matching(sequences.shape[1]), sequences, costs)
        return costs

    def slacks(self, sequence: SequenceArray) -> IntArray:
        """(units, stations): how long before each station's end the unit is let go, in a plan of the least cost."""
        graph = self.matching(len(sequence))
        _day_costs(graph, sequence[None], np.empty(1, np.int64))
        return graph.nodes[WORDS + VALUE :: 2 * WORDS].reshape(-1, self.stations)[: len(sequence)]

    def steps(
        self, histories: SequenceArray, models: IntArray, *, whole: bool, check: Callable[[], None] = lambda: None
    ) -> IntArray:
        """(histories, models + 1): what each model costs after each history, and last what the end of the day does.

        A history that is shorter than its row begins with NOBODY. If they are not `whole`, they have no previous units.
        """
        graph = self.matching(histories.shape[1] + 1)
        if not whole:
            graph = graph._replace(firsts=np.zeros_like(graph.firsts))
        steps = np.empty((len(histories), len(models) + 1), np.int64)
        batch = max(1, _TASKS_A_CALL // (self.stations * (histories.shape[1] + len(models))))
        for first in range(0, len(histories), batch):
            check()
            _step_costs(graph, histories[first : first + batch], models, steps[first : first + batch])
        return steps


@lean
def _day_costs(graph: Matching, sequences: SequenceArray, costs: IntArray) -> None:
    for row in range(len(sequences)):
        end_day(graph, _read(graph, sequences[row]))
        costs[row] = graph.counters[TOTAL]


@lean
def _step_costs(graph: Matching, histories: SequenceArray, models: IntArray, steps: IntArray) -> None:
    for row in range(len(histories)):
        units = _read(graph, histories[row])
        before = graph.counters[TOTAL]
        keep(graph)
        for column in range(len(models) + 1):
            if column < len(models):
                append(graph, units, models[column], 0)
            else:
                end_day(graph, units)
            steps[row, column] = graph.counters[TOTAL] - before
            undo(graph)


@lean
def _read(graph: Matching, history: SequenceArray) -> int:
    """Returns the number of its units."""
    clear(graph)
    units = 0
    for model in history:
        if model != NOBODY:
            append(graph, units, np.int64(model), 0)
            units += 1
    return units
