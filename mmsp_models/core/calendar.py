"""Shifts and breaks, which turn positions into times and back."""

import datetime
import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from . import checks, limits
from .arrays import IntArray
from .errors import InputError
from .moments import end_of, moment_text, next_after, start_of, with_time

SECONDS_IN = {"s": 1, "min": 60, "h": 3600}  # by time unit
_MICROSECOND = datetime.timedelta(microseconds=1)
_EPOCH = datetime.datetime(2000, 1, 1)


@dataclass(frozen=True)
class Shift:
    """A span in which the line runs, but for its `breaks`. It belongs to the day on which it starts.

    Parameters
    ----------
    start, end
        Dates with times, such as "2027-01-11T06:00". The end may be a time of day alone.
    breaks
        Pairs of a start and an end, each a time of day or a date with a time.
    """

    name: str = ""
    start: str = ""
    end: str = ""
    breaks: Sequence[Sequence[str]] = ()

    def __post_init__(self) -> None:
        for key in ("start", "end"):
            if getattr(self, key) == "":
                raise InputError(f"{key!r} is missing")
        start = with_time(self.start, "start")
        end = next_after(self.end, start + _MICROSECOND, "end")
        if end <= start:
            raise InputError(f"its end ({moment_text(end)}) is not after its start ({moment_text(start)})")
        breaks = sorted(_checked_break(pair, start, end) for pair in checks.items(self.breaks, "breaks", limits.SHIFTS))
        for first, second in itertools.pairwise(breaks):
            if second[0] < first[1]:
                raise InputError(f"the breaks {_span_text(*first)} and {_span_text(*second)} overlap")
        is_short = end - start < datetime.timedelta(days=1)  # so a time of day names one moment in it
        checks.settle(
            self,
            name=checks.text(self.name, "name", empty=True),
            start=moment_text(start),
            end=moment_text(end),
            breaks=tuple(tuple(_break_text(each, is_short) for each in pair) for pair in breaks),
        )

    def __str__(self) -> str:
        return self.name or self.start.replace("T", " ")


class Period(NamedTuple):
    """A shift or a day, with the positions that it launches, from 0."""

    name: str
    day: datetime.date
    positions: range


class Calendar:
    """Where its methods take or give a single position, that counts from 1."""

    def __init__(self, shifts: Sequence[Shift], cycle_time: float, time_unit: str) -> None:
        shifts = sorted(shifts, key=lambda shift: start_of(shift.start))
        for first, second in itertools.pairwise(shifts):
            if start_of(second.start) < start_of(first.end):
                times = f"the first ends at {first.end}, and the second starts at {second.start}"
                raise InputError(f"shifts {str(first)!r} and {str(second)!r} overlap: {times}")
        cycle = round(cycle_time * 10**6) * SECONDS_IN[time_unit]
        spans = [_running_spans(shift) for shift in shifts]
        counts = [int(np.diff(own).sum()) // cycle for own in spans]
        limits.at_most(sum(counts), limits.LAUNCHES, "positions in the shifts")
        if not sum(counts):
            raise InputError(f"no shift is as long as the cycle time of {cycle_time} {time_unit}")
        self._launches = np.concatenate([_launches(own, count, cycle) for own, count in zip(spans, counts)])
        self._end = start_of(shifts[-1].end)
        self.positions = sum(counts)
        self.shifts = [
            Period(str(shift), start_of(shift.start).date(), range(stop - count, stop))
            for shift, count, stop in zip(shifts, counts, itertools.accumulate(counts))
        ]
        by_day = [list(own) for _, own in itertools.groupby(self.shifts, key=lambda shift: shift.day)]
        self.days = [
            Period(str(own[0].day), own[0].day, range(own[0].positions.start, own[-1].positions.stop)) for own in by_day
        ]

    def launch_times(self, count: int) -> list[datetime.datetime]:
        """Of the first so many positions."""
        return [_EPOCH + launch * _MICROSECOND for launch in self._launches[:count].tolist()]

    def first_from(self, moment: str) -> int:
        """One more than the last position, if none is launched from then on."""
        return int(np.searchsorted(self._launches, _microseconds(start_of(moment)))) + 1

    def last_by(self, moment: str) -> int:
        """0 if none is launched by then."""
        return int(np.searchsorted(self._launches, _microseconds(end_of(moment)), side="right"))

    def due_at(self, moment: str) -> int:
        """A unit that is due on a day after the calendar can wait. So each such day counts as the calendar again."""
        days_after = (start_of(moment).date() - self.days[-1].day).days
        if days_after > 0 and end_of(moment) > self._end:
            return min(self.positions * (1 + days_after), limits.NUMBER)
        return self.last_by(moment)


def _checked_break(
    pair: object, start: datetime.datetime, end: datetime.datetime
) -> tuple[datetime.datetime, datetime.datetime]:
    times = checks.items(pair, "a break")
    if len(times) != 2:
        raise InputError(f'a break must be a start and an end, such as ["09:00", "09:15"], not {checks.shown(pair)}')
    first = next_after(times[0], start, "a break's start")
    last = next_after(times[1], first, "a break's end")
    if not start <= first <= last <= end:
        raise InputError(f"the break from {times[0]} to {times[1]} is outside the shift, {_span_text(start, end)}")
    return first, last


def _break_text(moment: datetime.datetime, without_date: bool) -> str:
    text = moment_text(moment)
    return text.partition("T")[2] if without_date and not moment.microsecond else text


def _span_text(start: datetime.datetime, end: datetime.datetime) -> str:
    return f"from {start:%H:%M} to {end:%H:%M}"


def _microseconds(moment: datetime.datetime) -> int:
    return (moment - _EPOCH) // _MICROSECOND


def _running_spans(shift: Shift) -> IntArray:
    """(spans, 2), in microseconds."""
    moments = [start_of(shift.start)]
    for text in [*itertools.chain(*shift.breaks), shift.end]:
        moments.append(next_after(text, moments[-1], "a break"))
    return np.array(list(map(_microseconds, moments))).reshape(-1, 2)


def _launches(spans: IntArray, count: int, cycle: int) -> IntArray:
    """A launch that falls on the start of a break waits for its end."""
    running_by_end = np.cumsum(np.diff(spans).ravel())
    running = np.arange(count) * cycle if count else np.zeros(0, np.int64)
    span = np.searchsorted(running_by_end, running, side="right")
    return spans[span, 1] - (running_by_end[span] - running)
