"""Grids and shear links as single bars, within the concrete's outline less its cover."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from fem.case import Grid, ShearLinks, Thickness
from fem.case.stations import rising
from fem.case.values import AXES
from fem.codes.ec2 import bond
from fem.design.schedule.edges import are_links, bends, bent
from fem.design.schedule.hosts import BarSet, Host, spread, view_axes
from fem.design.schedule.plane import through_thickness
from fem.design.schedule.shapes import Shape, hooked_leg, unit, without_straight_corners
from fem.design.schedule.site import Site
from fem.model.geometry.meshing import to_region
from fem.model.geometry.shell_shapes import depth_of
from fem.model.steel.shell_grids import frame_of
from meshes.mesh import in_3d

_SHORTEST = 100.0  # mm: what a corner leaves of a bar may be too short to anchor anything, by Eq. 8.6


def in_shell(site: Site, grid: Grid, points: np.ndarray, laid: list[BarSet]) -> Iterator[BarSet]:
    """`points` are those of one direction. A bar runs through all parts in which it has one level.

    Its bars lie between those that are `laid` at the same level, where they can.
    """
    bars, groups = site.geometry.bars, dict[tuple, list[int]]()
    size, parts = getattr(grid, AXES[bars.family[points[0]]]), site.mesh.parts_of(bars.element[points])
    for part in np.unique(parts).tolist():
        host, way = site.host_of(part, np.zeros(3)), bars.tangent[points[parts == part][0]]
        level = (
            None if _varies(site, part) else round(_levels(site, host, part, grid, np.zeros((1, 2)))[0], 1)
        )
        way = _forwards(host.axes[:2] @ way)
        groups.setdefault((host, level, _varies(site, part) and part, *way.round(9)), []).append(part)
    for (host, level, _, *way), own in groups.items():
        holding = [
            each for each in host.parts if level is None or each in own or _holds(site, host, each, level)
        ]
        concrete = site.outline_of(holding, host.origin, host.axes)
        area = _within(grid, host, site.outline_of(own, host.origin, host.axes))
        if area.area < 1:
            continue
        middle = shapely.get_coordinates(area.representative_point())
        at, (low, high) = _levels(site, host, own[0], grid, middle)[0], _faces(site, host, own[0], middle)[0]
        is_near = at > (low + high) / 2
        face = (("bottom", "top") if host.kind == "slab" else ("far", "near"))[int(is_near)]
        others = [
            bar.corners[[0, -1]] for it in laid if it.host is host and it.face == face for bar in it.bars
        ]
        beside = host.seen(np.reshape(others, (-1, 2, 3)))[..., :2]
        cover = site.cover(own[0], size.diameter)
        lines = _lines(area, concrete, np.array(way), size, cover, beside)
        shapes = []
        for line, has_bend in zip(lines, bends(site, host, concrete, cover, lines), strict=True):
            line = _with_kinks(site, host, own[0], line)
            corners = host.in_space(np.c_[line, _levels(site, host, own[0], grid, line)])
            corners = without_straight_corners(corners) if len(line) > 2 else corners
            shapes.append(bent(corners, size.diameter, has_bend, host.axes[2] * (-1 if is_near else 1)))
        is_good = (
            bond.has_good_bond(below=at - low, above=high - at)
            if host.kind == "slab"
            else abs(way[1]) > abs(way[0])
        )
        yield BarSet(host, grid.name, face, grid.material, shapes * grid.layers, (size.spacing,), is_good)


def in_plane(site: Site, grid: Grid, points: np.ndarray) -> BarSet:
    """In 2D."""
    bars = site.geometry.bars
    size, way = getattr(grid, AXES[bars.family[points[0]]]), _forwards(bars.tangent[points[0]])
    parts = site.mesh.parts_of(bars.element[points])
    own = [it for it, is_concrete in enumerate(site.is_concrete) if is_concrete] or np.unique(parts).tolist()
    part = max(own, key=np.bincount(parts, minlength=len(site.is_concrete)).__getitem__)
    host = site.host_of(part, bars.position[points[0]])
    concrete = site.outline_of(own, np.zeros(3), np.eye(3))
    plane = replace(host, origin=np.zeros(3), axes=np.eye(3))
    cover = site.cover(part, size.diameter)
    lines = _lines(_within(grid, plane, concrete), concrete, way, size, cover)
    if are_links(site, lines):
        face, shapes = "links", [hooked_leg(in_3d(each), size.diameter, plane.axes[2]) for each in lines]
    else:
        face = "each" if grid.layers > 1 else ""
        ends = zip(lines, bends(site, plane, concrete, cover, lines), strict=True)
        shapes = [bent(in_3d(line), size.diameter, has_bend, plane.axes[2]) for line, has_bend in ends]
    shapes = through_thickness(site, shapes, grid.layers)
    return BarSet(host, grid.name, face, grid.material, shapes, (size.spacing,), abs(way[1]) > abs(way[0]))


def in_solid(site: Site, grid: Grid, points: np.ndarray) -> BarSet:
    """In the section that the grid's plane cuts."""
    bars = site.geometry.bars
    size, parts = getattr(grid, AXES[bars.family[points[0]]]), site.mesh.parts_of(bars.element[points])
    part, region = int(np.bincount(parts).argmax()), to_region(grid.at, 3)
    host = site.host_of(part, bars.position[points[0]])
    axes = view_axes(
        frame_of(grid)[1][2] if grid.corners else np.eye(3)[(region.low == region.high).argmax()]
    )
    own = [each for each in host.parts if site.is_concrete[each]] or host.parts
    origin, facets = (bars.position[points[0]] @ axes[2]) * axes[2], site.facets(own)
    seen = (facets - origin) @ axes.T
    concrete = _section(seen, 0.01) | _section(seen, -0.01)
    plane, way = replace(host, origin=origin, axes=axes), bars.tangent[points[0]]
    area = _within(grid, plane, concrete)
    lines = _lines(area, concrete, _forwards(axes[:2] @ way), size, site.cover(part, size.diameter))
    shapes = [Shape(plane.in_space(in_3d(each)), size.diameter) for each in lines] * grid.layers
    return BarSet(host, grid.name, "", grid.material, shapes, (size.spacing,), abs(way[2]) > 0.7)


