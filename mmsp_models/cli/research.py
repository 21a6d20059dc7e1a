"""The commands that judge methods."""

import contextlib
import math
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

import mmsp_models as mmsp

from ..core.errors import InputError
from .arguments import check_output, load_function, named_function
from .objectives import objective_from, optional_objective
from .options import AsJson, ObjectiveText, Seed, TimeLimit, option
from .printing import counting, say, say_json, tell, working
from .reading import Reading

_MOST_FAILURES_SHOWN = 10


def verify(
    reading: Reading,
    function: Annotated[str, typer.Argument(help="module:function or file.py:function.")],
    files: Annotated[list[str] | None, typer.Argument(help="Instances. Default: a seeded suite.")] = None,
    objective: Annotated[str, option("The objective that the function is for.")] = "utility-work",
    kind: Annotated[str, option("heuristic, bound or evaluator.")] = "heuristic",
    max_gap: Annotated[float | None, option("The largest gap that passes; 0.05 is 5%.")] = None,
    gap: Annotated[str, option("relative or absolute.")] = "relative",
    count: Annotated[int, option("Instances in the suite.")] = 40,
    seed: Seed = 0,
    with_rules: Annotated[bool, option("Give the suite plant rules and previous units.")] = False,
    features: Annotated[
        str, option("Give the suite any of overlap, crews, weight, even, bank, most, fewest and calendar, with commas.")
    ] = "",
    time_limit: TimeLimit = 10,
    as_json: AsJson = False,
) -> None:
    """Check your heuristic, bound or evaluator against proved optima."""
    from ..core import checks

    checkers: dict[str, Callable[..., mmsp.Report]] = {
        "heuristic": partial(mmsp.verify, max_gap=max_gap, gap=gap),
        "bound": mmsp.verify_bound,
        "evaluator": mmsp.verify_evaluator,
    }
    if kind not in checkers:
        raise checks.unknown("kind", kind, checkers)
    if kind != "heuristic" and max_gap is not None:
        raise InputError("--max-gap is for heuristics")
    check = checkers[kind]
    chosen = objective_from(objective)
    instances = [reading.read(file, quiet=True, objectives=[chosen]) for file in files] if files else None
    # What the function prints must not get into the JSON.
    with working(), contextlib.redirect_stdout(sys.stderr if as_json else sys.stdout):
        report = check(
            load_function(function),
            chosen,
            instances,
            count=count,
            seed=seed,
            with_rules=with_rules,
            features=features.replace(",", " ").split(),
            time_limit=time_limit,
        )
    if as_json:
        say_json(_fields_of(report))
    else:
        say(str(report))
    raise typer.Exit(0 if report.passed else 1)


def _fields_of(report: "mmsp.Report") -> dict[str, object]:
    rows = [
        {
            "instance": row.instance.name,
            "optimum": row.optimum,
            "proved": row.proved,
            "value": row.value,
            "absolute_gap": None if row.absolute_gap == math.inf else row.absolute_gap,  # JSON has no infinity
            "fault": row.fault,
            "message": row.message,
        }
        for row in report.rows
    ]
    return {"objective": report.objective, "passed": report.passed, "mean_gap": report.mean_gap, "rows": rows}


def bench(
    reading: Reading,
    files: Annotated[list[str], typer.Argument(help="Instances.")],
    objective: ObjectiveText = None,
    method: Annotated[list[str] | None, option("A name, name(parameter=value) or module:function; repeat it.")] = None,
    time_limit: TimeLimit = 10,
    seed: Annotated[list[int] | None, option("May be repeated.")] = None,
    threads: Annotated[int, option("For each run.")] = 1,
    iterations: Annotated[int | None, option("A limit on a heuristic's moves.")] = None,
    output: Annotated[Path | None, option("The CSV file of runs. Those that it holds are not repeated.")] = None,
    workers: Annotated[int | None, option("Runs at once. Default: as many as fill the cores.")] = None,
    scheduler: Annotated[str | None, option("The address of a Dask scheduler.")] = None,
    retry_failed: Annotated[bool, option("Repeat the runs that crashed, hung or raised.")] = False,
    plot: Annotated[Path | None, option("Write the performance profile as .png, .svg or .pdf.")] = None,
    as_json: AsJson = False,
) -> None:
    """Run instances x methods x seeds, and compare."""
    from ..experiments.summary import FAILED
    from ..io.files import FIGURE_SUFFIXES

    check_output(output, [".csv"], inputs=files)
    check_output(plot, FIGURE_SUFFIXES, inputs=files)
    chosen = optional_objective(objective)
    instances = [reading.read(file, quiet=True, objectives=[chosen]) for file in files]
    methods = {text: named_function(text) if ":" in text else text for text in method or ["auto"]}
    with counting("runs") as progress:
        experiment = mmsp.bench(
            instances,
            chosen,
            methods,
            time_limit=time_limit,
            seeds=seed or [0],
            threads=threads,
            iterations=iterations,
            output=output,
            workers=workers,
            scheduler=scheduler,
            retry_failed=retry_failed,
            progress=progress,
        )
    failures = [row for row in experiment.rows if row["status"] in FAILED]
    for row in failures[:_MOST_FAILURES_SHOWN]:
        tell(f"{row['method']} on {row['instance']}: {row['status']}: {row['message']}")
    if as_json:
        say_json({"summary": experiment.summary()})
    else:
        say(str(experiment))
    if plot:
        from ..plots.canvas import save

        save(mmsp.plots.performance_profile(experiment), plot)
    raise typer.Exit(1 if len(failures) == len(experiment.rows) else 0)
