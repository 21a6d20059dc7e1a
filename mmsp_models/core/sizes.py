"""An instance's size as its planner counts it, which splitting its models does not change."""

from .instance import Instance
from .labels import has_model_names, model_labels
from .rule_entity import range_text
from .rules import ColorRun, ForbiddenSetups, FrozenStart

_OPEN_LENGTHS = {"most": "as many slots as possible", "fewest": "as few slots as possible"}


def counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def planners_size(instance: Instance) -> str:
    # An order list has models without demand only for the units that are on the line.
    models = {label for label, demand in zip(model_labels(instance), instance.demands) if demand or not instance.orders}
    units = sum(instance.demands)
    counts = {
        "model": len(models) if has_model_names(instance) else 0,
        "unit": units,
        "slot": instance.n_units if instance.n_units < units and not isinstance(instance.slots, str) else 0,
        "shift": len(instance.shifts),
        "station": len(instance.stations),
        "option": len(instance.options),
        "rule": _rule_count(instance),
    }
    parts = [counted(count, noun) for noun, count in counts.items() if count]
    return ", ".join([*parts, _OPEN_LENGTHS[instance.slots]] if isinstance(instance.slots, str) else parts)


def placement_names(instance: Instance) -> dict[int, str]:
    """By model, for those with an earliest or latest position. Variants that share one such rule share its name."""
    labels, names = model_labels(instance), {}
    is_named = has_model_names(instance)
    for index, model in enumerate(instance.models):
        if model.earliest or model.latest:
            text = f"{labels[index] if is_named else 'orders'} in {range_text(model.earliest, model.latest)}"
            names[index] = instance.extras.position_names.get(model.name, text)
    return names


def _rule_count(instance: Instance) -> int:
    """Rules of one name and kind are one, as in the checklist."""
    built_in = [rule.label for kind in (FrozenStart, ColorRun, ForbiddenSetups) for rule in kind.found_in(instance)]
    always_hard = {(name, True) for name in [*built_in, *placement_names(instance).values()]}
    return len(always_hard | {(str(rule), rule.weight is None) for rule in instance.rules})
