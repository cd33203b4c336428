"""A user's own law, through the public API alone."""

import re
from pathlib import Path

import numpy as np
import pytest

import fem
from tests.notices import only

PAGE = Path(__file__).parents[3] / "docs" / "reference" / "own-material.md"
PUSH = {"name": "push", "push": "Q", "until": 12, "steps": 12}
TIP = [{"case": "Q", "at": {"x": 1000}, "force": [0, -1000]}]


def yields_along_x(points, fy):
    """Perfectly plastic in xx and elastic otherwise: beam theory's material. It writes to its arguments."""
    points.strain[:, 0] -= points.state[:, 0]
    stress = points.strain @ points.elastic
    limited = stress[:, 0].clip(-fy, fy)
    points.state[:, 0] += (stress[:, 0] - limited) / points.E
    stress[:, 0] = limited
    return stress, points.state


def plastic(law=yields_along_x, fy=10, **keys):
    return fem.UserMaterial(
        **{"law": law, "E": 30000, "nu": 0, "constants": {"fy": fy}, "state_size": 1} | keys
    )


@pytest.fixture(scope="module")
def page():
    names = {}
    exec(re.search(r"```python\n(.*?)```", PAGE.read_text("utf-8"), re.DOTALL)[1], names)
    return names


@pytest.fixture
def beam(member):
    return lambda material=None, **tables: member(
        material=material or plastic(), **{"loads": TIP, "phases": [PUSH]} | tables
    )


def test_the_manuals_law_softens_exponentially_and_unloads_to_the_origin(page):
    history = page["result"].history
    strain, first, decay = history["factor:pull"] / 100, 1e-4, 0.1 / (3 * 100) - 0.5e-4
    stress = np.where(strain < first, 30000 * strain, 3 * np.exp(-(strain - first) / decay))
    closing = history["phase"] == "close"
    stress[closing] = stress[~closing][-1] * strain[closing] / 5e-4
    assert page["result"].status == "completed" and closing.sum() >= 4
    assert history["reaction:pull:Fx"] == pytest.approx(stress * 100 * 50, rel=1e-3)


@pytest.mark.parametrize("band", [20, 200])
def test_the_manuals_law_dissipates_gf_in_3d(page, band):
    strain = np.linspace(0, 1, 1000) ** 2 * 0.5 / band
    point = fem.material_point(page["mortar"], np.outer(strain, [1, -0.2, -0.2, 0, 0, 0]), band=band)
    assert np.trapezoid(point.stress[:, 0], strain) * band == pytest.approx(0.1, rel=1e-3)


@pytest.mark.parametrize(("dim", "method"), [(2, "bfgs"), (2, "newton"), (3, "bfgs")])
def test_a_beam_follows_the_elasto_plastic_moment_and_keeps_its_set(beam, dim, method):
    """A couple at the tip. M = M_p (1 - (κ_y / κ)² / 3), and unloading is elastic."""
    force, level = 10 * 100 * 50, 0.9  # on each half of the section at M_p, and the share applied
    halves = [({"x": 1000, "yz"[dim - 2]: side}, sign) for side, sign in (([0, 50], -1), ([50, 100], 1))]
    loads = [{"case": "Q", "at": at, "force": [sign * force, 0, 0][:dim]} for at, sign in halves]
    phases = [
        {"name": name, "factors": {"Q": Q}, "method": method} for name, Q in (("on", level), ("off", 0))
    ]
    middle = {"displacement": "yz"[dim - 2], "at": [500, 50, 50][:dim], "name": "sag"}
    result = fem.run(
        beam(dim=dim, size=[100, 100, 12.5][3 - dim :], loads=loads, phases=phases, monitors=[middle])
    )
    first_yield = 10 / 30000 / 50
    curvature = first_yield / np.sqrt(3 * (1 - level))
    sags = [-phase.monitors["sag"] for phase in result.phases.values()]
    expected = np.array([curvature, curvature - 1.5 * level * first_yield]) * 500**2 / 2
    assert sags == pytest.approx(expected, abs=0.005 * expected[0])


def test_a_result_is_stored_whole_and_says_what_it_cannot_show(beam, tmp_path):
    result = fem.run(beam(), tmp_path)
    loaded = fem.load_results(tmp_path)
    assert loaded.summary() == result.summary()
    assert (
        loaded.materials["c"]["law"].value == "yields_along_x"
        and loaded.materials["c"]["constants.fy"].value == 10
    )
    assert only(loaded, "own_law").name == "c" and loaded.phases["push"].peak.findings == []
    report = (tmp_path / "report.html").read_text("utf-8")
    assert "Material c follows a law of your own" in report
    assert "The law of part1 does not report cracks or crushing." in report
    with pytest.raises(fem.CaseError, match='materials.c.law: is only the name "yields_along_x"'):
        fem.run(loaded.case, tmp_path)
    assert fem.load_results(tmp_path).summary() == result.summary()


