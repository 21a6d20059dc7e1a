"""Objectives of random automata for the campaign. A few are followed exactly, and many are made to forget."""

import math
import random
from collections.abc import Callable

import mmsp_models as mmsp

PERIOD = 3  # of the positions


class RandomAutomata(mmsp.Objective):
    def __init__(self, rng: random.Random, names: list[str]) -> None:
        count, states = rng.choice([(1, 4), (2, 3), (3, 6), (6, 9), (7, 8), (7, 8)])
        shapes = rng.choice(
            [[_arbitrary], [_station], [_skipping], [_idling], [_arbitrary, _station, _skipping, _idling]]
        )
        self._automata = [_automaton(rng, rng.choice(shapes), states, names) for _ in range(count)]

    def automata(self, instance: mmsp.Instance) -> list[mmsp.Automaton]:
        return self._automata


def _automaton(rng: random.Random, shape: Callable, states: int, names: list[str]) -> mmsp.Automaton:
    drifts = {name: rng.randint(-states // 2, states // 2 + 1) for name in names}
    phases, bans = rng.choice([1, 1, 1, PERIOD]), rng.choice([0, 0, 0, 0, 0.02, 0.1])
    unit = rng.choice([1, 1, 1, 0.25, 1000])

    def charged(cost: float) -> float:
        return math.inf if rng.random() < bans else cost * unit

    steps = {}
    for phase in range(phases):
        factor, resets = rng.choice([1, 2]), phase and rng.random() < 0.3
        for state, name in ((state, name) for state in range(states) for name in names):
            after, cost = shape(rng, state + drifts[name], states - 1)
            steps[state, name, phase] = 0 if resets else after, charged(factor * cost)
    ends = rng.choice([[0] * states, [0] + [1] * (states - 1), [rng.randint(0, 4) for _ in range(states)]])
    return mmsp.Automaton(
        start=rng.randrange(states),
        step=lambda state, unit, position=0: steps[state, unit.name, position % phases],
        final=list(map(charged, ends)).__getitem__,
        positional=phases > 1,
    )


def _arbitrary(rng: random.Random, end: int, room: int) -> tuple[int, int]:
    return rng.randint(0, room), rng.choice([0, 0, 0, 1, 2, 7])


def _station(rng: random.Random, end: int, room: int) -> tuple[int, int]:
    return min(max(0, end), room), max(0, end - room) ** 2


def _skipping(rng: random.Random, end: int, room: int) -> tuple[int, int]:
    return (0, 1) if end > room else (max(0, end), 0)


def _idling(rng: random.Random, end: int, room: int) -> tuple[int, int]:
    return min(max(0, end), room), 3 * max(0, end - room) + max(0, -end)
