"""The schedule and its drawings. Expected figures follow the code's formulas, as worked out by a model.

In C30/37 with B500, f_bd is 3.04 MPa in good bond, so l_bd is 35.7 diameters, or 51.1 in poor bond.
"""

import csv
import io
import json
from itertools import combinations, pairwise
from math import dist, pi

import ezdxf
import numpy as np
import pytest
import shapely
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import fem
from fem.api.result import as_result
from fem.api.run import prepare
from fem.design.schedule.laps import in_stock_lengths
from fem.design.schedule.shapes import Hook, Shape, length_of, path_of
from fem.report.drawings.sheet import drawn, empty_views
from fem.results.checks import rated
from fem.results.design import DesignResult, DesignRound
from fem.results.notices import notice
from tests.notices import codes, only

MATERIALS = {"c": {"type": "concrete", "grade": "C30/37"}, "s": {"type": "steel", "grade": "B500B"}}
BEND = (pi / 2 - 1) * 30 + 60  # what a standard bend adds to a Ø12 bar
NET = {"diameter": 12, "spacing": 150}
BED = {"at": {"x": [0, 1e5]}, "spring": {"x": 1, "y": 1, "z": 1}}
SPRINGS = {"at": {"y": 0}, "spring": {"x": 1, "y": 1}}
CLAMP = ["x", "y", "z", "rx", "ry", "rz"]


def kg(diameter, length):
    return 7850e-9 * pi * diameter**2 / 4 * length


def prepared(**tables):
    return prepare(fem.Case(**{"materials": MATERIALS, "supports": [BED]} | tables))


def slab(length=6000, width=4000, part=None, **tables):
    outline = [[0, 0, 0], [length, 0, 0], [length, width, 0], [0, width, 0]]
    own = {"name": "slab", "material": "c", "shell": outline, "thickness": 200} | (part or {})
    return prepared(mesh={"size": 4000}, parts=[own], **tables)


def beam(supports, length=6000, loads=(), **keys):
    own = {"name": "B", "material": "c", "steel": "s", "cover": 30, "section": {"b": 300, "h": 500}}
    return prepared(
        members=[own | {"points": [[0, 0], [length, 0]]} | keys], supports=supports, loads=list(loads)
    )


def rows(result):
    return [(each.shape, each.count, each.length) for each in result.schedule().marks]


def mass_in(path):
    mass = 0.0
    for bar in ezdxf.readfile(path).modelspace():
        if bar.dxf.layer.startswith("BARS-"):
            points = ezdxf.path.make_path(bar).flattening(1)
            mass += kg(float(bar.dxf.layer[5:]), sum(dist(*side) for side in pairwise(points)))
    return mass


def test_a_net_is_cut_to_the_cover_and_bent_at_edges_and_holes():
    hole = [[2000, 1550], [3000, 1550], [3000, 2450], [2000, 2450]]
    result = slab(part={"holes": [hole]}, grids=[{"material": "s", "bottom": 36, "x": NET}])
    # 4000 / 150 gives 27 bars. The hole cuts 5, and 2 that graze it are moved aside.
    lengths = {5928: 22, 1928: 5, 2928: 5}
    assert rows(result) == [("U", n, round(length + 2 * BEND)) for length, n in lengths.items()]
    assert result.schedule().marks[0].dimensions == "A=96 B=5940 C=96"
    expected = sum(n * kg(12, length + 2 * BEND) for length, n in lengths.items())
    assert result.schedule().mass_kg == pytest.approx(expected, rel=2e-4)


def test_extra_bars_keep_their_zone_and_lie_between_those_of_the_net():
    zone = {"x": [1000, 3500], "y": [1175, 2825]}
    nets = [{"material": "s", "top": 36, "x": NET}, {"material": "s", "top": 36, "x": NET, "at": zone}]
    net, extra = slab(grids=nets).schedule().marks
    assert (extra.face, extra.shape, extra.count, extra.length) == ("top", "straight", 11, 2500)
    assert min(abs(one[0, 1] - other[0, 1]) for one in net.paths for other in extra.paths) > 50


@pytest.mark.filterwarnings("error::RuntimeWarning")  # a net in one huge element once had no steel ratio
def test_bars_go_on_into_a_clamp_and_the_schedule_says_so():
    clamp = {"name": "wall", "at": {"x": 0}, "fix": CLAMP}
    result = slab(grids=[{"material": "s", "top": 36, "x": NET}], supports=[clamp])
    assert rows(result) == [("L", 27, round(5928 + BEND))]
    assert only(result.schedule(), "bars_go_on").figures == {"support": "wall", "length": 430, "diameter": 12}


