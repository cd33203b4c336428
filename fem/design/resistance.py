"""Design resistance by the safety formats of Model Code 2010, 7.11.3. The case's values count as means."""

from math import exp, log

from fem.design.code_checks import Loaded
from fem.design.strengths import LEVELS
from fem.results.checks import severity
from fem.results.summary import FailureMode, Peak, Resistance
from materials.grades import MEAN_YIELD

_GLOBAL_FACTOR = 1.2  # Model Code 2010, 7.11.3
_BENDING_FACTOR, _SHEAR_FACTOR, _LINKS_FACTOR = 1.06, 1.3, 1.5  # see docs/theory/resistance.md
_ALPHA_BETA = 0.8 * 3.8  # the resistance's sensitivity factor times the reliability index
# The least variation of a resistance, since two peaks can lie close together by chance. That of concrete is
# fc's, 0.15, times its exponent in the tensile strength. That of steel follows from its mean.
_CONCRETE_VARIATION, _STEEL_VARIATION = 0.1, log(MEAN_YIELD) / 1.65
_OF_CONCRETE = "shear", "crushing", "joint", None
# By the kind of check.
_MODES: dict[str, FailureMode] = {"bending": "bending", "buckling": "buckling", "joint shear": "joint"}


def model_factor(method: str, mode: FailureMode | None, has_links: bool = False) -> float:
    """gamma_Rd, the allowance for the model's uncertainty. Partial factors hold that of bending already.

    A peak that shows no mode may be followed by any, so it gets the factor of shear.
    """
    factor = (_LINKS_FACTOR if has_links else _SHEAR_FACTOR) if mode in ("shear", None) else _BENDING_FACTOR
    return factor / _BENDING_FACTOR if method == "partial" else factor


def needs_mean(method: str) -> bool:
    """Whether the format's resistance also depends on an analysis with mean strengths."""
    return method == "ecov"


def design_resistance(
    method: str,
    lower: Peak,
    mean: Peak | None,
    others: float = 0.0,
    is_covered: bool = False,
    has_links: bool = False,
) -> Resistance:
    """From the peaks of the weakened case and of the mean one, for a push and for a combination alike.

    `others` are the loads that stood before, as a factor. `is_covered`: the code's checks stand for the
    failure, and they hold the margin for shear themselves. `has_links`: it is a slender member with links.
    """

    def factor_of(*peaks: Peak) -> float:
        return max(model_factor(method, "bending" if is_covered else each.mode, has_links) for each in peaks)

    start, factor, rest = lower, factor_of(lower), _GLOBAL_FACTOR if method == "global" else 1.0
    if needs_mean(method):
        assert mean is not None
        is_of_concrete = lower.mode in _OF_CONCRETE or mean.mode in _OF_CONCRETE
        least = _CONCRETE_VARIATION if is_of_concrete and not is_covered else _STEEL_VARIATION
        variation = log((mean.factor + others) / (lower.factor + others)) / 1.65
        start, factor, rest = mean, factor_of(lower, mean), exp(_ALPHA_BETA * max(variation, least))
    elif mean and (mean.factor + others) / factor_of(mean) < (lower.factor + others) / factor:
        # Weaker materials carry more only by chance, as where an arch happens to survive the diagonal crack.
        start, factor = mean, factor_of(mean)
    return Resistance(
        method=method,
        design=(start.factor + others) / (factor * rest) - others,
        peaks=({"mean": mean.factor} if mean else {}) | {LEVELS[method]: lower.factor},
        gamma=factor * rest,
        model_factor=factor,
        mode=lower.mode if needs_mean(method) else start.mode,
    )


def within_code(resistance: Resistance, limit: Loaded) -> Resistance:
    """The lower of the analysis's resistance and what the code's checks allow."""
    if limit.factor >= resistance.design:
        return resistance
    mode = _MODES.get(max(limit.checks, key=severity).kind, "shear")
    return resistance.model_copy(update={"design": limit.factor, "mode": mode})
