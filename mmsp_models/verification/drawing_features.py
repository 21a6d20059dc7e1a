"""Random overlaps, crews, weights, even spreads, banks and calendars. A suite has only those that are asked for."""

import dataclasses
from collections.abc import Collection, Iterable

from ..core import checks
from ..core.entities import Station
from ..core.errors import UnsupportedError
from ..core.instance import Instance, attribute_names
from ..core.rule_entity import Rule
from ..core.station_features import PLAIN
from ..core.urgency import has_dues
from ..objectives.base import Objective
from ..objectives.combined import single_objectives
from ..objectives.levelling import Variation
from ..objectives.stoppage import LineStoppage
from ..objectives.urgency import LeftOut
from ..objectives.workers import OverloadSituations
from .drawing_banks import BANKS, with_dues, with_optional_units, with_shifts
from .drawing_rules import Between, pick

FEATURES = (*PLAIN, "even", *BANKS, "calendar")


def checked_features(features: Iterable[str], objective: Objective | None) -> tuple[str, ...]:
    """In a fixed order. One that the objective would refuse on every instance is refused here."""
    names = (features,) if isinstance(features, str) else checks.items(features, "features")
    for name in names:
        if name not in FEATURES:
            raise checks.unknown("feature", name, FEATURES)
    singles = single_objectives(objective) if objective else []
    for single in singles:
        refused = {LineStoppage: PLAIN, OverloadSituations: ["overlap"]}.get(type(single), ())
        if named := [name for name in names if name in refused]:
            raise UnsupportedError(f"{single} cannot honour the {named[0]} of a station")
    of_fixed_mix = [each for each in [*singles, *names] if isinstance(each, Variation) or each == "even"]
    banks = [name for name in names if name in BANKS]
    if banks and of_fixed_mix:
        raise UnsupportedError(f"{of_fixed_mix[0]} needs a fixed mix, so it cannot go with the feature {banks[0]!r}")
    if not banks and not of_fixed_mix and any(isinstance(each, LeftOut) for each in singles):
        names = (*names, "bank")  # or else it would always be 0
    return tuple(name for name in FEATURES if name in names)


def with_random_features(between: Between, instance: Instance, features: Collection[str]) -> Instance:
    instance = _as_built(between, instance, features)
    banks = [name for name in BANKS if name in features]
    if (banks or "calendar" in features) and not has_dues(instance):
        instance = with_dues(between, instance)
    if banks:
        instance = with_optional_units(between, instance, pick(between, banks))
    return with_shifts(between, instance) if "calendar" in features else instance


def _as_built(between: Between, instance: Instance, features: Collection[str]) -> Instance:
    """A station's further crews each add a cycle to its length and its times, so that it can still be overloaded."""
    stations: list[Station] = []
    added = []
    for k, station in enumerate(instance.stations):
        crews = pick(between, [1, 2, 2, 3]) if "crews" in features else 1
        added.append((crews - 1) * (instance.cycle_time or 0))
        length = round((station.length or 0) + added[k], 6)
        shared = min(length, stations[-1].length or 0) if k and "overlap" in features else 0
        overlap = round(shared * pick(between, [0.2, 0.1, 0.4, 0, 1]), 6) if shared else 0
        weight = pick(between, [1, 2, 3, 0.5, 5, 0]) if "weight" in features else 1
        stations.append(dataclasses.replace(station, length=length, overlap=overlap, crews=crews, weight=weight))
    models = [
        dataclasses.replace(model, times=[round(time + more, 6) for time, more in zip(model.times, added)])
        for model in instance.models
    ]
    rules = [*instance.rules, draw_even(between, instance)] if "even" in features else instance.rules
    return dataclasses.replace(instance, models=models, stations=stations, rules=rules)


def draw_even(between: Between, instance: Instance) -> Rule:
    """Such a rule alone can always be kept."""
    colors = ["color"] if all(model.color for model in instance.models) else []
    attribute = pick(between, ["model", *colors, *attribute_names(instance)])
    return Rule(kind="even", attribute=attribute, within=pick(between, [0, 0, 1]), weight=pick(between, [None, 2, 0.5]))
