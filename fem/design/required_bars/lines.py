"""The spans of the case's `[[members]]`, each with the forces that it is designed for."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from fem.design.members.flanges import flange_limits
from fem.design.members.forces import M, N, T, V
from fem.design.members.lines.member import LineMember
from fem.design.members.lines.rules import Hangers
from fem.design.members.out_of_plane import effective_length
from fem.design.members.outline import Outline
from fem.design.members.shear import Shear
from fem.design.members.spans import Span
from fem.design.members.stretches import Kind
from fem.design.required_bars.analysis import LineAnalysis, Loaded
from fem.design.required_bars.beams import beam_needs
from fem.design.required_bars.columns import column_needs
from fem.design.required_bars.redistribution import redistributed
from fem.design.required_bars.spans import Column, Needs, Section, SpanForces, envelope
from fem.results.basis import DesignBasis

_RESTRAINED = 0.8  # l_0 over the storey's height, with both ends cast into something; by judgement


class MemberSpan(NamedTuple):
    """Its stations are distances along one member. They go on beyond that, if the span does."""

    name: str
    reach: tuple[float, float]  # of the member's straight leg that it lies in
    faces: tuple[float, float]  # of its supports
    outline: Outline
    forces: SpanForces
    column: Column | None

    def needs(self, section: Section) -> Needs:
        if self.column:
            return column_needs(section, self.forces, self.column)
        return beam_needs(section, self.forces)


def member_spans(
    analyses: Sequence[LineAnalysis], basis: DesignBasis, redistributes: bool
) -> list[MemberSpan]:
    """With stages, a member has spans for each in which it stands."""
    outlines: dict[tuple, Outline] = {}  # so that stages share what is worked out for a section
    found = []
    for analysis in analyses:
        for loaded in analysis.loaded:
            for span in _spans(analysis, loaded, basis, redistributes):
                key = span.outline.polygon, span.outline.concrete.model_dump_json()
                found.append(span._replace(outline=outlines.setdefault(key, span.outline)))
    return found


def member_needs(spans: Sequence[MemberSpan], section: Section, stations: np.ndarray) -> Needs:
    own = [each.forces.stations for each in spans]
    ends = [np.clip(at[[0, -1]], *each.reach) for at, each in zip(own, spans, strict=True)]
    return envelope(stations, zip(own, [each.needs(section) for each in spans], ends, strict=True))


def _spans(
    analysis: LineAnalysis, loaded: Loaded, basis: DesignBasis, redistributes: bool
) -> Iterator[MemberSpan]:
    member, line = loaded.member, loaded.member.stretch
    axes = member.model.body.mesh.axes
    spans = [it for it in member.supporting.spans[0] if len(member.within(it))]
    assert axes
    is_column = (
        bool(analysis.case.members[axes.member[line.lines[0]]].section.diameter)
        or member.supporting.is_upright
        or all(map(member.is_column, spans))
    )
    if redistributes and not is_column:
        loaded = loaded._replace(ultimate=redistributed(member, loaded.ultimate))
    hung = Hangers(member).hung(loaded.ultimate)
    for span in spans:
        # A model column holds all the second order of a clamped cantilever.
        stands_alone = is_column and _is_clamped_cantilever(member, span)
        counted = loaded._replace(ultimate=loaded.first_order) if stands_alone else loaded
        forces, first_order = span_forces(counted, span, hung, basis, is_column)
        column = (
            Column(*_buckling(analysis, member, span), first_order, analysis.creep, analysis.case.dim == 3)
            if is_column
            else None
        )
        for leg in np.unique(axes.leg[line.lines]):
            own = np.flatnonzero(axes.leg[line.lines] == leg)
            start, end = axes.distances[line.lines[own[[0, -1]]], [0, 1]].round(3).tolist()
            shift = start - line.edges[own[0]]
            at = (forces.stations + shift).round(3)
            if at[0] < end - 1 and at[-1] > start + 1:
                name = analysis.case.members[axes.member[line.lines[own[0]]]].name
                moved = forces._replace(stations=at, shear_at=forces.shear_at + shift)
                faces = span.start.face + shift, span.end.face + shift
                yield MemberSpan(name, (start, end), faces, line.outline, moved, column)


def span_forces(
    loaded: Loaded, span: Span, hung: np.ndarray, basis: DesignBasis, is_column: bool
) -> tuple[SpanForces, np.ndarray]:
    """With those of first order. Within a joint only the ultimate moment rises, up to the centre line."""
    member, (start, end) = loaded.member, span.ends
    rows = np.flatnonzero((member.stations > start.centre) & (member.stations < end.centre))
    at_faces = np.clip(rows, *member.within(span)[[0, -1]])
    stations = np.r_[start.centre, member.stations[rows[1:-1]], end.centre][-len(rows) :]
    levels = member.flange_level[rows]

    def within(forces: np.ndarray, to_centre: bool = True) -> np.ndarray:
        whole = forces.copy()
        whole[..., M[0]] -= forces[..., N] * member.flange_level
        whole[..., N] *= member.flange_level == 0
        found = whole[:, at_faces]
        found[..., M] = whole[:, rows if to_centre else at_faces][..., M]
        return found

    ultimate, lean = within(loaded.ultimate), np.abs(within(loaded.lean[None]))
    ultimate[..., 1:] += lean[..., 1:] * np.sign(ultimate[..., 1:] + 1e-9) * is_column
    if not is_column:
        ultimate = governing(np.vstack([ultimate + lean, ultimate - lean]), member.sizes[0, 0])
    shear_at, hung = stations, hung[rows]
    if len(member.checked(span)):
        shear = Shear(member, span, basis.annex)
        nearest = np.clip(at_faces, *shear.rows[[0, -1]]) - shear.rows[0]
        shear_at = np.where(rows > shear.rows[-1], np.minimum(stations, shear.at[-1]), shear.at[nearest])
        hung = hung + (loaded.factors @ shear.hanging).max(axis=0).clip(0)[nearest]
        torque = shear.counted_torque(np.abs(loaded.ultimate[:, shear.rows, T]).max(axis=0))
        ultimate[..., T] = torque[nearest]
    peak = member.within(span)[member.reference[member.within(span), M[0]].argmin()]
    forces = SpanForces(
        stations=stations,
        ultimate=ultimate,
        service=[
            it._replace(forces=governing(within(it.forces, False), member.sizes[0, 0]))
            for it in loaded.service
        ],
        shear_at=shear_at,
        hung=hung,
        flanges=flange_limits(member, span, peak),
        slab_level=float(levels[len(levels) // 2]),
        is_deep=member.is_deep(span),
    )
    return forces, within(loaded.first_order)


def governing(forces: np.ndarray, height: float) -> np.ndarray:
    """The loads that give the most or the least of a force or a chord's pull at some station."""
    pulls = [
        forces[..., N, None] + forces[..., M] * way / (height * it) for way in (-1, 1) for it in (0.3, 0.5)
    ]
    values = np.dstack([forces[..., [N, *M, *V]], *pulls]).round()
    return np.asarray(forces[np.unique([values.argmax(axis=0), values.argmin(axis=0)])])


