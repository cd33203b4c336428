"""The required steel and the design of walls and beams in plane stress, and of webs in shells."""

import tomllib
from math import pi

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import fem
from fem.api.run import prepare, required
from fem.case.designed import designed_text
from fem.design.combinations.service import check_service
from fem.design.reinforcing.walls.designer import WallDesigner
from fem.design.rules import rule
from fem.design.state import side_cover
from fem.results.checks import rated
from fem.results.notices import notice
from tests.fem.design.action_cases import linear_checks

FYD = 500 / 1.15
MATERIALS = dict(c=dict(type="concrete", grade="C30/37"), s=dict(type="steel", grade="B500B"))


def case_of(part, supports, loads, size, **others):
    return fem.Case(
        materials=MATERIALS,
        mesh=dict(size=size),
        parts=[dict(name="wall", material="c") | part],
        supports=supports,
        loads=[dict(case="Q") | each for each in loads],
        combinations=[dict(factors=dict(Q=1))],
        **others,
    )


def spanning(length, height, thickness, load, size, bearing=400, holes=(), **others):
    supports = [
        dict(at=dict(x=[0, bearing], y=0), fix=["x", "y"], spread=True),
        dict(at=dict(x=[length - bearing, length], y=0), fix=["y"], spread=True),
    ]
    part = dict(box=[[0, 0], [length, height]], thickness=thickness, holes=list(holes))
    return case_of(part, supports, [dict(at=dict(y=height), line_load=[0, -load])], size, **others)


def web(load):
    """As `spanning(6400, 600, 300, load)`, but a shell."""
    supports = [
        dict(at=dict(x=[0, 400], z=0), fix=["x", "z"], spread=True),
        dict(at=dict(x=[6000, 6400], z=0), fix=["z"], spread=True),
        *(dict(at=dict(z=z), fix=["y"]) for z in (0, 600)),
    ]
    part = dict(shell=[[0, 0, 0], [6400, 0, 0], [6400, 0, 600], [0, 0, 600]], thickness=300)
    return case_of(part, supports, [dict(at=dict(z=600), line_load=[0, 0, -load])], 600)


def designer(case):
    return WallDesigner(*required(case))


def lines(chosen):
    for bar in chosen.bars:
        repeats = bar.repeat if isinstance(bar.repeat, list) else [bar.repeat] * bool(bar.repeat)
        for copy in np.ndindex(*(each.count for each in repeats)):
            shift = sum(number * np.array(each.step) for number, each in zip(copy, repeats, strict=True))
            yield bar, shapely.LineString(np.array(bar.points) + shift)


def area_across(chosen, start, end):
    cut = shapely.LineString([start, end])
    return sum(bar.count * pi * bar.diameter**2 / 4 for bar, line in lines(chosen) if line.crosses(cut))


