"""write(): instances out to JSON, and results to CSV, TSV, XLSX or JSON."""

import json
import re
from collections.abc import Sequence

from ..core import checks
from ..core.errors import InputError
from ..core.instance import Instance
from ..core.result import Evaluation, Result
from ..core.sequences import orders_in_sequence
from .files import PathLike, check_writable, write_text
from .json_format import SEQUENCE_FORMAT_VERSION, instance_text
from .shop_floor import ShopFloor
from .tables.grids import key_of
from .tables.headers import Fit, role_of
from .tables.own_output import OWN_PREFIX, REMARK_SHEETS
from .tables.safe_csv import csv_text
from .workbooks.writing import write_workbook

RESULT_SUFFIXES = (".csv", ".tsv", ".xlsx", ".json")
_OWN_HEADERS = {OWN_PREFIX + name for name in ("position", "order", "model")}
_PLAIN_NUMBER = re.compile(r"-?(0|[1-9][0-9]{0,8})(\.[0-9]{0,5}[1-9])?")


def write(content: Instance | Result | Evaluation, path: PathLike, *, shift_start: str | None = None) -> None:
    """Write an instance or a result. A file that is already there is replaced only once the new one is whole.

    Parameters
    ----------
    content
        An instance, or what solve(), replan() or evaluate() returned. A sequence's table has one row a unit, with its
        order's own columns. A workbook also has launch times, overloads, broken rules and a checklist.
    path
        Its ending gives the format: .json for an instance, and .csv, .tsv, .xlsx or .json for a result.
    shift_start
        The time of day of the first launch, such as "06:00". The line's times are then taken to be in seconds.
    """
    if isinstance(content, Instance):
        write_text(check_writable(path, [".json"]), instance_text(content))
    elif isinstance(content, Result | Evaluation) and content.instance is not None:
        _write_sequence(content, content.instance, path, shift_start)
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


def _write_sequence(outcome: Result | Evaluation, instance: Instance, path: PathLike, shift_start: str | None) -> None:
    suffix = check_writable(path, RESULT_SUFFIXES).suffix.lower()
    if suffix == ".json":
        fields = outcome.to_dict() if isinstance(outcome, Result) else _evaluation_fields(outcome, instance)
        versioned = {"format_version": SEQUENCE_FORMAT_VERSION} | fields
        write_text(path, json.dumps(versioned, ensure_ascii=False, indent=1) + "\n")
        return
    rows = sequence_rows(instance, outcome.sequence)
    if suffix == ".xlsx":
        typed = _with_numbers(rows)
        sheets = _with_remarks(typed, ShopFloor(outcome, shift_start)) if outcome.sequence else {"sequence": typed}
        write_workbook(path, sheets, hidden=[f"{OWN_PREFIX}model"])
    else:
        # Without the byte-order mark, Excel reads UTF-8 as a code page.
        write_text(path, csv_text(rows, "\t" if suffix == ".tsv" else ","), "utf-8-sig")


def _evaluation_fields(evaluation: Evaluation, instance: Instance) -> dict[str, object]:
    fields = {"objective": evaluation.objective, "value": evaluation.value, "sequence": evaluation.sequence}
    orders = [order.id for order in orders_in_sequence(instance, evaluation.sequence)]
    return {**fields, "orders": orders} if orders else dict(fields)


def _with_remarks(rows: list[list[object]], floor: ShopFloor) -> dict[str, list[list[object]]]:
    """The sheets of a workbook. Our remarks come after the planner's columns, which so keep their places."""
    taken = {str(header).casefold() for header in rows[0]}
    for header, cells in floor.remarks().items():
        if header not in taken:
            for row, cell in zip(rows, [header, *cells]):
                row.append(cell)
    bodies: dict[str, list[list[object]]] = {
        "checklist": [[each.name, each.kind, each.state, each.where] for each in floor.checklist],
        "changes": [["" if cell is None else cell for cell in change] for change in floor.changes or ()],
    }
    return {"sequence": rows} | {name: [list(REMARK_SHEETS[name]), *body] for name, body in bodies.items() if body}


def _with_numbers(rows: list[list[object]]) -> list[list[object]]:
    """Times and prices go back as numbers, wherever that changes no digit. Names stay text."""
    header, *body = rows
    roles = (role_of(str(name).removeprefix(OWN_PREFIX)) for name in header)
    holds_names = [role in ("order", "model") and fit <= Fit.PLAIN for role, fit in roles]

    def typed(cell: object, is_name: bool) -> object:
        return float(str(cell)) if not is_name and _PLAIN_NUMBER.fullmatch(str(cell)) else cell

    return [header, *(list(map(typed, row, holds_names)) for row in body)]
