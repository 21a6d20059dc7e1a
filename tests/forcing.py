"""Tiny instances, and checks against enumeration, for the tests in solvers/forced/."""

import dataclasses
import functools
import random

from reference import tiny

import mmsp_models as mmsp
from mmsp_models.solvers.dp.widths import Widths

TABLE_BOUNDS = ["alone", "groups", "contexts"]
SKIP = [mmsp.OverloadSituations(), mmsp.OverloadSituations(regenerate=False)]
STOPPAGE = mmsp.LineStoppage()
LEAST_MEMORY = 1e-6
# Counting proves neither of these, so that a method has to.
TIGHT = mmsp.generate.tight_line(4, 6, 6, load=1)
ISLANDS = dataclasses.replace(
    tiny(1, 8), setup_costs={a: {b: 1 if (a in "AB") == (b in "AB") else 9 for b in "ABCD"} for a in "ABCD"}
)
PLAIN = {"formulation": "plain"}
NARROW_BEAM = {
    "solvers.dp.method.dp.__kwdefaults__": {"first_width": 1, "growth": 5.0, "last_width": 0},
    "solvers.dp.method._USUAL": Widths(first=1),
    "solvers.dp.automata._LABELS_A_TASK": 1,
    "solvers.dp.variation._STATES_A_TASK": 2,
}


def lines(count=6, units=7):
    """Half of them have previous units, and all the awkward shapes come up among the first eight."""
    return [tiny(seed, units + seed % 2, previous=seed % 4 > 1) for seed in range(count)]


def finer(line, digits=6):
    """The same line with noise in the last decimal place of its times and weights."""
    rng = random.Random(line.name)

    def noisy(number):
        return round(number + rng.randint(0, 9) / 10**digits, 6)

    models = [dataclasses.replace(model, times=list(map(noisy, model.times))) for model in line.models]
    options = [dataclasses.replace(option, weight=noisy(option.weight)) for option in line.options]
    return dataclasses.replace(line, models=models, options=options)


@functools.cache
def best_of(line, objective):
    return mmsp.solve(line, objective, "enumeration", time_limit=None).value


def solved(line, objective, method, **options):
    """The result from a poor start, once it is seen to claim nothing false."""
    best = best_of(line, objective)
    result = mmsp.solve(line, objective, method, **{"time_limit": 100, "iterations": 1} | options)
    if best is None:
        assert result.status in ("infeasible", "unknown"), line.name
    else:
        assert result.status != "infeasible", line.name
        assert result.lower_bound <= best, line.name
        assert result.status != "optimal" or result.value == best, line.name
    return result


def assert_proves(line, objective, method, **options):
    assert solved(line, objective, method, **options).status in ("optimal", "infeasible"), line.name


def bounded(line, objective, method, **options):
    best = best_of(line, objective)
    bound = mmsp.lower_bound(line, objective, method, **{"time_limit": 100, "threads": 1} | options)
    assert best is None or bound <= best, (line.name, method)
    return bound


def refusals(call, cases):
    count = 0
    for case in cases:
        try:
            call(case)
        except mmsp.UnsupportedError:
            count += 1
    return count
