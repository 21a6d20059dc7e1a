"""The application, the options that commands share, and printing."""

import contextlib
import functools
import importlib
import inspect
import json
import re
import sys
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from .. import __version__
from ..errors import InputError

app = typer.Typer(
    help="Sequence a mixed-model assembly line: solve, bound, evaluate and verify.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


def option(help: str, *names: str, **settings: Any) -> Any:
    return typer.Option(*names, help=help, **settings)


File = Annotated[str, typer.Argument(help="JSON, CSV, TSV, XLSX, a CSPLib file, a ROADEF folder, or example:NAME.")]
ObjectiveText = Annotated[
    str | None,
    option("A name, or text like '2*setups + usage-variation' or 'A then B'. Default: the natural one for the data."),
]
TimeLimit = Annotated[float, option("Seconds.")]
Seed = Annotated[int, option("Seed of the random numbers.")]
Threads = Annotated[int | None, option("Default: every core.")]
Memory = Annotated[float, option("Gigabytes for dynamic programs and bounds.")]
AsJson = Annotated[bool, option("Print one JSON object and nothing else.", "--json")]
SequenceText = Annotated[str | None, option("Names with commas between them, or a file.")]


def _show_version(wanted: bool) -> None:
    if wanted:
        say(__version__)
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, option("Show the version.", "--version", callback=_show_version)] = False,
) -> None:
    pass


@dataclass(frozen=True)
class Reading:
    """The options for reading an instance."""

    cycle_time: Annotated[str | None, option("Cycle time, as a number or m:ss.")] = None
    station_length: Annotated[str | None, option("One for all stations, or one each: 110,120.")] = None
    walk_time: Annotated[str | None, option("One for all stations, or one each.")] = None
    rules: Annotated[Path | None, option("A table of plant rules.")] = None
    sheet: Annotated[str | None, option("A workbook's sheet, by name or number.")] = None
    stations: Annotated[str | None, option("The columns that are stations, with commas between them.")] = None
    ignore: Annotated[list[str] | None, option("A column to leave aside; may be repeated.")] = None
    decimal: Annotated[str | None, option("The decimal mark, '.' or ','.")] = None
    encoding: Annotated[str | None, option("The text encoding, such as cp1250.")] = None

    def read(self, file: str, quiet: bool = False) -> Any:
        from ..examples import example
        from ..io.cells import Numbers
        from ..io.reading import read, with_line

        def times(text: str | None, what: str, separator: str = "[,;]") -> Any:
            cells = [cell.strip() for cell in re.split(";" if ";" in (text or "") else separator, text or "")]
            return None if text is None else [Numbers(cells, self.decimal, ",").time(cell, what) for cell in cells]

        cycle_time = None if self.cycle_time is None else times(self.cycle_time, "--cycle-time", "(?!)")[0]
        line = cycle_time, times(self.station_length, "--station-length"), times(self.walk_time, "--walk-time")
        if file.startswith("example:") and not Path(file).exists():
            instance, notes = with_line(example(file.removeprefix("example:")), "", *line), []
        else:
            notes = []
            instance = read(
                file,
                **dict(zip(("cycle_time", "station_length", "walk_time"), line)),
                **{name: getattr(self, name) for name in ("rules", "sheet", "decimal", "encoding")},
                stations=None if self.stations is None else [name for name in self.stations.split(",") if name.strip()],
                ignore=self.ignore or (),
                on_note=notes.append,
            )
        lines = [f"Read {file}: {instance._summary()}"]
        for what, parts in (("Stations", instance.stations), ("Options", instance.options)):
            lines += [f"{what}: {abridged([part.name for part in parts], 40)}"] * bool(parts)
        for text in notes if quiet else lines + notes:
            (tell if quiet else say)(text)
        return instance


def command(name: str | None = None) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Register a command. A first parameter `reading` stands for all the options of Reading."""

    def register(function: Callable[..., None]) -> Callable[..., None]:
        own = dict(inspect.signature(function).parameters)
        shared = inspect.signature(Reading).parameters if own.pop("reading", None) else {}

        @functools.wraps(function)
        def run(**given: Any) -> None:
            reading = [Reading(**{key: given.pop(key) for key in shared})] if shared else []
            function(*reading, **given)

        parameters = [*own.values(), *shared.values()]
        run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        app.command(name)(run)
        return function

    return register


def _printable(text: str) -> str:
    """Names from a file must not steer the terminal."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", lambda match: repr(match[0])[1:-1], text)


def say(text: str) -> None:
    print(_printable(text))


def tell(text: str) -> None:
    print(_printable(text), file=sys.stderr, flush=True)


def say_json(fields: Any) -> None:
    print(json.dumps(fields))


def say_table(rows: Sequence[Sequence[object]]) -> None:
    widths = [max(len(str(cell)) for cell in column) for column in zip(*rows)]
    for row in rows:
        say("  ".join(str(cell).ljust(width) for cell, width in zip(row, widths)).rstrip())


def abridged(names: Sequence[str], most: int) -> str:
    return ", ".join(names[:most]) + f", ... ({len(names):,} in all)" * (len(names) > most)


@contextlib.contextmanager
def working() -> Iterator[Callable[[Any], None] | None]:
    """Announce compiling, and yield a progress callback if there is a terminal to show it on."""
    from ..native.compiling import compiling
    from ..result import number_text

    compiling.on_first_compile = lambda: tell("Compiling for this machine. That happens once, and is not timed.")
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.live import Live
    from rich.spinner import Spinner

    spinner = Spinner("dots", "working (Ctrl-C keeps the best so far)")

    def show(now: Any) -> None:
        figures = f"best {number_text(now.value)}   bound {number_text(now.lower_bound)}"
        spinner.update(text=f"{now.seconds:.1f} s   {figures}   (Ctrl-C keeps the best so far)")

    with Live(spinner, console=Console(stderr=True), transient=True, redirect_stdout=False):
        yield show


def sequence_from(text: str, instance: Any, encoding: str | None) -> list[str]:
    import csv
    import os.path

    from ..io.sequence_files import RESULT_SUFFIXES, read_sequence, split_names

    is_name = text in instance.model_names or "," in text
    if (not is_name and text.lower().endswith((*RESULT_SUFFIXES, ".txt"))) or (
        os.path.isfile(text) and text not in instance.model_names
    ):
        return read_sequence(text, instance, encoding=encoding)
    return split_names(next(csv.reader([" ".join(text.splitlines())], skipinitialspace=True), []), instance)


def load_function(text: str) -> Callable[..., Any]:
    """`module:function` or `path/to/file.py:function`."""
    source, _, name = text.rpartition(":")
    if not source:
        raise InputError(f"expected module:function, not {text!r}")
    folder, module = (Path(source).parent, Path(source).stem) if source.endswith(".py") else (Path(), source)
    sys.path.insert(0, str(folder.resolve()))
    try:
        return functools.reduce(getattr, name.split("."), importlib.import_module(module))  # type: ignore[return-value]
    except Exception as error:
        raise InputError(f"cannot load {text}: {type(error).__name__}: {error}") from None


def check_outputs(inputs: Sequence[object], outputs: Sequence[tuple[Path | None, Sequence[str]]]) -> None:
    """Before any long work. An output never takes the place of an input."""
    from ..io.files import check_writable

    for path, suffixes in outputs:
        if path is not None and check_writable(path, suffixes).exists():
            for source in (Path(str(each)) for each in inputs if each):
                if source.exists() and path.expanduser().samefile(source):
                    raise InputError(f"{path}: is an input, and would be overwritten")
