import math

import numba
import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from materials.lanes import WIDTH, decay, gather, padded, scatter, scratch, some, where


@numba.njit
def compute(pairs, rows, out):
    given, found = scratch((2,)), scratch((5,))
    for first in range(0, len(rows), WIDTH):
        gather(pairs, rows[first:], given)
        a, b = given[0], given[1]
        found[0] = 1 - a * b / 4 + math.sqrt(abs(-b))
        found[1] = where((a < b) & ~(a <= 0) | (b == 1), min(a, 2.0), max(a, b))
        found[2] = abs(a) ** 1.5
        found[3] = decay(abs(a))
        found[4] = 1.0 if some(a > 0) else 0.0
        scatter(found, rows[first:], out)


@given(arrays(float, st.tuples(st.integers(1, 3 * WIDTH), st.just(2)), elements=st.floats(-60, 60)))
def test_lanes_compute_what_numpy_does(pairs):
    rows, out = np.arange(len(pairs))[::-2], np.full((len(pairs), 5), 7.0)
    compute(pairs, padded(rows), out)
    a, b = pairs[rows].T
    expected = [
        1 - a * b / 4 + np.sqrt(abs(b)),
        np.where((a < b) & (a > 0) | (b == 1), np.minimum(a, 2), np.maximum(a, b)),
        abs(a) ** 1.5,
        np.exp(-abs(a)),
        [(a[k - k % WIDTH :][:WIDTH] > 0).any() for k in range(len(a))],
    ]
    np.testing.assert_allclose(out[rows].T, expected, rtol=1e-13, atol=1e-14)
    assert (np.delete(out, rows, axis=0) == 7).all()
