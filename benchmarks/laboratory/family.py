"""What the families of laboratory tests have in common."""

import csv
import zlib
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

import fem


@dataclass(frozen=True)
class LabTest:
    name: str
    development: bool  # or else held out
    measured: float
    ec2: float  # the hand calculation, with mean strengths and no partial factors
    depth: float
    model: Callable[[float, dict[str, Any]], fem.Case]  # from a factor on the element size, and concrete keys


@dataclass(frozen=True)
class Family:
    table: str  # its file's name
    read: Callable[[Path], tuple[list[LabTest], Counter[str]]]  # the tests, and how many each rule dropped
    prediction: Callable[[dict[str, Any]], float]  # from a completed run's summary
    quick: int  # the number of development tests to iterate on


def analyse(cases: list[fem.Case]) -> list[dict[str, Any]]:
    """Their summaries, on all cores."""
    return fem.sweep(lambda index: cases[index], {"index": range(len(cases))})


def capacity(summary: dict[str, Any]) -> float:
    return summary["phases"]["failure"]["peak"]["factor"]


def variation(ratio: np.ndarray) -> float:
    return float(np.nanstd(ratio) / np.nanmean(ratio))


def deflection_under(load: float, loads: np.ndarray, deflections: np.ndarray) -> float:
    """Where a curve first reaches that load."""
    after = int(np.argmax(loads >= load))
    return float(np.interp(load, loads[after - 1 : after + 1], deflections[after - 1 : after + 1]))


def read_rows(path: Path) -> list[dict[str, Any]]:
    """With numbers where a cell holds one, and None where it is empty."""

    def value(text: str) -> Any:
        try:
            return float(text)
        except ValueError:
            return text.strip() or None

    with path.open(encoding="utf-8-sig", newline="") as file:
        return [{key: value(text) for key, text in row.items()} for row in csv.DictReader(file)]


def screen(
    rows: Iterable[dict[str, Any]], rules: dict[str, Callable[[dict[str, Any]], bool]]
) -> tuple[list[dict[str, Any]], Counter[str]]:
    """The rows that break no rule. A dropped row counts under the first that it breaks."""
    kept, dropped = [], Counter[str]()
    for row in rows:
        if broken := next((name for name, breaks in rules.items() if breaks(row)), None):
            dropped[broken] += 1
        else:
            kept.append(row)
    return kept, dropped


def is_development(authors: str) -> bool:
    """By a hash of the first author's name, so that no series is in both parts."""
    surname = "".join(letter if letter.isalpha() else " " for letter in authors.lower()).split()[0]
    return zlib.crc32(surname.encode()) % 2 == 1


def pick_per_part(rows: list[dict[str, Any]], authors: str, count: int) -> list[dict[str, Any]]:
    """So many rows of each part, evenly through the list. `authors` is the column that names the series."""
    parts = ([row for row in rows if is_development(row[authors]) == part] for part in (True, False))
    return [row for part in parts for row in spread(part, count)]


def spread(items: list[Any], count: int) -> list[Any]:
    """So many of them, evenly through the list."""
    count = min(count, len(items))
    return [items[(2 * index + 1) * len(items) // (2 * count)] for index in range(count)]
