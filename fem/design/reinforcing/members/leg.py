"""A straight leg of a member and of its copies: what it needs, and what failed checks have added to that."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fem.case import Design, Member
from fem.case.members import MemberBars, legs_of
from fem.codes.ec2 import bond
from fem.codes.section import bar_area
from fem.design.reinforcing.bars import THINNEST_MAIN, anchorage_length, at_least
from fem.design.required_bars.lines import MemberSpan, member_needs
from fem.design.required_bars.spans import Needs, Section, SpanForces

STEP = 50.0  # mm: bars and zones of links end at multiples of it
_IN_SERVICE = 1.04  # on the forces in service: cracks move them, and widths rise faster; by trial
_LEVEL = 0.7  # the cosine from which a face looks up or down


@dataclass
class Raised:
    """By "top", "bottom", "sides" and "links". A column's "top" is the factor on its forces."""

    gains: dict[str, float] = field(default_factory=dict)
    floors: dict[str, list[float]] = field(default_factory=dict)  # at each station
    extension: float = 0.0  # of curtailed bars
    gap: float = 0.0  # added to that between bars
    widest: float = np.inf  # spacing of the links
    legs: int = 2
    link: float = 0.0  # the least diameter
    is_tie: bool = False  # in service it cracks right through, as under restraint


class Leg:
    def __init__(self, given: Member, spans: Sequence[MemberSpan], section: Section, table: Design) -> None:
        self.given, self.section, self.table, self.raised = given, section, table, Raised()
        self.spans = [each._replace(forces=_with_margin(each.forces)) for each in spans]
        self.start, self.end = spans[0].reach
        self.is_column = all(each.column for each in spans)
        own = [np.clip(each.forces.stations, self.start, self.end) for each in spans]
        self.stations = np.unique(np.r_[np.arange(self.start, self.end, STEP), np.hstack(own)].round())
        self.length = legs_of(given)[-1].distances[1]
        self.up = next(it.axes[1, -1] for it in legs_of(given) if it.distances[1] > self.start + 1)
        self.diameters = at_least(table.diameters, THINNEST_MAIN)
        self._needs: dict[tuple, Needs] = {}

    def needs(self, diameter: float | None = None, layers: int = 1) -> Needs:
        """At its `stations`, if it has such bars."""
        section = self.section._replace(diameter=diameter or self.section.diameter, layers=layers)
        key = section.cover, section.link, section.diameter, layers
        if key not in self._needs:
            self._needs[key] = member_needs(self.spans, section, self.stations)
        return self._needs[key]

    def wanted(self, key: str, needed: np.ndarray) -> np.ndarray:
        return np.maximum(self.raised.gains.get(key, 1.0) * needed, self.raised.floors.get(key, 0.0))

    def own(self, tables: Sequence) -> list:
        """Those sets of bars or links that reach into it."""
        reaches = [each.reach(self.length) for each in tables]
        return [
            it for it, (a, b) in zip(tables, reaches, strict=True) if a < self.end - 1 and b > self.start + 1
        ]

    def along(self, start: float, end: float) -> dict[str, Any]:
        """As the keys of a table."""
        keys = {"from_": round(start, 3)} if start > 0 else {}
        return keys | ({"to": round(end, 3)} if end < self.length - 1 else {})

    def anchorage(self, face: str, diameter: float) -> float:
        """l_bd. Bars side by side may be as close as 8.2(2) allows, so the cover adds nothing."""
        outline, way = self.section.outline, {"top": 1, "bottom": -1}.get(face, 0) * self.up
        height, inset = float(outline.size[0]), self.section.inset
        is_good = (
            way < -_LEVEL or abs(self.up) < _LEVEL or bond.has_good_bond(below=height - inset, above=inset)
        )
        values = dict(stress=self.section.steel.fyd, fctd=outline.concrete.fctd, c_d=diameter)
        return anchorage_length(diameter=diameter, has_good_bond=is_good, **values)

    def provided(self, face: str, sets: Sequence[MemberBars]) -> np.ndarray:
        """The area that is anchored at each station."""
        found = np.zeros(len(self.stations))
        for each in self.own(sets):
            start, end = each.reach(self.length)
            ends = [self.stations - start] * (start > self.start + 1)
            ends += [end - self.stations] * (end < self.end - 1)
            share = np.min(ends, axis=0, initial=np.inf) / self.anchorage(face, each.diameter)
            found += each.count * bar_area(diameter=each.diameter) * np.clip(share, 0, 1)
        return found

    def span_at(self, at: float) -> np.ndarray:
        """A mask of the stations in the spans that reach to a place."""
        found = np.zeros(len(self.stations), bool)
        for low, high in (each.forces.stations[[0, -1]] for each in self.spans):
            found |= (low - 1 <= at <= high + 1) & (self.stations >= low - 1) & (self.stations <= high + 1)
        return found


def _with_margin(forces: SpanForces) -> SpanForces:
    return forces._replace(
        service=[each._replace(forces=_IN_SERVICE * each.forces) for each in forces.service]
    )
