"""The design width against hand calculations, which are written out here."""

import math
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import fem
from benchmarks.design_width import panels
from benchmarks.design_width.members import METHODS, Member
from fem.design.cracks.cracked import CrackedAnalysis
from tests.notices import only

CASES = Path(__file__).with_name("cases")
FT, ECM, ES = 2.8965, 32837, 200_000  # C30/37


def from_file(name, **parameters):
    return fem.run(fem.Case.from_toml(CASES / f"{name}.toml", **parameters))


def changed(case, **tables):
    return fem.Case(**case.model_dump(mode="json") | tables)


def rotating(case):
    materials = case.model_dump(mode="json")["materials"]
    materials["c"]["crack_model"] = "rotating"
    return changed(case, materials=materials)


def crack_of(case):
    return list(fem.run(case).phases.values())[-1].design_crack


def redo(crack):
    """Evaluate every line as a checker would, from the printed numbers."""
    functions = dict(
        sqrt=math.sqrt, cos=lambda a: math.cos(math.radians(a)), sin=lambda a: math.sin(math.radians(a))
    )
    assert any(line.formula for line in crack.calculation)
    for line in crack.calculation:
        assert line.source
        if line.formula:
            text = line.numbers.replace("·", "*").replace("−", "-").replace("²", "**2")
            assert eval(text, functions) == approx(line.value, rel=5e-3, abs=1e-8), line
    assert crack.calculation[-1].value == crack.width


def test_a_slab_is_the_hand_calculation():
    area, d, moment, n = 8 * math.pi * 36, 164, 2.5 * FT * 1000 * 200**2 / 6, ES / ECM
    x = n * area / 1000 * (math.sqrt(1 + 2 * 1000 * d / (n * area)) - 1)
    stress, ratio = moment / (area * (d - x / 3)), area / (1000 * (200 - x) / 3)
    spacing = 3.4 * 30 + 0.17 * 12 / ratio
    strain = (stress - 0.4 * FT / ratio * (1 + n * ratio)) / ES
    crack = crack_of(Member("slab", 1000, 200, 30, 12, 8, 2.5).case())
    assert (crack.stress, crack.sr_max, crack.width) == approx((stress, spacing, spacing * strain), rel=0.02)
    assert crack.at[0] < 300  # at midspan


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
@settings(max_examples=8)
@given(
    st.sampled_from(["slab", "beam", "tie"]),
    st.floats(200, 500),
    st.floats(25, 45),
    st.floats(1, 3),
    st.booleans(),
    st.sampled_from(["long", "short"]),
)
def test_a_prismatic_member_is_the_section_check(method, kind, h, cover, overload, clamped, duration):
    b, count = {"slab": (1000, 9), "beam": (300, 3), "tie": (250, 4)}[kind]
    member = Member(kind, b, h, cover, 20, count, overload, clamped=clamped, duration=duration)
    crack = crack_of(member.case(method))
    assert (crack.width, crack.stress) == approx(member.by_hand(method), rel=0.05)
    redo(crack)


@pytest.mark.parametrize(
    "member",
    [Member("beam", 300, 500, 38, 16, 3, 1.6), Member("tie", 300, 400, 40, 32, 3, 1.2)],
    ids=lambda member: member.kind,
)
def test_a_solid_is_the_section_check(member):
    assert crack_of(member.case(divisions=2, solid=True)).width == approx(member.by_hand("ec2")[0], rel=0.03)


def test_a_large_model_that_starts_with_bfgs_gets_the_same_width(monkeypatch):
    member = Member("beam", 300, 500, 38, 16, 3, 1.6)
    plain = crack_of(member.case())
    monkeypatch.setattr("fem.design.cracks.cracked._DEAR_FACTORISATION", 0)
    assert crack_of(member.case()).width == approx(plain.width, rel=0.005)


