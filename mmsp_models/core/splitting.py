"""Turn a table's columns into attributes, once a rule or an objective uses them.

Until then a column is only text beside the orders, so that it makes no more models. Orders of one model that differ in
it become models of their own: "SUV #1", "SUV #2".
"""

import dataclasses
from collections import Counter, defaultdict, deque
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import TypeVar

from . import checks, limits
from .entities import Model, Order
from .errors import InputError
from .instance import ORDER, Instance, column_names
from .names import find_name, folded, is_error_code, listed_name, variant_name
from .rule_entity import selectors_of

Key = TypeVar("Key", bound=Hashable)
Cells = Mapping[str, str]


def with_attributes(instance: Instance, compared: Sequence[str] = (), selected: Sequence[str] = ()) -> Instance:
    """The instance in which the names that its rules use, and those `compared` or `selected` by, are attributes."""
    selected = [*selected] + [key for rule in instance.rules for selector in selectors_of(rule) for key in selector]
    for name in dict.fromkeys([*selected, *compared]):
        own = {attribute for model in instance.models for attribute in model.attributes}
        is_attribute = name == "option" or find_name(name, [*own, "model", "color", "colour"])
        if not is_attribute and (column := find_name(name, column_names(instance))):
            instance = _with_column(instance, column)
    compared = [*compared, *(rule.attribute for rule in instance.rules if rule.attribute)]
    return _with_listed_names(instance) if "model" in map(folded, compared) else instance


def rows_of(instance: Instance) -> list[tuple[str, Cells]]:
    """(model, cells) for each row of the table that the instance came from: orders, previous units and other models."""
    extras = instance.extras
    rows = [(order.model, _cells(order)) for order in instance.orders]
    rows += [(name, cells) for name, cells in zip(instance.previous, _previous_cells(instance)) if cells is not None]
    with_rows = {name for name, _ in rows}
    return rows + [(name, extras.by_model.get(name, {})) for name in instance.model_names if name not in with_rows]


def split(instance: Instance, key_of: Callable[[Cells], Key], marked: Callable[[Model, Key], Model]) -> Instance:
    """Give each model's rows one model for each key among them, which `marked` then tells apart."""
    variants = _variants((name, key_of(cells)) for name, cells in rows_of(instance))
    previous = [
        _previous_variant(name, variants[name], None if cells is None else variants[name][key_of(cells)])
        for name, cells in zip(instance.previous, _previous_cells(instance))
    ]
    keys = [key_of(_cells(order)) for order in instance.orders]
    return _with_variants(instance, variants, keys, previous, marked)


def split_orders(instance: Instance, key_of: Callable[[Order], Key], marked: Callable[[Model, Key], Model]) -> Instance:
    """The same for what only today's orders have, so that any variant can stand for a previous unit."""
    keys = list(map(key_of, instance.orders))
    unordered = [(model.name, key_of(Order("none", model.name))) for model in instance.models if not model.demand]
    variants = _variants([*zip((order.model for order in instance.orders), keys), *unordered])
    previous = [next(iter(variants[name].values())) for name in instance.previous]
    return _with_variants(instance, variants, keys, previous, marked)


def _variants(rows: Iterable[tuple[str, Key]]) -> dict[str, dict[Key, str]]:
    """By model and key, the variant's name."""
    variants: dict[str, dict[Key, str]] = defaultdict(dict)
    for name, key in rows:
        variants[name][key] = name
    limits.at_most(sum(map(len, variants.values())), limits.MODELS, "models")
    _number(variants)
    return variants


def _with_variants(
    instance: Instance,
    variants: Mapping[str, Mapping[Key, str]],
    keys: Sequence[Key],
    previous: list[str],
    marked: Callable[[Model, Key], Model],
) -> Instance:
    """`keys` has one for each order."""
    orders = [dataclasses.replace(order, model=variants[order.model][key]) for order, key in zip(instance.orders, keys)]
    demands = Counter(order.model for order in orders)
    unmarked = Counter(order.model for order in orders if not order.firm)
    models = []
    for model in instance.models:
        own = variants[model.name]
        optional = _optional_units(model, {name: unmarked[name] for name in own.values()})
        for key, name in own.items():
            demand = demands[name] if orders else model.demand
            models.append(dataclasses.replace(marked(model, key), name=name, demand=demand, optional=optional[name]))
    renamed = {name: list(by_key.values()) for name, by_key in variants.items()}
    names = instance.extras.position_names
    extras = dataclasses.replace(
        instance.extras,
        previous=tuple(zip(previous, _previous_cells(instance))),
        position_names={variant: names[model] for model in renamed if model in names for variant in renamed[model]},
    )
    return dataclasses.replace(
        instance,
        models=models,
        orders=orders,
        previous=previous,
        frozen=_frozen_variants(instance, orders),
        setup_costs=_setup_costs(instance, renamed),
        extras=extras,
    )


