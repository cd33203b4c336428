"""What the designers share."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import fem
from fem.annexes import annex_of
from fem.api.run import prepare
from fem.design.basis import concrete_strengths
from fem.design.linear import linear_states
from fem.design.reinforcing import bars
from fem.design.reinforcing.zones import Zone, cover
from fem.design.sections.crack_limit import allowed_stress, cracked_section

C30 = concrete_strengths(annex_of("EN"), 30, 16)


def test_the_lightest_bars_that_fit_are_chosen():
    choices = bars.spaced_bars(fem.Design(), aggregate=16, widest=250)
    assert bars.lightest(choices, 0.75) == (12, 150)  # 754 mm²/m
    assert bars.lightest(choices, 20.0) is None
    assert [bars.bars_in_row(25, width, aggregate=16) for width in (20, 224, 225)] == [0, 4, 5]


def test_anchorage_and_lap_lengths_follow_the_equations():
    # f_bd = 2.25 · 0.7 · 2.896 / 1.5 = 3.04 MPa, so l_b,rqd = 35.7 diameters.
    given = dict(diameter=16, stress=434.8, fctd=C30.fctd, c_d=16)
    assert bars.anchorage_length(**given) == pytest.approx(35.74 * 16, 2e-3)
    assert bars.anchorage_length(**given, has_good_bond=False, lapped=1) == pytest.approx(1225, 2e-3)


def test_the_allowed_stress_gives_the_crack_limit():
    # x = 37.1, h_c,eff = 54.3, rho_eff = 0.01389 and s_r,max = 248.9 mm. So Eq. 7.9 gives 241.1 + 90.5 MPa.
    zone = cracked_section(C30, height=200, cover=30, diameter=12, spacing=150)
    assert allowed_stress("ec2", zone, 0.3, "long", annex_of("EN")) == pytest.approx(331.6, 5e-3)


def test_a_peak_gets_a_band_of_its_own_only_if_that_pays():
    demand = np.zeros((30, 12))
    demand[5:25, :] = 1
    demand[10:20, 4:8] = 4
    assert cover(demand, float, 2, 1e4) == [Zone(5, 25, 0, 12, 4)]
    assert [(each.low, each.high, each.demand) for each in cover(demand, float, 2, 10)] == [
        (0, 4, 1),
        (4, 8, 4),
        (8, 12, 1),
    ]


@settings(derandomize=True, max_examples=40, deadline=None)
@given(arrays(float, (14, 7), elements=st.sampled_from([0, 1, 3]), fill=st.just(0)), st.integers(0, 3))
def test_zones_cover_any_demand_once(demand, ends):
    count, provided = np.zeros((2, *demand.shape))
    for zone in cover(demand, float, ends, 3):
        count[zone.start : zone.stop, zone.low : zone.high] += 1
        provided[zone.start : zone.stop, zone.low : zone.high] = zone.demand
    assert count.max() <= 1 and (provided >= demand).all()


def test_superposed_states_are_those_solved_alone():
    case = fem.Case(
        materials={"c": fem.Concrete(grade="C30/37")},
        mesh=fem.Mesh(size=1000),
        parts=[
            fem.Part(
                material="c", shell=[[0, 0, 0], [3000, 0, 0], [3000, 1000, 0], [0, 1000, 0]], thickness=200
            )
        ],
        supports=[fem.Support(at={"x": 0}, fix=["x", "y", "z", "ry"])],
        loads=[
            fem.Load(case="G", self_weight=True),
            fem.Load(case="Q", at={"x": 3000}, force=[900, 0, -1e3]),
        ],
        phases=[fem.Phase(factors={"G": 1})],
    )
    mesh = prepare(case).geometry.mesh
    loads = {f"{g} {q}": {"G": g, "Q": q} for g in (1, 1.35) for q in (0, 0.45, 1.5)}
    for name, fields in linear_states(case, mesh, loads):
        ((_, alone),) = linear_states(case, mesh, {name: loads[name]})
        assert fields.shell_forces == pytest.approx(alone.shell_forces, abs=0.05)
        assert fields.displacement == pytest.approx(alone.displacement, abs=1e-6)
