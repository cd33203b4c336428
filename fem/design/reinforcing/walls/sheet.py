"""Flat concrete that is loaded in its plane, in coordinates of that plane."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import shapely

from fem.design.required_bars.drawn import Beam

NEAR = 1.0  # mm: places so close are the same
_ROUND = 8  # a hole with more corners is trimmed as the square round it; by judgement


class Piece(NamedTuple):
    part: str
    concrete: str
    thickness: float
    polygon: Any


@dataclass(eq=False)
class Sheet:
    origin: np.ndarray
    axes: np.ndarray  # (2, dim): level and upwards
    pieces: list[Piece]
    outline: Any
    held: np.ndarray  # the nodes on supports into which bars go on
    plates: list[Any] = field(default_factory=list)  # the outlines of the parts that are not concrete
    beams: list[Beam] = field(default_factory=list)
    _insides: dict[float, Any] = field(default_factory=dict, init=False)

    @property
    def is_shell(self) -> bool:
        return len(self.origin) == 3

    def local(self, points: Any) -> np.ndarray:
        return np.asarray((points - self.origin) @ self.axes.T)

    def placed(self, points: np.ndarray, aside: float = 0.0) -> np.ndarray:
        """In the model. `aside` is from a shell's mid-surface."""
        return self.origin + points @ self.axes + (aside * np.cross(*self.axes) if self.is_shell else 0.0)

    def piece_at(self, point: np.ndarray) -> Piece:
        return min(self.pieces, key=lambda each: each.polygon.distance(shapely.Point(point)))

    def reach(self, point: np.ndarray, way: np.ndarray) -> float:
        """From a point in the concrete to its edge."""
        ray = shapely.LineString([point, point + way * self.outline.length])
        own = shapely.get_parts(ray.intersection(self.outline))
        return max((each.length for each in own if each.distance(shapely.Point(point)) < NEAR), default=0.0)

    def chord_at(self, point: np.ndarray, axis: int) -> float:
        """The length of the level or the upright line through a place, or through the concrete beside it."""
        point = np.array(
            shapely.shortest_line(self.outline.buffer(-2 * NEAR), shapely.Point(point)).coords[0]
        )
        return sum(self.reach(point, way * np.eye(2)[axis]) for way in (-1, 1))

    def depth_at(self, point: np.ndarray) -> float:
        return min(self.chord_at(point, axis) for axis in range(2))

    def strip(self, beam: Beam) -> Any:
        """The outline of one of its beams."""
        at, low, high = beam.edges.T
        points = np.r_[np.c_[at, low], np.c_[at, high][::-1]]
        return shapely.make_valid(shapely.Polygon(self.local(beam.origin + points @ beam.axes)))

    @cached_property
    def edges(self) -> list[tuple[np.ndarray, bool]]:
        """The free ones, with the concrete on their left, and whether each ends in an inner corner."""
        found: list[tuple[np.ndarray, bool]] = []
        for corners in _rings(self._squared):
            ways = np.roll(corners, -1, axis=0) - corners
            ways /= np.linalg.norm(ways, axis=1, keepdims=True)
            before = np.roll(ways, 1, axis=0)
            is_inner = before[:, 0] * ways[:, 1] - before[:, 1] * ways[:, 0] < -0.7
            found += zip(_sides(corners), (is_inner | np.roll(is_inner, -1)).tolist(), strict=True)
        return [each for each in found if not self._is_held(each[0])]

    def inside(self, cover: float) -> Any:
        """Where bars may lie. They go on through a face that is held all over."""
        if cover not in self._insides:
            sides = [each for ring in _rings(self.outline) for each in _sides(ring)]
            held = [shapely.LineString(each) for each in sides if self._is_held(each)]
            beyond = [each.buffer(-2 * cover, single_sided=True) for each in held]
            grown = shapely.union_all([self._squared, *beyond]).buffer(0.01, join_style="mitre")
            self._insides[cover] = grown.buffer(-cover - 0.01, join_style="mitre").intersection(self.outline)
        return self._insides[cover]

    @cached_property
    def _squared(self) -> Any:
        holes = [hole for each in shapely.get_parts(self.outline) for hole in each.interiors]
        squares = [each.envelope for each in holes if len(each.coords) > _ROUND + 1]
        return self.outline.difference(shapely.union_all(squares)) if squares else self.outline

    def _is_held(self, ends: np.ndarray) -> bool:
        """All over, as far as it is drawn: a web's outline also takes in its joints."""
        edge = shapely.LineString(ends).intersection(
            merged([it.polygon for it in self.pieces]).buffer(NEAR / 2)
        )
        on_it = self.held[shapely.distance(edge, shapely.points(self.held)) < NEAR]
        gaps = np.diff(np.sort(np.linalg.norm(on_it - ends[0], axis=1)))
        return len(gaps) > 1 and gaps.sum() > edge.length - 2 * NEAR and gaps.max() < 0.51 * edge.length


def merged(polygons: list[Any]) -> Any:
    grown = shapely.buffer(polygons, 0.05, join_style="mitre")  # closes hairline gaps
    whole = shapely.union_all(grown).buffer(-0.05, join_style="mitre")
    return shapely.set_precision(whole, 0.01).simplify(0.1)


def _sides(corners: np.ndarray) -> np.ndarray:
    return np.stack([corners, np.roll(corners, -1, axis=0)], axis=1)


def _rings(outline: Any) -> Iterator[np.ndarray]:
    for each in shapely.get_parts(outline):
        oriented = shapely.geometry.polygon.orient(each.normalize().simplify(0.1))
        yield from (np.array(ring.coords)[:-1] for ring in [oriented.exterior, *oriented.interiors])
