"""The strains of a quadratic shell with straight normals and transverse shear (Reissner-Mindlin).

They are those of the solid cell that the shell fills, in the axes of its surface. Corrections keep distorted
quadrilaterals, and curved or faceted triangles, from locking. Arrays run (elements, points, ..., unknowns).
"""

import numpy as np

from fem.model.core.dofs import Dofs
from meshes.cells import CELLS
from meshes.mesh import ElementMesh, in_3d, tangents
from meshes.midsurface import plane_rule

_FLAT = 1e-6  # the most by which the normals of a flat element differ: only rounding


class ShellKinematics:
    def __init__(
        self, mesh: ElementMesh, number: int, dofs: Dofs, axes: np.ndarray, normal: np.ndarray
    ) -> None:
        self._solid, self._surface = mesh.blocks[number], mesh.surface.blocks[number]
        self._nodes, self._motions, self._axes, self._normal = mesh.nodes, dofs.motions, axes, normal
        self._plane = plane_rule(self._solid.cell)[0]

    def strain_rows(self) -> tuple[np.ndarray, np.ndarray]:
        """Those of the six section strains, and those of the two transverse shear strains."""
        below, above = self.slopes(-1 / np.sqrt(3)), self.slopes(1 / np.sqrt(3))
        lower, upper = (plane_components(self._axes[:, :, None] @ each[:, :, :2]) for each in (below, above))
        stretch, bending, slopes = (lower + upper) / 2, np.sqrt(3) * (upper - lower) / 2, (below + above) / 2
        shear = (self._normal[:, :, None, None] @ slopes[:, :, :2])[:, :, :, 0] + self._axes @ slopes[:, :, 2]
        if self._surface.cell.family == "quad":
            shear += self._centre_shear()
        else:
            if (is_curved := np.ptp(self._normal, axis=1).max(axis=1) > _FLAT).any():
                stretch[is_curved] = self._tied_stretch()[is_curved]
            mean = stretch.mean(axis=1, keepdims=True)
            stretch = mean + (stretch - mean) / np.hypot(1, self._kinks())[:, None, None, None]
        return np.concatenate([stretch, bending], axis=2), shear

    def slopes(self, level: float) -> np.ndarray:
        """Of the displacement along the two axes and the normal, as (elements, points, 3, 3, unknowns)."""
        xi = in_3d(self._plane, z=level)
        frames = np.concatenate([self._axes, self._normal[:, :, None]], axis=2)
        return self._from_unknowns(self._solid.cell.gradient(xi) @ np.linalg.inv(frames @ self._tangents(xi)))

    def _tangents(self, xi: np.ndarray) -> np.ndarray:
        return tangents(self._solid.cell, self._nodes[self._solid.nodes], xi)

    def _from_unknowns(self, slopes: np.ndarray) -> np.ndarray:
        """`slopes` are those of the solid cell's shape functions."""
        solid, surface = self._solid.cell, self._surface.cell
        count, points, _, ways = slopes.shape
        found = np.empty((len(self._axes), points, ways, 3, len(surface.nodes), 6))
        anchors, slopes = surface.nodes_at(solid.nodes[:, :2]), slopes.swapaxes(2, 3)
        for anchor in range(len(surface.nodes)):
            own = np.flatnonzero(anchors == anchor)
            motions = self._motions[self._solid.nodes[:, own]].reshape(len(found), len(own), -1)
            moved = slopes[..., own].reshape(count, -1, len(own)) @ motions
            found[..., anchor, :] = moved.reshape(*found.shape[:4], 6)
        return found.reshape(*found.shape[:4], -1)

    def _centre_shear(self) -> np.ndarray:
        """Eight nodes miss a quadratic deflection at a distorted centre (MacNeal and Harder, 1992).

        A bubble makes that up. Its height follows from the nodes, so it adds no unknown.
        """
        cell, nodes = self._surface.cell, self._nodes[self._surface.nodes]
        middle, size = cell.shape(cell.centre[None])[0], np.ptp(nodes, axis=1).max(axis=1)[:, None, None]
        frame = np.linalg.qr(tangents(cell, nodes, cell.centre[None])[:, 0], "complete")[0]
        x, y, _ = ((nodes - (middle @ nodes)[:, None]) @ frame / size).transpose(2, 0, 1)
        powers = np.stack([np.ones_like(x), x, y, x * x, x * y, y * y], axis=1)
        height = np.linalg.pinv(powers) @ (np.eye(6)[0] - powers @ middle)[..., None]
        row = np.pad(height * frame[:, None, :, 2], ((0, 0), (0, 0), (0, 3))).reshape(len(nodes), -1)
        slope = -2 * self._plane * (1 - self._plane[:, ::-1] ** 2)
        slope = (slope[:, None] @ np.linalg.inv(self._axes @ tangents(cell, nodes, self._plane)))[:, :, 0]
        return (slope * (self._normal @ frame[:, :, 2:]))[..., None] * row[:, None, None]

    def _kinks(self) -> np.ndarray:
        """The angle by which a triangle's normals turn and its surface does not, times size over thickness.

        A side that bends at a kink between flat facets must also bend each facet in its plane, and that
        locks a thin shell. Its energy grows with the square of this measure, so the stiffness against a
        strain that varies within the element falls alike. It stays whole in a flat or a truly curved mesh.
        """
        across = self._tangents(in_3d(self._plane))[..., 2]
        half, corners = np.linalg.norm(across, axis=2), self._nodes[self._surface.nodes[:, :3]]
        lean = across / half[..., None] - self._normal
        turn, size = (
            np.linalg.norm(each - np.roll(each, 1, axis=1), axis=2).max(axis=1) for each in (lean, corners)
        )
        return turn * size / half.mean(axis=1)  # the points span half the element, and half its turn

    def _tied_stretch(self) -> np.ndarray:
        """A linear field with the element's mean strain, and its strain along each edge at two points.

        That is the tying of MITC6 (Lee and Bathe, 2004), with the mean in place of its inner points.
        """
        linear = CELLS["tri3"]
        starts, runs = linear.nodes, np.roll(linear.nodes, -1, axis=0) - linear.nodes
        on_edges = (starts[:, None] + runs[:, None] * (1 + CELLS["line2"].points) / 2).reshape(-1, 2)
        along = np.repeat(np.column_stack([runs**2, runs.prod(axis=1)]), 2, axis=0)
        # Nine conditions on the strains at the six points on the edges and the three inside.
        conditions = np.zeros((9, 9, 3))
        conditions[range(6), range(6)], conditions[6:, 6:] = along, np.eye(3)[:, None]
        points = np.vstack([on_edges, self._plane])
        between = linear.shape(points) @ np.linalg.inv(linear.shape(self._plane))
        tying = np.linalg.solve(
            np.einsum("kpc,pg->kgc", conditions, between).reshape(9, 9), conditions.reshape(9, -1)
        )
        xi = in_3d(points)
        bases = self._tangents(xi)[..., :2]
        moved = self._from_unknowns(self._solid.cell.gradient(xi)[None, :, :, :2])
        natural = plane_components(bases.swapaxes(2, 3)[:, :, None] @ moved)
        tied = (tying @ natural.reshape(len(natural), 27, -1)).reshape(len(natural), 3, 3, -1)
        tensor = tied[:, :, [[0, 2], [2, 1]]] * np.array([[1, 0.5], [0.5, 1]])[..., None]
        inverse = np.linalg.inv(self._axes @ bases[:, 6:])
        return plane_components(np.einsum("egai,egabd,egbj->egijd", inverse, tensor, inverse, optimize=True))


def plane_components(tensors: np.ndarray) -> np.ndarray:
    """From (elements, points, 2, 2, ...) to xx, yy, and xy + yx."""
    shear = tensors[:, :, 0, 1] + tensors[:, :, 1, 0]
    return np.stack([tensors[:, :, 0, 0], tensors[:, :, 1, 1], shear], axis=2)
