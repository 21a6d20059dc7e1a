"""Line stoppage, with times in whole steps."""

from ...core.instance import model_indices
from ...core.ticks import exact
from ...objectives.stoppage import LineStoppage
from ..line import crossings, cycle_of, inherited_stoppage, lengths_of, time_step
from .builder import Cost, Cp, Expression, formulate


@formulate.register
def _line_stoppage(objective: LineStoppage, cp: Cp) -> Cost:
    """Each maximum in the definition becomes two lower limits, which minimising makes tight."""
    instance, model, step = cp.instance, cp.model, time_step(cp.instance)
    previous = [model_indices(instance)[name] for name in instance.previous]
    times = [[int(exact(time) / step) for time in column] for column in instance.times.T.tolist()]
    walks = [int(exact(station.walk_time) / step) for station in instance.stations]
    lengths = [int(length / step) for length in lengths_of(instance)]
    cycle, units = int(cycle_of(instance) / step), len(previous) + instance.n_units
    # No unit adds more at a station than its work and the walk to it.
    longest = units * sum(max(column) + walk for column, walk in zip(times, walks))

    finish: dict[tuple[int, int], Expression] = {}
    stopped: Expression = 0
    for _, unit, k in crossings(instance, units):
        t = unit + 1 - len(previous)
        earlier, stopped = stopped, cp.integer("stopped", (k, t), longest)
        model.add(stopped >= earlier)
        if k > 0:
            model.add(stopped >= finish[k - 1, t] - lengths[k - 1])
        if k < len(lengths):
            # Counted from when the unit would enter the station if the line never stopped.
            finish[k, t] = cp.integer("finish", (instance.stations[k].name, t), longest + lengths[k])
            work = cp.weighted(t, times[k]) if t > 0 else times[k][previous[unit]]
            start = finish[k, t] - work
            model.add(start >= stopped)
            if unit:
                model.add(start >= finish[k, t - 1] + walks[k] - cycle)
    return Cost(stopped - int(inherited_stoppage(instance) / step), step, longest)
