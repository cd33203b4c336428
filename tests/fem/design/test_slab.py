import math

import numpy as np
import pytest
from pytest import approx

import fem
from fem import CantileverSlab, assess_slab
from fem.codes import slabs
from fem.design.slab.assessment import assess

DR2A = dict(
    span=2780, length=10000, depth_root=330, depth_tip=140, top_across=2.068, top_across_span=0.006 * 235,
    top_along=0.7947, bottom_across=0.7653, bottom_along=0.7947, fck=40, pad=300,
    pads=[(1300, 4550), (1300, 5450)], curtailed_at=1400,
)  # fmt: skip
# So narrow that every strip is the whole slab, and statics give every answer.
NARROW = CantileverSlab(
    span=600, length=200, depth_root=80, depth_tip=80, top_across=1.131, top_along=0.5, bottom_across=0,
    bottom_along=0.5, fck=30, pads=[(500, 100)], pad=200, dead_load=0.0025, rotation="psi",
)  # fmt: skip


def analyse(material, last, width=200, sections=None, diameter=12, **steel):
    return fem.run(
        fem.Case(
            materials={"slab": material, "steel": dict(type="steel", fy=550, **steel)},
            mesh=dict(size=[100, 100, 50]),
            parts=[dict(material="slab", box=[[0, 0, 0], [600, width, 100]])],
            grids=[dict(material="steel", at=dict(z=80), x=dict(diameter=diameter, spacing=100))],
            supports=[dict(at=dict(x=0), fix=["x", "y", "z"])],
            loads=[
                dict(case="G", at=dict(z=100), pressure=0.0025),
                dict(case="Q", at=dict(x=[400, 600], z=100), force=[0, 0, -5 * width]),
            ],
            phases=[dict(factors=dict(G=1), steps=1), last],
            monitors=[dict(name="psi", displacement="z", at=[600, 0, 0], minus=[500, 0, 0], rotation=True)],
            sections=NARROW.sections() if sections is None else sections,
        )
    )


def row(slab, level, mode, nonlinear=None):
    """With its method still a notice."""
    (found,) = [each for each in assess(slab, None, nonlinear) if each[:2] == (level, mode)]
    return found


ELASTIC, ONE_STEP = dict(type="elastic", E=30000, nu=0.2), dict(factors=dict(Q=1), steps=1)


@pytest.fixture(scope="module")
def nonlinear():
    return analyse(dict(type="concrete", grade="C30/37"), dict(push="Q", until=4, steps=8))


def test_level_1_shear_of_ashraf_and_hasan():
    slab = CantileverSlab(**DR2A)
    assert assess_slab(slab).capacity("I", "shear").design == approx(304.2e3, rel=1e-3)
    assert slab.perimeter(470) == approx(1200 + 2 * 1630 + math.pi * 470)


@pytest.mark.parametrize(
    ("pads", "face"),
    [
        ([(1500, 5000)], 400),
        ([(1500, 3000), (1500, 7000)], 800),
        ([(1500, 4950), (1500, 5050)], 600),  # touching
        ([(2730, 5000)], 300),  # at the tip
        ([(2780, 5000)], 200),  # half over it
        ([(2730, 50)], 200),  # in the corner
    ],
)
def test_small_pads_on_a_thick_slab_crush_it_at_their_faces(pads, face):
    thick = dict(depth_root=500, depth_tip=500, top_across_span=2, top_along=5, bottom_along=5, fck=30)
    found = row(CantileverSlab(**DR2A | thick | dict(pad=100, pads=pads)), "I", "punching")
    assert found.design == approx(0.4 * 0.528 * 20 * face * 500)
    assert found.method.figures["face"] == approx(face)


def test_large_pads_punch_on_the_control_perimeter():
    found = row(CantileverSlab(**DR2A), "I", "punching")
    stress = 0.12 * (1 + math.sqrt(200 / 235)) * (100 * math.sqrt(0.006 * 0.7947 / 235) * 40) ** (1 / 3)
    assert found.design == approx(stress * (4460 + math.pi * 470) * 235)
    assert "face" not in found.method.figures


