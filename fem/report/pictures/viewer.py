"""The data of the interactive 3D view. It holds only outer faces, to keep the file small."""

import base64
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_hex

from fem.model.geometry.integration_points import Geometry
from fem.report.phases import CheckedPhase, worst_first
from fem.report.pictures import style
from fem.report.pictures.design_drawing import width_classes
from fem.report.pictures.drawings import polylines
from fem.report.pictures.marks import Mark, load_marks, model_size, support_marks
from fem.report.pictures.quantities import Quantity, quantities
from fem.report.pictures.scene import parted
from fem.report.pictures.surface import DrawnSurface
from fem.results.data import ResultData
from fem.results.fields import Fields
from fem.results.shell_values import bar_faces
from fem.results.states import StoredState, states
from meshes.mesh import ElementMesh

_LEFT_OUT = ("strain_", "stress_xy", "stress_yz", "stress_xz")  # each field adds to the file's size


def viewer_data(
    result: ResultData, skin: DrawnSurface, first: StoredState | None, whole: ElementMesh | None = None
) -> dict[str, Any]:
    """The data for `viewer.js`. Arrays are base64 of little-endian float32, or uint32 for the triangles."""
    mesh, bars = skin.geometry.mesh, skin.geometry.bars
    corner = np.unique(skin.vertex, return_index=True)[1]  # one corner for each vertex
    corners = skin.corners.reshape(-1, 3)
    length = 0.05 * model_size(mesh)
    supports, loads = support_marks(result.case, whole or mesh), load_marks(result.case, whole or mesh)
    lines = [
        ("Edges", style.INK, 2, parted(corners[skin.outline])),
        ("Grids", style.GRID, 2, polylines(bars, (bars.family >= 0) & ~skin.geometry.in_shell_grid)),
        ("Bars", style.STEEL, 4, polylines(bars, bars.family < 0)),
        (
            "Members",
            style.INK,
            3,
            parted(mesh.nodes[mesh.axes.nodes[:, :2]]) if mesh.axes else np.zeros((0, 3)),
        ),
        ("Supports", style.SUPPORT, 3, _arrows(supports, 0.4 * length)),
        ("Loads", style.LOADS[0], 4, _arrows(loads, length)),
    ]
    stored, checks = states(result), {check.name: check for check in worst_first(result)}
    if widest := next((check for check in checks.values() if check.crack.bar), None):
        first = StoredState(widest.name, False, widest.phase.fields)
    return {
        "vertices": _packed(corners[corner], "<f4"),
        "triangles": _packed(skin.vertex.ravel()[skin.triangles], "<u4"),
        "box": [mesh.nodes.min(axis=0).tolist(), mesh.nodes.max(axis=0).tolist()],
        "lines": [_line(*line) for line in lines if len(line[-1])],
        "first": next((n for n, state in enumerate(stored) if first and state.fields is first.fields), 0),
        "states": [
            {
                "label": state.label,
                "design": [] if state.at_peak else _design_lines(skin.geometry, checks.get(state.phase)),
                "fields": {
                    name: _field(quantity, skin, state.fields, corner)
                    for name, quantity in quantities(state.fields).items()
                    if not name.startswith(_LEFT_OUT)
                },
            }
            for state in stored
        ],
    }


def _line(name: str, colour: str, width: float, points: np.ndarray) -> dict[str, Any]:
    return {"name": name, "colour": colour, "width": width, "points": _packed(points, "<f4")}


def _design_lines(geometry: Geometry, check: CheckedPhase | None) -> list[dict[str, Any]]:
    if check is None or check.crack.bar is None:
        return []
    shown = ~geometry.in_shell_grid
    if geometry.mesh.has_shells:  # of each element's nets, only the widest crack at each face
        order = np.argsort(-np.nan_to_num(check.widths, nan=np.inf))
        sides = (2 * geometry.bars.element + bar_faces(geometry)[:, 1])[order]
        widest = order[np.unique(sides, return_index=True)[1]]
        shown[widest[check.widths[widest] != 0]] = True
    classes, index = width_classes(check)
    return [
        _line(each.label, each.colour, 3 * each.weight, polylines(geometry.bars, chosen))
        for number, each in enumerate(classes)
        if (chosen := shown & (index == number)).any()
    ]


def _field(quantity: Quantity, skin: DrawnSurface, fields: Fields, corner: np.ndarray) -> dict[str, Any]:
    values, colours = quantity.values(skin, fields), colormaps[quantity.colours]  # each look-up copies
    return {
        "title": quantity.title,
        "stepped": quantity.stepped,
        "limits": quantity.limits(quantity.governing(skin, values)),
        "colours": [to_hex(colours(at)) for at in np.linspace(0, 1, 9).tolist()],
        "values": _packed(values.ravel()[skin.triangles[:, 0] if quantity.stepped else corner], "<f4"),
    }


def _arrows(marks: list[Mark], length: float) -> np.ndarray:
    strokes = [np.empty((0, 2, 3))]
    for mark in [each for each in marks if not each.holds_rotation]:
        shaft = length * mark.directions
        tip = mark.points + mark.pulls * shaft
        side = np.cross(shaft, np.eye(3)[np.abs(shaft).argmin(axis=1)])
        up = np.cross(side, mark.directions)
        for back in [shaft, *(0.3 * shaft + 0.12 * barb for barb in (side, -side, up, -up))]:
            strokes.append(np.stack([tip - back, tip], axis=1))
    return parted(np.concatenate(strokes))


def _packed(values: np.ndarray, dtype: str) -> str:
    return base64.b64encode(values.astype(dtype).tobytes()).decode()
