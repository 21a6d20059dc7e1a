"""The timing data that both modelling layers start from, as exact fractions."""

import collections
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate

from ..core.instance import Instance, model_indices
from ..core.ticks import common_step, exact
from ..objectives.workers import WorkerPolicy


@dataclass(frozen=True)
class Workplace:
    """One station. Positions count from 1, and the starts after the last are those that the crews end the day with."""

    index: int
    length: Fraction
    cycle: Fraction  # between two units of a crew, less the walk
    times: Sequence[Fraction]
    first_starts: Sequence[Fraction]  # for each crew in its turn: where the previous units leave off
    weight: Fraction
    overlap: Fraction
    offset: Fraction  # from the beginning of the station before to its own
    holds_up: bool  # the next station overlaps it

    @property
    def crews(self) -> int:
        return len(self.first_starts)

    @property
    def room(self) -> Fraction:
        return max(Fraction(), self.length - self.cycle)

    @property
    def latest_start(self) -> Fraction:
        return max(self.room, self.overlap)

    def pays_for_return(self, t: int) -> bool:
        """Whether regeneration is a cost on this start after the last. Otherwise more overload must bring it to 0.

        That will not do for a crew that has no unit today, nor where it would let the next station begin sooner.
        """
        return t <= self.crews or self.holds_up


def time_step(instance: Instance) -> Fraction:
    """The largest number of which every time on the line is a whole multiple."""
    settings = {time for station in instance.stations for time in (station.walk_time, station.overlap)}
    times = map(exact, settings.union(instance.times.ravel().tolist()))
    return common_step([cycle_of(instance), *lengths_of(instance), *times])


def cycle_of(instance: Instance) -> Fraction:
    """0 where the instance has none; an objective that needs one has been refused by then. So too for lengths."""
    return exact(instance.cycle_time or 0)


def lengths_of(instance: Instance) -> list[Fraction]:
    return [exact(station.length or 0) for station in instance.stations]


def workplaces(objective: WorkerPolicy, instance: Instance, plain: bool) -> list[Workplace]:
    """Unless `plain`, stations that can never overload, nor hold up another, are left out."""
    places, previous = [], [model_indices(instance)[name] for name in instance.previous]
    overlaps = [*(exact(station.overlap) for station in instance.stations), Fraction()]
    length_before, finishes = Fraction(), [Fraction()] * len(previous)
    for k, (station, length) in enumerate(zip(instance.stations, lengths_of(instance))):
        cycle = station.crews * cycle_of(instance) - exact(station.walk_time)
        times, offset = [exact(model.times[k]) for model in instance.models], length_before - overlaps[k]
        starts = collections.deque([Fraction()] * station.crews)
        for t, model in enumerate(previous):
            start = max(starts.popleft(), finishes[t] - offset)
            end = start + times[model]
            finishes[t] = end if end <= length else start if objective.skips else length
            starts.append(max(Fraction(), finishes[t] - cycle))
        if plain or max(times) > min(length, cycle) or overlaps[k] or overlaps[k + 1]:
            weight, holds_up = exact(station.weight), overlaps[k + 1] > 0
            places.append(Workplace(k, length, cycle, times, list(starts), weight, overlaps[k], offset, holds_up))
        length_before = length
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
