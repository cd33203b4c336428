import json
import tomllib
from math import pi
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fem
from fem.analysis.stepper import Stepper
from fem.api import combinations as running
from fem.design.combinations import check as checking
from fem.report.page import render_report
from fem.results.notices import Ending
from tests.notices import only

AREA = 2 * pi * 16**2 / 4
FORCE = AREA * 500 / 1.15
M_RD = FORCE * (350 - FORCE / (2 * 200 * 20))  # with a rectangular stress block
WEIGHT = 25e-6 * 200 * 400  # N/mm
ULS = {"name": "uls", "factors": {"G": 1.35, "Q": 1.5}}
SLS = {"name": "sls", "factors": {"G": 1, "Q": 1}, "limit_state": "sls", "crack_limit": 0.3}


def beam(*combinations, **changes):
    """Half of a span of 4 m. Q is 10 kN/m, and T is shrinkage."""
    tables = {
        "materials": {"c": fem.Concrete(grade="C30/37"), "s": fem.Steel(grade="B500B")},
        "mesh": {"size": [250, 100]},
        "parts": [{"material": "c", "box": [[0, 0], [2000, 400]], "thickness": 200}],
        "bars": [
            {"name": "main", "material": "s", "points": [[0, 50], [2000, 50]], "diameter": 16, "count": 2}
        ],
        "grids": [{"name": "links", "material": "s", "y": {"ratio": 0.005}}],
        "supports": [
            {"name": "end", "at": {"x": 0}, "fix": ["y"], "spread": True},
            {"name": "middle", "at": {"x": 2000}, "fix": ["x"]},
        ],
        "loads": [
            {"case": "G", "self_weight": True},
            {"case": "Q", "at": {"y": 400}, "pressure": 0.05},
            {"case": "T", "strain": -2e-4},
        ],
        "monitors": [{"name": "mid", "displacement": "y", "at": [2000, 0]}],
        "sections": [{"name": "mid", "at": {"x": 2000}}],
        "combinations": list(combinations),
    }
    return fem.Case(**tables | changes)


def moment(g, q):
    return (g * WEIGHT + q * 10) * 4000**2 / 8


@pytest.fixture(scope="module", autouse=True)
def in_this_process():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(running, "thread_count", lambda: 1)
        yield


@pytest.fixture(scope="module")
def result():
    over = {"name": "over", "factors": {"G": 1, "Q": 6, "T": 1}}
    return fem.run(beam(ULS, SLS | {"deflection_limit": 16}, over))


def test_utilisation_is_the_moment_over_the_resistance(result):
    found = result.summary()["combinations"]
    assert found["uls"]["utilisation"] == pytest.approx(moment(1.35, 1.5) / M_RD, rel=0.03)
    assert found["over"]["utilisation"] == pytest.approx(moment(1, 6) / M_RD, rel=0.03)
    assert [found[name]["verdict"]["status"] for name in ("uls", "over")] == ["pass", "fail"]
    assert found["uls"]["governs"] == "bending" and found["uls"]["at"][0] > 1500
    assert "design_crack" not in found["uls"] and result.status == "completed"


def test_forces_are_those_of_the_design_load_and_make_the_envelope(result):
    uls, envelope = result.combinations["uls"], result.envelope["uls"]
    assert uls.reactions["end"][1] == pytest.approx((1.35 * WEIGHT + 15) * 2000, rel=0.002)
    assert abs(uls.sections["mid"].moment[0]) == pytest.approx(moment(1.35, 1.5), rel=0.005)
    assert (envelope.combination, envelope.left_out) == ("over", ["over"])
    assert envelope.reactions["end"].max == uls.reactions["end"]


