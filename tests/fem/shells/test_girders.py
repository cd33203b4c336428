"""Torsion, flanges and boxes of beams that are drawn as shells, against hand calculations."""

import numpy as np
import pytest
from pytest import approx

import fem
from fem.api.run import prepare
from tests.fem.shells.girder_cases import bar, both_faces, box, level, spandrel, tee, twisted_web, upright
from tests.fem.shells.test_bending import CLAMP, FCD, case_of, elastic, moment, net, tie, uncracked
from tests.fem.shells.test_webs import BOTTOM, legs, on_bearings, rules, web
from tests.notices import having

COTANGENTS = np.linspace(1, 2.5, 301)
OF_WEBS = "wall_", "member_", "without_torsion"


@pytest.fixture
def any_torque_counts(monkeypatch):
    """Under the thousandth of the load that `uncracked` takes, it would pass for a residual."""
    monkeypatch.setattr("fem.design.sections.truss._TRACE", 2e-5)


def governing(case):
    """The worst check of its webs, under the uncracked forces."""
    checker, step = uncracked(case)
    found = [each for each in checker.strength(step) if each.notice.code.startswith(OF_WEBS)]
    if all(each.kind != "bending" for each in found):  # that of a flange as a slab may hide it
        forces, plane = checker._forces.of_step(step), checker._last.in_plane
        hung = plane.sections.hung(forces, step.factors)
        found += plane.checks(forces, forces, plane.sections.torque(forces), hung, True)
    worst = max(found, key=lambda each: each.utilisation)
    return worst.model_copy(update={"utilisation": 1e3 * worst.utilisation})


def changed(case, **tables):
    return fem.Case(**case.model_dump(exclude_unset=True) | tables)


def tube(enclosed, around, wall, links, bars):
    """T_Rd by 6.3.2, from the force of the links per mm of one wall, and that of all the bars."""
    struts = 0.528 * FCD * wall / (COTANGENTS + 1 / COTANGENTS)
    return 2 * enclosed * np.min([links * COTANGENTS, bars / around / COTANGENTS, struts], axis=0).max()


def of_web(spacing, diameter):
    return tube(200 * 400, 1200, 100, tie(8, spacing), 4 * tie(diameter, 1))


def of_box(across, diameter):
    return tube(1e6, 4000, 150, 2 * across, 4 * tie(diameter, 1) + 8000 * tie(8, 200))


@pytest.mark.parametrize("size", [500, 170])
@pytest.mark.parametrize(("spacing", "diameter"), [(300, 32), (150, 20), (100, 12)])
def test_a_web_carries_torsion_by_its_links_and_bars(spacing, diameter, size, any_torque_counts):
    case = twisted_web(of_web(spacing, diameter), net(8, spacing), diameter, size=size)
    assert governing(case).utilisation == approx(1, rel=0.02)


@pytest.mark.parametrize(("share", "status"), [(0.85, "pass"), (1.05, "fail")])
@pytest.mark.parametrize(("spacing", "diameter"), [(300, 32), (150, 20)])
def test_the_verdict_on_a_twisted_web(spacing, diameter, share, status):
    case = twisted_web(share * of_web(spacing, diameter), net(8, spacing), diameter)
    assert fem.run(case).combinations["ULS"].verdict.status == status


@pytest.mark.parametrize(("share", "status"), [(0.95, "pass"), (1.05, "fail")])
def test_a_web_without_closed_links_is_assessed_by_its_cracking_torque(share, status):
    """The layers of a shell alone would carry over twice as much."""
    cracking = 2 * 200 * 400 * 100 * 0.7 * 2.896 / 1.5
    grids = [dict(part="web", material="s", offset=0, z=net(12, 150))]
    case = changed(twisted_web(share * cracking, None), grids=grids, code=dict(basis="assessment"))
    found = fem.run(case).combinations["ULS"]
    assert (found.verdict.status, found.governs) == (status, "torsion")


def test_an_assessment_checks_the_bars_that_torsion_pulls_on(any_torque_counts):
    case = twisted_web(of_web(100, 12), net(8, 100), 12)
    checker, step = uncracked(changed(case, code=dict(basis="assessment")))
    (check,) = [each for each in checker.strength(step) if "6.3.2(3)" in each.clause]
    assert check.decides and 1e3 * check.utilisation == approx(1, rel=0.02)


def test_shear_and_torsion_share_the_links(any_torque_counts):
    check = governing(twisted_web(20e6, net(8, 300), 32, force=40e3))
    assert check.kind == "torsion"
    assert check.utilisation == approx((20e6 / 160e3 + 20e3 / 405) / (2.5 * tie(8, 300)), rel=0.01)


