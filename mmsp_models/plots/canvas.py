"""What the figures share. They never touch pyplot, so they need no screen and leave no global state."""

import io
import warnings
from collections.abc import Sequence
from typing import Any

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ..io.files import FIGURE_SUFFIXES, PathLike, check_writable, replacing

WORK, ALARM, QUIET, PALE = "#1f5fa8", "#d1352b", "#8a8f98", "#e9edf2"


class Picture(Figure):
    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        _render(self, image, "png")
        return image.getvalue()


def new_figure(height: float, rows: int = 1, **options: Any) -> tuple[Picture, Any]:
    figure = Picture(figsize=(10, height), dpi=110, layout="constrained")
    axes = figure.subplots(rows, **options)
    for each in figure.axes:
        each.spines[["top", "right"]].set_visible(False)
    return figure, axes


def save(figure: Figure, path: PathLike) -> None:
    with replacing(check_writable(path, FIGURE_SUFFIXES)) as scratch:
        _render(figure, scratch, scratch.suffix[1:].lower())


def label(text: object, longest: int = 24) -> str:
    """Users' text, short, and never read as mathematics or hidden from a legend."""
    shown = "".join(letter if letter.isprintable() else " " for letter in str(text))
    shown = shown if len(shown) <= longest else shown[: longest - 1] + "…"
    return " " * shown.startswith("_") + shown.replace("$", r"\$")


def mark_positions(axes: Any, names: Sequence[str], first: int = 1) -> None:
    """A short sequence gets its models' names under the positions."""
    axes.set_xlabel("position")
    if len(names) <= 30:
        turned = 90 * (sum(min(len(name), 12) + 2 for name in names) > 100)
        labels = [f"{t}{' ' if turned else chr(10)}{label(name, 12)}" for t, name in enumerate(names, first)]
        axes.set_xticks(range(first, first + len(names)), labels, rotation=turned, fontsize=8)
    else:
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))


def mark_rows(axes: Any, names: Sequence[str]) -> None:
    every = -(-len(names) // 40)
    axes.set_yticks(range(0, len(names), every), [label(name) for name in names[::every]], fontsize=8)


def _render(figure: Figure, target: Any, kind: str) -> None:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(target, format=kind)
