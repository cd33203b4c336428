"""Cracking, yielding and failure against hand calculations and energy balances."""

import numpy as np
import pytest

import fem
from fem.analysis import zone
from fem.analysis.displacement_control import DisplacementControl
from fem.analysis.recorder import _first_drop
from fem.analysis.stepper import Stepper
from fem.results.notices import Ending
from tests.notices import having, only

SERVICE = {"factors": {"Q": 1.3}, "steps": 13}
PUSH = {"push": "Q", "until": 120}
BRITTLE = fem.Concrete(fc=38, ft=1.5, Gf=0.02, Gc=35)  # its cracks add little to the plastic moment
PLASTIC = 50 * 500 * (80 - 0.5 * 50 * 500 / (100 * 38)) / 1e6  # the cantilever's factor at As fy z


@pytest.fixture(scope="module")
def pushed(cantilever):
    return fem.run(cantilever(PUSH, material=BRITTLE))


def test_newton_and_bfgs_agree(cantilever):
    bfgs, newton = (
        fem.run(cantilever(SERVICE | {"method": m, "tolerance": 1e-5})) for m in ("bfgs", "newton")
    )
    assert bfgs.phases["p0"].crack_width.max > 0.02
    assert newton.phases["p0"].monitors == pytest.approx(bfgs.phases["p0"].monitors, rel=0.01)
    assert newton.history["residual"].max() < 1e-5


def test_the_order_without_metis_gives_the_same_analysis(cantilever, monkeypatch):
    first = fem.run(cantilever(SERVICE))
    monkeypatch.setattr("solvers.supernodes.HAS_METIS", False)
    second = fem.run(cantilever(SERVICE))
    assert second.phases["p0"].monitors == pytest.approx(first.phases["p0"].monitors, rel=0.005)


def test_unloading_follows_the_secant_and_cracks_lower_the_frequency(cantilever):
    back = [{"factors": {"Q": factor}, "steps": 2, "modes": 1} for factor in (0.65, 0)]
    whole, loaded, half, empty = fem.run(cantilever({"modes": 1}, SERVICE, *back)).phases.values()
    assert 0.45 < half.monitors["tip"] / loaded.monitors["tip"] < 0.5  # the bars keep their tension chord
    assert abs(empty.monitors["tip"]) < 0.01 * abs(loaded.monitors["tip"])
    stiffness_ratio = 1300 * 1000**3 / (3 * 32837 * 100**4 / 12) / abs(loaded.monitors["tip"])
    assert half.frequencies[0] / whole.frequencies[0] == pytest.approx(np.sqrt(stiffness_ratio), rel=0.1)


def test_section_forces_balance_through_cracked_concrete(cantilever):
    section = (
        fem.run(cantilever(SERVICE, sections=[{"name": "s", "at": {"x": 75}}])).phases["p0"].sections["s"]
    )
    assert section.force == pytest.approx([0, -1300], abs=6)
    assert section.moment == pytest.approx([-1300 * 925], rel=0.005)


def test_a_push_finds_the_plastic_moment_and_says_how(pushed):
    peak = pushed.phases["p0"].peak
    assert pushed.status == "completed"
    assert peak.factor == pytest.approx(PLASTIC, rel=0.08)
    assert {"yielded", "crack"} <= {finding.kind for finding in peak.findings}
    assert pushed.events["first_crack"].step < pushed.events["first_yield"].step <= peak.step
    assert pushed.history["push"][-1] == pytest.approx(-pushed.phases["p0"].monitors["tip"], rel=1e-3)


def test_a_bar_ruptures(cantilever):
    peak = (
        fem.run(cantilever(PUSH, material=BRITTLE, steel=fem.Steel(fy=500, fu=550, eu=0.01)))
        .phases["p0"]
        .peak
    )
    (bar,) = [finding for finding in peak.findings if finding.name == "top"]
    assert peak.passed
    assert bar.kind == "ruptured" or bar.ruptures_next