@pytest.mark.parametrize("is_closed", [True, False])
def test_only_closed_links_carry_torsion(is_closed, any_torque_counts):
    case, corners = twisted_web(30e6, None, 32), [(-115, 465), (-115, 35), (115, 35), (115, 465)]
    hoops = dict(material="s", points=[[50, y, z] for y, z in corners], diameter=8, closed=is_closed)
    hoops["repeat"] = dict(count=16, step=[125, 0, 0])
    case = changed(case, bars=[*case.model_dump(exclude_unset=True)["bars"], hoops])
    cracking = 2 * 200 * 400 * 100 * 0.7 * 2.896 / 1.5
    assert not (is_closed and having(prepare(case).notices, "bar_through_shell"))
    assert governing(case).utilisation == approx(
        30e6 / (of_web(125, 32) if is_closed else cracking), rel=0.05
    )


@pytest.mark.parametrize(("across", "diameter"), [((8, 200), 20), ((6, 300), 32)])
def test_a_box_carries_torsion_by_its_weakest_wall(across, diameter, any_torque_counts):
    """The lever of a wall is taken as 0.9 of its height, which is up to a tenth on the safe side."""
    case = box(of_box(tie(*across), diameter), 0, net(8, 200), net(*across), diameter)
    assert 0.99 < governing(case).utilisation < 1.12


def in_bending(diameter):
    """The box's M_Rd, with all the steel yielding but that in the compressed floor."""
    chord, webs = 2 * tie(diameter, 1) + 2000 * tie(8, 200), 4000 * tie(8, 200)
    block = (chord + webs) / (1150 * FCD)
    return chord * (1075 - block / 2) + webs * (575 - block / 2)


def test_a_box_is_checked_in_bending():
    check = governing(box(0, in_bending(25) / 4000, net(8, 200), net(8, 200)))
    assert check.kind == "bending" and check.utilisation == approx(1, rel=0.05)


@pytest.mark.slow
def test_a_sound_box_passes_in_torsion():
    case = box(0.85 * of_box(tie(8, 200), 20), 0, net(8, 200), net(8, 200), 20)
    assert fem.run(case).combinations["ULS"].verdict.status == "pass"


@pytest.mark.parametrize("across", [(4, 300), (10, 150)])
def test_a_flange_takes_only_what_its_shear_allows(across):
    """Each wing is fed over the half span and a depth, at cot θ = 2. The web takes the rest."""
    pull, fed = 8 * tie(32, 1), max(2 * 2 * tie(*across), 0.4 * 1.352 * 100) * (3000 + 700)
    wings = min(2 * fed, pull * 1600 / 2000)
    resistance = wings * (700 - max(pull / (2000 * FCD), 100 * (wings == 2 * fed)) / 2)
    resistance += (pull - wings) * (700 - (pull - wings) / (400 * FCD) / 2)
    check = governing(tee(resistance / 3000, net(*across)))
    assert check.utilisation == approx(1, rel=0.025)
    assert ("6.2.4" in check.clause) or across == (10, 150)


@pytest.mark.parametrize("top", [0, 100])
@pytest.mark.parametrize("width", [2000, -2000])
def test_a_canopy_hangs_on_the_torsion_of_its_beam(width, top, any_torque_counts):
    check = governing(spandrel(0.012, net(8, 300), width, False, 32, top))
    torque, shear = 0.012 * 2000**2 / 2 * 3000, 0.012 * 2000 * (3000 - 550)
    by_hand = (torque / (2 * 200 * 500) + shear / 2 / (0.9 * 550)) / (2.5 * tie(8, 300))
    assert check.kind == "torsion" and check.utilisation == approx(by_hand, rel=0.05)


@pytest.mark.parametrize("top", [0, 100])
@pytest.mark.parametrize("basis", ["design", "assessment"])
def test_a_spandrel_needs_no_torsion_if_its_slab_does_without(basis, top, any_torque_counts):
    """With one central layer, its links are open. The slab then spans as on hinges."""
    pressure = 8 * moment(tie(10, 150), 165) / 4500**2
    case = spandrel(pressure, [dict(part="web", offset=0, z=net(12, 150))], 4500, True, 28, top)
    check = governing(changed(case, code=dict(basis=basis)))
    assert check.notice.code == "without_torsion"
    assert 1e3 * check.notice.figures["demand"] == approx(pressure * 4500**2 / 8, rel=0.05)


