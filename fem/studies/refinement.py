"""The mesh study: the same case on a finer mesh, and how far its results move."""

from collections.abc import Callable
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from fem.api.result import Result
from fem.api.run import prepare, run
from fem.case import Case, Mesh
from fem.case.case import drawn
from fem.errors import CaseError
from fem.results.checks import worst_of_each
from fem.results.files import CHECKPOINT
from fem.studies.scalars import headlines, member_forces, slight_compression
from fem.studies.sweep_folder import write_table

FINER, TABLE = "finer", "mesh-study.csv"


@dataclass(frozen=True)
class MeshStudy:
    coarse: Result
    fine: Result

    @property
    def changes(self) -> dict[str, dict[str, Any]]:
        """By dotted path: `coarse`, `fine`, and `change`, their difference over the larger of the two."""
        summaries = self.coarse.summary(), self.fine.summary()
        slight = slight_compression(summaries)
        coarse, fine = (headlines(each) | member_forces(each, summaries[0]) for each in summaries)
        coarse, fine = coarse | _utilisations(self.coarse), fine | _utilisations(self.fine)
        pairs = {path: (coarse.get(path), fine.get(path)) for path in coarse | fine if path not in slight}
        return {path: {"coarse": a, "fine": b, "change": _change(a, b)} for path, (a, b) in pairs.items()}


def _utilisations(result: Result) -> dict[str, float]:
    """The worst check of each kind, since one that does not govern on this mesh may on another."""
    checks = worst_of_each(it.check for it in result.checks if it.check.decides and not it.check.detailing)
    return {f"checks.{each.kind}": each.utilisation for each in checks if each.utilisation is not None}


def _change(coarse: float | None, fine: float | None) -> float | None:
    if coarse is None or fine is None:
        return None
    return (abs(fine) - abs(coarse) if coarse * fine >= 0 else fine - coarse) / (
        max(abs(coarse), abs(fine)) or 1
    )


def mesh_study(
    case: Case,
    output: str | PathLike[str] | None = None,
    *,
    ratio: float = 0.5,
    resume: bool = False,
    progress: Callable[[str, float], None] | None = None,
    scheduler: str | None = None,
) -> MeshStudy:
    """Run the case, then again with every element size times `ratio`, into the subfolder `finer`.

    Args:
        case: The case on its coarse mesh.
        output: The results folder. Without it, nothing is written.
        ratio: The fine element size over the coarse one.
        resume: Continue the study in `output`.
        progress: Called after each step with the phase's name and the share of the study that is done.
        scheduler: The address of a dask scheduler, to run the combinations on its cluster.
    """
    _refuse_pointless(case, finer(case, ratio))
    report = progress or (lambda phase, fraction: None)
    share = 1 / (1 + ratio**-case.dim)  # of the work, on the coarse mesh
    folder = None if output is None else Path(output) / FINER
    coarse = run(
        case,
        output,
        resume=resume,
        progress=lambda phase, done: report(phase, share * done),
        scheduler=scheduler,
    )
    fine = run(
        finer(coarse.case, ratio),  # a resumed run's case holds the values that it began with
        folder,
        resume=resume and folder is not None and (folder / CHECKPOINT).exists(),
        progress=lambda phase, done: report(f"{phase}, finer", share + (1 - share) * done),
        scheduler=scheduler,
    )
    study = MeshStudy(coarse, fine)
    if folder:
        write_table(folder / TABLE, [{"result": path} | row for path, row in study.changes.items()])
    return study


def finer(case: Case, ratio: float) -> Case:
    if not 0 < ratio < 1:
        raise CaseError(
            f"ratio: is {ratio}. Give a value between 0 and 1, such as 0.5 to halve the elements."
        )
    if case.members and not drawn(case.parts):
        raise CaseError(
            "members: choose their own elements, so no result depends on a mesh size, and a mesh study "
            "would show nothing. Run the case without one."
        )
    if not case.mesh or case.mesh.size is None:
        raise CaseError("mesh.size: is missing, so there is nothing to refine. A mesh study needs it.")
    mesh = case.mesh.model_dump()
    for table in [mesh, *mesh["refine"]]:
        size = table["size"]
        table["size"] = [each * ratio for each in size] if isinstance(size, list) else size * ratio
    return case.model_copy(update={"mesh": Mesh(**mesh)})


def _refuse_pointless(case: Case, fine_case: Case) -> None:
    """Refuse, before solving, a finer mesh that is too large or has no more elements than the coarse one."""
    coarse, fine = prepare(case).model, prepare(fine_case).model
    if coarse and fine and fine.elements <= coarse.elements:
        raise CaseError(
            "mesh.size: a smaller size gives no more elements here, so a mesh study would show nothing. "
            "Start from a smaller size; for a mesh file, make a finer one in Gmsh."
        )
