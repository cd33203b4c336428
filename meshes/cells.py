"""Reference cells in VTK's node order: shape functions, integration rules, faces and edges.

Lines, quadrilaterals and hexahedra span [-1, 1]; triangles and tetrahedra are unit simplices;
a wedge is the unit triangle times [-1, 1].
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np

Rule = tuple[np.ndarray, np.ndarray]


class Side(NamedTuple):
    """A face or an edge of a cell, and its nodes' numbers within that cell."""

    cell: Cell
    nodes: np.ndarray


@dataclass(frozen=True, eq=False, repr=False)
class Cell:
    name: str
    family: str  # line, tri, quad, tet, wedge or hex
    meshio: str
    order: int
    nodes: np.ndarray
    corners: int
    points: np.ndarray
    weights: np.ndarray
    faces: tuple[Side, ...]  # one dimension down, so the edges in 2D; their normals point outward
    edges: tuple[Side, ...]  # edge i of a quadratic cell holds node `corners + i`
    powers: np.ndarray  # exponents of the monomials that span the shape functions

    def __repr__(self) -> str:
        return f"CELLS[{self.name!r}]"

    def __reduce__(self) -> tuple:
        return _cell, (self.family, self.order)  # cells are compared by identity, also after a copy

    @property
    def perimeter(self) -> list[int]:
        """The nodes of a triangle or a quadrilateral in order round it, with those on its sides."""
        middles = {frozenset(each.nodes[:2].tolist()): each.nodes[2:].tolist() for each in self.edges}
        count = self.corners
        return [node for i in range(count) for node in (i, *middles[frozenset((i, (i + 1) % count))])]

    @property
    def dim(self) -> int:
        return self.nodes.shape[1]

    @property
    def centre(self) -> np.ndarray:
        return self.nodes[: self.corners].mean(axis=0)

    def with_order(self, order: int) -> Cell:
        return _cell(self.family, order)

    def shape(self, xi: np.ndarray) -> np.ndarray:
        """Shape functions at points (n, dim), as (n, nodes)."""
        return _monomials(xi, self.powers) @ self._coefficients

    def gradient(self, xi: np.ndarray) -> np.ndarray:
        """Their derivatives in reference coordinates, as (n, nodes, dim)."""
        return (_monomials(xi, self.powers) @ self._derivatives).reshape(-1, *self.nodes.shape)

    def nodes_at(self, xi: np.ndarray) -> np.ndarray:
        """The number of the node that is nearest to each point."""
        return np.abs(xi[:, None] - self.nodes).sum(axis=2).argmin(axis=1)

    def outside(self, xi: np.ndarray) -> np.ndarray:
        """How far points lie beyond the cell, in reference coordinates; negative inside."""
        simplex = {"tri": 2, "wedge": 2, "tet": 3}.get(self.family, 0)
        beyond = [np.abs(xi[:, simplex:]) - 1, -xi[:, :simplex]]
        if simplex:
            beyond.append(xi[:, :simplex].sum(axis=1, keepdims=True) - 1)
        return np.hstack(beyond).max(axis=1)

    @cached_property
    def _coefficients(self) -> np.ndarray:
        return np.linalg.inv(_monomials(self.nodes, self.powers)).round(12)

    @cached_property
    def _derivatives(self) -> np.ndarray:
        row = {tuple(power): i for i, power in enumerate(self.powers)}
        table = np.zeros((len(row), *self.nodes.shape))
        for (power, i), axis in product(row.items(), range(self.dim)):
            if power[axis]:
                lower = tuple(p - (a == axis) for a, p in enumerate(power))
                table[row[lower], :, axis] = power[axis] * self._coefficients[i]
        return table.reshape(len(row), -1)


def _monomials(xi: np.ndarray, powers: np.ndarray) -> np.ndarray:
    axes = list(np.ascontiguousarray(np.asarray(xi, dtype=float).T))
    values = np.ones((len(powers), len(axes[0])))
    for value, power in zip(values, powers.tolist(), strict=True):
        for along, times in zip(axes, power, strict=False):
            for _ in range(times):
                value *= along
    return values.T


