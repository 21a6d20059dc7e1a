"""Utility work and overload situations, with times in whole steps."""

import math
from fractions import Fraction

from ...objectives.workers import WorkerPolicy
from ..line import time_step, workplaces
from .builder import Cost, Cp, formulate, total


@formulate.register
def _workers(objective: WorkerPolicy, cp: Cp) -> Cost:
    """`start` is only bounded from below: a later start never lowers the cost, so minimising makes it tight."""
    model, step, last = cp.model, time_step(cp.instance), len(cp.positions)
    cost_step = Fraction(1) if objective.skips else step
    sums, largest = [], 0
    for place in workplaces(objective, cp.instance, cp.settings.plain):
        k = cp.instance.stations[place.index].name
        length, cycle, room = (int(value / step) for value in (place.length, place.cycle, place.room))
        times = [int(time / step) for time in place.times]
        latest = length if cp.settings.plain else room
        start = {t: cp.integer("start", (k, t), latest) for t in range(1, last + 2)}
        model.add(start[1] == int(place.first_start / step))
        if objective.regenerate:
            model.add(start[last + 1] == 0)

        overloads = []
        for t in cp.positions:
            limit = min(length, cycle) if t == last else length
            most = 1 if objective.skips else max(0, latest + max(times) - limit)
            overload, finish = cp.integer("overload", (k, t), most), start[t] + cp.weighted(t, times)
            if objective.skips:
                model.add(finish <= length).only_enforce_if(~overload)
                model.add(start[t + 1] >= finish - cycle).only_enforce_if(~overload)
            else:
                model.add(finish - overload <= length)
                model.add(start[t + 1] >= finish - overload - cycle)
            overloads.append(overload)
            largest += most
        sums.append(total(overloads))
        if floor := cp.settings.floors.get(objective, {}).get(place.index):
            model.add(sums[-1] >= math.ceil(floor / cost_step))
    return Cost(total(sums), cost_step, largest)
