"""Laboratory specimens with the model's present value pinned, so that any drift of the concrete law shows.

A pin says that nothing has changed, not that the model is right: the measured value stands beside it.
None moves by over 0.3% with 0.1% more or less fc. Move a pin only with a change that is meant to, and then
run the full studies again.
"""

from pathlib import Path

import pytest
from pytest import approx

import fem
from benchmarks.beams import study as beams
from benchmarks.deep_beams.model import deep_beam
from benchmarks.laboratory import deflection, punching, reinforced_beams
from benchmarks.panels import study as panels
from benchmarks.shells import slabs
from benchmarks.slab import study as slab
from benchmarks.study import Options, pushed_peak

DRIFT = 0.02


@pytest.mark.slow
def test_a_beam_that_crushes_and_a_slender_one_without_stirrups(tmp_path):
    """C3 and OA1 of Vecchio and Shim (2004) carried 265 and 332 kN."""
    found = [row.computed for row in beams.run(Options(tmp_path, coarse=True))]
    assert found == approx([261.8, 246.1], rel=DRIFT)


def test_a_slab_on_its_corners(tmp_path):
    """That of McNeice (1967) carried 7.54, 9.03, 9.94 and 10.83 kN at 2, 3, 4 and 5 mm."""
    found = [row.computed for row in slab.run(Options(tmp_path, coarse=True))]
    assert found[2:] == approx([6.92, 7.88, 8.89, 9.63], rel=DRIFT)


@pytest.mark.parametrize(("name", "pinned"), [("PV20", 4.42), ("PV13", 1.469)])
def test_a_panel_in_shear_with_the_default_tensile_strength(name, pinned):
    """PV20 and PV13 of Vecchio and Collins (1986) carried 4.26 and 2.01 MPa."""
    given = dict(zip(panels.KEYS, panels.PANELS[name][0], strict=True))
    case = fem.Case.from_toml(Path(panels.__file__).with_name("panel.toml"), **given)
    materials = case.materials | {"concrete": fem.Concrete(fc=given["fc"])}
    assert pushed_peak(fem.run(case.model_copy(update={"materials": materials}))) == approx(pinned, rel=DRIFT)


def test_a_deep_beam():
    """1-500/0.75W of Tan and others, from the table of Megahed (2024), carried 335.5 kN."""
    sizes = dict(h=500, d=444, b=140, a=375, w_tp=150, w_bp=150)
    steel = dict(rho=0.026, fy=530, rho_v=0.0038, fyv=250, rho_h=0.0082, fyh=511)
    case = deep_beam(8, **sizes, **steel, fck=30.7, V=335.5)
    assert pushed_peak(fem.run(case)) == approx(492.7, rel=DRIFT)


@pytest.mark.slow
def test_a_deep_beam_that_collapses_at_once():
    """1-500/1.00 of Tan and others carried 570 kN. Only relaxation finds equilibrium after its peak."""
    sizes = dict(h=500, d=444, b=140, a=500, w_tp=250, w_bp=250)
    case = deep_beam(8, **sizes, rho=0.026, fy=520, rho_v=0, fyv=0, rho_h=0, fyh=0, fck=37, V=570)
    assert pushed_peak(fem.run(case)) == approx(508, rel=DRIFT)


@pytest.mark.slow
def test_a_large_beam_with_few_stirrups():
    """YB2000/6 of Yoshida (2000) carried 526.5 kN. Its bars would yield at 705 kN."""
    sizes = dict(b_mm=300, h_mm=2000, d_mm=1890, a_mm=5405, As_mm2=4196, s_mm=1350)
    row = sizes | dict(fy_MPa=508, fc_MPa=34.5, rho_w_fyw_MPa=0.33, fyw_MPa=None, V_kN=526.5)
    assert pushed_peak(fem.run(reinforced_beams.beam(row, 1, {}))) == approx(540, rel=DRIFT)


def test_the_deflection_of_a_cracked_strip():
    """H/D of Washa deflected by 7.1 mm as it was loaded."""
    sizes = dict(b_mm=305, h_mm=77, d_mm=58.7, L_mm=2290, As_mm2=143, As2_mm2=None, d2_mm=None)
    case = deflection.beam(sizes | dict(fc_MPa=23.3, Md_Nm=1009, Mq_Nm=None), 1, {})
    assert fem.run(case).phases["service"].monitors["middle"] == approx(-4.095, rel=DRIFT)


def test_a_punched_slab():
    """S1.1 of Tolf, from the table of Siburg (2014), carried 216 kN."""
    sizes = dict(array_size_mm=1190, h_mm=120, d_mm=100, column_shape="C", c1_mm=125)
    row = sizes | dict(author="Tolf", rho_pct=0.8, fc_MPa=28.2, dg_mm=16, fy_MPa=706)
    assert pushed_peak(fem.run(punching._round_model(row, 1.6, {}))) == approx(151, rel=DRIFT)


def test_a_squat_wall():
    """One of Terzioglu and others (2018) carried 563 kN. Its loading beam and its bar sizes are assumed."""
    web, ends = dict(ratio=0.0034, diameter=8), dict(ratio=0.0231, diameter=16)
    case = fem.Case(
        materials=dict(
            c=fem.Concrete(fc=24), web=fem.Steel(fy=584), ends=fem.Steel(fy=473), beam=fem.Elastic(E=30_000)
        ),
        mesh=dict(size=150),
        parts=[
            dict(material="c", box=[[0, 0], [1500, 750]], thickness=120),
            dict(material="beam", box=[[0, 750], [1500, 1150]], thickness=400),
        ],
        grids=[
            dict(material="web", at=dict(y=[0, 750]), x=web),
            dict(material="web", at=dict(x=[290, 1210], y=[0, 750]), y=web),
            *(dict(material="ends", at=dict(x=x, y=[0, 750]), y=ends) for x in ([0, 290], [1210, 1500])),
        ],
        supports=[dict(at=dict(y=0), fix=["x", "y"])],
        loads=[dict(case="V", at=dict(x=0, y=[750, 1150]), force=[1000, 0])],
        phases=[dict(name="failure", push="V", until=12, steps=24)],
    )
    assert pushed_peak(fem.run(case)) == approx(577.3, rel=DRIFT)


@pytest.mark.slow
def test_a_strip_that_crushes_while_it_relaxes_has_reached_its_end():
    """Its plateau ends in a sudden collapse. The solver must not give up there."""
    strip = next(each for each in slabs.STRIPS if each.thickness == 160)
    result = fem.run(slabs.strip_case(strip, in_shells=False))
    assert result.status == "completed" and result.phases["failure"].peak.mode == "bending"
