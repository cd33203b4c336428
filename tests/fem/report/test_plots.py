import io
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fem.case import Case
from fem.errors import CaseError
from fem.model.geometry.meshing import build_mesh
from fem.report.pictures.crack_pattern import crack_lines, most_cracked_face
from fem.report.pictures.marks import load_marks, support_marks
from fem.report.pictures.quantities import quantity
from fem.report.pictures.scene import make_scene
from fem.report.pictures.surface import cut, skin
from fem.results.summary import Distribution, SectionResult
from meshes.cells import CELLS
from meshes.mesh import Block, ElementMesh
from tests.fem.results.made_up import HEIGHT, LENGTH, WIDTH, fields_of, geometry_of, made_up

PLANE, SOLID = made_up(2), made_up(3)


def changed(result, **tables):
    return Case(**result.case.model_dump(mode="json") | tables)


def area(surface):
    a, b, c = np.moveaxis(surface.corners.reshape(-1, 3)[surface.triangles], 1, 0)
    return np.linalg.norm(np.cross(b - a, c - a), axis=1).sum() / 2


def length(edges):
    return np.linalg.norm(edges[:, 1] - edges[:, 0], axis=1).sum()


def test_the_skin_of_a_box_has_its_area_and_its_twelve_edges():
    surface = skin(SOLID.case, SOLID.geometry)
    assert area(surface) == pytest.approx(2 * (LENGTH * WIDTH + LENGTH * HEIGHT + WIDTH * HEIGHT))
    assert length(surface.corners.reshape(-1, 3)[surface.outline]) == pytest.approx(
        4 * (LENGTH + WIDTH + HEIGHT)
    )


@settings(max_examples=15)
@given(st.integers(0, 2), st.sampled_from([0, 50, 100]) | st.floats(0, 100))
def test_a_cut_anywhere_is_the_whole_section_once(axis, position):
    section = cut(skin(SOLID.case, SOLID.geometry), axis, position)
    assert area(section) == pytest.approx(np.prod(np.delete([LENGTH, WIDTH, HEIGHT], axis)))
    np.testing.assert_allclose(section.corners[..., axis], position, atol=1e-3)


@pytest.mark.parametrize(("name", "volume"), [("tet10", 1 / 6), ("wedge6", 1), ("hex20", 8)])
def test_the_cuts_of_a_turned_cell_add_up_to_its_volume(name, volume):
    cell, turn = CELLS[name], np.linalg.qr(np.random.default_rng(1).normal(size=(3, 3)))[0]
    mesh = ElementMesh(cell.nodes @ turn, [Block(cell, np.arange(len(cell.nodes))[None], 0)])
    surface = skin(SOLID.case, geometry_of(mesh, cell.centre @ turn, cell.centre @ turn + 0.01))
    x, step = np.linspace(mesh.nodes[:, 0].min(), mesh.nodes[:, 0].max(), 60, retstep=True)
    assert step * sum(area(cut(surface, 0, position)) for position in x) == pytest.approx(volume, rel=2e-3)


def test_a_flange_hides_the_web_beneath_it():
    boxes = [[[0, 0, 0], [400, 100, 100]], [[0, -100, 100], [400, 200, 150]]]
    case = changed(SOLID, parts=[{"material": "c", "box": box} for box in boxes])
    surface = skin(case, geometry_of(build_mesh(case), *np.array(case.bars[0].points)))
    scene = make_scene(surface, "above", {})
    on_the_web = np.array([[200.0, 0, 95], [200, 0, 5]])
    assert scene.hides(on_the_web, scene.surface.corners).tolist() == [True, False]


