"""Proofs of line stoppage on 10 stations."""

from common import PLAIN_CP_SAT, PLAIN_HIGHS, outcome, run, table

import mmsp_models as mmsp

lines = [mmsp.generate.tamura(units, 10, seed=seed) for units in (15, 20, 30) for seed in range(3)]
runs = [run(lines, "line-stoppage", *how) for how in (("auto", 30), (PLAIN_CP_SAT, 30), (PLAIN_HIGHS, 10))]
for rows in zip(*runs):
    assert max(row["lower_bound"] for row in rows) <= min(row["value"] for row in rows), rows[0]["instance"]
table(
    ["instance", "best value", "auto (30 s)", "plain CP-SAT (30 s)", "plain HiGHS (10 s)"],
    [[rows[0]["instance"], min(row["value"] for row in rows), *map(outcome, rows)] for rows in zip(*runs)],
)
