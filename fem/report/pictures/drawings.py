"""Pictures to scale: the model itself, and contours on it."""

from dataclasses import replace

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import Collection, LineCollection, PathCollection, PolyCollection
from matplotlib.colors import Normalize, to_rgba_array
from matplotlib.lines import Line2D
from matplotlib.path import Path
from matplotlib.tri import Triangulation

from fem.case import Case
from fem.case.values import point_of
from fem.model.geometry.integration_points import BarPoints
from fem.report.pictures import style
from fem.report.pictures.marks import Mark, hinge_marks, load_marks, model_size, support_marks
from fem.report.pictures.quantities import Quantity
from fem.report.pictures.scene import Scene, parted
from fem.report.text import number
from fem.results.states import StoredState
from meshes.mesh import in_3d

Key = list[tuple[Artist, str]]

_PLATE = "#c3c9d0"
_MOST_NAMES = 30


def draw_model(case: Case, scene: Scene, governing: tuple[str, list[float]] | None = None) -> style.Picture:
    """`governing` is the kind and the position of a check."""
    mesh = scene.surface.geometry.mesh
    supports, loads = support_marks(case, mesh), load_marks(case, mesh)
    is_building = len(case.members) > _MOST_NAMES and mesh.dim == 3
    if is_building:
        supports, loads = ([_in_sight(scene, mark) for mark in marks] for marks in (supports, loads))
    arrows = [_arrows(scene, mark, 0.05 * model_size(mesh)) for mark in loads]
    extent = np.concatenate([points.reshape(-1, 2) for points in [scene.polygons, *arrows]])
    title = (
        "The model, and the place that governs" if governing else "Mesh, reinforcement, supports and loads"
    )
    figure, axes = scene.sheet(title, extent, margin=0.2, tallest=4.2 if mesh.axes and mesh.dim == 3 else 3.0)
    draw_body(axes, scene, mesh_lines=True)
    # In 3D, the bars of members would hide them. Their sections show those.
    steel = scene if mesh.dim == 2 else replace(scene, surface=scene.surface.without("members"))
    key = draw_steel(axes, steel, faint=False)
    if mesh.axes:
        lines = np.arange(len(mesh.axes.nodes))
        key += draw_members(axes, scene, lines, is_hidden=True, with_lines=not is_building)
        name_members(axes, scene, case, lines, 0 * lines)
    key += _draw_supports(axes, scene, supports)
    key += _draw_loads(axes, loads, arrows)
    key += _draw_monitors(axes, scene, case)
    if governing:
        _draw_governing(axes, scene, *governing)
    style.add_legend(figure, key)
    return figure


def _draw_governing(axes: Axes, scene: Scene, kind: str, at: list[float]) -> None:
    """In 3D the ring is seen through the concrete."""
    place = in_3d(np.array([at]))
    scene.plot(axes, place, "o", markersize=15, clip_on=False, **style.RING | {"mew": 1.8, "zorder": 8})
    point = scene.project(place)[0]
    way = -1 if point[0] > np.mean(axes.get_xlim()) else 1  # inwards, to stay on the page
    look: dict = {"size": 8.5, "weight": "bold", "color": "white", "va": "center", "zorder": 8}
    look |= {"ha": "left" if way > 0 else "right", "bbox": {"color": style.INK, "pad": 2}}
    axes.annotate(kind.capitalize(), point, (13 * way, 7), textcoords="offset points", **look)


def draw_contours(scene: Scene, state: StoredState, quantity: Quantity) -> style.Picture:
    surface = scene.surface
    values = quantity.values(surface, state.fields)
    label, corners = quantity.title, surface.corners
    if quantity.shape and (largest := np.abs(shape := quantity.shape(state.fields)).max()) > 0:
        times = float(f"{0.05 * model_size(surface.geometry.mesh) / largest:.1g}")
        corners = corners + times * surface.interpolate(shape)
        label += f", drawn at {number(times)} times its size" if quantity.unit else ""
    title, polygons = f"{quantity.label} ({state.label})", scene.project(corners)
    figure, axes = scene.sheet(title, np.stack([polygons, scene.polygons]), key=0.42)
    shown = quantity.governing(surface, values)
    low, high = quantity.limits(shown)
    scale = ScalarMappable(Normalize(low, high), quantity.colours)
    if len(shown) < len(values):
        values = np.where(surface.on_plate[:, None], np.nan, values)
    x, y = polygons.reshape(-1, 2).T
    triangles = Triangulation(x, y, surface.triangles)
    colours = scale.get_cmap().with_extremes(bad=_PLATE)
    axes.tripcolor(triangles, values.ravel(), shading="gouraud", cmap=colours, vmin=low, vmax=high).set(
        rasterized=True, zorder=1.5
    )
    scene.draw_outline(axes, corners)
    if corners is not surface.corners:
        scene.draw_outline(axes, surface.corners, style.MESH, zorder=1)
    _draw_scale(figure, scale, label, shown)
    return figure


