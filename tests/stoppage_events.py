"""Tamura's event-driven simulation of the conveyor. It shares nothing with the fast evaluator, which it checks."""

from collections.abc import Sequence
from fractions import Fraction

from mmsp_models.core.instance import Instance


def stoppage_by_events(instance: Instance, sequence: Sequence[str]) -> Fraction:
    """Follow the clock, the belt and the workers from event to event, and add up the time the belt stands.

    Where units reach borders at the same moment, the one launched first crosses first. So a unit behind an
    unfinished one waits on its border, and nobody may begin it until that stop ends.
    """
    cycle = Fraction(str(instance.cycle_time))
    lengths = [Fraction(str(station.length)) for station in instance.stations]
    walks = [Fraction(str(station.walk_time)) for station in instance.stations]
    times = {model.name: [Fraction(str(time)) for time in model.times] for model in instance.models}

    clock = belt = Fraction(0)
    station_of = [-1] * len(sequence)  # -1 before the line, len(lengths) after it
    next_border = [unit * cycle for unit in range(len(sequence))]  # in belt travel
    completed = [0] * len(lengths)
    busy_until: list[Fraction | None] = [None] * len(lengths)
    walking_until = [Fraction(0)] * len(lengths)

    while moving := [unit for unit, station in enumerate(station_of) if station < len(lengths)]:
        for k, until in enumerate(busy_until):
            unit = completed[k]
            if until == clock:
                completed[k], busy_until[k], walking_until[k] = unit + 1, None, clock + walks[k]
                break
            is_free = until is None and walking_until[k] <= clock
            if is_free and unit < len(sequence) and station_of[unit] == k:
                busy_until[k] = clock + times[sequence[unit]][k]
                break
        else:
            first = min(moving, key=next_border.__getitem__)
            distance, k = next_border[first] - belt, station_of[first]
            if distance == 0 and (k < 0 or completed[k] > first):
                station_of[first] += 1
                if k + 1 < len(lengths):
                    next_border[first] += lengths[k + 1]
                continue
            waits = [until - clock for until in [*busy_until, *walking_until] if until is not None and until > clock]
            step = min([*waits, distance] if distance else waits)
            clock += step
            if distance:
                belt += step
    return clock - belt