@pytest.mark.usefixtures("without_relaxation")
def test_a_load_above_capacity_is_told_from_a_solver_that_gives_up(cantilever, pushed, monkeypatch):
    result = fem.run(cantilever({"factors": {"Q": 4}}, material=BRITTLE))
    assert result.status == "stopped_short" and result.ending.code == Ending.ABOVE_CAPACITY
    assert result.history["factor:Q"][-1] == pytest.approx(pushed.phases["p0"].peak.factor, rel=0.05)
    assert result.history["residual"].max() <= 1e-3 and not result.phases["p0"].completed
    attempt = Stepper.attempt
    monkeypatch.setattr(
        Stepper, "attempt", lambda s, p, start, *a: None if start.u.any() else attempt(s, p, start, *a)
    )
    result = fem.run(cantilever(SERVICE))
    assert result.status == "stopped_short" and result.ending.code == Ending.NOT_CONVERGED
    assert list(result.history["factor:Q"]) == pytest.approx([0.1])


def test_a_load_step_that_does_not_converge_is_passed_by_a_push(cantilever, monkeypatch):
    expected, attempt = fem.run(cantilever(SERVICE)).history, Stepper.attempt

    def stuck_at_a_tenth(stepper, phase, start, u, context, push, is_last):
        is_stuck = push is None and start.factors.max() == pytest.approx(0.1)
        return None if is_stuck else attempt(stepper, phase, start, u, context, push, is_last)

    monkeypatch.setattr(Stepper, "attempt", stuck_at_a_tenth)
    result = fem.run(cantilever(SERVICE))
    assert result.status == "completed" and result.history["residual"].max() <= 1e-3
    assert 0.1 < result.history["factor:Q"][1] < 0.11
    assert result.history["factor:Q"][-1] == expected["factor:Q"][-1]
    assert result.history["monitor:tip"][-1] == pytest.approx(expected["monitor:tip"][-1], rel=0.02)


def test_one_large_step_does_not_overrate_cracked_struts(member):
    """Pure shear of a heavily reinforced panel, whose struts carry well under fc / 2."""
    sides = [({"x": 0}, [0, -1e4]), ({"x": 1000}, [0, 1e4]), ({"y": 0}, [-1e5, 0]), ({"y": 100}, [1e5, 0])]
    tables = {
        "material": fem.Concrete(fc=30),
        "size": 1000,
        "grids": [{"material": "s", "x": {"ratio": 0.05}, "y": {"ratio": 0.05}}],
        "supports": [{"at": {"x": 0, "y": 0}, "fix": ["x", "y"]}, {"at": {"x": 1000, "y": 0}, "fix": ["y"]}],
        "loads": [{"case": "Q", "at": at, "force": force} for at, force in sides],
    }
    result = fem.run(member(phases=[{"factors": {"Q": 13.5}, "steps": 1}], **tables))
    assert result.status == "stopped_short" and result.ending.code == Ending.ABOVE_CAPACITY


def tie(length, phase, order=1):
    """Plain concrete, pulled, with one weaker element."""
    edges = [0, 50, 100, length]
    return fem.Case(
        materials={
            name: fem.Concrete(fc=38, E=3e4, nu=0, ft=ft, Gf=0.1) for name, ft in (("c", 3.3), ("weak", 3))
        },
        mesh=fem.Mesh(size=[50, 10], order=order),
        parts=[
            {"material": material, "box": [[a, 0], [b, 10]], "thickness": 10}
            for material, a, b in zip(("c", "weak", "c"), edges, edges[1:], strict=False)
        ],
        supports=[
            {"at": {"x": 0}, "fix": ["x"]},
            {"at": {"y": 0}, "fix": ["y"]},
            {"at": {"y": 10}, "fix": ["y"]},
        ],
        loads=[{"case": "Q", "at": {"x": length}, "force": [100, 0]}],
        monitors=[
            {"name": "gap", "displacement": "x", "at": {"x": 100, "y": 5}, "minus": {"x": 50, "y": 5}},
            {"name": "end", "displacement": "x", "at": {"x": length, "y": 5}},
        ],
        phases=[{"name": "pull", "push": "Q", "stop_below": 0.002, "steps": 60, **phase}],
    )


@pytest.mark.parametrize("control", [{"control": "gap"}, {"arc_length": True}])
def test_a_long_tie_is_followed_through_its_snap_back(control):
    result = fem.run(tie(1500, {"until": 0.2, **control}))
    stress, end = (np.append(0, result.history[name]) for name in ("factor:Q", "monitor:end"))
    assert result.status == "completed" and stress.max() == pytest.approx(3, rel=0.01)
    assert end[stress.argmax() :].min() < 0.6 * end[stress.argmax()]
    assert np.trapezoid(stress, end) == pytest.approx(0.1, rel=0.03)


