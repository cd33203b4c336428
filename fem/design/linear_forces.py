"""The linear analyses of a case's design loads, which the required steel and the designers share."""

from functools import cached_property

from fem.design.required_bars.analysis import LineAnalysis, analyses
from fem.design.required_bars.drawn import Beam
from fem.design.required_bars.lines import MemberSpan, member_spans
from fem.design.required_bars.parts import drawn_beams
from fem.design.required_nets.loading import Loading
from fem.model.stages.plan import Plan
from fem.results.data import ResultData


class LinearForces:
    """Each analysis runs once, when it is first needed."""

    def __init__(self, result: ResultData, plan: Plan | None) -> None:
        self._result, self.plan = result, plan

    @cached_property
    def loading(self) -> Loading:
        assert self._result.geometry
        return Loading(self._result.case, self._result.geometry, self.plan)

    @cached_property
    def drawn_beams(self) -> list[Beam]:
        return drawn_beams(self._result, self.plan)

    def member_spans(self, redistributes: bool) -> list[MemberSpan]:
        return member_spans(self._of_members, self._result.basis, redistributes)

    @cached_property
    def _of_members(self) -> list[LineAnalysis]:
        return list(analyses(self._result, self.plan))
