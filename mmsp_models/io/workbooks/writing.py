"""XLSX workbooks, written by openpyxl."""

import re
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from ...core import limits
from ..files import PathLike, replacing

if TYPE_CHECKING:
    from openpyxl.worksheet.worksheet import Worksheet

_LONGEST_CELL = 32_767
_WIDEST_COLUMN = 110
_MEASURED_ROWS = 200
# Control characters, and text that looks like the format's own escape for them.
_NEEDS_ESCAPE = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def write_workbook(path: PathLike, sheets: Mapping[str, Sequence[Sequence[object]]]) -> None:
    """The first row of each sheet is its header. Text stays text, whatever it starts with."""
    import openpyxl

    with replacing(path) as scratch:
        book = openpyxl.Workbook(write_only=True)
        for name, rows in sheets.items():
            _fill(book.create_sheet(name), rows)
        book.save(scratch)


def _fill(sheet: "Worksheet", rows: Sequence[Sequence[object]]) -> None:
    """The header is bold and stays in view, and each column is as wide as its first cells."""
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    def cell(value: object, bold: bool) -> object:
        if not isinstance(value, str):
            return value
        if not value:
            return None
        limits.at_most(len(value), _LONGEST_CELL, "characters in a cell")
        written = WriteOnlyCell(sheet, _NEEDS_ESCAPE.sub(lambda match: f"_x{ord(match[0]):04X}_", value))
        written.data_type = "s"  # never a formula
        if bold:
            written.font = Font(bold=True)
        return written

    sheet.freeze_panes = "A2"
    for column in range(len(rows[0])):
        longest = max(len(str(row[column])) for row in rows[:_MEASURED_ROWS] if column < len(row))
        sheet.column_dimensions[get_column_letter(column + 1)].width = min(longest + 3, _WIDEST_COLUMN)
    for number, row in enumerate(rows):
        sheet.append([cell(value, bold=number == 0) for value in row])
