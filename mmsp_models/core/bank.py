"""An order bank: more units than slots, so that each model's count is a range from its firm units to its demand."""

import dataclasses
from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from .arrays import IntArray
from .bank_checks import needed_units
from .errors import UnsupportedError
from .instance import Instance, unchecked_copy


def is_bank(instance: Instance) -> bool:
    """Whether a sequence may leave units out."""
    return instance.n_units < sum(instance.demands) or len(lengths_of(instance)) > 1


def require_fixed_mix(instance: Instance, who: str) -> None:
    if is_bank(instance):
        raise UnsupportedError(f"{who} needs a fixed mix, and here optional units may be left out")


def require_one_length(instance: Instance) -> None:
    if len(lengths_of(instance)) > 1:
        raise UnsupportedError(f"this needs a number of slots, not {instance.slots!r}; solve() finds that number")


def lengths_of(instance: Instance) -> range:
    """The lengths that a sequence may have, the most wanted first."""
    if not isinstance(instance.slots, str):
        return range(instance.n_units, instance.n_units + 1)
    rising = range(max(1, needed_units(instance)), instance.n_units + 1)
    return rising if instance.slots == "fewest" else rising[::-1]


def with_length(instance: Instance, length: int) -> Instance:
    """For one of its lengths."""
    return unchecked_copy(instance, slots=length) if len(lengths_of(instance)) > 1 else instance


def with_mix(instance: Instance, counts: IntArray) -> Instance:
    """A day of just so many units of each model. Its orders stay as they are, as they only name the rules."""
    models = [
        dataclasses.replace(model, demand=count, optional=0) if count != model.demand or model.optional else model
        for model, count in zip(instance.models, counts.tolist())
    ]
    return unchecked_copy(instance, models=tuple(models), slots=None)


def firm_demands(instance: Instance) -> IntArray:
    """(models,): no sequence of `n_units` has fewer. That is the demand itself where nothing is left out."""
    spare = sum(instance.demands) - instance.n_units
    return np.array([model.demand - min(model.optional, spare) for model in instance.models])


def count_range(instance: Instance, firm: IntArray, models: Iterable[int]) -> range:
    """How many units of these models a sequence of `n_units` can have."""
    chosen = list(models)
    least, most = int(firm[chosen].sum()), sum(instance.demands[model] for model in chosen)
    spare, free = sum(instance.demands) - instance.n_units, instance.n_units - int(firm.sum())
    return range(max(least, most - spare), min(most, least + free) + 1)


def least_total(instance: Instance, amounts: IntArray) -> IntArray:
    """For each column of a (models, columns) matrix, its least sum over the units of any sequence of `n_units`.

    The slots that the firm units leave go to the optional ones that add least.
    """
    firm = firm_demands(instance)
    if not (free := instance.n_units - int(firm.sum())):
        return firm @ amounts
    order = np.argsort(amounts, axis=0, kind="stable")
    taken = np.diff(np.minimum(np.cumsum((instance.demands - firm)[order], axis=0), free), axis=0, prepend=0)
    return firm @ amounts + (taken * np.take_along_axis(amounts, order, axis=0)).sum(axis=0)


def left_out_counts(instance: Instance, names: Sequence[str]) -> dict[str, int]:
    """By model, for those that the sequence has fewer of than their demand."""
    counts = Counter(names)
    return {each.name: each.demand - counts[each.name] for each in instance.models if each.demand > counts[each.name]}
