"""read_sequence(): a sequence from one of our files, from a planner's table, or from a list of names."""

from collections.abc import Callable, Sequence

from ..core.errors import InputError
from ..core.instance import Instance, model_indices
from ..core.sequences import encode, names_of
from .encodings import decode
from .files import Note, PathLike, as_path, handling, read_bytes
from .json_format import check_version, is_json, parse_json
from .tables.grids import Grid, csv_grid, key_of
from .tables.sequence_table import is_sequence_header, name_in, sequence_in, spellings_of
from .tables.table import Table
from .workbooks.reading import Workbook, is_workbook


def read_sequence(
    path: PathLike, instance: Instance, *, encoding: str | None = None, on_note: Callable[[str], object] | None = None
) -> list[str]:
    """Read a sequence as model names, and check that it meets the demand.

    Parameters
    ----------
    path
        A file that write() made, any table with a model or order column, or a plain list of names.
    instance
        The instance whose models or orders the file names.
    encoding
        The text encoding, such as "cp1250", where the file leaves it open.
    on_note
        Called with each remark on the reading. The orders of a table count, and it is told where the models disagree.
    """
    note: Note = on_note or (lambda _: None)
    source = as_path(path)
    with handling(source):
        data = read_bytes(source)
        if is_workbook(data):
            entries: object = _from_grid(_sequence_sheet(Workbook(data)), instance, note)
        else:
            text = decode(data, encoding, note=lambda _: None)
            entries = (
                _from_json(text)
                if is_json(text, source)
                else _from_grid(csv_grid(text, is_sequence_header), instance, note)
            )
        return list(names_of(instance, encode(instance, entries)))


def split_names(cells: Sequence[str], instance: Instance) -> list[str]:
    """Names as typed: spaces separate them too, unless they belong to a name."""
    spellings = spellings_of(instance)
    words = []
    for cell in cells:
        words += [cell] if cell.strip() in spellings else cell.split()
    return [word if word in model_indices(instance) else spellings.get(word.strip(), word) for word in words]


def _from_json(text: str) -> object:
    """A list, or a result that holds one."""
    data = parse_json(text)
    if not isinstance(data, dict):
        return data
    check_version(data)
    if "sequence" not in data:
        raise InputError("'sequence' is missing")
    return data["sequence"]


def _sequence_sheet(book: Workbook) -> Grid:
    return book.first_grid([name for name in book.names if key_of(name) == "sequence"] or book.visible)


def _from_grid(grid: Grid, instance: Instance, note: Note) -> list[str]:
    spellings = spellings_of(instance)
    index = grid.header_index(is_sequence_header)
    # What looks like a header may be a model called "model".
    if index is None or all(name_in(cell, grid.delimiter) in spellings for cell in grid.rows[index].filled.values()):
        names = [name_in(cell, grid.delimiter) for row in grid.rows for cell in row.cells if cell != ""]
        return split_names(names, instance)
    return sequence_in(Table.at(grid, index), instance, note)
