"""The force at the end of a wall that is given as a rigid line support.

A rigid line draws a peak of force to its end and holds the slab down just behind it. Both grow as the mesh is
refined. A real wall shortens under the peak, and so passes it on to the lengths beside it.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from fem.design.shear.bearings import Layout
from fem.design.shear.slab_sections import Sections
from fem.model.assembly.structure import Structure
from fem.model.core.uniaxial_points import UniaxialPoints
from fem.model.model import Model
from materials.uniaxial import SpringLaw
from meshes.cells import CELLS
from meshes.mesh import entities
from solvers.linear import Factorisation

_HEIGHT = 2500.0  # mm: a low storey. The wall is as thick as the slab, and of its concrete
_LEVEL = 0.99  # the cosine between the normal of a floor and the vertical
_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(24)  # enough for a ramp within a long side


class RigidWalls:
    """The lines along which `fix` alone carries a concrete floor, taken as walls of concrete."""

    def __init__(self, model: Model, sections: Sections, layout: Layout) -> None:
        self._model, middle, body = model, sections.middle, model.body
        is_rigid = np.zeros_like(layout.on_walls)
        for wall in layout.walls:
            if not _is_an_area(model, wall.nodes):
                is_rigid[wall.nodes] = model.supports.fixed[body.dofs.translations[wall.nodes, 2]]
        is_rigid &= ~layout.on_folds & ~layout.on_soil
        for each in layout.compact + layout.under_beams:
            is_rigid[each.nodes] &= not each.is_held
        found = entities(body.mesh.surface, 1, is_rigid)
        sides = np.vstack([np.zeros((0, 3), int), *(each.nodes for each in found)])
        points = middle.first[np.hstack([np.zeros(0, int), *(each.elements for each in found)])]
        counts = np.flatnonzero(sections.is_concrete[points] & (np.abs(middle.normal[points, 2]) > _LEVEL))
        counts = counts[np.unique(sides[counts, 2], return_index=True)[1]]
        self._sides, points = sides[counts], points[counts]
        self.nodes = np.unique(self._sides)
        moduli = np.array([each.Ecm if each else 0.0 for each in sections.concretes])[sections.parts[points]]
        self._stiffness = moduli * middle.thickness[points] / _HEIGHT

    def influence(self, counts: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
        """For each of the `nodes`, the share of its rigid reaction that a length of the real wall gets.

        `counts` marks that length, by place. By reciprocity, the shares are the deflections of the slab on
        real walls when the foot of that length is lifted by 1.
        """
        structure, factorisation, bed, places = self._on_real_walls
        forces, u = bed.rows.T @ (bed.weight * counts(places)), np.zeros(structure.size)
        u[structure.free] = factorisation.solve(forces[structure.free])
        return u[self._lifts]

    @property
    def _lifts(self) -> np.ndarray:
        return self._model.body.dofs.translations[self.nodes, 2]

    @cached_property
    def _on_real_walls(self) -> tuple[Structure, Factorisation, UniaxialPoints, np.ndarray]:
        """With the springs that stand for the walls, and their places."""
        rigid, shapes = self._model.structure, CELLS["line3"].shape(_POINTS[:, None])
        corners = self._model.body.mesh.nodes[self._sides]
        halves = np.linalg.norm(corners[:, :2] - corners[:, 2:], axis=2).mean(axis=1)
        dofs = np.repeat(rigid.dofs.translations[self._sides, 2], len(_POINTS), axis=0)
        values = np.tile(shapes, (len(self._sides), 1))
        rows = csr_array(
            (values.ravel(), dofs.ravel(), 3 * np.arange(len(dofs) + 1)), (len(dofs), rigid.size)
        )
        weights = np.outer(self._stiffness * halves, _WEIGHTS).ravel()
        bed = UniaxialPoints(rows, weights, SpringLaw(np.array(1.0), False))
        fixed = ~np.isin(np.arange(rigid.size), np.r_[rigid.free, self._lifts])
        structure = Structure(rigid.solids, [*rigid.others, bed], rigid.dofs, fixed)
        factorisation = structure.factorisation()
        factorisation.factorise(structure.elastic)
        return structure, factorisation, bed, (shapes @ corners).reshape(-1, 3)


def _is_an_area(model: Model, nodes: np.ndarray) -> bool:
    return any(np.isin(block.nodes, nodes).all(axis=1).any() for block in model.body.mesh.surface.blocks)
