"""The mesh: nodes, blocks of cells and named groups, and which cells share which faces."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, wraps
from typing import NamedTuple, TypeVar
from weakref import WeakKeyDictionary

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from meshes.cells import CELLS, Cell

T = TypeVar("T")

# Chosen by trial.
TOLERANCE = 1e-6  # coordinates closer than this share of the model's extent are the same
_HAIRLINE, _HAIRLINE_SHARE = 0.2, 1e-4  # and those within so many mm, unless the model is tiny


def tolerance_for(extent: float) -> float:
    """Places reach this far. Shapes half as far apart are joined."""
    return max(TOLERANCE * extent, min(_HAIRLINE_SHARE * extent, _HAIRLINE))


@dataclass(frozen=True, eq=False)
class Block:
    """The elements of one cell type in one part."""

    cell: Cell
    nodes: np.ndarray
    part: int

    def mirrored(self, which: np.ndarray) -> Block:
        """With the cells in a mask numbered the other way round."""
        order = self.cell.nodes_at(self.cell.nodes[:, [1, 0, *range(2, self.cell.dim)]])
        return Block(self.cell, np.where(which[:, None], self.nodes[:, order], self.nodes), self.part)


class MemberAxes(NamedTuple):
    """The elements of the members' lines, leg by leg. Each has one cell or more, which fill its section."""

    nodes: np.ndarray  # (lines, 3): its start, its end and its middle
    frames: np.ndarray  # (lines, dim, dim): along it, up and across
    member: np.ndarray
    leg: np.ndarray  # a number for each straight stretch
    distances: np.ndarray  # of those nodes along the member
    is_along: np.ndarray  # it runs along a part, as a beam does under a slab
    of_cells: np.ndarray  # for each of the members' cells, its line
    links: np.ndarray  # (links, 4): two nodes that are tied, and a line at each. At a hinge, that is the same

    @property
    def hinges(self) -> np.ndarray:
        """The links from a hinged end to its joint."""
        return self.links[self.links[:, 2] == self.links[:, 3]]

    @property
    def first_cells(self) -> np.ndarray:
        """Of each line, among the members' cells."""
        return np.unique(self.of_cells, return_index=True)[1]


class Contacts(NamedTuple):
    """The points at which a member or a shell lies in a part that it shares no nodes with."""

    points: np.ndarray
    weights: np.ndarray
    hosts: np.ndarray  # the part's elements
    own: np.ndarray  # the member's or the shell's
    nodes: np.ndarray  # of the member's line, whose section they lie in; -1 for a shell
    is_along: np.ndarray
    normals: np.ndarray  # of a face that is cast against the part; zero along a part, or through a shell


