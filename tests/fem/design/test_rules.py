"""A rule over arrays, against numpy's plain loop."""

import numpy as np

from fem.design.rules import for_each


def test_a_formula_is_applied_once_to_each_distinct_set_of_values():
    def formula(*, h, is_main, exposure):
        calls.append((h, is_main))
        return h * (2 + is_main) + len(exposure)

    random, calls = np.random.default_rng(0), []
    given = dict(h=random.choice([200.0, 240.0, np.inf], 50), is_main=random.random((2, 50)) < 0.5)
    found = for_each(formula, exposure="XC1", **given)
    assert len(calls) == len(set(calls)) == 6
    assert np.array_equal(found, np.vectorize(formula)(exposure="XC1", **given))
