"""Supports that hold a structure down, against statics."""

import pytest

import fem
from tests.fem.design.action_cases import beam, case, member


def uplifts(result):
    return [each for each in result.notices if each.code == "uplift"]


@pytest.mark.slow
@pytest.mark.parametrize("overhang", [2500, 1000])
def test_the_back_support_of_an_overhang_gets_its_largest_pull(overhang):
    """Whether that combination runs or not. The imposed load is then on the overhang alone."""
    result, weight = fem.run(beam(4000, right=overhang, q=20)), 25e-6 * 300 * 500
    pull = (1.5 * 20 * overhang**2 - weight * (4000**2 - overhang**2)) / 2 / 4000
    found = [(each.name, each.at, each.figures["force"]) for each in uplifts(result)]
    assert found == [("support1", [0, 0], pytest.approx(pull, rel=0.02))] * (pull > 0)
    assert any("holds the structure down" in each for each in result.warnings) == (pull > 0)


def test_one_foot_of_a_frame_is_pulled_although_the_support_of_both_is_pressed():
    frame = case(
        [dict(at=[0, 3000], force=[40e3, 0]), dict(at=[1000, 3000], force=[0, -20e3])],
        members=[member([0, 0], [0, 3000], [2000, 3000], [2000, 0])],
        supports=[dict(at=dict(y=0), fix=["x", "y"])],
        actions={},
        combinations=[dict(factors=dict(Q=1))],
    )
    (found,) = uplifts(fem.run(frame))
    assert (found.at, found.figures["force"]) == ([0, 0], pytest.approx(40e3 * 3 / 2 - 10e3, rel=0.02))
