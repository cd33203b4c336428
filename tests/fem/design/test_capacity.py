"""The analysis's own design resistance, against hand calculations."""

from math import pi

import pytest

import fem
from fem.analysis.stepper import Stepper
from fem.api import combinations as running
from fem.design.resistance import design_resistance
from fem.results.summary import Peak
from tests.notices import having, only

F_YD, F_CD = 500 / 1.15, 20
ASSESSMENT = dict(basis="assessment")
MATERIALS = dict(c=fem.Concrete(grade="C30/37"), s=fem.Steel(grade="B500B"), e=fem.Elastic(E=2e5))
ULS = [dict(name="uls", factors=dict(P=1))]


@pytest.fixture(scope="module", autouse=True)
def in_this_process():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(running, "thread_count", lambda: 1)
        yield


def ultimate(tables, **changes):
    return fem.run(fem.Case(**dict(materials=MATERIALS, combinations=ULS) | tables | changes)).combinations[
        "uls"
    ]


def half_beam(length, height, width, force, size, fix="y", hangs=False, **bar):
    """On a bearing at x = 300, and loaded over the last 100 mm before midspan."""
    bar = dict(name="main", material="s", points=[[30, 50], [length, 50]], ends="plate") | bar
    return dict(
        mesh=dict(size=size),
        parts=[dict(material="c", box=[[0, 0], [length, height]], thickness=width)],
        bars=[bar],
        supports=[
            dict(name="bearing", at=dict(x=[225, 375], y=0), fix=list(fix), spread=True),
            dict(name="middle", at=dict(x=length), fix=["x"]),
        ],
        loads=[
            dict(case="P", at=dict(x=[length - 100, length], y=0 if hangs else height), force=[0, -force])
        ],
    )


def without_links(diameter, force=70e3):
    return half_beam(1700, 500, 300, force, 83.4, diameter=diameter, count=3)


def shear_resistance(area, width, depth):
    """V_Rd,c by EN 1992-1-1 Eq. 6.2a."""
    return (
        0.12 * min(1 + (200 / depth) ** 0.5, 2) * (100 * area / width / depth * 30) ** (1 / 3) * width * depth
    )


@pytest.mark.parametrize("basis", ["design", pytest.param("assessment", marks=pytest.mark.slow)])
@pytest.mark.slow
def test_more_steel_never_lowers_a_resistance_through_the_model_factor(basis):
    """The thinner bars yield just before shear fails, and the thicker ones do not."""
    thin, thick = (ultimate(without_links(d), code=dict(basis=basis)).resistance for d in (14.5, 15))
    by_code = shear_resistance(3 * pi * 14.5**2 / 4, 300, 450) / 70e3
    assert 0.88 * by_code < thin.design < min(1.01 * by_code, thick.design)
    assert thin.mode == thick.mode == "shear"


@pytest.mark.slow
def test_a_utilisation_is_in_proportion_to_its_load_where_two_modes_meet():
    tables = half_beam(2600, 700, 450, 330.4e3, 140, diameter=32, count=5, points=[[30, 55], [2600, 55]])
    tables["grids"] = [dict(material="s", y=dict(diameter=10, spacing=300), layers=2)]
    found = [ultimate(tables, combinations=[dict(name="uls", factors=dict(P=f))]) for f in (1, 1.12)]
    links = 157.1 / 300 * 0.9 * 645 * F_YD * 2.5  # Eq. 6.8
    assert [each.utilisation for each in found] == pytest.approx(
        [f * 330.4e3 / links for f in (1, 1.12)], 0.01
    )
    assert [each.governs for each in found] == ["shear", "shear"]


def test_a_diagonal_crack_that_comes_early_does_not_fail_a_slab_below_the_code():
    area = 17 * pi * 6**2
    tables = half_beam(1250, 200, 1000, 1e5, [87, 67], diameter=12, count=17, points=[[30, 35], [1250, 35]])
    found = ultimate(tables)
    assert found.peak.factor < found.resistance.design
    assert found.utilisation == pytest.approx(1e5 / shear_resistance(area, 1000, 165), rel=0.02)


