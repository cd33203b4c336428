"""The plans and elevations of the reinforcement, as they stand in its DXF."""

from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fem.design.schedule.marks import Schedule
from fem.design.schedule.schedule import schedule_of
from fem.report.drawings.sheet import distinct, drawn, empty_views
from fem.report.drawings.view import View
from fem.report.pictures.style import INK, MUTED, SERIES, SUPPORT, WIDTH, literal, new_figure
from fem.results.data import ResultData

MOST_VIEWS = 6
_TALLEST, _HEAD = 7.5, 0.3  # inches
_STROKES = {"OUTLINE": (INK, 0.9), "SUPPORTS": (SUPPORT, 0.7), "LABELS": (INK, 0.4), "DETAILS": (INK, 0.9)}
_COLOURS = [each for each in SERIES[:-1] if each != SUPPORT]
_BEHIND = {"facecolor": "white", "alpha": 0.9, "linewidth": 0, "pad": 0.5}


def reinforcement_pictures(result: ResultData) -> Iterator[Figure]:
    """Of the distinct views, those with the most steel. Each kind of part gets one first."""
    schedule = schedule_of(result)
    views = distinct(empty_views(result, schedule))
    ranked = sorted(views, key=lambda view: -sum(each.mass_kg for each in view.marks))
    leading = {(each.host.kind, each.face): each for each in ranked[::-1]}.values()
    shown = sorted(ranked, key=lambda view: all(view is not each for each in leading))[:MOST_VIEWS]
    for view in drawn(result, schedule, [it for it in views if any(it is each for each in shown)]):
        yield draw_view(view, schedule)


def draw_view(view: View, schedule: Schedule) -> Figure:
    view.texts = [each for each in view.texts if each.kind != "title"]
    low, high = view.bounds + view.size * np.array([[-0.5], [0.5]])
    scale = min(np.array([WIDTH, _TALLEST]) / (high - low))  # inches per mm
    width, height = scale * (high - low)
    figure = new_figure(view.title, height + _HEAD)
    axes = figure.add_axes((0, 0, width / WIDTH, height / (height + _HEAD)))
    axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))
    axes.set_axis_off()
    diameters = sorted({each.diameter for each in schedule.marks if each.source and each.diameter})
    for index, diameter in enumerate(diameters):
        for is_bold, weight, alpha in (False, 0.35, 0.55), (True, 0.6 if view.face == "links" else 1.2, 1):
            own = [it.path[:, :2] for it in view.bars if it.diameter == diameter and it.is_bold == is_bold]
            _lines(
                axes,
                own,
                color=_COLOURS[index % len(_COLOURS)],
                linewidth=weight,
                alpha=alpha,
                zorder=2 + is_bold,
            )
        own = [each.points for each in view.strokes if each.diameter == diameter]
        _lines(axes, own, color=_COLOURS[index % len(_COLOURS)], linewidth=1.1, zorder=3)
    for layer, (ink, weight) in _STROKES.items():
        own = [each.points for each in view.strokes if each.layer == layer and not each.diameter]
        _lines(axes, own, color=ink, linewidth=weight, zorder=4)
    for text in view.texts:
        look: dict = (
            {"ha": "center", "bbox": _BEHIND, "color": INK} if text.kind == "label" else {"color": MUTED}
        )
        look |= {"va": "center", "rotation": text.angle, "rotation_mode": "anchor", "zorder": 5}
        axes.text(text.at[0], text.at[1], literal(text.words), size=72 * scale * text.size, **look)
    return figure


def _lines(axes: Axes, lines: list[np.ndarray], **look: object) -> None:
    """As one line with gaps, which is far quicker to draw."""
    if lines:
        points = np.vstack([it for each in lines for it in (each, [[np.nan, np.nan]])])
        axes.plot(*points.T, scalex=False, scaley=False, **look)  # type: ignore[arg-type]
