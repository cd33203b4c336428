"""The symbolic analysis of a sparse Cholesky factorisation: an order, and the dense blocks that it gives."""

from functools import lru_cache
from importlib.util import find_spec
from typing import NamedTuple

import numba
import numpy as np
from scipy.sparse import csc_array, csr_array, diags_array
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import spilu

# A supernode joins its parent if the two are this narrow, or if that stores no more than this share of zeros.
_NARROW, _ZEROS = 24, 0.06  # by trial
_MOST_PIECES = 50  # of a graph, for each to be ordered alone: more than a shell has layers
HAS_METIS = find_spec("pymetis") is not None  # it has no wheel for Windows, or for Linux on ARM


class Supernodes(NamedTuple):
    """Runs of the factor's columns that have the same rows. Children come before their parent."""

    order: np.ndarray  # the unknown of each column
    columns: np.ndarray  # where each supernode's columns start, and then the end
    rows: np.ndarray  # those under each supernode's own columns, one supernode after the other
    row_starts: np.ndarray
    parent: np.ndarray  # -1 at a root


def find_supernodes(pattern: csr_array) -> Supernodes:
    """`pattern` is an upper triangle. The work is on the graph of its nodes, which is far smaller."""
    node = _nodes(pattern.indptr, pattern.indices)
    size, first = np.bincount(node), np.flatnonzero(np.diff(node, prepend=-1))
    graph = _node_graph(pattern[first], node)
    order = _order(graph)
    graph = graph[order][:, order]
    tops, label = np.unique(_amalgamate(graph.indptr, graph.indices, size[order]), return_inverse=True)
    grouped = np.argsort(label, kind="stable")
    order, graph, label = order[grouped], graph[grouped][:, grouped], label[grouped]
    ends = np.searchsorted(label, np.arange(len(tops) + 1))
    nodes, node_starts, parent = _rows_under(graph.indptr, graph.indices, ends, label)
    size = size[order]
    start, row_starts = np.append(0, np.cumsum(size)), np.append(0, np.cumsum(size[nodes]))[node_starts]
    return Supernodes(
        _runs(first[order], size), start[ends], _runs(start[nodes], size[nodes]), row_starts, parent
    )


def _order(graph: csr_array) -> np.ndarray:
    """Piece by piece, since the layers of a shell's scalar field are all the same graph."""
    count, piece = connected_components(graph, connection="strong")
    pieces = [np.flatnonzero(piece == each) for each in range(count)] if count <= _MOST_PIECES else []
    if len(pieces) < 2:
        return _ordered(*_as_key(graph), HAS_METIS)
    return np.hstack([own[_ordered(*_as_key(graph[own][:, own]), HAS_METIS)] for own in pieces])


def _as_key(graph: csr_array) -> tuple[bytes, bytes]:
    return graph.indptr.astype(np.int32).tobytes(), graph.indices.astype(np.int32).tobytes()


@lru_cache(maxsize=4)
def _ordered(indptr: bytes, indices: bytes, by_metis: bool) -> np.ndarray:
    """Remembered, since a run makes several models on one mesh."""
    starts, others = (np.frombuffer(each, np.int32).copy() for each in (indptr, indices))
    if not len(others):
        return np.arange(len(starts) - 1)
    graph = csr_array((np.ones(len(others), bool), others, starts), (len(starts) - 1,) * 2)
    return _nested_dissection(graph) if by_metis else _minimum_degree(graph)


def _nested_dissection(graph: csr_array) -> np.ndarray:
    import pymetis

    adjacency = pymetis.CSRAdjacency(graph.indptr.astype(np.int64), graph.indices.astype(np.int64))
    return np.asarray(pymetis.nested_dissection(adjacency)[0])


def _minimum_degree(graph: csr_array) -> np.ndarray:
    """SuperLU's order. scipy gives it only with a factor, so ask for one that drops nearly every entry."""
    dominant = csc_array(diags_array(np.diff(graph.indptr) + 1.0) - graph.astype(float))
    dominant.indices, dominant.indptr = dominant.indices.astype(np.intc), dominant.indptr.astype(np.intc)
    factor = spilu(dominant, drop_tol=1, permc_spec="MMD_AT_PLUS_A", options={"SymmetricMode": True})
    return np.argsort(factor.perm_c)


