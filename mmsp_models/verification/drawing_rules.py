"""Random counts, runs, successions and precedences, for small instances."""

import dataclasses
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from ..core.instance import Instance, attribute_names, attribute_values
from ..core.rule_entity import Rule, Selector
from ..core.sequences import as_listed, names_of

T = TypeVar("T")
Between = Callable[[int, int], int]  # a whole number, both limits included

FORMS = (
    "window",
    "ranged window",
    "block",
    "range",
    "run",
    "run of some",
    "run of one subject",
    "succession",
    "precedence",
)


def with_attribute(between: Between, instance: Instance, name: str) -> Instance:
    models = [
        dataclasses.replace(model, attributes={**model.attributes, name: pick(between, "xyz")})
        for model in instance.models
    ]
    return dataclasses.replace(instance, models=models)


def with_random_rules(between: Between, instance: Instance) -> Instance:
    """One or two rules, each hard or weighted, and at times previous units and a frozen start. They may conflict."""
    instance = with_attribute(between, instance, "trim")
    forms = [pick(between, FORMS) for _ in range(between(1, 2))]
    rules = [draw_rule(between, instance, form, weight=pick(between, [None, None, 2, 0.5])) for form in forms]
    previous = [pick(between, instance.model_names) for _ in range(pick(between, [0, 1, 3]))]
    frozen = [pick(between, names_of(instance, as_listed(instance)))] if between(0, 3) == 3 else []
    return dataclasses.replace(instance, rules=[*instance.rules, *rules], previous=previous, frozen=frozen)


def draw_rule(between: Between, instance: Instance, form: str, weight: float | None) -> Rule:
    """A rule in one of the `FORMS`. The instance needs an attribute."""
    attribute = pick(between, attribute_names(instance))
    fields: dict[str, Any] = {"where": _selector(between, instance, attribute)}
    if form == "succession":
        fields |= {"kind": form, "not_then": _selector(between, instance, attribute), "within": between(1, 3)}
    elif form == "precedence":
        fields |= {"kind": form, "before": _selector(between, instance, attribute)}
    elif form.startswith("run"):
        fields |= {
            "kind": "run",
            **pick(between, [{"min": 2}, {"max": 1}, {"max": 2}, {"min": 2, "max": 3}, {"min": 3}]),
        }
        if form != "run of one subject":
            values = _values(between, instance, attribute) if form == "run of some" else None
            fields |= {"where": None, "attribute": attribute, "values": values}
    else:
        fields |= pick(between, [{"max": 1}, {"max": 2}, {"min": 1}, {"exactly": 1}, {"min": 1, "max": 2}, {"max": 0}])
        if form != "range":
            fields["block" if form == "block" else "window"] = between(2, 4)
        if form != "window":
            first = between(1, max(1, instance.n_units // 2))
            last = between(first, instance.n_units + 1)
            fields |= pick(between, [{"first": first}, {"last": last}, {"first": first, "last": last}])
    return Rule(weight=weight, **fields)


def _selector(between: Between, instance: Instance, attribute: str) -> Selector:
    keys = ["model", attribute, *(["color"] if all(model.color for model in instance.models) else [])]
    selector = {
        key: _values(between, instance, key) for key in [pick(between, keys) for _ in range(pick(between, [1, 1, 2]))]
    }
    if instance.options and between(0, 3) == 3:
        return {"option": pick(between, instance.options).name}
    return selector


def _values(between: Between, instance: Instance, attribute: str) -> list[str]:
    present = [value for value in attribute_values(instance, attribute) if value is not None]
    return [pick(between, present) for _ in range(between(1, 2))]


def pick(between: Between, choices: Sequence[T]) -> T:
    return choices[between(0, len(choices) - 1)]
