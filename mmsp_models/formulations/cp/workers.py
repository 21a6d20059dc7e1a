"""Utility work and overload situations, with times in whole steps."""

import math
from collections.abc import Mapping
from fractions import Fraction

from ...objectives.workers import WorkerPolicy
from ..line import Workplace, time_step, workplaces
from .builder import Cost, Cp, Expression, combine, formulate, total


@formulate.register
def _workers(objective: WorkerPolicy, cp: Cp) -> Cost:
    step, costs = time_step(cp.instance), []
    finishes: Mapping[int, Expression] = {}
    for place in workplaces(objective, cp.instance, cp.settings.plain):
        cost, finishes = _station(objective, cp, place, step, finishes)
        if floor := cp.settings.floors.get(objective, {}).get(place.index):
            cp.model.add(cost.expression >= math.ceil(floor / (cost.step * place.weight)))
        costs.append((cost, place.weight))
    return combine(costs)


def _station(
    objective: WorkerPolicy, cp: Cp, place: Workplace, step: Fraction, before: Mapping[int, Expression]
) -> tuple[Cost, dict[int, Expression]]:
    """Its cost before the weight, and where it lets go of each unit. `before` has that for the station before.

    `start` is only bounded from below: a later start never lowers the cost, so minimising makes it tight.
    """
    model, k, last = cp.model, cp.instance.stations[place.index].name, len(cp.positions)
    length, cycle = int(place.length / step), int(place.cycle / step)
    times = [int(time / step) for time in place.times]
    latest = length if cp.settings.plain else int(place.latest_start / step)
    start = {t: cp.integer("start", (k, t), latest) for t in range(1, last + 1 + place.crews)}
    for t, first in enumerate(place.first_starts, 1):
        model.add(start[t] >= int(first / step) if place.overlap else start[t] == int(first / step))

    costs: list[Expression] = []
    finishes: dict[int, Expression] = {}
    largest = 0
    for t in cp.positions:
        limit = min(length, cycle) if t > last - place.crews else length
        most = 1 if objective.skips else max(max(times) * place.holds_up, latest + max(times) - limit)
        overload, work = cp.integer("overload", (k, t), most), cp.weighted(t, times)
        finish, next_start = start[t] + work, start[t + place.crews]
        if objective.skips:
            model.add(finish <= length).only_enforce_if(~overload)
            model.add(next_start >= finish - cycle).only_enforce_if(~overload)
        else:
            model.add(finish - overload <= length)
            model.add(next_start >= finish - overload - cycle)
        if place.overlap:
            model.add(start[t] >= before[t] - int(place.offset / step))
        if place.holds_up and objective.interrupts_freely:
            model.add(overload <= work)
        elif place.holds_up:  # or else work would be handed over early, to spare the next station
            model.add_max_equality(overload, [0, finish - length])
        costs.append(overload)
        finishes[t], largest = finish - overload, largest + most

    for t in range(last + 1, last + 1 + place.crews) if objective.regenerate else ():
        if place.pays_for_return(t):
            costs.append(int(place.first_starts[t - 1] > 0) if objective.skips else start[t])
            largest += 1 if objective.skips else latest
        else:
            model.add(start[t] == 0)
    return Cost(total(costs), Fraction(1) if objective.skips else step, largest), finishes
