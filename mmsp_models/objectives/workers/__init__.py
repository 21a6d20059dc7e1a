"""Utility work and overload situations: what each worker cannot finish inside the station."""

from dataclasses import dataclass
from typing import ClassVar

from ...core import checks
from ...core.errors import InputError
from ...core.instance import Instance
from ..base import BuiltIn, require_data, require_line


@dataclass(frozen=True, kw_only=True)
class WorkerPolicy(BuiltIn):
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


require_data.register(WorkerPolicy, require_line)


@require_data.register
def _need_short_stations(objective: OverloadSituations, instance: Instance) -> None:
    require_line(objective, instance)
    for station in instance.stations:
        longest = round(2 * ((instance.cycle_time or 0) - station.walk_time), 6)
        if (station.length or 0) > longest:
            raise InputError(
                f"{objective.name} needs stations no longer than twice the cycle time less the walk time"
                f" ({longest:.12g}), but station {station.name!r} has length {station.length}"
            )
