"""Sequences as users write them (names) and as the methods hold them (model indices)."""

import itertools
import math
from collections import Counter, defaultdict, deque
from collections.abc import Iterable, Sequence

import numpy as np

from . import checks
from .arrays import IntArray, SequenceArray
from .bank import firm_demands, left_out_counts, lengths_of
from .entities import Order
from .errors import InputError
from .instance import Instance, model_indices
from .names import lineage


def indices_of(instance: Instance, names: Iterable[str]) -> SequenceArray:
    index = model_indices(instance)
    return np.array([index[name] for name in names], dtype=np.int32)


def names_of(instance: Instance, sequence: SequenceArray) -> tuple[str, ...]:
    return tuple(instance.model_names[model] for model in sequence.tolist())


def encode(instance: Instance, sequence: object, by_order: bool = False) -> SequenceArray:
    """Check a user's sequence against the demand. It holds model names, order identifiers or model indices."""
    entries = checks.items(sequence, "the sequence")
    names = [checks.text(entry, f"position {place} of the sequence") for place, entry in enumerate(entries, 1)]
    if by_order or not all(name in model_indices(instance) for name in names):
        names = _resolve(instance, entries, names)
    encoded = indices_of(instance, names)
    check_demand(instance, encoded)
    return encoded


def meets_demand(instance: Instance, sequence: SequenceArray) -> bool:
    """For a method's sequence, which may hold anything."""
    if len(sequence) != instance.n_units or not 0 <= sequence.min() <= sequence.max() < len(instance.models):
        return False
    counts = np.bincount(sequence, minlength=len(instance.models))
    return bool(((firm_demands(instance) <= counts) & (counts <= instance.demands)).all())


def check_demand(instance: Instance, sequence: SequenceArray) -> None:
    counts = np.bincount(sequence, minlength=len(instance.models))
    fewest = np.array([model.demand - model.optional for model in instance.models])
    wrong = np.flatnonzero((counts < fewest) | (counts > instance.demands))
    if len(wrong):
        faults = [
            f"{counts[m]} of {instance.model_names[m]!r} for a demand of {_span_text(fewest[m], instance.demands[m])}"
            for m in wrong[:3]
        ]
        more = f", and {len(wrong) - 3} more" if len(wrong) > 3 else ""
        raise InputError(f"the sequence misses the demand: it has {', '.join(faults)}{more}")
    if len(sequence) not in (lengths := lengths_of(instance)):
        slots = _span_text(min(lengths), max(lengths))
        raise InputError(f"the sequence has {len(sequence):,} units, and there are {slots} slots")


def _span_text(least: int, most: int) -> str:
    return str(most) if least == most else f"{least} to {most}"


def orders_in_sequence(instance: Instance, names: Sequence[str]) -> list[Order]:
    """The orders in the positions of their models. Identical orders keep the order of the file."""
    waiting: dict[str, deque[Order]] = defaultdict(deque)
    for order, is_left_out in zip(instance.orders, _are_left_out(instance, names)):
        if not is_left_out:
            waiting[order.model].append(order)
    return [waiting[name].popleft() for name in names] if instance.orders else []


def orders_left_out(instance: Instance, names: Sequence[str]) -> list[Order]:
    """Of each model, the last in the file that are not firm."""
    return list(itertools.compress(instance.orders, _are_left_out(instance, names)))


def left_out_of(instance: Instance, names: Sequence[str]) -> list[str] | dict[str, int]:
    """The orders' identifiers, or else each model's count. Without a sequence there are none."""
    if instance.orders:
        return [order.id for order in orders_left_out(instance, names)] if names else []
    return left_out_counts(instance, names) if names else {}


def _are_left_out(instance: Instance, names: Sequence[str]) -> list[bool]:
    missing, backwards = Counter(left_out_counts(instance, names)), []
    for order in reversed(instance.orders):
        backwards.append(missing[order.model] > 0 and not order.firm)
        missing[order.model] -= backwards[-1]
    return backwards[::-1]


def as_listed(instance: Instance) -> SequenceArray:
    """The units in the order of the file, without the last optional ones for which there is no slot."""
    units = indices_of(instance, (order.model for order in instance.orders))
    return first_that_fit(instance, units if instance.orders else in_batches(instance.demands))


