"""The kernels of the multifrontal Cholesky factorisation.

A supernode's front is a dense lower triangle in two arrays, each with a row per column of the matrix. The
panel holds the supernode's own columns, and the update holds the rest, which its parent takes over. Nothing
touches their upper triangles, so in a large front those take no memory.

The factor stores each supernode's packed triangle, and then the rectangle under it. Solving reads that as one
stream, which is faster than the BLAS's blocks.
"""

from typing import Any, NamedTuple

import numba
import numpy as np
from llvmlite.binding import add_symbol
from numba import types
from numba.extending import get_cython_function_address

_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "fastmath": {"contract", "reassoc"}}
_kernel: Any = numba.njit(**_OPTIONS)
_subroutine: Any = numba.njit(inline="always", **_OPTIONS)


def _from_scipy(library: str, name: str, arguments: int) -> Any:
    """A routine that kernels can call without the GIL. Every argument is an address."""
    add_symbol(f"fem_{name}", get_cython_function_address(f"scipy.linalg.cython_{library}", name))
    return types.ExternalFunction(f"fem_{name}", types.void(*[types.uintp] * arguments))


_potrf, _trsm = _from_scipy("lapack", "dpotrf", 5), _from_scipy("blas", "dtrsm", 11)
_syrk = _from_scipy("blas", "dsyrk", 10)
_LETTERS, _NUMBERS = np.array(list(b"LRTN"), np.uint8), np.array([1.0, -1.0, 0.0])


class Assembly(NamedTuple):
    """What goes into the fronts. Each array of starts has one for each supernode, and then the end."""

    sources: np.ndarray  # the numbers of the matrix's values
    slots: np.ndarray  # and their places in the panels
    entry_starts: np.ndarray
    children: np.ndarray
    child_starts: np.ndarray
    places: np.ndarray  # of the rows under a supernode, in its parent's front
    handed_starts: np.ndarray  # of the updates that pass from one call of `eliminate` to another


