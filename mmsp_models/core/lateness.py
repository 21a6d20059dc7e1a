"""The units that a sequence makes late or leaves out, by their own due dates, whatever the objective was."""

from collections.abc import Sequence
from typing import NamedTuple

from .bank import left_out_counts
from .entities import Model, Order
from .instance import Instance, model_indices
from .labels import model_labels
from .sequences import orders_in_sequence, orders_left_out
from .urgency import Urgency, has_dues, model_urgencies, order_urgency


class Unit(NamedTuple):
    """`position` counts from 1. It is None for a unit that is left out, which stands just after the last."""

    name: str  # its order's identifier, or else its model's label
    model: Model
    order: Order | None
    position: int | None
    urgency: Urgency
    late_by: int  # positions

    @property
    def due(self) -> int | str | None:
        """As it was given."""
        return self.model.due if self.order is None or self.order.due is None else self.order.due


def units_in_sequence(instance: Instance, names: Sequence[str]) -> list[Unit]:
    return _units(instance, orders_in_sequence(instance, names) or names, None)


def units_left_out(instance: Instance, names: Sequence[str]) -> list[Unit]:
    """In the order of the file."""
    of_mix = (name for name, count in left_out_counts(instance, names).items() for _ in range(count))
    return _units(instance, orders_left_out(instance, names) if instance.orders else list(of_mix), len(names) + 1)


def late_units(instance: Instance, names: Sequence[str]) -> list[Unit]:
    """The most urgent first, and among those the latest."""
    if not names or not has_dues(instance):
        return []
    units = [*units_in_sequence(instance, names), *units_left_out(instance, names)]
    return sorted((unit for unit in units if unit.late_by), key=lambda unit: (unit.urgency.rank, -unit.late_by))


def _units(instance: Instance, entries: Sequence[Order | str], all_at: int | None) -> list[Unit]:
    """From orders or the names of models. They stand in a row, or else are left out and count as `all_at` one place."""
    index, labels = model_indices(instance), model_labels(instance)
    of_order, of_model = order_urgency(instance), model_urgencies(instance)
    units = []
    for position, entry in enumerate(entries, 1):
        if isinstance(entry, Order):
            name, model, order, urgency = entry.id, index[entry.model], entry, of_order(entry)
        else:
            name, model, order, urgency = labels[index[entry]], index[entry], None, of_model[index[entry]]
        late_by = 0 if urgency.due is None else max(0, (all_at or position) - urgency.due)
        units.append(Unit(name, instance.models[model], order, None if all_at else position, urgency, late_by))
    return units
