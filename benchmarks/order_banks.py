"""Days and weeks from an order bank, and what dates cost the stations' bounds. Each solve has a process of its own."""

import dataclasses
import multiprocessing
import resource
import sys
from typing import Any

import numpy as np
from common import span, table
from plant_bank import LINE, SLOTS_A_DAY, plant_bank

import mmsp_models as mmsp

SEEDS = range(5)
# Days, orders and seconds. The last is ten times the one before it, with 15 times its time.
SIZES = [(1, 360, 10), (5, 3000, 60), (5, 3000, 8), (50, 30_000, 120)]


def planned(days: int, orders: int, seconds: float, seed: int) -> dict[str, Any]:
    result = mmsp.solve(
        plant_bank(days, orders, seed), f"tardiness then {LINE}", time_limit=seconds, threads=2, seed=seed
    )
    urgency, line = result.levels
    return {
        "late": urgency.value,
        "a unit": line.value / (days * SLOTS_A_DAY),
        "gap": 1 - line.lower_bound / line.value,
        "gigabytes": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6,
    }


def weeks() -> None:
    rows = []
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        pool.apply(planned, (5, 3000, 20, 0))  # compiles
        for days, orders, seconds in SIZES:
            runs = [pool.apply(planned, (days, orders, seconds, seed)) for seed in SEEDS]
            print(days, seconds, runs, file=sys.stderr)
            styles = {"late": "g", "a unit": ".2f", "gap": ".1%", "gigabytes": ".2f"}
            figures = [span([run[key] for run in runs], style) for key, style in styles.items()]
            figures.insert(-1, f"{np.median([run['gap'] for run in runs]):.1%}")
            rows.append([days * SLOTS_A_DAY, orders, f"{seconds} s", *figures])
    table(["slots", "orders", "limit", "first level", "second level, a unit", "its gap", "median gap", "GB"], rows)


def with_dates(line: mmsp.Instance, seed: int) -> mmsp.Instance:
    """Each unit is an order, due at the end of one of 30 stretches."""
    units = [model.name for model in line.models for _ in range(model.demand)]
    dues = np.random.default_rng(seed).integers(1, 31, len(units)) * line.n_units // 15
    orders = [mmsp.Order(str(number), name, due=due) for number, (name, due) in enumerate(zip(units, dues.tolist()))]
    return dataclasses.replace(line, orders=orders)


def dates() -> None:
    rows = []
    for objective, is_dated in [("utility-work", False), ("utility-work", True), ("utility-work then tardiness", True)]:
        lines = [mmsp.generate.tight_line(9, 21, 270, seed=seed) for seed in SEEDS]
        lines = [with_dates(line, seed) if is_dated else line for seed, line in zip(SEEDS, lines)]
        mmsp.lower_bound(lines[0], objective, "contexts", time_limit=1)  # compiles
        bounds = [mmsp.lower_bound(line, objective, "contexts", time_limit=2, threads=2) for line in lines]
        rows.append([objective, "30 dates" if is_dated else "none", "; ".join(f"{bound:,.0f}" for bound in bounds)])
    table(["objective", "orders' dates", "`contexts` in 2 s, on five draws"], rows)


if __name__ == "__main__":
    dates()
    weeks()
