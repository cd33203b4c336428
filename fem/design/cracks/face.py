"""The face whose cracks a bar controls, found from the concrete's shape and strains around it."""

from dataclasses import dataclass

import numpy as np

from fem.case import Grid, Tendon
from fem.case.values import AXES
from fem.codes import ec2, section
from fem.codes.ec2 import detailing
from fem.design.concrete_body import Hit, Outline, Surface, to_free_face
from fem.design.cracks.hoops import across_hoops, across_wall
from fem.design.cracks.in_members import MemberCut, member_cut
from fem.design.state import (
    CROSSING,
    HOOP,
    State,
    cross,
    mean_of,
    parallel_steel,
    plane_strains,
    side_cover,
    strain_along,
    stress_along,
)
from meshes.midsurface import mid_surface

# Those without a clause are by judgement.
ASSUMED_COVER = 30.0  # mm, across the thickness of a plane model, unless the exposure asks for more
INCLINED = 15.0  # degrees, EN 1992-1-1 7.3.4(4)
_FURTHER = 3  # a bending face may be this many times as far from the bar as the nearest face
_CORNER = 1.45  # a bar lies in a corner if its second face is at most this many times as far as its first
_BALANCED = 0.15  # in bending, the concrete's compression is at least this share of the steel's pull
_WEB = 150.0  # mm: in 2D, a bar further than this and the thickness from every edge is web steel


@dataclass(frozen=True)
class Face:
    """The cross-section at one bar point. Web steel in 2D has its face out of the plane: no `outward`."""

    outward: np.ndarray | None  # from the bar to the face, at right angles to the bar
    sideways: np.ndarray | None  # along the face; None where that is a plane model's thickness
    normal: np.ndarray | None  # the face's own; it differs from `outward` on a taper
    distance: float  # from the bar's axis
    height: float
    bending: bool  # the far side is compressed
    k2: float
    gradient: float  # of the strain, towards the face
    compressed: float  # the depth of the compression zone, by the strains
    halved: bool  # the model holds half the height
    outline: Outline | Surface


def find_face(state: State, point: int) -> Face | None:
    """The face in tension if the section bends, else the nearest. None if no free face is in reach."""
    table, position, tangent = state.table(point), state.bars.position[point], state.tangent[point]
    if cut := member_cut(state, point):
        return _face_of_member(state, cut, tangent)
    if state.bars.is_hoop[point]:
        return _face_across(state, point, state.body.surface, across_hoops(state, point))
    outline = Outline(state.body.surface, position, tangent)
    if len(tangent) == 2:
        across = np.array([-tangent[1], tangent[0]])
        if state.case.analysis.plane != "stress":  # the model has no side faces
            return None if isinstance(table, Grid) else _face_across(state, point, outline, across)
        thickness = state.width(point)
        web = Face(None, across, None, thickness / 2, thickness, False, 1.0, 0.0, 0.0, False, outline)
        if isinstance(table, Tendon):
            return _face_across(state, point, outline, across)
        if isinstance(table, Grid) or _is_web_bar(state, point, outline, across):
            return web
        face = _face_across(state, point, outline, across)
        if face is None or face.bending or section.is_slab_strip(width=thickness, height=face.height):
            return face
        return web if face.distance > 2 * web_depth(state, point) else face
    if isinstance(table, Grid):
        directions = [grid_normal(state, point)]
    else:
        directions = _principal_directions(outline, position, tangent)
    faces = [face for each in directions if (face := _face_across(state, point, outline, each))]
    if not faces:
        return None
    first = faces[0]
    near = _FURTHER * min(first.distance, first.height - first.distance)
    bending = [face for face in faces if face.bending and (face is first or face.distance <= near)]
    if not bending and len(faces) == 2 and faces[1].distance < _CORNER * first.distance:
        # A corner bar of a tie belongs to the layer with more steel per width.
        return max(faces, key=lambda face: round(_layer_area(state, point, face) * face.height))
    return max(bending, key=lambda face: face.gradient, default=first)


def _face_of_member(state: State, cut: MemberCut, tangent: np.ndarray) -> Face | None:
    """Steel across a member has no strain, and so no face."""
    if abs(tangent @ cut.frame[0]) < CROSSING:
        return None
    plane = cut.plane(strain_along(state.fields.strain[cut.points], cut.frame[0]))
    way = cut.outward(plane)
    ahead, behind = cut.reach(np.array([way, -way]))
    at_bar, slope = plane[0] + plane[1:] @ cut.place, plane[1:] @ way
    lesser, greater = sorted([at_bar + slope * ahead, at_bar - slope * behind])
    bending, outward = bool(lesser <= 0 < greater), cut.to_model(way)
    return Face(
        outward=outward,
        sideways=None,
        normal=outward,
        distance=float(ahead),
        height=float(ahead + behind),
        bending=bending,
        k2=ec2.k2(greater=greater, lesser=lesser) if greater > 0 else 1.0,
        gradient=abs(slope),
        compressed=(ahead + behind) * lesser / (lesser - greater) if bending else 0.0,
        halved=False,
        outline=state.body.surface,
    )


