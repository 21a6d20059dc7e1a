"""Utility work and overload situations."""

from collections.abc import Callable
from fractions import Fraction

import pyomo.environ as pyo

from ...core.bank import require_fixed_mix
from ...core.station_features import require_plain
from ...objectives.workers import OverloadSituations, UtilityWork, WorkerPolicy
from ..line import Workplace, time_step, workplaces
from .builder import Expression, Milp, Relation, formulate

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
        after_last = [(k, self.last + 1 + crew) for k in self.at for crew in range(self.at[k].crews)]
        self.start = milp.variables(block, "start", self.cells + after_last, lambda k, t: self.at[k].latest_start)
        milp.constraints(block, "first_start", self.at, lambda k: self._first_start(k, 1))
        other_crews = [(k, t) for k in self.at for t in range(2, self.at[k].crews + 1)]
        self.constraints_if_any("crews_first_start", other_crews, self._first_start)
        self._paid_ends: list[tuple[str, int]] = []
        if objective.regenerate:
            self._regenerate(after_last)

    def _regenerate(self, after_last: list[tuple[str, int]]) -> None:
        returning: dict[str, list[int]] = {}
        for k, t in after_last:
            if self.at[k].pays_for_return(t):
                self._paid_ends.append((k, t))
            else:
                returning.setdefault(k, []).append(t)
        self.milp.constraints(
            self.block, "regenerates", returning, lambda k: sum(self.start[k, t] for t in returning[k]) == 0
        )

    def constraints_if_any(self, name: str, cells: list[tuple[str, int]], rule: Callable[..., Relation]) -> None:
        if cells:
            self.milp.constraints(self.block, name, cells, rule)

    def work(self, k: str, t: int) -> Expression:
        return self.milp.weighted(t, self.at[k].times)

    def limit(self, finish: _ByCell, unspent: _ByCell | None = None) -> None:
        """Keep the regular worker, who stops at `finish(k, t)`, inside the station, and move them to the next unit.

        `unspent` takes the place of `finish` in the move, where that allows a smaller big-M.
        """
        at, start, leaves = self.at, self.start, unspent or finish
        self.milp.constraints(self.block, "stays_inside", self.cells, lambda k, t: finish(k, t) <= float(at[k].length))
        self.milp.constraints(
            self.block,
            "moves_on",
            self.cells,
            lambda k, t: start[k, t + at[k].crews] >= leaves(k, t) - float(at[k].cycle),
        )
        stations = self.milp.instance.stations
        self.constraints_if_any(
            "waits_for_unit",
            [(k, t) for k, t in self.cells if at[k].overlap],
            lambda k, t: start[k, t] >= finish(stations[at[k].index - 1].name, t) - float(at[k].offset),
        )

    def total(self, cost: pyo.Var) -> Expression:
        """The weighted sum of the costs, with each station's known lower bound as a cut."""
        sums = {k: pyo.quicksum(cost[k, t] for t in self.milp.positions) for k in self.at}
        for k, t in self._paid_ends:
            sums[k] += int(self.at[k].first_starts[t - 1] > 0) if self.objective.skips else self.start[k, t]
        known = self.milp.settings.floors.get(self.objective, {})
        floors = {k: float(known[at.index] / at.weight) for k, at in self.at.items() if known.get(at.index)}
        self.milp.constraints(self.block, "station_bound", floors, lambda k: sums[k] >= floors[k])
        return pyo.quicksum(float(self.at[k].weight) * own for k, own in sums.items())

    def _first_start(self, k: str, t: int) -> Relation:
        first = float(self.at[k].first_starts[t - 1])
        return self.start[k, t] >= first if self.at[k].overlap else self.start[k, t] == first


@formulate.register
def _utility_work(objective: UtilityWork, milp: Milp, block: pyo.Block) -> Expression:
    line = _Stations(objective, milp, block)
    if milp.settings.formulation == "completed-work":
        return _completed_work(line)
    at = line.at
    overload = milp.variables(block, "overload", line.cells, lambda k, t: max(at[k].times) + at[k].latest_start)

    def finish(k: str, t: int) -> Expression:
        return line.start[k, t] + line.work(k, t) - overload[k, t]

    line.limit(finish)
    holding_up = [(k, t) for k, t in line.cells if at[k].holds_up]
    if objective.interrupts_freely:
        line.constraints_if_any("within_work_content", holding_up, lambda k, t: overload[k, t] <= line.work(k, t))
    elif holding_up:
        _force_interruption(line, holding_up, overload, finish)
    return line.total(overload)


def _force_interruption(line: _Stations, cells: list[tuple[str, int]], overload: pyo.Var, finish: _ByCell) -> None:
    """Inequalities alone would hand work over early, to spare the next station. So overload needs the border."""
    at, at_border = line.at, line.milp.variables(line.block, "at_border", cells, binary=True)
    most_overload = {k: max(0.0, float(at[k].latest_start + max(at[k].times) - at[k].length)) for k in at}
    most_slack = {k: max(0.0, float(at[k].length - min(at[k].times))) for k in at}
    line.constraints_if_any(
        "overloads_at_border", cells, lambda k, t: overload[k, t] <= most_overload[k] * at_border[k, t]
    )
    line.constraints_if_any(
        "reaches_border",
        cells,
        lambda k, t: finish(k, t) >= float(at[k].length) - most_slack[k] * (1 - at_border[k, t]),
    )


def _completed_work(line: _Stations) -> Expression:
    """Yano and Bolat's appendix A: the regular workers do as much as they can, and the rest is utility work."""
    milp = line.milp
    require_plain(milp.instance.stations, "the formulation completed-work")
    require_fixed_mix(milp.instance, "the formulation completed-work")
    done = milp.variables(line.block, "completed", line.cells)
    milp.constraints(line.block, "within_work_content", line.cells, lambda k, t: done[k, t] <= line.work(k, t))
    # Previous units can leave a worker so far behind that doing nothing all day does not bring them back.
    stranded = [k for k, place in line.at.items() if line.objective.regenerate and place.first_starts[0]]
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