@pytest.mark.parametrize(("face", "low", "high"), [("bottom", 6400, 9600), ("top", 10400, 13600)])
def test_long_bars_are_lapped_where_they_carry_little(face, low, high):
    walls = {"at": {"x": 0}, "fix": ["x", "y", "z"], "repeat": {"count": 3, "step": [8000, 0, 0]}}
    result = slab(16000, 600, grids=[{"material": "s", face: 36, "x": NET}], supports=[walls])
    (view,) = drawn(result, result.schedule(), empty_views(result, result.schedule()))
    assert [each.words[:9] for each in view.texts if each.kind == "label"] == ["2 Ø12-300"] * 4
    marks = result.schedule().marks
    assert sum(each.mass_kg for each in marks) == pytest.approx(4 * kg(12, 15928 + 650 + 2 * BEND), rel=1e-3)
    paths = [path for each in marks for path in each.paths]
    laps = sorted({round(path[:, 0].max()) - 325 for path in paths if path[:, 0].min() < 100})
    assert low <= laps[0] and laps[1] <= high and laps[1] - laps[0] >= 1.29 * 650


def test_a_thick_bar_in_poor_bond_gets_its_whole_lap():
    """l_0 = 1.5 · 51.1 · 32 = 2,450 mm."""
    bars = {"count": 2, "diameter": 32, "from": 1000, "to": 15000}
    marks = beam([{"at": [0, 0], "fix": ["x", "y", "rz"]}], 16000, top=bars).schedule().marks
    assert sum(each.length for each in marks) == pytest.approx(14000 + 2460, abs=10)


@settings(max_examples=40)
@given(st.floats(11000, 60000), st.floats(300, 9000), st.booleans(), st.floats(0, 30000))
def test_pieces_fit_the_stock_and_overlap_by_their_lap(length, lap, is_odd, place):
    hook = Hook("hook", np.array([0, 0, 1.0]))
    bar = Shape(np.array([[0, 0, 0], [length, 0, 0]]), 20, hook, hook)
    pieces = in_stock_lengths(bar, lap, is_odd, np.array([[place, place + 1000]]), np.eye(3)[1])
    lengths = [length_of(path_of(each)) for each in pieces]
    assert max(lengths) <= 12000.5
    assert sum(lengths) == pytest.approx(length_of(path_of(bar)) + lap * (len(pieces) - 1))
    assert all(a.corners[-1, 0] - b.corners[0, 0] == pytest.approx(lap) for a, b in pairwise(pieces))


@settings(max_examples=4, phases=[Phase.generate])
@given(st.integers(-90, 90), st.sampled_from([0, 20, 90]), st.integers(500, 3000))
def test_any_net_stays_in_its_cover_with_the_steel_of_the_analysis_in_few_marks(angle, slope, skew):
    cos, sin = np.cos(np.radians(slope)).round(12), np.sin(np.radians(slope))
    flat = [[0, 0], [9000, 0], [9000 - skew, 6000], [0, 6000]]
    grid = {"material": "s", "bottom": 36, "angle": angle, "x": NET, "layers": 2}
    result = slab(part={"shell": [[x, y * cos, y * sin] for x, y in flat]}, grids=[grid])
    schedule, bars = result.schedule(), result.geometry.bars
    paths = [path for each in schedule.marks for path in each.paths]
    points = np.vstack(paths) @ np.array([[1, 0, 0], [0, cos, sin]]).T
    assert shapely.contains_xy(shapely.Polygon(flat).buffer(-35.5), *points.T).all()
    across = np.cross(bars.tangent[0], [0, -sin, cos])
    assert all(np.ptp(each @ across) < 0.01 for each in paths)
    assert schedule.mass_kg == pytest.approx(kg(12, 2 * shapely.Polygon(flat).area / 150), rel=0.03)
    assert len(schedule.marks) <= 3


def test_shear_links_are_hooked_legs():
    links = {
        "material": "s",
        "at": {"x": [1000, 2200], "y": [1000, 1600]},
        "diameter": 10,
        "spacing": [150, 200],
    }
    assert rows(slab(shear_links=[links])) == [
        ("leg", 8 * 3, pytest.approx(130 + 2 * ((0.75 * pi - 1) * 25 + 50), abs=1))
    ]