def test_the_sharpest_snap_back_is_followed_on_request():
    """Its first steps dissipate under 1% of the work that they release."""
    history = fem.run(tie(20000, {"until": 2.5, "arc_length": True})).history
    stress, end = (np.append(0, history[name]) for name in ("factor:Q", "monitor:end"))
    assert np.trapezoid(stress, end) == pytest.approx(0.1, rel=0.03)


@pytest.mark.parametrize("arc_length", [False, True])
@pytest.mark.slow
def test_elastic_unloading_is_no_failure(cantilever, pushed, monkeypatch, arc_length):
    """Once, at 60% of the capacity, small steps fail and each arc-length step finds half the load."""
    attempt, small_step = DisplacementControl._attempt, DisplacementControl._displacement_step
    stuck, unloaded = [], []

    def is_stuck(step):
        if step.factors[0] > 0.6 * PLASTIC:
            stuck.append(step)
        return bool(stuck) and step is stuck[0]

    def fails_once(self, step, progress):
        return (None, progress) if is_stuck(step) else small_step(self, step, progress)

    def unloads(self, step, progress, control, *rest):
        if control is self._control or not is_stuck(step):
            return attempt(self, step, progress, control, *rest)
        unloaded.append(attempt(self, step, progress._replace(rate=-step.u), self._control, 0.5, True))
        return unloaded[-1]

    monkeypatch.setattr(DisplacementControl, "_displacement_step", fails_once)
    monkeypatch.setattr(DisplacementControl, "_attempt", unloads)
    result = fem.run(cantilever(PUSH | {"arc_length": arc_length}, material=BRITTLE))
    assert 0.45 < unloaded[0].factors[0] / stuck[0].factors[0] < 0.6
    assert result.phases["p0"].peak.factor == pytest.approx(pushed.phases["p0"].peak.factor, rel=0.05)
    assert unloaded[-1].factors[0] not in result.history["factor:Q"]


@pytest.mark.slow
def test_relaxation_alone_follows_a_push_in_equilibrium(cantilever, pushed, monkeypatch):
    attempt, refused = Stepper.attempt, []

    def fails_later(self, phase, start, *rest):
        return (
            refused.append(start) if start.factors[0] > 0.6 * PLASTIC else attempt(self, phase, start, *rest)
        )

    monkeypatch.setattr(Stepper, "attempt", fails_later)
    result = fem.run(cantilever(PUSH, material=BRITTLE))
    assert refused and result.status == "completed" and result.history["residual"].max() <= 1e-3
    assert result.phases["p0"].peak.factor == pytest.approx(pushed.phases["p0"].peak.factor, rel=0.05)


def test_a_collapse_that_comes_to_no_rest_ends_the_push_at_its_peak(cantilever, monkeypatch):
    attempt = Stepper.attempt
    monkeypatch.setattr(
        Stepper, "attempt", lambda s, p, start, *a: None if start.factors[0] > 1 else attempt(s, p, start, *a)
    )
    monkeypatch.setattr(Stepper, "relax", lambda stepper, *a: (stepper.start, False))
    result = fem.run(cantilever(PUSH, material=BRITTLE))
    assert result.phases["p0"].ending == Ending.LOST_PAST_PEAK and result.phases["p0"].peak.passed
    assert result.phases["p0"].peak.factor == result.history["factor:Q"][-1] > 1


@pytest.mark.parametrize(("share", "ending"), [(0.93, Ending.LOST_PAST_PEAK), (0.97, Ending.NOT_CONVERGED)])
def test_a_small_fall_against_the_drag_shows_the_peak_at_last(cantilever, monkeypatch, share, ending):
    attempt = Stepper.attempt

    def fallen(stepper, phase, start, *rest):
        return start._replace(context=start.context._replace(factors=share * start.factors)), False

    monkeypatch.setattr(
        Stepper, "attempt", lambda s, p, start, *a: None if start.factors[0] > 1 else attempt(s, p, start, *a)
    )
    monkeypatch.setattr(Stepper, "relax", fallen)
    assert fem.run(cantilever(PUSH, material=BRITTLE)).phases["p0"].ending == ending