def web_depth(state: State, point: int) -> float:
    """In a plane model, from a side face to web steel: one layer is central, and more lie at both faces."""
    thickness = state.width(point)
    if side_by_side(state, point) < 1.5:
        return thickness / 2
    code, diameter, cover = state.case.code, state.diameter(point) or 0, ASSUMED_COVER
    if given := side_cover(state.case, state.geometry, point):
        return min(given + diameter / 2, thickness / 2)
    if code.exposure and (concrete := state.basis.concretes.get(state.host(point).material)):
        least = detailing.least_cover(
            exposure=code.exposure, diameter=diameter, fck=concrete.fck, is_slab=False, life=code.design_life
        )
        cover = max(cover, least)
    return min(cover + diameter / 2, thickness / 3)


def side_by_side(state: State, point: int) -> float:
    """The number of bars or nets through the thickness of a plane model."""
    table = state.table(point)
    if isinstance(table, Grid):
        return table.layers
    if isinstance(table, Tendon):
        return 1
    return state.width(point) / table.spacing if table.spacing else table.count


def _layer_area(state: State, point: int, face: Face) -> float:
    """Of the steel that is as near to the face as this bar."""
    rows, offsets = parallel_steel(state, point)
    return float(state.bars.area[rows] @ (np.abs(offsets @ face.outward) <= (state.diameter(point) or 0)))


def _is_web_bar(state: State, point: int, outline: Outline | Surface, across: np.ndarray) -> bool:
    """In a plane model: whether a bar is a stirrup or a web bar, whose cracks show on the side faces."""
    position, thickness = state.bars.position[point], state.width(point)
    sides = [free_distance(outline, position, way * across) for way in (1, -1)]
    length = state.body.length_along(position, state.tangent[point])
    return min(sides) > max(thickness, _WEB) or sum(sides) > 2 * max(thickness, length)


def grid_normal(state: State, point: int) -> np.ndarray:
    if state.geometry.in_shell_grid[point]:
        return state.shell_normal(point)
    grid = state.table(point)
    assert isinstance(grid, Grid)
    if grid.corners:
        normal = np.cross(*np.diff(grid.corners[:3], axis=0))
        return normal / np.linalg.norm(normal)
    extents = [(grid.at or {}).get(axis, (0, 1)) for axis in AXES]  # type: ignore[call-overload]
    return np.eye(3)[np.argmin([np.ptp(extent) for extent in extents])]


def free_distance(outline: Outline | Surface, position: np.ndarray, direction: np.ndarray) -> float:
    return to_free_face(outline.hit(position, direction), outline.hit(position, -direction))


def _principal_directions(outline: Outline, position: np.ndarray, tangent: np.ndarray) -> list[np.ndarray]:
    """Towards the nearest free face, and at right angles to that."""
    normals = outline.facets.normal[~outline.facets.mirror]
    normals = normals - np.outer(normals @ tangent, tangent)
    lengths = np.linalg.norm(normals, axis=1)
    normals = normals[lengths > 0.5] / lengths[lengths > 0.5, None]
    if not len(normals):
        return []
    _, distinct = np.unique(normals.round(2) + 0.0, axis=0, return_index=True)
    nearest = min(normals[distinct], key=lambda normal: free_distance(outline, position, normal))
    return [nearest, cross(tangent, nearest)]


