"""The combinations that did not run, and why they cannot govern."""

import numpy as np

from fem.report import text
from fem.report.text import ABSENT, TextTable, fixed
from fem.results.data import ResultData

_ARGUMENTS = {
    "linear": "Linear checks",
    "smaller": "Smaller stresses",
    "mirror": "Mirror image",
    "no check": "No check",
}
_HOW = (
    "Linear checks: the code's checks of its linear forces stay below those of the covering combination, "
    "with a margin for cracking and second order. Smaller stresses: its linear stresses, set against those "
    "of the combinations that ran, bound its utilisation. Mirror image: it has the stresses and the checks "
    "of the covering one, at other places. No check: no crack limit applies to this frequent combination."
)


def choice_note(result: ResultData) -> str:
    """For the first page."""
    if not result.skipped:
        return ""
    sentences = [f"Another {len(result.skipped):,} cannot govern, and did not run."]
    for limit_state, title in ("uls", "ultimate"), ("sls", "service"):
        bounds = [
            each.bound for each in result.skipped.values() if each.by and each.limit_state == limit_state
        ]
        if bounds and None not in bounds:
            highest = max(filter(None, bounds), default=0)
            sentences.append(f"The highest bound on their {title} utilisation is {highest:.3f}.")
    return " ".join([*sentences, "They are listed near the end of this report."])


def skipped_table(result: ResultData) -> TextTable:
    ranked = sorted(result.skipped.items(), key=lambda it: (it[1].limit_state != "uls", -(it[1].bound or 0)))
    rows = (
        {
            "Combination": name,
            "Limit state": each.limit_state.upper(),
            "Factors": text.factors(each.factors),
            "Utilisation at most": ABSENT if each.bound is None else text.ratio_text(each.bound),
            "Covered by": each.by or ABSENT,
            "Why": _ARGUMENTS[each.argument],
        }
        for name, each in ranked
    )
    fails = any(each.bound is None or each.bound > 1 for each in result.skipped.values() if each.by)
    more = " One with a bound above 1 may fail too, but no check of it by more than has been found." * fails
    return text.table("Combinations that did not run", rows, _HOW + more)


def reaction_table(result: ResultData) -> TextTable:
    rows = (
        {"Limit state": limit_state.upper(), "Support": name}
        | {
            f"F_{{{axis}}} (kN)": f"{fixed(low, 1, 1e-3)} to {fixed(high, 1, 1e-3)}"
            for axis, low, high in zip("xyz", np.ravel(each.min), np.ravel(each.max), strict=False)
        }
        for limit_state, envelope in (result.envelope if result.skipped else {}).items()
        for name, each in envelope.reactions.items()
    )
    note = (
        "For a combination that did not run, the reactions are those of a linear analysis. The other tables "
        "and the diagrams show only the combinations that ran."
    )
    return text.table("The range of the reactions over all combinations", rows, note)
