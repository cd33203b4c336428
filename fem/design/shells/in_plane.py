"""Bending, shear and torsion of walls and webs, on chords that run from edge to edge."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from fem.annexes import Annex
from fem.design.sections.truss import Demand, Truss, on_chords
from fem.design.shells.cuts import Cuts
from fem.design.shells.forces import Forces
from fem.design.shells.web_sections import WebSections, is_beam_like
from fem.design.shells.webs import Webs
from fem.results.checks import Check, rated
from fem.results.notices import Code, notice

_NEGLIGIBLE = 1e-3  # of the axial force: less shear is not worth a line
_NOTABLE = 0.1  # of the moment across a web: a smaller torque does not make it a beam; by judgement


def open_chords(cuts: Cuts, is_loaded: np.ndarray, reference: Forces) -> np.ndarray:
    """Those across the bars of panels that are loaded in their plane, or of beams that are twisted.

    They are left out where a support holds an end.
    """
    panels, elements = cuts.panels, cuts.pieces.element[cuts.first]
    is_open = cuts.is_main[cuts.first] & ~cuts.at_ends(panels.is_held_in_plane).any(axis=1)
    is_beam, fans = is_open & is_beam_like(cuts), cuts.pieces.fan[cuts.first]
    torque, moment = (
        np.bincount(fans, np.abs(cuts.over_chords @ each) * is_beam)[fans]
        for each in (reference.torque, reference.moment)
    )
    return np.flatnonzero(is_open & (is_loaded[elements] | (is_beam & (torque > _NOTABLE * moment))))


class InPlane:
    """Each array has a row per chord that is checked. Forces are those on the whole section."""

    def __init__(self, webs: Webs, sections: WebSections, prestress: Forces, annex: Annex) -> None:
        self.webs, self.sections, self.spans, self._annex = webs, sections, sections.spans, annex
        self._prestress, self._pushed = np.array(webs.bending(prestress)), webs.prestress()

    def checks(
        self, forces: Forces, elastic: Forces, torque: np.ndarray, hung: np.ndarray, is_design: bool
    ) -> Iterator[Check]:
        webs, is_slender, web = self.webs, self.spans.is_slender, self.sections.web
        (thrust, moment), (pushed, uncracked), own = (
            webs.bending(forces),
            webs.bending(elastic),
            webs.shear(forces),
        )
        axial = np.maximum(thrust, np.minimum(pushed, 0)) if is_design else thrust
        shear, in_concrete = self.spans.sources @ own, axial * webs.is_whole - self._pushed
        demand = Demand(own * is_slender, shear * is_slender, in_concrete, torque, hung=hung)
        truss = Truss(web, demand, self._annex)
        yield self._in_bending("wall_bending", "6.1", (axial, thrust), moment)
        is_twisted = truss.is_torsion & ~self.sections.is_box
        rows = self.spans.is_bent * is_design | (is_twisted & self.spans.can_bend)
        by_truss = partial(self._by_truss, rows, (axial, thrust), moment, own)
        if is_design:
            yield truss.with_best_struts(partial(by_truss, truss))
            least = uncracked * np.where(uncracked > 0, *self.sections.delta)
            yield self._in_bending("member_ductility", "5.5(4)", (np.minimum(pushed, 0),) * 2, least)
        elif is_twisted.any():
            # Half of a solid section's torque passes round its edges as transverse shear, which never fails.
            twisted = Truss(web, Demand(*(each * is_twisted for each in demand)), self._annex)
            yield twisted.with_best_struts(partial(by_truss, twisted))
            yield twisted.check("torsion", self._where)
        if max(shear.max(), (torque / webs.length).max()) <= _NEGLIGIBLE * np.abs(thrust).max():
            return
        if is_slender.any():
            yield truss.check("in-plane shear", self._where).model_copy(update={"decides": is_design})
        # Where it is not slender the analysis decides, up to the limit of the struts.
        used = 2 * own * ~is_slender / (web.concrete.struts * webs.width * webs.length)
        if used[row := _first_of_worst(used)] > 0:
            why = notice("wall_struts", *self._where(row), demand=own[row], resistance=own[row] / used[row])
            yield rated("in-plane shear", "6.5.2", used[row], why, decides=is_design)

    def covers(self, element: int, at: Sequence[float]) -> bool:
        """Whether a slender section of that element's panel lies within its own depth of a place."""
        labels = self.webs.cuts.panels.label
        rows = self.spans.is_slender & (labels[self.webs.elements] == labels[element])
        return bool((np.linalg.norm(self.webs.places[rows] - at, axis=1) <= self.spans.depth[rows]).any())

    def _where(self, row: int, is_own: bool = True) -> tuple[str, np.ndarray]:
        return self.webs.cuts.panels.name(self.webs.elements[row]), self.webs.places[row]

    def _in_bending(
        self,
        code: Code,
        clause: str,
        axial: tuple[np.ndarray, np.ndarray],
        moment: np.ndarray,
        pull: np.ndarray | None = None,
        rows: np.ndarray | None = None,
    ) -> Check:
        used = self.sections.resists.used(self.spans.resisting, axial, moment, self._prestress).max(axis=0)
        used = used * (self.spans.is_bent if rows is None else rows)
        worst = max(used[row := _first_of_worst(used)], 0.0)
        demand, length = abs(moment[row]), self.webs.height[row]
        figures = dict(demand=demand, axial=axial[0][row], resistance=demand / (worst or 1), length=length)
        why = notice(code, *self._where(row), **figures)
        if worst and demand < 0.01 * axial[0][row] * length:
            why = notice(
                "member_tie", why.name, why.at, demand=axial[0][row], resistance=axial[0][row] / worst
            )
        if pull is not None and pull[row] * length > 0.01 * demand:
            clause, why.details = clause + ", 6.3.2(3)", [notice("with_torsion")]
        if self.sections.is_limited[int(moment[row] < 0), row]:
            clause, why.details = clause + ", 6.2.4", [*why.details, notice("flange_shear")]
        return rated("bending", clause, worst, why)

    def _by_truss(
        self,
        checked: np.ndarray,
        axial: tuple[np.ndarray, np.ndarray],
        moment: np.ndarray,
        shear: np.ndarray,
        truss: Truss,
        level: float,
    ) -> Check:
        """With the shift of Eq. 9.2, and the pull of torsion."""
        (shift, pull), s, found = truss.chords(level), self.spans.s, np.abs(moment)
        shift = shift * self.spans.is_slender
        for rows in self.spans.runs:
            near = [
                np.interp(s[rows] + way * shift[rows], s[rows], moment[rows]) for way in (-1, -0.5, 0, 0.5, 1)
            ]
            most = (np.sign(moment[rows]) * near).max(axis=0)
            found[rows] = np.minimum(found[rows] + (shear * shift)[rows], most)
        pull = self.sections.pull_on_chords(pull, level)
        found *= np.sign(moment) * on_chords(found, pull, self.webs.height)
        pulled = axial[0] + pull, axial[1] + pull
        return self._in_bending("wall_shifted", "9.2.1.3", pulled, found, pull, checked)


def _first_of_worst(used: np.ndarray) -> int:
    return int((used >= used.max() - 1e-6 * abs(used.max())).argmax())