def test_the_approach_never_factorises(monkeypatch):
    """However short its line searches are, which in an analysis would age the matrix."""
    monkeypatch.setattr("fem.design.cracks.cracked._DEAR_FACTORISATION", 0)
    monkeypatch.setattr("solvers.equilibrium._SHORT", 1e3)
    approach, added = CrackedAnalysis._approach, []

    def counted(analysis, *given):
        before, x = analysis._solver.factorisation.count, approach(analysis, *given)
        added.append(analysis._solver.factorisation.count - before)
        return x

    monkeypatch.setattr(CrackedAnalysis, "_approach", counted)
    crack_of(Member("beam", 300, 500, 38, 16, 3, 1.6).case())
    assert set(added) == {0}


def test_stirrups_do_not_lower_the_width_at_a_clamp():
    member = Member("beam", 300, 600, 35, 20, 4, 2.5, clamped=True)
    coarse, fine = (crack_of(member.case(divisions=count)).width for count in (4, 8))
    assert coarse == approx(member.by_hand("ec2")[0], rel=0.03) and fine == approx(coarse, rel=0.02)


def test_the_widest_bars_govern_and_not_the_most_stressed():
    """Two strips side by side, bent alike. Thin, close bars work harder, but thick ones crack wider."""
    case = Member("slab", 1000, 200, 25, 10, 8, 1.5).case(divisions=2, solid=True)
    thin = dict(name="thin", diameter=8, z=24, first=25, repeat=dict(count=10, step=[0, 50, 0]))
    thick = dict(name="thick", diameter=20, z=55, first=625, repeat=dict(count=2, step=[0, 250, 0]))
    bars = []
    for bar in thin, thick:
        y, z = bar.pop("first"), bar.pop("z")
        bars.append(bar | dict(material="s", points=[[0, y, z], [2000, y, z]]))
    phase = fem.run(changed(case, bars=bars)).phases["service"]
    assert phase.bars["thin"].design_stress > phase.bars["thick"].design_stress
    assert phase.design_crack.bar == "thick"
    assert phase.design_crack.width == phase.bars["thick"].design_width == phase.fields.design_width.max()


def test_a_wall_just_past_cracking_fails_as_its_section_does():
    case = fem.Case.from_toml(CASES / "wall_stem.toml")
    result, stiff = fem.run(case), fem.run(rotating(case)).phases["service"]
    by_hand = result.section_checks["root"]
    assert stiff.bars["starter"].stress_max < by_hand["sigma_s"] / 2  # that analysis has barely cracked
    for phase in result.phases["service"], stiff:
        assert phase.verdict.status == "fail"
        assert phase.design_crack.stress == approx(by_hand["sigma_s"], rel=0.06)
        assert phase.design_crack.width == approx(by_hand["crack_width"]["ec2"], rel=0.1)


def test_a_corner_keeps_the_members_section_as_the_load_grows():
    """The default concrete does not carry the last moment: see the next test."""
    cases = [fem.Case.from_toml(CASES / "wall_stem.toml", M=moment) for moment in (80, 106.7, 130, 160)]
    cracks = [crack_of(case) for case in (*cases[:3], rotating(cases[3]))]
    assert [crack.sr_max for crack in cracks] == approx([330] * 4, rel=0.02)
    assert [crack.stress / cracks[1].stress for crack in cracks] == approx([0.75, 1, 1.218, 1.5], rel=0.01)
    assert cracks[1].width == approx(0.28, rel=0.1)


@pytest.mark.slow
def test_the_joint_of_a_wall_and_its_base_fails_at_its_pinned_moment():
    """Pinned. It carries two thirds of its yield moment, 261 kNm."""
    push = dict(name="push", push="E", until=15, steps=15, stop_below=0.95)
    case = changed(fem.Case.from_toml(CASES / "wall_stem.toml", M=1), phases=[push], code={})
    assert fem.run(case).phases["push"].peak.factor == approx(171, rel=0.03)


