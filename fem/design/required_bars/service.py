"""The bars that keep a face within its crack limit, and their stress within 7.2(5)."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from fem.annexes import Annex
from fem.codes.ec2 import detailing, part3, service
from fem.codes.section import bar_area
from fem.design.members.forces import M, N
from fem.design.required_bars.spans import Section, SpanForces
from fem.design.sections.crack_limit import allowed_stress, cracked_section
from fem.design.sections.truss import LEVER
from fem.results.basis import ConcreteStrengths

_COUNTS = 2, 3, 4, 5, 6, 8, 11, 16, 24, 40, 80  # of bars: the areas between them are interpolated


def in_service(section: Section, span: SpanForces, side: int, k: int = 0) -> np.ndarray:
    """At the low or the high `side` of a direction, in mm²."""
    outline, found, way = section.outline, np.zeros(len(span.stations)), 2 * side - 1
    height, depth = float(outline.size[k]), section.depth(k)
    arm = abs((outline.low, outline.high)[side][k]) - (height - depth)
    for each in span.service:
        axial = each.forces[..., N]
        about = way * each.forces[..., M[k]] - axial * arm  # the bars
        pull = axial + about / np.where(about > 0, LEVER * depth, 2 * depth - height)
        # In a flange, the concrete round the bars reaches beyond the web, as in Figure 7.2.
        web, inset = outline.web_width(k), height - depth
        width = np.clip(outline.width_at(k, way * arm), web, web + 3 * inset)
        sizes = web, float(width), height, depth, section.cover + section.link, section.diameter
        areas, pulls = _pulls(
            outline.concrete.model_dump_json(),
            (*sizes, section.layers),
            (each.limit, each.duration, each.method),
            section.annex,
            service.STEEL_STRESS * section.steel.fyk,
            bool((axial.max(initial=0) * arm > np.abs(each.forces[..., M[k]]).max()).any()),
        )
        most = pull.max(axis=0)
        # Further bars take as much as the last ones.
        found = np.maximum(found, np.interp(most, pulls, areas) * np.maximum(most / pulls[-1], 1))
    return found


def least_in_tension(section: Section, span: SpanForces, side: int) -> float:
    """9.2.1.1(1), and 7.3.2 if there is a crack limit."""
    outline, fyk = section.outline, section.steel.fyk
    fctm, height, width = outline.concrete.fctm, outline.size[0], outline.tension_width(0, side)
    found = detailing.least_ratio(fctm=fctm, fyk=fyk) * width * section.depth()
    if not any(each.limit for each in span.service):
        return found
    kc = service.k_c(sigma_c=0.0, h=height, fct_eff=fctm)
    for_cracks = service.least_steel(
        kc=kc, k=part3.k_size(h=height), fct_eff=fctm, A_ct=width * height / 2, sigma_s=fyk
    )
    return max(found, for_cracks)


@lru_cache(maxsize=1024)
def _pulls(
    concrete: str, sizes: tuple, cracks: tuple, annex: Annex, most_stress: float, is_tie: bool
) -> tuple[np.ndarray, np.ndarray]:
    """Areas, and the pull that each may take on a lever arm of 0.9 d."""
    (web, width, height, depth, cover, diameter, layers), (limit, duration, method) = sizes, cracks
    strengths, areas, pulls = ConcreteStrengths.model_validate_json(concrete), [0.0], [0.0]
    for count in _COUNTS:
        area, room = count * bar_area(diameter=diameter), max(web - 2 * cover - diameter, diameter)
        spacing = room / max(np.ceil(count / layers) - 1, 1)
        bars = dict(cover=cover, diameter=diameter, spacing=spacing, area=area / width)
        zone = cracked_section(strengths, height=height, is_tie=is_tie, **bars)
        zone = replace(zone, depth=depth)
        stress = min(allowed_stress(method, zone, limit, duration, annex) if limit else np.inf, most_stress)
        areas.append(area)
        pulls.append(area * stress * (1 if is_tie else (depth - zone.neutral_axis / 3) / (LEVER * depth)))
    return np.array(areas), np.minimum.accumulate(pulls[::-1])[::-1]
