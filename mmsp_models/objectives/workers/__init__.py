"""Utility work and overload situations: what each worker cannot finish inside the station."""

from dataclasses import dataclass
from typing import ClassVar

from ...core import checks, limits
from ...core.errors import InputError
from ...core.instance import Instance
from ...core.station_features import require_plain, stations_with
from ..base import BuiltIn, require_data, require_line


@dataclass(frozen=True, kw_only=True)
class WorkerPolicy(BuiltIn):
    """An objective in which each station's workers are followed from unit to unit."""

    regenerate: bool = False
    skips: ClassVar[bool] = False

    def __post_init__(self) -> None:
        checks.flag(self.regenerate, "regenerate")

    @property
    def interrupts_freely(self) -> bool:
        return False


@dataclass(frozen=True, kw_only=True)
class UtilityWork(WorkerPolicy, name="utility-work"):
    """Work left over at the station borders (side-by-side policy). `regenerate` makes workers end at their start.

    Where stations overlap, `interruption` is "forced" at the border, or "free": work may then be handed over early.
    """

    interruption: str = "forced"

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.interruption not in ("forced", "free"):
            raise checks.unknown("interruption", self.interruption, ["forced", "free"])

    @property
    def interrupts_freely(self) -> bool:
        return self.interruption == "free"


@dataclass(frozen=True, kw_only=True)
class OverloadSituations(WorkerPolicy, name="overload-situations"):
    """Units that a utility worker takes over (skip policy). `regenerate` makes workers end at their start."""

    regenerate: bool = True
    skips: ClassVar[bool] = True


@require_data.register
def _need_line(objective: UtilityWork, instance: Instance) -> None:
    require_line(objective, instance)
    if objective.interrupts_freely and stations_with(instance.stations, "overlap"):
        tasks = instance.n_units * len(instance.stations)
        limits.at_most(tasks, limits.FREE_TASKS, "units × stations for free interruption")


@require_data.register
def _need_short_stations(objective: OverloadSituations, instance: Instance) -> None:
    require_line(objective, instance)
    require_plain(instance.stations, objective.name, ["overlap"])
    for station in instance.stations:
        longest = round(2 * (station.crews * (instance.cycle_time or 0) - station.walk_time), 6)
        cycle = "the cycle time" if station.crews == 1 else "a crew's cycle"
        if (station.length or 0) > longest:
            raise InputError(
                f"{objective.name} needs stations no longer than twice {cycle} less the walk time"
                f" ({longest:.12g}), but station {station.name!r} has length {station.length}"
            )
