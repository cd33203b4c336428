"""The checks of one load combination: its strength, or its crack width and deflection."""

from fem.case import Case, Combination, Phase
from fem.case.stages import start_of
from fem.design.basis import design_basis
from fem.design.combinations.outcome import judged, stopped, without_result
from fem.design.combinations.preloading import Preloads
from fem.design.combinations.run import CombinationAnalysis
from fem.design.combinations.service import check_service
from fem.design.combinations.start import Start
from fem.design.combinations.strength import StrengthCheck
from fem.design.deflections import doubted
from fem.design.prestress.losses import after_losses, with_losses
from fem.design.slenderness.variants import for_combination, for_phases
from fem.design.slenderness.verdicts import stability_doubt
from fem.design.stages.history import NotBuilt
from fem.errors import CaseError
from fem.model.geometry.integration_points import Geometry
from fem.model.stages.plan import Plan
from fem.results.basis import DesignBasis
from fem.results.checks import severity
from fem.results.combinations import CombinationResult
from fem.results.notices import Notice, notice
from fem.results.standing import widen
from fem.results.summary import Effort
from meshes.mesh import ElementMesh


def check_combination(
    case: Case,
    basis: DesignBasis,
    geometry: Geometry,
    combination: Combination,
    preloads: Preloads | None = None,
) -> tuple[CombinationResult, Effort]:
    """An error costs only this combination. It uses and adds to the `preloads` of the same case."""
    analyses: list[CombinationAnalysis] = []
    whole, mesh, start, notices = case, geometry.mesh, None, list[Notice]()
    try:
        if start_of(case, combination) is not None:
            start = Start.of(Plan(case, mesh, geometry.bars), combination)
            case, mesh, basis = start.case, start.stage.mesh, design_basis(start.case)
        if combination.limit_state == "uls" and start:
            case, notices = start.for_strength(bool(with_losses(whole, combination)))
            found = _check_strength(case, design_basis(case), mesh, combination, analyses, start)
        elif combination.limit_state == "uls":
            case, combination = after_losses(case, mesh, combination)
            found = _check_strength(case, basis, mesh, combination, analyses, None)
        else:
            case = for_phases(case, mesh, [Phase(factors=combination.factors)])
            found = check_service(case, basis, geometry, combination, analyses, start, preloads)
            found.checks = [doubted(each, stability_doubt(found.state)) for each in found.checks]
        for check in [each for each in found.checks if each.detailing and combination.transient]:
            check.decides = False
        found.verdict = judged(combination, found.completed, [c for c in found.checks if c.decides]).verdict
        if combination.transient and found.verdict and found.verdict.status == "pass":
            notices = []  # its concrete is meant to be young
        if start and found.state:
            widen(found.state, start.stage, whole, geometry)
    except NotBuilt as error:
        found = stopped(combination, error.ending)
    except CaseError as error:
        found = without_result(combination, notice("analysis_refused", problem=" ".join(error.problems)))
    except Exception as error:
        found = without_result(
            combination, notice("analysis_failed", error=f"{type(error).__name__}: {error}")
        )
    found.notices = [each.within(combination=combination.name) for each in notices + found.notices]
    found.after = combination.after or (start.phase if start else None)
    efforts = [each.result.effort for each in analyses] + ([start.effort] if start else [])
    effort = Effort(
        factorisations=sum(each.factorisations for each in efforts),
        iterations=sum(each.iterations for each in efforts),
    )
    return found, effort


def _check_strength(
    case: Case,
    basis: DesignBasis,
    mesh: ElementMesh,
    combination: Combination,
    analyses: list[CombinationAnalysis],
    start: Start | None,
) -> CombinationResult:
    """A slender structure is analysed with each of its imperfections, and the worst counts."""
    variants, results = for_combination(case, mesh, combination), []
    for each in variants.cases:
        check = StrengthCheck(each, basis, mesh, combination, start)
        results.append(check.result())
        analyses += check.analyses
    found = max(results, key=lambda each: max(severity(c) for c in each.checks if not c.detailing))
    variants.explain(found.checks)
    return found
