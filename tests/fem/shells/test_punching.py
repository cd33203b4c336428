"""Footings, edges, beams, wall ends and links in the shear checks of shells, against EN 1992-1-1 by hand."""

from math import pi, sqrt

import numpy as np
import pytest

import fem
from fem.design.shear.perimeter import Plan

ULS = [dict(name="ULS", factors={"Q": 1})]
COLUMN = {"x": [-200, 200], "y": [-200, 200]}


def nets(diameter, spacing, depth, faces=("top", "bottom"), **keys):
    net = dict(diameter=diameter, spacing=spacing)
    return [dict(material="steel", x=net, y=net, **{face: depth}, **keys) for face in faces]


def strength(d, diameter, spacing):
    """Eqs. 6.2 and 6.3N for C30/37."""
    k, ratio = min(1 + sqrt(200 / d), 2), pi * diameter**2 / 4 / spacing / d
    return max(0.12 * k * (100 * ratio * 30) ** (1 / 3), 0.035 * k**1.5 * sqrt(30))


def elastic(case):
    """The worst check of each kind, with its utilisation under the whole load, from a hundredth of it."""
    phases = [fem.Phase(name="load", factors={"Q": 0.01}, steps=1, crack_limit=False)]
    checks = fem.run(case.model_copy(update=dict(phases=phases))).phases["load"].shear.checks
    found = {each.kind: each for each in sorted(checks, key=lambda each: each.utilisation)}
    return {
        kind: each.model_copy(update=dict(utilisation=100 * each.utilisation)) for kind, each in found.items()
    }


def ultimate(case):
    return {each.kind: each for each in fem.run(case).combinations["ULS"].checks}


def pad_by_hand(x, y, d, force, offset=0.0):
    """Punching by 6.4.4(2) and 6.4.5(3), and one-way shear at d, for a column of 400 on a pad of x by y."""
    v, pressure = strength(d, 16, 150), force / x / y
    a = np.linspace(1, min(2 * d, min(x, y) / 2 - 200), 500)
    u, modulus = 1600 + 2 * pi * a, 1.5 * 400**2 + 800 * a + 4 * a**2 + 400 * pi * a
    net = force - pressure * (400**2 + 1600 * a + pi * a**2) + 0.6 * force * offset * u / modulus
    punching = max((net / (u * d * v * 2 * d / a)).max(), force / (1600 * d * 0.4 * 0.6 * 0.88 * 20))
    beyond = pressure * (1 + 6 * offset * (x / 2 + 200 + d) / x**2) * (x / 2 - 200 - d)
    return punching, beyond / (v * d)


SOIL = dict(at={"z": 0}, spring={"x": 0.01, "y": 0.01, "z": 0.03}, compression_only=True)


@pytest.fixture
def pad(shells, plate):
    def case(x, y, size, **tables):
        parts = [plate((-x / 2, x / 2), (-y / 2, y / 2), 550, "concrete")]
        on_soil = dict(supports=[SOIL], loads=[dict(case="Q", at=COLUMN, force=[0, 0, -1815e3])])
        return shells(size, parts=parts, **dict(grids=nets(16, 150, 66, ["bottom"])) | on_soil | tables)

    return case


def test_a_sound_footing_on_springs_passes(pad):
    loads = [dict(case="Q", self_weight=True), dict(case="Q", at=COLUMN, force=[0, 0, -1815e3])]
    found = ultimate(pad(2400, 2400, 1650, loads=loads, combinations=ULS))
    used = [found[kind].utilisation for kind in ("punching", "one-way shear")]
    assert used == pytest.approx(pad_by_hand(2400, 2400, 484, 1815e3), rel=0.01)
    assert used == pytest.approx([0.72, 0.83], abs=0.01)
    assert (found["punching"].clause, found["one-way shear"].clause) == ("6.4.4(2)", "6.2.2")


@pytest.mark.parametrize(("x", "y", "size"), [(1600, 1600, 1650), (3200, 2000, 1650), (2400, 2400, 350)])
def test_footings_of_other_shapes_and_meshes(pad, x, y, size):
    found = elastic(pad(x, y, size))
    used = [found[kind].utilisation for kind in ("punching", "one-way shear")]
    assert used == pytest.approx(pad_by_hand(x, y, 484, 1815e3), rel=0.015)


