"""The crack checks of a finished analysis, phase by phase."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from functools import cache, partial
from itertools import islice
from typing import NamedTuple

import numpy as np

from fem.case import Bar, Phase
from fem.design.cracks import verdict
from fem.design.cracks.actions import Actions, Origins, actions_of
from fem.design.cracks.along_bars import DesignCheck, DesignWidths
from fem.design.cracks.analysis_widths import analysis_widths
from fem.design.cracks.cracked import CrackedAnalysis, NoEquilibrium
from fem.design.cracks.decompression import add_concrete_stresses
from fem.design.cracks.design_width import PointWidth
from fem.design.cracks.least_steel import least_steel
from fem.design.cracks.stresses import stress_limits
from fem.design.exposure import crack_limit
from fem.design.state import State
from fem.design.verdict import unreached
from fem.results.crack_results import DesignCrack
from fem.results.data import ResultData
from fem.results.notices import Notice, notice
from fem.results.summary import PhaseResult, has_failed

_NOTABLE_STRESS = 400.0  # MPa: 0.8 fyk of usual bars, by EN 1992-1-1 7.2(5)
_NEAR_LIMIT = 0.7  # of the crack limit: a smaller width is within it under any usual cover; by judgement
_ALIKE = 1.15  # the ratio within which two analyses agree on a steel stress; by judgement
_HARMLESS = 160.0  # MPa: the lowest stress in EN 1992-1-1 Table 7.2N


class Checked(NamedTuple):
    name: str
    state: State
    widths: DesignWidths | Notice | None  # or why there are none; None if nothing asked for them
    check: DesignCheck | None


def add_crack_checks(
    result: ResultData, analysis: CrackedAnalysis, origins: Callable[[float], Origins | None] = lambda _: None
) -> None:
    """Complete the phases of `result`. `origins` are those of its stage, for a check on some day."""
    actions = {
        name: actions_of(analysis.model, phase)._replace(origins=cache(partial(origins, phase.age or 0.0)))
        for name, phase in result.phases.items()
    }
    list(check_phases(result, analysis, actions))


def check_phases(
    result: ResultData, analysis: CrackedAnalysis, actions: dict[str, Actions], wanted: Collection[str] = ()
) -> Iterator[Checked]:
    """Complete the phases that have `actions`. A failure here is reported, and costs only the check.

    Those that are `wanted` get their widths without a limit too. The rest then only crack the concrete.
    """
    case, geometry = result.case, result.geometry
    assert geometry is not None
    phases = [phase for phase in case.phases if phase.name in actions]
    # A phase without a limit still cracks the concrete for those that follow.
    asks = [bool(crack_limit(case, phase)) or phase.name in wanted for phase in phases]
    needed, check = max((number for number, each in enumerate(asks, 1) if each), default=0), None
    for index, phase in enumerate(phases):
        summary, limit, found = result.phases[phase.name], crack_limit(case, phase), None
        state = State(actions[phase.name].case, geometry, summary.fields, result.basis)
        is_needed, failure = index < needed and state.body.is_concrete.any(), None
        try:
            if is_needed:
                check = check or DesignCheck(analysis, state, list(actions.values())[:needed])
            if wanted and phase.name not in wanted:
                if check:
                    check.follow(state, index)
                continue
            own, notices = analysis_widths(state)
            add_concrete_stresses(state, summary.tendons)
            summary.bars, summary.design_crack, summary.verdict = own.bars, None, None
            found = check.widths(state, index, phase.duration) if check and is_needed else None
            if check and found and limit:
                _add_design(state, phase, found, summary)
                if not (wanted or has_failed(summary)):  # a combination makes these checks itself
                    is_last = phase is case.phases[-1]
                    summary.checks = [*stress_limits(state, found, is_last), *least_steel(state, found)]
                summary.verdict = verdict.judge(state, limit, summary, found, check.yielding)
                if instead := unreached(summary):
                    summary.verdict.status, summary.verdict.notice = instead
                notices = list(_notices(state, found, limit))
                if summary.verdict.status == "pass" and actions[phase.name].origins():
                    for why in islice(_locked_in_more(state, found, limit), 1):
                        summary.verdict.status, summary.verdict.notice = "inconclusive", why
                if summary.verdict.status == "pass":
                    notices += _disagreements(state, found, check.analysis_stress(state))
        except NoEquilibrium:
            notices = [failure := notice("no_cracked_equilibrium")]
        except Exception as error:
            notices = [failure := notice("crack_check_failed", error=f"{type(error).__name__}: {error}")]
        if limit and summary.verdict is None:
            summary.verdict = verdict.not_checked(limit, failure or notice("no_concrete"))
        if wanted and not failure:  # the analysis's own widths are no part of a combination's checks
            notices = notices if limit else []
        result.notices += [each.within(phase.name) for each in notices]
        yield Checked(phase.name, state, failure or found, check)


def _add_design(state: State, phase: Phase, widths: DesignWidths, summary: PhaseResult) -> None:
    for name, bar in summary.bars.items():
        if found := widths.widest.get(name):
            bar.design_width, bar.design_stress = found.terms.width, found.stress
        elif name not in widths.unknown:
            bar.design_width = bar.design_stress = 0.0
    crack = DesignCrack(method=state.case.code.crack_method, duration=phase.duration)
    if widths.widest:
        _describe(state, max(widths.widest.values(), key=lambda each: each.terms.width), crack)
    summary.design_crack = crack
    summary.with_fields(replace(summary.fields, design_width=widths.along), summary.peak_fields)


def _describe(state: State, found: PointWidth, crack: DesignCrack) -> None:
    crack.width, crack.stress, crack.sr_max = found.terms.width, found.stress, found.terms.sr_max
    crack.bar, crack.cause, crack.section = state.table(found.point).name, found.cause, found.section
    crack.at, crack.section_at = state.bars.position[[found.point, found.section_point]].tolist()
    crack.surface_width = found.surface_width
    crack.calculation = found.sheet.lines


def _notices(state: State, widths: DesignWidths, limit: float) -> Iterator[Notice]:
    """What was assumed, where it may decide the verdict."""
    for name, found in widths.widest.items():
        table = state.table(found.point)
        if found.section is None or table.sr_max or found.terms.width < _NEAR_LIMIT * limit:
            continue
        if found.section.cover_assumed:
            yield notice("cover_assumed", name, cover=found.section.cover)
        if isinstance(table, Bar) and not table.diameter:
            yield notice("diameter_assumed", name, diameter=found.section.diameter)


def _locked_in_more(state: State, widths: DesignWidths, limit: float) -> Iterator[Notice]:
    """The design width has the stages only roughly, so it may not pass where the analysis would fail."""
    stress = state.fields.bar_stress * ~widths.is_link
    cracked = widths.cracked.fields.bar_stress if widths.cracked else 0 * stress
    for owner, table in enumerate(state.steel[: len(state.steel) - len(state.case.tendons)]):
        points = np.flatnonzero(state.bars.owner == owner)
        largest, counted = (
            stress[points].max(initial=0),
            np.maximum(widths.stress, cracked)[points].max(initial=0),
        )
        found = widths.widest.get(table.name)
        is_over = found.terms.width * largest > _ALIKE * counted * limit if found else largest > _HARMLESS
        if is_over and largest > _ALIKE * counted:
            place = state.bars.position[points[np.argmax(stress[points])]].round()
            yield notice("stages_stress_more", table.name, place, stress=largest, counted=counted)


def _disagreements(state: State, widths: DesignWidths, stress: np.ndarray) -> Iterator[Notice]:
    """Such as stirrups in a crack that has grown out of a bending crack."""
    for owner, table in enumerate(state.steel[: len(state.steel) - len(state.case.tendons)]):
        points = np.flatnonzero(state.bars.owner == owner)
        largest, counted = stress[points].max(initial=0), widths.stress[points].max(initial=0)
        if largest > max(_NOTABLE_STRESS, 1.25 * counted):
            place = state.bars.position[points[np.argmax(stress[points])]].round()
            yield notice("analysis_stresses_more", table.name, place, stress=largest, counted=counted)
