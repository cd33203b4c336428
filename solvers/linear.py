"""One symmetric positive definite factorisation, on the best back end that the machine has."""

import os
from collections.abc import Iterator
from functools import cache, partial
from importlib.util import find_spec

import numpy as np
from scipy.sparse import csr_array

from solvers import pardiso
from solvers.multifrontal import Multifrontal
from solvers.portable import Banded, SuperLU, band_order
from solvers.two_level import TwoLevel

BackEnd = Multifrontal | pardiso.Pardiso | Banded | SuperLU
BACK_ENDS: dict[str, type[BackEnd]] = {
    "multifrontal": Multifrontal,
    "pardiso": pardiso.Pardiso,
    "banded": Banded,
    "superlu": SuperLU,
}
ITERATIVE = "iterative"
_ROUGH, _EXACT = 1e-2, 1e-8  # its tolerances: to precondition with, and otherwise
# In entries of the matrix. Below the first, single precision saves too little. A back end that also computes
# in it is seldom precise enough above the second.
_SINGLE_FROM, _SINGLE_UP_TO = 200_000, 6_000_000
_THREADS_FROM = 200_000  # entries; below this, waking a thread costs more than it saves
_LARGEST_BAND = 1_500_000_000  # entries
_SHIFTS = (0.0, 1e-10, 1e-7, 1e-4)  # of the diagonal, tried in turn on a matrix that rounding made indefinite


def is_available(name: str) -> bool:
    if name == "pardiso":
        return pardiso.library() is not None
    return _has_metis() if name == "multifrontal" else name in BACK_ENDS


@cache
def _has_metis() -> bool:
    return find_spec("pymetis") is not None


def choose_back_end(pattern: csr_array) -> str:
    """`FEM_SOLVER` in the environment overrides the choice."""
    if (name := os.environ.get("FEM_SOLVER", "").lower()) not in ("", ITERATIVE):
        if not is_available(name):
            why = f" ({pardiso.why_broken()})" if name == "pardiso" and pardiso.why_broken() else ""
            raise LookupError(
                f"FEM_SOLVER: {name!r} is not available{why}. Unset it, or use "
                f"{', '.join([*filter(is_available, BACK_ENDS), ITERATIVE])}."
            )
        return name
    if best := next(filter(is_available, ("multifrontal", "pardiso")), None):
        return best
    _, width = band_order(pattern)
    size = pattern.shape[0]
    row = pattern.nnz / size
    # Sparse elimination wins only in wide plane meshes, whose rows are short beside their band.
    thin = width < max(25 * row, 0.15 * row**2.5)
    return "banded" if thin and width * size < _LARGEST_BAND else "superlu"


def back_end_warnings() -> Iterator[str]:
    if (
        not os.environ.get("FEM_SOLVER")
        and not is_available("multifrontal")
        and (why := pardiso.why_broken())
    ):
        yield (
            f"MKL is installed but does not load ({why}), so a slower linear solver takes PARDISO's place. "
            "Mend it with: pip install --force-reinstall mkl"
        )


class Factorisation:
    """Solves with matrices that share one upper-triangular pattern with a full diagonal.

    With `approximate`, a large matrix's factor is in single precision for as long as that is good enough
    to precondition with. With a `coarse` space, only the matrix in that is factorised: see `TwoLevel`.
    """

    def __init__(
        self, pattern: csr_array, threads: int = 1, approximate: bool = False, coarse: csr_array | None = None
    ) -> None:
        self._pattern, self._coarse, self._tolerance = pattern, coarse, _ROUGH if approximate else _EXACT
        self._kind = BACK_ENDS[choose_back_end(pattern)] if pattern.nnz else SuperLU
        self._threads = threads if pattern.nnz > _THREADS_FROM else 1
        suits_single = pattern.nnz > _SINGLE_FROM and (
            self._kind is Multifrontal or pattern.nnz < _SINGLE_UP_TO
        )
        self._use(np.float32 if suits_single and approximate and coarse is None else np.float64)
        self.count = 0

    @property
    def name(self) -> str:
        return self._back_end.name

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
        return self._back_end.solve(load).astype(float, copy=False) if len(load) else load

    def _use(self, dtype: type) -> None:
        self._dtype = dtype
        if self._coarse is None:
            self._back_end: BackEnd | TwoLevel = self._kind(self._pattern, dtype, self._threads)
        else:
            direct = partial(Factorisation, threads=self._threads)
            self._back_end = TwoLevel(self._pattern, self._coarse, direct, self._tolerance)

    def _attempt(self, values: np.ndarray) -> bool:
        """Factorise, and check the answer to one load: a back end can be wrong without saying so."""
        self.count += 1
        try:
            self._back_end.factorise(values)
        except np.linalg.LinAlgError:
            return False
        if self._coarse is not None:  # that factorisation has been checked
            return True
        upper = csr_array((values, self._pattern.indices, self._pattern.indptr))
        diagonal = values[self._pattern.indptr[:-1]]
        load = np.sqrt(np.abs(diagonal))
        solution = self.solve(load)
        internal, work = solution @ (2 * (upper @ solution) - diagonal * solution), solution @ load
        return bool(abs(internal - work) < 0.25 * work)
