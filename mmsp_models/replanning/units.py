"""From a published sequence to models, and from a new sequence of models back to orders and their changes."""

import dataclasses
from collections import Counter, defaultdict, deque
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..core.arrays import IntArray, SequenceArray
from ..core.entities import Order
from ..core.errors import InputError
from ..core.instance import Instance, model_indices
from ..core.published import Entry, model_of
from ..core.replanned import Change
from .baseline import LOOSE, Baseline


class Unit(NamedTuple):
    name: str  # of its order, or else its model
    model: int | None  # None if it is cancelled
    position: int | None  # in the published sequence, from 1; None if it is new
    order: Order | None


@dataclasses.dataclass(frozen=True)
class Day:
    """`kept` are the published units that may stay, by slot. In a mix there may be more of them than are wanted."""

    instance: Instance
    kept: list[Unit]
    new: list[Unit]
    gone: list[Change]
    deferred: tuple[str, ...] = ()

    @classmethod
    def of(cls, instance: Instance, entries: Sequence[Entry], freeze: int) -> "Day":
        published = [_unit(instance, entry, position) for position, entry in enumerate(entries, 1)]
        kept = [unit for unit in published if unit.model is not None]
        gone = [Change(unit.name, "cancelled", unit.position, None) for unit in published if unit.model is None]
        index = model_indices(instance)
        today: Sequence[Entry] = instance.orders or [each.name for each in instance.models for _ in range(each.demand)]
        # An order of several units is listed several times.
        placed = Counter(id(unit.order) if unit.order else unit.model for unit in kept)
        new = []
        for entry in today:
            key = id(entry) if isinstance(entry, Order) else index[entry]
            placed[key] -= 1
            if placed[key] < 0:
                new.append(_unit(instance, entry, None))
        return cls(_with_frozen(instance, [unit for unit in kept if (unit.position or 0) <= freeze]), kept, new, gone)

    @property
    def baseline(self) -> Baseline:
        return Baseline(self.instance, np.array([unit.model for unit in self.kept], np.int32))

    def without(self, counts: IntArray) -> "Day":
        """So many units of each model are deferred: the new ones first, and then the latest.

        A mix has no orders to name, so it keeps its published units, and the plan drops those that save it most moves.
        """
        left, surplus = counts.copy(), self.baseline.surplus
        staying, deferred = [], []
        for unit in reversed([*self.kept, *self.new]):
            if surplus[unit.model] and left[unit.model]:
                surplus[unit.model] -= 1
                deferred.append(Change(unit.name, "cancelled", unit.position, None))
            elif left[unit.model]:
                left[unit.model] -= 1
                deferred.append(Change(unit.name, "deferred", unit.position, None))
            else:
                staying.append(unit)
        staying.reverse()
        models = [
            dataclasses.replace(each, demand=each.demand - int(n)) for each, n in zip(self.instance.models, counts)
        ]
        orders = [unit.order for unit in staying if unit.order]
        settled = [change for change in reversed(deferred) if orders or not change.old_position]
        return Day(
            dataclasses.replace(self.instance, models=models, orders=orders),
            kept=[unit for unit in staying if unit.position] if orders else self.kept,
            new=[unit for unit in staying if not unit.position],
            gone=[*self.gone, *settled],
            deferred=tuple(change.order for change in reversed(deferred) if change.kind == "deferred"),
        )

    def arranged(self, sequence: SequenceArray) -> tuple[list[Unit], list[Change]]:
        """The unit in each position, and what has changed."""
        slots = self.baseline.slots(sequence).tolist()
        staying = set(slots)
        waiting: dict[int | None, deque[Unit]] = defaultdict(deque)
        for unit in [*(unit for slot, unit in enumerate(self.kept) if slot not in staying), *self.new]:
            waiting[unit.model].append(unit)
        units, changes = [], []
        for position, (model, slot) in enumerate(zip(sequence.tolist(), slots), 1):
            unit = waiting[model].popleft() if slot == LOOSE else self.kept[slot]
            units.append(unit)
            if slot == LOOSE:
                changes.append(Change(unit.name, "moved" if unit.position else "added", unit.position, position))
        surplus = self._dropped([unit for left in waiting.values() for unit in left])
        return units, changes + sorted([*self.gone, *surplus], key=lambda change: change.old_position or 0)

    def _dropped(self, units: list[Unit]) -> Iterator[Change]:
        """The published units of a mix that got no position."""
        owed = Counter(self.deferred) - Counter(change.order for change in self.gone if change.kind == "deferred")
        for unit in units:
            owed[unit.name] -= 1
            yield Change(unit.name, "cancelled" if owed[unit.name] < 0 else "deferred", unit.position, None)


def _unit(instance: Instance, entry: Entry, position: int | None) -> Unit:
    model = model_of(instance, entry)
    if isinstance(entry, Order):
        return Unit(entry.id, model, position, entry)
    return Unit(entry, model, position, None)


def _with_frozen(instance: Instance, first_units: list[Unit]) -> Instance:
    """Those of a mix's first units that are still wanted become its frozen start, unless it has a longer one."""
    left, frozen = list(instance.demands), []
    for model in (unit.model for unit in first_units if unit.model is not None):
        left[model] -= 1
        if left[model] >= 0:
            frozen.append(instance.model_names[model])
    for position, (own, published) in enumerate(zip(instance.frozen, frozen), 1):
        if own != published:
            raise InputError(f"freeze: the instance freezes another unit in position {position}")
    return dataclasses.replace(instance, frozen=frozen) if len(frozen) > len(instance.frozen) else instance
