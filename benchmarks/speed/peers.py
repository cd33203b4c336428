"""The same problems in OOFEM and OpenSees, each in a process of its own under a time limit."""

import os
import pickle
import subprocess
import sys
from collections.abc import Iterator
from importlib.util import find_spec
from math import inf, nan
from pathlib import Path
from tempfile import TemporaryDirectory
from time import time
from typing import NamedTuple

import numpy as np

from benchmarks.speed.export import export
from benchmarks.speed.libraries import mkl
from benchmarks.speed.ours import Timed, timed
from benchmarks.speed.problem import LOG, PROBLEM, STEPS, Problem
from benchmarks.study import Row
from fem import Case

PEERS = {"OOFEM": "oofem", "OpenSees IMPL-EX": "openseespy", "OpenSees implicit": "openseespy"}
TARGET, IMPLEX_TARGET = 10.0, 5.0  # IMPL-EX does not solve its material law
_LIMIT, _LEAST_LIMIT = 12.0, 60.0  # times our time, and seconds
_ELASTIC_LIMIT = 300.0
_ELASTIC_TOLERANCE = 1e-3


class Outcome(NamedTuple):
    ending: str  # "finished", "out of time" or "failed"
    seconds: float
    times: np.ndarray  # of the converged steps, in nominal steps, from zero
    readings: np.ndarray


def compare(name: str, case: Case, limit: float | None) -> Iterator[Row]:
    """Each peer runs once, and is set against both of our concretes."""
    if missing := sorted({package for package in PEERS.values() if find_spec(package) is None}):
        raise SystemExit(f"The peers need {' and '.join(missing)}: pip install '.[peers]'.")
    problem, ours = export(case), {}
    yield Row(f"{name}: unknowns", problem.nodes.size)
    for concrete, each in ("rotating", case), ("default", with_default_concrete(case)):
        own = ours[concrete] = _own_outcome(problem, timed(each))
        yield Row(f"{name}: ours, {concrete}, seconds", own.seconds)
        yield Row(f"{name}: ours, {concrete}, steps converged", len(own.times) - 1)
        yield Row(f"{name}: ours, {concrete}, {_quantity(problem)}", own.readings.max())
    elastic, slower = problem.uncracked(), max(each.seconds for each in ours.values())
    for peer in PEERS:
        label, small = f"{name}: {peer}", run_peer(peer, elastic, _ELASTIC_LIMIT)
        reading = small.readings[-1] if small.ending == "finished" else nan
        yield (
            match := Row(f"{label}, elastic answer", reading, elastic.elastic_reading(1), _ELASTIC_TOLERANCE)
        )
        if match.passed:
            outcome = run_peer(peer, problem, limit or max(_LIMIT * slower, _LEAST_LIMIT))
            yield from outcome_rows(label, problem, outcome, ours)


def with_default_concrete(case: Case) -> Case:
    """With the same strengths, but without the crack model and the band that the peers are given."""
    tables = case.model_dump(mode="json", exclude_unset=True)
    for material in tables["materials"].values():
        for key in "crack_model", "band":
            material.pop(key, None)
    return Case(**tables)


def outcome_rows(label: str, problem: Problem, outcome: Outcome, ours: dict[str, Outcome]) -> list[Row]:
    """A peer that failed has no ratio, and a lower bound under the target decides nothing."""
    target = IMPLEX_TARGET if "IMPL-EX" in label else TARGET
    reached, own = outcome.times[-1], ours["rotating"]
    rows = [
        Row(f"{label}, seconds ({outcome.ending})", outcome.seconds),
        Row(f"{label}, steps done of {problem.times[-1]}", reached),
    ]
    if reached:
        last = np.interp(reached, own.times, own.readings)
        largest = max(last, own.readings[own.times <= reached].max())
        rows.append(Row(f"{label}, {_quantity(problem)} until then", outcome.readings.max(), largest))
        rows.append(
            Row(f"{label}, {'load' if problem.is_push else 'deflection'} then", outcome.readings[-1], last)
        )
    for concrete, each in ours.items():
        ratio, title = outcome.seconds / each.seconds, f"{label}, time over ours, {concrete}"
        if outcome.ending == "finished":
            rows.append(Row(title, ratio, limits=(target, inf)))
        elif outcome.ending == "out of time":
            rows.append(Row(f"{title}, at least", ratio, limits=(target, inf) if ratio >= target else None))
    return rows


def run_peer(peer: str, problem: Problem, limit: float) -> Outcome:
    with TemporaryDirectory() as name:
        folder, command = Path(name), [sys.executable, "-m", "benchmarks.speed.worker", peer]
        (folder / PROBLEM).write_bytes(pickle.dumps(problem))
        stopped = None
        with open(folder / LOG, "w") as log:
            try:
                subprocess.run(
                    command, cwd=folder, env=_environment(peer), stdout=log, stderr=log, timeout=limit
                )
            except subprocess.TimeoutExpired:
                stopped = time()
        steps = folder / STEPS
        has_begun = steps.exists() and steps.stat().st_size
        clock, times, readings = np.loadtxt(steps, ndmin=2).T if has_begun else np.array([[time()], [0], [0]])
        if times[-1] == problem.times[-1]:
            return Outcome("finished", clock[-1] - clock[0], times, readings)
        if stopped:
            return Outcome("out of time", max(stopped - clock[0], 0), times, readings)
        print(
            f"{peer} failed. Its log ends:\n{(folder / LOG).read_text(errors='replace')[-400:]}",
            file=sys.stderr,
        )
        return Outcome("failed", time() - clock[0], times, readings)


def _environment(peer: str) -> dict[str, str]:
    """OpenSees's wheel brings the unoptimised reference BLAS, so it is lent MKL's."""
    paths = [str(Path(__file__).parents[2]), os.environ.get("PYTHONPATH")]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, paths))}
    if peer.startswith("OpenSees") and (library := mkl()):
        environment["LD_PRELOAD"] = library._name
    return environment


def _quantity(problem: Problem) -> str:
    return "peak load (kN)" if problem.is_push else "largest deflection (mm)"


def _own_outcome(problem: Problem, ours: Timed) -> Outcome:
    """Our history on the peers' clock of nominal steps."""
    history, case = ours.result.history, ours.result.case
    factors = np.column_stack([history[f"factor:{name}"] for name in case.load_cases])
    if problem.is_push:
        times, readings = history["push"] / abs(problem.levels[-1, 0]) * problem.times[-1], factors[:, 0]
    else:
        travelled = [
            np.abs(np.diff(path, axis=0, prepend=0)).sum(axis=1).cumsum()
            for path in (factors, problem.levels)
        ]
        times = np.interp(travelled[0], travelled[1], problem.times)
        readings = np.abs(history[f"monitor:{case.monitors[0].name}"])
    moved = times > 0
    return Outcome("finished", ours.seconds, np.append(0, times[moved]), np.append(0, readings[moved]))
