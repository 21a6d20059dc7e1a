"""Overload situations on the .mix lines of Brammer, Lutz and Neumann."""

import statistics

from common import data_folder, run, table

import mmsp_models as mmsp

SECONDS, FEWEST_LARGE, SEEDS = 5, 100, range(5)

lines = [mmsp.read(path) for path in sorted(data_folder("the .mix files").glob("*.mix"))]
sizes = {
    "15 to 25 units": [line for line in lines if line.n_units < FEWEST_LARGE],
    "100 to 300 units": [line for line in lines if line.n_units >= FEWEST_LARGE],
}
cells = []
for name, own in sizes.items():
    runs = [run(own, "overload-situations", "auto", SECONDS, seeds=[seed]) for seed in SEEDS]
    open_by_seed = [[row for row in rows if row["status"] != "optimal"] for rows in runs]
    left_open = [row for rows in open_by_seed for row in rows]
    share = f"{statistics.mean(row['lower_bound'] / row['value'] for row in left_open):.0%}" if left_open else ""
    cells.append([name, len(own), "; ".join(map(str, sorted(len(own) - len(rows) for rows in open_by_seed))), share])
table(["lines", "count", "proved, by seed", "bound of the open ones, against the value"], cells)
