"""What to call models and units in front of a planner, who never wrote "Sedan #23"."""

import re
from collections.abc import Sequence

from .instance import Instance
from .names import listed_name
from .sequences import orders_in_sequence


def model_labels(instance: Instance) -> list[str]:
    """By model. Those that reading has split share a label."""
    is_numbered = instance.orders or instance.extras.repeats_models
    return [listed_name(name) if is_numbered else name for name in instance.model_names]


def has_model_names(instance: Instance) -> bool:
    """False for a table of orders without a model column, whose models were named M1, M2, ... in reading."""
    made_up = all(re.fullmatch(r"M\d+", label) for label in model_labels(instance))
    return not (made_up and instance.orders) or any(
        listed_name(order.model) in order.columns.values() for order in instance.orders
    )


def unit_labels(instance: Instance, sequence: Sequence[str]) -> list[str]:
    """Each unit's order, or else its model."""
    if instance.orders:
        return [order.id for order in orders_in_sequence(instance, sequence)]
    labels = dict(zip(instance.model_names, model_labels(instance)))
    return [labels[name] for name in sequence]
