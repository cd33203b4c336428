"""Service combinations against hand calculations by EN 1992-1-1, which are written out here."""

from math import exp, pi, sqrt

import pytest
from pytest import approx

import fem
from fem.design.cracks import phases as crack_phases
from tests.fem.design.slab_cases import round_a_column
from tests.notices import having

FT, ECM, ES = 2.8965, 32837, 200_000  # C30/37
CLAMP = {"shell": ["x", "y", "z", "rx", "ry", "rz"], "plane": ["x", "y"], "solid": ["x", "y", "z"]}
LONG = dict(name="sls", limit_state="sls", factors=dict(Q=1), crack_limit=0.3)
SHORT = LONG | dict(duration="short")


def slab(
    kind, length, q, *combinations, ends="clamp", size=250, h=200, bars=(10, 7), concrete=None, **tables
):
    """A strip of 1 m under q kN/m, with bars 40 mm from both faces. "half" is half of a simple span."""
    (diameter, count), up = bars, "y" if kind == "plane" else "z"
    levels = [40] if ends == "half" else [h - 40] if ends == "clamp" else [40, h - 40]
    if kind == "shell":
        part = dict(shell=[[0, 0, 0], [length, 0, 0], [length, 1000, 0], [0, 1000, 0]], thickness=h)
        net = dict(diameter=diameter, spacing=1000 / count)
        steel = dict(grids=[dict(material="s", bottom=z, x=net) for z in levels])
    elif kind == "plane":
        part, size = dict(box=[[0, 0], [length, h]], thickness=1000), [size, h / 2]
        lines = [dict(points=[[0, z], [length, z]], count=count) for z in levels]
    else:
        part, size = dict(box=[[0, 0, 0], [length, 1000, h]]), [size, 1000, h / 2]
        y, repeat = 500 / count, dict(count=count, step=[0, 1000 / count, 0])
        lines = [dict(points=[[0, y, z], [length, y, z]], repeat=repeat) for z in levels]
    if kind != "shell":
        steel = dict(bars=[dict(material="s", diameter=diameter, **each) for each in lines])
    supports = [dict(at=dict(x=x), fix=CLAMP[kind]) for x in ([0, length] if ends == "both" else [0])]
    if ends == "half":
        mirror = ["x", "y", "ry"] if kind == "shell" else ["x"]
        supports = [dict(at=dict(x=0), fix=[up], spread=kind != "shell"), dict(at=dict(x=length), fix=mirror)]
    defaults = dict(
        materials=dict(c=concrete or fem.Concrete(grade="C30/37"), s=fem.Steel(grade="B500B")),
        mesh=dict(size=size),
        parts=[dict(material="c", **part)],
        supports=supports,
        loads=[dict(case="Q", at={up: 0 if kind == "shell" else h}, pressure=q / 1000)],
        combinations=list(combinations),
    )
    return fem.Case(**defaults | steel | tables)


def cracked(moment, h=200, bars=(10, 7), creep=0):
    """x, the steel's stress and the concrete's."""
    area, d, n = bars[1] * pi * bars[0] ** 2 / 4, h - 40, ES / ECM * (1 + creep)
    x = n * area / 1000 * (sqrt(1 + 2000 * d / (n * area)) - 1)
    stress = moment / (area * (d - x / 3))
    return x, stress, stress / n * x / (d - x)


def width(moment, h=200, bars=(10, 7)):
    x, stress, _ = cracked(moment, h, bars)
    ratio = bars[1] * pi * bars[0] ** 2 / 4 / (1000 * min(100, (h - x) / 3))
    strain = max(stress - 0.4 * FT / ratio * (1 + ES / ECM * ratio), 0.6 * stress) / ES
    return (3.4 * (40 - bars[0] / 2) + 0.17 * bars[0] / ratio) * strain


def checks(case, name="sls"):
    return {each.kind: each for each in fem.run(case).combinations[name].checks}


def sag(case, name="sls"):
    return checks(case, name)["deflection"].notice.figures["value"]


def span(q, *combinations, kind="shell", **more):
    """Of 5 m. It cracks at 6.2 kN/m."""
    combinations = [each | dict(deflection_limit=20) for each in combinations]
    return slab(
        kind, 2500, q, *combinations, ends="half", size=500 if kind == "shell" else 125, bars=(12, 7), **more
    )


