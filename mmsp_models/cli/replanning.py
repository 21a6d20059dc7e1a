"""The commands that begin from a published plan."""

import os.path
from typing import Annotated

import mmsp_models as mmsp

from .arguments import published_from
from .objectives import optional_objective
from .options import AsJson, File, ObjectiveText, Seed, Threads, TimeLimit, option
from .outputs import Output, Outputs, Plots, Report, ShiftStart
from .printing import counting, say, say_json, say_table, tell, working
from .reading import Reading
from .solving import finish

_PUBLISHED = "The published sequence: a file, or names with commas between them."


def replan(
    reading: Reading,
    file: File,
    published: Annotated[str, option(_PUBLISHED, "--from")],
    objective: ObjectiveText = None,
    freeze: Annotated[int, option("Keep so many of its first open units.")] = 0,
    moves: Annotated[int | None, option("Allow up to so many moves. Default: the fewest that the rules need.")] = None,
    defer: Annotated[bool, option("In a shortage, plan the day without the least urgent orders.", "--defer")] = False,
    built: Annotated[
        int | None, option("So many of its first units are on the line or done. Default: those that the file lacks.")
    ] = None,
    time_limit: TimeLimit = 10,
    seed: Seed = 0,
    threads: Threads = None,
    output: Output = None,
    report: Report = None,
    plots: Plots = None,
    shift_start: ShiftStart = None,
    as_json: AsJson = False,
) -> None:
    """Bring a published sequence in line with today's orders and rules, by few moves."""
    from ..api.published_plan import EncodedFile

    outputs = Outputs(output, report, plots, shift_start)
    outputs.check([*reading.inputs(file), published])
    chosen = optional_objective(objective)
    instance = reading.read_for(file, [chosen], quiet=as_json)
    outputs.prepare_folder()
    # A file also tells what the built units were.
    is_file = published not in instance.model_names and os.path.isfile(published)
    sequence = (
        EncodedFile(published, reading.encoding) if is_file else published_from(published, instance, reading.encoding)
    )
    with working() as progress:
        result = mmsp.replan(
            instance,
            sequence,
            chosen,
            freeze=freeze,
            moves=moves,
            defer=defer,
            built=built,
            time_limit=time_limit,
            seed=seed,
            threads=threads,
            progress=progress,
        )
    if result.deferred and not result.sequence:
        tell("To plan the day without them, give --defer.")
    if result.built and shift_start and not instance.shifts:
        tell(f"{shift_start} is taken for the launch of the first open unit.")
    finish(result, outputs, as_json)


def what_if(
    reading: Reading,
    file: File,
    objective: ObjectiveText = None,
    published: Annotated[str | None, option(f"{_PUBLISHED} Default: solve first.", "--from")] = None,
    lengthen: Annotated[float | None, option("The time added to a station. Default: 10% of the cycle.")] = None,
    longer_cycle: Annotated[float | None, option("The time added to the cycle. Default: 2% of it.")] = None,
    only: Annotated[
        list[str] | None, option("A station, rule or option; or station, cycle, rule or ratio. May be repeated.")
    ] = None,
    time_limit: Annotated[float, option("Seconds for all the changes together.")] = 30,
    seed: Seed = 0,
    threads: Threads = None,
    as_json: AsJson = False,
) -> None:
    """Rank what a longer station, one more crew, a longer cycle or one rule fewer would save."""
    from ..api.what_if import ranking
    from ..core.result import number_text

    chosen = optional_objective(objective)
    instance = reading.read_for(file, [chosen], quiet=as_json)
    sequence = None if published is None else published_from(published, instance, reading.encoding)
    with counting("runs") as progress:
        found = mmsp.what_if(
            instance,
            chosen,
            sequence=sequence,
            lengthen=lengthen,
            longer_cycle=longer_cycle,
            only=only or (),
            time_limit=time_limit,
            seed=seed,
            threads=threads,
            progress=progress,
        )
    if as_json:
        say_json(found.to_dict())
        return
    if found.value is None:
        say("\nAs the day is, no plan was found that keeps the hard rules.\n")
    elif found.value == found.lower_bound:
        say(f"\nAs the day is, the best {found.objective} is {number_text(found.value)}, which is proved.\n")
    else:
        bound, noise = number_text(found.lower_bound), number_text(found.noise)
        say(f"\nAs the day is, {found.objective} is {number_text(found.value)}, and at least {bound}.")
        say(f"Searches of it end up to {noise} apart, which is the noise.\n")
    say_table(ranking(found))
    for reason in found.skipped:
        say(f"Not tried: {reason}")
