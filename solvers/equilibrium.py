"""Newton-Raphson and BFGS iterations to one state of equilibrium."""

from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from solvers.bfgs import Pair, apply_inverse
from solvers.line_search import line_search
from solvers.linear import Factorisation

_MAX_PAIRS = 40  # BFGS pairs; by trial
_SHORT = 0.3  # of the direction: a line search that ends before this shows a stale matrix; by trial
# A jump in the forces ends every search this early. So many of the allowed iterations may do so.
_STALLED, _MOST_STALLS = 0.03, 0.08
_LEAST_ITERATIONS = 2  # a step needs these even with a fresh matrix


class Problem(Protocol):
    def unbalanced(self, x: np.ndarray) -> np.ndarray:
        """The external force less the internal one."""

    def stiffness(self, x: np.ndarray) -> np.ndarray:
        """The values of a positive definite matrix close to the tangent."""

    def error(self, x: np.ndarray, residual: np.ndarray, correction: np.ndarray, load_factor: float) -> float:
        """The error at the `x` last given to `unbalanced`: 1 or less is converged, and infinity diverged.

        `residual` includes `load_factor` times the constraint's load.
        """


class Constraint(NamedTuple):
    """Keep `control`·x as it is at the start, by adding a multiple of `load`."""

    control: np.ndarray
    load: np.ndarray


class Solution(NamedTuple):
    x: np.ndarray
    load_factor: float  # the multiple of the constraint's load
    converged: bool


class IterationMatrix(NamedTuple):
    """The stiffness that was last factorised. It is all that one solve passes on to the next."""

    values: np.ndarray
    age: int  # the iterations since then, without the first two of each solve


@dataclass
class NewtonSolver:
    """Newton-Raphson or BFGS iterations with a line search.

    BFGS keeps a factorisation from step to step, until its age is `max_age`.
    """

    factorisation: Factorisation
    iteration_matrix: IterationMatrix
    max_age: int
    short_age: int = 0  # the iterations that a short line search adds to that age
    iterations: int = 0
    _solved: tuple[int, np.ndarray, np.ndarray] | None = None  # a factorisation's number, a load, its answer

    def solve(
        self, problem: Problem, x: np.ndarray, constraint: Constraint | None, newton: bool, limit: int
    ) -> Solution:
        residual, load_factor, stalls = problem.unbalanced(x), 0.0, 0
        pairs: list[Pair] = []
        last: tuple[np.ndarray, np.ndarray, np.ndarray] | None = None
        for iteration in range(1, limit + 1):
            self.iterations += 1
            if (newton and iteration > 1) or self.iteration_matrix.age >= self.max_age:
                if not self._refactorise(problem, x):
                    break
                pairs, last = [], None
            elif iteration > _LEAST_ITERATIONS:
                self._age(1)
            solved = self.factorisation.solve(residual)
            if last is not None:
                step, change = last[0], last[1] - residual
                if (curvature := step @ change) > 1e-6 * (step @ last[1]):
                    pairs = [*pairs[1 - _MAX_PAIRS :], Pair(step, change, last[2] - solved, curvature)]
            direction = apply_inverse(pairs, residual, solved)
            if constraint is not None:
                solved_load = self._solve_once(constraint.load)
                response = apply_inverse(pairs, constraint.load, solved_load)
                more = -float(constraint.control @ direction / (constraint.control @ response))
                load_factor += more
                direction += more * response
                residual, solved = residual + more * constraint.load, solved + more * solved_load
            error = problem.error(x, residual, direction, load_factor)
            if error <= 1:
                return Solution(x, load_factor, True)
            if not np.isfinite(error):
                break
            extra = 0.0 if constraint is None else load_factor * constraint.load
            length, following = _search(problem, x, direction, residual, extra)
            if length < _SHORT:
                self._age(self.short_age)
            stalls += length < _STALLED
            if stalls > _MOST_STALLS * limit:
                break
            step = length * direction
            x, last, residual = x + step, (step, residual, solved), following
        return Solution(x, load_factor, False)

    def expire(self) -> None:
        """Have the next iteration factorise afresh."""
        self.iteration_matrix = IterationMatrix(self.iteration_matrix.values, self.max_age)

    def restore(self, iteration_matrix: IterationMatrix) -> None:
        self.factorisation.factorise(iteration_matrix.values)
        self.iteration_matrix = iteration_matrix

    def _age(self, iterations: int) -> None:
        values, age = self.iteration_matrix
        self.iteration_matrix = IterationMatrix(values, age + iterations)

    def _solve_once(self, load: np.ndarray) -> np.ndarray:
        """A push asks for the same load in every step."""
        count = self.factorisation.count
        if not (self._solved and self._solved[0] == count and np.array_equal(self._solved[1], load)):
            self._solved = count, load, self.factorisation.solve(load)
        return self._solved[2]

    def _refactorise(self, problem: Problem, x: np.ndarray) -> bool:
        try:
            self.restore(IterationMatrix(problem.stiffness(x), 0))
        except np.linalg.LinAlgError:
            return False
        return True


def _search(
    problem: Problem, x: np.ndarray, direction: np.ndarray, residual: np.ndarray, extra: np.ndarray | float
) -> tuple[float, np.ndarray]:
    """The length of the step along `direction`, and the residual at its end."""
    following = residual

    def slope_at(length: float) -> float:
        nonlocal following
        following = problem.unbalanced(x + length * direction) + extra
        return float(direction @ following)

    return line_search(slope_at, float(direction @ residual)), following