def sag_by_hand(q, creep, shrinkage, zeta=None):
    """7.4.3, with the curvatures at midspan."""
    area, modulus, moment = 7 * pi * 36, ECM / (1 + creep), q * 5000**2 / 8
    n, x = ES / modulus, cracked(moment, bars=(12, 7), creep=creep)[0]
    arm = 60 * 200_000 / (200_000 + n * area)
    states = [
        (1000 * 200**3 / 12 + n * area * 60 * arm, arm),
        (1000 * x**3 / 3 + n * area * (160 - x) ** 2, 160 - x),
    ]
    whole, broken = (
        5000**2 * (5 / 48 * moment / modulus + shrinkage * n * area * e / 8) / i for i, e in states
    )
    zeta = 1 - 0.5 * (FT * 1000 * 200**2 / 6 / moment) ** 2 if zeta is None else zeta
    return zeta * broken + (1 - zeta) * whole


@pytest.mark.parametrize("kind", ["shell", "plane"])
def test_a_long_combination_creeps_and_shrinks(kind):
    """For h0 = 200 mm and 50% humidity, Annex B gives a creep of 2.35 and a shrinkage of 0.45‰."""
    concrete = fem.Concrete(grade="C30/37", notional_size=200)
    whole, broken = (sag(span(q, LONG, kind=kind, concrete=concrete)) for q in (3, 9))
    assert whole == approx(sag_by_hand(3, 2.35, 4.5e-4, 0), rel=0.05)
    # Restrained shrinkage takes more of the tension stiffening than Eq. 7.19 does.
    assert sag_by_hand(9, 2.35, 4.5e-4) < broken < sag_by_hand(9, 2.35, 4.5e-4, 1)


def test_a_typed_creep_and_a_typed_shrinkage_count_once():
    typed = fem.Concrete(grade="C30/37", notional_size=200, creep=1.0)
    loads = [dict(case="Q", at=dict(y=200), pressure=0.003), dict(case="Q", strain=-3e-4)]
    for tables in {}, dict(loads=loads):
        assert sag(span(3, LONG, kind="plane", concrete=typed, **tables)) == approx(
            sag_by_hand(3, 1, 4.5e-4, 0), rel=0.05
        )


def test_an_earlier_loading_and_a_longer_life_deflect_more():
    codes = dict(design_life=100), {}, dict(loading_age=14)
    short, usual, early = (sag(span(3, LONG, code=code)) for code in codes)
    assert 1.2 * short < usual < early / 1.03


def test_a_span_that_shrinkage_may_crack_counts_as_cracked():
    assert sag(span(0.95 * 6.2, LONG)) > 2.5 * sag_by_hand(0.95 * 6.2, 2.35, 4.5e-4, 0)


def test_the_cracks_of_a_worse_combination_stay_in_any_order():
    worse = SHORT | dict(name="worse", factors=dict(Q=5))
    alone, first, last = (checks(span(2, *each)) for each in ([LONG], [LONG, worse], [worse, LONG]))
    assert alone["crack width"].utilisation == 0 and first == last
    assert first["crack width"].utilisation == approx(width(2 * 5000**2 / 8, bars=(12, 7)) / 0.3, rel=0.03)
    assert first["deflection"].utilisation > 2.5 * alone["deflection"].utilisation


@pytest.mark.parametrize(
    ("kind", "size"), [("shell", 1000), ("shell", 300), ("plane", 500), ("plane", 100), ("solid", 500)]
)
def test_a_cantilever_is_judged_at_its_clamp_on_any_mesh(kind, size):
    found = checks(slab(kind, 2000, 10, LONG, size=size, code=dict(exposure="XD1")))
    _, steel, concrete = cracked(20e6)
    assert found["crack width"].utilisation == approx(width(20e6) / 0.3, rel=0.02)
    assert found["steel stress"].utilisation == approx(steel / 400, rel=0.02)
    assert found["concrete stress"].utilisation == approx(concrete / 18, rel=0.06)
    assert all(each.clause and each.at and each.status == "pass" for each in found.values())