@pytest.mark.parametrize("offset", [0, 300])
@pytest.mark.parametrize("way", [1, -1])
def test_a_footing_under_a_soil_pressure_either_way_up(pad, offset, way):
    values = [-way * 1815e3 / 2400**2 * (1 + 6 * side * offset / 2400) for side in (-1, 1)]
    case = pad(
        2400,
        2400,
        500,
        grids=nets(16, 150, 66),
        supports=[dict(at=COLUMN, fix=["x", "y", "z", "rx", "ry"])],
        loads=[dict(case="Q", at={"z": 0}, pressure=dict(x=[-1200, 1200], values=values))],
    )
    found = elastic(case)
    used = [found[kind].utilisation for kind in ("punching", "one-way shear")]
    assert used == pytest.approx(pad_by_hand(2400, 2400, 484, 1815e3, offset), rel=0.02)


@pytest.mark.parametrize("wall", ["load", "support", "part"])
def test_a_strip_footing_is_checked_at_d_from_the_face_of_its_wall(shells, plate, wall):
    at, parts = {"x": [-150, 150]}, [plate((-900, 900), 1000, 400, "concrete", name="strip")]
    tables = dict(supports=[SOIL], loads=[dict(case="Q", at=at, force=[0, 0, -360e3])])
    if wall == "support":
        loads = [dict(case="Q", at={"z": 0}, pressure=-0.2)]
        tables = dict(supports=[dict(at=at, fix=["x", "y", "z"])], loads=loads)
    elif wall == "part":
        corners = [[0, 0, 0], [0, 1000, 0], [0, 1000, 1500], [0, 0, 1500]]
        parts.append(dict(material="elastic", thickness=300, shell=corners))
        tables["loads"] = [dict(case="Q", at={"z": 1500}, force=[0, 0, -360e3])]
    found = elastic(shells(parts=parts, grids=nets(16, 150, 50, ["bottom"], part="strip"), **tables))
    assert list(found) == ["one-way shear"]
    assert 100 * found["one-way shear"].demand == pytest.approx(0.2 * (900 - 150 - 350), rel=0.03)


def test_a_raft_takes_off_the_pressure_inside_the_perimeter(shells, plate):
    """A quarter of an inner bay of 5 m, under a pressure that acts upwards."""
    mirrors = [dict(at={"x": 0}, fix=["x", "ry"]), dict(at={"y": 0}, fix=["y", "rx"])]
    mirrors += [dict(at={"x": 2500}, fix=["ry"]), dict(at={"y": 2500}, fix=["rx"])]
    case = shells(
        1200,
        parts=[plate(2500, 2500, 550, "concrete")],
        grids=nets(16, 150, 66),
        supports=[*mirrors, dict(at={"x": [0, 200], "y": [0, 200]}, fix=["z"])],
        loads=[dict(case="Q", at={"z": 0}, pressure=-1815e3 / 5000**2)],
    )
    expected = pad_by_hand(5000, 5000, 484, 1815e3)[0]
    assert elastic(case)["punching"].utilisation == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize(("size", "has_links"), [(720, False), (720, True), (300, False)])
@pytest.mark.slow
def test_the_bay_of_a_flat_slab_has_the_codes_punching_resistance_and_no_less(shells, plate, size, has_links):
    """Its steel is light, so that Model Code 2010 would give less."""
    force = strength(200, 12, 150) * (1600 + 2 * pi * (650 if has_links else 400)) * 200
    mirrors = [dict(at={"x": 0}, fix=["x", "ry"]), dict(at={"y": 0}, fix=["y", "rx"])]
    mirrors += [dict(at={"x": 2500}, fix=["ry"]), dict(at={"y": 2500}, fix=["rx"])]
    links = dict(material="steel", diameter=12, spacing=[140, 200], at={"x": [0, 550], "y": [0, 550]})
    case = shells(
        size,
        parts=[plate(2500, 2500, 240, "concrete")],
        grids=nets(12, 150, 40),
        shear_links=[links] * has_links,
        supports=[*mirrors, dict(at={"x": [0, 200], "y": [0, 200]}, fix=["z"], spread=True)],
        loads=[dict(case="Q", at={"z": 0}, pressure=force / 5000**2)],
        combinations=ULS,
    )
    found = ultimate(case)
    assert found["punching"].utilisation == pytest.approx(1, rel=0.005)
    assert found["one-way shear"].utilisation < 1 and "critical shear crack" not in found


