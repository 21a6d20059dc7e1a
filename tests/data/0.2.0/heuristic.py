"""The heuristic of runs.csv."""

import random


def shuffled(instance, seed):
    units = [model.name for model in instance.models for _ in range(model.demand)]
    random.Random(seed).shuffle(units)
    return units
