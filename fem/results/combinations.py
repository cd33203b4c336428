"""What a load combination reports, and the envelope of several."""

from collections.abc import Callable, Collection, Iterable, Mapping
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np
from pydantic import BaseModel

from fem.results.checks import Check, Outcome, severity
from fem.results.notices import Notice
from fem.results.summary import Curve, PhaseResult, Resistance


class Deflection(NamedTuple):
    monitor: str
    phase: str  # where it is largest
    since: str | None  # None for the whole deflection
    value: float  # a magnitude, in mm
    limit: float


class CombinationResult(BaseModel):
    """One load combination. The attributes of its `state`, such as `reactions`, are also its own."""

    limit_state: Literal["uls", "sls"]
    """As in the case."""
    factors: dict[str, float]
    """As in the case."""
    after: str | None = None
    """The phase from whose end it [started](stages.md#combinations). None if from the unloaded structure."""
    completed: bool
    """False if its analysis stopped short."""
    verdict: Outcome | None = None
    """The `status` of its worst check, and the `reason`. None for a service combination with no limit."""
    utilisation: float | None = None
    """That of its worst check."""
    governs: str | None = None
    """The `kind` of that check."""
    at: list[float] | None = None
    """Its place, in mm."""
    checks: list[Check] = []
    """All its checks."""
    resistance: Resistance | None = None
    """For "uls": the `design` resistance, as a multiple of the combination."""
    curve: Curve | None = None
    """For "uls": the `multiple` against the `displacement`, with the safety format's strengths."""
    notices: list[Notice] = []
    """Those of its own analysis. The result's notices repeat them."""
    warnings: list[str] = []
    """The same in whole sentences."""
    state: PhaseResult | None = None
    """The structure under the combination, or under as much of it as it carried. For "uls" it has the
    safety format's strengths, and the `peak`. None if no step converged."""

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any:
            if name in PhaseResult.model_fields or name in ("fields", "peak_fields"):
                return getattr(self.state, name, None)
            return super().__getattr__(name)


class Skipped(BaseModel):
    """A made combination that [cannot govern](loads.md#which-combinations-run), and so did not run."""

    limit_state: Literal["uls", "sls"]
    """As in the case."""
    factors: dict[str, float]
    """As in the case."""
    bound: float | None = None
    """The most that its utilisation is taken to be. None with no check, or if another has no resistance."""
    argument: Literal["linear", "smaller", "mirror", "no check"]
    """Whence the bound comes: from the code's checks of its "linear" forces, from stresses that are "smaller"
    than those of combinations that ran, or from being the "mirror" image of one. A frequent combination has
    "no check" unless a crack limit applies to it."""
    by: str | None = None
    """The combination that ran and covers it."""
    reactions: dict[str, list[float]] = {}
    """Those of the linear analysis, by support and in N."""
    notices: list[Notice] = []
    """Of the supports that hold it down in that analysis."""


class Range(BaseModel):
    """The least and the largest value. Those of a vector are taken component by component."""

    min: float | list[float]
    max: float | list[float]


class Envelope(BaseModel):
    """Over the combinations of one limit state that ran, in N, mm and MPa."""

    combination: str | None = None
    """The one with the worst check."""
    utilisation: float | None = None
    """That check's."""
    left_out: list[str]
    """The combinations that did not reach their load. The ranges below do not hold them."""
    monitors: dict[str, Range]
    """By name."""
    reactions: dict[str, Range]
    """By support. These alone also hold the `skipped` combinations, by their linear analysis."""
    section_forces: dict[str, Range]
    """By section."""
    section_moments: dict[str, Range]
    """By section."""
    bar_stresses: dict[str, Range]
    """By bar or grid."""
    members: dict[str, dict[str, Range]] | None = None
    """By member and force. None without members."""


def has_reached_its_load(found: CombinationResult) -> bool:
    return found.state is not None and found.state.completed


def envelopes(
    combinations: Mapping[str, CombinationResult], skipped: Collection[Skipped] = ()
) -> dict[str, Envelope]:
    groups: dict[str, dict[str, CombinationResult]] = {}
    for name, found in sorted(combinations.items()):  # so that their order never breaks a tie
        groups.setdefault(found.limit_state, {})[name] = found
    return {
        limit_state: _envelope(group, [each for each in skipped if each.limit_state == limit_state])
        for limit_state, group in groups.items()
    }


def _envelope(group: dict[str, CombinationResult], skipped: list[Skipped]) -> Envelope:
    checked = [name for name, found in group.items() if found.checks]
    worst = max(checked, key=lambda name: max(map(severity, group[name].checks)), default=None)
    states = [found.state for found in group.values() if found.state and has_reached_its_load(found)]

    def ranges(
        values: Callable[[PhaseResult], Iterable[tuple[str, Any]]], more: Iterable[tuple[str, Any]] = ()
    ) -> dict[str, Range]:
        seen: dict[str, list] = {}
        for name, value in [*(pair for state in states for pair in values(state)), *more]:
            seen.setdefault(name, []).append(value)
        return {name: Range(min=np.min(v, 0).tolist(), max=np.max(v, 0).tolist()) for name, v in seen.items()}

    def forces(name: str) -> dict[str, Range]:
        return ranges(
            lambda state: (
                (key, v) for key, each in state.members.get(name, ()) for v in (each.min, each.max)
            )
        )

    return Envelope(
        members={name: forces(name) for name in {n: 0 for state in states for n in state.members}} or None,
        combination=worst,
        utilisation=group[worst].utilisation if worst else None,
        left_out=[name for name, found in group.items() if not has_reached_its_load(found)],
        monitors=ranges(lambda state: state.monitors.items()),
        reactions=ranges(
            lambda state: state.reactions.items(), (it for each in skipped for it in each.reactions.items())
        ),
        section_forces=ranges(lambda state: ((name, cut.force) for name, cut in state.sections.items())),
        section_moments=ranges(lambda state: ((name, cut.moment) for name, cut in state.sections.items())),
        bar_stresses=ranges(
            lambda state: ((name, v) for name, b in state.bars.items() for v in (b.stress_min, b.stress_max))
        ),
    )