def _is_clamped_cantilever(member: LineMember, span: Span) -> bool:
    """In each direction."""
    spans = [it for each in member.supporting.spans.values() for it in each if it.overlaps(span)]
    return all([end.kind for end in it.ends if end.is_held] == [Kind.CLAMP] for it in spans)


def _buckling(
    analysis: LineAnalysis, member: LineMember, span: Span
) -> tuple[tuple[float, float], tuple[bool, bool]]:
    """The effective lengths of a column that its frame holds against sway, and whether it is a cantilever."""
    others = [each for each in member.supporting.spans.get(1, []) if each.overlaps(span)]
    lengths, is_free = [], []
    for own in span, max(others, key=lambda each: each.length, default=span):
        is_rigid = all(end.kind == Kind.CLAMP or abs(end.face - end.centre) > 1 for end in own.ends)
        is_restrained = is_rigid and not member.supporting.has_hinge
        beyond = member.beyond.get(own, 0.0)
        lengths.append((own.length + beyond) * (_RESTRAINED if is_restrained else 1))
        is_free.append(not all(end.is_held for end in own.ends))
    if member.model.body.dim == 2:
        lengths[1] = effective_length(member, span, analysis.case, [])
    return (lengths[0], lengths[1]), (is_free[0], is_free[1])
