"""The cover of the bars and grids of a plane model or a solid, by 4.4.1."""

from collections.abc import Iterator

import numpy as np
from scipy.spatial import KDTree

from fem.case import Case
from fem.codes.ec2 import detailing
from fem.design.concrete_body import Surface, body_of
from fem.design.members.steel import Reinforcement
from fem.design.state import side_cover
from fem.model.model import Model
from fem.results.basis import DesignBasis
from fem.results.checks import Check, ruled
from fem.results.notices import notice

_FACETS = 24  # the nearest ones that are tried for each point; by trial
_BESIDE = 0.5  # the cosine up to which a face runs along a bar


def cover_check(
    model: Model, given: Case, basis: DesignBasis, steel: Reinforcement, in_slab: np.ndarray
) -> Iterator[Check]:
    """`in_slab` marks elements. Only faces that run along a bar count: a model's ends are often idealised."""
    body, bars, code = body_of(given, model.geometry), steel.bars, given.code
    points = np.flatnonzero((body.is_concrete & model.geometry.in_solid)[bars.element] & ~steel.is_tendon)
    if code.exposure is None or not len(points):
        return
    sides = dict(_at_sides(model, given, steel, points)) if model.body.dim == 2 else {}
    # The lines of a plane model's grid lie where the mesh has them. Those of a solid's do so in its plane.
    points = points[(bars.family[points] < 0) | (model.body.dim == 3)]
    cover = _to_faces(
        body.solid_surface, bars.position[points], bars.tangent[points], _grid_normals(model, points)
    )
    cover -= steel.diameter[points] / 2
    if model.body.dim == 2:
        cover -= _grid_links(steel, points) * ~in_slab[bars.element[points]]
        points, cover = _with_link_ends(body.solid_surface, steel, points, cover)
    points, cover = np.r_[points, np.array(list(sides), int)], np.r_[cover, list(sides.values())]
    if not len(points) or not np.isfinite(cover).any():
        return
    fck = np.array([getattr(basis.concretes.get(part.material), "fck", 0.0) for part in given.parts])
    hosts = bars.element[points]
    kinds, own = np.unique(
        np.c_[steel.diameter[points], fck[model.body.parts[hosts]], in_slab[hosts]],
        axis=0,
        return_inverse=True,
    )
    least = np.array(
        [
            detailing.least_cover(
                exposure=code.exposure, diameter=d, fck=f, is_slab=bool(s), life=code.design_life
            )
            for d, f, s in kinds
        ]
    )[own.ravel()]
    worst = int((least / np.maximum(cover, 1e-3)).round(4).argmax())
    figures = {"low": least[worst], "high": max(cover[worst], 0.0), "exposure": code.exposure}
    why = notice(
        "too_little_cover",
        steel.name(points[worst]),
        bars.position[points[worst]].round(1).tolist(),
        **figures,
    )
    yield ruled("cover", "4.4.1", least[worst], cover[worst], why)


def _at_sides(
    model: Model, given: Case, steel: Reinforcement, points: np.ndarray
) -> Iterator[tuple[int, float]]:
    """A point of each set of steel in each part, and its side cover. Bars lie inside a grid's links."""
    bars = steel.bars
    layers = np.c_[bars.owner, bars.family, model.body.parts[bars.element]][points]
    labels = np.unique(layers, axis=0, return_inverse=True)[1].ravel()
    for own in (points[labels == label] for label in np.unique(labels)):
        if side := side_cover(given, model.geometry, own[0]):
            yield own[0], side + (_grid_links(steel, own).max() if bars.family[own[0]] < 0 else 0.0)


def _grid_normals(model: Model, points: np.ndarray) -> np.ndarray:
    """Zero for bars."""
    bars, found = model.geometry.bars, np.zeros((len(points), model.body.dim))
    for owner in np.unique(bars.owner[points][bars.family[points] >= 0]):
        own = bars.position[bars.owner == owner]
        found[bars.owner[points] == owner] = np.linalg.eigh(np.cov(own.T))[1][:, 0]
    return found


def _grid_links(steel: Reinforcement, points: np.ndarray) -> np.ndarray:
    """In a plane model, the diameter of the links that a grid puts round each of these bar points."""
    bars, found = steel.bars, np.zeros(len(points))
    in_grid = (bars.family >= 0) & (steel.is_sized > 0) & (steel.layers > 1)
    for owner, family in np.unique(np.c_[bars.owner, bars.family][in_grid], axis=0):
        own = np.flatnonzero((bars.owner == owner) & (bars.family == family))
        is_across = np.abs(bars.tangent[points] @ bars.tangent[own[0]]) < _BESIDE
        found = np.maximum(
            found, steel.diameter[own[0]] * (is_across & np.isin(bars.element[points], bars.element[own]))
        )
    return found


def _with_link_ends(
    surface: Surface, steel: Reinforcement, points: np.ndarray, cover: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """In a plane model, a link's ends are its legs across the plane."""
    bars, ends, found = steel.bars, [], []
    for line, kinds in steel.development.kinds.items():
        own = np.flatnonzero(bars.line == line)
        for side in [side for side, kind in enumerate(kinds) if kind == "link"]:
            point = own[-side]
            hit = surface.hit(bars.ends[point, side], (2 * side - 1) * bars.tangent[point])
            ends.append(point)
            found.append(np.inf if hit.mirror else hit.distance - steel.diameter[point] / 2)
    return np.r_[points, np.array(ends, int)], np.r_[cover, found]


def _to_faces(surface: Surface, places: np.ndarray, tangents: np.ndarray, normals: np.ndarray) -> np.ndarray:
    """The distance to the nearest free facet that each place lies over."""
    corners, outward = surface.corners[~surface.mirror], surface.normal[~surface.mirror]
    if not len(places) or not len(corners):
        return np.full(len(places), np.inf)
    near = KDTree(corners.mean(axis=1)).query(places, range(1, min(_FACETS, len(corners)) + 1))[1]
    offset, edges = places[:, None] - corners[near, 0], corners[:, 1:] - corners[:, :1]
    shares = np.einsum("pfij,pfj->pfi", np.linalg.pinv(edges.swapaxes(1, 2))[near], offset)
    distance = -np.einsum("pfj,pfj->pf", offset, outward[near])
    along, across = (np.abs(np.einsum("pj,pfj->pf", each, outward[near])) for each in (tangents, normals))
    counts = (shares.min(axis=2) > -1e-6) & (shares.sum(axis=2) < 1 + 1e-6) & (distance > -surface.tolerance)
    counts &= (along < _BESIDE) & ((across > _BESIDE) | ~normals.any(axis=1, keepdims=True))
    return np.where(counts, distance, np.inf).min(axis=1)
