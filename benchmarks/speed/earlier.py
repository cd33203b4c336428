"""Pushes in 3D, by this code and by an earlier commit of it. Each has its own default concrete."""

import json
import os
import subprocess
import sys
import tarfile
from collections.abc import Iterator
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory

import fem
from benchmarks.bridge_deck.model import DECKS, MESHES, failure_case
from benchmarks.laboratory.family import spread
from benchmarks.laboratory.punching import PUNCHING
from benchmarks.study import Row

_ROOT = Path(fem.__file__).parents[1]
_TARGET = 4.0
# The first case only loads the kernels.
_TIMER = """
import json, sys, time
import fem

for keys in json.load(sys.stdin):
    case, start = fem.Case.model_validate(keys), time.perf_counter()
    result = fem.run(case)
    peak = list(result.phases.values())[-1].peak.factor
    print(json.dumps([time.perf_counter() - start, result.effort.iterations, peak]))
"""


def against(commit: str, data: Path | None, coarse: bool) -> Iterator[Row]:
    """`data` is the folder of the laboratory tables. Without it, only the deck is run."""
    tests = PUNCHING.read(data / PUNCHING.table)[0] if data else []
    slabs = spread([test for test in tests if test.development], PUNCHING.quick)
    cases = {test.name: test.model(1, {}) for test in slabs}
    cases["DR2-A"] = failure_case(DECKS["DR2-A"], MESHES["test" if coarse else "coarse"])
    ordered = [failure_case(DECKS["DR2-A"], MESHES["test"]), *cases.values()]
    archive = subprocess.run(["git", "archive", commit], cwd=_ROOT, capture_output=True)
    if archive.returncode:
        raise SystemExit(f"against={commit}: git does not find that commit. Run this in a full clone.")
    with TemporaryDirectory() as folder, tarfile.open(fileobj=BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
        now, then = _timed(_ROOT, ordered), _timed(Path(folder), ordered)
    for name, new, old in zip(cases, now, then, strict=True):
        for label, value, reference in zip(("seconds", "iterations", "peak, kN"), new, old, strict=True):
            yield Row(f"{name}: {label}", value, reference)
    if slabs:
        ratio = sum(run[0] for run in then[:-1]) / sum(run[0] for run in now[:-1])
        yield Row("The slabs together: times faster", ratio, limits=(_TARGET, float("inf")))
    yield Row("DR2-A: times faster", then[-1][0] / now[-1][0], limits=(_TARGET, float("inf")))


def _given(case: fem.Case) -> dict:
    """Only the keys that were set, since the earlier code lacks the newer ones."""
    keys = case.model_dump(mode="json", exclude_unset=True)
    for name, table in case.materials.items():
        keys["materials"][name]["type"] = table.type
    return keys


def _timed(root: Path, cases: list[fem.Case]) -> list[list[float]]:
    done = subprocess.run(
        [sys.executable, "-c", _TIMER],
        input=json.dumps(list(map(_given, cases))),
        cwd=root,
        env=os.environ | {"PYTHONPATH": str(root)},
        stdout=subprocess.PIPE,
        text=True,
        check=True,
    )
    return [json.loads(line) for line in done.stdout.splitlines()[1:]]
