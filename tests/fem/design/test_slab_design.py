"""The bars and links that slabs are given."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fem
from fem.api.run import required
from fem.design.reinforcing.sizes import with_required_steel
from fem.design.reinforcing.slabs.designer import SlabDesigner
from fem.results.checks import rated
from fem.results.notices import notice
from tests.fem.design.slab_cases import (
    LASTING,
    RARE,
    ULS,
    cantilever,
    footing,
    on_stiff_columns,
    rectangle,
    round_a_column,
    slab,
    span,
    turned,
)


def designer(case):
    return SlabDesigner(*required(with_required_steel(case)))


def area_at(grids, face, axis, x, y=600):
    """In mm²/m."""
    own = [each for each in grids if getattr(each, face) and getattr(each, axis)]
    own = [
        it
        for it in own
        if not it.corners or all(it.corners[0][i] <= (x, y)[i] <= it.corners[2][i] for i in (0, 1))
    ]
    return sum(250 * np.pi * getattr(it, axis).diameter ** 2 / getattr(it, axis).spacing for it in own)


def by_formula(moment, d):
    return 1e3 * 20 * d * (1 - (1 - 2 * moment / (20 * d**2)) ** 0.5) * 1.15 / 500


@settings(derandomize=True, max_examples=4, deadline=None)
@given(st.integers(12, 26), st.integers(18, 28), st.integers(3, 20))
def test_a_cantilever_gets_bars_for_its_shifted_moment_that_lie_between_each_other(length, h, q):
    length, h = 100 * length, 10 * h
    grids, load = designer(cantilever(length, h, q)).chosen().grids, 1.35 * 25e-6 * h + 1.5e-3 * q
    main = [each for each in grids if each.top and each.x]
    for x in np.linspace(0, length, 12):
        needed = by_formula(load * min(length - x + h - 40, length) ** 2 / 2, h - 34)
        assert area_at(grids, "top", "x", x) >= needed - 10
    assert area_at(grids, "top", "x", 0) < 1.35 * max(by_formula(load * length**2 / 2, h - 40), 1.5 * h)
    assert all(
        each.x.spacing % main[0].x.spacing == 0 and each.top == 30 + each.x.diameter / 2 for each in main
    )
    across = [each.top - each.y.diameter / 2 for each in grids if each.top and each.y]
    assert min(across) >= 30 + max(each.x.diameter for each in main)


def test_the_users_bars_count_and_keep_their_names():
    net = dict(material="s", bottom=35, x=dict(diameter=10, spacing=200), y=dict(diameter=8, spacing=250))
    (extra,) = designer(span(grids=[net | {"name": "slab-bottom-x-1"}])).chosen().grids
    assert (extra.name, extra.x.spacing) == ("slab-bottom-x-2", 200)
    assert 0 <= area_at([extra], "bottom", "x", 2000) + 393 - by_formula(43.5e3, 165) < 200
    assert not designer(span(grids=[net | {"x": dict(diameter=12, spacing=150)}])).chosen().grids


@pytest.mark.parametrize(
    ("kind", "code", "figures"),
    [
        ("bending", "shell_bending", {"face": "bottom"}),
        ("least steel", "least_steel", {}),
        ("deflection", "sag", {}),
    ],
)
def test_a_failed_check_gets_more_steel_where_it_failed(kind, code, figures):
    own = designer(span())
    before, name = area_at(own.chosen().grids, "bottom", "x", 2000), None if code == "sag" else "slab"
    why = notice(code, name, [2000, 600, -100], **figures)
    assert not own.strengthen([rated(kind, "", 1.2, why, detailing=kind == "least steel")])
    assert area_at(own.chosen().grids, "bottom", "x", 2000) >= 1.2 * before
    assert not area_at(own.chosen().grids, "top", "x", 2000)


def test_spacings_that_no_slab_may_have_are_refused():
    with pytest.raises(fem.CaseError, match=r"design\.spacings: none suits"):
        designer(span(design={"spacings": [500]}))


@pytest.mark.slow
@pytest.mark.parametrize(
    "case",
    [
        turned(30, 0.4),
        footing(),
        cantilever(1200, 300, 200),
        cantilever(combinations=[ULS, RARE, LASTING | {"crack_limit": 0.1}]),
    ],
    ids=["turned and sloping", "footing", "links", "cracks"],
)
def test_the_first_choice_passes(case):
    result = fem.reinforce(case)
    assert (result.verdict.status, len(result.design.rounds)) == ("pass", 1)


@pytest.mark.slow
def test_the_first_bars_at_a_column_with_links_suit_the_cracked_slab():
    chosen = designer(on_stiff_columns(combinations=[ULS, RARE])).chosen()
    rare = RARE | {"crack_limit": False}
    result = fem.run(
        on_stiff_columns(combinations=[rare], grids=chosen.grids, shear_links=chosen.shear_links)
    )
    (check,) = result.combinations["rare"].checks
    assert chosen.shear_links and check.kind == "steel stress" and 0.8 < check.utilisation <= 1


@pytest.mark.slow
def test_a_slab_of_the_advised_thickness_passes():
    (cure,) = fem.reinforce(cantilever(700, 150, 220)).design.cures
    assert cure.code == "thicker_slab"
    assert fem.reinforce(cantilever(700, cure.figures["thickness"], 220)).verdict.status == "pass"


@pytest.mark.slow
def test_punching_gets_links_and_more_if_it_fails():
    own = designer(round_a_column(q=9))
    before = own.chosen()
    assert len(before.shear_links) == 1
    why = notice("punching_force", "column", [100, 100, 0], perimeter=1000)
    assert not own.strengthen([rated("punching", "6.4.5", 1.1, why)])
    chosen = own.chosen()
    assert chosen != before
    assert (
        fem.run(round_a_column(q=10, grids=chosen.grids, shear_links=chosen.shear_links)).verdict.status
        == "pass"
    )


@pytest.mark.parametrize(("design", "cover"), [({}, 40), ({"cover": 75}, 75)])
def test_a_footing_has_the_cover_of_concrete_on_blinding(design, cover):
    grids = designer(footing(force=500e3, design=design)).chosen().grids
    assert min(it.bottom - (it.x or it.y).diameter / 2 for it in grids if it.bottom) == cover


def test_a_slab_that_sags_where_a_prop_stood_gets_more_steel():
    supports = [
        *span().model_dump(exclude_unset=True)["supports"],
        dict(name="prop", at=dict(x=2000), fix=["z"]),
    ]
    own = designer(span(supports=supports, phases=[{"factors": {"G": 1}}, {"remove": ["prop"]}]))
    before = area_at(own.chosen().grids, "bottom", "x", 2000)
    why = notice("sag", None, [2000, 0, 0], value=18, limit=16, span=4000)
    assert not own.strengthen([rated("deflection", "7.4.1", 18 / 16, why)])
    assert area_at(own.chosen().grids, "bottom", "x", 2000) > 1.2 * before


def test_a_stair_that_sags_gets_more_steel_in_its_landing_too():
    shells = [[0, 0, -1700], [2800, 0, 0], [2800, 1200, 0], [0, 1200, -1700]], rectangle(2800, 0, 4200, 1200)
    parts = [dict(name=f"part{n}", material="c", thickness=180, shell=it) for n, it in enumerate(shells)]
    own = designer(span(4200, size=1400, parts=parts, combinations=[ULS, LASTING]))

    def in_landing():
        return area_at([it for it in own.chosen().grids if it.part == "part1"], "bottom", "x", 2900)

    before, why = in_landing(), notice("deflection", None, [2100, 600, -425], span=4200)
    assert not own.strengthen([rated("deflection", "7.4.1", 1.2, why)])
    assert in_landing() > 1.2 * before


@pytest.mark.slow
def test_the_corner_of_a_rigid_wall_is_no_column_to_be_widened():
    corners = [[0, 0], [7000, 0], [7000, 3500], [4000, 3500], [4000, 6500], [0, 6500]]
    edges = (np.add(corners, np.roll(corners, 1, axis=0)) / 2).tolist()
    supports = [
        dict(name=f"wall{n}", at=dict(edge=[*it, 0]), fix=["x", "y", "z"]) for n, it in enumerate(edges)
    ]
    demand, plan = required(with_required_steel(slab([[*it, 0] for it in corners], 180, supports, size=1800)))
    (corner,) = demand.required_steel.punching
    why = notice("punching_force", corner.name, corner.at, perimeter=850)
    (cure,) = SlabDesigner(demand, plan).strengthen([rated("punching", "6.4.4", 3.0, why)])
    assert cure.code == "wall_end_punches" and cure.figures["thickness"] == 200  # it can then have links


def test_a_support_under_a_beam_needs_no_links_for_punching():
    beam = dict(material="c", points=[[2000, 0, 0], [2000, 1200, 0]], section=dict(b=300, h=600), offset=-200)
    supports = span().model_dump(exclude_unset=True)["supports"]
    supports += [dict(at=[2000, y, 0], fix=["z"]) for y in (0, 1200)]
    found, _ = required(with_required_steel(span(members=[beam], supports=supports)))
    assert not found.required_steel.punching
