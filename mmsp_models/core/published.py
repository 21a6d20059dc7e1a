"""A sequence that was made earlier, in terms of today's orders. Some of it may have been cancelled since."""

from collections import Counter, defaultdict, deque
from collections.abc import Sequence

from . import checks
from .bank import is_bank
from .entities import Order
from .errors import InputError
from .instance import Instance, model_indices, unchecked_copy
from .names import lineage

# One of today's orders; or, as text, a model of a mix, or whatever is no longer wanted.
Entry = Order | str


def entries_of(instance: Instance, sequence: object, models: Sequence[str] = ()) -> list[Entry]:
    """From order identifiers or model names. `models` beside identifiers tell apart the orders that share one."""
    listed = checks.items(sequence, "the sequence")
    if any(isinstance(entry, Order) for entry in listed):
        models = [getattr(entry, "model", "") for entry in listed]
        listed = tuple(getattr(entry, "id", entry) for entry in listed)
    names = [checks.text(entry, f"position {place} of the sequence") for place, entry in enumerate(listed, 1)]
    if not instance.orders:
        is_numbered = any(name.isdigit() for name in instance.model_names)
        if is_numbered or any(isinstance(entry, str) for entry in listed):
            return list(names)
        return [
            instance.model_names[checks.whole(name, "a model's index", 0, len(instance.models) - 1)] for name in listed
        ]

    by_id: dict[str, deque[Order]] = defaultdict(deque)
    by_model: dict[str, deque[Order]] = defaultdict(deque)
    for order in instance.orders:
        by_id[order.id].append(order)
        for name in lineage(order.model):
            by_model[name].append(order)
    if sum(name in by_id for name in names) < sum(name in by_model for name in names):
        return _next_of_each(names, by_model)
    return [_next_order(by_id[name], models[place : place + 1]) or name for place, name in enumerate(names)]


def _next_order(waiting: deque[Order], model: Sequence[str]) -> Order | None:
    """The first of this model, if one is named and any is left; or else the first."""
    if not waiting:
        return None
    order = next((each for each in waiting if set(lineage(each.model)) & set(model)), waiting[0])
    waiting.remove(order)
    return order


def _next_of_each(names: list[str], by_model: dict[str, deque[Order]]) -> list[Entry]:
    """ "SUV" is the next SUV of the file. An order waits under several names, but is taken once."""
    left: dict[int, int] = defaultdict(int)
    for name, orders in by_model.items():
        for order in orders:
            left[id(order)] += order.model == name
    entries: list[Entry] = []
    for name in names:
        waiting = by_model[name]
        while waiting and not left[id(waiting[0])]:
            waiting.popleft()
        entries.append(waiting[0] if waiting else name)
        if waiting:
            left[id(waiting.popleft())] -= 1
    return entries


def model_of(instance: Instance, entry: Entry) -> int | None:
    """None for an entry that today's instance does not have."""
    if isinstance(entry, Order):
        return model_indices(instance)[entry.model]
    return None if instance.orders else model_indices(instance).get(entry)


def require_overlap(instance: Instance, entries: Sequence[Entry]) -> None:
    """A sequence of another day would otherwise pass for one whose orders were all cancelled."""
    models = [model_of(instance, entry) for entry in entries]
    if not any(model is not None and instance.demands[model] for model in models):
        example = f", such as {checks.shown(entries[0])}" if entries else ""
        raise InputError(f"none of its {'orders' if instance.orders else 'models'} is wanted today{example}")


def in_order(instance: Instance, orders: Sequence[Entry]) -> Instance:
    """Identical orders take their positions in the order of the instance's list. This puts that list in this order."""
    listed = tuple(order for order in orders if isinstance(order, Order))
    if is_bank(instance):  # those that are left out come last
        taken = Counter(map(id, listed))
        rest = Counter(map(id, instance.orders)) - taken
        by_identity = {id(order): order for order in instance.orders}
        listed += tuple(by_identity[identity] for identity in rest.elements())
    return unchecked_copy(instance, orders=listed) if len(listed) == len(instance.orders) > 0 else instance
