"""Filling in the reasons, warnings and descriptions of a result."""

import numpy as np

from fem.case import Case, UserMaterial
from fem.design.scope import not_checked
from fem.model.body import place_text
from fem.report.wording.notices import reason, sentence, warnings
from fem.results.data import ResultData
from fem.results.shear import ShellShear
from fem.results.summary import Finding, PhaseResult

_MOST_OF_A_KIND = 3
_TURNED = 30  # degrees by which a crack must flatten to be worth a sentence; by judgement


def put_into_words(result: ResultData) -> None:
    combinations = result.combinations.values()
    states = [*result.phases.values(), *(each.state for each in combinations if each.state)]
    verdicts = [each.verdict for each in states] + [each.verdict for each in combinations]
    checks = [listed.check for listed in result.checks]
    checks += [
        check for each in result.phases.values() if each.resistance for check in each.resistance.checks
    ]
    checks += [check for own in result.tendon_checks.values() for check in own]
    for each in filter(None, [result.verdict, *checks, *verdicts]):
        each.reason = reason(each.notice, each.status)
    for state in states:
        if state.peak and not state.peak.description:
            state.peak.description = _peak(result.case, state)
    for found in combinations:
        found.warnings = warnings(found.notices)
    if result.design:
        result.design.advice = warnings(result.design.cures)
    result.not_checked = [sentence(each) for each in not_checked(result)]
    result.warnings, result.reason = warnings(result.notices), sentence(result.ending)


def _peak(case: Case, phase: PhaseResult) -> str:
    assert phase.peak
    findings = (phase.peak.in_bending or phase.peak).findings
    shown = _largest(findings) if case.members else findings
    sentences = [_finding(each) for each in shown]
    sentences += [f"The peak's findings in summary.json hold {len(findings) - len(shown)} more."] * (
        len(shown) < len(findings)
    )
    if names := [part.name for part in case.parts if isinstance(case.materials[part.material], UserMaterial)]:
        sentences.append(f"The law of {', '.join(names)} does not report cracks or crushing.")
    text = " ".join(sentences) or "Nothing has cracked, crushed or yielded."
    return _shear(phase.shear, text) if phase.shear else text


def _largest(findings: list[Finding]) -> list[Finding]:
    """A frame yields in many places, so only the most strained of each kind are named."""
    kinds: dict[str, dict[str, Finding]] = {}
    for each in sorted(findings, key=lambda each: -abs(each.value)):
        kinds.setdefault(each.kind, {}).setdefault(each.name, each)
    kept = [each for own in kinds.values() for each in list(own.values())[:_MOST_OF_A_KIND]]
    return [each for each in findings if each in kept]


def _finding(finding: Finding) -> str:
    where = place_text(finding.at)
    if finding.kind == "crushed":
        return f"The concrete of {finding.name} has crushed at {where}."
    if finding.kind == "joint":
        return f'Joint "{finding.name}" slides or opens, most at {where}.'
    if finding.normal is None:
        sense = " in compression" if finding.in_compression else ""
        then = ", and is about to rupture" if finding.ruptures_next else ""
        return f"The steel of {finding.name} has {finding.kind}{sense} at {where}{then}."
    crack = f"The dominant crack, {finding.value:.2g} mm, is at {where}"
    if not any(finding.normal):
        return f"{crack}, in the model's plane."
    slope, after = _slope(finding.normal), _slope(finding.normal_after or finding.normal)
    turn = f" It then turns to {after:.0f}°, as a shear or splitting crack does."
    return f"{crack}, {slope:.0f}° to the horizontal." + turn * (after < slope - _TURNED)


def _slope(normal: list[float]) -> float:
    return float(np.degrees(np.arccos(min(abs(normal[-1]), 1.0))))


def _shear(shear: ShellShear, findings: str) -> str:
    if not (limit := shear.mean_limit):
        return f"{findings} The checks of shear and punching expect no failure before that."
    fails = f"It fails in shear ({limit.kind}) at a factor of {limit.factor:.4g}."
    return f"{fails} The analysis cannot show that, so it went on to its peak in bending. {findings}"
