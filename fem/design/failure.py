"""The one rule for the mode of failure, and the dominant crack.

The dominant crack is the widest at the peak. A wide one takes its place if that one opens as the load falls,
as a shear crack does while the bending cracks close. The mode is the first of these that applies:

- bending: main steel that has yielded or slips carries over half the force of all steel in that crack;
- shear: links have yielded at that crack, and it is diagonal;
- joint: a joint makes most of the movement after the peak;
- buckling, in place of shear or of no mode: the load fell, with a large second-order effect;
- none: the push has not passed its peak;
- crushing: crushed concrete shortens by more than the rest cracks, and that crack is not diagonal;
- shear: any other failure.

A search for the capacity that shows no mode is judged by how it ended.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fem.analysis import observe
from fem.analysis.damage import is_slipping, yielded_in_tension, yields_or_slips
from fem.analysis.displacement_control import PASSED
from fem.analysis.recorder import PhaseEnd
from fem.model.geometry.integration_points import BarPoints, Geometry, in_space
from fem.model.model import Model
from fem.results.extremes import LOCALISED
from fem.results.fields import Fields
from fem.results.notices import Ending
from fem.results.states import element_argmax
from fem.results.summary import FailureMode, Finding
from meshes.mesh import ElementMesh, label_touching

# These are this program's own rule, set by judgement.
_BUCKLES = 0.5  # the second-order effect from which a falling load is put down to instability
_RIVAL = 0.5  # of the widest crack's width: a narrower one is never dominant
_PART = 0.25  # of a crack's width: where it is narrower, it has ended
_PEAK_STRAIN = 0.002  # of concrete, roughly: turns `crushing` into a strain
_MAIN = 0.5  # of the force in the strongest direction of steel
_SQUARE, _ALONG = 0.75, 0.07  # cos² from a crack's normal to the main steel: under 30°, and over 75°
_FLATTEST = 0.01  # likewise, 84°


class DominantCrack(NamedTuple):
    point: int  # where it is widest
    elements: np.ndarray  # a mask of those that it runs through


def judge_failure(model: Model, end: PhaseEnd, is_search: bool) -> None:
    """Give a push's peak its dominant crack and its mode. `is_search`: it went on until it failed."""
    summary, progress, geometry = end.summary, end.progress, model.geometry
    peak, fields, later, second = summary.peak, summary.peak_fields, end.after_peak, summary.second_order
    assert peak and fields and progress.peak
    if crack := dominant_crack(geometry, fields, later):
        peak.findings.append(_crack_finding(model, crack.point, fields, later))
    yielded = yields_or_slips(model, progress.peak) if progress.yielded is None else progress.yielded
    mode = mode_shown(geometry, fields, later, crack, yielded)
    has_fallen = is_search and summary.factors[end.phase.push or ""] < PASSED * peak.factor
    if peak.passed and mode in (None, "shear") and second and second.included and second.effect > _BUCKLES:
        mode = "buckling"  # bending cracks open as its load falls, which otherwise reads as brittle
    if progress.ending == Ending.ULTIMATE_STRAIN:
        mode = mode or "crushing"
    elif progress.ending == Ending.PLATEAU and (plateau := _plateau_mode(model, end, has_fallen)):
        mode = mode or plateau
    elif has_fallen:  # and it does not recover, so the bars did not hold
        mode, peak.passed = mode or "shear", True
    if (
        is_search
        and mode == "crushing"
        and crack
        and is_irregular(geometry.mesh)[crack.elements].mean() > 0.5
    ):
        mode = None  # a diagonal crack that locks ends in crushing too, so the model factor of shear applies
    if mode == "shear" or (is_search and mode is None):
        mode = _in_member(geometry, summary.fields, crack) or mode
    peak.mode = mode


def _in_member(geometry: Geometry, last: Fields, crack: DominantCrack | None) -> FailureMode | None:
    """A member's fibres can only crack square to it, or crush. None for a failure in a part."""
    point = crack.point if crack else last.crushing.argmax()
    if geometry.element[point] < geometry.mesh.first_member:
        return None
    return (
        "crushing" if last.crushing[geometry.element >= geometry.mesh.first_member].max() >= 1 else "bending"
    )


def is_irregular(mesh: ElementMesh) -> np.ndarray:
    """Per element: whether it is of a kind in which wide cracks lock."""
    kinds = [block.cell.family in ("tri", "tet", "wedge") for block in mesh.blocks]
    return np.repeat(kinds, [len(block.nodes) for block in mesh.blocks])


def _plateau_mode(model: Model, end: PhaseEnd, has_fallen: bool) -> FailureMode | None:
    """Slip after a collapse shows none. Yield may be that of stirrups, so the growing crack decides."""
    if is_slipping(model, end.step):
        return None if has_fallen else "bending"
    if not yielded_in_tension(model, end.step).any():
        return "crushing"
    then, now = observe.fields(model, end.previous), end.summary.fields
    growth = replace(now, crack_width=np.maximum(now.crack_width - then.crack_width, 0))
    crack = dominant_crack(model.geometry, growth, None)
    return mode_shown(model.geometry, now, None, crack, yields_or_slips(model, end.step))


def _crack_finding(model: Model, point: int, fields: Fields, later: Fields | None) -> Finding:
    after = later.crack_normal[point] if later else np.zeros(0)
    return Finding(
        kind="crack",
        name=model.case.parts[model.body.parts[model.geometry.element[point]]].name,
        at=model.geometry.points[point].tolist(),
        value=fields.crack_width[point],
        normal=fields.crack_normal[point].tolist(),
        normal_after=after.tolist() if after.any() else None,  # a crack that has closed has no normal
    )


