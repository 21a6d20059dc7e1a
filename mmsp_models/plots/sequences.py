"""Figures of how a sequence spreads its options and models."""

import math
from collections.abc import Iterable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from ..core.arrays import IntArray, SequenceArray
from ..core.bank import with_length
from ..core.errors import narrowed
from ..core.instance import Instance
from ..core.labels import model_labels, unit_labels
from ..core.sequences import encode, names_of
from ..objectives.base import Objective
from ..objectives.scoring import simulator_for
from ..objectives.windows import Spacing, UnitViolations, ratios_of
from ..objectives.windows.simulator import option_flags
from .canvas import ALARM, MOST_NAMED_ROWS, QUIET, WORK, label, mark_positions, mark_rows, new_figure
from .choosing import shown_objective

_MOST_MODELS = 8
_UNITS_A_STRIP = 300
_MOST_STRIPS = 6
_MOST_ROWS = 90  # in all strips together
_MOST_RULED_COLUMNS = 60
_LACKS, _HAS, _HAS_IN_OVERFULL_WINDOW = range(3)


def options(instance: Instance, sequence: Iterable[str | int], objective: Objective | str | None = None) -> Figure:
    """Which units have which options. Those in an overfull window are marked. A long day is cut into strips.

    Parameters
    ----------
    instance
        A line whose options have ratios.
    sequence
        Model names or order identifiers, one for each unit.
    objective
        Its first term that counts windows says whether they are "padded" or "full". By default they are padded.
    """
    spacing = narrowed(shown_objective(instance, objective, suited=(Spacing,), default=UnitViolations()), Spacing)
    every_option = UnitViolations(windows=spacing.windows)
    encoded = encode(instance, sequence)
    cells = _option_cells(with_length(instance, len(encoded)), encoded, every_option)
    names = [f"{ratio.name[:16]} {ratio.max}/{ratio.window}" for ratio in ratios_of(every_option, instance)]

    strips = min(math.ceil(len(encoded) / _UNITS_A_STRIP), max(1, _MOST_ROWS // len(names)), _MOST_STRIPS)
    width = math.ceil(len(encoded) / strips)
    strip_height = 0.45 + 0.17 * min(len(names), MOST_NAMED_ROWS)
    figure, panels = new_figure(1.2 + strips * strip_height, rows=strips)
    for axes, first in zip(panels, range(0, len(encoded), width)):
        _draw_strip(axes, cells, first, width)
        mark_rows(axes, names)
    mark_positions(panels[-1], unit_labels(instance, names_of(instance, encoded)))
    keys = [Patch(color=WORK, label="has the option"), Patch(color=ALARM, label="has it, in an overfull window")]
    figure.legend(handles=keys, loc="outside lower center", ncols=2, frameon=False)
    figure.suptitle("Options along the sequence")
    return figure


def production(instance: Instance, sequence: Iterable[str | int]) -> Figure:
    """Cumulative production against a steady rate, for the eight models with the highest demand.

    Parameters
    ----------
    instance
        Any instance.
    sequence
        Model names or order identifiers, one for each unit.
    """
    encoded = encode(instance, sequence)
    labels = model_labels(instance)
    numbers = {name: number for number, name in enumerate(dict.fromkeys(labels))}
    listed = np.array([numbers[name] for name in labels])[encoded]  # variants of one model count together
    demands = np.bincount(listed)
    wanted = int(np.count_nonzero(demands))
    models = np.argsort(-demands, kind="stable")[: min(_MOST_MODELS, wanted)]
    figure, (made_axes, ahead_axes) = new_figure(5.6, rows=2, shared=True, heights=[3, 2])
    t = np.arange(len(encoded) + 1)
    for model in models:
        made = np.append(0, np.cumsum(listed == model))
        ideal = t * demands[model] / len(encoded)
        (line,) = made_axes.step(t, made, where="post", label=label(list(numbers)[model]), lw=1.4)
        made_axes.plot(t, ideal, ":", color=line.get_color(), lw=1)
        ahead_axes.plot(t, made - ideal, color=line.get_color(), lw=1)

    title = "Cumulative production against the ideal (dotted)"
    if len(models) < wanted:
        title += f", {len(models)} largest of {wanted} models"
    made_axes.set(title=title, ylabel="units made")
    made_axes.locator_params(axis="y", integer=True)
    ahead_axes.axhline(0, color=QUIET, lw=0.8)
    ahead_axes.set_ylabel("ahead of the ideal")
    mark_positions(ahead_axes, unit_labels(instance, names_of(instance, encoded)))
    figure.legend(loc="outside right center", frameon=False)
    return figure


def _option_cells(instance: Instance, sequence: SequenceArray, objective: UnitViolations) -> IntArray:
    """(options, units), each _LACKS, _HAS or _HAS_IN_OVERFULL_WINDOW."""
    trace = simulator_for(objective, instance).trace(sequence)
    excess = narrowed(trace.overload, np.ndarray)  # (units, options), of the window that ends at the unit
    has = option_flags(instance, trace.columns)[sequence].T > 0
    cells = np.where(has, _HAS, _LACKS)
    t = np.arange(len(sequence))
    for j, ratio in enumerate(ratios_of(objective, instance)):
        # A unit is in the windows that end at it, or at one of the next `window` - 1 units.
        overfull_before = np.append(0, np.cumsum(excess[:, j] > 0))
        in_overfull = overfull_before[np.minimum(t + ratio.window, len(t))] > overfull_before[t]
        cells[j, has[j] & in_overfull] = _HAS_IN_OVERFULL_WINDOW
    return cells


def _draw_strip(axes: Axes, cells: IntArray, first: int, width: int) -> None:
    """White lines separate the cells, as long as those are large enough."""
    strip = cells[:, first : first + width]
    rows, columns = strip.shape
    left, right = first + 0.5, first + columns + 0.5
    bottom, top = rows - 0.5, -0.5
    axes.imshow(
        strip,
        cmap=ListedColormap(["white", WORK, ALARM]),
        vmin=_LACKS,
        vmax=_HAS_IN_OVERFULL_WINDOW,
        aspect="auto",
        extent=(left, right, bottom, top),
        interpolation="nearest",
    )
    axes.hlines(np.arange(rows + 1) - 0.5, left, right, color="white", lw=2 if rows <= MOST_NAMED_ROWS else 0)
    axes.vlines(np.arange(left, right), bottom, top, color="white", lw=2 if width <= _MOST_RULED_COLUMNS else 0)
