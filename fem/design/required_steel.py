"""The envelope of the steel that a shell or a wall needs under its design loads."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fem.case import Case, Steel
from fem.case.values import AXES
from fem.codes import sandwich
from fem.codes.ec2 import detailing
from fem.design.concrete_body import body_of
from fem.design.covers import nominal_cover
from fem.design.required_nets import rules
from fem.design.required_nets.envelope import Envelope
from fem.design.required_nets.links import required_links
from fem.design.required_nets.loading import Loading
from fem.design.shells.field import ForcesAt, critical_places
from fem.results.data import ResultData
from fem.results.notices import Notice, notice
from fem.results.required_steel import RULES, LargestArea, Overstress, RequiredSteelResult, Rule

_SAME = 1.001  # a further rule is named only if it asks for this much more


class Needs(NamedTuple):
    """Of one part. Arrays run by point, face and direction, and areas are per mm."""

    points: np.ndarray
    areas: dict[Rule, np.ndarray]
    at: np.ndarray  # the place of the most for strength
    load: np.ndarray  # and the name of its load
    utilisation: np.ndarray  # by point, as the next
    overload: np.ndarray


def add_required_steel(result: ResultData, loading: Loading) -> None:
    case, geometry, basis = result.case, result.geometry, result.basis
    assert case.required_steel and geometry
    middle = geometry.mid_surface
    elements, faces = (middle or geometry).element, ("bottom", "top") if middle else ("both",)
    parts = np.where(elements < geometry.mesh.first_member, geometry.mesh.parts_of(elements), -1)
    points = {
        index: np.flatnonzero(parts == index)
        for index, part in enumerate(case.parts)
        if part.material in basis.concretes and index in parts
    }
    found = RequiredSteelResult(
        loads=list(loading.ultimate),
        fyd=basis.steels[case.required_steel.material].fyd,
        fcd={case.parts[index].material: basis.concretes[case.parts[index].material].fcd for index in points},
        largest=[],
        overstressed=[],
    )
    by_rule, utilisation = np.zeros((len(RULES), len(parts), len(faces), 2)), np.zeros(len(parts))
    for index, needs in (_of_shells if middle else _of_walls)(result, loading, points):
        for rule, own in needs.areas.items():
            by_rule[RULES.index(rule), needs.points] = 1e3 * own
        utilisation[needs.points], name = needs.utilisation, case.parts[index].name
        directions = [AXES[axis] for axis in (middle.names[index] if middle else (0, 1))]
        found.largest += _largest(name, needs, by_rule[:, needs.points], faces, directions)
        if (count := int((needs.utilisation > 1).sum())) > 0:
            worst = needs.utilisation.argmax()
            at = (middle.drawn if middle else geometry.points)[needs.points[worst]].tolist()
            found.overstressed.append(Overstress(part=name, points=count, at=at, load=needs.overload[worst]))
    area, links = by_rule.max(axis=0), np.zeros(len(parts))
    if middle and points:
        depth = middle.thickness[:, None] - [case.required_steel.bottom, case.required_steel.top]
        nets = np.where(np.isnan(area), depth[..., None], area / 1e3)  # more than shear counts
        links, found.links, found.punching = required_links(result, loading, nets, depth)
    result.required_steel = found.with_arrays(area, utilisation, by_rule[0], _governs(by_rule), links)
    result.notices += _notices(case, found)


def steel_table(case: Case) -> Steel:
    assert case.required_steel
    table = case.materials[case.required_steel.material]
    assert isinstance(table, Steel)
    return table


def _of_shells(
    result: ResultData, loading: Loading, points: dict[int, np.ndarray]
) -> Iterator[tuple[int, Needs]]:
    """A shell is designed at the sides of each point's patch, so that a clamp or a peak is not missed."""
    case, table, mesh, middle = (
        result.case,
        result.case.required_steel,
        loading.geometry.mesh,
        loading.geometry.mid_surface,
    )
    assert middle and table and table.bottom and table.top
    places, steel = critical_places(mesh), result.basis.steels[table.material]
    field = ForcesAt(mesh, np.repeat(middle.element, 4), places.reshape(-1, 3))
    h, concretes = (field.linear @ middle.thickness).reshape(-1, 4), result.basis.concretes
    envelopes = {
        index: Envelope(
            h[own].ravel(),
            (table.bottom, table.top),
            concretes[case.parts[index].material],
            steel,
            steel_table(case).E,
        )
        for index, own in points.items()
    }
    for name, at_points in loading.shell_forces() if points else ():
        forces = field(at_points).reshape(-1, 4, 6)
        for index, envelope in envelopes.items():
            envelope.add(name, forces[points[index]].reshape(-1, 6), loading.service.get(name))
    for index, envelope in envelopes.items():
        own, strength = points[index], envelope.strength()
        area = np.nan_to_num(strength.area)
        areas = _in_service(result, envelope)
        least = np.maximum(rules.least_in_slab(area, envelope), areas["least steel"])
        if np.abs(middle.normal[own, 2]).max() < rules.UPRIGHT:
            least = np.maximum(least, rules.least_in_wall(area, envelope.h, upright=1))
        areas["strength"], areas["least steel"] = strength.area, least
        areas = {rule: each.reshape(-1, 4, 2, 2).max(axis=1) for rule, each in areas.items()}
        area, depth = area.reshape(-1, 4, 2, 2), envelope.depth.reshape(-1, 8).max(axis=1)
        areas["shift rule"] = rules.shifted(area, places[own], middle.axes[own], depth)
        areas["secondary steel"] = rules.secondary(np.max(list(areas.values()), axis=0))
        rows, sides, used = np.arange(len(own)), area.argmax(axis=1), strength.utilisation.reshape(-1, 4)
        load = np.take_along_axis(strength.load.reshape(area.shape), sides[:, None], 1)[:, 0]
        overload = strength.overload.reshape(-1, 4)[rows, used.argmax(axis=1)]
        yield index, Needs(own, areas, places[own[:, None, None], sides], load, used.max(axis=1), overload)