def test_a_short_service_combination_is_a_phase_from_the_unloaded_structure():
    short = {"crack_limit": 0.3, "duration": "short"}
    phase = fem.run(beam(phases=[{"factors": SLS["factors"], **short}])).phases["phase1"]
    found = fem.run(beam(SLS | short | {"deflection_limit": 16})).combinations["sls"]
    used = {check.kind: check.utilisation for check in found.checks}
    assert used["crack width"] == pytest.approx(phase.design_crack.width / 0.3)
    assert used["deflection"] == pytest.approx(abs(phase.fields.displacement).max() / 16)
    assert found.utilisation == max(used.values())


@pytest.mark.slow
def test_neither_their_order_nor_running_side_by_side_changes_anything(result, monkeypatch):
    monkeypatch.setattr(running, "thread_count", lambda: 2)
    other = fem.run(beam(*result.case.combinations[::-1]))
    assert list(other.combinations) == ["over", "sls", "uls"]
    for name, found in other.combinations.items():
        assert found.utilisation == pytest.approx(result.combinations[name].utilisation, rel=1e-4)


@pytest.mark.slow
def test_on_a_cluster_with_no_shared_disk(result, tmp_path, monkeypatch):
    import distributed
    import ezdxf

    def read_and_remove(key, path, read=running.content_of):
        content = read(key, path)
        (tmp_path / "bars.dxf").unlink()
        return content

    drawing = ezdxf.new(units=4)  # mm
    drawing.modelspace().add_line((0, 50), (2000, 50), dxfattribs={"layer": "main"})
    drawing.saveas(tmp_path / "bars.dxf")
    bar = {"name": "main", "material": "s", "diameter": 16, "count": 2}
    case = beam(*result.case.combinations[:2], bars=[bar | {"file": tmp_path / "bars.dxf", "layer": "main"}])
    monkeypatch.setattr(running, "content_of", read_and_remove)
    monkeypatch.setattr(running, "check_combination", None)  # the worker has its own
    local = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
    with distributed.LocalCluster(n_workers=1, threads_per_worker=1, **local) as cluster:
        other = fem.run(case, scheduler=cluster.scheduler_address)
        assert not (tmp_path / "bars.dxf").exists()
        monkeypatch.setattr(running, "_on_cluster", lambda *job: 1 / 0)
        broken = fem.run(beam(ULS), scheduler=cluster.scheduler_address)
    assert (list(other.combinations), other.status) == (["uls", "sls"], "completed")
    for name, found in other.combinations.items():
        assert found.utilisation == pytest.approx(result.combinations[name].utilisation, rel=1e-6)
    assert (broken.status, broken.verdict.status) == ("stopped_short", "inconclusive")
    assert "ZeroDivisionError" in broken.combinations["uls"].verdict.reason


def test_a_wrong_scheduler_is_refused_before_anything_is_written(tmp_path):
    with pytest.raises(fem.CaseError, match="scheduler: cannot connect"):
        fem.run(beam(ULS), tmp_path / "out", scheduler="nonsense://127.0.0.1")
    assert not (tmp_path / "out").exists()


def test_utilisation_is_in_proportion_to_the_loads(result):
    tenfold = fem.run(beam({"factors": {"G": 13.5, "Q": 15}})).combinations["combination1"]
    assert tenfold.utilisation == pytest.approx(10 * result.combinations["uls"].utilisation, rel=0.005)


def test_a_collapse_where_no_bar_holds_has_a_mode_for_its_model_factor():
    bars = [{"material": "s", "points": [[600, 50], [2000, 50]], "diameter": 16, "count": 2}]
    found = fem.run(beam(ULS, bars=bars)).combinations["uls"]
    assert (found.verdict.status, found.checks[0].kind, found.peak.passed) == ("fail", "shear", True)


