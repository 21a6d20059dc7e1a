"""Utility work and overload situations."""

from collections.abc import Callable
from fractions import Fraction

import pyomo.environ as pyo

from ...objectives.workers import OverloadSituations, UtilityWork, WorkerPolicy
from ..line import Workplace, time_step, workplaces
from .builder import Expression, Milp, formulate

_ByCell = Callable[[str, int], Expression]  # of a station and a position


class _Stations:
    """What the worker policies share: `start[k, t]` is where the worker of station k meets unit t."""

    def __init__(self, objective: WorkerPolicy, milp: Milp, block: pyo.Block) -> None:
        self.objective, self.milp, self.block = objective, milp, block
        places = workplaces(objective, milp.instance, milp.settings.plain)
        self.at: dict[str, Workplace] = {milp.instance.stations[place.index].name: place for place in places}
        self.cells = [(k, t) for k in self.at for t in milp.positions]
        self.last = len(milp.positions)
        milp.finest = min(milp.finest, time_step(milp.instance))
        after_last = [(k, self.last + 1) for k in self.at]
        self.start = milp.variables(block, "start", self.cells + after_last, lambda k, t: self.at[k].room)
        milp.constraints(block, "first_start", self.at, lambda k: self.start[k, 1] == float(self.at[k].first_start))
        if objective.regenerate:
            milp.constraints(block, "regenerates", self.at, lambda k: self.start[k, self.last + 1] == 0)

    def work(self, k: str, t: int) -> Expression:
        return self.milp.weighted(t, self.at[k].times)

    def limit(self, finish: _ByCell, unspent: _ByCell | None = None) -> None:
        """Keep the regular worker, who stops at `finish(k, t)`, inside the station, and move them to the next unit.

        `unspent` takes the place of `finish` in the move, where that allows a smaller big-M.
        """
        at, start, leaves = self.at, self.start, unspent or finish
        self.milp.constraints(self.block, "stays_inside", self.cells, lambda k, t: finish(k, t) <= float(at[k].length))
        self.milp.constraints(
            self.block, "moves_on", self.cells, lambda k, t: start[k, t + 1] >= leaves(k, t) - float(at[k].cycle)
        )

    def total(self, cost: pyo.Var) -> Expression:
        """The sum of the costs, with each station's known lower bound as a cut."""
        sums = {k: pyo.quicksum(cost[k, t] for t in self.milp.positions) for k in self.at}
        known = self.milp.settings.floors.get(self.objective, {})
        floors = {k: float(known[place.index]) for k, place in self.at.items() if known.get(place.index)}
        self.milp.constraints(self.block, "station_bound", floors, lambda k: sums[k] >= floors[k])
        return pyo.quicksum(sums.values())


@formulate.register
def _utility_work(objective: UtilityWork, milp: Milp, block: pyo.Block) -> Expression:
    line = _Stations(objective, milp, block)
    if milp.settings.formulation == "completed-work":
        return _completed_work(line)
    overload = milp.variables(block, "overload", line.cells, lambda k, t: max(line.at[k].times) + line.at[k].room)
    line.limit(lambda k, t: line.start[k, t] + line.work(k, t) - overload[k, t])
    return line.total(overload)


def _completed_work(line: _Stations) -> Expression:
    """Yano and Bolat's appendix A: the regular workers do as much as they can, and the rest is utility work."""
    milp = line.milp
    done = milp.variables(line.block, "completed", line.cells)
    milp.constraints(line.block, "within_work_content", line.cells, lambda k, t: done[k, t] <= line.work(k, t))
    # Previous units can leave a worker so far behind that doing nothing all day does not bring them back.
    stranded = [k for k, place in line.at.items() if line.objective.regenerate and place.first_start]
    left_behind = milp.variables(line.block, "left_behind", [(k, line.last) for k in stranded])

    def finish(k: str, t: int) -> Expression:
        regular = line.start[k, t] + done[k, t]
        return regular - left_behind[k, t] if (k, t) in left_behind else regular

    line.limit(finish)
    content = sum(time * d for place in line.at.values() for time, d in zip(place.times, milp.instance.demands))
    return float(content) - pyo.quicksum(done.values()) + pyo.quicksum(left_behind.values())


@formulate.register
def _overload_situations(objective: OverloadSituations, milp: Milp, block: pyo.Block) -> Expression:
    """Model MM-OS. Its big-M of one station length is raised where a time is longer than the station."""
    line = _Stations(objective, milp, block)
    skipped = milp.variables(block, "overload", line.cells, binary=True)

    def regular_finish(k: str, t: int, limit: Fraction) -> Expression:
        place = line.at[k]
        longest = max(place.times)
        # A worker starts at most the room behind, so this much always frees the row of a skipped unit.
        big_m = max(place.length, longest) if milp.settings.plain else max(Fraction(), place.room + longest - limit)
        return line.start[k, t] + line.work(k, t) - float(big_m) * skipped[k, t]

    line.limit(
        lambda k, t: regular_finish(k, t, line.at[k].length), lambda k, t: regular_finish(k, t, line.at[k].cycle)
    )
    return line.total(skipped)
