"""The outcome in a few lines: the top of the report, and what a notebook or a prompt shows."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING

from fem.case import Phase
from fem.case.case import drawn
from fem.case.consistency import has_shells
from fem.case.time import concretes
from fem.design.exposure import crack_limit
from fem.design.scope import not_checked
from fem.design.verdict import crack_check
from fem.report import text
from fem.report.phases import labelled_phases, phase_label
from fem.report.tables.first_page import checks_table, detailing_table, governing_check, position_of
from fem.report.tables.members import headline_table
from fem.report.tables.required_bars import required_bars_table
from fem.report.tables.required_steel import links_table, required_table
from fem.report.tables.shear import limit_cells, shear_limits
from fem.report.text import NOT_LOCALISED, SAFETY_FORMATS, TONES, TextTable, fixed, number
from fem.results.checks import worst_of_each
from fem.results.crack_results import compression_matters
from fem.results.data import ResultData
from fem.results.extremes import extremes
from fem.results.summary import PhaseResult, has_failed

if TYPE_CHECKING:
    from jinja2 import Environment

_STATUS = {
    "completed": ("note", "Analysis completed"),
    "stopped_short": ("bad", "Analysis stopped short"),
    "interrupted": ("bad", "Analysis interrupted"),
}
_VERDICTS = {"pass": "within the limit", "fail": "over the limit", "inconclusive": "inconclusive"}
_MODES = {
    "bending": "the main steel yields across the dominant crack",
    "shear": "a crack that the steel does not hold",
    "crushing": "the concrete crushes before the main steel yields",
    "buckling": "it loses its stability before any section is exhausted",
    "joint": "a joint slides or opens",
}
_MOST_NAMES = 5
_LIMITS = "A shear limit is the factor on the pushed load at which a shear check reaches its resistance."
_LIMITS += " A mean one is the capacity, and the rest of its row is the later peak in bending."


@dataclass(frozen=True)
class Statement:
    tone: str  # "good", "bad", "doubt" or "note"
    heading: str
    body: str


def answer(result: ResultData) -> Statement | None:
    """Whether it passes, if anything was checked."""
    if (verdict := result.verdict) is None:
        return None
    heading = {"pass": "Passes", "fail": "Fails", "inconclusive": "Inconclusive"}[verdict.status]
    sentences = [verdict.reason]
    if check := governing_check(result):
        at = position_of(result, check)
        place = " at ".join(filter(None, [check.name and f'"{check.name}"', text.point(at) if at else None]))
        sentences += [f"The place is {place}."] if place else []
    unmet = worst_of_each(it.check for it in result.checks if it.check.status == "fail")
    if unmet and verdict.status == "pass":
        rules = ", ".join(f"{each.kind} by {each.clause}" for each in unmet)
        sentences.append(f"These rules of the code are not met, but do not count here: {rules}.")
    if any(each.code == "unchecked_strength" for each in not_checked(result)):
        sentences.append("The strength was not checked, since there is no ultimate combination.")
    return Statement(TONES[verdict.status], heading, " ".join(sentences))


def statements(result: ResultData) -> list[Statement]:
    """How the run ended, and then each check and capacity."""
    tone, heading = _STATUS[result.status]
    if result.status == "completed" and not result.phases and not result.combinations:
        heading = "Model only: nothing was solved" if result.geometry else "Section checks completed"
        heading = "Linear design only: nothing was verified" if result.required_steel else heading
    found = [Statement(tone, heading, result.reason)]
    for each in result.required_steel.overstressed if result.required_steel else ():
        where = f"{text.count(each.points, 'point')}, such as {text.point(each.at)}"
        if result.design and result.verdict and result.verdict.status == "pass":
            body = f"It gives no steel at {where}. The nonlinear analysis spreads the peak, and decides."
            found.append(Statement("note", f"The linear analysis has a peak of stress in {each.part}", body))
        else:
            heading = f"Linear design: the concrete of {each.part} is overstressed"
            found.append(Statement("bad", heading, f"No design exists at {where}."))
    for name, phase in result.phases.items():
        label = f"Phase {phase_label(name, phase)}"
        if phase.peak:
            found.append(_peak_statement(result, name, label))
        if phase.resistance:
            heading = f"{label}: design resistance at a load factor of {number(phase.resistance.design)}"
            mode = f" It fails by {phase.resistance.mode}." if phase.resistance.mode else ""
            found.append(Statement("note", heading, f"By {SAFETY_FORMATS[phase.resistance.method]}.{mode}"))
        if phase.verdict and not has_failed(phase):
            found.append(crack_statement(name, phase))
    for _, name, check in [each for each in result.checks if each.source == "section"]:
        heading = f"Section {name}: {check.kind} {_VERDICTS[check.status]}"
        found.append(Statement(TONES[check.status], heading, check.reason))
    return found


def crack_statement(name: str, phase: PhaseResult) -> Statement:
    verdict = phase.verdict
    assert verdict
    words = "check inconclusive" if verdict.status == "inconclusive" else f"width {_VERDICTS[verdict.status]}"
    if verdict.status == "fail" and verdict.width <= verdict.limit:
        words = "check fails"  # on steel that yields
    heading = f"Phase {phase_label(name, phase)}: crack {words}"
    return Statement(TONES[crack_check(phase).status], heading, verdict.reason)


def _peak_statement(result: ResultData, name: str, label: str) -> Statement:
    peak = result.phases[name].peak
    assert peak
    table = next(phase for phase in result.case.phases if phase.name == name)
    force = text.total_force(result, table.push) if table.push else None
    unit = text.monitor_unit(result.case, table.control)
    load = f"a load factor of {number(peak.factor)}"
    load += f" ({number(peak.factor * force, 1e-3)} kN on the model)" if force else ""
    body = f"The pushed displacement there is {number(peak.displacement)} {unit}."
    body += f" The failure mode is {peak.mode}: {_MODES[peak.mode]}." if peak.mode else ""
    body += f" {peak.description}"
    body = f"{shear_limits(result.phases[name])} {body}".lstrip()
    if peak.in_bending:
        return Statement("note", f"{label}: shear failure at {load}", body)
    if peak.passed:
        return Statement("note", f"{label}: peak at {load}", body)
    return Statement("doubt", f"{label}: no peak up to {load}", f"The capacity may be higher. {body}")


def failure_note(result: ResultData) -> str:
    failed = ", ".join(name for name, phase in result.phases.items() if has_failed(phase))
    return failed and f"Crack widths are not checked after yield or past the peak, as in: {failed}."


def phase_table(result: ResultData) -> TextTable:
    shown = {label: _headline(result, phase) for label, phase in labelled_phases(result).items()}
    tables = {
        phase_label(it.name, result.phases[it.name]): it
        for it in result.case.phases
        if it.name in result.phases
    }
    has_push = any(phase.peak for phase in result.phases.values())
    has_limits = any(map(limit_cells, result.phases.values()))
    return text.table(
        "At the end of each phase" + ", and at the peak of each push" * has_push,
        (
            {
                "Phase": label,
                **_changes(tables[label], phase),
                "Load factors": text.factors(phase.factors),
                **limit_cells(phase),
                **text.monitor_cells(result.case, phase.monitors),
                **_steel_stress(phase),
                **_crack_check(phase),
            }
            for label, phase in shown.items()
        ),
        " ".join(filter(None, [_LIMITS * has_limits, failure_note(result), *_unchecked_notes(result)])),
    )


def _changes(table: Phase, phase: PhaseResult) -> dict[str, str]:
    def listed(names: list[str]) -> str:
        more = len(names) - _MOST_NAMES
        return ", ".join(names) if more < 2 else f"{', '.join(names[:_MOST_NAMES])} and {more} more"

    return {
        "Adds": listed(table.add) + " (cast wet)" * bool(phase.wet) or text.ABSENT,
        "Removes": listed(table.remove) or text.ABSENT,
    }


def _headline(result: ResultData, phase: PhaseResult) -> PhaseResult:
    """A push with the load, the monitors and the bars of its peak. The state after a failure says little."""
    if phase.peak is None or phase.peak_fields is None or result.geometry is None:
        return phase
    row = {name: column[result.history["step"] == phase.peak.step] for name, column in result.history.items()}
    at_peak = {
        "factors": {name: float(row[f"factor:{name}"][0]) for name in phase.factors},
        "monitors": {name: float(row[f"monitor:{name}"][0]) for name in phase.monitors},
        "bars": extremes(result.case, result.geometry, phase.peak_fields).bars,
    }
    return phase.model_copy(update=at_peak)


def _steel_stress(phase: PhaseResult) -> dict[str, str]:
    """The design crack's stress, or else the analysis's largest; its range if compression matters."""
    crack = None if has_failed(phase) else phase.design_crack
    largest = max((bar.stress_max for bar in phase.bars.values()), default=None)
    least = min((bar.stress_min for bar in phase.bars.values()), default=0)
    stress = fixed(None if crack else largest, 1)
    if largest is not None and compression_matters(least, largest):
        stress = text.Number(fixed(least, 1) + (f" to {fixed(largest, 1)}" if largest > 0 else ""))
    return {
        "Steel stress (MPa)": stress,
        "Stress in the crack (MPa)": fixed(crack.stress if crack and crack.bar else None, 1),
    }


def _crack_check(phase: PhaseResult) -> dict[str, str]:
    crack, verdict = phase.design_crack, phase.verdict
    if verdict is None or has_failed(phase):
        return {}
    # With no steel to go by, only a pass means that the width is zero.
    width = crack.width if crack and (crack.bar or verdict.status == "pass") else None
    return {
        "Design width (mm)": text.width_beside(width, verdict.limit),
        "Limit (mm)": number(verdict.limit),
        "Verdict": verdict.status,
        "At the surface (mm)": fixed(crack.surface_width if crack else None, 3),
    }


def _unchecked_notes(result: ResultData) -> Iterator[str]:
    """Notes that say why some phases have no verdict."""
    case = result.case
    if not concretes(case):
        return
    limits = {p.name: crack_limit(case, p) for p in case.phases}
    names = [name for name, phase in result.phases.items() if not phase.verdict and not has_failed(phase)]
    if unasked := ", ".join(name for name in names if not limits.get(name)):
        yield f"For a design crack width in {unasked}, set crack_limit in [code] or in the phase."
    if waiting := ", ".join(name for name in names if limits.get(name)):
        yield f"The run ended before the crack check of {waiting}."


def own_width_table(result: ResultData) -> TextTable:
    """The analysis's own widths, for the cracked phases that have no design width."""
    phases = {
        label: phase
        for label, phase in labelled_phases(result).items()
        if phase.crack_width.max and not phase.design_crack and not has_failed(phase)
    }
    return text.table(
        "The analysis's own crack widths (mm)",
        ({"Phase": label} | _largest_widths(phase) for label, phase in phases.items()),
        "" if all(phase.crack_width.localised for phase in phases.values()) else NOT_LOCALISED,
    )


