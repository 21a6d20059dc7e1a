"""write(): instances out to JSON, and results to CSV, TSV, XLSX or JSON."""

import json
import re
from collections.abc import Sequence

from ..core import checks
from ..core.errors import InputError
from ..core.instance import Instance
from ..core.result import Result
from ..core.sequences import orders_in_sequence
from .files import PathLike, check_writable, write_text
from .json_format import SEQUENCE_FORMAT_VERSION, instance_text
from .tables.grids import key_of
from .tables.headers import Fit, role_of
from .tables.safe_csv import csv_text
from .tables.table import OWN_PREFIX
from .workbooks.writing import write_workbook

RESULT_SUFFIXES = (".csv", ".tsv", ".xlsx", ".json")
_OWN_HEADERS = {OWN_PREFIX + name for name in ("position", "order", "model")}
_PLAIN_NUMBER = re.compile(r"-?(0|[1-9][0-9]{0,8})(\.[0-9]{0,5}[1-9])?")


def write(content: Instance | Result, path: PathLike) -> None:
    """Write an instance or a result. A file that is already there is replaced only once the new one is whole.

    Parameters
    ----------
    content
        An instance, or what solve() returned. A result's table has one row a unit, with its order's own columns.
    path
        Its ending gives the format: .json for an instance, and .csv, .tsv, .xlsx or .json for a result.
    """
    if isinstance(content, Instance):
        write_text(check_writable(path, [".json"]), instance_text(content))
    elif isinstance(content, Result):
        _write_result(content, path)
    else:
        raise InputError(f"expected an Instance or a Result to write, not {checks.shown(content)}")


def sequence_rows(instance: Instance, sequence: Sequence[str]) -> list[list[object]]:
    """A header, then one row a unit. Our own columns give way to an order list's columns of the same name."""
    if not instance.orders:
        return [["position", "model"], *([t, name] for t, name in enumerate(sequence, 1))]
    orders = orders_in_sequence(instance, sequence)
    listed = dict.fromkeys(column for order in instance.orders for column in order.columns)
    theirs = [column for column in listed if key_of(column) not in _OWN_HEADERS]  # those are of an earlier sequence
    keys = [key_of(column) for column in theirs]
    own: dict[str, Sequence[object]] = {
        "position": range(1, len(orders) + 1),
        "order": [order.id for order in orders],
        "model": [order.model for order in orders],
    }
    if "model" in keys:
        their_model = theirs[keys.index("model")]
        if all(order.columns.get(their_model) == order.model for order in orders):
            del own["model"]
    header = [OWN_PREFIX + name if name in keys else name for name in own]
    rows: list[list[object]] = [[*header, *theirs]]
    for order, own_cells in zip(orders, zip(*own.values())):
        rows.append([*own_cells, *(order.columns.get(column, "") for column in theirs)])
    return rows


def _write_result(result: Result, path: PathLike) -> None:
    suffix = check_writable(path, RESULT_SUFFIXES).suffix.lower()
    if suffix == ".json":
        fields = {"format_version": SEQUENCE_FORMAT_VERSION} | result.to_dict()
        write_text(path, json.dumps(fields, ensure_ascii=False, indent=1) + "\n")
        return
    rows = sequence_rows(result.instance, result.sequence)
    if suffix == ".xlsx":
        write_workbook(path, {"sequence": _with_numbers(rows)})
    else:
        # Without the byte-order mark, Excel reads UTF-8 as a code page.
        write_text(path, csv_text(rows, "\t" if suffix == ".tsv" else ","), "utf-8-sig")


def _with_numbers(rows: list[list[object]]) -> list[list[object]]:
    """Times and prices go back as numbers, wherever that changes no digit. Names stay text."""
    header, *body = rows
    roles = (role_of(str(name).removeprefix(OWN_PREFIX)) for name in header)
    holds_names = [role in ("order", "model") and fit <= Fit.PLAIN for role, fit in roles]

    def typed(cell: object, is_name: bool) -> object:
        return float(str(cell)) if not is_name and _PLAIN_NUMBER.fullmatch(str(cell)) else cell

    return [header, *(list(map(typed, row, holds_names)) for row in body)]
