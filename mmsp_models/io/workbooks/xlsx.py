"""Scan the sheets of an XLSX workbook. Patterns are used, as an XML parser would double the time of reading."""

import html
import posixpath
import re
import zipfile
from xml.etree import ElementTree

from ...core.errors import InputError
from ...core.names import is_error_code
from ..tables.cells import UNSTORED
from ..tables.grids import Span, column_letters
from .scans import Scan

_TAG = rb"<(?:\w+:)?"
# The letters and the row of a cell's address. A cell that closes at once holds only formatting, and is not matched.
_FILLED_CELL = re.compile(_TAG + rb"""c\s[^>]*?\br=["']([A-Za-z]+)(\d+)["'][^>/]*>""")
_FORMULA = rb"\s*" + _TAG + rb"f\b(?:[^>]*/>|[^>]*>[^<]*<[^>]*>)"
_VALUE = rb"\s*(?:" + _TAG + rb"v\b[^>/]*>([^<]*))?"
_FORMULA_CELL = re.compile(_TAG + rb"c\b([^>/]*)>" + _FORMULA + _VALUE)
_ERROR_CELL = re.compile(_TAG + rb"""c(\s[^>/]*?\bt=["']e["'][^>/]*)>(?:""" + _FORMULA + rb")?" + _VALUE)
_HIDDEN = re.compile(_TAG + rb"""(row|col)(\s[^>]*?\bhidden=["'](?:1|true)["'][^>]*)>""")
_MERGED = re.compile(rb"""mergeCell\s+ref=["']([A-Z]{1,3})(\d{1,7}):([A-Z]{1,3})(\d{1,7})["']""")
_ATTRIBUTE = re.compile(rb"""(\w+)=["']([^"']*)["']""")
_WITHOUT_ADDRESS = re.compile(_TAG + rb"(?:row|c)(?=[\s>/])(?![^>]*\sr=)")
# A row's or a cell's opening, and ahead of a row any address that its first cell has.
_OPENING = re.compile(
    rb"(" + _TAG + rb"(row|c))(?=[\s>/])(?=([^>]*)>(?:\s*" + _TAG + rb"""c\s[^>]*?\br=["'][A-Za-z]+(\d+))?)"""
)
_STYLED_CELL = re.compile(_TAG + rb"""c(\s[^>]*?\bs=["'](\d+)["'][^>]*)>""")
_LAST_COLUMN = 16_384


def sheet_parts(archive: zipfile.ZipFile) -> dict[str, str]:
    """Each sheet's file in the archive, by the sheet's name."""
    relations = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {each.get("Id"): each.get("Target", "") for each in relations}
    files = {name.casefold(): name for name in archive.namelist()}
    parts = {}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        target = targets[next(value for key, value in sheet.items() if key.endswith("}id"))]
        path = posixpath.normpath(posixpath.join("/xl", target)).lstrip("/")
        parts[sheet.get("name", "")] = files.get(path.casefold(), target)
    return parts


def scan_sheet(archive: zipfile.ZipFile, part: str) -> Scan:
    xml = _with_addresses(archive.read(part))
    addresses = _FILLED_CELL.findall(xml)
    scan = Scan(filled=len(addresses))
    scan.rows = max((int(row) for row in {row for _, row in addresses}), default=0)
    scan.columns = max((_column(letters) + 1 for letters in {letters for letters, _ in addresses}), default=0)
    if re.search(rb"[<:]f[\s>/]", xml):
        scan.errors |= _unstored_formulas(xml, b"fullCalcOnLoad" in archive.read("xl/workbook.xml"))
    if b't="e"' in xml or b"t='e'" in xml:
        for attributes, value in _ERROR_CELL.findall(xml):
            code = html.unescape(value.decode(errors="replace"))
            scan.errors[_address(attributes)] = code if is_error_code(code) else "#VALUE!"
    for kind, attributes in _HIDDEN.findall(xml) if b"hidden=" in xml else ():
        given = dict(_ATTRIBUTE.findall(attributes))
        if kind == b"row":
            scan.marks.hidden_rows.add(int(given[b"r"]))
        else:
            scan.marks.hidden_columns.update(range(int(given[b"min"]) - 1, min(int(given[b"max"]), _LAST_COLUMN)))
    for left, top, right, bottom in _MERGED.findall(xml):
        scan.marks.merged.append(Span(int(top), _column(left), int(bottom), _column(right)))
    return scan


def zero_padding(archive: zipfile.ZipFile, part: str) -> dict[tuple[int, int], int]:
    """The digits that a format such as 00000 shows, for each cell that has one, by row and column."""
    xml = archive.read("xl/styles.xml") if "xl/styles.xml" in archive.namelist() else b""
    if not re.search(rb"""=["']00+["']""", xml):
        return {}
    styles = ElementTree.fromstring(xml)
    codes = {each.get("numFmtId"): each.get("formatCode", "") for each in styles.iterfind("{*}numFmts/{*}numFmt")}
    by_style = (codes.get(each.get("numFmtId"), "") for each in styles.iterfind("{*}cellXfs/{*}xf"))
    widths = {b"%d" % style: len(code) for style, code in enumerate(by_style) if re.fullmatch("0+", code)}
    cells = _STYLED_CELL.findall(_with_addresses(archive.read(part)))
    return {_address(attributes): widths[style] for attributes, style in cells if style in widths}


def _with_addresses(xml: bytes) -> bytes:
    """A row or a cell that does not say where it is follows the one before."""
    if not _WITHOUT_ADDRESS.search(xml):
        return xml
    row, column = 0, -1

    def addressed(opening: re.Match[bytes]) -> bytes:
        nonlocal row, column
        tag, kind, attributes, row_of_first_cell = opening.groups()
        given = dict(_ATTRIBUTE.findall(attributes)).get(b"r")
        if kind == b"row":
            row, column = int(given or row_of_first_cell or row + 1), -1
            return tag if given else tag + b' r="%d"' % row
        column = _address(attributes)[1] if given else column + 1
        return tag if given else tag + b' r="%s%d"' % (column_letters(column).encode(), row)

    return _OPENING.sub(addressed, xml)


def _unstored_formulas(xml: bytes, asks_to_calculate: bool) -> dict[tuple[int, int], str]:
    """Some programs store no value for a formula. Others store 0 for every one, and ask the reader to calculate."""
    cells = _FORMULA_CELL.findall(xml)
    if not asks_to_calculate or any(value not in (b"", b"0") for _, value in cells):
        cells = [(attributes, value) for attributes, value in cells if not value]
    gives_text = re.compile(rb"""\bt=["'](str|inlineStr)["']""")  # and empty text is a value
    return {_address(attributes): UNSTORED for attributes, _ in cells if not gives_text.search(attributes)}


def _address(attributes: bytes) -> tuple[int, int]:
    match = re.fullmatch(rb"([A-Za-z]+)(\d+)", dict(_ATTRIBUTE.findall(attributes)).get(b"r", b""))
    if match is None:
        raise InputError("has a cell with a damaged address; open it in a spreadsheet program and save it")
    return int(match[2]), _column(match[1])


def _column(letters: bytes) -> int:
    number = 0
    for letter in letters.upper()[:4]:
        number = 26 * number + letter - ord("A") + 1
    return number - 1
