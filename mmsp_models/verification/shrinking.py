"""Cut a failing instance down while it still fails.

The boldest simplification that still fails is taken, and the list is begun again. Each step takes something away, so
the steps come to an end.
"""

import contextlib
import dataclasses
import time
from collections.abc import Callable, Collection, Iterator
from functools import partial
from typing import Any

from ..core.bank import is_bank
from ..core.entities import Model
from ..core.errors import InputError
from ..core.instance import Instance
from ..core.rules import KINDS
from ..core.station_features import PLAIN
from ..core.urgency import model_urgencies
from .suite import Simplification, without_each_field

_SECONDS = 5


def shrink(instance: Instance, still_fails: Callable[[Instance], bool]) -> Instance:
    """`still_fails` may raise InputError for an instance that has lost data it needs."""
    deadline = time.monotonic() + _SECONDS
    shrunk = True
    while shrunk:
        shrunk = False
        for simplify in _simplifications(instance):
            if time.monotonic() > deadline:
                return instance
            with contextlib.suppress(InputError):
                smaller = simplify(instance)
                if smaller != instance and still_fails(smaller):
                    instance, shrunk = smaller, True
                    break
    return instance


def _simplifications(instance: Instance) -> Iterator[Simplification]:
    """The boldest come first."""
    yield partial(dataclasses.replace, orders=())
    for kind in KINDS:
        yield partial(kind.removed, kept=())
    for rule in instance.rules:
        yield partial(dataclasses.replace, rules=[other for other in instance.rules if other is not rule])
    yield partial(dataclasses.replace, previous=())
    yield from without_each_field()
    yield partial(_with_all_models, changes={"due": None})
    yield partial(_with_all_models, changes={"priority": 1})
    if instance.shifts:
        yield _without_shifts
    if is_bank(instance):
        yield _as_fixed_mix
    for gone in _halves_then_singles(len(instance.models)):
        yield partial(_without_models, gone=gone)
    for gone in _halves_then_singles(len(instance.stations)):
        yield partial(_without_stations, gone=gone)
    for option in instance.options:
        yield partial(_without_option, name=option.name)
    for m, model in enumerate(instance.models):
        for demand in (model.demand // 2, model.demand - 1):
            if demand > 0:
                yield partial(_with_demand, m=m, demand=demand)
    if isinstance(instance.slots, int):
        for slots in (instance.slots // 2, instance.slots - 1):
            yield partial(dataclasses.replace, slots=slots)
    for key, value in {**PLAIN, "walk_time": 0}.items():
        yield partial(_with_all_stations, changes={key: value})


def _halves_then_singles(count: int) -> Iterator[range]:
    if count > 3:
        yield range(count // 2)
        yield range(count // 2, count)
    for index in range(count):
        yield range(index, index + 1)


def _without_models(instance: Instance, gone: Collection[int]) -> Instance:
    models = [model for m, model in enumerate(instance.models) if m not in gone]
    names = {model.name for model in models}
    costs = {
        source: {target: cost for target, cost in row.items() if target in names}
        for source, row in instance.setup_costs.items()
        if source in names
    }
    return dataclasses.replace(instance, models=models, setup_costs=costs, slots=_slots_for(instance, models))


def _without_stations(instance: Instance, gone: Collection[int]) -> Instance:
    kept = [k for k in range(len(instance.stations)) if k not in gone]
    models = [dataclasses.replace(model, times=[model.times[k] for k in kept]) for model in instance.models]
    stations = [
        instance.stations[k] if k - 1 in kept else dataclasses.replace(instance.stations[k], overlap=0) for k in kept
    ]
    return dataclasses.replace(instance, models=models, stations=stations)


def _without_option(instance: Instance, name: str) -> Instance:
    models = [dataclasses.replace(m, options=[o for o in m.options if o != name]) for m in instance.models]
    return dataclasses.replace(instance, models=models, options=[o for o in instance.options if o.name != name])


def _with_all_stations(instance: Instance, changes: dict[str, Any]) -> Instance:
    stations = [dataclasses.replace(station, **changes) for station in instance.stations]
    return dataclasses.replace(instance, stations=stations)


def _with_demand(instance: Instance, m: int, demand: int) -> Instance:
    models = list(instance.models)
    models[m] = dataclasses.replace(models[m], demand=demand, optional=min(demand, models[m].optional))
    return dataclasses.replace(instance, models=models, slots=_slots_for(instance, models))


def _slots_for(instance: Instance, models: list[Model]) -> int | str | None:
    """No more than there are units left."""
    if not isinstance(instance.slots, int):
        return instance.slots
    return min(instance.slots, sum(model.demand for model in models))


def _with_all_models(instance: Instance, changes: dict[str, Any]) -> Instance:
    return dataclasses.replace(instance, models=[dataclasses.replace(model, **changes) for model in instance.models])


def _without_shifts(instance: Instance) -> Instance:
    """The due dates become the positions that they stood for."""
    dues = [urgency.due for urgency in model_urgencies(instance)]
    models = [dataclasses.replace(model, due=due) for model, due in zip(instance.models, dues)]
    slots = instance.slots or (instance.n_units if is_bank(instance) else None)
    return dataclasses.replace(instance, models=models, shifts=(), time_unit=None, slots=slots)


def _as_fixed_mix(instance: Instance) -> Instance:
    return _with_all_models(dataclasses.replace(instance, slots=None), {"optional": 0})
