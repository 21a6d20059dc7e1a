"""Exact integer forms of the decimal numbers that users type."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from . import limits
from .arrays import IntArray
from .errors import InputError
from .instance import Instance

_SCALE = 10**limits.DECIMALS
SAFE_TOTAL = 2**61  # exactness needs it: a few such totals can be added without wrapping 64 bits


def exact(value: float) -> Fraction:
    """The decimal that a checked number stands for."""
    return Fraction(round(value * _SCALE), _SCALE)


def to_ticks(*groups: object) -> tuple[list[IntArray], Fraction]:
    """Each group of numbers as whole multiples of the largest tick that they all share, and that tick."""
    scaled = [np.rint(np.asarray(group, dtype=np.float64) * _SCALE).astype(np.int64) for group in groups]
    divisor = math.gcd(*(int(np.gcd.reduce(group.ravel(), initial=0)) for group in scaled)) or _SCALE
    return [group // divisor for group in scaled], Fraction(divisor, _SCALE)


def common_step(steps: Iterable[Fraction]) -> Fraction:
    """The largest number of which every step is a whole multiple."""
    listed = list(steps)
    denominator = math.lcm(*(step.denominator for step in listed))
    return Fraction(math.gcd(*(int(step * denominator) for step in listed)) or denominator, denominator)


def plain_number(value: Fraction) -> float:
    """A value for users: an int if it is whole, or else the nearest float."""
    return int(value) if value.denominator == 1 else float(value)


def require_safe(total: int, what: str) -> None:
    if total > SAFE_TOTAL:
        raise InputError(f"the {what} have too many digits to add up exactly over this many units; round them")


@dataclass(frozen=True)
class LineTicks:
    """The timing data of a line in whole ticks."""

    tick: Fraction
    cycle: int
    lengths: IntArray  # (stations,)
    walks: IntArray  # (stations,)
    times: IntArray  # (models, stations)
    overlaps: IntArray  # (stations,)
    crews: IntArray  # (stations,)

    @classmethod
    def of(cls, instance: Instance) -> "LineTicks":
        lengths, walks, overlaps, crews = zip(
            *((station.length, station.walk_time, station.overlap, station.crews) for station in instance.stations)
        )
        (cycle, *own), tick = to_ticks(instance.cycle_time, lengths, walks, instance.times, overlaps)
        line = cls(tick, int(cycle), lengths=own[0], walks=own[1], times=own[2], overlaps=own[3], crews=np.array(crews))
        require_safe(line.largest_total(instance), "times")
        return line

    def largest_total(self, instance: Instance) -> int:
        """A unit at a station adds at most a crew's cycle, a length, a walk and a time."""
        largest = max(self.cycle * int(self.crews.max()), int(self.lengths.max()), int(self.times.max()))
        return 4 * largest * (instance.n_units + len(instance.previous) + int(self.crews.max())) * len(self.lengths)