def shear_links(site: Site, host: Host, table: ShearLinks, name: str) -> Iterator[BarSet]:
    """Single legs, which are hooked round the nets at both faces."""
    own = [each for each in host.parts if table.part in (None, site.case.parts[each].name)]
    if not own or (area := _within(table, host, site.outline_of(own, host.origin, host.axes))).area < 1:
        return
    cover, (left, low, right, high) = site.cover(own[0], table.diameter), area.bounds
    inner = area & host.outline.buffer(-cover - table.diameter / 2, join_style="mitre")
    if inner.is_empty:
        return
    across = spread(left, right, table.spacing[0], inner.bounds[::2])
    places = np.stack(np.meshgrid(across, spread(low, high, table.spacing[1], inner.bounds[1::2])), -1)
    places, legs = places[shapely.intersects_xy(inner.buffer(0.01), *places.T).T], []
    for part in own:
        inside = shapely.intersects_xy(
            site.outline_of([part], host.origin, host.axes).buffer(0.01), *places.T
        )
        here, places = places[inside], places[~inside]
        for place, faces in zip(here, _faces(site, host, part, here), strict=True):
            half = max(np.ptp(faces) / 2 - cover - table.diameter / 2, np.ptp(faces) / 4)
            ends = host.in_space(np.array([[*place, faces.mean() + way * half] for way in (-1, 1)]))
            legs.append(hooked_leg(ends, table.diameter, host.axes[0]))
    yield BarSet(host, name, "links", table.material, legs, tuple(table.spacing))


def _lines(
    area: shapely.Geometry,
    concrete: shapely.Geometry,
    way: np.ndarray,
    size: Any,
    cover: float,
    beside: np.ndarray | None = None,
) -> list[np.ndarray]:
    """The two ends of each bar, in order across them. `beside` holds those of other bars."""
    turn = np.array([way, [-way[1], way[0]]])
    area, concrete = (shapely.transform(each, lambda points: points @ turn.T) for each in (area, concrete))
    inner, found = concrete.buffer(-cover - size.diameter / 2, join_style="mitre"), []
    for piece in [each for each in shapely.get_parts(area) if each.area > 1]:
        if (room := piece & inner).area < 1:
            continue
        left, first, right, last = room.bounds
        inside = first + 1e-3, last - 1e-3
        places = spread(piece.bounds[1], piece.bounds[3], size.spacing, inside)
        places += 0 if beside is None else _shift(places, size.spacing, room.bounds, beside @ turn.T)
        for line in _clipped(places, room, cover + size.diameter / 2):
            if line.length >= min(_SHORTEST, (right - left) / 2):
                found.append(np.reshape(line.bounds, (2, 2)))
    return [each @ turn for each in sorted(found, key=lambda each: tuple(each[0, ::-1].round(2)))]


def _clipped(places: np.ndarray, room: shapely.Geometry, leeway: float) -> np.ndarray:
    """A bar that only grazes a hole is moved aside, and is not cut."""
    left, _, right, _ = room.bounds
    levels = places[:, None] + (leeway + 0.01) * np.array([0, 1, -1])
    rays = shapely.linestrings(np.stack(np.broadcast_arrays([left - 1, right + 1], levels[..., None]), -1))
    lines = shapely.line_merge(rays & room)
    pieces, lengths = shapely.get_num_geometries(lines), shapely.length(lines)
    is_better = (pieces < pieces[:, :1]) & (lengths > lengths[:, :1])
    return np.asarray(shapely.get_parts(lines[np.arange(len(places)), is_better.argmax(axis=1)]))


