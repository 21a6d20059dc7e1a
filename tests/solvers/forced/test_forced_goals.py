"""Rules, sums and levels in `dp` and the Lagrangian bounds, beyond their limits of size and memory."""

import dataclasses
import itertools

import pytest
from forcing import LEAST_MEMORY, NARROW_BEAM, TABLE_BOUNDS, assert_proves, best_of, bounded, finer, solved
from reference import BY_ATTRIBUTE_OR_CYCLIC, RULE_FORMS, ruled, tiny, trimmed, with_forbidden_setups, with_forms

import mmsp_models as mmsp
from mmsp_models.api.runs import begin_run
from mmsp_models.bounds.best import _graphs, apply_graphs

SUMS = ["utility-work + 2*color-changes", "setups + 1.5*violated-windows", "overload-situations + usage-variation"]
ORDERS = [
    "unit-violations then utility-work",
    "utility-work then setups",
    "overload-situations then color-changes then utility-work",
    "color-changes then violated-windows then setup-cost",
]
RANKED = ["1000*unit-violations + setups", "1000000*color-changes + 1000*overload-situations + utility-work"]
SMALL_GRAPHS = {
    "bounds.lagrangian.decomposition._FIRST_WORK": 100,
    "bounds.lagrangian.diagram._NODES_BESIDE_CONTEXTS": 1,
}


@pytest.fixture
def from_chance(force):
    """The start may break hard rules, and is far from the optimum."""
    force({"solvers.dp.method.improve_briefly": lambda run: run.offer(run.start_or_random(), "chance")})


def best_levels(line, objective):
    return [level.value for level in mmsp.solve(line, objective, "enumeration").levels]


@pytest.mark.parametrize("form", RULE_FORMS, ids=str)
def test_dp_under_each_rule(form, force, from_chance):
    for seed, objective in enumerate([*SUMS, *BY_ATTRIBUTE_OR_CYCLIC[:2], "utility-work"]):
        force(NARROW_BEAM | SMALL_GRAPHS if seed == 3 else {})
        assert_proves(with_forms(seed, [form, RULE_FORMS[seed * 3]], 6), objective, "dp", threads=1 + seed % 2)


@pytest.mark.parametrize("objective", [*SUMS, "setup-cost(cyclic=true)", "workload-variation"])
def test_dp_under_the_built_in_rules(objective, from_chance):
    lines = [*(ruled(seed, 6) for seed in range(8)), *(with_forbidden_setups(seed, 5) for seed in range(4))]
    for line in lines:
        assert_proves(line, objective, "dp")
    assert None in [best_of(line, objective) for line in lines]


@pytest.mark.parametrize("narrow", [False, True])
@pytest.mark.parametrize("objective", ORDERS + RANKED)
def test_dp_proves_level_by_level(objective, narrow, force, from_chance):
    force(NARROW_BEAM | SMALL_GRAPHS if narrow else {})
    for line in [*(tiny(seed, 6, previous=seed % 2) for seed in range(6)), ruled(5, 6), finer(tiny(0))]:
        result = solved(line, objective, "dp")
        assert result.status == "optimal"
        assert [level.lower_bound for level in result.levels] == [level.value for level in result.levels]
        assert objective in RANKED or [level.value for level in result.levels] == best_levels(line, objective)


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("objective", ORDERS + RANKED)
def test_each_level_s_bound_holds_for_every_better_sequence(objective, threads, force):
    """From a poor sequence the caps are loose, and from the best one as tight as can be."""
    force(SMALL_GRAPHS)
    raised = False
    for line in [*(tiny(seed, 6, previous=seed % 2) for seed in range(4)), ruled(5, 6)]:
        best = mmsp.solve(line, objective, "enumeration")
        for start in (None, best.sequence):
            run, _ = begin_run(line, objective, None, threads=threads, start=start, memory_limit=2e-5)
            run.offer(run.start_or_random(), "the start")
            apply_graphs(run)
            for level, optimal in zip(run.best_known.level_results(), best.levels):
                assert level.lower_bound <= optimal.value
            raised |= any(level.bound_by in TABLE_BOUNDS for level in run.best_known.level_results()[1:])
    assert raised


