"""The sheets of a plane model, or of upright shells."""

from collections.abc import Container, Iterator
from typing import Any

import numpy as np
import shapely

from fem.case import Case
from fem.case.values import AXES
from fem.design.concrete_body import body_of
from fem.design.reinforcing.walls.sheet import NEAR, Piece, Sheet, merged
from fem.design.required_bars.drawn import Beam
from fem.design.required_bars.webs import PLUMB
from fem.model.geometry.integration_points import Geometry
from fem.model.geometry.meshing import to_place
from meshes.mesh import ElementMesh
from meshes.places import select

# In mm, by judgement.
_INTO_SUPPORT = np.arange(25.0, 601, 25)  # how far a web's bars may run into what it meets
_ALONG_COLUMN = np.arange(100.0, 1501, 100)  # and how far they may be bent along it


def sheets(case: Case, geometry: Geometry, concretes: Container[str], beams: list[Beam]) -> Iterator[Sheet]:
    """A plane model is one. Of shells, each beam is one, and so are the other upright parts of each plane."""
    mesh = geometry.mesh
    if mesh.dim == 2:
        origin, axes = np.zeros(2), np.eye(2)
        shapes = _shapes(mesh.without_members, origin, axes, set(range(len(case.parts))))
        plates = [it for index, it in shapes.items() if case.parts[index].material not in concretes]
        if pieces := _pieces(case, shapes, concretes):
            outline = merged([each.polygon for each in pieces])
            yield Sheet(origin, axes, pieces, outline, _held(case, mesh, axes), plates, beams)
        return
    names = {part.name: index for index, part in enumerate(case.parts)}
    for origin, axes, parts in _upright_planes(case, geometry, concretes):
        held, half = _held(case, mesh, axes) - origin, max(_thinnest(case, each) for each in parts) / 2
        held = held[np.abs(held @ np.cross(*axes)) < half + NEAR] @ axes.T
        taken = [(beam, {names[each] for each in beam.parts}) for beam in beams if names[beam.name] in parts]
        for beam, indices in [*taken, (None, parts.difference(*(each for _, each in taken)))]:
            if pieces := _pieces(case, _shapes(mesh.surface, origin, axes, indices), concretes):
                sheet = Sheet(origin, axes, pieces, merged([each.polygon for each in pieces]), held)
                if beam:
                    sheet.beams, sheet.outline = [beam], _with_joints(sheet, beam, case, geometry)
                yield sheet


def _upright_planes(
    case: Case, geometry: Geometry, concretes: Container[str]
) -> list[tuple[np.ndarray, np.ndarray, set[int]]]:
    """The origin and the axes of each mid-surface, and its parts."""
    found: list[tuple[np.ndarray, np.ndarray, set[int]]] = []
    if not (middle := geometry.mid_surface):
        return found
    parts = geometry.mesh.parts_of(middle.element)
    for index in [it for it in np.unique(parts).tolist() if case.parts[it].material in concretes]:
        normals, points = middle.normal[parts == index], middle.position[parts == index]
        if abs(normals[0, 2]) > PLUMB or np.ptp(points @ normals[0]) > NEAR:
            continue
        for origin, axes, own in found:
            if np.abs((points - origin) @ np.cross(*axes)).max() < NEAR:
                own.add(index)
                break
        else:
            level = np.cross([0, 0, 1], normals[0])
            level *= np.sign(level[np.abs(level).argmax()]) / np.linalg.norm(level)
            found.append((normals[0] * (points[0] @ normals[0]), np.array([level, [0, 0, 1]]), {index}))
    return found


def _with_joints(sheet: Sheet, beam: Beam, case: Case, geometry: Geometry) -> Any:
    """A web reaches through its slab, and into a column or a beam at its end."""
    locator, outline = body_of(case, geometry).locator, sheet.strip(beam).simplify(NEAR)
    corners, half = shapely.get_coordinates(outline), max(each.thickness for each in sheet.pieces) / 2 - NEAR

    def reach(steps: np.ndarray, way: tuple[int, int], *starts: tuple[float, float]) -> float:
        """How far the concrete goes on from all of these points, over the web's whole width."""
        points = np.array(starts)[:, None] + np.outer(steps - NEAR, way)
        probes = np.array([sheet.placed(points, side * half) for side in (-1, 1)])
        is_inside = (locator.find(probes.reshape(-1, 3))[0] >= 0).reshape(-1, len(steps)).all(axis=0)
        return float(steps[np.logical_and.accumulate(is_inside)].max(initial=0))

    for way, end in (-1, corners[:, 0].min()), (1, corners[:, 0].max()):
        low, high = np.sort(corners[np.abs(corners[:, 0] - end) < NEAR, 1])[[0, -1]]
        if beyond := reach(_INTO_SUPPORT, (way, 0), (end, low + NEAR), (end, high - NEAR)):
            sides = end + way * NEAR, end + way * (beyond - NEAR)
            low -= reach(_ALONG_COLUMN, (0, -1), *((each, low) for each in sides))
            outline = outline.union(shapely.box(end - way * NEAR / 10, low, end + way * beyond, high))
    return outline.simplify(NEAR)


def _held(case: Case, mesh: ElementMesh, axes: np.ndarray) -> np.ndarray:
    """The nodes that are held rigidly in a plane, and those of upright faces that pass on a shear force."""
    ways = {"normal", *(AXES[each] for each in np.flatnonzero(np.abs(axes).max(axis=0) > PLUMB))}
    own = []
    for each in [it for it in case.supports if not it.compression_only]:
        nodes = select(mesh, to_place(each.at, mesh.dim)).nodes
        is_end = (
            AXES[mesh.dim - 1] in {*each.fix, *each.spring}
            and len(np.unique(mesh.nodes[nodes, -1].round())) > 1
        )
        if is_end or (ways & set(each.fix) and not each.spread):
            own.append(nodes)
    return np.asarray(mesh.nodes[np.unique(np.hstack([np.zeros(0, int), *own]))])


def _shapes(mesh: ElementMesh, origin: np.ndarray, axes: np.ndarray, parts: set[int]) -> dict[int, Any]:
    cells: dict[int, list] = {}
    for block in [each for each in mesh.blocks if each.part in parts]:
        points = (mesh.nodes[block.nodes[:, block.cell.perimeter]] - origin) @ axes.T
        cells.setdefault(block.part, []).extend(shapely.polygons(points))
    return {part: merged(own) for part, own in cells.items()}


def _pieces(case: Case, shapes: dict[int, Any], concretes: Container[str]) -> list[Piece]:
    return [
        Piece(case.parts[index].name, case.parts[index].material, _thinnest(case, index), shape)
        for index, shape in shapes.items()
        if case.parts[index].material in concretes
    ]


def _thinnest(case: Case, part: int) -> float:
    thickness = case.parts[part].thickness
    return float(min(getattr(thickness, "values", [thickness])))
