"""Laws with one strain and one stress: steel, bond and springs.

Each is called with strains and the old state, and returns the stresses, their slopes and the new state.
"""

from dataclasses import dataclass
from math import sqrt
from typing import NamedTuple, Protocol

import numpy as np

STATE_ROWS = 2
_PERMANENT, _LARGEST = range(STATE_ROWS)  # the plastic strain or slip, and the largest so far
_NECKING = 0.1  # by trial: a bar loses its stress between eu and this share more, so the drop has a slope


class UniaxialResponse(NamedTuple):
    stress: np.ndarray
    slope: np.ndarray
    state: np.ndarray


class UniaxialLaw(Protocol):
    @property
    def modulus(self) -> np.ndarray:
        """The initial slope at each point."""

    def __call__(self, strain: np.ndarray, state: np.ndarray) -> UniaxialResponse: ...


@dataclass(frozen=True)
class SteelLaw:
    """Elasto-plastic with kinematic hardening."""

    modulus: np.ndarray
    fy: np.ndarray
    hardening: np.ndarray  # the slope of stress against total strain after yield
    eu: np.ndarray  # infinite for steel that never ruptures

    def __call__(self, strain: np.ndarray, state: np.ndarray) -> UniaxialResponse:
        trial = self.modulus * (strain - state[_PERMANENT])
        centre, radius = self.hardening * strain, self.fy * (1 - self.hardening / self.modulus)
        stress = np.minimum(np.maximum(trial, centre - radius), centre + radius)
        slope = np.where(stress == trial, self.modulus, self.hardening)
        longest = np.maximum(state[_LARGEST], strain)
        new_state = np.array([state[_PERMANENT] + (trial - stress) / self.modulus, longest])
        if (longest > self.eu).any():
            intact = np.clip(1 - (longest / self.eu - 1) / _NECKING, 0, 1)
            stress, slope = stress * intact, slope * intact
        return UniaxialResponse(stress, slope, new_state)

    def plastic_strain(self, state: np.ndarray) -> np.ndarray:
        return state[_PERMANENT]

    def has_ruptured(self, state: np.ndarray) -> np.ndarray:
        return state[_LARGEST] >= 0.99 * self.eu

    def is_slipping(self, strain: np.ndarray) -> np.ndarray:
        """Where it is pulled beyond what is anchored."""
        return np.zeros(strain.shape, bool)

    def slip_work(self, strain: np.ndarray) -> np.ndarray:
        """The stress times the strain that is slip for lack of anchorage."""
        return np.zeros(strain.shape)


@dataclass(frozen=True)
class AnchoredSteelLaw(SteelLaw):
    """Steel whose stress is also limited by its anchorage. The strain beyond is slip, not yield."""

    tension: np.ndarray  # the limits, both positive; infinite where the steel can yield
    compression: np.ndarray

    def __call__(self, strain: np.ndarray, state: np.ndarray) -> UniaxialResponse:
        held = self._held(strain)
        stress, slope, new_state = super().__call__(held, state)
        return UniaxialResponse(stress, np.where(held == strain, slope, 0.0), new_state)

    def is_slipping(self, strain: np.ndarray) -> np.ndarray:
        return self.modulus * strain > self.tension

    def slip_work(self, strain: np.ndarray) -> np.ndarray:
        held = self._held(strain)
        return self.modulus * held * (strain - held)

    def _held(self, strain: np.ndarray) -> np.ndarray:
        return np.clip(strain, -self.compression / self.modulus, self.tension / self.modulus)


@dataclass(frozen=True)
class BondLaw:
    """Bond stress against slip: a polyline from the origin, level after its end.

    It unloads with the slope of its steepest secant. In either direction, the stress is limited to the
    polyline's value at the largest slip so far, as in friction.
    """

    slip: np.ndarray
    stress: np.ndarray

    @property
    def modulus(self) -> np.ndarray:
        return np.max(self.stress[1:] / self.slip[1:])

    def __call__(self, strain: np.ndarray, state: np.ndarray) -> UniaxialResponse:
        modulus, size = self.modulus, np.abs(strain)
        furthest = np.maximum(state[_LARGEST], size)
        limit = np.interp(furthest, self.slip, self.stress)
        trial = modulus * (strain - state[_PERMANENT])
        stress = np.clip(trial, -limit, limit)
        slopes = np.append(np.diff(self.stress) / np.diff(self.slip), 0.0)
        envelope = np.where(
            size >= state[_LARGEST], slopes[np.searchsorted(self.slip, size, "right") - 1], 0.0
        )
        slope = np.where(stress == trial, modulus, envelope)
        return UniaxialResponse(stress, slope, np.array([strain - stress / modulus, furthest]))


def mc2010_bond(fcm: float, diameter: float) -> BondLaw:
    """Model Code 2010 Table 6.1-1: ribbed bars, pull-out failure, good bond conditions.

    The power law starts infinitely steep, so its first 0.01 mm is a chord. The clear distance between
    ribs is taken as 0.7 diameters.
    """
    rising = np.geomspace(0.01, 1.0, 25)
    slip = [0.0, *rising, 2.0, max(0.7 * diameter, 3.0)]
    return BondLaw(np.array(slip), 2.5 * sqrt(fcm) * np.array([0.0, *rising**0.4, 1.0, 0.4]))


@dataclass(frozen=True)
class StressedLaw:
    """Linear, from a stress at zero strain."""

    modulus: np.ndarray
    initial: np.ndarray

    def __call__(self, strain: np.ndarray, state: np.ndarray) -> UniaxialResponse:
        return UniaxialResponse(self.initial + self.modulus * strain, self.modulus, state)


@dataclass(frozen=True)
class SpringLaw:
    """Linear. A spring that is `compression_only` lets go when its strain is positive."""

    modulus: np.ndarray
    compression_only: bool | np.ndarray

    def __call__(self, strain: np.ndarray, state: np.ndarray) -> UniaxialResponse:
        slope = np.where(self.compression_only & (strain > 0), 0.0, self.modulus)
        return UniaxialResponse(slope * strain, slope, state)
