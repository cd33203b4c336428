from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.text import Text
from typer.testing import CliRunner

import fem
from fem.api import combinations as running
from fem.api.result import as_result
from fem.cli.command import app
from fem.design.combinations.outcome import without_result
from fem.model.resultants.member_forces import forces_along, slices_of
from fem.report.overview import answer, phase_table
from fem.report.page import render_report
from fem.report.pictures.resistance_curves import draw_resistances
from fem.report.tables import steel as steel_use
from fem.report.tables.first_page import checks_table
from fem.results.checks import ListedCheck, rated
from fem.results.notices import notice
from tests.fem.analysis.test_combinations import AREA, SLS, ULS, WEIGHT, beam, moment
from tests.fem.report.test_page import sections, words


def member_forces(geometry, slices, fields):
    return forces_along(geometry, slices, fields.stress, fields.bar_stress, fields.shell_forces)


@pytest.fixture(scope="module")
def result():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(running, "thread_count", lambda: 1)
        push = {"name": "push", "push": "Q", "until": 40, "steps": 10}
        return fem.run(beam(ULS, SLS | {"deflection_limit": 2}, phases=[push]))


def changed(result, **attributes):
    return as_result(replace(result, **attributes))


def test_the_first_page_lists_every_check_and_names_the_worst(result):
    table = checks_table(result, False)
    assert [[*row[:3], row[4]] for row in table.rows] == [
        ["uls", "bending", "5.7", "pass"],
        ["uls", "bending", "6.1", "pass"],
        ["uls", "shear", "6.2.3", "pass"],
        ["sls", "crack width", "7.3.4", "pass"],
        ["sls", "deflection", "7.4.1", "fail"],
        ["sls", "steel stress", "7.2(5)", "pass"],
        ["sls", "creep", "7.2(3)", "(pass)"],
    ]
    assert checks_table(result, True).rows[0][:2] == [
        "sls",
        "deflection",
    ]  # in the report, a failure is first
    page = render_report(result).decode()
    assert sections(page)[:5] == ["verdict", "resistance", "actions", "usage", "model"]
    for shown in words(page), repr(result), words(result._repr_html_()):
        assert '1 of 11 checks fails. The worst is deflection in combination "sls"' in shown
    assert "least links 9.2.2(5) 0.175 pass" in words(page) and "Not checked The cover." in words(page)
    assert "Compression 38 30 20" in words(page) and "Yield 550 500 435" in words(page)


def test_the_verdict_gives_the_place_that_governs_and_the_first_picture_marks_it(result, monkeypatch):
    figures = []
    monkeypatch.setattr(
        "fem.report.pictures.gallery.data_address", lambda figure: figures.append(figure) or ""
    )
    page = render_report(result).decode()
    moved = abs(result.combinations["sls"].state.fields.displacement).max(axis=1)
    x = result.geometry.mesh.nodes[moved.argmax(), 0]
    assert f"The place is ({x:.0f}, " in words(page)
    assert page.index("the place that governs") < page.index("Every check")
    (label,) = [each for each in figures[0].axes[0].texts if each.get_text() == "Deflection"]
    assert label.xy[0] == pytest.approx(x)


def test_a_pass_in_service_alone_says_that_the_strength_was_not_checked(result):
    service = result.case.model_copy(update={"combinations": result.case.combinations[1:]})
    alone = changed(result, case=service, combinations={"sls": result.combinations["sls"]})
    assert ["strength was not checked" in answer(each).body for each in (result, alone)] == [False, True]


def test_a_pass_names_the_failed_checks_that_do_not_decide(result):
    uls = result.combinations["uls"]
    shown = rated("shear", "6.2.2", 1.3, uls.checks[0].notice, decides=False)
    both = [uls, uls.model_copy(update={"checks": [*uls.checks, shown]})]
    said = [answer(changed(result, combinations={"uls": each})) for each in both]
    assert [(each.heading, "here: shear by 6.2.2." in each.body) for each in said] == [
        ("Passes", False),
        ("Passes", True),
    ]


def test_long_names_of_combinations_stay_over_their_own_curves(result):
    names = [f"6.10b, Q leading on {bays}, with wind from the left and snow" * bays for bays in (1, 2, 9)]
    figure = draw_resistances(replace(result, combinations=dict.fromkeys(names, result.combinations["uls"])))
    FigureCanvasAgg(figure).draw()
    titles = [
        each for each in figure.findobj(Text) if "6.10b" in each.get_text() or "behind" in each.get_text()
    ]
    boxes = [each.get_window_extent() for each in titles]
    assert [box.count_overlaps(boxes) for box in boxes] == [1] * 4
    assert max(box.x1 for box in boxes) < figure.bbox.x1


