"""The forces that a sheet's steel must carry, by Annex F, on square cells that are finer than the mesh."""

import numpy as np
import shapely
from scipy import ndimage
from scipy.sparse import csr_array

from fem.codes import sandwich
from fem.design.cracks.cracked_steel import CRACKS_FROM
from fem.design.reinforcing.walls.sheet import Sheet
from fem.design.required_nets.loading import Loading, Service
from fem.model.geometry.integration_points import Geometry
from fem.results.data import ResultData
from meshes.joints.corners import locator_of

# These are by trial.
_CELLS, _FINEST = 20_000, 10.0  # their number, and their least size in mm
_SPREAD = 2.5, 500.0  # a net's force is a mean over so many thicknesses, and at least so many mm
_BESIDE_CRACK = 150.0  # mm: steel so near to cracked concrete gets a crack width


class Demand:
    """Arrays run (direction, x, y), or only (x, y). Forces are per mm, and envelopes over the loads."""

    def __init__(self, sheet: Sheet, result: ResultData, loading: Loading | None) -> None:
        """Without a `loading` there are no forces: those of shells go to their nets and their sections."""
        assert result.geometry
        low, high = np.reshape(sheet.outline.bounds, (2, 2))
        size = max(np.sqrt(np.prod(high - low) / _CELLS), _FINEST)
        self.low, self.shape = low, np.ceil((high - low) / size).astype(int)
        self.sizes = (high - low) / self.shape
        self.centres = low + (np.moveaxis(np.indices(self.shape), 0, -1) + 0.5) * self.sizes
        self.is_concrete = self.within(sheet.outline)
        self.thickness, self._fctm = np.zeros((2, *self.shape))
        for piece in sheet.pieces:
            own = self.within(piece.polygon)
            self.thickness[own] = piece.thickness
            self._fctm[own] = result.basis.concretes[piece.concrete].fctm
        self.ultimate, self.pull, self.service = np.zeros((3, 2, *self.shape))  # the `pull` leaves out shear
        self.crack: Service | None = None  # the strictest limit
        self.is_cracked = np.zeros(self.shape, bool)  # or near such concrete, in service
        self.elements = np.full(self.shape, -1)
        points = sheet.placed(self.centres[self.is_concrete])
        self.elements[self.is_concrete] = locator_of(result.geometry.mesh).find(points)[0]
        if loading:
            self._add_forces(result.geometry, loading)

    def within(self, shape: shapely.Geometry) -> np.ndarray:
        return np.asarray(shapely.intersects_xy(shape, *np.moveaxis(self.centres, -1, 0)))

    def cells(self, points: np.ndarray) -> tuple[tuple[np.ndarray, np.ndarray], np.ndarray]:
        """The index of the cell at each point, and whether that is concrete."""
        exact = np.floor((points - self.low) / self.sizes).astype(int)
        index = np.clip(exact, 0, self.shape - 1)
        own = index[..., 0], index[..., 1]
        return own, (index == exact).all(axis=-1) & self.is_concrete[own]

    def smoothed(self, values: np.ndarray, counts: np.ndarray) -> np.ndarray:
        """For each direction, the mean of the cells that count, over the width that shares a peak."""
        width = max(_SPREAD[0] * np.median(self.thickness[self.thickness > 0]), _SPREAD[1])
        size, counts = (1, *(2 * np.round(width / self.sizes / 2).astype(int) + 1)), counts + 0 * values
        sums, shares = (ndimage.uniform_filter(it, size, mode="constant") for it in (values * counts, counts))
        return np.asarray((sums / np.maximum(shares, 1e-6)).round(7) * counts)

    def _add_forces(self, geometry: Geometry, loading: Loading) -> None:
        own = self.elements >= 0
        fit, h = _fitted(geometry, self.elements[own], self.centres[own]), self.thickness[own, None]
        is_cracked = np.zeros(self.shape, bool)
        for name, fields in loading.states():
            stress = fit @ fields.stress
            ties = sandwich.membrane(n=stress * h).ties.T
            if (service := loading.service.get(name)) is None:
                self.ultimate[:, own] = np.maximum(self.ultimate[:, own], ties)
                self.pull[:, own] = np.maximum(self.pull[:, own], (stress[:, :2] * h).T)
                continue
            largest = stress[:, :2].mean(axis=1) + np.hypot((stress[:, 0] - stress[:, 1]) / 2, stress[:, 2])
            is_cracked[own] |= largest > CRACKS_FROM * self._fctm[own]
            if service.limit:
                self.service[:, own] = np.maximum(self.service[:, own], ties)
                self.crack = min(self.crack or service, service)
        self.is_cracked = ndimage.maximum_filter(
            is_cracked, 2 * np.ceil(_BESIDE_CRACK / self.sizes).astype(int) + 1
        )


def _fitted(geometry: Geometry, elements: np.ndarray, places: np.ndarray) -> csr_array:
    """From the integration points to places, by a bilinear fit in each element. It keeps the resultants."""
    first = np.searchsorted(geometry.element, np.arange(geometry.mesh.element_count + 1))
    counts, entries = np.diff(first)[elements], []
    for count in np.unique(counts):
        rows = np.flatnonzero(counts == count)
        hosts, own = np.unique(elements[rows], return_inverse=True)
        points = first[hosts, None] + np.arange(count)
        known, roots = geometry.points[points], np.sqrt(geometry.volume[points])
        centres = known.mean(axis=1, keepdims=True)
        scales = np.maximum(np.abs(known - centres).max(axis=(1, 2), keepdims=True), 1.0)

        def terms(offsets: np.ndarray, is_quad: bool = count in (4, 9)) -> np.ndarray:
            return np.dstack([np.ones(offsets.shape[:2]), offsets, offsets.prod(axis=2) * is_quad])

        inverse = np.linalg.pinv(terms((known - centres) / scales) * roots[..., None], 1e-3) * roots[:, None]
        weights = terms((places[rows, None] - centres[own]) / scales[own]) @ inverse[own]
        entries.append((weights.ravel(), np.repeat(rows, count), points[own].ravel()))
    values, rows, columns = map(np.hstack, zip(*entries, strict=True))
    return csr_array((values, (rows, columns)), (len(places), len(geometry.points)))
