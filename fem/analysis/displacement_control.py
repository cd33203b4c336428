"""Displacement control: a push raises a displacement and solves for the load factor, past its peak.

This is the one driver. Its subclasses in `pushes` say how long its steps are and where it ends.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import partial
from math import hypot, inf

import numpy as np

from fem.analysis.arching import failed_share
from fem.analysis.damage import bars_take_over, is_exhausted, yields_or_slips
from fem.analysis.phase_progress import MAX_UPDATE_ERROR, PhaseProgress
from fem.analysis.step import ControlledLoad, Step
from fem.analysis.stepper import Stepper
from fem.case import Phase
from fem.model.core.component import StepContext
from fem.results.notices import Ending
from solvers.stepping import cut_until_accepted, next_size

# These steer the steps, and are by trial on the laboratory tests.
_RESOLUTION = 0.01  # of the displacement so far: the smallest step, and so how closely a peak is found
# Likewise, the largest step once nonlocal concrete has cracked. New cracks get their interlock a pass late,
# so longer steps overrate a peak in shear: those of a tenth by up to 6%.
MAX_GROWTH = 0.04
_MAX_DROP = 0.01  # of the peak, in a step that leaves it
_MAX_PREDICTION_ERROR = 0.1  # of the peak, between the extrapolated factor and the one found
_MAX_NONLOCAL_ERROR = 0.04  # in its place: update errors do not shorten a nonlocal model's steps near a peak
_COLLAPSE = 0.25  # of the peak, in one step
_OVERSHOOT = 0.03  # of the peak: how far the iterations may stray below the factor that they end with
_LEAST_DISSIPATION = 0.02  # of the work that an arc-length step releases; with less, it only unloads
# Of the displacement so far. Each is for where the one before shows nothing. The last could pass a failure
# and land on an arch, so it serves only to show a fall.
_JUMP, _LONG_JUMP, _LAST_JUMP = 0.05, 0.15, 0.45
_TOP = 0.99  # of the peak: rounding decides which of the steps above this is the highest
_LEFT = 0.98  # of the peak: a step under this has begun to fall
PASSED = 0.95  # a factor under this share of the peak has left it behind
_MAX_STEPS = 50  # times those asked for

_Method = Callable[[Step, PhaseProgress], tuple[Step | None, PhaseProgress]]


class DisplacementControl(ABC):
    _bars_hold = staticmethod(bars_take_over)  # a fall of the load is no failure while this is true
    _resolution = _RESOLUTION

    def __init__(self, stepper: Stepper, phase: Phase, direction: np.ndarray, control: np.ndarray) -> None:
        """`direction` is the pushed load, as a unit vector over the load cases. `control`·u is raised."""
        self._stepper, self._phase, self._direction, self._control = stepper, phase, direction, control
        self._failed = failed_share(stepper.model, direction @ stepper.model.loads.forces)
        self._shape = direction @ stepper.shapes
        self._until, self._steps = phase.until or inf, phase.steps  # together they give the nominal step
        self._length = 0.0  # that step, if it is given directly
        self._offset = 0.0  # of the factor, for loads that stay

    @abstractmethod
    def _ending(self, step: Step, found: Step, progress: PhaseProgress) -> Ending | None:
        """Whether the push has got where it should, with the step from `step` to `found`."""

    def _step_length(self, step: Step, progress: PhaseProgress) -> float | None:
        """The next nominal step in mm, for a push that has no `until` to divide."""
        return None

    def begin(self, step: Step) -> PhaseProgress:
        progress = PhaseProgress(
            step.factors, self.displacement(step), peak=step if self._factor(step) > 0 else None
        )
        if not self._control @ self._shape > 1e-9 * np.abs(self._shape).max():
            return progress.end(Ending.CONTROL_DOES_NOT_MOVE)
        return progress

    def displacement(self, step: Step) -> float:
        return float(self._control @ step.u)

    def advance(self, step: Step, progress: PhaseProgress) -> tuple[Step | None, PhaseProgress]:
        """The next converged step, if there is one."""
        if (length := self._step_length(step, progress)) is not None:
            progress = self._rescaled(progress, length)
        if progress.rate is None:
            progress = self._with_elastic_rate(progress)
        methods: list[_Method] = [self._displacement_step] if progress.arc_control is None else []
        methods += [self._arc_length_step, partial(self._relax, _JUMP, self._failed)]
        methods += [partial(self._relax, _LONG_JUMP, PASSED)]
        methods += [partial(self._relax, _LAST_JUMP, PASSED, may_land=False)]
        for method in methods:
            found, following = method(step, progress)
            if found is not None or following.ending:
                progress = following
                break
        else:
            return None, progress.end(Ending.NOT_CONVERGED)
        if found is None:
            return None, progress
        if progress.failed is None:
            if (peak := progress.peak) is None or self._factor(found) > self._factor(peak):
                progress = progress._replace(peak=found, yielded=None)
            elif self._factor(found) >= _TOP * self._factor(peak) > 0:
                progress = progress._replace(yielded=yields_or_slips(self._stepper.model, found))
            elif self._has_fallen(peak, found, self._failed):
                progress = progress._replace(failed=found)
        ending = self._ending(step, found, progress)
        if ending is None and progress.done > _MAX_STEPS * self._steps:
            has_passed = progress.failed or self._factor(found) < PASSED * self._factor(
                progress.peak or found
            )
            ending = Ending.LOST_PAST_PEAK if has_passed else Ending.TOO_MANY_STEPS
        return found, progress._replace(ending=ending)

    def _has_fallen(self, peak: Step, step: Step, share: float) -> bool:
        """To a share of the peak, and not only because of a new crack from which the bars take over."""
        top = self._factor(peak)
        return (
            top > 0
            and self._factor(step) <= share * top
            and not self._bars_hold(self._stepper.model, peak, step)
        )

    def _factor(self, step: Step) -> float:
        return float(step.factors @ self._direction) + self._offset

    def _nominal(self, progress: PhaseProgress) -> float:
        return (self._until - progress.first_displacement) / self._steps

    def _rescaled(self, progress: PhaseProgress, length: float) -> PhaseProgress:
        """With a new nominal step. `until` follows it, and so is never reached."""
        before, self._length = self._length or length, length
        self._until = progress.first_displacement + self._steps * length
        return progress._replace(
            rate=None if progress.rate is None else progress.rate * (length / before),
            factor_rate=progress.factor_rate * (length / before),
        )

    def _with_elastic_rate(self, progress: PhaseProgress) -> PhaseProgress:
        """Predict the next step from the elastic response."""
        rate = self._nominal(progress) / (self._control @ self._shape)
        return progress._replace(rate=rate * self._shape, factor_rate=rate, arc_control=None)

    def _predicted(self, step: Step, progress: PhaseProgress, size: float) -> tuple[np.ndarray, StepContext]:
        assert progress.rate is not None
        factors = step.factors + size * progress.factor_rate * self._direction
        return step.u + size * progress.rate, step.context._replace(factors=factors)

    def _attempt(
        self, step: Step, progress: PhaseProgress, control: np.ndarray, size: float, is_last: bool
    ) -> Step | None:
        (u, context), push = self._predicted(step, progress, size), ControlledLoad(control, self._direction)
        if not is_last:  # a collapse takes long to converge on, and would only be refused for a smaller step
            peak = abs(self._factor(progress.peak or step))
            push = push._replace(lowest=-_COLLAPSE * peak - abs(size * progress.factor_rate))
            if control is self._control and self._stepper.structure.is_nonlocal:
                predicted = float(context.factors @ self._direction) + self._offset
                refused = self._smooth_range(step, progress, size, predicted)[0]
                lowest = refused - predicted - _OVERSHOOT * max(peak, abs(predicted))
                is_on_peak = self._factor(step) > PASSED * peak
                push = ControlledLoad(
                    control, self._direction, max(lowest, push.lowest), refused - self._offset, is_on_peak
                )
        return self._stepper.attempt(self._phase, step, u, context, push, is_last)

    def _smooth_range(
        self, step: Step, progress: PhaseProgress, size: float, after: float
    ) -> tuple[float, float]:
        """The factors near the predicted one that do not leave a peak. `after` is about the step's own."""
        before, solids = self._factor(step), self._stepper.structure.solids
        has_dry_joint = any(not each.surface for each in self._stepper.model.case.joints)
        if not before and (has_dry_joint or any(each.without_tension is not None for each in solids)):
            return -inf, inf  # not even the smallest step would be elastic
        peak = max(abs(self._factor(progress.peak)) if progress.peak else 0.0, abs(after))
        predicted = before + size * progress.factor_rate
        allowed = _MAX_NONLOCAL_ERROR if self._stepper.structure.is_nonlocal else _MAX_PREDICTION_ERROR
        on_peak = before - _MAX_DROP * peak if before > PASSED * peak else -inf
        return max(predicted - allowed * peak, on_peak), predicted + allowed * peak

    def _is_smooth(self, step: Step, progress: PhaseProgress, found: Step, size: float) -> bool:
        peak = progress.peak or step
        is_falling = self._stepper.structure.is_nonlocal and self._factor(step) < _LEFT * self._factor(peak)
        if is_falling and self._has_fallen(peak, found, self._failed):
            return True  # the peak is known, and a shorter step would only show the failure later
        low, high = self._smooth_range(step, progress, size, self._factor(found))
        return found.update_error <= MAX_UPDATE_ERROR and low <= self._factor(found) <= high

    def _displacement_step(self, step: Step, progress: PhaseProgress) -> tuple[Step | None, PhaseProgress]:
        nominal = self._nominal(progress)
        left = (self._until - self.displacement(step)) / nominal
        most = progress.size
        if self._stepper.structure.is_nonlocal and self._stepper.structure.is_cracked(step.states):
            most = min(most, max(MAX_GROWTH * abs(self.displacement(step)) / nominal, 1e-3))
        tried = left if left < 1.001 * most else most

        def size_of(found: Step) -> float:
            return (self.displacement(found) - self.displacement(step)) / nominal

        smallest = max(self._resolution * abs(self.displacement(step)) / nominal, 1e-4)
        found, size = cut_until_accepted(
            lambda size, is_last: self._attempt(step, progress, self._control, size, is_last),
            lambda found: self._is_smooth(step, progress, found, size_of(found)),
            tried,
            smallest,
        )
        if found is None:
            return None, progress
        # Another step of this size would end where the refused one did.
        is_bisecting = self._stepper.structure.is_nonlocal and 2 * smallest < size < tried
        following = size / 2 if is_bisecting else next_size(size, tried)
        progress = self._advanced(step, progress, found, size)._replace(size=following)
        if self._phase.arc_length and self._factor(found) < self._factor(step) and progress.peak is not None:
            return self._arc_length_step(
                step, progress._replace(arc_control=self._damage(step, found), size=size / 16)
            )
        return found, progress

    def _arc_length_step(self, step: Step, progress: PhaseProgress) -> tuple[Step | None, PhaseProgress]:
        """A step that controls the strain where the last one did damage. That grows even in a snap-back."""
        if (peak := progress.peak) is None:
            return None, progress
        if (arc_control := progress.arc_control) is None:
            arc_control = self._damage(step._replace(states=step.before), step)
            progress = progress._replace(size=progress.size / 4)
        if not arc_control.any():
            return None, progress

        def arc(found: Step) -> float:
            """The step's length along the load-displacement curve, in nominal steps."""
            moved = (self.displacement(found) - self.displacement(step)) / self._nominal(progress)
            return hypot(moved, (self._factor(found) - self._factor(step)) / self._factor(peak) * self._steps)

        def attempt(size: float, is_last: bool) -> Step | None:
            found = self._attempt(step, progress, arc_control, size, is_last)
            return None if found is None or self._only_unloads(step, found) else found

        found, size = cut_until_accepted(
            attempt,
            lambda found: arc(found) <= 2 and found.update_error <= MAX_UPDATE_ERROR,
            progress.size,
            progress.size / 64,
        )
        if found is None:
            return None, progress
        length, damage = max(arc(found), 1e-9), self._damage(step, found)
        progress = self._advanced(step, progress, found, length)._replace(size=min(2 * length, 1.0))
        progress = progress._replace(arc_control=damage if damage @ (found.u - step.u) > 0 else arc_control)
        if self.displacement(found) > self._until > self.displacement(step):
            share = (self._until - self.displacement(step)) / (
                self.displacement(found) - self.displacement(step)
            )
            found = self._attempt(step, progress, self._control, share * length, True) or found
        return found, progress

    def _only_unloads(self, step: Step, found: Step) -> bool:
        """Elastic unloading is in equilibrium too, but its fall of the load is no failure."""
        damage = self._damage(step, found)
        dissipated, released = damage @ step.u, step.u @ step.internal - found.u @ found.internal
        if self._phase.arc_length and dissipated > 0 and damage @ (found.u - step.u) > 0:
            return False  # a crack opens, and the sharpest snap-back was asked for too
        return bool(released > 0 and dissipated < _LEAST_DISSIPATION * released)

    def _relax(
        self, jump: float, failed: float, step: Step, progress: PhaseProgress, may_land: bool = True
    ) -> tuple[Step | None, PhaseProgress]:
        """Jump across an unstable part of the curve. A fall to the share `failed` ends the push."""
        nominal, moved = self._nominal(progress), self.displacement(step)
        fresh = self._with_elastic_rate(progress)
        size = min(jump * max(abs(moved), nominal), self._until - moved) / nominal
        push, peak = ControlledLoad(self._control, self._direction), progress.peak or step
        found, is_at_rest = self._stepper.relax(self._phase, step, *self._predicted(step, fresh, size), push)
        if is_at_rest and may_land:
            # A jump tells nothing of the next step, so that is predicted as elastic too.
            return found, fresh._replace(done=fresh.done + max(size, 0.1), size=min(size, 1.0))
        # Drag only holds a collapse back, so a fall in spite of it is real.
        has_collapsed = self._has_fallen(peak, found, failed)
        if progress.failed or has_collapsed or self._has_fallen(peak, step, PASSED):
            return None, progress.end(Ending.LOST_PAST_PEAK)
        if progress.peak and is_exhausted(self._stepper.model, found):
            return None, progress.end(Ending.YIELDED_AND_CRUSHED)
        return None, progress

    def _advanced(self, step: Step, progress: PhaseProgress, found: Step, size: float) -> PhaseProgress:
        factor_rate = (self._factor(found) - self._factor(step)) / size
        done = progress.done + max(size, 0.1)
        return progress._replace(done=done, rate=(found.u - step.u) / size, factor_rate=factor_rate)

    def _damage(self, step: Step, found: Step) -> np.ndarray:
        """The drop in the internal forces of `step` when it is given the damage of `found`."""
        force = self._stepper.structure.force
        return force(step.u, step.context, step.states) - force(step.u, step.context, found.states)
