"""What it costs that a unit is late or left out. One that is left out stands just after the last position."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import ClassVar

from ...core import checks
from ...core.errors import InputError
from ...core.instance import Instance
from ...core.urgency import model_urgencies, with_urgency
from ..base import BuiltIn, Objective, require_data


class Urgency(BuiltIn):
    """Each unit pays for its own position alone."""

    by_position: ClassVar[bool] = False  # it pays again for each position that it is late


class Tardiness(Urgency, name="tardiness"):
    """The positions by which units are late, each times its priority."""

    by_position = True


class LateUnits(Urgency, name="late-units"):
    """The priorities of the units that stand after their due position."""


@dataclass(frozen=True, kw_only=True)
class LeftOut(Urgency, name="left-out"):
    """The units that are left out. `weighted` adds up their priorities; `by_due` also weighs earlier dates more."""

    weighted: bool = False
    by_due: bool = False

    def __post_init__(self) -> None:
        checks.flag(self.weighted, "weighted")
        checks.flag(self.by_due, "by_due")


def with_urgency_for(instance: Instance, objectives: Iterable[Objective]) -> Instance:
    """Split the models by those of their orders' due dates and priorities that these objectives use."""
    horizons = [horizon for each in objectives if (horizon := _dues_used(each, instance)) is not None]
    return with_urgency(instance, max(horizons)) if horizons else instance


def _dues_used(objective: Objective, instance: Instance) -> float | None:
    """The last due position that it tells from no date at all; or None if it uses no priorities either."""
    if {"due", "priority"} & {*objective.attributes} or (isinstance(objective, LeftOut) and objective.by_due):
        return math.inf
    if isinstance(objective, LeftOut):
        return -1 if objective.weighted else None
    return instance.n_units if isinstance(objective, Urgency) else None


def deadlines(objective: Urgency, instance: Instance) -> list[tuple[int, float]]:
    """For each model: the last position in which a unit costs nothing, and its weight after that."""
    urgencies, last = model_urgencies(instance), instance.n_units
    if not isinstance(objective, LeftOut):
        return [(last, 0) if due is None or due > last else (due, priority) for due, priority in urgencies]
    if not objective.by_due:
        return [(last, priority if objective.weighted else 1) for _, priority in urgencies]
    dues = {each.rank[0] for each, demand in zip(urgencies, instance.demands) if demand}
    steps = {due: step for step, due in enumerate(sorted(dues, reverse=True), 1)}
    return [(last, round(each.priority * steps.get(each.rank[0], 0), 6)) for each in urgencies]


@require_data.register
def _need_split_models(objective: Urgency, instance: Instance) -> None:
    if with_urgency_for(instance, [objective]) is not instance:
        advice = 'use evaluate(), or give your own objective attributes = ["due"]'
        raise InputError(f"{objective.name}: orders have dates or priorities that their models lack; {advice}")
