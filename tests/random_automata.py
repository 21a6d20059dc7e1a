"""Objectives made of arbitrary tables of steps, and their values by plain code."""

import dataclasses
import math
import random
from fractions import Fraction

from reference import all_sequences, keeps_hard_rules, penalty, ruled, tiny

import mmsp_models as mmsp

SHAPES = ["arbitrary", "station", "skipping", "idling", "counter"]


class Drawn(mmsp.Objective):
    """Each step is looked up in a table that depends on the seed alone, whatever the order of the calls."""

    def __init__(self, seed, shapes=("arbitrary",), bans=0.0, finals=False, positional=False):
        self.seed, self.shapes, self.bans, self.finals, self.positional = seed, shapes, bans, finals, positional
        self._known = {}

    def automata(self, instance):
        return [self._automaton(number, shape) for number, shape in enumerate(self.shapes)]

    def _random(self, *key):
        return random.Random(repr((self.seed, *key)))

    def _automaton(self, number, shape):
        states = self._random(number).randint(1, 4) if shape == "arbitrary" else self._random(number).randint(3, 7)

        def draw(state, name, phase):
            rng, end = self._random(number, state, name, phase), state + self._random(number, name).randint(-3, 4)
            over = max(0, end - states)
            after, cost = {
                "arbitrary": (rng.randrange(states), rng.choice([0, 0, 1, 2, 5, 0.5])),
                "station": (max(0, end - over), over**2),
                "skipping": (0 if over else max(0, end), min(1, over)),
                "idling": (max(0, end - over), 3 * over + max(0, -end)),
                "counter": (state + (name < "C"), (state + 1) % 3 * (name > "A")),
            }[shape]
            if phase == 2 and shape != "arbitrary":  # a break, or a dear hour
                after, cost = (0, cost) if number % 2 else (after, 2 * cost)
            return after, math.inf if rng.random() < self.bans else cost

        def step(state, unit, position=0):
            key = number, state, unit.name, position % 3
            if key not in self._known:
                self._known[key] = draw(*key[1:])
            return self._known[key]

        def final(state):
            rng = self._random(number, state)
            return (
                math.inf if rng.random() < self.bans else rng.randint(0, 3) if shape == "arbitrary" else min(state, 2)
            )

        start = self._random(number).randrange(states)
        return mmsp.Automaton(start, step, final=final if self.finals else None, positional=self.positional)


def plain_value(objective, line, names):
    """Infinite if a step is forbidden."""
    models, total = {model.name: model for model in line.models}, 0
    for automaton in objective.automata(line):
        state = automaton.start
        for position, name in enumerate([*line.previous, *names], -len(line.previous)):
            state, cost = automaton.step(state, models[name], *[position] * automaton.positional)
            total += cost * (position >= 0) if cost < math.inf or position >= 0 else 0
        total += automaton.final(state) if automaton.final else 0
    return total


def plain_optimum(objective, line, beside=lambda names: 0):
    """None if every sequence is forbidden."""
    values = (
        plain_value(objective, line, names) + penalty(line, names) + beside(names)
        for names in all_sequences(line)
        if keeps_hard_rules(line, names)
    )
    best = min(values, default=math.inf)
    return None if best == math.inf else float(Fraction(best).limit_denominator(10**6))


def drawn_case(seed, units=6, **settings):
    rng = random.Random(seed)
    line = ruled(seed, units) if seed % 5 == 4 else tiny(seed, units, previous=seed % 2)
    drawn = {
        "shapes": rng.choices(SHAPES, k=rng.randint(1, 3)),
        "bans": rng.choice([0, 0, 0.08]),
        "finals": rng.random() < 0.5,
        "positional": rng.random() < 0.35,
    }
    return dataclasses.replace(line, name=f"drawn {seed}"), Drawn(seed, **drawn | settings)
