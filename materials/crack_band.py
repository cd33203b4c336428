"""The crack band of each principal axis: the element's extent along it, or the bars' crack spacing."""

from math import sqrt
from typing import NamedTuple

import numpy as np

from materials.jit import subroutine

_OBLIQUE, _ALIGNED = 0.71, 0.9  # between these cosines, a point's bands blend into its element's


class Bands(NamedTuple):
    """The strength and the lengths of each element. Make one with `make_bands`."""

    strength: np.ndarray  # (elements, points): ft
    corners: np.ndarray  # (elements, corners, dim): their extent along a normal is the band
    widest: np.ndarray  # (elements,): the longest band, and the only one if there are no corners
    crack_density: np.ndarray  # (elements, dim, dim): n·crack_density·n is 1 / (crack spacing)²
    spacing: np.ndarray  # (elements,): the least crack spacing, where crack strains are averaged; else zero
    depth: np.ndarray  # (elements,): of the member, where the nonlocal model has interlock; else zero

    def take(self, elements: slice | np.ndarray) -> "Bands":
        return Bands(*(array[elements] for array in self))


class MeanAxes(NamedTuple):
    """The principal axes of one element's mean strain, as rows, and the bands along each."""

    directions: np.ndarray
    crack_band: np.ndarray
    crush_band: np.ndarray


def make_bands(
    strength: np.ndarray,
    dim: int,
    size: np.ndarray,
    crack_density: np.ndarray | None = None,
    spacing: np.ndarray | None = None,
    depth: np.ndarray | None = None,
) -> Bands:
    """`size` holds, per element, either a band or the corners to project on the crack normal."""
    count = len(strength)
    corners, widest = np.zeros((count, 0, dim)), size
    if size.ndim == 3:
        corners, widest = size, np.linalg.norm(np.ptp(size, axis=1), axis=1)
    crack_density = np.zeros((count, dim, dim)) if crack_density is None else crack_density
    lengths = (np.zeros(count) if each is None else each for each in (spacing, depth))
    arrays = strength, corners, widest, crack_density, *lengths
    return Bands(*(np.ascontiguousarray(array, float) for array in arrays))


@subroutine
def element_bands(sizes: Bands, e: int, axis: np.ndarray) -> tuple[float, float]:
    """An element's bands along an axis, for cracking and for crushing."""
    dim, band = sizes.crack_density.shape[1], sizes.widest[e]
    if sizes.corners.shape[1]:
        low, high = 1e30, -1e30
        for c in range(sizes.corners.shape[1]):
            position = sizes.corners[e, c, 0] * axis[0] + sizes.corners[e, c, 1] * axis[1]
            if dim == 3:
                position += sizes.corners[e, c, 2] * axis[2]
            low, high = min(low, position), max(high, position)
        band = high - low
    density = 0.0
    for i in range(dim):
        for j in range(dim):
            density += axis[i] * sizes.crack_density[e, i, j] * axis[j]
    return band if density * band * band <= 1 else 1 / sqrt(density), band


@subroutine
def bands_along(sizes: Bands, e: int, axis: np.ndarray, mean: MeanAxes) -> tuple[float, float]:
    """A point's bands, for cracking and for crushing: those of the nearest mean axis, if that is close.

    Bending tilts the axes at single points, which would widen their bands and lose energy.
    """
    nearest, cosine, directions = 0, 0.0, mean.directions
    for k in range(sizes.crack_density.shape[1]):
        along = abs(axis[0] * directions[k, 0] + axis[1] * directions[k, 1] + axis[2] * directions[k, 2])
        nearest, cosine = (k, along) if along > cosine else (nearest, cosine)
    mean_cracking, mean_crushing = mean.crack_band[nearest], mean.crush_band[nearest]
    if cosine >= _ALIGNED:
        return mean_cracking, mean_crushing
    # A jump from one to the other would leave some steps without any equilibrium.
    share = max((cosine - _OBLIQUE) / (_ALIGNED - _OBLIQUE), 0.0)
    cracking, crushing = element_bands(sizes, e, axis)
    return cracking + share * (mean_cracking - cracking), crushing + share * (mean_crushing - crushing)