def _largest_widths(phase: PhaseResult) -> dict[str, str]:
    cells = {"Band": text.width(phase.crack_width.max)}
    for kind in "hybrid", "inclined", "summed", "separate":
        widths = [
            width for bar in phase.bars.values() if (width := getattr(bar, f"{kind}_width")) is not None
        ]
        cells[kind.capitalize()] = text.width(max(widths, default=None))
    return cells | {"Localised": text.plain(phase.crack_width.localised)}


def size_line(result: ResultData) -> str:
    if not result.model:
        return text.count(len(result.section_checks), "section check")
    plane = result.case.analysis.plane
    kind = (
        "Solid" if result.case.dim == 3 else "Axisymmetric" if plane == "axisymmetric" else f"Plane {plane}"
    )
    kind = "Shell" if has_shells(result.case) else kind
    if result.case.members or (kind == "Shell" and result.geometry and not result.geometry.in_shell.all()):
        return _mixed_line(result)
    counts = [
        (result.model.elements, "element"),
        (result.model.nodes, "node"),
        (result.model.dofs, "unknown"),
    ]
    return f"{kind} model of " + ", ".join(text.count(*item) for item in counts)


def _mixed_line(result: ResultData) -> str:
    assert result.model
    case = result.case
    shells = len({block.part for block in result.geometry.mesh.surface.blocks}) if result.geometry else 0
    others = len(drawn(case.parts)) - shells
    kinds = {"member": len(case.members), "shell": shells, "solid" if case.dim == 3 else "plane part": others}
    listed = ", ".join(text.count(number, kind) for kind, number in kinds.items() if number)
    size = f"{text.count(result.model.elements, 'element')} and {text.count(result.model.dofs, 'unknown')}"
    return f"{case.dim}D model of {' and '.join(listed.rsplit(', ', 1))}, with {size}"


