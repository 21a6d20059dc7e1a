"""Figures of what a sequence does at the stations."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import PowerNorm
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from numpy.typing import ArrayLike

from ..api.measuring import Timings
from ..core import checks
from ..core.arrays import BoolArray, FloatArray, IntArray
from ..core.bank import with_length
from ..core.entities import Station
from ..core.instance import Instance
from ..core.labels import unit_labels
from ..core.sequences import encode, names_of
from ..core.station_features import stations_with
from ..objectives.base import Objective
from ..objectives.scoring import simulator_for
from ..objectives.stoppage import LineStoppage
from ..objectives.workers import OverloadSituations, UtilityWork, WorkerPolicy
from .canvas import ALARM, IDLE, PALE, QUIET, WORK, label, mark_positions, mark_rows, new_figure
from .choosing import shown_objective

_MOST_UNITS = 40
_MOST_STATIONS = 6
_MOST_COLUMNS = 150
_SHARED: dict[str, Any] = {"facecolor": "none", "edgecolor": QUIET, "hatch": "///", "linewidth": 0, "alpha": 0.4}


def movement(
    instance: Instance,
    sequence: Iterable[str | int],
    objective: Objective | str | None = None,
    *,
    first: int | None = None,
) -> Figure:
    """Each worker's way through the station, with overloads or stops, and idle time.

    It shows up to 40 positions, at the six stations that suffer most there. Overlaps are hatched. With several crews,
    each walks back to its own next unit.

    Parameters
    ----------
    instance
        A timed line.
    sequence
        Model names or order identifiers, one for each unit.
    objective
        Its first term that is utility work, overload situations or line stoppage sets the policy. By default, or if
        there is none, utility work does.
    first
        The first position to show, from 1. By default, that of the worst stretch.
    """
    policy = _policy(instance, objective)
    encoded = encode(instance, sequence)
    timings = Timings.of(simulator_for(policy, with_length(instance, len(encoded))).trace(encoded))
    t = _stretch(timings.overload, first)
    hardest_first = np.argsort(-timings.overload[t].sum(axis=0), kind="stable")
    stations = np.sort(hardest_first[:_MOST_STATIONS])

    figure, panels = new_figure(1.5 + 1.35 * len(stations), rows=len(stations), shared=True)
    for axes, k in zip(panels, stations):
        _draw_worker(axes, policy, timings, t, k, instance.stations[k].crews)
        _draw_station(axes, instance.stations, k)
        axes.autoscale_view()
    names = unit_labels(instance, names_of(instance, encoded))
    mark_positions(panels[-1], names[t[0] : t[-1] + 1], first=int(t[0]) + 1)

    colors = {"working": WORK, "walking back": QUIET, _remedy(policy): ALARM, "idle (drawn below 0)": IDLE}
    handles: list[Artist] = [Line2D([], [], color=color, lw=3, label=name) for name, color in colors.items()]
    if stations_with(instance.stations, "overlap"):
        handles.append(Patch(**_SHARED, label="shared with a neighbour"))
    figure.legend(handles=handles, loc="outside lower center", ncols=len(handles), frameon=False)
    title = "Worker movement"
    if len(t) < len(encoded):
        title += f", positions {t[0] + 1} to {t[-1] + 1}"
    if len(stations) < len(instance.stations):
        title += f", {len(stations)} hardest hit of {len(instance.stations)} stations"
    figure.suptitle(title)
    figure.supylabel("time since the unit entered the station (shaded: its length)", fontsize=9)
    return figure


def heat_map(instance: Instance, sequence: Iterable[str | int], objective: Objective | str | None = None) -> Figure:
    """The overload or stoppage at each station and position. On a long day, neighbouring positions are added up.

    Parameters
    ----------
    instance
        A timed line.
    sequence
        Model names or order identifiers, one for each unit.
    objective
        It sets the policy, as for movement().
    """
    policy = _policy(instance, objective)
    encoded = encode(instance, sequence)
    trace = simulator_for(policy, with_length(instance, len(encoded))).trace(encoded)
    width = math.ceil(len(encoded) / _MOST_COLUMNS)
    edges = np.append(np.arange(0, len(encoded), width), len(encoded))
    cells = np.add.reduceat(Timings.of(trace).overload, edges[:-1]).T  # (stations, columns), in time units

    figure, (axes,) = new_figure(min(1.9 + 0.24 * len(cells), 9))
    scale = PowerNorm(gamma=0.6, vmin=0, vmax=cells.max() if cells.any() else 1)
    row_edges = np.arange(len(cells) + 1) - 0.5
    image = axes.pcolormesh(edges + 0.5, row_edges, cells, cmap="Reds", norm=scale, rasterized=True)
    axes.invert_yaxis()
    what = "stoppage" if isinstance(policy, LineStoppage) else "overload"
    figure.colorbar(image, label=f"{what} in {width} positions" if width > 1 else what)
    mark_rows(axes, trace.columns)
    mark_positions(axes, unit_labels(instance, names_of(instance, encoded)))
    axes.set_title(f"{what.capitalize()} by station and position")
    return figure


def _policy(instance: Instance, objective: Objective | str | None) -> Objective:
    return shown_objective(instance, objective, suited=(WorkerPolicy, LineStoppage), default=UtilityWork())


def _remedy(policy: Objective) -> str:
    if isinstance(policy, LineStoppage):
        return "line stopped"
    return "taken over" if isinstance(policy, OverloadSituations) else "utility work"


def _stretch(overload: FloatArray, first: int | None) -> IntArray:
    """The positions to show, from 0."""
    units = len(overload)
    shown = min(units, _MOST_UNITS)
    if first is None:
        begin = int(np.convolve(overload.sum(axis=1), np.ones(shown), "valid").argmax())
    else:
        begin = checks.whole(first, "first", 1, units) - 1
    return np.arange(begin, min(begin + shown, units))


def _draw_station(axes: Axes, stations: Sequence[Station], k: int) -> None:
    station, length = stations[k], stations[k].length or 0
    axes.axhspan(0, length, color=PALE, zorder=0)
    for low, high in [(0, station.overlap), *((length - each.overlap, length) for each in stations[k + 1 : k + 2])]:
        if low < high:
            axes.axhspan(low, high, **_SHARED, zorder=0.5)
    details = [f"{station.crews} crews"] * (station.crews > 1) + [f"weight {station.weight}"] * (station.weight != 1)
    axes.set_ylabel("\n".join([label(station.name, 14), *details]))


def _draw_worker(axes: Axes, policy: Objective, timings: Timings, t: IntArray, k: int, crews: int) -> None:
    """Station `k` at the positions `t`. A unit's work rises from just left of its position to just right of it."""
    start, finish, overload, idle = (
        timings.start[t, k],
        timings.finish[t, k],
        timings.overload[t, k],
        timings.idle[t, k],
    )
    zero = np.zeros(len(t))
    left, right, between = t + 0.7, t + 1.3, t + 1.5
    # A stop is counted in the finish, and a skipped unit is taken over from its entry.
    own_end = finish - overload if isinstance(policy, LineStoppage) else finish
    help_start = zero if isinstance(policy, OverloadSituations) else own_end
    help_end = help_start + overload
    overloaded = overload > 0

    _lines(axes, (left, start), (right, own_end), color=WORK, width=2)
    _lines(axes, (right[:-crews], own_end[:-crews]), (left[crews:], start[crews:]), color=QUIET, width=0.7)
    _lines(axes, (right, help_start), (right, help_end), color=ALARM, width=3.5, where=overloaded)
    _lines(axes, (between, -idle), (between, zero), color=IDLE, width=3, where=idle > 0)
    axes.plot(right[overloaded], help_end[overloaded], "v", color=ALARM, ms=6)


def _lines(
    axes: Axes,
    begins: tuple[ArrayLike, ArrayLike],
    ends: tuple[ArrayLike, ArrayLike],
    *,
    color: str,
    width: float,
    where: BoolArray | None = None,
) -> None:
    """Straight lines. `begins` and `ends` each hold the x and the y of every line."""
    segments = np.stack([np.column_stack(begins), np.column_stack(ends)], axis=1)  # (lines, 2 ends, x and y)
    if where is not None:
        segments = segments[where]
    axes.add_collection(LineCollection(list(segments), colors=color, linewidths=width))
