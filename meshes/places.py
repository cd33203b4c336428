"""Places in a mesh, and the weights that spread a load or a support over them."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.sparse import csr_array, vstack

from meshes.cells import Cell
from meshes.mesh import (
    ElementMesh,
    Entities,
    area_vectors,
    boundary,
    entities,
    label_rows,
    pad_rows,
    tangents,
)
from meshes.seams import on_each_side, unparted
from meshes.searching.edges import smooth_edge
from meshes.searching.faces import smooth_surface
from meshes.searching.mapping import adjugate


@dataclass(frozen=True, eq=False)
class Region:
    """An axis-parallel box, flat where low equals high, with infinite bounds on free axes."""

    low: np.ndarray
    high: np.ndarray

    def contains(self, points: np.ndarray, tolerance: float = 0.0) -> np.ndarray:
        low, high = np.subtract(self.low, tolerance), np.add(self.high, tolerance)
        # Axis by axis, since numpy is slow along a short last one.
        within = [(points[..., k] >= low[k]) & (points[..., k] <= high[k]) for k in range(len(low))]
        return np.asarray(np.logical_and.reduce(within))

    def on_axes(self, axes: Sequence[int]) -> "Region":
        return Region(self.low[list(axes)], self.high[list(axes)])

    def scaled(self, factors: float | np.ndarray) -> "Region":
        return Region(self.low * factors, self.high * factors)


@dataclass(frozen=True, eq=False)
class Face:
    """The smooth outer surface through a point, as far as it lies in a region."""

    point: np.ndarray
    region: Region


@dataclass(frozen=True, eq=False)
class Edge:
    """In 3D, the edge through a point, from corner to corner, as far as it lies in a region."""

    point: np.ndarray
    region: Region


Place = Region | Face | Edge | str


@dataclass(frozen=True, eq=False)
class Selection:
    nodes: np.ndarray
    weights: np.ndarray  # integral of each node's shape function over the place; 1 for points
    normals: np.ndarray  # the same times the outward normal, over the faces on the outer surface
    dim: int  # of the entities found: 3 cells, 2 faces, 1 edges, 0 points (or nothing)


@dataclass(frozen=True, eq=False)
class Samples:
    interpolation: csr_array  # (points, nodes)
    weights: np.ndarray  # each point's volume, area or length; 1 at a node
    normals: np.ndarray  # outward and of unit length on the outer surface, else zero
    elements: np.ndarray  # an element that each point touches
    dim: int  # of the entities found: 3 cells, 2 faces, 1 edges, 0 points
    on_plan: np.ndarray  # the share of each weight that is seen from above

    @property
    def nodes(self) -> np.ndarray:
        return np.unique(self.interpolation.indices).astype(np.int64)


def sample(
    mesh: ElementMesh, place: Place, thickness: np.ndarray | None = None, whole: bool = False, slices: int = 1
) -> Samples | None:
    """Points on the entities of the highest dimension in a place. `thickness` is per part, in 2D.

    Where a region holds some of the outer surface, only that counts, unless `whole`. `slices` cuts each face
    into so many along its sides, for a load that jumps within it. On a shell, places lie in its surface, and
    normals point to its top.
    """
    if mesh.seams is not None:
        return _parted(mesh, sample(unparted(mesh), place, thickness, whole, slices))
    whole, body, mesh = whole or mesh.anchors is not None, mesh, mesh.as_drawn
    is_picked = isinstance(place, Face | Edge)
    within = _nodes_in(mesh, place.region if isinstance(place, Face | Edge) else place)
    for dim in [1 if isinstance(place, Edge) else mesh.dim - 1] if is_picked else range(mesh.cell_dim, 0, -1):
        if isinstance(place, Face | Edge):
            found = [e.take(within[e.nodes].all(axis=1)) for e in _picked(body, place)]
        else:
            found = entities(mesh, dim, within)
        if isinstance(place, str):
            found = [e.take(_listed(e.nodes[:, : e.cell.corners], mesh.groups.get(place))) for e in found]
        elif isinstance(place, Region) and dim < mesh.dim and not whole:
            found = _free_surface(mesh, found)
        found = _members_first(body, found) if dim == 1 and body.axes else found
        if parts := [
            _on_entities(mesh, e, thickness, slices, body.first_member) for e in found if len(e.nodes)
        ]:
            rows, weights, normals, elements, on_plan = zip(*parts, strict=True)
            matrix = vstack(rows, "csr")
            matrix.resize((matrix.shape[0], len(body.nodes)))
            return Samples(
                matrix, np.hstack(weights), np.vstack(normals), np.hstack(elements), dim, np.hstack(on_plan)
            )
    if is_picked:
        return None
    nodes = np.flatnonzero(within)
    if isinstance(place, str):
        nodes = nodes[_listed(nodes[:, None], mesh.groups.get(place))]
    if not len(nodes):
        return None
    owner = np.full(len(mesh.nodes), -1)
    for block, first in zip(mesh.blocks, mesh.offsets, strict=False):
        owner[block.nodes] = first + np.arange(len(block.nodes))[:, None]
    if body.axes:
        hinged, joints = body.axes.hinges[:, :2].T
        owner[joints], nodes = owner[hinged], np.setdiff1d(nodes, hinged)
        on_member = owner[nodes] >= body.first_member
        nodes = nodes[on_member | ~_is_on(body, mesh.nodes[nodes], mesh.nodes[nodes[on_member, None]])]
    nodes = nodes[owner[nodes] >= 0]
    ones = np.ones(len(nodes))
    picks = csr_array((ones, nodes, np.arange(len(nodes) + 1)), (len(nodes), len(body.nodes)))
    return Samples(picks, ones, np.zeros((len(nodes), mesh.dim)), owner[nodes], 0, ones)


def select(mesh: ElementMesh, place: Place, whole: bool = False) -> Selection:
    """The same as `sample`, gathered at the nodes."""
    found = sample(mesh, place, whole=whole)
    if found is None:
        return Selection(np.zeros(0, int), np.zeros(0), np.zeros((0, mesh.dim)), 0)
    nodes, spread = found.nodes, found.interpolation.T
    normals = spread @ (found.weights[:, None] * found.normals)
    return Selection(nodes, (spread @ found.weights)[nodes], normals[nodes], found.dim)


def _parted(mesh: ElementMesh, found: Samples | None) -> Samples | None:
    """What lies in a seam is shared equally by its sides."""
    if found is None:
        return None
    numbers, matrices, elements = zip(*on_each_side(mesh, found.interpolation, found.elements), strict=True)
    rows, matrix = np.hstack(numbers), csr_array(vstack(matrices, "csr"))
    weights = (found.weights / np.bincount(rows))[rows]
    return Samples(matrix, weights, found.normals[rows], np.hstack(elements), found.dim, found.on_plan[rows])


def loose_nodes(mesh: ElementMesh, place: Region) -> np.ndarray:
    """The nodes of shells and of members' ends in a place, but for those that are tied to a part there."""
    drawn, found = mesh.as_drawn, [each.nodes.ravel() for each in mesh.surface.blocks]
    if axes := mesh.axes:
        is_first, is_last = (np.diff(axes.member, **{end: -1}) != 0 for end in ("prepend", "append"))
        hinged, joints = axes.hinges[:, :2].T
        found += [np.setdiff1d(np.r_[axes.nodes[is_first, 0], axes.nodes[is_last, 1]], hinged), joints]
    nodes = np.unique(np.hstack(found))
    if mesh.contacts:
        tied = [
            each.ravel()
            for _, _, each in drawn.by_block(np.unique(mesh.contacts.own[mesh.contacts.nodes < 0]))
        ]
        nodes = np.setdiff1d(nodes, np.hstack([mesh.contacts.nodes, *tied]))
    return nodes[place.contains(mesh.nodes[nodes], drawn.tolerance)]