def test_a_wall_bends_with_its_returns():
    """A channel, 6 m high, with a web of 1500 and a bar in each corner. It is pushed along its web."""
    plan = [(0, 400), (0, 0), (1500, 0), (1500, 400)]
    parts = [
        dict(material="c", thickness=200, shell=[[*a, 0], [*b, 0], [*b, 6000], [*a, 6000]])
        for a, b in zip(plan, plan[1:], strict=False)
    ]
    bars = [dict(bar(0, 0, 0, 20), points=[[*each, 0], [*each, 6000]]) for each in plan]
    load = dict(at=dict(z=6000, y=0), force=[40e3, 0, 0])
    checker, step = uncracked(case_of(None, [], [CLAMP | dict(at=dict(z=0))], load, parts=parts, bars=bars))
    checker.strength(step)
    plane, forces = checker._last.in_plane, checker._forces.of_step(step)
    assert 1e3 * np.abs(plane.webs.bending(forces)[1]).max() == approx(240e6, rel=0.03)
    assert plane.sections.resists.moment.max() == approx(
        2 * tie(20, 1) * (1575 + 75), rel=0.01
    )  # all four pull


def test_an_i_beam_bends_with_both_flanges():
    parts = [upright("web", 4000, 0, 600, 150), *(level(f"f{z}", 4000, -250, 250, 120, z) for z in (0, 600))]
    grids = (
        both_faces("web", z=net(8, 150)) + both_faces("f0", y=net(8, 150)) + both_faces("f600", y=net(8, 150))
    )
    load, bars = (
        dict(at=dict(x=4000, y=0), force=[0, 0, -50e3]),
        [bar(4000, y, 600, 20) for y in (-180, 0, 180)],
    )
    check = governing(case_of(None, grids, [CLAMP], load, parts=parts, bars=bars))
    assert check.utilisation == approx(200e6 / (500 * moment(3 * tie(20, 1) / 500, 660)), rel=0.02)


@pytest.mark.parametrize("is_upstand", [True, False])
def test_the_links_of_an_upstand_beam_hang_up_its_slab(is_upstand):
    """Half of 6 m. The slab projects 1500 to each side."""
    parts = [
        upright("web", 3000, 0, 600, 200),
        level("slab", 3000, -1500, 1500, 120, z := 600 * (not is_upstand)),
    ]
    grids = both_faces("web", z=net(8, 200)) + both_faces("slab", y=net(10, 150))
    supports = [dict(at=dict(x=0, y=0), fix=["y", "z"]), dict(at=dict(x=3000), fix=["x", "ry", "rz"])]
    load, bars = dict(at=dict(z=z), pressure=0.02), [bar(3000, 0, 50, 32, 3)]
    case = case_of(None, grids, supports, load, size=400, parts=parts, bars=bars)
    d = 550 if is_upstand else 610
    by_hand = (60 * (3000 - d) / (0.9 * d * 2.5) + 0.02 * 2800 * is_upstand) / (2 * tie(8, 200))
    assert elastic(case, "in-plane shear").utilisation == approx(by_hand, rel=0.02)


@pytest.mark.parametrize(("z", "way", "hangs"), [(0, -1, True), (600, -1, False), (600, 1, True)])
def test_links_hang_up_a_load_on_the_edge_of_a_web(z, way, hangs):
    """Half of 6 m."""
    supports = [dict(at=dict(x=0), fix=["y", "z"]), dict(at=dict(x=3000), fix=["x", "y", "ry", "rz"])]
    load, bars = dict(at=dict(z=z), line_load=[0, 0, 60 * way]), [bar(3000, 0, 300 + 250 * way, 32, 3)]
    parts, grids = [upright("web", 3000, 0, 600, 200)], both_faces("web", z=net(8, 200))
    case = case_of(None, grids, supports, load, size=400, parts=parts, bars=bars)
    by_hand = (60 * (3000 - 550) / (0.9 * 550 * 2.5) + 60 * hangs) / (2 * tie(8, 200))
    assert elastic(case, "in-plane shear").utilisation == approx(by_hand, rel=0.03)


def test_the_legs_of_links_have_their_most_spacing():
    assert rules(web(grid=net(8, 200)))["leg spacing"] == approx(190 / (0.75 * 450), rel=0.01)
    assert rules(web([BOTTOM, legs(200) | dict(count=3)]))["leg spacing"] == approx(
        95 / (0.75 * 450), rel=0.01
    )


def test_the_tips_of_the_bars_do_not_lower_the_depth_for_links():
    short = dict(points=[[30, 0, 50], [3970, 0, 50]])
    assert rules(web([short], net(8, 200)))["leg spacing"] == approx(190 / (0.75 * 450), rel=0.01)


@pytest.mark.parametrize("spacing", [None, 150, 300])
def test_a_deep_beam_needs_a_net(spacing):
    nets = dict(material="s", x=net(8, spacing), z=net(8, 150))
    grids = [nets | {face: 30} for face in ("top", "bottom") if spacing]
    found = rules(changed(on_bearings(3000, 2000, ["z"]), grids=grids))["least steel"]
    assert found == (spacing and approx(0.001 * 250 * spacing / (np.pi * 16), rel=0.02))
