"""Foreseeing the nonlocal average saves iterations, and must not change the answer."""

from unittest.mock import patch

import pytest

import fem
from fem.analysis import passes
from fem.model.assembly.structure import Structure


def beam(**phase):
    """Half of one that spans 3 m. It cracks under 23 kN."""
    return fem.Case(
        materials=dict(c=fem.Concrete(fc=38), s=fem.Steel(fy=550)),
        mesh=dict(size=100),
        parts=[dict(material="c", box=[[0, 0], [1600, 300]], thickness=200)],
        bars=[dict(material="s", points=[[20, 40], [1600, 40]], diameter=12, count=3)],
        supports=[dict(at=dict(x=[0, 200], y=0), fix=["y"], spread=True), dict(at=dict(x=1600), fix=["x"])],
        loads=[dict(case="P", at=dict(x=[1000, 1200], y=300), force=[0, -500])],
        monitors=[dict(name="mid", displacement="y", at=dict(x=1600, y=0))],
        phases=[dict(name="load", **phase)],
    )


def settled(case):
    """With nothing foreseen, and every step solved again until its average has settled."""
    plain = patch.object(Structure, "anticipated", lambda self, u, context, states: states)
    with (
        plain,
        patch.multiple(passes, _FORESEEN=-1, _SETTLED=1e-3, _predicted=lambda _, it: (it.u, it.context)),
    ):
        return fem.run(case)


def test_a_push_reaches_the_same_load_in_far_fewer_iterations():
    case = beam(push="P", until=8, steps=10)
    found, plain = fem.run(case), settled(case)
    assert found.phases["load"].factors == pytest.approx(plain.phases["load"].factors, rel=0.005)
    assert found.effort.iterations < 0.75 * plain.effort.iterations


@pytest.mark.parametrize("steps", [3, 10, 17])
def test_a_jump_at_cracking_does_not_soften_the_next_load_step(steps):
    case = beam(factors=dict(P=45), steps=steps)
    found, plain = (each.phases["load"].monitors["mid"] for each in (fem.run(case), settled(case)))
    assert found == pytest.approx(plain, rel=0.01)
