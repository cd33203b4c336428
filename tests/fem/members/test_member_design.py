"""The required steel of `[[members]]`, and the bars that a design gives them."""

import json
from math import pi, sqrt

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.optimize import brentq

import fem
from fem.api.run import required
from fem.case.member_parts import bars_of
from fem.case.member_sections import bar_places
from fem.design.reinforcing.members.designer import MemberDesigner
from fem.results.checks import rated
from fem.results.notices import notice
from tests.fem.members.frames import CLAMP, case_of, member

FYD = 500 / 1.15
ULTIMATE = {"phases": [], "combinations": [{"name": "u", "factors": {"Q": 1}}]}


def beam(load, spans=(6000,), keys=None, **others):
    """With a cover of 32 mm, d is 50 mm less than h."""
    ends = np.cumsum([0, *spans]).tolist()
    table = member([0, 0], [ends[-1], 0], material="c", name="B", **others)
    supports = [([x, 0], ["y"] if x else ["x", "y"]) for x in ends]
    return case_of([table], supports, [{"at": {"y": 0}, "line_load": [0, -load]}], **ULTIMATE | (keys or {}))


def column(force, height, **keys):
    table = member([0, 0], [0, height], material="c", name="C", cover=32, **keys)
    loads = [{"at": [0, height], "force": [0, -force]}]
    return case_of([table], [([0, 0], ["x", "y"]), ([0, height], ["x"])], loads, **ULTIMATE)


def needs(case):
    return required(case)[0].required_steel.members[0]


def designer(case):
    return MemberDesigner(*required(case))


def area(sets, at, length):
    return sum(it.count * pi * it.diameter**2 / 4 for it in sets if it.from_ <= at <= (it.to or length))


def by_stress_block(moment, d=450):
    return 300 * d * 20 / FYD * 0.81 * (1 - sqrt(1 - 4 * 0.416 / 0.81 * moment / (300 * d**2 * 20))) / 0.832


def test_a_simple_beam_gets_the_areas_of_the_formulas(tmp_path):
    result = fem.run(beam(60, cover=32, keys={"required_steel": {"material": "s"}}), tmp_path)
    assert result.ending.code == "design_only"
    found = result.required_steel.members[0]
    assert max(found.bottom) == approx(by_stress_block(60 * 6000**2 / 8), rel=0.01)
    assert not any(found.top)
    # At the support: the moment at a_l = 0.9 d · 2.5 / 2, and the shear force at 0.8 h.
    assert found.bottom[0] == approx(by_stress_block(60 * 506 * (6000 - 506) / 2), rel=0.02)
    assert found.links[0] == approx(1000 * 60 * 2600 / (405 * 2.5 * FYD), rel=0.01)
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert summary["required_steel"]["members"][0]["bottom"] == found.bottom
    assert "Required steel of beams and columns" in (tmp_path / "report.html").read_text()
    assert fem.load_results(tmp_path).plot.required_steel(member="B").axes


