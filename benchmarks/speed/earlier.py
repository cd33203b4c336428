"""The same inputs by this code and by an earlier commit of it. Each has its own defaults and checks."""

import json
import os
import subprocess
import sys
import tarfile
from collections.abc import Callable, Iterator
from io import BytesIO
from math import inf
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter

import numpy as np

import fem
from benchmarks.bridge_deck.model import DECKS, MESHES, failure_case
from benchmarks.laboratory.family import Family, spread
from benchmarks.laboratory.punching import PUNCHING
from benchmarks.laboratory.shear import DEEP, SLENDER
from benchmarks.shells.floor import floor_case
from benchmarks.study import Row

_ROOT = Path(fem.__file__).parents[1]
_PUSHES, _DECK, _FLOOR, _STARTERS = 4.0, 3.0, 3.0, 2.5  # the targets, as times faster
_SPECIMENS = 3  # of each family
# The first case only loads the kernels.
_TIMER = """
import json, sys, time
import fem

for keys in json.load(sys.stdin):
    case, start = fem.Case.model_validate(keys), time.perf_counter()
    result = fem.run(case)
    print(json.dumps([time.perf_counter() - start, result.effort.iterations]))
"""


def against(commit: str, parts: list[str], data: Path | None) -> Iterator[Row]:
    """`data` is the folder of the laboratory tables. Without it, the only push is the deck."""
    archive = subprocess.run(["git", "archive", commit], cwd=_ROOT, capture_output=True)
    if archive.returncode:
        raise SystemExit(f"against={commit}: git does not find that commit. Run this in a full clone.")
    with TemporaryDirectory() as folder, tarfile.open(fileobj=BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
        for name in parts or PARTS:
            yield from PARTS[name](Path(folder), data)


def _pushes(earlier: Path, data: Path | None) -> Iterator[Row]:
    families = {"Slender beams": SLENDER, "Deep beams": DEEP, "Slabs that punch": PUNCHING}
    for label, family in families.items() if data else ():
        yield from _compared(label, earlier, _specimens(family, data or Path()), _PUSHES)
    warm, deck = (failure_case(DECKS["DR2-A"], MESHES[each]) for each in ("test", "coarse"))
    yield from _compared("DR2-A", earlier, [warm, deck], _DECK)


def _floors(earlier: Path, _: Path | None) -> Iterator[Row]:
    yield from _compared("Floor of 4 by 4 bays", earlier, [floor_case(1), floor_case(4)], _FLOOR)


def _starters(earlier: Path, _: Path | None) -> Iterator[Row]:
    """The whole command with its report, on the earlier commit's case files."""
    files = sorted((earlier / "fem" / "examples").glob("*.toml"))
    for root in _ROOT, earlier:  # between them, these compile every kernel
        for name in "cantilever", "corbel", "long-term-slab", "tank", "pile-cap", "flat-slab":
            _command(root, files[0].with_stem(name))
    for file in files:
        now, then = _command(_ROOT, file), _command(earlier, file)
        yield Row(f"{file.stem}: seconds", now, then)
        yield Row(f"{file.stem}: times faster", then / now, limits=(_STARTERS, inf))


PARTS: dict[str, Callable[[Path, Path | None], Iterator[Row]]] = {
    "pushes": _pushes,
    "floors": _floors,
    "starters": _starters,
}


def _specimens(family: Family, data: Path) -> list[fem.Case]:
    tests = [test for test in family.read(data / family.table)[0] if test.development]
    chosen = spread(tests, _SPECIMENS)
    return [chosen[0].model(2, {}), *(test.model(1, {}) for test in chosen)]


def _compared(label: str, earlier: Path, cases: list[fem.Case], target: float) -> Iterator[Row]:
    now, then = _timed(_ROOT, cases), _timed(earlier, cases)
    yield Row(f"{label}: seconds", now[0], then[0])
    yield Row(f"{label}: iterations", now[1], then[1])
    yield Row(f"{label}: times faster", then[0] / now[0], limits=(target, inf))


def _given(case: fem.Case) -> dict:
    """Only the keys that were set, since the earlier code lacks the newer ones."""
    keys = case.model_dump(mode="json", exclude_unset=True)
    for name, table in case.materials.items():
        keys["materials"][name]["type"] = table.type
    return keys


def _timed(root: Path, cases: list[fem.Case]) -> np.ndarray:
    """The seconds and the iterations of all but the first."""
    printed = _python(root, "-c", _TIMER, given=json.dumps(list(map(_given, cases))))
    return np.sum([json.loads(line) for line in printed.splitlines()[1:]], axis=0)


def _command(root: Path, file: Path) -> float:
    with TemporaryDirectory() as folder:
        start = perf_counter()
        _python(root, "-m", "fem", str(file), "-q", "-o", folder)
        return perf_counter() - start


def _python(root: Path, *arguments: str, given: str = "") -> str:
    environment = os.environ | {"PYTHONPATH": str(root)}
    command = [sys.executable, *arguments]
    return subprocess.run(
        command, input=given, cwd=root, env=environment, stdout=subprocess.PIPE, text=True, check=True
    ).stdout
