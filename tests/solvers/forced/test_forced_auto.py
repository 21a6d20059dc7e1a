"""The portfolio, at every size and on one or two threads."""

import sys

import pytest
from forcing import TIGHT, assert_proves, best_of, bounded, solved
from reference import CORE, EVERY, ruled, tiny

import mmsp_models as mmsp
from mmsp_models.api.runs import begin_run
from mmsp_models.core.sequences import in_batches
from mmsp_models.solvers.conflicts import settle_rules

BUSY = mmsp.generate.tight_line(4, 12, 8, load=1)  # counting does not prove it
NO_ENUMERATION = {"solvers.enumeration._FEW_CELLS": 1e-9}
AUTO_LIMITS = {
    "short": {},
    "middling": {"solvers.auto._SHORT_DAY": 0},
    "long, with many mixes": {
        "solvers.auto._SHORT_DAY": 0,
        "solvers.auto._MIDDLING_DAY": 0,
        "solvers.auto._FEW_MIXES": 1,
    },
    "short, with many mixes": {"solvers.auto._MIXES_ON_A_SHORT_DAY": 1},
}


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("limits", AUTO_LIMITS)
def test_auto_at_every_size(limits, threads, force):
    force(AUTO_LIMITS[limits] | NO_ENUMERATION)
    for seed, objective in enumerate(EVERY):
        for line in (tiny(seed, 6, previous=seed % 2), ruled(seed, 5)):
            assert_proves(line, objective, "auto", threads=threads, time_limit=None, memory_limit=1e-4)
            bounded(line, objective, "auto", threads=threads, memory_limit=1e-4)


@pytest.mark.parametrize("objective", CORE, ids=str)
def test_auto_without_the_general_solvers(objective, force):
    force(NO_ENUMERATION | {"solvers.steps._CP_TERMS_A_SECOND": 0, "solvers.steps._LP_TERMS_A_SECOND": 0})
    assert solved(ruled(4, 6), objective, "auto", memory_limit=1e-4).status != "unknown"
    bounded(tiny(0), f"{objective} + setups", "auto", time_limit=0.3)


@pytest.mark.parametrize(
    ("steps", "sources"),
    [
        ("dp", {"alone", "contexts", "dp"}),
        ("cp-sat:0.5, search", {"cp-sat"}),
        ("lagrangian+dp:0", {"contexts", "groups", "priced-flow"}),
    ],
)
def test_the_steps_given_make_the_proof(steps, sources):
    result = solved(BUSY, "utility-work", "auto", parameters={"steps": steps})
    assert result.status == "optimal" and result.bound_by in sources


def test_the_search_alone_proves_nothing():
    assert solved(BUSY, "utility-work", "auto", parameters={"steps": "search"}).status == "feasible"


def test_a_search_with_no_share_is_left_out(force, caplog):
    force(NO_ENUMERATION)
    with caplog.at_level("INFO", "mmsp_models"):
        assert_proves(BUSY, "utility-work", "auto", parameters={"search_share": 0})
    assert caplog.messages[0] == "Few mixes of demand: start, dp, lagrangian, cp-sat"


@pytest.mark.parametrize(("steps", "message"), [("serach", "unknown step 'serach'"), ("dp:-1", "share of dp must be")])
def test_wrong_steps_are_named(steps, message):
    with pytest.raises(mmsp.InputError, match=message):
        mmsp.solve(TIGHT, "utility-work", parameters={"steps": steps})


def test_settling_the_rules_of_a_day_without_any():
    run, _ = begin_run(TIGHT, "utility-work", None)
    settle_rules(run)
    assert run.best_known.feasible


SLOW_ASSIGNMENT = {"solvers.assignment._MOST_QUICK_UNITS": 0, "solvers.enumeration._FEW_CELLS": 1e-9}


def test_a_long_assignment_is_solved_in_a_helper(force):
    force(SLOW_ASSIGNMENT)
    result = solved(tiny(1, 8), "model-workload-variation", "assignment")
    assert (result.status, result.bound_by) == ("optimal", "assignment")


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("program", ["import time; time.sleep(600)", "raise SystemExit(9)"], ids=["stuck", "crashed"])
def test_the_search_does_not_wait_for_an_assignment(program, threads, force):
    force(SLOW_ASSIGNMENT | {"processes.python_running": lambda _: [sys.executable, "-c", program]})
    force({"solvers.auto.offer_starts": lambda run: run.offer(in_batches(run.instance.demands), "batches")})
    force({"solvers.assignment.offer_starts": lambda _: None})
    line = tiny(1, 8)
    result = solved(line, "usage-variation", "auto", threads=threads, time_limit=1, iterations=10_000)
    assert (result.value, result.bound_by != "assignment") == (best_of(line, "usage-variation"), True)
