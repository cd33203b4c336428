"""From an outline and its loads to verified reinforcement."""

import os
from collections.abc import Callable
from pathlib import Path

import numpy as np

from fem.analysis.analysis import ProgressCallback
from fem.api.combinations import Workers, workers_at
from fem.api.result import Result, as_result
from fem.api.run import analysed, required
from fem.case import Case
from fem.case.actions import as_given
from fem.case.designed import designed_text
from fem.case.source import Source
from fem.design.linear_forces import LinearForces
from fem.design.reinforcing.designer import Designer
from fem.design.reinforcing.members.designer import MemberDesigner
from fem.design.reinforcing.rounds import Rounds
from fem.design.reinforcing.slabs.designer import SlabDesigner
from fem.design.reinforcing.walls.designer import WallDesigner
from fem.errors import CaseError
from fem.results.data import ResultData
from fem.results.design import DesignRound
from fem.results.design_folder import DesignFolder
from fem.results.files import DESIGNED

# Each gives no steel for a case without its kind of element.
KINDS: list[Callable[[ResultData, LinearForces], Designer]] = [SlabDesigner, WallDesigner, MemberDesigner]


def reinforce(
    case: Case,
    output: str | os.PathLike[str] | None = None,
    *,
    resume: bool = False,
    progress: ProgressCallback | None = None,
    scheduler: str | None = None,
) -> Result:
    """[Choose the steel](design.md) of a case, and verify it. The result's `case` has that steel.

    With `output`, that folder also gets `designed.toml`, `schedule.csv` and `reinforcement.dxf`.
    The other arguments are those of `fem.run`.
    """
    with workers_at(scheduler) as workers:
        result = reinforced(case, output, resume, progress, workers)
    if output is not None:
        result.save(output)
    return result


def reinforced(
    case: Case,
    output: str | os.PathLike[str] | None,
    resume: bool,
    progress: ProgressCallback | None,
    workers: Workers,
) -> Result:
    """As `reinforce`, but the folder gets only what resuming needs."""
    if resume and output is None:
        raise CaseError("resume: needs the folder of the design to continue. Give output.")
    case = as_given(case)
    demand, forces = required(case)
    rounds = Rounds([kind(demand, forces) for kind in KINDS])
    del forces  # it holds factorisations
    folder = None if output is None else DesignFolder(output, case)
    for done in folder.begin(resume) if folder else []:
        rounds.add(done)
    while True:
        result = _verified(case, rounds, folder, _in_round(progress, len(rounds.done) + 1), workers)
        failed = [each.check for each in result.checks if each.check.decides and each.check.status != "pass"]
        rounds.add(DesignRound(failed=failed, is_whole=result.status != "interrupted"))
        if rounds.is_over:
            break
        if folder:
            folder.end_round(rounds.done)
    result.design = rounds.result()
    result.required_steel = result.required_steel or _on_mesh_of(result, demand, case).required_steel
    return as_result(result)


def _on_mesh_of(result: ResultData, demand: ResultData, given: Case) -> ResultData:
    """The mesh follows the zones of links, and the maps of the required steel must fit it."""
    assert result.geometry and demand.geometry
    if np.array_equal(result.geometry.mesh.nodes, demand.geometry.mesh.nodes):
        return demand
    return required(as_given(result.case).model_copy(update={"design": given.design}))[0]


def _verified(
    case: Case,
    rounds: Rounds,
    folder: DesignFolder | None,
    progress: ProgressCallback | None,
    workers: Workers,
) -> ResultData:
    """The case is read back from its text, so that what is verified is what the user gets."""
    steel = rounds.steel
    added: dict[str, list] = {"bars": steel.bars, "grids": steel.grids, "shear_links": steel.shear_links}
    path = folder.path if folder else Path()
    text = designed_text(case, added, steel.members, path)
    can_resume = folder.begin_round(text) if folder else False
    designed = Case._from_source(Source.of_text(text, path / DESIGNED), {})
    output = folder.path if folder else None
    return as_result(analysed(designed, output, can_resume, progress, workers, rounds.may_end_early))


def _in_round(progress: ProgressCallback | None, number: int) -> ProgressCallback | None:
    if progress is None:
        return None
    progress(f"Round {number}", 0.0)
    return lambda name, share: progress(f"Round {number}: {name}", share)