def _shift(places: np.ndarray, spacing: float, room: tuple, others: np.ndarray) -> float:
    """Across the bars and within their room: that which keeps them furthest from parallel ones."""
    left, first, right, last = room
    overlap = np.minimum(others[..., 0].max(axis=1), right) - np.maximum(others[..., 0].min(axis=1), left)
    levels = others[(np.abs(others[:, 0, 1] - others[:, 1, 1]) < 1) & (overlap > 0), 0, 1]
    shifts = np.array([0, 1, -1, 2, -2, 3, -3, 4, -4]) * spacing / 8
    shifts = shifts[(places[0] + shifts > first) & (places[-1] + shifts < last)]
    if not len(levels) or not len(shifts):
        return 0.0
    gaps = [np.abs(places[:, None] + each - levels).min().round(1) for each in shifts]
    return float(shifts[np.argmax(np.minimum(gaps, spacing / 2))])


def _within(table: Grid | ShearLinks, plane: Host, outline: shapely.Geometry) -> shapely.Geometry:
    """What its `at` or its `corners` leave of an outline."""
    if corners := getattr(table, "corners", None):
        a, b, c = plane.seen(np.array(corners[:3], float))[:, :2]
        return outline & shapely.Polygon([a, b, c, a + c - b])
    region = to_region(table.at, 3)
    far = 2 * np.abs(outline.bounds).max()
    for low, high, slope, at in zip(region.low, region.high, plane.axes[:2].T, plane.origin, strict=True):
        if (size := np.linalg.norm(slope)) > 1e-6:
            start, end = np.clip((np.array([low, high]) - at) / size, -far, far)
            turn = np.array([slope, [-slope[1], slope[0]]]) / size
            outline &= shapely.Polygon(
                np.array([[start, -far], [end, -far], [end, far], [start, far]]) @ turn
            ).buffer(0)
        elif not low - 0.5 <= at <= high + 0.5:
            return shapely.Polygon()
    return outline


def _forwards(way: np.ndarray) -> np.ndarray:
    return unit(way) * np.sign(way[np.abs(way).round(6).argmax()]) + 0.0


def _varies(site: Site, part: int) -> bool:
    return isinstance(site.case.parts[part].thickness, Thickness)


def _faces(site: Site, host: Host, part: int, places: np.ndarray) -> np.ndarray:
    """The levels of the far and the near face over the drawn surface, as (places, 2)."""
    thickness, shift = depth_of(site.case.parts[part])
    levels = thickness(host.in_space(in_3d(places)))[:, None] * (shift + np.array([-0.5, 0.5]))
    return np.sort(levels * np.sign(site.normals[part] @ host.axes[2]), axis=1)


def _levels(site: Site, host: Host, part: int, grid: Grid, places: np.ndarray) -> np.ndarray:
    faces, way = _faces(site, host, part, places), np.sign(site.normals[part] @ host.axes[2])
    half = np.ptp(faces, axis=1) / 2
    if grid.top is not None:
        return faces.mean(axis=1) + way * (half - grid.top)
    offset = grid.offset or 0.0 if grid.bottom is None else grid.bottom - half
    return faces.mean(axis=1) + way * offset


def _holds(site: Site, host: Host, part: int, level: float) -> bool:
    low, high = _faces(site, host, part, np.zeros((1, 2)))[0]
    return _varies(site, part) or low < level < high


def _with_kinks(site: Site, host: Host, part: int, line: np.ndarray) -> np.ndarray:
    """With a corner at each station of a thickness that varies."""
    if not isinstance(thickness := site.case.parts[part].thickness, Thickness):
        return line
    axis, stations, _ = rising(thickness)
    start, end = host.in_space(in_3d(line))[:, axis]
    shares = np.sort((np.array(stations) - start) / (end - start)) if abs(end - start) > 1 else np.zeros(0)
    return line[0] + np.r_[0, shares[(shares > 0.01) & (shares < 0.99)], 1][:, None] * (line[1] - line[0])


def _section(facets: np.ndarray, level: float) -> shapely.Geometry:
    """The area that triangles enclose at a level of their last coordinate."""
    starts, ends = facets, np.roll(facets, -1, axis=1)
    crosses = (starts[..., 2] > level) != (ends[..., 2] > level)
    starts, ends = starts[crosses], ends[crosses]
    share = (level - starts[:, 2:]) / (ends[:, 2:] - starts[:, 2:])
    lines = shapely.linestrings((starts + share * (ends - starts))[:, :2].reshape(-1, 2, 2))
    return shapely.build_area(shapely.union_all(lines, grid_size=0.125)).simplify(0.25)
