"""Sifting, the unfolded graph and the flow, each made to do the work on days small enough to enumerate."""

import dataclasses
import itertools
import random

import numpy as np
import pytest
from forcing import ISLANDS, LEAST_MEMORY, SKIP, TIGHT, assert_proves, best_of, bounded, finer, lines, solved
from reference import RULE_FORMS, ruled, tiny, with_forbidden_setups, with_forms

import mmsp_models as mmsp
from mmsp_models.api.runs import begin_run
from mmsp_models.bounds.best import apply_graphs
from mmsp_models.bounds.lagrangian.diagram import RelaxedDiagram
from mmsp_models.bounds.lagrangian.goals import Goal
from mmsp_models.lp.program import Outcome
from mmsp_models.running import Clock
from mmsp_models.solvers.lagrangian_flow import guided_search
from mmsp_models.solvers.lagrangian_flow.ensembles import Ensemble, Layer, Leftover
from mmsp_models.solvers.lagrangian_flow.flows import FlowModel, Verdict
from mmsp_models.solvers.lagrangian_flow.gap_closing import GapClosing
from mmsp_models.solvers.lagrangian_flow.networks import stages_of

FLOW = "priced-flow"
OBJECTIVES = ["utility-work", "utility-work(regenerate=true)", *SKIP, "violated-windows", "setup-cost(cyclic=true)"]
SIFTING = {"bounds.lagrangian.diagram._LEAST_WORK_FOR_SIFTING": 0, "bounds.lagrangian.dual._FEWEST_SIFTED": 8}
LOOSE = dataclasses.replace(
    ISLANDS, cycle_time=500, stations=[dataclasses.replace(each, length=500) for each in ISLANDS.stations]
)
WITHOUT_HIGHS = {"solvers.lagrangian_flow.flows.solve_program": lambda *_, **__: Outcome("failed")}
BEAM = {
    "solvers.lagrangian_flow.gap_closing._ARCS_WITHOUT_BEAM": 0,
    "solvers.lagrangian_flow.guided_search._WIDTHS": [2, 100],
}
# The guide forgets nearly everything and has no rules, so the unfolded graph and the flow have to prove it all.
WEAK_GUIDE = {
    "bounds.lagrangian.diagram._FIRST_CLOSED_NODES": 3,
    "bounds.lagrangian.diagram._WORK_FOR_EVERYTHING": 0,
    "bounds.lagrangian.diagram._NODES_BESIDE_CONTEXTS": 1,
}


@pytest.fixture(autouse=True)
def from_chance(force):
    force({"solvers.lagrangian_flow.method.improve_briefly": lambda run: run.offer(run.start_or_random(), "chance")})


@pytest.fixture
def flows(force):
    """What each flow came to."""
    outcomes, walk = [], FlowModel.walk

    def noted(model, run):
        outcomes.append(walk(model, run))
        return outcomes[-1]

    force({"solvers.lagrangian_flow.flows.FlowModel.walk": noted})
    return outcomes


@pytest.mark.parametrize("objective", ["utility-work", "overload-situations", "unit-violations + setups"])
def test_multipliers_by_sifting(objective, force):
    cases = [*lines(3), ruled(5)]
    plain = [bounded(line, objective, "contexts", memory_limit=2e-4) for line in cases]
    force(SIFTING)
    assert sum(bounded(line, objective, "contexts", memory_limit=2e-4) for line in cases) >= 0.95 * sum(plain) > 0
    force({"bounds.lagrangian.dual._MOST_SIFTINGS": 1})
    bounded(cases[0], objective, "contexts", memory_limit=2e-4)


@pytest.mark.parametrize("weak", [False, True])
@pytest.mark.parametrize("objective", OBJECTIVES, ids=str)
def test_the_flow_proves_each_objective(objective, weak, force):
    force(WEAK_GUIDE if weak else {})
    for line in lines(4, units=6):
        assert_proves(line, objective, FLOW)


@pytest.mark.parametrize("form", RULE_FORMS, ids=str)
def test_the_flow_under_each_rule(form, force):
    assert_proves(with_forms(1, [form], 6), "setup-cost", FLOW)
    force(WEAK_GUIDE)
    assert_proves(with_forms(2, [form], 5), "utility-work + 2*color-changes", FLOW)


