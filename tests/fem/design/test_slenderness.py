"""Slender members with default settings, against the general method of EN 1992-1-1 5.8.6."""

from functools import cache
from math import cos, pi, sin

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fem
from benchmarks.everyday.by_hand import Section, stands
from fem.design.slenderness.variants import for_combination, for_phases, if_stocky
from fem.model.geometry.meshing import build_mesh
from fem.model.model import Model
from tests.notices import having

SUSTAINED = 1 / 1.35


def phi(h0, loaded=28):
    """Annex B for C30/37 at 50% humidity, after 50 years."""
    strong, days = 35 / 38, 18262 - loaded
    final = (
        (1 + 0.5 / (0.1 * h0 ** (1 / 3)) * strong**0.7) * strong**0.2 * 16.8 / 38**0.5 / (0.1 + loaded**0.2)
    )
    return final * (days / (1.5 * h0 + 250 * strong**0.5 + days)) ** 0.3


@cache
def by_hand(l0, e, creep, h=300, b=300, area=402, edge=45, straight=0.0):
    """In kN. The first-order eccentricity is a sine up to `e`, and a straight line up to `straight`."""
    section, along = Section(b, h, 30, ((edge, area), (h - edge, area))), np.linspace(0, 1, 21)
    offsets, low, high = e * np.sin(pi / 2 * along) + straight * along, 0.0, section.axial(1.0)
    while high - low > 2e-3 * high:
        middle = (low + high) / 2
        low, high = (middle, high) if stands(section, middle, offsets, l0, creep) else (low, middle)
    return low / 1000


def column(length=7000, load=1150, areas=(402, 402), x=0, is_free=False):
    """300 by 300, with hinges at both ends or as a cantilever. It is held out of its plane."""
    ends = [{"x": [x, x + 300], "y": y} for y in (0, length)]
    hinges = [
        {"at": ends[0], "fix": ["x", "y"], "spread": True},
        {"at": ends[1], "fix": ["x"], "spread": True},
    ]
    box = [[x, 0], [x + 300, length]]
    return {
        "parts": [{"material": "c", "box": box, "thickness": 300, "buckling_length": 500}],
        "bars": [
            {"material": "s", "points": [[x + at, 0], [x + at, length]], "area": area, "count": 1}
            for at, area in zip((45, 255), areas, strict=True)
        ],
        "supports": [{"at": ends[0], "fix": ["x", "y"]}] if is_free else hinges,
        "loads": [{"case": "P", "at": ends[1], "force": [0, -1e3 * load]}],
    }


def case_of(*members, concrete=None, **changes):
    tables = {
        "materials": {
            "c": {"type": "concrete", "grade": "C30/37", **(concrete or {})},
            "s": {"type": "steel", "grade": "B500B"},
        },
        "mesh": {"size": [150, 600]},
        "combinations": [{"name": "uls", "factors": {"P": 1}}],
    }
    tables |= {key: [table for each in members for table in each[key]] for key in members[0]}
    return fem.Case(**tables | changes)


def uls(*members, **changes):
    return fem.run(case_of(*members, **changes)).combinations["uls"]


def variants(case):
    return for_combination(case, build_mesh(case), case.combinations[0])


@pytest.mark.parametrize("analysis", [{}, {"second_order": True, "imperfection": 17.5}])
def test_a_slender_column_gets_creep_and_an_imperfection(analysis):
    result = fem.run(case_of(column(), analysis=analysis, mesh={"size": [100, 300]}))
    found, creep = result.combinations["uls"], SUSTAINED * phi(150)
    assert (found.verdict.status, found.governs, result.notices) == ("fail", "buckling", [])
    assert found.utilisation == pytest.approx(1150 / by_hand(7000, 17.5, creep), rel=0.03)
    assumed = next(each for each in found.checks[0].notice.details if each.code == "slender")
    assert assumed.figures["creep"] == pytest.approx(creep, rel=0.01)
    assert f"{assumed.figures['creep']:.2f}" in found.checks[0].reason


