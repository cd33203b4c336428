"""A slender case as it is analysed: of second order, with imperfections, and for a design with creep."""

from collections.abc import Iterator, Mapping, Sequence
from math import pi
from typing import NamedTuple

import numpy as np

from fem.analysis.stepper import Stepper
from fem.case import Case, Combination, Phase
from fem.case.options import Assumed, Members
from fem.case.time import concretes
from fem.case.values import AXES
from fem.codes.ec2 import slender
from fem.design import thrust
from fem.design.effective_creep import ALL_PERMANENT, with_creep
from fem.design.runs import stepper_of
from fem.design.slenderness.frames import FrameImperfections
from fem.design.slenderness.gross import Gross, Loading, softening_stresses
from fem.design.slenderness.imperfections import Imperfections
from fem.model.assembly.buckling import Modes
from fem.model.model import Model
from fem.results.checks import Check
from fem.results.notices import Notice, notice
from meshes.mesh import ElementMesh

# Of the elastic buckling load. Cracks and creep may leave a tenth of the stiffness, and then this adds the
# 10% of 5.8.2(6).
_NOTABLE = 0.01
# The slenderness over which creep comes in: a column's λ of 14 to 20. Below that it hardly changes the
# member's resistance, but would still lower that of a corbel on it.
_CREEPS = 2.0, 4.0
_LEADING = 0.3  # of the lowest mode's share of the buckling load: above that of a column's second mode
_VECTORS = 40  # for modes that are accurate
# Steel and a stronger concrete may make a model three times as stiff as its `Gross`. A notable mode then
# still has three times this share of `_NOTABLE`, so the few vectors amplify it a hundredfold over the rest.
_FAR, _FEW_VECTORS = 0.1, 4


class Slender(NamedTuple):
    gross: Gross
    loading: Loading
    modes: Modes


class Variants(NamedTuple):
    """The cases to analyse for a design resistance. The worst counts."""

    cases: list[Case]
    assumed: Notice | None = None

    def explain(self, checks: Sequence[Check]) -> None:
        """Add what was assumed to the reasons. A slender member does not pass in first order."""
        for check in [each for each in checks if not each.detailing]:
            if self.assumed and self.assumed.code != "slender_in_first_order":
                if check.kind == "bending" or check.clause == "5.7":
                    check.notice = check.notice.with_details(self.assumed)
            elif self.assumed and check.status == "pass":
                check.status, check.notice = "inconclusive", check.notice.with_details(self.assumed)


def for_combination(case: Case, mesh: ElementMesh, combination: Combination) -> Variants:
    """Only the pattern of an ultimate one's forces counts. Compression that is imposed eases as it bends."""
    if (gross := _gross(case, mesh)) is None:
        return Variants([case])
    forces = gross.under(combination.factors, "F")
    found = _slender(gross, forces) if forces.factors.any() else _notable(gross, combination.factors)
    if found and case.code.basis == "design":  # the compression of arching is not there
        sliding, released = thrust.released(case, gross.model, gross.step(forces))
        if released and (gross := _gross(sliding, mesh)):
            found = _slender(gross, gross.under(combination.factors, "F"))
    return _for_design(case, mesh, found, _sustained(case, found) if found else None)


def for_push(case: Case, mesh: ElementMesh, phases: Sequence[Phase]) -> Variants:
    """The last of the phases is the push. Phases with ages creep by those."""
    return _for_design(
        case,
        mesh,
        _in_phases(case, mesh, phases),
        None if any(each.age for each in phases) else ALL_PERMANENT,
    )


def for_phases(case: Case, mesh: ElementMesh, phases: Sequence[Phase]) -> Case:
    """With mean strengths: typed imperfections stand as they are, or else they go the way of the loads."""
    typed = case.analysis
    if not typed.second_order or typed.imperfection or typed.inclination:
        return case
    if (found := _in_phases(case, mesh, phases)) is None:
        return case
    return _assuming(case, _imperfections(case, found).shapes()[0])


def if_stocky(model: Model) -> Stepper | None:
    """The model's own stepper, if it shows that `for_phases` would change nothing, and so saves a `Gross`."""
    case = model.case
    # The size of a push is unknown, and tendons hold the concrete that they compress.
    if case.tendons or any(each.push for each in case.phases) or not _may_buckle(case):
        return None
    if case.analysis.is_second_order or not case.analysis.second_order:
        return None
    stepper = stepper_of(model)
    totals = [np.array([each.get(name, 0.0) for name in case.load_cases]) for each in _totals(case.phases)]
    return stepper if all(_is_far_off(stepper, each) for each in totals) else None


def assumes_alike(case: Case, model: Model, earlier: Sequence[Phase]) -> bool:
    """Whether a run of the case's `earlier` phases had the model's imperfection. Added ones may change it."""
    if len(earlier) == len(case.phases):
        return True
    then, now = for_phases(case, model.body.mesh, earlier).analysis.assumed, model.case.analysis.assumed
    return np.allclose(then.offsets, now.offsets, atol=1e-9) if then and now else then is now