def _optional_units(model: Model, unmarked: Mapping[str, int]) -> Mapping[str, int]:
    """By variant, given those of its orders that are not marked as firm."""
    if len(unmarked) == 1:
        return dict.fromkeys(unmarked, model.optional)
    if 0 < model.optional < sum(unmarked.values()) and sum(map(bool, unmarked.values())) > 1:
        cause = f"its orders differ, so mark all but the {model.optional} optional ones as firm"
        raise InputError(f"model {checks.shown(model.name)}: {cause}")
    return {name: min(count, model.optional) for name, count in unmarked.items()}


def refuse_errors(instance: Instance, column: str) -> None:
    """A failed formula is no value, so a column that has one cannot be used."""
    for model, cells in rows_of(instance):
        if is_error_code(cells.get(column, "")):
            row = f"order {checks.shown(cells[ORDER])}" if ORDER in cells else f"model {checks.shown(model)}"
            raise InputError(f"{row}, column {checks.shown(column)}: holds the error {cells[column]}")


def _with_column(instance: Instance, column: str) -> Instance:
    refuse_errors(instance, column)
    spellings: dict[str, str] = {}

    def value(cells: Cells) -> str:
        text = cells.get(column, "")
        return spellings.setdefault(folded(text), text)

    def marked(model: Model, text: str) -> Model:
        return dataclasses.replace(model, attributes={**model.attributes, column: text})

    return split(instance, value, marked)


def _with_listed_names(instance: Instance) -> Instance:
    """To a planner "SUV #1" and "SUV #2" are one model, so where we gave the numbers, that is what `model` compares."""
    numbered = instance.orders or instance.extras.repeats_models
    if not numbered or all(listed_name(name) == name for name in instance.model_names):
        return instance
    models = [
        dataclasses.replace(model, attributes={"model": listed_name(model.name), **model.attributes})
        for model in instance.models
    ]
    return dataclasses.replace(instance, models=models)


def _cells(order: Order) -> Cells:
    return {ORDER: order.id, **order.columns}


def _previous_cells(instance: Instance) -> list[Cells | None]:
    """None where the table did not say, or the previous units have been changed since."""
    known = instance.extras.previous
    if [name for name, _ in known] == list(instance.previous[: len(known)]):
        return [*(cells for _, cells in known), *[None] * (len(instance.previous) - len(known))]
    return [None] * len(instance.previous)


def _number(variants: Mapping[str, dict[Key, str]]) -> None:
    """Give each variant of a model that has several a name of its own."""
    taken = set(variants)
    for model, by_key in variants.items():
        if len(by_key) > 1:
            names = (variant_name(model, number) for number in range(1, len(by_key) + len(taken) + 1))
            by_key.update(zip(list(by_key), (name for name in names if name not in taken)))
            taken.update(by_key.values())


def _previous_variant(model: str, variants: Mapping[Key, str], known: str | None) -> str:
    if known is None and len(variants) > 1:
        cause = "its orders differ in a column that is used; give it a row of its own"
        raise InputError(f"previous: cannot tell which {checks.shown(listed_name(model))} is meant, as {cause}")
    return known or model


def _frozen_variants(instance: Instance, orders: list[Order]) -> list[str]:
    """The frozen units are their models' first orders, as they are in any sequence."""
    if not orders:
        return list(instance.frozen)
    waiting: dict[str, deque[str]] = defaultdict(deque)
    for before, after in zip(instance.orders, orders):
        waiting[before.model].append(after.model)
    return [waiting[name].popleft() for name in instance.frozen]


def _setup_costs(instance: Instance, renamed: Mapping[str, list[str]]) -> dict[str, dict[str, float | None]]:
    return {
        source: {target: cost for old, cost in row.items() for target in renamed[old]}
        for name, row in instance.setup_costs.items()
        for source in renamed[name]
    }
