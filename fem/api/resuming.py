"""What a resumed run keeps from the one that it continues, and what it may change."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from fem.analysis.analysis import Analysis
from fem.analysis.checkpoint import Arrays, from_arrays, has_same_laws, stage_of
from fem.analysis.construction import Construction
from fem.case import Case, Concrete
from fem.case.stages import is_staged
from fem.case.time import ages
from fem.design.judge import Judge
from fem.design.runs import stepper_of
from fem.design.slenderness.variants import assumes_alike
from fem.design.stages.history import judged
from fem.errors import CaseError
from fem.model.materials.laws import used_values
from fem.model.model import Model
from fem.results.data import ResultData
from fem.results.folder import RunFolder
from fem.results.migrations import with_defaults
from fem.results.notices import Notice, notice
from fem.results.summary import MaterialValue
from meshes.mesh import ElementMesh

Values = Mapping[str, Mapping[str, MaterialValue]]  # by material and key


def resumed(
    structure: Model | Construction,
    result: ResultData,
    folder: RunFolder | None,
    checkpoint: tuple[ResultData, Arrays],
) -> Analysis | None:
    """None if the phases have to run again."""
    (stored, arrays), stage, stages = checkpoint, None, None
    case, earlier = result.case, stored.case.phases
    if isinstance(structure, Construction):
        (stage, model), stages = structure.erected(stage_of(arrays)), judged(structure)
        own = structure.plan.phases_in(stage.number)
        case = stage.case.model_copy(update={"phases": own})
        earlier = [each for each in own if each.name in {it.name for it in earlier}]
    else:
        model = structure
    if not assumes_alike(case, model, earlier):
        return None
    state = from_arrays(arrays, stepper := stepper_of(model), stage)
    if not has_same_laws(state.step, model.structure):
        if stored.version != result.version:  # it built the model otherwise
            return None
        raise CaseError(
            "materials: a law gives other stresses than it did at the checkpoint, so the run cannot "
            "resume. Undo the change to the law, or run without resuming."
        )
    judge = stages.observer(stepper) if stages else Judge(stepper, result.basis)
    return Analysis(stepper, judge, _continued(result, stored), folder, state, stages=stages)


def with_stored_values(case: Case, stored: Values) -> Case:
    """Each concrete keeps the values that were derived when its run began, whatever the defaults are now."""
    for name in [name for name in stored if isinstance(case.materials.get(name), Concrete)]:
        # Other defaults follow from the crack model. fc comes from the grade, and cannot go with it.
        for key in ["crack_model", *(key for key in Concrete.model_fields if key != "fc")]:
            then, now = stored[name].get(key), used_values(case, name).get(key)
            if then and now and not then.given and not now.given and then.value != now.value:
                table = case.materials[name].model_copy(update={key: then.value})
                case = case.model_copy(update={"materials": case.materials | {name: table}})
    return case


def kept_values(case: Case, kept: Case) -> Iterator[Notice]:
    """Notices that a fresh run of `case` would differ from the resumed one."""
    for name, table in case.materials.items():
        if keys := [key for key, value in kept.materials[name] if value != getattr(table, key)]:
            yield notice("kept_values", name, keys=keys)


def can_continue(fresh: ResultData, stored: ResultData) -> bool:
    """Not if the annex's values have changed, since the stored steps were checked by them.

    Nor if the steel lies otherwise in the mesh, since the stored states are those of its points.
    """
    assert fresh.geometry and stored.geometry
    _check_same_model(fresh.case, fresh.geometry.mesh, stored)
    is_alike = np.array_equal(fresh.geometry.bars.element, stored.geometry.bars.element)
    return is_alike and fresh.basis.annex == stored.basis.annex


def _continued(fresh: ResultData, stored: ResultData) -> ResultData:
    """`fresh` with the steps of a checkpoint. Combinations that another version judged run again."""
    same = [each.name for each in fresh.case.combinations if each in stored.case.combinations]
    same = same if stored.version == fresh.version else []
    return replace(
        fresh,
        notices=fresh.notices + [each for each in stored.notices if each.phase in stored.phases],
        combinations={name: it for name, it in stored.combinations.items() if name in same and it.completed},
        **{
            key: getattr(stored, key)
            for key in ("materials", "phases", "events", "history", "effort", "former_defaults")
        },
    )


def _check_same_model(case: Case, mesh: ElementMesh, stored: ResultData) -> None:
    """A resumed case may differ only in its title, its combinations and in phases added at the end."""
    former = with_defaults(with_stored_values(stored.case, stored.materials), stored.former_defaults)
    new, old = _essentials(case), _essentials(former)
    new["phases"] = new["phases"][: len(old["phases"])]
    changed = [key for key in new if new[key] != old[key]]
    if ages(case)[0] != ages(stored.case)[0]:
        raise CaseError(
            "phases: the added ages change when time starts, so the run cannot resume. Run without resuming."
        )
    added = case.phases[len(stored.case.phases) :]
    if any(each.add for each in added) or is_staged(case) != is_staged(stored.case):
        raise CaseError(
            "phases: the added phases change what stood in the earlier ones, or give the case its first "
            "stage, so the run cannot resume. Run without resuming."
        )
    before = stored.geometry.mesh.to_arrays() if stored.geometry else {}
    if not changed and not all(
        np.array_equal(array, before.get(key, [])) for key, array in mesh.to_arrays().items()
    ):
        changed = ["mesh"]
    if changed:
        raise CaseError(
            *(
                f"{key}: has changed since the checkpoint, so the run cannot resume. Only phases may be "
                "added. Undo the change, or run without resuming. A design resumes only with --design."
                for key in changed
            )
        )


def _essentials(case: Case) -> dict[str, Any]:
    """Files may move: their content shows in the mesh. A material's value may be given or derived."""
    ignored: dict[str, Any] = dict.fromkeys(
        (
            "title",
            "parameters",
            "sweep",
            "section_checks",
            "actions",
            "combinations",
            "required_steel",
            "design",
        ),
        True,
    )
    each_file = {"__all__": {"file"}}
    data = case.model_dump(
        mode="json", exclude=ignored | {"mesh": {"file"}, "parts": each_file, "bars": each_file}
    )
    del data["analysis"]["all_combinations"]
    data["supports"] = [each.model_dump() for each in case.supports]  # a spring may have a unit or none
    for name in case.materials:
        data["materials"][name] = {key: used.value for key, used in used_values(case, name).items()}
    return data
