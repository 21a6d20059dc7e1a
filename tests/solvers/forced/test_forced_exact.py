"""The exact methods, beyond their limits of size and memory."""

import itertools

import pytest
from forcing import (
    ISLANDS,
    LEAST_MEMORY,
    NARROW_BEAM,
    SKIP,
    assert_proves,
    best_of,
    lines,
    solved,
)
from reference import AUTOMATA, CHANGEOVERS, CORE, EVERY, LEVEL, ruled, tiny

import mmsp_models as mmsp


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("objective", AUTOMATA + LEVEL, ids=str)
def test_dp_with_a_narrow_beam_and_many_tasks(objective, threads, force):
    force(NARROW_BEAM)
    for line in lines(8, units=8):
        assert_proves(line, objective, "dp", threads=threads)


@pytest.mark.parametrize("objective", AUTOMATA + LEVEL, ids=str)
def test_dp_at_its_memory_limit(objective, force):
    force({"solvers.dp.method.improve_briefly": lambda run: run.offer(run.start_or_random(), "chance")})
    results = [solved(line, objective, "dp", memory_limit=LEAST_MEMORY) for line in lines(8, units=9)]
    assert {result.message for result in results} - {""} == {"dp reached its memory limit"}


@pytest.mark.parametrize("objective", CORE[:4], ids=str)
def test_dp_with_more_rivals_than_it_compares(objective, force):
    force({"solvers.dp.dominance._MOST_RIVALS": 32})
    force({"bounds.lagrangian.diagram.RelaxedDiagram.grow": lambda *_: None, "solvers.dp.automata._CELLS_A_LABEL": 0})
    line = mmsp.generate.tight_line(7, 30, 7, load=1, length=170)
    assert_proves(line, objective, "dp", parameters={"first_width": 10**4})


@pytest.mark.parametrize("objective", ["utility-work", "part-variation"])
def test_dp_with_a_last_width_is_a_beam_search(objective, force):
    force({"solvers.dp.method.improve_briefly": lambda run: run.offer(run.start_or_random(), "chance")})
    force({"bounds.lagrangian.diagram.RelaxedDiagram.grow": lambda *_: None})
    results = [solved(line, objective, "dp", parameters={"last_width": 1}) for line in lines(8, units=9)]
    assert {result.message for result in results} - {""} == {"dp reached its last width"}


@pytest.mark.parametrize("objective", SKIP, ids=str)
def test_branch_and_bound_with_pauses_collisions_and_a_full_store(objective, force):
    force({"solvers.branch_and_bound._CELLS_A_CALL": 1, "solvers.branch_and_bound._MOST_HASH_BITS": 2})
    for line, memory in itertools.product(lines(8), [LEAST_MEMORY, 2]):
        assert_proves(line, objective, "branch-and-bound", memory_limit=memory)


@pytest.mark.parametrize("objective", EVERY, ids=str)
def test_enumeration_in_batches(objective, force):
    cases = [*lines(2, units=5), ruled(1, 5), ruled(2, 5)]
    expected = [best_of(line, objective) for line in cases]
    force({"solvers.enumeration._CELLS_A_BATCH": 150})
    assert [mmsp.solve(line, objective, "enumeration").value for line in cases] == expected


@pytest.mark.parametrize("objective", CHANGEOVERS, ids=str)
def test_flow_through_islands(objective):
    for line in [*lines(4), ISLANDS]:
        assert_proves(line, objective, "flow")


@pytest.mark.parametrize(
    ("limit", "objective", "method"),
    [
        ("bounds.lagrangian.goals._EXACT_CELLS", "unit-violations + setup-cost", "dp"),
        ("bounds.lagrangian.goals.LARGEST_TOTAL", "utility-work", "dp"),
        ("automata.tabulation.SAFE_TOTAL", "setup-cost", "dp"),
        ("solvers.dp.dominance.SAFE_TOTAL", "utility-work", "dp"),
        ("objectives.levelling.simulator._LONGEST_DAY_AS_AUTOMATA", "usage-variation + setups", "dp"),
        ("solvers.dp.layers._MOST_KEYS", "utility-work", "dp"),
        ("solvers.dp.variation.SAFE_TOTAL", "workload-variation", "dp"),
        ("bounds.stoppage.cutoffs.MOST_UNITS", "line-stoppage", "branch-and-bound"),
        ("solvers.assignment._MOST_UNITS", "usage-variation", "assignment"),
        ("solvers.assignment._LARGEST_TOTAL", "model-workload-variation", "assignment"),
        ("solvers.flow._MOST_MODELS", "setup-cost", "flow"),
        ("solvers.enumeration._MOST_SEQUENCES", "setup-cost", "enumeration"),
        ("formulations.settings.MOST_TERMS", "utility-work", "highs"),
        ("formulations.cp.builder.LARGEST", "utility-work", "cp-sat"),
    ],
)
def test_what_is_too_large_is_refused_and_auto_goes_on_without_it(limit, objective, method, force):
    line = tiny(1, 7)
    best_of(line, objective)
    force({limit: 1, "solvers.enumeration._FEW_CELLS": 1e-9})
    with pytest.raises(mmsp.UnsupportedError):
        mmsp.solve(line, objective, method, iterations=1)
    assert solved(line, objective, "auto", time_limit=5).sequence
