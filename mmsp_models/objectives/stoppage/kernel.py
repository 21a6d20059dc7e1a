"""Line stoppage on any line, event by event, from the first change until the line is back in its old state.

The state after a round (see rounds.py) holds, for each station, when the units that entered in the last few rounds will
be finished, counted from the start of the next round. Each such time has a *slot*.
"""

from typing import NamedTuple

import numpy as np

from ...core.arrays import IntArray
from ...core.ticks import LineTicks
from ...native.compiling import inline
from ...native.pointers import Pointer
from ..kernels import Kernel, Units
from ..moves import Move, span
from .rounds import is_hopeless, next_change, stoppage_at_stake

_MOST_CELLS = 300_000_000  # slots x rounds; limits memory

# An event is a unit crossing a border. Border k is where it leaves station k - 1 and enters station k.
_BORDER = 0
_LAG = 1  # the whole rounds since the unit was launched
_PHASE = 2  # the running time into the round, in ticks
_LEAVING = 3  # the slot of the unit itself, in the station that it leaves
_ENTERING = 4  # the slot of the unit before it, in the station that it enters
_WALK = 5  # that station's walking time, in ticks
_EVENT_WORDS = 6


class _Conveyor(NamedTuple):
    times: IntArray  # (models, stations), in ticks
    events: IntArray  # (stations + 1, _EVENT_WORDS), in their order within a round
    slot_sources: IntArray  # (slots,): the slot of the round before that each slot takes over
    floors: IntArray  # (slots,), in ticks: finishing times this early no longer matter
    states: IntArray  # (rounds + 1, slots), in ticks: before each round, and after the last
    stops: IntArray  # (rounds + 1,), in ticks
    # Two buffers of (slots + stations,), used in turn: a state, then the round's new finishing times, one a station.
    current: IntArray
    following: IntArray
    cycle: int
    stations: int
    slots: int
    units: int
    previous: int
    transit: int  # the rounds that a unit takes to reach the last border


def stoppage_kernel(line: LineTicks, borders: IntArray, order: IntArray, units: int, previous: int) -> Kernel | None:
    """None for stations so many cycles long that the states would not fit in memory."""
    stations = len(line.walks)
    lags = borders // line.cycle
    transit = int(lags[-1])
    stays = np.diff(lags)
    depths = np.maximum(stays, 1)  # the slots of each station, newest first
    slots = int(depths.sum())
    rounds = previous + units + transit
    if slots * rounds > _MOST_CELLS:
        return None

    newest = np.cumsum(depths) - depths
    this_round = slots + np.arange(stations)
    leaving = np.where(stays > 0, newest + stays - 1, this_round)
    slot_sources = np.arange(slots) - 1
    slot_sources[newest] = this_round
    floors = -np.repeat(line.walks, depths)

    events = np.zeros((stations + 1, _EVENT_WORDS), np.int64)
    events[:, _BORDER] = np.arange(stations + 1)
    events[:, _LAG] = lags
    events[:, _PHASE] = borders % line.cycle
    events[1:, _LEAVING] = leaving
    events[:-1, _ENTERING] = newest
    events[:-1, _WALK] = line.walks

    fields = _Conveyor(
        times=line.times,
        events=events[order],
        slot_sources=slot_sources,
        floors=floors,
        states=np.tile(floors, (rounds + 1, 1)),
        stops=np.zeros(rounds + 1, np.int64),
        current=np.zeros(slots + stations, np.int64),
        following=np.zeros(slots + stations, np.int64),
        cycle=line.cycle,
        stations=stations,
        slots=slots,
        units=units,
        previous=previous,
        transit=transit,
    )
    return Kernel.of(_change, fields, needs_trial=True, keeps_state=True)


@inline
def _run_round(line: _Conveyor, trial: Units, now: int, state: Pointer[int], following: Pointer[int]) -> int:
    """Fill in the state after round `now`. Returns how long the line stops in it."""
    stopped = 0
    for at in range(0, (line.stations + 1) * _EVENT_WORDS, _EVENT_WORDS):
        k, phase = line.events[at + _BORDER], line.events[at + _PHASE]
        t = now - line.events[at + _LAG]
        if k > 0:  # the line waits until the unit is finished
            stopped = max(stopped, state[line.events[at + _LEAVING]] - phase)
        if k < line.stations:
            finish = -line.cycle
            if -line.previous <= t < line.units:
                worker_back = state[line.events[at + _ENTERING]] + line.events[at + _WALK]
                finish = max(phase + stopped, worker_back) + line.times[trial[t] * line.stations + k]
            state[line.slots + k] = finish
    for slot in range(line.slots):
        following[slot] = max(line.floors[slot], state[line.slot_sources[slot]] - line.cycle - stopped)
    return stopped


def _change(data: Pointer[_Conveyor], commit: int, sequence: Units, trial: Units, move: Move) -> float:
    """The line has *rejoined* when no moved unit is on it and its state is the stored one."""
    line = data[0]
    first, stop = span(move)
    whole_day = commit and first == 0 and stop == line.units  # as in loading, when no stored state can be trusted
    now = -line.previous if whole_day else first
    state, following = line.current, line.following
    change, rejoined, at_stake = 0, True, stoppage_at_stake(line.stops, line.previous, move, line.transit)
    while now < line.units + line.transit:
        row = now + line.previous
        if rejoined:
            for slot in range(line.slots):
                state[slot] = line.states[row * line.slots + slot]
        stopped = _run_round(line, trial, now, state, following)
        state, following = following, state
        change += stopped - line.stops[row]
        now += 1
        at_stake = max(0, at_stake - line.stops[row])
        if not commit and is_hopeless(move, change, line.stops[row + 1], at_stake):
            break

        upcoming = now if whole_day else next_change(move, now, line.transit)
        rejoined = upcoming != now
        if rejoined:
            for slot in range(line.slots):
                rejoined &= state[slot] == line.states[(row + 1) * line.slots + slot]
        if commit:
            line.stops[row] = stopped
            for slot in range(line.slots):
                line.states[(row + 1) * line.slots + slot] = state[slot]
        if rejoined:
            if upcoming < 0:
                break
            now = upcoming
    return float(change)