@pytest.mark.parametrize(("length", "area"), [(3000, 402), (14_000, 226)])
def test_it_is_near_the_general_method_at_any_slenderness(length, area):
    """With its concrete's tension, the longer one would carry 14% more."""
    found = uls(column(length, 100, (area, area)), concrete={"creep": 0}).checks[0]
    assert 100 / found.utilisation == pytest.approx(by_hand(length, length / 400, 0, area=area), rel=0.04)


@pytest.mark.slow
def test_the_worse_sign_counts_however_the_column_is_mirrored():
    left, right = (uls(column(areas=areas)).utilisation for areas in ((1600, 226), (226, 1600)))
    assert left == pytest.approx(right, rel=0.01)
    assert 1150 / left < by_hand(7000, 17.5, SUSTAINED * phi(150), area=913)


@pytest.mark.parametrize("key", ["inclination", "imperfection"])
def test_a_typed_imperfection_of_the_favourable_sign_changes_nothing(key):
    member = column(3500, 500, is_free=True)
    member["loads"].append({"case": "P", "at": {"y": 3500}, "force": [5e3, 0]})
    sizes = [{"x": each / 3500} if key == "inclination" else each for each in (-17.5, 17.5)]
    first, second = (uls(member, analysis={key: each}).utilisation for each in sizes)
    assert first == pytest.approx(second, rel=1e-3)
    bow, lean = (0, 17.5) if key == "inclination" else (17.5, 0)
    assert 500 / first == pytest.approx(
        by_hand(7000, bow, SUSTAINED * phi(150), straight=35 + lean), rel=0.04
    )


@pytest.mark.parametrize("is_free", [False, True])
@pytest.mark.slow
def test_each_of_several_columns_gets_its_imperfection(is_free):
    """The weak one governs, though the other is nearer to its elastic buckling load."""
    length, base = (
        3000 if is_free else 8000,
        {"material": "c", "box": [[0, -300], [1300, 0]], "thickness": 300},
    )
    weak, other = column(length, 1000, (226, 226)), column(length + 1000, 1000, (5000, 5000), x=1000)
    for each in weak, other:
        each["supports"] = [] if is_free else each["supports"][1:]
    weak["parts"].append(base)
    weak["supports"].append({"at": {"y": [-300, 0]}, "fix": ["x", "y"]})
    found, l0 = uls(weak, other, concrete={"creep": 1}).checks[0], length * (2 if is_free else 0.7)
    assert 1000 / found.utilisation == pytest.approx(by_hand(l0, l0 / 400, 1, area=226), rel=0.05)


def test_heavy_bars_take_their_share_at_a_loaded_end():
    found = uls(column(1500, 2000, (1600, 1600)), mesh={"size": [75, 100]}).checks[0]
    expected = by_hand(1500, 1500 / 400, SUSTAINED * phi(150), area=1600)
    assert 2000 / found.utilisation == pytest.approx(expected, rel=0.03)


@pytest.mark.slow
def test_a_wall_of_shells():
    nets = [{"material": "s", "offset": at, "z": {"diameter": 12, "spacing": 200}} for at in (-45, 45)]
    wall = {
        "parts": [
            {
                "material": "c",
                "shell": [[0, 0, 0], [0, 3000, 0], [0, 3000, 4000], [0, 0, 4000]],
                "thickness": 180,
            }
        ],
        "grids": nets,
        "supports": [{"at": {"z": 0}, "fix": ["x", "y", "z"]}, {"at": {"z": 4000}, "fix": ["x", "y"]}],
        "loads": [{"case": "P", "at": {"z": 4000}, "force": [0, 0, -3e6]}],
    }
    expected = by_hand(4000, 10, SUSTAINED * phi(180), 180, 3000, 1696)
    assert 3000 / uls(wall, mesh={"size": 700}).checks[0].utilisation == pytest.approx(expected, rel=0.04)


