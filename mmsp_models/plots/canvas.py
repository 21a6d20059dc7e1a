"""What the figures share. They never touch pyplot, so they need no screen and leave no global state."""

import functools
import io
import math
import re
import warnings
from collections.abc import Sequence
from pathlib import Path

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager
from matplotlib.text import Text
from matplotlib.ticker import MaxNLocator

from ..io.files import FIGURE_SUFFIXES, PathLike, check_writable, replacing

WORK, ALARM, IDLE, QUIET, PALE = "#1f5fa8", "#d1352b", "#e0a100", "#8a8f98", "#e9edf2"
MOST_NAMED_ROWS = 40
_MOST_NAMED_POSITIONS = 30
_LONGEST_MODEL_NAME = 12
_LETTERS_ACROSS = 100  # that fit under a figure side by side
_EASTERN = re.compile("Sans CJK|Han Sans|WenQuanYi|YaHei|SimHei|PingFang|Hiragino Sans|Yu Gothic|Malgun|Arial Unicode")


class Picture(Figure):
    """A figure that Jupyter shows without pyplot."""

    def _repr_png_(self) -> bytes:
        return png_of(self)


def new_figure(
    height: float, rows: int = 1, columns: int = 1, *, shared: bool = False, heights: Sequence[float] | None = None
) -> tuple[Figure, list[Axes]]:
    """A figure and its panels. If `shared`, stacked panels have one x axis, and those side by side one y axis."""
    figure = Picture(figsize=(10, height), dpi=110, layout="constrained")
    figure.subplots(rows, columns, sharex=shared and rows > 1, sharey=shared and columns > 1, height_ratios=heights)
    for axes in figure.axes:
        axes.spines[["top", "right"]].set_visible(False)
    return figure, list(figure.axes)


def save(figure: Figure, path: PathLike) -> None:
    with replacing(check_writable(path, FIGURE_SUFFIXES)) as scratch:
        _render(figure, scratch, scratch.suffix[1:].lower())


def png_of(figure: Figure) -> bytes:
    image = io.BytesIO()
    _render(figure, image, "png")
    return image.getvalue()


def svg_of(figure: Figure, name: str) -> str:
    """An element for a page. Its text stays text, so the browser's fonts serve for every script."""
    image = io.BytesIO()
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": name}):
        _render(figure, image, "svg")
    text = image.getvalue().decode()
    opening, _, body = text[text.index("<svg") :].partition(">")
    # A page needs no name spaces, and a style sheet in the figure would hold for all of the page.
    body = re.sub(r"<metadata>.*?</metadata>|<style.*?</style>", "", body, flags=re.DOTALL)
    return re.sub(r' xmlns\S*="[^"]*"', "", opening) + ' stroke-linejoin="round">' + body


def label(text: object, longest: int = 24) -> str:
    """Users' text, short, and never read as mathematics or hidden from a legend."""
    shown = "".join(letter if letter.isprintable() else " " for letter in str(text))
    if len(shown) > longest:
        shown = shown[: longest - 1] + "…"
    if shown.startswith("_"):
        shown = " " + shown
    return shown.replace("$", r"\$")


def mark_positions(axes: Axes, names: Sequence[str], first: int = 1) -> None:
    """A short sequence gets its units' names under the positions."""
    axes.set_xlabel("position")
    if len(names) > _MOST_NAMED_POSITIONS:
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        return
    crowded = sum(min(len(name), _LONGEST_MODEL_NAME) + 2 for name in names) > _LETTERS_ACROSS
    separator = " " if crowded else "\n"
    labels = [f"{t}{separator}{label(name, _LONGEST_MODEL_NAME)}" for t, name in enumerate(names, first)]
    axes.set_xticks(range(first, first + len(names)), labels, rotation=90 if crowded else 0, fontsize=8)


def mark_rows(axes: Axes, names: Sequence[str]) -> None:
    every = math.ceil(len(names) / MOST_NAMED_ROWS)
    axes.set_yticks(range(0, len(names), every), [label(name) for name in names[::every]], fontsize=8)


def _render(figure: Figure, target: Path | io.BytesIO, kind: str) -> None:
    for text in figure.findobj(Text):
        if not text.get_text().isascii() and text.get_fontfamily() == ["sans-serif"]:
            text.set_fontfamily(["sans-serif", *_eastern_fonts()])
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(target, format=kind)


@functools.cache
def _eastern_fonts() -> list[str]:
    """Those of this machine. Matplotlib's own font has no Chinese, Japanese or Korean."""
    return sorted({font.name for font in fontManager.ttflist if _EASTERN.search(font.name) and font.weight == 400})[:4]
