"""Car sequencing: options that may be on so many units in a sliding window."""

from dataclasses import dataclass
from typing import ClassVar, NamedTuple

from ...core import checks
from ...core.instance import Instance
from ..base import BuiltIn, require_data, require_present


@dataclass(frozen=True, kw_only=True)
class Spacing(BuiltIn):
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


class Ratio(NamedTuple):
    """An option that allows `max` units in any `window`."""

    name: str
    max: int
    window: int
    weight: float


def ratios_of(objective: Spacing, instance: Instance) -> list[Ratio]:
    return [
        Ratio(option.name, option.max or 0, option.window, option.weight)
        for option in instance.options
        if option.window and objective.group in (None, option.group)
    ]


@require_data.register
def _need_ratios(objective: Spacing, instance: Instance) -> None:
    in_group = f" in group {objective.group!r}" if objective.group else ""
    require_present(objective, ratios_of(objective, instance), f"'options' with 'max' and 'window'{in_group}")
