"""s_r,max at a bar point, from the steel that the model holds in the cross-section there."""

from typing import NamedTuple

import numpy as np

from fem.case import Concrete, Grid
from fem.codes import ec2, section
from fem.design.cracks.face import (
    INCLINED,
    Face,
    find_face,
    free_distance,
    grid_normal,
    side_by_side,
    web_depth,
)
from fem.design.cracks.hoops import hoop_density, hoops_in_section
from fem.design.cracks.in_members import MemberCut, member_cut
from fem.design.members.lines.steel import nets_beside
from fem.design.state import PARALLEL, State, by_point, mean_of, parallel_steel, side_cover
from fem.model.materials.bands import bond_ratio
from fem.model.materials.properties import concrete_properties
from fem.results.crack_results import SpacingInputs

_STRIP = 1000.0  # mm: the width that is shown of a section with no side faces


class Layer(NamedTuple):
    """Parallel steel at one distance from the face."""

    distance: float
    diameter: float
    density: float  # steel area per mm of width
    spacing: float
    width: float  # of the strip that one line of it stands for


class Inclination(NamedTuple):
    angle: float
    sr_max: float  # of the crossing steel
    strain: float  # likewise


def derive_spacing(state: State, point: int, face: Face, deepest: float = np.inf) -> SpacingInputs | None:
    """EN 1992-1-1 7.3.4 for the strip of section around a bar point. None for steel with no diameter.

    The neutral axis is that of pure bending, but no deeper than `deepest`.
    """
    layers = _layers(state, point, face) if state.diameter(point) else []
    if not layers:
        return None
    materials, annex = state.case.materials, state.basis.annex
    host, steel = materials[state.host(point).material], materials[state.table(point).material]
    assert isinstance(host, Concrete) and steel.E
    concrete = concrete_properties(host)
    alpha_e = steel.E * (1 + host.creep) / concrete.E
    outer, h = min(layers), face.height
    reach = outer.distance + outer.diameter
    for _ in range(2):  # the second pass takes in the layers inside the first one's h_c,eff
        counted = [layer for layer in layers if layer.distance <= reach]
        densities = np.array([layer.density * _share(layer, face) for layer in counted])
        density, diameters = float(densities.sum()), np.array([layer.diameter for layer in counted])
        d = h - mean_of(np.array([layer.distance for layer in counted]), densities)
        diameter = ec2.equivalent_diameter(counts=list(densities / diameters**2), diameters=list(diameters))
        x = min(section.neutral_axis(d=d, rho=density / d, alpha_e=alpha_e), deepest) * face.bending
        hc_eff = ec2.hc_eff(h=h, d=d, x=x if face.bending else None, diameter=diameter, annex=annex)
        hc_eff = max(hc_eff, diameter / 2)  # a bar may lie on the surface
        if not any(reach < layer.distance <= hc_eff for layer in layers):
            break
        reach = hc_eff
    shared = dict(
        cover=max(outer.distance - outer.diameter / 2, 0.0),
        diameter=diameter,
        spacing=min(layer.spacing for layer in counted),
        rho_eff=density / hc_eff,
        k2=face.k2,
    )
    sr_max, equation = ec2.sr_max(h=h, x=x, fck=concrete.fck, annex=annex, **shared)
    return SpacingInputs(
        width=outer.width,
        height=h,
        depth=d,
        area=density * outer.width,
        neutral_axis=x,
        hc_eff=hc_eff,
        equation=equation,
        sr_max=sr_max,
        outside_hc_eff=outer.distance > hc_eff * (1 + 1e-6),
        cover_assumed=face.outward is None and not side_cover(state.case, state.geometry, point),
        **shared,
    )


def steel_within(state: State, point: int, face: Face, depth: float) -> float:
    """The parallel steel within `depth` of the face, in mm² per mm of width. The outermost always counts."""
    layers = _layers(state, point, face)
    reach = max(depth, min(layers).distance) if layers else 0.0
    density = sum(layer.density for layer in layers if layer.distance <= reach)
    if face.outward is None:  # that layer is the steel of one side
        return density * (2 if side_by_side(state, point) >= 1.5 else 1)
    return density * (2 if face.halved and not face.bending else 1)


