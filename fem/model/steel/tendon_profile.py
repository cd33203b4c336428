"""A tendon's line, and its force along that line as it is stressed."""

from math import ceil
from typing import NamedTuple

import numpy as np

from fem.case import Tendon
from fem.case.tendons import losses_of
from fem.errors import CaseError
from meshes.mesh import in_3d

_CHORDS = 48  # of a spline, at the least; by trial
_PER_STRETCH = 8  # and between two of its points; by trial
_ROUNDED = 2.0  # mm: typed points may be so far off their circle
_ALIKE = 0.4  # the most by which an arc's curvature changes from point to point; by judgement
_DEEP = 0.8  # the range of the slope's sine in an arch, about ±24°, which no usual drape has; by judgement


class Stressing(NamedTuple):
    """Forces in N at points along a tendon."""

    jacked: np.ndarray  # after friction
    seated: np.ndarray  # and after the draw-in


def tendon_line(tendon: Tendon) -> np.ndarray:
    """The corners of its polyline."""
    from scipy.interpolate import CubicHermiteSpline, CubicSpline  # slow to load, and seldom needed

    points = np.array(tendon.points, float)
    if tendon.profile == "straight" or len(points) == 2:
        return points
    frame = _own_axes(points)
    own = points @ frame.T
    steps = np.diff(own, axis=0)
    on_arc = _on_arcs(steps)
    chords = max(ceil(_CHORDS / len(steps)), _PER_STRETCH)
    if on_arc[:, 0].all() and (arcs := _circle_through(points, chords)) is not None:
        return arcs
    stations = np.r_[0, np.cumsum(_runs(steps, bool(on_arc[:, -1].any())))]
    secants = steps / np.diff(stations)[:, None]
    before, after = np.vstack([secants[:1], secants]), np.vstack([secants, secants[-1:]])
    is_ring = on_arc[:, 0].all() and (own[0] == own[-1]).all()
    smooth = CubicSpline(stations, own, bc_type="periodic" if is_ring else "not-a-knot")(stations, 1)
    # Hyman's limits on the slopes keep the curve between its points, so that it never eats into the cover.
    limit = 3 * np.minimum(np.abs(before), np.abs(after)) * (before * after > 0)
    slopes = np.where(on_arc, smooth, np.sign(after) * np.clip(np.sign(after) * smooth, 0, limit))
    along = np.interp(np.linspace(0, len(steps), chords * len(steps) + 1), np.arange(len(points)), stations)
    return CubicHermiteSpline(stations, points, slopes @ frame)(along)


def _circle_through(points: np.ndarray, chords: int) -> np.ndarray | None:
    """With so many chords from each point to the next. None unless five points or more lie on one."""
    offsets = points - points.mean(axis=0)
    plane = np.linalg.svd(offsets, full_matrices=False)[2][:2]
    terms = np.c_[2 * offsets @ plane.T, np.ones(len(points))]
    radii = offsets - np.linalg.lstsq(terms, (offsets**2).sum(axis=1), rcond=None)[0][:2] @ plane
    flat = radii @ plane.T @ [1, 1j]
    turns = np.angle(flat[1:] / flat[:-1])[:, None, None]
    misfit = max(np.ptp(np.abs(flat)), np.abs(radii - radii @ plane.T @ plane).max())
    if len(points) < 5 or misfit > _ROUNDED or np.abs(turns).max() > 3 or turns.min() * turns.max() <= 0:
        return None
    shares = np.arange(chords)[:, None] / chords
    arcs = np.sin((1 - shares) * turns) * radii[:-1, None] + np.sin(shares * turns) * radii[1:, None]
    return np.vstack([*(arcs / np.sin(turns) + points[0] - radii[0]), points[-1]])


def _own_axes(points: np.ndarray) -> np.ndarray:
    """Along the tendon on plan, sideways and up. They turn with it: it weaves least about them."""
    steps, frame = np.diff(points[:, :2], axis=0), np.eye(points.shape[1])
    ways = np.vstack([steps.sum(axis=0), steps])
    if len(frame) == 3 and len(ways := ways[np.linalg.norm(ways, axis=1) > 1e-6]):
        ways /= np.linalg.norm(ways, axis=1, keepdims=True)
        sideways = ways[:, ::-1] * [-1, 1]
        weaving = np.abs(sideways @ steps.T).sum(axis=1)
        best = (
            weaving <= 1.1 * weaving.min() + 1e-6
        ).argmax()  # the chord, unless a stretch is clearly better
        frame[:2, :2] = ways[best], sideways[best]
    return frame


