"""What a solid element asks of its material."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

LEAST_STIFFNESS = 1e-5  # of the elastic one, by trial: keeps open cracks regular; stresses never see it
Caution = tuple[str, dict[str, float]]  # a code, and its figures


class Cracks(NamedTuple):
    """The widest crack at each point, as (elements, points). All zero where there is none."""

    strain: np.ndarray
    width: np.ndarray
    softening: np.ndarray  # the share of the tensile strength that the point has lost
    normal: np.ndarray  # (elements, points, dim)


class SolidMaterial(ABC):
    """A law for all integration points of a block of elements at once.

    Strains and stresses are (elements, points, components): xx, yy, xy in plane stress, and xx, yy, zz, xy,
    yz, xz in 3D, with engineering shear strains. A state is (elements, points, ...), laid out as the material
    likes. It starts as zeros, and a checkpoint stores it as it is. No method may change its arguments.
    """

    @property
    @abstractmethod
    def elastic(self) -> np.ndarray:
        """The initial stiffness, as (components, components)."""

    @abstractmethod
    def stress(self, strain: np.ndarray, state: np.ndarray) -> np.ndarray:
        """The stress at a total strain, coming from the last converged `state`."""

    @abstractmethod
    def stiffness_change(
        self, strain: np.ndarray, state: np.ndarray, floor: float | None
    ) -> tuple[np.ndarray, np.ndarray]:
        """The elements that are no longer linear, and the tangent less `elastic` at their points.

        No modulus may fall under `floor` times its secant, so 1 asks for the secant. None asks for the
        true tangent.
        """

    def initial_state(self, elements: int, points: int) -> np.ndarray:
        return np.zeros((elements, points, 0))

    def next_state(self, strain: np.ndarray, state: np.ndarray) -> np.ndarray:
        """The state that a converged strain leaves."""
        return state

    def take(self, elements: slice | np.ndarray) -> Self:
        """The material of some of the elements. Override this if it holds values per element."""
        return self

    def at(self, age: float) -> Self:
        """The material for a step that ends at this age, in days."""
        return self

    def with_strength(self, compression: float, tension: float) -> Self:
        """With its strengths multiplied by these."""
        return self

    def with_new_cracks_aged(self, state: np.ndarray, days: float) -> np.ndarray:
        """The state in which the cracks that have not yet lasted any time have lasted so long."""
        return state

    def averaging_lengths(self) -> np.ndarray | None:
        """For a nonlocal law: per element, the tensor of squared lengths over which cracks are averaged."""
        return None

    def crack_tensor(self, state: np.ndarray) -> np.ndarray:
        """What a nonlocal law averages, as (elements, points, dim, dim)."""
        raise NotImplementedError

    def with_mean_cracks(self, state: np.ndarray, mean: np.ndarray) -> np.ndarray:
        """A copy of `state` that holds that average."""
        raise NotImplementedError

    def with_lagging(self, state: np.ndarray, ahead: np.ndarray) -> np.ndarray:
        """`state` with those values of `ahead` that are no history, and that each solution sets anew."""
        return state

    def is_nonlinear(self, state: np.ndarray) -> np.ndarray:
        """Per element, whether it may have left the linear range."""
        return np.ones(len(state), bool)

    def cracks(self, strain: np.ndarray, state: np.ndarray) -> Cracks:
        points, dim = strain.shape[:2], 3 if strain.shape[2] == 6 else 2
        return Cracks(np.zeros(points), np.zeros(points), np.zeros(points), np.zeros((*points, dim)))

    def largest_crack_strain(self, state: np.ndarray) -> np.ndarray:
        """Per point, the largest so far."""
        return np.zeros(state.shape[:2])

    def crushing(self, state: np.ndarray) -> np.ndarray:
        """Per point, the largest compressive strain so far over the strain at the peak stress."""
        return np.zeros(state.shape[:2])

    def cautions(self) -> Iterator[Caution]:
        """What the user should know before relying on a result."""
        return iter(())


@dataclass(frozen=True)
class Wrapper(SolidMaterial):
    """A material around another one. It passes on each question that needs no strain."""

    inner: SolidMaterial

    def _inner_state(self, state: np.ndarray) -> np.ndarray:
        return state

    @property
    def elastic(self) -> np.ndarray:
        return self.inner.elastic

    def initial_state(self, elements: int, points: int) -> np.ndarray:
        return self.inner.initial_state(elements, points)

    def take(self, elements: slice | np.ndarray) -> Self:
        return replace(self, inner=self.inner.take(elements))

    def with_strength(self, compression: float, tension: float) -> Self:
        return replace(self, inner=self.inner.with_strength(compression, tension))

    def averaging_lengths(self) -> np.ndarray | None:
        return self.inner.averaging_lengths()

    def crack_tensor(self, state: np.ndarray) -> np.ndarray:
        return self.inner.crack_tensor(self._inner_state(state))

    def with_mean_cracks(self, state: np.ndarray, mean: np.ndarray) -> np.ndarray:
        return self.inner.with_mean_cracks(state, mean)

    def with_lagging(self, state: np.ndarray, ahead: np.ndarray) -> np.ndarray:
        return self.inner.with_lagging(state, ahead)

    def is_nonlinear(self, state: np.ndarray) -> np.ndarray:
        return self.inner.is_nonlinear(self._inner_state(state))

    def largest_crack_strain(self, state: np.ndarray) -> np.ndarray:
        return self.inner.largest_crack_strain(self._inner_state(state))

    def crushing(self, state: np.ndarray) -> np.ndarray:
        return self.inner.crushing(self._inner_state(state))

    def cautions(self) -> Iterator[Caution]:
        return self.inner.cautions()