def find_inclination(state: State, point: int, face: Face, sr_max: float) -> Inclination | None:
    """What Eq. 7.15 needs, if the cracks on this face run skew to an orthogonal net."""
    if face.sideways is None:
        return None
    points, axes = points_around(state, point, face, sr_max), np.array([state.tangent[point], face.sideways])
    normals = state.fields.crack_normal[points] @ axes.T
    moments = normals.T * (state.fields.crack_strain * state.geometry.volume)[points] @ normals
    angle = float(np.degrees(np.arctan2(2 * abs(moments[0, 1]), moments[0, 0] - moments[1, 1])) / 2)
    if angle <= INCLINED:
        return None
    crossing, strain = crossing_steel(state, point, face, sr_max), state.fields.bar_strain
    if not len(crossing):
        return None
    other = int(crossing[np.argmax(strain[crossing])])
    across = state.table(other).sr_max
    if not across and (other_face := find_face(state, other)):
        inputs = derive_spacing(state, other, other_face)
        across = inputs.sr_max if inputs else None
    return Inclination(angle, across, float(strain[other])) if across else None


@by_point
def one_bar(state: State, point: int) -> tuple[np.ndarray, np.ndarray]:
    """The bar points in this cross-section that make up one real bar, and their shares.

    A grid's lines follow the mesh, and a fine mesh puts several within one spacing.
    """
    table = state.table(point)
    if not isinstance(table, Grid) or not (diameter := state.diameter(point)):
        return np.array([point]), np.ones(1)
    rows, offsets = parallel_steel(state, point)
    own = state.bars.owner[rows] == state.bars.owner[point]
    rows = rows[own][np.argsort(np.linalg.norm(offsets[own], axis=1))]
    area = np.minimum(np.cumsum(state.bars.area[rows]), table.layers * section.bar_area(diameter=diameter))
    return rows, np.diff(area, prepend=0) / area[-1]


def points_around(state: State, point: int, face: Face, size: float) -> np.ndarray:
    """The integration points under a square of the face, centred on a bar point."""
    around = state.body.elements_in(state.bars.position[point], *_box(state, point, face, size))
    return state.body.points_of(np.union1d(around, state.bars.element[[point]]))


def crossing_steel(state: State, point: int, face: Face, size: float) -> np.ndarray:
    """The bar points in tension under that square, at right angles to the bar."""
    axes, half_sizes = _box(state, point, face, size)
    bars = state.bars
    found = state.body.bars_near(bars.position[point], half_sizes.sum())
    found = found[(np.abs(state.tangent[found] @ axes[1]) > PARALLEL) & (state.fields.bar_strain[found] > 0)]
    offsets = np.abs((bars.position[found] - bars.position[point]) @ axes.T)
    offsets[:, :2] -= bars.length[found, None]  # on a coarse mesh the next bar point is far away
    return found[(offsets <= half_sizes).all(axis=1) & state.body.is_concrete[bars.element[found]]]


def _box(state: State, point: int, face: Face, size: float) -> tuple[np.ndarray, np.ndarray]:
    axes = np.array([state.tangent[point], face.sideways, *([] if face.outward is None else [face.outward])])
    return axes, np.array([size / 2, size / 2, face.distance + (state.diameter(point) or 0)])[: len(axes)]


def _share(layer: Layer, face: Face) -> float:
    """In a member in tension, steel at mid-height serves both faces."""
    if face.bending or face.halved:
        return 1.0
    return float(np.clip(0.5 + (face.height / 2 - layer.distance) / layer.diameter, 0.5, 1))


def _layers(state: State, point: int, face: Face) -> list[Layer]:
    if state.bars.is_hoop[point]:
        return _hoop_layers(state, point, face)
    if cut := member_cut(state, point):
        return _member_layers(state, cut, face)
    rows, offsets = parallel_steel(state, point)
    if face.outward is None:
        return [_web_layer(state, point, face, rows, offsets)]
    distance = np.maximum(face.distance - offsets @ face.outward, 0)
    side = np.zeros(len(rows)) if face.sideways is None else offsets @ face.sideways
    slack = face.outline.tolerance
    inside = (offsets @ face.outward <= face.distance + slack) & (distance < face.height)
    if face.sideways is not None and (np.abs(side) > slack).any():
        left, right = (face.outline.hit(state.bars.position[point], sign * face.sideways) for sign in (-1, 1))
        inside &= (side >= -left.distance - slack) & (side <= right.distance + slack)
    in_grid = state.bars.family[rows] >= 0
    layers = []
    if face.sideways is not None:
        found = inside & in_grid
        layers += _grid_layers(state, face.outward, rows[found], distance[found], side[found])
    if not len(order := np.flatnonzero(inside & ~in_grid)):
        return layers
    order = order[np.argsort(distance[order])]
    for group in np.split(order, np.flatnonzero(np.diff(distance[order]) > (state.diameter(point) or 0)) + 1):
        layer = _bar_layer(state, point, face, rows[group], distance[group], side[group], distance[order[0]])
        if layer:
            layers.append(layer)
    return layers


