"""The concrete of a model, as crack checks see it: its surface, and the integration points in a place."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, cast
from weakref import WeakKeyDictionary, proxy

import numpy as np
import shapely
from scipy.spatial import KDTree

from fem.case import Case, Concrete
from fem.case.member_sections import outline_of
from fem.case.values import AXES
from fem.model.body import nodes_on_axis
from fem.model.geometry.integration_points import Geometry
from fem.model.geometry.meshing import to_place
from fem.model.materials.properties import concrete_properties
from meshes import outline
from meshes.joints.corners import filled
from meshes.mesh import TOLERANCE, ElementMesh, area_vectors
from meshes.places import select
from meshes.search import Locator


class Hit(NamedTuple):
    """Where a ray from inside leaves the concrete."""

    distance: float
    normal: np.ndarray
    mirror: bool  # a plane of symmetry or a clamp: the structure goes on behind it


def to_free_face(hit: Hit, opposite: Hit) -> float:
    """The distance to a free face, by way of the mirror image if the ray meets a mirror."""
    if not hit.mirror:
        return hit.distance
    return np.inf if opposite.mirror else 2 * hit.distance + opposite.distance


class Surface(NamedTuple):
    """Flat facets: triangles in 3D, segments in 2D."""

    corners: np.ndarray  # (facets, dim, dim)
    normal: np.ndarray
    mirror: np.ndarray
    tolerance: float
    hits: dict[bytes, Hit]  # the rays so far: every phase asks for the same ones, many times
    inside: Locator | None = None  # where shells meet, some facets lie within the concrete

    def cut_by(self, point: np.ndarray, normal: np.ndarray) -> "Surface":
        """The facets that a plane meets."""
        # One flat product, and a row per corner: numpy is slow along short axes.
        height = self.corners.reshape(-1, len(point)) @ normal - point @ normal
        height = np.ascontiguousarray(height.reshape(self.corners.shape[:2]).T)
        met = (height.min(axis=0) <= self.tolerance) & (height.max(axis=0) >= -self.tolerance)
        return self._replace(corners=self.corners[met], normal=self.normal[met], mirror=self.mirror[met])

    def hit(self, point: np.ndarray, direction: np.ndarray) -> Hit:
        key = point.tobytes() + (direction + 0.0).tobytes()
        if key not in self.hits:
            self.hits[key] = self._hit(point, direction)
        return self.hits[key]

    def _hit(self, point: np.ndarray, direction: np.ndarray) -> Hit:
        facing = np.flatnonzero(self.normal @ direction > 1e-6)
        origin, normal = self.corners[facing, 0], self.normal[facing]
        distance = ((origin - point) * normal).sum(axis=1) / (normal @ direction)
        edges = self.corners[facing, 1:] - origin[:, None]
        offset = point + distance[:, None] * direction - origin
        share = np.linalg.solve(edges @ edges.swapaxes(1, 2), edges @ offset[..., None])[..., 0]
        met = (share.min(axis=1) > -1e-6) & (share.sum(axis=1) < 1 + 1e-6) & (distance > -self.tolerance)
        if self.inside:
            beyond = point + distance[met, None] * direction + 10 * self.tolerance * normal[met]
            met[met] = self.inside.hosts(beyond) < 0
        if not met.any():
            return Hit(np.inf, direction, False)
        first = np.argmin(np.where(met, distance, np.inf))
        return Hit(max(float(distance[first]), 0.0), normal[first], bool(self.mirror[facing[first]]))


@dataclass(frozen=True)
class Outline:
    """Of the cross-section through a point. It is cut only on demand, since a shell's grids seldom ask."""

    surface: Surface
    point: np.ndarray
    normal: np.ndarray

    @property
    def tolerance(self) -> float:
        return self.surface.tolerance

    @cached_property
    def facets(self) -> Surface:
        return self.surface.cut_by(self.point, self.normal)

    def hit(self, point: np.ndarray, direction: np.ndarray) -> Hit:
        return self.facets.hit(point, direction)


