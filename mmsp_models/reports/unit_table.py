"""The page's table of units. It has to fit a sheet of paper, so it leaves the stations' times to the workbook."""

from collections.abc import Sequence
from typing import NamedTuple

from ..core.entities import Order
from ..core.instance import attribute_names
from ..core.labels import has_model_names, model_labels
from ..core.names import folded
from ..core.result import number_text
from ..core.sequences import names_of, orders_in_sequence
from ..io.shop_floor import ShopFloor
from ..io.tables import own_output
from ..io.tables.cells import flag_of, is_time

_MOST_OTHER_COLUMNS = 3
_LONGEST_WHOLE = 12  # letters
_NUMBERS = ("position", own_output.LAUNCH, own_output.OVERLOAD, own_output.STOPPAGE)
_WORTH_A_LOOK = (own_output.OVERLOADED, own_output.BROKEN, own_output.CHANGE)


class UnitRow(NamedTuple):
    cells: tuple[str, ...]
    is_marked: bool  # it has an overload, a broken rule or a change


class UnitTable(NamedTuple):
    headers: list[str]
    classes: list[str]  # by column, for the style sheet
    rows: list[UnitRow]


def unit_table(floor: ShopFloor) -> UnitTable:
    instance, sequence, remarks = floor.instance, floor.sequence.tolist(), floor.remarks()
    models, labels = [instance.models[model] for model in sequence], model_labels(instance)
    orders = orders_in_sequence(instance, names_of(instance, floor.sequence))
    first: dict[str, Sequence[object]] = {
        "position": range(1, len(sequence) + 1),
        own_output.LAUNCH: remarks.pop(own_output.LAUNCH, []),
        "order": [order.id for order in orders],
        "model": [labels[model] for model in sequence] if has_model_names(instance) else [],
        "colour": [model.color or "" for model in models],
        "options": [", ".join(model.options) for model in models],
    }
    attributes = [name for name in attribute_names(instance) if name != "model"]
    others = {name: [model.attributes.get(name, "") for model in models] for name in attributes}
    others = _text_columns(orders, shown=[first["model"], first["colour"]], before=others)
    columns = [
        *(
            (header.removeprefix("planned "), _class_of(header) or _class_by(cells), cells)
            for header, cells in first.items()
        ),
        *((header, _class_by(cells), cells) for header, cells in list(others.items())[:_MOST_OTHER_COLUMNS]),
        *((header.removeprefix("planned "), _class_of(header), cells) for header, cells in remarks.items()),
    ]
    headers, classes, cells = zip(*(column for column in columns if any(column[2])))
    marks = [any(remarks[name][t] for name in _WORTH_A_LOOK if name in remarks) for t in range(len(sequence))]
    texts = [[_text(cell, header) for cell in column] for header, column in zip(headers, cells)]
    return UnitTable(list(headers), list(classes), list(map(UnitRow, zip(*texts), marks)))


def _text_columns(
    orders: Sequence[Order], shown: Sequence[Sequence[object]], before: dict[str, list[str]]
) -> dict[str, list[str]]:
    """Those in `before`, then the orders' own, such as a due date; but no times, ticks or what is `shown` already."""
    columns, seen = dict(before), [[folded(str(cell)) for cell in column] for column in shown]
    for name in dict.fromkeys(name for order in orders for name in order.columns):
        cells = [order.columns.get(name, "") for order in orders]
        is_text = any(not is_time(cell) and flag_of(cell) is None for cell in set(cells) - {""})
        if is_text and not name.startswith(own_output.OWN_PREFIX) and list(map(folded, cells)) not in seen:
            columns.setdefault(name, cells)
    return columns


def _class_of(header: str) -> str:
    if header in _NUMBERS:
        return "number"
    return {own_output.BROKEN: "broken", own_output.CHANGE: "changed"}.get(header, "")


def _class_by(cells: Sequence[object]) -> str:
    """Short cells, such as dates and order numbers, are not broken across lines."""
    return "whole" if all(len(str(cell)) <= _LONGEST_WHOLE for cell in cells) else ""


def _text(cell: object, header: str) -> str:
    if isinstance(cell, float):
        return number_text(cell) if cell or header == "launch" else ""
    return str(cell)
