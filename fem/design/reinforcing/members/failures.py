"""The answer to a failed check of a member: more steel there and at like places, or else a larger section."""

from collections.abc import Mapping
from math import sqrt
from typing import NamedTuple

import numpy as np

from fem.case.members import FACES
from fem.codes.ec2 import detailing
from fem.codes.section import bar_area
from fem.design.reinforcing.members.cage import Cage
from fem.design.reinforcing.members.cures import OF_LINKS, cure, has_close_links
from fem.design.reinforcing.members.leg import Leg, Raised
from fem.design.reinforcing.members.links import provided_links
from fem.design.required_bars.links import least_links
from fem.design.required_bars.required import places
from fem.results.checks import Check
from fem.results.notices import Notice

# These are by judgement.
_MARGIN = 1.02
_UNKNOWN = 1.25  # the utilisation of a check that has no figure
_MOST_LIKE = 1.3  # the most that like places gain in one round
_DEFLECTION = 1.8  # a cracked beam deflects as its steel to the inverse of this power
_CONCRETE_STRESS = 4.0  # likewise for the stress in its concrete
_MOST_STIFFENING = 0.025  # of the section, at one face: beyond it, a deeper beam is the cure
_AGAINST_CREEP = 0.3  # of the steel in tension goes to the other face, if a beam deflects far too much
_NEAR = 0.85  # of a span's largest need: a span of its length with as much deflects alike
_TIE = 0.8  # k_c of Eq. 7.1, which is 0.4 in bending and 1 in tension
_IN_SERVICE = "crack width", "steel stress", "least steel", "least steel for cracks"


class Place(NamedTuple):
    cage: Cage
    leg: Leg
    at: float  # along the member
    name: str  # of that copy