class ConcreteBody:
    """The concrete parts. What is costly is worked out on first use, and serves every phase."""

    def __init__(self, case: Case, geometry: Geometry) -> None:
        whole = geometry.mesh
        tables = [case.materials[case.parts[block.part].material] for block in whole.blocks]
        kept = [isinstance(table, Concrete) for table in tables]
        strengths = [
            concrete_properties(each).ft if isinstance(each, Concrete) else np.inf for each in tables
        ]
        self.ft = np.repeat(strengths, np.diff(whole.offsets))  # per element, like the arrays below
        solid, hosts = filled(whole)
        parts = {block.part for block, keep in zip(whole.blocks, kept, strict=True) if keep}
        self.mesh = ElementMesh(
            solid.nodes,
            [each for each in solid.blocks if each.part in parts],
            whole.groups,
            seams=whole.seams,
        )
        self._has_joints = solid is not whole
        self.in_shell_grid = geometry.in_shell_grid
        self.is_concrete = np.repeat(kept, np.diff(whole.offsets))
        self.elements = hosts[self.is_concrete[hosts]]  # the model's number of each element of `mesh`
        self.first_point = np.searchsorted(geometry.element, np.arange(whole.element_count + 1))
        self.centres = np.asfortranarray(  # numpy is slow along short axes
            np.add.reduceat(geometry.points, self.first_point[:-1]) / np.diff(self.first_point)[:, None]
        )
        points = geometry.points @ outline.own_axes(whole).T
        low, high = (pick.reduceat(points, self.first_point[:-1]) for pick in (np.minimum, np.maximum))
        self.sizes = (high - low).max(axis=1) / np.sqrt(0.6)  # Gauss points span about that share
        self.section_points: dict[int, int] = {}  # as found so far, by bar point
        self._case, self._bars = case, geometry.bars
        self._whole = proxy(whole)  # or `body_of` would keep every mesh for ever
        self.member_ways = whole.ways_of(np.arange(whole.element_count))

    def in_reinforced_member(self, hosts: np.ndarray) -> np.ndarray:
        """Per element: whether it shares a member's section with one of these."""
        found, first = np.zeros(self._whole.element_count, bool), self._whole.first_member
        if axes := self._whole.axes:
            found[first:] = np.isin(axes.of_cells, axes.of_cells[hosts[hosts >= first] - first])
        return found

    @cached_property
    def locator(self) -> Locator:
        return Locator(self.mesh)

    @cached_property
    def member_outlines(self) -> list[shapely.Polygon]:
        """Of the case's members, in (up, across) from their lines."""
        return [
            shapely.transform(outline_of(it), lambda points: points[:, ::-1]) for it in self._case.members
        ]

    @cached_property
    def surface(self) -> Surface:
        return self._surface_of(self.mesh)

    @cached_property
    def solid_surface(self) -> Surface:
        """Without shells and members."""
        blocks = [
            it
            for it, drawn in zip(self._whole.blocks, self._whole.as_drawn.blocks, strict=True)
            if drawn.cell.dim == self.mesh.dim and it in self.mesh.blocks
        ]
        return (
            self.surface
            if self._whole.anchors is None or not blocks
            else self._surface_of(replace(self.mesh, blocks=blocks))._replace(inside=None)
        )

    def _surface_of(self, mesh: ElementMesh) -> Surface:
        facets = outline.facets(mesh)
        corners = self.mesh.nodes[facets]
        normal = area_vectors((corners[:, 1:] - corners[:, :1]).swapaxes(1, 2))
        normal /= np.linalg.norm(normal, axis=1, keepdims=True)
        tolerance = TOLERANCE * self.mesh.extent
        inside = self.locator if self._has_joints else None
        return Surface(corners, normal, self._mirrors(facets, tolerance), tolerance, {}, inside)

    def _mirrors(self, facets: np.ndarray, tolerance: float) -> np.ndarray:
        """Facets in a plane that is held all over at right angles; a bearing covers only a part."""
        nodes, mirror = self.mesh.nodes, nodes_on_axis(self._case, self.mesh)[facets].all(axis=1)
        for support in self._case.supports:
            if support.spread or support.compression_only or not support.fix:
                continue
            held = select(self.mesh, to_place(cast(Any, support.at), self.mesh.dim)).nodes
            for axis in [AXES.index(name) for name in support.fix if len(held) and name in AXES]:
                in_plane = (np.abs(nodes[:, axis] - nodes[held[0], axis]) <= tolerance)[facets].all(axis=1)
                if np.ptp(nodes[held, axis]) <= tolerance and np.isin(facets[in_plane], held).all():
                    mirror |= in_plane
        return mirror

    def length_along(self, point: np.ndarray, direction: np.ndarray) -> float:
        """Of the concrete on a straight line through a point, with its mirror image."""
        return sum(self.distances_along(point, direction))

    def distances_along(self, point: np.ndarray, direction: np.ndarray) -> tuple[float, float]:
        """To the free faces ahead and behind."""
        ahead, behind = (self.surface.hit(point, way * direction) for way in (1, -1))
        return to_free_face(ahead, behind), to_free_face(behind, ahead)

    def contains(self, points: np.ndarray) -> np.ndarray:
        """Whether points lie in the concrete, or in its image in a mirror at the model's side."""
        for normal, level in self._mirror_planes:
            points = points - 2 * np.outer(np.maximum(points @ normal - level, 0), normal)
        return self.locator.hosts(points) >= 0

    @cached_property
    def _mirror_planes(self) -> list[tuple[np.ndarray, float]]:
        surface = self.surface
        normals = np.unique(surface.normal[surface.mirror].round(6) + 0.0, axis=0)
        return [(normal, float((self.mesh.nodes @ normal).max())) for normal in normals]

    def points_of(self, elements: np.ndarray) -> np.ndarray:
        """The integration points of the given elements of the model."""
        return _ranges(self.first_point, elements)

    def bars_in(self, elements: np.ndarray) -> np.ndarray:
        """The bar points in the given elements of the model, in rising order."""
        order, first = self._bars_by_element
        return np.sort(order[_ranges(first, elements)])

    @cached_property
    def _bars_by_element(self) -> tuple[np.ndarray, np.ndarray]:
        order = np.argsort(self._bars.element)
        return order, np.searchsorted(self._bars.element[order], np.arange(len(self.first_point)))

    def bars_near(self, centre: np.ndarray, reach: float) -> np.ndarray:
        """The bar points within `reach` plus twice the longest stretch, in rising order."""
        tree, longest = self._bar_tree
        return np.array(tree.query_ball_point(centre, reach + 2 * longest, return_sorted=True), int)

    @cached_property
    def _bar_tree(self) -> tuple[KDTree, float]:
        return KDTree(self._bars.position), float(self._bars.length.max())

    def elements_in(
        self, centre: np.ndarray, axes: np.ndarray, half_sizes: np.ndarray, through: int | None = None
    ) -> np.ndarray:
        """The concrete elements with their centre in a box. `axes` holds its unit vectors as rows.

        On a coarse mesh the box may hold no centre, so it widens to the elements along its axis `through`.
        """
        offsets = np.abs(axes @ (self.centres.T - centre[:, None]))
        # Round sizes put centres right on the box's sides, where rounding must not decide.
        slack = TOLERANCE * self.mesh.extent * np.where(np.arange(len(axes)) == through, -1, 1)
        inside = offsets <= (half_sizes + slack)[:, None]
        if through is not None:
            inside |= (offsets <= 0.501 * self.sizes) & (np.arange(len(axes)) != through)[:, None]
        return np.flatnonzero(inside.all(axis=0) & self.is_concrete)


def _ranges(first: np.ndarray, chosen: np.ndarray) -> np.ndarray:
    """The numbers from `first[i]` up to `first[i + 1]`, for each chosen i."""
    ends = first[chosen + 1]
    counts = ends - first[chosen]
    return np.arange(counts.sum()) + (ends - counts.cumsum()).repeat(counts)


_bodies: WeakKeyDictionary[ElementMesh, tuple[Case, ConcreteBody]] = WeakKeyDictionary()


def body_of(case: Case, geometry: Geometry) -> ConcreteBody:
    known = _bodies.get(geometry.mesh)
    if known is None or known[0] is not case:
        known = _bodies[geometry.mesh] = case, ConcreteBody(case, geometry)
    return known[1]


def element_extent(mesh: ElementMesh, element: int, direction: np.ndarray) -> float:
    _, _, nodes = next(iter(mesh.by_block(np.array([element]))))
    return float(np.ptp(mesh.nodes[nodes[0]] @ direction))
