"""How an instance's slots, optional units and dates must fit together. `Instance` calls these while it is made."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

from . import checks, limits
from .calendar import Calendar
from .entities import Model, Order
from .errors import InputError

if TYPE_CHECKING:
    from .instance import Instance


def checked_slots(slots: object) -> int | str | None:
    if not isinstance(slots, str):
        return None if slots is None else checks.whole(slots, "slots", 1, limits.UNITS)
    if slots not in ("most", "fewest"):
        raise InputError(f"slots must be a whole number, 'most' or 'fewest', not {checks.shown(slots)}")
    return slots


def require_room(instance: "Instance", calendar: Calendar | None) -> None:
    ordered, slots, firm = sum(instance.demands), instance.n_units, needed_units(instance)
    if slots > ordered:
        raise InputError(f"there are {slots:,} slots, but only {ordered:,} units; give fewer slots, or 'most'")
    if calendar and slots > calendar.positions:
        raise InputError(f"there are {slots:,} slots, but the shifts launch only {calendar.positions:,}")
    if firm > slots:
        what = "firm or frozen" if instance.frozen else "firm"
        where = "" if instance.slots == slots else " in the shifts"
        raise InputError(f"there are {firm:,} {what} units, but only {slots:,} slots{where}")


def needed_units(instance: "Instance") -> int:
    """Those that are firm or frozen."""
    frozen = Counter(instance.frozen)
    return sum(max(each.demand - each.optional, min(each.demand, frozen[each.name])) for each in instance.models)


def with_frozen_orders_firm(instance: "Instance") -> tuple[tuple[Model, ...], tuple[Order, ...]]:
    """The frozen units are their models' first orders, and no other order can stand in for one."""
    in_bank = {model.name for model in instance.models if model.optional}.intersection(instance.frozen)
    frozen, orders = Counter(name for name in instance.frozen if name in in_bank), []
    for order in instance.orders:
        orders.append(replace(order, firm=True) if frozen[order.model] > 0 else order)
        frozen[order.model] -= 1
    unmarked = Counter(order.model for order in orders if not order.firm)
    models = [
        replace(model, optional=min(model.optional, unmarked[model.name])) if model.name in in_bank else model
        for model in instance.models
    ]
    return tuple(models), tuple(orders)


def dated_entries(instance: "Instance") -> Iterator[str]:
    """Each field that has a meaning only with shifts, in words."""
    for kind, entities, name_of, keys in (
        ("model", instance.models, "name", ("earliest", "latest", "due")),
        ("rule", instance.rules, None, ("first", "last", "per")),
        ("order", instance.orders, "id", ("due",)),
    ):
        for entity in entities:
            for key in keys:
                if isinstance(value := getattr(entity, key), str):
                    name = getattr(entity, name_of) if name_of else str(entity)
                    yield f"{kind} {checks.shown(name)}: {key} = {value}"
