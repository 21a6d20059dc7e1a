"""Every automaton keeps the promises in its docstring, from every state and for every future of a short day."""

import dataclasses
import functools
import itertools

import numpy as np
import pytest
from reference import (
    BY_ATTRIBUTE_OR_CYCLIC,
    CORE,
    EVERY,
    RULE_FORMS,
    ruled,
    shuffled,
    tiny,
    trimmed,
    with_forbidden_setups,
    with_forms,
)

import mmsp_models as mmsp
from mmsp_models.core.objectives import BrokenHardRules, BrokenRules
from mmsp_models.core.sequences import indices_of
from mmsp_models.simulators import simulator_for
from mmsp_models.simulators.automata import Worker
from mmsp_models.simulators.automata.windows import Window
from mmsp_models.simulators.automata.workers import worker_step

POLICIES = CORE[:4]
OBJECTIVES = [each for each in EVERY + BY_ATTRIBUTE_OR_CYCLIC if each != mmsp.LineStoppage()]
CASES = {str(each): [(each, functools.partial(trimmed, seed)) for seed in range(16)] for each in OBJECTIVES}
for form in RULE_FORMS:
    amounts = BrokenHardRules(cyclic=False) if form[1] is None else BrokenRules()
    CASES[str(form)] = [(amounts, functools.partial(with_forms, seed, [form] * 2)) for seed in range(24)]
CASES["built-in rules"] = [(BrokenHardRules(cyclic=False), functools.partial(ruled, seed)) for seed in range(48)]
CASES["forbidden set-ups"] = [
    (BrokenHardRules(cyclic=seed % 2 == 0), functools.partial(with_forbidden_setups, seed)) for seed in range(24)
]
TABLED = [name for name in CASES if name not in map(str, POLICIES)]


def simulators(name, units=6):
    return [simulator_for(objective, draw(units)) for objective, draw in CASES[name]]


def charged(automaton, sequence):
    if isinstance(automaton, Worker):
        start, total = automaton.start, 0
        for model in sequence:
            start, cost = automaton.step(start, automaton.drifts[model])
            total += cost
        return total + automaton.final(start)
    state, total = automaton.start, 0
    for position, model in enumerate(sequence):
        state, cost = automaton.step(state, automaton.inputs[model], automaton.phase(position))
        assert cost >= 0
        total += cost
    assert automaton.final(state) >= 0
    return total + automaton.final(state)


def sequences(line, count=12):
    return [indices_of(line, shuffled(line, draw)) for draw in range(count)]


def futures(automaton, units):
    """For each position: the states that a day can be in there, each with the cost of every way to go on."""
    inputs = sorted(set(automaton.inputs))

    @functools.cache
    def costs(state, position):
        if position == units:
            return np.array([automaton.final(state)], object)
        steps = [automaton.step(state, unit, automaton.phase(position)) for unit in inputs]
        return np.concatenate([cost + costs(after, position + 1) for after, cost in steps])

    states, fresh = {automaton.start}, {automaton.fresh} - {None}
    for position in range(units + 1):
        yield {state: costs(state, position) for state in states | fresh}
        states = {automaton.step(state, unit, automaton.phase(position))[0] for state in states for unit in inputs}


@pytest.mark.parametrize("name", CASES)
def test_the_automata_add_up_to_the_simulator(name):
    costs = set()
    for simulator in [*simulators(name, 4), *simulators(name, 9)]:
        summands = list(simulator.summands())
        for sequence in sequences(simulator.instance):
            total = simulator.constant + sum(
                summand.weight * charged(summand.automaton, sequence) for summand in summands
            )
            expected = simulator.cost(sequence)
            assert bool(total) == bool(expected) if getattr(simulator, "hard", False) else total == expected
            costs.add(expected)
    assert len(costs) > 1


@pytest.mark.parametrize("name", TABLED)
def test_lateness_limits_the_extra_cost_and_fresh_is_never_dearer(name):
    for simulator in simulators(name, 5)[:12]:
        for automaton, *_ in simulator.summands():
            for costs in futures(automaton, simulator.instance.n_units):
                for first, second in itertools.product(costs, repeat=2):
                    extra = (costs[first] - costs[second]).max()
                    assert automaton.fresh is None or first != automaton.fresh or extra <= 0
                    if (lateness := automaton.lateness(first)) is not None:
                        later = np.subtract(lateness, automaton.lateness(second))
                        assert extra <= later.clip(0, automaton.lateness_cap).sum()