@pytest.mark.slow
def test_a_short_lap_governs_by_its_anchorage():
    def lapped(length):
        lines = [[[0, 50], [1600 + length / 2, 50]], [[1600 - length / 2, 50], [2000, 50]]]
        bars = [{"material": "s", "points": line, "diameter": 16, "count": 2} for line in lines]
        return fem.run(beam(ULS, bars=bars, mesh={"size": 100})).combinations["uls"]

    # Bond is 2.25 x 1.35 MPa. A lap of 200 mm holds about a quarter of fyd, and the load needs 70%.
    found = lapped(200)
    assert (found.checks[0].kind, found.checks[0].status) == ("anchorage", "fail") and found.utilisation > 1.5
    assert found.at[0] == pytest.approx(1600, abs=100)
    assert found.anchorage.bars[found.checks[0].name].utilisation > 1
    assert lapped(790).utilisation < found.utilisation / 2


@pytest.mark.slow
def test_a_corbel_with_short_bars_fails_on_anchorage_and_loops_cure_that():
    def corbel(ends):
        case = tomllib.loads((Path(__file__).parents[1] / "design/cases/corbel.toml").read_text())
        case["bars"][0] |= {"points": [[280, 1050], [690, 1050]], "bend_radius": None, "ends": ends}
        case |= {"phases": [], "combinations": [{"name": "uls", "factors": {"G": 1.35, "V": 300}}]}
        return fem.run(fem.Case(**case)).combinations["uls"]

    short = corbel("straight")
    assert (short.governs, short.verdict.status) == ("anchorage", "fail")
    assert 300 / short.utilisation == pytest.approx(260, rel=0.1)  # kN, by EN 1992-1-1 8.4
    looped = corbel("loop")
    assert looped.governs != "anchorage" and looped.peak.factor > 1


def tie(*combinations, **changes):
    """1000 mm² of steel, so 435 kN in design. Q is 100 kN, and D stretches it by 1%."""
    tables = {
        "mesh": {"size": 1000, "order": 1},
        "parts": [{"material": "c", "box": [[0, 0], [1000, 100]], "thickness": 100}],
        "bars": [],
        "grids": [{"material": "s", "x": {"ratio": 0.1}}],
        "supports": [{"at": {"x": 0}, "fix": ["x"]}, {"at": {"y": 0}, "fix": ["y"]}],
        "loads": [{"case": "Q", "at": {"x": 1000}, "force": [1e5, 0]}],
        "monitors": [],
        "sections": [],
    }
    return beam(*combinations, **tables | changes)


@pytest.mark.parametrize(
    ("safety", "design"),
    [(None, 5 / 1.15), ("global", 5.5 / 1.272), ("ecov", 5.5 / 1.06 / 1.1 ** (3.04 / 1.65))],
)
def test_safety_formats(safety, design):
    found = fem.run(tie({"factors": {"Q": 1}}, code={"safety": safety})).combinations["combination1"]
    assert found.utilisation == pytest.approx(1 / design, rel=0.01)


@pytest.mark.parametrize(("factor", "status"), [(1, "pass"), (7, "fail")])
def test_an_imposed_displacement_alone_is_a_matter_of_ductility(factor, status):
    loads = [{"case": "D", "at": {"x": 1000}, "displacement": {"x": 10}}]
    found = fem.run(tie({"factors": {"D": factor}}, loads=loads)).combinations["combination1"]
    assert (found.verdict.status, found.utilisation) == (status, None)


@settings(max_examples=8)
@given(st.floats(0.5, 20), st.floats(-0.4, 3), st.floats(-2, 2))
@pytest.mark.slow
def test_forces_add_up_by_their_factors_and_free_strains_change_nothing(pull, pressure, strain):
    loads = [
        {"case": "A", "at": {"x": 1000}, "force": [1e5, 0]},
        {"case": "B", "at": {"x": 1000}, "pressure": -10},
        {"case": "T", "temperature": 30},
        {"case": "unused", "at": {"x": 1000}, "force": [1e9, 0]},
    ]
    result = fem.run(tie({"name": "a", "factors": {"A": pull, "B": pressure, "T": strain}}, loads=loads))
    assert result.combinations["a"].utilisation == pytest.approx((pull + pressure) / 4.348, rel=0.01)