def _member_layers(state: State, cut: MemberCut, face: Face) -> list[Layer]:
    """Its own bars, and the nets of a slab that it runs along. The bars of a circle are one layer."""
    assert face.outward is not None
    if not (steel := list(cut.steel())):
        return []
    rows, places, shares = (np.array(each) for each in zip(*steel, strict=True))
    areas, diameters = _as_ribbed_bars(
        state, rows, shares * state.bars.area[rows], np.array([state.diameter(it) for it in rows])
    )
    counts, way = areas / (section.bar_area(diameter=1) * diameters**2), cut.to_section(face.outward)
    distance, sideways = face.distance - (places - cut.place) @ way, way[::-1] * [-1, 1]
    if size := cut.table.section.diameter:
        distance = size / 2 - np.linalg.norm(places - [cut.table.offset, 0], axis=1)
    order, layers = np.argsort(distance), []
    for own in np.split(order, np.flatnonzero(np.diff(distance[order]) > diameters.min()) + 1):
        depth = float(np.average(distance[own], weights=areas[own]))
        diameter = ec2.equivalent_diameter(counts=list(counts[own]), diameters=list(diameters[own]))
        if size:
            width = max(np.pi * (size - 2 * depth), size)
            spacing = width / len(own)
        else:  # past the last bar, the strip ends as in Figure 7.2
            (low, high), side = cut.sides_at(places[own[0]], sideways), np.sort(places[own] @ sideways)
            spacing = np.diff(side).max() if len(own) > 1 else high - low
            width = min(high, side[-1] + 2.5 * depth) - max(low, side[0] - 2.5 * depth)
        layers.append(Layer(depth, diameter, areas[own].sum() / width, float(spacing), float(width)))
    for points, _ in list(nets_beside(state.geometry, cut.line))[:1]:
        for row in points[np.unique(state.bars.owner[points], return_index=True)[1]].tolist():
            offset = cut.to_section(state.bars.position[row] - cut.origin) - cut.place
            if state.diameter(row) and abs(state.shell_normal(row) @ face.outward) > PARALLEL:
                diameter, density, spacing = _grid_density(state, row)
                layers.append(Layer(face.distance - float(offset @ way), diameter, density, spacing, spacing))
    return [each for each in layers if each.distance > 0]


def _hoop_layers(state: State, point: int, face: Face) -> list[Layer]:
    assert face.outward is not None
    rows, offsets = hoops_in_section(state, point, face.outward)
    layers = []
    for row, offset, density in zip(rows, offsets, hoop_density(state, rows), strict=True):
        diameter = state.diameter(row) or 0.0
        spacing = section.bar_area(diameter=diameter) / density
        layers.append(Layer(max(face.distance - offset, 0.0), diameter, density, spacing, _STRIP))
    return layers


def _grid_density(state: State, point: int) -> tuple[float, float, float]:
    """A grid's diameter, steel area per mm and spacing."""
    bars, table = state.grid_bars(point), state.table(point)
    assert bars.diameter and isinstance(table, Grid)
    area = section.bar_area(diameter=bars.diameter)
    spacing = bars.spacing or area / ((bars.ratio or 0) * state.width(point))
    return bars.diameter, table.layers * area / spacing, spacing


def _grid_layers(
    state: State, outward: np.ndarray, rows: np.ndarray, distance: np.ndarray, side: np.ndarray
) -> list[Layer]:
    """A grid's lines follow the mesh, so its bars are read from the case."""
    layers = []
    for owner in np.unique(state.bars.owner[rows]):
        nearest = np.argmin(np.where(state.bars.owner[rows] == owner, np.abs(side), np.inf))
        if (
            isinstance(state.steel[owner], Grid)
            and abs(grid_normal(state, rows[nearest]) @ outward) > PARALLEL
        ):
            diameter, density, spacing = _grid_density(state, rows[nearest])
            if abs(side[nearest]) <= state.bars.area[rows[nearest]] / density:
                layers.append(Layer(float(distance[nearest]), diameter, density, spacing, spacing))
    return layers


