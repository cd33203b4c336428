"""The lines along a sheet's edges, and the tie that each of them needs.

The tension beside an edge is summed to one force. That converges with the mesh, unlike its peak at a corner.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely
from scipy import ndimage

from fem.design.reinforcing.walls.demand import Demand
from fem.design.reinforcing.walls.sheet import NEAR, Sheet

# These are by judgement.
_SHORTEST = 150.0  # mm: a shorter edge has no bars of its own
_AT_EDGE = 100.0  # mm: a tie's tension begins so near to it
_BENT = 0.2  # of the steel's force: where less is a normal stress, the steel is for shear and stays spread
_SLIGHT = 30.0  # mm²: the net takes up so small a tie
_FULL = 0.4  # of a tie's largest force: from where it has so much, an arch may need all of it


class Tie(NamedTuple):
    """At each station of a line."""

    strength: np.ndarray  # mm², beyond the net
    service: np.ndarray  # the force, where the concrete cracks
    net: np.ndarray  # the area of the net that shares it
    through: np.ndarray  # whether bars run there


@dataclass(eq=False)
class Line:
    """Edges that lie in one line. Its stations run right across the sheet."""

    along: np.ndarray
    inward: np.ndarray
    level: float
    stations: np.ndarray
    on_edge: np.ndarray
    at_opening: np.ndarray
    depth: np.ndarray  # of the concrete, at the nearest station on an edge

    def points(self, along: np.ndarray | float, inward: np.ndarray | float) -> np.ndarray:
        return np.multiply.outer(along, self.along) + np.multiply.outer(self.level + inward, self.inward)

    def between(self, start: float, end: float) -> np.ndarray:
        return (self.stations >= start - NEAR) & (self.stations <= end + NEAR)

    @property
    def step(self) -> float:
        return float(self.stations[1] - self.stations[0])

    @property
    def side(self) -> str:
        if abs(self.inward[1]) > 0.7:
            return "bottom" if self.inward[1] > 0 else "top"
        return "left" if self.inward[0] > 0 else "right"

    def tie(
        self, demand: Demand, areas: np.ndarray, strength: np.ndarray, net: np.ndarray, is_free: np.ndarray
    ) -> tuple[Tie, tuple]:
        """With the cells that it serves, of those that are free. The `areas` hold the crack limit too."""
        across = (np.arange(np.ceil(self.depth.max() / 2 / self.step)) + 0.5) * self.step
        cells, is_concrete = demand.cells(
            self.points(self.stations[:, None, None], np.outer([1, -1], across))
        )
        # Beside an edge the stress runs along it, and Annex F gives each direction this share of it.
        shares = self.along**2 + abs(self.along.prod())
        way = int(shares.argmax())
        is_tie = (areas - net > 0) & (demand.pull > _BENT * demand.ultimate) & is_free
        is_tie = is_tie[way][cells] & is_concrete & (across < self.depth[:, None, None] / 2)
        is_tie[self.on_edge, 1] = False
        is_tie &= np.logical_and.accumulate(is_tie | (across < _AT_EDGE), axis=2)
        is_tie &= (ndimage.distance_transform_edt(~self.on_edge) * self.step <= self.depth / 2)[:, None, None]
        is_tie &= is_concrete[:, :1, :1]
        wanted, pulled, given = (
            (each[way][cells] * is_tie).sum(axis=(1, 2)) * self.step / shares[way]
            for each in (strength, demand.service, net)
        )
        pulled *= demand.is_cracked[cells][:, 0, 0]
        found = self._shifted(
            wanted, pulled, given, is_tie.sum(axis=(1, 2)) * self.step, is_concrete[:, 0, 0]
        )
        return found, (np.flatnonzero(shares > 0.2)[:, None], *(each[is_tie] for each in cells))

    def _shifted(
        self,
        wanted: np.ndarray,
        pulled: np.ndarray,
        net: np.ndarray,
        width: np.ndarray,
        is_concrete: np.ndarray,
    ) -> Tie:
        """A cracked detail carries its load as an arch. So a tie keeps its force over one depth."""
        found = Tie(0 * wanted, 0 * wanted, 0 * wanted, np.zeros(len(wanted), bool))
        for rows in runs(width > 0, 2 * _AT_EDGE / self.step):
            peak, depth = rows[wanted[rows].argmax()], self.depth[rows].min()
            if (wanted - net)[rows].max() < _SLIGHT and not pulled[rows].any():
                continue
            start, end = self.stations[rows[[0, -1]]] + width[rows].max() * np.array([-1, 1])
            found.through[self.between(start, end)] = True
            full = self.stations[rows[wanted[rows] >= _FULL * wanted[peak]]]
            before, after = start - depth / 2, end + depth / 2
            if before <= self.stations[0] or not is_concrete[self.between(before, full[0])].all():
                start = full[0]
            if after >= self.stations[-1] or not is_concrete[self.between(full[-1], after)].all():
                end = full[-1]
            own, size = self.between(start, end), 2 * int(depth / self.step) + 1
            for whole, values in (found.strength, wanted - net), (found.service, pulled):
                spread = ndimage.maximum_filter1d(np.isin(np.arange(len(values)), rows) * values, size)
                whole[own] = np.maximum(whole, spread)[own]
            found.net[own] = net[rows[pulled[rows].argmax()]]
        return found


def lines_of(sheet: Sheet, step: float) -> list[Line]:
    groups: dict[tuple, list[tuple[np.ndarray, bool]]] = {}
    for ends, is_opening in sheet.edges:
        if (length := np.linalg.norm(ends[1] - ends[0])) >= _SHORTEST:
            inward = (ends[1] - ends[0])[::-1] * [-1, 1] / length
            key = *(inward.round(3) + 0.0), round(ends[0] @ inward / NEAR)
            groups.setdefault(key, []).append((ends, is_opening))
    return [_line(sheet, groups[key], step) for key in sorted(groups)]


def _line(sheet: Sheet, edges: list[tuple[np.ndarray, bool]], step: float) -> Line:
    along = np.diff(edges[0][0], axis=0)[0]
    along /= np.linalg.norm(along)
    inward, along = along[::-1] * [-1, 1], along * np.sign(along[np.abs(along).argmax()])
    reach = shapely.get_coordinates(sheet.outline) @ along
    count = int(np.ceil(np.ptp(reach) / step))
    stations = reach.min() + (np.arange(count) + 0.5) * np.ptp(reach) / count
    level, (on_edge, at_opening) = float(edges[0][0][0] @ inward), np.zeros((2, count), bool)
    line = Line(along, inward, level, stations, on_edge, at_opening, np.zeros(count))
    for ends, is_opening in edges:
        own = line.between(*np.sort(ends @ along))
        line.on_edge |= own
        line.at_opening |= own & (is_opening and not (sheet.is_shell and sheet.beams))
        tried = stations[own][:: own.sum() // 24 + 1]
        depths = np.array([sheet.reach(line.points(each, NEAR), inward) for each in tried])
        line.depth[own] = depths[np.abs(stations[own, None] - tried).argmin(axis=1)] if own.any() else 0
    line.depth = line.depth[ndimage.distance_transform_edt(~line.on_edge, return_indices=True)[1][0]]
    return line


def runs(is_own: np.ndarray, gap: float) -> list[np.ndarray]:
    """The indices of each stretch. Those within `gap` of each other are one."""
    rows = np.flatnonzero(is_own)
    found = np.split(rows, np.flatnonzero(np.diff(rows) > gap + 1) + 1) if len(rows) else []
    return [np.arange(each[0], each[-1] + 1) for each in found]