def first_that_fit(instance: Instance, units: SequenceArray) -> SequenceArray:
    """Of all the units in some order: the firm and frozen ones, and the first of the others up to `n_units`."""
    frozen = np.bincount(indices_of(instance, instance.frozen), minlength=len(instance.models))
    is_optional = earlier_alike(units) >= np.maximum(firm_demands(instance), frozen)[units]
    free_slots = instance.n_units - np.count_nonzero(~is_optional)
    return units[~is_optional | (np.cumsum(is_optional) <= free_slots)]


def earlier_alike(sequence: SequenceArray) -> IntArray:
    """For each unit, how many of the same model come before it."""
    order = np.argsort(sequence, kind="stable")
    by_model, ranks = sequence[order], np.empty(len(sequence), np.int64)
    ranks[order] = np.arange(len(sequence)) - np.searchsorted(by_model, by_model)
    return ranks


def in_batches(demands: Sequence[int] | IntArray) -> SequenceArray:
    """Every unit of the first model, then of the second, and so on."""
    return np.repeat(np.arange(len(demands), dtype=np.int32), demands)


def random_sequence(instance: Instance, random: np.random.Generator) -> SequenceArray:
    firm = firm_demands(instance)
    optional = random.permutation(in_batches(instance.demands - firm))[: instance.n_units - firm.sum()]
    return random.permutation(np.concatenate([in_batches(firm), optional]))


def with_models(groups: SequenceArray, group_of: IntArray, firm: IntArray, demands: IntArray) -> SequenceArray:
    """From a sequence of groups of models to one of models. Each group gives its firm units first."""
    units = np.concatenate([in_batches(firm), in_batches(demands - firm)])
    by_group = units[np.argsort(group_of[units], kind="stable")]
    return by_group[np.searchsorted(group_of[by_group], groups) + earlier_alike(groups)]


def log_count(demands: Iterable[int]) -> float:
    """The natural logarithm of the number of distinct sequences."""
    listed = list(demands)
    return math.lgamma(sum(listed) + 1) - sum(math.lgamma(demand + 1) for demand in listed)


def _resolve(instance: Instance, entries: Sequence[object], names: list[str]) -> list[str]:
    """Model names for entries that are indices or order identifiers."""
    # A number could mean either a name or an index, so indices count only where no name is a number.
    known = dict(zip(instance.model_names, instance.model_names))
    if not any(isinstance(entry, str) for entry in entries) and not any(name.isdigit() for name in known):
        known = {str(index): name for index, name in enumerate(instance.model_names)}
    elif names and any(order.id == names[0] for order in instance.orders):
        models: dict[str, list[str]] = defaultdict(list)
        for order in instance.orders:
            models[order.id].append(order.model)
        taken = [_take_order(models, name, place) for place, name in enumerate(names, 1)]
        _require_firm_orders(instance, names)
        return taken
    elif instance.orders:
        names = _across_splits(instance, names)
    for place, name in enumerate(names, 1):
        if name not in known:
            raise InputError(f"position {place} of the sequence: {checks.unknown('model', name, instance.model_names)}")
    return [known[name] for name in names]


def _require_firm_orders(instance: Instance, identifiers: list[str]) -> None:
    if missing := Counter(order.id for order in instance.orders if order.firm) - Counter(identifiers):
        raise InputError(f"the sequence leaves out order {next(iter(missing))!r}, which is firm")


def _across_splits(instance: Instance, names: list[str]) -> list[str]:
    """Take in the names of the same orders split further or less far. "SUV" is the next SUV of the file."""
    index = model_indices(instance)
    waiting: dict[str, deque[str]] = defaultdict(deque)
    unwanted = Counter(name for order in instance.orders for name in lineage(order.model)[1:]) - Counter(names)
    for order in reversed(instance.orders):
        for name in lineage(order.model)[1:]:
            if unwanted[name] and not order.firm and instance.models[index[order.model]].optional:
                unwanted[name] -= 1
            else:
                waiting[name].appendleft(order.model)

    def model_for(name: str) -> str:
        if name not in index and waiting[name]:
            return waiting[name].popleft()
        return next((each for each in lineage(name) if each in index), name)

    return list(map(model_for, names))


def _take_order(models: dict[str, list[str]], name: str, place: int) -> str:
    if name not in models:
        raise InputError(f"position {place} of the sequence: {checks.unknown('order', name, models)}")
    if len(set(models[name])) != 1:
        cause = "stands for different models; give model names instead" if models[name] else "is used too often"
        raise InputError(f"position {place} of the sequence: order {name!r} {cause}")
    return models[name].pop()
