"""The timing data that both modelling layers start from, as exact fractions."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate

from ..core.instance import Instance, model_indices
from ..core.ticks import common_step, exact
from ..objectives.workers import WorkerPolicy


@dataclass(frozen=True)
class Workplace:
    """One station. `cycle` is the cycle time less the walk; `first_start` is where the previous units leave off."""

    index: int
    length: Fraction
    cycle: Fraction
    times: Sequence[Fraction]
    first_start: Fraction

    @property
    def room(self) -> Fraction:
        return max(Fraction(), self.length - self.cycle)


def time_step(instance: Instance) -> Fraction:
    """The largest number of which every time on the line is a whole multiple."""
    walks = {station.walk_time for station in instance.stations}
    times = map(exact, walks.union(instance.times.ravel().tolist()))
    return common_step([cycle_of(instance), *lengths_of(instance), *times])


def cycle_of(instance: Instance) -> Fraction:
    """0 where the instance has none; an objective that needs one has been refused by then. So too for lengths."""
    return exact(instance.cycle_time or 0)


def lengths_of(instance: Instance) -> list[Fraction]:
    return [exact(station.length or 0) for station in instance.stations]


def workplaces(objective: WorkerPolicy, instance: Instance, plain: bool) -> list[Workplace]:
    """Unless `plain`, stations that can never overload are left out."""
    places = []
    for k, (station, length) in enumerate(zip(instance.stations, lengths_of(instance))):
        cycle = cycle_of(instance) - exact(station.walk_time)
        times = [exact(model.times[k]) for model in instance.models]
        start = Fraction()
        for name in instance.previous:
            end = start + times[model_indices(instance)[name]]
            if end > length:
                end = start if objective.skips else length
            start = max(Fraction(), end - cycle)
        if plain or max(times) > min(length, cycle):
            places.append(Workplace(k, length, cycle, times, start))
    return places


def crossings(instance: Instance, units: int) -> list[tuple[Fraction, int, int]]:
    """(running time, unit, border) in the order in which they happen, for so many units."""
    borders = [Fraction(), *accumulate(lengths_of(instance))]
    cycle = cycle_of(instance)
    return sorted((t * cycle + border, t, k) for t in range(units) for k, border in enumerate(borders))


def inherited_stoppage(instance: Instance) -> Fraction:
    """The stoppage that the previous units would cause on their own."""
    finish: dict[tuple[int, int], Fraction] = {}
    stopped = Fraction()
    for reached, t, k in crossings(instance, len(instance.previous)):
        if k > 0:
            stopped = max(stopped, finish[t, k - 1] - reached)
        if k < len(instance.stations):
            free = finish[t - 1, k] + exact(instance.stations[k].walk_time) if t else 0
            work = instance.models[model_indices(instance)[instance.previous[t]]].times[k]
            finish[t, k] = max(reached + stopped, free) + exact(work)
    return stopped
