"""EN 1992-1-1:2004 by hand, with its recommended values and B500B. It shares no code with the program.

Where the code leaves a choice, the members' calculations take the following.

- Sections: The parabola and rectangle, steel that does not harden, and all bars.
- Shear: z = 0.9 d, and the best cot θ from 1 to 2.5, the same for links, struts and the shift. Loads near a
  support are not reduced.
- Two spans: The best redistribution that 5.5(4) allows. The reaction is spread over its bearing.
- Curtailed bars: The force grows evenly over l_bd, with α₂.
- Anchorage at supports, and bearing: Safe estimates. A member is drawn again if one is within 25% of
  governing.
- Slenderness: 5.8.6 without the concrete's tension, unless 5.8.3.1 lets it go. The imperfection of 5.2 is a
  bow or a lean. φ_ef is 0.57 of Annex B's creep, for 50% humidity and loading at 28 days.
- Punching: β = 1, since the column has no moment. The whole reaction counts.
- Footings: The soil's pressure is even. In the analysis it gathers under the column once the footing
  yields.
"""

from dataclasses import dataclass, replace
from math import pi, sqrt

import numpy as np
from scipy.optimize import brentq

FYK, ES = 500.0, 200_000.0
FYD = FYK / 1.15
COTS = np.linspace(1, 2.5, 31)  # of the struts' angle, Eq. 6.7N
_FIBRES = 200


def area(diameter: float) -> float:
    return pi * diameter**2 / 4


def fctm(fck: float) -> float:
    return 0.3 * fck ** (2 / 3)


def fctd(fck: float) -> float:
    return 0.7 * fctm(fck) / 1.5


def strut_strength(fck: float) -> float:
    """ν fcd, Eq. 6.6N."""
    return 0.6 * (1 - fck / 250) * fck / 1.5


def v_rd_c(fck: float, d: float, rho: float, sigma: float = 0.0) -> float:
    """Eqs. 6.2 and 6.47, as a stress."""
    k = min(1 + sqrt(200 / d), 2)
    plain = max(0.12 * k * (100 * min(rho, 0.02) * fck) ** (1 / 3), 0.035 * k**1.5 * sqrt(fck))
    return plain + 0.15 * min(sigma, 0.2 * fck / 1.5)


def least_ratio(fck: float) -> float:
    """Eq. 9.1N."""
    return max(0.26 * fctm(fck) / FYK, 0.0013)


def least_link_ratio(fck: float) -> float:
    """Eq. 9.5N."""
    return 0.08 * sqrt(fck) / FYK


def anchorage_length(fck: float, diameter: float, c_d: float, is_good: bool = True) -> float:
    """Of a straight bar at fyd: Eqs. 8.2 to 8.4, with α2 alone."""
    alpha = min(max(1 - 0.15 * (c_d - diameter) / diameter, 0.7), 1)
    return alpha * diameter / 4 * FYD / (2.25 * (1 if is_good else 0.7) * fctd(fck))


def creep_coefficient(fck: float, h0: float, humidity: float = 50, loaded_at: float = 28) -> float:
    """φ(∞, t0) by Eqs. B.2 to B.5."""
    fcm = fck + 8
    ratio = min(35 / fcm, 1)
    drying = (1 + (1 - humidity / 100) / (0.1 * h0 ** (1 / 3)) * ratio**0.7) * ratio**0.2
    return drying * 16.8 / sqrt(fcm) / (0.1 + loaded_at**0.2)


