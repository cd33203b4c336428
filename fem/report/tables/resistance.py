"""What lies behind each design resistance: the strengths, the factors and the failure."""

from collections.abc import Iterator

from fem.case import Concrete, Steel
from fem.case.case import steel_of
from fem.case.consistency import has_shells
from fem.design.strengths import LEVELS, weakened
from fem.model.materials.properties import concrete_properties, steel_properties
from fem.report import text
from fem.report.phases import combination_states
from fem.report.tables.shear import SHEAR_KINDS, limit_cells
from fem.report.text import ABSENT, SAFETY_FORMATS, TextTable, fixed, number, ratio_text
from fem.results.data import ResultData
from fem.results.summary import Resistance


def resistances(result: ResultData) -> Iterator[tuple[str, Resistance]]:
    """Those of the combinations, and then those of the pushes."""
    yield from ((name, found.resistance) for name, found in result.combinations.items() if found.resistance)
    yield from ((name, phase.resistance) for name, phase in result.phases.items() if phase.resistance)


def strengths_table(result: ResultData) -> TextTable:
    case, method, annex = result.case, result.basis.safety, result.basis.annex
    is_ultimate = any(found.limit_state == "uls" for found in result.combinations.values())
    weaker, rows = weakened(case, result.basis).materials, []
    used = {part.material for part in case.parts} | {table.material for table in steel_of(case)}
    for name, table in case.materials.items() if is_ultimate or any(resistances(result)) else ():
        low = weaker[name] if name in used else None
        if isinstance(table, Concrete) and isinstance(low, Concrete):
            mean, design = result.basis.concretes[name], concrete_properties(low)
            fctk = 0.7 * mean.fctm  # EN 1992-1-1 Table 3.1
            rows.append(_strength(name, table.grade, "Compression", mean.fcm, mean.fck, design.fc, design.E))
            rows.append(_strength(name, table.grade, "Tension", mean.fctm, fctk, design.ft, design.E))
        elif isinstance(table, Steel) and isinstance(low, Steel):
            steel, fy = result.basis.steels[name], steel_properties(low).fy
            rows.append(_strength(name, table.grade, "Yield", steel.fym, steel.fyk, fy, low.E))
    note = f"The analysis has the {LEVELS[method]} strengths of {SAFETY_FORMATS[method]}, by Model Code 2010."
    if method == "partial":
        note += (
            f" By {annex.title}: γ_{{c}} = {annex.gamma_c:g}, γ_{{s}} = {annex.gamma_s:g}, "
            f"α_{{cc}} = {annex.alpha_cc:g} and α_{{ct}} = {annex.alpha_ct:g}."
        )
    note += " In a combination, steel does not harden." * is_ultimate
    return text.table("Design strengths (MPa)", rows, note)


def _strength(name: str, grade: str | None, kind: str, *values: float) -> dict[str, str]:
    columns = zip(("Mean", "Characteristic", "In the analysis", "Its modulus"), values, strict=True)
    start = {"Material": name, "Grade": grade or ABSENT, "Strength": kind}
    return start | {column: number(value, digits=3) for column, value in columns}


def resistance_table(result: ResultData) -> TextTable:
    return text.table(
        "Design resistance, as a multiple of the combination or of the pushed load",
        (
            {"Combination or phase": name}
            | {f"Peak, {level} strengths": number(peak) for level, peak in found.peaks.items()}
            | {
                "Mode": found.mode or ABSENT,
                "Model factor γ_{Rd}": fixed(found.model_factor, 2),
                "Divisor γ": fixed(found.gamma, 3),
                "Design resistance": number(found.design),
            }
            | _shear_cell(result, name)
            for name, found in resistances(result)
        ),
        "The design resistance is the lowest peak divided by γ, which includes the model factor. The ECOV"
        " method divides the mean peak. Where a check of the code allows less, that check sets the design"
        " resistance."
        + " In shells, the peak leaves out transverse shear and punching."
        * has_shells(result.case),
    )


def _shear_cell(result: ResultData, name: str) -> dict[str, str]:
    """A shell's peak is that of its layers, so its shear checks stand beside it."""
    if name in result.phases:
        return limit_cells(result.phases[name], ["design"])
    used = [each.utilisation or 0 for each in result.combinations[name].checks if each.kind in SHEAR_KINDS]
    return {"Utilisation in shear": ratio_text(max(used))} if used else {}


def failure_table(result: ResultData) -> TextTable:
    return text.table(
        "What has happened at each peak",
        (
            {"Combination": name, "Findings": state.peak.description}
            for name, state in combination_states(result).items()
            if state.peak
        ),
    )
