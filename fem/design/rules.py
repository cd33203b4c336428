"""A detailing rule as a check, in every kind of model."""

from collections.abc import Callable
from typing import Any

import numpy as np

from fem.results.checks import Check, ruled
from fem.results.notices import Code, notice

_KINDS: dict[Code, str] = {
    "least_steel": "least steel",
    "least_axial_steel": "least steel",
    "below_cracking": "least steel",
    "least_web_steel": "least steel",
    "least_cross_steel": "secondary steel",
    "most_steel": "most steel",
    "bars_too_close": "bar gap",
    "bars_too_far": "bar spacing",
    "too_few_bars": "bar count",
    "bar_too_thin": "bar diameter",
    "least_links": "least links",
    "no_links": "least links",
    "links_too_far": "link spacing",
    "legs_too_far": "leg spacing",
    "too_little_cover": "cover",
}


def rule(code: Code, clause: str, name: str, at: Any, low: float, high: float, **figures: Any) -> Check:
    """It asks that `low` be no more than `high`."""
    return ruled(_KINDS[code], clause, low, high, notice(code, name, at, low=low, high=high, **figures))


def for_each(formula: Callable[..., float], **arguments: Any) -> np.ndarray:
    """A formula over arrays, once for each distinct set of values. A floor has few, and many sections."""
    arrays = np.broadcast_arrays(*arguments.values())
    kinds = np.zeros(arrays[0].size, int)
    for each in [it for it, given in zip(arrays, arguments.values(), strict=True) if np.ndim(given)]:
        values, own = np.unique(each.ravel(), return_inverse=True)
        kinds = np.unique(kinds * len(values) + own, return_inverse=True)[1]
    first = np.unique(kinds, return_index=True)[1]
    rows = zip(*(each.flat[first].tolist() for each in arrays), strict=True)
    found = [formula(**dict(zip(arguments, row, strict=True))) for row in rows]
    return np.array(found, float)[kinds].reshape(arrays[0].shape)


def worst_index(low: np.ndarray, high: np.ndarray, counts: np.ndarray | bool = True) -> tuple[np.intp, ...]:
    """Where a rule is used most. The ratios are rounded, so that the first of equals is named."""
    ratios = np.where(counts, (low / np.maximum(high, 1e-9)).round(4), -1)
    return np.unravel_index(ratios.argmax(), ratios.shape)