def _bar_layer(
    state: State,
    point: int,
    face: Face,
    rows: np.ndarray,
    distance: np.ndarray,
    side: np.ndarray,
    outermost: float,
) -> Layer | None:
    """The strip of one layer of bars that the governing point lies in, if there is one."""
    nearest = np.argmin(np.abs(side))
    whole = face.sideways is None or _is_beam(state, point, face)
    together = whole | (np.abs(side - side[nearest]) <= 1.5 * (state.diameter(rows[nearest]) or 0))
    areas = state.bars.area[rows[together]]
    diameters = np.array([state.diameter(row) for row in rows[together]])
    areas, diameters = _as_ribbed_bars(state, rows[together], areas, diameters)
    counts = areas / (section.bar_area(diameter=1) * diameters**2)
    depth = float(np.average(distance[together], weights=areas))
    diameter = ec2.equivalent_diameter(counts=list(counts), diameters=list(diameters))
    if face.sideways is None:
        width, cover = state.width(point), max(outermost - diameter / 2, 0.0)
        if state.case.analysis.plane != "stress":
            return Layer(depth, diameter, areas.sum() / width, width / counts.sum(), _STRIP)
        spacing = section.bar_spacing(
            width=width, height=face.height, count=float(counts.sum()), cover=cover, diameter=diameter
        )
        if all(getattr(state.table(row), "spacing", None) for row in rows):
            spacing = width / counts.sum()
    else:
        own, reach = np.sort(side) if whole else side[[nearest]], max(depth, diameters.max())
        low, high, spacing = _strip(state, point, face, own, side[~together], reach)
        if not low - face.outline.tolerance <= 0 <= high + face.outline.tolerance:
            return None
        width = high - low
    return Layer(depth, diameter, areas.sum() / width, spacing, width)


def _as_ribbed_bars(
    state: State, rows: np.ndarray, areas: np.ndarray, diameters: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """A tendon counts with ξ1² of its area (Eqs. 7.5 and 7.10), and the diameter of any bars beside it."""
    ratios = np.array([bond_ratio(state.table(row)) for row in rows])
    if (ratios == 1).all():
        return areas, diameters
    bars = np.array(
        [
            state.diameter(row) or 0
            for row in parallel_steel(state, rows[0])[0]
            if bond_ratio(state.table(row)) == 1
        ]
    )
    counted = np.where((ratios < 1) & bars.any(), bars.max(initial=0), diameters)
    return areas * ratios * counted / diameters, counted


def _is_beam(state: State, point: int, face: Face) -> bool:
    """In a beam the bars of a layer act together, as by hand. In a slab each has its own strip."""
    assert face.sideways is not None
    sides = [free_distance(face.outline, state.bars.position[point], way * face.sideways) for way in (-1, 1)]
    return not section.is_slab_strip(width=sum(sides), height=face.height)


def _strip(
    state: State, point: int, face: Face, own: np.ndarray, others: np.ndarray, depth: float
) -> tuple[float, float, float]:
    """The share of the face and the spacing of the bars at `own`: halfway to the next, or out to the side.

    Past the last bar the strip ends at 2.5 times the depth, as in Figure 7.2 of EN 1992-1-1.
    """
    assert face.sideways is not None
    ends, gaps, whole = [], np.diff(own).tolist(), 0.0
    for sign, last in (-1, own[0]), (1, own[-1]):
        hit = face.outline.hit(state.bars.position[point], sign * face.sideways)
        room, beyond = max(hit.distance - sign * last, 0.0), sign * (others - last)
        gap = beyond[beyond > 0].min(initial=np.inf)
        gap = 2 * room if hit.mirror and gap == np.inf else gap
        gaps.append(gap)
        ends.append(last + sign * (gap / 2 if gap < np.inf else min(room, 2.5 * depth)))
        whole += room
    return (
        ends[0],
        ends[1],
        max((gap for gap in gaps if face.outline.tolerance < gap < np.inf), default=whole),
    )


def _web_layer(state: State, point: int, face: Face, rows: np.ndarray, offsets: np.ndarray) -> Layer:
    """Stirrups, web bars and grids of a plane model."""
    table, diameter = state.table(point), state.diameter(point) or 0.0
    depth = web_depth(state, point)
    if isinstance(table, Grid):
        _, density, spacing = _grid_density(state, point)
        width = spacing
    else:
        assert face.sideways is not None
        side = offsets[state.bars.family[rows] < 0] @ face.sideways
        low, high, spacing = _strip(state, point, face, np.zeros(1), side[np.abs(side) > diameter], depth)
        width = high - low
        density = state.bars.area[point] / width
    return Layer(
        depth, diameter, density if side_by_side(state, point) < 1.5 else density / 2, spacing, width
    )
