"""The utilisation of a combination at the ultimate limit state."""

import numpy as np

from fem.analysis.damage import slip_work
from fem.case import Case, Combination
from fem.design.advice.uplift import uplift_notices
from fem.design.anchorage.check import bar_anchorage
from fem.design.anchorage.phases import GOVERNS
from fem.design.combinations.capacity import Bound, Capacity, place_of_failure
from fem.design.combinations.cases import ultimate_case
from fem.design.combinations.outcome import judged, stopped
from fem.design.combinations.run import CombinationAnalysis
from fem.design.combinations.start import Start
from fem.design.joints.giving_way import friction_checks
from fem.design.resistance import within_code
from fem.design.state import State
from fem.results.anchorage_results import Anchorage
from fem.results.basis import DesignBasis
from fem.results.checks import Check
from fem.results.combinations import CombinationResult
from fem.results.data import curve_of
from fem.results.fields import Fields
from fem.results.notices import notice
from fem.results.summary import SecondOrder
from meshes.mesh import ElementMesh

_NOTABLE_SLIP = 0.01  # of the internal work at the peak; by judgement
_NOTHING = 1e-3  # of a combination: a smaller resistance is what the iterations leave over


class StrengthCheck:
    """No bar carries more than is anchored, so the resistance has the anchorage in it.

    Only if bars slip does a further analysis, with perfect anchorage, show whether that is what governs.
    """

    def __init__(
        self,
        case: Case,
        basis: DesignBasis,
        mesh: ElementMesh,
        combination: Combination,
        start: Start | None = None,
    ) -> None:
        self._case, self._basis, self._combination = case, basis, combination
        self._capacity = Capacity(ultimate_case(case, combination), case, basis, mesh, start=start)
        self.analyses = self._capacity.analyses

    def result(self) -> CombinationResult:
        combination, capacity, lacking = self._combination, self._capacity, None
        bound, run = capacity.find(), capacity.run
        if capacity.stopped:
            found = stopped(combination, capacity.stopped.result.ending.within())
        elif run.search is None:
            checks = [_under_imposed_alone(run), *_brittle_checks(run), *capacity.detailing()]
            found = judged(combination, True, [*checks, *_unverified(capacity)])
        elif bound is None:
            check = Check(kind="strength", status="fail", notice=notice("no_resistance_left"))
            found = judged(combination, True, [check])
        elif bound.run.peak and bound.run.peak.mode == "joint" and bound.run.peak.factor < _NOTHING:
            joint = place_of_failure(bound.run)
            assert joint
            why = notice("joint_holds_nothing", joint.name, joint.at)
            found = judged(
                combination, True, [Check(kind="joint", status="fail", name=why.name, at=why.at, notice=why)]
            )
        elif self._tips_over(bound):
            check = Check(kind="overturning", status="fail", notice=notice("tips_over"))
            found = judged(combination, True, [check])
        else:
            # A search that gave up has no capacity of its own to show.
            own = [_strength(bound, run)] if bound.is_failure or bound.run is not run else []
            lacking = self._blame_anchorage(own[0], bound) if own else None
            checks = [*own, *capacity.code_checks(1.0), *capacity.detailing(), *_unverified(capacity)]
            if own and bound.resistance.design == capacity.limit.factor:
                own[0].decides = False  # the code's check says why
            found = judged(combination, True, checks)
            found.resistance = None if capacity.unverified else within_code(bound.resistance, capacity.limit)
            if found.verdict and found.verdict.status == "pass":
                found.verdict.notice.details += capacity.thrusts(1.0)
        _add_state(found, run)
        if found.state and found.state.completed:
            found.checks += friction_checks(self._case, found.state)
        if found.state and self._case.code.anchorage:
            found.state.anchorage = lacking or self._anchorage(run, found.state.fields)
        found.notices = [*run.result.notices, *capacity.notices]
        if run.search and run.search.at_one:
            found.notices += uplift_notices(run.model, run.search.at_one)
        return found

    def _tips_over(self, bound: Bound) -> bool:
        """All forces rise together, so it then carries no share of them, and nothing is damaged."""
        can_lift, peak = any(each.compression_only for each in self._case.supports), bound.run.peak
        is_nothing = bool(peak and peak.factor < _NOTHING)
        return can_lift and bound.is_failure and is_nothing and not place_of_failure(bound.run)

    def _blame_anchorage(self, check: Check, bound: Bound) -> Anchorage | None:
        """If perfect anchorage carries more: name the bar that slips most, and give what is then needed."""
        run = bound.run
        assert run.search and run.search.peak and run.peak
        if bound.case is None or (slip := slip_work(run.model, run.at_capacity)).sum() < _NOTABLE_SLIP:
            return None
        enough = run.peak.factor / GOVERNS
        # The table is for the whole combination.
        anchored = self._capacity.search(bound.case, max(enough, 1.0), is_anchored=True)
        if (
            not (anchored.last and anchored.last.peak_fields and anchored.peak)
            or anchored.peak.factor < enough
        ):
            return None
        bars = run.model.geometry.bars
        owner = int(np.bincount(bars.owner, slip).argmax())
        check.kind, check.name = "anchorage", run.model.body.reinforcement[owner].name
        check.at = bars.position[(slip / bars.length * (bars.owner == owner)).argmax()].tolist()
        anchorage = self._anchorage(anchored, anchored.last.peak_fields)
        if anchorage and (l_bd := anchorage.bars[check.name].l_bd):
            check.notice.details.append(notice("bar_slips", check.name, l_bd=l_bd))
        if check.status == "fail":
            check.notice.details.append(notice("lengthen_bar", check.name))
        return anchorage

    def _anchorage(self, run: CombinationAnalysis, fields: Fields) -> Anchorage | None:
        bars = bar_anchorage(State(run.model.case, run.model.geometry, fields, self._basis), self._case)
        return Anchorage(bars=bars) if bars else None