def test_a_push_jumps_further_where_a_short_jump_comes_to_no_rest(cantilever, pushed, monkeypatch):
    attempt, relax, jumps = Stepper.attempt, Stepper.relax, []

    def stuck(self, phase, start, *rest):
        is_stuck = start.factors[0] > 0.6 * PLASTIC and len(jumps) < 2
        return None if is_stuck else attempt(self, phase, start, *rest)

    def restless_at_first(self, phase, start, u, context, push):
        jumps.append(push.control @ (u - start.u))
        return (start, False) if len(jumps) == 1 else relax(self, phase, start, u, context, push)

    monkeypatch.setattr(Stepper, "attempt", stuck)
    monkeypatch.setattr(Stepper, "relax", restless_at_first)
    result = fem.run(cantilever(PUSH, material=BRITTLE))
    assert jumps[1] > 2 * jumps[0] and result.status == "completed"
    assert result.phases["p0"].peak.factor == pytest.approx(pushed.phases["p0"].peak.factor, rel=0.05)


def test_a_push_leaps_over_a_snap_back():
    result = fem.run(tie(1500, {"until": 0.2}))
    peak = result.phases["pull"].peak
    assert result.status == "completed" and peak.passed and peak.factor == pytest.approx(3, rel=0.02)


def test_restrained_shrinkage_cracks_at_the_tensile_strength(member):
    ends = [{"name": str(x), "at": {"x": x}, "fix": ["x"]} for x in (0, 1000)]
    case = member(
        material=fem.Concrete(fc=38, E=3e4, ft=3),
        supports=[*ends, {"at": {"x": 0, "y": 0}, "fix": ["y"]}],
        loads=[{"case": "Q", "strain": -1e-4}],
        phases=[{"name": str(factor), "factors": {"Q": factor}, "steps": 2} for factor in (0.98, 2)],
    )
    whole, cracked = fem.run(case).phases.values()
    assert whole.crack_width.max == 0 and whole.reactions["1000"][0] == pytest.approx(0.98 * 3e4)
    assert cracked.crack_width.max > 0 and cracked.reactions["1000"][0] < 3e4


@pytest.mark.parametrize(
    ("method", "share"),
    [("partial", 1 / 1.1 / 1.15), ("global", 1 / 1.272), ("ecov", 1.1 ** (-3.04 / 1.65) / 1.06)],
)
def test_safety_formats_on_a_tie_that_yields(member, method, share):
    case = member(
        material=fem.Concrete(fc=38, ft=0.5, Gf=0.002, band=1),
        size=1000,
        order=1,
        grids=[{"material": "s", "x": {"ratio": 0.1}}],
        steel=fem.Steel(fy=500, eu=0.01),
        loads=[{"case": case, "at": {"x": 1000}, "force": [5e5, 0]} for case in "GQ"],
        phases=[{"factors": {"G": 0.4}}, {"name": "pull", "push": "Q", "until": 15}],
        code={"safety": method},
    )
    assert fem.run(case).phases["pull"].resistance.design == pytest.approx(share - 0.4, rel=0.01)


def test_uneven_concrete_is_the_same_field_on_any_mesh():
    from fem.model.materials.scatter import strength_factors

    points = np.random.default_rng(0).uniform(0, 5000, (4000, 2))
    field, other = (
        strength_factors("c", fem.Scatter(cov=0.2, length=50, seed=seed), points) for seed in (1, 2)
    )
    assert (field.mean(), field.std()) == pytest.approx((1, 0.2), abs=0.015)
    assert strength_factors("c", fem.Scatter(cov=0.2, length=50, seed=1), points[:9]) == pytest.approx(
        field[:9]
    )
    assert abs(np.corrcoef(field, other)[0, 1]) < 0.1


def test_the_material_point_draws_any_law():
    strain = np.linspace(0, 1, 400) ** 2 * 0.01
    crack = fem.material_point(fem.Concrete(fc=38, Gf=0.1), strain, band=40)
    assert np.trapezoid(crack.stress, strain) == pytest.approx(0.1 / 40, rel=0.01)
    assert crack.crack_width[-1] == pytest.approx(0.4)
    assert fem.material_point(fem.Steel(fy=500, fu=600, eu=0.05), [0.001, 0.05]).stress == pytest.approx(
        [200, 600]
    )
    assert fem.material_point(fem.Elastic(E=1e3, nu=0.25), [[0, 0, 1.0]]).stress[0] == pytest.approx(
        [0, 0, 400]
    )


