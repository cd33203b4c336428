"""Where forces enter a shell across its surface: columns, concentrated loads, walls and folds."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
import shapely
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from fem.case.conditions import has_forces, vector_of
from fem.case.values import AXES, ROTATIONS
from fem.design.shear.carriers import BEAM, Area, Carriers, on_shells
from fem.design.shear.slab_sections import PARALLEL
from fem.model.model import Model
from meshes.cells import CELLS
from meshes.mesh import entities, label_linked
from meshes.midsurface import MidSurface, mid_surface
from meshes.places import Samples

# These are by judgement.
COLUMN, _PAD = 8.0, 4.0  # thicknesses: a longer support, or a longer load, gives one-way shear
_SLICES = 4  # of an element's side: distances are measured to points this close
_TICKS = np.linspace(-1, 1, 2 * _SLICES + 1)[:, None]


class Wall(NamedTuple):
    """The end or the corner of a wall or a beam, in the axes of the slab."""

    origin: np.ndarray
    end: shapely.Geometry  # the loaded area
    rest: shapely.Geometry
    shares: np.ndarray  # how much of each node's force counts
    is_end: bool = True  # or else it runs on over a column


@dataclass(frozen=True, eq=False)
class Bearing:
    """A connected place, or several that punch together."""

    name: str
    nodes: np.ndarray
    points: np.ndarray  # close together, all over it
    outline: np.ndarray  # fewer points, with the same convex hull
    beside: int  # a point of the mid-surface that it acts across
    is_held: bool
    loads: tuple[int, ...] = ()  # the case's loads that act on it
    is_small: bool = False  # no longer than the shell is thick
    wall: Wall | None = None
    tied: np.ndarray = field(default_factory=lambda: np.zeros(0, int))  # as in an `Area`
    way: np.ndarray | None = None  # likewise
    is_one_sided: bool = False  # another area takes a force that acts against that way


class Folds(NamedTuple):
    """Points along them, once for each element that meets there. Each part carries the other.

    A beam, or a solid on which a shell ends, counts as an element at right angles to that shell.
    """

    points: np.ndarray
    tangents: np.ndarray
    owners: np.ndarray  # a point of that element's mid-surface, or of the one beside a beam
    normals: np.ndarray
    faces: np.ndarray  # (points, 2): how far they lie along the normal
    parts: np.ndarray
    is_deep: np.ndarray  # a beam or a solid, by `BEAM`


class Layout:
    """The supports, loads, members and solids of a model, sorted by how they act on its shells."""

    def __init__(self, model: Model) -> None:
        self._model, self._middle = model, mid_surface(model.body.mesh)
        self.on_walls = np.zeros(len(model.body.dofs.normals), bool)  # per node: on a fold or a long support
        for block in model.body.mesh.surface.blocks:
            self.on_walls[block.nodes] = ~model.body.dofs.normals[block.nodes].any(axis=2)
        self.carriers = Carriers(model)
        lines = self.carriers.lines
        self.on_walls[lines.nodes[lines.is_deep | (lines.legs >= 0)]] = True
        self.on_folds = self.on_walls.copy()  # without the long supports
        self.on_soil = np.zeros_like(self.on_walls)  # on a bedding, or under a pressure that acts upwards
        self.folds = self._folds()
        self.walls: list[Bearing] = []  # the long supports
        self.long_loads: list[Bearing] = []  # other than those on most of a slab
        self.beddings: list[str] = []
        self.narrow_loads: set[int] = set()  # those that are no pressure over a wide area
        compact = [each for place in _places(model) for each in self._sort(*place)]
        compact += [each for area in self.carriers.areas for each in self._of_area(area)]
        slack = self._middle.thickness.min() / 2
        is_one = _share_nodes(compact)
        for i, j in np.argwhere(is_one).tolist():
            is_one[i, j] = _lies_on(compact[i], compact[j], slack)
        found = [each for group in groups_of(is_one) for each in _together([compact[i] for i in group])]
        self.under_beams = [each for each in found if self._is_under_a_beam(each)]
        self.compact = [each for each in found if each not in self.under_beams]  # those that may punch
        ends = [each for place in _places(model) if place[3] is None for each in self._beam_ends(*place[:3])]
        self.under_beams += [each for each in ends if self._is_under_a_beam(each)]
        for each in self.walls:
            self.on_walls[each.nodes] = True

    def _sort(self, name: str, at: Any, directions: np.ndarray, load: int | None) -> Iterator[Bearing]:
        """Yield the compact pieces of a place, and note the others."""
        body, middle, case = self._model.body, self._middle, self._model.case
        if not (place := on_shells(body, name, at, _SLICES if load is None else 1)):
            return
        if load is not None and not _is_under_most(place, middle):  # only then do its points count
            place = on_shells(body, name, at, _SLICES) or place
        own = middle.first[place.elements]
        support = next((each for each in case.supports if each.name == name and load is None), None)
        on_springs = bool(support and set(support.spring) - set(ROTATIONS))
        is_across = np.abs(middle.normal[own] @ directions.T).max(axis=1, initial=not len(directions)) > 0.5
        is_most = _is_under_most(place, middle) and (
            load is not None or on_springs or bool(support and support.spread)
        )
        for rows in _pieces(place, is_across):
            nodes = np.unique(place.interpolation[rows].indices)
            if is_most:
                self._note_wide(name, nodes, load)
                continue
            edges = self._along_edges(np.isin(np.arange(len(self.on_walls)), nodes))[0].reshape(-1, 3)
            inside = place.interpolation[rows] @ body.mesh.nodes
            points = np.vstack([body.mesh.nodes[nodes], np.unique(edges, axis=0), inside])
            _, width, length = extents(points)
            thickness, loads = middle.thickness[own[rows]].max(), () if load is None else (load,)
            found = Bearing(
                name,
                nodes,
                points,
                body.mesh.nodes[nodes],
                own[rows[0]],
                load is None,
                loads,
                length <= thickness,
            )
            most = (COLUMN if load is None else _PAD) * thickness
            if width > most and (load is not None or on_springs):
                self._note_wide(name, nodes, load)
            else:
                self.narrow_loads |= set(loads)
                if place.dim != 1 and length <= most:
                    yield found
                else:
                    (self.walls if load is None else self.long_loads).append(found)

    def _note_wide(self, name: str, nodes: np.ndarray, load: int | None) -> None:
        """A bedding, or a pressure."""
        if load is None:
            self.on_soil[nodes] = True
            self.beddings.append(name)
        else:
            force = self._model.loads.applied()[load][1]
            self.on_soil[nodes] |= force[2] > PARALLEL * np.linalg.norm(force)

    def _of_area(self, area: Area) -> Iterator[Bearing]:
        """Likewise for a column or a solid."""
        thickness, step = self._middle.thickness[area.point], self._middle.thickness[area.point] / _SLICES
        sides = self._along_edges(np.isin(np.arange(len(self.on_walls)), area.nodes))[0].reshape(-1, 3)
        sides = np.unique(np.vstack([sides, self._model.body.mesh.nodes[area.nodes]]), axis=0)
        low, high = np.reshape(area.shape.bounds, (2, 2))
        grid = np.mgrid[low[0] : high[0] : step, low[1] : high[1] : step].reshape(2, -1).T
        inside = np.vstack([self.carriers.in_plan(area.point, sides), grid])
        inside = inside[shapely.dwithin(area.shape, shapely.points(inside), self._model.body.mesh.tolerance)]
        points, outline = (
            self.carriers.in_space(area.point, each)
            for each in (
                np.vstack([inside, shapely.get_coordinates(area.shape.segmentize(step))]),
                shapely.get_coordinates(area.shape.convex_hull),
            )
        )
        length = extents(outline)[2]
        found = Bearing(
            area.name, area.nodes, points, outline, area.point, not area.stands, (), length <= thickness
        )
        if length <= COLUMN * thickness:
            yield replace(found, tied=area.tied, way=area.way)
        else:
            (self.long_loads if area.stands else self.walls).append(found)

    def _beam_ends(self, name: str, at: Any, directions: np.ndarray) -> Iterator[Bearing]:
        """Where a support of a beam's upright edge meets the slab in a point. It acts as a column there."""
        body, middle, folds = self._model.body, self._middle, self.folds
        if not (place := on_shells(body, name, at, _SLICES)):
            return
        normals, held = middle.normal[folds.owners], body.mesh.nodes[place.nodes]
        is_slab = (np.abs(normals[:, 2]) > PARALLEL) & (np.abs(normals @ directions.T) > 0.5).any(axis=1)
        edges = self._along_edges(np.isin(np.arange(len(self.on_walls)), place.nodes))[0]
        level = edges[np.ptp(edges[..., 2], axis=1) < np.linalg.norm(np.ptp(edges, axis=1), axis=1) / 2]
        for row in np.flatnonzero(self.on_walls[place.nodes]) if place.dim == 1 else ():
            is_here, is_on_line = (
                cdist(each, held[[row]])[:, 0] <= body.mesh.tolerance
                for each in (folds.points, level.reshape(-1, 3))
            )
            if len(slabs := folds.owners[is_here & is_slab]) and not is_on_line.any():
                yield Bearing(
                    name, place.nodes[[row]], held[[row]], held[[row]], slabs[0], True, is_small=True
                )

    def _is_under_a_beam(self, bearing: Bearing) -> bool:
        """Or under a wall, or on one. That takes its force, and not the slab."""
        body, middle, folds = self._model.body, self._middle, self.folds
        if not self.on_walls[bearing.nodes].any():
            return False
        rows = self.folds_in(bearing)
        normal, thickness = middle.normal[bearing.beside], middle.thickness[bearing.beside]
        rows = rows[np.abs(folds.normals[rows] @ normal) <= PARALLEL]
        if folds.is_deep[rows].any():
            return True
        nodes = [block.nodes.ravel() for block in body.mesh.surface.blocks if block.part in folds.parts[rows]]
        heights = [(body.mesh.nodes[each] - middle.position[bearing.beside]) @ normal for each in nodes]
        return bool(np.ptp(np.hstack([-thickness / 2, thickness / 2, *heights])) >= BEAM * thickness)

    def folds_in(self, bearing: Bearing) -> np.ndarray:
        """The rows of `folds` that lie in it."""
        slack = self._model.body.mesh.tolerance
        return np.flatnonzero(
            KDTree(bearing.points).query(self.folds.points, distance_upper_bound=2 * slack)[0] <= slack
        )

    def _folds(self) -> Folds:
        body, middle, lines = self._model.body, self._middle, self.carriers.lines
        points, elements = self._along_edges(self.on_walls)
        owners = middle.first[elements]
        shifts = ((middle.position - middle.drawn) * middle.normal).sum(axis=1)[owners, None]
        faces = shifts + np.outer(middle.thickness[owners], [-0.5, 0.5])
        shells = points, owners, middle.normal[owners], faces, body.parts[elements], elements < 0
        ends = body.mesh.nodes[lines.nodes]
        across = np.cross(middle.normal[lines.owners], ends[:, 1] - ends[:, 0])
        across /= np.linalg.norm(across, axis=1, keepdims=True)
        along, faces = CELLS["line3"].shape(_TICKS) @ ends, np.outer(lines.half, [-1, 1])
        beams, kept = (
            (along, lines.owners, across, faces, lines.parts, lines.is_deep),
            self.on_walls[lines.nodes[:, 2]],
        )
        points, *others = (
            np.concatenate([one, other[kept]]) for one, other in zip(shells, beams, strict=True)
        )
        tangents = np.gradient(points, axis=1).reshape(-1, 3)
        return Folds(
            points.reshape(-1, 3),
            tangents / np.linalg.norm(tangents, axis=1, keepdims=True),
            *(np.repeat(each, len(_TICKS), axis=0) for each in others),
        )

    def _along_edges(self, within: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """A row of points on each element's edges in a mask of nodes, and that element."""
        surface = self._model.body.mesh.surface
        edges = entities(surface, 1, within)
        points = [each.cell.shape(_TICKS) @ surface.nodes[each.nodes] for each in edges]
        elements = np.hstack([np.zeros(0, int), *(each.elements for each in edges)])
        return np.vstack([np.zeros((0, len(_TICKS), 3)), *points]), elements


def _is_under_most(place: Samples, middle: MidSurface) -> bool:
    """Whether it covers over half of the slab in whose plane it lies."""
    point = middle.first[place.elements[0]]
    normal = middle.normal[point]
    is_level = np.abs((middle.drawn - middle.drawn[point]) @ normal) < middle.thickness[point]
    in_plane = is_level & (np.abs(middle.normal @ normal) > PARALLEL)
    return bool(place.dim == 2 and place.weights.sum() > middle.area[in_plane].sum() / 2)


def _share_nodes(bearings: list[Bearing]) -> np.ndarray:
    """For each pair, tied nodes included."""
    nodes = [{*each.nodes.tolist(), *each.tied.tolist()} for each in bearings]
    return np.array([[not one.isdisjoint(other) for other in nodes] for one in nodes], bool)


def _lies_on(one: Bearing, other: Bearing, slack: float) -> bool:
    """As a column on the one below, or a second load case on the same pad. Then only their sum punches."""
    if np.isin(one.tied, other.tied).any() and not np.isin(one.nodes, one.tied).any():
        return True
    carries, is_carried = (each.is_held or len(each.tied) > 0 for each in (other, one))
    if (is_carried and not carries) or not np.isin(one.nodes, other.nodes).any():
        return False
    low, high = other.points.min(axis=0) - slack, other.points.max(axis=0) + slack
    is_alike = carries or np.ptp(other.points, axis=0).max() <= np.ptp(one.points, axis=0).max() + slack
    return bool(is_alike and ((one.points >= low) & (one.points <= high)).all())


def _together(group: list[Bearing]) -> list[Bearing]:
    """What lies on each other. Of columns that differ above and below, the one that presses punches."""
    whole, own = joined(group), [each for each in group if each.is_held or len(each.tied)]
    ways = [each.way for each in own if each.way is not None and each.way.any()]
    if not ways or np.ptp([np.ptp(each.outline, axis=0) for each in own], axis=0).max() < 1:
        return [whole]
    return [
        replace(
            whole,
            points=each.points,
            outline=each.outline,
            way=-ways[0] if each.way is None else each.way,
            is_one_sided=True,
        )
        for each in own
    ]


def extents(points: np.ndarray) -> np.ndarray:
    """Along their principal axes, the least first."""
    arms = points - points.mean(axis=0)
    return np.sort(np.ptp(arms @ np.linalg.eigh(arms.T @ arms)[1], axis=0))


def in_groups(bearings: list[Bearing], reach: np.ndarray) -> Iterator[Bearing]:
    """Each pair and each whole group whose control perimeters overlap. They lie at `reach` from each."""
    centres = np.reshape([each.outline.mean(axis=0) for each in bearings], (-1, 3))
    sizes = np.array([np.linalg.norm(np.ptp(each.outline, axis=0)) for each in bearings])
    gaps = cdist(centres, centres) - sizes - sizes[:, None]  # at the least
    for i, j in np.argwhere(gaps < reach[:, None] + reach).tolist():
        gaps[i, j] = cdist(
            bearings[i].points[:: len(bearings[i].points) // 200 + 1], bearings[j].points
        ).min()
    held = np.array([each.is_held for each in bearings])
    is_near = (gaps < reach[:, None] + reach) & (held[:, None] == held) if bearings else gaps
    for group in groups_of(is_near):
        pairs = [list(pair) for pair in combinations(group, 2) if is_near[pair]]
        for members in pairs + [group] * (len(group) > 2):
            yield joined([bearings[i] for i in members])


def joined(bearings: list[Bearing]) -> Bearing:
    return Bearing(
        " + ".join(dict.fromkeys(each.name for each in bearings)),
        np.unique(np.hstack([each.nodes for each in bearings])),
        np.vstack([each.points for each in bearings]),
        np.vstack([each.outline for each in bearings]),
        bearings[0].beside,
        any(each.is_held for each in bearings),
        tuple(sorted({load for each in bearings for load in each.loads})),
        len(bearings) == 1 and bearings[0].is_small,
        tied=np.unique(np.hstack([each.tied for each in bearings])),
    )


def groups_of(linked: np.ndarray) -> list[list[int]]:
    if not len(linked):
        return []
    count, labels = connected_components(linked, directed=False)
    return [np.flatnonzero(labels == label).tolist() for label in range(count)]


def _places(model: Model) -> Iterator[tuple[str, Any, np.ndarray, int | None]]:
    """A name, a place, the directions of its force (none for the normal), and its number if it is a load."""
    for support in model.case.supports:
        names = [*support.fix, *support.spring]
        if "normal" in names or set(names) & set(AXES):
            yield support.name, support.at, np.eye(3)[np.isin(AXES, names) & ("normal" not in names)], None
    for index, load in enumerate(model.case.loads):
        if load.displacement:
            yield load.case, load.at, np.eye(3)[np.isin(AXES, list(load.displacement))], None
        elif has_forces(load) and not load.bar:
            way = vector_of(load)
            yield (
                load.case,
                load.at,
                np.array([way]) / np.linalg.norm(way) if way else np.zeros((0, 3)),
                index,
            )


def _pieces(place: Samples, kept: np.ndarray) -> list[np.ndarray]:
    """The rows of each connected piece."""
    if not len(rows := np.flatnonzero(kept)):
        return []
    own = place.interpolation[rows]
    firsts = np.repeat(own.indices[own.indptr[:-1]], np.diff(own.indptr))
    labels = label_linked(firsts, own.indices, own.shape[1])[own.indices[own.indptr[:-1]]]
    return [rows[labels == label] for label in np.unique(labels)]