@pytest.mark.slow
@pytest.mark.parametrize("weak", [0, 1])
def test_a_square_column_of_solids_buckles_where_its_bars_help_least(weak):
    places = [[150 + a, 150 + b][:: 1 - 2 * weak] for a in (-40, 40) for b in (-105, 105)]
    member = {
        "parts": [{"material": "c", "box": [[0, 0, 0], [300, 300, 3500]]}],
        "bars": [{"material": "s", "points": [[*at, 0], [*at, 3500]], "diameter": 25} for at in places],
        "supports": [{"at": {"z": 0}, "fix": ["x", "y", "z"]}],
        "loads": [{"case": "P", "at": {"z": 3500}, "force": [0, 0, -1e6]}],
    }
    found = uls(member, mesh={"size": [150, 150, 900]}).checks[0]
    expected = by_hand(7000, 17.5, SUSTAINED * phi(150), area=982, edge=110)
    assert 1000 / found.utilisation == pytest.approx(expected, rel=0.05)


def test_without_second_order_a_slender_column_does_not_pass():
    service = {"name": "sls", "factors": {"P": 1}, "limit_state": "sls", "deflection_limit": 50}
    combinations = [{"name": "uls", "factors": {"P": 1}}, service]
    result = fem.run(case_of(column(load=800), analysis={"second_order": False}, combinations=combinations))
    for found in result.combinations.values():
        assert not [each for each in found.checks if each.status == "pass" and not each.detailing]


def test_a_barely_slender_column_does_not_creep():
    assert variants(case_of(column(1100), mesh={"size": 150})).assumed.figures["creep"] == 0


def test_a_phase_cannot_stay_straight_above_its_buckling_load():
    """Euler's load of the uncracked column is under 1,300 kN."""
    result = fem.run(case_of(column(14_000, 1500), combinations=[], phases=[{"factors": {"P": 1}}]))
    assert result.status == "stopped_short" and not having(result, "stays_straight")


@pytest.mark.slow
def test_a_push_gets_the_design_resistance_of_a_combination():
    push = [{"name": "push", "push": "P", "until": 8, "steps": 10}]
    result = fem.run(case_of(column(load=1), phases=push, code={"safety": "partial"}))
    assert result.phases["push"].resistance.design == pytest.approx(
        1 / result.combinations["uls"].utilisation, rel=0.01
    )


@pytest.mark.usefixtures("no_report")
def test_a_run_resumes_though_an_added_phase_makes_it_slender(tmp_path):
    phases = [{"factors": {"P": 0.01}, "steps": 1}, {"factors": {"P": 1}, "steps": 2}]
    first, whole = (case_of(column(), combinations=[], phases=phases[:count]) for count in (1, 2))
    assert fem.run(first, tmp_path).phases["phase1"].second_order is None
    resumed, fresh = fem.run(whole, tmp_path, resume=True), fem.run(whole)
    assert resumed.phases["phase2"].second_order == fresh.phases["phase2"].second_order is not None


def test_creep_follows_the_lasting_share_of_the_load_and_the_age_at_loading():
    lasting = {"factors": {"P": 0.4}, "limit_state": "sls"}
    brief = {"factors": {"P": 0.7}, "limit_state": "sls", "duration": "short"}
    case = case_of(column(), combinations=[{"factors": {"P": 1}}, lasting, brief], code={"loading_age": 90})
    assert variants(case).assumed.figures["creep"] == pytest.approx(0.4 * phi(150, 90), rel=0.01)
    assert variants(case_of(column(), concrete={"creep": 0})).assumed.figures["creep"] == 0


