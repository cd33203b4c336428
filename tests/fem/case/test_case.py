import json
import re
import subprocess
import sys
import unicodedata
from pathlib import Path

import pytest

import fem
from fem import examples
from fem.case import toml_file
from fem.design.advice.input import input_notices


def edited(tmp_path, name, *edits):
    text = examples.path(name).read_text()
    for old, new in edits:
        assert old in text
        text = text.replace(old, new, 1)
    path = tmp_path / "my case.toml"
    path.write_text(text, encoding="utf-8")
    return path


def problems(path, **parameters):
    with pytest.raises(fem.CaseError) as caught:
        fem.Case.from_toml(path, **parameters)
    return caught.value.problems


@pytest.mark.parametrize(("name", "dim"), [("balcony", 3), ("beam", 2), ("cantilever", 2), ("section", 0)])
def test_starter_cases_survive_json(name, dim):
    case = fem.Case.from_toml(examples.path(name))
    assert case.dim == dim
    assert input_notices(case) == []
    assert fem.Case(**json.loads(case.model_dump_json())) == case


def test_parameters_can_be_replaced():
    case = fem.Case.from_toml(examples.path("cantilever"), h="12 cm", spacing=150)
    assert case.bars[0].points == [[0, 84], [1575, 84]]
    assert case.bars[0].count == 9
    assert 'Did you mean "spacing"' in problems(examples.path("cantilever"), spacng=1)[0]


def test_a_parameter_may_be_a_word(tmp_path):
    path = edited(tmp_path, "beam", ('"C30/37"', '"=grade"'), ("b = 250", 'b = 250\ngrade = "C20/25"'))
    assert fem.Case.from_toml(path, grade="c45/55").materials["concrete"].grade == "C45/55"


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_encodings_give_the_same_case(tmp_path, encoding, newline):
    path = edited(tmp_path, "beam", ('"bottom"', '"3Ø20 côté"'))
    clean = fem.Case.from_toml(path)
    path.write_bytes(path.read_text("utf-8").replace("\n", newline).encode(encoding))
    assert fem.Case.from_toml(path) == clean
    assert clean.bars[0].name == "3Ø20 côté"


@pytest.mark.parametrize("name", ["φ12 ≥ 3", "3Ø20 côté", "Балкон", "σ ≤ 0.6·fck → ✓"])
@pytest.mark.parametrize("rule", ["", "═" * 70], ids=["plain", "ruled"])
def test_utf8_is_never_taken_for_windows_1252(tmp_path, name, rule):
    text = f'# {rule}\ntitle = "{name}"\n' + "Point = [0, 0]\n" * 3
    (tmp_path / "x.toml").write_bytes(text.encode())
    assert toml_file.read_text(tmp_path / "x.toml") == text


@pytest.mark.parametrize("title", ["Søyle på bæring", "Ø12", "45°", "N/mm² – “x”"])
@pytest.mark.parametrize("name", examples.names())
def test_windows_1252_is_never_taken_for_another_code_page(tmp_path, name, title):
    text = re.sub(r'(?m)^title = ".*"', f'title = "{title}"', examples.path(name).read_text("utf-8"))
    (tmp_path / "x.toml").write_bytes(text.encode("cp1252"))
    assert fem.Case.from_toml(tmp_path / "x.toml").title == title


def test_letter_case_spaces_and_accents_do_not_matter(tmp_path):
    named = [("[materials.b500]", '[materials."bé"]')] + [('= "b500"', '= "bé"')] * 2
    clean = fem.Case.from_toml(edited(tmp_path, "beam", *named))
    typed = [
        ('"C30/37"', '"c30/37 "'),
        ('"steel"', '"STEEL"'),
        ('["y"]', '["Y"]'),
        ("h = 400", "h\u00a0= 400"),
    ]
    accent = ('= "bé"', unicodedata.normalize("NFD", '= "bé"'))
    assert fem.Case.from_toml(edited(tmp_path, "beam", *named, *typed, accent)) == clean


@pytest.mark.parametrize(
    ("old", "new", "key", "cure"),
    [
        ("Gf = 0.166", "Gf = 0,166", "materials.c90.Gf", "decimal point"),
        ("Gf = 0.166", "Gf = 166", "materials.c90.Gf", '"166 N/m"'),
        ("E = 43630.5", "E = 43.6", "materials.c90.E", '"43.6 GPa"'),
        ('"25 kN/m^3"', "25", "materials.c90.unit_weight", '"25 kN/m^3"'),
        ('"25 kN/m^3"', "25 kN/m^3", "materials.c90.unit_weight", "without quotes"),
        ('"rots"', "“rots”", "materials.c90.band", "straight"),
        ('"rots"', '"rot"', "materials.c90.band", '"rots"'),
        ("= false", "= False", "materials.c90.confinement", "lower case"),
        ("nu = 0.15", "nu = nan", "materials.c90.nu", "finite"),
        ("nu = 0.15", "nu = true", "materials.c90.nu", "number"),
        ("nu = 0.15", "fc = 90", "materials.c90.fc", "twice"),
        ("fc = 98", 'grade = "C90"', "materials.c90.grade", '"C90/105"'),
        ('"steel"', '"stel"', "materials.b500.type", '"steel"'),
        ("diameter = 10", "diamter = 10", "bars[0].diamter", '"diameter"'),
        ("diameter = 10", "diameter = 0.01", "bars[0].diameter", '"0.01 m"'),
        ('material = "b500"', 'material = "B500"', "bars[0].material", '"b500"'),
        ('material = "b500"', 'material = "c90"', "bars[0].material", "Name a steel"),
        ("[1575, 25, 70]", "[0, 25, 70]", "bars[0].points[1]", "zero length"),
        ("[1575, 25, 70]", "[1575, 25]", "bars[0].points[1]", "3D"),
        ("count = 5,", "count = 5.5,", "bars[0].repeat.count", "whole number"),
        ('name = "side"', 'name = "main"', "bars[1].name", "Rename"),
        (", z = 21", "", "grids[0].at", "not a plane"),
        ("{ x = 0 }", '"wall"', "supports[0].at", "no mesh file"),
        ("Q = 0.5", "q = 0.5", "phases[2].factors.q", '"Q"'),
        ("steps = 37", "steps = 1e9", "phases[1].steps", "100000"),
        ("x = 1575, y = 0,", "x = 1575,", "monitors[0].at", "not a point"),
        ("size = 50 ", 'size = "=size" ', "parameters.size", "depends on itself"),
        ('"=size"', '"=sise"', "mesh.size", '"size"'),
        ("[[monitors]]", "[monitors]", "monitors", "double brackets"),
    ],
)
def test_a_mistake_gives_its_key_line_and_cure(tmp_path, old, new, key, cure):
    text = examples.path("balcony").read_text()
    line = text[: text.index(old)].count("\n") + 1
    (problem,) = problems(edited(tmp_path, "balcony", (old, new)))
    assert problem.startswith(f"{key}: ")
    assert cure in problem
    assert problem.endswith(f"(line {line})")


