"""The areas that beams and columns need, against the code's formulas."""

from math import sqrt

import numpy as np
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from fem.annexes import annex_of
from fem.design.basis import concrete_strengths, steel_strengths
from fem.design.members.forces import M, N, T, V
from fem.design.members.outline import Outline
from fem.design.required_bars.beams import beam_needs
from fem.design.required_bars.spans import Section, Service, SpanForces

ANNEX, FYD = annex_of("EN"), 500 / 1.15
# 300 by 500 with d = 450.
OUTLINE = Outline([(shapely.box(0, 0, 500, 300), concrete_strengths(ANNEX, 30, 16))])
SECTION = Section(OUTLINE, steel_strengths(ANNEX, 500), ANNEX, cover=32)


def forces(moment=0.0, axial=0.0, shear=0.0, torque=0.0):
    found = np.zeros((1, 2, 6))
    found[..., [M[0], N, V[0], T]] = -moment, axial, shear, torque
    return found


def needs(service=(), **given):
    found = beam_needs(SECTION, SpanForces(np.array([0.0, 1000]), forces(**given), service))
    return found._make(each[0] for each in found)


@settings(derandomize=True, max_examples=20, deadline=None)
@given(st.floats(120e6, 290e6), st.floats(-200e3, 200e3))
def test_bending_with_an_axial_force_gets_the_steel_of_the_stress_block(moment, axial):
    mu = (moment - axial * 200) / (300 * 450**2 * 20)
    xi = (1 - sqrt(1 - 4 * 0.416 * mu / 0.81)) / (2 * 0.416)
    found = needs(moment=moment, axial=axial)
    assert found.bottom == approx((0.81 * xi * 300 * 450 * 20 + axial) / FYD, rel=0.005)
    assert found.top == 0


def test_a_deep_compression_zone_gets_compression_steel():
    push = 0.81 * 0.448 * 450 * 300 * 20
    beyond = (500e6 - push * 450 * (1 - 0.416 * 0.448)) / 400
    found = needs(moment=500e6)
    assert (found.bottom, found.top) == approx([(push + beyond) / FYD, beyond / FYD], rel=0.01)


def test_a_tie_shares_its_pull_by_the_lever_rule():
    found = needs(moment=40e6, axial=800e3)
    assert (found.bottom, found.top) == approx([500e3 / FYD, 300e3 / FYD])


def test_a_light_beam_gets_the_least_steel_and_links():
    found = needs(moment=5e6, shear=5e3)
    assert found.bottom == approx(0.26 * 2.896 / 500 * 300 * 450, rel=1e-3)
    assert found.links == approx(0.08 * sqrt(30) / 500 * 300)


def test_links_have_the_flattest_struts_that_hold():
    assert needs(shear=300e3).links == approx(300e3 / (405 * 2.5 * FYD))
    struts = 300 * 405 * 0.528 * 20 / 2
    assert 600e3 / (405 * 1.45 * FYD) < needs(shear=600e3).links < 600e3 / (405 * FYD)
    assert needs(shear=700e3).used == approx(700e3 / struts)


def test_pure_torsion_gets_the_truss_at_45_degrees():
    flow, found = 75e6 / (2 * 200 * 400), needs(torque=75e6)
    assert found.links == approx(2 * flow / FYD)
    assert 2 * found.sides + found.top + found.bottom == approx(flow * 1200 / FYD, rel=0.02)


def test_a_large_girder_gets_all_the_steel_that_its_stress_limit_needs():
    """That is over a hundred bars of 20 mm. The lever arm is less than d, and over 0.85 d."""
    outline = Outline([(shapely.box(0, 0, 2550, 2500), OUTLINE.concrete)])
    span = SpanForces(np.array([0.0, 1000]), forces(), [Service(forces(moment=40e9), None)])
    found = beam_needs(SECTION._replace(outline=outline), span).bottom[0]
    assert 0.85 < 40e9 / (found * 400) / 2500 < 1


def test_the_crack_limit_gets_the_steel_whose_width_is_that_limit():
    area = needs([Service(forces(moment=150e6), 0.2)]).bottom
    n_rho = 200 / 32.837 * area / (300 * 450)
    x = 450 * (sqrt(n_rho**2 + 2 * n_rho) - n_rho)
    stress, rho = 150e6 / area / (450 - x / 3), area / 300 / min(125, (500 - x) / 3)
    strain = (stress - 0.4 * 2.896 / rho * (1 + 200 / 32.837 * rho)) / 200e3
    assert (3.4 * 40 + 0.17 * 20 / rho) * strain == approx(0.2, rel=0.02)
