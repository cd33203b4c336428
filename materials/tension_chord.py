"""The tension chord: bond makes the concrete between cracks carry part of a bar's force, for good.

So the bar's strain at a crack exceeds its mean strain, as in EN 1992-1-1 Eq. 7.9. The steel's law gets the
strain at the crack. The difference ends at yield, so that the chord adds nothing to a section's strength.
"""

from dataclasses import dataclass
from math import exp

import numpy as np

from materials.creep import FADED, FADING_DAYS

BOND_SHARE = 0.4  # of ft: the mean tension between cracks at their mean spacing (Model Code 1990)
MOST_GROWTH = 2 / 3  # while cracks form, the mean strain is at least 0.6 of that at a crack: Eq. 7.9
_FALL = 0.6  # its slope as yield nears; by judgement. Under 1, so that the bar's stress keeps rising


@dataclass(frozen=True)
class TensionChord:
    """The arrays have a value for every bar point."""

    cracking: np.ndarray  # the strain at which the concrete around it cracks
    relief: np.ndarray  # the strain that the concrete takes off the bar, once all cracks have formed
    growth: np.ndarray  # of that strain until then, per mean strain
    yielding: np.ndarray  # the bar's strain at yield
    loaded: float  # the age from which that fades

    def at_crack(self, mean: np.ndarray, age: float) -> np.ndarray:
        return mean + self._left(age) * np.maximum(np.minimum.reduce(self._bounds(mean)), 0)

    def slope(self, mean: np.ndarray, age: float) -> np.ndarray:
        """Of `at_crack`."""
        bounds = np.array(self._bounds(mean))
        rates = np.choose(bounds.argmin(axis=0), [self.growth, 0, -_FALL])
        return 1 + self._left(age) * rates * (bounds.min(axis=0) > 0)

    def secant(self, mean: np.ndarray, age: float) -> np.ndarray:
        return 1 + (self.at_crack(mean, age) - mean) / np.maximum(mean, 1e-12)

    def _bounds(self, mean: np.ndarray) -> list[np.ndarray]:
        return [self.growth * (mean - self.cracking), self.relief, _FALL * (self.yielding - mean)]

    def _left(self, age: float) -> float:
        return 1 / FADED + (1 - 1 / FADED) * exp(-max(age - self.loaded, 0) / FADING_DAYS)
