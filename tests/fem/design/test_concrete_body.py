"""The searches of the crack checks, against looking at every point."""

import gc
import weakref

import numpy as np
import pytest

from fem.design.concrete_body import ConcreteBody, body_of
from tests.fem.results.made_up import made_up


@pytest.mark.parametrize("dim", [2, 3])
def test_the_searches_miss_no_bar_point(dim):
    result = made_up(dim)
    body, bars = ConcreteBody(result.case, result.geometry), result.geometry.bars
    for elements in (np.zeros(0, int), bars.element[:1], np.unique(bars.element)[::-1]):
        assert body.bars_in(elements).tolist() == np.flatnonzero(np.isin(bars.element, elements)).tolist()
    for centre in bars.position:
        near = np.linalg.norm(bars.position - centre, axis=1) <= 10 + 2 * bars.length.max()
        assert body.bars_near(centre, 10).tolist() == np.flatnonzero(near).tolist()


def test_a_mesh_is_freed_with_its_result():
    result = made_up(2)
    body_of(result.case, result.geometry)
    mesh = weakref.ref(result.geometry.mesh)
    del result
    gc.collect()
    assert mesh() is None
