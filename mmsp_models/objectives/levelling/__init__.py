"""Level scheduling: models, parts or workloads that should be used at a steady rate."""

from collections.abc import Sequence
from dataclasses import dataclass

from ...core import checks, limits
from ...core.arrays import FloatArray
from ...core.attributes import require_values
from ...core.bank import require_fixed_mix
from ...core.errors import UnsupportedError
from ...core.instance import Instance, attribute_values
from ...core.urgency import undated_names
from ..base import BuiltIn, compared_attribute, require_data, require_present, require_times


class Variation(BuiltIn):
    """Squared distance of cumulative use from a steady rate."""

    @property
    def by_model(self) -> bool:
        """Whether no two models share a resource."""
        return False


@dataclass(frozen=True, kw_only=True)
class UsageVariation(Variation, name="usage-variation"):
    """Miltenburg's variation in the production rates of the models, or of the values of an `attribute`."""

    attribute: str | None = None

    def __post_init__(self) -> None:
        if self.attribute is not None:
            checks.settle(self, attribute=checks.text(self.attribute, "attribute"))

    @property
    def by_model(self) -> bool:
        return self.attribute is None


class PartVariation(Variation, name="part-variation"):
    """Monden's variation in the usage rates of the parts."""


class WorkloadVariation(Variation, name="workload-variation"):
    """The variation in each station's cumulative workload."""


class ModelWorkloadVariation(Variation, name="model-workload-variation"):
    """The variation in each model's cumulative workload at each station."""

    @property
    def by_model(self) -> bool:
        return True


def resources_of(objective: Variation, instance: Instance) -> tuple[str, ...]:
    """The names of what should be used at a steady rate."""
    if objective.by_model:
        return instance.model_names
    if attribute := compared_attribute(objective):
        return tuple(dict.fromkeys(value or "" for value in attribute_values(instance, attribute)))
    if isinstance(objective, PartVariation):
        return tuple(dict.fromkeys(part for model in instance.models for part in model.parts))
    return tuple(station.name for station in instance.stations)


def loads_of(objective: Variation, instance: Instance) -> Sequence[Sequence[float]] | FloatArray:
    """(models, resources): what a unit uses of each. With `by_model`, a row is instead the model's own resources."""
    if attribute := compared_attribute(objective):
        values = resources_of(objective, instance)
        return [[int(own == value) for value in values] for own in attribute_values(instance, attribute)]
    if isinstance(objective, UsageVariation):
        return [[1]] * len(instance.models)
    if isinstance(objective, PartVariation):
        parts = resources_of(objective, instance)
        return [[model.parts.get(part, 0) for part in parts] for model in instance.models]
    return instance.times


def _require_steady_rates(objective: Variation, instance: Instance) -> None:
    require_fixed_mix(instance, objective.name)
    if objective.by_model and undated_names(instance) != instance.model_names:
        cause = "would level the orders of each due date and priority; use usage-variation(attribute=model)"
        raise UnsupportedError(f"{objective.name} {cause}")


@require_data.register
def _need_times(objective: WorkloadVariation | ModelWorkloadVariation, instance: Instance) -> None:
    _require_steady_rates(objective, instance)
    require_times(objective, instance)


@require_data.register
def _need_parts(objective: PartVariation, instance: Instance) -> None:
    _require_steady_rates(objective, instance)
    require_present(objective, resources_of(objective, instance), "the models' 'parts'")


@require_data.register
def _need_attribute(objective: UsageVariation, instance: Instance) -> None:
    _require_steady_rates(objective, instance)
    if objective.attribute is not None:
        require_values(instance, objective.attribute, objective.name)
        values = len(resources_of(objective, instance))
        limits.at_most(len(instance.models) * values, limits.MODEL_CELLS, "models × values")
        limits.at_most(instance.n_units * values, limits.UNIT_CELLS, "units × values")
