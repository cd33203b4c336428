"""Turning, mirroring or moving a model, renumbering or flipping its cells, or splitting it changes no result.

Each model is a reinforced cantilever in a mesh file, so that its cells stay the same however it is placed.
"""

from dataclasses import dataclass
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from scipy.spatial import KDTree
from scipy.spatial.transform import Rotation

import fem
from fem.analysis import equilibrium, passes

LENGTH = 1500.0
SITE = np.array([5.98e8, 6.64e9, 1.2e5])  # mm: an easting and a northing in UTM, and a height
SQUARE = np.array([[0, 0], [1, 0], [1, 1], [0, 1]])
KINDS = "plane", "solid", "shell"
CHANGES = "turned", "mirrored", "moved", "renumbered", "flipped", "split"
LOADS = {"plane": 36e3, "solid": 36e3, "shell": 60e3}  # each cracks its model, and yields no bar


@dataclass(frozen=True)
class Variant:
    kind: str
    changes: tuple[str, ...] = ()
    seed: int = 0
    is_upright: bool = False  # it turns only on plan, since design rules know what is up

    @property
    def dim(self):
        return 2 if self.kind == "plane" else 3

    @property
    def matrix(self):
        rotation = np.random.default_rng(self.seed).normal(size=3) * ("turned" in self.changes) * 2
        matrix = Rotation.from_rotvec(
            rotation * ([0, 0, 1] if self.dim == 2 or self.is_upright else 1)
        ).as_matrix()
        return (matrix * [-1 if "mirrored" in self.changes else 1, 1, 1])[: self.dim, : self.dim]

    @property
    def origin(self):
        return SITE[: self.dim] * ("moved" in self.changes)

    def place(self, points):
        return (np.asarray(points, float) @ self.matrix.T + self.origin).tolist()

    def back(self, points):
        return (points - self.origin) @ self.matrix


def grid(*lines):
    """The corners of the cells between lines along each axis. An axis with one line is flat."""
    free = [axis for axis, each in enumerate(lines) if len(each) > 1]
    unit = SQUARE if len(free) == 2 else np.vstack([np.c_[SQUARE, [level] * 4] for level in (0, 1)])
    firsts = np.indices([max(len(each) - 1, 1) for each in lines]).reshape(len(lines), -1).T
    indices = firsts[:, None] + unit @ np.eye(len(lines), dtype=int)[free]
    return np.stack([np.array(each, float)[indices[..., axis]] for axis, each in enumerate(lines)], axis=-1)


def drawn(kind):
    """The cells, and the bars with their diameters. Some bars lie in the faces between cells."""
    if kind == "plane":
        bars = [([[0, 350], [1470, 350]], 25), ([[0, 50], [1470, 50]], 16)]
        bars += [([[x, 30], [x, 370]], 12) for x in range(125, 1500, 125)]
        return grid(np.linspace(0, LENGTH, 7), [0, 140, 270, 400]), bars
    if kind == "solid":
        bars = [([[0, y, 350], [1470, y, 350]], 16) for y in (45, 100, 155)]
        bars += [
            ([[x, 32, 32], [x, 32, 368], [x, 168, 368], [x, 168, 32], [x, 32, 32]], 8)
            for x in range(100, 1500, 200)
        ]
        return grid(np.linspace(0, LENGTH, 6), [0, 100, 200], [0, 200, 400]), bars
    along = np.linspace(0, LENGTH, 5)
    bars = [([[0, y, 25], [1470, y, 25]], 20) for y in (-55, 55)] + [([[0, 0, -350], [1470, 0, -350]], 16)]
    bars += [([[x, y, -370], [x, y, 40]], 8) for x in range(75, 1500, 150) for y in (-70, 70)]
    return np.vstack([grid(along, [-300, 0, 300], [0]), grid(along, [0], [-400, -200, 0])]), bars


