"""The analysis's own design resistance, of a combination or a push. See docs/theory/resistance.md."""

from collections.abc import Callable
from functools import cached_property
from math import inf, isfinite
from typing import NamedTuple

import numpy as np

from fem.analysis.arching import has_direct_strut, is_slender_with_links
from fem.analysis.damage import is_slipping, yields_or_slips
from fem.case import Case
from fem.design import thrust
from fem.design.advice.phases import NOTABLE_SECOND_ORDER
from fem.design.anchorage.check import limit_to_anchorage
from fem.design.anchorage.phases import GOVERNS
from fem.design.code_checks import Loaded, allowed, details, final_limit, times
from fem.design.combinations import variants
from fem.design.combinations.cases import ultimate_model
from fem.design.combinations.elastic import without_strength
from fem.design.combinations.run import CombinationAnalysis
from fem.design.combinations.start import Start
from fem.design.failure import yielding_main_steel
from fem.design.judge import Judge
from fem.design.members.checks import Members
from fem.design.resistance import design_resistance, model_factor, needs_mean
from fem.design.shear.solids import SolidPunching
from fem.design.shells.checks import ShellSections
from fem.design.strengths import weakened
from fem.model.model import Model
from fem.results.basis import DesignBasis
from fem.results.checks import Check
from fem.results.notices import Ending, Notice, notice
from fem.results.summary import FailureMode, Finding, Peak, Resistance
from meshes.mesh import ElementMesh

# Concrete without tension keeps a little, whose share shows only in a mechanism. So that search goes this
# much further. A share that is larger still means a cracking load so high that the search fails first.
_BEYOND = 1.15
_FLAT = 2.5  # an element's length over its depth. At 3.75, a diagonal crack came a fifth early


class Bound(NamedTuple):
    """What one analysis allows."""

    resistance: Resistance
    run: CombinationAnalysis
    case: Case | None = None  # that of `run`, if nothing else sets it apart
    why: tuple[Notice, ...] = ()
    is_failure: bool = True  # or else the structure may carry more