@dataclass(frozen=True)
class Section:
    """Up to C50/60. Depths count from the compressed face, and compression is positive."""

    b: float
    h: float
    fck: float
    steel: tuple[tuple[float, float], ...]  # depth and area
    flange: tuple[float, float] = (0, 0)  # width and thickness, at the compressed face

    def flipped(self) -> "Section":
        return replace(self, steel=tuple((self.h - depth, each) for depth, each in self.steel))

    def forces(self, top, curvature, law=None):
        """N, and M about mid-depth. The concrete is that of Eq. 3.17 unless a law is given."""
        law = law or (lambda strain: self.fck / 1.5 * (1 - (1 - np.clip(strain / 0.002, 0, 1)) ** 2))
        top, curvature = np.asarray(top)[..., None], np.asarray(curvature)[..., None]
        depths = self.h * ((np.arange(_FIBRES) + 0.5) / _FIBRES) ** 2  # closer where a slab is compressed
        heights = self.h * np.diff((np.arange(_FIBRES + 1) / _FIBRES) ** 2)
        widths = np.where(depths < self.flange[1], self.flange[0], self.b)
        concrete = law(top - curvature * depths) * widths * heights
        levels, areas = np.array(self.steel).T
        steel = np.clip(ES * (top - curvature * levels), -FYD, FYD) * areas
        arms = self.h / 2 - depths, self.h / 2 - levels
        return concrete.sum(-1) + steel.sum(-1), concrete @ arms[0] + steel @ arms[1]

    def _ultimate(self, x: float) -> tuple[float, float]:
        """With the neutral axis at the depth x, by Figure 6.1."""
        curvature = 0.0035 / x if x <= self.h else 0.002 / (x - 3 / 7 * self.h)
        return self.forces(curvature * x, curvature)

    def neutral_axis(self, axial: float = 0.0) -> float:
        return brentq(lambda x: self._ultimate(x)[0] - axial, 1e-3 * self.h, 1e4 * self.h, xtol=1e-3)

    def moment(self, axial: float = 0.0) -> float:
        return float(self._ultimate(self.neutral_axis(axial))[1])

    def axial(self, eccentricity: float) -> float:
        """N_Rd at that distance from mid-depth."""
        x = brentq(lambda x: np.dot(self._ultimate(x), [eccentricity, -1]), 1e-3 * self.h, 1e4 * self.h)
        return float(self._ultimate(x)[0])

    def moment_curvature(self, axial: float, creep: float) -> tuple[np.ndarray, np.ndarray]:
        """Its rising branch by 5.8.6: Eq. 3.14 with fcd and Ecm / 1.2, strains times 1 + φef, no tension."""
        fcm, fcd = self.fck + 8, self.fck / 1.5
        peak = min(0.7 * fcm**0.31, 2.8) / 1000
        k = 1.05 * 22_000 * (fcm / 10) ** 0.3 / 1.2 * peak / fcd

        def law(strain):
            eta = np.maximum(strain, 0) / (peak * (1 + creep))
            return fcd * (k * eta - eta**2) / (1 + (k - 2) * eta)

        even = brentq(lambda strain: self.forces(strain, 0, law)[0] - axial, 0, peak * (1 + creep))
        tops = even + (0.0035 * (1 + creep) - even) * np.linspace(0, 1, 40)[1:] ** 2
        low, high = np.zeros_like(tops), 100 * tops / self.h
        for _ in range(24):
            middle = (low + high) / 2
            is_over = self.forces(tops, middle, law)[0] > axial
            low, high = np.where(is_over, middle, low), np.where(is_over, high, middle)
        moments = self.forces(tops, low, law)[1]
        rising = slice(moments.argmax() + 1)
        return np.append(0, moments[rising]), np.append(0, low[rising])


def stands(section: Section, axial: float, offsets: np.ndarray, l0: float, creep: float) -> bool:
    """The general method of 5.8.6, for a symmetric section.

    `offsets` are the first-order eccentricities, evenly from a hinge to the critical section at l0 / 2.
    """
    moments, curvatures = section.moment_curvature(axial, creep)
    most, step = min(moments[-1], section.moment(axial)), l0 / 2 / (len(offsets) - 1)

    def integral(values: np.ndarray) -> np.ndarray:
        return np.append(0, np.cumsum(values[1:] + values[:-1]) * step / 2)

    deflection = np.zeros_like(offsets)
    for _ in range(1000):
        moment = axial * (offsets + deflection)
        if moment.max() > most:
            return False
        turned = integral(np.interp(moment, moments, curvatures))
        before, deflection = deflection, integral(turned[-1] - turned)
        if deflection[-1] - before[-1] < 1e-3:
            return True
    return False
