"""The forces in the chosen bars once the slabs have cracked, as the checks in service find them.

A cracked slab twists easily, and its moments gather at stiff columns and heavy bars. So they may lie 50%
above the elastic ones. One analysis without a history shows that at a small share of the cost of a round.
"""

from dataclasses import replace

import numpy as np

from fem.analysis import observe
from fem.case import Analysis, Combination
from fem.case.actions import as_given
from fem.design.combinations.sliding import with_sliding_supports
from fem.design.cracks.actions import Actions
from fem.design.cracks.cracked import CrackedAnalysis, NoEquilibrium
from fem.design.cracks.critical import near_columns, spread_across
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
from meshes.mesh import ElementMesh
from meshes.midsurface import mid_surface


def cracked_pulls(
    result: ResultData, slabs: list[Slab], steel: Chosen, load: Combination
) -> list[np.ndarray] | None:
    """Per mm, on the raster of each slab, by face and direction. None if there is no equilibrium."""
    assert result.geometry
    mesh, given = result.geometry.mesh, result.case
    case = given.model_copy(
        update={"grids": [*given.grids, *steel.grids], "analysis": Analysis(), "phases": []}
    )
    # The mesh of the checks follows the links, and then shows higher peaks at the columns.
    # A curved shell has no raster but that of its own mesh.
    if is_finer := bool(steel.shear_links) and all(each.is_flat for each in slabs):
        links = [*given.shear_links, *steel.shear_links]
        mesh = build_mesh(as_given(given).model_copy(update={"shear_links": links}))
    model = Model(case, mesh)
    if (pulls := _pulls(model, result.basis, load)) is None:
        return None
    if is_finer:
        panels = Panels(model, result.basis)
        slabs = [Slab(case, panels, each.parts) for each in slabs]
    return [_on_raster(mesh, each, pulls) for each in slabs]


def _pulls(model: Model, basis: DesignBasis, load: Combination) -> np.ndarray | None:
    """As a tensor for each face and point of the mid-surface."""
    case, mesh, middle = model.case, model.body.mesh, mid_surface(model.body.mesh)
    case, slides = with_sliding_supports(case, model, load.factors)
    stepper = stepper_of(model := Model(case, mesh) if slides else model)
    analysis, parts = CrackedAnalysis(model, stepper.solver, stepper.shapes), np.zeros(len(case.parts))
    factors = np.array([load.factors.get(each, 0.0) for each in case.load_cases])
    analysis.apply(Actions(case, factors, parts, None, parts))  # type: ignore[arg-type]  # for tendons alone
    try:
        stress = analysis.cracked(imposed=False, truss=False).bar_stress
    except NoEquilibrium:
        return None
    fields = replace(observe.fields(model, stepper.start), bar_stress=stress)
    stress = stress * spread_across(State(case, model.geometry, fields, basis), near_columns(model))
    own, bars = np.flatnonzero(model.geometry.in_shell_grid), model.geometry.bars
    under, found = model.geometry.under_bars[own], np.zeros((2, len(middle.area), 2, 2))
    ways = np.einsum("nij,nj->ni", middle.axes[under], bars.tangent[own])
    pulls = (stress * bars.area * bars.length)[own] / middle.area[under]
    faces = 1 * (middle.level(under, bars.position[own]) > 0)
    np.add.at(found, (faces, under), np.einsum("n,ni,nj->nij", pulls, ways, ways))
    return found


def _on_raster(mesh: ElementMesh, slab: Slab, pulls: np.ndarray) -> np.ndarray:
    """A point's force rises towards the ends of its patch, as in the checks."""
    points, middle = slab.points, slab.middle
    places, ways = critical_places(mesh)[points], slab.directions(points)
    own = np.zeros((len(middle.area), 2, 2))
    own[points] = np.einsum("pwi,fpij,pwj->pfw", ways, pulls[:, points], ways)
    to_places = ForcesAt(mesh, middle.element[points].repeat(4), places.reshape(-1, 3)).linear
    to_cells = ForcesAt(mesh, middle.element[slab.under], slab.places).linear
    found = slab.raster((to_cells @ own.reshape(-1, 4)).reshape(-1, 2, 2))
    sides = (to_places @ own.reshape(-1, 4)).reshape(-1, 4, 2, 2)
    if slab.is_flat:
        offsets = np.abs(slab.in_plan(places - middle.drawn[points, None]))
        is_ahead = (offsets >= offsets[..., ::-1])[:, :, None]
        cells = np.clip(
            (slab.in_plan((places + middle.drawn[points, None]) / 2) - slab.low) // slab.cell, 0, None
        )
        cells = np.minimum(cells.astype(int), np.subtract(slab.inside.shape, 1))
        np.maximum.at(found, (cells[..., 0], cells[..., 1]), sides * is_ahead)
    return np.maximum(found, 0) * slab.inside[..., None, None]
