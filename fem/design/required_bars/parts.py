"""The beams and columns that the checks find in a plane model, or in upright shells."""

from collections.abc import Iterator

import numpy as np

from fem.analysis.stepper import Stepper
from fem.case import Case
from fem.design.members.checks import Members
from fem.design.members.member import Member
from fem.design.members.out_of_plane import effective_length
from fem.design.members.spans import Span
from fem.design.members.steel import Reinforcement
from fem.design.members.stretches import Kind
from fem.design.required_bars.analysis import LineAnalysis, Loaded, analyses
from fem.design.required_bars.drawn import Beam, DrawnSpan
from fem.design.required_bars.lines import span_forces
from fem.design.required_bars.spans import Column
from fem.design.required_bars.webs import may_have_webs, web_beams
from fem.model.stages.plan import Plan
from fem.results.basis import DesignBasis
from fem.results.data import ResultData

_STRUT = 0.5  # depths: a member whose push lies further from its axis is designed as a beam; by judgement


def drawn_beams(result: ResultData, plan: Plan | None) -> list[Beam]:
    """With stages, one has spans for each in which it stands."""
    assert result.geometry
    mesh, found = result.geometry.mesh, dict[bytes, Beam]()
    if not (mesh.first_member if mesh.dim == 2 else may_have_webs(result.geometry)):
        return []
    for analysis in analyses(result, plan, _slender):
        own = (it for each in analysis.loaded for it in _beam(analysis, each, result.basis))
        for beam in own if mesh.dim == 2 else web_beams(analysis, result.basis):
            key = (np.r_[beam.places(beam.edges[[0, -1], 0]).ravel(), beam.edges[0]].round() + 0.0).tobytes()
            found[key] = beam._replace(spans=found[key].spans + beam.spans) if key in found else beam
    return list(found.values())


def _slender(stepper: Stepper, given: Case, basis: DesignBasis, _: Reinforcement) -> list[Member]:
    """Of a plane model. A wall that stands is designed as a detail, however tall it is."""
    is_plane = stepper.model.body.dim == 2 and any(it.material in basis.concretes for it in given.parts)
    members = Members(stepper, given, basis).members if is_plane else []
    return [it for it in members if it.spans and not (it.is_wall and _is_upright(it) and not it.is_slab(0))]


def _is_upright(member: Member) -> bool:
    return bool(abs(member.stretch.slicer.axes[0, 1]) > 0.7)


def _beam(analysis: LineAnalysis, loaded: Loaded, basis: DesignBasis) -> Iterator[Beam]:
    member = loaded.member
    is_post = _is_upright(member) and not member.is_slab(0) and any(map(member.is_compressed, member.spans))
    is_column = is_post or all(member.is_compressed(each, _STRUT) for each in member.spans)
    has_hoops = is_column or (any(map(member.is_column, member.spans)) and not member.is_wall)
    spans = [each for each in member.supporting.spans[0] if len(member.within(each)) > 1]
    levels = np.array([[it.centroid[0] + it.low[0], it.centroid[0] + it.high[0]] for it in member.outlines])
    # Within a depth of an opening or a notch it is a detail.
    is_cut = np.array([each == Kind.CHANGE for each in member.stretch.beyond])
    first, last = member.stretch.edges[[0, -1]] + is_cut * member.sizes[[0, -1], 0] * [1, -1]
    at = np.r_[first, member.stations[(member.stations > first + 1) & (member.stations < last - 1)], last]
    edges = np.c_[at, *(np.interp(at, member.stations, each) for each in levels.T)]
    if spans and last > first + member.sizes[:, 0].min():
        yield Beam(
            name=(name := member.name(len(levels) // 2)),
            parts=[name],
            kind="slab" if member.is_plate(0) else "column" if has_hoops else "beam",
            origin=member.stretch.slicer.origin[:2],
            axes=member.stretch.slicer.axes[:2, :2],
            edges=edges,
            spans=[_span(analysis, loaded, each, basis, is_column) for each in spans],
        )


def _span(
    analysis: LineAnalysis, loaded: Loaded, span: Span, basis: DesignBasis, is_column: bool
) -> DrawnSpan:
    member, column = loaded.member, None
    forces, first_order = span_forces(loaded, span, np.zeros(len(member.stations)), basis, is_column)
    forces = forces._replace(is_deep=span not in member.slender and span.is_on_bearings)
    rows = np.abs(forces.stations[:, None] - member.stations).argmin(axis=1)
    if is_column:
        lengths = span.length, effective_length(member, span, analysis.case, analysis.members)
        column = Column(
            lengths, (not all(end.is_held for end in span.ends), False), first_order, analysis.creep
        )
    start, end = (
        it.centre
        if it.kind == Kind.CONTINUOUS
        else it.face + way * member.sizes[row, 0] * (it.kind == Kind.FREE)
        for it, way, row in zip(span.ends, (1, -1), rows[[0, -1]], strict=True)
    )
    return DrawnSpan(forces, [member.outlines[row] for row in rows], (start, end), column)