@pytest.mark.parametrize("name", TABLED)
def test_an_automaton_that_forgets_never_charges_more(name):
    for simulator in simulators(name, 9):
        for (automaton, *_), cells in itertools.product(simulator.summands(), [1, 30, 300]):
            for sequence in sequences(simulator.instance, 4):
                assert charged(automaton.fitted(cells), sequence) <= charged(automaton, sequence)


@pytest.mark.parametrize("counts_windows", [False, True])
def test_a_window_in_buckets_still_charges_most_of_what_it_should(counts_windows):
    rng, units = np.random.default_rng(0), 200
    settings = {"previous": [1, 0, 1], "first_end": 0, "last_end": units + 28, "counts_windows": counts_windows}
    exact = Window(inputs=[0, 1], size=30, high=8, units=units, **settings)
    assert exact.fitted(100_000).bucket == 8
    for _ in range(20):
        sequence = (rng.random(units) < 0.45).astype(int)
        costs = [charged(dataclasses.replace(exact, bucket=bucket), sequence) for bucket in (1, 2, 4, 32)]
        assert costs[0] >= costs[1] >= costs[2] >= max(costs[3], 0.75 * costs[0])


@pytest.mark.parametrize("counts_windows", [False, True])
@pytest.mark.parametrize(("size", "high"), [(3, 0), (3, 1), (5, 1), (5, 2), (6, 3)])
def test_buckets_charge_no_window_twice_after_any_previous_units(size, high, counts_windows):
    units = 5
    for previous, first_end, last_end in itertools.product(
        itertools.product([0, 1], repeat=size - 1), [0, 2], [units - 1, units + size - 2]
    ):
        ends = {"first_end": first_end, "last_end": last_end, "counts_windows": counts_windows}
        exact = Window(inputs=[0, 1], previous=previous, size=size, high=high, units=units, **ends)
        windows = [dataclasses.replace(exact, bucket=bucket) for bucket in (1, 2, 4)]
        costs = [next(futures(window, units))[window.start] for window in windows]
        assert (costs[1] <= costs[0]).all() and (costs[2] <= costs[0]).all()


def workers(objective):
    """Each with its states, its drifts, and by length the cost from each state for each drift at each step."""
    for seed in range(16):
        for worker, *_ in simulator_for(objective, tiny(seed, 7, previous=seed >= 8)).summands():
            drifts, starts = np.unique(worker.drifts), np.unique([worker.start, 0])
            for _ in range(7):
                starts = np.union1d(starts, worker.step(starts[:, None], drifts)[0])
            by_length, now, paid = [], starts, np.zeros_like(starts)
            for _ in range(5):
                by_length.append(paid + worker.final(now))
                now, cost = worker.step(now[..., None], drifts)
                paid = paid[..., None] + cost
            yield worker, starts, drifts, by_length


@pytest.mark.parametrize("objective", POLICIES, ids=str)
def test_a_worker_s_lateness_limits_the_extra_cost(objective):
    for worker, starts, _, by_length in workers(objective):
        handicaps = np.clip(starts[:, None] - starts[None, :], 0, worker.lateness_cap)
        for future in by_length:
            costs = future.reshape(len(starts), -1)
            assert costs.min() >= 0
            assert ((costs[:, None] - costs[None, :]).max(axis=2) <= handicaps).all()


@pytest.mark.parametrize("objective", POLICIES, ids=str)
def test_a_larger_drift_never_lowers_the_whole_cost(objective):
    for *_, by_length in workers(objective):
        for future in by_length:
            assert all((np.diff(future, axis=step) >= 0).all() for step in range(1, future.ndim))


@pytest.mark.parametrize("objective", POLICIES, ids=str)
def test_a_step_keeps_the_order_unless_the_worker_skips(objective):
    kept = []
    for worker, starts, drifts, _ in workers(objective):
        after, costs = worker.step(starts[:, None], drifts)
        kept.append((np.diff(after, axis=0) >= 0).all())
        for (i, start), (j, drift) in itertools.product(enumerate(starts), enumerate(drifts)):
            assert worker_step.py_func(start, drift, worker.room, worker.skips) == (after[i, j], costs[i, j])
    assert all(kept) != objective.skips


@pytest.mark.parametrize("objective", POLICIES, ids=str)
def test_the_final_cost_bounds_the_cost_to_go_only_without_regeneration(objective):
    """So no bound may lean on it."""
    undercut = any((each[0] > each[-1].reshape(len(starts), -1).T).any() for _, starts, _, each in workers(objective))
    assert undercut == objective.regenerate
