"""Proofs of line stoppage on 10 stations."""

from common import PLAIN_CP_SAT, PLAIN_HIGHS, outcome, run, table

import mmsp_models as mmsp

lines = [mmsp.generate.tamura(units, 10, seed=seed) for units in (15, 20, 30) for seed in range(3)]
auto = run(lines, "line-stoppage", "auto", 30)
plain = [run(lines[:6], "line-stoppage", *how) for how in ((PLAIN_CP_SAT, 30), (PLAIN_HIGHS, 10))]
rows = []
for number, ours in enumerate(auto):
    runs = [ours, *(each[number] for each in plain if number < len(each))]
    best = min(row["value"] for row in runs)
    assert max(row["lower_bound"] for row in runs) <= best, ours["instance"]
    rows.append([ours["instance"], best, *map(outcome, runs), *["not run"] * (3 - len(runs))])
table(["instance", "best value", "auto (30 s)", "plain CP-SAT (30 s)", "plain HiGHS (10 s)"], rows)

balanced = run([mmsp.generate.tight_line(8, 10, 30, seed=seed) for seed in range(5)], "line-stoppage", "auto", 60)
table(["instance", "value", "auto (60 s)"], [[row["instance"], row["value"], outcome(row)] for row in balanced])
