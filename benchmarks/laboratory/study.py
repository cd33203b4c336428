"""Families of laboratory tests, each by one modelling rule, beside EC2 on the same rows."""

import csv
import tomllib
from collections.abc import Iterator
from math import nan
from pathlib import Path
from typing import Any

import numpy as np

import fem
from benchmarks.laboratory import curves, design_basis, frames, summary, tetrahedra
from benchmarks.laboratory.deflection import DEFLECTION, LONG_TERM
from benchmarks.laboratory.design import design_rows, needed_model_factor, shear_limit
from benchmarks.laboratory.family import Family, LabTest, analyse, spread, variation
from benchmarks.laboratory.load_phases import load_phase_rows
from benchmarks.laboratory.punching import AXISYMMETRIC, PUNCHING, SHELL_PUNCHING
from benchmarks.laboratory.reinforced_beams import BENDING, STIRRUPS
from benchmarks.laboratory.shear import DEEP, SLENDER
from benchmarks.laboratory.walls import WALLS
from benchmarks.study import Options, Row

FAMILIES = {
    "deflection": DEFLECTION,
    "long-term": LONG_TERM,
    "slender": SLENDER,
    "deep": DEEP,
    "stirrups": STIRRUPS,
    "bending": BENDING,
    "walls": WALLS,
    "punching": PUNCHING,
    "axisymmetric": AXISYMMETRIC,
    "shell-punching": SHELL_PUNCHING,
}
_SWITCHES = ("held-out", "both", "finer", "nudged", "design", "load-phases")
_USAGE = (
    "Give the folder of the tables, then any of: "
    f"{', '.join([*FAMILIES, *_SWITCHES])}, and keys of the concrete such as Gf=0.07. "
    "Or give design-basis and the paths of tables, curves or frames and the path of theirs, tetrahedra, "
    "or summary"
)


def run(options: Options) -> list[Row]:
    if not options.arguments:
        raise SystemExit(_USAGE)
    if options.arguments[0] == "design-basis":
        return design_basis.run(options, options.arguments[1:])
    if options.arguments == ["tetrahedra"]:
        return tetrahedra.run(options)
    if options.arguments == ["summary"]:
        return summary.run(options)
    if len(options.arguments) == 2 and (
        study := {"curves": curves, "frames": frames}.get(options.arguments[0])
    ):
        return list(study.rows(Path(options.arguments[1])))
    folder, *words = options.arguments
    if any("=" not in word and word not in (*FAMILIES, *_SWITCHES) for word in words):
        raise SystemExit(_USAGE)
    concrete = {key: _value(text) for key, _, text in (word.partition("=") for word in words) if text}
    rows = []
    for name in [name for name in FAMILIES if name in words] or FAMILIES:
        found = _family(name, Path(folder), words, concrete, options)
        rows += [Row(f"{name}: {row.label}", row.computed, limits=row.limits) for row in found]
    return rows


def _value(text: str) -> Any:
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except tomllib.TOMLDecodeError:
        return text


def _family(
    name: str, folder: Path, words: list[str], concrete: dict[str, Any], options: Options
) -> Iterator[Row]:
    family = FAMILIES[name]
    tests, dropped = family.read(folder / family.table)
    tests = [test for test in tests if "both" in words or test.development != ("held-out" in words)]
    tests = spread(tests, family.quick) if options.coarse else tests
    yield from (Row(f"dropped for {rule}", count) for rule, count in dropped.items())
    if not tests:
        return
    cases = [test.model(1, concrete) for test in tests]
    summaries = analyse(cases)
    model, measured = _predict(family, summaries), np.array([test.measured for test in tests])
    is_strength = family not in (DEFLECTION, LONG_TERM)
    found = [
        each["phases"]["failure"]["peak"].get("mode") if is_strength and value > 0 else None
        for each, value in zip(summaries, model, strict=True)
    ]
    _save(options.out / f"laboratory-{name}.csv", tests, model, found)
    ratio, by_hand = measured / model, measured / [test.ec2 for test in tests]
    yield Row("tests", len(tests))
    yield Row("without a result", np.isnan(model).sum(), limits=(0, 0))
    yield Row("test / EC2, mean", by_hand.mean())
    yield Row("test / EC2, CoV", variation(by_hand))
    yield Row("test / model, mean", np.nanmean(ratio), limits=(0.95, 1.15) if is_strength else (0.9, 1.1))
    yield Row("test / model, CoV", variation(ratio), limits=(0, round(variation(by_hand), 3)))
    yield Row("test / model, least", np.nanmin(ratio))
    if is_strength:
        yield Row("test / model, share under 0.75", np.mean(ratio < 0.75), limits=(0, 0.02))
        yield Row("model factor that it needs", needed_model_factor(ratio))
    if family is SHELL_PUNCHING:
        yield Row("test / design limit, least", np.min(measured / list(map(shear_limit, summaries))))
    if "finer" in words:
        finer = _predict(family, analyse([test.model(0.5, concrete) for test in tests]))
        change = abs(np.nanmean(measured / finer) / np.nanmean(ratio) - 1)
        yield Row("half the element size: without a result", np.isnan(finer).sum(), limits=(0, 0))
        yield Row("half the element size: change of the mean", change, limits=(0, 0.05))
        yield Row(
            "half the element size: share within 10%", np.mean(abs(finer / model - 1) < 0.1), limits=(0.9, 1)
        )
    if "nudged" in words:
        nudged = _predict(family, analyse([_stronger(case) for case in cases]))
        yield Row("0.1% more fc: share within 2%", np.mean(abs(nudged / model - 1) < 0.02), limits=(0.98, 1))
        yield Row("0.1% more fc: largest change", np.nanmax(abs(nudged / model - 1)))
    if "load-phases" in words and is_strength:
        yield from load_phase_rows(cases, model)
    if "design" in words and is_strength:
        yield from design_rows(cases, summaries, measured)


def _predict(family: Family, summaries: list[dict[str, Any]]) -> np.ndarray:
    return np.array([family.prediction(each) if each["status"] == "completed" else nan for each in summaries])


def _stronger(case: fem.Case) -> fem.Case:
    materials = {
        name: table.model_copy(update={"fc": 1.001 * table.fc})
        if isinstance(table, fem.Concrete) and table.fc
        else table
        for name, table in case.materials.items()
    }
    return case.model_copy(update={"materials": materials})


def _save(path: Path, tests: list[LabTest], model: np.ndarray, modes: list[str | None]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w", newline="", encoding="utf-8") as file:
        lines = [
            [t.name, t.depth, t.measured, t.ec2, *found]
            for t, *found in zip(tests, model, modes, strict=True)
        ]
        csv.writer(file).writerows([["specimen", "depth", "test", "ec2", "model", "mode"], *lines])