@pytest.mark.parametrize("form", RULE_FORMS, ids=str)
def test_the_bounds_under_each_rule(form, force):
    force(SMALL_GRAPHS)
    for (seed, objective), method in itertools.product(enumerate([*SUMS, "color-changes"]), TABLE_BOUNDS):
        bounded(with_forms(seed, [form, RULE_FORMS[seed * 4]], 6), objective, method, memory_limit=2e-5)


@pytest.mark.parametrize("objective", ["color-changes then unit-violations", "1000*color-changes + unit-violations"])
def test_a_level_is_bounded_by_what_the_one_before_forces(objective):
    """Alone, the roofs could be spread. In one run of red they cannot."""
    models = [mmsp.Model("Roof", 4, options=["roof"], color="red"), mmsp.Model("Plain", 4, color="blue")]
    line = mmsp.Instance(models, options=[mmsp.Option("roof", max=1, window=2)])
    run, _ = begin_run(line, objective, None, threads=1, start=["Roof"] * 4 + ["Plain"] * 4)
    run.offer(run.start, "the start")
    apply_graphs(run)
    assert run.best_known.level_results()[1] == ("unit-violations", 3, 3, "contexts", ("color-changes",))


def test_the_fewest_runs_of_each_colour_have_multipliers():
    """On average, the walks could give the roofs the runs that the rare colours do without."""
    models = [mmsp.Model("Roof", 3, options=["roof"], color="red"), mmsp.Model("Plain", 4, color="blue")]
    line = mmsp.Instance([*models, mmsp.Model("Rare", 1, color="lime")], options=[mmsp.Option("roof", 1, 2)])
    objective = "color-changes then unit-violations"
    run, _ = begin_run(line, objective, None, threads=1, start=["Roof"] * 3 + ["Plain"] * 4 + ["Rare"])
    run.offer(run.start, "the start")
    apply_graphs(run)
    assert [level.lower_bound for level in run.best_known.level_results()] == best_levels(line, objective) == [2, 2]


def test_a_hub_under_limits_on_runs():
    models = [mmsp.Model(name, 3 if name == "A" else 2, color=name, attributes={"trim": "x"}) for name in "ABC"]
    for rule in [{"max": 1}, {"max": 2, "weight": 0.5}, {"min": 2, "max": 2, "weight": 0.5}]:
        for attribute, previous in itertools.product(["color", "trim"], [[], ["A"] * 3]):
            line = mmsp.Instance(models, rules=[mmsp.Rule(kind="run", attribute=attribute, **rule)], previous=previous)
            bounded(line, "color-changes", "groups")
    assert bounded(dataclasses.replace(line, rules=[], max_color_run=1), "color-changes", "groups") == 7


def test_rules_that_bind_only_together():
    """Either rule alone leaves the first unit red, as the previous one was."""
    models = [mmsp.Model(name, 2, color=color) for name, color in zip("ABCD", ["red", "red", "blue", "blue"])]
    rules = [mmsp.Rule(where={"model": name}, max=0, last=1) for name in "AB"]
    rules += [mmsp.Rule(where={"model": name}, max=0, first=8) for name in "CD"]
    line = mmsp.Instance(models, rules=rules, previous=["A"])
    assert bounded(line, "color-changes", "groups") == best_of(line, "color-changes") == 2


@pytest.mark.parametrize(
    "cells",
    [{"_RELAXED_CELLS": 8}, {"_RELAXED_CELLS": 60}, {"_MOST_CELLS": 12}, {"_LEAST_BYTES": 1, "_MEMORY_SHARE": 0}],
    ids=str,
)
def test_automata_that_forget_or_are_left_out(cells, force):
    force({f"bounds.lagrangian.goals.{name}": value for name, value in cells.items()})
    cases = [(trimmed(6, 8), "violated-windows"), (trimmed(6, 8), "unit-violations + setup-cost(cyclic=true)")]
    cases += [(with_forms(seed, [form], 7), "setups") for seed, form in enumerate(RULE_FORMS)]
    for (line, objective), method in itertools.product(cases, ["groups", "contexts"]):
        bounded(line, objective, method, memory_limit=1e-4)


