"""Notices about what a phase can and cannot show."""

from collections.abc import Iterator

import numpy as np

from fem.analysis import observe
from fem.analysis.damage import unbonded_gain
from fem.analysis.displacement_control import PASSED
from fem.analysis.recorder import PhaseEnd
from fem.analysis.stepper import Step, Stepper
from fem.case import Phase
from fem.case.time import ages, concretes
from fem.design.advice.restraint import restraint_notices
from fem.design.failure import is_irregular
from fem.model.model import Model
from fem.results.notices import Notice, notice
from fem.results.summary import Peak, PhaseResult, SecondOrder
from materials.principal import COMPONENT

# Those without a clause are by judgement.
NOTABLE_SECOND_ORDER = 0.1  # EN 1992-1-1 5.8.2(6)
_LINEAR_CREEP, _NOTABLE_VOLUME = 0.45, 0.02  # the first by EN 1992-1-1 3.1.4(4)
_UNSTABLE = 3.0  # a second-order effect that is as good as buckling
_LIKELY_GAIN = 200.0  # MPa
_WIDE_CRACK = 1.5  # mm: a crack that elastic bars cross stays far narrower
_JUMP = 0.25  # of a lasting deflection
_SLIGHT = 1 / 500  # of the span: a smaller deflection, as under balanced prestress, counts as this one
_MARGIN = 0.1  # of the lasting load
_LARGE_DISPLACEMENT = 0.05  # of the model's extent


def phase_notices(stepper: Stepper, end: PhaseEnd, is_design: bool) -> Iterator[Notice]:
    model, phase, result = stepper.model, end.phase, end.summary
    if phase.age and not phase.factors and end.step.factors.any():
        for name in [each.name for each in model.case.monitors if each.span]:
            yield from deflection_jump(name, end.history[f"monitor:{name}"][-result.steps - 1 :])
    if result.completed:
        yield from _near_cracking(stepper, phase, end.step)
    largest = np.abs(result.fields.displacement).max()
    if largest > _LARGE_DISPLACEMENT * model.body.mesh.extent and not model.case.analysis.is_second_order:
        yield notice("large_displacement", displacement=largest)
    if result.peak:
        yield from _at_peak(model, end, result.peak)
    if phase.modes and model.body.is_round:
        yield notice("axisymmetric_modes")
    # A load phase stops at a failure under forces or displacements. Imposed strains can take it past one.
    is_elastic = model.steel and all(finding.kind == "crushed" for finding in end.findings)
    is_elastic = is_elastic and not result.shear  # a shell has its own shear checks
    if phase.push is None and is_elastic and (width := result.fields.crack_width.max()) > _WIDE_CRACK:
        yield notice("stepped_past_failure", width=width)
    yield from _nonlinear_creep(model, phase, result)
    yield from restraint_notices(stepper, end.step, result, is_design)
    if end.findings and phase.push is None:
        names: dict[str, list[str]] = {}
        for kind, name in dict.fromkeys((each.kind, each.name) for each in end.findings):
            names.setdefault(kind, []).append(name)
        yield notice("damage", None, None, **names)
    if result.second_order:
        yield from _second_order(model, result.second_order, is_design)


def _at_peak(model: Model, end: PhaseEnd, peak: Peak) -> Iterator[Notice]:
    later = model.case.phases[model.case.phases.index(end.phase) + 1 :]
    if not peak.passed and end.summary.completed and all(each.push != end.phase.push for each in later):
        yield notice("peak_not_passed", share=PASSED, peak=peak.factor)
    if peak.first_drop:
        yield notice("early_drop", drop=peak.first_drop, peak=peak.factor)
    if peak.recovered:
        yield notice("load_recovered", peak=peak.factor, recovered=peak.recovered)
    if is_irregular(model.body.mesh).any():
        yield notice("irregular_elements")
    if peak.mode == "shear" and model.body.is_round:
        yield notice("axisymmetric_punching")
    if model.steel and (tendons := model.steel.prestress) and end.progress.peak:
        gain = unbonded_gain(model, end.progress.peak)[np.isinf(tendons.most_stretch)].max(initial=0)
        if gain > _LIKELY_GAIN:
            yield notice("unbonded_gain", gain=gain)


def _second_order(model: Model, found: SecondOrder, is_design: bool) -> Iterator[Notice]:
    if is_design:  # its checks say what they lack
        return
    if not found.included:
        size = {"effect": found.effect} if found.effect < _UNSTABLE else {"over": _UNSTABLE}
        figures = {"limit": NOTABLE_SECOND_ORDER, "buckling_factor": found.buckling_factor, **size}
        yield notice("second_order_left_out", None, None, **figures)
    elif found.needs_imperfection:
        yield notice("stays_straight")
    elif model.case.analysis.imperfection and not model.is_bowed:
        yield notice("imperfection_unused")


def _nonlinear_creep(model: Model, phase: Phase, result: PhaseResult) -> Iterator[Notice]:
    """Stress peaks at corners and plates do not count."""
    index, geometry = model.case.phases.index(phase), model.geometry
    before, after = ages(model.case)[index : index + 2]
    if after - before < 1:
        return
    materials = np.array([part.material for part in model.case.parts])[model.body.parts[geometry.element]]
    for name, ageing in model.ageing.items():
        stress, volume = result.fields.stress[materials == name], geometry.volume[materials == name]
        # The strength at loading counts (EN 1992-1-1 3.1.4(4)). A phase's own loads are full at its end.
        ratio = ageing.strength_ratios(after if phase.factors else before)[0]
        limit = _LINEAR_CREEP * ageing.fck * min(ratio, 1.0)
        least = np.linalg.eigvalsh(stress[:, COMPONENT[model.body.dim]])[:, 0]
        if volume[least < -limit].sum() > _NOTABLE_VOLUME * volume.sum():
            yield notice("nonlinear_creep", name, share=_LINEAR_CREEP)


def deflection_jump(monitor: str, values: np.ndarray) -> Iterator[Notice]:
    """`values` are a deflection's, while only time passes. Creep and shrinkage alone move it smoothly."""
    moves = np.abs(np.diff(values))
    for step in range(1, len(moves)):
        if moves[step] > max(_JUMP * np.abs(values).max(), 3 * moves[:step].max()):
            yield notice("deflection_jumps", monitor, jump=moves[step])
            return


def _near_cracking(stepper: Stepper, phase: Phase, step: Step) -> Iterator[Notice]:
    """Just short of a jump, any small error decides whether it comes. So a little more load is tried."""
    model = stepper.model
    days = float(np.diff(ages(model.case))[model.case.phases.index(phase)])
    spans = {each.name: each.span for each in model.case.monitors if each.span}
    if not (days and spans and step.factors.any() and concretes(model.case)):
        return
    added = _MARGIN * step.factors * stepper.is_force
    context, u = step.context._replace(factors=step.factors + added), step.u + added @ stepper.shapes
    with stepper.aside():
        found = stepper.attempt(phase, step, u, context, None, True, days)
    if found is None:
        yield notice("overload_not_converged", share=_MARGIN)
        return
    before, after = observe.monitors(model, step), observe.monitors(model, found)
    for name, span in spans.items():
        if abs(after[name] - before[name]) > _JUMP * max(abs(before[name]), _SLIGHT * span):
            yield notice(
                "near_cracking", name, share=_MARGIN, before=abs(before[name]), after=abs(after[name])
            )
