"""Methods and bounds that are stopped before they end."""

import itertools

import numpy as np
import pytest
from forcing import ISLANDS, NARROW_BEAM, PLAIN, TABLE_BOUNDS, bounded, solved
from reference import AUTOMATA, CORE, EVERY, ruled, tiny

import mmsp_models as mmsp
from mmsp_models.api.runs import begin_run
from mmsp_models.solvers import cp_sat

# Counting cannot see this conflict, so CP-SAT has to.
CONFLICT = mmsp.Instance(
    [mmsp.Model("A", 3, options=["a"]), mmsp.Model("B", 3, options=["b"])],
    options=[mmsp.Option("a"), mmsp.Option("b")],
    rules=[
        mmsp.Rule("a", max=2, window=5, name="innocent"),
        mmsp.Rule(kind="precedence", where={"model": ["A", "B"]}, before={"model": "B"}, name="guilty"),
    ],
)


@pytest.fixture
def ticking(monkeypatch):
    """A clock that moves on by a thousandth of a second each time that it is read."""
    readings = itertools.count()
    monkeypatch.setattr("mmsp_models.running.clock._now", lambda: next(readings) / 1000)


def cut_points(last):
    return [readings / 1000 for readings in np.unique(np.geomspace(1, last, 14).astype(int))]


@pytest.mark.parametrize("objective", EVERY, ids=str)
def test_a_method_may_be_stopped_anywhere(objective, ticking, force):
    force(NARROW_BEAM | {"solvers.enumeration._FEW_CELLS": 1e-9, "solvers.enumeration._CELLS_A_BATCH": 500})
    line, statuses = tiny(1, 7, previous=True), set()
    serving = [each["name"] for each in mmsp.methods() if each["exact"] and objective.name in each["objectives"]]
    for method, seconds in itertools.product(set(serving) - {"highs", "cbc", "cp-sat"}, cut_points(2000)):
        statuses.add(solved(line, objective, method, time_limit=seconds).status)
    assert "optimal" in statuses


@pytest.mark.parametrize("objective", CORE, ids=str)
def test_a_bound_may_be_stopped_anywhere(objective, ticking):
    methods = TABLE_BOUNDS if objective in AUTOMATA else ["placement"]
    for method, seconds in itertools.product([*methods, "lp"], cut_points(400)):
        bounded(tiny(1, 6, previous=True), objective, method, time_limit=seconds)


@pytest.mark.parametrize("method", ["highs", "cbc", "cp-sat", "auto"])
def test_a_general_solver_may_be_stopped_anywhere(method, ticking, force):
    force({"solvers.enumeration._FEW_CELLS": 1e-9})
    statuses = set()
    for seed, seconds in itertools.product([0, 1, 4], cut_points(5000)):
        statuses.add(solved(ruled(seed, 5), CORE[seed], method, time_limit=seconds).status)
    assert {"optimal", "infeasible", "unknown"} <= statuses


@pytest.mark.parametrize("module", ["cp_sat", "flow", "conflicts"])
def test_cp_sat_out_of_time_proves_nothing(module, force):
    force({f"solvers.{module}.run_solver": lambda *_, **__: (None, "UNKNOWN")})
    force({"solvers.enumeration._FEW_CELLS": 1e-9})
    if module == "conflicts":
        assert solved(CONFLICT, "setups", "auto", parameters={"steps": "search"}).status == "unknown"
    else:
        assert solved(ISLANDS, "setup-cost", module.replace("_", "-")).status == "feasible"


def test_cp_sat_stops_when_the_clock_does():
    line = mmsp.generate.tight_line(8, 10, 24)
    run, limit = begin_run(line, "utility-work", None, threads=1)
    _, status = cp_sat.run_solver(run, mmsp.cp_sat_model(line).model, found=lambda _: limit.cancel())
    assert status == "FEASIBLE"


def test_a_conflict_is_cut_down_while_there_is_time():
    assert mmsp.solve(CONFLICT, "setups", "cp-sat", parameters=PLAIN).message.endswith("this rule: guilty")


def test_without_time_a_conflict_names_every_hard_rule(force):
    force({"solvers.conflicts.run_solver": lambda *_, **__: (None, "UNKNOWN")})
    assert mmsp.solve(CONFLICT, "setups").message.endswith("these rules: innocent; guilty")
