"""The longest day under hard ratios, on the public files of Pontes, Neves and others, each checked by plain code."""

import csv
import sys
from pathlib import Path

from common import data_folder, span, table

import mmsp_models as mmsp

LIMITS = {"A": 10, "C": 10, "D": 30}


def checked_length(file: Path, jobs: list[str], models: list[mmsp.Model]) -> int:
    """The sequence must keep every ratio, with jobs of the file's own numbers and flags."""
    _, limits, *rows = (line.split() for line in file.read_text().splitlines() if line.strip())
    ratios = list(zip(map(int, limits[::2]), map(int, limits[1::2])))
    options = [option.name for option in mmsp.read(file).options]
    flags = [[str(int(name in model.options)) for name in options] for model in models]
    for job, own in zip(jobs, flags, strict=True):
        rows.remove([job, *own])
    for column, (most, gap) in enumerate(ratios):
        if any(sum(int(own[column]) for own in flags[t : t + most + gap]) > most for t in range(len(flags))):
            sys.exit(f"{file}: the sequence breaks rule {column + 1}")
    return len(jobs)


def outcome(folder: Path, published: dict[str, str], seed: int) -> dict[str, float]:
    file = folder / published["set"] / published["file"]
    result = mmsp.solve(mmsp.read(file), time_limit=LIMITS[published["set"]], threads=2, seed=seed)
    models = {model.name: model for model in result.instance.models}
    length = checked_length(file, result.orders, [models[name] for name in result.sequence])
    bound = sum(result.instance.demands) - result.lower_bound
    found, upper = int(published["longest_found"]), int(published["upper_bound"])
    if bound < found or length > upper:
        sys.exit(f"{file}: {length} to {bound} contradicts the published {found} to {upper}")
    print(published["set"], file.name, found, upper, length, bound, f"{result.seconds:.1f}", file=sys.stderr)
    is_proved = result.status == "optimal"
    return {
        "proved": is_proved,
        "reached": length >= found,
        "longer": length > found,
        "open": found < upper,
        "closed": is_proved and found < upper,
        "seconds": result.seconds,
    }


def main() -> None:
    folder = data_folder("the folders A, C and D, and values.csv")
    with (folder / "values.csv").open() as file:
        published = list(csv.DictReader(file))
    outcome(folder, max(published, key=lambda row: int(row["upper_bound"]) - int(row["longest_found"])), 0)  # compiles
    rows = []
    for name, limit in LIMITS.items():
        runs = [outcome(folder, row, seed=0) for row in published if row["set"] == name]
        counts = [sum(run[key] for run in runs) for key in ("proved", "reached", "longer", "open", "closed")]
        rows.append(
            [name, len(runs), f"{limit} s", *counts, span([run["seconds"] for run in runs if run["proved"]], ".1f")]
        )
    header = [
        "set",
        "files",
        "limit",
        "proved",
        "published best reached",
        "beaten",
        "open until now",
        "closed",
        "seconds to a proof",
    ]
    table(header, rows)


if __name__ == "__main__":
    main()