@pytest.mark.parametrize("degrees", [0, 30, 90])
def test_crack_lines_cross_the_normal_and_stay_in_the_body(degrees):
    normal = np.array([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))])
    fields = PLANE.phases["service"].fields
    fields = replace(fields, crack_normal=np.outer(fields.crack_width > 0, normal))
    lines, widths = crack_lines(skin(PLANE.case, PLANE.geometry), fields)
    assert len(widths) == np.count_nonzero(fields.crack_width)
    along = (lines[:, 1] - lines[:, 0])[:, :2]
    np.testing.assert_allclose(along @ normal, 0, atol=1e-9)
    assert np.linalg.norm(along, axis=1).min() > 10
    assert lines[..., 0].min() > -1e-9 and lines[..., 1].max() < HEIGHT + 1e-9


def test_wider_cracks_are_drawn_thicker():
    drawn = [c for c in PLANE.plot.cracks("service").axes[0].collections if c.get_gid() == "cracks"]
    pairs = sorted((x, c.get_linewidth()[0]) for c in drawn for x in c.get_paths()[0].vertices[::3, 0])
    thickness = [width for _, width in pairs]  # the cracks narrow along x
    assert len(pairs) == 18
    assert thickness == sorted(thickness, reverse=True) and thickness[0] > 3 * thickness[-1]


def test_a_solid_shows_its_cracked_face_and_the_layer_under_it():
    fields, surface = SOLID.phases["service"].fields, skin(SOLID.case, SOLID.geometry)
    assert most_cracked_face(surface, fields) == "top"
    lines, _ = crack_lines(make_scene(surface, "top", {}).surface, fields)
    assert len(lines) == 4 * 9
    np.testing.assert_allclose(lines[..., 2], HEIGHT)
    assert not len(crack_lines(make_scene(surface, "bottom", {}).surface, fields)[0])


@pytest.mark.parametrize(
    ("result", "tensor"),
    [(PLANE, [[1, 3], [3, 2]]), (SOLID, [[1, 4, 6], [4, 2, 5], [6, 5, 3]])],
    ids=["2D", "3D"],
)
def test_contours_follow_a_linear_stress(result, tensor):
    surface, fields = skin(result.case, result.geometry), result.phases["service"].fields
    x = surface.corners[..., 0]
    inner = (x > 0) & (x < LENGTH)
    lowest, *_, highest = np.linalg.eigvalsh(tensor)
    for name, slope in {"stress_yy": 2, "tension": highest, "compression": lowest}.items():
        np.testing.assert_allclose(quantity(name, fields).values(surface, fields)[inner], slope * x[inner])


def test_a_plate_is_kept_out_of_the_concrete_stress():
    parts = [
        {"material": name, "box": [[x, 0], [x + 200, HEIGHT]], "thickness": WIDTH}
        for name, x in [("c", 0), ("plate", 200)]
    ]
    materials = PLANE.case.materials | {"plate": {"type": "elastic", "E": 2e5}}
    case = changed(PLANE, parts=parts, materials=materials)
    geometry = geometry_of(build_mesh(case), *np.array(case.bars[0].points))
    fields = replace(fields_of(geometry), stress=np.where(geometry.points[:, :1] > 200, 300.0, 2) * [1, 0, 0])
    surface, tension = skin(case, geometry), quantity("tension", fields)
    np.testing.assert_allclose(tension.governing(surface, tension.values(surface, fields)), 2)


@pytest.mark.parametrize("result", [PLANE, SOLID], ids=["2D", "3D"])
def test_supports_and_pressures_point_into_the_body(result):
    up = "xyz"[result.case.dim - 1]
    case = changed(result, loads=[{"case": "Q", "at": {up: HEIGHT}, "pressure": 0.1}])
    (pressure,), (wall, *_) = (
        load_marks(case, result.geometry.mesh),
        support_marks(case, result.geometry.mesh),
    )
    np.testing.assert_allclose(pressure.directions[:, result.case.dim - 1], -1)
    np.testing.assert_allclose(wall.directions[:, 0], 1)
    assert not pressure.pulls and not wall.points[:, 0].any()


