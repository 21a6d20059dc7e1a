"""The fewest moves, and the best plan within a number of moves, by CP-SAT.

A common subsequence is a path through the grid of positions and slots. Each step passes a position, a slot, or both;
both only if that position holds that slot's model.
"""

import math
from collections import defaultdict
from typing import TYPE_CHECKING

import numpy as np

from ..core.errors import SolverError, UnsupportedError
from ..formulations.settings import Settings
from ..running import Run
from ..running.clock import OutOfTime
from ..running.merging import Merged
from ..solvers.cp_sat import read_sequence, run_solver
from .baseline import LOOSE
from .groups import WITH_FULL_LP, filled, rules_alone
from .standing import Standing

if TYPE_CHECKING:
    from ortools.sat.python.cp_model import CpSolverSolutionCallback, IntVar

SOURCE = "cp-sat"
_MOST_NODES = 60_000  # it affects what is tried, not validity
_MARGIN = 1e-6  # a bound arrives as a float, whose last digits must not round it up


def prove_moves(run: Run, standing: Standing) -> None:
    """Look among the plans with fewer moves than the best. If there is none, it has the fewest."""
    most = standing.best.moved - 1
    near = _NearPlans(run, standing, rules_alone(run.problem, run.instance), most)
    near.cp.model.add(near.moved >= standing.fewest_moves)
    near.cp.model.minimize(near.moved)

    def bounded(bound: float) -> None:
        standing.needs_moves(math.ceil(min(most + 1, bound) - _MARGIN))

    solver, status = run_solver(run, near.cp.model, near.offer, bounded, **WITH_FULL_LP)
    if status in ("OPTIMAL", "INFEASIBLE"):
        standing.needs_moves(solver.value(near.moved) if status == "OPTIMAL" else most + 1)


def prove_value(run: Run, standing: Standing) -> None:
    """One level at a time, each among the plans that are best on those before it; and last, the fewest moves."""
    near = _NearPlans(run, standing, run.merge(), standing.cap)
    model = near.cp.model
    for level, cost in enumerate(near.cp.levels):
        model.add(cost.expression <= math.floor(standing.best.score.levels[level] / cost.step))
        model.minimize(cost.expression)
        solver, status = run_solver(run, model, near.offer)
        if status in ("FEASIBLE", "UNKNOWN"):
            raise OutOfTime
        if status == "INFEASIBLE" or solver.value(cost.expression) * cost.step != standing.best.score.levels[level]:
            raise SolverError("CP-SAT and the simulator disagree on the best value within these moves")
        model.add(cost.expression <= solver.value(cost.expression))
    standing.proved_by = SOURCE
    if standing.best.moved > standing.fewest_moves:
        model.minimize(near.moved)
        run_solver(run, model, near.offer)


class _NearPlans:
    """The model of all plans that keep the hard rules and move at most `most` units."""

    def __init__(self, run: Run, standing: Standing, merged: Merged, most: int) -> None:
        from ..formulations.cp import Cp
        from ..formulations.cp.builder import total

        self._standing, self._merged, baseline = standing, merged, standing.baseline
        units, slots = run.instance.n_units, len(baseline.old)
        # A path with so many shared steps passes few positions or slots alone, which keeps it near the diagonal.
        shared = max(0, baseline.common - most)
        offsets = range(shared - units, slots - shared + 1)
        if units * len(offsets) > _MOST_NODES:
            raise UnsupportedError("there are too many plans for the exact model")
        self.cp = Cp(merged.problem, Settings(check=run.clock.check))
        nodes = {(t, t + by) for t in range(units + 1) for by in offsets if 0 <= t + by <= slots}
        self._kept = self._add_path(run, nodes, end=(units, slots))

        groups = merged.shrink(baseline.old).tolist()
        in_cell, of_model = defaultdict(list), defaultdict(list)
        for (t, slot), step in self._kept.items():
            in_cell[t, groups[slot]].append(step)
            of_model[baseline.old[slot]].append(step)
        for (t, group), steps in in_cell.items():
            self.cp.model.add(total(steps) <= self.cp.rows[t + 1][group])
        for model in np.flatnonzero(baseline.surplus):  # a cancelled unit must not stand for another of its group
            self.cp.model.add(total(of_model[model]) <= int(baseline.demands[model]))
        self.moved = self.cp.integer("moved", (), most)
        self.cp.model.add(self.moved == baseline.common - total(self._kept.values()))

    def offer(self, solution: "CpSolverSolutionCallback") -> None:
        baseline, groups = self._standing.baseline, read_sequence(self.cp, solution)
        known = np.full(len(groups), LOOSE)
        for (t, slot), step in self._kept.items():
            if solution.value(step):
                known[t] = baseline.old[slot]
        plan = self._standing.offer(filled(self._merged, groups, known, baseline.demands), SOURCE)
        if plan.score.breaches or plan.moved > solution.value(self.moved):
            raise SolverError("CP-SAT gave a plan that breaks a hard rule, or moves more units than it says")

    def _add_path(self, run: Run, nodes: set[tuple[int, int]], end: tuple[int, int]) -> dict[tuple[int, int], "IntVar"]:
        """Returns the steps that pass both a position and a slot, by the two."""
        from ..formulations.cp.builder import total

        baseline, model = self._standing.baseline, self.cp.model
        leaving, entering, kept = defaultdict(list), defaultdict(list), {}
        for t, slot in sorted(nodes):
            run.clock.check()
            for head in ((t + 1, slot), (t, slot + 1), (t + 1, slot + 1)):
                is_shared = head == (t + 1, slot + 1)
                if head in nodes and not (is_shared and baseline.demands[baseline.old[slot]] == 0):
                    step = model.new_bool_var("")
                    leaving[t, slot].append(step)
                    entering[head].append(step)
                    if is_shared:
                        kept[t, slot] = step
            balance = ((t, slot) == (0, 0)) - ((t, slot) == end)
            model.add(total(leaving[t, slot]) - total(entering[t, slot]) == balance)
        return kept
