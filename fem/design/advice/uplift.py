"""Notices of the supports that hold a structure down, and so need an anchor."""

from collections.abc import Iterable

import numpy as np

from fem.analysis.observe import nodal_reactions
from fem.analysis.step import Step
from fem.case.values import AXES
from fem.model.model import Model
from fem.results.notices import Notice, notice
from meshes.mesh import entities, label_linked

_NOTABLE = 2e-3  # of all the reactions: less is within the tolerance of a step; by judgement


def uplift_notices(model: Model, step: Step) -> list[Notice]:
    """For each support, at the separate place that pulls most, such as the foot of one column.

    Places that touch count as one, since the forces at their nodes swing with the mesh.
    """
    mesh, up = model.body.mesh.as_drawn, AXES[model.body.dim - 1]
    names = [it.name for it in model.case.supports if {up, "normal"} & {*it.fix, *it.spring}]
    if not names:
        return []
    nodal = {name: force[model.body.dofs.translations] for name, force in nodal_reactions(model, step)}
    pulls = -np.array([nodal[name][:, -1] for name in names])
    is_held = model.supports.held[: len(mesh.nodes), -1]
    edges = [each.nodes for each in entities(mesh, 1, is_held)]
    pairs = np.vstack([np.zeros((0, 2), int), *(it[:, [0, end]] for it in edges for end in (1, -1))])
    places = label_linked(mesh.welded[pairs[:, 0]], mesh.welded[pairs[:, 1]], len(is_held))[mesh.welded]
    by_support = np.array([np.bincount(places, each) for each in pulls])
    least = _NOTABLE * sum(np.linalg.norm(each.sum(axis=0)) for each in nodal.values())
    least = max(least, _NOTABLE * np.abs(by_support.sum(axis=0)).sum(), 1.0)
    return worst_uplifts(
        notice(
            "uplift",
            names[by_support[:, place].argmax()],
            mesh.nodes[places == place].mean(axis=0).round().tolist(),
            force=by_support[:, place].sum(),
        )
        for place in np.flatnonzero(by_support.sum(axis=0) > least)
    )


def worst_uplifts(notices: Iterable[Notice]) -> list[Notice]:
    """Of those that are about uplift, the one with the largest force for each support."""
    found: dict[str | None, Notice] = {}
    own = [each for each in notices if each.code == "uplift"]
    for each in sorted(own, key=lambda each: -round(each.figures["force"])):
        found.setdefault(each.name, each)
    return list(found.values())
