"""Grids in shells: steel at each point of the mid-surface that they cover, at its own depth."""

from collections.abc import Iterator

import numpy as np

from fem.case import Grid, GridBars
from fem.case.values import AXES
from fem.errors import CaseError
from fem.model.body import Body, place_text
from fem.model.geometry.integration_points import BarPoints
from fem.model.geometry.meshing import to_region
from fem.model.steel.sticking_out import needs_cover, sticks_out
from meshes.mesh import ElementMesh, in_3d, once_per_mesh
from meshes.midsurface import MidSurface, mid_surface, plane_rule
from meshes.places import Region

_SAMPLES = 12  # along an element: they measure how much of it a grid covers; by trial
_ACROSS = 0.99  # the cosine from which an axis points out of a shell, as in `meshes.midsurface`
_LEAST = 0.14  # the sine of that angle: bars must follow the axis that names them by at least so much
_EVEN = 0.02  # the most by which the cosine of a plane's or a cone's slope varies; by judgement


def shell_grid(key: str, grid: Grid, body: Body, owner: int, first_line: int) -> Iterator[BarPoints]:
    """Per direction. Each point is a line of its own, as long as the area that it stands for."""
    middle = mid_surface(body.mesh)
    cover, (centres, corners) = _cover(body.mesh, grid), _patches(body.mesh)
    if grid.corners:  # a wall or a rib that meets its plane gets none of it
        cover *= np.abs(middle.normal @ frame_of(grid)[1][2]) > 0.5
    if grid.part:
        cover *= body.parts[middle.element] == [part.name for part in body.case.parts].index(grid.part)
    if not len(own := np.flatnonzero(cover)):
        raise CaseError(
            f"{key}.{'corners' if grid.corners else 'at'}: the grid covers none of its shell. Give an area "
            f"in the shell's own surface, within {body.bounds}."
        )
    half, normal = middle.thickness[own] / 2, middle.normal[own]
    if grid.top is not None:
        level, name = half - grid.top, "top"
    elif grid.bottom is not None:
        level, name = grid.bottom - half, "bottom"
    else:
        level, name = np.full(len(own), grid.offset), "offset"
    if (outside := np.abs(level) - half).max() > 1e-6:
        worst = own[outside.argmax()]
        raise CaseError(
            f"{key}.{name}: puts the bars outside the shell, which is {middle.thickness[worst]:.4g} mm thick "
            f"at {place_text(middle.position[worst])}. Move them in, or limit the grid by part or at."
        )
    for family, bars, tangent in _directions(key, grid, body, middle, own):
        is_out = outside + (bars.diameter or 0) / 2 > 1e-6
        if (is_out := is_out & needs_cover(body, grid, middle.element[own])).any():
            raise sticks_out(f"{key}.{name}", bars.diameter or 0, middle.position[own[is_out][0]])
        along, across = (
            np.ptp(corners[own] @ each[:, :, None], axis=1)[:, 0]
            for each in (tangent, np.cross(normal, tangent))
        )
        length, lift = np.sqrt(middle.area[own] * along / across), level[:, None] * normal
        per_width = grid.layers * (np.pi * (bars.diameter or 0) ** 2 / 4) / (bars.spacing or 1)
        yield BarPoints(
            position=middle.position[own] + lift,
            ends=(centres[own] + lift)[:, None] + (length[:, None] * tangent)[:, None] * [[-0.5], [0.5]],
            area=per_width * cover[own] * middle.area[own] / length,
            owner=np.full(len(own), owner),
            family=np.full(len(own), family),
            line=first_line + np.arange(len(own)),
            distance=length / 2,
            element=middle.element[own],
        )
        first_line += len(own)


def _cover(mesh: ElementMesh, grid: Grid) -> np.ndarray:
    """The share of each point's patch. Only the elements on the grid's edge need their samples."""
    found = []
    for block, (shapes, patches, low, high) in zip(mesh.surface.blocks, _samples(mesh), strict=True):
        cover, is_cut = np.zeros((len(low), patches.shape[1])), np.ones(len(low), bool)
        if not grid.corners:
            region, slack = to_region(grid.at, 3), mesh.tolerance
            is_cut = Region(region.low, np.full(3, np.inf)).contains(high, slack)
            is_cut &= Region(np.full(3, -np.inf), region.high).contains(low, slack)
            is_inside = region.contains(low, slack) & region.contains(high, slack)
            cover[is_inside], is_cut[is_inside] = 1, False
        cover[is_cut] = (
            covers(grid, shapes @ mesh.nodes[block.nodes[is_cut]], mesh) @ patches / patches.sum(0)
        )
        found.append(cover.ravel())
    return np.concatenate(found)