def write_mesh(variant, corners, path):
    """Returns the names of its parts."""
    rng, changes = np.random.default_rng(variant.seed), variant.changes
    nodes, cells = np.unique(corners.reshape(-1, variant.dim), axis=0, return_inverse=True)
    cells, is_solid = cells.reshape(corners.shape[:2]), variant.kind == "solid"
    is_flipped = rng.random(len(cells)) < 0.5
    if variant.kind == "shell":  # most of each surface must keep its top, since that defines it
        is_flipped = np.isin(range(len(cells)), rng.choice(np.flatnonzero(corners[:, 0, 0] > 0), 2))
    is_flipped = (is_flipped & ("flipped" in changes)) ^ ("mirrored" in changes)  # a mirror turns all over
    cells[is_flipped] = cells[is_flipped][:, [3, 2, 1, 0, 7, 6, 5, 4][: cells.shape[1]]]
    if "renumbered" in changes:
        order = rng.permutation(len(nodes))
        nodes, cells = nodes[order], rng.permutation(np.argsort(order)[cells])
        turns = (np.arange(4) + rng.integers(4, size=(len(cells), 1))) % 4
        cells = np.take_along_axis(cells, np.hstack([turns, turns + 4]) if is_solid else turns, 1)
    is_far = (nodes[cells, 0].mean(axis=1) > 400) & ("split" in changes)
    parts = {
        name: rows for name, own in (("FAR", is_far), ("NEAR", ~is_far)) if len(rows := np.flatnonzero(own))
    }
    lines = ["*NODE", *(", ".join(map(repr, [i, *each])) for i, each in enumerate(variant.place(nodes), 1))]
    for name, rows in parts.items():
        lines.append(
            f"*ELEMENT, TYPE={dict(plane='CPS4', solid='C3D8', shell='S4R')[variant.kind]}, ELSET={name}"
        )
        lines += [", ".join(map(str, [row + 1, *cells[row] + 1])) for row in rows]
    for name, x in ("ROOT", 0), ("TIP", LENGTH):
        lines += [f"*NSET, NSET={name}", *map(str, np.flatnonzero(nodes[:, 0] == x) + 1)]
    path.write_text("\n".join(lines) + "\n")
    return list(parts)


def run(variant, material, **tables):
    (corners, bars), kind = drawn(variant.kind), variant.kind
    force = LOADS[kind] * np.array([0.1, -1] if kind == "plane" else [0.1, 0.03, -1])
    if kind == "shell":
        net, area = (
            dict(diameter=8, spacing=150),
            variant.place([[0, -300, 0], [LENGTH, -300, 0], [LENGTH, 300, 0]]),
        )
        tables["grids"] = [dict(material="s", corners=area, top=35, x=net, y=net)]
    with TemporaryDirectory() as folder:
        parts = write_mesh(variant, corners, path := Path(folder) / "cantilever.inp")
        case = fem.Case(
            materials=dict(c=material, s=fem.Steel(grade="B500B")),
            mesh=dict(file=path),
            parts=[
                dict(material="c", group=name, thickness=None if kind == "solid" else 200) for name in parts
            ],
            bars=[
                dict(material="s", points=variant.place(line), diameter=size, ends="plate")
                for line, size in bars
            ],
            supports=[
                dict(
                    name="root",
                    at="ROOT",
                    fix=["x", "y", "z", "rx", "ry", "rz"][: 6 if kind == "shell" else variant.dim],
                )
            ],
            loads=[dict(case="Q", at="TIP", force=(variant.matrix @ force).tolist())],
            **tables,
        )
        return fem.run(case)


@cache
def response(variant, cracks):
    """In the axes in which the model was drawn."""
    material = fem.Concrete(grade="C30/37") if cracks else fem.Elastic(E=30000, nu=0.2)
    result = run(
        variant,
        material,
        phases=[dict(name="load", factors=dict(Q=1), steps=4 if cracks else 1, tolerance=1e-6)],
    )
    assert result.status == "completed", result.reason
    phase, bars, nodes = result.phases["load"], result.geometry.bars, result.geometry.mesh.as_drawn.nodes
    assert phase.fields.crack_strain.any() == cracks
    forces = np.bincount(bars.owner, phase.fields.bar_stress * bars.area * bars.length) / np.bincount(
        bars.owner, bars.length
    )
    return variant.back(nodes), dict(
        displacements=phase.fields.displacement[: len(nodes)] @ variant.matrix,
        reaction=phase.reactions["root"] @ variant.matrix,
        bar_forces=forces,
    )


def assert_alike(variant, cracks, tolerance):
    (nodes, expected), (own, found) = response(Variant(variant.kind), cracks), response(variant, cracks)
    found = found | dict(displacements=found["displacements"][KDTree(own).query(nodes)[1]])
    for name, values in expected.items():
        assert np.abs(found[name] - values).max() <= tolerance * np.abs(values).max(), name


