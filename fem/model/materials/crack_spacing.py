"""The mean crack spacing in each element, for the nonlocal model.

Bars space the cracks beside them closely. Further off only some of those cracks go on, so the spacing grows
with the distance to the steel, as in the modified compression field theory.
"""

from math import pi
from typing import cast

import numpy as np
from scipy.spatial import KDTree

from fem.case import Grid
from fem.case.shells import lies_in_shell
from fem.case.values import AXES
from fem.model.body import Body
from fem.model.geometry.integration_points import BarPoints, in_space
from fem.model.materials.bands import bond_ratio, diameter_of
from meshes.midsurface import mid_surface

_ZONE = 125.0  # mm: the depth of concrete around a layer of bars that counts for its steel ratio; by trial
_PER_DISTANCE = 1.5  # the spacing grows by this times the distance to the steel; calibrated on tests
_SHARPNESS = 4  # a direction with twice the spacing of another has 1 / 2⁴ of its weight; by trial


def crack_spacings(body: Body, bars: BarPoints) -> tuple[np.ndarray, np.ndarray]:
    """Per layer, the least spacing s, and a tensor that is 1 / s² in its direction and less in others.

    Both are zero in a model without steel.
    """
    count, dim = len(body.layer_centres), body.steel_dim
    weights = np.zeros((count, dim, dim))
    if not len(bars.area):
        return np.zeros(count), weights
    at_steel = spacing_at_steel(body, bars)
    for points in bars.parallel_sets():
        spacing, tangent = np.full(count, np.inf), np.zeros((count, dim))
        # Heavy bars a little further off may count for more than light ones nearby.
        grade = np.floor(np.log2(at_steel[points]))
        for own in (points[grade == each] for each in np.unique(grade)):
            nearest = own[KDTree(bars.position[own]).query(body.layer_centres)[1]]
            found = at_steel[nearest] + _PER_DISTANCE * distance_to_steel(
                body, bars, nearest, body.layer_centres, body.layer_elements
            )
            tangent[found < spacing] = in_space(bars.tangent[nearest[found < spacing]])[:, :dim]
            spacing = np.minimum(spacing, found)
        weights += tangent[:, :, None] * tangent[:, None] / spacing[:, None, None] ** _SHARPNESS
    largest = np.linalg.eigvalsh(weights)[:, -1]
    spacing = largest ** (-1 / _SHARPNESS)
    return spacing, weights / (largest * spacing**2)[:, None, None]


def distance_to_steel(
    body: Body, bars: BarPoints, nearest: np.ndarray, points: np.ndarray, elements: np.ndarray
) -> np.ndarray:
    """From points in these elements to stretches of bar. A grid's lines stand for the plane between them."""
    offset, tangent = points - bars.position[nearest], bars.along[nearest]
    along, half = (offset * tangent).sum(axis=1), bars.length[nearest]
    offset -= np.clip(along, -half, half)[:, None] * tangent
    owners = bars.owner[nearest]
    grids = [owner for owner in np.unique(owners) if isinstance(body.reinforcement[owner], Grid)]
    in_shells = [owner for owner in grids if lies_in_shell(cast(Grid, body.reinforcement[owner]))]

    def spread(rows: np.ndarray, axes: np.ndarray) -> None:
        size = body.extents[elements[rows], None] / 2
        inside = np.clip((axes @ offset[rows, :, None])[..., 0], -size, size)
        offset[rows] -= (inside[:, None] @ axes)[:, 0]

    if in_shells:
        middle, rows = mid_surface(body.mesh), np.flatnonzero(np.isin(owners, in_shells))
        spread(rows, middle.axes[middle.first[bars.element[nearest[rows]]]])
    for owner in set(grids) - set(in_shells):
        ends = bars.ends[bars.owner == owner].reshape(-1, body.dim)
        spread(np.flatnonzero(owners == owner), np.linalg.eigh(np.cov(ends.T))[1].T[-2:])
    return np.linalg.norm(offset, axis=1)


def spacing_at_steel(body: Body, bars: BarPoints) -> np.ndarray:
    """Per bar point, the spacing in bending by ENV 1992-1-1 Eq. 4.82: 50 + 0.1 Ø / ρ."""
    zones = np.minimum(_ZONE, thicknesses(body)[bars.element])
    sizes = [
        [diameter_of(each, family) / bond_ratio(each) for family in (0, 1, 2, -1)]
        for each in body.reinforcement
    ]
    return 50 + 0.1 * np.array(sizes)[bars.owner, bars.family] / steel_ratios(body, bars, zones, zones)


def thicknesses(body: Body) -> np.ndarray:
    return np.hstack([block.thicknesses for block in body.blocks])


def steel_ratios(body: Body, bars: BarPoints, depths: np.ndarray, breadths: np.ndarray) -> np.ndarray:
    """Per bar point, its own steel over the concrete of these sizes. `breadths` serve for bars in 3D."""
    widths = body.widths(bars.element, bars.position)
    found = bars.area / (depths * (widths if body.dim == 2 else breadths))
    per_width, ratio = np.full((2, len(body.reinforcement), 4), np.nan)  # by table and family
    for owner, table in enumerate(body.reinforcement):
        for family, axis in enumerate(AXES):
            if isinstance(table, Grid) and (given := getattr(table, axis)):
                if given.spacing:
                    per_width[owner, family] = table.layers * pi * given.diameter**2 / 4 / given.spacing
                else:
                    ratio[owner, family] = given.ratio
    at = bars.owner, bars.family
    for of_grids in per_width[at] / (widths if body.dim == 2 else depths), ratio[at]:
        found = np.where(np.isnan(of_grids), found, of_grids)
    return found
