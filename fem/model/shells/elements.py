"""A block of layered shell elements: from the unknowns to the strains in each layer, and back to forces."""

from collections.abc import Sequence
from functools import cached_property
from typing import Self

import numpy as np
from scipy.sparse import csr_array, eye_array, vstack

from fem.case import Part
from fem.model.core.dofs import Dofs, Request, rows_of
from fem.model.core.uniaxial_points import UniaxialPoints
from fem.model.shells.kinematics import ShellKinematics, plane_components
from fem.model.shells.overlap import Overlap
from fem.model.solids.elements import ALL, Elements, ScalarField, Selection
from materials.principal import PAIRS
from materials.solid_material import SolidMaterial
from materials.uniaxial import SpringLaw
from meshes.mesh import ElementMesh, in_3d, once_per_mesh, tangents
from meshes.midsurface import mid_surface, plane_rule
from meshes.places import Samples

_LAYERS = 10  # the default of `Part.layers`; by trial
_SHEAR_FACTOR = 5 / 6  # Reissner's
_STABILISATION = 0.01  # α of Lyly, Stenberg and Vihinen (1993)
_DRILLING = 1e-4  # of the modulus times the thickness, by trial. It only holds a rotation that moves nothing
_ACROSS = 0.7  # the cosine of 45°: an axis nearer than that to the normal crosses the shell