def _of_walls(
    result: ResultData, loading: Loading, points: dict[int, np.ndarray]
) -> Iterator[tuple[int, Needs]]:
    """In plane stress."""
    case, basis, table = result.case, result.basis, result.case.required_steel
    assert table
    steel = basis.steels[table.material]
    stresses = {name: fields.stress for name, fields in loading.states()} if points else {}
    for index, own in points.items():
        material = case.parts[index].material
        concrete, names = basis.concretes[material], np.array(list(loading.ultimate), object)
        h = np.full(len(own), case.parts[index].thickness, float)
        designs = [
            sandwich.wall(n=stresses[name][own] * h[:, None], h=h, fck=concrete.fck, fcd=concrete.fcd)
            for name in names
        ]
        ties, used = (
            np.array([each.ties for each in designs]),
            np.array([each.utilisation for each in designs]),
        )
        # In service it is a shell without moments, which has half of the steel at each face.
        depth = min(nominal_cover(case, material, table.diameter, False) + table.diameter / 2, h[0] / 4)
        envelope = Envelope(h, (depth, depth), concrete, steel, steel_table(case).E)
        for name, held_to in loading.service.items():
            envelope.add(name, np.pad(stresses[name][own] * h[:, None], ((0, 0), (0, 3))), held_to)
        halves, strength = _in_service(result, envelope), ties.max(axis=0) / steel.fyd
        least = rules.least_in_wall(np.nan_to_num(strength).repeat(2, axis=1) / 2, h, upright=1)
        least = np.maximum(least, detailing.least_deep_beam_net(width=h[0]) * _spans(result))
        halves["least steel"] = np.maximum(halves["least steel"], least)
        areas = {rule: each.sum(axis=1, keepdims=True) for rule, each in halves.items()}
        areas["strength"] = strength
        at = np.broadcast_to(loading.geometry.points[own, None, None], (len(own), 1, 2, 2))
        yield (
            index,
            Needs(own, areas, at, names[ties.argmax(axis=0)], used.max(axis=0), names[used.argmax(axis=0)]),
        )


def _spans(result: ResultData) -> bool:
    """Whether a wall in plane stress is a deep beam, since it does not stand on all of its foot."""
    assert result.geometry
    surface = body_of(result.case, result.geometry).solid_surface
    levels = surface.corners[..., 1].max(axis=1)
    return not surface.mirror[levels < surface.corners[..., 1].min() + surface.tolerance].all()


def _in_service(result: ResultData, envelope: Envelope) -> dict[Rule, np.ndarray]:
    case = result.case
    assert case.required_steel
    cracks = rules.for_cracks(
        envelope, case.required_steel.diameter, case.code.crack_method, result.basis.annex
    )
    return {
        "least steel": envelope.least_for_cracks(),
        "crack width": cracks,
        "steel stress": envelope.for_stress(),
    }


def _governs(by_rule: np.ndarray) -> np.ndarray:
    """The first of the rules that ask for the most."""
    most = by_rule.max(axis=0)
    return np.where(most > 1e-3, (by_rule * _SAME >= most).argmax(axis=0), -1).astype(np.int8)


def _largest(
    part: str, needs: Needs, by_rule: np.ndarray, faces: tuple[str, ...], directions: list[str]
) -> Iterator[LargestArea]:
    sound, area, governs = np.flatnonzero(needs.utilisation <= 1), by_rule.max(axis=0), _governs(by_rule)
    for face, way in np.ndindex(len(faces), 2) if len(sound) else ():
        own = area[sound, face, way]
        equals = sound[own * _SAME >= own.max()]
        index = equals[by_rule[0, equals, face, way].argmax()], face, way
        yield LargestArea(
            part=part,
            face=faces[face],
            direction=directions[way],
            area=own.max(),
            at=needs.at[index].tolist(),
            load=needs.load[index],
            governs=RULES[max(governs[index], 0)],
        )


def _notices(case: Case, found: RequiredSteelResult) -> Iterator[Notice]:
    assert case.required_steel
    for each in found.overstressed:
        yield notice("overstressed", each.part, each.at, points=each.points, load=each.load)
    for span in [each for each in found.links if each.area is None]:
        yield notice("links_cannot_help", span.part, span.at, load=span.load)
    for column in [each for each in found.punching if each.area is None][:1]:
        yield notice("links_cannot_help", column.name, column.at, load=column.load)
    if not any(each.limit_state == "uls" for each in case.combinations):
        yield notice("no_ultimate_combination")
    if case.analysis.is_second_order:
        yield notice("first_order_design")
    if steel_table(case).fy:
        yield notice("mean_yield_in_design", case.required_steel.material, fyd=found.fyd)
