"""Users' STEP, .geo and .msh files."""

import re
from pathlib import Path

import numpy as np
import pytest

from fem.case import Case
from fem.errors import CaseError
from fem.model.geometry.meshing import build_mesh, estimate, to_place
from meshes.generating.session import session
from meshes.places import select

PLATE = """
SetFactory("OpenCASCADE");
Rectangle(1) = {0, 0, 0, 400, 200};
Physical Surface("slab") = {1};
Physical Curve("wall") = {4};
Physical Point("tip") = {3};
"""
RING = """
SetFactory("OpenCASCADE");
Disk(1) = {0, 0, 0, 200}; Disk(2) = {0, 0, 0, 100};
BooleanDifference(3) = {Surface{1}; Delete;}{Surface{2}; Delete;};
Mesh.MeshSizeMax = 50;
"""
LAYERS = 'Extrude {0, 0, 100} {Surface{3}; Layers{2}; Recombine;}\nPhysical Volume("slab") = {1};\n'
SCRIPTS = {
    "tri": RING + 'Physical Surface("slab") = {3};',
    "quad": RING + 'Recombine Surface{3}; Physical Surface("slab") = {3};',
    "tet": RING + 'Extrude {0, 0, 100} {Surface{3};}\nPhysical Volume("slab") = {1};',
    "wedge": RING + LAYERS,
    "hex": RING + "Recombine Surface{3};" + LAYERS,
}
# Two squares: the first clockwise and listed twice, node 7 unused, and every element in the same entity.
UNTIDY = """$MeshFormat
2.2 0 8
$EndMeshFormat
$PhysicalNames
5
1 1 "wall"
1 2 "Øst"
2 3 "slab"
2 4 "left"
2 5 "right"
$EndPhysicalNames
$Nodes
7
1 0 0 0
2 100 0 0
3 200 0 0
4 200 100 0
5 100 100 0
6 0 100 0
70 900 900 5
$EndNodes
$Elements
9
1 1 2 1 1 6 1
2 1 2 2 1 3 4
3 3 2 3 1 1 6 5 2
4 3 2 3 1 1 6 5 2
5 3 2 4 1 1 6 5 2
6 2 2 3 1 2 3 4
7 2 2 3 1 2 4 5
8 2 2 5 1 2 3 4
9 2 2 5 1 2 4 5
$EndElements
"""


def case_of(parts, dim, places=(), **mesh):
    return Case(
        materials={"m": {"type": "elastic", "E": 30000, "nu": 0.2}},
        mesh=mesh,
        parts=[{"material": "m", **part, **({"thickness": 100} if dim == 2 else {})} for part in parts],
        supports=[{"at": at, "fix": ["x"]} for at in places],
    )


def read(path, text=None, dim=2, groups=("slab",), **options):
    if text is not None:
        path.write_text(text, encoding="utf-8")
    return build_mesh(case_of([{"group": name} for name in groups], dim, file=path, **options))


def measure(mesh, at=None):
    return select(mesh, to_place(at, mesh.dim)).weights.sum()


def export(path, script, **options):
    """What a user's own Gmsh would write for a script."""
    source = path.with_name("source.geo")
    source.write_text(script + "\n")
    with session() as gmsh:
        gmsh.merge(str(source))
        for name, value in options.items():
            gmsh.option.setNumber(f"Mesh.{name}", value)
        if path.suffix == ".msh":
            gmsh.model.mesh.generate(3)
        gmsh.write(str(path))
    return path


@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize("family", SCRIPTS)
def test_a_script_gives_each_cell_and_quadratic_ones_follow_curves(tmp_path, family, order):
    dim = 2 if family in ("tri", "quad") else 3
    mesh = read(tmp_path / "ring.geo", SCRIPTS[family], dim, order=order)
    assert {(block.cell.family, block.cell.order) for block in mesh.blocks} == {(family, order)}
    assert measure(mesh) == pytest.approx(np.pi * 30000 * 100 ** (dim - 2), rel=0.02 if order == 1 else 2e-4)