@pytest.mark.parametrize(("force", "strength"), [(5e4, 2.9), (-5e5, 38)])
def test_a_brittle_prism_is_above_capacity_at_its_strength(member, force, strength):
    loads = [{"case": "Q", "at": {"x": 1000}, "force": [force, 0]}]
    result = fem.run(member(material=fem.Concrete(fc=38), loads=loads, analysis={"second_order": False}))
    assert result.ending.code == Ending.ABOVE_CAPACITY
    assert result.history["factor:Q"][-1] * abs(force) / 1e4 == pytest.approx(strength, rel=0.03)


def test_one_element_with_every_node_prescribed(member):
    sides = [{"at": {"x": 0}, "fix": ["x", "y"]}, {"at": {"x": 1000}, "fix": ["y"]}]
    loads = [{"case": "Q", "at": {"x": 1000}, "displacement": {"x": -2}}]
    case = member(material=fem.Concrete(fc=36, E=3e4, nu=0), size=1000, order=1, supports=sides, loads=loads)
    assert fem.run(case).phases["load"].reactions["Q"][0] == pytest.approx(-36e4)


@pytest.mark.slow
@pytest.mark.parametrize("bond", ["perfect", "mc2010"])
def test_in_a_plane_the_cracked_zone_gives_the_same_deflection_and_width_sooner(
    cantilever, monkeypatch, bond
):
    bars = [{"name": "top", "material": "s", "points": [[0, 80], [1000, 80]], "area": 50, "bond": bond}]
    case = cantilever({"factors": {"Q": 0.72}, "steps": 24, "tolerance": 1e-5}, size=12.5, bars=bars)
    plain = fem.run(case)
    monkeypatch.setattr(zone, "_SMALLEST_MODEL", 0)
    monkeypatch.setattr(zone, "_LARGEST_ZONE", 0.7)
    quick = fem.run(case)
    assert quick.effort.iterations < plain.effort.iterations
    assert quick.phases["p0"].monitors == pytest.approx(plain.phases["p0"].monitors, rel=1e-3)
    assert quick.phases["p0"].crack_width.max == pytest.approx(plain.phases["p0"].crack_width.max, rel=0.01)


@pytest.mark.parametrize("bond", ["perfect", "mc2010"])
def test_in_solids_the_cracked_zone_gives_one_open_crack_alike_in_fewer_iterations(member, monkeypatch, bond):
    """A weak slice places the crack. Where cracks compete, either path may find another equilibrium."""
    edges = [0, 50, 75, 1000]
    case = member(
        dim=3,
        size=[25, 50, 25],
        materials={
            "c": fem.Concrete(fc=38, ft=9, crack_model="rotating"),
            "weak": fem.Concrete(fc=38, ft=1.5, Gf=0.05, crack_model="rotating"),
            "s": fem.Steel(fy=500),
        },
        parts=[
            {"material": material, "box": [[a, 0, 0], [b, 100, 100]]}
            for material, a, b in zip(("c", "weak", "c"), edges, edges[1:], strict=False)
        ],
        bars=[{"material": "s", "points": [[0, 40, 80], [1000, 40, 80]], "area": 80, "bond": bond}],
        loads=[{"case": "Q", "at": {"x": 1000}, "force": [0, 100, -1000]}],
        phases=[{"name": "p0", "factors": {"Q": 0.8}, "steps": 8, "tolerance": 1e-5}],
    )
    plain = fem.run(case)
    monkeypatch.setattr(zone, "_SMALLEST_MODEL", 0)
    quick = fem.run(case)
    assert plain.status == quick.status == "completed" and plain.phases["p0"].crack_width.localised
    assert quick.effort.iterations < plain.effort.iterations
    for name in "displacement", "crack_width", "bar_stress", "bar_slip":
        expected, found = (getattr(result.phases["p0"].fields, name) for result in (plain, quick))
        assert np.abs(found - expected).max() <= 1e-3 * np.abs(expected).max(), name