def as_text(result: ResultData) -> str:
    lines = [f"Result: {result.case.title}" if result.case.title else "Result", size_line(result)]
    lines += [f"{each.heading}. {each.body}" for each in [answer(result), *statements(result)] if each]
    lines += [f"Warning: {warning}" for warning in result.warnings]
    lines += [*_text_lines(checks_table(result, False)), *_text_lines(phase_table(result))]
    lines += [*_text_lines(headline_table(result)), *_text_lines(required_table(result))]
    lines += _text_lines(links_table(result))
    lines += _text_lines(required_bars_table(result))
    if (own := own_width_table(result)).rows:
        lines += [own.caption, *_text_lines(own)]
    return "\n".join(lines)


def _text_lines(table: TextTable) -> Iterator[str]:
    if table.rows:
        widths = [max(map(len, column)) for column in zip(table.head, *table.rows, strict=True)]
        for row in [table.head, *table.rows]:
            cells = zip(row, widths, table.numeric, strict=True)
            yield "  ".join(cell.rjust(n) if right else cell.ljust(n) for cell, n, right in cells).rstrip()
        if table.note:
            yield table.note


def as_html(result: ResultData) -> str:
    return (
        templates()
        .get_template("notebook.html")
        .render(context(result), own=own_width_table(result), members=headline_table(result))
    )


