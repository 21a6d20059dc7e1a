"""Line stoppage with a whole round in one vector, for up to 31 stations that are one to two cycles long.

A lane is a border, in the order in which they are crossed within a round, and also the station that begins there. The
time that the line has stood by each crossing is then a running maximum along the lanes.
"""

from typing import NamedTuple

import numpy as np

from ...core.arrays import IntArray
from ...core.ticks import LineTicks
from ...native.compiling import inline
from ...native.lanes import (
    LANES,
    Vector,
    add,
    both,
    excess,
    in_lanes,
    last_lane,
    load,
    most,
    not_above,
    permuted,
    running_most,
    same,
    spread,
    store,
)
from ...native.pointers import Pointer
from ..kernels import Kernel, Units
from ..moves import Move, is_from_bank, is_moved, piece_at, piece_count, span
from .rounds import is_hopeless, next_change, stoppage_at_stake


class _Conveyor(NamedTuple):
    """Arrays are (LANES,) unless stated, and times are in ticks. A unit's *work* includes the walk back after it."""

    work: IntArray  # (models, LANES)
    lags: IntArray  # the whole rounds from a unit's launch to the border
    phases: IntArray  # the running time into the round at which it is crossed
    deadlines: IntArray  # the phase of the next border, plus the walk: work that ends later stops the line
    one_round: IntArray  # all ones where a unit leaves the station in the round after it came
    two_rounds: IntArray  # and where it leaves a round later still
    stations_left: IntArray  # the lane of the station that ends at this border
    # The state. Rows count from the first previous unit.
    entering: IntArray  # (rounds, LANES): the work of the units that enter the stations in each round
    mirrored: IntArray  # (rounds, LANES): the same if the day were reversed, by the position at the line's end
    latest: IntArray  # (rounds + 1, LANES): when the work of the last unit to enter ends, from the round's start; or 0
    earlier: IntArray  # (rounds + 1, LANES): the same for the unit before it, if that is still in the station
    stops: IntArray  # (rounds + 1,)
    cycle: int
    borders: int
    units: int
    previous: int
    transit: int


def lane_kernel(line: LineTicks, borders: IntArray, order: IntArray, units: int, previous: int) -> Kernel | None:
    """None if the line does not suit it."""
    lags, phases = np.divmod(borders, line.cycle)
    stays = np.append(np.diff(lags), 0)
    work = np.pad(line.times + line.walks, [(0, 0), (0, 1)])
    # Validity needs it: a unit leaves within three cycles, and ends behind two others' work and one round's stops.
    fits = 3 * line.cycle + 4 * int(work.max()) <= np.iinfo(np.int16).max
    if len(borders) > LANES or not fits or not np.isin(stays[:-1], (1, 2)).all():
        return None
    rounds, lanes = previous + units + int(lags[-1]), np.argsort(order)

    def by_round(extra: int) -> IntArray:
        return in_lanes(np.zeros((rounds + extra, LANES), np.int16), np.int16)

    fields = _Conveyor(
        work=in_lanes(work[:, order], np.int16),
        lags=in_lanes(lags[order], np.int16),
        phases=in_lanes(phases[order], np.int16),
        deadlines=in_lanes(np.append(phases[1:] + line.walks, 0)[order], np.int16),
        one_round=in_lanes(np.where(stays[order] == 1, -1, 0), np.int16),
        two_rounds=in_lanes(np.where(stays[order] == 2, -1, 0), np.int16),
        # The last border has no station, so nothing is ever due there. The first border and spare lanes look at it.
        stations_left=in_lanes(np.append(lanes[order - 1], [lanes[-1]] * (LANES - len(order))), np.int16),
        entering=by_round(0),
        mirrored=by_round(0),
        latest=by_round(1),
        earlier=by_round(1),
        stops=np.zeros(rounds + 1, np.int64),
        cycle=line.cycle,
        borders=len(borders),
        units=units,
        previous=previous,
        transit=int(lags[-1]),
    )
    return Kernel.of(_change, fields, needs_trial=False, keeps_state=True)


