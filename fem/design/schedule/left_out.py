"""What a schedule leaves to the detailer."""

from collections.abc import Iterator

import numpy as np
import shapely

from fem.case import Bar, Grid, Support
from fem.case.members import MemberBar
from fem.case.values import AXES
from fem.design.anchorage.bar_ends import COVER_ZONE
from fem.design.schedule.hosts import BarSet, Host
from fem.design.schedule.marks import Mark
from fem.design.schedule.site import Site
from fem.results.notices import Code, Notice, notice

_MOST_NAMES = 12


def left_out(site: Site, sets: list[BarSet], weighed: list[Mark]) -> Iterator[Notice]:
    """`weighed` are the rows of what has no single bars."""
    tables: list[Bar | Grid] = [
        *site.case.grids,
        *(each for each in site.case.bars if not isinstance(each, MemberBar)),
    ]
    listed: dict[Code, list[str]] = {
        "not_drawn": [each.name for each in weighed if each.shape != "not steel"],
        "not_weighed": [each.name for each in weighed if each.shape == "not steel"],
        "anchorage_not_drawn": [each.name for each in tables if each.anchored],
    }
    if site.case.grids:
        yield notice("not_scheduled")
    for code, every in listed.items():
        if names := list(dict.fromkeys(every)):
            more = [f"{len(names) - _MOST_NAMES} more"] * (len(names) > _MOST_NAMES)
            yield notice(code, names=names[:_MOST_NAMES] + more)
    for host in [each for each in site.hosts if each.kind != "member"]:
        for (support, held), points in zip(site.supports, site.held_points, strict=True):
            if held.dim and _is_clamp(site, support):
                yield from _going_on(site, host, support, points, sets)


def _is_clamp(site: Site, support: Support) -> bool:
    """Unlike a plane of symmetry, it holds more than one direction, and the upright one."""
    held = {*support.fix, *support.spring}
    if site.mesh.has_shells:
        return "z" in held and bool(held & {"rx", "ry"})
    return (
        not support.spread and AXES[site.mesh.dim - 1] in held and bool(held & set(AXES[: site.mesh.dim - 1]))
    )


def _going_on(
    site: Site, host: Host, support: Support, nodes: np.ndarray, sets: list[BarSet]
) -> Iterator[Notice]:
    """For the bars that run up to a clamped edge."""
    seen = host.seen(nodes)
    place = shapely.multipoints(seen[(np.abs(seen[:, 2]) < 1) | (host.kind == "solid"), :2]).convex_hull
    if place.length < 1 or place.area > 1:
        return
    needed = []
    for each in [it for it in sets if it.host is host and it.face != "links"]:
        ends = shapely.points(host.seen(np.array([bar.corners[[0, -1]] for bar in each.bars]))[..., :2])
        gaps = shapely.distance(ends, place)
        if ((gaps.min(axis=1) < COVER_ZONE) & (gaps.max(axis=1) > 2 * COVER_ZONE)).any():
            diameter = each.bars[0].diameter
            needed.append((site.anchorage(host, each.steel, diameter, each.has_good_bond), diameter))
    if needed:
        yield notice(
            "bars_go_on", host.name, support=support.name, length=max(needed)[0], diameter=max(needed)[1]
        )