def test_a_web_has_closed_links_that_reach_into_its_slab():
    top = {"name": "slab", "shell": [[0, -500, 0], [4000, -500, 0], [4000, 500, 0], [0, 500, 0]]}
    web = {"name": "web", "shell": [[0, 0, -500], [4000, 0, -500], [4000, 0, 0], [0, 0, 0]]}
    links = {"material": "s", "part": "web", "top": 34, "bottom": 34, "z": {"diameter": 8, "spacing": 200}}
    parts = [each | {"material": "c", "thickness": 200} for each in (top, web)]
    (mark,) = prepared(mesh={"size": 2000}, parts=parts, grids=[links]).schedule().marks
    assert (mark.part, mark.shape, mark.dimensions, mark.count) == ("web", "link", "A=540 B=140", 20)


def test_a_cantilever_is_anchored_in_its_clamp_and_has_closed_links():
    bars = {"top": {"count": 3, "diameter": 20}, "bottom": {"count": 2, "diameter": 20}}
    links = {"diameter": 8, "spacing": 200, "legs": 3}
    result = beam([{"at": [0, 0], "fix": ["x", "y", "rz"]}], 3000, links=links, **bars)
    hooks = 2 * ((0.75 * pi - 1) * 20 + 50)
    link = 2 * (232 + 432) - 3 * (2 - pi / 2) * 20 + hooks
    assert rows(result) == [
        ("straight", 3, 2970 + 1030),
        ("straight", 2, 2970 + 720),
        ("link", 15, pytest.approx(link, abs=1)),
        ("leg", 15, pytest.approx(432 + hooks, abs=1)),
    ]


@pytest.mark.parametrize(("force", "bent"), [(-20e3, []), (-100e3, ["top"]), (100e3, ["bottom"])])
def test_the_bars_that_tie_a_heavy_load_at_a_tip_are_bent_there(force, bent):
    """Without steel, the web resists v_min b d = 56 kN."""
    bars, load = {"count": 2, "diameter": 16}, {"case": "Q", "at": [2000, 0], "force": [0, force]}
    result = beam([{"at": [0, 0], "fix": ["x", "y", "rz"]}], 2000, [load], top=bars, bottom=bars)
    assert [each.face for each in result.schedule().marks if each.shape != "straight"] == bent


def test_a_bar_at_a_loaded_tip_is_anchored_for_its_tie_force():
    """1.5 · 100 kN · 2.5 / 2 is 0.343 of what the bars can carry, and l_bd is 1,030 mm."""
    load, bars = {"case": "Q", "at": [2000, 0], "force": [0, -100e3]}, {"count": 4, "diameter": 20}
    (mark,) = beam([{"at": [0, 0], "fix": ["x", "y", "rz"]}], 2000, [load], top=bars).schedule().marks
    assert (mark.shape, mark.length) == ("L", pytest.approx(1030 + 1960 + 353, abs=2))


def test_no_bar_crosses_a_hinge_between_beams():
    own = {"material": "c", "steel": "s", "cover": 30, "section": {"b": 300, "h": 500}}
    own |= {"top": {"count": 2, "diameter": 16}}
    members = [
        own | {"name": "arm", "points": [[0, 0], [1500, 0]]},
        own | {"name": "span", "points": [[1500, 0], [6000, 0]], "hinges": ["start"]},
    ]
    supports = [{"at": [0, 0], "fix": ["x", "y", "rz"]}, {"at": [6000, 0], "fix": ["y"]}]
    arm, span = (
        each.paths[0][:, 0] for each in prepared(members=members, supports=supports).schedule().marks
    )
    assert arm.max() <= 1500 - 30 and span.min() >= 1500 + 30


def test_bars_that_end_over_a_bearing_are_bent_within_the_beam():
    supports = [{"at": [0, 0], "fix": ["x", "y"]}, {"at": [6000, 0], "fix": ["y"]}]
    bottom = [{"count": 2, "diameter": 20}, {"count": 1, "diameter": 16, "from": 500, "to": 5500}]
    through, short = beam(supports, bottom=bottom).schedule().marks
    assert through.length == pytest.approx(6000 - 2 * 80 + 2 * 720, abs=2) and short.length == 5000
    assert shapely.contains_xy(shapely.box(30, -220, 5970, 220), *through.paths[0][:, :2].T).all()


def test_like_links_share_a_mark_at_any_spacing():
    links = [{"diameter": 8, "spacing": 100, "to": 1000}, {"diameter": 8, "spacing": 250, "from": 1000}]
    result = beam([{"at": [0, 0], "fix": ["x", "y", "rz"]}], 3000, links=links)
    assert rows(result) == [("link", 10 + 8, 1456)]
    (view,) = drawn(result, result.schedule(), empty_views(result, result.schedule()))
    assert {"10 Ø8-100 (mark 1)", "8 Ø8-250 (mark 1)"} <= {each.words for each in view.texts}