@inline
def _state_before(line: _Conveyor, now: int) -> tuple[Vector, Vector]:
    return load(line.latest, (now + line.previous) * LANES), load(line.earlier, (now + line.previous) * LANES)


@inline
def _run_round(line: _Conveyor, latest: Vector, earlier: Vector, work: Vector) -> tuple[Vector, Vector, int]:
    """Returns the state after the round, and how long the line stops in it."""
    overrun = excess(most(both(latest, load(line.one_round, 0)), earlier), load(line.deadlines, 0))
    stopped = running_most(permuted(overrun, load(line.stations_left, 0)))
    ends = add(most(add(load(line.phases, 0), stopped), latest), work)
    passed = add(spread(last_lane(stopped), stopped), spread(line.cycle, stopped))
    return excess(ends, passed), excess(both(latest, load(line.two_rounds, 0)), passed), last_lane(stopped)


@inline
def _work_after(line: _Conveyor, sequence: Units, move: Move, now: int) -> Vector:
    """What would enter the stations in a round. A piece brings its part of a stored row along."""
    lags, work = load(line.lags, 0), load(line.entering, (now + line.previous) * LANES)
    for index in range(piece_count(move) - 1):
        piece = piece_at(move, index)
        since = now - piece.new
        if is_moved(piece) and 0 <= since < piece.length + line.transit:
            if is_from_bank(piece):
                own = load(line.work, sequence[piece.origin] * LANES)
            elif piece.direction > 0:
                own = load(line.entering, (piece.old + since + line.previous) * LANES)
            else:
                own = load(line.mirrored, (piece.old - since + line.previous + line.transit) * LANES)
            has_reached = not_above(lags, spread(min(since, line.transit), lags))
            has_not_passed = not_above(spread(max(0, since - piece.length + 1), lags), lags)
            inside = both(has_reached, has_not_passed)
            work = most(excess(work, inside), both(own, inside))
    return work


@inline
def _write_work(line: _Conveyor, trial: Units, first: int, stop: int) -> None:
    for lane in range(line.borders):
        row, mirrored_row = line.previous + line.lags[lane], line.previous + line.transit - line.lags[lane]
        for t in range(first, stop):
            work = line.work[trial[t] * LANES + lane]
            line.entering[(row + t) * LANES + lane] = line.mirrored[(mirrored_row + t) * LANES + lane] = work


def _change(data: Pointer[_Conveyor], commit: int, sequence: Units, trial: Units, move: Move) -> float:
    """The line has *rejoined* when no moved unit is on it and its state is the stored one."""
    line = data[0]
    first, stop = span(move)
    whole_day = commit and first == 0 and stop == line.units  # as in loading, when no stored state can be trusted
    if whole_day:
        _write_work(line, trial, -line.previous, stop)
    elif commit:
        for index in range(piece_count(move) - 1):
            piece = piece_at(move, index)
            if is_moved(piece):
                _write_work(line, trial, piece.new, piece.new + piece.length)
    now = -line.previous if whole_day else first
    change, at_stake = 0, stoppage_at_stake(line.stops, line.previous, move, line.transit)
    latest, earlier = _state_before(line, now)
    while now < line.units + line.transit:
        row = now + line.previous
        work = load(line.entering, row * LANES) if commit else _work_after(line, sequence, move, now)
        latest, earlier, stopped = _run_round(line, latest, earlier, work)
        change, at_stake = change + stopped - line.stops[row], max(0, at_stake - line.stops[row])
        now += 1

        upcoming = now if whole_day else next_change(move, now, line.transit)
        old_latest, old_earlier = _state_before(line, now)
        rejoined = upcoming != now and same(latest, old_latest) and same(earlier, old_earlier)
        if commit:
            line.stops[row] = stopped
            store(line.latest, (row + 1) * LANES, latest)
            store(line.earlier, (row + 1) * LANES, earlier)
        elif is_hopeless(move, change, line.stops[row + 1], at_stake):
            break
        if rejoined:
            if upcoming < 0:
                break
            now = upcoming
            latest, earlier = _state_before(line, now)
    return float(change)