def test_dp_refuses_a_window_that_it_would_have_to_forget(force):
    force({"bounds.lagrangian.goals._SHORT_DAY": 0, "bounds.lagrangian.goals._EXACT_CELLS": 20})
    with pytest.raises(mmsp.UnsupportedError, match="too many states"):
        mmsp.solve(trimmed(6, 8), "violated-windows + setup-cost", "dp", iterations=1)


def test_a_term_without_automata_adds_its_floor():
    line = mmsp.generate.tight_line(4, 3, 6, load=1.1)
    floor = mmsp.lower_bound(line, "line-stoppage", "capacity")
    assert floor > 0
    assert bounded(line, "line-stoppage + utility-work", "groups") == floor + bounded(line, "utility-work", "groups")
    assert bounded(line, "1000*line-stoppage + utility-work", "alone") >= 1000 * floor
    with pytest.raises(mmsp.UnsupportedError, match="does not serve line-stoppage"):
        mmsp.solve(line, "line-stoppage + utility-work", "dp")
    with pytest.raises(mmsp.UnsupportedError, match="does not serve line stoppage"):
        mmsp.lower_bound(line, "line-stoppage", "groups")


def test_a_rule_with_a_weight_of_0_is_no_member(from_chance):
    rules = [mmsp.Rule(where={"model": "A"}, max=0, weight=weight) for weight in (0, 1)]
    assert_proves(dataclasses.replace(tiny(0), rules=rules), "utility-work", "dp")


def test_a_graph_without_any_walk():
    line = dataclasses.replace(tiny(0), rules=[mmsp.Rule(where={"model": list("ABCD")}, max=0, first=3, last=3)])
    for method in TABLE_BOUNDS:
        assert mmsp.lower_bound(line, "setups", method, memory_limit=1e-4) < 100
    assert mmsp.solve(line, "setups", "dp").status == "infeasible"


@pytest.mark.parametrize("objective", [*SUMS, *ORDERS])
def test_dp_with_rules_at_its_memory_limit(objective, from_chance):
    statuses = {solved(ruled(seed, 7), objective, "dp", memory_limit=LEAST_MEMORY).status for seed in range(6)}
    assert statuses & {"feasible", "unknown"}


@pytest.mark.parametrize("method", TABLE_BOUNDS)
def test_a_bound_that_is_asked_for_by_name_says_why_it_cannot_serve(method, force):
    force({"bounds.lagrangian.goals.LARGEST_TOTAL": 1})
    with pytest.raises(mmsp.UnsupportedError, match="too many digits"):
        mmsp.lower_bound(mmsp.generate.tight_line(8, 10, 40), "utility-work", method)


def test_a_later_level_is_bounded_again_once_its_cap_is_tighter(force):
    """With the colours in any order, the roofs can be spread. That ends when a sequence has one change."""
    models = [mmsp.Model("Roof", 4, options=["roof"], color="red"), mmsp.Model("Plain", 4, color="blue")]
    line = mmsp.Instance(models, options=[mmsp.Option("roof", max=1, window=2)])
    run, _ = begin_run(line, "color-changes then unit-violations", None, threads=1)
    run.offer([0, 0, 1, 0, 1, 0, 1, 1], "a poor start")
    caps = []

    def spy(goal, closing):
        _graphs(goal, closing)
        if goal.caps:
            caps.append(goal.caps)
            run.offer([0] * 4 + [1] * 4, "a better one")

    force({"bounds.best._graphs": spy})
    apply_graphs(run)
    assert (caps, run.best_known.level_results()[1].lower_bound) == ([(5,), (1,)], 3)
