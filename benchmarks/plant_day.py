"""A 1,200-car day with 18 hard count rules, drawn around a hidden sequence so that they can all be kept."""

import dataclasses
from collections import Counter

import numpy as np

import mmsp_models as mmsp

UNITS = 1200


def plant_day(seed: int = 0) -> mmsp.Instance:
    random, t = np.random.default_rng(seed), np.arange(UNITS)

    def spaced(most: int, window: int, share: float) -> np.ndarray:
        return ((t + random.integers(window)) % window < most) & (random.random(UNITS) < share)

    flags = {"hybrid": t % 5 == 0, "late": (t >= 150) & (random.random(UNITS) < 0.1)}
    rules = [mmsp.Rule("hybrid", exactly=2, window=10), mmsp.Rule("late", max=0, last=150)]
    ratios = [(1, 2), (2, 3), (3, 4), (5, 6), (1, 3), (1, 4), (1, 6), (1, 8), (1, 15), (1, 30), (2, 5), (3, 10)]
    for most, window in ratios:
        flags[f"{most} in {window}"] = spaced(most, window, 0.75)
        rules.append(mmsp.Rule(f"{most} in {window}", max=most, window=window))
    flags["export"] = random.random(UNITS) < 0.09
    flags["base"] = (t % 6 == 0) | (random.random(UNITS) < 0.4)
    rules += [
        mmsp.Rule("export", exactly=int(flags["export"][:410].sum()), last=410),
        mmsp.Rule("export", exactly=int(flags["export"][410:800].sum()), first=411, last=800),
        mmsp.Rule("base", min=1, window=6),
        mmsp.Rule("late", min=int(flags["late"][900:].sum()), first=901),
    ]
    colors = np.repeat(random.integers(1, 8, UNITS).cumsum() % 8, random.integers(4, 13, UNITS))[:UNITS]
    cars = Counter(
        (tuple(name for name in flags if flags[name][i]), f"paint {colors[i]}") for i in random.permutation(UNITS)
    )
    models = [mmsp.Model(f"M{m}", n, options=has, color=color) for m, ((has, color), n) in enumerate(cars.items())]
    day = mmsp.Instance(models, name=f"plant-day-{seed}", options=[mmsp.Option(name) for name in flags], rules=rules)
    return dataclasses.replace(day, max_color_run=12)
