"""The cracks that service combinations have in common, which are analysed once for all of them."""

from dataclasses import replace
from typing import NamedTuple

from fem.analysis.analysis import Analysis
from fem.analysis.checkpoint import Checkpoint
from fem.analysis.stepper import Stepper
from fem.design.judge import Judge
from fem.results.data import ResultData
from fem.results.summary import Effort


class Preloaded(NamedTuple):
    """An analysis at the end of the phases that crack its concrete."""

    inputs: str  # all that those depend on, besides the mesh
    result: ResultData
    checkpoint: Checkpoint


Preloads = dict[str, Preloaded]  # the last one for each duration


class Preloading(NamedTuple):
    """The first `phases` of an analysis may be among those that are `known`. If not, they are added."""

    known: Preloads
    duration: str
    phases: int
    inputs: str

    def continued(self, stepper: Stepper, judge: Judge, empty: ResultData) -> Analysis:
        """It always resumes from the checkpoint, so the result is the same whoever has made that."""
        found = self.known.get(self.duration)
        if found is None or found.inputs != self.inputs:
            first = Analysis(stepper, judge, replace(empty, phases={}, events={}, notices=[]))
            if (checkpoint := first.run_legs(self.phases)) is None:
                return first
            result = replace(first.result(), geometry=None, effort=Effort())
            found = self.known[self.duration] = Preloaded(self.inputs, result, checkpoint)
        so_far = found.result
        result = replace(
            empty,
            phases={name: each.model_copy() for name, each in so_far.phases.items()},
            events=dict(so_far.events),
            notices=list(so_far.notices),
            history=so_far.history,
        )
        return Analysis(stepper, judge, result, checkpoint=found.checkpoint)