def deep_beam(**keys):
    """With so little steel that it cracks at twice the load that its tie carries, which is P."""
    tie = 2 * pi * 5**2 * F_YD
    force = tie * (1950 - tie / (2 * 250 * F_CD)) / 1250
    return half_beam(1600, 2000, 250, force, 400, diameter=10, count=2, **keys)


@pytest.mark.parametrize("code", [{}, ASSESSMENT])
def test_a_deep_beam_gets_what_its_tie_carries_and_not_its_cracking_load(code):
    found = ultimate(deep_beam(), code=code)
    assert found.peak.factor > 1.5 and found.resistance.design == pytest.approx(1, rel=0.04)
    assert having(found.checks[0].notice.details, "without_tension")


def test_a_push_does_so_too():
    phases = [dict(name="push", push="P", until=0.05, steps=2)]
    result = fem.run(fem.Case(materials=MATERIALS, phases=phases, code=dict(safety="partial"), **deep_beam()))
    assert result.phases["push"].resistance.design == pytest.approx(1.07, rel=0.04)  # its steel hardens


def test_a_load_cannot_hang_from_the_concrete_alone():
    found = ultimate(deep_beam(hangs=True))
    assert found.resistance.design < 0.2 * found.peak.factor and found.verdict.status == "fail"


def test_pinned_bearings_add_nothing_to_a_design_and_are_named_in_an_assessment():
    design, assessed = (ultimate(deep_beam(fix="xy"), code=code) for code in ({}, ASSESSMENT))
    assert design.resistance.design == pytest.approx(1, rel=0.04)
    assert only(design.notices, "thrust_released").name == "bearing"
    thrust = only(assessed.verdict.notice.details, "thrust")
    assert assessed.verdict.status == "pass" and thrust.name == "bearing"
    assert thrust.figures["force"] == pytest.approx(assessed.reactions["bearing"][0])


@pytest.mark.slow
def test_a_portal_frame_keeps_its_thrust_and_names_it():
    lines = [[50, 30], [50, 2950], [2500, 2950]], [[350, 30], [350, 2950]], [[50, 2650], [2500, 2650]]
    boxes = [[0, 0], [400, 3000]], [[400, 2600], [2500, 3000]]
    tables = dict(
        mesh=dict(size=200),
        parts=[dict(material="c", box=box, thickness=300) for box in boxes],
        bars=[dict(material="s", points=points, diameter=16, count=3, ends="plate") for points in lines],
        grids=[
            dict(material="s", at=dict(x=[0, 400]), x=dict(ratio=0.003)),
            dict(material="s", at=dict(x=[400, 2500]), y=dict(ratio=0.003)),
        ],
        supports=[
            dict(name="foot", at=dict(y=0), fix=["x", "y"], spread=True),
            dict(at=dict(x=2500), fix=["x"]),
        ],
        loads=[dict(case="P", at=dict(y=3000), pressure=0.15)],
    )
    found = ultimate(tables)
    # Two hinges: H = q l² / (4 h (2 h / l + 3)), while it is elastic.
    by_hand = 45 * 4600**2 / (4 * 2800 * (2 * 2800 / 4600 + 3))
    assert only(found.verdict.notice.details, "thrust").figures["force"] == pytest.approx(by_hand, rel=0.15)
    assert found.verdict.status == "pass" and not having(found.notices, "thrust_released")


@pytest.mark.slow
def test_elastic_bars_give_no_verdict_unless_it_fails_anyway():
    light, heavy = (
        ultimate(half_beam(1700, 500, 300, force, 170, material="e", diameter=12, count=2), code=ASSESSMENT)
        for force in (1e4, 1e6)
    )
    assert (light.verdict.status, light.verdict.notice.code) == ("inconclusive", "elastic_bars")
    assert light.utilisation is light.resistance is None and heavy.verdict.status == "fail"


