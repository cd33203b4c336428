"""Cracks as engineers draw them: a line across the crack normal, thicker where the crack is wider."""

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D

from fem.case.values import AXES
from fem.model.resultants.line_forces import COLUMNS
from fem.report.pictures import style
from fem.report.pictures.drawings import Key, draw_body, draw_steel
from fem.report.pictures.scene import FACES, Scene, parted
from fem.report.pictures.surface import DrawnSurface
from fem.results.fields import Fields
from fem.results.states import StoredState
from meshes.mesh import in_3d

# From this share of the widest crack upwards: the line's width in points, and its colour.
_CLASSES = [(0, 0.35, "#9aa4ae"), (0.1, 0.7, "#55606c"), (0.25, 1.2, "#1f2933"), (0.5, 1.8, "#7d1a14")]
_CLASSES += [(0.75, 2.5, "#d22f22")]
_LEAST_SCALE = 0.04  # mm, so that cracks that nobody could see are not drawn in red; by judgement
_FLAT = 0.4  # the sine of the angle below which a crack runs along the surface, not through it; by judgement


def crack_lines(surface: DrawnSurface, fields: Fields) -> tuple[np.ndarray, np.ndarray]:
    """The crack lines on the surface, (lines, 2, 3), and their widths, from the nearest points."""
    polygon, slot = np.nonzero(surface.nearest_layer & (fields.crack_width[surface.points] > 0))
    point = surface.points[polygon, slot]
    trace = np.cross(in_3d(fields.crack_normal[point]), surface.normal[polygon])
    sine = np.linalg.norm(trace, axis=1)
    seen = sine > _FLAT
    polygon, point, trace = polygon[seen], point[seen], trace[seen] / sine[seen, None]

    corners, normal = surface.corners[polygon], surface.normal[polygon]
    centre = in_3d(surface.geometry.points[point])
    centre -= normal * np.sum((centre - corners[:, 0]) * normal, axis=1, keepdims=True)
    # Long enough for the lines of neighbouring points to join up, but no longer than the polygon.
    reach = np.ptp(np.einsum("pcd,pd->pc", corners, trace), axis=1)
    half = 0.62 * reach / np.sqrt(surface.nearest_layer.sum(axis=1)[polygon])
    inward = np.cross(normal[:, None], np.roll(corners, -1, axis=1) - corners)
    room = np.maximum(np.sum((centre[:, None] - corners) * inward, axis=2), 0)
    rate = np.einsum("pcd,pd->pc", inward, trace)
    to_edge = room / np.maximum(np.abs(rate), 1e-12)
    back, forth = (np.minimum(half, np.where(way * rate > 0, to_edge, np.inf).min(axis=1)) for way in (1, -1))
    ends = np.stack([centre - back[:, None] * trace, centre + forth[:, None] * trace], axis=1)
    return ends, fields.crack_width[point]


def _round_up(width: float) -> float:
    """Round up to a number whose quarters have few digits."""
    decade = 10.0 ** np.floor(np.log10(width))
    return float(
        decade * next(n for n in (1, 1.2, 1.6, 2, 2.4, 3.2, 4, 4.8, 6, 8, 10, 12) if decade * n >= width)
    )


def width_weights(widest: float) -> list[tuple[float, float, float, str]]:
    """The classes of crack width: from, to, and the weight and colour of their lines."""
    widest, ends = _round_up(max(widest, _LEAST_SCALE)), [start for start, _, _ in _CLASSES[1:]] + [1]
    return [
        (start * widest, end * widest, weight, colour)
        for (start, weight, colour), end in zip(_CLASSES, ends, strict=True)
    ]


