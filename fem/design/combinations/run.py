"""One analysis of a load combination, or of a push for its design resistance."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from fem.analysis.analysis import Analysis
from fem.analysis.displacement_control import DisplacementControl
from fem.analysis.pushes import PushToCapacity, PushToDisplacement, UltimateStrains
from fem.analysis.recorder import described
from fem.analysis.stepper import Step, Stepper
from fem.case import Case, Phase
from fem.design.advice.mistakes import phase_mistakes
from fem.design.code_checks import allowed
from fem.design.combinations.cases import MOST_BALANCED, stress_tendons_first, ultimate_strains
from fem.design.combinations.preloading import Preloading
from fem.design.combinations.start import Start
from fem.design.judge import Judge
from fem.design.runs import stepper_of, unsolved
from fem.errors import CaseError
from fem.model.model import Model
from fem.results.basis import DesignBasis
from fem.results.notices import Ending
from fem.results.summary import Effort, Peak, PhaseResult

_GROWTHS = 0.25, 0.08  # of the search's steps: at first, and again if the solver gave up; by trial


class CombinationAnalysis:
    """Runs the model of a `service_history` or an `ultimate_case`. The last phase is the combination's."""

    def __init__(
        self,
        model: Model,
        given: Case,
        basis: DesignBasis,
        is_ultimate: bool,
        enough: Callable[[Judge], float] = lambda _: np.inf,
        has_checks: bool = True,
        start: Start | None = None,
        preloading: Preloading | None = None,
    ) -> None:
        """`given` is the case as the user wrote it. A search ends early at the multiple that `enough` gives.

        `has_checks`: each step of an ultimate analysis gets the code's checks.
        """
        if list(phase_mistakes(model)):
            raise CaseError("Its forces cancel out, or act on the supports alone. Give it other factors.")
        is_own = any(each.name == model.case.phases[-1].name for each in given.phases)
        if is_ultimate and not (is_own or start):
            stress_tendons_first(model)  # the user's own phases say how that is done
        self.model, self.phase, effort = model, model.case.phases[-1], Effort()
        self.search: PushToCapacity | None = None
        strains = ultimate_strains(model, given, basis)
        # The loads that stand are first changed for a share of the combination, so that all rise together.
        pushed, most, growths = None if is_own else self.phase.push, MOST_BALANCED, list(_GROWTHS)
        while growths:
            self.stepper: Stepper = stepper_of(model)
            share = (
                float(np.clip(start.share_carried(self.stepper, pushed), 0, most))
                if start and pushed
                else 0.0
            )
            first = (
                start.step(self.stepper, is_ultimate, {pushed: share} if pushed else {}) if start else None
            )
            self.judge: Judge = Judge(
                self.stepper,
                basis,
                is_ultimate,
                given if is_ultimate and has_checks else None,
                has_history=False,
            )
            empty = replace(unsolved(model.case, basis, model), effort=effort)
            push = partial(self._begin_push, strains, growths[0], partial(enough, self.judge))
            if preloading:
                analysis = preloading.continued(self.stepper, self.judge, empty)
            else:
                analysis = Analysis(self.stepper, self.judge, empty, push=push, start=first)
            self.result, self.step = analysis.run(), analysis.step
            effort = self.result.effort
            if share and self.search is None:  # it cannot carry that share, so the search starts unloaded
                most = 0.0
                continue
            growths.pop(0)
            if self.has_failed_by_code:
                break
            if self.result.ending.code in ("phases_completed", Ending.MOVED_TOO_FAR) or self.search is None:
                break

    @property
    def last(self) -> PhaseResult | None:
        return self.result.phases.get(self.phase.name)

    @property
    def peak(self) -> Peak | None:
        return self.last.peak if self.last else None

    @property
    def at_capacity(self) -> Step:
        """The peak of the search, or the end of its plateau, where yield and slip show best."""
        assert self.search and self.search.peak and self.last
        return self.step if self.last.ending == Ending.PLATEAU else self.search.peak

    @property
    def has_failed_by_code(self) -> bool:
        """Whether the code's checks were used up on the way, and below the full load."""
        path = self.judge.paths.get(self.phase.name) if self.search and self.peak else None
        return bool(path and path[-1].used >= 1 and allowed(path).factor < 1)

    @property
    def has_ended_early(self) -> bool:
        return bool(self.search and self.last and self.last.ending == Ending.REACHED_LOAD)

    def described(self, step: Step) -> PhaseResult:
        state = described(self.model, step)
        state.shear = self.judge.shear_at(step)
        return state

    def _begin_push(
        self,
        strains: UltimateStrains,
        growth: float,
        enough: Callable[[], float],
        stepper: Stepper,
        phase: Phase,
    ) -> DisplacementControl:
        if phase.name != self.phase.name:
            return PushToDisplacement(stepper, phase)
        self.search = PushToCapacity(stepper, phase, strains, growth, enough)
        return self.search