def _runs(first: np.ndarray, count: np.ndarray) -> np.ndarray:
    """So many numbers from each `first`."""
    return (np.repeat(first - np.cumsum(count) + count, count) + np.arange(count.sum())).astype(np.int32)


def _node_graph(rows: csr_array, node: np.ndarray) -> csr_array:
    """From the first row of each node. It is symmetric, and has no diagonal."""
    own, other = np.repeat(np.arange(rows.shape[0]), np.diff(rows.indptr)), node[rows.indices]
    is_new = np.diff(other, prepend=-1).astype(bool) & (own != other)
    upper = csr_array((np.ones(is_new.sum(), bool), (own[is_new], other[is_new])), (rows.shape[0],) * 2)
    return csr_array(upper + upper.T)


@numba.njit(nogil=True, error_model="numpy")
def _nodes(indptr: np.ndarray, indices: np.ndarray) -> np.ndarray:
    """Each unknown's node. An unknown joins the one before it if both are coupled to the same others."""
    size = len(indptr) - 1
    is_first, node = np.zeros(size + 1, np.bool_), np.zeros(size + 1, np.int64)
    for row in range(size):
        start, end = indptr[row], indptr[row + 1]
        for slot in range(start, end):
            # A run of columns starts a node, and so does the column after its end.
            if slot > start and indices[slot] != indices[slot - 1] + 1:
                is_first[indices[slot]] = True
            if slot + 1 == end or indices[slot + 1] != indices[slot] + 1:
                is_first[indices[slot] + 1] = True
        if row == 0 or end - start != start - indptr[row - 1] - 1:
            is_first[row] = True
            continue
        for slot in range(start, end):
            is_first[row] |= indices[slot] != indices[slot - (end - start)]
    for row in range(size):
        node[row + 1] = node[row] + is_first[row]
    return node[1:] - 1


@numba.njit(nogil=True, error_model="numpy")
def _amalgamate(indptr: np.ndarray, indices: np.ndarray, size: np.ndarray) -> np.ndarray:
    """For each node of an ordered graph, the last one of its supernode."""
    count = len(size)
    parent, seen, below = np.full(count, -1), np.full(count, -1), np.zeros(count, np.int64)
    # A row of the factor holds the paths of the elimination tree from its neighbours up to itself.
    for row in range(count):
        seen[row] = row
        for slot in range(indptr[row], indptr[row + 1]):
            column = indices[slot]
            while column < row and seen[column] != row:
                seen[column] = row
                below[column] += size[row]
                if parent[column] < 0:
                    parent[column] = row
                column = parent[column]
    width, zeros, top = size.copy(), np.zeros(count, np.int64), np.arange(count)
    for child in range(count):
        own = parent[child]
        if own >= 0:
            joined = width[child] + width[own]
            padding = zeros[child] + zeros[own] + width[child] * (width[own] + below[own] - below[child])
            if joined <= _NARROW or padding <= _ZEROS * joined * (joined / 2 + below[own]):
                width[own], zeros[own], top[child] = joined, padding, own
    for child in range(count - 1, -1, -1):
        top[child] = top[top[child]]
    return top


@numba.njit(nogil=True, error_model="numpy")
def _rows_under(
    indptr: np.ndarray, indices: np.ndarray, ends: np.ndarray, label: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The nodes under each supernode in rising order, where those of each start, and its parent."""
    count = len(ends) - 1
    parent, starts, rows = np.full(count, -1), np.zeros(count + 1, np.int64), np.zeros(0, np.int64)
    for is_counting in (True, False):
        seen, filled = np.full(count, -1), np.zeros(count, np.int64)
        for row in range(len(label)):
            for slot in range(indptr[row], indptr[row + 1]):
                own = label[indices[slot]]
                while own < label[row] and seen[own] != row:
                    if not is_counting:
                        rows[starts[own] + filled[own]] = row
                    if parent[own] < 0:
                        parent[own] = label[row]
                    seen[own], filled[own] = row, filled[own] + 1
                    own = parent[own]
        if is_counting:
            for own in range(count):
                starts[own + 1] = starts[own] + filled[own]
            rows = np.zeros(starts[count], np.int64)
    return rows, starts, parent
