"""Scan the sheets of an OpenDocument spreadsheet."""

import zipfile
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from ...core.errors import located
from ...core.names import is_error_code
from ..tables.cells import UNSTORED
from ..tables.grids import Span
from .scans import Scan

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_VALUE_TYPE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}value-type"
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_LAST_COLUMN = 16_384


def scan_sheets(archive: zipfile.ZipFile) -> dict[str, Scan]:
    """A sheet that is too large is refused at once, as calamine loads all sheets together."""
    scans = {}
    for table in ElementTree.fromstring(archive.read("content.xml")).iter(f"{_TABLE}table"):
        name = table.get(f"{_TABLE}name", "")
        with located(f"sheet {name!r}"):
            scans[name] = _scan(table)
    return scans


def _scan(table: Element) -> Scan:
    scan, column, number = Scan(), 0, 1
    for each in table.iter(f"{_TABLE}table-column"):
        count = _count(each, "columns-repeated")
        if _is_hidden(each):
            scan.marks.hidden_columns.update(range(column, min(column + count, _LAST_COLUMN)))
        column += count
    for row in table.iter(f"{_TABLE}table-row"):
        numbers = range(number, number + _count(row, "rows-repeated"))
        if _scan_row(row, numbers, scan) and _is_hidden(row):
            scan.marks.hidden_rows.update(numbers)
        number = numbers.stop
    return scan


def _scan_row(row: Element, numbers: range, scan: Scan) -> bool:
    """Returns whether the row holds anything."""
    filled_before, column = scan.filled, 0
    for cell in row:
        columns = range(column, column + _count(cell, "columns-repeated"))
        column = columns.stop
        if not (len(cell) or cell.get(_VALUE_TYPE) or cell.get(f"{_TABLE}formula")):
            continue
        scan.filled += len(numbers) * len(columns)
        scan.rows, scan.columns = numbers.stop - 1, max(scan.columns, columns.stop)
        scan.check_size()
        if code := _error_in(cell):
            scan.errors |= {(number, each): code for number in numbers for each in columns}
        height, width = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
        if height * width > 1:
            scan.marks.merged.append(Span(numbers[0], columns[0], numbers[0] + height - 1, columns[0] + width - 1))
    return scan.filled > filled_before


def _error_in(cell: Element) -> str:
    text = "".join(cell.itertext())
    if cell.get(_CALC_TYPE) == "error" or is_error_code(text):
        return text if is_error_code(text) else "#VALUE!"
    return UNSTORED if cell.get(f"{_TABLE}formula") and not cell.get(_VALUE_TYPE) and not len(cell) else ""


def _count(element: Element, what: str) -> int:
    return max(1, int(element.get(f"{_TABLE}number-{what}", 1)))


def _is_hidden(element: Element) -> bool:
    return element.get(f"{_TABLE}visibility") in ("collapse", "filter")
