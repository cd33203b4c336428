import numpy as np
import pytest
from scipy.sparse import csr_array, triu

import fem
from fem.model.assembly.structure import Structure
from fem.model.core.component import StepContext
from fem.model.core.dofs import Dofs, Request
from fem.model.core.uniaxial_points import UniaxialPoints
from fem.model.model import Model
from fem.model.solids.elements import ALL
from materials.elastic import elastic_matrix
from materials.principal import COMPONENT
from materials.uniaxial import SpringLaw
from solvers.linear import Factorisation


def model_on(mesh, material, **tables):
    dim = mesh.dim
    part = fem.Part(material="c", box=[[0] * dim, [300] * dim], thickness=10 if dim == 2 else None)
    case = fem.Case(
        materials={"c": material, "s": fem.Steel(fy=300, hardening=2000)},
        mesh=fem.Mesh(size=100),
        parts=[part],
        **{"supports": [fem.Support(at={"x": 0}, fix=list("xyz"[:dim]))], **tables},
    )
    return Model(case, mesh)


def full(structure, values):
    upper = csr_array((values, structure.pattern.indices, structure.pattern.indptr))
    return upper + triu(upper, 1).T


def test_patch(cube, name):
    """A linear motion of the surface gives that motion inside, and its constant stress."""
    mesh = cube(name, distortion=20.0)
    axes, none = list("xyz"[: mesh.dim]), StepContext(np.zeros(0))
    faces = [fem.Support(at={axis: side}, fix=axes) for axis in axes for side in (0, 300)]
    structure = model_on(mesh, fem.Elastic(E=1000, nu=0.3), supports=faces).structure
    gradient = np.random.default_rng(1).normal(size=(mesh.dim, mesh.dim)) * 1e-3
    exact, states = (mesh.nodes @ gradient.T).ravel(), structure.initial_states()
    u = exact.copy()
    u[structure.free] = 0
    factor = Factorisation(structure.pattern)
    factor.factorise(structure.elastic)
    u[structure.free] = factor.solve(-structure.force(u, none, states)[structure.free])
    assert u == pytest.approx(exact, abs=1e-10)
    strain = np.bincount(COMPONENT[mesh.dim].ravel(), gradient.ravel())
    stress = structure.solids[0].stresses(u, none, states[0], ALL)
    assert np.abs(stress - elastic_matrix(1000, 0.3, mesh.dim) @ strain).max() < 1e-9


def test_cracked_stiffness_against_finite_differences(cube, name):
    mesh = cube(name, distortion=20.0)
    ends = [[20, 40, 70][: mesh.dim], [290, 230, 160][: mesh.dim]]
    bar = fem.Bar(material="s", points=ends, diameter=12, bond="mc2010")
    structure = model_on(mesh, fem.Concrete(fc=38, band=60), bars=[bar]).structure
    random, none = np.random.default_rng(2), StepContext(np.zeros(0))
    first, second, direction = np.zeros((3, structure.size))
    for vector in (first, second, direction):
        vector[structure.free] = random.normal(size=len(structure.free)) * 0.02
    states = structure.next_states(first, none, structure.initial_states())
    u, h = first + second, 1e-4
    ahead, behind = (structure.force(u + sign * h * direction, none, states) for sign in (1, -1))
    slope = ((ahead - behind) / (2 * h))[structure.free]
    tangent = full(structure, structure.stiffness(u, none, states, None)) @ direction[structure.free]
    elastic = full(structure, structure.elastic) @ direction[structure.free]
    assert (
        np.linalg.norm(tangent - slope)
        < 0.005 * np.linalg.norm(slope)
        < 0.05 * np.linalg.norm(elastic - slope)
    )


@pytest.mark.parametrize("place", [(100, 100), (100, 150), (0, 150), (0, 0), (130, 170)])
def test_a_bar_on_an_edge_a_face_or_the_surface_counts_once(cube, name, place):
    mesh = cube(name)
    ends = [[x, *place][: mesh.dim] for x in (0, 300)]
    model = model_on(mesh, fem.Elastic(E=1000), bars=[fem.Bar(material="s", points=ends, area=100)])
    u = (mesh.nodes * np.eye(mesh.dim)[0] * 1e-3).ravel()
    assert u @ model.steel.force(u, StepContext(np.zeros(0)), model.steel.initial_state()) == pytest.approx(
        200 * 100 * 0.3
    )


def test_an_inclined_grid_holds_its_steel_and_feels_its_own_strain(cube, name):
    mesh = cube(name, distortion=20.0)
    corners = np.array([[60, 20, 20], [260, 70, 120], [220, 230, 120]], float)[:, : mesh.dim]
    grid = fem.Grid(material="s", corners=corners.tolist(), x={"diameter": 10, "spacing": 100})
    model = model_on(mesh, fem.Elastic(E=1000), grids=[grid])
    first, second = np.diff(corners, axis=0)
    area = np.linalg.norm(first) * np.linalg.norm(second)
    assert model.steel.weight.sum() == pytest.approx(area * np.pi * 25 / 100)
    u = (mesh.nodes * np.eye(mesh.dim)[0]).ravel()
    assert model.steel.strains(u, StepContext(np.zeros(0))) == pytest.approx(first[0] ** 2 / (first @ first))


