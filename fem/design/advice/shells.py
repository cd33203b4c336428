"""Notices about a model of shells that is valid but probably not what was meant."""

from collections.abc import Iterator

import numpy as np
from scipy.spatial import KDTree

from fem.case import Concrete, UserMaterial
from fem.model.body import Body
from fem.model.geometry.integration_points import Geometry
from fem.results.notices import Notice, notice
from meshes.mesh import boundary
from meshes.midsurface import mid_surface

# These are by judgement.
_FEW_LAYERS = 6
_STOCKY = 3.0  # a part's largest size over its thickness


def shell_notices(body: Body, geometry: Geometry) -> Iterator[Notice]:
    middle, bars = mid_surface(body.mesh), geometry.bars
    for index, part in [each for each in enumerate(body.case.parts) if each[0] in middle.names]:
        own = body.parts[middle.element] == index
        if middle.normal[own, 2].max() < -0.7:
            yield notice("top_faces_down", part.name, index=index)
        arms = middle.position[own] - middle.position[own].mean(axis=0)
        if (arms * middle.normal[own]).sum() < -0.2 * np.linalg.norm(arms, axis=1).sum():
            yield notice("top_faces_inward", part.name, index=index)
        if isinstance(body.case.materials[part.material], Concrete) and (part.layers or np.inf) < _FEW_LAYERS:
            yield notice("few_layers", f"parts[{index}]", least=_FEW_LAYERS)
        if isinstance(body.case.materials[part.material], UserMaterial):
            yield notice("own_law_in_shell", part.name, index=index)
    if body.mesh.extent < _STOCKY * middle.thickness.max():
        yield notice("thick_shell")
    normals, closed = middle.normal[geometry.under_bars], np.flatnonzero([b.closed for b in body.case.bars])
    is_hoop = np.isin(bars.owner, closed) & (np.abs(normals[:, 2]) < 0.3)  # a web's, which torsion needs
    is_across = (np.abs((bars.tangent * normals).sum(axis=1)) > 0.9) & ~is_hoop
    for owner in np.unique(bars.owner[is_across & geometry.in_shell[bars.element]]):
        own = bars.owner == owner
        if bars.length[own & is_across].sum() > 0.3 * bars.length[own].sum():
            yield notice("bar_through_shell", body.reinforcement[owner].name)
    yield from _loose_edges(body)


def _loose_edges(body: Body) -> Iterator[Notice]:
    """A free edge that touches other concrete. Beside a fold, where the parts overlap, they all do."""
    surface, middle = body.mesh.surface, mid_surface(body.mesh)
    own = np.hstack([block.nodes.ravel() for block in surface.blocks])
    folds = KDTree(surface.nodes[np.intersect1d(np.flatnonzero(~body.dofs.normals.any(axis=1)), own)])
    for edges in boundary(surface):
        start, end, centres = surface.nodes[edges.nodes.T]
        own = middle.first[edges.elements]
        outward = np.cross(end - start, middle.normal[own])
        outward *= (middle.thickness[own] / 50 / np.linalg.norm(outward, axis=1))[:, None]
        beyond = body.locator.hosts(centres + outward)
        beyond[beyond >= surface.element_count] = -1  # members and solids are tied to it
        is_loose = (
            (beyond >= 0) & (beyond != edges.elements) & (folds.query(centres)[0] > middle.thickness.max())
        )
        for row in np.flatnonzero(is_loose)[:1]:
            first, second = (body.case.parts[body.parts[each[row]]].name for each in (edges.elements, beyond))
            yield notice("shells_not_joined", first, centres[row], other=second)
