"""Utility work on overlapping stations, with forced and free interruption. Each cell is five draws of `tight_line`.

With `plain` as its argument, it gives the plain models on the first two draws. Each takes its whole limit.
"""

import dataclasses
import multiprocessing
import resource
import statistics
import sys
from concurrent.futures import ProcessPoolExecutor

from common import PLAIN_CP_SAT, PLAIN_HIGHS, run, span, summary, table

import mmsp_models as mmsp

FORCED, FREE = "utility-work", "utility-work(interruption=free)"
DRAWS, OVERLAPS, MOVES_A_UNIT = range(5), (10, 20), 2000
CASES = [((8, 10, 30), FORCED, 20), ((5, 4, 16), FREE, 5), ((9, 21, 270), FORCED, 20), ((9, 21, 270), FREE, 20)]


def lines(size: tuple[int, int, int], overlap: int) -> list[mmsp.Instance]:
    drawn = [mmsp.generate.tight_line(*size, overlap=overlap, seed=seed) for seed in DRAWS]
    return [dataclasses.replace(line, name=f"{line.name}-{overlap}") for line in drawn]


def proofs(methods: list[str], draws: int = len(DRAWS)) -> None:
    cells = []
    for size, objective, seconds in CASES:
        for overlap in OVERLAPS:
            results = [summary(run(lines(size, overlap)[:draws], objective, each, seconds)) for each in methods]
            interruption = "free" if objective == FREE else "forced"
            cells.append([" × ".join(map(str, size)), interruption, overlap, f"{seconds} s", *results])
    table(["line", "interruption", "overlap", "limit", *methods], cells)


def searched(units: int, objective: str) -> tuple[list[float], float]:
    """The seconds of each draw, and the process's peak in gigabytes, which includes a run of `auto`."""
    drawn = lines((9, 21, units), overlap=20)
    mmsp.solve(drawn[0], objective, time_limit=10, threads=2)
    moves = MOVES_A_UNIT * units
    seconds = [mmsp.solve(line, objective, "search", iterations=moves, time_limit=None).seconds for line in drawn]
    return seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def scaling() -> None:
    cells = []
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as pool:
        for name, objective in {"forced": FORCED, "free": FREE}.items():
            (short, _), (long, peak) = (pool.submit(searched, units, objective).result() for units in (270, 1000))
            ratio = statistics.median(long) / statistics.median(short)
            cells.append([name, f"{span(short, '.1f')} s", f"{span(long, '.1f')} s", f"{ratio:.1f}", f"{peak:.2f} GB"])
    table(["interruption", "270 units", "1,000 units", "ratio of the medians", "peak memory on 1,000"], cells)


if __name__ == "__main__":
    if sys.argv[1:] == ["plain"]:
        proofs([PLAIN_CP_SAT, PLAIN_HIGHS], draws=2)
    else:
        proofs(["auto"])
        scaling()
