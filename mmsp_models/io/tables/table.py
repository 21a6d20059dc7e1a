"""The table inside a grid: a header, and rows that are all as wide as it is."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from ...core import checks, limits
from ...core.errors import InputError
from .cells import error_text, is_error
from .grids import MOST_CELLS, Cell, Grid, Marks, Row, column_letters, key_of, text_of
from .own_output import OWN_PREFIX, REMARK_COLUMNS, is_own_header


@dataclass(frozen=True)
class Table:
    """The `rows` below a header, each with a cell for every column, and the title rows `above` it.

    A table that was turned, pivoted or joined has `former_headers`, and `locate` finds where a cell came from.
    """

    headers: list[str]
    rows: list[Row]
    above: list[Row]
    delimiter: str
    marks: Marks = field(default_factory=Marks)
    headings: Mapping[int, str] = field(default_factory=dict)  # what stands over a group of columns
    listed_stations: frozenset[int] = frozenset()  # the columns that the file itself calls stations
    former_headers: Sequence[str] = ()
    locate: Callable[[int, int], str] | None = None

    @classmethod
    def at(cls, grid: Grid, index: int) -> "Table":
        """The table whose header is the grid's row of this index."""
        header = grid.rows[index]
        width = max(len(row.cells) for row in grid.rows[index:])
        limits.at_most(width * len(grid.rows), MOST_CELLS, "cells")
        rows = []
        for row in grid.rows[index + 1 :]:
            if grid.delimiter:
                _refuse_surplus_cells(row, len(header.cells), grid.delimiter)
            if row.cells != header.cells:  # a header repeated on each printed page
                rows.append(Row(row.number, row.cells + [""] * (width - len(row.cells))))
        _fill_down(rows, grid.marks)
        headers = _distinct_names(header) + [""] * (width - len(header.cells))
        if is_own_header(headers):
            _clear_remarks(headers, rows)
        return cls(headers, rows, above=grid.rows[:index], delimiter=grid.delimiter, marks=grid.marks)

    def place(self, row: int, column: int) -> str:
        if column >= len(self.headers):  # a row above the header may be wider
            return f"row {row}"
        return self.locate(row, column) if self.locate else f"row {row}, column {self.label(column)}"

    def cell_place(self, row: int, column: int) -> str:
        """With the address that a spreadsheet shows, where the cell is still in its place."""
        return self.place(row, column) + ("" if self.locate else f" (cell {column_letters(column)}{row})")

    def refuse_error(self, row: Row, column: int) -> None:
        """Raise if the cell holds a failed formula."""
        if is_error(row.cells[column]):
            raise InputError(f"{self.cell_place(row.number, column)}: {error_text(row.cells[column])}")

    def label(self, column: int) -> str:
        return checks.shown(self.headers[column]) if self.headers[column] else str(column + 1)

    def find(self, names: Iterable[str]) -> int | None:
        """The column with the first of these headers that is there."""
        keys = [key_of(header) for header in self.headers]
        return next((keys.index(name) for name in names if name in keys), None)

    @property
    def is_own_output(self) -> bool:
        """Whether it begins as a sequence that write() made does."""
        return is_own_header(self.headers)


def filled_cells(rows: Iterable[Row], column: int) -> list[Cell]:
    return [row.cells[column] for row in rows if row.cells[column] != ""]


def _clear_remarks(headers: list[str], rows: list[Row]) -> None:
    """What we said of an earlier sequence is no data. The columns stay, so that the others keep their addresses."""
    for column in [column for column, header in enumerate(headers) if header in REMARK_COLUMNS]:
        headers[column] = ""
        for row in rows:
            row.cells[column] = ""


def _fill_down(rows: list[Row], marks: Marks) -> None:
    """A merged range stores its value in its first cell alone."""
    indices = {row.number: index for index, row in enumerate(rows)} if marks.merged else {}
    for span in marks.merged:
        if span.top in indices and span.left < len(rows[0].cells):
            first = indices[span.top]
            for row in rows[first + 1 : first + 1 + span.bottom - span.top]:
                if row.number <= span.bottom:
                    row.cells[span.left] = rows[first].cells[span.left]


def _refuse_surplus_cells(row: Row, width: int, delimiter: str) -> None:
    if any(cell != "" for cell in row.cells[width:]):
        hint = " (a decimal comma needs quotes in a comma-separated file)" if delimiter == "," else ""
        raise InputError(f"row {row.number}: has {len(row.cells)} cells, but the header has {width}{hint}")


def _distinct_names(header: Row) -> list[str]:
    """Only our own may be repeated: release 0.1.0 wrote them twice when its output was solved again."""
    names, seen = [], set()
    for column, name in enumerate(map(text_of, header.cells), 1):
        repeated = bool(name) and name.casefold() in seen
        if repeated and not name.startswith(OWN_PREFIX):
            raise InputError(f"row {header.number}: duplicate column name {checks.shown(name)}")
        seen.add(name.casefold())
        names.append(f"{name} ({column})" if repeated else name)
    return names
