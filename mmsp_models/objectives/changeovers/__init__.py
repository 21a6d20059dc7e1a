"""Costs between neighbouring units: set-ups, set-up costs, and changes of colour or of any attribute."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar

from ...core import checks
from ...core.attributes import require_values
from ...core.instance import Instance, attribute_values
from ...core.urgency import undated_names
from ..base import BuiltIn, Objective, require_data, require_present


class Changeovers(BuiltIn):
    """An objective over neighbouring units."""

    opening_cost: ClassVar[int] = 0


@dataclass(frozen=True, kw_only=True)
class Repeatable(Changeovers):
    """With `cyclic` the order repeats: the last and first units are neighbours too, and previous units do not count."""

    cyclic: bool = False

    def __post_init__(self) -> None:
        checks.flag(self.cyclic, "cyclic")


class Setups(Changeovers, name="setups"):
    """The number of runs of one model."""

    opening_cost = 1


class SetupCost(Repeatable, name="setup-cost"):
    """The sum of `setup_costs` between neighbours. A pair that is not listed costs 0. `cyclic` adds last to first."""


class ColorChanges(Repeatable, name="color-changes"):
    """The number of neighbours that differ in colour. With `cyclic`, the last and first units count as neighbours."""


@dataclass(frozen=True, kw_only=True)
class Changes(Repeatable, name="changes"):
    """The number of neighbours that differ in an `attribute`. With `cyclic`, the last and first units count too."""

    attribute: str = "model"

    def __post_init__(self) -> None:
        super().__post_init__()
        checks.settle(self, attribute=checks.text(self.attribute, "attribute"))


def is_cyclic(objective: Objective) -> bool:
    return isinstance(objective, Repeatable) and objective.cyclic


def kinds_of(objective: Changeovers, instance: Instance) -> Sequence[str | None]:
    """What is compared between neighbours, for each model."""
    if isinstance(objective, Changes):
        return attribute_values(instance, objective.attribute)
    if isinstance(objective, ColorChanges):
        return [model.color for model in instance.models]
    return instance.model_names if isinstance(objective, SetupCost) else undated_names(instance)


def pair_costs_of(objective: Changeovers, instance: Instance) -> Mapping[str, Mapping[str, float]] | None:
    """The cost from model to model, or None if every change of kind costs 1. A forbidden pair is a rule, not a cost."""
    if not isinstance(objective, SetupCost):
        return None
    return {source: {to: cost or 0 for to, cost in row.items()} for source, row in instance.setup_costs.items()}


@require_data.register
def _need_setup_costs(objective: SetupCost, instance: Instance) -> None:
    require_present(objective, instance.setup_costs, "'setup_costs'")


@require_data.register
def _need_colors(objective: ColorChanges, instance: Instance) -> None:
    for model in instance.models:
        require_present(objective, model.color, f"the 'color' of model {model.name!r}")


@require_data.register
def _need_attribute(objective: Changes, instance: Instance) -> None:
    require_values(instance, objective.attribute, objective.name)