def test_all_mistakes_come_at_once_in_the_order_of_the_file(tmp_path):
    edits = [
        ("ft = 5.05", "ft = 5,05"),
        ("E = 43630.5", "E = 44"),
        ("Gf = 0.166", "Gf = 166"),
        ('thickness = "=width"', ""),
        ('material = "b500"', 'material = "b50"'),
        ('diameter = "=d"', "diameter = -1"),
        ('["y"]', '["z"]'),
        ("steps = 37", "step = 37"),
    ]
    assert [problem.split(":")[0] for problem in problems(edited(tmp_path, "cantilever", *edits))] == [
        "materials.c90.ft",
        "materials.c90.E",
        "materials.c90.Gf",
        "parts[0].thickness",
        "bars[0].material",
        "bars[0].diameter",
        "supports[1].fix",
        "phases[1].step",
    ]


def test_limits(tmp_path):
    many = [("count = 5,", "count = 99999,"), ("count = 4,", "count = 99999,")]
    assert "limit of 200,000" in problems(edited(tmp_path, "balcony", *many))[0]
    assert "limit of 2,000,000" in problems(edited(tmp_path, "beam", ("#", "#" * 2_000_000)))[0]
    chain = "".join(f'p{i} = "=p{i + 1}"\n' for i in range(400)) + "p400 = 1\nb = 250"
    assert "chain" in problems(edited(tmp_path, "beam", ("b = 250", chain)))[0]


@pytest.mark.parametrize(
    ("content", "message"),
    [(b"", "parts: is missing"), (b"PK\3\4\0\0", "not a text"), (b"a=" + b"[" * 5000, "TOML")],
)
def test_files_that_are_no_case(tmp_path, content, message):
    (tmp_path / "x.toml").write_bytes(content)
    assert message in problems(tmp_path / "x.toml")[0]


@pytest.mark.parametrize(("thickness", "dim"), [("thickness = 200", 2), ("", 3)])
def test_a_mesh_file_is_relative_to_the_case(tmp_path, thickness, dim):
    (tmp_path / "c.toml").write_text(
        "materials.c = {type = 'concrete', fc = 30}\nmesh.file = 'my meshes\\wall.msh'\n"
        f"[[parts]]\nmaterial = 'c'\ngroup = 'wall'\n{thickness}"
    )
    case = fem.Case.from_toml(tmp_path / "c.toml")
    assert (case.mesh.file, case.dim) == (tmp_path / "my meshes" / "wall.msh", dim)
    assert case.parts[0].name == "part1"


def test_doubtful_input_gives_warnings(tmp_path):
    found = input_notices(fem.Case.from_toml(edited(tmp_path, "beam", ('"210 GPa"', "210"))))
    edits = [('"10 kN/m^2"', "10"), ("x = [1475, 1575], y = [0, 500], z = 110", "z = 110")]
    found += input_notices(fem.Case.from_toml(edited(tmp_path, "balcony", *edits)))
    assert [(each.code, each.name) for each in found] == [
        ("soft_modulus", "plate"),
        ("extreme_pressure", "loads[1]"),
    ]


@pytest.mark.parametrize("keys", [{"residual": 3}, {"ft": 40}])
def test_strengths_are_checked_against_the_grade(keys):
    with pytest.raises(fem.CaseError, match="is not below"):
        fem.Concrete(grade="C30/37", **keys)
    assert fem.Concrete(grade="C50/60", **keys).grade == "C50/60"


def test_the_default_steps_suit_the_phase():
    phases = [fem.Phase(factors={"G": 1}, modes=1), fem.Phase(push="Q", until=1), fem.Phase(modes=1)]
    assert [phase.steps for phase in phases] == [10, 40, 1]


def test_every_key_is_in_the_reference():
    pages = (Path(__file__).parents[3] / "docs" / "reference" / "case.md").read_text("utf-8")
    schema = fem.Case.model_json_schema()
    keys = {key for table in [schema, *schema["$defs"].values()] for key in table["properties"]}
    assert [key for key in keys if not any(mark + key in pages for mark in ("`", "`[", "`[["))] == []


def test_a_users_module_that_hides_ours_is_named(tmp_path):
    (tmp_path / "materials.py").touch()
    script = f"import sys; sys.path.append({str(Path(fem.__file__).parents[1])!r}); import fem"
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True)
    assert 'materials.py hides the package "materials"' in done.stderr


def test_every_public_name_loads():
    assert all(getattr(fem, name) for name in fem.__all__)
