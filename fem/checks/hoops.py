"""The section through hoop bars. It lies in the plane of an axisymmetric model, and so do their cracks."""

import numpy as np

from fem.checks.state import HOOP, State


def across_hoops(state: State, point: int) -> np.ndarray:
    """The unit vector through the wall or the slab."""
    x, y = state.bars.along[point]
    return np.array([-y, x])


def hoops_in_section(state: State, point: int, outward: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A point of each layer of hoops in the same wall, and how much further `outward` that layer lies."""
    bars, position = state.bars, state.bars.position[point]
    rows = np.flatnonzero(bars.is_hoop & (np.abs(bars.along @ bars.along[point]) > 0.85))
    start, end = ((bars.ends[rows] - position) @ bars.along[point]).T
    rows = rows[(start > 0) != (end > 0)]
    offsets = (bars.position[rows] - position) @ outward
    ahead, behind = (state.body.surface.hit(position, way * outward).distance for way in (1, -1))
    inside = (offsets <= ahead + 1) & (offsets >= -behind - 1)
    return rows[inside], offsets[inside]


def hoop_density(state: State, rows: np.ndarray) -> np.ndarray:
    """The steel area per mm along the wall."""
    return state.bars.area[rows] / np.array([state.width(row) for row in rows])


def across_wall(state: State, point: int, values: np.ndarray, outward: np.ndarray) -> tuple[float, float]:
    """A hoop stress or strain at the face `outward` and at the other, from a straight line through it."""
    body, position = state.body, state.bars.position[point]
    ahead, behind = (body.surface.hit(position, way * outward).distance for way in (1, -1))
    pieces = body.locator.cut(position - behind * outward, position + ahead * outward)
    points = body.points_of(np.union1d(body.elements[pieces.element], state.bars.element[[point]]))
    offsets, root = state.geometry.points[points] - position, np.sqrt(state.geometry.volume[points])
    terms = np.column_stack([np.ones(len(points)), offsets @ outward, offsets @ state.bars.along[point]])
    mean, slope, _ = np.linalg.lstsq(root[:, None] * terms, root * values[points, HOOP])[0]
    return float(mean + slope * ahead), float(mean - slope * behind)


def ring_stress(state: State, point: int, uncracked: np.ndarray, height: float, modulus: float) -> float:
    """The stress in the hoops if they take over the ring force of the uncracked wall, as by hand.

    Cracked hoops shed load to the edges, but the first cracks open before that. `modulus` is the concrete's.
    """
    outward = across_hoops(state, point)
    concrete = np.mean(across_wall(state, point, uncracked, outward))
    steel = hoop_density(state, hoops_in_section(state, point, outward)[0]).sum()
    return float(concrete * (height / steel + state.steel_modulus(point) / modulus))
