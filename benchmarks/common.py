"""What the benchmark scripts share. Runs are kept in runs/, so a script that is stopped goes on where it was."""

import csv
import functools
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import mmsp_models as mmsp

HERE = Path(__file__).parent
PLAIN_CP_SAT, PLAIN_HIGHS = "cp-sat(formulation=plain)", "highs(formulation=plain)"
Row = dict[str, Any]


def run(instances: Iterable[Any], objective: Any, method: str, seconds: float, **options: Any) -> Sequence[Row]:
    """One run at a time, on two threads; but plain HiGHS has one, as it would by default."""
    (HERE / "runs").mkdir(exist_ok=True)
    output = HERE / "runs" / f"{Path(sys.argv[0]).stem}.csv"
    settings = {"threads": 1 if method == PLAIN_HIGHS else 2, "workers": 1} | options
    return mmsp.bench(instances, objective, [method], time_limit=seconds, output=output, **settings).rows


def references(folder: str) -> list[tuple[mmsp.Instance, Row]]:
    """The instances of one folder, each with an objective and its optimal or best known value."""
    read = functools.cache(lambda name: mmsp.read(HERE / "instances" / name))
    with (HERE / "instances" / "values.csv").open() as file:
        return [(read(row["file"]), row) for row in csv.DictReader(file) if row["file"].startswith(folder)]


def by_objective(cases: list[tuple[mmsp.Instance, Row]], method: str, seconds: float) -> list[Row]:
    found = {}
    for objective in dict.fromkeys(row["objective"] for _, row in cases):
        lines = [line for line, row in cases if row["objective"] == objective]
        found |= {(row["instance"], objective): row for row in run(lines, objective, method, seconds)}
    return [found[line.name, row["objective"]] for line, row in cases]


def data_folder(what: str) -> Path:
    if len(sys.argv) != 2 or not Path(sys.argv[1]).is_dir():
        sys.exit(f"usage: python {sys.argv[0]} FOLDER, where FOLDER holds {what}")
    return Path(sys.argv[1])


def own_value(row: Row) -> float | None:
    """None where a solver found nothing, and the run fell back on a simple construction."""
    return row["value"] if row["found_by"] not in ("even spread", "batches", "the file's order") else None


def outcome(row: Row) -> str:
    """The seconds to a proof, or else the bound and the value."""
    if row["status"] == "optimal":
        return f"{row['seconds']:.2f} s"
    return "refused" if row["status"] == "error" else f"{shown(row['lower_bound'])} to {shown(own_value(row))}"


def span(values: list[float], style: str) -> str:
    return " to ".join(dict.fromkeys(format(value, style) for value in (min(values), max(values))))


def summary(rows: Sequence[Row]) -> str:
    seconds = [row["seconds"] for row in rows if row["status"] == "optimal"]
    gaps = [1 - row["lower_bound"] / row["value"] for row in rows if row["status"] != "optimal"]
    parts = [f"{len(seconds)} proved in {span(seconds, '.2f')} s"] if seconds else []
    return "; ".join(parts + ([f"{len(gaps)} open by {span(gaps, '.1%')}"] if gaps else []))


def shown(value: Any) -> str:
    return "none" if value is None else f"{value:,.10g}" if isinstance(value, int | float) else str(value)


def table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    for cells in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(map(shown, cells)) + " |")
    print(flush=True)
