"""When a team anneals at which temperature: in ever longer rounds, so that an easy case ends soon."""

import math
from collections.abc import Callable
from typing import NamedTuple

from ...running import Run
from .teams import Team

# Every number here affects how well the search does, and none its validity.
_REPORT_SECONDS = 0.25
_EPOCHS = 100  # temperatures in a cooling
_SHORTEST_EPOCH, _LONGEST_EPOCH = 2000, 200_000  # moves
_DESCENT_SWEEPS, _DESCENT_MOVES = 200, 2000  # a sweep is as many moves as there are units
_DESCENTS_A_BUDGET = 10  # the first descent takes a tenth of the moves at most
_FIRST_ROUND_SWEEPS = 500.0
_ROUND_GROWTH, _MENDING_GROWTH = 6, 1.5
_MENDING_TEMPERATURES = 0.16, 0.08
_IDLE_ROUNDS = 2
# A round has frozen once it is within so many temperatures of its lowest value. The next goes on a little colder.
_FROZEN_WITHIN, _COLDER, _LEAST_RATIO = 2, 0.9, 1.4
_FEWEST_UNITS_TO_FREEZE = 100  # on shorter days, a round's end is a matter of luck
_QUENCH_SHARE = 0.02  # of each round, at its end


class Plan(NamedTuple):
    patience: float  # it ends once so many times units**3 moves have brought nothing better
    mending: bool = False  # hard rules: it stays cold, and never stretches a round over the time left
    hands_over: bool = False  # a later stage can use the time, once `_IDLE_ROUNDS` in a row have brought nothing
    learns_to_freeze: bool = True  # a sum of terms freezes more than once
    heat: float = 1  # a factor on the first temperature


class _Schedule(NamedTuple):
    first: float
    last: float
    coldest: float

    def at(self, done: float) -> float:
        return self.coldest if done > 1 - _QUENCH_SHARE else self.first * (self.last / self.first) ** done


class _Point(NamedTuple):
    temperature: float
    value: float


def cool_in_rounds(run: Run, team: Team, plan: Plan, report: Callable[[], None]) -> None:
    """The last round still gets most of the time."""
    units, repeatable = run.instance.n_units, run.iterations is not None
    budget = math.inf if run.iterations is None else run.iterations
    longest_wait = plan.patience * units**3
    began = run.clock.elapsed()

    def moves_left() -> float:
        if repeatable:
            return budget - team.tried
        moves_a_second = team.tried / max(run.clock.elapsed() - began, 1e-6)
        return moves_a_second * run.clock.remaining()

    descent = min(_DESCENT_SWEEPS * units + _DESCENT_MOVES, budget / _DESCENTS_A_BUDGET)
    first, coldest = team.leader.temperatures(int(descent))
    first, coldest = plan.heat * first, min(1, plan.heat) * coldest
    if plan.mending:
        first, coldest = _MENDING_TEMPERATURES
    last = coldest
    growth = _MENDING_GROWTH if plan.mending else _ROUND_GROWTH
    moves = _FIRST_ROUND_SWEEPS * units
    best, improved_at, idle_rounds = team.best_value, 0, 0
    while not team.finished and team.tried < min(budget, improved_at + longest_wait):
        left = moves_left()
        no_room_for_next = moves * (growth + 1) > left
        may_be_the_last_needed = plan.mending or (plan.hands_over and idle_rounds == _IDLE_ROUNDS - 1)
        if no_room_for_next and left < longest_wait and not may_be_the_last_needed:
            moves = budget - team.tried  # all that is left; without a budget, the clock paces the cooling
        curve = _cool(team, _Schedule(first, last, coldest), min(moves, budget - team.tried), report)
        if curve and units >= _FEWEST_UNITS_TO_FREEZE and plan.learns_to_freeze and not plan.mending:
            last = max(coldest, min(first / _LEAST_RATIO, _COLDER * _freezing_point(curve)))
        idle_rounds += 1
        if team.best_value < best:
            best, improved_at, idle_rounds = team.best_value, team.tried, 0
            report()
        if plan.hands_over and idle_rounds >= _IDLE_ROUNDS:
            return
        moves = min(moves * growth, longest_wait / 2)


def _freezing_point(curve: list[_Point]) -> float:
    peak = max(range(len(curve)), key=lambda at: curve[at].value)
    curve = curve[peak:]  # until then, it was still warming up from a good sequence
    lowest = min(point.value for point in curve)
    return next(point.temperature for point in curve if point.value <= lowest + _FROZEN_WITHIN * point.temperature)


def _cool(team: Team, schedule: _Schedule, moves: float, report: Callable[[], None]) -> list[_Point]:
    """Over so many moves, or over the time left if that is shorter. Returns the value after each epoch."""
    curve = []
    clock, repeatable = team.leader.clock, team.leader.repeatable
    began, seconds = clock.elapsed(), clock.remaining()
    tried_before, reported = team.tried, began
    while not team.finished:
        tried = team.tried - tried_before
        done = tried / moves
        if not repeatable:
            done = max(done, (clock.elapsed() - began) / seconds)
        if done >= 1:
            break
        epoch = max(moves / _EPOCHS, _SHORTEST_EPOCH)
        if repeatable:
            epoch = min(epoch, _LONGEST_EPOCH, moves - tried)
        epoch_seconds = min(seconds / _EPOCHS, epoch / team.leader.moves_in(1))
        team.advance(schedule.at(done), epoch, epoch_seconds)
        curve.append(_Point(schedule.at(done), team.leader.walk.value))
        if clock.elapsed() > reported + _REPORT_SECONDS:
            report()
            reported = clock.elapsed()
    return curve