class Capacity:
    """One search with the format's strengths, and further ones that may each lower its resistance."""

    run: CombinationAnalysis  # the first search; `find` makes it

    def __init__(
        self,
        mean: Case,
        given: Case,
        basis: DesignBasis,
        mesh: ElementMesh,
        others: float = 0.0,
        start: Start | None = None,
    ) -> None:
        """The last phase of `mean` is searched. `others` are the loads before it, as a factor on its own."""
        self._mean, self._given, self._basis, self._mesh, self._others = mean, given, basis, mesh, others
        self._start = start
        self._mean_peak: Peak | None = None
        self.analyses: list[CombinationAnalysis] = []
        self.notices: list[Notice] = []
        self.stopped: CombinationAnalysis | None = None  # the analysis for lack of which nothing is known

    def find(self) -> Bound | None:
        """The lowest bound. None if an analysis has `stopped`, or if no force is carried."""
        self.run = self.search(self._weaker, has_checks=True)
        self._release_thrust()
        run, peak = self.run, self.run.peak
        if not (is_complete := run.result.status == "completed") and not self._is_decided_by_code():
            self.stopped = run
        if self.stopped or not peak or peak.factor <= 0:
            return None
        if needs_mean(self._basis.safety):
            mean = self.search(self._mean)
            self.stopped = mean if mean.result.status != "completed" else None
            if self.stopped or not mean.peak or mean.peak.factor <= 0:
                return None
            self._mean_peak = mean.peak
        is_complete = is_complete and not (self._has_punched(run) or run.has_ended_early)
        bound = Bound(self._resistance(peak.factor, peak.mode, run), run, self._weaker, (), is_complete)
        if not is_complete:
            bound.resistance.design = max(bound.resistance.design, self.limit.factor)
        elif peak.mode == "shear" and self._is_covered(run):
            bound = self._beside_code(bound)
        if is_complete and not self._is_left_to_code:
            bound = self._before_shear(bound)
        for further in self._without_tension, self._by_mean:
            if (other := further(bound)) and other.resistance.design < bound.resistance.design:
                bound = other
        return bound

    def search(
        self,
        case: Case,
        enough: float = inf,
        is_anchored: bool = False,
        has_checks: bool = False,
        change: Callable[[Model], None] | None = None,
    ) -> CombinationAnalysis:
        """It ends early at the factor `enough`. `is_anchored`: perfectly so."""
        model = ultimate_model(case, self._mesh)
        if self._given.code.anchorage and not is_anchored:
            limit_to_anchorage(model, self._given, self._basis)
        if change:
            change(model)
        ends = self._decided_at if has_checks and self._may_end_early else lambda _: enough
        self.analyses.append(
            CombinationAnalysis(model, self._given, self._basis, True, ends, has_checks, self._start)
        )
        return self.analyses[-1]

    @property
    def _may_end_early(self) -> bool:
        """A design of floors on members, or of shells under a made combination.

        Their collapse takes most of a search, and the code comes first.
        """
        name = self._mean.phases[-1].name
        is_own = any(each.name == name for each in self._given.phases)
        is_made = any(each.name == name and each.expression for each in self._given.combinations)
        is_plain = self._basis.is_design and self._basis.safety == "partial" and not is_own
        return bool(is_plain and self._mesh.has_shells and (self._mesh.axes or is_made))

    def _decided_at(self, judge: Judge) -> float:
        """The factor from which the checks so far decide. A detail must show the margin for shear too."""
        has_details = any(isinstance(each, ShellSections) and each.has_details for each in judge.checkers)
        has_details |= self._mesh.surface.element_count < self._mesh.first_member
        margin = model_factor("partial", "shear" if has_details else "bending")
        return max(margin * final_limit(judge.path_so_far(self._mean.phases[-1].push or "")), 1.0)

    @cached_property
    def limit(self) -> Loaded:
        """What the code's checks allow. The factor is infinite if none decides."""
        path = self.run.judge.paths[self.run.phase.name]
        if not all(isfinite(each.used) for each in path):
            return Loaded(0.0, next(each.checks for each in path if not isfinite(each.used)))
        found = allowed(path, self._others)
        has_nothing = any(c.decides and c.status == "fail" and c.utilisation is None for c in found.checks)
        return found._replace(factor=0.0 if has_nothing else max(found.factor, 0.0))

    def code_checks(self, factor: float) -> list[Check]:
        """Under that factor. A section with no resistance at all has no utilisation."""
        path = self.run.judge.paths[self.run.phase.name]
        known = self.limit if 0 < self.limit.factor < inf else path[-1]
        found = times(known.checks, (factor + self._others) / (known.factor + self._others))
        for each in found:
            if each.utilisation is not None and not isfinite(each.utilisation):
                each.utilisation, each.status = None, "fail"
        return found

    def detailing(self) -> list[Check]:
        search = self.run.search
        step = (search and (search.at_one or search.peak)) or self.run.step
        return [check for each in self.run.judge.checkers for check in each.detailing(step)]

    def thrusts(self, factor: float) -> list[Notice]:
        """Those on which the resistance rests, under that factor. A design counts no arching."""
        run = self.run
        assert run.search and run.search.peak and run.peak
        step, share = run.search.peak, (factor + self._others) / (run.peak.factor + self._others)
        if factor == 1 and run.search.at_one:
            step, share = run.search.at_one, 1.0
        found = thrust.thrusts(run.model, step)
        return [each.notice(share) for each in found if not (self._basis.is_design and each.is_arching)]

    @cached_property
    def unverified(self) -> list[Notice]:
        """Why nothing can pass."""
        search = self.run.search
        return without_strength(self.run.model, (search and search.peak) or self.run.step)

    @property
    def _weaker(self) -> Case:
        return variants.with_plain_strengths(weakened(self._mean, self._basis))

    def _covers(self, at: np.ndarray | list[float]) -> bool:
        return any(each.covers(list(at)) for each in self.run.judge.checkers)

    @cached_property
    def _details(self) -> np.ndarray:
        return details(self.run.model, self.run.judge.checkers)

    @property
    def _is_left_to_code(self) -> bool:
        """Whether the code's checks stand for every brittle failure."""
        has_solids = self.run.model.geometry.in_solid.any()
        return (not has_solids or self._basis.is_design) and not self._details.any()

    def _is_decided_by_code(self) -> bool:
        """Of a search that gave up: whether no higher load could change the resistance, or the verdict."""
        run = self.run
        if not (run.search and run.peak and run.peak.factor > 0):
            return False
        margin = 1.0 if self._is_left_to_code else self._worth_of_shear
        return run.has_failed_by_code or self._times(self.limit.factor, margin) <= run.peak.factor

    def _release_thrust(self) -> None:
        """In a design the supports slide. The checks of slabs in shells leave arching out by themselves."""
        run = self.run
        has_webs = any(isinstance(each, ShellSections) and each.has_webs for each in run.judge.checkers)
        is_slab = run.model.geometry.in_shell.all() and not (has_webs or self._details.any())
        if is_slab or not (self._basis.is_design and run.search and run.search.peak):
            return
        case, released = thrust.released(self._mean, run.model, run.search.peak)
        if released:
            self._mean, self.notices = case, released
            self.run = self.search(self._weaker, has_checks=True)

    def _times(self, factor: float, multiple: float) -> float:
        """The factor at which all loads together are so many times as large."""
        return (factor + self._others) * multiple - self._others

    def _lowest(self, bound: Bound) -> float:
        return min(bound.resistance.design, self.limit.factor)

    def _resistance(
        self, factor: float, mode: FailureMode | None, failed: CombinationAnalysis | None = None
    ) -> Resistance:
        """If the format's strengths gave this peak. The mean one of `ecov` is taken to move with it."""
        assert self.run.peak
        lower, mean = self.run.peak.model_copy(update={"factor": factor, "mode": mode}), self._mean_peak
        if mean:
            share = (factor + self._others) / (self.run.peak.factor + self._others)
            mean = mean.model_copy(update={"factor": self._times(mean.factor, share)})
        return design_resistance(
            self._basis.safety, lower, mean, self._others, self._is_covered(failed), self._has_links
        )

    @cached_property
    def _has_links(self) -> bool:
        """In a design, the code's checks stand for the shear of such a member."""
        model = self.run.model
        load = model.loads.forces[model.case.load_cases.index(self.run.phase.push or "")]
        return not self._basis.is_design and is_slender_with_links(model, load)

    def _is_covered(self, failed: CombinationAnalysis | None) -> bool:
        if not (failed and self._basis.is_design):
            return False
        place = place_of_failure(failed)
        return not self._details.any() or bool(place and self._covers(place.at))

    def _has_punched(self, run: CombinationAnalysis) -> bool:
        """Solids punch at about three quarters of a test's load, so in a design the code's check decides."""
        if not (
            self._basis.is_design and run.peak and run.peak.mode == "shear" and run.search and run.search.peak
        ):
            return False
        place, own = (
            place_of_failure(run),
            [each for each in self.run.judge.checkers if isinstance(each, SolidPunching)],
        )
        is_checked = place and any(each.stands_for(place.at) for each in own)
        return bool(is_checked) and not is_slipping(run.model, run.search.peak)

    @property
    def _worth_of_shear(self) -> float:
        """The resistance that a peak in bending gives, over that of the same peak in shear."""
        assert self.run.peak
        ductile, brittle = (self._resistance(self.run.peak.factor, mode) for mode in ("bending", "shear"))
        return brittle.gamma / ductile.gamma

    def _beside_code(self, first: Bound) -> Bound:
        """The code's check holds the margin for shear, so only a failure with mean strengths overrules it."""
        run, found = self.run, first.resistance
        assert run.search and run.search.peak and run.peak and run.last
        is_unstable = run.last.second_order and run.last.second_order.effect > NOTABLE_SECOND_ORDER
        if (
            not found.design < self.limit.factor < inf
            or is_unstable
            or is_slipping(run.model, run.search.peak)
        ):
            return first
        design, why = self.limit.factor, notice("flat_elements", peak=run.peak.factor)
        if not _fails_in_flat_elements(run):
            mean, why = self.search(self._mean, design).peak, notice("early_shear", peak=run.peak.factor)
            design = min(max(found.design, mean.factor if mean else 0.0), design)
        gamma = found.gamma * (found.design + self._others) / (design + self._others)
        found = found.model_copy(update={"design": design, "gamma": gamma})
        return first._replace(resistance=found, why=(why,))

    def _before_shear(self, first: Bound) -> Bound:
        """Where main steel yields, stronger steel shows how far off a shear failure is.

        The model factor of shear goes with that load, so the resistance has no jump where the modes meet.
        """
        run = self.run
        assert run.search and run.search.peak and run.peak and run.last and run.last.peak_fields
        if self.limit.factor <= self._resistance(run.peak.factor, "shear").design:
            return first
        yielded = yields_or_slips(run.model, run.at_capacity)
        main = yielding_main_steel(run.model.geometry, run.last.peak_fields, yielded)
        is_brittle = run.peak.mode in ("shear", None)
        if not main.any() or (is_brittle and self._is_covered(run)):
            return first
        ductile = first._replace(resistance=self._resistance(run.peak.factor, "bending"))
        if not is_brittle:
            ductile = first
        enough = self._times(run.peak.factor, self._worth_of_shear)
        other = self.search(self._weaker, enough, change=lambda model: variants.strengthen(model, main))
        if not other.peak:
            return first
        if other.peak.factor >= enough or self._has_punched(other):
            return ductile
        is_failure = other.result.status == "completed"
        if is_failure and not is_brittle and other.peak.mode not in ("shear", None):
            return first
        factor = max(other.peak.factor, run.peak.factor)
        found = self._resistance(factor, "shear", other)
        if found.design >= ductile.resistance.design:
            return ductile
        why = notice("shear_follows", peak=run.peak.factor, brittle=factor)
        return Bound(found, other, None, (why, *[notice("search_gave_up")] * (not is_failure)), is_failure)

    def _without_tension(self, bound: Bound) -> Bound | None:
        """The strut-and-tie resistance of the details, which no cracking load may exceed."""
        run, design = self.run, self._lowest(bound)
        assert run.peak
        # Where the code overrules the analysis of a two-way slab, only this finds its yield lines.
        is_overruled = any(each.code == "flat_elements" for each in bound.why) and any(
            isinstance(each, Members) and each.has_two_way_slab for each in run.judge.checkers
        )
        if design <= 0 or not (self._details.any() or is_overruled):
            return None
        # Slender members carry shear by the concrete's tension, as the code allows. Here they must do so as
        # tied arches, which ask more of the anchorage.
        model, pushed = run.model, run.model.case.load_cases.index(run.phase.push or "")
        is_slab = model.body.dim == 3 or model.body.is_round
        is_slab = is_slab and not has_direct_strut(model, model.loads.forces[pushed])
        slender = ~self._details[model.geometry.bars.element] | is_slab
        share = (design + self._others) / (self._resistance(run.peak.factor, "bending").design + self._others)
        case, enough = variants.without_tension(self._weaker), self._times(run.peak.factor, _BEYOND * share)
        other = self.search(case, enough, change=lambda model: variants.anchor(model, slender))
        if other.peak and other.peak.factor >= enough:
            return None
        endings = "phases_completed", Ending.MOVED_TOO_FAR, Ending.ABOVE_CAPACITY
        is_failure = other.result.ending.code in endings
        why = [
            notice("without_tension", peak=run.peak.factor),
            *[notice("search_gave_up")] * (not is_failure),
        ]
        if not model.steel:
            why, is_failure = [notice("plain_concrete")], False
        if not (other.search and other.search.peak and other.peak and other.peak.factor > 0):
            nothing = self._resistance(run.peak.factor, "bending").model_copy(update={"design": 0.0})
            return Bound(nothing, other, None, tuple(why), is_failure)
        factor = self._times(other.peak.factor, 1 - variants.share_of_tension(other))
        found = self._resistance(factor, "bending")
        is_lower = found.design < self._times(design, GOVERNS)
        return Bound(found, other, case, tuple(why), is_failure) if is_lower else None

    def _by_mean(self, bound: Bound) -> Bound | None:
        """No format gives more than mean strengths allow. `ecov` starts from them."""
        method, peak, design = self._basis.safety, self.run.peak, self._lowest(bound)
        assert peak
        if design <= 0 or needs_mean(method) or self._is_left_to_code:
            return None
        enough = self._times(design, bound.resistance.gamma)
        other = self.search(self._mean, enough)
        if other.result.status != "completed" or not other.peak or not 0 < other.peak.factor < enough:
            return None
        if self._has_punched(other):
            return None
        found = design_resistance(
            method, peak, other.peak, self._others, self._is_covered(other), self._has_links
        )
        return Bound(found, other, None, (notice("mean_governs", mean=other.peak.factor),))


def _fails_in_flat_elements(run: CombinationAnalysis) -> bool:
    if (place := place_of_failure(run)) is None:
        return False
    geometry = run.model.geometry
    element = geometry.element[np.linalg.norm(geometry.points - place.at, axis=1).argmin()]
    sizes = np.sort(np.ptp(geometry.points[geometry.element == element], axis=0))
    return bool(sizes[1] > _FLAT * sizes[0])


def place_of_failure(run: CombinationAnalysis) -> Finding | None:
    """The finding that goes with the mode. Of bars side by side, the largest counts."""
    if not (peak := run.peak):
        return None
    yields = [f for f in peak.findings if f.kind in ("yielded", "ruptured") and not f.in_compression]
    crushed, cracks, joints = (
        [f for f in peak.findings if f.kind == k] for k in ("crushed", "crack", "joint")
    )
    first = {"bending": yields, "shear": cracks, "joint": joints}.get(peak.mode or "", crushed)
    bars, tables = run.model.geometry.bars, run.model.body.reinforcement
    areas = {table.name: bars.area[bars.owner == owner].max(initial=0) for owner, table in enumerate(tables)}
    return max(first or yields or cracks, key=lambda f: f.value * areas.get(f.name, 1.0), default=None)
