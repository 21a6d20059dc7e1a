"""Whole flows through a network that meet the demands, a target and the caps.

HiGHS is quick to find one, and the simulator scores what it finds. It works in floats, so only CP-SAT may say that
there is none. A flow that falls into pieces is cut off by rows that every walk keeps.
"""

import contextlib
import enum
from typing import NamedTuple

import numpy as np

from ...bounds.lagrangian.goals import Goal
from ...core.arrays import BoolArray, IntArray
from ...core.errors import UnsupportedError
from ...lp.program import Program, Rows
from ...lp.solving import solve_program
from ...running import Run
from ...running.turns import calling_a_solver
from ..cp_sat import run_solver
from ..euler import euler_trail, islands
from .networks import Network

_FULL_LINEARISATION = 2  # CP-SAT's level; it affects speed, not validity


class Verdict(enum.Enum):
    NONE = "there is no flow"
    OPEN = "the solver gave no answer"


class _Row(NamedTuple):
    """`weights @ flow[arcs]` lies from `least` to `most`."""

    arcs: IntArray
    weights: IntArray
    most: int
    least: int | None = None


class FlowModel:
    def __init__(self, network: Network, goal: Goal, target: int) -> None:
        self._network = network
        self._capacities = np.minimum(network.capacities, goal.demands[network.models])
        self._rows: list[_Row] = []
        arcs = np.arange(len(network.sources))
        moves = arcs[network.sources != network.targets]
        supplies = np.zeros(network.places, np.int64)
        supplies[0], supplies[-1] = 1, -1
        ends = np.append(network.sources[moves], network.targets[moves])
        self._add_sums(ends, np.tile(moves, 2), np.repeat([1, -1], len(moves)), supplies, supplies)
        self._add_sums(network.models, arcs, np.ones_like(arcs), goal.firm, goal.demands)
        self._add_sums(network.passages, arcs, np.ones_like(arcs), network.passage_counts, network.passage_counts)
        for costs, most in zip(network.costs, [target, *goal.caps_on(goal.members)]):
            self._rows.append(_Row(arcs[costs != 0], costs[costs != 0], int(most)))

    def walk(self, run: Run) -> list[int] | Verdict:
        """The arcs of a cheap walk, in order."""
        sources, targets = self._network.sources, self._network.targets
        for solve in (self._by_highs, self._by_cp_sat):
            while not isinstance(flow := solve(run), Verdict):
                pieces = islands(sources, targets, flow, start=0)
                if not pieces:
                    return euler_trail(sources, targets, flow, start=0)
                for piece in pieces if len(pieces) == 1 else [*pieces, np.logical_or.reduce(pieces)]:
                    self._require_entry(piece, flow)
            if flow is Verdict.NONE or run.clock.expired():
                return flow
        return Verdict.OPEN

    def _add_sums(self, rows: IntArray, arcs: IntArray, weights: IntArray, lows: IntArray, highs: IntArray) -> None:
        order = np.argsort(rows, kind="stable")
        for own, low, high in zip(np.split(order, np.searchsorted(rows[order], np.arange(1, len(lows)))), lows, highs):
            self._rows.append(_Row(arcs[own], weights[own], int(high), int(low)))

    def _require_entry(self, places: BoolArray, flow: IntArray) -> None:
        """A walk starts outside these places, so it takes an arc from one of them only if it enters them."""
        from_inside = places[self._network.sources]
        entries = np.flatnonzero(places[self._network.targets] & ~from_inside)
        for arc in np.flatnonzero(from_inside & (flow > 0)):
            weights = np.append(np.full(len(entries), -self._capacities[arc]), 1)
            self._rows.append(_Row(np.append(entries, arc), weights, 0))

    def _by_highs(self, run: Run) -> IntArray | Verdict:
        """It never says that there is none."""
        arcs, weights, most, least = zip(*self._rows)
        starts, upper = np.cumsum([0, *map(len, arcs)]), np.array(most, float)
        entries = np.concatenate(weights).astype(float)
        lower = np.array([-np.inf if each is None else each for each in least], float)
        rows = Rows(starts, np.concatenate(arcs), entries, lower, upper)
        costs, capacities = self._network.costs[0].astype(float), self._capacities.astype(float)
        program = Program(costs, np.zeros(len(costs)), capacities, np.ones(len(costs), bool), rows)
        with calling_a_solver(threads=1):
            values = solve_program(program, seconds=run.clock.remaining(), should_stop=run.clock.expired).values
        if values is None:
            return Verdict.OPEN
        flow = np.rint(values).astype(np.int64)
        return flow if self._keeps_every_row(flow) else Verdict.OPEN

    def _keeps_every_row(self, flow: IntArray) -> bool:
        totals = (row.weights @ flow[row.arcs] for row in self._rows)
        return all(
            total <= row.most and (row.least is None or total >= row.least) for row, total in zip(self._rows, totals)
        )

    def _by_cp_sat(self, run: Run) -> IntArray | Verdict:
        from ortools.sat.python import cp_model

        model = cp_model.CpModel()
        flow = [model.new_int_var(0, capacity, "") for capacity in self._capacities.tolist()]
        for arcs, weights, most, least in self._rows:
            total = cp_model.LinearExpr.weighted_sum([flow[arc] for arc in arcs], weights.tolist())
            model.add_linear_constraint(total, cp_model.INT_MIN if least is None else least, most)
        with contextlib.suppress(UnsupportedError):  # its sums could overflow
            solver, status = run_solver(run, model, linearization_level=_FULL_LINEARISATION)
            if status == "INFEASIBLE":
                return Verdict.NONE
            if status in ("OPTIMAL", "FEASIBLE"):
                return np.array(list(solver.response_proto.solution))
        return Verdict.OPEN