@pytest.mark.parametrize(
    ("key", "limit", "beyond"), [("fck", 70, 80), ("fyk", 600, 650), ("aggregate", 10, 8)]
)
def test_the_table_and_the_chart_say_where_model_code_shear_is_outside_its_limits(
    nonlinear, key, limit, beyond
):
    inside, outside = (
        assess_slab(NARROW.model_copy(update={key: value}), nonlinear=nonlinear) for value in (limit, beyond)
    )
    assert not inside.warnings and "limits" not in inside.table()
    (warning,) = outside.warnings
    assert f"{key} = {beyond}" in warning and warning in outside.table()
    assert warning == outside.chart().get_supxlabel()
    assert "outside its limits" in outside.capacity("III", "shear").method


def test_the_aggregate_does_not_help_punching_above_c70(nonlinear):
    def punching(fck, aggregate):
        keys = dict(depth_root=20.0, depth_tip=20.0, fcm=12.0, pad=40.0, fck=fck, aggregate=aggregate)
        return (
            assess_slab(NARROW.model_copy(update=keys), nonlinear=nonlinear).capacity("III", "punching").mean
        )

    assert punching(80, 32) == punching(80, 8) < punching(70, 8) < punching(70, 32)


def test_level_2_follows_statics():
    found = assess_slab(NARROW, analyse(ELASTIC, ONE_STEP))
    for mode in ("shear", "flexure"):
        assert found.capacity("II", mode)[2:4] == approx(found.capacity("I", mode)[2:4], rel=0.01)
    half = assess_slab(NARROW.model_copy(update={"half_model": True}), analyse(ELASTIC, ONE_STEP, width=100))
    assert half.capacity("II", "shear").mean == approx(found.capacity("II", "shear").mean, rel=1e-3)


def test_level_3_follows_statics(nonlinear):
    found = assess_slab(NARROW, nonlinear=nonlinear)
    resistance = 180 / (1000 + 1.25 * 72) * math.sqrt(30) / 1.5 * 72 * 200
    assert found.capacity("III", "shear").design == approx(resistance - 0.0025 * 200 * 500, rel=0.01)
    assert found.capacity("III", "shear, plateau").design <= 1.001 * found.capacity("III", "shear").design
    assert found.capacity("III", "analysis").mean == approx(1000 * nonlinear.history["factor:Q"].max())
    assert "| III | flexure | - | - | bar rupture; not reached |" in found.table()
    assert len(found.chart(measured=2e4).axes[0].patches) == 2 * len(found.rows)


@pytest.mark.slow
def test_bars_rupture_at_the_plastic_moment():
    push = dict(push="Q", until=40, steps=40)
    result = analyse(dict(type="concrete", grade="C30/37"), push, diameter=6, fu=650, eu=0.02)
    found = assess_slab(NARROW, nonlinear=result)
    tie = 650 * 2 * math.pi * 3**2
    moment = tie * (80 - tie / (2 * 38 * 200)) - 0.0025 * 200 * 600**2 / 2
    assert found.capacity("III", "flexure").mean == approx(moment / 500, rel=0.15)
    assert row(NARROW, "III", "flexure", result).method.code == "slab_rupture"
    # Its only loaded phase ends broken, and says nothing of how the shear spreads.
    assert found.capacity("III", "shear, plateau")[2:4] == (None, None)


def test_punching_lies_on_both_curves(nonlinear):
    slab = NARROW.model_copy(update={"depth_root": 20.0, "depth_tip": 20.0, "fcm": 12.0, "pad": 40.0})
    load = assess_slab(slab, nonlinear=nonlinear).capacity("III", "punching").mean
    factor, psi = nonlinear.history["factor:Q"], nonlinear.history["monitor:psi"]
    rotation = np.interp(load, 1000 * factor[: factor.argmax() + 1], np.abs(psi[: factor.argmax() + 1]))
    criterion = slabs.critical_shear_crack(
        rotation=rotation, b0=slab.perimeter(10), d=20, fc=12, aggregate=16
    )
    assert load == approx(criterion, rel=1e-3)


def test_mistakes(nonlinear):
    with pytest.raises(fem.CaseError, match="linear: this analysis cracked"):
        assess_slab(NARROW, nonlinear)
    with pytest.raises(fem.CaseError, match=r"slab.sections\(\)"):
        assess_slab(NARROW, analyse(ELASTIC, ONE_STEP, sections=[]))
    with pytest.raises(fem.CaseError, match=r"pads\[0\]: lies off"):
        CantileverSlab(**DR2A | dict(pads=[(3000, 100)]))
    with pytest.raises(fem.CaseError, match="top_across"):
        CantileverSlab(**DR2A | dict(top_across=2068))