def _face_across(state: State, point: int, outline: Outline | Surface, direction: np.ndarray) -> Face | None:
    position, tangent = state.bars.position[point], state.tangent[point]
    if state.geometry.in_shell_grid[point]:  # flat facets would cut the cover of a curved shell
        middle, under = mid_surface(state.geometry.mesh), state.geometry.under_bars[point]
        half, level = middle.thickness[under] / 2, float(middle.level(under, position))
        ahead, behind = Hit(half - level, direction, False), Hit(half + level, -direction, False)
    else:
        ahead, behind = outline.hit(position, direction), outline.hit(position, -direction)
    height = to_free_face(ahead, behind) + to_free_face(behind, ahead)
    if not 0 < height < np.inf:
        return None
    strain_ahead, strain_behind = _face_strains(state, point, direction, ahead.distance, behind.distance)
    greater, lesser = max(strain_ahead, strain_behind), min(strain_ahead, strain_behind)
    bending = lesser <= 0 < greater
    if ahead.mirror or behind.mirror:
        turn = ahead.mirror
    else:
        turn = strain_behind > strain_ahead if bending else behind.distance < ahead.distance
    hit, outward = (behind, -direction) if turn else (ahead, direction)
    return Face(
        outward=outward,
        sideways=cross(tangent, outward) if len(tangent) == 3 else None,
        normal=hit.normal,
        distance=hit.distance,
        height=height,
        bending=bending,
        k2=ec2.k2(greater=greater, lesser=lesser) if greater > 0 else 1.0,
        gradient=(greater - lesser) / (ahead.distance + behind.distance),
        compressed=height * lesser / (lesser - greater) if bending else 0.0,
        halved=ahead.mirror or behind.mirror,
        outline=outline,
    )


def _face_strains(
    state: State, point: int, direction: np.ndarray, ahead: float, behind: float
) -> tuple[float, float]:
    """The strains across the cracks at the two faces, fitted over a length that evens out the cracks."""
    body, position, tangent = state.body, state.bars.position[point], state.tangent[point]
    if state.bars.is_hoop[point]:
        return across_wall(state, point, state.fields.strain[:, HOOP], direction)
    height = ahead + behind
    axes = np.array([tangent, direction, *([cross(tangent, direction)] if len(tangent) == 3 else [])])
    half_sizes = np.array([height / 2, height / 2, min(ahead, behind)])[: len(axes)]
    around = body.elements_in(position + (ahead - behind) / 2 * direction, axes, half_sizes, through=1)
    elements = np.union1d(around, state.bars.element[[point]])
    points = body.points_of(elements)
    level = (state.geometry.points[points] - position) @ direction
    opening = _opening_direction(state, point, axes[2]) if len(axes) == 3 else tangent
    strain, volume = strain_along(state.fields.strain[points], opening), state.geometry.volume[points]
    push, pull, lever = _couple(state, point, points, body.bars_in(elements), direction)
    # A crack across a central bar is a hinge, and may open on one side only, which looks like bending.
    if min(ahead, behind) > height / 3 and push < _BALANCED * pull:
        return (mean_of(strain, volume),) * 2
    root = np.sqrt(volume)
    mean, slope = np.linalg.lstsq(np.column_stack([root, root * level]), root * strain)[0]

    def at(face: float, outermost: np.ndarray) -> float:
        # A deep crack bends the profile, so a shallow compression zone can escape the fit.
        seen = mean_of(strain[outermost], volume[outermost])
        return float(min(mean + slope * face, seen) if seen < 0 else mean + slope * face)

    skin = 0.05 * height
    faces = at(ahead, level >= level.max() - skin), at(-behind, level <= level.min() + skin)
    if min(faces) > 0 and push > pull / 4 and abs(lever) > height / 4:
        # A couple is bending, even where its strut is so steep that it stretches along the bar.
        return (max(faces), -max(faces) / 2) if lever > 0 else (-max(faces) / 2, max(faces))
    return faces


def _opening_direction(state: State, point: int, sideways: np.ndarray) -> np.ndarray:
    """Across skew cracks. A twisted slab bends that way, though both its faces stretch along the bars."""
    tangent = state.tangent[point]
    mean = state.fields.strain[state.host_points(point)].mean(axis=0)
    along, across, shear = plane_strains(mean, tangent, sideways)
    angle = np.arctan2(shear, along - across) / 2
    is_skew = INCLINED < abs(np.degrees(angle)) < 90 - INCLINED
    return np.cos(angle) * tangent + np.sin(angle) * sideways if is_skew else tangent


def _couple(
    state: State, point: int, points: np.ndarray, steel: np.ndarray, direction: np.ndarray
) -> tuple[float, float, float]:
    """The concrete's push and the steel's pull along the bar, each times a length, and the lever between."""
    bars, tangent, geometry = state.bars, state.tangent[point], state.geometry
    stress = stress_along(state.fields.stress[points], tangent)
    push = np.maximum(-stress, 0) * geometry.volume[points]
    pull = np.maximum(state.fields.bar_stress[steel], 0) * bars.area[steel] * bars.length[steel]
    pull *= (state.tangent[steel] @ tangent) ** 2
    pushed, pulled = push.sum(), pull.sum()
    if not (pushed and pulled):
        return pushed, pulled, 0.0
    lever = pull @ bars.position[steel] / pulled - push @ geometry.points[points] / pushed
    return pushed, pulled, float(lever @ direction)
