"""A case on its mesh, with all that can be checked before it is solved."""

from fem.analysis import observe
from fem.api.stages import planned
from fem.case import Case
from fem.case.actions import naming_actions
from fem.case.case import typed_keys
from fem.case.required_steel import is_design_only
from fem.case.stages import is_staged
from fem.design.actions.combinations import with_actions
from fem.design.advice.input import input_notices
from fem.design.advice.mesh import mesh_notices
from fem.design.advice.mistakes import phase_mistakes
from fem.design.advice.shells import shell_notices
from fem.design.advice.stages import stage_notices
from fem.design.anchorage.phases import butt_notices
from fem.design.basis import design_basis
from fem.design.joints.giving_way import lifted_parts
from fem.design.linear import with_elastic_parts
from fem.design.runs import unsolved
from fem.design.sections.checks import run_section_checks
from fem.design.stages.situations import with_construction
from fem.errors import CaseError
from fem.model.conditions.conflicts import conflicts
from fem.model.model import Model
from fem.model.stages.plan import Plan
from fem.model.steel.sticking_out import check_inside
from fem.results.data import ResultData
from fem.results.summary import ModelSize
from meshes.mesh import ElementMesh


def prepared(case: Case) -> tuple[Model | None, Plan | None, ResultData]:
    """With stages, the model is that of everything."""
    case, mesh = with_actions(case)
    with naming_actions(case):
        return _modelled(case, mesh)


def _modelled(case: Case, mesh: ElementMesh | None) -> tuple[Model | None, Plan | None, ResultData]:
    own = with_elastic_parts(case) if is_design_only(case) else case
    plan, model = planned(own, mesh) if is_staged(case) else (None, Model(own, mesh) if case.parts else None)
    whole = case.model_copy(update={"combinations": with_construction(plan)}) if plan else case
    result = unsolved(whole, design_basis(case), model)
    result.section_checks, result.notices = run_section_checks(case, result.basis)
    result.materials = observe.material_values(case)
    for each in input_notices(case):
        each.name = each.name and typed_keys(case, each.name)
        result.notices += [each] * (each not in result.notices)
    if model is None:
        return None, None, result
    conflicting = [] if plan else [*conflicts(model.body, model.supports, model.loads)]
    if mistakes := conflicting or [*phase_mistakes(model), *(() if plan else lifted_parts(model))]:
        raise CaseError(*mistakes)
    check_inside(model.body, model.geometry.bars)
    mesh = model.geometry.mesh
    elements = mesh.first_member + len(mesh.axes.nodes if mesh.axes else ())  # not the cells of sections
    result.model = ModelSize(nodes=len(mesh.nodes), elements=elements, dofs=model.structure.size)
    result.loads = observe.applied_loads(model)
    observe.notional_sizes(model, result.materials)
    result.notices += mesh_notices(model)
    result.notices += butt_notices(case, model.geometry, result.basis)
    result.notices += shell_notices(model.body, model.geometry) if model.body.shells else []
    result.notices += stage_notices(plan) if plan else []
    return model, plan, result