def _draw_scale(figure: style.Picture, scale: ScalarMappable, label: str, shown: np.ndarray) -> None:
    bar = figure.colorbar(scale, style.add_axes(figure, 3.3, 0.25, 2.4, 0.09), orientation="horizontal")
    bar.ax.locator_params(nbins=5)
    look: dict = {"size": 8, "color": style.INK, "va": "center", "transform": figure.dpi_scale_trans}
    figure.text(3.15, 0.295, label, ha="right", **look)
    noise = 1e-4 * np.abs(shown).max()
    low, high = (number(each * (abs(each) > noise), digits=3) for each in (shown.min(), shown.max()))
    figure.text(5.85, 0.295, f"Shown: {low} to {high}", **look)


def draw_body(axes: Axes, scene: Scene, mesh_lines: bool, colour: str = style.INK) -> None:
    """Draw the faces. Plates are darker, and an oblique view is shaded."""
    plate, polygons = scene.surface.on_plate, scene.polygons
    faces: Collection
    if not len(polygons):
        return
    if scene.axes:  # a path per colour draws many times faster than one per face
        paths = [Path.make_compound_path_from_polys(polygons[chosen]) for chosen in (~plate, plate)]
        fills = to_rgba_array([style.CONCRETE, _PLATE])
        faces = PathCollection(paths)
    else:
        fills = to_rgba_array([style.CONCRETE, _PLATE])[plate.astype(int)]
        fills[:, :3] *= 0.91 + 0.09 * np.abs(scene.surface.normal[:, 2:])
        faces = PolyCollection(list(polygons))
    edges = style.MESH if mesh_lines else fills
    faces.set(facecolor=fills, edgecolor=edges, linewidth=0.25, rasterized=len(polygons) > 500, snap=False)
    axes.add_collection(faces, False)
    scene.draw_outline(axes, scene.surface.corners, colour)


def draw_members(
    axes: Axes, scene: Scene, lines: np.ndarray, is_hidden: bool = False, with_lines: bool = True
) -> Key:
    """Draw these elements of the members' lines, and their hinges. In the concrete, a line is dashed."""
    mesh = scene.surface.geometry.mesh
    assert mesh.axes
    legs, nodes = mesh.axes.leg[lines], mesh.axes.nodes[lines]
    is_first, is_last = (np.diff(legs, **{end: -1}) != 0 for end in ("prepend", "append"))
    ends = mesh.nodes[np.column_stack([nodes[is_first, 0], nodes[is_last, 1]])]
    look: dict = {"linewidth": 0.5, "dashes": (10, 3, 2, 3)} if is_hidden else {"linewidth": 1.2}
    key: Key = []
    if with_lines:
        key += [
            (scene.plot(axes, parted(in_3d(ends)), color=style.INK, zorder=3.5, **look), "Member")
        ] * is_hidden
    if len(hinges := hinge_marks(mesh, lines)):
        look = {"mfc": "white", "mec": style.INK, "markersize": 5, "zorder": 5}
        key.append((scene.plot(axes, hinges, "o", **look), "Hinge"))
    return key


def name_members(axes: Axes, scene: Scene, case: Case, lines: np.ndarray, taken: np.ndarray) -> None:
    """Beside their lines, unless they are many. `taken` is the share of the room that a diagram fills."""
    mesh = scene.surface.geometry.mesh
    assert mesh.axes
    members, look = np.unique(mesh.axes.member[lines]), {"size": 7, "style": "italic", "color": style.MUTED}
    for member in members if len(members) <= _MOST_NAMES else ():
        is_own = mesh.axes.member[lines] == member
        distances = mesh.axes.distances[lines[is_own]]
        away = np.abs((distances[:, 2] - distances.min()) / np.ptp(distances) - 0.4)
        for line in lines[is_own][np.argsort(taken[is_own] + 3 * away**2)[:6]]:
            point = scene.project(in_3d(mesh.nodes[mesh.axes.nodes[line, 2]]))
            way = scene.project(in_3d(mesh.axes.frames[line, 0]))[::-1] * [-1, 1]
            way /= max(np.abs(way).max(), 1e-9)
            if style.place_text(axes, case.members[member].name[:24], point, [way, -way], look):
                break


def draw_steel(axes: Axes, scene: Scene, faint: bool) -> Key:
    """Draw the bars through the concrete. A cut shows those near it, and those that cross it as dots."""
    bars = scene.surface.geometry.bars
    ends = in_3d(bars.ends)
    is_drawn = (
        scene.surface.shown_bars & ~scene.surface.geometry.in_shell_grid
    )  # those have maps of their own
    along, across = is_drawn & ~scene.end_on, is_drawn & scene.end_on
    if scene.plane is not None:
        depth = ends @ scene.toward - scene.plane
        across &= depth.prod(axis=1) <= 0
        along &= np.abs(depth).min(axis=1) <= 0.6 * np.median(np.ptp(scene.polygons, axis=1).max(axis=1))
    grids = bars.family >= 0
    kinds = [(grids, style.GRID, 0.4, "Grid, smeared"), (~grids, style.STEEL, 0.9, "Bar")]
    key: Key = []
    for kind, colour, width, name in [(~grids, style.GRID, 0.8, "Bar")] if faint else kinds:
        if (kind & (along | across)).any():
            line = scene.plot(axes, polylines(bars, kind & along), color=colour, linewidth=width, zorder=3)
            scene.plot(axes, bars.position[kind & across], "o", color=colour, markersize=2.5, zorder=3)
            key.append((line, name))
    return key