def test_a_run_with_an_unfinished_combination_or_none_does_not_pass(result):
    uls = {"uls": result.combinations["uls"]}
    assert changed(result, combinations=uls).verdict.status == "pass"
    assert changed(result, combinations=uls, status="interrupted").verdict.status == "inconclusive"
    lost = without_result(result.case.combinations[1], notice("analysis_refused", problem="No luck."))
    broken = changed(result, combinations=uls | {"sls": lost})
    assert broken.verdict.status == "inconclusive" and "No luck." in repr(broken)
    assert changed(result, combinations={}).verdict is None


def test_a_pushs_row_is_its_peak(result):
    push = result.phases["push"]
    step = push.peak.step - 3  # as if the load had fallen since
    earlier = push.model_copy(update={"peak": push.peak.model_copy(update={"step": step})})
    row = phase_table(replace(result, phases={"push": earlier})).rows[0]
    assert f"Q = {result.history['factor:Q'][step - 1]:.4g}" in row[1]
    assert float(row[2].replace("−", "-")) == pytest.approx(result.history["monitor:mid"][step - 1], rel=1e-3)


def test_the_diagrams_of_a_cracked_beam_are_those_of_statics(result):
    slices = slices_of(result.geometry)
    found = member_forces(result.geometry, slices, result.combinations["uls"].fields)
    x, load = slices.middles, 1.35 * WEIGHT + 15
    np.testing.assert_allclose(found["M", 1], load * x * (4000 - x) / 2, atol=0.005 * moment(1.35, 1.5))
    np.testing.assert_allclose(found["V", 1], load * (2000 - x), atol=0.005 * load * 2000)


def test_the_diagrams_of_a_solid_column():
    case = fem.Case(
        materials={"e": fem.Elastic(E=30000)},
        mesh={"size": [200, 100, 250]},
        parts=[{"material": "e", "box": [[0, 0, 0], [200, 100, 2000]]}],
        supports=[{"at": {"z": 0}, "fix": ["x", "y", "z"]}],
        loads=[{"case": "Q", "at": {"z": 2000}, "force": [1000, -300, -5000]}],
        phases=[{"factors": {"Q": 1}, "steps": 1}],
    )
    result = fem.run(case)
    slices = slices_of(result.geometry)
    found, arm = member_forces(result.geometry, slices, result.phases["phase1"].fields), 2000 - slices.middles
    expected = {("M", 0): 1000 * arm, ("M", 1): -300 * arm, ("V", 0): -1000, ("V", 1): 300, ("N", 2): -5000}
    for key, values in expected.items():
        np.testing.assert_allclose(found[key], values, rtol=0.01)
    assert len(result.plot.member_forces().axes) == 5
    with pytest.raises(fem.CaseError, match="has no design resistance"):
        result.plot.resistance()


def test_the_steels_mass_and_utilisation(result):
    main, links = steel_use.steel_table(result).rows
    assert float(main[-1]) == pytest.approx(AREA * 2000 * 7850e-9, abs=0.05)
    assert float(links[-1]) == pytest.approx(0.005 * 200 * 400 * 2000 * 7850e-9, abs=0.05)
    assert float(main[3]) == pytest.approx(moment(1.35, 1.5) / (0.9 * 350 * AREA * 435), rel=0.1)


@pytest.mark.parametrize(
    ("limit", "flags", "status"),
    [(9, "--strict", 0), (0.01, "--strict", 4), (0.01, "-q", 0), (0, "--strict", 4)],
)
def test_strict_makes_the_verdict_the_exit_status(small_case, monkeypatch, limit, flags, status):
    monkeypatch.setattr(fem.Result, "save", lambda self, folder: None)
    text = small_case.read_text().replace("crack_limit = 0.3", "")
    text += '[[combinations]]\nfactors = { Q = 1 }\nlimit_state = "sls"\n' * bool(limit)
    small_case.write_text(text + f"deflection_limit = {limit}\n" * bool(limit))
    done = CliRunner().invoke(app, ["small.toml", flags])
    assert done.exit_code == status, done.output


def test_made_combinations_show_only_the_worst_check_of_each_kind():
    def found(used):
        return [
            rated("bending", "6.1", used, notice("uncracked")),
            rated("shear", "6.2", 1 - used, notice("uncracked")),
        ]

    tables = [fem.Combination(name=name, factors={"G": 1}) for name in "abcd"]
    made = [tables[0], *(each.model_copy(update={"expression": "6.10"}) for each in tables[1:])]
    checks = [
        ListedCheck("combination", name, check)
        for name, used in zip("abcd", (0.5, 0.2, 0.4, 0.9), strict=True)
        for check in found(used)
    ]
    result = SimpleNamespace(case=SimpleNamespace(combinations=made), checks=checks, combinations={})
    rows = [row[:2] for row in checks_table(result, False).rows]
    assert rows == [["a", "bending"], ["a", "shear"], ["b", "shear"], ["d", "bending"]]