def lightly_reinforced(cantilever, area=50, y=50, size=50, **push):
    """Each new crack drops the load, and slants towards the bar in the middle of the section."""
    bars = [{"name": "mid", "material": "s", "points": [[0, y], [1000, y]], "area": area}]
    concrete = fem.Concrete(fc=38, Gf=0.03, Gc=35)
    return fem.run(cantilever(PUSH | {"stop_below": 0.9} | push, bars=bars, material=concrete, size=size))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("area", "y", "size"), [(50, 50, 50), (50.001, 50, 50), (51, 50, 50), (50, 45, 34), (70, 50, 34)]
)
def test_slanting_new_cracks_are_no_failure(cantilever, area, y, size):
    peak = lightly_reinforced(cantilever, area, y, size).phases["p0"].peak
    tie = area * 500
    assert peak.factor == pytest.approx(tie * (y - tie / (2 * 38 * 100)) / 1e6, rel=0.08)
    assert "yielded" in {finding.kind for finding in peak.findings}


@pytest.mark.parametrize(("area", "reported"), [(45, True), (100, False)])
def test_a_first_drop_is_reported_only_from_above_half_the_peak(cantilever, area, reported):
    """The bar is on the neutral axis, so both crack at the same load, and the bar's area sets the peak."""
    result = lightly_reinforced(cantilever, area)
    load, peak = result.history["factor:Q"], result.phases["p0"].peak
    reached = np.maximum.accumulate(load)
    cracking = reached[np.argmax(load < 0.9 * reached)]
    assert 1 < cracking / (2.9 * 100**3 / 6 / 1e6) < 1.5  # the flexural strength over ft
    assert (cracking > peak.factor / 2) == reported and cracking < peak.factor
    assert peak.first_drop == (cracking if reported else None)
    assert [each.figures["drop"] for each in having(result, "early_drop")] == [cracking] * reported


def test_the_fall_after_the_peak_is_no_first_drop():
    peak = fem.run(tie(150, {"until": 0.2})).phases["pull"].peak
    assert peak.passed and peak.first_drop is None


@pytest.mark.parametrize(
    ("factors", "drop"),
    [
        ([60, 57.1, 100], None),
        ([60, 56.9, 100], 60),
        ([60, 59, 58, 56, 100], 60),
        ([49, 20, 100], None),
        ([51, 20, 100], 51),
        ([30, 20, 70, 60, 90, 50, 100], 70),
    ],
)
def test_the_first_drop_is_the_first_of_over_5_per_cent_from_above_half_the_peak(factors, drop):
    assert _first_drop(np.array(factors)) == drop


def test_a_push_that_ends_in_the_dip_after_a_crack_has_not_passed_its_peak(cantilever):
    result = lightly_reinforced(cantilever, until=2)
    peak = result.phases["p0"].peak
    assert result.history["factor:Q"][-1] < 0.8 * peak.factor
    assert not peak.passed and only(result, "peak_not_passed").figures["peak"] == peak.factor


def test_a_shear_crack_ends_a_push_though_the_bars_are_elastic(member):
    case = member(
        material=fem.Concrete(fc=60),
        parts=[{"material": "c", "box": [[0, 0], [1800, 600]], "thickness": 200}],
        size=100,
        bars=[{"material": "s", "points": [[0, 530], [1800, 530]], "area": 600, "count": 4}],
        loads=[{"case": "Q", "at": {"x": 1800}, "force": [0, -1000]}],
        phases=[{"name": "p0", "push": "Q", "until": 30, "steps": 40, "stop_below": 0.9}],
    )
    result = fem.run(case)
    peak = result.phases["p0"].peak
    assert peak.passed and [finding.kind for finding in peak.findings] == ["crack"]
    assert result.history["factor:Q"][-2] > 0.9 * peak.factor > result.history["factor:Q"][-1]


def test_a_push_goes_on_past_a_cracking_drop_that_the_bars_take_over(cantilever):
    bars = [{"name": "mid", "material": "s", "points": [[0, 50], [1000, 50]], "area": 50}]
    result = fem.run(
        cantilever(PUSH | {"stop_below": 0.9}, bars=bars, material=fem.Concrete(fc=38, Gf=0.03, Gc=35))
    )
    load = result.history["factor:Q"]
    assert (load < 0.9 * np.maximum.accumulate(load))[: load.argmax()].any()
    assert load.max() == pytest.approx(50 * 500 * 46.7 / 1e6, rel=0.15)