@dataclass(frozen=True, eq=False)
class ElementMesh:
    """Elements are numbered block by block. A group lists its cells, faces, edges or points
    as rows of corner nodes, padded with -1. `curves` holds the segments of the groups that bars follow.

    Shells come first, then solids, then members. All have solid cells. With shells or members, `anchors` has
    for each node the one in a surface or a line that it moves with. Those come first, and are their own.
    """

    nodes: np.ndarray
    blocks: Sequence[Block]
    groups: Mapping[str, np.ndarray] = field(default_factory=dict)
    curves: Mapping[str, np.ndarray] = field(default_factory=dict)
    anchors: np.ndarray | None = None
    seams: np.ndarray | None = None  # `twins` and `welded`, if it has been parted: see `seams`
    axes: MemberAxes | None = None
    contacts: Contacts | None = None

    @property
    def dim(self) -> int:
        return self.nodes.shape[1]

    @property
    def cell_dim(self) -> int:
        """Less than `dim` for a surface in space."""
        return max((block.cell.dim for block in self.blocks), default=self.dim)

    @cached_property
    def as_drawn(self) -> ElementMesh:
        """The mesh in which places lie, and whose nodes have the unknowns: with surfaces and lines."""
        if self.anchors is None:
            return self
        blocks = []
        for block in self.blocks:
            anchors, cell = self.anchors[block.nodes], block.cell
            if (count := len(set(anchors[0]))) == 3:
                cell = CELLS["line3"]
                anchors = anchors[:, block.cell.nodes_at(np.c_[np.ones((3, self.dim - 1)), cell.nodes])]
            elif count < len(cell.nodes):
                cell = cell.faces[0].cell
                anchors = anchors[:, block.cell.nodes_at(in_3d(cell.nodes, z=1))]
            blocks.append(Block(cell, anchors, block.part))
        return ElementMesh(self.nodes[: self.anchors.max() + 1], blocks, self.groups)

    @cached_property
    def twins(self) -> np.ndarray:
        """For each node, the one that it was parted from, or else itself."""
        return np.arange(len(self.nodes)) if self.seams is None else self.seams[0]

    @property
    def welded(self) -> np.ndarray:
        """Likewise, but only across the seams that leave one piece of material."""
        return self.twins if self.seams is None else self.seams[1]

    def with_twins(self, nodes: np.ndarray) -> np.ndarray:
        """These nodes and their twins, in rising order."""
        return np.flatnonzero(np.isin(self.twins, self.twins[nodes]))

    @cached_property
    def surface(self) -> ElementMesh:
        """The shells alone, as they were drawn."""
        blocks = [each for each in self.as_drawn.blocks if each.cell.dim == 2 < self.dim]
        return ElementMesh(self.as_drawn.nodes, blocks, self.groups)

    @property
    def has_shells(self) -> bool:
        return self.anchors is not None and bool(self.surface.blocks)

    @cached_property
    def member_blocks(self) -> list[int]:
        return [number for number, block in enumerate(self.as_drawn.blocks) if block.cell.dim == 1]

    @property
    def first_member(self) -> int:
        """The number of the members' first cell, and so the count of all others."""
        return int(self.offsets[len(self.blocks) - len(self.member_blocks)])

    def ways_of(self, elements: np.ndarray) -> np.ndarray:
        """The direction of the member that each belongs to. It is zero for the others."""
        found, is_own = np.zeros((len(elements), self.dim)), elements >= self.first_member
        if self.axes:
            found[is_own] = self.axes.frames[self.axes.of_cells[elements[is_own] - self.first_member], 0]
        return found

    @cached_property
    def without_members(self) -> ElementMesh:
        blocks = self.blocks[: len(self.blocks) - len(self.member_blocks)]
        return ElementMesh(self.nodes, blocks, self.groups, self.curves, self.anchors, self.seams)

    @property
    def element_count(self) -> int:
        return int(self.offsets[-1])

    @cached_property
    def offsets(self) -> np.ndarray:
        """The number of each block's first element, and the total."""
        return np.cumsum([0, *(len(block.nodes) for block in self.blocks)])

    @cached_property
    def extent(self) -> float:
        return float(np.ptp(self.nodes, axis=0).max())

    @cached_property
    def tolerance(self) -> float:
        """For places. It stays well inside the thinnest element."""
        ends = [self.nodes[edges.nodes[:, :2].T] for edges in entities(self, 1)]
        shortest = min((np.linalg.norm(end - start, axis=1).min() for start, end in ends), default=np.inf)
        return max(TOLERANCE * self.extent, min(tolerance_for(self.extent), shortest / 3))

    def parts_of(self, elements: np.ndarray) -> np.ndarray:
        parts = np.array([block.part for block in self.blocks])
        return parts[np.searchsorted(self.offsets, elements, side="right") - 1]

    def by_block(self, elements: np.ndarray) -> Iterable[tuple[Cell, np.ndarray, np.ndarray]]:
        """Per block: its cell, the positions in `elements` that belong to it, and their nodes."""
        numbers = np.searchsorted(self.offsets, elements, "right")  # from 1; a building has hundreds
        for index in np.flatnonzero(np.bincount(numbers)[1 : len(self.blocks) + 1]).tolist():
            block, rows = self.blocks[index], np.flatnonzero(numbers == index + 1)
            yield block.cell, rows, block.nodes[elements[rows] - self.offsets[index]]

    def to_arrays(self) -> dict[str, np.ndarray]:
        return {
            "nodes": self.nodes,
            "block_cells": np.array([block.cell.name for block in self.blocks], dtype=str),
            "block_parts": np.array([block.part for block in self.blocks]),
            "group_names": np.array(list(self.groups), dtype=str),
            **({} if self.anchors is None else {"anchors": self.anchors}),
            **({} if self.seams is None else {"seams": self.seams}),
            **{f"axes_{key}": each for key, each in (self.axes._asdict() if self.axes else {}).items()},
            **{
                f"contact_{k}": each for k, each in (self.contacts._asdict() if self.contacts else {}).items()
            },
            **{f"block_{i}": block.nodes for i, block in enumerate(self.blocks)},
            **{f"group_{i}": rows for i, rows in enumerate(self.groups.values())},
            **{f"curve_{i}": self.curves[name] for i, name in enumerate(self.groups) if name in self.curves},
        }

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, np.ndarray]) -> ElementMesh:
        blocks = [
            Block(CELLS[str(name)], arrays[f"block_{i}"], int(arrays["block_parts"][i]))
            for i, name in enumerate(arrays["block_cells"])
        ]
        groups = {str(name): arrays[f"group_{i}"] for i, name in enumerate(arrays["group_names"])}
        curves = {name: arrays[f"curve_{i}"] for i, name in enumerate(groups) if f"curve_{i}" in arrays}
        axes = (
            MemberAxes(*(arrays[f"axes_{key}"] for key in MemberAxes._fields))
            if "axes_leg" in arrays
            else None
        )
        contacts = [arrays[f"contact_{key}"] for key in Contacts._fields if "contact_own" in arrays]
        joined = Contacts(*contacts) if contacts else None
        return cls(
            arrays["nodes"], blocks, groups, curves, arrays.get("anchors"), arrays.get("seams"), axes, joined
        )