@pytest.mark.parametrize("case", [spanning(6400, 600, 300, 80, 400), web(80)], ids=["plane", "shell"])
def test_a_drawn_beam_needs_the_steel_of_the_stress_block_and_the_truss(case):
    (beam,) = required(case)[0].required_steel.members
    d, moment = 600 - 30 - 8 - 10, 80 * (3200 * 3000 - 3200**2 / 2)
    z = d * (1 + (1 - 2 * moment / (300 * d**2 * 20)) ** 0.5) / 2
    assert max(beam.bottom) == approx(moment / z / FYD, rel=0.03)
    assert max(beam.links) == approx(1e3 * 80 * (2800 - d) / (0.9 * d * FYD * 2.5), rel=0.06)
    assert min(beam.links) == approx(1e3 * 300 * 0.08 * 30**0.5 / 500, abs=1)
    assert beam.top[len(beam.top) // 2] == 0


def test_a_deep_beam_gets_the_tie_of_its_arch_from_bearing_to_bearing():
    """With the lever arm 0.2 (l + 2 h) of the CEB rules. The net takes a part."""
    found = designer(spanning(5400, 3000, 250, 450, 600))
    chosen, tie = found.chosen(), 450 * 5000**2 / 8 / (0.2 * 11000) / FYD
    for x in 300, 2700, 5100:
        assert 0.7 * tie < area_across(chosen, [x, 0], [x, 600]) < 1.2 * tie
    for axis in "xy":
        net = next(each for each in chosen.grids if each.name == f"wall-net-{axis}")
        bars = getattr(net, axis)
        assert 0.002 <= net.layers * pi * bars.diameter**2 / 4 / bars.spacing / 250 < 0.003


def test_the_map_of_a_deep_beam_has_its_least_net_both_ways():
    result, _ = required(spanning(4000, 3000, 250, 1, 1000))
    assert result.required_steel.area == approx(500)


@pytest.mark.slow
def test_the_bars_at_a_window_do_not_follow_the_peak_at_its_corner():
    window = [[1200, 900], [2400, 900], [2400, 2000], [1200, 2000]]
    areas = []
    for size in 400, 100:
        chosen = designer(spanning(5400, 3000, 250, 400, size, holes=[window])).chosen()
        areas.append(area_across(chosen, [1300, 500], [1300, 900]))
    assert min(areas) > 300 and areas[1] == approx(areas[0], rel=0.25)


@settings(max_examples=3, derandomize=True, deadline=None)
@given(st.integers(7, 25), st.integers(6, 12), st.integers(5, 14), st.sampled_from([110, 160, 300]))
def test_bars_keep_their_cover_and_pass_the_corners_of_an_opening(left, sill, size, thickness):
    hole = shapely.box(100 * left, 100 * sill, 100 * (left + size), 100 * sill + 900)
    case = spanning(5000, 3000, thickness, 60, 900, holes=[shapely.get_coordinates(hole)[:4].tolist()])
    chosen, edges = designer(case).chosen(), shapely.box(0, 0, 5000, 3000).difference(hole).boundary
    for bar, line in lines(chosen):
        assert line.buffer(bar.diameter / 2, cap_style="flat").distance(edges) >= 30 + 8 - 0.1
        assert bar.count * bar.diameter + (bar.count - 1) * 21 <= thickness - 2 * 38
    x0, y0, x1, y1 = hole.bounds
    for x in x0 - 250, x1 + 250:
        assert area_across(chosen, [x, y0 - 100], [x, y0]) and area_across(chosen, [x, y1], [x, y1 + 100])
    assert {each.layers for each in chosen.grids} == {1 + (thickness > 110)}


@pytest.mark.slow
def test_the_users_bars_and_nets_count():
    net = dict(diameter=12, spacing=150)
    own = dict(
        bars=[dict(material="s", points=[[40, 60], [5360, 60]], diameter=25, count=4)],
        grids=[dict(material="s", x=net, y=net, layers=2)],
    )
    chosen = designer(spanning(5400, 3000, 250, 450, 600, **own)).chosen()
    assert not chosen.bars and not chosen.grids


@pytest.mark.slow
def test_a_failure_adds_steel_until_that_does_not_help():
    found = designer(spanning(5400, 3000, 250, 450, 900))
    before, why = found.chosen(), notice("design_resistance", "wall", [2700, 100], design=0.8)
    assert found.strengthen([rated("bending", "5.7", 1.25, why)]) == []
    areas = [area_across(each, [2700, 0], [2700, 900]) for each in (before, found.chosen())]
    assert areas[1] >= 1.25 * areas[0]
    more = found.chosen()
    (cure,) = found.strengthen([rated("bending", "5.7", 1.24, why)])
    assert (cure.code, cure.figures) == ("wall_too_thin", {"thickness": 310, "fck": 40})
    assert found.chosen() == more


def test_a_crushed_bearing_gets_advice_and_no_steel():
    found = designer(spanning(5400, 3000, 250, 450, 900))
    before, why = found.chosen(), notice("design_resistance", "wall", [20, 50], design=0.5)
    (cure,) = found.strengthen([rated("crushing", "5.7", 2.0, why)])
    assert (cure.figures["thickness"], found.chosen()) == (500, before)


def test_links_follow_a_failed_check_at_both_ends():
    found = designer(spanning(6400, 600, 300, 120, 600))

    def at_ends():
        links = sorted(found.chosen().grids, key=lambda each: each.at["x"])
        return np.array([each.y.diameter**2 / each.y.spacing for each in (links[0], links[-1])])

    before = at_ends()
    found.strengthen([rated("shear", "6.2.3", 1.3, notice("member_links", "wall", [950, 300]))])
    assert (at_ends() >= [1.3, 1.15] * before).all()
    found.strengthen([rule("links_too_far", "9.2.2(6)", "wall", [3200, 300], 300, 160)])
    assert max(each.y.spacing for each in found.chosen().grids) == 150


def test_the_level_bars_of_a_squat_wall_are_not_held_to_the_rule_for_upright_ones():
    net = dict(material="s", x=dict(diameter=8, spacing=300), y=dict(diameter=8, spacing=250), layers=2)
    loads = [dict(at=dict(y=3000), line_load=[0, -200]), dict(at=dict(x=0), force=[3e5, 0])]
    part, foot = dict(box=[[0, 0], [2400, 3000]], thickness=200), dict(at=dict(y=0), fix=["x", "y"])
    result = prepare(case_of(part, [foot], loads, 800, grids=[net]))
    found = {it.kind: it for it in linear_checks(result.case, result.basis, result.geometry.mesh)}
    assert found["least steel"].utilisation == approx(0.002 * 200 * 250 / (2 * pi * 16), rel=0.01)


@pytest.mark.slow
@pytest.mark.parametrize("case", [spanning(5400, 3000, 250, 450, 600), spanning(6400, 600, 300, 80, 400)])
def test_the_first_choice_passes(case):
    result = fem.reinforce(case)
    assert [each.failed for each in result.design.rounds] == [[]]


def test_the_cover_of_a_design_reaches_its_checks_and_its_schedule(tmp_path):
    case = spanning(6400, 600, 300, 80, 600, design=dict(cover=60))
    text = designed_text(case, {"grids": designer(case).chosen().grids}, {}, tmp_path)
    result = prepare(fem.Case(**tomllib.loads(text)))
    assert side_cover(result.case, result.geometry, 0) == 60
    assert {each.dimensions for each in result.schedule().marks} == {"A=480 B=180"}


def test_a_thin_cover_limits_the_bars_and_their_links_add_to_it(tmp_path):
    """XC1 asks for a bar's diameter and 10 mm."""
    design = dict(cover=28, diameters=[8, 20, 32])
    case = spanning(6400, 600, 300, 110, 600, design=design, code=dict(exposure="XC1"))
    chosen = designer(case).chosen()
    assert {each.diameter for each in chosen.bars} == {20}
    text = designed_text(case, {"bars": chosen.bars, "grids": chosen.grids}, {}, tmp_path)
    result = prepare(fem.Case(**tomllib.loads(text)))
    checks = linear_checks(result.case, result.basis, result.geometry.mesh)
    assert [each.status for each in checks if each.kind == "cover"] == ["pass"]


def test_bars_go_on_into_a_hinged_end_face():
    supports = [dict(at=dict(x=x), fix=fix, spread=True) for x, fix in ((0, ["x", "z"]), (5000, ["z"]))]
    supports += [dict(at=dict(z=z), fix=["y"]) for z in (0, 1000)]
    part = dict(shell=[[0, 0, 0], [5000, 0, 0], [5000, 0, 1000], [0, 0, 1000]], thickness=200)
    demand, forces = required(case_of(part, supports, [dict(at=dict(z=0), line_load=[0, 0, -160])], 500))
    bottom = WallDesigner(demand, forces).chosen().bars
    assert any(each.anchored == ["start", "end"] and each.points[0][2] < 100 for each in bottom)
    # The links also hang up the load.
    by_formula = 1e3 * (160 * (2500 - 950) / (0.9 * 950 * 2.5) + 160) / FYD
    assert max(demand.required_steel.members[0].links) == approx(by_formula, rel=0.05)
    # The even shear on each end face, 400 kN over 1000 mm, needs level bars. Links hang it up within 500 mm.
    grids = WallDesigner(demand, forces).chosen().grids
    for x, axis, pull in [(x, *each) for x in (200, 4800) for each in (("x", 400), ("z", 800))]:
        bars = [getattr(it, axis) for it in grids if getattr(it, axis) and it.at["x"][0] < x < it.at["x"][1]]
        assert 0.95 < sum(2 * pi * it.diameter**2 / 4 / it.spacing for it in bars) / (pull / FYD) < 1.8


def shear_wall(**others):
    part = dict(shell=[[0, 0, 0], [2500, 0, 0], [2500, 0, 6000], [0, 0, 6000]], thickness=200)
    supports = [dict(at=dict(z=0), fix=["x", "y", "z", "rx", "ry", "rz"])]
    supports += [dict(at=dict(z=z), fix=["y"]) for z in (3000, 6000)]
    forces = dict(G=[0, 0, -475e3], east=[250e3, 0, 0], west=[-250e3, 0, 0])
    return fem.Case(
        materials=MATERIALS,
        mesh=dict(size=700),
        parts=[dict(name="wall", material="c") | part],
        supports=supports,
        loads=[dict(case=name, at=dict(z=6000), force=force) for name, force in forces.items()],
        actions=dict(G=dict(kind="permanent"), east=dict(kind="wind"), west=dict(kind="wind")),
        **others,
    )


def test_a_wall_in_shells_that_fails_in_its_plane_gets_bars_along_its_edges():
    own, at = designer(shear_wall()), [1250, 0, 0]
    assert not own.chosen().bars
    why = notice("wall_bending", "wall", at, demand=2250e6, axial=-475e3, resistance=1800e6, length=2500)
    assert not own.strengthen([rated("bending", "6.1", 1.25, why)])
    bars = own.chosen().bars
    for is_left in True, False:
        side = [it for it in lines(own.chosen()) if (it[0].points[0][0] < 1250) == is_left]
        side = [bar for bar, line in side if min(z for *_, z in bar.points) == 0]
        assert sum(pi * it.diameter**2 / 4 for it in side) * FYD * 2400 > 450e6
    assert prepare(shear_wall(bars=bars)).geometry


@pytest.mark.slow
def test_a_wall_that_the_wind_has_cracked_both_ways_is_analysed_under_its_weight():
    nets = dict(x=dict(diameter=10, spacing=250), z=dict(diameter=16, spacing=200))
    case = shear_wall(grids=[dict(material="s", top=43, bottom=43, **nets)], code=dict(exposure="XC2"))
    ready = prepare(case)
    (lasting,) = [it for it in ready.case.combinations if it.expression == "quasi-permanent"]
    assert check_service(ready.case, ready.basis, ready.geometry, lasting, []).verdict.status == "pass"


@pytest.mark.slow
def test_a_design_that_changes_the_mesh_is_saved_with_its_required_steel(tmp_path):
    part = dict(shell=[[0, 0, 0], [6000, 0, 0], [6000, 0, 600], [0, 0, 600]], thickness=300)
    supports = [dict(at=dict(x=x), fix=["x", "y", "z", "rx", "ry", "rz"]) for x in (0, 6000)]
    case = case_of(part, supports, [dict(at=dict(z=600), line_load=[0, 0, -90])], 700)
    materials = case.materials | {"unused": fem.Steel(grade="B500A")}
    case = case.model_copy(update={"materials": materials, "design": fem.Design(steel="s")})
    result = fem.reinforce(case, tmp_path)
    assert len(result.geometry.mesh.nodes) != len(prepare(case).geometry.mesh.nodes)
    assert len(result.required_steel.area) == len(result.geometry.mid_surface.area)
    assert result.verdict.status == "pass" and len(result.design.rounds) == 1


@pytest.mark.parametrize("angle", [20, 65])
def test_a_crack_that_runs_along_a_beam_gets_links_and_no_bars(angle):
    own = designer(web(120))
    before = own.chosen()
    bar = min(before.bars, key=lambda each: each.points[0][2]).name
    why = notice("width_over_limit", bar, [1200, 0, 100], width=0.45, limit=0.3, angle=angle)
    own.strengthen([rated("crack width", "7.3.4", 1.5, why)])
    assert (own.chosen().grids != before.grids) == (angle > 45)
    assert (own.chosen().bars != before.bars) == (angle < 45)
