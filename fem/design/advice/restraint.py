"""The notice that smeared cracks have taken too much off the force of a restrained strain."""

from collections.abc import Iterator

import numpy as np

from fem.analysis import observe
from fem.analysis.stepper import Step, Stepper
from fem.case.time import concretes
from fem.design.uncracked import tension_ratios
from fem.model.model import Model
from fem.results.notices import Notice, notice
from fem.results.summary import PhaseResult

# These are by judgement.
_OPEN, _SLACK = 1e-4, 0.25  # a crack strain, and the share of it under which a bar does not follow it
_NOTABLE_STEEL = 0.1  # of its volume
_APART = 0.1  # of the model's length: more than a bearing
_THROUGH = 0.6  # of the concrete: bending alone stretches no more than half
_KEPT = 0.9  # of the cracking force: a reaction so large is right
_LINEAR = 1e-9  # so small a share of a load that nothing cracks


def restraint_notices(stepper: Stepper, step: Step, result: PhaseResult, is_design: bool) -> list[Notice]:
    """`is_design`: it has design strengths, whose cracking force is too low to be quoted."""
    if not (stepper.model.steel and result.fields.crack_strain.any()):
        return []
    found = list(_under_cracking_force(stepper, step, result))
    if found and is_design:
        return [notice("restraint_underrated")]
    return found or list(_with_slack_bars(stepper.model, result))


def _under_cracking_force(stepper: Stepper, step: Step, result: PhaseResult) -> Iterator[Notice]:
    """Real cracks come in turn, and keep the reactions near those at which the first one formed."""
    model, start = stepper.model, stepper.start
    strained = [load.case for load in model.case.loads if load.strain or load.temperature]
    if not (factors := step.factors * np.isin(model.case.load_cases, strained)).any():
        return
    ratios, volumes = tension_ratios(model, stepper.shapes, factors)
    if volumes[ratios > 1].sum() <= _THROUGH * volumes.sum():
        return
    factors = _LINEAR * factors / np.average(ratios, weights=volumes * (ratios > 1))
    u, context = factors @ stepper.shapes, start.context._replace(factors=factors)
    slight = start._replace(u=u, context=context, internal=model.structure.force(u, context, start.states))
    cracking = {name: np.divide(it, _LINEAR) for name, it in observe.reactions(model, slight).items()}
    name = max(cracking, key=lambda name: float(f"{np.linalg.norm(cracking[name]):.4g}"))
    force = np.linalg.norm(cracking[name])
    if force > 1 and cracking[name] @ result.reactions[name] < _KEPT * force**2:
        yield notice("restraint_underrated", name, force=force)


def _with_slack_bars(model: Model, result: PhaseResult) -> Iterator[Notice]:
    """Shrinkage opens smeared cracks everywhere at once, and stretches no bar. Real ones come in turn."""
    if not (model.ageing or any(load.strain for load in model.case.loads)):
        return
    fields, bars, element = result.fields, model.geometry.bars, model.geometry.element
    normal, volume = fields.crack_normal, model.geometry.volume
    opening = (fields.crack_strain * volume)[:, None, None] * normal[:, :, None] * normal[:, None]
    mean = np.zeros((element.max() + 1, *opening.shape[1:]))
    np.add.at(mean, element, opening / np.bincount(element, volume)[element, None, None])
    along = np.einsum("pi,pij,pj->p", bars.tangent, mean[bars.element], bars.tangent)
    is_slack = (along > _OPEN) & (np.abs(fields.bar_strain) < _SLACK * along) & _is_restrained(model)
    if np.average(is_slack, weights=bars.area * bars.length) > _NOTABLE_STEEL:
        yield notice("restraint_underrated")


def _is_restrained(model: Model) -> np.ndarray:
    """Per bar point: whether distant supports, or parts that shrink otherwise, hold it along its bar."""
    case, nodes, tangent = model.case, model.body.mesh.nodes, model.geometry.bars.tangent
    shrinking = {(part.cast_at, part.material in concretes(case)) for part in case.parts}
    if len(shrinking) > 1 or any(load.parts for load in case.loads) or case.analysis.plane != "stress":
        return np.ones(len(tangent), bool)
    apart = [
        is_held.any() and np.ptp(along[is_held]) > _APART * np.ptp(along)
        for along, is_held in zip(nodes.T, model.supports.held.T, strict=True)
    ]
    return np.asarray((np.abs(tangent[:, np.flatnonzero(apart)]) > 0.5).any(axis=1))
