"""A multifrontal Cholesky factorisation on scipy's BLAS.

It always factorises in double precision. Rounding the finished factor to single precision halves its memory
and the time of a solve. The error's energy norm then grows only with the root of the condition number.
"""

import numpy as np
from scipy.sparse import csr_array

from solvers import fronts
from solvers.supernodes import find_supernodes
from solvers.threads import blas_threads, share

# Chosen by trial.
_UNEVEN = 1.08  # the busiest thread's work over the mean
_BLAS_THREADS_FROM = 1e9  # operations above the subtrees; the BLAS's threads spin for a while afterwards
_RENEWED_FROM = 2e8  # bytes of the factor


class Multifrontal:
    name = "multifrontal Cholesky"

    def __init__(self, pattern: csr_array, dtype: type, threads: int) -> None:
        self._order, columns, rows, row_starts, self._parent = find_supernodes(pattern)
        width, below = np.diff(columns), np.diff(row_starts)
        self._layout = columns, rows, row_starts, _starts(width * (width + 2 * below + 1) // 2)
        self._factor: np.ndarray = np.empty(self._layout[-1][-1], dtype)
        self._children: list[list[int]] = [[] for _ in range(len(width) + 1)]  # the last holds the roots
        for child, parent in enumerate(self._parent):
            self._children[parent].append(child)
        operations = ((width + below) ** 3 - below**3) / 3
        self._subtrees, self._top = self._divide(operations, threads)
        self._assembly = self._map_entries(pattern)
        self._threads = threads
        self._top_threads = threads if operations[self._top].sum() > _BLAS_THREADS_FROM else 1

    def factorise(self, values: np.ndarray) -> None:
        if self._factor.nbytes > _RENEWED_FROM:  # its pages take no memory until the fronts fill them
            self._factor = np.empty_like(self._factor)
        handed = fronts.untouched(self._assembly.handed_starts[-1])
        tables = self._layout, self._assembly, values, self._factor, handed
        with blas_threads(1):
            done = share(lambda which: fronts.eliminate(which, *tables), self._subtrees, self._threads)
        with blas_threads(self._top_threads):
            if not (all(done) and fronts.eliminate(self._top, *tables)):
                raise np.linalg.LinAlgError("not positive definite")

    def solve(self, load: np.ndarray) -> np.ndarray:
        x = load[self._order].astype(self._factor.dtype, copy=False)
        passed, parts = np.zeros((self._threads, len(x)), x.dtype), range(self._threads)
        tables = self._layout, self._factor, x
        share(lambda k: fronts.forward(self._subtrees[k], *tables, passed[k]), parts, self._threads)
        if len(self._top):
            fronts.forward(self._top, *tables, passed.sum(axis=0))
            fronts.backward(self._top, *tables)
        share(lambda which: fronts.backward(which, *tables), self._subtrees, self._threads)
        solution = np.empty(len(x))
        solution[self._order] = x
        return solution

    def _map_entries(self, pattern: csr_array) -> fronts.Assembly:
        """Find where the matrix's values and the children's rows lie in each front."""
        row_starts = self._layout[2]
        place = np.argsort(self._order).astype(np.int32)
        children = np.array([child for own in self._children for child in own])
        child_starts = _starts(np.array([len(own) for own in self._children[:-1]]))
        matrix = pattern.indptr, pattern.indices, place
        sources, slots, entry_starts, places = fronts.find_places(
            *matrix, self._layout, children, child_starts
        )
        is_handed = np.isin(self._parent, self._top)
        is_handed[self._top] = False
        handed_starts = _starts(is_handed * np.diff(row_starts) ** 2)
        return fronts.Assembly(sources, slots, entry_starts, children, child_starts, places, handed_starts)

    def _divide(self, operations: np.ndarray, threads: int) -> tuple[list[np.ndarray], np.ndarray]:
        """The supernodes of each thread, as whole subtrees of about equal work, and those left above them."""
        work = np.append(operations, 0.0)
        for child, parent in enumerate(self._parent):
            work[parent] += work[child]
        roots, owner = list(self._children[-1]), np.full(len(work), -1)
        while roots:
            roots.sort(key=lambda root: -work[root])
            totals = np.zeros(threads)
            for root in roots:
                owner[root] = totals.argmin()
                totals[owner[root]] += work[root]
            if totals.max() <= _UNEVEN * totals.mean():
                break
            owner[roots[0]] = -1
            roots += self._children[roots.pop(0)]
        for child in reversed(range(len(operations))):
            if owner[self._parent[child]] >= 0:
                owner[child] = owner[self._parent[child]]
        return [np.flatnonzero(owner[:-1] == k) for k in range(threads)], np.flatnonzero(owner[:-1] < 0)


def _starts(sizes: np.ndarray) -> np.ndarray:
    return np.append(0, np.cumsum(sizes))
