"""The skip-policy paper's 540 small instances. The plain models get every eleventh, which covers every setting."""

from common import PLAIN_CP_SAT, PLAIN_HIGHS, run, table

import mmsp_models as mmsp

lines = list(mmsp.generate.skip_policy_design("small"))
auto = run(lines, "overload-situations", "auto", 60)
runs = [("auto", 60, auto), ("auto", 60, auto[::11])]
for name, method in (("plain CP-SAT", PLAIN_CP_SAT), ("plain HiGHS", PLAIN_HIGHS)):
    runs.append((name, 20, run(lines[::11], "overload-situations", method, 20)))
    for ours, theirs in zip(auto[::11], runs[-1][2]):
        assert max(ours["lower_bound"], theirs["lower_bound"]) <= min(ours["value"], theirs["value"]), ours["instance"]
table(
    ["method", "limit", "instances", "proved", "proved in 1 s", "total time"],
    [
        [
            name,
            f"{limit} s",
            len(rows),
            sum(row["status"] == "optimal" for row in rows),
            sum(row["status"] == "optimal" and row["seconds"] <= 1 for row in rows),
            f"{sum(row['seconds'] for row in rows):.0f} s",
        ]
        for name, limit, rows in runs
    ],
)