class Entities(NamedTuple):
    """Cells, faces or edges of one type, and the element that each belongs to."""

    cell: Cell
    nodes: np.ndarray
    elements: np.ndarray

    def take(self, rows: np.ndarray) -> Entities:
        return Entities(self.cell, self.nodes[rows], self.elements[rows])

    def labels(self, same: np.ndarray | None = None) -> np.ndarray:
        """A number for each, shared by those with the same corners. `same` maps nodes that count as one."""
        corners = self.nodes[:, : self.cell.corners]
        return label_rows(corners if same is None else same[corners])

    def unshared(self, same: np.ndarray | None = None) -> Entities:
        """Those that only one element has."""
        labels = self.labels(same)
        return self.take(np.bincount(labels)[labels] == 1)


def label_rows(rows: np.ndarray) -> np.ndarray:
    """Number the rows from 0 so that those holding the same nodes, in any order, get the same number."""
    keys = np.sort(rows, axis=1).astype(np.int64) + 1
    if keys.shape[1] % 2:
        keys = np.column_stack([keys, keys[:, 0]])
    keys = keys[:, ::2] << 32 | keys[:, 1::2]  # half as many columns to sort
    order = np.lexsort(keys.T[::-1])
    labels = np.zeros(len(rows), dtype=np.int64)
    labels[order[1:]] = np.cumsum((keys[order[1:]] != keys[order[:-1]]).any(axis=1))
    return labels


def label_linked(first: np.ndarray, second: np.ndarray, count: int) -> np.ndarray:
    """Number `count` things from 0 so that each of `first` gets the same number as its own of `second`."""
    return connected_components(coo_array((np.ones(len(first)), (first, second)), (count, count)), False)[1]


def label_touching(mesh: ElementMesh, elements: np.ndarray) -> np.ndarray:
    """A number for each of these elements, which those that share nodes have in common."""
    pairs = [
        (np.repeat(rows, cell.corners), len(elements) + mesh.welded[nodes[:, : cell.corners]].ravel())
        for cell, rows, nodes in mesh.by_block(elements)
    ]
    first, second = np.hstack(pairs)
    return label_linked(first, second, len(elements) + len(mesh.nodes))[: len(elements)]


def pad_rows(rows: np.ndarray) -> np.ndarray:
    """Rows of corner nodes in the form that groups hold."""
    return np.pad(rows, ((0, 0), (0, 8 - rows.shape[1])), constant_values=-1)


def entities(mesh: ElementMesh, dim: int, within: np.ndarray | None = None) -> list[Entities]:
    """Every element's entities of one dimension, so shared ones repeat.

    `within` is a mask of nodes: only entities with all their nodes in it are kept.
    """
    found: dict[Cell, list[tuple[np.ndarray, np.ndarray]]] = {}
    for block, first in zip(mesh.blocks, mesh.offsets, strict=False):
        if (cell := block.cell).dim < dim:
            continue
        whole = [(cell, np.arange(len(cell.nodes)))]
        inside = np.ones(block.nodes.shape, dtype=bool) if within is None else within[block.nodes]
        near = np.flatnonzero(inside.any(axis=1))
        inside = inside[near]
        for kind, local in whole if dim == cell.dim else cell.edges if dim == 1 else cell.faces:
            rows = near[inside[:, local].all(axis=1)]
            if len(rows):
                found.setdefault(kind, []).append((block.nodes[rows[:, None], local], first + rows))
    return [
        Entities(kind, np.vstack([nodes for nodes, _ in sets]), np.hstack([owners for _, owners in sets]))
        for kind, sets in found.items()
    ]


