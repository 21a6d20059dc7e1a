"""The commands that weigh objectives or policies against each other."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import mmsp_models as mmsp

from .arguments import check_output, sequence_from
from .objectives import objective_from
from .options import AsJson, File, Seed, SequenceText, Threads, TimeLimit, option
from .printing import abridged, say, say_json, say_table, working
from .reading import Reading

if TYPE_CHECKING:
    from ..api.measuring import PolicyComparison

_MOST_UNITS_SHOWN = 20
_DECIMALS_SHOWN = 6


def frontier(
    reading: Reading,
    file: File,
    objective: Annotated[list[str], option("Give it two or three times.")],
    time_limit: TimeLimit = 10,
    seed: Seed = 0,
    threads: Threads = None,
    plot: Annotated[Path | None, option("Write the figure as .png, .svg or .pdf.")] = None,
    as_json: AsJson = False,
) -> None:
    """Find the trade-off between two or three objectives."""
    from ..io.files import FIGURE_SUFFIXES

    check_output(plot, FIGURE_SUFFIXES, inputs=reading.inputs(file))
    chosen = list(map(objective_from, objective))
    instance = reading.read_for(file, chosen, quiet=as_json)
    with working():
        found = mmsp.frontier(instance, chosen, time_limit=time_limit, seed=seed, threads=threads)
    if as_json:
        say_json(found.to_dict())
    else:
        _say_frontier(found)
    if plot:
        from ..plots.canvas import save

        save(mmsp.plots.frontier(found), plot)
    raise typer.Exit(0 if found.points else 1)


def _say_frontier(found: "mmsp.Frontier") -> None:
    rows: list[list[object]] = [[*found.objectives, "sequence"]]
    for point in found.points:
        values = [round(value, _DECIMALS_SHOWN) for value in point.values]
        rows.append([*values, abridged(point.sequence, _MOST_UNITS_SHOWN)])
    say("\nThe efficient set, exact:" if found.exact else "\nThe best points found, not proved:")
    say_table(rows)


def compare_policies(
    reading: Reading,
    file: File,
    sequence: SequenceText = None,
    regenerate: Annotated[bool, option("Make the workers end the day at their start.")] = False,
    time_limit: TimeLimit = 10,
    seed: Seed = 0,
    threads: Threads = None,
    as_json: AsJson = False,
) -> None:
    """Compare the side-by-side, skip and stop policies."""
    instance = reading.read_for(file, ["overload-situations"], quiet=as_json)
    names = None if sequence is None else sequence_from(sequence, instance, reading.encoding)
    with working() as progress:
        found = mmsp.compare_policies(
            instance,
            sequence=names,
            regenerate=regenerate,
            time_limit=time_limit,
            seed=seed,
            threads=threads,
            progress=progress,
        )
    if as_json:
        say_json(found)
    else:
        _say_comparison(found)


def _say_comparison(found: "PolicyComparison") -> None:
    rows: list[list[object]] = [["policy", "interventions", "utility or stop time", "utility workers", "status"]]
    for policy, costs in found["policies"].items():
        rows.append([policy, costs["interventions"], costs["utility_time"], costs["workers"], costs["status"]])
    say("")
    say_table(rows)
    break_even = found["break_even_setup_time"]
    if break_even is None:
        say("Skipping saves no interventions here, so there is no break-even set-up time.")
    else:
        say(f"Break-even set-up time: {break_even:g}. Skipping is cheaper if calling a utility worker takes longer.")
