"""The loop of a design, with a stand-in designer whose choices are known."""

import tomllib
from itertools import count
from types import SimpleNamespace

import ezdxf
import pytest

import fem
from fem import examples
from fem.api import reinforce
from fem.case.designed import designed_text
from fem.design.reinforcing.designer import Chosen
from fem.design.reinforcing.rounds import Rounds
from fem.results.checks import rated
from fem.results.design import DesignRound
from fem.results.notices import notice

# M = 1.5 * 8 kN * 3 m = 36 kNm. With d = 350, two bars give 29.5 kNm in 12 mm, and 56 kNm in 16 mm.
CASE = """\
# The user's remark
parameters = { F = "8 kN" }
materials = { c = { type = "concrete", grade = "C30/37" }, s = { type = "steel", grade = "B500B" } }
supports = [{ at = { x = 0 }, fix = ["x", "y", "rz"] }]
loads = [{ case = "Q", at = { x = 3000 }, force = [0, "=-F"] }]
combinations = [{ name = "ultimate", factors = { Q = 1.5 } }]

[[members]]
material = "c"
points = [[0, 0], [3000, 0]]
section = { b = 200, h = 400 }  # by the architect
"""


class Thicker:
    diameters = 12, 16

    def __init__(self, demand, forces):
        self.member, self.number = demand.case.members[0], 0

    def chosen(self):
        steel = {
            "steel": "s",
            "cover": 34,
            "top": [fem.MemberBars(count=2, diameter=self.diameters[self.number])],
            "bottom": [fem.MemberBars(count=2, diameter=10)],
            "links": [fem.MemberLinks(diameter=8, spacing=200)],
        }
        return Chosen(members={0: self.member.model_copy(update=steel)})

    def strengthen(self, failed):
        self.number = min(self.number + bool(failed), len(self.diameters) - 1)
        return []


@pytest.fixture
def file(tmp_path, monkeypatch):
    monkeypatch.setattr(reinforce, "KINDS", [Thicker])
    monkeypatch.setattr("fem.report.page.render_report", lambda result: b"")
    monkeypatch.chdir(tmp_path)
    (tmp_path / "beam.toml").write_text(CASE)
    return tmp_path / "beam.toml"


def killed_in(name):
    def progress(label, share):
        if label.startswith(name):
            raise KeyboardInterrupt

    return progress


def test_steel_is_added_until_it_passes_and_the_users_text_stays(file, tmp_path):
    result = fem.reinforce(fem.Case.from_toml(file, F="8.1 kN"), "out")
    assert [{each.kind for each in done.failed} for done in result.design.rounds] == [{"bending"}, set()]
    assert result.verdict.status == "pass" and not result.design.advice
    text = (tmp_path / "out/designed.toml").read_text()
    assert "# The user's remark" in text and "# by the architect" in text and '"8.1 kN"' in text
    assert fem.Case.from_toml("out/designed.toml") == result.case and file.read_text() == CASE
    assert fem.load_results("out").design == result.design


def test_a_killed_design_resumes_without_the_rounds_that_are_over(file):
    case, labels = fem.Case.from_toml(file), []
    with pytest.raises(KeyboardInterrupt):
        fem.reinforce(case, "out", progress=killed_in("Round 2"))
    with pytest.raises(fem.CaseError, match="resume: the case has changed"):
        fem.reinforce(fem.Case.from_toml(file, F=9000), "out", resume=True)
    result = fem.reinforce(case, "out", resume=True, progress=lambda label, share: labels.append(label))
    assert result.verdict.status == "pass" and len(result.design.rounds) == 2
    assert {label[:7] for label in labels} == {"Round 2"}


@pytest.mark.parametrize("diameters, verdict", [((12, 16), "pass"), ((12,), "fail")])
@pytest.mark.slow
def test_only_a_whole_round_ends_a_design(file, monkeypatch, diameters, verdict):
    class OneByOne:
        expected, notices, skipped = 2, [], {}

        def __init__(self, case, *_):
            self.batches = [[each] for each in case.combinations]

        def __iter__(self):
            return iter(self.batches)

    monkeypatch.setattr("fem.api.combinations.Choice", OneByOne)
    monkeypatch.setattr(Thicker, "diameters", diameters)
    file.write_text(CASE.replace("1.5 } }", '1.5 } }, { name = "light", factors = { Q = 0.5 } }'))
    result = fem.reinforce(fem.Case.from_toml(file))
    assert [each.is_whole for each in result.design.rounds] == [False, True]
    assert (result.verdict.status, list(result.combinations)) == (verdict, ["ultimate", "light"])


