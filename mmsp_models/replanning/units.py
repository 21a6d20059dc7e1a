"""From a published sequence to models, and from a new sequence of models back to orders and their changes."""

import dataclasses
import functools
import itertools
from collections import Counter, defaultdict, deque
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..core.arrays import SequenceArray
from ..core.entities import Order
from ..core.errors import InputError
from ..core.instance import Instance, model_indices
from ..core.published import Entry, model_of
from ..core.replanned import Change
from ..core.sequences import earlier_alike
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
    def of(cls, instance: Instance, entries: Sequence[Entry], freeze: int, built: int = 0) -> "Day":
        """The `entries` stand in the published sequence after the `built` units."""
        published = [_unit(instance, entry, position) for position, entry in enumerate(entries, built + 1)]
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
        first_units = [unit for unit in kept if (unit.position or 0) <= built + freeze]
        return cls(_with_frozen(instance, first_units), kept, new, gone)

    @functools.cached_property
    def baseline(self) -> Baseline:
        return Baseline(self.instance, np.array([unit.model for unit in self.kept], np.int32))

    @property
    def units(self) -> list[Unit]:
        """Today's, the published ones first. Of a mix's published units, the last are taken for the cancelled ones."""
        is_ordered = earlier_alike(self.baseline.old) < self.baseline.demands[self.baseline.old]
        return [*itertools.compress(self.kept, is_ordered), *self.new]

    def without(self, left_out: Collection[int], deferred: Collection[int]) -> "Day":
        """A fixed mix of the others. Both are indices of `units`; those that are left out but not deferred just wait.

        A mix has no orders to name, so it keeps its published units, and the plan drops those that save it most moves.
        """
        units, leaving = self.units, set(left_out)
        staying = [unit for at, unit in enumerate(units) if at not in leaving]
        demands, orders = Counter(unit.model for unit in staying), [unit.order for unit in staying if unit.order]
        models = [
            dataclasses.replace(each, demand=demands[model], optional=0)
            for model, each in enumerate(self.instance.models)
        ]
        changes = [Change(units[at].name, "deferred", units[at].position, None) for at in sorted(deferred)]
        return Day(
            dataclasses.replace(self.instance, models=models, orders=orders, slots=None),
            kept=[unit for unit in staying if unit.position] if orders else self.kept,
            new=[unit for unit in staying if not unit.position],
            gone=[*self.gone, *(change for change in changes if orders or not change.old_position)],
            deferred=tuple(change.order for change in changes),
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
