"""The resistance of a section to an axial force with bending, by 6.1. The concrete takes no tension."""

from functools import lru_cache
from typing import Protocol

import numpy as np
from scipy.spatial import ConvexHull

from fem.codes import ec2
from fem.codes.ec2 import detailing, diagrams
from fem.design.members.outline import Outline
from fem.design.members.steel import Crossing
from fem.design.sections.flanges import FlangeLimits
from materials.grades import DUCTILITY

# By the number of directions of bending. These keep the surface within 1% of the exact one, and inside it.
_ANGLES, _FIBRES = {1: 2, 2: 24}, {1: 64, 2: 28}
_DEPTHS = np.r_[np.geomspace(0.004, 0.3, 18), np.linspace(0.33, 1, 22), 1.1, 1.25, 1.5, 2, 3, 6, 1e3]  # x / h
_ROUNDING = 0.01  # MPa of tension, so that the residual forces in plain concrete give no infinite ratio


class BarValues(Protocol):
    """Of each bar point, as in `Reinforcement`."""

    fyd: np.ndarray
    modulus: np.ndarray
    hardening: np.ndarray
    eps_uk: np.ndarray
    most_strain: np.ndarray
    prestress: np.ndarray
    is_unbonded: np.ndarray


class Interaction:
    """The surface of the forces (N, and M in each of its `directions`) that a section resists."""

    def __init__(
        self,
        outline: Outline,
        bars: Crossing,
        steel: BarValues,
        directions: tuple[int, ...],
        flanges: tuple[FlangeLimits, ...] = (FlangeLimits(),) * 2,
    ) -> None:
        """The flanges lie beside the webs of the first direction, on its low and its high side."""
        self._columns = [0, *(1 + k for k in directions)]
        bars = bars.take(~steel.is_unbonded[bars.points])
        planes, depths = _strain_planes(outline, bars, steel, directions)
        limited = planes is not _ultimate_planes(outline, directions)[0]
        parts = _of_concrete(outline, directions, planes) if limited else _of_plain(outline, directions)
        forces, arms = (
            _bar_stresses(planes, bars, steel) * bars.area,
            np.c_[np.ones(len(bars.area)), bars.place],
        )
        where = outline.part_at(directions[0], bars.place)
        points = _summed(
            parts, np.array([forces[:, where == it] @ arms[where == it] for it in range(3)]), flanges
        )
        scale = (outline.area * np.r_[1, outline.size / 6])[self._columns]
        least = _ROUNDING * np.vstack([np.eye(len(scale)), -np.eye(len(scale))])
        hull = ConvexHull(np.vstack([points[:, self._columns] / scale, least]), qhull_options="Qt Q12")
        self._facets = hull.equations[:, :-1] / scale / np.maximum(-hull.equations[:, -1:], 1e-12)
        self._fck, self._is_class_a = (
            outline.concrete.fck,
            bool((steel.eps_uk[bars.points] < DUCTILITY["B"][1]).any()),
        )
        self._depths = np.r_[depths, np.zeros(len(least))][hull.simplices].mean(axis=1)

    def utilisation(self, forces: np.ndarray) -> np.ndarray:
        own = forces[..., self._columns]
        return (self._facets @ own.reshape(-1, own.shape[-1]).T).max(axis=0).reshape(own.shape[:-1])

    def redistributed(self, elastic: np.ndarray) -> np.ndarray:
        """The least share of these forces that 5.5(4) lets the section be left with."""
        depths = self._depths[(elastic[:, self._columns] @ self._facets.T).argmax(axis=1)].tolist()
        values = dict(fck=self._fck, eps_cu=ec2.eps_cu3(fck=self._fck))
        shares = {
            x: detailing.least_delta(x_over_d=x, is_class_a=self._is_class_a, **values) for x in set(depths)
        }
        return np.array([shares[x] for x in depths])[:, None] * elastic