def test_bars_pass_a_knee_without_pulling_on_its_inner_corner():
    bars = {"count": 2, "diameter": 12}
    clamp = {"at": [0, 0], "fix": ["x", "y", "rz"]}
    marks = beam([clamp], points=[[0, 0], [0, 3000], [3000, 3000]], top=bars, bottom=bars).schedule().marks
    frame = shapely.LineString([[0, -1000], [0, 3000], [3000, 3000]]).buffer(221, join_style="mitre")
    lines = [shapely.LineString(path[:, :2]) for each in marks for path in each.paths]
    assert all(frame.contains(each) for each in lines)
    assert all(
        each.distance(shapely.Point(-214, 3214)) < 20 or each.bounds[3] > 3200 or each.bounds[0] < -200
        for each in lines
    )


def test_a_plane_model_has_its_bars_through_the_thickness():
    line = {"material": "s", "points": [[50, 50], [3950, 50]], "diameter": 12}
    result = prepared(
        mesh={"size": 500},
        supports=[SPRINGS],
        parts=[{"material": "c", "box": [[0, 0], [4000, 500]], "thickness": 300}],
        bars=[
            line | {"count": 3, "ends": {"end": "bend"}},
            line | {"points": [[50, 450], [3950, 450]], "spacing": 75},
            line | {"points": [[50, 250], [1050, 250]], "count": 2, "ends": {"start": "loop"}},
        ],
        grids=[{"material": "s", "y": {"diameter": 8, "spacing": 200}, "layers": 2}],
    )
    assert rows(result) == [
        ("link", 20, pytest.approx(1456, abs=1)),
        ("L", 3, round(3900 + BEND)),
        ("straight", 4, 3900),
        ("U", 1, round(2000 + 228 - 2 * (2 - pi / 2) * 30)),
    ]


def test_the_links_of_a_drawn_beam_keep_the_cover_of_a_beam():
    """In XC3 that is 35 mm. Only a slab may have 30."""
    result = prepared(
        code={"exposure": "XC3"},
        mesh={"size": 500},
        supports=[SPRINGS],
        parts=[{"material": "c", "box": [[0, 0], [4000, 500]], "thickness": 300}],
        grids=[{"material": "s", "y": {"diameter": 8, "spacing": 200}, "layers": 2}],
    )
    assert [each.dimensions for each in result.schedule().marks] == ["A=430 B=230"]


def test_a_solid_has_its_net_in_the_section_of_its_plane():
    block = {"material": "c", "polygon": [[0, 0], [1500, 0], [1000, 500], [0, 500]]}
    result = prepared(
        mesh={"size": 1000, "order": 1},
        supports=[{"at": {"z": 0}, "fix": ["x", "y", "z"]}],
        parts=[block | {"extrude": {"along": "y", "from": 0, "to": 900}}],
        grids=[{"material": "s", "at": {"z": 200}, "x": NET}],
        bars=[{"material": "s", "circle": {"centre": [500, 450, 300], "diameter": 600}, "diameter": 12}],
    )
    assert rows(result) == [("straight", 6, 1228), ("curved", 1, pytest.approx(600 * pi + 920, abs=3))]


def test_what_has_no_single_bars_is_weighed_or_named():
    result = prepared(
        materials=MATERIALS | {"glass": {"type": "elastic", "E": 50000, "nu": 0.2}},
        mesh={"size": 1000},
        supports=[SPRINGS],
        parts=[{"material": "c", "box": [[0, 0], [2000, 1000]], "thickness": 200}],
        bars=[{"name": "rod", "material": "glass", "points": [[50, 50], [1950, 50]], "diameter": 12}],
        grids=[{"name": "smeared", "material": "s", "x": {"ratio": 0.01}}],
    )
    schedule = result.schedule()
    assert schedule.mass_kg == pytest.approx(0.01 * 0.4 * 7850)
    assert only(schedule, "not_drawn").figures == {"names": ["smeared"]}
    assert only(schedule, "not_weighed").figures == {"names": ["rod"]}


NAMES = ["=SUM(A1)", "+x", "-x", "@x", "1-2", "007", "1e5", "Mar 3", "TRUE", 'a, "b"', "dæk"]
TITLE = r"50%%d \P{\C1;red} ^J \U+00D8 板"


