"""From all steel of a case to its bar schedule."""

from collections.abc import Iterator
from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from fem.case import Bar, Case, Grid, Tendon
from fem.case.case import steel_of
from fem.case.members import MemberBar
from fem.case.shells import lies_in_shell
from fem.case.values import AXES
from fem.codes.section import bar_area
from fem.design.schedule import nets
from fem.design.schedule.by_volume import by_volume, in_links, weighed
from fem.design.schedule.edges import with_web_links
from fem.design.schedule.hosts import BarSet
from fem.design.schedule.laps import LapPlaces, in_stock_lengths
from fem.design.schedule.left_out import left_out
from fem.design.schedule.lines import drawn_bars
from fem.design.schedule.marks import DENSITY, Mark, Schedule
from fem.design.schedule.members import MemberSteel
from fem.design.schedule.shapes import described, length_of, path_of
from fem.design.schedule.site import Site
from fem.results.data import ResultData
from meshes.mesh import ElementMesh

_MOST_LEGS = 50_000  # of one table of shear links: more would take minutes to draw
_FEW = 4  # more lengths than this, with no more bars each, share a mark; by judgement

_schedules: WeakKeyDictionary[ElementMesh, tuple[Case, Schedule]] = WeakKeyDictionary()


def schedule_of(result: ResultData) -> Schedule:
    """It is kept, since the summary, both files and the report ask for it."""
    if result.geometry is None:
        return Schedule([], {}, [], [], [])
    known = _schedules.get(mesh := result.geometry.mesh)
    if known is None or known[0] is not result.case:
        known = _schedules[mesh] = result.case, _schedule(Site(result.case, result.geometry, result.basis))
    return known[1]


def _schedule(site: Site) -> Schedule:
    sets, rest = _sets(site)
    laps = LapPlaces(site)
    order = {host: index for index, host in enumerate(site.hosts)}
    rows = [
        row for each in sorted(sets, key=lambda each: order[each.host]) for row in _rows(site, each, laps)
    ]
    alike: dict[tuple, list[Mark]] = {}
    for it in [*rows, *rest]:
        key = it.part, it.face, it.steel, it.diameter, it.shape, it.dimensions, it.length
        alike.setdefault((*key, it.count is None and it.name), []).append(it)
    placed = [[replace(it, mark=number) for it in own] for number, own in enumerate(alike.values(), start=1)]
    parts = site.mesh.parts_of(site.geometry.element)
    by_part = 1e-9 * np.bincount(parts, site.geometry.net_volume, len(site.is_concrete)) * site.is_concrete
    volumes = {each.name: float(by_part[each.parts].sum()) for each in site.hosts}
    notices = list(left_out(site, sets, rest))
    return Schedule(
        [*map(_merged, placed)], volumes, notices, site.hosts, [it for own in placed for it in own]
    )


def _merged(marks: list[Mark]) -> Mark:
    paths, mass = [path for each in marks for path in each.paths], sum(each.mass_kg for each in marks)
    name = "; ".join(dict.fromkeys(each.name for each in marks))
    return replace(marks[0], name=name, count=len(paths) or None, mass_kg=round(mass, 2), paths=paths)