def compression_zones(
    outline: Outline, side: int, flanges: tuple[FlangeLimits, ...]
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """With tension on the low or the high side: depths x, and the concrete's force and moment at each."""
    _, ways, zones = _ultimate_planes(outline, (0,))
    own, parts = (ways[:, 0] > 0) == bool(side), _of_plain(outline, (0,))
    forces = _summed(parts, 0 * parts, flanges)[own]
    return zones[own, 0] * outline.size[0], -forces[:, 0], (2 * side - 1) * forces[:, 1]


def _summed(concrete: np.ndarray, steel: np.ndarray, flanges: tuple[FlangeLimits, ...]) -> np.ndarray:
    """Of the forces in the webs and in the two flanges, each within its limits."""
    found = concrete[0] + steel[0]
    for index, flange in enumerate(flanges, 1):
        own = flange.share * concrete[index] + steel[index]
        most = np.where(own[:, :1] > 0, flange.pull, flange.push)
        found = found + own * np.minimum(1, most / np.maximum(np.abs(own[:, :1]), 1e-9))
    return found


@lru_cache(maxsize=64)
def _ultimate_planes(
    outline: Outline, directions: tuple[int, ...]
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Figure 6.1: the strain at the centroid and its slopes; the way to the tension; x and the top."""
    angles = np.linspace(0, 2 * np.pi, _ANGLES[len(directions)], endpoint=False)
    ways = np.zeros((len(angles), 2))
    ways[:, directions] = np.c_[np.cos(angles), np.sin(angles)][:, : len(directions)]
    ways /= outline.size
    corners = (np.array(outline.polygon.convex_hull.exterior.coords) - outline.centroid) @ ways.T
    top, height = corners.min(axis=0)[:, None], np.ptp(corners, axis=0)[:, None]
    fck = max(concrete.fck for _, concrete in outline.pieces)
    eps_cu = ec2.eps_cu3(fck=fck)
    eps_c2, x = min(diagrams.eps_c2(fck=fck), eps_cu), _DEPTHS * height
    curvature = np.where(
        _DEPTHS <= 1, eps_cu / x, eps_c2 / np.maximum(x - (1 - eps_c2 / eps_cu) * height, 1e-9)
    )
    ways = np.repeat(ways, len(_DEPTHS), axis=0)
    planes = np.c_[(-curvature * (top + x)).ravel(), curvature.reshape(-1, 1) * ways]
    return planes, ways, np.c_[x.ravel(), np.repeat(top, len(_DEPTHS))]


def _strain_planes(
    outline: Outline, bars: Crossing, steel: BarValues, directions: tuple[int, ...]
) -> tuple[np.ndarray, np.ndarray]:
    """Those at which the concrete or any steel that hardens reaches its limit, and x / d of each."""
    planes, ways, zone = _ultimate_planes(outline, directions)
    outermost = (ways @ bars.place.T).max(axis=1, initial=-np.inf) - zone[:, 1]
    depths = np.clip(zone[:, 0] / np.maximum(outermost, 1e-9), 0, 1)
    if np.isfinite(most := steel.most_strain[bars.points]).any():
        left = most - (steel.prestress / steel.modulus)[bars.points]
        planes = (
            planes / ((planes[:, :1] + planes[:, 1:] @ bars.place.T) / left).max(axis=1, initial=1)[:, None]
        )
    return planes, depths


def _bar_stresses(planes: np.ndarray, bars: Crossing, steel: BarValues) -> np.ndarray:
    """Figures 3.8 and 3.10. No bar takes more than is anchored."""
    own = bars.points
    elastic = steel.modulus[own] * (planes[:, :1] + planes[:, 1:] @ bars.place.T) + steel.prestress[own]
    beyond = np.maximum(elastic - steel.fyd[own], 0) / steel.modulus[own] * (bars.anchored[:, 0] >= 1)
    pull, push = steel.fyd[own] * bars.anchored.T
    return np.clip(elastic, -push, pull) + steel.hardening[own] * beyond


@lru_cache(maxsize=64)
def _of_plain(outline: Outline, directions: tuple[int, ...]) -> np.ndarray:
    return _of_concrete(outline, directions, _ultimate_planes(outline, directions)[0])


def _of_concrete(outline: Outline, directions: tuple[int, ...], planes: np.ndarray) -> np.ndarray:
    """The forces in the webs and in the flanges: (3, planes, 3)."""
    parts = np.zeros((3, len(planes), 3))
    first, second = (_FIBRES[len(directions)] if k in directions else 1 for k in (0, 1))
    for fibres in outline.fibres((first, second), directions[0]):
        arms, concrete = np.c_[np.ones(len(fibres.area)), fibres.place], fibres.concrete
        stress = diagrams.parabola_rectangle(strain=-planes @ arms.T, fck=concrete.fck, fcd=concrete.fcd)
        parts[fibres.part] -= (stress * fibres.area) @ arms
    return parts
