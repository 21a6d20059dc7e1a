"""The kinds that fields of the instance and of its models state. They are always hard."""

import dataclasses
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import ClassVar, Self

from ..instance import Instance, model_indices, positions_within
from ..names import listed_name
from ..rule_entity import range_text
from .base import PlantRule

_MOST_NAMED = 3


@dataclass(frozen=True, kw_only=True)
class FrozenStart(PlantRule):
    """The day begins with these `models`."""

    words = "a frozen prefix"
    LABEL: ClassVar[str] = "the frozen prefix"
    models: tuple[int, ...]

    @classmethod
    def found_in(cls, instance: Instance) -> Iterator[Self]:
        if instance.frozen:
            index = model_indices(instance)
            yield cls(label=cls.LABEL, meter="frozen", models=tuple(index[name] for name in instance.frozen))

    @classmethod
    def removed(cls, instance: Instance, kept: Collection[str]) -> Instance:
        return instance if cls.LABEL in kept else dataclasses.replace(instance, frozen=())


@dataclass(frozen=True, kw_only=True)
class Placement(PlantRule):
    """Every unit of `model` stands in `earliest` to `latest`. Either may lie outside the day."""

    words = "earliest and latest positions"
    model: int
    earliest: int
    latest: int

    @classmethod
    def found_in(cls, instance: Instance) -> Iterator[Self]:
        placed = {model.name: index for index, model in enumerate(instance.models) if model.earliest or model.latest}
        for name, subject in _in_planners_terms(instance, placed).items():
            model = instance.models[placed[name]]
            label = f"{subject} in {range_text(model.earliest, model.latest)}"
            allowed = positions_within(instance, model.earliest, model.latest)
            yield cls(
                label=instance.extras.position_names.get(name, label),
                meter=f"positions {allowed.start + 1} to {allowed.stop}",
                model=placed[name],
                earliest=allowed.start,
                latest=allowed.stop - 1,
            )

    @classmethod
    def removed(cls, instance: Instance, kept: Collection[str]) -> Instance:
        models = list(instance.models)
        for rule in cls.found_in(instance):
            if rule.label not in kept:
                models[rule.model] = dataclasses.replace(models[rule.model], earliest=None, latest=None)
        return dataclasses.replace(instance, models=models)


@dataclass(frozen=True, kw_only=True)
class ColorRun(PlantRule):
    """At most `longest` units of one colour in a row. With `carries_over`, the previous units count."""

    words = "a longest colour run"
    colors: tuple[str | None, ...]  # by model
    longest: int
    carries_over: bool

    @classmethod
    def found_in(cls, instance: Instance) -> Iterator[Self]:
        if longest := instance.max_color_run:
            yield cls(
                label=instance.extras.color_run_name or f"at most {longest} of one colour in a row",
                meter="max_color_run",
                colors=tuple(model.color for model in instance.models),
                longest=longest,
                carries_over=instance.color_run_carries_over,
            )

    @classmethod
    def removed(cls, instance: Instance, kept: Collection[str]) -> Instance:
        is_kept = any(rule.label in kept for rule in cls.found_in(instance))
        return instance if is_kept else dataclasses.replace(instance, max_color_run=None)

    def subject_text(self, model: int) -> str:
        return self.colors[model] or ""


@dataclass(frozen=True, kw_only=True)
class ForbiddenSetups(PlantRule):
    """None of `followers` right after `leader`: the set-up costs of None in one model's row.

    In a `cyclic` order the first unit follows the last, and not the previous one.
    """

    words = "forbidden set-ups"
    leader: int
    followers: tuple[int, ...]
    cyclic: bool = False

    @classmethod
    def found_in(cls, instance: Instance) -> Iterator[Self]:
        index = model_indices(instance)
        for source, row in instance.setup_costs.items():
            if targets := [target for target, cost in row.items() if cost is None]:
                names = list(dict.fromkeys(map(listed_name, targets)))
                label = f"no set-up from {listed_name(source)} to {_some_of(names, 'or')}"
                followers = tuple(index[target] for target in targets)
                yield cls(label=label, meter="forbidden set-ups", leader=index[source], followers=followers)

    @classmethod
    def removed(cls, instance: Instance, kept: Collection[str]) -> Instance:
        costs = dict(instance.setup_costs)
        for rule in cls.found_in(instance):
            if rule.label not in kept:
                source = instance.model_names[rule.leader]
                costs[source] = {target: cost for target, cost in costs[source].items() if cost is not None}
        return dataclasses.replace(instance, setup_costs=costs)

    def in_cycle(self) -> Self:
        return dataclasses.replace(self, cyclic=True)


def _in_planners_terms(instance: Instance, models: Collection[str]) -> dict[str, str]:
    """Each model by its order numbers, where its name is one that reading made up."""
    orders: dict[str, dict[str, None]] = {name: {} for name in models}
    for order in instance.orders:
        if order.model in orders and order.model not in order.columns.values():
            orders[order.model][order.id] = None
    return {name: _orders_text(list(ids)) if ids else name for name, ids in orders.items()}


def _orders_text(ids: list[str]) -> str:
    return f"order {ids[0]}" if len(ids) == 1 else f"orders {_some_of(ids, 'and')}"


def _some_of(names: list[str], word: str) -> str:
    if len(names) > _MOST_NAMED:
        names = [*names[:_MOST_NAMED], f"{len(names) - _MOST_NAMED} more"]
    return names[0] if len(names) == 1 else f"{', '.join(names[:-1])} {word} {names[-1]}"
