"""Line stoppage, with one variable for the stoppage so far at each border crossing."""

import pyomo.environ as pyo

from ...core.instance import model_indices
from ...objectives.stoppage import LineStoppage
from ..line import crossings, inherited_stoppage, time_step
from .builder import Expression, Milp, Relation, formulate


@formulate.register
def _line_stoppage(objective: LineStoppage, milp: Milp, block: pyo.Block) -> Expression:
    """Each maximum in the definition becomes two lower limits, which minimising makes tight."""
    instance, previous = milp.instance, milp.instance.previous
    milp.finest = min(milp.finest, time_step(instance))
    # Previous units have the positions up to 0.
    events = crossings(instance, len(previous) + instance.n_units)
    reached = {(border, t + 1 - len(previous)): float(time) for time, t, border in events}
    before = dict(zip(list(reached)[1:], reached))
    border = {station.name: k for k, station in enumerate(instance.stations)}
    first = 1 - len(previous)
    cells = [(k, t) for k in border for t in range(first, instance.n_units + 1)]

    # `finish` counts from the moment at which the unit would enter the station if the line never stopped.
    stopped = milp.variables(block, "stopped", reached)
    finish = milp.variables(block, "finish", cells)

    def start(k: str, t: int) -> Expression:
        if t < 1:
            return finish[k, t] - instance.models[model_indices(instance)[previous[t - 1]]].times[border[k]]
        return finish[k, t] - milp.weighted(t, instance.times[:, border[k]])

    def waits_for_worker(k: str, t: int) -> Relation:
        return start(k, t) >= finish[k, t - 1] + instance.stations[border[k]].walk_time - instance.cycle_time

    def stops_for_work(k: str, t: int) -> Relation:
        return stopped[border[k] + 1, t] >= finish[k, t] - instance.stations[border[k]].length

    milp.constraints(block, "never_falls", before, lambda *event: stopped[event] >= stopped[before[event]])
    milp.constraints(block, "waits_for_unit", cells, lambda k, t: start(k, t) >= stopped[border[k], t])
    milp.constraints(block, "waits_for_worker", [(k, t) for k, t in cells if t > first], waits_for_worker)
    milp.constraints(block, "stops_for_work", cells, stops_for_work)
    return stopped[next(reversed(reached))] - float(inherited_stoppage(instance))
