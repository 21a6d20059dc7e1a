"""Random due positions, optional units and shifts, for small instances."""

import dataclasses
import datetime
import math
from collections.abc import Sequence

from ..core.bank import lengths_of
from ..core.calendar import SECONDS_IN, Shift
from ..core.instance import Instance, calendar_of
from ..core.moments import moment_text
from ..core.rule_entity import Rule
from .drawing_rules import Between, pick

BANKS = ("bank", "most", "fewest")
_FIRST_DAY = datetime.datetime(2027, 1, 11)
_USUAL_CYCLE = 60


def with_dues(between: Between, instance: Instance) -> Instance:
    """Priorities too. The first model is sure to have a due position."""
    models = [
        dataclasses.replace(
            model,
            due=None if m and between(0, 3) == 3 else between(0, instance.n_units),
            priority=pick(between, [1, 1, 2, 3, 0.5, 0]),
        )
        for m, model in enumerate(instance.models)
    ]
    return dataclasses.replace(instance, models=models)


def with_optional_units(between: Between, instance: Instance, kind: str) -> Instance:
    """For one of `BANKS`. Unless there is only one unit, some may be left out."""
    largest = max(instance.models, key=lambda model: model.demand)
    models = [
        dataclasses.replace(model, optional=model.demand - between(0, model.demand - (model is largest)))
        for model in instance.models
    ]
    firm = max(1, instance.n_units - sum(model.optional for model in models))
    slots = between(firm, max(firm, instance.n_units - 1)) if kind == "bank" else kind
    return dataclasses.replace(instance, models=models, slots=slots)


def with_shifts(between: Between, instance: Instance) -> Instance:
    """With dates in place of due positions, a count per shift or day, and at times a model's limits as times.

    Those are read off one sequence, so they can always be kept.
    """
    cycle = instance.cycle_time or _USUAL_CYCLE
    unit = "min" if cycle < _USUAL_CYCLE else "s"  # so that a cycle takes over a second
    shifts = _draw_shifts(between, instance.n_units, cycle * SECONDS_IN[unit])
    instance = dataclasses.replace(instance, cycle_time=cycle, time_unit=unit, shifts=shifts)
    calendar, sequence = calendar_of(instance), draw_sequence(between, instance)
    times = list(map(moment_text, calendar.launch_times(calendar.positions)))

    def as_date(due: int | str | None) -> int | str | None:
        if not isinstance(due, int) or not 0 < due <= len(times):
            return due
        return pick(between, [times[due - 1], times[due - 1].partition("T")[0]])

    subject, per = pick(between, sequence), pick(between, ["shift", "day"])
    periods = calendar.shifts if per == "shift" else calendar.days
    most = max(sequence[each.positions.start : each.positions.stop].count(subject) for each in periods)
    rule = Rule(where={"model": subject}, max=most, per=per, weight=pick(between, [None, None, 2]))
    models = {model.name: dataclasses.replace(model, due=as_date(model.due)) for model in instance.models}
    if between(0, 1):
        limited = pick(between, sequence)
        own = [time for time, name in zip(times, sequence) if name == limited]
        models[limited] = dataclasses.replace(models[limited], earliest=own[0], latest=own[-1])
    return dataclasses.replace(instance, models=list(models.values()), rules=[*instance.rules, rule])


def draw_sequence(between: Between, instance: Instance) -> list[str]:
    """Any units that a bank allows, at any of its lengths, in any order."""
    firm = [model.name for model in instance.models for _ in range(model.demand - model.optional)]
    optional = [model.name for model in instance.models for _ in range(model.optional)]
    chosen = firm + _some(between, optional, pick(between, lengths_of(instance)) - len(firm))
    return _some(between, chosen, len(chosen))


def _some(between: Between, names: Sequence[str], count: int) -> list[str]:
    left = list(names)
    return [left.pop(between(0, len(left) - 1)) for _ in range(count)]


def _draw_shifts(between: Between, positions: int, cycle_seconds: float) -> list[Shift]:
    """Of two to four positions each, and enough for all. Some begin just before midnight."""
    start = _FIRST_DAY + datetime.timedelta(minutes=pick(between, [6 * 60, 24 * 60 - 1]))
    shifts: list[Shift] = []
    while positions > 0:
        own = between(2, 4)
        running, pause = math.ceil(round(own * cycle_seconds, 6)), pick(between, [0, 900])
        stop = between(0, running)
        first, *pair, end = (
            moment_text(start + datetime.timedelta(seconds=seconds))
            for seconds in (0, stop, stop + pause, running + pause)
        )
        shifts.append(Shift(f"Shift {len(shifts) + 1}", first, end, breaks=[pair] if pause else []))
        start += datetime.timedelta(seconds=running + pause, hours=pick(between, [0, 24]))
        positions -= own
    return shifts
