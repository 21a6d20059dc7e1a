"""The commands that find a sequence or a bound."""

from pathlib import Path
from typing import Annotated

import typer

import mmsp_models as mmsp

from .arguments import check_output, sequence_from
from .objectives import optional_objective
from .options import AsJson, File, Memory, ObjectiveText, Seed, SequenceText, Threads, TimeLimit, option
from .outputs import Output, Outputs, Plots, Report, ShiftStart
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
    output: Output = None,
    report: Report = None,
    plots: Plots = None,
    shift_start: ShiftStart = None,
    certificate: Annotated[
        Path | None, option("Write a .json proof of the value and a bound, for `mmsp check`.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Find the best sequence."""
    from ..experiments.settings import parse_settings

    outputs = Outputs(output, report, plots, shift_start)
    outputs.check(reading.inputs(file))
    check_output(certificate, [".json"], inputs=reading.inputs(file))
    if certificate and output and certificate.resolve() == output.resolve():
        raise mmsp.InputError(f"{certificate}: --certificate and --output name the same file")
    chosen = optional_objective(objective)
    instance = reading.read_for(file, [chosen], quiet=as_json)
    outputs.prepare_folder()
    with working() as progress:
        result = mmsp.solve(
            instance,
            chosen,
            method,
            time_limit=time_limit,
            seed=seed,
            threads=threads,
            iterations=iterations,
            start=None if start is None else _start_from(start, instance, reading.encoding),
            memory_limit=memory_limit,
            parameters=parse_settings(parameter or []),
            progress=progress,
            certificate=certificate,
        )
    finish(result, outputs, as_json)
    if certificate and not as_json:
        say(f"Wrote {certificate}")


def finish(result: "mmsp.Result", outputs: Outputs, as_json: bool) -> None:
    """Print a result, write its files, and exit with 1 if it has no sequence."""
    from ..io.writing import plan_fields

    # Printed first, so that a file that cannot be written does not lose the answer.
    if as_json:
        say_json(result.to_dict() | plan_fields(result))
    else:
        _say_result(result, most_units=_MOST_UNITS_SHOWN if outputs.output else result.instance.n_units)
    outputs.write(result, quiet=as_json)
    if not result.sequence:
        if as_json:
            tell(". ".join(filter(None, [result.message, result.advice])))
        raise typer.Exit(1)


def _start_from(text: str, instance: "mmsp.Instance", encoding: str | None) -> list[str]:
    try:
        return sequence_from(text, instance, encoding)
    except mmsp.InputError as error:
        has_changed = "misses the demand" in str(error) or "unknown order" in str(error)
        raise mmsp.InputError(
            f"{error}; if the orders have changed, use `mmsp replan`" if has_changed else error
        ) from None


def _say_result(result: "mmsp.Result", most_units: int) -> None:
    from ..reports.summary import summary_lines

    rows = summary_lines(result)
    if result.sequence:
        rows.append(("Sequence", abridged(result.orders or result.sequence, most_units)))
    say("")
    say_table(rows)
    if isinstance(result, mmsp.Replan) and result.changes:
        say("")
        say_table([("order", "change", "from", "to"), *([cell or "-" for cell in each] for each in result.changes)])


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

    chosen = optional_objective(objective)
    instance = reading.read_for(file, [chosen], quiet=as_json)
    with working() as progress:
        found = mmsp.lower_bound(
            instance,
            chosen,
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
    if found.message:
        tell(found.message)