@pytest.fixture(scope="module")
def floor():
    zones = [
        {
            "name": name,
            "material": "s",
            "top": 36,
            "x": NET,
            "y": NET if i < 3 else None,
            "at": {"x": [300 * i, 320 * i + 2000], "y": [500, 2500]},
        }
        for i, name in enumerate(NAMES)
    ]
    column = {"name": "column", "material": "c", "steel": "s", "cover": 30, "section": {"diameter": 300}}
    column |= {"sides": {"count": 6, "diameter": 16}, "links": {"diameter": 8, "spacing": 250}}
    spiral = {"centre": [5000, 3000, -50], "diameter": 400, "pitch": 50, "length": 100}
    return slab(
        13000,
        title=TITLE,
        supports=[{"at": [1000, 1000, -3000], "fix": CLAMP}],
        part={"name": TITLE},
        grids=[*zones, {"name": "net", "material": "s", "bottom": 36, "x": NET, "angle": 10}],
        bars=[{"material": "s", "circle": spiral, "diameter": 6.5}],
        shear_links=[{"material": "s", "at": {"x": [500, 1500]}, "diameter": 8, "spacing": [300, 300]}],
        members=[column | {"points": [[1000, 1000, -3000], [1000, 1000, 0]]}],
    )


def test_the_drawing_is_sound_and_holds_the_mass_of_the_schedule(floor, tmp_path):
    floor.write_dxf(tmp_path / "a.dxf")
    floor.write_schedule(tmp_path / "a.csv")
    doc = ezdxf.readfile(tmp_path / "a.dxf")
    audit = doc.audit()
    assert not audit.errors and not audit.fixes and doc.units == ezdxf.units.MM
    table = list(csv.DictReader(io.StringIO((tmp_path / "a.csv").read_text("utf-8-sig"))))
    total = sum(float(row["mass_kg"]) for row in table)
    assert mass_in(tmp_path / "a.dxf") == pytest.approx(total, rel=1e-4)
    assert total == pytest.approx(floor.schedule().mass_kg)
    assert total == pytest.approx(
        sum(kg(float(it["diameter_mm"]), int(it["count"]) * int(it["length_mm"])) for it in table), rel=1e-3
    )
    names = {row["name"] for row in table}
    assert names >= {"'" + each for each in NAMES[:-2]} | set(NAMES[-2:])
    assert TITLE in [each.plain_text(fast=False) for each in doc.modelspace().query("MTEXT")]


def test_every_bar_has_a_label_and_no_text_covers_another(floor):
    views = list(drawn(floor, floor.schedule(), empty_views(floor, floor.schedule())))
    assert [each.face for each in views] == ["bottom", "top", "top", "links", ""]
    for view in views:
        assert not any(a.box.intersects(b.box) for a, b in combinations(view.texts, 2))
    labels = [each.words for view in views for each in view.texts if each.kind == "label"]
    for mark in floor.schedule().marks:
        assert sum(int(each.split()[0]) for each in labels if f"(mark {mark.mark})" in each) == mark.count


def test_a_plot_is_chosen_by_part_and_face(floor):
    assert floor.plot.reinforcement("column").get_label() == "column: elevation"
    with pytest.raises(fem.CaseError, match="face: 'left' is no face with bars. Choose from .*T2, bottom"):
        floor.plot.reinforcement(face="left")


def test_a_design_saves_its_files_and_saves_them_again_when_loaded(tmp_path):
    result = beam([{"at": [0, 0], "fix": ["x", "y", "rz"]}], 3000, top={"count": 3, "diameter": 20})
    result.save(tmp_path / "plain", report=False)
    assert not (tmp_path / "plain" / "schedule.csv").exists()
    failed = rated("bending", "6.1", 1.234, notice("steel_does_not_help"))
    rounds = [DesignRound(failed=[failed]), DesignRound(failed=[])]
    result.design = DesignResult(rounds=rounds, cures=[notice("steel_does_not_help")])
    as_result(result).save(first := tmp_path / "first", report=False)
    fem.load_results(first).save(again := tmp_path / "again")
    assert (first / "schedule.csv").read_bytes() == (again / "schedule.csv").read_bytes()
    mass = json.loads((again / "summary.json").read_text())["design"]["mass_kg"]
    assert mass == pytest.approx(3 * kg(20, 4000), abs=0.01) == mass_in(again / "reinforcement.dxf")
    page = (again / "report.html").read_text("utf-8")
    assert 'id="advice"' in page and "1.234" in page and 'alt="B: elevation"' in page and "A=4000" in page
    assert not codes(result.schedule())