@pytest.mark.usefixtures("no_report")
def test_a_run_resumes_with_the_same_law_only(beam, tmp_path):
    def interrupt(phase, done):
        if done > 0.6:
            raise KeyboardInterrupt

    def edited(points, fy):
        return yields_along_x(points, 1.02 * fy)

    edited.__name__ = "yields_along_x"
    with pytest.raises(KeyboardInterrupt):
        fem.run(beam(), tmp_path, progress=interrupt)
    with pytest.raises(fem.CaseError, match="a law gives other stresses"):
        fem.run(beam(plastic(edited)), tmp_path, resume=True)
    with pytest.raises(fem.CaseError, match="materials: has changed"):
        fem.run(beam(plastic(fy=11)), tmp_path, resume=True)
    resumed = fem.run(beam(), tmp_path, resume=True)
    assert resumed.history["factor:Q"] == pytest.approx(fem.run(beam()).history["factor:Q"], rel=1e-9)


def test_a_mesh_study_nears_the_plastic_collapse_load(beam):
    study = fem.mesh_study(beam(size=25, phases=[PUSH | {"until": 20}]))
    coarse, fine = (result.phases["push"].peak.factor for result in (study.coarse, study.fine))
    assert coarse > fine == pytest.approx(10 * 100 * 100**2 / 4 / 1e6, rel=0.01)


def test_a_sweep_says_that_it_cannot_carry_the_law(beam):
    (variant,) = fem.sweep(lambda fy: beam(plastic(fy=fy)), {"fy": [10]}, jobs=1)
    assert variant["status"] == "invalid" and "a sweep cannot carry a function" in variant["reason"]


def test_a_strain_that_the_law_cannot_handle_stops_the_run_short(beam):
    def brittle(points):
        return np.where(np.abs(points.strain) > 1e-4, np.nan, points.strain) @ points.elastic, points.state

    loads = [{"case": "Q", "at": {"x": 1000}, "force": [6e4, 0]}]  # twice its strength
    result = fem.run(
        beam(fem.UserMaterial(law=brittle, E=30000, nu=0), loads=loads, phases=[{"factors": {"Q": 1}}])
    )
    assert result.status == "stopped_short"
    assert result.history["factor:Q"][-1] == pytest.approx(0.5, rel=0.02)


BAR = {"points": [[0, 80], [1000, 80]], "diameter": 8}


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"code": {"safety": "global"}}, "code.safety: needs strengths"),
        ({"code": {"crack_limit": 0.3}}, "code.crack_limit: needs cracks"),
        ({"phases": [{"factors": {"Q": 1}, "crack_limit": 0.3}]}, r"phases\[0\].crack_limit: needs cracks"),
        ({"phases": [{"factors": {"Q": 1}, "modes": 1}]}, r"phases\[0\].modes: needs the stiffness"),
        ({"bars": [BAR | {"material": "c"}]}, r"bars\[0\].material: .* is for parts"),
        ({"bars": [BAR | {"material": "s", "bond": "mc2010"}]}, r"bars\[0\].bond: .* needs the strength"),
    ],
)
def test_what_needs_a_known_law_is_refused(beam, tables, message):
    with pytest.raises(fem.CaseError, match=message):
        fem.run(beam(**tables))


@pytest.mark.parametrize(
    ("law", "message"),
    [
        (3.0, "law: 3.0 is not a function"),
        (lambda p: p.strain @ p.elastic, "law: does not return a stress and a state"),
        (lambda p: (p.strain[:, :1], p.state), "law: does not return a stress and a state"),
        (lambda p: (p.strain @ p.elastic + 1, p.state), "law: does not start from zero stress"),
        (lambda p: (p.strain * np.nan, p.state), "law: does not start from zero stress"),
        (lambda p: (p.strain @ p.elastic * 1000, p.state), "E: the law starts 1000 times stiffer"),
    ],
)
def test_a_faulty_law_is_refused_before_anything_is_solved(beam, law, message):
    with pytest.raises(fem.CaseError, match=message):
        fem.run(beam(fem.UserMaterial(law=law, E=30000)))