def _sets(site: Site) -> tuple[list[BarSet], list[Mark]]:
    """With the rows of what has no single bars."""
    case, bars, sets, rest, drawn = site.case, site.geometry.bars, list[BarSet](), list[Mark](), []
    parts = site.mesh.parts_of(bars.element)
    is_curved = np.isin(parts, [part for each in site.hosts if each.kind == "curved" for part in each.parts])
    for owner, table in enumerate(steel_of(case)):
        own = np.flatnonzero(bars.owner == owner)
        if isinstance(table, MemberBar) and table.material in site.basis.steels:
            continue
        for family in np.unique(bars.family[own]).tolist():
            points = own[bars.family[own] == family]
            if not _has_single_bars(site, table, family):
                rest += by_volume(site, table, points)
            elif not isinstance(table, Grid):
                drawn.append(owner)
            else:
                rest += by_volume(site, table, points[is_curved[points]])
                found = _nets(site, table, flat := points[~is_curved[points]], sets)
                sets += found
                rest += [] if any(each.bars for each in found) else by_volume(site, table, flat)
    sets = with_web_links(site, sets) if case.dim == 3 else sets
    sets += drawn_bars(site, drawn)
    for index, links in enumerate(case.shear_links, start=1):
        name = f"shear links {index}"
        for host in [each for each in site.hosts if each.kind not in ("member", "solid")]:
            legs, volume = in_links(site, host, links)
            if host.kind != "curved" and legs < _MOST_LEGS:
                sets += nets.shear_links(site, host, links, name)
            elif volume:
                rest.append(weighed(host.name, name, links.material, links.diameter, "by volume", volume))
    lines = [(it, case.members[it.member]) for it in site.hosts if it.member is not None]
    if members := [host for host, table in lines if table.steel in site.basis.steels]:
        steel = MemberSteel(site)
        sets += [each for host in members for each in steel.sets(host)]
    return [each for each in sets if each.bars], rest


def _nets(site: Site, grid: Grid, points: np.ndarray, laid: list[BarSet]) -> list[BarSet]:
    if not len(points):
        return []
    if lies_in_shell(grid):
        return list(nets.in_shell(site, grid, points, laid))
    return [(nets.in_plane if site.mesh.dim == 2 else nets.in_solid)(site, grid, points)]


def _has_single_bars(site: Site, table: Bar | Grid | Tendon, family: int) -> bool:
    if table.material not in site.basis.steels or site.case.analysis.plane == "axisymmetric":
        return False
    if isinstance(table, Grid):
        return getattr(table, AXES[family]).spacing is not None and family < site.mesh.dim
    return isinstance(table, Bar) and table.diameter is not None


def _rows(site: Site, source: BarSet, laps: LapPlaces) -> Iterator[Mark]:
    """Bars of one shape and size share a mark. So do those whose length varies, as at a skew edge."""
    diameter, host = source.bars[0].diameter, source.host
    lap = site.lap(host, source.steel, diameter, source.has_good_bond)
    pieces: dict[tuple, list[tuple[tuple[str, str], np.ndarray]]] = {}
    groups: dict[tuple[str, str], list[np.ndarray]] = {}
    for index, bar in enumerate(source.bars):
        stretches = laps.stretches(source, bar)
        is_odd = index % 2 == 1 and not host.leg  # a member's few bars would each get marks of their own
        aside = host.axes[1] + 1e-3 * host.axes[0]
        if host.leg:  # away from the links
            aside = host.axes[2] * (-1 if host.seen(bar.corners[0])[2] > 0 else 1)
        if (key := (bar.key, is_odd, stretches.round().tobytes(), *aside)) not in pieces:
            cut = in_stock_lengths(bar.moved(-bar.corners[0]), lap, is_odd, stretches, aside)
            pieces[key] = [(described(each), path_of(each)) for each in cut]
        for words, path in pieces[key]:
            groups.setdefault(words, []).append(path + bar.corners[0])
    for shape in dict.fromkeys(name for name, _ in groups):
        few = max(_FEW, len(source.bars) / 20)
        rare = [key for key, paths in groups.items() if key[0] == shape and len(paths) <= few]
        if len(rare) > _FEW:
            by_length = sorted(rare, key=lambda key: length_of(groups[key][0]))
            paths = [path for key in rare for path in groups.pop(key)]
            groups[shape, f"varies from {by_length[0][1]} to {by_length[-1][1]}"] = paths
    for (shape, dimensions), paths in groups.items():
        whole = sum(map(length_of, paths))
        yield Mark(
            mark=0,
            part=host.name,
            name=source.name,
            face=source.face,
            steel=source.steel,
            diameter=diameter,
            shape=shape,
            dimensions=dimensions,
            count=len(paths),
            length=round(whole / len(paths)),
            mass_kg=round(DENSITY * bar_area(diameter=diameter) * whole, 2),
            paths=paths,
            source=source,
        )