class Failure:
    """All failures of a round count from what was raised `before` it, so they do not multiply."""

    def __init__(self, check: Check, place: Place, before: Mapping[Leg, Raised]) -> None:
        cage, leg, at, _ = self.cage, self._leg, self._at, self._name = place
        self._check, self._before = check, before
        self._used = max(check.utilisation or _UNKNOWN, 1.0)
        self._row = int(np.abs(leg.stations - at).argmin())
        self._like = [
            each
            for each in before
            if each.section.outline is leg.section.outline and each.is_column == leg.is_column
        ]
        self._near = np.abs(leg.stations - at) <= leg.section.depth()
        self._has = {face: leg.provided(face, getattr(cage.member, face)) for face in FACES}
        self._has["links"] = provided_links(leg, cage.member.links, leg.stations)
        if check.notice.code == "crack_control_steel" and check.notice.figures["kc"] > _TIE:
            leg.raised.is_tie = True

    def answer(self) -> Notice | None:
        """None if more steel was asked for."""
        check, kind = self._check, self._check.kind
        if kind in ("frame joint", "most steel", "lateral buckling", "cover") or self._is_full():
            return self.cure()
        if check.status != "fail":
            return None
        if kind in OF_LINKS:
            self._raise("links", self._near)
        elif kind == "deflection":
            return self._stiffen(_DEFLECTION)
        elif kind == "concrete stress":
            return self._stiffen(_CONCRETE_STRESS, ("top", "bottom"))
        elif check.detailing and kind not in _IN_SERVICE:
            self._detail()
        elif self._leg.is_column:
            self._in_column()
        elif self._leg.raised.is_tie and kind in _IN_SERVICE:
            self._in_tie()
        else:
            self._in_beam()
        return None

    def cure(self) -> Notice | None:
        leg, has_room = self._leg, bool(self._has["top"].any() or self._has["sides"].any())
        at = np.round(self._check.at or places(leg.given, np.array([self._at]))[0]).tolist()
        return cure(self._check, max(self._used, leg.needs().used[self._row]), leg, self._name, at, has_room)

    def _is_full(self) -> bool:
        """Whether its struts fail, or the steel that it has is the most that fits."""
        check, leg = self._check, self._leg
        if check.kind in OF_LINKS:
            is_struts = check.notice.code == "member_struts" or leg.needs().struts[self._near].max() > 1
            return bool(is_struts or self.cage.lacks[leg, "links"] or not has_close_links(leg))
        if check.detailing:
            return False
        return any(
            self.cage.lacks.get((leg, face))
            for face in (("top", "bottom") if check.clause in ("5.7", "7.4.1") else [self._face()])
        )

    def _face(self) -> str:
        """That which the check names, or else the one that has least to spare."""
        named = (self._check.name or "").rpartition(".")[2].partition("-")[0]
        if named in FACES and self._check.clause != "5.7":
            return named
        needs, row = self._leg.needs(), self._row
        return max(("bottom", "top"), key=lambda it: getattr(needs, it)[row] / max(self._has[it][row], 1.0))

    def _floor(self, leg: Leg, key: str, values: np.ndarray) -> None:
        leg.raised.floors[key] = np.maximum(leg.raised.floors.get(key, 0.0), values).tolist()

    def _gain(self, key: str, factor: float) -> None:
        for leg in self._like:
            gain = self._before[leg].gains.get(key, 1.0) * min(factor, _MOST_LIKE)
            leg.raised.gains[key] = max(leg.raised.gains.get(key, 1.0), gain)

    def _raise(self, key: str, where: np.ndarray) -> None:
        """What it has there is too little by the utilisation. Like places are taken to lack as much."""
        least = least_links(self._leg.section) if key == "links" else 1.0
        self._floor(self._leg, key, max(self._has[key][self._row], least) * self._used * _MARGIN * where)
        self._gain(key, self._used * _MARGIN)

    def _scale(self, leg: Leg, face: str, own: np.ndarray, factor: float) -> None:
        """So that the most in a span rises by a factor, and the rest as it is needed."""
        needed, has = getattr(leg.needs(), face) * own, self._has[face] * self._leg.span_at(self._at)
        most = (getattr(self._leg.needs(), face) * (has > 0)).max()
        if most > 0.5 * has.max():  # and not bars that only hold the links
            self._floor(leg, face, needed / most * has.max() * factor)

    def _in_beam(self) -> None:
        check, leg = self._check, self._leg
        if check.notice.code == "least_web_steel":
            net = detailing.least_deep_beam_net(width=leg.section.outline.web_width(0)) * _MARGIN
            own = leg.span_at(self._at)
            self._floor(
                leg, "sides", np.maximum(net * leg.section.outline.size[0], self._has["sides"] * 1.2) * own
            )
            self._floor(leg, "links", 2 * net * own)
        elif check.notice.code == "least_axial_steel":
            half = check.notice.figures["low"] * leg.section.outline.area / 2
            for face in "top", "bottom":
                self._floor(leg, face, np.full(len(leg.stations), half))
        elif check.clause == "5.7":  # a mechanism, which takes both faces
            for face in "top", "bottom":
                self._scale(leg, face, leg.span_at(self._at), self._used * _MARGIN)
                self._gain(face, self._used)
        else:
            self._raise(self._face(), self._near)
        if any(each.code == "with_torsion" for each in check.notice.details):
            self._raise("sides", self._near)
        if check.kind == "anchorage" or self._is_curtailed():
            for each in self._like:
                extension = self._before[each].extension + each.section.depth() / 2
                each.raised.extension = max(each.raised.extension, extension)

    def _in_tie(self) -> None:
        """It cracks next wherever it has least steel, so both faces get more, all along the span.

        More steel lowers both the stress and the spacing of the cracks.
        """
        factor = sqrt(self._used) if self._check.kind == "crack width" else self._used
        area = self._has[self._face()][self._row] * factor * _MARGIN
        for face in "top", "bottom":
            self._floor(self._leg, face, area * self._leg.span_at(self._at))

    def _is_curtailed(self) -> bool:
        """Whether bars end beside the place."""
        has = self._has[self._face()]
        return bool(has[self._row] < 0.98 * has[self._near].max())

    def _in_column(self) -> None:
        check, leg, own = self._check, self._leg, self._leg.span_at(self._at)
        if check.kind in _IN_SERVICE:
            row, sides = (self._has[each][self._row] for each in ("bottom", "sides"))
            # At a face across each direction. A third of a round section's bars serve one.
            areas = {"bottom": row + sides / 3 * leg.section.is_round}
            if len(leg.given.points[0]) == 3 and not leg.section.is_round:
                areas["sides"] = row / 2 + sides
            for key, area in areas.items():
                self._floor(leg, key, area * self._used * _MARGIN * own)
                self._gain(key, self._used)
            return
        estimate = self.cage.columns[leg].used(self.cage.member, self._at)
        self._floor(leg, "top", self._used / max(estimate, 0.05) * own)
        self._gain("top", self._used)

    def _stiffen(self, power: float, faces: tuple[str, ...] = ()) -> Notice | None:
        """More steel in the span, and in those that are as long and need as much."""
        leg, factor, own = self._leg, self._used**power * _MARGIN, self._leg.span_at(self._at)
        needed = np.maximum(leg.needs().top, leg.needs().bottom)[own].max()
        has = np.maximum(self._has["top"], self._has["bottom"])[own].max()
        most = (detailing.MOST_STEEL / 2 if leg.is_column else _MOST_STIFFENING) * leg.section.outline.area
        if (leg.is_column and faces) or has * sqrt(factor) > most:
            return self.cure()
        factor = min(factor, most / has)
        if leg.is_column:
            self._floor(leg, "bottom", has * factor * own)
            return None
        for face, other in (("top", "bottom"), ("bottom", "top")) if factor > _MOST_LIKE else ():
            self._floor(leg, face, _AGAINST_CREEP * factor * self._has[other] * own)
        for face in faces:
            self._floor(leg, face, self._has[face] * factor * self._near)
        for each in self._like:
            for span in each.spans:
                rows = each.span_at(span.forces.stations[[0, -1]].mean())
                is_as_long = abs(np.ptp(each.stations[rows]) / np.ptp(leg.stations[own]) - 1) < 0.1
                largest = np.maximum(each.needs().top, each.needs().bottom)[rows].max()
                if is_as_long and largest > _NEAR * needed:
                    for face in "top", "bottom":
                        self._scale(each, face, rows, factor)
        for face in "top", "bottom":
            self._scale(leg, face, own, factor)
        return None

    def _detail(self) -> None:
        kind, figures = self._check.kind, self._check.notice.figures
        legs = max((each.legs for each in self._leg.own(self.cage.member.links)), default=2)
        for leg in self._like:
            raised = leg.raised
            if kind == "link spacing":
                raised.widest = min(raised.widest, figures["high"])
            elif kind == "leg spacing":
                raised.legs = max(raised.legs, legs + 1)
            elif kind == "bar diameter":
                raised.link = max(raised.link, figures["low"])
            elif kind == "bar gap":
                raised.gap = self._before[leg].gap + figures["low"] - figures["high"] + 1
            elif kind == "bar count":
                self._floor(leg, "sides", np.full(len(leg.stations), bar_area(diameter=leg.diameters[0])))
            elif kind == "least links":
                self._floor(leg, "links", np.full(len(leg.stations), least_links(leg.section) * _MARGIN))
        if kind == "least links":
            self._raise("links", self._near)