@pytest.mark.parametrize(("family", "name"), [("hex", "hex20"), ("wedge", "wedge15")])
@pytest.mark.parametrize("binary", [0, 1])
@pytest.mark.parametrize("version", [2.2, 4.1])
def test_every_format_of_mesh_file(tmp_path, version, binary, family, name):
    script = SCRIPTS[family] + 'Physical Surface("base") = {3}; Physical Volume("all") = {1};'
    path = export(tmp_path / "ring.msh", script, MshFileVersion=version, Binary=binary, ElementOrder=2)
    mesh = read(path, dim=3, places=["base"])
    assert [block.cell.name for block in mesh.blocks] == [name]
    assert len(mesh.nodes) == len(np.unique(mesh.blocks[0].nodes))
    assert (measure(mesh), measure(mesh, "base")) == pytest.approx((np.pi * 3e6, np.pi * 3e4), rel=2e-4)
    for share in 0.3, 0.95:
        path.write_bytes(path.read_bytes()[: int(share * path.stat().st_size)])
        with pytest.raises(CaseError, match="mesh.file: ring.msh is cut short"):
            read(path, dim=3)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_an_untidy_mixed_mesh_is_cleaned(tmp_path, encoding):
    path = tmp_path / "två rutor.MSH"
    path.write_text(UNTIDY, encoding=encoding, newline="\r\n")
    mesh = read(path)
    assert sorted((block.cell.name, len(block.nodes)) for block in mesh.blocks) == [("quad8", 1), ("tri6", 2)]
    assert (len(mesh.nodes), measure(mesh)) == (14, pytest.approx(20000))
    assert select(mesh, "wall").normals.sum(axis=0) == pytest.approx([-100, 0])
    assert select(mesh, "Øst").normals.sum(axis=0) == pytest.approx([100, 0])
    assert [block.part for block in read(path, groups=["right", "left"]).blocks] == [0, 1]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (UNTIDY, {"groups": ["slap"]}, r'parts\[0\].group: .* no Physical Surface "slap". Use one of "slab"'),
        (UNTIDY, {"groups": ["slab", "left"]}, r"parts\[1\]: overlaps parts\[0\]"),
        (UNTIDY, {"groups": ["left"]}, "mesh.file: .* belong to no part"),
        (UNTIDY, {"places": ["wal"]}, r'supports\[0\].at: .* Use one of "wall"'),
        (UNTIDY, {"places": [{"x": [0, 150], "y": 100}]}, r"supports\[0\].at: cuts through elements"),
        (UNTIDY, {"dim": 3}, "holds 2D geometry, but the case is 3D"),
        (UNTIDY, {"size": 50}, "mesh.size: cannot change a finished mesh"),
        (UNTIDY.replace("00 ", " "), {}, "2 mm across.* metres"),
        (UNTIDY.replace("6 0 100 0", "6 80 20 0"), {}, r"parts\[0\]: has 1 flat or inverted quad8"),
        (UNTIDY.replace("6 0 100 0", "6 0 100 9"), {}, "x-y plane"),
        (UNTIDY.replace("6 0 100 0", "6 0 nan 0"), {}, "not numbers"),
        (UNTIDY.replace("2 1 3 4", "2 1 3 70"), {"places": ["Øst"]}, "not attached"),
        (UNTIDY.replace("2 4 5\n", "2 4 55\n"), {}, "mesh.file: a.msh cannot be read"),
        (UNTIDY.replace("2 1 2 2 1 3 4\n", ""), {}, "mesh.file: a.msh is damaged"),
        ("", {}, "is empty"),
        (None, {}, "mesh.file: there is no file"),
    ],
    ids=lambda value: "" if value is None or "$" in str(value) else str(value),
)
def test_unsound_mesh_files_are_refused(tmp_path, text, options, message):
    with pytest.raises(CaseError, match=message):
        read(tmp_path / "a.msh", text, **options)


def test_scale_size_and_refinement_of_a_script_in_metres(tmp_path):
    path, script = tmp_path / "a.geo", PLATE.replace("400, 200", "0.4, 0.2")
    plain = read(path, script, scale=1000, size=50, order=1)
    assert (measure(plain), measure(plain, "wall")) == pytest.approx((80000, 200))
    assert plain.nodes[select(plain, "tip").nodes] == pytest.approx(np.array([[400, 200]]))
    for at in "wall", {"x": 0}:
        finer = read(path, scale=1000, size=50, order=1, refine=[{"at": at, "size": 10.01}])
        assert len(select(finer, "wall").nodes) == 21
        assert len(select(finer, to_place({"x": 400}, 2)).nodes) <= 6


