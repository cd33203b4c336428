"""One converged state of a model, with what the crack checks keep asking of it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np

from fem.case import Bar, Case, Concrete, Grid, GridBars, Part, Tendon
from fem.case.case import steel_of
from fem.case.values import AXES
from fem.design.concrete_body import ConcreteBody, body_of
from fem.model.geometry.integration_points import BarPoints, Geometry
from fem.model.materials.bands import diameter_of
from fem.model.materials.properties import material_of
from fem.model.solids.plane import plane_width
from fem.model.steel.tendons import is_unbonded
from fem.results.basis import DesignBasis
from fem.results.fields import Fields
from meshes.midsurface import mid_surface

# A crack crosses a bar if the cosine between the bar and its normal is above this; by judgement.
CROSSING = 0.5
PARALLEL = 0.85  # cosine; by judgement
HOOP = 3  # the component of a stress or a strain across the plane
_TENSOR = {2: np.array([[0, 1, 0], [0, 1, 1]]), 3: np.array([[0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]])}

T = TypeVar("T")


@dataclass(frozen=True)
class State:
    case: Case
    geometry: Geometry
    fields: Fields
    basis: DesignBasis

    @cached_property
    def bars(self) -> BarPoints:
        return self.geometry.bars

    @cached_property
    def body(self) -> ConcreteBody:
        return body_of(self.case, self.geometry)

    @cached_property
    def tangent(self) -> np.ndarray:
        return self.bars.tangent

    @cached_property
    def steel(self) -> list[Bar | Grid | Tendon]:
        return steel_of(self.case)

    @cached_property
    def is_unbonded(self) -> np.ndarray:
        return is_unbonded(self.case, self.bars)

    @cached_property
    def bonded_lines(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The bar points of bonded steel that has lines, with their positions and lengths."""
        rows = np.flatnonzero(~self.is_unbonded & ~self.geometry.in_shell_grid)
        return rows, self.bars.position[rows], self.bars.length[rows]

    def is_in_member(self, point: int) -> bool:
        return bool(self.bars.element[point] >= self.geometry.mesh.first_member)

    def shell_normal(self, point: int) -> np.ndarray:
        return mid_surface(self.geometry.mesh).normal[self.geometry.under_bars[point]]

    def table(self, point: int) -> Bar | Grid | Tendon:
        """The bar, grid or tendon that a bar point belongs to."""
        return self.steel[self.bars.owner[point]]

    def slips(self, point: int) -> bool:
        table = self.table(point)
        return isinstance(table, Bar) and table.bond != "perfect"

    def grid_bars(self, point: int) -> GridBars:
        return getattr(self.table(point), AXES[self.bars.family[point]])

    def diameter(self, point: int) -> float | None:
        """None for a grid given by its ratio."""
        table = self.table(point)
        if isinstance(table, Grid):
            return self.grid_bars(point).diameter
        return diameter_of(table)

    @cached_property
    def host_parts(self) -> np.ndarray:
        """Per bar point, the number of its part."""
        return self.geometry.mesh.parts_of(self.bars.element)

    def host(self, point: int) -> Part:
        return self.case.parts[self.host_parts[point]]

    def host_points(self, point: int) -> np.ndarray:
        """The integration points of the element that holds a bar point."""
        first, element = self.body.first_point, self.bars.element[point]
        return np.arange(first[element], first[element + 1])

    def width(self, point: int) -> float:
        """The size of a plane model across its plane, at a bar point."""
        return width_at(self.case, self.geometry, point)

    def shows_separate_cracks(self, point: int) -> bool:
        """The nonlocal model smears them on any mesh: gaps in its crack strains are no crack spacing."""
        host = material_of(self.case, self.host(point).material)
        return isinstance(host, Concrete) and host.crack_model == "rotating"

    def steel_modulus(self, point: int) -> float:
        return self.case.materials[self.table(point).material].E or 0.0


