"""Files that earlier releases wrote, read through the public API alone."""

import json
import shutil
from operator import attrgetter
from pathlib import Path

import numpy as np
import pytest

import fem
from fem.design.basis import design_basis
from tests.fixtures.write import checksums
from tests.notices import only

FIXTURES = Path(__file__).parents[2] / "fixtures"
RESULTS = sorted(path.parent for path in FIXTURES.glob("format-*/*/result.npz"))
CHECKPOINTS = sorted(path.parent for path in FIXTURES.glob("format-*/*-step-*/checkpoint.npz"))
MECHANICS = "completed", "factors", "steps", "monitors", "reactions", "sections", "frequencies", "peak"
FIELDS = "displacement", "stress", "strain", "crack_strain", "cracking", "crushing", "bar_stress", "bar_slip"
CLOSE = 1e-5  # of the largest value; the cases converge to 1e-7, and machines round differently
GF = 0.073 * 38**0.18
DEFAULTS = {  # of C30/37
    "format-1": {"crack_model": "rotating", "Gf": GF, "Gc": 250 * GF, "beta_min": 0.4},
    "format-2": {
        "crack_model": "nonlocal",
        "Gf": 0.01 * (16 * 38) ** (1 / 3),
        "Gc": 8.8 * 38**0.5,
        "beta_min": 0.6,
    },
}
DEFAULTS["format-3"] = DEFAULTS["format-2"]
RELEASED = {"format-1", "format-2", "format-3"}


def label(folder):
    return f"{folder.parent.name}/{folder.name}"


def finished(folder):
    """The folder of the same case, run to its end."""
    return folder.with_name(folder.name.partition("-step-")[0])


def case_of(folder):
    return fem.Case.from_toml(finished(folder).with_suffix(".toml"))


def as_run(folder):
    """The case, with what its defaults came to if they have changed since."""
    if folder.parent.name == "format-3":
        return case_of(folder)
    if (case := case_of(folder)).analysis.second_order == "auto":
        case = case.model_copy(update={"analysis": case.analysis.model_copy(update={"second_order": False})})
    if folder.parent.name != "format-1":
        none = {"friction": 0.0, "wobble": 0.0, "draw_in": 0.0}
        return case.model_copy(update={"tendons": [each.model_copy(update=none) for each in case.tendons]})
    data = case.model_dump()
    data["materials"]["concrete"] |= {"crack_model": "rotating", "beta_min": 0.4}
    return fem.Case(**data)


def leaves(data, path=()):
    if isinstance(data, dict | list):
        for key, value in data.items() if isinstance(data, dict) else enumerate(data):
            yield from leaves(value, (*path, key))
    else:
        yield path, data


def reach(value, path):
    for key in path:
        value = value[key] if isinstance(value, dict) or isinstance(key, int) else getattr(value, key)
    return value


def public_array(result, key):
    """Where a user finds the array that is stored under this key."""
    phases, mesh = list(result.phases.values()), result.geometry.mesh
    match key.split("."):
        case ["history", number]:
            return list(result.history.values())[int(number)]
        case ["phase", number, name]:
            return getattr(phases[int(number)].fields, name)
        case ["peak", number, name]:
            return getattr(phases[int(number)].peak_fields, name)
        case ["combinations", "phase", number, name]:
            return getattr(list(result.combinations.values())[int(number)].state.fields, name)
        case ["combinations", "peak", number, name]:
            return getattr(list(result.combinations.values())[int(number)].state.peak_fields, name)
        case ["required_steel", name]:
            return getattr(result.required_steel, name)
        case ["mesh", name]:
            return {
                "nodes": mesh.nodes,
                "anchors": mesh.anchors,
                "block_cells": [block.cell.name for block in mesh.blocks],
                "block_parts": [block.part for block in mesh.blocks],
                "group_names": list(mesh.groups),
                "seams": mesh.seams,
                **{f"axes_{key}": each for key, each in (mesh.axes._asdict() if mesh.axes else {}).items()},
                **{f"block_{number}": block.nodes for number, block in enumerate(mesh.blocks)},
            }[name]
    return attrgetter(key)(result.geometry)


