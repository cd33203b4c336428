"""From the section forces along a beam's span to the areas of its bars and links."""

import numpy as np

from fem.codes import ec2
from fem.codes.ec2 import detailing, service
from fem.design.members.forces import M, N
from fem.design.members.interaction import compression_zones
from fem.design.required_bars.links import least_links, truss_needs
from fem.design.required_bars.service import in_service, least_in_tension
from fem.design.required_bars.spans import Needs, Section, SpanForces
from fem.design.sections.truss import on_chords

_SKIN_FROM = 1000.0  # mm of depth: 7.3.3(3)
_TRACE = 0.02  # of the least steel: a face that needs less is not in tension; by judgement


def beam_needs(section: Section, span: SpanForces) -> Needs:
    outline, fyd, truss = section.outline, section.steel.fyd, truss_needs(section, span)
    axial, moment = span.ultimate[..., N], span.ultimate[..., M[0]]
    height, width = outline.size[0], outline.web_width(0)
    moment = moment * on_chords(moment, truss.pull, height)
    (bottom, in_top), (top, in_bottom) = (_chords(section, span, axial, moment, side) for side in (0, 1))
    around, faces = truss.pull / fyd / (2 * (width + height)), []
    for side, (tie, strut) in enumerate([(bottom, in_bottom), (top, in_top)]):
        tie = _shifted(tie, span.stations, truss.shift + (np.inf if span.is_deep else 0)) + around * width
        least = least_in_tension(section, span, side)
        faces.append(np.max([tie, strut, in_service(section, span, side), least * (tie > _TRACE * least)], 0))
    sideways = np.abs(span.ultimate[..., M[1]]).max(axis=0) / (2 * section.depth(1) - outline.size[1]) / fyd
    sides, links = around * height, np.maximum(truss.links, least_links(section))
    if span.is_deep and height > width:
        net = detailing.least_deep_beam_net(width=width)
        sides, links = np.maximum(sides, net * height), np.maximum(links, 2 * net)
    elif height >= _SKIN_FROM:
        sides = np.maximum(sides, _skin(section))
    # The corner bars take the moment about the other axis, unless that is the larger.
    if sideways.max() > max(each.max() for each in faces):
        sides = sides + sideways
    else:
        faces = [each + sideways for each in faces]
    crowding = np.max([*faces, sides], axis=0) / (detailing.MOST_STEEL * outline.area)
    return Needs(faces[0], faces[1], sides, links, truss.hoops, truss.struts, crowding)


def _chords(
    section: Section, span: SpanForces, axial: np.ndarray, moment: np.ndarray, side: int
) -> tuple[np.ndarray, np.ndarray]:
    """The steel in tension at the bottom or the top, and that in compression opposite.

    The compression zone is no deeper than 5.5(4) allows without redistribution.
    """
    outline, way, depth = section.outline, 2 * side - 1, section.depth()
    inset, fck = outline.size[0] - depth, outline.concrete.fck
    arm, apart = abs((outline.low, outline.high)[side][0]) - inset, depth - inset
    eps_cu = ec2.eps_cu3(fck=fck)
    deepest = detailing.most_x_over_d(fck=fck, eps_cu=eps_cu) * depth
    x, pushes, moments = compression_zones(outline, side, span.flanges)
    most_push, most = (np.interp(deepest, x, each) for each in (pushes, moments + pushes * arm))
    moments = np.r_[0, (moments + pushes * arm)[x < deepest], most]
    pushes = np.r_[0, pushes[x < deepest], most_push]
    about = way * moment - axial * arm  # the bars in tension
    beyond = np.maximum(about - most, 0) / apart
    pull = axial + np.where(about > 0, np.interp(about, moments, pushes) + beyond, about / apart)
    if way * span.slab_level < 0:  # the slab is its flange
        by_slab = about / (arm + abs(span.slab_level))
        pull, beyond = np.where(beyond > 0, by_slab, np.minimum(pull, by_slab)), 0 * beyond
    stress = np.clip(section.modulus * eps_cu * (1 - inset / deepest), 1.0, section.steel.fyd)
    return pull.max(axis=0).clip(0) / section.steel.fyd, beyond.max(axis=0) / stress


def _shifted(values: np.ndarray, stations: np.ndarray, shift: np.ndarray) -> np.ndarray:
    """9.2.1.3: the largest within a_l of each station."""
    places = np.clip(stations, (stations - shift)[:, None], (stations + shift)[:, None])
    return np.asarray(np.interp(places, stations, values).max(axis=1))


def _skin(section: Section) -> float:
    """7.3.3(3): in each side, over the half of the depth that is in tension."""
    outline = section.outline
    fctm, height = outline.concrete.fctm, outline.size[0]
    kc, area = service.k_c(sigma_c=0.0, h=height, fct_eff=fctm), outline.web_width(0) * height / 4
    return service.least_steel(kc=kc, k=0.5, fct_eff=fctm, A_ct=area, sigma_s=section.steel.fyk)
