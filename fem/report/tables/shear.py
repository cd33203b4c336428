"""The shear checks of shells, and the loads at which they limit a push."""

from collections.abc import Container, Iterator
from typing import get_args

from fem.report import text
from fem.report.phases import labelled_combinations
from fem.report.text import TextTable, fixed, number, point, ratio_text
from fem.results.checks import status_of
from fem.results.data import ResultData
from fem.results.shear import ShearCheck, ShearKind, ShellShear
from fem.results.summary import PhaseResult

SHEAR_KINDS = get_args(ShearKind)
_MOST = 12  # rows of one state and kind
_NOTE = (
    "The elements of shells and members cannot fail in shear, so the code's formulas check it. Forces are in "
    "kN, in kN/m for one-way shear, and in kNm for torsion. The utilisation is the force divided by the "
    "design resistance. It is a design check only where the loads are design loads. The critical shear crack "
    "is checked without a partial factor."
)


def shear_limits(phase: PhaseResult) -> str:
    """The sentence that goes with a push's peak. Empty unless it has shear checks."""
    if phase.shear is None or phase.peak is None:
        return ""
    mean, design = (
        f"at a factor of {number(limit.factor)} ({limit.kind})" if limit else "only above the peak"
        for limit in (phase.shear.mean_limit, phase.shear.design_limit)
    )
    return f"The mean shear resistance is reached {mean}, and the design one {design}."


def limit_cells(phase: PhaseResult, levels: Container[str] = ("mean", "design")) -> dict[str, str]:
    """The same for a row of a table."""
    if phase.shear is None or phase.peak is None:
        return {}
    limits = {"mean": phase.shear.mean_limit, "design": phase.shear.design_limit}
    return {
        f"Shear limit, {level}": number(limit.factor) if limit else "above the peak"
        for level, limit in limits.items()
        if level in levels
    }


def shear_table(result: ResultData) -> TextTable:
    """For the envelope of the ultimate combinations, each push, and the other phase that uses shear most."""
    rows, is_cut = [], False
    for group in _groups(result):
        found = [(label, check) for label, shear in group.items() for check in shear.checks]
        found.sort(key=lambda row: -row[1].utilisation)
        for kind in SHEAR_KINDS:
            worst: dict[tuple, tuple[str, ShearCheck]] = {}
            for label, check in [row for row in found if row[1].kind == kind]:
                worst.setdefault((check.name, *(check.at if check.perimeter else ())), (label, check))
            rows += list(worst.values())[:_MOST]
            is_cut |= len(worst) > _MOST
    annex = result.basis.annex
    note = f"{_NOTE} By {annex.title}, γ_{{c}} = {annex.gamma_c:g} and γ_{{s}} = {annex.gamma_s:g}."
    note += f" Of each kind, the worst {_MOST} are listed; summary.json holds all." * is_cut
    tones = ["bad" if status_of(check.utilisation) == "fail" else "" for _, check in rows]
    return text.table(
        "Shear and punching", ({"In": label} | _cells(check) for label, check in rows), note, tones
    )


def _groups(result: ResultData) -> Iterator[dict[str, ShellShear]]:
    yield {label: state.shear for label, state in labelled_combinations(result, "uls").items() if state.shear}
    others = []
    for name, phase in result.phases.items():
        if phase.shear and phase.peak:
            yield {f"{name}, at the peak in bending": phase.shear}
        elif phase.shear and phase.shear.checks:
            others.append((max(check.utilisation for check in phase.shear.checks), name, phase.shear))
    for _, name, shear in sorted(others)[-1:]:
        yield {name: shear}


def _cells(check: ShearCheck) -> dict[str, str]:
    scale = {"one-way shear": 1, "torsion": 1e-6}.get(check.kind, 1e-3)
    return {
        "Check": check.kind,
        "Clause": check.clause.replace("Model Code 2010,", "MC2010"),
        "Place": f"{check.name} at {point(check.at)}",
        "d (mm)": fixed(check.depth, 0),
        "ρ (%)": fixed(check.ratio, 2, 100),
        "u (mm)": fixed(check.perimeter, 0),
        "β": fixed(check.beta, 2),
        "ψ (mrad)": fixed(check.rotation, 1, 1e3),
        "V_{E}": number(check.demand, scale, 3),
        "V_{Rd}": number(check.resistance, scale, 3),
        "V_{Rm}": number(check.mean_resistance, scale, 3),
        "Utilisation": ratio_text(check.utilisation),
    }
