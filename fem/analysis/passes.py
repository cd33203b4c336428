"""The passes of one step with a nonlocal material.

It softens by the average of the last solution. So the step is solved again until that settles: roughly while
it still changes, and to the tolerance at the end. Where the average can be foreseen, one pass is enough.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fem.analysis.equilibrium import Iteration
from fem.analysis.step import ControlledLoad, Step
from fem.model.assembly.structure import Structure
from fem.model.core.component import StepContext

# These are by trial on the benchmarks.
_PASSES, _SETTLED = 12, 0.0025  # the most passes, and the update error that calls for the last
_LASTING_PASSES, _LASTING_SETTLED = 40, 0.001  # where time passes: a zone may grow slowly, and then run
# The update error that a lone pass may leave, and after which one is tried. With twice this, capacities in
# shear came out about 1% higher.
_FORESEEN = 0.001
_RUNNING, _RUNNING_GROWTH = 0.005, 1.1  # an update error over this, which grows so, shows a peak
_FALLEN = 0.98  # of the pushed factor at the start of a step


@dataclass(frozen=True)
class Passes:
    structure: Structure
    solve: Callable[[Iteration, Step, np.ndarray, StepContext], Step | None]  # one pass, from a prediction
    push: ControlledLoad | None
    takes_time: bool

    def run(self, exact: Iteration, start: Step, u: np.ndarray, context: StepContext) -> Step | None:
        rough, push = exact.roughly(), self.push
        passes, settled = (_LASTING_PASSES, _LASTING_SETTLED) if self.takes_time else (_PASSES, _SETTLED)
        is_steady = start.update_error <= _FORESEEN and not self._fades(start)
        last, found = None, self._ahead(exact if is_steady else rough, start, u, context)
        if found and is_steady and found.update_error <= _FORESEEN and not self._fades(found):
            return found
        for number in range(1, passes + 1):
            if found is None or self._will_be_cut(last, found):
                return None
            # Past a peak, further passes would only follow the collapse.
            has_fallen = push and (found.factors - _FALLEN * start.factors) @ push.direction < 0
            if found.update_error <= settled or has_fallen or number == passes:
                return self.solve(exact, found, *_predicted(last, found))
            last, found = found, self._ahead(rough, found, *_predicted(last, found))
        return None

    def _ahead(self, how: Iteration, start: Step, u: np.ndarray, context: StepContext) -> Step | None:
        """A pass with the average that the prediction `u` would give."""
        if u is not start.u and not self.takes_time:
            states = self.structure.anticipated(u, context, start.states)
            found = self.solve(how, start._replace(states=states), u, context)
            # If fewer cracks came than were foreseen, it was too soft, and its damage must not be kept.
            if found is None or not (found.has_stiffened and found.update_error > _FORESEEN):
                return found
            u, context = found.u, found.context
        return self.solve(how, start, u, context)

    def _fades(self, step: Step) -> bool:
        return self.takes_time and self.structure.is_cracked(step.states)

    def _will_be_cut(self, last: Step | None, found: Step) -> bool:
        """The pushed load has fallen too far, or the cracks have begun to run."""
        if self.push is None:
            return False
        runs = last is not None and found.update_error > max(_RUNNING_GROWTH * last.update_error, _RUNNING)
        return found.factors @ self.push.direction < self.push.refused or (self.push.is_on_peak and runs)


def _predicted(last: Step | None, found: Step) -> tuple[np.ndarray, StepContext]:
    """Each pass moves as the last one did, and less so as the update error falls."""
    if last is None:
        return found.u, found.context
    share = min(found.update_error / last.update_error, 1)
    factors = found.factors + share * (found.factors - last.factors)
    return found.u + share * (found.u - last.u), found.context._replace(factors=factors)
