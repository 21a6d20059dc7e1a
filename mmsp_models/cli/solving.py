"""The commands that find a sequence or a bound."""

from pathlib import Path
from typing import Annotated

import typer

import mmsp_models as mmsp

from .arguments import check_output, sequence_from
from .options import AsJson, File, Memory, ObjectiveText, Seed, SequenceText, Threads, TimeLimit, option
from .printing import abridged, say, say_json, say_table, tell, working
from .reading import Reading

_MOST_UNITS_SHOWN = 30  # if the whole sequence goes to a file


def solve(
    reading: Reading,
    file: File,
    objective: ObjectiveText = None,
    method: Annotated[str, option("See `mmsp methods`.")] = "auto",
    time_limit: TimeLimit = 10,
    seed: Seed = 0,
    threads: Threads = None,
    iterations: Annotated[int | None, option("A limit on a heuristic's moves, for a repeatable answer.")] = None,
    start: SequenceText = None,
    parameter: Annotated[list[str] | None, option("A method's parameter, as name=value; may be repeated.")] = None,
    memory_limit: Memory = 2,
    output: Annotated[Path | None, option("Write the sequence as .csv, .tsv, .xlsx or .json.")] = None,
    report: Annotated[Path | None, option("Write an HTML page.")] = None,
    plots: Annotated[Path | None, option("Write the figures into this folder, as PNG.")] = None,
    certificate: Annotated[
        Path | None, option("Write a .json proof of the value and a bound, for `mmsp check`.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Find the best sequence."""
    from ..experiments.settings import parse_settings
    from ..io.writing import RESULT_SUFFIXES
    from ..reports.page import REPORT_SUFFIXES

    check_output(output, RESULT_SUFFIXES, inputs=reading.inputs(file))
    check_output(report, REPORT_SUFFIXES, inputs=reading.inputs(file))
    check_output(certificate, [".json"], inputs=reading.inputs(file))
    if certificate and output and certificate.resolve() == output.resolve():
        raise mmsp.InputError(f"{certificate}: --certificate and --output name the same file")
    instance = reading.read_for(file, [objective], quiet=as_json)
    if plots:
        _prepare_folder(plots)
    with working() as progress:
        result = mmsp.solve(
            instance,
            objective,
            method,
            time_limit=time_limit,
            seed=seed,
            threads=threads,
            iterations=iterations,
            start=None if start is None else sequence_from(start, instance, reading.encoding),
            memory_limit=memory_limit,
            parameters=parse_settings(parameter or []),
            progress=progress,
            certificate=certificate,
        )

    # Printed first, so that a file that cannot be written does not lose the answer.
    if as_json:
        say_json(result.to_dict())
    else:
        _say_result(result, most_units=_MOST_UNITS_SHOWN if output else instance.n_units)
    if output and result.sequence:
        mmsp.write(result, output)
    if report or plots:
        _write_figures(result, report, plots)

    if not result.sequence:
        if as_json:
            tell(result.message)
        raise typer.Exit(1)
    for path in (output, report, plots, certificate):
        if path and not as_json:
            say(f"Wrote {path}")


def _prepare_folder(folder: Path) -> None:
    from ..io.files import handling

    with handling(folder):
        folder.mkdir(exist_ok=True)
    check_output(folder / "progress.png")  # the one figure that every sequence has


def _say_result(result: "mmsp.Result", most_units: int) -> None:
    from ..reports.summary import summary_lines

    rows = summary_lines(result)
    if result.sequence:
        rows.append(("Sequence", abridged(result.orders or result.sequence, most_units)))
    say("")
    say_table(rows)


def _write_figures(result: "mmsp.Result", report: Path | None, folder: Path | None) -> None:
    """The page and the folder get the same images, as drawing them is slow."""
    from ..io.files import write_bytes
    from ..reports.page import images_of, write_page

    images = images_of(result)
    if report:
        write_page(result, images, report)
    if folder:
        for name, image in images.items():
            write_bytes(folder / f"{name}.png", image)


def bound(
    reading: Reading,
    file: File,
    objective: ObjectiveText = None,
    method: Annotated[
        str, option("auto, capacity, lp, alone, groups, contexts, placement, sections, heaviest or an exact method.")
    ] = "auto",
    time_limit: TimeLimit = 10,
    threads: Threads = None,
    memory_limit: Memory = 2,
    as_json: AsJson = False,
) -> None:
    """Find a value that no sequence can beat."""
    from ..core.result import number_text

    instance = reading.read_for(file, [objective], quiet=as_json)
    with working() as progress:
        found = mmsp.lower_bound(
            instance,
            objective,
            method,
            time_limit=time_limit,
            threads=threads,
            memory_limit=memory_limit,
            progress=progress,
        )
    if as_json:
        value = int(found) if found.is_integer() else float(found)
        say_json(
            {"objective": found.objective, "lower_bound": value, "bound_by": found.source, "seconds": found.seconds}
        )
    else:
        say(f"\n{found.objective} is at least {number_text(found)} (by {found.source}, {found.seconds:.2f} s)")
