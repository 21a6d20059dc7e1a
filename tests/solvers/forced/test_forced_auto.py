"""The portfolio, at every size and on one or two threads."""

import sys
import time

import pytest
from forcing import TIGHT, assert_proves, best_of, bounded, solved
from reference import CORE, EVERY, ruled, tiny

from mmsp_models.api.runs import begin_run
from mmsp_models.core.sequences import in_batches
from mmsp_models.solvers.conflicts import settle_rules

AUTO_LIMITS = {
    "small": {},
    "large": {"solvers.auto._SMALL_UNITS": 0},
    "large, with many mixes": {"solvers.auto._SMALL_UNITS": 0, "solvers.auto._HOPEFUL_MIXES": 1},
    "too many mixes for dp": {"solvers.auto._DP_MIXES": 1},
}


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("limits", AUTO_LIMITS)
def test_auto_at_every_size(limits, threads, force):
    force(AUTO_LIMITS[limits] | {"solvers.auto._ENUMERATED_CELLS": 1e-9})
    for seed, objective in enumerate(EVERY):
        for line in (tiny(seed, 6, previous=seed % 2), ruled(seed, 5)):
            assert_proves(line, objective, "auto", threads=threads, time_limit=None, memory_limit=1e-4)
            bounded(line, objective, "auto", threads=threads, memory_limit=1e-4)


@pytest.mark.parametrize("objective", CORE, ids=str)
def test_auto_without_the_general_solvers(objective, force):
    force({"solvers.auto._CP_TERMS_A_SECOND": 0, "bounds.best._LP_TERMS_A_SECOND": 0})
    force({"solvers.auto._ENUMERATED_CELLS": 1e-9})
    assert solved(ruled(4, 6), objective, "auto", memory_limit=1e-4).status != "unknown"
    bounded(tiny(0), f"{objective} + setups", "auto", time_limit=0.3)


def test_a_thread_whose_bounds_are_done_joins_the_search(force):
    limits = {"_ENUMERATED_CELLS": 1e-9, "_SMALL_UNITS": 0, "_HOPEFUL_MIXES": 1, "_STALL_SHARE_IF_CLOSING": 0}
    force({f"solvers.auto.{name}": value for name, value in limits.items()})
    force({"heuristics.improve.teams.UNITS_A_THREAD": 3, "solvers.auto.improve_briefly": lambda *_: None})
    lent = []

    def search(run, spare_threads=None):
        while spare_threads and not spare_threads() and not run.clock.expired():
            time.sleep(0.001)
        lent.append(spare_threads and spare_threads())

    force({"solvers.auto.improve": search})
    assert_proves(TIGHT, "utility-work", "auto", threads=2, iterations=None)
    assert lent[0] == 1


def test_settling_the_rules_of_a_day_without_any():
    run, _ = begin_run(TIGHT, "utility-work", None)
    settle_rules(run)
    assert run.best_known.feasible


SLOW_ASSIGNMENT = {"solvers.assignment._MOST_QUICK_UNITS": 0, "solvers.auto._ENUMERATED_CELLS": 1e-9}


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