def dominant_crack(geometry: Geometry, fields: Fields, later: Fields | None) -> DominantCrack | None:
    """The widest crack, or the one with the largest product of width and opening up to a `later` state.

    `later` only chooses among cracks that are wide already: a collapse tears open much that did not cause it.
    """
    points = element_argmax(geometry, fields.crack_width)
    width = fields.crack_width[points]
    if not width.any():
        return None
    element, among = int(width.argmax()), width
    if later is not None:
        after = later.crack_width[element_argmax(geometry, later.crack_width)]
        opening = (after - width) * (width > _RIVAL * width.max())
        if opening.max() > _RIVAL * width.max():  # or else no crack explains the fall in load
            # The cracks that close are others, even if they touch it.
            element, among = int((width * opening).argmax()), width * (after > width)
    return DominantCrack(int(points[element]), _joined_to(geometry, element, among > _PART * width[element]))


def mode_shown(
    geometry: Geometry, fields: Fields, later: Fields | None, crack: DominantCrack | None, yielded: np.ndarray
) -> FailureMode | None:
    """By the cracks and the bars alone. `yielded` marks the bar points that take no more tension."""
    crushes = later is not None and _crushes(geometry, fields, later)
    if crack is None:
        # Plain concrete in even tension is still whole at its peak.
        return "crushing" if crushes else "shear" if later and later.crack_width.any() else None
    bars = geometry.bars
    main = _main_directions(geometry, fields, crack)
    is_main = _share_along(in_space(bars.tangent), main) > 0.5
    if _yield_governs(bars, fields.bar_stress * bars.area * crack.elements[bars.element], yielded & is_main):
        return "bending"
    across = _share_along(in_space(fields.crack_normal[crack.point]), main)
    if (yielded & ~is_main & crack.elements[bars.element]).any() and _FLATTEST < across < _SQUARE:
        return "shear"  # links yield at a diagonal crack, which turns very flat before anything crushes
    if later is None:
        return None
    is_diagonal = _ALONG < across < _SQUARE and fields.cracking[crack.point] >= LOCALISED
    return "crushing" if crushes and not is_diagonal else "shear"


def yielding_main_steel(geometry: Geometry, fields: Fields, yielded: np.ndarray) -> np.ndarray:
    """The bar points of the main steel that has `yielded` somewhere. Links are no main steel."""
    if not (crack := dominant_crack(geometry, fields, None)):
        return np.zeros_like(yielded)
    bars = geometry.bars
    is_main = _share_along(in_space(bars.tangent), _main_directions(geometry, fields, crack)) > 0.5
    found = yielded & is_main
    return np.isin(bars.line, bars.line[found]) | (is_main & np.isin(bars.owner, bars.owner[found]))


def _crushes(geometry: Geometry, fields: Fields, later: Fields) -> bool:
    """Whether crushed concrete shortens by more than the rest cracks, as the load falls.

    That some concrete has crushed says little: it does at the edge of most loading plates.
    """
    shortening = _PEAK_STRAIN * np.maximum(later.crushing - np.maximum(fields.crushing, 1), 0)
    opening = np.maximum(later.crack_strain - fields.crack_strain, 0) * (later.crushing < 1)
    return bool(geometry.volume @ shortening > geometry.volume @ opening)


def _joined_to(geometry: Geometry, element: int, among: np.ndarray) -> np.ndarray:
    """The elements of a mask that shared nodes join to one of them."""
    labels = np.full(len(among), -1)
    labels[among] = label_touching(geometry.mesh, np.flatnonzero(among))
    return labels == labels[element]


def _within_reach(geometry: Geometry, crack: DominantCrack) -> np.ndarray:
    """The bar points no further off than the crack's far end, so that a crack in a web finds the chords.

    If there are none, all count.
    """
    centre, bars = geometry.points[crack.point], geometry.bars
    reach = np.linalg.norm(geometry.points[crack.elements[geometry.element]] - centre, axis=1).max()
    found = (np.linalg.norm(bars.position - centre, axis=1) <= reach) | crack.elements[bars.element]
    return found if found.any() else ~found


def _main_directions(geometry: Geometry, fields: Fields, crack: DominantCrack) -> np.ndarray:
    """As columns. Compression counts too, or the hoops of a column would be its main steel."""
    bars = geometry.bars
    forces = np.abs(fields.bar_stress) * bars.area * bars.length * _within_reach(geometry, crack)
    tangents = in_space(bars.tangent)
    amounts, directions = np.linalg.eigh((tangents.T * forces) @ tangents)
    return directions[:, amounts > _MAIN * amounts[-1]]


def _share_along(vectors: np.ndarray, directions: np.ndarray) -> np.ndarray:
    return ((vectors @ directions) ** 2).sum(axis=-1)


def _yield_governs(bars: BarPoints, force: np.ndarray, yielded: np.ndarray) -> bool:
    """Whether bars that have yielded carry most of the tension. Each line counts once, at its largest."""
    pull = np.zeros(bars.line.max(initial=0) + 1)
    np.maximum.at(pull, bars.line, force)
    return bool(pull[np.unique(bars.line[yielded & (force > 0)])].sum() > pull.sum() / 2)