@pytest.mark.parametrize(
    "objective", ["utility-work then setups", "color-changes then violated-windows then setup-cost"]
)
def test_the_flow_keeps_the_caps(objective):
    for line in [tiny(0), tiny(1, previous=True), ruled(5), with_forbidden_setups(1, 5)]:
        result, best = solved(line, objective, FLOW), mmsp.solve(line, objective, "enumeration")
        assert (result.status, result.values) == (best.status, best.values)


def test_fine_decimals_take_ever_longer_steps(force):
    force(WEAK_GUIDE)
    assert_proves(finer(tiny(0)), "utility-work", FLOW)


def test_a_flow_that_falls_apart_is_cut_off(force, flows):
    cuts, require_entry = [], FlowModel._require_entry
    force({"solvers.lagrangian_flow.flows.FlowModel._require_entry": lambda *given: cuts.append(require_entry(*given))})
    for line in [ISLANDS, *(tiny(seed, 9) for seed in range(6))]:
        assert_proves(line, "setup-cost", FLOW)
    assert cuts and Verdict.NONE in flows


@pytest.mark.parametrize("fault", ["gives up", "misses a row"])
def test_highs_is_never_believed(fault, force, flows):
    """CP-SAT then finds the flows too."""
    if fault == "gives up":
        force(WITHOUT_HIGHS)
    else:
        force({"solvers.lagrangian_flow.flows.FlowModel._keeps_every_row": lambda *_: False})
    assert_proves(ISLANDS, "setup-cost", FLOW)
    assert any(isinstance(each, list) for each in flows)


def test_without_cp_sat_nothing_is_refuted(force, flows):
    def overflow(*_, **__):
        raise mmsp.UnsupportedError("too many digits")

    force({"solvers.lagrangian_flow.flows.run_solver": overflow})
    result = solved(ISLANDS, "setup-cost", FLOW)
    assert (result.status, result.value) == ("feasible", best_of(ISLANDS, "setup-cost"))
    assert Verdict.OPEN in flows and Verdict.NONE not in flows


def test_a_flow_that_runs_out_of_time_refutes_nothing(force, flows):
    force(
        {"solvers.lagrangian_flow.gap_closing._FLOW_SHARE": 0, "bounds.lagrangian.diagram._LAST_CLOSING_SECONDS": 1e-4}
    )
    assert solved(ISLANDS, "setup-cost", FLOW, time_limit=1).status == "feasible"
    force(
        {
            "solvers.lagrangian_flow.gap_closing._FLOW_SHARE": 1,
            "solvers.lagrangian_flow.flows.run_solver": lambda *_, **__: (None, "UNKNOWN"),
        }
    )
    assert solved(ISLANDS, "setup-cost", FLOW).status == "feasible"
    assert Verdict.NONE not in flows


@pytest.mark.parametrize("limit", ["_MOST_ARCS", "_MOST_NODES"])
def test_too_many_edges_for_a_flow(limit, force):
    force({f"solvers.lagrangian_flow.gap_closing.{limit}": 1})
    result = solved(ISLANDS, "setup-cost", FLOW)
    assert (result.status, result.message) == ("feasible", "too many edges are left for a flow")
    solved(TIGHT, "utility-work", FLOW, memory_limit=LEAST_MEMORY)


def test_a_walk_that_is_cheaper_than_its_sequence_ends_the_targets(force):
    """In `auto` a member may forget, and line stoppage has none."""
    force({"bounds.lagrangian.goals._RELAXED_CELLS": 1})
    for line, objective in itertools.product([ISLANDS, tiny(6, 8)], ["setup-cost + line-stoppage", "violated-windows"]):
        run = begin_run(line, objective, 100, threads=1)[0]
        run.offer(run.start_or_random(), "chance")
        apply_graphs(run, closing=lambda goal: GapClosing(goal).close)
        assert float(run.best_known.bounds[0]) <= best_of(line, objective)


@pytest.mark.parametrize("objective", ["setup-cost", "utility-work", "utility-work then setups"])
def test_the_beam_finds_what_the_flow_would(objective, force):
    force(BEAM | WITHOUT_HIGHS)
    sweeps, sweep = [], guided_search._sweep
    force({"solvers.lagrangian_flow.guided_search._sweep": lambda *given: sweeps.append(sweep(*given)) or sweeps[-1]})
    for line in [ISLANDS, *lines(3), ruled(5)]:
        assert_proves(line, objective, FLOW)
    assert any(sweeps)


