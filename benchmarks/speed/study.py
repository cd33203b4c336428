"""Speed, as ratios within one run. The arguments choose the parts; see the README."""

import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from math import inf, sqrt
from multiprocessing import get_context
from pathlib import Path

from benchmarks.speed.earlier import PARTS, Comparison
from benchmarks.speed.floor import measure_floor
from benchmarks.speed.linear_solvers import solver_rows, without_metis
from benchmarks.speed.ours import Timed, load, peak_gigabytes, timed
from benchmarks.speed.peers import compare
from benchmarks.speed.process import process_rows
from benchmarks.speed.versions import Version
from benchmarks.study import Options, Row
from fem.model.core.threads import thread_count
from solvers.linear import ITERATIVE

Sizes = dict[str, float]
_SIZES: Sizes = {"notched": 5, "reinforced": 50, "balcony": 50, "cantilever": 10, "slab": 250}
_COARSE_SIZES: Sizes = {"notched": 15, "reinforced": 100, "balcony": 200, "cantilever": 80, "slab": 750}
_PROBLEMS = ("notched", "reinforced", "balcony")
_MOST_FACTORISATIONS = {25.0: 12, 20.0: 30}  # by the balcony's element size
_SAME_ANSWER = 0.01  # rounding decides which of two competing cracks opens first


def run(options: Options) -> list[Row]:
    """Each row is also printed as it comes, since the whole takes long."""
    is_against, rows = any(each.startswith("against=") for each in options.arguments), []
    for row in _against(options) if is_against else _alone(options):
        print(*filter(None, row.cells()), sep=" | ", file=sys.stderr, flush=True)
        rows.append(row)
    return rows


def _against(options: Options) -> Iterator[Row]:
    words = dict(argument.partition("=")[::2] for argument in options.arguments)
    commit, data = words.pop("against"), words.pop("data", None)
    if unknown := [each for each in words if each not in PARTS]:
        raise SystemExit(f"{unknown[0]}: does not go with against=. Use {', '.join(PARTS)} or data=FOLDER.")
    comparison = Comparison(Version.of(commit, options.out), Path(data) if data else None, options.coarse)
    yield Row("Threads", thread_count())
    for name in words or PARTS:
        yield from PARTS[name](comparison)


def _alone(options: Options) -> Iterator[Row]:
    names, settings = _parse(options.arguments)
    sizes = dict(_COARSE_SIZES if options.coarse else _SIZES)
    sizes["balcony"] = settings.get("size", sizes["balcony"])
    for name in names or (["portable"] if options.coarse else [*_PARTS, *_PROBLEMS]):
        if name in _PARTS:
            yield from _PARTS[name](sizes)
        else:
            yield from compare(name, load(name, sizes[name]), settings.get("limit"))


def _parse(arguments: list[str]) -> tuple[list[str], dict[str, float]]:
    names, settings = list[str](), {}
    for argument in arguments:
        key, _, value = argument.partition("=")
        if argument in (*_PARTS, *_PROBLEMS, "peers"):
            names += _PROBLEMS if argument == "peers" else [argument]
        elif key in ("size", "limit") and value.replace(".", "", 1).isdecimal() and float(value) > 0:
            settings[key] = float(value)
        else:
            known = ", ".join([*_PARTS, "peers", *_PROBLEMS, "size=MM", "limit=SECONDS"])
            raise SystemExit(f"{argument}: is not an argument of this study. Use {known}; or against=COMMIT.")
    return names, settings


def _floor(sizes: Sizes) -> list[Row]:
    size = sizes["balcony"]
    with ProcessPoolExecutor(1, get_context("spawn")) as fresh:  # so that the peak memory is this run's
        seconds, details = fresh.submit(_analysis_rows, size).result()
    floor, most = measure_floor(load("balcony", size)), _MOST_FACTORISATIONS.get(size)
    return [
        *details,
        Row("floor: symbolic analysis, seconds", floor.symbolic),
        Row("floor: one factorisation, seconds", floor.numerical),
        Row(
            "floor: the analysis, in factorisations",
            seconds / floor.numerical,
            limits=(0, most) if most else None,
        ),
    ]


def _iterative(sizes: Sizes) -> list[Row]:
    with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
        return fresh.submit(_analysis_rows, sizes["balcony"], FEM_SOLVER=ITERATIVE).result()[1]


def _analysis_rows(size: float, **environment: str) -> tuple[float, list[Row]]:
    seconds, result = timed(load("balcony", size), **environment)
    assert result.model
    effort, label = result.effort, f"balcony at {size:g}"
    return seconds, [
        Row(f"{label}: unknowns", result.model.dofs),
        Row(f"{label}: largest deflection, mm", Timed(seconds, result).tip),
        Row(f"{label}: threads", thread_count()),
        Row(f"{label}: iterations", effort.iterations),
        Row(f"{label}: factorisations made", effort.factorisations),
        *(Row(f"{label}: {stage}, seconds", spent) for stage, spent in effort.seconds.items()),
        Row(f"{label}: in all, seconds", seconds),
        Row(f"{label}: peak memory, GB", peak_gigabytes()),
    ]


def _cores(sizes: Sizes) -> list[Row]:
    case = load("balcony", sizes["balcony"])
    one, two = (timed(case, NUMBA_NUM_THREADS=threads) for threads in "12")
    return [
        Row("cores: the balcony on one, seconds", one.seconds),
        Row("cores: on two, seconds", two.seconds),
        Row("cores: speed-up", one.seconds / two.seconds, limits=(1.6, inf)),
        Row("cores: deflection on two against one", two.tip, one.tip, _SAME_ANSWER),
    ]


def _growth(sizes: Sizes) -> list[Row]:
    rows, costs = [], []
    for size in (sizes["cantilever"], sizes["cantilever"] / sqrt(10)):
        result = timed(load("cantilever", size)).result
        assert result.model
        costs.append(1e3 * result.effort.seconds["steps"] / result.effort.iterations)
        label = f"growth: {result.model.elements} elements"
        rows += [Row(f"{label}, iterations", result.effort.iterations), Row(f"{label}, ms each", costs[-1])]
    return [*rows, Row("growth: ratio per iteration", costs[1] / costs[0], limits=(0, 15))]


def _portable(sizes: Sizes) -> list[Row]:
    rows = []
    for name in ("balcony", "cantilever"):
        first = timed(load(name, sizes[name]))
        with without_metis():
            other = timed(load(name, sizes[name]))
        rows += [
            Row(f"portable: {name}, seconds", first.seconds),
            Row(f"portable: {name} without METIS, seconds", other.seconds, first.seconds),
            Row(f"portable: {name} without METIS, deflection", other.tip, first.tip, _SAME_ANSWER),
        ]
    return rows


def _solvers(sizes: Sizes) -> list[Row]:
    names = "balcony", "slab", "reinforced"
    return [row for name in names for row in solver_rows(name, load(name, sizes[name]))]


_PARTS: dict[str, Callable[[Sizes], list[Row]]] = {
    "floor": _floor,
    "iterative": _iterative,
    "process": lambda sizes: process_rows(sizes["balcony"]),
    "cores": _cores,
    "growth": _growth,
    "portable": _portable,
    "solvers": _solvers,
}