@pytest.mark.parametrize(
    ("script", "dim", "message"),
    [
        (PLATE + 'Rectangle(2) = {500, 0, 0, 99, 99}; Physical Surface("slab") += {2};', 2, "not connected"),
        (
            PLATE + 'Rectangle(2) = {400, 0, 0, 99, 99}; Physical Surface("slab") += {2};',
            2,
            "without sharing",
        ),
        (PLATE + "Mesh.MeshSizeMax = 0.001;", 2, "mesh.file: .* over the limit"),
        (SCRIPTS["tet"] + "Mesh.MeshSizeMax = 0.1;", 3, "mesh.file: .* over the limit"),
        (PLATE + "Circle(9) = 12 oops;", 2, "a.geo cannot be read: .*line 7"),
        (
            'SetFactory("OpenCASCADE"); Box(1) = {0, 0, 0, 99, 99, 99}; Physical Volume("slab") = {1};'
            "Recombine Surface{1}; Mesh.MeshSizeMin = 50;",
            3,
            "pyramids.* Remove Recombine",
        ),
    ],
    ids=["apart", "unjoined", "too fine", "too fine in 3D", "syntax", "pyramids"],
)
def test_unsound_scripts_are_refused(tmp_path, script, dim, message):
    with pytest.raises(CaseError, match=message):
        read(tmp_path / "a.geo", script, dim)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("SHELL", "a.geo, line 7: SystemCall runs a shell command"),
        ("/* note */ NonBlockingSHELL", "runs a shell command"),
        ('url = "a//b"; SHELL', "runs a shell command"),
        ('Include "other.geo";', "other.geo, line 1: SystemCall"),
        ('Merge "other.geo";', "other.geo, line 1: SystemCall"),
        ('Merge "other.msh";', "not a Gmsh mesh"),
        ('v() = ShapeFromFile("other.step");', "not a STEP file"),
        ('Merge "other.txt";', "other.txt is not a"),
        ('Include StrCat("other", ".geo");', "needs a plain file name"),
        ('Include "a.geo";', "include itself"),
        ("Field[1] = ExternalProcess;", "runs another program"),
        ('Printf("text") > "MARK";', "writes a file"),
        ('Print "MARK.png";', "writes a file"),
        ("Exit; a = 1;", "stop the whole program"),
        ("If (0) text = 'EndIf SHELL'; EndIf", "as code"),
    ],
)
def test_a_script_may_only_draw(tmp_path, line, message):
    shell = f'SystemCall "echo > {tmp_path}/mark";'
    for suffix in "geo", "msh", "step", "txt":
        (tmp_path / f"other.{suffix}").write_text(shell + "\n")
    with pytest.raises(CaseError, match=message):
        read(tmp_path / "a.geo", PLATE + line.replace("SHELL", shell).replace("MARK", f"{tmp_path}/mark"))
    assert not list(tmp_path.glob("mark*"))


def test_a_faulty_script_does_not_spoil_the_next(tmp_path):
    with pytest.raises(CaseError, match="syntax error"):
        read(tmp_path / "a.geo", "oops oops oops;\n" * 50)
    assert measure(read(tmp_path / "a.geo", PLATE)) == pytest.approx(80000)


def test_a_script_with_a_macro_can_be_read_again(tmp_path):
    for length in 400, 500:
        script = f"Macro Sizes\nL = {length};\nReturn\nCall Sizes;" + PLATE.replace("400", "L")
        assert read(tmp_path / "a.geo", script).extent == pytest.approx(length)


def test_the_examples_in_the_manual(tmp_path):
    page = (Path(__file__).parents[3] / "docs/reference/meshes.md").read_text(encoding="utf-8")
    (tmp_path / "wall.geo").write_text(page.split("```geo")[1].split("```")[0])
    material = '[materials.concrete]\ntype = "concrete"\ngrade = "C30/37"\n'
    meshes = []
    for block in page.split("```toml")[1:]:
        text = block.split("```")[0]
        if "[[parts]]" in text and "[mesh]" in text:
            (tmp_path / "case.toml").write_text(material + text)
            meshes.append(build_mesh(Case.from_toml(tmp_path / "case.toml")))
    sizes = [3000 * 2500 - 900 * 1200, 1500 * (2000 * 285 + 300 * 450), 3000 * 2500 - np.pi * 400**2]
    assert [measure(mesh) for mesh in meshes] == pytest.approx(sizes, rel=1e-5)
    assert [{block.cell.name for block in mesh.blocks} for mesh in meshes[:2]] == [{"quad8"}, {"hex20"}]


