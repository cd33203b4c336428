"""The nonlocal concrete model, against closed forms and EC2."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import fem
from benchmarks.deep_beams.model import beam_in_shear
from benchmarks.deep_beams.table import Specimen
from benchmarks.laboratory import deflection
from fem.codes import ec2
from fem.model.model import Model
from fem.model.solids.crack_average import CrackAverage
from materials.crack_history import mean_tensor, own_tensor

NONLOCAL = dict(crack_model="nonlocal")
SPACING = 50 + 0.1 * 10 / 0.01  # of the grids here: Ø10, 1%


def sheet(length, size, phases, grid="x", **concrete):
    """100 wide and 100 thick, pulled by stresses of 1 MPa along x and y."""
    return fem.Case(
        materials=dict(c=dict(type="concrete", fc=38, **NONLOCAL, **concrete), s=dict(type="steel", fy=500)),
        mesh=dict(size=[size, 100]),
        parts=[dict(material="c", thickness=100, box=[[0, 0], [length, 100]])],
        grids=[dict(material="s", **{axis: dict(ratio=0.01) for axis in grid})],
        supports=[dict(at=dict(x=0), fix=["x"]), dict(at=dict(y=0), fix=["y"])],
        loads=[dict(case="X", at=dict(x=length), pressure=-1), dict(case="Y", at=dict(y=100), pressure=-1)],
        phases=phases,
        monitors=[dict(name="end", displacement="x", at=dict(x=length, y=50))],
    )


def test_a_crack_leaves_the_strength_at_right_angles_to_it():
    phases = [
        dict(name=name, factors=factors)
        for name, factors in dict(x=dict(X=4), off=dict(X=0), y=dict(Y=1.5)).items()
    ]
    result = fem.run(sheet(100, 100, phases, "xy"))
    assert result.phases["x"].crack_width.max > 0.05
    assert result.phases["y"].fields.bar_stress.max() == approx(1.5 * 200_000 / (32837 + 2000), rel=0.02)


@pytest.mark.parametrize("size", [20, 75, 300])
def test_a_tie_softens_by_one_crack_per_spacing_on_any_mesh(size):
    """The concrete carries ft (1 − w / wc), where w is the crack strain times the spacing.

    Meanwhile the tension chord takes over, and reaches 0.4 ft at wc.
    """
    concrete = dict(ft=2.5, Gf=0.75, E=30_000, nu=0, tension="linear")
    result = fem.run(sheet(600, size, [dict(name="pull", factors=dict(X=4.0))], **concrete))
    softening = 2.5 * SPACING / 0.6  # per crack strain
    series = 1 - softening / 30_000
    chord = 0.4 * softening
    strain = (4.0 - 2.5 / series + chord * 2.5 / 30_000) / (2000 + chord - softening / series)
    assert result.phases["pull"].monitors["end"] / 600 == approx(strain, rel=0.02)


@pytest.mark.parametrize("size", [20, 300])
def test_a_ties_crack_width_is_one_spacings_opening_on_any_mesh_and_closes_with_it(size):
    phases = [dict(name="pull", factors=dict(X=4.0)), dict(name="ease", factors=dict(X=2.0))]
    result = fem.run(sheet(600, size, phases, ft=2.5, Gf=0.75, E=30_000, nu=0, tension="linear"))
    for phase in result.phases["pull"], result.phases["ease"]:
        strain = phase.monitors["end"] / 600
        in_concrete = (phase.factors["X"] - 0.01 * phase.fields.bar_stress.mean()) / 30_000
        assert phase.crack_width.max == approx((strain - in_concrete) * SPACING, rel=0.02)


def test_concrete_that_a_crack_has_only_relieved_shows_no_crack():
    """The heel of a wall's base has almost no tension, but lies within a spacing of the cracked stem."""
    result = fem.run(fem.Case.from_toml(Path(__file__).parents[1] / "design/cases/wall_stem.toml", M=110))
    x, cracked = result.geometry.points[:, 0], result.phases["service"].fields.crack_width > 0
    assert cracked[x > 1000].any() and not cracked[x > 1300].any()


