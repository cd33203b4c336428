import shutil
import zlib

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fem
from fem.results.archive import read_archive
from fem.results.folder import RunFolder
from fem.results.packing import packed, unpacked
from materials.principal import PAIRS
from meshes.cells import CELLS


def state(seed, cracked=0.1):
    random = np.random.default_rng(seed)
    strain = random.normal(size=(1500, 3)) * 1e-4
    stress = strain @ (31_250 * np.array([[1, 0.2, 0], [0.2, 1, 0], [0, 0, 0.4]]))
    stress[random.random(1500) < cracked] *= -0.3
    return {"phase.0.stress": stress, "phase.0.strain": strain, "index": random.integers(-9, 2**62, 5000)}


@given(st.integers(0, 999), st.floats(0, 1), st.floats(), st.floats(), st.integers(0, 1499), st.booleans())
def test_every_bit_comes_back(seed, cracked, stress, strain, row, by_columns):
    arrays = state(seed, cracked)
    arrays["phase.0.stress"][row, 0], arrays["phase.0.strain"][row, 1] = stress, strain
    arrays = {name: np.asfortranarray(each) if by_columns else each for name, each in arrays.items()}
    back = unpacked(packed(arrays))
    assert back.keys() == arrays.keys()
    for name, array in arrays.items():
        assert (back[name].dtype, back[name].shape) == (array.dtype, array.shape)
        assert back[name].tobytes() == array.tobytes()


def test_elastic_stresses_take_little_room():
    arrays = state(0)
    parts = [each for name, each in packed(arrays).items() if name.startswith("phase.0.stress")]
    assert sum(len(zlib.compress(each.tobytes())) for each in parts) < 0.4 * arrays["phase.0.stress"].nbytes


def deformed(name, seed):
    """Distorted cells of one kind, with the strains that a matrix product gives."""
    random, cell = np.random.default_rng(seed), CELLS[name]
    count = 1400 // len(cell.points)
    places = 50 * (cell.nodes + 0.03 * random.normal(size=(count, *cell.nodes.shape)))
    moves, gradients = random.normal(size=places.shape), cell.gradient(cell.points)
    jacobian, local = (np.einsum("eni,pnk->epik", each, gradients) for each in (places, moves))
    slopes = (local @ np.linalg.inv(jacobian)).reshape(-1, cell.dim, cell.dim)
    first, second = PAIRS[cell.dim]
    return {
        "mesh.nodes": places.reshape(-1, cell.dim),
        "mesh.block_cells": np.array([name]),
        "mesh.block_0": np.arange(count * len(cell.nodes)).reshape(count, -1),
        "element": np.repeat(np.arange(count), len(cell.points)),
        "phase.0.displacement": moves.reshape(-1, cell.dim),
        "phase.0.strain": slopes[:, first, second] + slopes[:, second, first] * np.not_equal(first, second),
    }


@pytest.mark.parametrize("name", ["tri3", "quad8", "tet10", "wedge6", "hex20"])
def test_strains_that_follow_from_displacements_take_little_room(name):
    arrays = deformed(name, 0)
    parts = [each for key, each in packed(arrays).items() if key.startswith("phase.0.strain#i")]
    assert (
        0 < sum(len(zlib.compress(each.tobytes())) for each in parts) < 0.3 * arrays["phase.0.strain"].nbytes
    )


@given(
    st.sampled_from(["quad8", "hex20"]), st.integers(0, 999), st.floats(), st.floats(), st.integers(0, 999)
)
def test_every_bit_of_such_strains_comes_back(name, seed, move, strain, row):
    arrays = deformed(name, seed)
    arrays["phase.0.displacement"][row, 0], arrays["phase.0.strain"][row, 1] = move, strain
    back = unpacked(packed(arrays))
    assert {key: each.tobytes() for key, each in back.items()} == {k: a.tobytes() for k, a in arrays.items()}


@pytest.fixture
def finished(small_case, monkeypatch):
    """The folder of a run, and its checkpoint as it was before the result was saved."""
    monkeypatch.setattr("fem.report.page.render_report", lambda result: b"report")
    with monkeypatch.context() as patch:
        patch.setattr("fem.results.storage.share", lambda files, result: None)
        result = fem.run(fem.Case.from_toml(small_case), folder := small_case.parent / "out")
    whole = read_archive(shutil.copy(folder / "checkpoint.npz", small_case.parent / "whole.npz"))
    result.save(folder)
    return folder, whole


def assert_is(path, whole):
    stored, solver = read_archive(path)
    np.testing.assert_equal(solver, whole[1])
    np.testing.assert_equal(vars(stored.phases["load"].fields), vars(whole[0].phases["load"].fields))


def test_the_checkpoint_of_a_saved_result_does_not_repeat_it(finished):
    folder, whole = finished
    with np.load(folder / "checkpoint.npz") as stored:
        assert not [name for name in stored.files if name.startswith(("phase.0.str", "mesh."))]
    assert_is(folder / "checkpoint.npz", whole)


def test_it_outlives_another_result_in_its_folder(finished, small_case):
    folder, whole = finished
    fem.run(fem.Case.from_toml(small_case, F=500)).save(folder)
    assert_is(folder / "checkpoint.npz", whole)


def test_it_outlives_a_kill_as_the_run_resumes(finished, small_case, monkeypatch):
    def kill(*arguments):
        raise SystemExit

    monkeypatch.setattr("fem.results.folder.RunFolder.save_checkpoint", kill)
    small_case.write_text(small_case.read_text() + '[[phases]]\nname = "more"\nfactors = { Q = 2 }\n')
    folder, whole = finished
    with pytest.raises(SystemExit):
        fem.run(fem.Case.from_toml(small_case), folder, resume=True)
    assert not (folder / "result.npz").exists()
    assert_is(folder / "checkpoint.npz", whole)


def test_it_takes_no_arrays_from_another_run(finished, small_case, tmp_path):
    folder, case = finished[0], fem.Case.from_toml(small_case)
    fem.run(fem.Case.from_toml(small_case, F=500), tmp_path / "other")
    shutil.copy(tmp_path / "other" / "result.npz", folder)
    with pytest.raises(fem.CaseError, match="needs the result.npz of the same run"):
        fem.run(case, folder, resume=True)


def test_short_combinations_share_a_checkpoint_and_none_is_left_out(small_case, monkeypatch):
    saved, save = [], RunFolder.save_checkpoint

    def noted(folder, result, state):
        saved.append(len(result.combinations))
        save(folder, result, state)

    monkeypatch.setattr("fem.report.page.render_report", lambda result: b"report")
    monkeypatch.setattr("fem.analysis.analysis._CHECKPOINT_SECONDS", 1e9)
    monkeypatch.setattr("fem.api.combinations.thread_count", lambda: 1)
    monkeypatch.setattr(RunFolder, "save_checkpoint", noted)
    service = [fem.Combination(name=f"q{n}", factors={"Q": n / 4}, limit_state="sls") for n in (1, 2, 3)]
    fem.run(fem.Case.from_toml(small_case).model_copy(update={"combinations": service}), "out")
    assert [count for count in saved if count] == [3]