def test_includes_and_comments_work_and_option_files_are_not_run(tmp_path):
    (tmp_path / "sub").mkdir()
    (tmp_path / "sub/plate.geo").write_text(PLATE + "// Save it; no SystemCall, and don't Exit")
    for name in "a.geo", "a.msh", "sub/plate.geo":
        (tmp_path / f"{name}.opt").write_text(f'SystemCall "echo > {tmp_path}/mark";\n')
    assert measure(read(tmp_path / "a.geo", 'Include "sub/plate.geo";')) == pytest.approx(80000)
    assert measure(read(tmp_path / "a.msh", UNTIDY)) == pytest.approx(20000)
    assert measure(read(tmp_path / "a.geo", 'Merge "a.msh";')) == pytest.approx(20000)
    assert not (tmp_path / "mark").exists()


@pytest.fixture(scope="module")
def balcony(tmp_path_factory):
    script = """SetFactory("OpenCASCADE");
    Box(1) = {0, 0, 0, 100, 250, 110}; Box(2) = {100, 0, 0, 1475, 650, 110};
    Cylinder(3) = {800, 300, 0, 0, 0, 110, 60};
    BooleanDifference(4) = {Volume{2}; Delete;}{Volume{3}; Delete;};"""
    return export(tmp_path_factory.mktemp("cad") / "balcony.step", script)


@pytest.mark.parametrize("order", [1, 2])
def test_a_step_file_joins_a_box_and_follows_places(balcony, order, capfd):
    places = [
        {"x": [1425, 1525], "y": [0, 500], "z": 110},
        {"x": 0, "z": 40},
        {"x": 400},
        {"x": 1000, "y": 70, "z": 110},
    ]
    parts = [{"file": balcony}, {"box": [[1575, 0, -100], [1700, 650, 110]]}]
    case = case_of(parts, 3, places, size=100, order=order, hexahedra=False)
    mesh = build_mesh(case)
    assert [(block.cell.name, block.part) for block in mesh.blocks] == [
        (f"tet{6 * order - 2}", i) for i in (0, 1)
    ]
    volume = 110 * (100 * 250 + 1475 * 650 - np.pi * 60**2) + 125 * 650 * 210
    assert measure(mesh) == pytest.approx(volume, rel=1e-3 if order == 1 else 1e-5)
    assert [measure(mesh, at) for at in places] == pytest.approx([50000, 250, 650 * 110, 1])
    assert 0.5 < estimate(case).unknowns / mesh.nodes.size < 2
    assert capfd.readouterr() == ("", "")


def test_a_step_file_is_read_in_its_own_unit(balcony, tmp_path):
    path = tmp_path / "centimetres.stp"
    path.write_text(balcony.read_text().replace(".MILLI.,.METRE.", ".CENTI.,.METRE."))
    mesh = build_mesh(case_of([{"file": path}], 3, size=4000, order=1, scale=2))
    assert mesh.nodes.max(axis=0) == pytest.approx([31500, 13000, 2200])


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda text: text[:5000], {}, r"parts\[0\].file: a.step is cut short"),
        (lambda text: "Point(1) = {0, 0, 0};", {}, r"parts\[0\].file: a.step is not a STEP file"),
        (lambda text: text[:900] + text[-900:], {}, r"parts\[0\].file: a.step (is damaged|holds no solid)"),
        (lambda text: re.sub(r"VECTOR\('',#\d+", "VECTOR('',#1", text), {}, "a.step is damaged"),
        (str, {"scale": 0.001}, "metres"),
        (str, {"size": 1}, "over the limit"),
    ],
)
def test_unsound_step_files_are_refused(balcony, tmp_path, change, options, message):
    (tmp_path / "a.step").write_text(change(balcony.read_text()))
    with pytest.raises(CaseError, match=message):
        build_mesh(case_of([{"file": tmp_path / "a.step"}], 3, **{"size": 100, **options}))


def test_a_step_file_that_is_never_read_to_its_end_is_refused(balcony, tmp_path, monkeypatch):
    monkeypatch.setattr("meshes.reading.trial.SECONDS", 0.5)
    own_edge = re.sub(r"(#\d+)( = ORIENTED_EDGE\('',\*,\*,)#\d+", r"\1\2\1", balcony.read_text())
    (tmp_path / "a.step").write_text(own_edge)
    with pytest.raises(CaseError, match=r"parts\[0\].file: a.step is (probably )?damaged"):
        build_mesh(case_of([{"file": tmp_path / "a.step"}], 3, size=100))