def boundary(mesh: ElementMesh) -> list[Entities]:
    """The outer faces (edges in 2D), with outward normals, by cell type."""
    outer = [faces.unshared(mesh.welded) for faces in entities(mesh, mesh.cell_dim - 1)]
    return [faces for faces in outer if len(faces.nodes)]


def with_order(mesh: ElementMesh, order: int) -> ElementMesh:
    """The mesh in cells of one order. New nodes lie halfway along their edges."""
    if all(block.cell.order == order for block in mesh.blocks):
        return mesh
    blocks = [Block(b.cell.with_order(1), b.nodes[:, : b.cell.corners], b.part) for b in mesh.blocks]
    if order == 1:
        return without_unused_nodes(ElementMesh(mesh.nodes, blocks, mesh.groups))
    edges = [b.nodes[:, [edge.nodes for edge in b.cell.edges]].reshape(-1, 2) for b in blocks]
    ends = np.vstack(edges)
    labels = label_rows(ends)
    middles = np.empty((labels.max() + 1, mesh.dim))
    middles[labels] = (mesh.nodes[ends[:, 0]] + mesh.nodes[ends[:, 1]]) / 2
    numbers = np.split(labels + len(mesh.nodes), np.cumsum([len(e) for e in edges])[:-1])
    blocks = [
        Block(b.cell.with_order(2), np.hstack([b.nodes, new.reshape(len(b.nodes), -1)]), b.part)
        for b, new in zip(blocks, numbers, strict=True)
    ]
    return without_unused_nodes(ElementMesh(np.vstack([mesh.nodes, middles]), blocks, mesh.groups))


def without_unused_nodes(mesh: ElementMesh) -> ElementMesh:
    """Drop the nodes of no element. A group that needs one becomes empty, rather than silently smaller."""
    used = np.zeros(len(mesh.nodes), dtype=bool)
    for block in mesh.blocks:
        used[block.nodes] = True
    number = np.append(np.cumsum(used) - 1, -1)  # the last entry maps a group's padding to itself
    kept = np.append(used, True)
    return ElementMesh(
        mesh.nodes[used],
        [Block(block.cell, number[block.nodes], block.part) for block in mesh.blocks],
        {name: number[rows if kept[rows].all() else rows[:0]] for name, rows in mesh.groups.items()},
    )


def in_3d(vectors: np.ndarray, z: float = 0.0) -> np.ndarray:
    """Vectors of two coordinates get this third one."""
    found = np.full((*vectors.shape[:-1], 3), z, vectors.dtype)
    found[..., : vectors.shape[-1]] = vectors
    return found


def tangents(cell: Cell, coordinates: np.ndarray, xi: np.ndarray) -> np.ndarray:
    """dx/dxi of cells (n, nodes, dim) at the same reference points, as (n, points, dim, cell.dim)."""
    return np.tensordot(coordinates, cell.gradient(xi), axes=(1, 1)).transpose(0, 2, 1, 3)


def area_vectors(tangent: np.ndarray) -> np.ndarray:
    """A face's normal times its area per reference area, from its tangents (..., dim, dim - 1)."""
    if tangent.shape[-2] == 2:
        return np.stack([tangent[..., 1, 0], -tangent[..., 0, 0]], axis=-1)
    return np.cross(tangent[..., 0], tangent[..., 1])


def once_per_mesh(compute: Callable[[ElementMesh], T]) -> Callable[[ElementMesh], T]:
    """Keep a result for as long as its mesh lives. It must not refer to that mesh."""
    known: WeakKeyDictionary[ElementMesh, T] = WeakKeyDictionary()

    @wraps(compute)
    def cached(mesh: ElementMesh) -> T:
        if mesh not in known:
            known[mesh] = compute(mesh)
        return known[mesh]

    return cached
