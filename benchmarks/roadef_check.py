"""Score a ROADEF 2005 sequence from the challenge files, in plain Python that shares nothing with the package."""

import itertools
from collections import Counter
from pathlib import Path


def _rows(path: Path) -> list[list[str]]:
    return [
        line.strip().rstrip(";").split(";")
        for line in path.read_text(encoding="utf-8-sig").splitlines()
        if line.strip()
    ]


def score(folder: Path, order: list[tuple[str, str]]) -> list[int]:
    """The objectives by rank, for today's cars as (identifier, rank in the file). Raises if the order is not valid."""
    header, *cars = _rows(folder / "vehicles.txt")
    yesterday = [car for car in cars if car[0] == cars[0][0]]
    by_key = {(car[2], car[1]): car for car in cars[len(yesterday) :]}
    today = [by_key[key] for key in order]
    if Counter(map(tuple, today)) != Counter(map(tuple, cars[len(yesterday) :])):
        raise ValueError("not every car is sequenced once")
    longest = max(len(list(run)) for _, run in itertools.groupby(car[3] for car in today))
    if longest > int(_rows(folder / "paint_batch_limit.txt")[1][0]):
        raise ValueError("a paint batch is too long")

    totals = {"paint": sum(a[3] != b[3] for a, b in itertools.pairwise(yesterday[-1:] + today)), "high": 0, "low": 0}
    for ratio, priority, name in _rows(folder / "ratios.txt")[1:]:
        most, window = map(int, ratio.split("/"))
        flags = [int(car[header.index(name)]) for car in yesterday + today]
        ends = range(len(yesterday) + 1, len(flags) + window)
        totals["high" if priority == "1" else "low"] += sum(
            max(0, sum(flags[max(0, e - window) : e]) - most) for e in ends
        )
    return [totals[name.partition("_")[0]] for _, name in sorted(_rows(folder / "optimization_objectives.txt")[1:])]
