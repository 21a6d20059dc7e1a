"""How `auto` settles, over five seeds, on days of four kinds. It also draws docs/convergence.png.

The folder holds the public data, as plant-day/day.json, roadef2005/ and csplib/.
"""

import dataclasses
import json
import statistics
from pathlib import Path
from typing import NamedTuple

import matplotlib.pyplot as plt
from common import HERE, data_folder, shown, table

import mmsp_models as mmsp

SEEDS = range(5)
RENAULT_DAYS = [f"024_38_{day}_EP_{order}" for day in (3, 5) for order in ("ENP_RAF", "RAF_ENP")]
RENAULT_DAYS += ["039_38_4_EP_RAF_ch1"]
PLOTTED = [("plant day", 60), ("024_38_3_EP_ENP_RAF", 20), ("pb_300_05", 10), ("tamura-300-10-0", 10)]
PLOT_MARGIN = 4  # the axis reaches so many times as far above the best value as a run still is at 70% of its time


class Case(NamedTuple):
    name: str
    day: mmsp.Instance
    objective: str | None
    seconds: int


class Trace(NamedTuple):
    value: float
    bound: float
    seconds: float
    history: list[tuple[float, float]]


def trace(case: Case, seed: int) -> Trace:
    path = HERE / "runs" / "convergence" / f"{case.name} {case.seconds} {seed}.json"
    if not path.exists():
        if seed == 0:  # loads the compiled code
            mmsp.solve(case.day, case.objective, time_limit=1, threads=2)
        result = mmsp.solve(case.day, case.objective, time_limit=case.seconds, threads=2, seed=seed)
        history = [(each.seconds, each.value) for each in result.history if each.value is not None]
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps([result.value, result.lower_bound, result.seconds, history]))
    return Trace(*json.loads(path.read_text()))


def ten_times(day: mmsp.Instance) -> mmsp.Instance:
    """The rules on ranges of positions are repeated for each of the ten days."""
    shifts = range(0, 10 * day.n_units, day.n_units)
    ranges = [rule for rule in day.rules if not rule.window]
    rules = [dataclasses.replace(rule, first=rule.first + by, last=rule.last + by) for by in shifts for rule in ranges]
    models = [dataclasses.replace(model, demand=10 * model.demand) for model in day.models]
    return dataclasses.replace(day, models=models, rules=[*(rule for rule in day.rules if rule.window), *rules])


def cases(folder: Path) -> list[Case]:
    day = mmsp.read(folder / "plant-day" / "day.json")
    lines = [mmsp.read(HERE / "instances/large" / f"{name}-0.json") for name in ("tamura-300-10", "balanced-9-21-270")]
    lines += [mmsp.generate.tamura(100, 10), mmsp.generate.tight_line(9, 21, 30)]
    return [
        *(Case("plant day", day, "color-changes", seconds) for seconds in (10, 60)),
        *(Case(name, mmsp.read(folder / "roadef2005" / name), None, 20) for name in RENAULT_DAYS),
        Case("pb_300_05", mmsp.read(folder / "csplib" / "pb_300_05.txt"), "violated-windows", 10),
        *(Case(line.name, line, "line-stoppage", 10) for line in lines),
    ]


def draw(traces: dict[tuple[str, int], list[Trace]]) -> None:
    figure, panels = plt.subplots(2, 2, figsize=(9, 6), layout="constrained")
    for panel, (name, seconds) in zip(panels.flat, PLOTTED):
        runs = traces[name, seconds]
        for run in runs:
            panel.step(*zip(*run.history, (seconds, run.value)), where="post", linewidth=1)
        best = min(run.value for run in runs)
        late = statistics.median(min(v for t, v in run.history if t <= 0.7 * seconds) for run in runs)
        reach = PLOT_MARGIN * max(late - best, 2)
        panel.set(title=name, xlabel="seconds", ylabel="value", xlim=(0, seconds))
        panel.set_ylim(best - reach / 20, best + reach)
        panel.ticklabel_format(style="plain", useOffset=False)
    figure.savefig(HERE.parent / "docs" / "convergence.png", dpi=90)


def main() -> None:
    folder = data_folder("plant-day/, roadef2005/ and csplib/")
    all_cases = cases(folder)
    traces = {(case.name, case.seconds): [trace(case, seed) for seed in SEEDS] for case in all_cases}
    traces["plant day, ten times", 100] = [
        trace(Case("plant day, ten times", ten_times(all_cases[0].day), "color-changes", 100), seed=0)
    ]
    rows = [
        [name, f"{seconds} s", "; ".join(shown(v) for v in sorted(r.value for r in runs)), min(r.bound for r in runs)]
        for (name, seconds), runs in traces.items()
    ]
    table(["day", "limit", "values", "lowest bound"], rows)
    draw(traces)

    files = [path for path in sorted((folder / "csplib").glob("pb_*.txt")) if path.stem != "pb_300_05"]
    runs = [trace(Case(path.stem, mmsp.read(path), "violated-windows", 10), seed) for path in files for seed in SEEDS]
    proofs = [run.seconds for run in runs if run.value == run.bound]
    print(f"The other pb files: {len(proofs)} of {len(runs)} runs are proved, the slowest in {max(proofs):.1f} s.")


if __name__ == "__main__":
    main()
