from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse import csr_array, diags_array, eye_array, kron, kronsum, triu

from solvers import supernodes, symmetric
from solvers.multifrontal import Multifrontal
from solvers.supernodes import find_supernodes


@pytest.fixture(autouse=True, scope="module", params=["nested dissection", "minimum degree"])
def ordering(request):
    if request.param == "nested dissection":
        pytest.importorskip("pymetis")
    with patch.object(supernodes, "HAS_METIS", request.param == "nested dissection"):
        yield


def factorised(matrix, dtype=np.float64, threads=1):
    upper = csr_array(triu(matrix, format="csr"))
    upper.sort_indices()
    upper.indices, upper.indptr = upper.indices.astype(np.int32), upper.indptr.astype(np.int32)
    solver = Multifrontal(upper, dtype, threads)
    solver.factorise(upper.data)
    return solver


def second_differences(count):
    return diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(count, count))


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.integers(1, 70), st.floats(0, 0.3), st.integers(1, 5), st.booleans(), st.integers(0, 2**16))
def test_any_pattern_is_solved_as_a_dense_matrix_is(nodes, density, threads, has_gaps, seed):
    """Nodes of one to three unknowns, from unconnected to nearly full, some with single entries missing."""
    rng = np.random.default_rng(seed)
    node = np.repeat(np.arange(nodes), rng.integers(1, 4, nodes))
    coupled = ((rng.random((nodes, nodes)) < density**2) | np.eye(nodes, dtype=bool))[node][:, node]
    half = rng.normal(size=coupled.shape) * coupled * (rng.random(coupled.shape) > 0.05 * has_gaps)
    matrix = half + half.T
    matrix += np.diag(np.abs(matrix).sum(axis=1) + 1)
    load = rng.normal(size=len(node))
    found = factorised(csr_array(matrix), threads=threads).solve(load)
    assert found == pytest.approx(np.linalg.solve(matrix, load), abs=1e-12)


def test_the_order_fills_far_less_than_a_band():
    line = second_differences(150)
    upper = csr_array(triu(kronsum(line, line), format="csr"))
    found = find_supernodes(upper)
    width, below = np.diff(found.columns), np.diff(found.row_starts)
    assert (width * (width / 2 + below)).sum() < 0.4 * 150**3


def test_a_factor_rounded_to_single_precision_still_solves_a_slender_beam():
    """Its condition number is 1e10, which no factorisation in single precision survives."""
    line = second_differences(500)
    load = np.ones(500)
    exact = np.linalg.solve(line.toarray(), np.linalg.solve(line.toarray(), load))
    assert factorised(line @ line, np.float32).solve(load) == pytest.approx(exact, rel=0.02)


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("shift", [0.1, 3.0], ids=["at the root", "in a subtree"])
def test_an_indefinite_matrix_is_refused(threads, shift):
    line = second_differences(20)
    with pytest.raises(np.linalg.LinAlgError):
        factorised(kronsum(line, line) - shift * diags_array(np.ones(400)), threads=threads)


def test_interleaved_layers_are_each_ordered_as_one_alone_is():
    layer = csr_array(kronsum(second_differences(9), second_differences(8)))
    alone, together = (
        find_supernodes(csr_array(triu(kron(layer, eye_array(count), "csr"), format="csr")))
        for count in (1, 3)
    )
    assert len(together.rows) == 3 * len(alone.rows)
    assert together.order.tolist() == [3 * node + number for number in range(3) for node in alone.order]


@settings(max_examples=20, deadline=None, derandomize=True)
@given(st.integers(1, 40), st.integers(0, 3), st.integers(0, 2**16))
def test_the_product_with_a_triangle_is_that_with_the_whole_matrix(size, count, seed):
    rng = np.random.default_rng(seed)
    half = np.triu(rng.normal(size=(size, size)) * (rng.random((size, size)) < 0.3), 1)
    matrix, vectors = half + half.T + np.diag(1 + rng.random(size)), rng.normal(size=(count, size))
    upper = csr_array(np.triu(matrix))
    assert symmetric.product(upper, upper.data, vectors) == pytest.approx(vectors @ matrix)