class ShellElements(Elements):
    """An element's points run layer by layer, from the bottom. Their strains are those of plane stress.

    Section strains are (elements, points in the plane, 6): the strain in the middle, and what the top face
    has more.
    """

    components, normals, material_dim = 3, [0, 1], 2
    bearing_side, faces_dry = 1.0, False

    def __init__(self, mesh: ElementMesh, number: int, part: Part, dofs: Dofs) -> None:
        self.layers, middle = part.layers or _LAYERS, mid_surface(mesh)
        self._plane, weights = plane_rule(mesh.blocks[number].cell)
        self.levels, shares = np.polynomial.legendre.leggauss(self.layers)
        points = np.array([(*point, level) for level in self.levels for point in self._plane])
        super().__init__(mesh, number, part, dofs, (points, np.outer(shares, weights).ravel()))
        self._all_dofs, self._surface = dofs, mesh.surface.blocks[number]
        own = _middle_points(mesh, number).reshape(len(self.numbers), -1)
        self.axes, self.normal, self.thickness, self.area = (
            each[own] for each in (middle.axes, middle.normal, middle.thickness, middle.area)
        )
        # For each point, that of the mid-surface which it lies over, and how far.
        self.under = np.tile(own, self.layers).ravel()
        self.heights = (self.levels[:, None] * self.thickness[:, None] / 2).ravel()
        self._overlap = Overlap(mesh, own, self.levels)
        self.sizes = np.sqrt(self.area.sum(axis=1))
        self.side_area = 2 * (self.volume / np.tile(self.thickness, self.layers)).sum()
        self._kinematics = ShellKinematics(mesh, number, dofs, self.axes, self.normal)
        if number not in (known := _strain_rows(mesh)):
            b, shear = self._kinematics.strain_rows()
            shear = np.where(np.abs(shear) > 1e-12 * np.abs(shear).max(), shear, 0.0)
            columns = np.repeat(self.dofs, 2 * len(self._plane), axis=0)
            known[number] = b, rows_of(shear.reshape(columns.shape), columns, dofs.size)
        self._b, self._shear = known[number]

    @staticmethod
    def request(mesh: ElementMesh, number: int) -> Request:
        depths = mid_surface(mesh).thickness[_middle_points(mesh, number)]
        return Request(mesh.surface.blocks[number].nodes, 3, depths)

    @classmethod
    def springs(cls, blocks: Sequence[tuple[Self, SolidMaterial]], dofs: Dofs) -> list[UniaxialPoints]:
        """The transverse shear, two per point of the mid-surface, and drilling about the normal."""
        rows = vstack([own._shear for own, _ in blocks], "csr")
        rows.resize((rows.shape[0], dofs.size))
        law = SpringLaw(np.hstack([own._shear_stiffness(material) for own, material in blocks]), False)
        areas = np.hstack([np.repeat(own.area, 2) for own, _ in blocks])
        hosts = np.hstack([np.repeat(own.numbers, 2 * len(own._plane)) for own, _ in blocks])
        nodes = np.flatnonzero(dofs.normals.any(axis=1))
        turns = dofs.about(csr_array(eye_array(len(dofs.normals)))[nodes], dofs.normals[nodes])
        drilling = _DRILLING * max(material.elastic[0, 0] for _, material in blocks) * dofs.lever
        return [
            UniaxialPoints(rows, areas, law, hosts=hosts),
            UniaxialPoints(turns, np.ones(len(nodes)), SpringLaw(np.array(drilling), False)),
        ]

    def shear_forces(self, u: np.ndarray, material: SolidMaterial) -> np.ndarray:
        """The two transverse ones per mm, at each point of the mid-surface."""
        return (self._shear_stiffness(material) * (self._shear @ u[: self._shear.shape[1]])).reshape(-1, 2)

    def _shear_stiffness(self, material: SolidMaterial) -> np.ndarray:
        """It is less in an element that is long beside its thickness, which would otherwise lock."""
        corners = self._corners
        longest = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2).max(axis=1, keepdims=True)
        resists = _SHEAR_FACTOR * self.thickness / (1 + _STABILISATION * (longest / self.thickness) ** 2)
        return np.repeat(material.elastic[2, 2] * resists, 2)

    def fitted(self, law: SolidMaterial) -> SolidMaterial:
        """The law stays as it is. The elements keep its elastic moduli, for their overlaps."""
        self._overlap.fit(law.elastic)
        return law

    @property
    def net_volume(self) -> np.ndarray:
        return self.volume * (1 - self._overlap.shares)

    def net_stress(self, stress: np.ndarray, which: Selection = ALL) -> np.ndarray:
        return self._overlap.stresses(stress, which)

    @property
    def thicknesses(self) -> np.ndarray:
        return self.thickness[:, 0]

    @property
    def spring_length(self) -> float:
        return self._all_dofs.lever / 10  # by trial

    def inward(self, place: Samples, rows: np.ndarray, axis: int) -> np.ndarray:
        """A support across a shell pushes along the positive axis."""
        is_across = np.abs(self.normal[place.elements[rows] - self.numbers[0], 0, axis]) > _ACROSS
        return np.where(is_across, 1.0, 0.0 if place.dim == 2 else np.nan)

    def unit_stress(self, axis: int, which: np.ndarray) -> np.ndarray:
        first, second = (self.axes[which, 0, :, axis][:, None, each] for each in PAIRS[2])
        return np.repeat(first * second, len(self.shape), axis=1)

    def strains(self, u: np.ndarray, which: Selection = ALL) -> np.ndarray:
        return self._in_layers(self._b[which], u[self.dofs[which]])

    def green_strains(self, u: np.ndarray, initial: np.ndarray, which: Selection) -> np.ndarray:
        """Only the strain of the mid-surface is nonlinear, which holds for rotations up to about 0.2 rad."""
        return self._in_layers(self.deformation(initial + u / 2, which), u[self.dofs[which]])

    def _in_layers(self, b: np.ndarray, values: np.ndarray) -> np.ndarray:
        """The strains at all points, where `b` turns the elements' unknowns into section strains."""
        section = b.reshape(len(b), -1, b.shape[-1]) @ values[:, :, None]
        return (section[..., 0] @ self._to_layers).reshape(len(b), -1, 3)

    def forces(self, stress: np.ndarray, which: Selection = ALL) -> np.ndarray:
        return self.deformed_forces(self._b[which], stress, which)

    def deformed_forces(self, deformation: np.ndarray, stress: np.ndarray, which: Selection) -> np.ndarray:
        stress = self.net_stress(stress, which)
        section = (stress * self.volume[which][..., None]).reshape(len(stress), -1) @ self._to_layers.T
        return (section[:, None] @ deformation.reshape(len(stress), -1, self.dofs.shape[1]))[:, 0]

    def matrices(
        self, moduli: np.ndarray, which: Selection, deformation: np.ndarray | None = None
    ) -> np.ndarray:
        b = self._b[which] if deformation is None else deformation
        if not len(b):
            return np.zeros((0, b.shape[-1], b.shape[-1]))
        moduli = self._overlap.moduli(moduli, which)
        weighted = (moduli * self.volume[which][..., None, None]).reshape(len(b), self.layers, -1)
        powers = (np.vander(self.levels, 3, increasing=True).T @ weighted).reshape(len(b), 3, -1, 3, 3)
        section = np.block([[powers[:, 0], powers[:, 1]], [powers[:, 1], powers[:, 2]]])
        flat = len(b), -1, b.shape[-1]
        return b.reshape(flat).swapaxes(1, 2) @ (section @ b).reshape(flat)

    def deformation(self, u: np.ndarray, which: Selection) -> np.ndarray:
        """The rows of the section strains in a deflected shape, with Green's strain in the mid-surface."""
        slopes, b = self._middle_slopes[which], self._b[which].copy()
        moved = slopes.reshape(len(b), -1, b.shape[-1]) @ u[self.dofs[which]][:, :, None]
        products = moved.reshape(slopes.shape[:-1])[:, :, :, None, None] @ slopes[:, :, None]
        b[:, :, :3] += plane_components(products[:, :, :, :, 0])
        return b

    def gradients(self, u: np.ndarray, which: Selection) -> np.ndarray:
        return self._gradients_of(self._all_dofs.displacements(u)[self.block.nodes[which]], which)

    def corners(self, across: float) -> np.ndarray:
        corners = self._corners
        # A crack may open in one of the two rows of points, or in two of a triangle's three.
        share = 1 / 2 if corners.shape[1] == 4 else 2 / 3
        return (corners - corners[:, :1]) @ self.axes[:, 0].swapaxes(1, 2) * share

    @cached_property
    def _corners(self) -> np.ndarray:
        return self.mesh.nodes[self._surface.nodes[:, : self._surface.cell.corners]]

    def in_model_axes(self, values: np.ndarray, is_strain: bool = False) -> np.ndarray:
        first, second = (self.axes[..., each] for each in PAIRS[3])
        turn = plane_components(first[:, :, :, None] * second[:, :, None])
        if is_strain:
            turn = turn * np.outer([1, 1, 0.5], [1, 1, 1, 2, 2, 2])
        return self._by_layer(values, turn)

    def directions(self, vectors: np.ndarray) -> np.ndarray:
        return self._by_layer(vectors, self.axes)

    def in_own_axes(self, tensors: np.ndarray) -> np.ndarray:
        """From (elements, ..., 3, 3)."""
        axes = self.axes[:, 0].reshape(len(tensors), *[1] * (tensors.ndim - 3), 2, 3)
        return axes @ tensors @ axes.swapaxes(-1, -2)

    @cached_property
    def fibres(self) -> np.ndarray:
        """Numbers for the lines through the thickness at its nodes. Only a fold or a step parts them."""
        return self._faces.min(axis=0) * len(self.mesh.nodes) + self._faces.max(axis=0)

    @cached_property
    def _faces(self) -> np.ndarray:
        """The nodes under and over those of the surface."""
        cell, surface = self.block.cell, self._surface.cell
        return np.array(
            [self.block.nodes[:, cell.nodes_at(in_3d(surface.nodes, z=z))] for z in (-1, 1)], np.int64
        )

    def scalar_field(self, diffusion: np.ndarray) -> ScalarField:
        """Each layer has a field of its own. It runs on into a part that has the same layers and axes."""
        cell, layer = self._surface.cell, np.arange(self.layers)[:, None]
        layer = np.where((self._faces[0] < self._faces[1])[:, None], layer, layer[::-1])
        axes = sum(mid_surface(self.mesh).names[self.block.part])
        nodes = 1 << 62 | self.fibres[:, None] << 18 | axes << 16 | self.layers << 8 | layer
        shape, volume = cell.shape(self._plane), self.volume.reshape(len(nodes), self.layers, -1)
        jacobian = self.axes @ tangents(cell, self.mesh.nodes[self._surface.nodes], self._plane)
        slopes = cell.gradient(self._plane) @ np.linalg.inv(jacobian)
        flux = slopes[:, None] @ diffusion.reshape(len(nodes), self.layers, 1, 2, 2) * volume[..., None, None]
        matrices = np.einsum("elgma,egna->elmn", flux, slopes, optimize=True)
        matrices += np.einsum("elg,gm,gn->elmn", volume, shape, shape, optimize=True)
        count = len(cell.nodes)
        nodes = nodes.reshape(-1, count)
        return ScalarField(nodes, shape, volume.reshape(-1, len(shape)), matrices.reshape(-1, count, count))

    def _by_layer(self, values: np.ndarray, turn: np.ndarray) -> np.ndarray:
        layered = values.reshape(len(values), self.layers, -1, values.shape[-1]).swapaxes(1, 2)
        return (layered @ turn).swapaxes(1, 2).reshape(*values.shape[:2], -1)

    @cached_property
    def _to_layers(self) -> np.ndarray:
        count, spread = len(self._plane), np.column_stack([np.ones(self.layers), self.levels])
        return np.einsum("gh,lk,cd->gkclhd", np.eye(count), spread, np.eye(3)).reshape(6 * count, -1)

    @cached_property
    def _middle_slopes(self) -> np.ndarray:
        return np.ascontiguousarray(self._kinematics.slopes(0.0)[:, :, :2])


@once_per_mesh
def _strain_rows(mesh: ElementMesh) -> dict[int, tuple[np.ndarray, csr_array]]:
    """By block, those of the section strains and of the shear. All models on a mesh share them."""
    return {}


def _middle_points(mesh: ElementMesh, number: int) -> np.ndarray:
    """A block's points among those of the mid-surface."""
    return np.arange(*mid_surface(mesh).first[mesh.offsets[number : number + 2]])
