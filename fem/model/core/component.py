"""What a structure asks of anything that adds force and stiffness to it."""

from typing import NamedTuple, Protocol

import numpy as np
from scipy.sparse import csr_array

from fem.model.core.kernels import Matrix

# The load case that takes a structure from one stage to the next. It holds what is out of balance there.
HANDOVER = "(handover)"


class Origin(NamedTuple):
    """The state at the start of a stage: see `stages/locking.py`."""

    u: np.ndarray
    factors: dict[str, float]


class Locked(NamedTuple):
    """What the stages have locked into one model. The keys are the components' `identity`."""

    origins: tuple[Origin, ...]  # from which the rest follows
    held: np.ndarray  # where the supports have found the fixed unknowns
    strains: dict[object, np.ndarray]  # those that cause no stress
    shapes: dict[object, np.ndarray]  # the unknowns at which a solid joined


class StepContext(NamedTuple):
    """All that a force depends on besides the unknowns and the state."""

    factors: np.ndarray  # per load case
    age: float = 0.0  # the day of the calendar; zero in a case without time
    applied: tuple[int, ...] = ()  # the load cases that earlier phases applied: their tendons are locked off
    locked: Locked | None = None


class Component(Protocol):
    """`u` holds all the unknowns, and `state` is the component's own, from the last converged step.

    A state is one array of any shape that starts as zeros. No method changes `u` or `state`.
    """

    def initial_state(self) -> np.ndarray: ...

    def connectivity(self, size: int) -> csr_array:
        """A boolean row for each of its elements, true at those of the `size` unknowns that it couples."""

    def force(self, u: np.ndarray, context: StepContext, state: np.ndarray) -> np.ndarray:
        """The internal force on each unknown."""

    def force_within(
        self, elements: np.ndarray, u: np.ndarray, context: StepContext, state: np.ndarray
    ) -> np.ndarray:
        """The part of `force` that arises inside a mask of the mesh's elements. Section forces add it up."""

    def next_state(self, u: np.ndarray, context: StepContext, state: np.ndarray) -> np.ndarray:
        """The state that a converged `u` leaves."""

    def add_elastic_stiffness(self, matrix: Matrix) -> None: ...

    def add_stiffness_change(
        self, matrix: Matrix, u: np.ndarray, context: StepContext, state: np.ndarray, floor: float | None
    ) -> None:
        """Add the tangent less the elastic stiffness.

        No modulus may fall under `floor` times its secant. None asks for the true tangent.
        """

    def add_stiffness(
        self, matrix: Matrix, u: np.ndarray, context: StepContext, state: np.ndarray, floor: float | None
    ) -> None:
        """Add the elastic stiffness and its change."""

    def add_modal_stiffness(
        self, matrix: Matrix, u: np.ndarray, context: StepContext, state: np.ndarray
    ) -> None:
        """Add the whole stiffness against a small vibration about `u`."""