def _on_arcs(steps: np.ndarray) -> np.ndarray:
    """For each point and axis, whether the curve must bulge between the points, as a ring or an arch does."""
    in_space = in_3d(steps)
    on_arc = np.tile(_bends_evenly(in_space)[:, None] & (not _is_drape(steps)), steps.shape[1])
    if steps.shape[1] == 3:
        on_arc[:, :2] |= _bends_evenly(in_space * [1, 1, 0])[:, None]
    return on_arc


def _bends_evenly(steps: np.ndarray) -> np.ndarray:
    """For each point, whether the circle through it and its neighbours is much like theirs."""
    first, second = steps[:-1], steps[1:]
    sides = np.linalg.norm([first, second, first + second], axis=2).prod(axis=0)
    bends = np.cross(first, second) / np.maximum(sides, 1e-30)[:, None]
    change = np.pad(np.linalg.norm(np.diff(bends, axis=0), axis=1), 1)
    return np.pad(np.maximum(change[:-1], change[1:]) < _ALIKE * np.linalg.norm(bends, axis=1), 1, "edge")


def _is_drape(steps: np.ndarray) -> bool:
    """It is shallow, or has too few points to show a circle. A flat ring is none, however it is tilted."""
    ways = steps / np.linalg.norm(steps, axis=1, keepdims=True)
    turns, is_upright = np.ptp(ways, axis=0), abs(ways[:, -1].mean()) > 0.5
    is_flat_ring = turns.max() > 1.5 and np.linalg.svd(ways, compute_uv=False)[-1] < 0.01
    return len(steps) < 4 or not (is_flat_ring or (turns.max() if is_upright else turns[-1]) > _DEEP)


def _runs(steps: np.ndarray, is_round: bool) -> np.ndarray:
    """The spline's parameter. It runs level or upright, so that points on a parabola give that parabola."""
    lengths, level = np.linalg.norm(steps, axis=1), np.linalg.norm(steps[:, :-1], axis=1)
    rise = steps[:, -1] * np.sign(steps[:, -1].sum())
    run = rise if rise.sum() > level.sum() else level
    return run if (run > lengths / 2).all() and not is_round else lengths


def stressing(key: str, tendon: Tendon, modulus: float, length: np.ndarray, tangent: np.ndarray) -> Stressing:
    """By EN 1992-1-1 Eq. 5.45, at points in order that each stand for a `length`."""
    friction, wobble, draw_in = losses_of(tendon, modulus)
    turns = np.arccos(np.clip((tangent[1:] * tangent[:-1]).sum(axis=1), -1, 1))
    angle = np.r_[0, np.cumsum(turns)] + wobble / 1000 * (np.cumsum(length) - length / 2)
    whole = turns.sum() + wobble / 1000 * length.sum()
    jacked = seated = np.zeros(len(length))
    for end in tendon.jack:
        share = np.exp(-friction * (angle if end == "start" else whole - angle))
        jacked, seated = (np.maximum(each, tendon.force * share) for each in (jacked, seated))
        if shortening := draw_in * modulus * tendon.area:
            if shortening >= seated @ length:
                raise CaseError(f"{key}.draw_in: takes all the force of so short a tendon. Give less, in mm.")
            seated = _drawn_in(seated, share, length, shortening)
    return Stressing(jacked, seated)


def _drawn_in(force: np.ndarray, share: np.ndarray, length: np.ndarray, shortening: float) -> np.ndarray:
    """Friction reverses near the anchor, as far as it takes to make up the `shortening` times EA."""
    from scipy.optimize import brentq  # slow to load, and seldom needed

    at_anchor = brentq(lambda at: np.maximum(force - at / share, 0) @ length - shortening, 0, force.max())
    return np.minimum(force, at_anchor / share)
