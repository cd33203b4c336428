"""The steel at the end of a beam whose end face lies on a `spread` support.

Such a support pushes evenly over the whole depth, so no strut can run down to it. The end is in pure shear,
which needs level bars all over (Annex F), and links hang up the reaction as at another beam (9.2.5).
"""

from typing import Any, cast

import numpy as np
import shapely

from fem.case.values import AXES
from fem.design.members.forces import V
from fem.design.reinforcing.walls.sheet import NEAR, Sheet
from fem.design.reinforcing.walls.stock import Stock
from fem.design.required_bars.drawn import Beam
from fem.design.required_nets.loading import Service
from fem.design.sections.crack_limit import cracked_section
from fem.model.geometry.meshing import to_place
from meshes.mesh import ElementMesh
from meshes.places import select

_USUAL = dict(diameter=12.0, spacing=125.0)  # stands for the bars, until they are chosen


def raise_at_end_faces(sheet: Sheet, stock: Stock, mesh: ElementMesh) -> None:
    own = [it for it in stock.case.supports if it.spread and AXES[mesh.dim - 1] in {*it.fix, *it.spring}]
    faces = [mesh.nodes[select(mesh, to_place(cast(Any, it.at), mesh.dim)).nodes] for it in own]
    for beam in [each for each in sheet.beams if each.kind == "beam"]:
        for at, low, high in beam.edges[[0, -1]]:
            middle, h = beam.places(np.array([at]))[0], high - low
            if not any(_covers((each - middle), beam, h) for each in faces):
                continue
            area, centre = _area(sheet, stock, beam, at) / h, shapely.Point(sheet.local(middle))
            place, way = centre.buffer(h / 2, cap_style="square"), np.abs(sheet.axes @ beam.axes[0]).argmax()
            stock.raised.in_links.append((place, 2 * area))
            stock.raised.in_nets.append((int(way), place, area))


def _covers(arms: np.ndarray, beam: Beam, h: float) -> bool:
    """`arms` lead from the middle of an end face to the nodes of a support."""
    along, levels = beam.axes @ arms.T
    levels = levels[(np.abs(along) < NEAR) & (np.linalg.norm(arms, axis=1) < h)]
    return bool(len(levels) and np.ptp(levels) > h / 2)


def _area(sheet: Sheet, stock: Stock, beam: Beam, at: float) -> float:
    """That carries the shear force at an end, and keeps its cracks within their limit."""
    piece, found = next(each for each in sheet.pieces if each.part == beam.name), 0.0
    cover = min(stock.cover(piece, _USUAL["diameter"]), piece.thickness / 3)
    zone = cracked_section(stock.concrete(piece), height=piece.thickness, cover=cover, is_tie=True, **_USUAL)
    for span in [it.forces for it in beam.spans]:
        if np.abs(span.stations - at).min() > beam.smallest.size[0]:
            continue
        row, cases = np.abs(span.stations - at).argmin(), [(span.ultimate, stock.steel.fyd)]
        cases += [
            (it.forces, stock.allowed_stress(zone, Service(it.limit, it.duration))) for it in span.service
        ]
        found = max(found, *(np.abs(forces[:, row, V[0]]).max() / stress for forces, stress in cases))
    return found
