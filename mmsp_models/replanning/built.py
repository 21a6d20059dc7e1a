"""The rest of a day whose first units are built, as an instance of its own.

A file's positions and counts begin with its own first unit: with the built units that it still lists, or else with the
first open one. Its dates and times stay true to the clock.
"""

import dataclasses
from collections import Counter
from collections.abc import Sequence

from ..core.bank_checks import needed_units
from ..core.calendar import Shift
from ..core.entities import Model, Order
from ..core.errors import InputError
from ..core.instance import ORDER, Instance, calendar_of, unchecked_copy
from ..core.moments import moment_text, next_after, start_of
from ..core.published import Entry
from .begun_rules import Past, rules_after


def missing_start(instance: Instance, entries: Sequence[Entry]) -> int:
    """How many of the first units the file lacks. An order that is being built has fewer units than were published."""
    if not instance.orders:
        return 0
    today = Counter(order.id for order in instance.orders)
    surplus = Counter(map(_name_of, entries)) - today
    count = 0
    while count < len(entries) and surplus[name := _name_of(entries[count])] > 0:
        surplus[name] -= 1
        count += 1
    # If each of those orders is still there, their quantities may as well have fallen.
    return count if any(_name_of(entry) not in today for entry in entries[:count]) else 0


def still_listed(instance: Instance, entries: Sequence[Entry], built: int) -> list[Entry]:
    """The built units that the file has, beyond the open ones of the same order or model."""
    to_come = Counter(map(_name_of, entries[built:]))
    if instance.orders:
        spare = Counter(order.id for order in instance.orders) - to_come
    else:
        spare = Counter(dict(zip(instance.model_names, instance.demands)))
        if _distance(spare, to_come) < _distance(spare, Counter(map(_name_of, entries))):
            return []  # the mix is that of the open units
    listed = []
    for entry in entries[:built]:
        if spare[_name_of(entry)] > 0 and isinstance(entry, Order) == bool(instance.orders):
            spare[_name_of(entry)] -= 1
            listed.append(entry)
    return listed


def ends_previous(instance: Instance, entry: Entry) -> bool:
    """Whether the file itself has this order as the last one on the line."""
    cells = instance.extras.previous[-1][1] if instance.extras.previous else None
    return bool(cells and cells.get(ORDER) == _name_of(entry))


def rest_of_day(instance: Instance, listed: Sequence[Entry], past: Past) -> Instance:
    """It may have more firm units than the shifts have positions left, so it is not yet checked."""
    gone = Counter(entry.model if isinstance(entry, Order) else entry for entry in listed)
    orders = _without(instance.orders, listed)
    firm = Counter(entry.model for entry in listed if isinstance(entry, Order) and entry.firm)
    models = tuple(
        _open_part(model, gone[model.name], firm[model.name] if orders else gone[model.name], len(listed))
        for model in instance.models
    )
    if not any(model.demand for model in models):
        raise InputError("no order is left to plan")
    rest = unchecked_copy(
        instance,
        models=models,
        orders=tuple(dataclasses.replace(each, due=_due(each.due, len(listed))) for each in orders)
        if listed and any(isinstance(each.due, int) for each in orders)
        else orders,
        frozen=_open_frozen(instance.frozen, gone),
        shifts=_shifts_after(instance, past.launched),
        slots=None,
    )
    if isinstance(instance.slots, str):
        rest = unchecked_copy(rest, slots=instance.slots)
    elif instance.slots is not None:
        if instance.slots <= len(listed):
            raise InputError(f"they fill all {instance.slots:,} slots")
        rest = unchecked_copy(rest, slots=min(instance.slots - len(listed), rest.n_units))
    return unchecked_copy(rest, rules=tuple(rules_after(instance, past, rest.n_units)))


def is_overfull(rest: Instance) -> bool:
    return bool(rest.shifts) and needed_units(rest) > calendar_of(rest).positions


def _name_of(entry: Entry) -> str:
    return entry.id if isinstance(entry, Order) else entry


def _distance(first: Counter[str], second: Counter[str]) -> int:
    return (first - second).total() + (second - first).total()


def _without(orders: Sequence[Order], listed: Sequence[Entry]) -> tuple[Order, ...]:
    leaving, staying = Counter(map(id, listed)), []
    for order in orders:
        leaving[id(order)] -= 1
        if leaving[id(order)] < 0:
            staying.append(order)
    return tuple(staying)


def _open_part(model: Model, built: int, firm: int, shift: int) -> Model:
    """`firm` of its `built` units were firm ones. A latest position among the built ones is meant from here on."""
    if not shift:
        return model
    demand = model.demand - built
    optional = min(demand, max(0, model.optional - (built - firm)))
    earliest, latest = model.earliest, model.latest
    if not (isinstance(latest, int) and latest <= shift):
        earliest = max(1, earliest - shift) if isinstance(earliest, int) else earliest
        latest = latest - shift if isinstance(latest, int) else latest
    due = _due(model.due, shift)
    return dataclasses.replace(model, demand=demand, optional=optional, earliest=earliest, latest=latest, due=due)


def _due(due: int | str | None, shift: int) -> int | str | None:
    return max(0, due - shift) if isinstance(due, int) else due


def _open_frozen(frozen: Sequence[str], built: Counter[str]) -> tuple[str, ...]:
    left, names = built.copy(), []
    for name in frozen:
        left[name] -= 1
        if left[name] < 0:
            names.append(name)
    return tuple(names)


def _shifts_after(instance: Instance, launched: int) -> tuple[Shift, ...]:
    """The shift that is under way begins with a break, so it keeps its name and its day."""
    if not (instance.shifts and launched):
        return tuple(instance.shifts)
    calendar = calendar_of(instance)
    if launched >= calendar.positions:
        raise InputError(f"the shifts have no position left, as they launch {calendar.positions:,}")
    shifts = sorted(instance.shifts, key=lambda shift: start_of(shift.start))
    at = next(at for at, period in enumerate(calendar.shifts) if launched < period.positions.stop)
    if launched > calendar.shifts[at].positions.start:
        shift, now = shifts[at], calendar.launch_times(launched + 1)[-1]
        later = [pair for pair in shift.breaks if next_after(pair[0], start_of(shift.start), "a break") > now]
        shifts[at] = dataclasses.replace(shift, breaks=[(shift.start, moment_text(now)), *later])
    return tuple(shifts[at:])
