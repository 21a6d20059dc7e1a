"""Scan the sheets of an Excel 97 workbook."""

import io
from typing import Any

from ...core.errors import InputError, located
from ..tables.grids import Span
from .scans import Scan

_ENCRYPTED = "EncryptedPackage".encode("utf-16-le")


def scan_sheets(data: bytes) -> dict[str, Scan]:
    """A sheet that is too large is refused at once, as calamine loads all sheets together."""
    import xlrd

    if _ENCRYPTED in data:
        raise InputError("is protected by a password; save it without one")
    book = xlrd.open_workbook(file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
    scans = {sheet.name: _scan(sheet) for sheet in book.sheets()}
    for name, scan in scans.items():
        with located(f"sheet {name!r}"):
            scan.check_size()
    return scans


def _scan(sheet: Any) -> Scan:
    import xlrd

    scan = Scan()
    for row in range(sheet.nrows):
        for column, kind in enumerate(sheet.row_types(row)):
            if kind not in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
                scan.rows, scan.columns, scan.filled = row + 1, max(scan.columns, column + 1), scan.filled + 1
            if kind == xlrd.XL_CELL_ERROR:
                scan.errors[row + 1, column] = xlrd.error_text_from_code.get(sheet.cell_value(row, column), "#VALUE!")
    scan.marks.hidden_rows.update(row + 1 for row, info in sheet.rowinfo_map.items() if info.hidden)
    scan.marks.hidden_columns.update(column for column, info in sheet.colinfo_map.items() if info.hidden)
    scan.marks.merged.extend(Span(top + 1, left, below, beyond - 1) for top, below, left, beyond in sheet.merged_cells)
    return scan
