"""Prove CSPLib's files of 200 and 300 cars with five seeds, and check each certificate. The last stay in runs/."""

import time

from common import HERE, data_folder, table

import mmsp_models as mmsp

SECONDS, SEEDS = 30, range(5)

folder, rows = data_folder("the CSPLib files"), []
(HERE / "runs").mkdir(exist_ok=True)
for name in (f"pb_{cars}_{number:02}" for cars in (200, 300) for number in range(1, 11)):
    line, proof = mmsp.read(folder / f"{name}.txt"), HERE / "runs" / f"{name}.json"
    values, confirmed, solving, checking = [], 0, [], []
    for seed in SEEDS:
        result = mmsp.solve(line, "violated-windows", time_limit=SECONDS, seed=seed, threads=2, certificate=proof)
        began = time.perf_counter()
        found = mmsp.check(line, proof)
        checking.append(time.perf_counter() - began)
        values.append(str(result.value))
        confirmed += found.valid and found.optimal
        solving += [result.seconds] if result.status == "optimal" else []
    spread = f"{min(solving):.1f} to {max(solving):.1f} s" if solving else ""
    rows.append([name, "; ".join(values), len(solving), spread, confirmed, f"{max(checking):.1f} s"])
table(["file", "values", "proved", "in", "confirmed optimal", "longest check"], rows)
