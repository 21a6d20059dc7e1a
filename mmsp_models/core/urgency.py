"""Due dates and priorities. An order may have its own, which split its model only once an objective uses them."""

import dataclasses
import math
from collections.abc import Callable
from typing import NamedTuple

from .entities import Model, Order
from .instance import Instance, calendar_of, model_indices, unchecked_copy
from .names import listed_name
from .splitting import split_orders

_UNDATED = "model, whatever its date"  # an attribute


class Urgency(NamedTuple):
    due: int | None  # a position
    priority: float

    @property
    def rank(self) -> tuple[float, float]:
        """The most urgent is the least."""
        return math.inf if self.due is None else self.due, -self.priority


def model_urgencies(instance: Instance) -> list[Urgency]:
    position = _positions(instance)
    return [Urgency(position(model.due), model.priority) for model in instance.models]


def order_urgency(instance: Instance) -> Callable[[Order], Urgency]:
    """An order's own due date and priority, or else its model's."""
    position, index = _positions(instance), model_indices(instance)

    def urgency(order: Order) -> Urgency:
        own = _as_model(instance.models[index[order.model]], order)
        return Urgency(position(own[0]), own[1])

    return urgency


def has_dues(instance: Instance) -> bool:
    return any(each.due is not None for group in (instance.models, instance.orders) for each in group)


def with_urgency(instance: Instance, dues_until: float) -> Instance:
    """The instance in which each model has its orders' priority, and their due date if that is up to this position."""
    if not _has_urgent_orders(instance):
        return instance
    index, position = model_indices(instance), _positions(instance)

    def matters(due: int | str | None) -> bool:
        return (own := position(due)) is not None and own <= dues_until

    def key_of(order: Order) -> tuple[int | str | None, float]:
        model = instance.models[index[order.model]]
        due, priority = _as_model(model, order)
        return due if matters(due) or matters(model.due) else model.due, priority

    of_models = {model.name: (model.due, model.priority) for model in instance.models}
    if all(key_of(order) == of_models[order.model] for order in instance.orders):
        return instance
    return split_orders(instance, key_of, _marked)


def undated_names(instance: Instance) -> tuple[str, ...]:
    """The models' names before their orders' dates and priorities split them. Those make no other product."""
    return tuple(model.attributes.get(_UNDATED, model.name) for model in instance.models)


def _marked(model: Model, key: tuple[int | str | None, float]) -> Model:
    attributes = {"model": listed_name(model.name), _UNDATED: model.name, **model.attributes}
    return dataclasses.replace(model, due=key[0], priority=key[1], attributes=attributes)


def most_urgent_first(instance: Instance) -> Instance:
    """Of one model's orders, the first get the earliest positions and the last are left out. Frozen ones stay first."""
    if not _has_urgent_orders(instance):
        return instance
    urgency, by_model = order_urgency(instance), dict[str, list[Order]]()
    for order in instance.orders:
        by_model.setdefault(order.model, []).append(order)
    for model, orders in by_model.items():
        frozen = instance.frozen.count(model)
        orders[:] = [*orders[:frozen], *sorted(orders[frozen:], key=lambda order: urgency(order).rank)][::-1]
    return unchecked_copy(instance, orders=tuple(by_model[order.model].pop() for order in instance.orders))


def _has_urgent_orders(instance: Instance) -> bool:
    return any(order.due is not None or order.priority is not None for order in instance.orders)


def _as_model(model: Model, order: Order) -> tuple[int | str | None, float]:
    return model.due if order.due is None else order.due, model.priority if order.priority is None else order.priority


def _positions(instance: Instance) -> Callable[[int | str | None], int | None]:
    known: dict[str, int] = {}

    def position(due: int | str | None) -> int | None:
        if isinstance(due, str) and due not in known:
            known[due] = calendar_of(instance).due_at(due)
        return known[due] if isinstance(due, str) else due

    return position