def test_nor_does_an_elastic_part_that_is_the_tie():
    tables = half_beam(1700, 500, 300, 1e4, 170, diameter=12, count=2)
    tables["parts"].append(dict(name="strip", material="e", box=[[400, -10], [1700, 0]], thickness=300))
    found = ultimate(tables, code=ASSESSMENT)
    assert (found.verdict.status, found.verdict.notice.name) == ("inconclusive", "strip")


def test_plain_concrete_has_its_lower_strength_and_cannot_pass_on_its_tension():
    block = dict(
        mesh=dict(size=150),
        parts=[dict(material="c", box=[[0, 0], [300, 450]], thickness=300)],
        supports=[dict(at=dict(y=0), fix=["y"]), dict(at=dict(x=0), fix=["x"])],
        loads=[dict(case="P", at=dict(y=450), pressure=10)],
    )
    assert ultimate(block, code=ASSESSMENT).utilisation == pytest.approx(10 / (0.8 * F_CD), rel=0.02)
    found = ultimate(deep_beam(), bars=[], code=ASSESSMENT)
    assert found.verdict.status == "inconclusive" and having(found.verdict.notice.details, "plain_concrete")


@pytest.mark.parametrize(("annex", "share"), [("EN", 0.9), ("NO", 0.4)])
def test_a_push_strains_its_steel_no_further_than_the_annex_allows(annex, share):
    """Class C hardens by 15% up to 7.5%. The push itself ends long before that."""
    case = fem.Case(
        materials=MATERIALS | dict(s=fem.Steel(grade="B500C")),
        mesh=dict(size=1000, order=1),
        parts=[dict(material="c", box=[[0, 0], [1000, 100]], thickness=100)],
        grids=[dict(material="s", x=dict(ratio=0.1))],
        supports=[dict(at=dict(x=0), fix=["x"]), dict(at=dict(y=0), fix=["y"])],
        loads=[dict(case="P", at=dict(x=1000), force=[1000, 0])],
        phases=[dict(name="pull", push="P", until=1, steps=4)],
        code=dict(annex=annex, safety="partial", **ASSESSMENT),
    )
    found, yields = fem.run(case).phases["pull"].resistance, F_YD / 2e5
    stress = F_YD * (1 + 0.15 * (share * 0.075 - yields) / (0.075 - yields))
    assert found.peaks["design"] == pytest.approx(stress, rel=0.015)


@pytest.mark.parametrize("mode", ["bending", "crushing", "shear"])
@pytest.mark.parametrize("method", ["partial", "global", "ecov"])
def test_no_format_gives_more_than_the_mean_peak_allows(method, mode):
    lower, mean = (
        Peak(factor=factor, displacement=1, passed=True, step=1, findings=[], mode=mode)
        for factor in (12, 10)
    )
    most = (
        10
        / (1.3 if mode == "shear" else 1.06)
        * {"partial": 1.06, "global": 1 / 1.2, "ecov": 1 / 1.19}[method]
    )
    assert design_resistance(method, lower, mean).design <= most * (1 + 1e-9)


@pytest.mark.parametrize(("force", "status"), [(30e3, "pass"), (90e3, "fail")])
def test_a_solver_that_gives_up_above_what_the_code_allows_leaves_a_definite_verdict(
    monkeypatch, force, status
):
    attempt, by_code = Stepper.attempt, shear_resistance(3 * pi * 10**2, 300, 450)

    def gives_up(self, phase, start, *rest):
        return None if start.factors.max() * force > 1.02 * by_code else attempt(self, phase, start, *rest)

    monkeypatch.setattr(Stepper, "attempt", gives_up)
    found = ultimate(without_links(20, force))
    assert found.utilisation == pytest.approx(force / by_code, rel=0.01)
    assert (
        max((each for each in found.checks if not each.detailing), key=lambda c: c.utilisation).status
        == status
    )