def test_a_column_just_over_d_from_a_free_edge_is_an_edge_column(shells, plate):
    case = shells(
        600,
        parts=[plate((-2000, 2000), (-405, 3000), 240, "concrete")],
        grids=nets(16, 100, 40),
        supports=[dict(at=COLUMN, fix=["z"], spread=True), dict(at={"y": 3000}, fix=["x", "y", "z"])],
        loads=[dict(case="Q", at={"z": 0}, pressure=0.048)],
    )
    force, reduced = 0.048 * 4000 * 3405**2 / 2 / 3000, 800 + 400 * pi
    expected = force / (strength(200, 16, 100) * reduced * 200)
    assert 1.2 < expected == pytest.approx(elastic(case)["punching"].utilisation, rel=0.01)


def sides_of(left, bottom, right, top):
    corners = np.array([(left, bottom), (right, bottom), (right, top), (left, top)], float)
    return np.stack([corners, np.roll(corners, -1, axis=0)], axis=1)


@pytest.mark.parametrize("offset", [0, 200, -200])
@pytest.mark.parametrize("near", ["edge", "corner", "opening"])
def test_the_resistance_is_continuous_as_a_column_nears(near, offset):
    lengths, far = [], 9000
    for gap in np.arange(0, 1800, 20):
        edges = sides_of(
            -200 - (gap if near == "corner" else far), -200 - (far if near == "opening" else gap), far, far
        )
        if near == "opening":
            edges = np.vstack([edges, sides_of(-400, -1000 - gap, 400, -200 - gap)])
        plan = Plan(
            sides_of(-200, -200, 200, 200)[:, 0],
            edges,
            np.zeros(len(edges), bool),
            np.array([0.1, 0.07]),
            200,
        )
        moments = np.array([0, offset])
        lengths.append(min(each.perimeter.length / each.beta(1, moments) for each in plan.controls(400)))
    assert np.abs(np.diff(np.log(lengths))).max() < 0.06  # for a tenth of d
    modulus = 1.5 * 400**2 + 4 * 400 * 200 + 16 * 200**2 + 2 * pi * 200 * 400
    assert 1 / lengths[-1] == pytest.approx(1 / (1600 + 800 * pi) + 0.6 * abs(offset) / modulus, rel=0.005)


@pytest.fixture
def edge_beam(shells, plate):
    """One bay of a slab whose edge column carries 367 kN, which is 1.26 times its punching resistance."""

    def case(depth):
        corners = [[-3000, 0, -depth], [3000, 0, -depth], [3000, 0, 0], [-3000, 0, 0]]
        beam = dict(name="beam", material="concrete", thickness=300, shell=corners)
        column = dict(name="column", at={"x": [-200, 200], "y": [-150, 150], "z": 0}, spread=True)
        mirrors = {"y": (3000, ["y", "rx"]), "x": (3000, ["x", "ry"])}
        return shells(
            1000,
            parts=[plate((-3000, 3000), (-150, 3000), 260, "concrete", name="slab"), beam],
            grids=nets(12, 150, 37, part="slab"),
            supports=[
                column | dict(fix=["z"], spring=dict(rx=8e10, ry=8e10)),
                *(dict(at={axis: at}, fix=fix) for axis, (at, fix) in mirrors.items()),
                dict(at={"x": -3000}, fix=["ry"]),
            ],
            loads=[
                dict(case="Q", at={"z": 0}, pressure=0.016),
                dict(case="Q", at={"y": 0, "z": 0}, force=[0, 0, -65e3]),
            ],
        )

    return case


def test_a_column_under_a_beam_does_not_punch_but_one_under_a_low_rib_does(edge_beam):
    found = elastic(edge_beam(470))
    assert list(found) == ["one-way shear"] and found["one-way shear"].utilisation < 0.85
    assert elastic(edge_beam(200))["punching"].utilisation > 1.26