def polylines(bars: BarPoints, chosen: np.ndarray) -> np.ndarray:
    """The chosen stretches as one list of points in 3D: joined where straight, else parted by NaN."""
    ends, tangent = in_3d(bars.ends[chosen]), bars.along[chosen]
    starts = np.ones(len(ends), bool)
    gap = np.linalg.norm(ends[1:, 0] - ends[:-1, 1], axis=1)
    starts[1:] = (gap > 1e-3) | (np.sum(tangent[1:] * tangent[:-1], axis=1) < 1 - 1e-9)
    return parted(np.stack([ends[starts, 0], ends[np.roll(starts, -1), 1]], axis=1))


def _draw_supports(axes: Axes, scene: Scene, marks: list[Mark]) -> Key:
    key = {}
    for mark in marks:
        dx, dy = direction = scene.project(mark.directions[0])
        back, side = -direction, 0.38 * np.array([-dy, dx])
        triangle = Path([(0, 0), back + side, back - side, (0, 0)], closed=True)
        look: dict = {
            "ls": "",
            "mec": style.SUPPORT,
            "mew": 0.7,
            "mfc": "white" if mark.spring else style.SUPPORT,
        }
        if mark.holds_rotation:
            look |= {"marker": "s", "markersize": 6, "mfc": "none", "mew": 0.7 if mark.spring else 1.4}
            name = "Rotational spring" if mark.spring else "Held against rotation"
            key[name] = scene.plot(axes, mark.points, zorder=4, **look)
            continue
        marker, size = (triangle, 13) if direction.any() else ("o", 4)
        scene.plot(axes, mark.points, marker=marker, markersize=size, zorder=4, **look)
        key["Spring" if mark.spring else "Support"] = Line2D([], [], marker="^", markersize=6, **look)
    return [(handle, name) for name, handle in key.items()]


def _in_sight(scene: Scene, mark: Mark) -> Mark:
    """Without the points that the floors above would cover, unless those are all."""
    tails = mark.points + 0.03 * model_size(scene.surface.geometry.mesh) * scene.toward  # out of its own part
    is_seen = ~scene.hides(tails, scene.surface.corners)
    return (
        replace(mark, points=mark.points[is_seen], directions=mark.directions[is_seen])
        if is_seen.any()
        else mark
    )


def _arrows(scene: Scene, mark: Mark, length: float) -> np.ndarray:
    """The tail and tip of each load arrow on the paper, (arrows, 2, 2). Arrows lie outside the body."""
    tips = mark.points + mark.pulls * length * mark.directions
    return scene.project(np.stack([tips - length * mark.directions, tips], axis=1))


def _draw_loads(axes: Axes, marks: list[Mark], arrows: list[np.ndarray]) -> Key:
    cases = list(dict.fromkeys(mark.name for mark in marks))
    key = {}
    for mark, arrow in zip(marks, arrows, strict=True):
        colour = style.LOADS[cases.index(mark.name) % len(style.LOADS)]
        tip, back = arrow[:, 1], 0.25 * (arrow[:, 0] - arrow[:, 1])
        side = 0.4 * back[:, ::-1] * [-1, 1]
        heads = np.stack([tip + back + side, tip, tip + back - side], axis=1)
        axes.add_collection(
            LineCollection([parted(arrow), parted(heads)], colors=colour, linewidths=1.1, zorder=5), False
        )
        axes.plot(*tip[~back.any(axis=1)].T, "x", color=colour, markersize=4, zorder=5)  # seen end on
        key[f"Load {mark.name}"] = Line2D([], [], color=colour, linewidth=1.1, marker=">", markersize=4)
    return [(handle, name) for name, handle in key.items()]


def _draw_monitors(axes: Axes, scene: Scene, case: Case) -> Key:
    if not case.monitors:
        return []
    points = scene.project(np.array([point_of(m.at) for m in case.monitors]))
    for monitor, point in zip(case.monitors, points, strict=True):
        look: dict = {"size": 7.5, "color": style.MONITOR, "textcoords": "offset points", "zorder": 6}
        side = "right" if point[0] > np.mean(axes.get_xlim()) else "left"  # inwards, to stay on the page
        axes.annotate(
            style.literal(monitor.name), point, (-4 if side == "right" else 4, -10), ha=side, **look
        )
    dots = axes.plot(*points.T, "o", mfc="white", mec=style.MONITOR, markersize=4.5, zorder=6)
    return [(dots[0], "Monitor")]