def test_the_fixtures_are_found():
    for folders in RESULTS, CHECKPOINTS:
        assert {folder.parent.name for folder in folders} == RELEASED


@pytest.mark.parametrize("folder", RESULTS + CHECKPOINTS, ids=label)
def test_every_stored_array_is_reachable(folder):
    result = fem.load_results(folder)
    with np.load(max(folder.glob("*.npz"))) as stored:
        assert list(result.history) == json.loads(stored["record"].tobytes())["columns"]
        for key in stored:
            if key != "record" and not key.startswith("state.") and "#" not in key:
                np.testing.assert_array_equal(public_array(result, key), stored[key], err_msg=key)
        if any("#" in key for key in stored):  # packed
            assert checksums(result) == json.loads((folder / "checksums.json").read_bytes())


@pytest.mark.parametrize("folder", RESULTS, ids=label)
def test_every_stored_figure_is_reachable_by_key_and_by_attribute(folder):
    result, stored = fem.load_results(folder), json.loads((folder / "summary.json").read_bytes())
    summary = result.summary()
    del stored["format"]
    for path, value in leaves(stored):
        assert reach(summary, path) == value, path
        assert reach(result.case if path == ("title",) else result, path) == value, path


@pytest.mark.parametrize("folder", RESULTS + CHECKPOINTS, ids=label)
def test_the_stored_case_is_that_of_the_case_file(folder):
    stored, case = fem.load_results(folder).case, as_run(folder)
    made = {"combinations"} if case.actions else set()
    assert stored.model_dump(exclude=made) == case.model_dump(exclude=made)


@pytest.mark.parametrize("folder", RESULTS, ids=label)
def test_a_stored_result_is_saved_again_with_its_report(folder, tmp_path):
    copy = shutil.copytree(folder, tmp_path / "copy")
    result = fem.load_results(copy)
    result.save(copy)
    assert result.case.title in (copy / "report.html").read_text("utf-8")
    assert fem.load_results(copy).summary() == result.summary()
    assert (copy / "history.csv").read_bytes() == (folder / "history.csv").read_bytes()


def assert_close(found, expected, name):
    largest = np.nanmax(np.abs(expected), initial=0)
    np.testing.assert_allclose(found, expected, rtol=0, atol=CLOSE * largest, err_msg=name)


def figures(phase, key):
    """Not the place of a peak's findings: in a symmetric case, rounding picks it."""
    found = dict(leaves(phase.get(key)))
    return [
        value for path, value in found.items() if "findings" not in path and isinstance(value, float | int)
    ]


def assert_same_mechanics(result, other):
    """Crack checks are left out: they may improve from one release to the next."""
    assert result.status == other.status == "completed"
    assert result.history["phase"].tolist() == other.history["phase"].tolist()
    for name in other.history:
        if name.startswith(("factor:", "monitor:", "push")):
            assert_close(result.history[name], other.history[name], name)
    assert {name: event.step for name, event in result.events.items()} == {
        name: event.step for name, event in other.events.items()
    }
    for name, phase in other.phases.items():
        for key in MECHANICS:
            assert_close(*(figures(each.summary()["phases"][name], key) for each in (result, other)), key)
        for state in ("fields", "peak_fields") if phase.peak else ("fields",):
            for field in FIELDS:
                get = attrgetter(f"{state}.{field}")
                assert_close(get(result.phases[name]), get(phase), f"{name}: {state}.{field}")


