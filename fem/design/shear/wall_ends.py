"""The ends and the outer corners of walls and beams, which punch a slab as columns do.

EN 1992-1-1:2004 gives them no loaded area. Here it runs 1.5 d along each leg, as u1* does in its Figure 6.20.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import shapely
from scipy.spatial.distance import cdist

from fem.design.shear.bearings import Bearing, Layout, Wall, groups_of
from fem.design.shear.rigid_walls import RigidWalls
from fem.design.shear.slab_sections import PARALLEL, Sections
from fem.model.model import Model
from meshes.mesh import entities

_LEG = 1.5  # effective depths
_OPEN = np.pi / 3  # the angle of slab beyond a tip from which it punches; by judgement
_FAN = 36  # directions in which that angle is measured


def wall_ends(model: Model, sections: Sections, layout: Layout) -> Iterator[Bearing]:
    if not (tips := list(_tips(model, sections, layout.on_walls))):
        return
    nodes, points = np.array(tips).T
    places, normals = model.body.mesh.nodes[nodes], sections.middle.normal[points]
    is_near = cdist(places, places) < 2 * _LEG * sections.depth[points]
    rigid = RigidWalls(model, sections, layout)
    for group in groups_of(is_near & (np.abs(normals @ normals.T) > PARALLEL)):
        yield _end(model, sections, layout, rigid, nodes[group], points[group[0]])


def beam_supports(model: Model, sections: Sections, layout: Layout) -> Iterator[Bearing]:
    """The columns under beams. The slab takes only what the beam does not bring in through the perimeter."""
    places = model.body.mesh.nodes
    for column in layout.under_beams:
        nodes, axes = (
            np.union1d(np.flatnonzero(layout.on_walls), column.nodes),
            sections.middle.axes[column.beside],
        )
        gaps = cdist(places[nodes], column.points).min(axis=1) * layout.on_walls[nodes]
        shares, origin = _shares(gaps, 2 * sections.depth[column.beside]), places[column.nodes[0]]
        outline = shapely.MultiPoint((column.outline - origin) @ axes.T).convex_hull.buffer(1e-3, 1)
        wall = Wall(origin, outline, shapely.Point(), shares[shares > 0], is_end=False)
        yield replace(column, nodes=nodes[shares > 0], wall=wall)


def _shares(gaps: np.ndarray, length: float) -> np.ndarray:
    """How much the forces count of nodes so far along a wall. A ramp gives that length on any mesh."""
    return np.interp(gaps / length, (0.5, 1.5), (1, 0))


def _edges(model: Model, sections: Sections, within: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Those in a mask of nodes, once for each of their elements: their nodes, and a point of that element."""
    found = entities(model.body.mesh.surface, 1, within)
    nodes = np.vstack([np.zeros((0, 3), int), *(each.nodes for each in found)])
    return nodes, sections.middle.first[np.hstack([np.zeros(0, int), *(each.elements for each in found)])]


def _tips(model: Model, sections: Sections, on_walls: np.ndarray) -> Iterator[tuple[int, int]]:
    """The nodes round which a slab runs on past a wall, each with a point of that slab."""
    middle, places = sections.middle, model.body.mesh.nodes
    edges, owners = _edges(model, sections, on_walls)
    for node in np.unique(edges[:, :2]).tolist():
        meets = left = np.flatnonzero((edges[:, :2] == node).any(axis=1))
        while len(left):
            point = int(owners[left[0]])
            own = meets[np.abs(middle.normal[owners[meets]] @ middle.normal[point]) > PARALLEL]
            left = np.setdiff1d(left, own)
            x, y = middle.axes[point] @ (places[edges[own, 2]] - places[node]).T
            legs = np.sort(np.arctan2(y, x))
            gaps = np.diff(np.r_[legs, legs[0] + 2 * np.pi])
            if (angle := gaps.max() - np.pi) < _OPEN or not sections.is_concrete[point]:
                continue
            ways = legs[gaps.argmax()] + np.pi / 2 + angle * (np.arange(_FAN) + 0.5) / _FAN
            arms = (
                2 * sections.depth[point] * np.column_stack([np.cos(ways), np.sin(ways)]) @ middle.axes[point]
            )
            found = model.body.locator.hosts(
                places[node] + middle.position[point] - middle.drawn[point] + arms
            )
            found[found >= len(middle.first) - 1] = -1
            is_slab = (found >= 0) & (
                np.abs(middle.normal[middle.first[found.clip(0)]] @ middle.normal[point]) > PARALLEL
            )
            if angle * is_slab.mean() > 0.99 * _OPEN:
                yield node, point


def _end(
    model: Model, sections: Sections, layout: Layout, rigid: RigidWalls, tips: np.ndarray, point: int
) -> Bearing:
    middle, places, leg = sections.middle, model.body.mesh.nodes, _LEG * sections.depth[point]
    axes, normal, within = middle.axes[point], middle.normal[point], layout.on_walls.copy()
    for column in layout.under_beams:
        within[column.nodes] = True
        tips = np.union1d(tips, column.nodes) if np.isin(tips, column.nodes).any() else tips
    edges, origin, folds = _edges(model, sections, within)[0], places[tips[0]], layout.folds
    is_level = (np.abs((places[edges] - origin) @ normal) < middle.thickness[point]).all(axis=1)
    gaps = np.linalg.norm(places[edges][:, :, None] - places[tips], axis=3).min(axis=2)
    is_wall = (np.abs(folds.normals @ normal) <= PARALLEL) & (
        cdist(folds.points, places[tips]).min(axis=1) < leg
    )
    walls = np.flatnonzero(is_wall & (np.abs((folds.points - origin) @ normal) < middle.thickness[point]))
    plan = (places - origin) @ axes.T
    lines = shapely.line_merge(shapely.union_all(shapely.linestrings(plan[edges[is_level][:, [0, 2, 1]]])))
    zone = shapely.MultiPoint(plan[tips]).convex_hull.buffer(leg)
    half = max(np.ptp(folds.faces[walls], axis=1).min() / 2 if len(walls) else 0.0, 1e-3)
    end, rest = (
        shapely.line_merge(each).buffer(half, cap_style="flat", join_style="mitre")
        for each in (lines & zone, lines - zone)
    )
    nodes, first = np.unique(edges[is_level], return_index=True)
    shares = _shares(gaps[is_level].ravel()[first], leg)
    nodes, shares = nodes[shares > 0], shares[shares > 0]
    if np.isin(nodes, rigid.nodes).all():
        nodes = rigid.nodes
        shares = rigid.influence(lambda at: _shares(cdist(at, places[tips]).min(axis=1), leg))
    name = next(
        (each.name for each in layout.walls + layout.under_beams if np.isin(tips, each.nodes).any()), None
    )
    points = origin + shapely.get_coordinates(end.segmentize(leg / 6)) @ axes
    return Bearing(
        name or model.case.parts[folds.parts[walls[0]] if len(walls) else sections.parts[point]].name,
        nodes,
        points,
        points,
        point,
        is_held=True,
        wall=Wall(origin, end, rest, shares),
    )