@pytest.mark.parametrize("wall", ["line", "turned", "part", "corner"])
def test_the_end_or_corner_of_a_wall_punches(shells, plate, wall):
    legs = [{"x": [-3000, 0], "y": 0}, {"x": 0, "y": [-3000, 0]}]
    legs = {"line": legs[:1], "turned": legs[1:], "part": [{"z": -1000}], "corner": legs}[wall]
    parts = [plate((-3000, 1500), (-3000, 1500), 240, "concrete", name="slab")]
    if wall == "part":
        corners = [[-3000, 0, -1000], [0, 0, -1000], [0, 0, 0], [-3000, 0, 0]]
        parts.append(dict(name="wall", material="elastic", thickness=200, shell=corners))
    case = shells(
        720,
        parts=parts,
        grids=nets(16, 100, 40, part="slab"),
        supports=[dict(at=at, fix=["x", "y", "z", "rx", "ry"]) for at in legs],
        loads=[dict(case="Q", at={"x": [0, 1500], "y": [0, 1500], "z": 0}, pressure=0.03)],
    )
    check = elastic(case)["punching"]
    assert check.perimeter == pytest.approx(
        600 + {"part": 200 + 400 * pi, "corner": 200 * pi}.get(wall, 400 * pi), rel=0.01
    )
    assert check.resistance == pytest.approx(strength(200, 16, 100) * check.perimeter * 200, rel=0.001)


def test_the_force_at_a_walls_end_is_the_reaction_of_its_last_1_5_d_on_any_mesh(shells, plate):
    """A rigid line stands for a wall as thick as the slab, and 2.5 m high."""

    def case(size, *stretches, **support):
        return shells(
            size,
            parts=[plate((-1500, 1500), 1500, 240, "concrete")],
            grids=nets(16, 100, 40),
            supports=[
                *(dict(at={"x": x, "y": 0}, **support) for x in stretches),
                dict(at={"y": 0}, fix=["y", "rx"]),
                dict(at={"x": 1500}, fix=["x", "z"]),
            ],
            loads=[dict(case="Q", at={"z": 0}, pressure=0.001)],
        )

    on_springs = case(150, [-300, 0], [-1500, -300], spring={"z": 32840 * 240 / 2500})
    reaction = fem.run(on_springs).phases["load"].reactions["support1"][2]
    found = [100 * elastic(case(size, [-1500, 0], fix=["z"]))["punching"].demand for size in (720, 300)]
    assert found == pytest.approx([reaction, reaction], rel=0.08)


@pytest.fixture
def ell(shells):
    """An L-shaped slab of 180 mm on rigid lines, under 15 kN/m²."""

    def case(size, **tables):
        corners = np.array([[0, 0], [7000, 0], [7000, 3500], [4000, 3500], [4000, 6500], [0, 6500]])
        edges = ((corners + np.roll(corners, 1, axis=0)) / 2).tolist()
        return shells(
            size,
            parts=[dict(material="concrete", shell=[[*it, 0] for it in corners.tolist()], thickness=180)],
            grids=nets(10, 150, 42),
            supports=[dict(at=dict(edge=[*it, 0]), fix=["x", "y", "z"]) for it in edges],
            loads=[dict(case="Q", at={"z": 0}, pressure=0.015)],
            **tables,
        )

    return case


def test_the_force_at_an_inner_corner_on_rigid_lines_does_not_follow_the_mesh(ell):
    """It is no less than the load out to the middle of both spans, times the corner's β of 1.2."""
    coarse, fine = (100 * elastic(ell(size))["punching"].demand for size in (1800, 600))
    assert coarse == pytest.approx(fine, rel=0.08)
    assert 1 < fine / (1.2 * 0.015 * (2000 + 207) * (1750 + 207)) < 2


@pytest.mark.slow
def test_an_inner_corner_that_is_too_thin_still_fails_under_the_usual_force(ell):
    usual = 1.35 * elastic(ell(1200))["punching"].utilisation
    phases = [fem.Phase(name="load", factors={"Q": 1}, steps=4, crack_limit=False)]
    result = fem.run(ell(1200).model_copy(update=dict(phases=phases)))
    found = {each.kind: each for each in result.phases["load"].shear.checks}
    share = found["punching"].demand / found["critical shear crack"].demand
    assert result.verdict.status == "fail" and 1 / 1.5 - 1e-9 <= share <= 1
    assert share == 1 or found["punching"].utilisation >= 0.999 * usual


@pytest.fixture
def cantilever(shells, plate):
    def case(thickness, length, force, steel, **tables):
        return shells(
            length / 6,
            parts=[plate(length, 300, thickness, "concrete")],
            grids=steel,
            supports=[dict(at={"x": 0}, fix=["x", "y", "z", "rx", "ry", "rz"])],
            loads=[dict(case="Q", at={"x": length}, force=force)],
            **tables,
        )

    return case


