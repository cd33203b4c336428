"""The code's checks on the section forces of an analysis, and the load that they allow."""

from collections.abc import Iterable, Sequence
from math import inf, isfinite
from typing import NamedTuple, Protocol

import numpy as np

from fem.analysis.stepper import Step
from fem.case import Concrete
from fem.model.model import Model
from fem.results.checks import Check, status_of

_DEMANDS = "demand", "axial"  # the figures of a notice that rise with the load
_NO_GAIN = 1.1  # of the allowed load: bending that has not redistributed by then is left so; by judgement
_BRITTLE = "one-way shear", "punching", "critical shear crack", "joint shear"


class Checker(Protocol):
    """The rules for one kind of member."""

    def strength(self, step: Step) -> list[Check]:
        """The worst place of each kind. A utilisation is such that the step's forces over it are resisted."""

    def detailing(self, step: Step) -> list[Check]:
        """The worst place of each rule. The step shows where the members are in tension."""

    def covers(self, at: Sequence[float]) -> bool:
        """Whether the code's checks of bending and shear stand for a failure at this place."""


def details(model: Model, checkers: Sequence[Checker]) -> np.ndarray:
    """Per element: whether it is of concrete for which no check of the code stands."""
    geometry = model.geometry
    is_concrete = [isinstance(model.case.materials[each.material], Concrete) for each in model.case.parts]
    found = np.array(is_concrete)[model.body.parts]
    found[geometry.mesh.first_member :] = False
    sums = [np.bincount(geometry.element, each) for each in geometry.points.T]
    centres = np.column_stack(sums) / np.bincount(geometry.element)[:, None]
    found[found] = [not any(each.covers(list(at)) for each in checkers) for at in centres[found]]
    return found


class Loaded(NamedTuple):
    factor: float
    checks: list[Check]

    @property
    def used(self) -> float:
        return max((each.utilisation or 0.0 for each in self.checks if each.decides), default=0.0)

    @property
    def is_brittle(self) -> bool:
        """Whether a check is used up that leaves nothing to redistribute."""
        return any(c.decides and c.kind in _BRITTLE and (c.utilisation or 0) >= 1 for c in self.checks)


def allowed(path: Sequence[Loaded], others: float = 0.0) -> Loaded:
    """The largest factor that the checks allow, with the checks under it. `path` ends at the peak.

    Every step is in equilibrium, and so is any share of it. By the lower bound theorem the best step counts,
    which is how redistribution does. `others` are the loads that stood before, as a factor.
    If the peak itself is allowed, the factor is the one at which its forces would use up a check.
    """

    def scaled(each: Loaded) -> float:
        return (each.factor + others) / each.used - others if each.used else float("inf")

    # A slab that has failed in shear redistributes nothing.
    fails = [each.is_brittle for each in path]
    path = path[: fails.index(True) + 1] if any(fails) else path
    if path[-1].used < 1:
        return Loaded(scaled(path[-1]), times(path[-1].checks, 1 / (path[-1].used or 1)))
    found = [(scaled(each), each) for each in path if each.used >= 1]
    for before, after in zip(path, path[1:], strict=False):
        if before.used < 1 <= after.used:
            share = (1 - before.used) / (after.used - before.used)
            found.append((before.factor + share * (after.factor - before.factor), after))
    factor = max(each for each, _ in found)
    best = min(
        (each for own, each in found if own >= factor - 1e-3 * abs(factor)), key=lambda each: each.factor
    )
    # A check may jump within a step. The others then follow the load, and not that check.
    share, checks = max((factor + others) / (best.factor + others or 1), 1 / best.used), []
    for each in best.checks:
        is_used_up = each.decides and (each.utilisation or 0.0) * share >= 1
        checks += times([each], 1 / best.used if is_used_up else share)
    return Loaded(factor, checks)


def final_limit(path: Sequence[Loaded]) -> float:
    """The factor beyond which more steps are not worth their time. It is infinite until that is known."""
    if not any(each.used >= 1 for each in path) or not all(isfinite(each.used) for each in path):
        return inf
    limit = allowed(path).factor
    if any(each.is_brittle for each in path):
        return limit
    return _NO_GAIN * limit if limit >= 1 else inf


def times(checks: Iterable[Check], multiple: float) -> list[Check]:
    """The checks under so many times their forces."""
    found = [each.model_copy(deep=True) for each in checks]
    for each in found:
        if each.utilisation is not None:
            each.utilisation *= multiple
            each.status = status_of(round(each.utilisation, 12))
            each.notice.figures |= {k: v * multiple for k, v in each.notice.figures.items() if k in _DEMANDS}
    return found
