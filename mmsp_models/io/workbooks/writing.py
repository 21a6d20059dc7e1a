"""XLSX workbooks, written by openpyxl."""

import datetime
import re
from collections.abc import Collection, Mapping, Sequence
from typing import TYPE_CHECKING

from ...core import limits
from ..files import PathLike, replacing

if TYPE_CHECKING:
    from openpyxl.worksheet.worksheet import Worksheet

_LONGEST_CELL = 32_767
_WIDEST_COLUMN = 110
_MEASURED_ROWS = 200
_FORMATS = {datetime.datetime: "yyyy-mm-dd hh:mm:ss", datetime.date: "yyyy-mm-dd", datetime.time: "hh:mm:ss"}
# Control characters, and text that looks like the format's own escape for them.
_NEEDS_ESCAPE = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def write_workbook(
    path: PathLike, sheets: Mapping[str, Sequence[Sequence[object]]], hidden: Collection[str] | None = None
) -> None:
    """The first row of each sheet is its header. Text stays text, whatever it starts with.

    A workbook for the shop floor has a list of the headers to hide. It also gets a filter, and prints a page wide.
    """
    import openpyxl

    with replacing(path) as scratch:
        book = openpyxl.Workbook(write_only=True)
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            if hidden is not None:
                _lay_out_for_use(sheet, rows, hidden)
            _fill(sheet, rows)
        book.save(scratch)


def _lay_out_for_use(sheet: "Worksheet", rows: Sequence[Sequence[object]], hidden: Collection[str]) -> None:
    from openpyxl.utils import get_column_letter
    from openpyxl.worksheet.properties import PageSetupProperties

    sheet.auto_filter.ref = f"A1:{get_column_letter(len(rows[0]))}{len(rows)}"
    for column, header in enumerate(rows[0], 1):
        sheet.column_dimensions[get_column_letter(column)].hidden = header in hidden
    sheet.print_title_rows = "1:1"
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)


def _fill(sheet: "Worksheet", rows: Sequence[Sequence[object]]) -> None:
    """The header is bold and stays in view, and each column is as wide as its first cells."""
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    def cell(value: object, bold: bool) -> object:
        if isinstance(value, datetime.date | datetime.time):
            moment = WriteOnlyCell(sheet, value)
            moment.number_format = _FORMATS[type(value)]
            return moment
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
