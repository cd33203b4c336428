"""Concrete with total-strain smeared cracks: rotating or fixed, local or nonlocal."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from math import prod
from typing import Self

import numpy as np

from materials import concrete_points as kernels
from materials.concrete_axes import CRACK, CRUSH, STATE_SIZE
from materials.crack_band import Bands
from materials.crack_history import mean_tensor, own_tensor, state_size, take_lagging
from materials.curves import ConcreteLaw
from materials.elastic import elastic_matrix
from materials.fixed_crack import fixed_size
from materials.lanes import WIDTH
from materials.solid_material import Caution, Cracks, SolidMaterial


@dataclass(frozen=True)
class SmearedCrack(SolidMaterial):
    law: ConcreteLaw
    bands: Bands

    @property
    def dim(self) -> int:
        return self.bands.crack_density.shape[1]

    @property
    def elastic(self) -> np.ndarray:
        return elastic_matrix(self.law.E, self.law.nu, self.dim)

    def take(self, elements: slice | np.ndarray) -> Self:
        return replace(self, bands=self.bands.take(elements))

    def with_strength(self, compression: float, tension: float) -> Self:
        law = self.law
        law = law._replace(
            fc=compression * law.fc,
            ft=tension * law.ft,
            linear_limit=compression * law.linear_limit,
            peak_strain=compression * law.peak_strain,
        )
        return replace(self, law=law, bands=self.bands._replace(strength=tension * self.bands.strength))

    def initial_state(self, elements: int, points: int) -> np.ndarray:
        size = state_size(self.dim) if self.law.is_nonlocal else STATE_SIZE
        return np.zeros((elements, points, self.dim, fixed_size(self.dim) if self.law.is_fixed else size))

    def stress(self, strain: np.ndarray, state: np.ndarray) -> np.ndarray:
        self._run(kernels.STRESSES, strain, state, stress := np.empty(strain.shape))
        return stress

    def stiffness_change(
        self, strain: np.ndarray, state: np.ndarray, floor: float | None
    ) -> tuple[np.ndarray, np.ndarray]:
        change = np.zeros((*strain.shape, strain.shape[-1]))  # it stays zero at linear points
        nonlinear = self._run(kernels.STIFFNESSES, strain, state, change, -1.0 if floor is None else floor)
        changed = np.unique(nonlinear)
        return changed, change[changed]

    def next_state(self, strain: np.ndarray, state: np.ndarray) -> np.ndarray:
        self._run(kernels.STATES, strain, state, following := np.zeros(state.shape))
        return following

    def averaging_lengths(self) -> np.ndarray | None:
        spacing = self.bands.spacing[:, None, None]
        return spacing**4 * self.bands.crack_density if spacing.any() else None

    def crack_tensor(self, state: np.ndarray) -> np.ndarray:
        return own_tensor(state)

    def with_mean_cracks(self, state: np.ndarray, mean: np.ndarray) -> np.ndarray:
        state = state.copy()
        mean_tensor(state)[:] = mean
        return state

    def with_lagging(self, state: np.ndarray, ahead: np.ndarray) -> np.ndarray:
        return take_lagging(state, ahead, _is_damaged(state)) if self.law.is_nonlocal else state

    def is_nonlinear(self, state: np.ndarray) -> np.ndarray:
        return np.asarray(_is_damaged(state).any(axis=1))

    def cracks(self, strain: np.ndarray, state: np.ndarray) -> Cracks:
        out = np.zeros((*state.shape[:2], kernels.NORMAL + self.dim))
        self._run(kernels.CRACKS, strain, state, out)
        columns = kernels.CRACK_STRAIN, kernels.OPENING, kernels.SOFTENING, slice(kernels.NORMAL, None)
        return Cracks(*(out[..., column] for column in columns))

    def largest_crack_strain(self, state: np.ndarray) -> np.ndarray:
        return state[..., CRACK].max(axis=2)

    def crushing(self, state: np.ndarray) -> np.ndarray:
        return state[..., CRUSH].max(axis=2) / self.law.peak_strain

    def cautions(self) -> Iterator[Caution]:
        corners, limit = self.bands.corners, self.law.snap_back / self.law.ft**2
        sizes = np.ptp(corners, axis=1) if corners.size else self.bands.widest
        if sizes.max(initial=0) > limit:
            yield "crack_band_snaps_back", {"limit": limit}
        if self.law.is_fixed:
            yield "fixed_cracks", {}

    def _run(
        self, job: int, strain: np.ndarray, state: np.ndarray, out: np.ndarray, floor: float = 0.0
    ) -> np.ndarray:
        """Fill `out`. It returns the element of each point that is no longer linear."""
        (elements, points, size), dim = strain.shape, self.dim
        strains, states = (np.ascontiguousarray(a).reshape(-1, *a.shape[2:]) for a in (strain, state))
        rows = out.reshape(states.shape if job == kernels.STATES else (len(states), 1, prod(out.shape[2:])))
        totals, nonlinear = np.zeros((elements, size)), np.empty((2, elements * points + WIDTH), np.intp)
        bands = Bands(self.bands.strength.ravel(), *self.bands[1:])
        given = tuple(range(dim)), self.law, bands, strains, states, floor, self.elastic
        return nonlinear[1, : kernels.run_job(job, *given, totals, nonlinear, rows)]


def _is_damaged(state: np.ndarray) -> np.ndarray:
    """Per point. Cracks begin on the first axis, and crushing on the last."""
    return state[:, :, 0, CRACK] + state[:, :, -1, CRUSH] > 0
