"""Search on large lines, in 10 s."""

import statistics

from common import PLAIN_CP_SAT, by_objective, own_value, references, table

cases = references("large")
search, auto, plain = (by_objective(cases, method, 10) for method in ("search", "auto", PLAIN_CP_SAT))
rows = [
    [line.name, known["objective"], int(known["value"]), a["value"], b["value"], b["lower_bound"], own_value(c)]
    for (line, known), a, b, c in zip(cases, search, auto, plain)
]
table(["instance", "objective", "prototype", "search", "auto", "auto's bound", "plain CP-SAT"], rows)
for name, column in (("search", 3), ("auto", 4)):
    within = sum(row[column] <= max(1.01 * row[2], row[2] + 2) for row in rows)
    change = statistics.fmean(row[column] / row[2] - 1 for row in rows if row[2] > 100)
    print(f"{name}: {within} of {len(rows)} within 1% or 2 units; mean change on the rows above 100: {change:.1%}")
