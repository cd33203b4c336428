"""The table of every check, the list of combinations, and which of them the rest of the report shows."""

from fem.case.values import point_of
from fem.report import text
from fem.report.tables.choice import choice_note
from fem.report.text import ABSENT, TextTable, point, ratio_text
from fem.results.checks import Check, ListedCheck, severity, worst_of_each
from fem.results.data import ResultData

_ULTIMATE = (
    "Clauses are those of EN 1992-1-1. Clause 5.7 stands for the nonlinear analysis, whose check is named "
    "after the way the structure fails. Its utilisation is the load of the combination divided by the load "
    "that is resisted."
)


def governing_check(result: ResultData) -> Check | None:
    """The one that the verdict names."""
    if result.verdict is None or result.verdict.notice.code != "checks_counted":
        return None
    return max((listed.check for listed in result.checks), key=severity)


def position_of(result: ResultData, check: Check) -> list[float] | None:
    """A deflection is checked at its monitor."""
    monitors = [
        each for each in result.case.monitors if check.kind == "deflection" and each.name == check.name
    ]
    return check.at or next((list(point_of(each.at))[: result.case.dim] for each in monitors), None)


def checks_table(result: ResultData, with_reasons: bool) -> TextTable:
    """It holds only the broken detailing rules, and of the made combinations the worst of each kind."""
    made = {each.name for each in result.case.combinations if each.expression}
    many = [it.check for it in result.checks if it.source == "combination" and it.name in made]
    hidden = {id(each) for each in many} - {
        id(each)
        for decides in (True, False)
        for each in worst_of_each(it for it in many if it.decides == decides)
    }
    broken = [listed for listed in _detailing(result) if listed.check.status != "pass"]
    checks = [it for it in result.checks if not it.check.detailing and id(it.check) not in hidden] + broken
    if with_reasons:  # the report's table may run over its first page
        checks.sort(key=lambda listed: listed.check.status == "pass" or not listed.check.decides)
    has_ultimate = any(found.limit_state == "uls" for found in result.combinations.values())
    shown = " A verdict in brackets does not count." * any(not listed.check.decides for listed in checks)
    shown += " The detailing rules that are met have their own table." * (
        with_reasons and len(broken) < len(_detailing(result))
    )
    caption = "The worst check of each kind" if hidden else "Every check"
    return _table(caption, checks, with_reasons, (_ULTIMATE * has_ultimate + shown).strip())


def detailing_table(result: ResultData) -> TextTable:
    kept = [listed for listed in _detailing(result) if listed.check.status == "pass"]
    return _table(
        "Detailing rules that are met",
        kept,
        True,
        "Each rule is shown once, where it is nearest to its limit.",
    )


def _detailing(result: ResultData) -> list[ListedCheck]:
    """The worst of each kind over all combinations."""
    rules = [listed for listed in result.checks if listed.check.detailing]
    worst = worst_of_each(listed.check for listed in rules)
    return [listed for listed in rules if any(listed.check is each for each in worst)]


def _table(caption: str, checks: list[ListedCheck], with_reasons: bool, note: str) -> TextTable:
    sources = ", ".join(dict.fromkeys(listed.source for listed in checks))
    heading = " or ".join(sources.rsplit(", ", 1)).capitalize()
    rows = ({heading: listed.name} | _cells(listed, with_reasons) for listed in checks)
    tones = [text.TONES[listed.check.status] if listed.check.decides else "" for listed in checks]
    return text.table(caption, rows, note, tones)


def _cells(listed: ListedCheck, with_reason: bool) -> dict[str, str]:
    check = listed.check
    place = [check.name, point(check.at) if check.at else None]
    # A phase's crack width and a section have statements of their own that give the reason.
    has_statement = listed.source == "section" or (listed.source == "phase" and check.kind == "crack width")
    is_explained = not has_statement and (with_reason or check.utilisation is None or check.status != "pass")
    return {
        "Check": check.kind,
        "Clause": check.clause or ABSENT,
        "Utilisation": ABSENT if check.utilisation is None else ratio_text(check.utilisation),
        "Verdict": check.status if check.decides else f"({check.status})",
        "Place": " at ".join(filter(None, place)) or ABSENT,
        "Basis": check.reason if is_explained else ABSENT,
    }


def combinations_table(result: ResultData) -> TextTable:
    rows = []
    for name, found in result.combinations.items():
        monitors = found.state.monitors if found.state and found.state.completed else {}
        rows.append(
            {
                "Combination": name,
                "Limit state": found.limit_state.upper(),
                "After": found.after or text.ABSENT,
                "Factors": text.factors(found.factors),
                **text.monitor_cells(result.case, monitors, digits=3),
            }
        )
    return text.table(
        "Combinations that ran" if result.skipped else "Combinations", rows, choice_note(result)
    )


def governing(result: ResultData) -> list[str]:
    """The worst ultimate combination, and the service one with the worst crack width, or else any."""
    ultimate, service = [], []
    for name, found in result.combinations.items():
        if found.state and found.limit_state == "uls":
            ultimate.append((max(map(severity, found.checks)), name))
        elif found.state:
            cracks = [severity(check) for check in found.checks if check.kind == "crack width"]
            service.append((max(cracks, default=(-1, found.state.crack_width.max)), name))
    return [max(group)[1] for group in (ultimate, service) if group]
