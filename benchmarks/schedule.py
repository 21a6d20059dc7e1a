"""What the schedule of `auto` achieves, over five seeds. It also draws docs/convergence.png.

The folder holds the public data, as plant-day/, roadef2005/ and csplib/.
"""

import contextlib
import dataclasses
import json
import statistics
import subprocess
import sys
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import matplotlib.pyplot as plt
from common import HERE, data_folder, shown, table

import mmsp_models as mmsp

SEEDS = range(5)
SPINNING = "while True: pass"
PLOTTED = ["day.json", "024_38_3_EP_ENP_RAF", "pb_300_05", "tamura-300-10-0"]
PLOT_MARGIN = 4  # the axis reaches so many times as far above the best value as a run still is at 70% of its time


class Case(NamedTuple):
    name: str
    day: mmsp.Instance
    objective: str | None
    seconds: int
    also_busy: bool = False


class Outcome(NamedTuple):
    bound: float
    value: float
    seconds: float
    history: list[tuple[float, float]]


def ten_times(day: mmsp.Instance) -> mmsp.Instance:
    """The rules on ranges of positions are repeated for each of the ten days."""
    shifts = range(0, 10 * day.n_units, day.n_units)
    ranges = [rule for rule in day.rules if not rule.window]
    rules = [dataclasses.replace(rule, first=rule.first + by, last=rule.last + by) for by in shifts for rule in ranges]
    models = [dataclasses.replace(model, demand=10 * model.demand) for model in day.models]
    return dataclasses.replace(day, models=models, rules=[*(rule for rule in day.rules if rule.window), *rules])


def cases() -> list[Case]:
    folder = data_folder("plant-day/, roadef2005/ and csplib/")

    def large(name: str, objective: str, also_busy: bool = False) -> Case:
        return Case(name, mmsp.read(HERE / "instances/large" / f"{name}.json"), objective, 10, also_busy)

    day, march = (mmsp.read(folder / "plant-day" / f"{name}.json") for name in ("day", "march"))
    return [
        Case("day.json", day, "color-changes", 60),
        Case("march.json", march, "color-changes", 60),
        Case("march.json", march, "color-changes", 12, also_busy=True),
        Case("024_38_3_EP_ENP_RAF", mmsp.read(folder / "roadef2005" / "024_38_3_EP_ENP_RAF"), None, 20),
        Case("048_39_1_EP_RAF_ENP", mmsp.read(folder / "roadef2005" / "048_39_1_EP_RAF_ENP"), None, 10),
        Case("pb_300_05", mmsp.read(folder / "csplib" / "pb_300_05.txt"), "violated-windows", 30, also_busy=True),
        large("tamura-50-10-0", "line-stoppage"),
        large("tamura-50-10-1", "line-stoppage"),
        large("tamura-300-10-0", "line-stoppage"),
        large("balanced-9-21-270-0", "line-stoppage"),
        Case(
            "15 × 21 × 300, overloads", mmsp.generate.tight_line(15, 21, 300, seed=200), "overload-situations", 6, True
        ),
    ]


@contextlib.contextmanager
def both_cores_in_use() -> Iterator[None]:
    others = [subprocess.Popen([sys.executable, "-c", SPINNING]) for _ in range(2)]
    try:
        yield
    finally:
        for other in others:
            other.kill()
            other.wait()


def kept(name: str, measure: Callable[[], list[Any]]) -> list[Any]:
    path = HERE / "runs" / "schedule" / f"{name}.json"
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(measure()))
    return json.loads(path.read_text())


def solved(case: Case, seed: int, busy: bool) -> Outcome:
    def measure() -> list[Any]:
        if seed == 0:  # loads the compiled code
            mmsp.solve(case.day, case.objective, time_limit=1, threads=2)
        with both_cores_in_use() if busy else contextlib.nullcontext():
            result = mmsp.solve(case.day, case.objective, time_limit=case.seconds * (1 + busy), threads=2, seed=seed)
        history = [(each.seconds, each.value) for each in result.history if each.value is not None]
        return [result.lower_bound, result.value, result.seconds, history]

    return Outcome(*kept(f"{case.name} {case.seconds} {seed} {busy}", measure))


def bound_in_half_the_time(case: Case) -> float:
    def measure() -> list[float]:
        return [mmsp.lower_bound(case.day, case.objective, time_limit=case.seconds / 2, threads=2)]

    return kept(f"{case.name} {case.seconds} bound", measure)[0]


def summary(runs: list[Outcome]) -> list[str]:
    bounds, values = [run.bound for run in runs], [run.value for run in runs]
    gaps = [1 - run.bound / run.value for run in runs]
    proofs = sorted(run.seconds for run in runs if run.bound == run.value)
    return [
        f"{shown(statistics.median(bounds))} ({shown(min(bounds))})",
        "; ".join(map(shown, sorted(values))),
        f"{len(proofs)} proved in {proofs[0]:.1f} to {proofs[-1]:.1f} s"
        if proofs
        else f"{statistics.median(gaps):.1%} ({max(gaps):.1%})",
    ]


def draw(plotted: list[Case]) -> None:
    figure, panels = plt.subplots(2, 2, figsize=(9, 6), layout="constrained")
    for panel, case in zip(panels.flat, plotted):
        runs = [solved(case, seed, busy=False) for seed in SEEDS]
        for run in runs:
            panel.step(*zip(*run.history, (run.seconds, run.value)), where="post", linewidth=1)
        best = min(run.value for run in runs)
        late = statistics.median(min(v for t, v in run.history if t <= 0.7 * run.seconds) for run in runs)
        reach = PLOT_MARGIN * max(late - best, 2)
        panel.set(title=case.name, xlabel="seconds", ylabel="value", ylim=(best - reach / 20, best + reach))
        panel.ticklabel_format(style="plain", useOffset=False)
    figure.savefig(HERE.parent / "docs" / "convergence.png", dpi=90)


def main() -> None:
    rows, every = [], cases()
    for case in every:
        quiet = [solved(case, seed, busy=False) for seed in SEEDS]
        rows.append([case.name, f"{case.seconds} s", bound_in_half_the_time(case), *summary(quiet)])
        if case.also_busy:
            rows.append(
                ["the same, busy", f"{2 * case.seconds} s", "", *summary([solved(case, s, True) for s in SEEDS])]
            )
    table(["day", "limit", "`lower_bound` in half of it", "bound", "values", "gap"], rows)
    draw([case for case in every if case.name in PLOTTED])
    longer = solved(Case("ten times", ten_times(every[0].day), "color-changes", 100), seed=0, busy=False)
    print(f"Ten times day.json, in 100 s on one seed: {longer.bound:,} to {longer.value:,}.")


if __name__ == "__main__":
    main()
