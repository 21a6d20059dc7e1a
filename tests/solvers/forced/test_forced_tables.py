"""The tables of stations and options, beyond their limits of size and memory."""

import dataclasses
import itertools

import numpy as np
import pytest
from forcing import (
    LEAST_MEMORY,
    SKIP,
    TABLE_BOUNDS,
    assert_proves,
    best_of,
    bounded,
    finer,
    lines,
)
from reference import AUTOMATA

import mmsp_models as mmsp
from mmsp_models.api.runs import begin_run
from mmsp_models.bounds.lagrangian.completion import costs_to_go
from mmsp_models.bounds.lagrangian.contexts import Contexts
from mmsp_models.bounds.lagrangian.goals import Goal
from mmsp_models.heuristics.construct.look_ahead import least_unit_violations


def true_costs_to_go(member, demands):
    """(remaining demand, state) -> the least cost, for each pair that some start of the day leads to."""
    found, machine, is_worker = {}, member.machine, member.is_arithmetic

    def step(state, model, position):
        if is_worker:
            return map(int, machine.step(state, member.inputs[model]))
        cell = machine.phases[position], state, member.inputs[model]
        return machine.following[cell], machine.costs[cell]

    def visit(remaining, state):
        if (remaining, state) not in found:
            options = []
            for m in np.flatnonzero(remaining):
                after, cost = step(state, m, sum(demands) - sum(remaining))
                options.append(cost + visit((*remaining[:m], remaining[m] - 1, *remaining[m + 1 :]), after))
            found[remaining, state] = min(options, default=machine.final(state) if is_worker else machine.finals[state])
        return found[remaining, state]

    visit(tuple(demands), machine.start)
    return found


@pytest.mark.parametrize("objective", [*AUTOMATA, mmsp.SetupCost(), mmsp.PartVariation()], ids=str)
def test_no_cost_to_go_is_too_high_however_small_its_table(objective, force):
    force({"bounds.lagrangian.completion._FEWEST_STARTS": 3})
    sorts = set()
    for line in [*lines(8), *map(finer, lines(2))]:
        goal = Goal.of_rank(begin_run(line, objective, None, threads=1)[0], 0)
        for member in goal.members:
            truth = true_costs_to_go(member, goal.demands.tolist())
            lefts, states = map(np.array, zip(*truth))
            for cells in (0, 50, 400, 10**5):
                table = costs_to_go(goal, [member], cells)
                numbers = states // table.grids[0]
                entries = table.values[lefts @ table.strides[:, 0] + numbers] * table.grains[0]
                shortfalls = member.weight * np.array([*truth.values()]) - entries
                assert shortfalls.min() >= 0, (line.name, cells)
                sorts.add((cells > 0, bool(shortfalls.any())))
    assert {(False, True), (True, False)} <= sorts


TABLE_LIMITS = {
    "starts on a coarse grid": {
        "bounds.lagrangian.goals._MOST_STARTS": 3,
        "bounds.lagrangian.completion._GRAINS_A_COST": 2,
    },
    "groups too large at first": {"bounds.lagrangian.decomposition._FIRST_WORK": 6},
    "sweeps in batches, on few samples": {
        "bounds.lagrangian.shortest_paths._EDGES_A_CALL": 1,
        "bounds.lagrangian.diagram._FORWARD_SAMPLES": 2,
    },
    "many walks, and few kept": {
        "bounds.lagrangian.dual._WORK_A_WALK": 50,
        "bounds.lagrangian.dual._MOST_WALKS": 3,
        "bounds.lagrangian.dual._KEPT_WALKS": 1,
        "bounds.lagrangian.cutting_planes._KEPT_CUTS_A_COLUMN": 0,
    },
    "multipliers at their limit": {"bounds.lagrangian.dual.LARGEST_TOTAL": 500},
    "coarse multipliers": {"bounds.lagrangian.goals._FINEST_SCALE": 1},
}


