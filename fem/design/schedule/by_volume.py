"""The rows of steel that has no single bars."""

from collections.abc import Iterator

import numpy as np

from fem.case import Bar, Grid, ShearLinks, Tendon
from fem.case.values import AXES
from fem.codes.section import bar_area
from fem.design.schedule.hosts import Host
from fem.design.schedule.marks import DENSITY, Mark
from fem.design.schedule.site import Site
from fem.model.geometry.meshing import to_region


def by_volume(site: Site, table: Bar | Grid | Tendon, points: np.ndarray) -> Iterator[Mark]:
    """As the analysis has it. What is not steel has no known density, and is only named."""
    bars = site.geometry.bars
    parts, volumes = site.mesh.parts_of(bars.element[points]), dict[str, float]()
    for part in np.unique(parts).tolist():
        own, name = points[parts == part], site.host_of(part, np.zeros(3)).name
        volumes[name] = volumes.get(name, 0.0) + float(bars.area[own] @ bars.length[own])
    is_steel = table.material in site.basis.steels
    for name, volume in volumes.items():
        size = getattr(table, AXES[bars.family[points[0]]]) if isinstance(table, Grid) else table
        shape = "not steel" if not is_steel else "tendon" if isinstance(table, Tendon) else "by volume"
        diameter = None if isinstance(table, Tendon) else size.diameter
        yield weighed(name, table.name, table.material, diameter, shape, volume * is_steel)


def in_links(site: Site, host: Host, links: ShearLinks) -> tuple[float, float]:
    """About how many legs lie in a shell, and their volume."""
    middle = site.geometry.mid_surface
    assert middle
    parts = [each for each in host.parts if links.part in (None, site.case.parts[each].name)]
    own = to_region(links.at, 3).contains(middle.drawn, site.mesh.tolerance)
    own &= np.isin(site.mesh.parts_of(middle.element), parts)
    legs = middle.area[own] / np.prod(links.spacing)
    return float(legs.sum()), float(bar_area(diameter=links.diameter) * legs @ middle.thickness[own])


def weighed(part: str, name: str, steel: str, diameter: float | None, shape: str, volume: float) -> Mark:
    return Mark(0, part, name, "", steel, diameter, shape, "", None, None, round(DENSITY * volume, 2))
