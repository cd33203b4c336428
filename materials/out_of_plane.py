"""A 3D material in a plane model that has stress across its plane: plane strain, or axisymmetry.

Strains and stresses then run xx, yy, xy, zz. The two other shears are zero.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from materials.solid_material import Cracks, SolidMaterial

_KEPT = [0, 1, 3, 2]  # of the six components


@dataclass(frozen=True)
class OutOfPlane(SolidMaterial):
    solid: SolidMaterial

    @property
    def reports_damage(self) -> bool:  # type: ignore[override]
        return self.solid.reports_damage

    @property
    def elastic(self) -> np.ndarray:
        return self.solid.elastic[_KEPT][:, _KEPT]

    def stress(self, strain: np.ndarray, state: np.ndarray) -> np.ndarray:
        return self.solid.stress(_six(strain), state).take(_KEPT, axis=-1)

    def stiffness_change(
        self, strain: np.ndarray, state: np.ndarray, floor: float | None
    ) -> tuple[np.ndarray, np.ndarray]:
        changed, change = self.solid.stiffness_change(_six(strain), state, floor)
        return changed, change.take(_KEPT, axis=-1).take(_KEPT, axis=-2)

    def initial_state(self, elements: int, points: int) -> np.ndarray:
        return self.solid.initial_state(elements, points)

    def next_state(self, strain: np.ndarray, state: np.ndarray) -> np.ndarray:
        return self.solid.next_state(_six(strain), state)

    def take(self, elements: slice | np.ndarray) -> Self:
        return replace(self, solid=self.solid.take(elements))

    def with_strength(self, compression: float, tension: float) -> Self:
        return replace(self, solid=self.solid.with_strength(compression, tension))

    def averaging_lengths(self) -> np.ndarray | None:
        lengths = self.solid.averaging_lengths()
        return None if lengths is None else lengths[:, :2, :2]  # nothing varies across the plane

    def crack_tensor(self, state: np.ndarray) -> np.ndarray:
        return self.solid.crack_tensor(state)

    def with_mean_cracks(self, state: np.ndarray, mean: np.ndarray) -> np.ndarray:
        return self.solid.with_mean_cracks(state, mean)

    def is_nonlinear(self, state: np.ndarray) -> np.ndarray:
        return self.solid.is_nonlinear(state)

    def cracks(self, strain: np.ndarray, state: np.ndarray) -> Cracks:
        """A crack that lies in the plane has a width, but a normal of zero."""
        cracks = self.solid.cracks(_six(strain), state)
        in_plane = np.abs(cracks.normal[..., 2:]) < 0.7
        return cracks._replace(normal=cracks.normal[..., :2] * in_plane)

    def largest_crack_strain(self, state: np.ndarray) -> np.ndarray:
        return self.solid.largest_crack_strain(state)

    def crushing(self, state: np.ndarray) -> np.ndarray:
        return self.solid.crushing(state)

    def warnings(self, name: str) -> Iterator[str]:
        return self.solid.warnings(name)


def _six(strain: np.ndarray) -> np.ndarray:
    full = np.zeros((*strain.shape[:-1], 6))
    full[..., _KEPT] = strain
    return full
