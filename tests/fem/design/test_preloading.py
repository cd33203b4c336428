"""Service combinations that go on from the same cracks."""

import pickle

import numpy as np

from fem.api.run import prepare
from fem.design.combinations.check import check_combination
from tests.fem.design.action_cases import beam

FIRST, SECOND = "quasi-permanent: G + 0.3 Q (1)", "quasi-permanent: G + 0.3 Q (2)"


def run(made, name, preloads=None):
    (combination,) = [each for each in made.case.combinations if each.name == name]
    found, effort = check_combination(made.case, made.basis, made.geometry, combination, preloads)
    assert found.completed and found.state.fields.crack_width.any()
    return found, effort.iterations


def test_shared_cracks_save_iterations_and_change_no_figure():
    made, preloads = prepare(beam(5000, 6000, q=25)), {}
    run(made, FIRST, preloads)
    alone, iterations = run(made, SECOND)
    # As another process gets them, and as the first run has left them.
    for known in pickle.loads(pickle.dumps(preloads)), preloads:
        found, fewer = run(made, SECOND, known)
        assert fewer < iterations / 2 and found.checks == alone.checks
        assert np.array_equal(found.state.fields.displacement, alone.state.fields.displacement)


def test_the_cracks_of_other_loads_are_not_taken_over():
    light, preloads = prepare(beam(5000, 6000, q=25)), {}
    run(prepare(beam(5000, 6000, q=35)), FIRST, preloads)
    assert run(light, FIRST, preloads)[0].checks == run(light, FIRST)[0].checks
