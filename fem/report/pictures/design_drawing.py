"""The design crack width against its limit: on the model's steel, and as curves along the governing bars."""

import textwrap
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke

from fem.case import Case
from fem.case.case import steel_of
from fem.model.geometry.integration_points import BarPoints
from fem.report import text
from fem.report.phases import CheckedPhase
from fem.report.pictures import style
from fem.report.pictures.drawings import Key, draw_body, polylines
from fem.report.pictures.scene import Scene

_OVER = "#e5392b"
# Up to this share of the limit: a colour and a weight. Both grow, so the scale also reads in grey.
_WITHIN = [(0.5, "#8ec1e3", 1.1), (0.75, "#3b87c4", 1.7), (1.0, "#0b2f66", 2.4)]
_MOST_CURVES = 3
_CURVES, _KEY, _NOTE_LINE = 1.85, 0.45, 0.15  # inches
_NOTE_WIDTH = 120  # characters


class WidthClass(NamedTuple):
    label: str
    colour: str
    weight: float  # of its line, in points


def width_classes(check: CheckedPhase) -> tuple[list[WidthClass], np.ndarray]:
    """The colour classes of the design width, the narrowest first, and the class of each bar point."""
    limit, unchecked = check.verdict.limit, np.isnan(check.widths)
    classes = [WidthClass("No design crack", "#a9b0b8", 0.5)]
    classes += [WidthClass(f"≤ {share * limit:.3g} mm", colour, weight) for share, colour, weight in _WITHIN]
    classes += [WidthClass(f"Over the limit of {limit:g} mm", _OVER, 3.0)]
    classes += [WidthClass("Not checked", style.MONITOR, 1.7)] * bool(unchecked.any())
    index = np.searchsorted([0, *(share * limit for share, _, _ in _WITHIN)], check.widths)
    return classes, np.where(unchecked, len(classes) - 1, index)


def draw_design_width(case: Case, scene: Scene, check: CheckedPhase) -> style.Picture:
    """The figure of one phase. From the top: the model, its legend, the curves and the notes."""
    bars = scene.surface.geometry.bars
    lines, notes = _governing_lines(case, bars, check, scene.surface.shown_bars), notes_of(check)
    below_curves = _NOTE_LINE * len(notes)
    below_key = below_curves + (_CURVES if lines else 0)
    title = f"Design crack width ({check.name}): {status_among(check, bars, scene.surface.shown_bars)}"
    figure, axes = scene.sheet(title, margin=0.15, key=below_key + _KEY)
    draw_body(axes, scene, mesh_lines=False)
    style.add_legend(figure, _draw_steel(axes, scene, check), bottom=below_key + 0.22)
    style.add_legend(figure, _mark_places(axes, scene, check), bottom=below_key)
    pitch = (style.WIDTH - 0.75) / max(len(lines), 1)
    for number, (name, line) in enumerate(lines.items()):
        left = 0.65 + pitch * number
        panel = style.add_axes(figure, left, below_curves + 0.45, pitch - 0.15, _CURVES - 0.8)
        _draw_curve(panel, bars, check, name, line, "" if number else "Design width (mm)")
        panel.tick_params(labelleft=not number)
    add_notes(figure, notes)
    return figure


def status_among(check: CheckedPhase, bars: BarPoints, shown: np.ndarray) -> str:
    """The verdict, for a picture of some of the steel. What it shows may be sound where the model is not."""
    status = check.verdict.status
    is_elsewhere = status == "fail" and check.crack.bar and not shown[check.widest_point(bars)]
    return "fails, and is widest elsewhere" if is_elsewhere else status


def add_notes(figure: style.Picture, notes: list[str]) -> None:
    look: dict = {"size": 7.5, "color": style.INK, "va": "bottom", "transform": figure.dpi_scale_trans}
    figure.text(0.04, 0.02, style.literal("\n".join(notes)), **look)


def notes_of(check: CheckedPhase) -> list[str]:
    """The lines of text under the figure, which may be shown without the report and its warnings."""
    is_explained = check.verdict.status == "pass" or check.crack.width > check.verdict.limit
    notes = [] if is_explained else [check.verdict.reason]
    return [line for note in notes for line in textwrap.wrap(note, _NOTE_WIDTH)]


