"""The load-displacement curve behind each design resistance."""

import textwrap
from math import ceil
from typing import NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from fem.case.consistency import has_shells
from fem.report.pictures import style
from fem.report.pictures.drawings import Key
from fem.report.tables.shear import SHEAR_KINDS
from fem.results.combinations import CombinationResult
from fem.results.data import ResultData
from fem.results.summary import Curve, Resistance

_MOST, _COLUMNS, _ROW = 12, 3, 1.75  # panels, and the height of a row in inches
_LETTER, _LINE = 0.072, 0.14  # inches, in a title: the mean width, with a margin, and the height


class _Panel(NamedTuple):
    name: str
    mode: str
    curve: Curve
    resistance: Resistance | None
    is_combination: bool


def draw_resistances(result: ResultData) -> style.Picture | None:
    """Of many combinations, the weakest."""
    panels = [
        _Panel(name, _mode(found, has_shells(result.case)), found.curve, found.resistance, True)
        for name, found in result.combinations.items()
        if found.curve
    ]
    if len(panels) > _MOST:
        panels = sorted(panels, key=lambda each: each.resistance.design if each.resistance else 0)[:_MOST]
    for name, phase in result.phases.items():
        if (found := phase.resistance) and found.curve:
            panels.append(_Panel(name, found.mode or "no clear mode", found.curve, found, False))
    if not panels:
        return None
    columns = min(len(panels), _COLUMNS)
    rows, pitch = ceil(len(panels) / columns), (style.WIDTH - 0.1) / columns
    titles = [_title(panel, int((pitch - 0.5) / _LETTER)) for panel in panels]
    height = _ROW + _LINE * max(title.count("\n") for title in titles)
    figure = style.new_figure("The curve behind each design resistance", rows * height + 0.6)
    key: dict[str, Artist] = {}
    for number, panel in enumerate(panels):
        row, column = divmod(number, columns)
        bottom = 0.65 + (rows - 1 - row) * height
        axes = style.add_axes(figure, 0.55 + column * pitch, bottom, pitch - 0.6, _ROW - 0.62)
        key |= {
            label: handle for handle, label in _draw(axes, panel, titles[number], has_shells(result.case))
        }
    style.add_legend(figure, [(handle, label) for label, handle in key.items()])
    return figure


def _title(panel: _Panel, width: int) -> str:
    """In lines of `width` characters. A long name loses its middle, since made ones differ at the end."""
    name = (
        panel.name if len(panel.name) <= 3 * width else f"{panel.name[:width]}…{panel.name[1 - 2 * width :]}"
    )
    return textwrap.fill(f"{name}: {panel.mode}", width)


def _mode(found: CombinationResult, is_shell: bool) -> str:
    """A shell's curve knows nothing of the shear checks, even where one of them governs."""
    own = [check.kind for check in found.checks if check.kind not in SHEAR_KINDS]
    if is_shell and 0 < len(own) < len(found.checks):
        return f"{own[0]}, shear left out"
    return found.governs or "stopped short"


def _draw(axes: Axes, panel: _Panel, title: str, is_shell: bool) -> Key:
    x, y = np.array(panel.curve.displacement), np.array(panel.curve.multiple)
    curve = axes.plot(x, y, color=style.STEEL, linewidth=1.3, marker="o", markersize=2)[0]
    key: Key = [(curve, "Converged steps")]
    if panel.resistance:
        line = axes.axhline(panel.resistance.design, color=style.SUPPORT, linewidth=0.9)
        key.append((line, "Design resistance" + ", with the shear checks" * is_shell))
    if panel.is_combination:
        key.append((axes.axhline(1, color=style.CRACK, linewidth=0.9, linestyle="--"), "The combination"))
    axes.update_datalim([(0, 0)])
    axes.set_ylim(0, 1.12 * max(y.max(), panel.is_combination, 1e-9))
    axes.set_xlim(left=min(x.min(), 0))
    axes.locator_params(nbins=4)
    load = "Multiple" if panel.is_combination else "Load factor"
    style.label_axes(axes, "Displacement of the loads (mm)", load, title)
    return key
