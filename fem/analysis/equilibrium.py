"""The equilibrium of one step, and when it counts as found."""

from math import inf, sqrt
from typing import NamedTuple

import numpy as np

from fem.analysis.step import ControlledLoad, Norms, Step
from fem.case import Phase
from fem.model.core.component import StepContext
from fem.model.model import Model

# These are by trial on the benchmarks.
FLOOR = 0.05  # of the secant modulus: the least that the iteration matrix gives a softening point
_DIVERGED = 0.5  # of the model's extent: a larger displacement means divergence
_LEAST_REFERENCE = 0.02  # an unloaded structure is judged against this share of the largest load so far
# Of the tolerance, for the work of the next correction. The iteration matrix underrates that near buckling
# and where concrete softens: with the whole tolerance, capacities in shear came out up to 3% higher.
_WORK = 0.2
_ROUGH, _ROUGH_RESIDUAL = 0.01, 10  # a rough solution's tolerance at the most, and its residual's multiple


class Iteration(NamedTuple):
    """How a solution is found, and how closely."""

    is_newton: bool
    tolerances: Norms

    @classmethod
    def of(cls, phase: Phase) -> "Iteration":
        tolerance = phase.tolerance
        return cls(phase.method == "newton", Norms(tolerance, tolerance, _WORK * tolerance))

    def roughly(self) -> "Iteration":
        """For a solution that only updates the cracks. That needs the strains more than each node's balance.

        It leaves damage too, so a tight tolerance must tighten it.
        """
        exact = self.tolerances.force
        rough = max(exact, min(10 * exact, _ROUGH))
        residual = _ROUGH_RESIDUAL * rough
        return self._replace(tolerances=Norms(residual, residual, _WORK * rough))


class StepEquilibrium:
    """The equilibrium of one step, as `solvers.equilibrium.Problem`."""

    def __init__(
        self,
        model: Model,
        least: np.ndarray,
        start: Step,
        context: StepContext,
        push: ControlledLoad | None,
        tolerances: Norms,
        drag: float,
        origin: np.ndarray,
    ) -> None:
        """No norm is under `least`. A share `drag` of the elastic stiffness resists a move from `origin`."""
        factors = context.factors
        self._structure, self._states, self._context = model.structure, start.states, context
        self._tolerances, self._reach = np.array(tolerances), _DIVERGED * model.body.mesh.extent
        self._prescribed = factors @ model.supports.prescribed + (
            context.locked.held if context.locked else 0
        )
        self.external = factors @ model.loads.forces
        self._totals, self._direction = model.loads.totals, push.direction if push else 0 * factors
        self._lowest = push.lowest if push else -inf
        self.first_force: np.ndarray | None = None  # at the start, if it is known
        self._drag, self._origin = drag, origin
        self.pushed = self._direction @ model.loads.forces
        self._least = np.maximum(_LEAST_REFERENCE * np.array(start.norms), least)

    def full(self, x: np.ndarray) -> np.ndarray:
        u = self._prescribed.copy()
        u[self._structure.free] = x
        return u

    def unbalanced(self, x: np.ndarray) -> np.ndarray:
        self._u = self.full(x)
        known, self.first_force = self.first_force, None
        self.internal = (
            self._structure.force(self._u, self._context, self._states) if known is None else known
        )
        unbalanced = self.external - self.internal
        if self._drag:
            unbalanced -= self._drag * self._structure.elastic_force((self._u - self._origin)[None])[0]
        return unbalanced[self._structure.free]

    def stiffness(self, x: np.ndarray) -> np.ndarray:
        values = self._structure.stiffness(self.full(x), self._context, self._states, FLOOR)
        return values + self._drag * self._structure.elastic if self._drag else values

    def error(self, x: np.ndarray, residual: np.ndarray, correction: np.ndarray, load_factor: float) -> float:
        """The worst of three: the residual's norm, its resultant, and the work of the next correction."""
        if not np.abs(x).max(initial=0) < self._reach or load_factor < self._lowest:
            return inf
        force = np.linalg.norm(self.internal)
        load = np.abs(self._context.factors + load_factor * self._direction) @ self._totals or force
        energy = sqrt(abs(self._u @ self.internal))
        self.norms = Norms(*np.maximum(np.array([force, load, energy]), self._least))
        unbalanced = np.zeros(len(self._u))
        unbalanced[self._structure.free] = residual
        nodal = self._structure.dofs.nodal(unbalanced)
        resultant = np.abs(np.ones(len(nodal)) @ nodal).max()
        errors = np.array([np.linalg.norm(residual), resultant, sqrt(abs(correction @ residual))])
        errors /= np.maximum(self.norms, 1e-300)
        self.residual = float(errors[0])
        return float((errors / self._tolerances).max())