def _members_first(mesh: ElementMesh, found: list[Entities]) -> list[Entities]:
    """A part's edge does not count again where a member runs along it."""
    own = [each.take(each.elements >= mesh.first_member) for each in found]
    lines = mesh.nodes[np.vstack([np.zeros((0, 2), int), *(each.nodes[:, :2] for each in own)])]
    edges = [each.take(each.elements < mesh.first_member) for each in found]
    return own + [each.take(~_is_on(mesh, mesh.nodes[each.nodes].mean(axis=1), lines)) for each in edges]


def _is_on(mesh: ElementMesh, points: np.ndarray, lines: np.ndarray) -> np.ndarray:
    """Whether points lie on any of some segments, or of other points, given as (count, 2 or 1, dim)."""
    offsets, runs = points[:, None] - lines[:, 0], lines[:, -1] - lines[:, 0]
    shares = ((offsets * runs).sum(axis=2) / np.maximum((runs**2).sum(axis=1), 1e-300)).clip(0, 1)
    return np.asarray(
        (np.linalg.norm(offsets - shares[..., None] * runs, axis=2) <= mesh.tolerance).any(axis=1)
    )


def _picked(mesh: ElementMesh, place: Face | Edge) -> list[Entities]:
    """Empty if the point could mean more than one thing. On the rim of a shell, it is not clearly a face."""
    drawn, point = mesh.as_drawn, place.point
    if mesh.anchors is not None and mesh.has_shells:
        if isinstance(place, Face):
            is_on_rim = smooth_edge(mesh.surface, point, drawn.tolerance)
            found = [] if is_on_rim else smooth_surface(mesh.surface, point)
        else:  # anywhere on the side of a shell will do, and coordinates that were rounded
            nodes = np.hstack([each.nodes.ravel() for each in mesh.blocks[: len(mesh.surface.blocks)]])
            depth = np.linalg.norm(mesh.nodes[nodes] - mesh.nodes[mesh.anchors[nodes]], axis=1).max()
            found = smooth_edge(mesh.surface, point, depth + 10 * drawn.tolerance)
        if found:
            return found
    if not (solids := [each for each in drawn.blocks if each.cell.dim == mesh.dim]):
        return []
    own = mesh if drawn is mesh else ElementMesh(drawn.nodes, solids)
    found = (
        smooth_surface(own, point) if isinstance(place, Face) else smooth_edge(own, point, 10 * own.tolerance)
    )
    return [
        each._replace(elements=each.elements + mesh.surface.element_count * mesh.has_shells) for each in found
    ]