def _for_design(case: Case, mesh: ElementMesh, found: Slender | None, sustained: float | None) -> Variants:
    typed = case.analysis
    if found is None:
        slopes = [typed.inclination.get(axis, 0.0) for axis in AXES[: mesh.dim]]  # type: ignore[call-overload]
        lean = np.outer(mesh.nodes[:, -1] - mesh.nodes[:, -1].min(), slopes)
        return Variants([_assuming(case, each) for each in (lean, -lean)] if lean.any() else [case])
    if not typed.second_order:
        return Variants([case], notice("slender_in_first_order"))
    imperfections = _imperfections(case, found)
    # The general method knows no confinement, which Poisson's effect would give at clamps and within links.
    uniaxial = {name: it.model_copy(update={"nu": it.nu or 0.0}) for name, it in concretes(case).items()}
    case = case.model_copy(update={"materials": case.materials | uniaxial})
    is_concrete = np.array([part.material in concretes(case) for part in case.parts])
    members = imperfections.members(is_concrete)
    if sustained is not None:
        most = max(
            found.gross.slenderness(found.loading, shape, share)
            for share, shape in zip(*found.modes, strict=True)
        )
        case = with_creep(case, mesh, sustained * float(np.interp(most, _CREEPS, [0, 1])))
    shapes = imperfections.shapes()
    cases = [_assuming(case, each, members) for each in (shapes if shapes[0].any() else shapes[:1])]
    figures = {
        "bow": 2 / slender.THETA_0 if typed.imperfection is None else None,
        "offset": typed.imperfection and abs(typed.imperfection),
        "lean": dict(typed.inclination) or None,
        "creep": None if sustained is None else max(c.creep for c in concretes(case).values()),
    }
    return Variants(cases, notice("slender", None, None, **figures))


def _imperfections(case: Case, found: Slender) -> Imperfections | FrameImperfections:
    return FrameImperfections(*found, case) if case.members else Imperfections(*found, case.analysis)


def _assuming(case: Case, offsets: np.ndarray, members: Members | None = None) -> Case:
    return case.model_copy(update={"analysis": case.analysis.assuming(Assumed(offsets, members))})


def _may_buckle(case: Case) -> bool:
    return bool(concretes(case) and case.loads) and case.analysis.plane != "axisymmetric"


def _is_far_off(stepper: Stepper, factors: np.ndarray) -> bool:
    """From a notable share of the buckling load. Any such mode would stand out within a few vectors."""
    stresses = softening_stresses(stepper.model, factors @ stepper.shapes, factors)
    shares = stepper.model.buckling.modes(stepper.factorisation, stresses, _FEW_VECTORS).inverse_factors
    return bool(np.abs(shares).max(initial=0) < _FAR * _NOTABLE)


def _gross(case: Case, mesh: ElementMesh) -> Gross | None:
    if not _may_buckle(case):
        return None
    try:
        gross = Gross(case, mesh)
    except np.linalg.LinAlgError:  # the analysis will say why
        return None
    return gross if len(gross.model.structure.free) else None


def _slender(gross: Gross, loading: Loading, least: float = 0.0) -> Slender | None:
    """`least` is the share of their buckling load from which modes count."""
    if not loading.stress.any():
        return None
    if not len((rough := gross.slender(loading, gross.modes(loading), least)).shapes):
        return None
    modes = gross.slender(loading, gross.modes(loading, _VECTORS), least)
    return Slender(gross, loading, modes if len(modes.shapes) else rough)


def _notable(gross: Gross, factors: Mapping[str, float]) -> Slender | None:
    loading = gross.under(factors)
    return None if _is_far_off(gross.stepper, loading.factors) else _slender(gross, loading, _NOTABLE)


def _in_phases(case: Case, mesh: ElementMesh, phases: Sequence[Phase]) -> Slender | None:
    """The last push that could buckle it, or else the loads that come nearest to that."""
    if not phases or (gross := _gross(case, mesh)) is None:
        return None
    for pushed in dict.fromkeys(each.push for each in reversed(phases) if each.push):
        if found := _slender(gross, gross.under({pushed: 1.0})):
            return found
    loaded = filter(None, (_notable(gross, factors) for factors in _totals(phases)))
    return max(loaded, key=lambda each: each.modes.inverse_factors[0], default=None)


def _totals(phases: Sequence[Phase]) -> Iterator[dict[str, float]]:
    factors: dict[str, float] = {}
    for phase in phases:
        if factors != (factors := factors | phase.factors):
            yield factors


def _sustained(case: Case, found: Slender) -> float:
    """M_0Eqp / M_0Ed of Eq. 5.19, with each mode's part of the bending for its moment. The largest counts."""
    gross, loading, (shares, modes) = found
    lasting = [
        gross.under(each.factors, "F")
        for each in case.combinations
        if each.limit_state == "sls" and each.duration == "long"
    ]
    if not lasting or not any(
        name[0] == "F" for name in np.array(gross.model.case.load_cases)[loading.factors != 0]
    ):
        return ALL_PERMANENT
    ratios, loadings = [], [loading, *lasting]
    products = [gross.buckling.softening(gross.stresses(each)) for each in loadings]
    for mode in modes[shares >= _LEADING * shares[0]]:
        bow = mode * slender.THETA_0 * pi / 2 / np.abs(gross.gradients(mode)).max()
        design, *others = (
            abs(gross.work(mode, each.u)) + max(mode @ softening(bow[None])[0], 0.0)
            for each, softening in zip(loadings, products, strict=True)
        )
        ratios.append(max(others) / design)
    return min(max(ratios), 1.0)
