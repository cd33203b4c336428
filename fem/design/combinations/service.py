"""The checks of a combination at the serviceability limit state."""

from collections.abc import Iterator
from copy import copy
from dataclasses import replace
from functools import cache, partial

import numpy as np

from fem.case import Case, Combination, Monitor, UserMaterial
from fem.case.time import concretes
from fem.case.values import AXES, point_of
from fem.codes.ec2 import service
from fem.design.actions.sag import worst_sag
from fem.design.advice.uplift import uplift_notices
from fem.design.combinations.history import ServiceHistory, service_history
from fem.design.combinations.outcome import judged, stopped
from fem.design.combinations.preloading import Preloading, Preloads
from fem.design.combinations.run import CombinationAnalysis
from fem.design.combinations.start import Start
from fem.design.cracks import stresses
from fem.design.cracks.actions import Actions, actions_of
from fem.design.cracks.along_bars import DesignCheck, DesignWidths
from fem.design.cracks.cracked import CrackedAnalysis
from fem.design.cracks.least_steel import least_steel
from fem.design.cracks.phases import check_phases
from fem.design.deflections import TOTAL, doubted
from fem.design.exposure import needs_decompression
from fem.design.shear.limits import exceeded
from fem.design.stages.origins import CrackOrigins
from fem.design.state import State
from fem.design.verdict import crack_check, decompression_check, deflection_check
from fem.model.geometry.integration_points import Geometry
from fem.results.basis import DesignBasis
from fem.results.checks import Check, severity
from fem.results.combinations import CombinationResult
from fem.results.notices import Notice, notice
from fem.results.summary import PhaseResult

_NOTABLE_CREEP = 1.01  # a factor of nonlinear creep that is worth another analysis; by judgement


def check_service(
    case: Case,
    basis: DesignBasis,
    geometry: Geometry,
    combination: Combination,
    analyses: list[CombinationAnalysis],
    start: Start | None = None,
    preloads: Preloads | None = None,
    creep_factor: float = 1.0,
) -> CombinationResult:
    if start:
        start.for_service(creep_factor)
        days = {"loading_age": start.day, "design_life": start.last_day}
        case = case.model_copy(update={"code": case.code.model_copy(update=days)})
    history = service_history(
        case, start.stage.mesh if start else geometry.mesh, combination, creep_factor, start
    )
    preloading = None
    if history.cracking and not (start or case.tendons) and creep_factor == 1:
        known, count = {} if preloads is None else preloads, len(history.cracking)
        preloading = Preloading(known, combination.duration, count, history.inputs(count))
    run = CombinationAnalysis(history.model, case, basis, False, start=start, preloading=preloading)
    analyses.append(run)
    if not start:  # it is the same, and keeps what the crack checks have found around each bar point
        run.result.geometry = geometry
    if (state := run.last) is None or not state.completed:
        ending, last = run.result.ending.within(), next(reversed(run.result.phases), None)
        if last in history.cracking:
            ending = ending.with_details(notice("under_other_loads"))
        found, state = stopped(combination, ending), state or run.result.phases.get(last or "")
    else:
        checks = [
            *_ServiceChecks(case, combination, history, run, start),
            *exceeded(state.shear, basis.is_design),
        ]
        factor = max((each.notice.figures.get("factor", 1) for each in checks), default=1)
        if creep_factor == 1 and factor > _NOTABLE_CREEP:
            return check_service(case, basis, geometry, combination, analyses, start, creep_factor=factor)
        worst = {
            (each.kind, each.name if each.kind == "deflection" else None): each
            for each in sorted(checks, key=severity)
        }
        kinds = list(dict.fromkeys(each.kind for each in checks))
        checks = sorted(worst.values(), key=lambda each: kinds.index(each.kind))
        found = judged(combination, True, [each for each in checks if each.decides])
        found.checks = checks
    if state and history.shrinkage_case:
        state.factors = {name: each for name, each in state.factors.items() if name != history.shrinkage_case}
    found.state = state
    found.notices = history.notices + [each for each in run.result.notices if not _is_allowed_for(each)]
    found.notices += uplift_notices(run.model, run.step) if found.completed else []
    return found


def _is_allowed_for(found: Notice) -> bool:
    """The history's own shrinkage swells the steel, so slack bars alone do not show a restraint."""
    return found.code == "nonlinear_creep" or (found.code == "restraint_underrated" and not found.figures)


