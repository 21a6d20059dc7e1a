"""Arguments that name sequences, functions and output files."""

import importlib
import operator
import os.path
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..core.errors import InputError
from .printing import tell

if TYPE_CHECKING:
    from ..core.instance import Instance
    from ..core.published import Entry
    from ..experiments.files import FileFunction


def sequence_from(text: str, instance: "Instance", encoding: str | None) -> list[str]:
    """Names with commas between them, or a file."""
    from ..io.sequence_reading import read_sequence

    if _names_a_file(text, instance):
        return read_sequence(text, instance, encoding=encoding, on_note=tell)
    return _typed_names(text, instance)


def published_from(text: str, instance: "Instance", encoding: str | None) -> "list[Entry]":
    """The same, for a plan that need not meet today's demand."""
    from ..core.published import entries_of
    from ..io.sequence_reading import read_entries

    if _names_a_file(text, instance):
        return read_entries(text, instance, encoding)
    return entries_of(instance, _typed_names(text, instance))


def _typed_names(text: str, instance: "Instance") -> list[str]:
    import csv

    from ..io.sequence_reading import split_names

    one_line = " ".join(text.splitlines())
    return split_names(next(csv.reader([one_line], skipinitialspace=True), []), instance)


def _names_a_file(text: str, instance: "Instance") -> bool:
    """A file that is missing counts too if it looks like one, so that the error says so."""
    from ..io.writing import RESULT_SUFFIXES

    if text in instance.model_names:
        return False
    looks_like_one = "," not in text and text.lower().endswith((*RESULT_SUFFIXES, ".txt"))
    return looks_like_one or os.path.isfile(text)


def named_function(text: str) -> "Callable[..., Any] | FileFunction":
    """`module:function`, or `path/to/file.py:function`, which is not yet loaded."""
    from ..experiments.files import FileFunction, loading

    source, _, name = text.rpartition(":")
    if not source:
        raise InputError(f"expected module:function, not {text!r}")
    if source.endswith(".py"):
        return FileFunction.read(source, name)
    sys.path.insert(0, os.getcwd())
    with loading(text):
        return operator.attrgetter(name)(importlib.import_module(source))


def load_function(text: str) -> Callable[..., Any]:
    from ..experiments.files import FileFunction

    found = named_function(text)
    return found.load() if isinstance(found, FileFunction) else found


def check_output(path: Path | None, suffixes: Sequence[str] = (), inputs: Sequence[str | Path | None] = ()) -> None:
    """Before any long work. An output never takes the place of an input."""
    from ..io.files import check_writable

    if path is None:
        return
    target = check_writable(path, suffixes)
    if not target.exists():
        return
    for source in inputs:
        if source and os.path.exists(source) and target.samefile(source):
            raise InputError(f"{path}: is an input, and would be overwritten")
