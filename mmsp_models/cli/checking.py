"""The command that checks a certificate."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

import mmsp_models as mmsp

from .objectives import optional_objective
from .options import AsJson, File, option
from .printing import say, say_json, tell
from .reading import Reading


def check(
    reading: Reading,
    file: File,
    certificate: Annotated[Path, typer.Argument(help="A file from `mmsp solve --certificate`.")],
    objective: Annotated[str | None, option("Accept only a certificate for this objective.")] = None,
    as_json: AsJson = False,
) -> None:
    """Work out a certificate's value and bound again, without the solvers."""
    chosen = optional_objective(objective)
    found = mmsp.check(reading.read_for(file, [chosen], quiet=as_json), certificate, chosen)
    if as_json:
        say_json(asdict(found))
    elif found.valid:
        say(f"\nValid, for {found.objective}. {found.message}")
    if not found.valid:
        tell(found.message)
        raise typer.Exit(1)
