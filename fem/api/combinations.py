"""Running a case's load combinations side by side, and adding them to its result."""

import multiprocessing
from collections.abc import Callable, Generator
from contextlib import closing
from functools import partial
from typing import Any

from fem.analysis.analysis import ProgressCallback
from fem.case import Case, Combination
from fem.cluster import Cluster, at_worker, content_of
from fem.design.advice.uplift import worst_uplifts
from fem.design.combinations.check import check_combination
from fem.design.combinations.choice.choice import Choice
from fem.design.combinations.outcome import without_result
from fem.design.combinations.preloading import Preloads
from fem.machine import usable_memory
from fem.model.core.threads import one_thread, thread_count
from fem.model.geometry.integration_points import Geometry
from fem.model.geometry.meshing import estimate
from fem.processes import Processes
from fem.results.basis import DesignBasis
from fem.results.combinations import CombinationResult
from fem.results.data import ResultData
from fem.results.formats import version_of
from fem.results.notices import notice
from fem.results.summary import Effort
from solvers.threads import blas_threads

Workers = Processes | Cluster
_Outcome = tuple[CombinationResult, Effort, Preloads]  # with those that it has added
_PROCESS_BYTES = 4e8  # Python and the libraries; an estimate
_CORE_BYTES = 2e9  # larger models use the cores by their threads, and so leave memory for other work


def add_combinations(
    result: ResultData,
    save: Callable[[], None],
    progress: ProgressCallback | None,
    workers: Workers,
    until_failure: bool = False,
) -> None:
    """Run those that can govern, unless `result` has them. `until_failure` ends with a batch that has one."""
    assert result.geometry
    choice, done, shown = Choice(result.case, result.basis, result.geometry.mesh, result.combinations), 0, 0.0
    before: list[str] = []
    preloads: Preloads = {}
    for batch in choice:
        if until_failure and any(_has_failed(result.combinations[name]) for name in before):
            return
        before = [each.name for each in batch]
        done += sum(each.name in result.combinations for each in batch)
        left = [each for each in batch if each.name not in result.combinations]
        with closing(_run(result, left, workers, preloads)) as names:
            for name in names:
                save()
                done += 1
                if progress:
                    progress(name, shown := max(shown, done / choice.expected))
    result.notices += choice.notices
    result.skipped = {name: each for name, each in choice.skipped.items() if name not in result.combinations}
    if progress and 0 < shown < 1:
        progress(name, 1.0)


def _has_failed(found: CombinationResult) -> bool:
    return bool(found.verdict and found.verdict.status == "fail")


def _run(
    result: ResultData, left: list[Combination], workers: Workers, preloads: Preloads
) -> Generator[str, None, None]:
    """Each goes into the result's dictionary, which checkpoints share, as it ends."""
    left.sort(key=lambda each: each.limit_state != "uls")  # the longest first
    with closing(_outcomes(result, left, workers, preloads)) as outcomes:
        for index, outcome in outcomes:
            if not isinstance(outcome, tuple):
                why = notice("process_died")
                if outcome:
                    why = notice("analysis_failed", error=f"{type(outcome).__name__}: {outcome}")
                outcome = without_result(left[index], why), Effort(), {}
            result.combinations[left[index].name], effort, added = outcome
            preloads |= added
            result.effort.iterations += effort.iterations
            result.effort.factorisations += effort.factorisations
            yield left[index].name


def conclude_combinations(result: ResultData) -> None:
    """Put them in the case's order, and carry their notices and their endings over to the result."""
    names = [each.name for each in result.case.combinations]
    result.combinations = {name: result.combinations[name] for name in names if name in result.combinations}
    notices = [it for each in (result.combinations | result.skipped).values() for it in each.notices]
    result.notices += [each for each in notices if each.code != "uplift"] + worst_uplifts(notices)
    if not names or result.status != "completed":
        return
    stopped = [
        notice("combination_stopped", name).with_details(found.verdict.notice)
        for name, found in result.combinations.items()
        if found.verdict and not found.completed
    ]
    if len(result.combinations) + len(result.skipped) < len(names):
        result.status = "interrupted"
        result.ending = notice("combinations_interrupted", done=len(result.combinations), count=len(names))
    elif stopped:
        result.status, result.ending = "stopped_short", notice("combinations_stopped").with_details(*stopped)
    else:
        phases = [result.ending] if result.case.phases else []
        chosen = notice("combinations_chosen", done=len(result.combinations), count=len(names))
        result.ending = (chosen if result.skipped else notice("combinations_completed")).with_details(*phases)


def workers_at(scheduler: str | None) -> Workers:
    """For use in `with`: the cluster at an address, or else this machine's processes."""
    return Cluster(scheduler) if scheduler else Processes()


def _outcomes(
    result: ResultData, left: list[Combination], workers: Workers, preloads: Preloads
) -> Generator[tuple[int, _Outcome | Exception | None], None, None]:
    assert result.geometry
    case, jobs = result.case, dict(enumerate(left))
    if isinstance(workers, Cluster):
        paths = {f"bars[{index}]": str(bar.file) for index, bar in enumerate(case.bars) if bar.file}
        files = {path: content_of(key, path) for key, path in paths.items()}
        work = partial(_on_cluster, result.version, files, case, result.basis, result.geometry)
        yield from workers.run(work, jobs)
        return
    served: set[str] = {each.duration for each in left if each.limit_state == "sls"}
    given = case, result.basis, result.geometry, {key: it for key, it in preloads.items() if key in served}
    processes = min(thread_count(), len(jobs))
    if processes > 1:
        size = estimate(case).bytes
        processes = min(
            processes,
            int(usable_memory() / (size + _PROCESS_BYTES)) - 1,
            int(thread_count() * _CORE_BYTES / size),
        )
    if processes > 1 and not multiprocessing.current_process().daemon:  # a daemon may have no children
        work = partial(_on_one_core, *given)
        yield from workers.run(work, jobs, processes, with_this=True)
    else:
        yield from enumerate(_checked(*given, each) for each in left)


def _checked(
    case: Case, basis: DesignBasis, geometry: Geometry, preloads: Preloads, combination: Combination
) -> _Outcome:
    before = dict(preloads)
    found, effort = check_combination(case, basis, geometry, combination, preloads)
    return found, effort, {key: each for key, each in preloads.items() if each is not before.get(key)}


def _on_one_core(*job: Any) -> _Outcome:
    with one_thread(), blas_threads(1):
        return _checked(*job)


def _on_cluster(
    version: str,
    files: dict[str, bytes],
    case: Case,
    basis: DesignBasis,
    geometry: Geometry,
    combination: Combination,
) -> _Outcome:
    """The mesh comes with the job, but bars are read from their drawings again.

    Preloads are too large to send, so each job makes its own.
    """
    with at_worker(version_of("concrete-fem"), version, files) as copies:
        bars = [
            bar.model_copy(update={"file": copies[str(bar.file)]}) if bar.file else bar for bar in case.bars
        ]
        found, effort, _ = _on_one_core(
            case.model_copy(update={"bars": bars}), basis, geometry, {}, combination
        )
    return found, effort, {}
