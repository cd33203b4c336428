"""How far a converged step has yielded, slipped or crushed, and whether its bars hold its cracks."""

import numpy as np

from fem.analysis.stepper import Step
from fem.model.geometry.integration_points import in_space
from fem.model.model import Model

# These are this program's own rule, set by trial on the laboratory's beams.
# Bars hold a crack if sin² of the angle between them is above these. A new crack is stopped by the bars
# that it meets, even at 30°. An old one that opens further as the load falls is a shear crack, unless steep.
_HOLDS_NEW, _HOLDS_OLD = 0.25, 0.7
_UNLOADED = 0.35  # of the largest strain at the peak: bars that are left with less have taken nothing over
_COLLAPSED = 0.1  # of the load at the peak
_SLIPPING = 0.15  # of the internal work
_STRETCHED = 2e-4  # a strain at which bars work: the concrete around them has cracked
_OLD = 0.5  # the share of ft that a crack had lost


def plastic_strain(model: Model, step: Step) -> np.ndarray:
    if model.steel is None:
        return np.zeros(0)
    return model.steel.law.plastic_strain(model.structure.state_of(model.steel, step.states))


def yielded_in_tension(model: Model, step: Step) -> np.ndarray:
    """Unbonded tendons that have all their `stress_gain` count too."""
    found = plastic_strain(model, step) > 0
    if model.steel and (tendons := model.steel.prestress):
        found[tendons.points] |= unbonded_gain(model, step) >= tendons.most_stretch * tendons.modulus
    return found


def unbonded_gain(model: Model, step: Step) -> np.ndarray:
    """In MPa at each tendon point, and zero at bonded ones."""
    if not model.steel or not (tendons := model.steel.prestress):
        return np.zeros(0)
    strain, state = (
        model.steel.strains(step.u, step.context),
        model.structure.state_of(model.steel, step.before),
    )
    return tendons.gain(strain, step.context, state) * tendons.slides


def has_crushed(model: Model, step: Step) -> bool:
    solids = zip(model.structure.solids, step.states, strict=False)
    return any(solid.crushing(state).max() > 1 for solid, state in solids)


def is_exhausted(model: Model, step: Step) -> bool:
    """Whether steel has yielded in tension and concrete has crushed, as at the end of a plateau."""
    return has_crushed(model, step) and bool(yielded_in_tension(model, step).any())


def yields_or_slips(model: Model, step: Step) -> np.ndarray:
    """The bar points that can take no more tension, since they have yielded or their anchorage slips."""
    if model.steel is None:
        return np.zeros(0, bool)
    slipping = model.steel.law.is_slipping(model.steel.strains(step.u, step.context))
    return yielded_in_tension(model, step) | slipping


def bars_take_over(model: Model, peak: Step, step: Step) -> bool:
    """Whether the load fell from `peak` only because cracks opened across bars that can carry more."""
    return not plastic_strain(model, step).any() and bars_hold_cracks(model, peak, step)


def bars_hold_cracks(model: Model, peak: Step, step: Step) -> bool:
    """Whether the load fell from `peak` only as cracks opened across bars, which may yield but not break."""
    structure, bars = model.structure, model.geometry.bars
    if model.steel is None or has_crushed(model, step):
        return False
    then_broken, now_broken = (
        model.steel.law.has_ruptured(structure.state_of(model.steel, each.states)) for each in (peak, step)
    )
    if (now_broken & ~then_broken).any():
        return False
    fallen = np.abs(step.factors) < _COLLAPSED * np.abs(peak.factors)
    if fallen.any() and model.steel.law.is_slipping(model.steel.strains(step.u, step.context)).any():
        return False  # at a joint with no lap, they pull out
    then_pulled, now_pulled = (model.steel.strains(each.u, each.context).max() for each in (peak, step))
    if then_pulled > _STRETCHED and now_pulled < _UNLOADED * then_pulled:
        return False
    growths, normals, needed = [], [], []
    for solid, before, after in zip(structure.solids, peak.states, step.states, strict=False):
        then, now = solid.cracks(peak.u, peak.context, before), solid.cracks(step.u, step.context, after)
        growths.append((np.maximum(now.strain - then.strain, 0) * solid.elements.volume).ravel())
        normals.append(in_space(now.normal).reshape(-1, 3))
        needed.append(np.where(then.softening > _OLD, _HOLDS_OLD, _HOLDS_NEW).ravel())
    growth = np.concatenate(growths)
    # The bars that these cracks cross count, or all if none yet; a slight slope is no direction of theirs.
    crossed = np.bincount(model.geometry.element, growth)[bars.element]
    crossed = model.steel.weight * (crossed if crossed.any() else 1.0)
    tangent = in_space(bars.tangent)
    amounts, directions = np.linalg.eigh((tangent.T * crossed) @ tangent)
    held = ((np.concatenate(normals) @ directions[:, amounts > 0.02 * amounts[-1]]) ** 2).sum(axis=1)
    return bool(growth @ held > growth @ np.concatenate(needed))


def slip_work(model: Model, step: Step) -> np.ndarray:
    """Per bar point, the share of all internal work that goes into slip for lack of anchorage."""
    if (steel := model.steel) is None:
        return np.zeros(0)
    return steel.weight * steel.law.slip_work(steel.strains(step.u, step.context)) / step.norms.energy**2


def is_slipping(model: Model, step: Step) -> bool:
    """Whether so much of the work goes into slip that it explains a plateau."""
    return bool(slip_work(model, step).sum() > _SLIPPING)
