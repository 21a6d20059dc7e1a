"""Linked stations in the public form, where each automaton stands on its own. The engine takes them as `Worker`s."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from ...automata.form import Automaton, by_model
from ...automata.interruptions import FreeLine
from ...automata.workers import Worker
from ...core.entities import Model
from ...core.instance import Instance

_NAME = "the linked stations"
Queues = tuple[tuple[int, ...], ...]  # for each station, the starts of its crews in their turn


def forced_automaton(stations: Sequence[Worker], weights: Sequence[int], tick: Fraction) -> Automaton:
    def step(queues: Queues, unit: Model) -> tuple[Queues, int]:
        following, total, slack = [], 0, 0
        for worker, weight, (ready, *waiting) in zip(stations, weights, queues):
            start, drift = max(ready, worker.place.overlap - slack if worker.place else 0), worker.reads(unit)
            after, cost = worker.step(start, drift)
            following.append((*waiting, after))
            total, slack = total + weight * cost, max(0, worker.room - start - drift)
        return tuple(following), total

    def final(queues: Queues) -> int:
        return sum(weight * sum(map(each.final, queue)) for each, weight, queue in zip(stations, weights, queues))

    start = tuple((worker.start, *worker.queue) for worker in stations)
    return Automaton(start, step, final, reads_previous=False, weight=tick, name=_NAME)


def free_automaton(line: FreeLine, instance: Instance, tick: Fraction) -> Automaton:
    """Its state is the whole history, so it has a table only on the shortest days."""

    def costs(history: tuple[int, ...], model: int) -> list[int]:
        return line.steps(np.array([history], np.int32), np.array([model]), whole=True)[0].tolist()

    return Automaton(
        start=(),
        step=lambda history, model: ((*history, model), costs(history, model)[0]),
        final=lambda history: costs(history, 0)[1],
        reads=by_model(instance, range(len(instance.models))),
        reads_previous=False,
        weight=tick,
        name=_NAME,
    )