SEEDS = st.integers(1, 2**31)
FEW = settings(max_examples=3, phases=[Phase.generate])  # shrinking a seed would say nothing


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("changes", [*((each,) for each in CHANGES), CHANGES], ids=[*CHANGES, "all"])
@FEW
@given(seed=SEEDS)
def test_an_elastic_model_responds_alike(kind, changes, seed):
    assert_alike(Variant(kind, changes, seed), False, 1e-6)


@pytest.mark.parametrize("kind", KINDS)
@FEW
@given(
    seed=SEEDS, changes=st.sampled_from([CHANGES, ("turned", "renumbered"), ("moved", "flipped", "split")])
)
def test_a_cracked_model_responds_alike(kind, changes, seed):
    """Rounding changes the iterations, so the averaging of cracks is settled further than usual."""
    settled = patch.multiple(passes, _SETTLED=1e-4, _FORESEEN=1e-4)
    with settled, patch.multiple(equilibrium, _ROUGH=1e-6, _ROUGH_RESIDUAL=1):
        assert_alike(Variant(kind, changes, seed), True, 1e-4)


@cache
def verdicts(variant):
    service = dict(name="sls", factors=dict(Q=1), limit_state="sls", crack_limit=0.3)
    combinations = [dict(name="uls", factors=dict(Q=1.35)), service]
    return run(variant, fem.Concrete(grade="C30/37"), combinations=combinations).combinations.values()


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
@settings(FEW, max_examples=2)
@given(seed=SEEDS)
def test_a_verdict_and_each_of_its_checks_stay_the_same(kind, seed):
    for expected, found in zip(
        verdicts(Variant(kind)), verdicts(Variant(kind, CHANGES, seed, True)), strict=True
    ):
        assert found.verdict.status == expected.verdict.status != "inconclusive"
        assert [each.kind for each in found.checks] == [each.kind for each in expected.checks]
        assert [each.utilisation for each in found.checks] == pytest.approx(
            [each.utilisation for each in expected.checks], abs=0.01
        )


def from_shapes(kind, origin, has_hole):
    """With the program's own mesh, and places that are given by coordinates."""
    dim = 2 if kind == "plane" else 3

    def place(*points):
        return (np.array(points, float)[:, :dim] + origin[:dim]).tolist()

    (x, y, z), outline = origin, place([0, 0, 0], [LENGTH, 0, 0], [LENGTH, 400, 0], [0, 400, 0])
    holes = [dict(centre=place([800, 180, 0])[0][: 3 if kind == "shell" else 2], diameter=160)] * has_hole
    part = {
        "plane": dict(polygon=outline, thickness=200),
        "solid": dict(
            polygon=[each[:2] for each in outline], extrude={"along": "z", "from": z - 100, "to": z + 100}
        ),
        "shell": dict(shell=outline, thickness=200),
    }[kind]
    case = fem.Case(
        materials=dict(c=fem.Elastic(E=30000, nu=0.2), s=fem.Steel(grade="B500B")),
        mesh=dict(size=200),
        parts=[dict(material="c", holes=holes, **part)],
        bars=[dict(material="s", points=place([0, 350, 40], [LENGTH, 350, 40]), diameter=20)],
        supports=[
            dict(name="root", at=dict(x=x), fix=["x", "y", "z", "rx", "ry"][: 5 if kind == "shell" else dim])
        ],
        loads=[dict(case="Q", at=dict(x=x + LENGTH, y=[y + 100, y + 400]), force=[0, -1e4, -1e3][:dim])],
        monitors=[dict(name="tip", at=place([LENGTH, 200, 0])[0], displacement="y")],
        sections=[dict(name="cut", at=dict(x=x + 400))],
        phases=[dict(name="load", factors=dict(Q=1), steps=1)],
    )
    phase = fem.run(case).phases["load"]
    return [phase.monitors["tip"], phase.reactions["root"][1], phase.sections["cut"].moment[-1]]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("has_hole", [False, True])
@settings(FEW, max_examples=2)
@given(shares=st.tuples(*[st.floats(0.1, 1)] * 3))
def test_shapes_may_be_drawn_in_site_coordinates(kind, has_hole, shares):
    """A free mesh may come out differently there."""
    expected = from_shapes(kind, np.zeros(3), has_hole)
    assert from_shapes(kind, SITE * shares, has_hole) == pytest.approx(
        expected, rel=3e-3 if has_hole else 1e-6
    )