def test_charts_hold_the_numbers_of_the_result():
    service, push = PLANE.plot.load_deflection("tip").axes[0].lines[:2]
    np.testing.assert_allclose(service.get_xydata(), np.outer([0, 1, 2], [-1 / 6, 0.5]))
    np.testing.assert_allclose(push.get_xydata(), np.outer([2, 3, 4], [-1 / 6, 0.5]))
    assert PLANE.plot.load_deflection().axes[0].lines[0].get_xydata()[1:].tolist() == [[3, 1.5], [4, 2]]
    strain, slip = PLANE.plot.bars().axes
    np.testing.assert_allclose(strain.lines[1].get_ydata(), 7e-3 * PLANE.geometry.bars.distance)  # the peak
    np.testing.assert_allclose(slip.lines[0].get_ydata(), 1e-4 * PLANE.geometry.bars.distance)


def test_a_prescribed_displacement_is_charted_by_the_force_it_takes():
    history = PLANE.history | {"reaction:Q:Fx": np.zeros(4), "reaction:Q:Fy": -1e3 * np.array([2, 4, 5, 3])}
    axes = replace(PLANE, history=history).plot.load_deflection("tip").axes[0]
    assert axes.get_ylabel() == "Force in y to impose Q (kN)"
    assert axes.lines[1].get_ydata().tolist() == [-4, -5, -3]


def test_a_section_is_charted_per_metre():
    result = made_up()
    spread = Distribution(position=[0, 100], width=[50, 50], force=[[1, 2], [3, 4]], moment=[[5000], [6000]])
    section = SectionResult(force=[200, 300], moment=[5.5e5], centroid=[0, 50], along={"y": spread})
    result.phases["push"].sections["root"] = section
    force, moment = result.plot.section().axes
    assert [line.get_ydata().tolist() for line in [*force.lines, *moment.lines]] == [[1, 3], [2, 4], [5, 6]]


def test_a_cut_at_the_peak_is_titled_and_cropped():
    figure = SOLID.plot.cracks(peak=True, at={"y": 25, "x": (0, 200)})
    assert figure.get_label() == "Crack detail (push, at the peak): section at y = 25 mm"
    assert figure.axes[0].get_xlim() == pytest.approx((0, 200), abs=5)
    assert figure._repr_png_().startswith(b"\x89PNG")


def test_names_are_not_read_as_mathematics():
    svg = io.StringIO()
    made_up(names=("_$\\bad$", "push")).plot.convergence().savefig(svg, format="svg")
    assert "bad" in svg.getvalue()


def test_pictures_need_no_pyplot_and_storage_no_matplotlib(tmp_path):
    script = (
        "import sys, fem; result = fem.load_results(sys.argv[1]); result.save(sys.argv[1], report=False)\n"
        "repr(result); assert 'matplotlib' not in sys.modules\n"
        "result.plot.model(); assert 'matplotlib.pyplot' not in sys.modules"
    )
    PLANE.save(tmp_path, report=False)
    assert subprocess.run([sys.executable, "-c", script, tmp_path]).returncode == 0


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        (lambda: PLANE.plot.cracks("servce"), "phase: .*push, service"),
        (lambda: PLANE.plot.cracks("service", peak=True), "phase: .*with a peak"),
        (lambda: PLANE.plot.contours("stress_zz"), "field: .*stress_xy"),
        (lambda: PLANE.plot.cracks(at={"y": 5}), "at: .*none in 2D"),
        (lambda: PLANE.plot.cracks(at={"z": (0, 5)}), "at.z: "),
        (lambda: SOLID.plot.cracks(at={"y": 500}), "at.y: .*from 0 to 100"),
        (lambda: SOLID.plot.cracks(at={"x": (5, 0)}), "at.x: .*lower first"),
        (lambda: SOLID.plot.model(view="side"), "view: .*front"),
        (lambda: PLANE.plot.section(), "name: this result has no section"),
        (lambda: replace(PLANE, history={}).plot.load_deflection(), "history: "),
        (lambda: replace(PLANE, geometry=None).plot.model(), "parts: "),
    ],
)
def test_a_wrong_request_names_the_cure(draw, message):
    with pytest.raises(CaseError, match=message):
        draw()