@settings(max_examples=10)
@given(
    load=st.floats(1, 1e5),
    area=st.floats(50, 3000),
    grade=st.sampled_from(["C12/15", "C30/37", "C90/105"]),
    length=st.sampled_from([700, 1000]),
)
def test_neither_the_load_nor_the_materials_decide_what_is_slender(load, area, grade, length):
    """λ is 8 or 11.5, and Eq. 5.13N gives 10.8 at n = 1."""
    case = case_of(column(length, load, (area, area)), concrete={"grade": grade}, mesh={"size": 150})
    assert len(variants(case).cases) == (1 if length == 700 else 2)


@pytest.mark.parametrize("angle", [pi / 2, 0.5, pi])
def test_the_imperfection_turns_with_the_model(angle):
    turn = np.array([[cos(angle), sin(angle)], [-sin(angle), cos(angle)]])
    corners = np.array([[0, 0], [300, 0], [300, 9000], [0, 9000]]) @ turn
    member = {
        "parts": [{"material": "c", "polygon": corners.tolist(), "thickness": 300}],
        "supports": [{"at": {"face": ([150, 0] @ turn).tolist()}, "fix": ["x", "y"]}],
        "loads": [{"case": "P", "at": {"face": ([150, 9000] @ turn).tolist()}, "force": (-turn[1]).tolist()}],
    }
    offsets = variants(case_of(member, mesh={"size": 300})).cases[0].analysis.assumed.offsets
    assert np.ptp(offsets @ turn[0]) == pytest.approx(pi**2 / 8 * 9000 / 300, rel=0.02)  # α_h is 2/3


@pytest.mark.parametrize(("width", "count"), [(200, 1), (80, 2)])
def test_a_beam_is_slender_only_beyond_the_limit_of_5_9(width, count):
    """Eq. 5.40a allows a length of 7,400 mm for the wider one, and 2,200 mm for the other."""
    beam = {
        "parts": [{"material": "c", "box": [[0, 0, 0], [7000, width, 500]]}],
        "supports": [{"at": {"x": x}, "fix": ["y", "z"]} for x in (0, 7000)]
        + [{"at": [0, 0, 0], "fix": ["x"]}],
        "loads": [{"case": "P", "at": {"z": 500}, "force": [0, 0, -1]}],
    }
    assert min(len(variants(case_of(beam, mesh={"size": 500})).cases), 2) == count


@pytest.mark.slow
def test_a_slab_between_rigid_supports_is_not_slender():
    slab = {
        "parts": [{"material": "c", "box": [[0, 0], [6000, 180]], "thickness": 1000}],
        "bars": [{"material": "s", "points": [[0, y], [6000, y]], "area": 600} for y in (30, 150)],
        "supports": [{"at": {"x": x}, "fix": ["x", "y"]} for x in (0, 6000)],
        "loads": [{"case": "P", "at": {"y": 180}, "force": [0, -5e4]}],
    }
    found = uls(slab, mesh={"size": [400, 90]})
    assert found.state.second_order is None and found.checks[0].status == "pass"


@pytest.mark.parametrize(("load", "is_stocky"), [(0.5, True), (100, False)])
def test_one_slender_column_beside_a_stocky_one_is_not_screened_out(load, is_stocky):
    """Euler's load of the plain column of 7 m is 9200 kN, so 100 kN is just notable."""
    stocky, slender = column(600, 100, x=1000), column(load=load, areas=(1800, 1800))
    for each in stocky, slender:
        each["supports"] = each["supports"][1:]
    stocky["parts"].append({"material": "c", "box": [[0, -300], [1300, 0]], "thickness": 300})
    stocky["supports"].append({"at": {"y": [-300, 0]}, "fix": ["x", "y"]})
    phases = [{"name": "light", "factors": {"P": 0.01}}, {"name": "full", "factors": {"P": 1}}]
    case = case_of(stocky, slender, combinations=[], phases=phases)
    model = Model(case)
    assert (if_stocky(model) is not None) == is_stocky
    assert (for_phases(case, model.body.mesh, case.phases) is case) == is_stocky