def draw_cracks(scene: Scene, state: StoredState) -> style.Picture:
    figure, axes = scene.sheet(f"{'Crack detail' if scene.ranges else 'Cracks'} ({state.label})")
    draw_body(axes, scene, mesh_lines=False)
    key = draw_steel(axes, scene, faint=True)
    lines, widths = crack_lines(scene.surface, state.fields)
    widths = np.where(scene.hides(lines.mean(axis=1), scene.surface.corners), 0, widths)
    widest = state.fields.crack_width[scene.surface.is_shown[scene.surface.geometry.element]].max()
    classes: Key = []
    for start, end, thickness, colour in width_weights(float(widest)):
        chosen = scene.project(lines[(widths > start) & (widths <= end)])
        traces = LineCollection(
            [parted(chosen)], colors=colour, linewidths=thickness, zorder=4 if start else 2
        )
        traces.set(gid="cracks", rasterized=len(chosen) > 500, snap=False)
        axes.add_collection(traces, False)
        classes.append((Line2D([], [], color=colour, linewidth=thickness), f"≤ {end:.3g} mm"))
    in_plane = (state.fields.crack_width > 0) & ~state.fields.crack_normal.any(axis=1)
    if in_plane.any():
        look: dict = {"color": "#d9730d", "markersize": 1.5, "zorder": 2, "scalex": False, "scaley": False}
        dots = scene.plot(axes, scene.surface.geometry.points[in_plane], ".", **look)
        classes.append((dots, f"In the plane, ≤ {state.fields.crack_width[in_plane].max():.2g} mm"))
    elif not widths.any():
        classes = [(Line2D([], [], ls=""), "No cracks in this view")]
    style.add_legend(figure, classes + key)
    return figure


def most_cracked_face(skin: DrawnSurface, fields: Fields) -> str:
    """The view that shows the largest sum of crack width times crack length."""

    def opening(face: str) -> float:
        axis, sign = FACES[face]
        lines, widths = crack_lines(skin.take(sign * skin.normal[:, axis] > 0.7), fields)
        return float(widths @ np.linalg.norm(lines[:, 1] - lines[:, 0], axis=1))

    openings = {face: opening(face) for face in FACES}
    # Of two sides that are much alike, the more usual one.
    return next(face for face in FACES if openings[face] >= 0.9 * max(openings.values()))


def plane_through_crack(skin: DrawnSurface, fields: Fields, at: list[float] | None) -> dict[str, float]:
    """The vertical cut through the crack `at` a point, or the widest, most nearly at right angles to it.

    In a member, it runs through the middle, in the plane in which it bends most.
    """
    geometry, axes = skin.geometry, skin.geometry.mesh.axes
    scores = -np.linalg.norm(geometry.points - at, axis=1) if at else fields.crack_width
    point = np.where(skin.is_shown[geometry.element], scores, -np.inf).argmax()
    if axes and (cell := geometry.element[point] - geometry.mesh.first_member) >= 0:
        line = axes.of_cells[cell]
        moments = np.abs(fields.member_forces[line, 2, [COLUMNS.index("M_side"), COLUMNS.index("M")]])
        axis = int(np.abs(axes.frames[line, 1 + moments.argmax()]).argmax())
        return {
            AXES[axis]: float(
                geometry.points[geometry.element == geometry.element[point], axis].mean().round(3)
            )
            + 0.0
        }
    axis = int(np.abs(fields.crack_normal[point, :2]).argmin())
    return {AXES[axis]: float(geometry.points[point, axis])}


def cracked_zone(scene: Scene, fields: Fields) -> dict[str, tuple[float, float]]:
    """The coordinate ranges around the wider cracks. Empty if a close-up would add little."""
    lines, widths = crack_lines(scene.surface, fields)
    if not len(lines) or scene.axes is None:
        return {}
    low, high = scene.polygons.min(axis=(0, 1)), scene.polygons.max(axis=(0, 1))
    points = scene.project(lines[widths >= 0.1 * widths.max()]).reshape(-1, 2)
    # As wide as the page allows, and showing at least half of the body's smaller dimension.
    height = np.clip(1.3 * np.ptp(points[:, 1]), 0.5 * min(high - low), high[1] - low[1])
    height = high[1] - low[1] if height > 0.7 * (high[1] - low[1]) else height
    reach = np.minimum([max(1.15 * np.ptp(points[:, 0]), 2.2 * height), height], high - low)
    if np.max(reach / [2.2, 1]) > 0.6 * np.max((high - low) / [2.2, 1]):
        return {}
    start = np.clip((points.min(axis=0) + points.max(axis=0) - reach) / 2, low, np.maximum(low, high - reach))
    start = np.where(start - low < 0.05 * reach, low, start)  # an edge that is near stays in the picture
    return {AXES[axis]: (start[n], start[n] + reach[n]) for n, axis in enumerate(scene.axes)}
