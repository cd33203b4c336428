"""Isotropic elasticity: plane stress in 2D."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from materials.solid_material import SolidMaterial


@lru_cache(maxsize=64)
def elastic_matrix(E: float, nu: float, dim: int) -> np.ndarray:
    """Stress per strain, with engineering shear strains. Callers share it, so do not change it."""
    compliance = np.diag([1.0 + nu] * dim + [2 * (1 + nu)] * (2 * dim - 3))
    compliance[:dim, :dim] -= nu
    return E * np.linalg.inv(compliance)


@dataclass(frozen=True)
class LinearElastic(SolidMaterial):
    E: float
    nu: float
    dim: int

    @cached_property
    def elastic(self) -> np.ndarray:
        return elastic_matrix(self.E, self.nu, self.dim)

    def stress(self, strain: np.ndarray, state: np.ndarray) -> np.ndarray:
        return strain @ self.elastic

    def stiffness_change(
        self, strain: np.ndarray, state: np.ndarray, floor: float | None
    ) -> tuple[np.ndarray, np.ndarray]:
        return np.zeros(0, int), np.zeros((0, strain.shape[1], *self.elastic.shape))

    def is_nonlinear(self, state: np.ndarray) -> np.ndarray:
        return np.zeros(len(state), bool)
