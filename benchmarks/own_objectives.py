"""A user's automata beside our own utility work, and beside the same models in DIDP. It needs the `benchmarks` extra.

Each run is a process of its own, so that its peak memory is its own. It first solves a small line, to load the code.
"""

import functools
import multiprocessing
import resource
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from importlib.metadata import version
from typing import Any

from common import Row, span, summary, table

import mmsp_models as mmsp

SECONDS, THREADS, DRAWS, CALL = 20, 2, range(5), 15
SHORT, LONG = (8, 10, 30), (9, 21, 270)
BUILT_IN = "`utility-work`, built in"
# What an overload costs, given the overload and 1 if there is any. They work on numbers and on DIDP's expressions.
COSTS: dict[str, Callable[[Any, Any], Any]] = {
    "utility work, restated": lambda overload, calls: overload,
    "its square": lambda overload, calls: overload * overload,
    f"utility work, and {CALL} a call": lambda overload, calls: overload + CALL * calls,
}


class Overloads(mmsp.Objective):
    def __init__(self, cost: str) -> None:
        self._cost = COSTS[cost]

    def automata(self, instance: mmsp.Instance) -> list[mmsp.Automaton]:
        def step(k: int, late: int, unit: mmsp.Model) -> tuple[int, int]:
            length, end = instance.stations[k].length, late + unit.times[k]
            return max(0, min(end, length) - instance.cycle_time), self._cost(max(0, end - length), end > length)

        return [mmsp.Automaton(0, functools.partial(step, k)) for k in range(len(instance.stations))]


def by_auto(size: tuple[int, int, int], seed: int, cost: str) -> Row:
    objective = "utility-work" if cost == BUILT_IN else Overloads(cost)
    for method in ("dp", "priced-flow"):
        mmsp.solve(mmsp.generate.tight_line(4, 4, 12), objective, method, iterations=1)
    result = mmsp.solve(mmsp.generate.tight_line(*size, seed=seed), objective, time_limit=SECONDS, threads=THREADS)
    return result.to_dict() | {"gigabytes": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6}


def by_didp(size: tuple[int, int, int], seed: int, cost: str) -> Row:
    """The model of peers.py. Its dominance and its bound hold, as each of these costs is at least the overload."""
    import didppy
    from peers import didp_model

    line, began = mmsp.generate.tight_line(*size, seed=seed), time.perf_counter()
    model = didp_model(line, skips=False, cost_of=COSTS[cost])
    found = didppy.CABS(model, time_limit=SECONDS, threads=THREADS, quiet=True).search()
    seconds = time.perf_counter() - began
    assert mmsp.evaluate(line, [each.name for each in found.transitions], Overloads(cost)).value == found.cost
    status = "optimal" if found.is_optimal else "feasible"
    return {"status": status, "value": found.cost, "lower_bound": found.best_bound, "seconds": seconds}


def runs(solver: Callable[..., Row], size: tuple[int, int, int], cost: str) -> list[Row]:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as pool:
        return [pool.submit(solver, size, seed, cost).result() for seed in DRAWS]


def main() -> None:
    for size in (SHORT, LONG):
        ours = {cost: runs(by_auto, size, cost) for cost in [BUILT_IN, *COSTS]}
        cells = []
        for cost, rows in ours.items():
            theirs = [] if cost == BUILT_IN else runs(by_didp, size, cost)
            for own, other in zip(rows, theirs):
                assert max(own["lower_bound"], other["lower_bound"]) <= min(own["value"], other["value"])
            above = [other["value"] / own["value"] - 1 for own, other in zip(rows, theirs)]
            compared = [summary(theirs), span(above, ".1%")] if theirs else ["", ""]
            cells.append([cost, summary(rows), f"{max(row['gigabytes'] for row in rows):.2f} GB", *compared])
        header = [
            " × ".join(map(str, size)),
            "`auto`",
            "its peak memory",
            f"DIDP {version('didppy')}",
            "its values, above ours",
        ]
        table(header, cells)
        pairs = zip(ours[BUILT_IN], ours[next(iter(COSTS))])
        print(
            "Seconds, built in and restated:", "; ".join(f"{a['seconds']:.2f} and {b['seconds']:.2f}" for a, b in pairs)
        )


if __name__ == "__main__":
    main()
