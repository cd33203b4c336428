"""From round to round: the steel to verify next, and when the design is over."""

from collections.abc import Iterator, Sequence

from fem.design.reinforcing.designer import Chosen, Designer
from fem.results.checks import Check
from fem.results.design import DesignResult, DesignRound
from fem.results.notices import Code, Notice, notice

_MOST_ROUNDS = 10
_EARLY_ROUNDS = 3  # later ones gather all their failures, so that the rounds suffice; by judgement
_OTHER_PATTERNS = 1.05  # by which they may exceed the stress of the first that ran; by trial on a flat slab


class Rounds:
    def __init__(self, designers: Sequence[Designer]) -> None:
        self._designers, self.done = designers, list[DesignRound]()
        self._cures, self._is_stuck = list[Notice](), False
        self.steel, self.may_end_early = self._chosen(), True

    def add(self, done: DesignRound) -> None:
        self.done.append(done)
        failed = [each for check in done.failed for each in _at_each_place(check, done.is_whole)]
        self._cures = [cure for each in self._designers for cure in each.strengthen(failed)]
        before, self.steel = self.steel, self._chosen()
        self._is_stuck = self.steel == before
        self.may_end_early &= not (self._is_stuck or self._cures) and len(self.done) < _EARLY_ROUNDS

    @property
    def is_over(self) -> bool:
        """Only a whole round ends the design, so that its result has a verdict on every combination."""
        last = self.done[-1]
        return last.is_whole and (not last.failed or self._is_stuck or len(self.done) >= _MOST_ROUNDS)

    def result(self) -> DesignResult:
        cures = self._cures
        if self.done[-1].failed and not cures:
            code: Code = "steel_does_not_help" if self._is_stuck else "rounds_used_up"
            cures = [notice(code, rounds=len(self.done))]
        return DesignResult(rounds=self.done, cures=cures)

    def _chosen(self) -> Chosen:
        return sum((each.chosen() for each in self._designers), Chosen())


def _at_each_place(check: Check, is_whole: bool) -> Iterator[Check]:
    if "places" not in check.notice.figures:
        yield check
    for place in check.notice.figures.get("places", ()):
        if (used := place["utilisation"] * (1 if is_whole else _OTHER_PATTERNS)) > 1:
            why = check.notice.model_copy(update={"name": place["name"], "at": place["at"]})
            yield check.model_copy(update=place | {"utilisation": used, "notice": why})
