"""The strip of colour runs with the options beneath, as shapes for the page's SVG. One unit is 1 wide."""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..core.arrays import BoolArray
from ..core.instance import models_with
from ..core.labels import has_model_names, model_labels
from ..core.names import folded
from ..io.shop_floor import ShopFloor

_UNITS_A_BAND, _MOST_BANDS = 150, 10
_MOST_OPTIONS = 24
_MOST_KEYS = 40
_TICK_STEPS = (1, 2, 5, 10, 25, 50, 100, 250, 500, 1000, 2500, 5000)
_MOST_TICKS = 15


class Run(NamedTuple):
    first: int  # position, from 1
    last: int
    name: str
    fill: str


class OptionRow(NamedTuple):
    """The two are SVG paths, of the units that have the option and keep its ratio and rules, and that do not."""

    name: str
    kept: str
    broken: str


class Band(NamedTuple):
    first: int
    runs: list[Run]
    options: list[OptionRow]
    ticks: list[int]


class Strip(NamedTuple):
    """`fills` come from our own tables, never from a user's text."""

    subject: str
    width: int
    bands: list[Band]
    fills: dict[str, str]
    options_left_out: int


def strip_of(floor: ShopFloor) -> Strip | None:
    """Without colours, the runs are those of models. None if there is nothing to tell the units apart."""
    instance, sequence = floor.instance, floor.sequence
    has_colors = any(model.color for model in instance.models)
    by_model = [model.color or "" for model in instance.models] if has_colors else model_labels(instance)
    values = [by_model[model] for model in sequence.tolist()] if has_colors or has_model_names(instance) else []
    flags = {option.name: np.isin(sequence, models_with(instance, option.name)) for option in instance.options}
    at_fault = {name: np.zeros(len(sequence), bool) for name in flags}
    for checked in floor.checklist:
        if checked.subject in at_fault and checked.units is not None:
            at_fault[checked.subject] |= checked.units & flags[checked.subject]
    present = [name for name, has in flags.items() if has.any()]
    if len(set(values)) < 2 and not present:
        return None

    fills = _fills(list(dict.fromkeys(values)), are_colors=has_colors)
    width = math.ceil(len(sequence) / min(math.ceil(len(sequence) / _UNITS_A_BAND), _MOST_BANDS))
    step = next((step for step in _TICK_STEPS if width <= step * _MOST_TICKS), width)
    bands = []
    for start in range(0, len(sequence), width):
        own, options = slice(start, start + width), []
        for name in present[:_MOST_OPTIONS]:
            broken = at_fault[name][own]
            options.append(OptionRow(name, _path(flags[name][own] & ~broken), _path(broken)))
        positions = range(start + 1, min(start + width, len(sequence)) + 1)
        ticks = [position for position in positions if position % step == 0]
        bands.append(Band(start + 1, _runs(values[own], start + 1, fills), options, ticks))
    keys = dict(itertools.islice(fills.items(), _MOST_KEYS))
    return Strip("colour" if has_colors else "model", width, bands, keys, len(present[_MOST_OPTIONS:]))


def _runs(values: Sequence[str], first: int, fills: dict[str, str]) -> list[Run]:
    runs = []
    for name, units in itertools.groupby(values):
        length = len(list(units))
        runs.append(Run(first, first + length - 1, name, fills[name]))
        first += length
    return runs


def _path(marked: BoolArray) -> str:
    return "".join(f"M{x + 0.1:.1f} 0h.8v1h-.8z" for x in np.flatnonzero(marked).tolist())


def _fills(names: list[str], are_colors: bool) -> dict[str, str]:
    """A paint whose name is a known colour is shown in it. Beside such paints, the others are pale."""
    from matplotlib import colormaps
    from matplotlib.colors import CSS4_COLORS, to_hex

    known = {name: CSS4_COLORS.get(folded(name).replace(" ", "")) for name in names if are_colors}
    strong, pale = ([to_hex(colormaps["tab20"](index)) for index in range(first, 20, 2)] for first in (0, 1))
    spare = itertools.cycle(pale if any(known.values()) else [*strong, *pale])
    return {name: str(known.get(name) or next(spare)) for name in names}