@_kernel
def find_places(
    indptr: np.ndarray,
    indices: np.ndarray,
    place: np.ndarray,
    layout: tuple,
    children: np.ndarray,
    child_starts: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """The rest of an `Assembly`. `place` is each unknown's column."""
    columns, rows, row_starts, _ = layout
    sources, slots = np.empty(len(indices), np.int32), np.empty(len(indices), np.uint32)
    entry_starts, filled = np.zeros(len(columns), np.int64), np.zeros(len(place) + 1, np.int64)
    for row in range(len(place)):
        for k in range(indptr[row], indptr[row + 1]):
            filled[min(place[row], place[indices[k]]) + 1] += 1
    for column in range(len(place)):
        filled[column + 1] += filled[column]
    for row in range(len(place)):
        for k in range(indptr[row], indptr[row + 1]):
            column = min(place[row], place[indices[k]])
            sources[filled[column]], slots[filled[column]] = k, max(place[row], place[indices[k]])
            filled[column] += 1
    local, places, at = np.empty(len(place), np.int32), np.empty(len(rows), np.int32), 0
    for s in range(len(columns) - 1):
        width, below = columns[s + 1] - columns[s], row_starts[s + 1] - row_starts[s]
        for j in range(width):
            local[columns[s] + j] = j
        for i in range(below):
            local[rows[row_starts[s] + i]] = width + i
        for j in range(width):
            for k in range(at, filled[columns[s] + j]):
                slots[k] = local[slots[k]] + j * (width + below)
            at = filled[columns[s] + j]
        entry_starts[s + 1] = at
        for child in children[child_starts[s] : child_starts[s + 1]]:
            for k in range(row_starts[child], row_starts[child + 1]):
                places[k] = local[rows[k]]
    return sources, slots, entry_starts, places


@_kernel
def untouched(size: int) -> np.ndarray:
    """numpy would ask for huge pages, and then the unused triangles would take memory too."""
    return np.empty(size)


@_kernel
def eliminate(
    which: np.ndarray, layout: tuple, a: Assembly, values: np.ndarray, factor: np.ndarray, handed: np.ndarray
) -> bool:
    """Factorise some supernodes. False if the matrix is not positive definite."""
    columns, _, row_starts, starts = layout
    updates = [handed[a.handed_starts[s] : a.handed_starts[s + 1]] for s in range(len(columns) - 1)]
    for s in which:
        width, below = columns[s + 1] - columns[s], row_starts[s + 1] - row_starts[s]
        if not len(updates[s]):
            updates[s] = np.empty(below**2)
        panel, update = np.empty((width, width + below)), updates[s].reshape(below, below)
        for j in range(width):
            panel[j, j:] = 0
        flat = panel.reshape(-1)
        for k in range(a.entry_starts[s], a.entry_starts[s + 1]):
            flat[a.slots[k]] = values[np.uint32(a.sources[k])]
        children = a.children[a.child_starts[s] : a.child_starts[s + 1]]
        for child in children:
            _add_update(updates[child], a.places[row_starts[child] : row_starts[child + 1]], 0, panel)
        if not _eliminate_front(panel, update, factor[starts[s] :]):
            return False
        for child in children:
            _add_update(updates[child], a.places[row_starts[child] : row_starts[child + 1]], width, update)
            updates[child] = handed[:0]
    return True


@_subroutine
def _add_update(child: np.ndarray, places: np.ndarray, first: int, target: np.ndarray) -> None:
    """Add those columns of a child's update that fall in `target`, which starts at `first` in the front."""
    for j in range(len(places)):
        if first <= places[j] < first + len(target):
            source, column = child[j * len(places) :], target[places[j] - first]
            for i in range(np.uint64(j), np.uint64(len(places))):
                column[np.uint64(places[i] - first)] += source[i]


@_subroutine
def _eliminate_front(panel: np.ndarray, update: np.ndarray, factor: np.ndarray) -> bool:
    """Factorise the panel into `factor`, and fill the update."""
    width, height = panel.shape
    sizes, below = np.array([width, height, height - width, 0], np.int32), height - width
    lower, right, turned, plain = _at(_LETTERS, 0), _at(_LETTERS, 1), _at(_LETTERS, 2), _at(_LETTERS, 3)
    n, lead, m, one = _at(sizes, 0), _at(sizes, 1), _at(sizes, 2), _at(_NUMBERS, 0)
    top, under = _at(panel, 0), _at(panel, width)
    _potrf(lower, n, top, lead, _at(sizes, 3))
    if below and sizes[3] == 0:
        _trsm(right, lower, turned, plain, m, n, one, top, lead, under, lead)
        _syrk(lower, plain, m, n, _at(_NUMBERS, 1), under, lead, _at(_NUMBERS, 2), _at(update, 0), m)
    at, rectangle = 0, width * (width + 1) // 2
    for j in range(width):
        _copy(panel[j, j:width], factor[at:])
        _copy(panel[j, width:], factor[rectangle + j * below :])
        at += width - j
    return sizes[3] == 0


@_kernel
def forward(which: np.ndarray, layout: tuple, factor: np.ndarray, x: np.ndarray, passed: np.ndarray) -> None:
    """Solve with the factor of some supernodes. `passed` gathers what they add to later rows."""
    columns, rows, row_starts, starts = layout
    rest = np.empty_like(x)
    for s in which:
        under, at = rows[row_starts[s] : row_starts[s + 1]], starts[s]
        first, end, below = columns[s], columns[s + 1], len(under)
        for i in range(first, end):
            x[i] += passed[i]
        for j in range(first, end):
            x[j] /= factor[at]
            _subtract(x[j], factor, at + 1, x, j + 1, end - j - 1)
            at += end - j
        rest[:below] = 0
        for j in range(first, end):
            _subtract(x[j], factor, at + (j - first) * below, rest, 0, below)
        for i in range(below):
            passed[under[i]] += rest[i]


@_kernel
def backward(which: np.ndarray, layout: tuple, factor: np.ndarray, x: np.ndarray) -> None:
    """And with its transpose, from the last of them to the first."""
    columns, rows, row_starts, starts = layout
    rest = np.empty_like(x)
    for s in which[::-1]:
        under = rows[row_starts[s] : row_starts[s + 1]]
        first, end, below = columns[s], columns[s + 1], len(under)
        at = starts[s + 1] - (end - first) * below
        for i in range(below):
            rest[i] = x[under[i]]
        for j in range(first, end):
            x[j] -= _dot(factor, at + (j - first) * below, rest, 0, below)
        for j in range(end - 1, first - 1, -1):
            at -= end - j
            x[j] = (x[j] - _dot(factor, at + 1, x, j + 1, end - j - 1)) / factor[at]


@_subroutine
def _at(array: np.ndarray, index: int) -> np.uint64:
    return np.uint64(array.ctypes.data + np.uint64(index * array.itemsize))


@_subroutine
def _copy(source: np.ndarray, target: np.ndarray) -> None:
    for i in range(len(source)):
        target[i] = source[i]


@_subroutine
def _dot(a: np.ndarray, i: int, b: np.ndarray, j: int, count: int) -> float:
    """Unsigned indices need no test for counting from the end, so these loops vectorise."""
    total = a.dtype.type(0)
    for k in range(count):
        total += a[np.uint64(i + k)] * b[np.uint64(j + k)]
    return total


@_subroutine
def _subtract(scale: float, a: np.ndarray, i: int, b: np.ndarray, j: int, count: int) -> None:
    for k in range(count):
        b[np.uint64(j + k)] -= scale * a[np.uint64(i + k)]