@pytest.mark.parametrize("kind", ["shell", "plane"])
def test_rigid_supports_neither_restrain_shrinkage_nor_close_the_cracks(kind):
    """The whole span is cracked alike, so its moments are the elastic ones."""
    phases = [dict(name="own", factors=dict(Q=1), crack_limit=0.3)]
    result = fem.run(slab(kind, 5000, 10, LONG, ends="both", phases=phases))
    assert result.verdict.status == "pass" and having(result, "slides_in_service")
    for crack in result.combinations["sls"].design_crack, result.phases["own"].design_crack:
        assert (crack.width, crack.cause) == (approx(width(10 * 5000**2 / 12), rel=0.05), "load")


@pytest.mark.parametrize("basis", ["design", "assessment"])
def test_the_stress_limits_decide_on_the_design_basis_only(basis):
    combination = SHORT | dict(crack_limit=False, deflection_limit=100)
    result = fem.run(slab("shell", 2000, 21, combination, code=dict(exposure="XS1", basis=basis)))
    found = {each.kind: each for each in result.combinations["sls"].checks}
    assert (found["steel stress"].status, found["concrete stress"].status) == ("fail", "fail")
    assert found["steel stress"].notice.figures["excess"] == approx(cracked(42e6)[1] / 400 - 1, abs=0.03)
    assert result.verdict.status == result.combinations["sls"].verdict.status
    assert result.verdict.status == {"design": "fail", "assessment": "pass"}[basis]


@pytest.mark.parametrize("kind", ["shell", "plane"])
def test_a_phase_within_its_crack_limit_fails_on_its_steel_stress(kind):
    result = fem.run(slab(kind, 2000, 17.5, phases=[dict(name="Q", factors=dict(Q=1), crack_limit=1)]))
    found = {each.check.kind: each.check for each in result.checks}
    assert (found["crack width"].status, result.verdict.status) == ("pass", "fail")
    assert found["steel stress"].utilisation == approx(cracked(35e6)[1] / 400, rel=0.03)


def test_the_steel_under_a_column_is_as_by_hand_on_any_mesh():
    """A pad of 2.4 m. Its mean moment lies between that at the column's face and that at its centre."""
    net, corners = dict(diameter=16, spacing=150), [(-1, -1), (1, -1), (1, 1), (-1, 1)]
    pad = dict(
        parts=[dict(material="c", shell=[[1200 * x, 1200 * y, 0] for x, y in corners], thickness=550)],
        grids=[dict(material="s", bottom=40, x=net, y=net)],
        supports=[dict(at=dict(z=0), spring=dict(x=0.01, y=0.01, z=0.03))],
        loads=[dict(case="Q", at=dict(x=[-200, 200], y=[-200, 200]), force=[0, 0, -1e6])],
    )
    stresses = [
        checks(slab("shell", 1, 1, SHORT, size=size, **pad))["steel stress"].notice.figures["stress"]
        for size in (600, 200)
    ]
    by_hand = cracked(1e6 / 2 * (600 - 100) / 2.4, 550, (16, 1000 / 150))[1]
    assert stresses == approx([by_hand] * 2, rel=0.15)


def test_a_high_lasting_stress_makes_creep_nonlinear():
    def shortening(stress):
        case = fem.Case(
            materials=dict(c=fem.Concrete(grade="C30/37", creep=2, compression="elastic")),
            mesh=dict(size=200),
            parts=[dict(material="c", box=[[0, 0], [200, 600]], thickness=200)],
            supports=[dict(at=dict(y=0), fix=["y"]), dict(at=[0, 0], fix=["x"])],
            loads=[dict(case="Q", at=dict(y=600), pressure=stress)],
            combinations=[LONG | dict(crack_limit=False, deflection_limit=5)],
            analysis=dict(second_order=False),
        )
        return sag(case) / (stress * 600 / ECM)

    assert (shortening(12), shortening(18)) == approx((3, 1 + 2 * exp(1.5 * 0.15)), rel=0.02)


@pytest.mark.parametrize("kind", ["shell", "plane"])
def test_too_little_steel_for_crack_control_fails_as_a_detailing_rule(kind):
    found = checks(slab(kind, 2000, 8.8, SHORT, bars=(6, 8)))["least steel for cracks"]
    assert (found.status, found.detailing, found.clause) == ("fail", True, "7.3.2")
    assert found.utilisation == approx(0.4 * FT * 100_000 / 500 / (8 * pi * 9), rel=0.03)