@pytest.mark.parametrize("folder", CHECKPOINTS, ids=label)
@pytest.mark.usefixtures("no_report")
def test_a_checkpoint_resumes_to_the_result_of_an_unbroken_run(folder, tmp_path):
    copy, case, steps = shutil.copytree(folder, tmp_path / "copy"), case_of(folder), []
    left = fem.load_results(copy)
    assert left.status == "interrupted" and left.history["phase"][-1] not in left.phases

    resumed = fem.run(case, copy, resume=True, progress=lambda phase, done: steps.append(phase))
    # The default concrete of format 2 has changed since, so its phases run again.
    kept = len(left.history["step"]) if folder.parent.name != "format-2" else 0
    solved = resumed.history["phase"][kept:].tolist()
    assert steps[: len(solved)] == solved and set(steps[len(solved) :]) == set(resumed.combinations)
    assert_same_mechanics(resumed, fem.run(as_run(folder)))
    if kept:
        assert_same_mechanics(resumed, fem.load_results(finished(folder)))
    used = {key: resumed.materials["concrete"][key].value for key in ("crack_model", "Gf", "Gc", "beta_min")}
    assert used == pytest.approx(DEFAULTS[folder.parent.name])


@pytest.mark.usefixtures("no_report")
def test_the_checkpoint_beside_a_result_resumes_with_nothing_left_to_solve(tmp_path):
    folders = [each for each in RESULTS if (each / "checkpoint.npz").exists()]
    assert {each.parent.name for each in folders} == RELEASED - {"format-1", "format-2"}
    for folder in folders:
        steps, copy = [], shutil.copytree(folder, tmp_path / label(folder))
        resumed = fem.run(
            case_of(folder), copy, resume=True, progress=lambda phase, _, to=steps: to.append(phase)
        )
        assert not set(steps) & set(resumed.phases)
        assert checksums(resumed) == json.loads((folder / "checksums.json").read_bytes())


@pytest.mark.usefixtures("no_report")
def test_a_first_release_checkpoint_keeps_its_crack_model_through_two_resumes(tmp_path):
    folder = FIXTURES / "format-1/snap-step-11"
    copy = shutil.copytree(folder, tmp_path / "copy")

    def interrupt(phase, done):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        fem.run(case_of(folder), copy, resume=True, progress=interrupt)
    resumed = fem.run(case_of(folder), copy, resume=True)
    assert_same_mechanics(resumed, fem.load_results(finished(folder)))
    assert only(resumed, "kept_values").figures["keys"][0] == "crack_model"


@pytest.mark.usefixtures("no_report")
def test_a_resumed_case_may_name_its_crack_model_but_not_change_it(tmp_path):
    folder = FIXTURES / "format-1/snap-step-11"
    copy, data = shutil.copytree(folder, tmp_path / "copy"), case_of(folder).model_dump()
    data["materials"]["concrete"]["crack_model"] = "nonlocal"
    with pytest.raises(fem.CaseError, match="materials: has changed"):
        fem.run(fem.Case(**data), copy, resume=True)
    data["materials"]["concrete"]["crack_model"] = "rotating"
    assert fem.run(fem.Case(**data), copy, resume=True).status == "completed"


def test_a_resumed_mesh_study_keeps_the_crack_model_on_its_finer_mesh(tmp_path, monkeypatch):
    monkeypatch.setattr(fem.Result, "save", lambda self, folder: None)
    folder = FIXTURES / "format-1/solid-step-14"
    study = fem.mesh_study(case_of(folder), shutil.copytree(folder, tmp_path / "copy"), resume=True)
    assert study.fine.materials["concrete"]["crack_model"].value == "rotating"


@pytest.mark.parametrize("folder", RESULTS, ids=label)
def test_a_stored_result_gains_the_design_basis_of_its_case(folder):
    bases = fem.load_results(folder).basis, design_basis(case_of(folder))
    found, expected = (each.model_dump(mode="json") for each in bases)
    if folder.parent.name in ("format-1", "format-2"):
        expected["is_design"] = False  # the analysis alone decided then
    assert found["concretes"] and dict(leaves(found)) == pytest.approx(dict(leaves(expected)))


@pytest.mark.parametrize("folder", RESULTS, ids=label)
def test_a_stored_result_gains_the_compression_in_its_steel(folder):
    phases = fem.load_results(folder).phases
    assert phases
    for phase in phases.values():
        least = min((bar.stress_min for bar in phase.bars.values()), default=np.inf)
        assert least == phase.fields.bar_stress.min(initial=np.inf)
