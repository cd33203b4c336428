"""Solving with a symmetric positive definite matrix, in the precision that it needs."""

from functools import partial

import numpy as np
from scipy.sparse import csr_array

from solvers.multifrontal import Multifrontal
from solvers.symmetric import product
from solvers.threads import THREADS_FROM
from solvers.two_level import TwoLevel

ITERATIVE = "iterative"  # the value of FEM_SOLVER that asks for conjugate gradients
# Chosen by trial.
_ROUGH, _EXACT = 1e-2, 1e-8  # tolerances of conjugate gradients: to precondition with, and otherwise
_SINGLE_FROM = 200_000  # entries of the matrix; below this, single precision saves too little
_SHIFTS = (0.0, 1e-10, 1e-7, 1e-4)  # of the diagonal, tried in turn on a matrix that rounding made indefinite
_WORK_ERROR = 0.25  # the most by which a factor that still preconditions well may miss the work of a load


class Factorisation:
    """Solves with matrices that share one upper-triangular pattern with a full diagonal.

    With `approximate`, a large matrix's factor is in single precision for as long as that is good enough
    to precondition with. With a `coarse` space, only the matrix in that is factorised: see `TwoLevel`.
    """

    def __init__(
        self, pattern: csr_array, threads: int = 1, approximate: bool = False, coarse: csr_array | None = None
    ) -> None:
        self._pattern, self._coarse, self._tolerance = pattern, coarse, _ROUGH if approximate else _EXACT
        self._threads = threads if pattern.nnz > THREADS_FROM else 1
        self.name = Multifrontal.name if coarse is None else TwoLevel.name
        self._use(np.float32 if pattern.nnz > _SINGLE_FROM and approximate and coarse is None else np.float64)
        self.count = 0

    @property
    def is_single(self) -> bool:
        return self._dtype is np.float32

    def use_double(self) -> None:
        if self.is_single:
            del self._back_end
            self._use(np.float64)

    def factorise(self, values: np.ndarray) -> None:
        if not len(values) or (self.is_single and self._attempt(values)):
            return
        self.use_double()
        for shift in _SHIFTS:
            shifted = values.copy() if shift else values
            if shift:
                shifted[self._pattern.indptr[:-1]] *= 1 + shift
            if self._attempt(shifted):
                return
        raise np.linalg.LinAlgError(f"{self.name} could not factorise the stiffness matrix")

    def solve(self, load: np.ndarray) -> np.ndarray:
        return self._back_end.solve(load) if len(load) else load

    def _use(self, dtype: type) -> None:
        self._dtype = dtype
        if self._coarse is not None:
            direct = partial(Factorisation, threads=self._threads)
            self._back_end: Multifrontal | TwoLevel = TwoLevel(
                self._pattern, self._coarse, direct, self._tolerance
            )
        elif self._pattern.nnz:  # a model with every unknown prescribed has nothing to solve
            self._back_end = Multifrontal(self._pattern, dtype, self._threads)

    def _attempt(self, values: np.ndarray) -> bool:
        """Factorise, and check the answer to one load: rounding can spoil a factor without any sign."""
        self.count += 1
        try:
            self._back_end.factorise(values)
        except np.linalg.LinAlgError:
            return False
        if self._coarse is not None:  # that factorisation has been checked
            return True
        load = np.sqrt(np.abs(values[self._pattern.indptr[:-1]]))
        solution = self.solve(load)
        internal = solution @ product(self._pattern, values, solution[None], self._threads)[0]
        work = solution @ load
        return bool(abs(internal - work) < _WORK_ERROR * work)
