"""From a case to its result."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from time import perf_counter

from fem.analysis.analysis import Analysis, ProgressCallback
from fem.analysis.checkpoint import Arrays
from fem.analysis.construction import Construction
from fem.api.combinations import Workers, add_combinations, conclude_combinations, workers_at
from fem.api.preparing import prepared
from fem.api.result import Result, as_result
from fem.api.resuming import can_continue, kept_values, resumed, with_stored_values
from fem.api.stages import check_capacities, check_cracks
from fem.case import Case
from fem.case.case import naming_typed_keys, with_members
from fem.case.required_steel import designed_members, designed_parts, is_design_only
from fem.design.anchorage.check import limit_to_anchorage
from fem.design.anchorage.phases import add_anchorage
from fem.design.combinations.sliding import cracked_analysis
from fem.design.cracks.phases import add_crack_checks
from fem.design.judge import Judge
from fem.design.linear_forces import LinearForces
from fem.design.prestress.limits import add_tendon_checks
from fem.design.push_resistance import add_resistances
from fem.design.reinforcing.sizes import with_required_steel
from fem.design.required_bars.required import add_beam_steel, add_member_steel
from fem.design.required_steel import add_required_steel
from fem.design.runs import analyse, stepper_of
from fem.design.shear.limits import limit_pushes
from fem.design.slenderness.variants import for_phases, if_stocky
from fem.design.stages.history import as_analysed, judged
from fem.errors import CaseError
from fem.model.model import Model
from fem.model.stages.plan import Plan
from fem.results.data import ResultData
from fem.results.folder import RunFolder
from fem.results.migrations import with_defaults
from fem.results.notices import notice
from solvers.threads import blas_threads


def run(
    case: Case,
    output: str | os.PathLike[str] | None = None,
    *,
    resume: bool = False,
    progress: ProgressCallback | None = None,
    scheduler: str | None = None,
) -> Result:
    """Analyse a case. Invalid input raises `CaseError` before anything is solved or written.

    With `output`, each step and a checkpoint go to that folder as they come, and the result at the end;
    `resume` continues from the checkpoint there. `progress` is called after each step with the phase's name
    and the share of the phases that is done, and then likewise as each combination ends.
    With `scheduler`, the address of a dask scheduler, the combinations run on its cluster.
    """
    with workers_at(scheduler) as workers:
        result = as_result(analysed(case, output, resume, progress, workers))
    if output is not None:
        result.save(output)
    return result


def analysed(
    case: Case,
    output: str | os.PathLike[str] | None,
    resume: bool,
    progress: ProgressCallback | None,
    workers: Workers,
    until_failure: bool = False,
) -> ResultData:
    """As `run`, but the folder gets only the steps and the checkpoints.

    With `until_failure`, a combination that fails leaves the run interrupted.
    """
    if resume and output is None:
        raise CaseError("resume: needs the folder of the run to continue. Give output.")
    if case.parts and not (case.phases or case.combinations or case.actions):
        raise CaseError(
            "phases: is missing. Add [[phases]] or [[combinations]] with factors, such as factors = {G = 1}, "
            "or give each load case its [actions]."
        )
    seconds: dict[str, float] = {}
    case = with_members(case)  # a copy may have been given other members
    case = with_required_steel(case) if case.design else case
    folder = None if output is None else RunFolder(output)
    has_steps = case.parts and not is_design_only(case)
    checkpoint = folder.load_checkpoint() if folder and resume and has_steps else None
    given = case
    if checkpoint:
        case = with_defaults(with_stored_values(case, checkpoint[0].materials), checkpoint[0].former_defaults)
    # The threads of BLAS would fight those of the kernels and the linear solver.
    with blas_threads(1), naming_typed_keys(given):
        with _timed(seconds, "model"):
            model, plan, result = prepared(case)
        result.notices += kept_values(given, case)
        if case.required_steel:
            with _timed(seconds, "required steel"):
                _add_required(result, plan)
        if is_design_only(case):
            model, result.ending = None, notice("design_only")
        if model is not None:
            checkpoint = checkpoint if checkpoint and can_continue(result, checkpoint[0]) else None
            combine = partial(
                add_combinations, progress=progress, workers=workers, until_failure=until_failure
            )
            result, model, last = _analyse(
                as_analysed(plan) if plan else model, result, folder, checkpoint, progress, combine, seconds
            )
            if plan:
                with _timed(seconds, "anchorage"):
                    check_capacities(result, plan, last, progress)
            else:
                _check_capacities(model, result, progress, seconds)
                add_tendon_checks(result)
            limit_pushes(result)
            conclude_combinations(result)
    result.effort.seconds = seconds
    return result


def required(case: Case) -> tuple[ResultData, LinearForces]:
    """The required steel alone, whatever bars the case has."""
    case = with_required_steel(case)
    with blas_threads(1), naming_typed_keys(case):
        _, plan, result = prepared(with_members(case))
        return result, _add_required(result, plan)


def _add_required(result: ResultData, plan: Plan | None) -> LinearForces:
    forces = LinearForces(result, plan)
    if designed_parts(result.case):
        add_required_steel(result, forces.loading)
        add_beam_steel(result, forces.drawn_beams)
    if designed_members(result.case):
        add_member_steel(result, forces.member_spans(redistributes=False))
    return forces


def _check_capacities(
    model: Model, result: ResultData, progress: ProgressCallback | None, seconds: dict[str, float]
) -> None:
    """The anchorage and the design resistance of the phases. Each may need a further analysis."""
    given = model.case

    def limited() -> ResultData:
        other = Model(given, model.geometry.mesh)
        limit_to_anchorage(other, given, result.basis)
        return analyse(other, result.basis, progress)

    if given.code.anchorage and given.phases:
        with _timed(seconds, "anchorage"):
            add_anchorage(result, limited)
    if result.status == "completed" and given.code.safety and any(each.push for each in given.phases):
        with _timed(seconds, "safety format"):
            add_resistances(model, result)


def prepare(case: Case) -> Result:
    """Mesh and check a case without solving it."""
    with naming_typed_keys(case):
        case = with_members(case)
        return as_result(prepared(with_required_steel(case) if case.design else case)[-1])


def _analyse(
    structure: Model | Construction,
    result: ResultData,
    folder: RunFolder | None,
    checkpoint: tuple[ResultData, Arrays] | None,
    progress: ProgressCallback | None,
    combine: Callable[[ResultData, Callable[[], None]], None],
    seconds: dict[str, float],
) -> tuple[ResultData, Model, int]:
    """With the model as it was analysed, and the number of the stage that was reached."""
    with _timed(seconds, "elastic solution"):
        stepper = if_stocky(structure) if isinstance(structure, Model) and not checkpoint else None
        if isinstance(structure, Model) and stepper is None:
            case, mesh = structure.case, structure.body.mesh
            if (slender := for_phases(case, mesh, case.phases)) is not case:
                structure = Model(slender, mesh)
        analysis = resumed(structure, result, folder, checkpoint) if checkpoint else None
        if analysis is None:
            stages = judged(structure) if isinstance(structure, Construction) else None
            first = structure if isinstance(structure, Model) else structure.erected(0).model
            stepper = stepper or stepper_of(first)
            judge = stages.observer(stepper) if stages else Judge(stepper, result.basis)
            analysis = Analysis(stepper, judge, result, folder, stages=stages)
    try:
        with _timed(seconds, "steps"):
            result = analysis.run(progress)
        with _timed(seconds, "crack checks"):
            if isinstance(structure, Construction):
                check_cracks(result, structure, analysis.built)
            else:
                add_crack_checks(result, cracked_analysis(analysis.stepper))
        if result.case.combinations:
            with _timed(seconds, "combinations"):
                combine(result, analysis.save_if_due)
                if not analysis.is_saved:
                    analysis.save_checkpoint()
        return result, analysis.stepper.model, analysis.stage
    except KeyboardInterrupt:
        if folder:
            with suppress(OSError):  # the last checkpoint stands
                analysis.save_checkpoint()
                result = analysis.result()
                conclude_combinations(result)
                as_result(result).save(folder.path)
        raise


@contextmanager
def _timed(seconds: dict[str, float], stage: str) -> Iterator[None]:
    start = perf_counter()
    yield
    seconds[stage] = perf_counter() - start