def context(result: ResultData) -> dict:
    """The variables that the report and the notebook view share."""
    return {
        "title": result.case.title or "Untitled case",
        "size": size_line(result),
        "answer": answer(result),
        "governing": governing_check(result),
        "verdict_table": checks_table(result, True),
        "detailing_table": detailing_table(result),
        "not_checked": result.not_checked,
        "statements": statements(result),
        "warnings": result.warnings,
        "phases": phase_table(result),
        "required": required_table(result),
        "required_links": links_table(result),
        "required_bars": required_bars_table(result),
    }


@cache
def templates() -> "Environment":
    from jinja2 import Environment, PackageLoader, StrictUndefined

    environment = Environment(
        loader=PackageLoader("fem.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        optimized=False,  # each is compiled for one use
    )
    environment.filters["symbols"] = _symbols
    environment.filters["figure"] = number
    return environment


def _symbols(words: str) -> str:
    """Escaped text with subscripts: those written as A_{s}, and the symbols that messages spell out."""
    from markupsafe import Markup, escape

    subscripts = r"_\{([\w,/⊥]+)\}|(?<=\b[shρ])_([rcp],(?:max|eff))\b"
    return Markup(re.sub(subscripts, lambda match: f"<sub>{match[1] or match[2]}</sub>", escape(words)))