@pytest.mark.parametrize(
    "limit",
    [
        {"guided_search._MOST_EDGES": 0},
        {"guided_search._SWEEP_SHARE": 0},
        {"guided_search._WIDTHS": [1]},
        {"guided_search._MOST_FITTING_STEPS": 0},
        {"ensembles._MOST_HALVINGS": 0},
    ],
    ids=str,
)
def test_a_beam_that_fails_leaves_it_to_the_flow(limit, force):
    force(BEAM | {f"solvers.lagrangian_flow.{name}": value for name, value in limit.items()})
    for line in [ISLANDS, tiny(0, 8)]:
        assert_proves(line, "setup-cost", FLOW)


def test_a_fitted_ensemble_meets_the_demands_on_average():
    """Two nodes, with a free choice of three models at each position."""
    edges = np.arange(6)
    first, later = (Layer(e // 3, e % 2, e % 3, 0 * e, 0.0 * e, e) for e in (edges[:3], edges))
    no_bank = Leftover(np.zeros(3, np.int64), np.zeros(3))
    wanted, ensemble = np.array([20, 8, 2, 0.0]), Ensemble([first, *[later] * 29], 2, no_bank, np.zeros(4), Clock())
    assert ensemble.log_weights[0, 0] == pytest.approx(30 * np.log(3))
    while nearer := ensemble.nearer(wanted):
        ensemble = nearer
    assert ensemble.means[0, 0] == pytest.approx(wanted, abs=1.5)


def overworked(seed):
    """Long stations, of which the first two have more work than time."""
    rng = random.Random(seed)
    times = [[rng.randint(11, 17), rng.randint(10, 16), rng.randint(3, 16), rng.randint(3, 16)] for _ in range(3)]
    return mmsp.Instance.from_arrays([3, 3, 2], times, cycle_time=10, station_lengths=[19] * 4)


@pytest.mark.parametrize("nodes", [1, 3000])
@pytest.mark.parametrize("objective", SKIP, ids=str)
def test_overworked_stations_are_followed_exactly_or_set_apart(objective, nodes, force):
    force({"bounds.best._TRIAL_NODES": nodes})
    for line in map(overworked, range(4)):
        run = begin_run(line, objective, 100, threads=1, memory_limit=2e-4)[0]
        apply_graphs(run)
        assert 0 < run.best_known.bounds[0] <= best_of(line, objective)


def test_cramped_contexts_still_pay_for_the_end_of_the_day(force):
    force({"bounds.lagrangian.contexts._ROOM_A_STATE": 1, "bounds.lagrangian.contexts._ROOM_A_NEW_CONTEXT": 2})
    cramped = 0
    for line in [*map(overworked, range(6)), *lines(4)]:
        diagram = RelaxedDiagram(Goal.of_rank(begin_run(line, SKIP[0], 100)[0], 0))
        for nodes in (5, 20, 80):
            diagram.grow(nodes)
            cramped += len(diagram.product.graph.starts) == 2
        assert diagram.bound <= best_of(line, SKIP[0])
        assert_proves(line, SKIP[0], "dp")
    assert cramped


@pytest.mark.parametrize(
    "objective", ["utility-work", "1000*color-changes + utility-work", "1000*overload-situations + setup-cost"]
)
def test_duals_are_solved_afresh_for_a_certificate(objective, tmp_path):
    line, proof = LOOSE if "overload" in objective else tiny(0), tmp_path / "proof.json"
    mmsp.solve(line, objective, "enumeration", memory_limit=2e-4, certificate=proof)
    assert 0 < mmsp.check(line, proof).lower_bound <= best_of(line, objective)


def test_blocks_share_their_stages():
    line = dataclasses.replace(ISLANDS, rules=[mmsp.Rule(where={"model": "A"}, max=1, block=2, weight=3)])
    assert_proves(line, "setup-cost", FLOW)
    assert stages_of(np.array([0, 1, 2, 1, 2, 1, 2, 3, 3, 3])).tolist() == [0, 1, 2, 1, 2, 1, 2, 7, 7, 7, 10]
