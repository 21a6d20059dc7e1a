"""Each heuristic's gap to the proved optimum, with its default parameters, on 20 instances of 20 units."""

from common import run, table

import mmsp_models as mmsp

SEEDS = range(20)
LINES = {
    "utility-work": [mmsp.generate.yano_bolat(20, 4, load=1.3, seed=seed) for seed in SEEDS],
    "overload-situations": [mmsp.generate.tight_line(6, 8, 20, seed=seed) for seed in SEEDS],
    "line-stoppage": [mmsp.generate.tamura(20, 4, seed=seed) for seed in SEEDS],
    "usage-variation": [mmsp.generate.tight_line(7, 1, 20, seed=seed) for seed in SEEDS],
    "workload-variation": [mmsp.generate.tight_line(6, 5, 20, seed=seed) for seed in SEEDS],
}
MEASURED_ON = {
    "utility-work": "search fast two-stage-fast tsai look-ahead yano-rachamadugu thomopoulos random",
    "overload-situations": "skip-greedy skip-tabu",
    "line-stoppage": "tamura-annealing tamura-tabu tamura-genetic tamura-goal-chasing",
    "usage-variation": "annealing-a annealing-b pairwise-exchange earliest-due-date goal-chasing-1 goal-chasing-2"
    " miltenburg ding-cheng",
    "workload-variation": "time-spread",
}

known, rows = {each["name"]: each for each in mmsp.methods()}, []
for objective, methods in MEASURED_ON.items():
    optima = run(LINES[objective], objective, "auto", 60)
    assert all(row["status"] == "optimal" for row in optima)
    for name in methods.split():
        found = run(LINES[objective], objective, name, 2 if name == "skip-tabu" else 10, threads=1, workers=2)
        gap = sum(row["value"] for row in found) / sum(row["value"] for row in optima) - 1
        hits = sum(row["value"] == best["value"] for row, best in zip(found, optima))
        serves = known[name]["objectives"]
        served = "all" if serves == known["search"]["objectives"] else ", ".join(serves)
        rows.append([f"`{name}`", known[name]["source"] or "this package", served, objective, f"{gap:.1%}", hits])
table(["method", "source", "objectives", "measured on", "gap", "optimal, of 20"], rows)
