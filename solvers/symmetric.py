"""The product with a symmetric matrix of which only the upper triangle is stored."""

import numba
import numpy as np
from scipy.sparse import csr_array

from solvers.threads import THREADS_FROM, share


def product(pattern: csr_array, values: np.ndarray, vectors: np.ndarray, threads: int = 1) -> np.ndarray:
    """With each row of `vectors`. Each row of `pattern` starts at its diagonal."""
    indptr, vectors = pattern.indptr, np.ascontiguousarray(vectors, float)
    # Always in two halves, so that the rounding does not depend on the threads.
    ends, halves = (0, len(indptr) // 2, len(indptr) - 1), np.zeros((2, *vectors.shape))
    share(
        lambda k: _add_rows(ends[k], ends[k + 1], indptr, pattern.indices, values, vectors, halves[k]),
        range(2),
        threads if len(values) > THREADS_FROM else 1,
    )
    return np.asarray(halves[0] + halves[1])


@numba.njit(nogil=True, fastmath={"contract", "reassoc"})
def _add_rows(
    first: int,
    end: int,
    indptr: np.ndarray,
    indices: np.ndarray,
    values: np.ndarray,
    x: np.ndarray,
    out: np.ndarray,
) -> None:
    """An entry serves both triangles and all vectors while it is in the cache."""
    for row in range(first, end):
        for k in range(len(x)):
            own, total = x[k, row], 0.0
            for slot in range(np.uint64(indptr[row] + 1), np.uint64(indptr[row + 1])):
                column, value = np.uint32(indices[slot]), values[slot]
                total += value * x[k, column]
                out[k, column] += value * own
            out[k, row] += total + values[indptr[row]] * own