def test_a_beam_that_is_too_small_has_no_areas_there():
    result = required(beam(300, (3000,), b=150))[0]
    links = result.required_steel.members[0].links
    assert links[0] is None and links[len(links) // 2]
    assert "member_overstressed" in [each.code for each in result.notices]


def test_a_stocky_column_gets_the_steel_of_its_least_eccentricity():
    """The whole section is compressed, so the strain is 0.2% at 3 / 7 of its depth."""
    found, levels = needs(column(4200e3, 1000, b=400, h=400)), np.arange(0.5, 400)

    def resisted(slope):
        concrete, steel = (2e-3 + slope * (1200 / 7 - it) for it in (levels, np.array([50, 350])))
        stress = 20 * (1 - (1 - np.clip(concrete / 2e-3, 0, 1)) ** 2)
        forces = np.r_[400 * stress, found.top[0] * np.minimum(200e3 * steel, FYD)]
        return forces.sum(), forces @ (200 - np.r_[levels, 50, 350]) / forces.sum()

    assert found.kind == "column" and found.top == found.bottom
    assert resisted(brentq(lambda it: resisted(it)[1] - 20, 0, 8e-6))[0] == approx(4200e3, rel=0.01)


def test_a_slender_column_gets_more_than_a_stocky_one():
    stocky, slender = (needs(column(900e3, height, h=300)).top[0] for height in (2000, 6000))
    assert stocky == approx(0.1 * 900e3 / FYD / 2, abs=1)
    assert slender > stocky


def test_the_sway_of_a_cantilever_adds_to_the_beam_that_holds_it():
    tables = [
        member([0, 0], [3000, 0], material="c", cover=32),
        member([0, 0], [0, 4000], material="c", b=400, h=400),
    ]
    supports, loads = [([0, 0], ["x", "y"]), ([3000, 0], ["y"])], [{"at": [0, 4000], "force": [30e3, -500e3]}]
    first_order = by_stress_block(30e3 * 4000 + 500e3 * 4000 / 200)
    assert 1.2 * first_order < needs(case_of(tables, supports, loads, **ULTIMATE)).bottom[0] < 2 * first_order


def test_a_clamped_cantilever_in_wind_gets_about_the_steel_of_its_nominal_curvature():
    """5.8.8 gives 200 kNm at 1,140 kN, and so 2,900 mm². The bow about both axes adds to that."""
    table = member([0, 0], [0, 4000], material="c", cover=25) | {"section": {"diameter": 400}}
    loads = [
        {"at": [0, 4000], "force": [0, -1140e3], "case": "G"},
        {"at": [0, 4000], "force": [22.5e3, 0], "case": "W"},
    ]
    lasting = {"name": "s", "factors": {"G": 0.6}, "limit_state": "sls"}
    combinations = [{"name": "u", "factors": {"G": 1, "W": 1}}, lasting]
    brief, permanent = (
        needs(case_of([table], [([0, 0], CLAMP[2])], loads, phases=[], combinations=each)).sides[0]
        for each in (combinations, combinations[:1])
    )
    assert 2900 < brief < 3900 < permanent < 4600


def test_a_wide_flange_does_not_give_a_web_more_legs():
    half = [[150, 0], [150, 450], [1500, 450], [1500, 600]]
    case = beam(70, (8000, 7000), section={"polygon": half + [[-x, y] for x, y in half[::-1]]})
    assert {each.legs for each in designer(case).chosen().members[0].links} == {2}


def test_a_small_column_has_no_crowd_of_thin_bars_that_need_ties():
    case = case_of(
        [member([0, 0], [0, 3500], material="c", h=300, cover=20)],
        [([0, 0], ["x", "y"]), ([0, 3500], ["x"])],
        [{"at": [0, 3500], "force": [0, -1690e3]}],
        **ULTIMATE,
    )
    table = designer(case).chosen().members[0]
    assert table.top[0].count <= 3 and table.links[0].legs == 2


@settings(derandomize=True, max_examples=4, deadline=None)
@given(st.floats(10, 70), st.sampled_from([250, 300, 450]), st.sampled_from([500, 700]))
def test_the_bars_of_two_spans_fit_and_resist_the_moments(load, b, h):
    table = designer(beam(load, (6000, 6000), b=b, h=h)).chosen().members[0]
    assert bar_places(table)
    for x in np.linspace(0, 6000, 25):
        moment = load * x * (3 * 6000 / 8 - x / 2)
        bars = area(table.bottom if moment > 0 else table.top, x, 12000)
        assert bars * FYD * (h - 45) * 0.97 > abs(moment)
        assert bars == area(table.bottom if moment > 0 else table.top, 12000 - x, 12000)
    for sets in table.top, table.bottom, table.links:
        assert all(it.from_ % 50 == 0 and (it.to or 0) % 50 == 0 for it in sets)
    assert all(sets[0].count >= 2 and not (sets[0].from_ or sets[0].to) for sets in (table.top, table.bottom))
    assert [it.from_ for it in table.links[1:]] == [it.to for it in table.links[:-1]]


def test_given_bars_are_kept_and_only_added_to():
    bars = {"steel": "s", "cover": 32, "bottom": {"count": 3, "diameter": 20}}
    light, heavy = (designer(beam(load, **bars)).chosen().members[0] for load in (30, 60))
    assert len(light.bottom) == 1 and light.top and light.links
    assert heavy.bottom[0] == light.bottom[0] and heavy.bottom[1].from_ > 0
    assert 1 <= area(heavy.bottom, 3000, 6000) / by_stress_block(270e6) < 1.25


def test_copies_get_the_steel_of_the_one_that_needs_most():
    table = member([0, 0], [0, 3000], material="c", h=400, repeat={"count": 2, "step": [5000, 0]})
    loads = [{"at": [x, 3000], "force": [force, 0]} for x, force in ((0, 10e3), (5000, 40e3))]
    one, other = (
        designer(case_of([table], [({"y": 0}, CLAMP[2])], loads, **ULTIMATE)).chosen().members.values()
    )
    assert (one.top, one.bottom, one.links) == (other.top, other.bottom, other.links)
    # Bars in the two sides have half the lever arm.
    assert area(one.bottom + one.sides, 0, 3000) > by_stress_block(120e6, 350)


@pytest.mark.parametrize(
    ("kind", "code", "name", "at", "key"),
    [
        ("bending", "member_bending", "B", 2250, "bottom"),
        ("crack width", "width_over_limit", "B.top-2", 6000, "top"),
        ("deflection", "sag", None, 2500, "bottom"),
        ("shear", "member_links", "B", 5500, "links"),
    ],
)
def test_a_failed_check_adds_steel_there_and_at_like_places(kind, code, name, at, key):
    def amount(x):
        sets = getattr(own.chosen().members[0], key)
        if key != "links":
            return area(sets, x, 12000)
        return sum(it.legs * it.diameter**2 / it.spacing for it in sets if it.from_ <= x < (it.to or 12000))

    own = designer(beam(60, (6000, 6000)))
    before = amount(at)
    assert not own.strengthen([rated(kind, "", 1.2, notice(code, name, [at, 0]))] * 2)
    assert 1.2 * before <= amount(at) < 1.9 * before
    assert amount(12000 - at) > before


def test_a_restrained_beam_gets_more_at_both_faces_all_along():
    own = designer(beam(5))
    before = area(own.chosen().members[0].bottom, 3000, 6000)
    width = rated("crack width", "7.3.4", 4.0, notice("width_over_limit", "B.bottom", [3000, -200]))
    least = rated(
        "least steel for cracks", "7.3.2", 1.4, notice("crack_control_steel", "B.bottom", [900, -200], kc=1)
    )
    own.strengthen([width, least])
    table = own.chosen().members[0]
    areas = [area(sets, x, 6000) / before for sets in (table.top, table.bottom) for x in (0, 3000, 6000)]
    assert 2 <= min(areas) <= max(areas) < 2.8


@pytest.mark.parametrize(("x", "is_raised"), [(3000, True), (1500, False)])
def test_a_cantilever_that_sags_at_its_tip_gets_more_steel_in_its_post(x, is_raised):
    lines = dict(post=[[0, 0], [0, 3500]], arm=[[0, 3500], [3000, 3500]])
    case = fem.Case(
        materials=dict(c=fem.Concrete(grade="C30/37"), s=fem.Steel(grade="B500B")),
        members=[dict(name=it, material="c", points=lines[it], section=dict(b=300, h=500)) for it in lines],
        supports=[dict(at=[0, 0], fix=["x", "y", "rz"])],
        loads=[dict(case="Q", at=dict(y=3500), line_load=[0, -22])],
        combinations=[dict(factors=dict(Q=1))],
    )
    own = designer(case)
    before = area(own.chosen().members[0].bottom, 1750, 3500)
    assert not own.strengthen([rated("deflection", "7.4.1", 1.3, notice("deflection", None, [x, 3500]))])
    assert (area(own.chosen().members[0].bottom, 1750, 3500) > 1.3 * before) == is_raised


def test_where_steel_cannot_help_the_cure_has_a_size():
    own = designer(beam(60))
    before = own.chosen()
    (cure,) = own.strengthen([rated("shear", "6.2.3", 1.3, notice("member_struts", "B", [0, 0]))])
    assert cure.code == "wider_member" and 390 <= cure.figures["size"] <= 450
    assert not own.strengthen([rated("bending", "6.1", 1.3, notice("shell_bending", "slab", [0, 0]))])
    assert own.chosen() == before


def test_a_single_thin_diameter_fills_the_row():
    table = designer(beam(40, keys={"design": {"diameters": [8]}})).chosen().members[0]
    assert area(table.bottom, 3000, 6000) > by_stress_block(180e6)


@pytest.mark.parametrize(
    ("design", "kind", "code", "cures"),
    [
        ({"spacings": [500]}, "shear", "member_links", ["allow_closer_links"]),
        ({"cover": 200}, "bending", "member_bending", ["no_room_for_cage"]),
        ({"diameters": [8]}, "bending", "member_bending", ["deeper_member", "allow_thicker_bars"]),
    ],
)
def test_the_cure_names_a_size_in_the_design_table_that_is_in_the_way(design, kind, code, cures):
    failed = rated(kind, "6.1", 1.5, notice(code, "B", [3000, 0]))
    (cure,) = designer(beam(80, keys={"design": design})).strengthen([failed])
    assert [each.code for each in (cure, *cure.details)] == cures


def test_a_beam_that_tips_over_says_so():
    bars = {face: {"count": 3, "diameter": 16} for face in ("top", "bottom")}
    table = member([0, 0], [3000, 0], material="c", steel="s", cover=30, **bars)
    supports = [{"at": [0, 0], "fix": ["y"], "compression_only": True}, ([2000, 0], ["x", "y"])]
    case = case_of([table], supports, [{"at": [3000, 0], "force": [0, -10e3]}], **ULTIMATE)
    found = fem.run(case).combinations["u"]
    assert (found.verdict.status, found.governs, found.utilisation) == ("fail", "overturning", None)
    with pytest.raises(fem.CaseError, match=r"loads: .* tip over"):
        fem.reinforce(case)


def test_bars_that_end_a_fraction_short_of_a_corner_reach_it():
    bars = {"count": 2, "diameter": 16, "to": 4123}
    table = fem.Member(**member([0, 0], [4000, 1000], [8000, 0], steel="s", cover=30, top=bars))
    (found,) = bars_of(table, 0)
    assert np.linalg.norm(np.subtract(*found.points)) == approx(sqrt(17e6), abs=1e-6)


def test_a_second_layer_of_thicker_bars_keeps_its_gap():
    rows = [{"count": 2, "diameter": 25}, {"count": 2, "diameter": 32, "layer": 2}]
    first, second = bar_places(fem.Member(**member([0, 0], [4000, 0], steel="s", cover=30, bottom=rows)))
    assert second[2][0, 1] - first[2][0, 1] - (25 + 32) / 2 == approx(32)


@pytest.mark.slow
def test_a_designed_beam_passes_at_once_and_has_little_to_spare():
    result = fem.reinforce(beam(60, (6000, 6000)))
    assert result.verdict.status == "pass" and len(result.design.rounds) == 1
    assert result.combinations["u"].utilisation > 0.8


@pytest.mark.slow
def test_a_designed_slender_column_passes_at_once():
    result = fem.reinforce(column(900e3, 6000, h=300))
    assert result.verdict.status == "pass" and len(result.design.rounds) == 1
    assert result.combinations["u"].utilisation > 0.8


@pytest.mark.slow
def test_a_beam_of_the_advised_depth_passes():
    (cure,) = fem.reinforce(beam(45, b=250, h=250)).design.cures
    assert cure.code == "deeper_member"
    assert fem.reinforce(beam(45, b=250, h=cure.figures["size"])).verdict.status == "pass"
