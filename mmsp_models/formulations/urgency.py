"""Tardiness, late units and left-out units as data for the models."""

from fractions import Fraction

from ..core.instance import Instance
from ..core.ticks import exact
from ..objectives.urgency import Urgency, deadlines


def late_costs(objective: Urgency, instance: Instance) -> list[dict[int, Fraction]]:
    """By model, what a unit costs in each position that is not free. Just after the last, it is left out."""
    return [
        {
            t: exact(weight) * (t - due if objective.by_position else 1)
            for t in range(due + 1, instance.n_units + 2)
            if weight
        }
        for due, weight in deadlines(objective, instance)
    ]