class _ServiceChecks:
    """Iterating gives the checks of each phase that stands for the combination."""

    def __init__(
        self,
        given: Case,
        combination: Combination,
        history: ServiceHistory,
        run: CombinationAnalysis,
        start: Start | None,
    ) -> None:
        self._start = start
        self._given, self._combination, self._history = given, combination, history
        self._result, self._is_long = run.result, combination.duration == "long"
        # The codes' crack formulas take the concrete as it was given, and hold their own allowance for time.
        self._model = model = copy(run.model)
        model.case, model.ageing = model.case.model_copy(update={"materials": given.materials}), {}
        self._analysis = CrackedAnalysis(model, run.stepper.solver, run.stepper.shapes)

    def __iter__(self) -> Iterator[Check]:
        history, result = self._history, self._result
        names = [name for name in result.phases if name in history.checked + history.cracking]
        actions = {name: self._actions(name) for name in names}
        for name, state, widths, check in check_phases(result, self._analysis, actions, history.checked):
            summary = result.phases[name]
            if summary.verdict:
                yield crack_check(summary)
            if needs_decompression(self._given, self._combination):
                yield decompression_check(summary)
            yield from self._deflections(summary)
            if isinstance(widths, Notice):
                decides = result.basis.is_design
                yield Check(
                    kind="stresses", clause="7.2", status="inconclusive", decides=decides, notice=widths
                )
            elif widths and check:
                summary.with_fields(replace(summary.fields, design_stress=widths.stress))
                yield from self._stresses(state, widths, check, name)
                yield from least_steel(state, widths) if summary.verdict else ()

    def _actions(self, name: str) -> Actions:
        history, model, phases = self._history, self._model, self._result.phases
        own = phases[name].factors | {history.shrinkage_case or "": 0.0}
        factors = [own.get(each, 0.0) for each in model.case.load_cases]
        parts, creep_strain = np.zeros(len(model.case.parts)), None
        free = history.shrinkage if self._is_long else parts
        if self._start and (self._start.is_timed or self._start.stage.number):
            return self._in_stages(self._start, phases[name])._replace(
                factors=np.array(factors), free_shrinkage=free
            )
        is_late = history.crept and list(phases).index(name) >= list(phases).index(history.crept)
        if is_late and history.crept and model.steel and model.case.tendons:
            # A typed creep is in the modulus of the cracked analysis already.
            creep = np.array([self._creep(each.material, typed=0.0) for each in model.case.parts])
            share = (creep / (1 + creep))[model.body.parts[model.geometry.bars.element]]
            strain = model.steel.rows @ model.body.dofs.vector(phases[history.crept].fields.displacement)
            creep_strain = share * np.minimum(strain, 0)
        return Actions(model.case, np.array(factors), parts, phases[name], free, creep_strain)

    def _in_stages(self, start: Start, phase: PhaseResult) -> Actions:
        """Creep and differences in shrinkage move its forces, so they count as they do in a phase."""
        aged, before, day = copy(self._model), start.built.erected.model, phase.age or 0.0
        aged.ageing, own = before.ageing, self._history.model.ageing
        so_far = {
            name: it.shrinkage(start.day) + own[name].shrinkage(day) for name, it in before.ageing.items()
        }
        return actions_of(aged, phase, before.case)._replace(
            shrinkage=np.array([so_far.get(part.material, 0.0) for part in aged.case.parts]),
            origins=cache(
                partial(CrackOrigins(start.linear, start.built.origins, aged.ageing), start.stage, day)
            ),
        )

    def _creep(self, material: str, typed: float | None = None) -> float:
        """The coefficient at the end of the design life; or `typed`, if the concrete gives its own."""
        code, ageing = self._given.code, self._history.model.ageing.get(material)
        if ageing is None:
            return 0.0
        if typed is not None and concretes(self._given)[material].creep:
            return typed
        return ageing.creep_coefficient(code.loading_age, code.design_life)

    def _stresses(self, state: State, widths: DesignWidths, check: DesignCheck, name: str) -> Iterator[Check]:
        if self._combination.expression in (None, "characteristic"):
            yield from stresses.stress_limits(state, widths, name == self._combination.name)
        if self._is_long:
            found = stresses.largest_compression(state, widths)
            material = next(each.material for each in state.case.parts if each.name == found.part)
            ratio = self._history.model.ageing[material].strength_ratios(self._given.code.loading_age)[0]
            if found.stress > service.LINEAR_CREEP * found.fck * ratio:  # creep sheds some of it
                found = stresses.largest_compression(
                    *check.under(self._crept(self._actions(name)), state, widths)
                )
            yield stresses.lasting_stress(found, found.fck * ratio)

    def _crept(self, actions: Actions) -> Actions:
        tables = {
            name: table.model_copy(update={"creep": table.creep or self._creep(name)})
            for name, table in concretes(actions.case).items()
        }
        case = actions.case.model_copy(update={"materials": actions.case.materials | tables})
        return actions._replace(case=case, creep_strain=None)

    def _deflections(self, state: PhaseResult) -> Iterator[Check]:
        case, combination, found = self._given, self._combination, []
        limits = {each.name: each.span / TOTAL for each in case.monitors if each.span and self._is_long}
        if combination.deflection_limit and combination.monitor:
            limits[combination.monitor] = combination.deflection_limit
        elif combination.deflection_limit:
            moved = np.abs(state.fields.displacement)
            node, index = np.unravel_index(moved.argmax(), moved.shape)
            at, limit = self._model.geometry.mesh.nodes[node].tolist(), combination.deflection_limit
            found.append(deflection_check(float(moved.max()), limit, None, at, axis=AXES[index]))
        found += [
            _at_monitor(each, state, limits[each.name]) for each in case.monitors if each.name in limits
        ]
        if combination.expression == "quasi-permanent" and not limits:
            found += worst_sag(self._model.body, state.fields.displacement)
        own = [each.name for each in case.parts if isinstance(case.materials[each.material], UserMaterial)]
        for check in found:
            yield doubted(check, notice("own_law_does_not_creep", own[0])) if own and self._is_long else check


def _at_monitor(monitor: Monitor, state: PhaseResult, limit: float) -> Check:
    at = point_of(monitor.at)
    value = abs(state.monitors[monitor.name])
    return deflection_check(value, limit, monitor.name, at, axis=str(monitor.displacement))