def _free_surface(mesh: ElementMesh, found: list[Entities]) -> list[Entities]:
    """Those that lie on the outer surface, if any do. A plane through a ledge also cuts the column behind."""
    outer = []
    for own in found:
        if own.cell.dim < mesh.dim - 1:
            sides = [faces.nodes[:, e.nodes[:2]] for faces in boundary(mesh) for e in faces.cell.edges]
            outer.append(own.take(_listed(own.nodes[:, :2], pad_rows(np.vstack(sides)))))
        else:
            outer.append(own.unshared())
    return outer if any(len(own.nodes) for own in outer) else found


def sliced_rule(cell: Cell, slices: int) -> tuple[np.ndarray, np.ndarray]:
    """The cell's own points and weights, or two by two in each slice of a face."""
    if slices == 1 or cell.dim == 3:
        return cell.points, cell.weights
    ticks = ((np.arange(slices)[:, None] + 0.5 + np.array([-0.5, 0.5]) / np.sqrt(3)) / slices).ravel()
    points = np.array(list(product(ticks, repeat=cell.dim)))
    weights = np.full(len(points), 1 / len(points))
    if cell.family == "tri":  # a square with one side drawn together
        width = 1 - points[:, 0]
        return np.column_stack([points[:, 0], points[:, 1] * width]), weights * width
    return 2 * points - 1, weights * 2**cell.dim


def _nodes_in(mesh: ElementMesh, place: Region | str) -> np.ndarray:
    if isinstance(place, Region):
        return place.contains(mesh.nodes, mesh.tolerance)
    within = np.zeros(len(mesh.nodes) + 1, dtype=bool)  # the spare entry takes the padding
    if place in mesh.groups:
        within[mesh.groups[place]] = True
        for block in mesh.blocks:  # groups list corners only
            within[block.nodes[:, block.cell.corners :]] = True
    return within[:-1]


def _listed(corners: np.ndarray, group: np.ndarray | None) -> np.ndarray:
    if group is None:
        return np.zeros(len(corners), dtype=bool)
    labels = label_rows(np.vstack([pad_rows(corners), group]))
    return np.isin(labels[: len(corners)], labels[len(corners) :])


def _on_entities(
    mesh: ElementMesh, found: Entities, thickness: np.ndarray | None, slices: int, first_member: int
) -> tuple[csr_array, np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    width = np.ones(len(found.nodes))
    if thickness is not None and mesh.dim == 2:
        width = np.where(found.elements < first_member, thickness[mesh.parts_of(found.elements)], 1.0)
    # An entity of several elements counts once; between two parts, with the thinner one's thickness.
    order = np.argsort(width, kind="stable")
    _, first, owners = np.unique(found.labels()[order], return_index=True, return_counts=True)
    (cell, nodes, elements), width = found.take(order[first]), width[order[first]]
    points, shares = sliced_rule(cell, slices)
    tangent = tangents(cell, mesh.nodes[nodes], points)
    size = measure(tangent)
    normals = np.zeros((*size.shape, mesh.dim))
    if cell.dim == mesh.dim - 1:
        normals = (
            area_vectors(tangent) * (((owners == 1) & (elements < first_member))[:, None] / size)[:, :, None]
        )
    values = np.tile(cell.shape(points), (len(nodes), 1))
    columns = np.repeat(nodes, len(points), axis=0)
    indptr = np.arange(0, values.size + 1, values.shape[1])
    rows = csr_array((values.ravel(), columns.ravel(), indptr), (len(values), len(mesh.nodes)))
    weights = (width[:, None] * size * shares).ravel()
    on_plan = measure(tangent * (np.arange(mesh.dim) < mesh.dim - 1)[:, None]) / size
    return rows, weights, normals.reshape(-1, mesh.dim), np.repeat(elements, len(points)), on_plan.ravel()


def measure(tangent: np.ndarray) -> np.ndarray:
    """Volume, area or length per reference unit."""
    dim, own = tangent.shape[-2:]
    if own == dim:
        return adjugate(tangent)[1]
    return np.linalg.norm(tangent[..., 0] if own == 1 else area_vectors(tangent), axis=-1)
