"""Bars that are longer than the mill makes them, as pieces with laps by EN 1992-1-1 8.7."""

from math import ceil

import numpy as np

from fem.design.reinforcing.bars import STOCK_LENGTH
from fem.design.schedule.hosts import BarSet, Host
from fem.design.schedule.shapes import Shape, added_by_hook, between, length_of, path_of, square_to, unit
from fem.design.schedule.site import Site

_STAGGER = 1.3  # laps, between the middles of two: 8.7.2(3)
# These are by judgement.
_LONGEST_LAP = 9000.0  # mm: a bar that needs more is left whole
_WIDEST_BEARING = 1500.0  # mm, along the bar
_SHORTEST_SPAN = 1000.0  # mm
_NEAR_SUPPORT, _NEAR_MIDDLE = 0.2, 0.2  # of a span: so far reach the places of little tension


def in_stock_lengths(
    shape: Shape, lap: float, is_odd: bool, stretches: np.ndarray, towards: np.ndarray
) -> list[Shape]:
    """Its pieces, of which every other one lies a diameter aside.

    Laps lie in `stretches` along the bar if they can. Odd bars have theirs staggered against the others.
    """
    length = length_of(shape.corners)
    if length < STOCK_LENGTH / 2 or length_of(path_of(shape)) <= STOCK_LENGTH + 0.5 or lap > _LONGEST_LAP:
        return [shape]
    longest = STOCK_LENGTH - ceil(added_by_hook(shape))
    starts, ends, clear = [0.0], list[float](), min(2 * lap, longest / 2)
    while not ends or length - starts[-1] > longest:
        first, last = starts[-1] + clear, min(starts[-1] + longest - lap / 2, length - clear)
        fit = [(max(low, first), min(high, last)) for low, high in stretches if low < last and high > first]
        low, high = max(fit, default=(first, last))
        middle = max(high - _STAGGER * lap * (is_odd and (bool(fit) or not ends)), low)
        ends.append(10 * np.floor((middle + lap / 2) / 10 + 1e-6))
        starts.append(ends[-1] - lap)
    aside = shape.diameter * square_to(unit(shape.corners[-1] - shape.corners[0]), towards)
    return [
        shape._replace(
            corners=between(shape.corners, start, end) + index % 2 * aside,
            start=shape.start if index == 0 else None,
            end=shape.end if end == length else None,
        )
        for index, (start, end) in enumerate(zip(starts, [*ends, length], strict=True))
    ]


class LapPlaces:
    """Bottom bars are best lapped near the supports, and top bars in the spans: 8.7.2(2)."""

    def __init__(self, site: Site) -> None:
        self._site, self._bearings = site, dict[Host, list[np.ndarray]]()

    def stretches(self, source: BarSet, shape: Shape) -> np.ndarray:
        """Distances along the bar, as (stretches, 2)."""
        sides = np.linalg.norm(np.diff(shape.corners, axis=0), axis=1)
        if sides.sum() < 0.9 * STOCK_LENGTH or source.face not in ("top", "bottom"):
            return np.zeros((0, 2))
        main = int(sides.argmax())
        start, way = shape.corners[main], unit(shape.corners[main + 1] - shape.corners[main])
        reaches = [(each - start) @ way + sides[:main].sum() for each in self._bearings_of(source.host)]
        stations = np.sort([(it.min() + it.max()) / 2 for it in reaches if np.ptp(it) < _WIDEST_BEARING])
        is_span = np.diff(stations) > _SHORTEST_SPAN
        left, right = stations[:-1][is_span], stations[1:][is_span]
        if source.face == "top":
            return np.c_[left, right] + np.outer(right - left, [1, -1]) * (0.5 - _NEAR_MIDDLE)
        before, after = right - _NEAR_SUPPORT * (right - left), left + _NEAR_SUPPORT * (right - left)
        return np.c_[before[:-1], after[1:]]

    def _bearings_of(self, host: Host) -> list[np.ndarray]:
        """The points of each support, column or wall that it meets, and for a slab of each beam too."""
        if host not in self._bearings:
            site, (low, high) = self._site, host.box
            others = [
                each.nodes
                for each in site.hosts
                if each is not host
                and each.kind in ("member", "wall")
                and (host.kind == "slab" or each.kind == "wall" or abs(each.axes[0, site.mesh.dim - 1]) > 0.7)
            ]
            near = [it[((it >= low) & (it <= high)).all(axis=1)] for it in [*others, *site.held_points]]
            self._bearings[host] = [each for each in near if len(each)]
        return self._bearings[host]
