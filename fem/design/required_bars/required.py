"""The required steel of beams and columns, as it goes into a result."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from fem.case import Case, Member
from fem.case.members import FACES, legs_of
from fem.case.required_steel import design_loads, designed_members
from fem.design.covers import nominal_cover
from fem.design.members.outline import Outline
from fem.design.required_bars.drawn import Beam
from fem.design.required_bars.lines import MemberSpan, member_needs
from fem.design.required_bars.spans import USUAL_DIAMETER, USUAL_LINK, Needs, Section
from fem.results.basis import DesignBasis
from fem.results.data import ResultData
from fem.results.notices import notice
from fem.results.required_steel import RequiredBars, RequiredSteelResult


def add_member_steel(result: ResultData, spans: Sequence[MemberSpan]) -> None:
    """Of `[[members]]`."""
    case, basis = result.case, result.basis
    if result.required_steel is None:
        result.required_steel = _without_nets(case, basis)
        if not any(each.limit_state == "uls" for each in case.combinations):
            result.notices.append(notice("no_ultimate_combination"))
    for table in designed_members(case):
        if not (own := [each for each in spans if each.name == table.name]):
            continue
        stations = np.unique(np.hstack([np.clip(each.forces.stations, *each.reach) for each in own]).round())
        needs = member_needs(own, section_of(case, basis, table, own[0].outline), stations)
        kind = "column" if all(each.column for each in own) else "beam"
        _add(result, table.name, kind, stations, places(table, stations), needs)
        result.required_steel.fcd[table.material] = basis.concretes[table.material].fcd


def add_beam_steel(result: ResultData, beams: Sequence[Beam]) -> None:
    """Of those that are drawn in plane stress, or as upright shells."""
    case, basis = result.case, result.basis
    assert case.required_steel
    steel = case.required_steel.material
    modulus = case.materials[steel].E
    assert modulus
    for beam in beams:
        concrete = next(part.material for part in case.parts if part.name == beam.name)
        cover = nominal_cover(case, concrete, USUAL_LINK, beam.kind == "slab")
        section = Section(beam.smallest, basis.steels[steel], basis.annex, cover, modulus=modulus)
        stations, needs = beam.needs(section)
        kind = "column" if beam.spans[0].column else "beam"
        _add(result, beam.name, kind, stations - beam.edges[0, 0], beam.places(stations), needs)


def section_of(case: Case, basis: DesignBasis, table: Member, outline: Outline) -> Section:
    """With the member's own steel, cover and sizes, as far as it gives them."""
    assert case.required_steel
    name = table.steel if table.steel in basis.steels else case.required_steel.material
    is_typed = "diameter" in case.required_steel.model_fields_set
    usual = case.required_steel.diameter if is_typed else USUAL_DIAMETER
    link = max((each.diameter for each in table.links), default=USUAL_LINK)
    diameter = max((each.diameter for face in FACES for each in getattr(table, face)), default=usual)
    cover = table.cover or nominal_cover(case, table.material, link, False)
    modulus = case.materials[name].E
    assert modulus
    return Section(outline, basis.steels[name], basis.annex, cover, link, diameter, modulus=modulus)


def places(table: Member, stations: np.ndarray) -> np.ndarray:
    """On its line."""
    ends = [0.0, *(each.distances[1] for each in legs_of(table))]
    return np.transpose([np.interp(stations, ends, each) for each in np.transpose(table.points)])


def _without_nets(case: Case, basis: DesignBasis) -> RequiredSteelResult:
    assert case.required_steel
    fyd = basis.steels[case.required_steel.material].fyd
    empty = RequiredSteelResult(loads=list(design_loads(case)), fyd=fyd, fcd={}, largest=[], overstressed=[])
    maps, points = np.zeros((0, 1, 2)), np.zeros(0)
    return empty.with_arrays(maps, points, maps, maps.astype(int), points)


def _add(
    result: ResultData, name: str, kind: Any, stations: np.ndarray, points: np.ndarray, needs: Needs
) -> None:
    def listed(values: np.ndarray) -> list[float | None]:
        whole = np.ceil(values.round(2)).tolist()
        return [each if used <= 1 else None for each, used in zip(whole, needs.used, strict=True)]

    bars = RequiredBars(
        name=name,
        kind=kind,
        stations=(stations.round(1) + 0.0).tolist(),
        points=(points.round(1) + 0.0).tolist(),
        top=listed(needs.top),
        bottom=listed(needs.bottom),
        sides=listed(needs.sides),
        links=listed(1000 * needs.links),
    )
    assert result.required_steel
    result.required_steel.members.append(bars)
    if needs.used.max() > 1:
        result.notices.append(notice("member_overstressed", name, points[needs.used.argmax()].round()))