@pytest.mark.usefixtures("without_relaxation")
def test_a_search_that_stops_short_is_no_pass_and_no_capacity(monkeypatch):
    attempt = Stepper.attempt

    def gives_up(self, phase, start, *rest):
        return None if start.factors.max() > 1.5 else attempt(self, phase, start, *rest)

    monkeypatch.setattr(Stepper, "attempt", gives_up)
    result = fem.run(tie({"name": "a", "factors": {"Q": 1}}))
    found = result.combinations["a"]
    assert max(found.curve.multiple) > 1.5 and result.status == "stopped_short"
    assert found.verdict.status == "inconclusive"
    assert found.utilisation is found.resistance is found.peak is found.governs is None


def test_a_service_load_above_capacity_fails():
    found = fem.run(tie(SLS | {"factors": {"Q": 7}})).combinations["sls"]
    assert found.verdict.status == "fail" and found.verdict.notice.code == Ending.ABOVE_CAPACITY


@pytest.mark.usefixtures("no_report")
def test_an_error_costs_one_combination_and_a_resumed_run_repeats_only_that(tmp_path, monkeypatch):
    case = tie({"name": "a", "factors": {"Q": 1}}, SLS | {"factors": {"Q": 1}, "crack_limit": False})
    with monkeypatch.context() as patch:
        patch.setattr(checking, "check_service", lambda *_: 1 / 0)
        broken = fem.run(case, tmp_path)
    assert (
        broken.status == "stopped_short" and only(broken.ending.details, "combination_stopped").name == "sls"
    )
    assert [found.verdict.status for found in broken.combinations.values()] == ["pass", "inconclusive"]
    assert b"ZeroDivisionError" in render_report(broken)
    ran = []
    resumed = fem.run(case, tmp_path, resume=True, progress=lambda name, done: ran.append(name))
    assert ran == ["sls"] and resumed.status == "completed" and resumed.combinations["sls"].completed


@pytest.mark.usefixtures("no_report")
@pytest.mark.slow
def test_an_interrupted_run_keeps_what_was_done_and_a_changed_combination_runs_again(tmp_path):
    a, b, c = ({"name": name, "factors": {"Q": 1}} for name in "abc")

    def interrupt(name, done):
        if name == "b":
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        fem.run(tie(a, b, c), tmp_path, progress=interrupt)
    left, ran = fem.load_results(tmp_path), []
    assert left.status == "interrupted" and list(left.combinations) == ["a", "b"]
    case = tie(a | {"factors": {"Q": 2}}, b, c)
    resumed = fem.run(case, tmp_path, resume=True, progress=lambda name, done: ran.append(name))
    assert ran == ["a", "c"] and list(resumed.combinations) == ["a", "b", "c"]
    assert resumed.combinations["a"].utilisation == pytest.approx(2 * resumed.combinations["b"].utilisation)


def test_combinations_are_saved_and_loaded(result, tmp_path):
    result.save(tmp_path, report=False)
    loaded = fem.load_results(tmp_path)
    assert loaded.summary() == result.summary() == json.loads((tmp_path / "summary.json").read_text())
    np.testing.assert_array_equal(*(r.combinations["uls"].peak_fields.stress for r in (loaded, result)))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"factors": {"W": 1}}, r"combinations\[0\].factors.W: there is no load case"),
        ({"factors": {"G": 0}}, "factors: apply no load"),
        (ULS | {"crack_limit": 0.3}, 'crack_limit: is for service. Give limit_state = "sls"'),
        (SLS | {"deflection_limit": 5, "monitor": "tip"}, "monitor: there is no monitor"),
        (ULS | {"name": "phase1"}, r"is also the name of phases\[0\]"),
    ],
)
def test_mistakes(keys, message):
    with pytest.raises(fem.CaseError, match=message):
        beam(keys, phases=[{"factors": {"G": 1}}])
