"""The laboratory studies' coarse versions, and those of their misses that are quick to reproduce."""

import importlib
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import fem
from benchmarks.deep_beams import study as deep_beams
from benchmarks.notched_beam import model as notched
from benchmarks.panels import study as panels
from benchmarks.study import Options, Row, pushed_peak

HEADER = "Author,Specimen,h,d,b,a,fck,rho,fy,rho_v,fyv,rho_h,fyh,w_tp,w_bp,V"
# Made up, to meet each screening rule once. The first has so little steel that its tie governs.
TABLE = """\
A,kept,500,450,150,450,40,0.008,400,0,0,0,0,150,150,200
A,twin,500,450,150,450,40,0.008,400,0,0,0,0,150,150,200
A,small plate,500,450,150,450,40,0.02,400,0,0,0,0,40,150,300
A,overlap,500,450,150,100,40,0.02,400,0,0,0,0,150,150,310
A,weak,500,450,150,450,12,0.02,400,0,0,0,0,150,150,150
A,flexure,500,450,150,450,40,0.008,400,0,0,0,0,150,150,400
"""


def missed(name, reason):
    return pytest.param(name, marks=pytest.mark.xfail(reason=reason, raises=AssertionError, strict=True))


@pytest.mark.parametrize(
    "name",
    [
        "panels",
        missed("beams", "OA1 is 26% too weak: 246 kN against 332"),
        missed("slab", "17 to 26% too little load, from 2 mm of deflection on"),
        "notched_beam",
    ],
)
def test_the_coarse_study_meets_the_full_ones_tolerances(name, tmp_path):
    rows = importlib.import_module(f"benchmarks.{name}.study").run(Options(tmp_path, coarse=True))
    judged = [row for row in rows if row.passed is not None]
    assert len(judged) >= 2 and [row for row in judged if not row.passed] == []


@pytest.mark.parametrize(
    "mesh",
    [
        ("triangles", 10),
        ("irregular quadrilaterals", 10),
        missed(("irregular quadrilaterals", 5), "1.46 times Gf"),
    ],
    ids=str,
)
def test_a_crack_through_an_irregular_mesh_takes_gf(mesh, tmp_path):
    history = fem.run(notched.unstructured(*mesh, 2, tmp_path)).history
    work = np.trapezoid(np.append(0, history["factor:P"]), np.append(0, history["push"]))
    assert 0.85 <= work / (notched.GF * notched.WIDTH * (notched.DEPTH - notched.NOTCH)) <= 1.25


@pytest.mark.parametrize("name", ["PV20", missed("PV13", "27% too weak: it fails as it cracks")])
def test_a_panel_with_the_default_tensile_strength_is_within_15_per_cent(name):
    inputs, measured = panels.PANELS[name]
    given = dict(zip(panels.KEYS, inputs, strict=True))
    case = fem.Case.from_toml(Path(panels.__file__).with_name("panel.toml"), **given)
    materials = case.materials | {"concrete": fem.Concrete(fc=given["fc"])}
    result = fem.run(case.model_copy(update={"materials": materials}))
    assert pushed_peak(result) == pytest.approx(measured, rel=0.15)


def test_deep_beams_are_screened_and_a_light_tie_governs(tmp_path):
    (table := tmp_path / "table.csv").write_text(f"{HEADER}\n{TABLE}")
    rows = {row.label: row.computed for row in deep_beams.run(Options(tmp_path, True, [str(table)]))}
    assert [count for label, count in rows.items() if label.startswith("Dropped")] == [1] * 5
    tie = 0.008 * 150 * 450 * 400
    assert 200 / rows["Test/model, mean"] == pytest.approx(tie * (450 - tie / 150 / 40 / 2) / 450e3, rel=0.25)


def test_a_row_outside_its_tolerance_or_without_a_figure_fails():
    assert [Row("", value, 100, 0.1).passed for value in (109, 111, float("nan"))] == [True, False, False]


def test_the_command_prints_computed_beside_reference(tmp_path):
    command = [sys.executable, "-m", "benchmarks", "panels", "--coarse", "--out", tmp_path]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", cwd=Path(__file__).parents[2])
    assert done.returncode == 0 and "4.26" in done.stdout and (tmp_path / "panels.png").exists()
