"""The searches and bounds for line stoppage."""

import dataclasses
import itertools
import random

import numpy as np
import pytest
from forcing import LEAST_MEMORY, STOPPAGE, assert_proves, best_of, bounded, lines, solved
from reference import tiny

import mmsp_models as mmsp
from mmsp_models.api.runs import begin_run
from mmsp_models.bounds.stoppage import cutoffs
from mmsp_models.bounds.stoppage.prefixes import PrefixSearch
from mmsp_models.bounds.stoppage.section_tables import section_costs
from mmsp_models.objectives.scoring import simulator_for

BY_PLACEMENT = {"bounds.stoppage.prefixes._MOST_MIXES": 0}
FROM_A_POOR_START = {"solvers.branch_and_bound.improve_briefly": lambda run: run.offer(run.start_or_random(), "chance")}


def repeating(seed, stations=4, demands=(3, 2, 2)):
    """Stations are from half a cycle to three cycles long, and some have walks."""
    rng = random.Random(seed)
    return mmsp.Instance.from_arrays(
        demands,
        [[rng.randint(2, 16) for _ in range(stations)] for _ in demands],
        cycle_time=10,
        station_lengths=[rng.choice([5, 10, 12, 13, 15, 20, 29]) for _ in range(stations)],
        walk_times=[rng.choice([0, 0, 2]) for _ in range(stations)],
        previous=rng.choices(["M1", "M2"], k=seed % 4 // 3 * 2),
        name=f"repeating {seed}",
    )


@pytest.mark.parametrize("threads", [1, 2])
def test_placement_with_pauses(threads, force):
    force(BY_PLACEMENT | {"bounds.stoppage.placement._EVENTS_A_CALL": 1})
    for line in lines(8, units=5):
        assert_proves(line, STOPPAGE, "branch-and-bound", threads=threads)
        assert bounded(line, STOPPAGE, "placement", threads=threads) == best_of(line, STOPPAGE)


def test_placement_on_more_units_than_lanes(force):
    force(BY_PLACEMENT)
    line = mmsp.Instance.from_arrays([33, 1], [[9], [15]], cycle_time=10, station_lengths=12, previous=["M2"])
    for times in ([[9], [15]], [[11], [2]]):
        models = [dataclasses.replace(model, times=row) for model, row in zip(line.models, times)]
        day = dataclasses.replace(line, models=models)
        assert bounded(day, STOPPAGE, "placement") == best_of(day, STOPPAGE)


def test_placement_passes_over_lanes_that_are_all_ruled_out(force):
    force(BY_PLACEMENT | FROM_A_POOR_START)
    line = mmsp.Instance.from_arrays([32, 2], [[2, 2], [15, 16]], cycle_time=10, station_lengths=[25, 12])
    assert_proves(dataclasses.replace(line, previous=["M2"]), STOPPAGE, "branch-and-bound")


@pytest.mark.parametrize(("threads", "starts"), [(1, 32), (2, 2)], ids=["exact starts", "starts rounded down"])
def test_prefixes_with_pauses(threads, starts, force):
    force(
        FROM_A_POOR_START | {"bounds.stoppage.prefixes._EVENTS_A_CALL": 1, "bounds.stoppage.prefixes._CELLS_A_CALL": 1}
    )
    force({"bounds.stoppage.prefixes._MOST_STARTS": starts})
    for line in map(repeating, range(8)):
        assert cutoffs.goes_by_prefixes(begin_run(line, STOPPAGE, None)[0])
        assert_proves(line, STOPPAGE, "branch-and-bound", threads=threads)


def test_prefixes_reach_every_sequence_below_the_cutoff_from_one_end_or_the_other():
    by_one_end_alone = 0
    for seed in range(8):
        line = repeating(seed, stations=3, demands=(2, 2, 2))
        simulator = simulator_for(STOPPAGE, line)
        costs = {each: simulator.cost(np.int32(each)) for each in set(itertools.permutations([0, 0, 1, 1, 2, 2]))}
        cutoff = sorted(costs.values())[8] + 1
        search = PrefixSearch(begin_run(line, STOPPAGE, None)[0], simulator, cutoff)
        found = [each for root in search.roots() for each in search.explore(root, lambda: cutoff)]  # noqa: B023
        found = [tuple(each.tolist()) for each in found if each is not None]
        assert set(found) == {each for each, cost in costs.items() if cost < cutoff}, seed
        by_one_end_alone += not line.previous and len(found) < 2 * len(set(found))
    assert by_one_end_alone


@pytest.mark.parametrize("memory", [1, 2, 3])
def test_a_section_never_charges_a_sequence_more_than_its_stoppage(memory):
    exact = 0
    for seed in range(40):
        line = dataclasses.replace(repeating(seed, stations=1 + seed % 2, demands=(3, 3, 3)), previous=())
        simulator = simulator_for(STOPPAGE, line)
        steps, finals = section_costs(simulator.line, memory)
        for _ in range(5):
            sequence = np.random.default_rng([seed, _]).permutation(np.int32([0, 1, 2] * 3))
            words = [sequence[max(0, t - memory) : t + 1] for t in range(len(sequence))]
            charged = sum(steps[number_of(word) + (3 ** len(word) - 3) // 2] for word in words)
            charged += finals[number_of(sequence[-memory:])]
            assert charged <= simulator.cost(sequence), seed
            exact += 0 < charged == simulator.cost(sequence)
    assert exact


def number_of(word):
    return int("".join(map(str, word)), 3)


@pytest.mark.parametrize("sifting", [False, True])
def test_sections_bound_more_than_counting(sifting, force):
    force({"bounds.stoppage.sections._LEAST_WORK_FOR_SIFTING": 0 if sifting else np.inf})
    gains = [
        bounded(line, objective, "sections", memory_limit=2e-4) > bounded(line, objective, "capacity")
        for seed, line in enumerate(map(repeating, range(8)))
        for objective in [STOPPAGE, "2.5*line-stoppage", "setups then line-stoppage"][seed % 3 :][:1]
    ]
    assert any(gains)


def test_sections_remembering_the_whole_day():
    cases = [repeating(seed, stations=3, demands=(2, 1)) for seed in range(8)]
    assert any(0 < bounded(line, STOPPAGE, "sections") < best_of(line, STOPPAGE) for line in cases)


def test_sections_without_a_busy_station_or_the_memory_for_a_graph():
    easy = mmsp.Instance.from_arrays([2, 2], [[5], [9]], cycle_time=10, station_lengths=12)
    assert bounded(easy, STOPPAGE, "sections") == 0
    line = repeating(0)
    assert bounded(line, STOPPAGE, "sections", memory_limit=LEAST_MEMORY) == bounded(line, STOPPAGE, "capacity")


@pytest.mark.parametrize("heavy", [2, 16])
def test_the_heaviest_units_alone(heavy, force):
    force(
        {
            "bounds.stoppage.heaviest._HEAVY_UNITS": heavy,
            "bounds.stoppage.heaviest._STRIDE": 0.1,
            "bounds.stoppage.placement._EVENTS_A_CALL": 1,
        }
    )
    gains = 0
    for seed in range(12):
        line = mmsp.generate.tamura(4, 8, seed=seed)
        line = dataclasses.replace(line, previous=line.model_names[: seed % 3])
        gains += bounded(line, "2.5*line-stoppage", "heaviest") > bounded(line, "2.5*line-stoppage", "capacity")
    assert gains


@pytest.mark.parametrize("method", ["sections", "heaviest"])
def test_the_bounds_for_stoppage_refuse_other_objectives(method):
    with pytest.raises(mmsp.UnsupportedError, match="serves line stoppage"):
        mmsp.lower_bound(tiny(0), "line-stoppage + setups", method)


@pytest.mark.parametrize("threads", [1, 2])
def test_auto_on_stoppage_too_long_to_search_whole(threads, force):
    force({"bounds.stoppage.cutoffs.MOST_UNITS": 0, "solvers.auto._SHORT_DAY": 0})
    force({"solvers.enumeration._FEW_CELLS": 1e-9})
    for line in (repeating(seed, stations=3, demands=(2, 2, 1)) for seed in range(4)):
        assert solved(line, STOPPAGE, "auto", threads=threads, memory_limit=1e-4).status == "optimal"
