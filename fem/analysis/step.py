"""A converged state, and the load that a push adds to it."""

from math import inf
from typing import NamedTuple

import numpy as np

from fem.model.assembly.structure import States
from fem.model.core.component import StepContext


class Norms(NamedTuple):
    """What the three convergence criteria are relative to. Checkpoints store them in this order."""

    force: float  # the norm of the internal forces
    load: float  # the sum of the loads' magnitudes
    energy: float  # the square root of the internal work


class Step(NamedTuple):
    """A converged state."""

    u: np.ndarray
    context: StepContext
    before: States  # the material states under which it is in equilibrium
    states: States  # and those that it leaves
    internal: np.ndarray  # the internal forces
    update_error: float  # the relative change in internal work when `states` replace `before`
    norms: Norms  # the largest so far
    iterations: int
    residual: float
    has_stiffened: bool = False  # by that change. Only the passes within a step read this

    @property
    def factors(self) -> np.ndarray:
        return self.context.factors


def locked_off(step: Step) -> Step:
    """The same state as the start of a phase: tendons that have been stressed now move with the concrete."""
    applied = tuple(sorted({*step.context.applied, *np.flatnonzero(step.factors).tolist()}))
    return step._replace(context=step.context._replace(applied=applied), before=step.states)


class ControlledLoad(NamedTuple):
    """A load whose factor is unknown. It is found such that `control`·u keeps its predicted value."""

    control: np.ndarray
    direction: np.ndarray  # the load, as a factor per load case
    lowest: float = -inf  # the iterations give up if they add less than this multiple of it
    refused: float = -inf  # a step that ends under this factor will be cut, so it need not be finished
    is_on_peak: bool = False  # so will a step in which the cracks run