@once_per_mesh
def _samples(mesh: ElementMesh) -> list[tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]]:
    """By block: the shape functions at its samples, their patches, and each element's box around them."""
    ticks, found = (np.indices((_SAMPLES, _SAMPLES)).reshape(2, -1).T + [0.45, 0.5]) / _SAMPLES, []
    for solid, block in zip(mesh.blocks, mesh.surface.blocks, strict=False):
        cell, points = block.cell, plane_rule(solid.cell)[0]
        xi = 2 * ticks - 1 if cell.family == "quad" else ticks[ticks.sum(axis=1) < 1]
        patches = np.eye(len(points))[np.linalg.norm(xi[:, None] - points, axis=2).argmin(axis=1)]
        places = mesh.nodes[block.nodes].swapaxes(1, 2) @ cell.shape(xi).T
        found.append((cell.shape(xi), patches, places.min(axis=2), places.max(axis=2)))
    return found


@once_per_mesh
def _patches(mesh: ElementMesh) -> tuple[np.ndarray, np.ndarray]:
    """The centre of each point's patch, and its element's corners."""
    centres, corners = [], []
    for solid, block in zip(mesh.blocks, mesh.surface.blocks, strict=False):
        cell, points = block.cell, plane_rule(solid.cell)[0]
        middles = in_3d(np.sign(points) / 2 if cell.family == "quad" else points)
        centres.append((solid.cell.shape(middles) @ mesh.nodes[solid.nodes]).reshape(-1, 3))
        corners.append(
            np.repeat(mesh.nodes[block.nodes[:, [0, 1, 2, cell.corners - 1]]], len(points), axis=0)
        )
    return np.concatenate(centres), np.concatenate(corners)


def covers(grid: Grid, points: np.ndarray, mesh: ElementMesh) -> np.ndarray:
    if not grid.corners:
        return to_region(grid.at, 3).contains(points, mesh.tolerance)
    corner, frame = frame_of(grid)
    shares = (points - corner) @ np.linalg.inv(frame)
    is_near = np.abs(shares[..., 2]) <= mid_surface(mesh).thickness.min() / 2
    return (np.abs(shares[..., :2] - 0.5) <= 0.5).all(axis=-1) & is_near


def frame_of(grid: Grid) -> tuple[np.ndarray, np.ndarray]:
    """Of a grid with `corners`: the first one; and its two sides and its unit normal, as rows."""
    first, second, third = np.array(grid.corners, float)[:3]
    normal = np.cross(second - first, third - second)
    return first, np.array([second - first, third - second, normal / np.linalg.norm(normal)])


def _directions(
    key: str, grid: Grid, body: Body, middle: MidSurface, own: np.ndarray
) -> Iterator[tuple[int, GridBars, np.ndarray]]:
    axes, normal, parts = middle.axes[own], middle.normal[own], body.parts[middle.element[own]]
    given = [family for family, name in enumerate(AXES) if getattr(grid, name)]
    tangents = {family: np.zeros((len(own), 3)) for family in given}
    for part in np.unique(parts).tolist() if not grid.corners else ():
        rows, names = parts == part, middle.names[part]
        taken = {family: names.index(family) for family in given if family in names}
        for family in [family for family in given if family not in names]:
            # On a slope or a curve, the third axis names the direction that it is nearest to.
            taken[family] = int(np.abs(axes[rows, :, family]).mean(axis=0).argmax())
        slope = np.abs(normal[rows, 2])
        if 2 in given and slope.max() < _ACROSS and np.ptp(slope) < _EVEN:
            axes[rows], taken = _level_and_sloping(axes[rows]), {family: family // 2 for family in given}
        for family in sorted(given, key=lambda each: each in names):
            if np.abs(axes[rows, taken[family], family]).max() < _LEAST or len(set(taken.values())) < len(
                taken
            ):
                raise CaseError(
                    f"{key}.{AXES[family]}: is no further direction in the shell "
                    f'"{body.case.parts[part].name}". '
                    f"Its bars run in {AXES[names[0]]} and {AXES[names[1]]}."
                )
        for family, axis in taken.items():
            tangents[family][rows] = axes[rows, axis]
    for family in given:
        tangent, angle = tangents[family], np.radians(grid.angle or 0)
        if grid.corners:
            edge = np.subtract(grid.corners[1], grid.corners[0])
            tangent, angle = edge - (normal @ edge)[:, None] * normal, family * np.pi / 2
            tangent /= np.linalg.norm(tangent, axis=1, keepdims=True)
        turned = np.cos(angle) * tangent + np.sin(angle) * np.cross(normal, tangent)
        yield family, getattr(grid, AXES[family]), np.where(np.abs(turned) < 1e-12, 0.0, turned)


def _level_and_sloping(axes: np.ndarray) -> np.ndarray:
    """Pairs of axes, turned in their surface so that the first is level."""
    x, y = (axes[:, :, 2] / np.linalg.norm(axes[:, :, 2], axis=1, keepdims=True)).T
    return np.array([[y, -x], [x, y]]).transpose(2, 0, 1) @ axes
