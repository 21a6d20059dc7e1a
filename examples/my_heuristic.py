"""A heuristic to try `mmsp verify examples/my_heuristic.py:heavy_light` on."""


def heavy_light(instance):
    """Alternate between the heaviest and the lightest unit that is left."""
    by_work = sorted(instance.models, key=lambda model: sum(model.times))
    units = [model.name for model in by_work for _ in range(model.demand)]
    return [units.pop(0 if position % 2 else -1) for position in range(len(units))]