@pytest.mark.parametrize(
    ("code", "limit"),
    [(dict(exposure="XC1"), 0.4), (dict(exposure="XD3"), 0.3), (dict(exposure="XC1", crack_limit=0.2), 0.2)],
)
def test_the_exposure_limits_the_cracks_of_lasting_loads(code, limit):
    lasting = LONG | dict(crack_limit=None)
    found = fem.run(slab("shell", 2000, 3, lasting, lasting | dict(name="rare", duration="short"), code=code))
    assert found.combinations["sls"].state.verdict.limit == limit
    assert bool(found.combinations["rare"].state.verdict) == ("crack_limit" in code)


def test_a_crack_check_of_elastic_parts_is_inconclusive():
    phases = [dict(factors=dict(Q=1), crack_limit=0.3)]
    result = fem.run(slab("plane", 2000, 10, LONG, concrete=fem.Elastic(E=33000), phases=phases))
    assert [(each.check.status, each.check.notice.code) for each in result.checks] == [
        ("inconclusive", "no_concrete")
    ] * 2


def test_a_span_is_checked_with_creep_or_is_inconclusive():
    monitors = [dict(name="mid", displacement="z", at=[2500, 500, 0], span=5000)]

    def deflections(*combinations, **tables):
        case = slab("shell", 2500, 3, *combinations, ends="half", size=500, monitors=monitors, **tables)
        return [each.check.status for each in fem.run(case).checks if each.check.kind == "deflection"]

    assert deflections(LONG) == ["pass"]
    for duration in "long", "short":
        assert deflections(phases=[dict(factors=dict(Q=1), duration=duration)]) == ["inconclusive"]


@pytest.mark.parametrize(("ends", "kb"), [("clamp", 1.2), ("half", 0.9)])
def test_top_bars_of_a_deep_member_have_poor_bond_by_the_2023_code(ends, kb):
    case = slab(
        "shell", 3000, 26, SHORT, ends=ends, h=500, bars=(20, 1000 / 150), code=dict(crack_method="ec2_2023")
    )
    crack = fem.run(case).combinations["sls"].design_crack
    assert crack.sr_max == approx(1.7 * (45 + 0.72 * kb / 7.2 * 20 / 0.01496), rel=0.005)
    assert crack.surface_width == approx(crack.width)


def test_model_code_2010_adds_the_shrinkage_to_lasting_cracks():
    """At h0 = 500 mm it is 0.38‰."""
    phases = [
        dict(age=28),
        dict(factors=dict(Q=1), steps=2),
        dict(name="end", age="50 years", crack_limit=0.3),
    ]
    tables = dict(h=500, bars=(20, 1000 / 150), size=500, code=dict(crack_method="mc2010"), phases=phases)
    tables["supports"] = [dict(at=dict(x=0), fix=["x", "z", "ry"]), dict(at=[0, 0, 0], fix=["y"])]
    result = fem.run(
        slab("shell", 3000, 52, LONG, concrete=fem.Concrete(grade="C30/37", notional_size=500), **tables)
    )
    stress, ratio = cracked(234e6, 500, (20, 1000 / 150))[1], 2094 / 100_000
    strain = (stress - 0.4 * FT / ratio * (1 + ES / ECM * ratio)) / ES + 3.8e-4
    for found in result.phases["end"], result.combinations["sls"]:
        assert found.design_crack.width == approx(2 * (30 + 20 / 7.2 / ratio) * strain, rel=0.04)


def test_links_in_shear_are_left_to_their_detailing():
    """A sound beam at 0.6 of its design shear resistance. A truss alone would give its links 0.34 mm."""
    links = dict(points=[[100, 30], [100, 570]], diameter=10, count=2, repeat=dict(count=11, step=[200, 0]))
    main = dict(name="main", points=[[0, 45], [2300, 45]], diameter=32, count=4)
    case = slab("plane", 2300, 1, SHORT).model_dump(mode="json") | dict(
        parts=[dict(material="c", box=[[0, 0], [2300, 600]], thickness=300)],
        mesh=dict(size=100),
        bars=[dict(material="s", **each) for each in (main, links)],
        supports=[dict(at=dict(x=[200, 400], y=0), fix=["y"], spread=True), dict(at=dict(x=2300), fix=["x"])],
        loads=[dict(case="Q", at=dict(x=[300, 2300], y=600), pressure=184 / 300)],
    )
    found = fem.run(fem.Case(**case)).combinations["sls"]
    assert (found.verdict.status, found.design_crack.bar) == ("pass", "main")


