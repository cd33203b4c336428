"""Torsion that arises from compatibility alone, which 6.3.1(2) lets a design leave out.

A beam may give up its torque if its slab spans to another support, and can then do without the restraint.
"""

from typing import NamedTuple

import numpy as np

from fem.design.shells.sections import Sections
from fem.design.shells.web_sections import WebSections
from fem.design.shells.webs import Webs
from fem.results.checks import Check, rated
from fem.results.notices import notice

_ALONGSIDE = 0.25  # of the span: a slab's other support may lie so far past the beam's end; by judgement


class _Spandrel(NamedTuple):
    chords: np.ndarray  # of one span
    length: float
    bay: np.ndarray  # the sections of the slab that run along it, as far as the next support
    shares: np.ndarray  # of the restraint at each of those
    edge: np.ndarray  # the nearest of those
    is_inner: bool  # it has a slab to both sides


class Spandrels:
    def __init__(self, webs: Webs, own: WebSections, sections: Sections) -> None:
        self._webs, self._sections, self._found, spans = webs, sections, list[_Spandrel](), own.spans
        is_open = np.isfinite(own.web.tube.enclosed) & ~own.is_box & webs.is_level & (spans.span >= 0)
        self._slabs = flanges = own.at_folds
        panels = webs.cuts.panels
        labels = panels.label[webs.cuts.pieces.element[flanges.piece]]
        for span in np.unique(spans.span[is_open]):
            chords = np.flatnonzero((spans.span == span) & is_open)
            wings = np.flatnonzero((flanges.chord == chords[len(chords) // 2]) & flanges.has)
            bays = [self._bay(chords, spans.s[chords], wing, labels[wing]) for wing in wings.tolist()]
            if any(len(each[0]) for each in bays):
                is_inner = (flanges.reach[wings] > webs.length[chords[0]]).sum() > 1
                bay, shares, edge = map(np.hstack, zip(*bays, strict=True))
                self._found.append(_Spandrel(chords, spans.length[chords[0]], bay, shares, edge, is_inner))

    def released(
        self, torque: np.ndarray, moment: np.ndarray, used: np.ndarray, most: float
    ) -> tuple[np.ndarray, list[Check]]:
        """The torques that are left, and the slabs' checks without the others. None of those exceeds `most`.

        The sections have a `moment`, and are `used` per face.
        """
        left, found, sections, panels = torque.copy(), [], self._sections, self._webs.cuts.panels
        rises, free = np.ones(used.shape), list[_Spandrel]()
        for each in self._found:
            restraint = (
                2 * torque[each.chords].max() / each.length
            )  # the moment per mm that it gives the slab
            # Without it the span's moment rises. At an inner beam, that over the beam may rise instead.
            in_span = int(moment[each.edge].mean() > 0)
            faces = np.array([in_span, 1 - in_span][: 1 + each.is_inner])
            peaks = np.outer(1 - 2 * faces, moment[each.bay]).max(axis=1)
            if 0 < restraint < peaks.min():
                rises[faces[:, None], each.bay] += np.outer(restraint / peaks, each.shares)
                free.append(each)
        for chords, _, bay, *_ in free:
            own = (used * rises * (rises > 1))[:, bay]
            face, index = np.unravel_index(own.argmax(), own.shape)
            if 0 < (worst := own[face, index]) < most:
                left[chords], row, beam = 0, bay[index], panels.name(self._webs.elements[chords[0]])
                demand, name = rises[face, row] * abs(moment[row]), panels.name(sections.element[row])
                figures = dict(beam=beam, demand=demand, resistance=demand / worst)
                why = notice("without_torsion", name, sections.place[row], **figures)
                found.append(rated("bending", "6.1, 6.3.1(2)", worst, why))
        return left, found

    def _bay(self, chords: np.ndarray, s: np.ndarray, wing: int, label: int) -> tuple[np.ndarray, ...]:
        webs, sections, panels = self._webs, self._sections, self._webs.cuts.panels
        axis, root, outwards = (
            webs.cuts.across[webs.first[chords[0]]],
            self._slabs.root[wing],
            self._slabs.outwards[wing],
        )
        # A wall across the beam's end gives the slab no span from the beam.
        carries = (panels.is_held | (panels.face > 0)) & (np.abs(panels.sides @ axis) > 0.7)
        own = panels.label == label
        points = np.intersect1d(panels.points[panels.held[panels.points].any(axis=1)], panels.nodes[own])
        places = panels.mesh.surface.nodes[np.r_[panels.nodes[own, 4:][carries[own]], points]]
        offsets, slack = (places - root) @ outwards, _ALONGSIDE * np.ptp(s)
        is_other = (offsets > webs.length[chords[0]]) & (
            np.abs(places @ axis - s.mean()) < np.ptp(s) / 2 + slack
        )
        aside, along = (sections.place - root) @ outwards, sections.place @ axis
        is_in = (panels.label[sections.element] == label) & (
            np.abs(webs.cuts.across[sections.piece] @ axis) < 0.1
        )
        is_in &= (
            (aside > 0)
            & (aside < (width := offsets[is_other].min(initial=np.inf)))
            & (along >= s.min())
            & (along <= s.max())
        )
        bay = np.flatnonzero(is_in & is_other.any())
        return bay, 1 - aside[bay] / width, bay[aside[bay] < aside[bay].min(initial=np.inf) + 1]