def _powers(family: str, dim: int, order: int) -> np.ndarray:
    def belongs(p: tuple[int, ...]) -> bool:
        if family in ("tri", "tet"):
            return sum(p) <= order
        if family == "wedge":
            return p[0] + p[1] <= order and sum(p) <= order + 1
        return p.count(2) <= 1  # serendipity

    return np.array([p for p in product(range(order + 1), repeat=dim) if belongs(p)])


def _times(first: Rule, second: Rule) -> Rule:
    points = [(*p, *q) for q in second[0] for p in first[0]]
    return np.array(points), np.outer(second[1], first[1]).ravel()


def _simplex_rule(dim: int, order: int) -> Rule:
    volume = 1 / 2 if dim == 2 else 1 / 6
    if order == 1:
        return np.full((1, dim), 1 / (dim + 1)), np.array([volume])
    near = 1 / 6 if dim == 2 else (5 - 5**0.5) / 20
    points = near + (1 - (dim + 1) * near) * np.eye(dim + 1)[:, 1:]
    return points, np.full(dim + 1, volume / (dim + 1))


def _rule(family: str, dim: int, order: int) -> Rule:
    if family in ("tri", "tet"):
        return _simplex_rule(dim, order)
    points, weights = np.polynomial.legendre.leggauss(order + 1)
    line = points[:, None], weights
    if family == "wedge":
        return _times(_simplex_rule(2, 2), line)
    rule = line
    for _ in range(dim - 1):
        rule = _times(rule, line)
    return rule


CELLS: dict[str, Cell] = {}
_FAMILIES: dict[tuple[str, int], Cell] = {}


def _cell(family: str, order: int) -> Cell:
    return _FAMILIES[family, order]


def _side(corners: list[int], order: int, middles: dict[frozenset[int], int]) -> Side:
    cell = _cell({2: "line", 3: "tri", 4: "quad"}[len(corners)], order)
    ring = zip(corners, corners[1:] + corners[:1], strict=True)
    nodes = corners + [middles[frozenset(pair)] for pair in ring]
    return Side(cell, np.array(nodes[: len(cell.nodes)]))


def _define(family: str, meshio: str, corners: Sequence[Sequence[int]], edges: str, faces: str) -> None:
    """Add both orders of a cell; each word of `edges` and `faces` lists corner numbers."""
    pairs, rings = ([[int(n) for n in word] for word in text.split()] for text in (edges, faces))
    points = np.array(corners, dtype=float)
    count, dim = points.shape
    middles = {frozenset(pair): count + i for i, pair in enumerate(pairs)}
    for order, nodes in (1, points), (2, np.vstack([points, points[pairs].mean(axis=1)])):
        cell = Cell(
            f"{family}{len(nodes)}",
            family,
            meshio if order == 1 else f"{meshio}{len(nodes)}",
            order,
            nodes,
            count,
            *_rule(family, dim, order),
            faces=tuple(_side(ring, order, middles) for ring in rings),
            edges=tuple(_side(pair, order, middles) for pair in pairs) if dim > 1 else (),
            powers=_powers(family, dim, order),
        )
        CELLS[cell.name] = _FAMILIES[family, order] = cell


_TRIANGLE = [(0, 0), (1, 0), (0, 1)]
_SQUARE = [(-1, -1), (1, -1), (1, 1), (-1, 1)]
_define("line", "line", [(-1,), (1,)], "01", "")
_define("tri", "triangle", _TRIANGLE, "01 12 20", "01 12 20")
_define("quad", "quad", _SQUARE, "01 12 23 30", "01 12 23 30")
_define("tet", "tetra", [(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1)], "01 12 20 03 13 23", "021 013 123 203")
_define(
    "wedge",
    "wedge",
    [(*p, z) for z in (-1, 1) for p in _TRIANGLE],
    "01 12 20 34 45 53 03 14 25",
    "021 345 0143 1254 2035",
)
_define(
    "hex",
    "hexahedron",
    [(*p, z) for z in (-1, 1) for p in _SQUARE],
    "01 12 23 30 45 56 67 74 04 15 26 37",
    "0321 4567 0154 1265 2376 3047",
)
