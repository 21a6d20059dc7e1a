"""What each of up to 32 models would do to line stoppage as the next unit, all at once, with no unit after it.

A prefix's *state* is what is settled when that unit is launched. It has the finishing times of the last few units in
each station, and then the models that are on the line, the newest first. A finishing time counts from when its unit
would have entered on a line that stops no more. Times are capped, so what is worked out here is never too high.
"""

from typing import NamedTuple

import numpy as np

from ...core.arrays import IntArray
from ...core.ticks import LineTicks
from ...native.compiling import inline
from ...native.lanes import LANES, Vector, add, excess, in_lanes, least, load, most, narrowest, spread, store

_MOST_EVENTS = 20_000  # it affects speed, not validity

# The columns of an event: a border; the age of its unit; the cells of its finish in the station that it leaves, and of
# the finishes of the unit before it and of itself in the one that it enters.
BORDER, AGE, LEAVING, BEFORE, ENTERING = range(5)
_NEXT = -1  # the age of the unit after the new one, of which only the start is wanted


class Ahead(NamedTuple):
    """Times are in ticks. The vectors are scratch space, so each thread needs an `Ahead` of its own."""

    events: IntArray  # (events, 5), in their order
    moments: IntArray  # (events,): the running time since the launch
    first_round: int  # so many events come before the next launch
    times: IntArray  # (stations, models + 1), padded to whole vectors; the last model is no unit
    lengths: IntArray  # (stations + 1,), by the border at which a station ends
    slacks: IntArray  # (stations,): the cycle less the walk
    aged: IntArray  # (cells,): where each cell goes when all units are one older
    cap: int  # stoppage from here on is not told apart
    finishes: IntArray  # (cells + 1, LANES); the last row stays 0
    entries: IntArray  # (stations, LANES): the stoppage by the time that the next unit enters
    starts: IntArray  # (stations, LANES): when it can be begun, on the same scale


def _shape(line: LineTicks) -> tuple[int, int]:
    """The cells of a station, and the rounds that a unit takes to reach the last border."""
    return int(line.lengths.max() // line.cycle) + 3, int(line.lengths.sum() // line.cycle)


def suits(line: LineTicks) -> bool:
    depth, transit = _shape(line)
    return len(line.times) <= LANES and (transit + depth) * len(line.lengths) <= _MOST_EVENTS


def ahead_of(line: LineTicks, cap: int) -> Ahead:
    stations, (depth, transit) = len(line.lengths), _shape(line)
    borders, cells = np.append(0, np.cumsum(line.lengths)), stations * depth
    ages, k = np.mgrid[transit : _NEXT - 1 : -1, : stations + 1].reshape(2, -1)
    moments = borders[k] - ages * line.cycle
    order = np.argsort(moments, kind="stable")  # in a tie, the older unit first
    order = order[(moments[order] >= 0) & ((ages[order] > _NEXT) | (k[order] < stations))]
    ages, k, moments = ages[order], k[order], moments[order]
    leaving = np.where((k > 0) & (ages > _NEXT), (k - 1) * depth + ages % depth, cells)
    lane = narrowest(cap + int(line.lengths.max() + line.times.max()) + line.cycle, (np.int16, np.int32, np.int64))
    return Ahead(
        events=np.column_stack([k, ages, leaving, k * depth + (ages + 1) % depth, k * depth + ages % depth]),
        moments=moments,
        first_round=int((moments < line.cycle).sum()),
        times=in_lanes(np.pad(line.times.T, [(0, 0), (0, 1)]), lane),
        lengths=np.append(0, line.lengths),
        slacks=line.cycle - line.walks,
        aged=np.roll(np.arange(cells).reshape(stations, depth), -1, axis=1).ravel(),
        cap=cap,
        finishes=in_lanes(np.zeros((cells + 1, LANES)), lane),
        entries=in_lanes(np.zeros((stations, LANES)), lane),
        starts=in_lanes(np.zeros((stations, LANES)), lane),
    )


def empty_state(line: LineTicks, ahead: Ahead) -> IntArray:
    _, transit = _shape(line)
    return np.append(np.zeros(len(ahead.aged)), np.full(transit + 1, len(line.times))).astype(ahead.times.dtype)


@inline
def begin(ahead: Ahead, state: IntArray) -> Vector:
    """Returns the stoppage so far, which is 0."""
    stopped = spread(0, load(ahead.finishes, 0))
    for cell in range(len(ahead.aged)):
        store(ahead.finishes, cell * LANES, spread(state[cell], stopped))
    return stopped


@inline
def run_events(ahead: Ahead, state: IntArray, first: int, stop: int, stopped: Vector) -> Vector:
    """Returns the stoppage since the launch, by model."""
    stations, width = ahead.times.shape
    for event in range(first, stop):
        k, age = ahead.events[event, BORDER], ahead.events[event, AGE]
        finish = load(ahead.finishes, ahead.events[event, LEAVING] * LANES)
        stopped = most(stopped, excess(finish, spread(ahead.lengths[k], stopped)))
        if k == stations:
            continue
        before = load(ahead.finishes, ahead.events[event, BEFORE] * LANES)
        start = most(stopped, excess(before, spread(ahead.slacks[k], stopped)))
        if age == _NEXT:
            store(ahead.entries, k * LANES, stopped)
            store(ahead.starts, k * LANES, start)
            continue
        if age == 0:
            work = load(ahead.times, k * width)
        else:
            work = spread(ahead.times[k, state[len(ahead.aged) + age - 1]], stopped)
        latest = spread(ahead.cap + ahead.lengths[k + 1], stopped)
        store(ahead.finishes, ahead.events[event, ENTERING] * LANES, least(add(start, work), latest))
    return stopped


@inline
def launch(ahead: Ahead, state: IntArray, model: int, following: IntArray) -> int:
    """Write the state after one more unit. Returns the stoppage that is settled by then."""
    cells = len(ahead.aged)
    store(ahead.starts, 0, run_events(ahead, state, 0, ahead.first_round, begin(ahead, state)))
    stopped = ahead.starts[0, model]
    for cell in range(cells):
        following[ahead.aged[cell]] = max(0, ahead.finishes[cell, model] - stopped)
    for at in range(len(state) - 1, cells, -1):
        following[at] = state[at - 1]
    following[cells] = model
    return int(stopped)
