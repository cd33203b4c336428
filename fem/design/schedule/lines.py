"""`[[bars]]` as single bars, with the ends that the anchorage check gives them."""

from collections.abc import Iterator

import numpy as np

from fem.case import Bar
from fem.case.repeat import repeats_of, shifts
from fem.design.anchorage.bar_ends import BarEnds
from fem.design.concrete_body import body_of
from fem.design.reinforcing.bars import THICKEST_LINK
from fem.design.schedule.hosts import BarSet, Host
from fem.design.schedule.plane import through_thickness
from fem.design.schedule.shapes import (
    Hook,
    Shape,
    closed_link,
    lapped_ring,
    square_to,
    unit,
    without_straight_corners,
)
from fem.design.schedule.site import Site
from meshes.mesh import in_3d

_MOST_CORNERS = 8  # of a link: any other closed bar is lapped; by judgement


def drawn_bars(site: Site, owners: list[int]) -> Iterator[BarSet]:
    """`owners` are their numbers in the case."""
    bars = site.geometry.bars
    rows = np.flatnonzero(np.isin(bars.owner, owners))
    lines = np.split(rows, np.flatnonzero(np.diff(bars.line[rows])) + 1) if len(rows) else []
    kinds = {}
    if lines and any(site.is_concrete):
        kinds = BarEnds(site.case, site.geometry, body_of(site.case, site.geometry)).kinds(lines)
    for owner in owners:
        bar, by_host = site.case.bars[owner], dict[Host, list[Shape]]()
        own = [each for each in lines if bars.owner[each[0]] == owner]
        for points, corners in zip(own, _corners(site, bar, own), strict=True):
            part = np.bincount(site.mesh.parts_of(bars.element[points]), bars.length[points]).argmax()
            host = site.host_of(int(part), corners.mean(axis=0))
            ends = kinds.get(int(bars.line[points[0]]), ["straight"] * 2)
            by_host.setdefault(host, []).append(_shape(site, host, bar, corners, ends))
        for host, shapes in by_host.items():
            if site.mesh.dim == 2:
                shapes = through_thickness(site, shapes, bar.count, bar.spacing)
            else:
                shapes *= bar.count
            steps = [round(float(np.linalg.norm(each.step))) for each in repeats_of(bar) if each.count > 1]
            spacing = (bar.spacing,) if bar.spacing else tuple(steps)
            face, has_good_bond = _face(site, host, shapes), bar.bond_conditions == "good"
            yield BarSet(host, bar.name, face, bar.material, shapes, spacing, has_good_bond)


def _corners(site: Site, bar: Bar, lines: list[np.ndarray]) -> list[np.ndarray]:
    """Those of a drawing come from the mesh's bar points, since a stored result may have lost its files."""
    if bar.points:
        found = [np.array(bar.points, float) + each for each in shifts(bar, site.mesh.dim).values()]
    else:
        ends = site.geometry.bars.ends
        found = [np.vstack([ends[each[:1], 0], ends[each, 1]]) for each in lines]
    return [without_straight_corners(in_3d(each)) for each in found]


def _shape(site: Site, host: Host, bar: Bar, corners: np.ndarray, kinds: list[str]) -> Shape:
    assert bar.diameter
    returns = np.linalg.norm(corners[0] - corners[-1]) < 1
    if bar.closed or returns:
        ring = corners[:-1] if returns else corners
        if bar.diameter <= THICKEST_LINK and len(ring) <= _MOST_CORNERS:
            return closed_link(ring, bar.diameter, bar.bend_radius)
        return lapped_ring(
            ring, bar.diameter, site.lap(host, bar.material, bar.diameter, False), bar.bend_radius
        )
    given = dict.fromkeys(("start", "end"), bar.ends) if isinstance(bar.ends, str) else bar.ends or {}
    hooks: list[Hook | None] = []
    for side, kind, (tip, before) in zip(
        ("start", "end"), kinds, (corners[:2], corners[:-3:-1]), strict=True
    ):
        kind = given.get(side, "straight" if len(corners) > 2 else kind)  # type: ignore[call-overload]
        towards = host.in_space(in_3d(np.array(host.outline.centroid.coords[0]))) - tip
        if host.kind == "solid":
            towards = site.mesh.nodes.mean(axis=0) - tip
        elif host.kind == "slab":
            towards = host.axes[2] * (1 if _face(site, host, [Shape(corners, 0)]) == "bottom" else -1)
        is_hooked = kind in ("bend", "hook", "loop", "link")
        hooks.append(Hook(kind, square_to(unit(tip - before), towards)) if is_hooked else None)
    return Shape(corners, bar.diameter, hooks[0], hooks[1], bar.bend_radius)


def _face(site: Site, host: Host, shapes: list[Shape]) -> str:
    if all(each.start and each.end and each.start.kind == each.end.kind == "link" for each in shapes):
        return "links"
    if host.kind not in ("slab", "wall") or not (middle := site.geometry.mid_surface):
        return ""
    place = np.mean([each.corners.mean(axis=0) for each in shapes], axis=0)
    own = middle.position[np.isin(site.mesh.parts_of(middle.element), host.parts)]
    level = (place - own[np.linalg.norm(own - place, axis=1).argmin()]) @ host.axes[2]
    if host.kind == "slab":
        return "top" if level > 1 else "bottom"
    return "" if abs(level) < 1 else "near" if level > 0 else "far"
