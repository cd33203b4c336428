"""The tension chord, against the closed form of a tie."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import fem
from fem.model.model import Model
from materials.tension_chord import TensionChord

FT, ES = 3.0, 200_000


def tie(*phases, ratios=(0.01,), **concrete):
    """The factor is the force over the concrete's area. Its cracks soften at once."""
    return fem.Case(
        materials=dict(c=fem.Concrete(fc=38, ft=FT, Gf=0.03, nu=0, **concrete), s=fem.Steel(fy=600)),
        mesh=dict(size=100),
        parts=[dict(material="c", box=[[0, 0], [400, 100]], thickness=100)],
        grids=[dict(material="s", x=dict(ratio=ratio)) for ratio in ratios],
        supports=[dict(at=dict(x=0), fix=["x"]), dict(at=dict(y=0), fix=["y"])],
        loads=[dict(case="X", at=dict(x=400), pressure=-1)],
        phases=list(phases),
        monitors=[dict(name="end", displacement="x", at=dict(x=400, y=50))],
    )


@pytest.mark.parametrize(
    ("changes", "share"),
    [({}, 0.4), (dict(ratios=(0.004, 0.006)), 0.4), (dict(creep=2), 0.2), (dict(crack_model="rotating"), 0)],
    ids=["short", "two grids share the concrete", "lasting", "rotating"],
)
def test_a_cracked_tie_is_shorter_than_its_bare_bars_and_they_carry_all_at_a_crack(changes, share):
    phase = fem.run(tie(dict(name="pull", factors=dict(X=4)), **changes)).phases["pull"]
    assert phase.monitors["end"] / 400 == approx((400 - share * FT / 0.01) / ES, rel=0.01)
    assert phase.fields.bar_stress == approx(400, rel=0.01)


def test_it_adds_no_strength():
    result = fem.run(tie(dict(name="pull", push="X", until=2)))
    assert result.phases["pull"].peak.factor == approx(0.01 * 600, rel=0.002)


def test_it_halves_under_a_lasting_load_and_goes_by_the_strength_at_loading():
    phases = dict(age=7), dict(factors=dict(X=4)), dict(age=400)
    chord, strain = Model(tie(*phases)).steel.chord, 1.5e-3
    relief = 0.4 * FT * np.exp(0.25 * (1 - 2)) / 0.01 / ES  # EN 1992-1-1 Eqs. 3.2 and 3.4
    assert chord.at_crack(strain, 7) - strain == approx(relief, rel=1e-3)
    assert chord.at_crack(strain, 400) - strain == approx(relief / 2, rel=1e-3)


@pytest.mark.parametrize("kind", ["grid", "bars"])
def test_the_bars_of_a_slab_have_a_third_of_its_depth(kind):
    bars = dict(points=[[0, 75, 40], [600, 75, 40]], diameter=12, repeat=dict(count=9, step=[0, 150, 0]))
    steel = dict(at=dict(z=40), x=dict(diameter=12, spacing=150)) if kind == "grid" else bars
    model = Model(
        fem.Case(
            materials=dict(c=fem.Concrete(fc=38, ft=FT), s=fem.Steel(fy=600)),
            mesh=dict(size=300),
            parts=[dict(material="c", box=[[0, 0, 0], [600, 1350, 210]])],
            supports=[dict(at=dict(x=0), fix=["x", "y", "z"])],
            **{"grids" if kind == "grid" else "bars": [dict(material="s", **steel)]},
        )
    )
    assert np.median(model.steel.chord.relief) == approx(0.4 * FT * 70 * 150 / 113.1 / ES, rel=0.02)


@given(st.floats(0, 3e-3), st.floats(0, 2 / 3), st.floats(0, 100))
def test_the_strain_at_a_crack_rises_with_the_mean_and_meets_it_at_yield(relief, growth, age):
    mean = np.linspace(-1e-3, 4e-3, 5001)
    chord = TensionChord(*(np.full(len(mean), each) for each in (1e-4, relief, growth, 2.5e-3)), 0.0)
    found = chord.at_crack(mean, age)
    assert (np.diff(found) > 0).all() and (found >= mean).all()
    assert (found == mean)[(mean <= 1e-4) | (mean >= 2.5e-3)].all()
    assert np.mean(np.isclose(np.gradient(found, mean), chord.slope(mean, age))) > 0.998
