"""The order in which units get the slots of a day that has no room for all of them."""

import dataclasses
import itertools
from collections.abc import Collection

import numpy as np

from ..core.arrays import BoolArray, IntArray
from ..core.bank import is_bank
from ..core.instance import Instance
from ..core.sequences import earlier_alike
from ..core.urgency import model_urgencies, order_urgency
from .units import Day

_FIRM, _WANTED, _WAITING = range(3)  # the tiers


class Ranking:
    """Firm units, then published ones, then those that wait in a bank. In each tier the most urgent come first.

    Of equally urgent units the last are the new ones, and before them the latest of those in `at_fault`, which are
    published positions. Without a bank, a new unit is as wanted as a published one.
    """

    def __init__(self, day: Day, at_fault: Collection[int | None] = (), takes_new: bool = False) -> None:
        self.day, instance = day, day.instance
        listed = day.units
        models = np.array([unit.model for unit in listed], np.int32)
        is_frozen = earlier_alike(models) < np.bincount(day.baseline.frozen, minlength=len(instance.models))[models]
        is_fixed = is_frozen | [bool(unit.order and unit.order.firm) for unit in listed]
        has_bank = is_bank(instance) and not takes_new
        tiers = np.where([has_bank and unit.position is None for unit in listed], _WAITING, _WANTED)
        tiers[is_fixed] = _FIRM
        of_order, of_model = order_urgency(instance), model_urgencies(instance)
        urgencies = [(of_order(unit.order) if unit.order else of_model[m]).rank for unit, m in zip(listed, models)]

        def key(at: int) -> tuple[object, ...]:
            position = listed[at].position
            return not is_fixed[at], tiers[at], urgencies[at], position is None, position in at_fault, at

        order = np.array(sorted(range(len(listed)), key=key))
        if has_bank:  # a model's best units are its firm ones
            firm = np.array([model.demand - model.optional for model in instance.models])
            tiers[order[earlier_alike(models[order]) < firm[models[order]]]] = _FIRM
            order = np.array(sorted(order.tolist(), key=key))
        self._order, self._tiers = order, tiers[order]
        self._urgencies = [urgencies[at] for at in order]
        self.models = models[order]  # (units,), like the other arrays by rank
        self.is_fixed: BoolArray = is_fixed[order]  # frozen, or marked as firm
        self.is_firm: BoolArray = self._tiers == _FIRM
        self.is_wanted: BoolArray = self._tiers != _WAITING

    def counts(self, chosen: BoolArray) -> IntArray:
        return np.bincount(self.models[chosen], minlength=len(self.day.instance.models))

    def due_by(self, position: int) -> BoolArray:
        return np.array([due <= position for due, _ in self._urgencies])

    def levels(self) -> list[list[int]]:
        """Sets of ranks, to keep as many of as can be, each before the next: a tier, and then each urgency in it."""
        levels = []
        free = np.flatnonzero(~self.is_fixed).tolist()
        for _, ranks in itertools.groupby(free, key=self._tiers.__getitem__):
            tier = list(ranks)
            alike = [list(each) for _, each in itertools.groupby(tier, key=self._urgencies.__getitem__)]
            levels += [tier, *alike[:-1]]  # the last follows from the others
        return levels

    def bank(self, needed: BoolArray, slots: int | str | None) -> Instance:
        """The instance in which all other units are optional."""
        instance, counts = self.day.instance, self.counts(needed)
        # The frozen start holds its units anyway, and where none is firm, lengths are settled sooner.
        if counts.sum() == len(instance.frozen) and not any(order.firm for order in instance.orders):
            counts[:] = 0
        models = [dataclasses.replace(each, optional=each.demand - int(n)) for each, n in zip(instance.models, counts)]
        return dataclasses.replace(instance, models=models, slots=slots)

    def first(self, count: int) -> BoolArray:
        return np.arange(len(self.models)) < count

    def day_of(self, chosen: BoolArray) -> Day:
        return self.day.without(self._order[~chosen].tolist(), self._order[~chosen & self.is_wanted].tolist())
