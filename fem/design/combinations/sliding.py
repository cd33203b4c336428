"""Service checks without arching: a cracked member lengthens, and rigid supports would compress it."""

import numpy as np

from fem.analysis.stepper import Step, Stepper
from fem.case import Case
from fem.design import thrust
from fem.design.cracks.cracked import CrackedAnalysis
from fem.design.exposure import crack_limit
from fem.design.runs import stepper_of
from fem.design.support_plan import SupportPlan
from fem.model.model import Model
from fem.results.notices import Notice, notice
from solvers.equilibrium import IterationMatrix

_LINEAR = 1e-9  # so small a share of a displacement that nothing cracks
_LENGTHENING = 1e-3  # a strain like that of cracking. It only has to show which supports push


def with_sliding_supports(
    case: Case, model: Model, factors: dict[str, float], spent: Stepper | None = None
) -> tuple[Case, list[Notice]]:
    """The notices name those that slide. Imposed strains and prestress need their supports, so none does.

    A stepper of the model whose steps are `spent` saves a second factor in memory.
    """
    if case.code.basis != "design" or not model.steel:
        return case, []
    values = np.array([factors.get(each, 0.0) for each in model.case.load_cases])
    plan = SupportPlan(
        model.body, int(np.abs(model.body.dofs.nodal(values @ model.loads.forces)).sum(axis=0).argmax())
    )
    holding = max(sum(plan.holds(each.fix, axis) for each in case.supports) for axis in plan.level)
    if holding + model.body.is_round + len(plan.rings) < 2:
        return case, []
    stepper = spent or stepper_of(model)
    if values[~stepper.is_force].any():
        return case, []
    if spent:
        spent.solver.restore(IterationMatrix(model.structure.elastic, 0))
    found, released = thrust.released(case, model, _lengthened(stepper, values))
    notices = [notice("slides_in_service", each.name, **each.figures) for each in released]
    return found if notices else case, notices


def cracked_analysis(stepper: Stepper) -> CrackedAnalysis:
    """For the crack checks of the user's own phases. Over time, their shrinkage needs its supports."""
    model, case = stepper.model, stepper.model.case
    if not model.ageing and any(crack_limit(case, each) for each in case.phases):
        factors = {each.push: 1.0 for each in case.phases if each.push}
        factors |= {name: value for each in case.phases for name, value in each.factors.items() if value}
        case, slides = with_sliding_supports(case, model, factors, stepper)
        if slides:
            stepper = stepper_of(Model(case, model.geometry.mesh))
    return CrackedAnalysis(stepper.model, stepper.solver, stepper.shapes)


def _lengthened(stepper: Stepper, factors: np.ndarray) -> Step:
    """The elastic structure under its forces, as its parts swell."""
    structure, start = stepper.structure, stepper.start
    swelling = np.zeros(structure.size)
    for solid in structure.solids:
        elements = solid.elements
        strain = np.zeros((*elements.volume.shape, elements.components))
        strain[..., elements.normals] = _LENGTHENING
        forces = elements.forces(strain @ solid.material.elastic)
        swelling += np.bincount(elements.dofs.ravel(), forces.ravel(), structure.size)
    u = factors @ stepper.shapes
    u[structure.free] += stepper.factorisation.solve(swelling[structure.free])
    internal = structure.force(_LINEAR * u, start.context, start.states) / _LINEAR - swelling
    return start._replace(u=u, internal=internal, context=start.context._replace(factors=factors))
