"""The objectives and their settings. Every one is minimised; docs/objectives.md has the mathematics."""

import dataclasses
from dataclasses import dataclass
from typing import ClassVar
from urllib.parse import quote

from . import checks

OBJECTIVES: dict[str, type["Objective"]] = {}


@dataclass(frozen=True)
class Objective:
    """The base of all objectives. `str()` gives the text form, which is accepted wherever an objective is."""

    name: ClassVar[str]

    def __init_subclass__(cls, name: str = "") -> None:
        if name:
            cls.name = name
            OBJECTIVES[name] = cls

    def __str__(self) -> str:
        changed = []
        for field in sorted(dataclasses.fields(self), key=lambda field: field.name != "attribute"):
            value = getattr(self, field.name)
            if value != field.default:
                changed.append(f"{field.name}={_setting_text(field.name, value)}")
        return f"{self.name}({', '.join(changed)})" if changed else self.name


def _setting_text(name: str, value: bool | str) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if name == "attribute":  # a column's header, so letters of any script stay readable
        return "".join(letter if letter.isalnum() else quote(letter, safe="") for letter in value)
    return quote(value)


def is_cyclic(objective: Objective) -> bool:
    return isinstance(objective, Repeatable) and objective.cyclic


def compared_attribute(objective: Objective) -> str | None:
    return objective.attribute if isinstance(objective, Changes | UsageVariation) else None


@dataclass(frozen=True, kw_only=True)
class WorkerPolicy(Objective):
    """An objective in which each station's worker is followed on their own."""

    regenerate: bool = False
    skips: ClassVar[bool] = False

    def __post_init__(self) -> None:
        checks.flag(self.regenerate, "regenerate")


@dataclass(frozen=True, kw_only=True)
class UtilityWork(WorkerPolicy, name="utility-work"):
    """Work left over at the station borders (side-by-side policy). `regenerate` makes workers end at their start."""


@dataclass(frozen=True, kw_only=True)
class OverloadSituations(WorkerPolicy, name="overload-situations"):
    """Units that a utility worker takes over (skip policy). `regenerate` makes workers end at their start."""

    regenerate: bool = True
    skips: ClassVar[bool] = True


@dataclass(frozen=True)
class LineStoppage(Objective, name="line-stoppage"):
    """The time that the conveyor stands still for unfinished work."""


@dataclass(frozen=True, kw_only=True)
class Spacing(Objective):
    """An objective over the options' windows."""

    windows: str = "padded"
    group: str | None = None
    counts_units: ClassVar[bool] = True

    def __post_init__(self) -> None:
        if self.windows not in ("padded", "full"):
            raise checks.unknown("window convention", self.windows, ["padded", "full"])
        if self.group is not None:
            checks.settle(self, group=checks.text(self.group, "group"))


@dataclass(frozen=True, kw_only=True)
class UnitViolations(Spacing, name="unit-violations"):
    """The weighted excess over all windows. `windows` is "padded" or "full"; `group` picks some options."""


@dataclass(frozen=True, kw_only=True)
class ViolatedWindows(Spacing, name="violated-windows"):
    """The weighted number of overfull windows. `windows` is "full" or "padded"; `group` picks some options."""

    windows: str = "full"
    counts_units: ClassVar[bool] = False


class Variation(Objective):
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


class Changeovers(Objective):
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


@dataclass(frozen=True)
class BrokenRules(Objective):
    """The penalty of the weighted plant rules. Internal."""

    name: ClassVar[str] = "weighted-rules"
    hard: ClassVar[bool] = False


@dataclass(frozen=True, kw_only=True)
class BrokenHardRules(BrokenRules):
    """How far the hard plant rules are broken. Take it from `Problem.hard_rules`, which knows if the order repeats."""

    hard: ClassVar[bool] = True
    cyclic: bool

    def __str__(self) -> str:
        return "hard-rules"
