"""Random automata in the bounds and exact methods, where only size would make them forget, or derive less."""

import math

import pytest
from forcing import LEAST_MEMORY, NARROW_BEAM, TABLE_BOUNDS, assert_proves, best_of, bounded, solved
from hypothesis import given, settings
from hypothesis import strategies as st
from random_automata import SHAPES, Drawn, drawn_case
from reference import tiny

import mmsp_models as mmsp

FORGETTING = {"objectives.own.simulator._MOST_EXACT_STATES": 0}
LIMITS = {
    "derived": {},
    "no penalties": {"automata.dominance._MOST_WORK": 0},
    "penalties that do not settle in time": {"automata.dominance._MOST_WORK": 300},
    "no room for sets": {"automata.dominance._MOST_WORK": 0, "automata.forgetting._MOST_WORK": 200},
    "cramped contexts": {
        "bounds.lagrangian.contexts._ROOM_A_STATE": 1,
        "bounds.lagrangian.contexts._ROOM_A_NEW_CONTEXT": 1,
    },
    "only the day's states": {"automata.tabulation._FEW_STATES": 0},
}


def from_chance(run):
    run.offer(run.start_or_random(), "chance")


@pytest.mark.parametrize("limits", LIMITS)
@settings(max_examples=12)
@given(seed=st.integers(0, 10**4))
def test_random_automata_that_forget(limits, seed, force):
    force(FORGETTING | LIMITS[limits] | NARROW_BEAM | {"bounds.lagrangian.diagram._FIRST_CLOSED_NODES": 3})
    force({f"solvers.{name}.method.improve_briefly": from_chance for name in ("dp", "lagrangian_flow")})
    line, objective = drawn_case(seed)
    for method in TABLE_BOUNDS:
        bounded(line, objective, method, memory_limit=2e-4)
    assert_proves(line, objective, "dp")
    assert_proves(line, objective, "priced-flow")


@pytest.mark.parametrize("shape", SHAPES)
def test_a_short_memory_bounds_each_shape_of_automaton_well(shape, force):
    force(FORGETTING)
    cases = [(tiny(seed, 8), Drawn(seed, [shape] * 3, finals=True)) for seed in range(0, 10, 2)]
    bounds = sum(bounded(*case, "contexts", memory_limit=1e-3) for case in cases)
    assert bounds >= 0.6 * sum(best_of(*case) for case in cases) > 0


@pytest.mark.parametrize("shape", ["station", "skipping", "arbitrary"])
def test_completion_bounds_join_the_inputs_of_a_table(shape, force):
    force(FORGETTING | {"bounds.best._ALONE_CELLS": 600, "solvers.dp.automata._CELLS_A_LABEL": 1.5})
    for seed in range(6):
        line, objective = tiny(seed, 8), Drawn(seed, [shape] * 2, finals=seed % 2, positional=seed > 3)
        bounded(line, objective, "alone")
        assert_proves(line, objective, "dp")


def test_own_automata_in_a_capped_row(force):
    force(FORGETTING | NARROW_BEAM | {"solvers.dp.method.improve_briefly": from_chance})
    for seed in range(8):
        line, own = drawn_case(seed)
        order = mmsp.Lexicographic([own, "overload-situations"])
        assert solved(line, order, "dp").values == mmsp.solve(line, order, "enumeration").values
        solved(line, order, "dp", memory_limit=LEAST_MEMORY)


@pytest.mark.parametrize("limit", [{"objectives.own._MOST_CELLS": 8}, {"objectives.own.SAFE_TOTAL": 0}], ids=str)
def test_automata_without_tables_are_left_out_of_bounds_and_refused_by_proofs(limit, force):
    force(limit | {"solvers.enumeration._FEW_CELLS": 1e-9})
    line, own = tiny(0), Drawn(0, ["station", "counter"], bans=0.05)
    objective = mmsp.WeightedSum({own: 1, "setups": 1})
    assert all(bounded(line, objective, method) >= best_of(line, "setups") for method in TABLE_BOUNDS)
    with pytest.raises(mmsp.UnsupportedError, match="has no table"):
        mmsp.solve(line, objective, "dp", iterations=1)
    assert solved(line, objective, "auto").bound_by == "enumeration"
    force({"solvers.auto._CELLS_A_SECOND_IN_PYTHON": 0})
    assert solved(line, objective, "auto", iterations=2000).value == best_of(line, objective)


def test_a_step_that_fails_counts_only_if_a_sequence_can_take_it():
    class Counting(mmsp.Objective):
        def __init__(self, works_up_to):
            self.works_up_to = works_up_to

        def automata(self, instance):
            def step(made, unit):
                return made + (unit.name == "M1"), [0, 1, 3, 2][: self.works_up_to][made] * (unit.name == "M1")

            return [mmsp.Automaton(0, step, lambda made: math.sqrt(3 - made) > 5, reads=lambda unit: unit)]

    line = mmsp.Instance.from_arrays([3, 4])
    assert_proves(line, Counting(4), "dp")
    with pytest.raises(mmsp.InputError, match=r"in state 2, on unit 'M1'.*IndexError"):
        mmsp.solve(line, Counting(2), "dp")