def prestressed(*combinations, level=200, **tables):
    """Half of a span of 12 m, with a straight tendon at 1,300 MPa, 100 mm under the centroid."""
    tendon = dict(name="t", material="p", points=[[0, level], [6000, level]], area=600, force=780e3, case="P")
    return fem.Case(
        materials=dict(c=fem.Concrete(grade="C40/50", creep=2), p=fem.Steel(grade="Y1860")),
        mesh=dict(size=[500, 150]),
        parts=[dict(material="c", box=[[0, 0], [6000, 600]], thickness=300)],
        tendons=[tendon | dict(friction=0, wobble=0, draw_in=0, relaxation=0)],
        supports=[dict(at=dict(x=0), fix=["y"], spread=True), dict(at=dict(x=6000), fix=["x"])],
        loads=[dict(case="Q", at=dict(y=600), pressure=1 / 300)],
        combinations=[dict(name="sls", limit_state="sls") | each for each in combinations],
        **tables,
    )


def test_a_tendon_loses_what_eq_5_46_says():
    """The load balances it at midspan, where the concrete has 4.3 MPa. It shrinks by 0.31‰ from 28 days."""
    found = fem.run(prestressed(dict(factors=dict(P=1, Q=4.33)))).combinations["sls"]
    n = 195_000 / 35_220
    loss = (3.1e-4 * 195_000 + n * 2 * 780 / 180) / (1 + n / 300 * (1 + 1 / 3) * (1 + 0.8 * 2))
    check = next(each for each in found.checks if each.kind == "tendon stress")
    assert 1300 - check.utilisation * 0.75 * 1860 == approx(loss, rel=0.1)


def test_a_short_load_meets_the_tendon_after_its_losses():
    """Beside the tendon, 14 kN/m leaves 0.64 MPa of the prestress's 13.4 at first.

    Under a lasting 9.8 kN/m, Eq. 5.46 takes 97 of its 1,300 MPa. The rest of the load gives back 18.
    """
    frequent = dict(factors=dict(P=1, Q=14), duration="short")
    found = checks(prestressed(frequent, level=70, code=dict(exposure="XD1")))
    assert found["decompression"].status == "fail"
    assert found["decompression"].notice.figures["stress"] == approx(13.4 * (97 - 18) / 1300 - 0.64, abs=0.1)
    assert found["crack width"].status == "pass"
    assert "decompression" not in checks(prestressed(frequent, level=70, code=dict(exposure="XC3")))


def test_a_section_check_knows_the_exposure_and_the_top_bars_of_a_cantilever():
    section = dict(
        width=1000, height=500, cover=30, diameter=20, spacing=150, fck=30, moment=234e6, span=3000
    )
    tables = [section | dict(name=shape, shape=shape) for shape in ("simple-point", "cantilever-point")]
    found = fem.run(fem.Case(section_checks=tables, code=dict(exposure="XC3", crack_method="ec2_2023")))
    assert [each.check.utilisation for each in found.checks] == approx([0.27 / 0.3, 0.335 / 0.3], rel=0.04)


def test_the_analysis_is_set_against_the_design_width_by_its_mean_at_a_column(monkeypatch):
    compared, net = [], dict(diameter=12, spacing=100)
    monkeypatch.setattr(crack_phases, "_disagreements", lambda *given: compared.append(given) or ())
    grids = [dict(material="s", x=net, y=net) | {face: 35} for face in ("top", "bottom")]
    fem.run(
        round_a_column(q=9, combinations=[SHORT | dict(factors=dict(G=1, Q=1), crack_limit=1)], grids=grids)
    )
    ((state, _, stress),) = compared
    assert 0.5 < stress.max() / state.fields.bar_stress.max() < 0.95
