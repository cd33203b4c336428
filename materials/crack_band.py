"""The crack band of each principal axis: the element's extent along it, or the bars' crack spacing."""

from math import sqrt
from typing import NamedTuple

import numpy as np

from materials.jit import subroutine
from materials.lanes import Lanes, some, where

_OBLIQUE, _ALIGNED = 0.71, 0.9  # cosines between which a point's bands blend into its element's; by trial
_EQUAL_STRAINS = 0.15  # of the sum of two strains: the difference under which they count as equal; by trial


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


class PointBands(NamedTuple):
    """The same for the points in the lanes, so without the axes of elements and points."""

    strength: Lanes
    corners: np.ndarray
    widest: Lanes
    crack_density: np.ndarray
    spacing: Lanes
    depth: Lanes


class MeanAxes(NamedTuple):
    """The principal axes of the mean strain in a point's element, as rows, and the bands along each."""

    directions: np.ndarray
    crack_band: np.ndarray
    crush_band: np.ndarray
    equality: np.ndarray  # 1 for an axis whose strain equals another's, so that its direction is arbitrary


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
        apart = [np.linalg.norm(size - corner[:, None], axis=2).max(axis=1) for corner in size.swapaxes(0, 1)]
        corners, widest = size, np.max(apart, axis=0)
    crack_density = np.zeros((count, dim, dim)) if crack_density is None else crack_density
    lengths = (np.zeros(count) if each is None else each for each in (spacing, depth))
    arrays = strength, corners, widest, crack_density, *lengths
    return Bands(*(np.ascontiguousarray(array, float) for array in arrays))


@subroutine
def equality(a: Lanes, b: Lanes) -> Lanes:
    """Of two principal strains: 1 if they are equal, and 0 once they clearly differ."""
    return max(1 - abs(a - b) / (_EQUAL_STRAINS * (abs(a) + abs(b)) + 1e-30), 0.0)


@subroutine
def element_bands(sizes: PointBands, axis: np.ndarray) -> tuple[Lanes, Lanes]:
    """An element's bands along an axis, for cracking and for crushing."""
    dim, band = len(sizes.crack_density), sizes.widest
    if len(sizes.corners):
        low, high = 1e30, -1e30
        for c in range(len(sizes.corners)):
            position = 0.0
            for k in range(dim):
                position += sizes.corners[c, k] * axis[k]
            low, high = min(low, position), max(high, position)
        band = high - low
    density = 0.0
    for i in range(dim):
        for j in range(dim):
            density += axis[i] * sizes.crack_density[i, j] * axis[j]
    is_wider = density * band * band > 1
    return where(is_wider, 1 / sqrt(density), band) if some(is_wider) else band, band


@subroutine
def bands_along(sizes: PointBands, axis: np.ndarray, mean: MeanAxes) -> tuple[Lanes, Lanes]:
    """A point's bands, for cracking and for crushing: those of the nearest mean axis, if that is close.

    Bending tilts the axes at single points, which would widen their bands and lose energy.
    An arbitrary mean axis, as in the middle of a square bay, would spin and keep a step from converging.
    """
    cosine, mean_cracking, mean_crushing, arbitrary, directions = -1.0, 0.0, 0.0, 0.0, mean.directions
    for k in range(len(sizes.crack_density)):
        along = abs(axis[0] * directions[k, 0] + axis[1] * directions[k, 1] + axis[2] * directions[k, 2])
        mean_cracking = where(along > cosine, mean.crack_band[k], mean_cracking)
        mean_crushing = where(along > cosine, mean.crush_band[k], mean_crushing)
        arbitrary = where(along > cosine, mean.equality[k], arbitrary)
        cosine = max(cosine, along)
    if not some((cosine < _ALIGNED) | (arbitrary > 0)):
        return mean_cracking, mean_crushing
    # A jump from one to the other would leave some steps without any equilibrium.
    own = min(max((_ALIGNED - cosine) / (_ALIGNED - _OBLIQUE), arbitrary), 1.0)
    cracking, crushing = element_bands(sizes, axis)
    return mean_cracking + own * (cracking - mean_cracking), mean_crushing + own * (crushing - mean_crushing)
