"""The look that all figures share. Margins are fixed, since automatic layout draws everything twice."""

import io
from collections.abc import Sequence
from math import ceil
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke
from matplotlib.text import Annotation
from matplotlib.transforms import Bbox

WIDTH = 7.4  # inches: the text width of an A4 page
INK = "#1f2933"
MUTED = "#66727f"
CONCRETE = "#f0efeb"
MESH = "#cfcdc6"
STEEL = "#1d5fa8"
GRID = "#8fb4dc"
CRACK = "#b3261e"
SUPPORT = "#1b7a4b"
LOADS = ["#d9730d", "#b3261e", "#0e8a96", "#8a6d1d"]
MONITOR = "#7b3fa0"
SERIES = ["#1d5fa8", "#d9730d", "#1b7a4b", "#7b3fa0", "#b3261e", "#0e8a96", "#66727f"]
# In sizes of the font: the mean width of a letter, by trial, and that of a legend's entry without its label
_LETTER, _ENTRY = 0.58, 3.8
_HALO = [withStroke(linewidth=3, foreground="white")]
_BEHIND_TEXT = {"facecolor": "white", "alpha": 0.8, "linewidth": 0, "pad": 0.4}
RING: dict = {"mfc": "none", "mec": "black", "mew": 1.2, "zorder": 6, "path_effects": _HALO}  # marks a place


class Picture(Figure):
    """A figure that shows in a notebook even though pyplot never saw it."""

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        self.savefig(image, format="png", dpi=130)
        return image.getvalue()


def colour(number: int) -> str:
    return SERIES[number % len(SERIES)]


def literal(text: str) -> str:
    """Keep matplotlib from reading a name with dollar signs as mathematics."""
    return text.replace("$", r"\$")


def new_figure(title: str, height: float) -> Picture:
    figure = Picture(figsize=(WIDTH, height), facecolor="white")
    figure.set_label(title)
    figure.text(0.005, 1 - 0.06 / height, literal(title), va="top", size=9.5, weight="bold", color=INK)
    return figure


def add_axes(figure: Figure, left: float, bottom: float, width: float, height: float) -> Axes:
    """Axes at a position in inches."""
    page_width, page_height = figure.get_size_inches()
    axes = figure.add_axes(
        (left / page_width, bottom / page_height, width / page_width, height / page_height)
    )
    axes.tick_params(labelsize=8, length=2.5, width=0.6, color=MUTED, labelcolor=INK)
    for side, spine in axes.spines.items():
        spine.set(visible=side in ("left", "bottom"), color=MUTED, linewidth=0.6)
    axes.locator_params(nbins=6, steps=[1, 2, 5, 10])
    return axes


def label_axes(axes: Axes, x: str, y: str, title: str = "") -> None:
    axes.set_title(literal(title), loc="left", size=8.5, color=INK, pad=3, y=1)
    axes.set_xlabel(literal(x), size=8.5, color=INK, labelpad=2)
    axes.set_ylabel(literal(y), size=8.5, color=INK, labelpad=3)


def place_text(axes: Axes, words: str, point: np.ndarray, ways: Sequence[np.ndarray], look: dict) -> bool:
    """Beside a point, in the first of these directions in which it covers no other text, if any."""
    to_points = 72 / axes.figure.dpi

    def box(at: Any, offset: Any, text: str) -> Bbox:
        half = look["size"] * np.array([0.34 * len(text), 0.55])  # estimated: measuring it is slow
        centre = axes.transData.transform(at) * to_points + offset
        return Bbox([centre - half, centre + half])

    taken = [box(each.xy, each.xyann, each.get_text()) for each in axes.texts if isinstance(each, Annotation)]
    for way in ways:
        offset = way * (np.array(box(point, 0, words).size) / 2 + 1.5)
        if not box(point, offset, words).count_overlaps(taken):
            own: dict = {"textcoords": "offset points", "ha": "center", "va": "center", "zorder": 7}
            axes.annotate(literal(words), tuple(point), tuple(offset), bbox=_BEHIND_TEXT, **own, **look)
            return True
    return False


def add_legend(figure: Figure, entries: Sequence[tuple[Artist, str]], bottom: float = 0) -> None:
    """Add a legend, `bottom` inches above the bottom edge."""
    if entries:
        size, labels, columns = _fitted([label for _, label in entries])
        figure.legend(
            [handle for handle, _ in entries],
            [literal(label) for label in labels],
            loc="lower center",
            bbox_to_anchor=(0.5, bottom / figure.get_figheight()),
            ncols=columns,
            frameon=False,
            fontsize=size,
            labelcolor=INK,
            borderaxespad=0.1,
            columnspacing=1.4,
            handlelength=1.6,
            labelspacing=0.15,
            borderpad=0.4 if columns == len(labels) else 0,
        )


def _fitted(labels: list[str]) -> tuple[float, list[str], int]:
    """The size of the letters, the labels and the columns of a legend that stays on the page.

    Smaller letters come first, then a second row, and then labels without their middle.
    """
    for size, rows in (8, 1), (7, 1), (7, 2), (6, 2):
        columns = ceil(len(labels) / rows)
        longest = [max(map(len, labels[first:][:rows])) for first in range(0, len(labels), rows)]
        if size * (_LETTER * sum(longest) + _ENTRY * columns) < 72 * WIDTH:
            return size, labels, columns
    columns = min(columns, 7)
    half = int((72 * WIDTH / size / columns - _ENTRY) / _LETTER - 1) // 2
    return size, [it if len(it) <= 2 * half + 1 else f"{it[:half]}…{it[-half:]}" for it in labels], columns