@pytest.mark.slow
@pytest.mark.parametrize("size", [80, 60, 50, 42, 25])
def test_a_corbel_takes_its_section_at_the_column(size):
    phase = from_file("corbel", size=size).phases["service"]
    crack, section = phase.design_crack, phase.design_crack.section
    assert (crack.bar, phase.verdict.status) == ("main", "pass") and crack.width == approx(0.24, rel=0.05)
    assert (section.width, section.area, section.cover) == approx((400, 804, 42), rel=1e-3)
    assert crack.sr_max == approx(312, rel=0.03) and section.k2 == 0.5


@pytest.mark.slow
def test_a_wall_on_a_footing_follows_annex_m_for_a_held_edge():
    case = fem.Case.from_toml(CASES / "restrained_wall.toml", size=375)
    crack = crack_of(rotating(case))  # it is quicker, and Annex M takes nothing from the analysis's cracks
    spacing = 3.4 * 30 + 0.34 * 12 / (math.pi * 36 / 150 / 90)
    assert crack.cause == "edge restraint" and crack.sr_max == approx(spacing, rel=0.01)
    assert 0.5 < crack.width / (spacing * 350e-6) <= 1.001  # the degree of restraint
    redo(crack)


def held_tie(diameter, count, strain):
    case = Member("tie", 1000, 200, 30, diameter, count, 1).case()
    return changed(
        case,
        supports=[*case.model_dump(mode="json")["supports"], dict(at=dict(x=1200), fix=["x"])],
        loads=[dict(case="Q", strain=strain)],
    )


def test_a_tie_held_at_its_ends_follows_annex_m():
    phase = fem.run(rotating(held_tie(16, 8, -3e-4))).phases["service"]
    ratio = 8 * math.pi * 64 / (1000 * 100)
    strain = 0.5 * FT * (1 + ES / ECM * ratio) / (ratio * ES)
    crack = phase.design_crack
    assert crack.cause == "end restraint" and crack.stress == approx(FT / ratio, rel=0.01)
    assert crack.width == approx(strain * (3.4 * 30 + 0.34 * 16 * 95 / (ratio * 100)), rel=0.01)
    redo(crack)


def test_steel_that_cannot_carry_the_cracking_force_fails():
    verdict = fem.run(rotating(held_tie(8, 6, -8e-4))).phases["service"].verdict
    assert (verdict.status, verdict.notice.code) == ("fail", "too_little_steel")
    assert verdict.notice.figures["stress"] == approx(FT * 1000 * 100 / (6 * math.pi * 16), rel=0.02)


def test_skew_cracks_in_an_even_net_follow_eq_7_15():
    """In pure shear the steel carries v / ρ each way, and the cracks run at 45°."""
    net = dict(diameter=8, spacing=60)
    case = changed(panels.panel(38, FT, 3.0, "ec2"), grids=[dict(material="x", x=net, y=net, layers=2)])
    crack, ratio = crack_of(case), 2 * math.pi * 16 / 60 / 70
    stress, spacing = 3.0 / ratio, 3.4 * (70 / 3 - 4) + 0.34 * 8 / ratio
    assert crack.stress == approx(stress, rel=0.01) and crack.section.angle == approx(45, abs=0.5)
    assert crack.width == approx(spacing / math.sqrt(2) * 2 * 0.6 * stress / ES, rel=0.01)
    redo(crack)


def test_a_thin_tie_with_bars_far_apart_keeps_the_spacing_of_eq_7_11():
    crack = crack_of(Member("tie", 1000, 200, 30, 16, 5, 1.1).case())
    assert crack.section.equation == "7.14"
    assert crack.sr_max == approx(3.4 * 30 + 0.34 * 16 / (5 * math.pi * 64 / (1000 * 95)), rel=0.01)
    redo(crack)


