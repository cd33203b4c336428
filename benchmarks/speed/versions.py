"""Running this code, or an earlier commit of it, in a fresh process."""

import json
import os
import subprocess
import sys
import tarfile
from collections.abc import Callable
from dataclasses import dataclass
from io import BytesIO
from math import nan
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import NamedTuple, TypeVar

import fem

T = TypeVar("T")
_PACKAGES = "fem", "materials", "meshes", "solvers"
# It uses only what every release has. The first case only loads the kernels.
_TIMER = """
import json, pathlib, sys, time
import fem

first, *cases = map(fem.Case.model_validate, json.load(sys.stdin))
fem.run(first)
seconds = iterations = peaks = 0
for case in cases:
    start, result = time.perf_counter(), fem.run(case)
    seconds += time.perf_counter() - start if result.status == "completed" else float("nan")
    iterations += result.effort.iterations
    peaks += sum(each.peak.factor for each in list(result.phases.values())[-1:] if each.peak)
status = pathlib.Path("/proc/self/status")
memory = int(status.read_text().split("VmHWM:")[1].split()[0]) * 1024 if status.exists() else float("nan")
print(json.dumps([seconds, iterations, peaks, memory / 1e9]))
"""


class Analysed(NamedTuple):
    """Sums over some cases. A run that stops short has no time."""

    seconds: float
    iterations: int
    peaks: float
    gigabytes: float  # the process's peak


class Commanded(NamedTuple):
    seconds: float
    megabytes: float  # of the results folder


@dataclass(frozen=True)
class Version:
    root: Path = Path(fem.__file__).parents[1]

    @classmethod
    def of(cls, commit: str, out: Path) -> "Version":
        """It is unpacked into `out` once, and keeps its compiled kernels there."""
        found = subprocess.run(["git", "archive", commit, *_PACKAGES], cwd=cls.root, capture_output=True)
        if found.returncode:
            raise SystemExit(f"against={commit}: git does not find that commit. Run this in a full clone.")
        with tarfile.open(fileobj=BytesIO(found.stdout)) as files:
            root = out.resolve() / f"commit-{files.pax_headers['comment'][:7]}"
            files.extractall(root, filter="data")  # with the commit's dates, so the kernels stay valid
        return cls(root)

    def analyse(self, first: fem.Case, cases: list[fem.Case], **environment: str) -> Analysed:
        """By `fem.run`, after a small `first` case that is not timed."""
        given = json.dumps([_given(each) for each in (first, *cases)])

        def run() -> Analysed:
            done = self._python(["-c", _TIMER], given, environment)
            if done.returncode:
                raise SystemExit(f"{cases[0].title}: the code in {self.root} failed.")
            return Analysed(*json.loads(done.stdout.splitlines()[-1]))

        return self._compiled(run)

    def command(self, file: Path) -> Commanded:
        """The whole `fem-run`, with its files and its report."""

        def run() -> Commanded:
            with TemporaryDirectory() as folder:
                start, done = (
                    perf_counter(),
                    self._python(["-m", "fem", str(file), "-q", "-o", folder], "", {}),
                )
                seconds = nan if done.returncode else perf_counter() - start
                sizes = [each.stat().st_size for each in Path(folder).rglob("*") if each.is_file()]
            return Commanded(seconds, sum(sizes) / 1e6)

        return self._compiled(run)

    def _compiled(self, run: Callable[[], T]) -> T:
        """A run that had to compile a kernel is repeated."""
        before, found = self._kernels(), run()
        return found if self._kernels() == before else run()

    def _kernels(self) -> dict[Path, float]:
        return {
            file: file.stat().st_mtime for name in _PACKAGES for file in (self.root / name).rglob("*.nbc")
        }

    def _python(self, arguments: list[str], given: str, added: dict[str, str]) -> subprocess.CompletedProcess:
        environment = os.environ | added | {"PYTHONPATH": str(self.root)}
        environment.pop("NUMBA_CACHE_DIR", None)
        command = [sys.executable, *arguments]
        return subprocess.run(
            command, input=given, cwd=self.root, env=environment, stdout=subprocess.PIPE, text=True
        )


def _given(case: fem.Case) -> dict:
    """Only the keys that were set, since the earlier code lacks the newer ones."""
    keys = case.model_dump(mode="json", exclude_unset=True)
    for name, table in case.materials.items():
        keys["materials"][name]["type"] = table.type
    return keys