def test_a_component_can_bring_unknowns_of_its_own(cube):
    """A lever of 50 mm at a node, with a rotation. Springs hold its end and resist its turning."""
    model = model_on(cube("quad8"), fem.Elastic(E=1000))
    dofs, tip = model.body.dofs, model.body.mesh.nodes[:, 0].argmax()
    (rotation,), sag = dofs.add(1), dofs.translations[tip, 1]
    rows = csr_array(([1.0, 50.0, 1.0], ([0, 0, 1], [sag, rotation, rotation])), (2, dofs.size))
    springs = UniaxialPoints(rows, np.ones(2), SpringLaw(np.array([3.0, 7.0]), False))
    structure = Structure(model.structure.solids, [springs], dofs, np.append(model.supports.fixed, False))
    equations = np.searchsorted(structure.free, [sag, rotation])
    stiffness = full(structure, structure.elastic).toarray()[equations[1], equations]
    assert stiffness == pytest.approx([3 * 50, 3 * 50**2 + 7])
    force = structure.force(np.eye(dofs.size)[rotation], StepContext(np.zeros(0)), structure.initial_states())
    assert dofs.nodal(force).sum(axis=0) == pytest.approx([0, 3 * 50])


def test_a_closed_stirrup_with_bends_has_its_length(cube):
    corners = [[150, 30, 30], [150, 270, 30], [150, 270, 270], [150, 30, 270]]
    stirrup = fem.Bar(material="s", points=corners, diameter=8, closed=True, bend_radius=40, bond="mc2010")
    bars = model_on(cube("hex20"), fem.Concrete(fc=38), bars=[stirrup]).geometry.bars
    assert bars.length.sum() == pytest.approx(4 * 160 + 2 * np.pi * 40, rel=1e-3)


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"supports": [{"at": {"x": 0}, "fix": ["x"]}]}, "supports: the structure can move in y freely"),
        ({"supports": [{"at": {"x": 0, "y": 0}, "fix": ["x", "y"]}]}, "can rotate about z freely"),
        ({"supports": [{"at": {"x": 0}, "fix": ["x", "y"], "spread": True}]}, "can rotate about z freely"),
        ({"supports": [{"at": {"x": 900}, "fix": ["x"]}]}, r"supports\[0\].at: this place holds nothing"),
        (
            {"bars": [{"material": "s", "points": [[0, 9], [350, 9]], "diameter": 8}]},
            r"bars\[0\].points: 50 mm",
        ),
        ({"grids": [{"material": "s", "at": {"y": [400, 500]}, "x": {"ratio": 0.01}}]}, r"grids\[0\].at"),
        ({"loads": [{"case": "Q", "at": {"x": 100}, "pressure": 1}]}, r"loads\[0\].at: a pressure needs"),
        ({"loads": [{"case": "Q", "at": {"x": 0}, "displacement": {"x": 1}}]}, "already holds this place"),
        ({"monitors": [{"displacement": "x", "at": {"x": -5, "y": 0}}]}, r"monitors\[0\].at: this point"),
        ({"sections": [{"at": {"x": 500}}]}, r"sections\[0\].at: the cut misses"),
    ],
)
def test_mistakes_name_their_key(cube, tables, message):
    with pytest.raises(fem.CaseError, match=message):
        model_on(cube("quad8"), fem.Concrete(fc=38), **tables)


def test_nodes_whose_block_asks_for_no_rotations_have_idle_ones(cube):
    mesh = cube("hex20")
    nodes = mesh.blocks[0].nodes
    dofs = Dofs(mesh, [Request(nodes), Request(nodes[:1], 3, np.array([200.0]))])
    assert set(dofs.idle) == set(np.delete(dofs.rotations, nodes[0], axis=0).ravel()) != set()
    assert dofs.displacements(dofs.vector(mesh.nodes)) == pytest.approx(mesh.nodes)


@pytest.mark.parametrize(
    ("keys", "codes"),
    [({}, []), ({"crack_model": "fixed"}, ["fixed_cracks"]), ({"Gf": 0.01}, ["crack_band_snaps_back"])],
)
def test_a_material_gives_its_cautions_as_codes(cube, keys, codes):
    solid = model_on(cube("quad8"), fem.Concrete(fc=38, E=30_000, ft=3, **keys)).structure.solids[0]
    cautions = dict(solid.material.cautions())
    assert list(cautions) == codes
    if "Gf" in keys:
        assert cautions[codes[0]] == {"limit": pytest.approx(0.738 * 30_000 * 0.01 / 3**2)}


def test_the_stiffness_is_the_same_without_the_stored_elastic_one(cube):
    bar = fem.Bar(material="s", points=[[20, 40, 70], [290, 230, 160]], diameter=12)
    structure = model_on(cube("hex20", distortion=20.0), fem.Concrete(fc=38, band=60), bars=[bar]).structure
    u = np.random.default_rng(3).normal(size=structure.size) * 0.02
    at = u, StepContext(np.zeros(0)), structure.initial_states(), 0.05
    afresh = structure.stiffness_afresh(*at)
    assert "elastic" not in vars(structure)
    assert afresh == pytest.approx(structure.stiffness(*at), abs=1e-12 * afresh.max())
    assert np.abs(afresh - structure.elastic).max() > 0.01 * afresh.max()
