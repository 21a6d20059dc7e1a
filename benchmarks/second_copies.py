"""What each second copy of a mechanism is worth: the same work with it, and with the general one in its place."""

import time
import timeit
from collections.abc import Callable
from unittest import mock

import numpy as np
from common import table

import mmsp_models as mmsp
from mmsp_models.heuristics.construct.stoppage_steps import StoppageSteps
from mmsp_models.objectives.scoring import simulator_for

SECONDS, SEEDS, PREFIXES = 5, range(5), 200
LONG = mmsp.generate.tight_line(30, 30, 300)


def proofs(lines: list[mmsp.Instance], objective: object, method: str) -> str:
    mmsp.solve(lines[0], objective, method, time_limit=0.3)  # loads the compiled code
    results = [mmsp.solve(line, objective, method, time_limit=SECONDS, threads=2) for line in lines]
    proved = sum(result.status == "optimal" for result in results)
    return f"{proved} of {len(lines)} proved, in {sum(result.seconds for result in results):.2f} s"


def moves_a_second(moves: int) -> str:
    mmsp.solve(LONG, "line-stoppage", "search", iterations=100)
    began = time.perf_counter()
    mmsp.solve(LONG, "line-stoppage", "search", iterations=moves, time_limit=None)
    return f"{moves / (time.perf_counter() - began):,.0f} moves a second"


def children_a_second(evaluate: Callable[[], object]) -> str:
    """`evaluate` gives the value of each next model after each of the prefixes."""
    evaluate()
    return f"{PREFIXES * len(LONG.models) / min(timeit.repeat(evaluate, number=1)):,.0f} prefixes a second"


def without(name: str, value: object = lambda *_: None) -> mock._patch:
    return mock.patch(f"mmsp_models.{name}", value)


rows = []
mixes = [mmsp.generate.tight_line(10, 10, 40, seed=seed) for seed in SEEDS]
own = proofs(mixes, "workload-variation", "dp")
with without("solvers.dp.method.only_levels"):
    rows.append(["`dp` for level scheduling", own, proofs(mixes, "workload-variation", "dp")])

lines = [mmsp.generate.tight_line(5, 10, 22, seed=seed) for seed in SEEDS]
own = proofs(lines, "overload-situations", "branch-and-bound")
with without("solvers.branch_and_bound._MOST_STORE_BITS", 0):
    rows.append(["The store of `branch-and-bound`", own, proofs(lines, "overload-situations", "branch-and-bound")])

own = moves_a_second(1_000_000)
with without("objectives.stoppage.simulator.lane_kernel"):
    general = moves_a_second(300_000)
    rows.append(["Line stoppage in lanes", own, general])
    with without("objectives.stoppage.simulator.stoppage_kernel"):
        rows.append(["Line stoppage from the first change on", general, moves_a_second(20_000)])

simulator = simulator_for(mmsp.LineStoppage(), LONG)
steps, random = StoppageSteps(simulator), np.random.default_rng(0)
states = np.repeat(steps.start, PREFIXES, axis=0)
half_days = random.integers(len(LONG.models), size=(PREFIXES * len(LONG.models), LONG.n_units // 2), dtype=np.int32)
own = children_a_second(lambda: steps.outlooks(0, states))
rows.append(["Line stoppage of all next units at once", own, children_a_second(lambda: simulator.costs(half_days))])
table(["second copy", "with it", "without"], rows)