def test_the_average_turns_a_lone_crack_into_its_width_over_the_spacing():
    structure = Model(sheet(2010, 10, [dict(name="pull", factors=dict(X=1))])).structure
    states, x = structure.initial_states(), structure.solids[0].elements.points[..., 0]
    own_tensor(states[0])[..., 0, 0] = 0.3 / 10 * (np.abs(x - 1005) < 5)
    mean = mean_tensor(CrackAverage(structure.solids).averaged(states, states)[0])[..., 0, 0]
    assert mean == approx(0.3 / SPACING * np.exp(-2 * np.abs(x - 1005) / SPACING), rel=0.04, abs=1e-6)


def test_a_slab_deflects_near_ec2_and_less_than_its_cracked_section_on_two_meshes():
    row = dict(b_mm=1000, h_mm=200, d_mm=165, As_mm2=1100, As2_mm2=None, d2_mm=None, fc_MPa=38, L_mm=4000)
    row |= dict(Md_Nm=None, Mq_Nm=55_000, Kq=0.107)
    results = [fem.run(deflection.beam(row, scale, NONLOCAL)) for scale in (1.25, 0.625)]
    coarse, fine = (-result.phases["service"].monitors["middle"] for result in results)
    cracked = deflection.by_hand(row | dict(Mq_Nm=55e6)) / 1000  # so large a load leaves no stiffening
    assert fine == approx(deflection.by_hand(row), rel=0.15)  # it has not shrunk, as EC2's tests had
    assert fine < cracked and coarse == approx(fine, rel=0.02)


def test_a_beam_without_stirrups_fails_near_ec2_and_not_by_luck():
    beam = Specimen("", "", 350, 310, 200, 1000, 35, 0.016, 550, 0, 0, 0, 0, 90, 90, 0)

    def capacity(fc):
        case = beam_in_shear(replace(beam, fck=fc), 6, 3, NONLOCAL)
        phases = [case.phases[0].model_copy(update=dict(stop_below=0.94))]
        return fem.run(case.model_copy(update=dict(phases=phases))).phases["failure"].peak.factor

    first, nudged = capacity(35), capacity(35.035)
    assert first == approx(ec2.V_Rd_c(b=200, d=310, rho=0.016, fck=35, C=0.18) / 1000, rel=0.2)
    assert nudged == approx(first, rel=0.02)


def test_a_point_cracked_both_ways_passes_shear_across_both_cracks():
    """Opened along x and then y. Each slip mobilises up to Vecchio and Collins's limit on its own crack."""
    concrete = fem.Concrete(fc=38, nu=0, interlock=True, **NONLOCAL)
    opening = [[t, 0, 0, 0, 0, 0] for t in np.linspace(0, 8e-3, 9)] + [
        [8e-3, t, 0, 0, 0, 0] for t in np.linspace(0, 6e-3, 9)
    ]
    for component, strain in (5, 8e-3), (4, 6e-3):
        last = np.array(opening[-1]) + 1e-4 * np.eye(6)[component]
        shear = fem.material_point(concrete, [*opening, last.tolist()], band=50).stress[-1][component]
        limit = 0.18 * math.sqrt(38) / (0.31 + 24 * 50 * strain / 32)
        assert shear == approx(limit * 1e-4 / strain, rel=0.03)


@pytest.mark.usefixtures("no_report")
def test_a_resumed_run_ends_as_an_unbroken_one(tmp_path):
    phases = [dict(name="first", factors=dict(X=3.2)), dict(name="second", factors=dict(X=4))]
    whole = fem.run(sheet(300, 50, phases))
    fem.run(sheet(300, 50, phases[:1]), tmp_path)
    resumed = fem.run(sheet(300, 50, phases), tmp_path, resume=True)
    assert resumed.phases["second"].monitors == approx(whole.phases["second"].monitors, rel=1e-6)


def test_it_cannot_do_without_tension_stiffening():
    with pytest.raises(fem.CaseError, match="tension_stiffening"):
        fem.Concrete(fc=38, tension_stiffening=False, **NONLOCAL)