@pytest.mark.parametrize("limits", TABLE_LIMITS)
@pytest.mark.parametrize("objective", AUTOMATA, ids=str)
def test_table_bounds_beyond_their_limits(objective, limits, force):
    force({"bounds.lagrangian.decomposition._FIRST_WORK": 3000} | TABLE_LIMITS[limits])
    for line, method in itertools.product(lines(4), TABLE_BOUNDS):
        bounded(line, objective, method, memory_limit=1e-4)


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("objective", AUTOMATA, ids=str)
def test_table_bounds_with_little_memory(objective, threads):
    for line, method, memory in itertools.product(lines(8), TABLE_BOUNDS, [LEAST_MEMORY, 2e-5]):
        bounded(line, objective, method, memory_limit=memory, threads=threads)


@pytest.mark.parametrize("objective", AUTOMATA, ids=str)
@pytest.mark.parametrize(
    "fault",
    [{"bounds.lagrangian.cutting_planes.CuttingPlanes.add": lambda *_: None}, {"lp.highs._LARGEST_FACTOR": 0}],
    ids=["unbounded for lack of cuts", "out of range"],
)
def test_multipliers_when_their_lp_fails(objective, fault, force):
    force(fault)
    for line, method in itertools.product(lines(3), TABLE_BOUNDS):
        bounded(line, objective, method, memory_limit=1e-4)


@pytest.mark.parametrize("objective", SKIP, ids=str)
def test_contexts_without_room_for_their_nodes(objective, monkeypatch):
    build = Contexts.__init__
    monkeypatch.setattr(Contexts, "__init__", lambda *given: build(*given[:-2], min(given[-2], 5), given[-1]))
    for seed in range(4):
        line = mmsp.generate.tight_line(4, 4, 8, load=1.05, seed=seed)
        bounded(line, objective, "contexts", memory_limit=1e-4)
        assert_proves(line, objective, "dp")


@pytest.mark.parametrize("method", ["cp-sat", "highs"])
@pytest.mark.parametrize("objective", AUTOMATA, ids=str)
def test_the_cuts_of_the_general_solvers_with_little_memory(objective, method):
    for line in lines(4, units=5):
        assert_proves(line, objective, method, memory_limit=LEAST_MEMORY)


@pytest.mark.parametrize("method", ["cp-sat", "highs", "dp", "auto"])
def test_a_line_on_which_nothing_can_cost(method):
    easy = mmsp.Instance.from_arrays([2, 2], [[5], [6]], cycle_time=10, station_lengths=12)
    assert [bounded(easy, "utility-work", bound) for bound in TABLE_BOUNDS] == [0, 0, 0]
    assert_proves(easy, "utility-work", method)
    models = [dataclasses.replace(model, latest=2) for model in easy.models]
    assert mmsp.solve(dataclasses.replace(easy, models=models), method=method).status == "infeasible"


def test_the_residue_classes_give_appendix_c():
    """The sizes reach each case of its closed form."""
    for units, size in itertools.product(range(2, 12), range(1, 8)):
        for high, having in itertools.product(range(size), range(1, units)):
            models = [mmsp.Model("With", having, options=["x"]), mmsp.Model("Without", units - having)]
            line = mmsp.Instance(models, options=[mmsp.Option("x", max=high, window=size)])
            expected = least_unit_violations.py_func(units, having, high, size)
            assert mmsp.lower_bound(line, "unit-violations", "capacity") == expected


@pytest.mark.parametrize("method", TABLE_BOUNDS)
def test_windows_in_buckets_that_the_previous_units_have_overfilled(method, force):
    """Every one of the six windows is violated, whatever the order."""
    force({"bounds.lagrangian.goals._RELAXED_CELLS": 40})
    models = [mmsp.Model("A", 5, options=["x"]), mmsp.Model("B", 1)]
    line = mmsp.Instance(models, options=[mmsp.Option("x", 1, 7)], previous=list("BBBAAA"))
    assert bounded(line, "violated-windows", method) <= best_of(line, "violated-windows") == 6
