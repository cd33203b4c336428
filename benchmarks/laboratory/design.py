"""Do the safety formats cover the model's scatter? Each test is set against its own design resistance."""

from collections.abc import Iterator
from math import inf, nan
from typing import Any

import numpy as np

import fem
from benchmarks.laboratory.family import analyse
from benchmarks.study import Row
from fem.design.basis import design_basis
from fem.design.resistance import design_resistance
from fem.design.strengths import LEVELS, weakened
from fem.results.summary import Peak

_OVERRATED = 25  # tests of a family, for the formats other than the global factor
# The sensitivity factor of a variable that does not lead, times the reliability index.
_ALPHA_BETA = 0.32 * 3.8


def design_rows(cases: list[fem.Case], means: list[dict[str, Any]], measured: np.ndarray) -> Iterator[Row]:
    """`means` are the cases' summaries. A specimen's measured strengths count as mean ones."""
    peaks = [_peak(summary) for summary in means]
    ratios = np.array([measured[i] / peak.factor if peak else nan for i, peak in enumerate(peaks)])
    order = np.argsort(ratios)
    for method in LEVELS:
        chosen = order if method == "global" else order[: min(_OVERRATED, np.sum(ratios < 1))]
        if not len(chosen):
            continue
        lower = map(_peak, analyse([_weakened(cases[i], method) for i in chosen]))
        designs = [_design(method, low, peaks[i]) for i, low in zip(chosen, lower, strict=True)]
        ratio = measured[chosen] / np.minimum(designs, [shear_limit(means[i]) for i in chosen])
        label = f"test / design by {method}, {len(chosen)} tests"
        yield Row(f"{label}: without a result", np.isnan(ratio).sum(), limits=(0, 0))
        yield Row(f"{label}: mean", np.nanmean(ratio))
        yield Row(f"{label}: least", np.nanmin(ratio))
        yield Row(f"{label}: under 1", np.sum(ratio < 1), limits=(0, len(cases) / 500))


def needed_model_factor(ratios: np.ndarray) -> float:
    """From test over model, taken as lognormal."""
    logs = np.log(ratios)
    return float(np.exp(_ALPHA_BETA * np.nanstd(logs) - np.nanmean(logs)))


def shear_limit(summary: dict[str, Any]) -> float:
    """The factor at which a shell's shear checks cap its design resistance."""
    shear = summary.get("phases", {}).get("failure", {}).get("shear", {})
    return shear.get("design_limit", {}).get("factor", inf)


def _weakened(case: fem.Case, method: str) -> fem.Case:
    return weakened(case, design_basis(case).model_copy(update={"safety": method}))


def _peak(summary: dict[str, Any]) -> Peak | None:
    if summary["status"] != "completed":
        return None
    return Peak.model_validate(summary["phases"]["failure"]["peak"])


def _design(method: str, lower: Peak | None, mean: Peak | None) -> float:
    return design_resistance(method, lower, mean).design if lower and mean else nan