def _draw_steel(axes: Axes, scene: Scene, check: CheckedPhase) -> Key:
    """Draw all steel through the concrete, coloured by width, with the widest cracks in front."""
    bars, (classes, index) = scene.surface.geometry.bars, width_classes(check)
    index = np.where(scene.surface.shown_bars, index, -1)
    key: Key = []
    for number, each in enumerate(classes):
        look: dict = {"color": each.colour, "zorder": 3}
        if each.colour == _OVER:
            look["path_effects"] = [withStroke(linewidth=each.weight + 1.4, foreground="black")]
        lines = polylines(bars, (index == number) & ~scene.end_on)
        dots = bars.position[(index == number) & scene.end_on]
        line = scene.plot(axes, lines, linewidth=each.weight, solid_capstyle="butt", label=each.label, **look)
        scene.plot(axes, dots, "o", markersize=1.5 + each.weight, **look)
        key.append((line, each.label))
    return key


def _mark_places(axes: Axes, scene: Scene, check: CheckedPhase) -> Key:
    crack = check.crack
    if crack.at is None or not scene.surface.shown_bars[check.widest_point(scene.surface.geometry.bars)]:
        return []
    marks = [(f"Widest, {text.width_beside(crack.width, check.verdict.limit)} mm", "o", 13, crack.at)]
    if crack.section and crack.section_at and crack.section_at != crack.at:
        marks.append(("Its section", "s", 7, crack.section_at))
    return [
        (scene.plot(axes, np.array([at]), marker, markersize=size, **style.RING), label)
        for label, marker, size, at in marks
    ]


def _governing_lines(
    case: Case, bars: BarPoints, check: CheckedPhase, among: np.ndarray
) -> dict[str, np.ndarray]:
    """For the bars and grids with the widest cracks: the points of the line that holds that crack."""
    found = []
    for owner, table in enumerate(steel_of(case)):
        if (check.widths[own := among & (bars.owner == owner)] > check.crack.width / 2).any():
            point = check.widest_point(bars, own)
            found.append((check.widths[point], table.name, np.flatnonzero(bars.line == bars.line[point])))
    found.sort(key=lambda each: -each[0])
    return {name: line for _, name, line in found[:_MOST_CURVES]}


def _draw_curve(
    axes: Axes, bars: BarPoints, check: CheckedPhase, name: str, line: np.ndarray, label: str
) -> None:
    """Draw the width along one line. It has steps, since each stretch of bar has one width."""
    width, limit = check.widths[line], check.verdict.limit
    to_ends = np.linalg.norm(bars.ends[line] - bars.position[line, None], axis=2)
    x = (bars.distance[line, None] + to_ends * [-1, 1]).ravel()
    y = np.repeat(width, 2)
    axes.fill_between(x, 0, np.minimum(y, limit), color="#dcebf6", linewidth=0)
    axes.fill_between(x, limit, np.maximum(y, limit), color=_OVER, linewidth=0)
    axes.plot(x, y, color="#0b2f66", linewidth=1.2)
    axes.axhline(limit, color="black", linewidth=0.9, linestyle="--")
    side = 0.99 if x[y.argmax()] < x[-1] / 2 else 0.01  # away from the peak
    look: dict = {"size": 7.5, "color": style.INK, "va": "bottom", "ha": "right" if side > 0.5 else "left"}
    axes.text(side, limit, f"Limit {limit:g}", transform=axes.get_yaxis_transform(), **look)
    axes.set(xlim=(0, x[-1]), ylim=(0, 1.2 * max(limit, check.crack.width)))
    axes.locator_params(nbins=4)
    axes.locator_params("x", prune="upper")  # or its last number runs into the next panel's first
    title = f"Along {name}: up to {text.width_beside(width.max(), limit)} mm"
    style.label_axes(
        axes,
        f"mm from {text.point(bars.ends[line[0], 0].tolist())}",
        label,
        title if len(title) < 32 else title[6:],
    )
