"""The shape of one bar: its bends, its hooks and its dimensions."""

from itertools import pairwise
from math import ceil, pi, radians
from string import ascii_uppercase
from typing import NamedTuple

import numpy as np

from fem.codes.ec2 import bond
from fem.model.steel.bar_lines import CHORD_ANGLE, rounded

_TURNS = {"bend": pi / 2, "hook": radians(150), "loop": pi, "link": radians(135)}  # Figures 8.1 and 8.5
_MOST_SIDES = 12  # a bar with more is a curve; by judgement


class Hook(NamedTuple):
    """The end of a bar, which curls within the bar's reach."""

    kind: str
    side: np.ndarray  # the unit vector to which it turns


class Shape(NamedTuple):
    """A bar in space."""

    corners: np.ndarray  # (points, 3), on its axis
    diameter: float
    start: Hook | None = None
    end: Hook | None = None
    radius: float | None = None  # of its axis in a bend. None for the least of Table 8.1N

    def moved(self, by: np.ndarray) -> "Shape":
        return self._replace(corners=self.corners + by)

    @property
    def bend_radius(self) -> float:
        return self.radius or bond.least_radius(diameter=self.diameter)

    @property
    def key(self) -> tuple:
        """The same for bars that differ only in their place."""
        hooks = [each and (each.kind, *each.side.round(3)) for each in (self.start, self.end)]
        return ((self.corners - self.corners[0]).round(2) + 0.0).tobytes(), self.diameter, self.radius, *hooks


def length_of(path: np.ndarray) -> float:
    return float(_sides(path).sum())


def unit(vector: np.ndarray) -> np.ndarray:
    return vector / (np.linalg.norm(vector) or 1.0)


def square_to(along: np.ndarray, towards: np.ndarray) -> np.ndarray:
    """The unit vector across `along` that is nearest to `towards`, or else any."""
    found = towards - (towards @ along) * along
    if np.linalg.norm(found) < 1e-6:
        found = np.cross(along, np.eye(3)[2 - np.abs(along[::-1]).argmin()])
    return unit(found)


def without_straight_corners(points: np.ndarray) -> np.ndarray:
    points = points[np.r_[True, _sides(points) > 1e-3]]
    return points[np.r_[True, _turns(points) > 1e-4, True]]


def closed_link(ring: np.ndarray, diameter: float, radius: float | None = None) -> Shape:
    """Both its ends are hooked round the bar in its first corner, as in Figure 8.5."""
    ahead, back = unit(ring[1] - ring[0]), unit(ring[-1] - ring[0])
    hooks = Hook("link", square_to(ahead, back)), Hook("link", square_to(back, ahead))
    return Shape(np.vstack([ring, ring[:1]]), diameter, *hooks, radius)


def hooked_leg(ends: np.ndarray, diameter: float, towards: np.ndarray) -> Shape:
    hook = Hook("link", square_to(unit(ends[1] - ends[0]), towards))
    return Shape(ends, diameter, hook, hook)


def lapped_ring(ring: np.ndarray, diameter: float, lap: float, radius: float | None = None) -> Shape:
    """Its ends pass each other by `lap`."""
    twice, once = np.vstack([ring, ring, ring[:1]]), length_of(np.vstack([ring, ring[:1]]))
    return Shape(between(twice, 0, once + min(lap, once)), diameter, radius=radius)


def path_of(shape: Shape) -> np.ndarray:
    """Its axis, with chords in its bends."""
    path, radius = shape.corners, _radius(shape)
    if 2 < len(path) <= _MOST_SIDES + 1:
        path = rounded("", path, radius, False)
    for hook in shape.end, shape.start:
        if hook:
            path = np.vstack([path[:-1], _curl(shape, hook, path[-1], unit(path[-1] - path[-2]), radius)])
        path = path[::-1]
    return path[np.r_[True, _sides(path) > 1e-6]]