def by_point(find: Callable[[State, int], T]) -> Callable[[State, int], T]:
    """For what follows from where the steel lies, and so serves every stress and every phase."""

    def known(state: State, point: int) -> T:
        if (key := (find.__name__, point)) not in (found := state.bars.around):
            found[key] = find(state, point)
        return found[key]

    return known


def width_at(case: Case, geometry: Geometry, point: int) -> float:
    if case.analysis.plane == "axisymmetric":
        return float(2 * np.pi * geometry.bars.position[point, 0])
    return plane_width(case.parts[geometry.mesh.parts_of(geometry.bars.element[[point]])[0]])


def side_cover(case: Case, geometry: Geometry, point: int) -> float | None:
    """The cover across a plane model at a bar point, if its concrete gives one."""
    part = case.parts[geometry.mesh.parts_of(geometry.bars.element[[point]])[0]]
    return getattr(case.materials[part.material], "cover", None) if geometry.mesh.dim == 2 else None


@by_point
def parallel_steel(state: State, point: int) -> tuple[np.ndarray, np.ndarray]:
    """The bar points whose stretch passes through this cross-section, and where it does."""
    rows, offsets = _parallel_lines(state, point)
    if not state.geometry.in_shell[state.bars.element[point]]:
        return rows, offsets
    bars, under, normal = state.bars, state.geometry.under_bars, state.shell_normal(point)
    grids = state.body.bars_in(bars.element[[point]])
    grids = grids[state.geometry.in_shell_grid[grids] & (under[grids] == under[point])]
    grids = grids[np.abs(state.tangent[grids] @ state.tangent[point]) > PARALLEL]
    levels = (bars.position[grids] - bars.position[point]) @ normal
    return np.concatenate([rows, grids]), np.concatenate([offsets, levels[:, None] * normal])


def _parallel_lines(state: State, point: int) -> tuple[np.ndarray, np.ndarray]:
    position, tangent = state.bars.position[point], state.tangent[point]
    rows, positions, lengths = state.bonded_lines
    if not len(rows):
        return rows, positions
    rows = rows[np.abs(positions @ tangent - position @ tangent) <= lengths]
    ends = state.bars.ends[rows] - position
    start, end = (ends @ tangent).T
    kept = ((start > 0) != (end > 0)) & (np.abs(state.tangent[rows] @ tangent) > PARALLEL)
    share = (start[kept] / (start[kept] - end[kept]))[:, None]
    return rows[kept], ends[kept, 0] * (1 - share) + ends[kept, 1] * share


def cross(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Of two single vectors, for which `np.cross` is slow."""
    (a, b, c), (x, y, z) = first.tolist(), second.tolist()
    return np.array([b * z - c * y, c * x - a * z, a * y - b * x])


def mean_of(values: np.ndarray, weights: np.ndarray) -> float:
    """Of a few values, for which `np.average` is slow."""
    return float(values @ weights / weights.sum())


def strain_along(strain: np.ndarray, direction: np.ndarray) -> np.ndarray:
    """The strain in a direction, from one or many sets of components."""
    pairs = direction[_TENSOR[len(direction)]]
    return strain[..., : pairs.shape[1]] @ (pairs[0] * pairs[1])


def stress_along(stress: np.ndarray, direction: np.ndarray) -> np.ndarray:
    """Likewise. A shear stress counts twice, unlike an engineering strain."""
    pairs = direction[_TENSOR[len(direction)]]
    weights = pairs[0] * pairs[1]
    weights[len(direction) :] *= 2
    return stress[..., : len(weights)] @ weights


def plane_strains(strain: np.ndarray, first: np.ndarray, second: np.ndarray) -> tuple[float, float, float]:
    """The strains along two directions at right angles, and the shear strain between them."""
    along, across, diagonal = (float(strain_along(strain, each)) for each in (first, second, first + second))
    return along, across, diagonal - along - across
