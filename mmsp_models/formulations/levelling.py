"""The level-scheduling objectives as weighted squares of whole-number tallies."""

from fractions import Fraction
from itertools import accumulate
from typing import NamedTuple

from ..core.instance import Instance
from ..core.ticks import common_step, exact
from ..objectives.levelling import Variation, loads_of, resources_of


class Tally(NamedTuple):
    """The objective adds `weight * (tally after t units - t * total / T)**2` for each t."""

    label: str
    uses: dict[int, int]  # by model; the others add nothing
    weight: Fraction
    total: int
    lowest: list[int]  # by number of units, from 0
    highest: list[int]


def tallies(objective: Variation, instance: Instance) -> list[Tally]:
    """One for each resource whose use can deviate at all."""
    loads = [[exact(load) for load in row] for row in loads_of(objective, instance)]
    found = []
    for j, label in enumerate(resources_of(objective, instance)):
        if objective.by_model:
            uses, weight = {j: 1}, sum((load**2 for load in loads[j]), Fraction())
        else:
            # Deviations are the same whatever is taken off every model's load.
            least = min(row[j] for row in loads)
            step = common_step(row[j] - least for row in loads)
            uses, weight = {m: int((row[j] - least) / step) for m, row in enumerate(loads) if row[j] > least}, step**2
        amounts = sorted(uses.get(m, 0) for m, demand in enumerate(instance.demands) for _ in range(demand))
        if weight and amounts[-1]:
            lowest, highest = [0, *accumulate(amounts)], [0, *accumulate(reversed(amounts))]
            found.append(Tally(label, uses, weight, sum(amounts), lowest, highest))
    return found
