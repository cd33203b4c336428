"""What the linear pass knows of one combination."""

from math import inf
from typing import NamedTuple

import numpy as np

from fem.analysis.step import Step
from fem.case import Combination
from fem.design.advice.uplift import uplift_notices
from fem.design.combinations.choice.uncracked import Uncracked
from fem.results.checks import Check
from fem.results.notices import Notice

# The elastic stiffness over what cracks and creep leave. It is by trial on the sway frame of the study of
# governing combinations. Where it is more, the run that is nearest to buckling shows that.
_SOFTENING = 7.0


class Linear(NamedTuple):
    u: np.ndarray
    factors: np.ndarray


class Rating(NamedTuple):
    combination: Combination
    # Under the whole load, then without what is imposed, and then without the prestress too. Cracks relieve
    # the first and time the second, so a comparison must hold for each.
    states: list[Linear]
    used: dict[str, np.ndarray]  # by kind of check: the utilisation in the first two states
    broken: dict[str, float]  # likewise, of detailing rules and of checks without a figure that do not pass
    reactions: dict[str, list[float]]
    work: float  # of its forces. It ranks those whose bounds are equal, and is cut to four digits
    buckling: float = 0.0  # the share of the buckling load
    lifted: float = 0.0  # the share of a support that has lifted off
    uplifts: tuple[Notice, ...] = ()

    @property
    def name(self) -> str:
        return self.combination.name

    @property
    def magnifier(self) -> float:
        """The most by which second order raises its moments."""
        left = 1 - _SOFTENING * self.buckling
        return 1 / left if left > 0 else inf


def rate(structure: Uncracked, combination: Combination, factors: dict[str, float]) -> Rating | None:
    """`factors` have the prestress that is left. None if the loads find no equilibrium."""
    whole = structure.vector(factors)
    steps: list[Step] = []
    for own in whole, whole * ~structure.is_imposed, whole * structure.stepper.is_force:
        is_same = steps and np.array_equal(own, steps[-1].factors)
        if (step := steps[-1] if is_same else structure.step(own)) is None:
            return None
        steps.append(step)
    states = [Linear(each.u, each.factors) for each in steps]
    reactions = structure.reactions(steps[0])
    work = float(f"{steps[-1].factors @ structure.model.loads.forces @ steps[-1].u:.4g}")
    if combination.limit_state != "uls":
        return Rating(combination, states, {}, {}, reactions, work)
    checks = [structure.strength(steps[0])]
    checks.append(checks[0] if steps[1] is steps[0] else structure.strength(steps[1]))
    used: dict[str, np.ndarray] = {}
    for index, own_checks in enumerate(checks):
        for each in [each for each in own_checks if each.decides]:
            used.setdefault(each.kind, np.zeros(2))[index] = figure(each)
    rules = [*structure.detailing(steps[1]), *(each for each in checks[1] if each.utilisation is None)]
    broken = {each.kind: each.utilisation or inf for each in rules if each.decides and each.status != "pass"}
    return Rating(
        combination,
        states,
        used,
        broken,
        reactions,
        work,
        structure.buckling_share(whole),
        structure.lifted_share(steps[1]),
        tuple(uplift_notices(structure.model, steps[0])),
    )


def figure(check: Check) -> float:
    """A failure without a utilisation is the worst."""
    return check.utilisation or (inf if check.status == "fail" else 0.0)