def test_a_thin_slab_gets_its_surface_width_and_no_warning():
    result = fem.run(Member("slab", 1000, 120, 35, 10, 8, 0.8).case())
    crack, n_rho = result.phases["service"].design_crack, ES / ECM * 8 * math.pi * 25 / 80_000
    x = 80 * (math.sqrt(n_rho**2 + 2 * n_rho) - n_rho)
    assert crack.width > 0 == result.phases["service"].crack_width.max and not result.notices
    surface = result.summary()["phases"]["service"]["design_crack"]["surface_width"]
    assert surface == approx(crack.width * (120 - x) / (80 - x), rel=0.01)


@pytest.mark.parametrize(("overload", "counts"), [(0.6, False), (0.8, True)])
def test_steel_counts_from_seven_tenths_of_the_tensile_strength(overload, counts):
    phase = fem.run(Member("beam", 300, 500, 38, 16, 3, overload).case()).phases["service"]
    assert (phase.design_crack.width > 0) == counts == (phase.verdict.method == "design")
    assert phase.verdict.status == "pass" and phase.bars["stirrups"].design_width == 0


def test_each_phase_has_its_own_limit_and_duration_and_remembers_cracks():
    member = Member("slab", 1000, 200, 30, 12, 8, 2.5)
    phases = [
        dict(name="unchecked", factors=dict(Q=1), crack_limit=False),
        dict(name="light", factors=dict(Q=0.2)),
        dict(name="short", factors=dict(Q=1), crack_limit=0.4, duration="short"),
        dict(name="long", factors=dict(Q=1), crack_limit=0.1),
    ]
    unchecked, light, short, long = fem.run(changed(member.case(), phases=phases)).phases.values()
    assert unchecked.verdict is None and unchecked.design_crack is None
    assert light.design_crack.stress == approx(0.2 * long.design_crack.stress, rel=0.01)
    assert short.design_crack.width < 0.95 * long.design_crack.width
    verdicts = [(phase.verdict.limit, phase.verdict.status) for phase in (light, short, long)]
    assert verdicts == [(0.3, "pass"), (0.4, "pass"), (0.1, "fail")]


def test_steel_that_has_yielded_fails_the_later_phases_too():
    phases = [dict(name="high", factors=dict(Q=1), crack_limit=False), dict(name="low", factors=dict(Q=0.3))]
    case = changed(Member("slab", 1000, 200, 30, 12, 8, 4.05).case(), phases=phases)
    low = fem.run(case).phases["low"]
    assert low.design_crack.width < 0.3 and low.verdict.status == "fail"
    assert low.verdict.notice.code == "steel_yields"


def test_only_a_crack_that_no_steel_crosses_is_inconclusive():
    def verdict(overload):
        return (
            fem.run(changed(Member("slab", 1000, 200, 30, 12, 8, overload).case(), bars=[]))
            .phases["service"]
            .verdict
        )

    whole, cracked = verdict(0.9), verdict(1.2)
    assert whole.status == "pass"
    assert (cracked.status, cracked.notice.code) == ("inconclusive", "crack_without_steel")


def test_a_given_spacing_replaces_the_derived_one():
    case = Member("slab", 1000, 200, 30, 12, 8, 2).case()
    derived = crack_of(case)
    given = crack_of(changed(case, bars=[case.bars[0].model_dump(mode="json") | dict(sr_max=100)]))
    assert given.width == approx(derived.width * 100 / derived.sr_max)
    redo(given)


def test_a_fault_in_the_check_keeps_the_analysis(monkeypatch):
    monkeypatch.setattr("fem.design.cracks.along_bars.design_width", lambda *_: 1 / 0)
    result = fem.run(Member("slab", 1000, 200, 30, 12, 8, 2).case())
    phase = result.phases["service"]
    assert result.status == "completed" and np.abs(phase.fields.displacement).max() > 1
    assert phase.verdict.status == "inconclusive"
    assert only(result, "crack_check_failed").figures["error"].startswith("ZeroDivisionError")
