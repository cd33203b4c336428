"""The tables of a design: its rounds, its masses and its bar schedule."""

from collections import Counter, defaultdict

from fem.design.schedule.schedule import schedule_of
from fem.report import text
from fem.report.text import ABSENT, TextTable, fixed, number, point, ratio_text
from fem.report.wording.notices import sentence
from fem.results.checks import severity
from fem.results.data import ResultData

_MOST_MARKS, _MOST_PARTS = 80, 20  # rows; schedule.csv holds them all


def rounds_table(result: ResultData) -> TextTable:
    rows = []
    for index, done in enumerate(result.design.rounds if result.design else [], start=1):
        counts = Counter(each.kind for each in done.failed)
        rows += [{"Round": str(index), "Not passed": "none: all checks pass"}] * (not done.failed)
        for kind in counts:
            check = max((each for each in done.failed if each.kind == kind), key=severity)
            rows.append(
                {
                    "Round": str(index),
                    "Not passed": kind + f" ({counts[kind]} checks)" * (counts[kind] > 1),
                    "Verdict": check.status,
                    "Utilisation": ABSENT if check.utilisation is None else ratio_text(check.utilisation),
                    "Place": " at ".join(filter(None, [check.name, point(check.at) if check.at else None]))
                    or ABSENT,
                }
            )
    note = "The first rounds end at their first failures. A row gives the worst check of its kind."
    return text.table("Rounds", rows, f"{note} The rest of this report is of the last round.")


def mass_table(result: ResultData) -> TextTable:
    schedule, masses = schedule_of(result), defaultdict[str, float](float)
    for mark in schedule.marks:
        masses[mark.part] += mark.mass_kg
    rows = [
        (name, masses[name], volume) for name, volume in schedule.volumes.items() if masses[name] or volume
    ]
    if len(rest := rows[_MOST_PARTS:]) > 1:
        rows[_MOST_PARTS:] = [(f"{len(rest)} more", sum(it[1] for it in rest), sum(it[2] for it in rest))]
    rows += [("Total", schedule.mass_kg, sum(schedule.volumes.values()))] * (len(rows) > 1)
    return text.table(
        "Mass of the steel",
        (
            {
                "Part or member": name,
                "Steel (kg)": fixed(mass, 1),
                "Concrete (m³)": fixed(volume, 2),
                "kg/m³": fixed(mass / volume if volume else None, 0),
            }
            for name, mass, volume in rows
        ),
        " ".join(sentence(each) for each in schedule.notices if each.code != "bars_go_on"),
    )


def _short(names: str) -> str:
    first, *others = names.split("; ")
    return first + f" and {len(others)} more" * bool(others)


def schedule_table(result: ResultData) -> TextTable:
    marks = schedule_of(result).marks
    note = (
        "Dimensions are on the outside of the bars. The length is that to cut, or its mean where it varies."
    )
    note += f" These are the first {_MOST_MARKS} of {len(marks)} marks." * (len(marks) > _MOST_MARKS)
    rows = (
        {
            "Mark": number(each.mark),
            "Part": each.part,
            "Name": _short(each.name),
            "Face": each.face or ABSENT,
            "Ø": number(each.diameter),
            "Shape": each.shape,
            "Dimensions": each.dimensions or ABSENT,
            "Count": number(each.count),
            "Length": fixed(each.length, 0),
            "Mass (kg)": fixed(each.mass_kg, 1),
        }
        for each in marks[:_MOST_MARKS]
    )
    return text.table("Bar schedule", rows, f"{note} All marks are in schedule.csv and reinforcement.dxf.")
