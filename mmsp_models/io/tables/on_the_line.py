"""The last rows of an earlier day's sequence, as further rows of today's order list."""

import dataclasses
from collections import defaultdict
from collections.abc import Collection

from ...core import checks
from ...core.errors import InputError
from ...core.names import folded
from ..files import Note
from ..findings import ASIDE
from .choices import Earlier, loosely
from .columns import Columns
from .grids import Cell, Row, text_of
from .headers import ratio_in
from .row_kinds import Layout
from .table import Table

_ABOUT_ITS_OWN_DAY = ("order", "demand", "earliest", "latest", "previous", "frozen")


def column_key(header: str) -> str:
    """An option is the same one if its ratio has changed overnight."""
    ratio = ratio_in(header)
    return loosely(ratio.name if ratio and ratio.name else header)


def earlier_table(earlier: Earlier, layout: Layout, columns: Columns, used: Collection[str], note: Note) -> Table:
    """In today's columns. One that the earlier file lacks is filled in by model, where today's orders agree on it.

    `used` are the folded names that rules and objectives use.
    """
    headers, roles = layout.table.headers, columns.roles.columns
    left_out = {roles[role] for role in _ABOUT_ITS_OWN_DAY if role in roles}
    wanted = [column for column, header in enumerate(headers) if header and column not in left_out]
    by_model: dict[str, list[Row]] = defaultdict(list)
    for row in layout.rows.data if "model" in roles else ():
        by_model[folded(text_of(row.cells[roles["model"]]))].append(row)

    rows: list[Row] = []
    unknown: dict[str, None] = {}
    for unit in earlier.units:
        cells: list[Cell] = [""] * len(headers)
        for column in wanted:
            key = column_key(headers[column])
            if column == roles.get("model") and unit.model and key not in unit.cells:
                cells[column] = unit.model
            elif key in unit.cells:
                cells[column] = unit.cells[key]
            elif len(agreed := {row.cells[column] for row in by_model[folded(unit.model)]}) == 1:
                cells[column] = agreed.pop()
            elif column not in columns.having(ASIDE) or folded(headers[column]) in used:
                cause = f"has no column {layout.table.label(column)}, and today's orders do not settle it"
                raise InputError(f"{earlier.place}: {cause} for model {checks.shown(unit.model)} ({unit.place})")
            else:
                unknown[layout.table.label(column)] = None
        cells[roles["order"]] = unit.order or unit.place
        if "demand" in roles:
            cells[roles["demand"]] = 1
        rows.append(Row(len(rows), cells))
    if unknown:
        note(f"{earlier.place} lacks columns, which are left empty for its units: {', '.join(unknown)}")

    def locate(row: int, column: int) -> str:
        return f"{earlier.place}: {earlier.units[row].place}, column {layout.table.label(column)}"

    return dataclasses.replace(layout.table, rows=rows, locate=locate)