def described(shape: Shape) -> tuple[str, str]:
    """Its name, and its outer dimensions with the angles of the bends between them."""
    shape = _with_bends_as_sides(shape)
    corners, hooks = shape.corners, [each.kind if each else "" for each in (shape.start, shape.end)]
    if len(corners) > _MOST_SIDES + 1:
        return "curved", f"within {_extent(shape):.0f}"
    turns = _turns(corners)
    outer = shape.diameter / 2 * np.r_[bool(hooks[0]), np.tan(np.minimum(turns, pi / 2) / 2), bool(hooks[1])]
    sides = _sides(corners) + outer[:-1] + outer[1:]
    is_square = bool(np.all(np.abs(turns - pi / 2) < 1e-3))
    is_link = hooks == ["link", "link"]
    if is_link and len(sides) == 4 and is_square:
        return "link", f"A={sides.max():.0f} B={sides.min():.0f}"
    if (*hooks[::-1], *sides[::-1].round()) > (*hooks, *sides.round()):  # mirrored bars are one mark
        hooks, sides, turns = hooks[::-1], sides[::-1], turns[::-1]
    words = [f"{letter}={side:.0f}" for letter, side in zip(ascii_uppercase, sides, strict=False)]
    for index, turn in enumerate(() if is_square else turns):
        words[index] += f" ({np.degrees(turn):.0f} deg)"
    if is_link:
        return "link" if len(sides) > 1 else "leg", " ".join(words)
    name = {1: "straight", 2: "L", 3: "U"}.get(len(sides) * is_square, "bent")
    if name == "U" and (corners[1] - corners[0]) @ (corners[3] - corners[2]) > -1e-3:
        name = "bent"
    ends = ["hook" if each == "link" else each for each in hooks]
    return name + "".join(f" + {each}" for each in ends if each), " ".join(words)


def added_by_hook(shape: Shape) -> float:
    """The most that one of its ends adds to its length."""
    kinds = [each.kind for each in (shape.start, shape.end) if each]
    return max(((_TURNS[each] - 1) * shape.bend_radius + _tail(shape) for each in kinds), default=0.0)


def _with_bends_as_sides(shape: Shape) -> Shape:
    leg = shape.bend_radius + _tail(shape)
    if shape.start and shape.start.kind == "bend":
        side = square_to(unit(shape.corners[0] - shape.corners[1]), shape.start.side)
        shape = shape._replace(corners=np.vstack([shape.corners[0] + leg * side, shape.corners]), start=None)
    if shape.end and shape.end.kind == "bend":
        side = square_to(unit(shape.corners[-1] - shape.corners[-2]), shape.end.side)
        shape = shape._replace(corners=np.vstack([shape.corners, shape.corners[-1] + leg * side]), end=None)
    return shape


def _tail(shape: Shape) -> float:
    """Figures 8.1 and 8.5."""
    return max(5 * shape.diameter, 50.0)


def _curl(shape: Shape, hook: Hook, tip: np.ndarray, along: np.ndarray, radius: float) -> np.ndarray:
    turn, side = _TURNS[hook.kind], square_to(along, hook.side)
    angles = np.linspace(0, turn, ceil(turn / CHORD_ANGLE - 1e-9) + 1)[:, None]
    arc = tip + radius * ((np.sin(angles) - 1) * along + (1 - np.cos(angles)) * side)
    return np.vstack([arc, arc[-1] + _tail(shape) * (np.cos(turn) * along + np.sin(turn) * side)])


def _radius(shape: Shape) -> float:
    """It is less than it should be where the bends do not fit between the corners."""
    taken = np.r_[bool(shape.start), np.tan(_turns(shape.corners) / 2), bool(shape.end)]
    fits = _sides(shape.corners) / np.maximum(taken[:-1] + taken[1:], 1e-9)
    return min(shape.bend_radius, 0.999 * float(fits.min()))


def _sides(points: np.ndarray) -> np.ndarray:
    return np.linalg.norm(np.diff(points, axis=0), axis=1)


def _turns(points: np.ndarray) -> np.ndarray:
    ways = np.diff(points, axis=0) / _sides(points)[:, None]
    return np.array([2 * np.arctan2(*np.linalg.norm([b - a, b + a], axis=1)) for a, b in pairwise(ways)])


def _extent(shape: Shape) -> float:
    """The largest distance across it, on the outside."""
    points = shape.corners[:: len(shape.corners) // 200 + 1]
    return float(np.linalg.norm(points[:, None] - points, axis=2).max()) + shape.diameter


def between(points: np.ndarray, start: float, end: float) -> np.ndarray:
    reached = np.r_[0, np.cumsum(_sides(points))]
    stations = np.r_[start, reached[(reached > start + 0.01) & (reached < end - 0.01)], end]
    return np.column_stack([np.interp(stations, reached, each) for each in points.T])