def _strength(bound: Bound, first: CombinationAnalysis) -> Check:
    design, place = bound.resistance.design, place_of_failure(bound.run)
    check = Check(
        kind=bound.resistance.mode or "strength",
        clause="5.7",
        status="pass" if design >= 1 else "fail" if bound.is_failure else "inconclusive",
        utilisation=1 / design if design > 0 and (design >= 1 or bound.is_failure) else None,
        name=place.name if place else None,
        at=place.at if place else None,
        notice=notice("design_resistance", design=design).with_details(*bound.why),
    )
    if first.last and first.last.second_order and check.utilisation:
        _allow_for_stability(check, first.last.second_order)
    return check


def _unverified(capacity: Capacity) -> list[Check]:
    return [
        Check(kind="strength", status="inconclusive", name=why.name, notice=why)
        for why in capacity.unverified
    ]


def _brittle_checks(run: CombinationAnalysis) -> list[Check]:
    """Under imposed strains and displacements, a section may yield in bending."""
    return [each for each in run.judge.paths[run.phase.name][-1].checks if each.kind != "bending"]


def _allow_for_stability(check: Check, found: SecondOrder) -> None:
    assert check.utilisation is not None
    if check.status == "pass" and not found.included and check.utilisation * (1 + found.effect) > 1:
        check.status = "inconclusive"
        check.notice.details.append(notice("second_order_may_govern", effect=found.effect))
    elif check.status == "pass" and found.needs_imperfection:
        check.status = "inconclusive"
        check.notice.details.append(notice("buckling_not_set_off"))


def _under_imposed_alone(run: CombinationAnalysis) -> Check:
    """With no force there is no multiple to find, and only ductility to check."""
    assert run.last
    fields, geometry = run.last.fields, run.model.geometry
    check = Check(kind="strength", status="pass", notice=notice("no_forces"))
    if run.model.steel and (over := fields.bar_strain / run.model.steel.law.eu).max() >= 1:
        check.at, check.notice = geometry.bars.position[over.argmax()].tolist(), notice("steel_ruptures")
    elif fields.crushing.max() >= 1:
        check.at, check.notice = (
            geometry.points[fields.crushing.argmax()].tolist(),
            notice("concrete_crushes"),
        )
    doubts = [each for each in run.result.notices if each.code == "stepped_past_failure"]
    if check.at:
        check.status = "fail"
    elif doubts:
        check.status, check.notice = "inconclusive", doubts[0]
    return check


def _add_state(found: CombinationResult, run: CombinationAnalysis) -> None:
    last, search = run.last, run.search
    if last is None or search is None:
        found.state = last
        return
    found.curve, pushed = curve_of(run.result, run.phase.name), run.phase.push or ""
    found.curve.multiple.insert(0, search.first_factor)
    found.curve.displacement.insert(0, search.origin)
    if (step := search.at_one or search.peak) is None:
        return
    found.state = state = run.described(step)
    stressed = {tendon.case for tendon in run.model.case.tendons}  # in full, whatever the multiple
    state.factors = {
        case: factor * (1 if case in stressed else state.factors[pushed])
        for case, factor in found.factors.items()
    }
    state.completed, state.steps, state.iterations = search.at_one is not None, last.steps, last.iterations
    state.ending = last.ending
    if run.has_ended_early:
        state.second_order = last.second_order
    elif last.completed:  # or else its highest load is no capacity
        state.peak, state.second_order = last.peak, last.second_order
        state.with_fields(state.fields, last.peak_fields)
        if state.shear and last.shear:
            state.shear = last.shear.model_copy(update={"checks": state.shear.checks})
