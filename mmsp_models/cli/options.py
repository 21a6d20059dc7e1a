"""The arguments and options that several commands share."""

from typing import Annotated

import typer


def option(help: str, *names: str) -> object:
    return typer.Option(*names, help=help)


File = Annotated[
    str, typer.Argument(help="JSON, a table or workbook, a benchmark file, a ROADEF folder, or example:NAME.")
]
ObjectiveText = Annotated[
    str | None,
    option("A name, file.py:Class, or text like '2*A + B' or 'A then B'. Default: the natural one for the data."),
]
TimeLimit = Annotated[float, option("Seconds.")]
Seed = Annotated[int, option("Seed of the random numbers.")]
Threads = Annotated[int | None, option("Default: every core.")]
Memory = Annotated[float, option("Gigabytes for dynamic programs and bounds.")]
AsJson = Annotated[bool, option("Print one JSON object and nothing else.", "--json")]
SequenceText = Annotated[str | None, option("Names with commas between them, or a file.")]