@pytest.mark.parametrize("cures", [[], [notice("rounds_used_up", rounds=0)]])
def test_a_design_that_cannot_pass_says_so(file, monkeypatch, cures):
    monkeypatch.setattr(Thicker, "strengthen", lambda self, failed: cures)
    result = fem.reinforce(fem.Case.from_toml(file))
    assert result.verdict.status == "fail" and len(result.design.advice) == 1
    assert result.design.cures == (cures or [notice("steel_does_not_help", rounds=1)])


def test_a_design_that_never_settles_ends_after_ten_rounds():
    nets = (Chosen(grids=[number]) for number in count())
    rounds = Rounds([SimpleNamespace(chosen=lambda: next(nets), strengthen=lambda failed: [])])
    for number in range(1, 11):
        rounds.add(DesignRound(failed=[rated("bending", "6.1", 1.2, notice("member_bending"))]))
        assert rounds.is_over == (number == 10)
    assert rounds.result().cures == [notice("rounds_used_up", rounds=10)]


@pytest.mark.slow
def test_a_designed_case_is_never_lost(file, tmp_path):
    case, designed = fem.Case.from_toml(file, F=4000), tmp_path / "out/designed.toml"
    fem.reinforce(case, "out")
    with pytest.raises(fem.CaseError, match="its own input"):
        fem.reinforce(fem.Case.from_toml(designed), "out")
    designed.write_text(edited := designed.read_text() + "# mine\n")
    fem.run(fem.Case.from_toml(designed), "out")
    with pytest.raises(fem.CaseError, match="was edited"):
        fem.reinforce(case, "out")
    assert designed.read_text() == edited


@pytest.mark.slow
def test_only_a_design_needs_the_name_of_the_schedule(file, small_case, tmp_path):
    (tmp_path / "out").mkdir()
    (tmp_path / "out/schedule.csv").write_text("mine")
    fem.run(fem.Case.from_toml(small_case), "out")
    with pytest.raises(fem.CaseError, match="schedule.csv was not written"):
        fem.reinforce(fem.Case.from_toml(file), "out")
    assert (tmp_path / "out/schedule.csv").read_text() == "mine"


@pytest.mark.parametrize(
    "old, new, problem",
    [
        (', s = { type = "steel", grade = "B500B" }', "", "design.steel: the case has no steel"),
        (" s = {", ' t = { type = "steel", grade = "B500A" }, s = {', "design.steel: is missing"),
        ("parameters", 'design = { steel = "st" }\nparameters', "design.steel: there is no steel"),
        ("parameters", "design = { spacings = [0.15] }\nparameters", "design.spacings"),
        ("1.5 } }", '1 }, limit_state = "sls" }', "design: has no load"),
    ],
)
def test_mistakes_name_the_key(file, old, new, problem):
    file.write_text(CASE.replace(old, new))
    with pytest.raises(fem.CaseError, match=problem):
        fem.reinforce(fem.Case.from_toml(file))


@pytest.mark.parametrize("name", ["sway-frame", "flat-slab", "post-tensioned-beam", "plank-topping"])
def test_a_case_that_was_changed_in_python_is_written_whole(name, tmp_path):
    case = fem.Case.from_toml(examples.path(name)).model_copy(update={"title": 'A "new" one'})
    assert fem.Case(**tomllib.loads(designed_text(case, {}, {}, tmp_path))) == case


def test_the_files_of_a_case_are_found_from_the_results_folder(small_case, tmp_path):
    drawing = ezdxf.new(units=4)
    drawing.modelspace().add_line((0, 160), (1000, 160), dxfattribs={"layer": "top"})
    drawing.saveas("bars.dxf")
    old = 'points = [[0, "=h - 40"], [1000, "=h - 40"]]'
    small_case.write_text(small_case.read_text().replace(old, 'file = "bars.dxf"\nlayer = "top"'))
    text = designed_text(fem.Case.from_toml(small_case), {}, {}, tmp_path / "a/b")
    assert tomllib.loads(text)["bars"][0]["file"] == "../../bars.dxf"


@pytest.mark.parametrize("is_whole, names", [(True, ["a", "b"]), (False, ["a", "b", "c"])])
def test_a_designer_hears_of_every_place_where_the_stress_is_too_high(is_whole, names):
    used, heard = {"a": 1.2, "b": 1.1, "c": 0.98, "d": 0.91}, []
    check = rated("steel stress", "7.2(5)", 1.2, notice("steel_stress", "a", [0, 0]))
    check.notice.figures["places"] = [{"name": k, "at": [v, 0], "utilisation": v} for k, v in used.items()]
    designer = SimpleNamespace(chosen=Chosen, strengthen=lambda failed: heard.extend(failed) or [])
    Rounds([designer]).add(DesignRound(failed=[check], is_whole=is_whole))
    assert [(each.name, each.at[0]) for each in heard] == [(name, used[name]) for name in names]