def test_links_in_a_slab_under_200_mm_do_not_count(cantilever):
    links = [dict(material="steel", diameter=6, spacing=[85, 170])]
    case = cantilever(
        150, 450, [0, 0, -45e3], nets(16, 100, 35, ["top"]), shear_links=links, combinations=ULS
    )
    check = ultimate(case)["one-way shear"]
    assert check.utilisation == pytest.approx(150 / (strength(115, 16, 100) * 115), rel=0.02)
    assert [each.code for each in check.notice.details] == ["links_in_thin_slab"]


@pytest.mark.parametrize(
    ("diameter", "spacing", "spaced", "least"),
    [(8, [150, 300], 1, 0.785), (8, [180, 200], 1.2, 0.628), (6, [140, 280], 0.933, 1.215)],
)
def test_the_detailing_of_links_joins_the_verdict(cantilever, diameter, spacing, spaced, least):
    links = [dict(material="steel", diameter=diameter, spacing=spacing)]
    found = ultimate(
        cantilever(240, 900, [0, 0, -2e4], nets(16, 100, 40), shear_links=links, combinations=ULS)
    )
    checks = found["link spacing"], found["least links"]
    assert [each.utilisation for each in checks] == pytest.approx([spaced, least], rel=0.002)
    assert [each.status == "fail" for each in checks] == [spaced > 1, least > 1]
    assert all(each.detailing and each.clause == "9.3.2" and each.at for each in checks)


@pytest.mark.parametrize(("annex", "k1"), [("EN", 0.15), ("NO", 0.3)])
def test_norway_takes_more_off_for_a_tension(cantilever, annex, k1):
    case = cantilever(
        300, 900, [135e3, 0, -33e3], nets(20, 125, 50), code=dict(annex=annex), combinations=ULS
    )
    expected = (110 + k1 * 1.5 * 250) / (strength(250, 20, 125) * 250)  # both forces rise together
    assert ultimate(case)["one-way shear"].utilisation == pytest.approx(expected, rel=0.02)


def test_norway_does_so_in_punching_too(shells, plate):
    pulls = [dict(case="Q", at={"x": way * 1500}, force=[way * 100 * 240 * 3000, 0, 0]) for way in (1, -1)]
    case = shells(
        750,
        parts=[plate((-1500, 1500), (-1500, 1500), 240, "concrete")],
        grids=nets(16, 100, 40),
        supports=[
            dict(at=COLUMN, fix=["z", "rx", "ry"]),
            dict(at={"x": 0, "y": -1500}, fix=["x", "y"]),
            dict(at={"x": 0, "y": 1500}, fix=["x"]),
        ],
        loads=[*pulls, dict(case="Q", at={"z": 0}, pressure=0.01)],
        code=dict(annex="NO"),
    )
    expected = (strength(200, 16, 100) - 0.3 * 0.5) * (1600 + 800 * pi) * 200  # the mean of 1 MPa and none
    assert elastic(case)["punching"].resistance == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize(
    ("basis", "share", "status"),
    [("design", 0.9, None), ("design", 1.1, "fail"), ("assessment", 1.1, None), ("assessment", 1.7, "fail")],
)
@pytest.mark.parametrize("source", ["phase", "combination"])
def test_a_state_past_a_shear_resistance_does_not_pass(cantilever, source, basis, share, status):
    """The mean resistance is 1.62 times the design one. A state below both shows nothing by that."""
    table = dict(name="service", factors={"Q": 1})
    tables = (
        dict(phases=[table]) if source == "phase" else dict(combinations=[table | dict(limit_state="sls")])
    )
    force = share * strength(250, 20, 125) * 250 * 300
    result = fem.run(
        cantilever(300, 600, [0, 0, -force], nets(20, 125, 50), code=dict(basis=basis), **tables)
    )
    assert [each.check.status for each in result.checks if "shear" in each.check.kind] == [status] * bool(
        status
    )
    assert not status or result.verdict.status == "fail"


def test_walls_that_nearly_meet_in_a_corner_do_not_punch(shells, plate):
    lines = [dict(at={a: 1000, b: [0, 800]}, fix=["z"], spread=True) for a, b in ("xy", "yx")]
    case = shells(
        340,
        parts=[plate(1045, 1045, 180, "concrete")],
        grids=nets(12, 100, 37, ["bottom"]),
        supports=[dict(at={"x": 0}, fix=["x", "ry"]), dict(at={"y": 0}, fix=["y", "rx"]), *lines],
        loads=[dict(case="Q", at={"z": 0}, pressure=0.05)],
    )
    assert list(elastic(case)) == ["one-way shear"]
