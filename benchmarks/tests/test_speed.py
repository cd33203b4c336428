import numpy as np
import pytest

from benchmarks.speed import study
from benchmarks.speed.export import export
from benchmarks.speed.ours import load
from benchmarks.speed.peers import Outcome, outcome_rows, with_default_concrete
from benchmarks.speed.worker import march
from benchmarks.study import Options
from fem import Case
from fem.case.materials import crack_model_of
from fem.model.model import Model


@pytest.fixture(scope="module")
def beam():
    return export(load("reinforced", 100))


def test_every_linear_solver_gives_the_same_deflection():
    judged = [row for row in study.run(Options(coarse=True)) if row.passed is not None]
    assert len(judged) >= 2
    assert all(row.passed for row in judged)


def test_the_exported_beam_has_its_steel_and_its_statics(beam):
    trusses = beam.trusses
    lengths = np.linalg.norm(np.diff(trusses.points[trusses.ends], axis=1)[:, 0], axis=1)
    assert lengths @ trusses.area == pytest.approx(np.pi * (3 * 10**2 * 2125 + 14 * 2 * 4**2 * 340))
    hosts = beam.nodes[np.vstack([solid.nodes for solid in beam.solids])[trusses.hosts]]
    assert (hosts.min(axis=1) - 1e-6 <= trusses.points).all()
    assert (hosts.max(axis=1) + 1e-6 >= trusses.points).all()
    horizontal = beam.elastic_forces[0, ::2]
    assert abs(horizontal @ beam.nodes[:, 1]) == pytest.approx(500 * 2000, rel=1e-6)
    assert beam.level_at(40) == pytest.approx([-20])


def test_the_exported_softening_holds_the_fracture_energy():
    case = load("notched", 15)
    ligament = next(own for own in Model(case).structure.solids if own.elements.block.part == 1)
    solid = next(s for s in export(case).solids if np.array_equal(s.nodes, ligament.elements.block.nodes))
    strain, stress = np.pad(solid.cracking.tension, ((0, 0), (1, 0)))
    band = np.sqrt(ligament.elements.volume[0].sum() / 40)
    assert np.trapezoid(stress, strain) * band == pytest.approx(0.104, rel=0.01)


def test_what_the_peers_cannot_model_is_refused(small_case):
    with pytest.raises(ValueError, match="projected crack band"):
        export(Case.from_toml(small_case))


class Stiff:
    """A peer that needs quarter steps between 2 and 3, and finds nothing beyond `wall`."""

    def __init__(self, wall):
        self.wall = wall

    def attempt(self, start, end, scale):
        return None if end > self.wall or (2 < end <= 3 and end - start > 0.25) else -500 * end


def test_a_peers_steps_are_cut_and_grow_back(beam):
    times, readings = np.transpose(list(march(beam, Stiff(80))))
    assert times.tolist() == [1, 2, 2.25, 2.5, 2.75, 3, *range(4, 81)]
    assert readings == pytest.approx(times)
    assert list(march(beam, Stiff(5)))[-1][0] == 5


@pytest.mark.parametrize(
    ("ending", "seconds", "verdicts"),
    [
        ("finished", 30, [True]),
        ("finished", 10, [False]),
        ("out of time", 30, [True]),
        ("out of time", 10, []),
        ("failed", 30, []),
    ],
)
def test_only_a_slow_peer_counts_as_beaten(beam, ending, seconds, verdicts):
    path = np.array([0.0, 80.0])
    rows = outcome_rows(
        "peer", beam, Outcome(ending, seconds, path, path), {"rotating": Outcome("finished", 2, path, path)}
    )
    assert [row.passed for row in rows if row.passed is not None] == verdicts


@pytest.mark.parametrize("argument", ["flor", "limit=soon", "size=0"])
def test_an_unknown_argument_is_named(argument):
    with pytest.raises(SystemExit, match=argument):
        study.run(Options(arguments=[argument]))


@pytest.mark.parametrize("name", ["notched", "reinforced", "balcony"])
def test_the_peers_problems_are_also_run_with_the_default_concrete(name):
    case = load(name, 50)
    given, default = (next(iter(each.materials.values())) for each in (case, with_default_concrete(case)))
    assert (crack_model_of(given), crack_model_of(default)) == ("rotating", "nonlocal")
    assert (given.fc, given.Gf) == (default.fc, default.Gf)


def test_a_part_that_does_not_compare_commits_is_named():
    with pytest.raises(SystemExit, match="peers"):
        study.run(Options(arguments=["against=HEAD", "peers"]))
