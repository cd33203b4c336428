"""Bending with axial force along a span, by 6.1, with the shift rule and the limits of redistribution."""

from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np

from fem.codes.ec2 import slender
from fem.design.members.flanges import flange_limits
from fem.design.members.forces import M, N, V
from fem.design.members.interaction import Interaction
from fem.design.members.member import Forces, Member
from fem.design.members.spans import Span
from fem.design.members.stretches import Kind
from fem.design.sections.flanges import FlangeLimits
from fem.design.sections.truss import Truss, on_chords
from fem.results.checks import Check, rated, severity
from fem.results.notices import Code, notice

_RESTRAINED = 0.75  # l_0 over the clear height of a usual braced column; by judgement
_CLAUSES: dict[Code, str] = {
    "member_bending": "6.1",
    "member_shifted": "6.1, 9.2.1.3",
    "member_eccentric": "6.1(4)",
    "member_ductility": "6.1, 5.5(4)",
}


class _Rated(NamedTuple):
    """What one rule asks of every section."""

    sets: np.ndarray  # of forces: (sections, sets, 6)
    ratios: np.ndarray


class Bending:
    def __init__(self, member: Member, span: Span) -> None:
        self._member, self._span, self._directions = member, span, member.directions_of(span)
        stations, self._clear = member.stations, member.checked(span)
        # Over a support the moment line is rounded, and its peak counts.
        over = [
            np.flatnonzero((stations - end.face) * (stations - end.centre) < 0)
            for end in span.ends
            if end.kind == Kind.CONTINUOUS and not member.model.body.is_round
        ]
        resisting, known = [self._clear, *over], member.steel.sections
        # An applied moment peaks at the very end, where no bar is anchored. The next section resists it.
        for end, edge, row in zip(
            span.ends, member.stretch.edges[[0, -1]], self._clear[[0, -1]], strict=True
        ):
            low, high = sorted([edge, stations[row]])
            if end.kind in (Kind.FREE, Kind.BEARING) and member.supporting.has_moment(low, high):
                over.append(np.flatnonzero((stations > low) & (stations < high)))
                resisting.append(np.full(len(over[-1]), row))
        self._rows = np.hstack([self._clear, *over])
        sections: dict[Interaction, list[int]] = {}  # with the places among the rows of each
        self._has_flange = False
        for index, row in enumerate(np.hstack(resisting)):
            outline, bars, flanges = member.outlines[row], member.bars[row], flange_limits(member, span, row)
            steel = member.steel
            self._has_flange |= any(each != FlangeLimits() for each in flanges)
            values = np.c_[
                bars.place,
                bars.area,
                100 * bars.anchored,
                steel.fyd[bars.points],
                steel.prestress[bars.points],
                1000 * steel.eps_uk[bars.points],
                steel.hardening[bars.points],
                steel.is_unbonded[bars.points],
            ]
            if (key := (outline, self._directions, flanges, (values.round(1) + 0.0).tobytes())) not in known:
                known[key] = Interaction(outline, bars, steel, self._directions, flanges)
            sections.setdefault(known[key], []).append(index)
        self._sections = {section: np.array(alike) for section, alike in sections.items()}
        # A hinge with no length at the very end stands for a bearing that is not drawn.
        self._is_at_hinge, depth = (
            np.zeros(len(self._rows), bool),
            member.depth(self._directions[0])[self._rows],
        )
        moments = np.abs(member.reference[:, M]).max(axis=1)
        for end, edge, moment in zip(span.ends, member.stretch.edges[[0, -1]], moments[[0, -1]], strict=True):
            if end.kind == Kind.BEARING and abs(end.face - edge) < 1 and moment < 0.01 * moments.max():
                self._is_at_hinge |= (np.abs(stations[self._rows] - edge) < depth) & (not member.is_line)
        self._may_hinge = ~np.isin(self._rows, end_fixity(member, span))
        self._at_strand_ends = np.flatnonzero(
            [
                (member.steel.is_tendon[bars.points] & (bars.anchored[:, 0] < 1)).any()
                for bars in (member.bars[row] for row in self._rows)
            ]
        )
        self._ductile: tuple[np.ndarray, _Rated] | None = None  # with the elastic forces that it is of

    def plain(self, forces: Forces) -> Check:
        """Under the analysis's own forces."""
        return self._worst({"member_bending": self._rated(forces.actual[self._rows, None])})

    def by_design_rules(self, forces: Forces, truss: Truss, others: float) -> Check:
        """It need be no better than the utilisation of the `others`."""
        found, ductile = [], self._ductility(forces.elastic)
        for own in [forces] if self._may_hinge.all() else [forces, self._hinged(forces)]:
            rules = partial(self._by_rules, own, truss, self._rated(self._eccentric(own)), ductile)
            found.append(truss.with_best_struts(rules, others))
        return min(found, key=severity)

    def _ductility(self, elastic: np.ndarray) -> _Rated:
        """Every redistribution of a step has the same elastic forces."""
        if self._ductile is None or self._ductile[0] is not elastic:
            reduced = elastic[self._rows]
            for section, alike in self._sections.items():
                reduced[alike] = section.redistributed(reduced[alike])
            self._ductile = elastic, self._rated(self._imperfect(reduced * self._may_hinge[:, None]))
        return self._ductile[1]

    def _hinged(self, forces: Forces) -> Forces:
        """Without the moments with which wide end bearings clamp it."""
        member, k, span = self._member, self._directions[0], self._span
        rows, change = member.within(span), np.zeros(forces.counted.shape)
        for end, other, row in zip(span.ends, span.ends[::-1], rows[[0, -1]], strict=True):
            if row in self._rows[~self._may_hinge] and (other.is_held or other.kind == Kind.MIRROR):
                moment = forces.counted[row, M[k]] + forces.counted[row, V[k]] * (end.centre - end.face)
                shares = (member.stations - other.centre) / (end.centre - other.centre)
                change[:, M[k]] -= moment * (shares if other.is_held else 1)
        return forces.plus(change)

    def _by_rules(
        self, forces: Forces, truss: Truss, eccentric: _Rated, ductile: _Rated, level: float
    ) -> Check:
        shift, pull = truss.chords(level)
        rows, count, main = self._rows, len(self._clear), self._directions[0]
        sets = np.repeat(forces.counted[rows, None], 4, axis=1)
        sets[:, 0] = forces.actual[rows]
        sets[:count, :, N] += pull[:, None]
        shifted = sets[:, 2:]
        moments, axial = self._shifted(forces.counted, shift)
        shifted[:count, :, M[main]] = moments
        shifted[:count, :, N] += axial - forces.counted[self._clear, N, None]
        if pull.any():
            largest, heights = np.abs(moments).max(axis=1), self._member.sizes[self._clear, main]
            shifted[:count, :, M[main]] *= on_chords(largest, pull, heights)[:, None]
        ratios = self._rated(sets).ratios
        check = self._worst(
            {
                "member_bending": _Rated(sets[:, :2], ratios[:, :2]),
                "member_shifted": _Rated(shifted, ratios[:, 2:]),
                "member_eccentric": eccentric,
                "member_ductility": ductile,
            }
        )
        if pull.max() > self._member.noise:
            check.clause += ", 6.3.2(3)"
            check.notice.details.append(notice("with_torsion"))
        return check

    def _shifted(self, forces: np.ndarray, shift: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The least and the largest moment within a_l, and their axial forces.

        Where the depth varies, the chord's force is moved. Under a slab, the web's axial force goes with it.
        """
        member, main, (start, end) = self._member, self._directions[0], self._span.ends
        inside, at, heights = member.within(self._span), member.stations[self._clear], member.sizes[:, main]
        for each in [each for each in self._span.ends if each.kind == Kind.BEARING]:
            # Eq. 9.3 counts a_l from the centre of an end support.
            fading = np.maximum(1 - np.abs(at - each.face) / heights[self._clear], 0)
            shift = np.maximum(shift - abs(each.face - each.centre) * fading, 0)
        if member.model.body.is_round:  # the rings near the axis are too short to give a moment per length
            heights, inside = heights * member.sizes[:, 1], inside[member.is_strip[inside]]
        if member.is_deep(self._span):  # its tie runs from end to end
            shift = shift + np.inf
        stations, chord = member.stations[inside], (member.moments(forces, main) / heights)[inside]
        reach = np.clip(at[:, None] + shift[:, None] * [-1, 1], start.face, end.face)
        places = np.clip(np.r_[-np.inf, stations, np.inf], reach[:, :1], reach[:, 1:])
        found = np.interp(places, stations, chord)
        places = np.take_along_axis(places, np.c_[found.argmin(axis=1), found.argmax(axis=1)], 1)
        axial, moments = (np.interp(places, stations, each) for each in (forces[inside, N], chord))
        axial = np.where(member.is_along[self._clear, None], axial, forces[self._clear, N, None])
        couple = axial * member.flange_level[self._clear, None] * (main == 0)
        return moments * heights[self._clear, None] + couple, axial

    def _imperfect(self, forces: np.ndarray) -> np.ndarray:
        """A line's bow may ease its ends. So N e_i of Eq. 5.2 adds to its elastic moments."""
        member, (start, end) = self._member, self._span.ends
        if not (member.is_line and start.is_held and end.is_held):
            return forces[:, None]
        length, found = end.face - start.face, np.repeat(forces[:, None], len(self._directions), axis=1)
        added = slender.theta_i(height=length) * _RESTRAINED * length / 2 * np.maximum(-forces[:, N], 0)
        for index, k in enumerate(self._directions):
            found[:, index, M[k]] += np.copysign(added * ~member.is_along[self._rows], forces[:, M[k]])
        return found

    def _eccentric(self, forces: Forces) -> np.ndarray:
        """6.1(4), to either side, in one direction at a time."""
        rows, found = self._rows, []
        least = np.maximum(self._member.sizes / 30, 20)[rows] * np.maximum(-forces.loads[rows, N], 0)[:, None]
        for k, way in product(self._directions, (-1, 1)):
            found.append(own := np.zeros((len(rows), 6)))
            own[:, N], own[:, M[k]] = forces.actual[rows, N], way * least[:, k]
            own *= least[:, k, None] > np.abs(forces.actual[rows, M[k], None])
        return np.stack(found, axis=1)

    def _rated(self, sets: np.ndarray) -> _Rated:
        ratios = np.zeros(sets.shape[:2])
        for section, alike in self._sections.items() if sets.any() else ():
            ratios[alike] = section.utilisation(sets[alike])
        ratios[self._is_at_hinge] = 0
        return _Rated(sets, ratios)

    def _worst(self, demands: dict[Code, _Rated]) -> Check:
        sets, ratios = (np.concatenate(each, axis=1) for each in zip(*demands.values(), strict=True))
        member, ratios = self._member, np.minimum(ratios, self._cracking(sets[:, 0])[:, None])
        used = max(ratios.max(), 0.0)
        # The first rule that comes close is named, so that rounding never chooses.
        column, index = np.argwhere(ratios.max() - 1e-3 * used <= ratios.T)[0]
        code = [code for code, own in demands.items() for _ in range(own.sets.shape[1])][column]
        row, own = self._rows[index], sets[index, column]
        moment = np.linalg.norm(own[M[list(self._directions)]])
        axial = (
            own[N] if abs(own[N]) * member.sizes[row].min() > 0.01 * moment else None
        )  # not the residual's
        figures = {"demand": moment, "axial": axial, "resistance": moment / used if used else 0.0}
        why = notice(code, member.name(row), member.place(row), **figures)
        if used and moment < 0.01 * own[N] * member.sizes[row].min():
            why = notice("member_tie", why.name, why.at, demand=own[N], resistance=own[N] / used)
        if self._has_flange:
            is_unseen = member.model.body.dim == 2 or member.is_line
            why.details.append(notice("plane_flange" if is_unseen else "flange_shear"))
        if member.is_deep(self._span):
            why.details.append(notice("deep_member"))
        return rated("bending", _CLAUSES[code] + ", 6.2.4" * self._has_flange, used, why)

    def _cracking(self, forces: np.ndarray) -> np.ndarray:
        """8.10.2.3(1): the ends of strands count only once the concrete cracks. Infinite elsewhere."""
        member, k, found = self._member, self._directions[0], np.full(len(forces), np.inf)
        for index in self._at_strand_ends:
            outline = member.outlines[row := self._rows[index]]
            faces = np.array([outline.low[k], outline.high[k]]) / outline.inertia(k)
            load, held = (
                own[N] / outline.area + own[M[k]] * faces for own in (forces[index], member.prestress[row])
            )
            if (left := held + 0.7 * outline.concrete.fctm).min() > 0:
                found[index] = (load / left).max()
        return found


def end_fixity(member: Member, span: Span) -> np.ndarray:
    """The stations that a wide end bearing clamps. A design may take it as a hinge, by 9.2.1.2(1)."""
    rows, found = member.within(span), [np.zeros(0, int)]
    for end, own in zip(span.ends, (rows, rows[::-1]), strict=True):
        moment, is_wide = (
            member.reference[own, M[span.direction]],
            end.kind == Kind.BEARING and not member.is_line,
        )
        if is_wide and (turns := np.sign(moment) != np.sign(moment[0])).any():
            before = np.abs(moment[: turns.argmax()])
            found.append(own[: turns.argmax() * (before[0] >= 0.9 * before.max())])
    return np.hstack(found)
