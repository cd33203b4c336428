"""The stresses in the chosen bars once the slabs have cracked, as the checks in service find them.

A cracked slab twists easily, and its moments gather at stiff columns and heavy bars. So they may lie 50%
above the elastic ones. One analysis without a history shows that at a small share of the cost of a round.
"""

from dataclasses import replace

import numpy as np

from fem.analysis import observe
from fem.case import Analysis, Case, Combination
from fem.case.actions import as_given
from fem.design.combinations.sliding import with_sliding_supports
from fem.design.cracks.actions import Actions
from fem.design.cracks.cracked import CrackedAnalysis, NoEquilibrium
from fem.design.cracks.critical import beside_beams, critical_stress, near_columns, spread_across
from fem.design.cracks.face import find_face
from fem.design.reinforcing.designer import Chosen
from fem.design.reinforcing.slabs.slab import Slab
from fem.design.runs import stepper_of
from fem.design.shells.field import ForcesAt, critical_places
from fem.design.shells.panels import Panels
from fem.design.state import State
from fem.model.geometry.meshing import build_mesh
from fem.model.model import Model
from fem.results.basis import DesignBasis
from fem.results.data import ResultData

_HIGH = 0.9  # the quantile of the stresses from which the checks' own peaks are found; by judgement


def cracked_stresses(
    result: ResultData, slabs: list[Slab], steel: Chosen, load: Combination
) -> list[np.ndarray] | None:
    """On the raster of each slab, by face and direction. None if there is no equilibrium."""
    assert result.geometry
    given = result.case
    grids = [*given.grids, *steel.grids]
    case = given.model_copy(update={"grids": grids, "analysis": Analysis(), "phases": []})
    model, slabs = _with_links(case, steel, result.basis, slabs) or (Model(case, result.geometry.mesh), slabs)
    if (state := _cracked(model, result.basis, load)) is None:
        return None
    peaks = _at_critical_sections(state, beside_beams(model))
    return [_on_raster(state, each, peaks) for each in slabs]


def _with_links(
    case: Case, steel: Chosen, basis: DesignBasis, slabs: list[Slab]
) -> tuple[Model, list[Slab]] | None:
    """The mesh of the checks follows the links, and then shows higher peaks at the columns.

    None if the slabs would get other rasters on it, as curved ones do.
    """
    if not (steel.shear_links and all(each.is_flat for each in slabs)):
        return None
    links = [*case.shear_links, *steel.shear_links]
    model = Model(case, build_mesh(as_given(case).model_copy(update={"shear_links": links})))
    panels = Panels(model, basis)
    found = [Slab(case, panels, each.parts) for each in slabs]
    is_same = all(
        new.inside.shape == old.inside.shape
        and np.allclose(new.low, old.low)
        and np.allclose(new.axes, old.axes)
        for new, old in zip(found, slabs, strict=True)
    )
    return (model, found) if is_same else None


def _cracked(model: Model, basis: DesignBasis, load: Combination) -> State | None:
    case, slides = with_sliding_supports(model.case, model, load.factors)
    stepper = stepper_of(model := Model(case, model.body.mesh) if slides else model)
    analysis, parts = CrackedAnalysis(model, stepper.solver, stepper.shapes), np.zeros(len(case.parts))
    factors = np.array([load.factors.get(each, 0.0) for each in case.load_cases])
    analysis.apply(Actions(case, factors, parts, None, parts))  # type: ignore[arg-type]  # for tendons alone
    try:
        response = analysis.cracked(imposed=False, truss=False)
    except NoEquilibrium:
        return None
    fields = replace(observe.fields(model, stepper.start), **response._asdict())
    state = State(case, model.geometry, fields, basis)
    stress = response.bar_stress * spread_across(state, near_columns(model))
    return replace(state, fields=replace(fields, bar_stress=stress))


def _at_critical_sections(state: State, bounds: np.ndarray) -> np.ndarray:
    """Per bar point, and zero where the stress is not among the highest."""
    stress, found = state.fields.bar_stress, np.zeros(len(bounds))
    points = np.flatnonzero(state.geometry.in_shell_grid & (stress > 0))
    for point in points[stress[points] >= np.quantile(stress[points], _HIGH)] if len(points) else ():
        found[point] = critical_stress(state, point, find_face(state, point), stress, bounds[point])
    return found


def _on_raster(state: State, slab: Slab, peaks: np.ndarray) -> np.ndarray:
    """A point's stress rises towards the ends of its patch, as in the checks."""
    mesh, points, middle = state.geometry.mesh, slab.points, slab.middle
    own = _at_points(state, slab, state.fields.bar_stress)
    to_cells = ForcesAt(mesh, middle.element[slab.under], slab.places).linear
    found = slab.raster((to_cells @ own.reshape(-1, 4)).reshape(-1, 2, 2))
    if slab.is_flat:
        places = critical_places(mesh)[points]
        to_places = ForcesAt(mesh, middle.element[points].repeat(4), places.reshape(-1, 3)).linear
        sides = (to_places @ own.reshape(-1, 4)).reshape(-1, 4, 2, 2)
        offsets = np.abs(slab.in_plan(places - middle.drawn[points, None]))
        sides *= (offsets >= offsets[..., ::-1])[:, :, None]
        is_highest = sides == sides.max(axis=1, keepdims=True)
        sides = np.maximum(sides, is_highest * _at_points(state, slab, peaks)[points, None])
        cells = (slab.in_plan((places + middle.drawn[points, None]) / 2) - slab.low) // slab.cell
        cells = np.clip(cells.astype(int), 0, np.subtract(slab.inside.shape, 1))
        np.maximum.at(found, (cells[..., 0], cells[..., 1]), sides)
    return np.maximum(found, 0) * slab.inside[..., None, None]


def _at_points(state: State, slab: Slab, stress: np.ndarray) -> np.ndarray:
    """The mean of the bars at each point of the mid-surface, by face and by the slab's directions."""
    bars, middle, under = state.bars, slab.middle, state.geometry.under_bars
    own = np.flatnonzero(state.geometry.in_shell_grid & np.isin(under, slab.points))
    under, (forces, areas) = under[own], np.zeros((2, len(middle.area), 2, 2))
    cosines = np.einsum("nwi,nij,nj->nw", slab.directions(under), middle.axes[under], bars.tangent[own])
    weights = (bars.area * bars.length)[own, None] / middle.area[under, None] * cosines**2
    at = under, 1 * (middle.level(under, bars.position[own]) > 0)
    np.add.at(forces, at, stress[own, None] * weights)
    np.add.at(areas, at, weights)
    return np.asarray(forces / np.maximum(areas, 1e-6))
