"""What the schedule of `auto` achieves, over five seeds. The folder holds the public data, as for convergence.py."""

import contextlib
import json
import statistics
import subprocess
import sys
from collections.abc import Callable, Iterator
from typing import NamedTuple

from common import HERE, data_folder, shown, table

import mmsp_models as mmsp

SEEDS = range(5)
SPINNING = "while True: pass"


class Case(NamedTuple):
    name: str
    day: mmsp.Instance
    objective: str | None
    seconds: int
    also_busy: bool = False


def cases() -> list[Case]:
    folder = data_folder("plant-day/, roadef2005/ and csplib/")

    def large(name: str, objective: str, also_busy: bool = False) -> Case:
        return Case(name, mmsp.read(HERE / "instances/large" / f"{name}.json"), objective, 10, also_busy)

    day, march = (mmsp.read(folder / "plant-day" / f"{name}.json") for name in ("day", "march"))
    return [
        Case("day.json", day, "color-changes", 60),
        Case("march.json", march, "color-changes", 60),
        Case("march.json", march, "color-changes", 12, also_busy=True),
        Case("048_39_1_EP_RAF_ENP", mmsp.read(folder / "roadef2005" / "048_39_1_EP_RAF_ENP"), None, 10),
        Case("pb_300_05", mmsp.read(folder / "csplib" / "pb_300_05.txt"), "violated-windows", 30, also_busy=True),
        large("tamura-50-10-0", "line-stoppage"),
        large("tamura-50-10-1", "line-stoppage"),
        large("tamura-300-10-0", "line-stoppage"),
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


def kept(name: str, measure: Callable[[], list[float]]) -> list[float]:
    path = HERE / "runs" / "schedule" / f"{name}.json"
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(measure()))
    return json.loads(path.read_text())


def solved(case: Case, seed: int, busy: bool) -> list[float]:
    """The bound, the value and the seconds."""

    def measure() -> list[float]:
        if seed == 0:  # loads the compiled code
            mmsp.solve(case.day, case.objective, time_limit=1, threads=2)
        with both_cores_in_use() if busy else contextlib.nullcontext():
            result = mmsp.solve(case.day, case.objective, time_limit=case.seconds * (1 + busy), threads=2, seed=seed)
        return [result.lower_bound, result.value, result.seconds]

    return kept(f"{case.name} {case.seconds} {seed} {busy}", measure)


def bound_in_half_the_time(case: Case) -> float:
    def measure() -> list[float]:
        return [mmsp.lower_bound(case.day, case.objective, time_limit=case.seconds / 2, threads=2)]

    return kept(f"{case.name} {case.seconds} bound", measure)[0]


def summary(runs: list[list[float]]) -> list[str]:
    bounds, values, _ = zip(*runs)
    gaps = [1 - bound / value for bound, value, _ in runs]
    proofs = sorted(seconds for bound, value, seconds in runs if bound == value)
    return [
        f"{shown(statistics.median(bounds))} ({shown(min(bounds))})",
        "; ".join(map(shown, sorted(values))),
        f"{len(proofs)} proved in {proofs[0]:.1f} to {proofs[-1]:.1f} s"
        if proofs
        else f"{statistics.median(gaps):.1%} ({max(gaps):.1%})",
    ]


def main() -> None:
    rows = []
    for case in cases():
        quiet = [solved(case, seed, busy=False) for seed in SEEDS]
        rows.append([case.name, f"{case.seconds} s", bound_in_half_the_time(case), *summary(quiet)])
        if case.also_busy:
            rows.append(
                ["the same, busy", f"{2 * case.seconds} s", "", *summary([solved(case, s, True) for s in SEEDS])]
            )
    table(["day", "limit", "`lower_bound` in half of it", "bound", "values", "gap"], rows)


if __name__ == "__main__":
    main()
