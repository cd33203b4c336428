"""A column's symmetric bars. Those in its corners run through, and others go storey by storey."""

from collections.abc import Collection, Iterator
from itertools import groupby, product
from math import ceil
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import pdist

from fem.case import Member
from fem.case.member_sections import bar_places
from fem.case.members import FACES, MemberBars
from fem.codes.ec2 import detailing
from fem.codes.section import bar_area
from fem.design.reinforcing.bars import rounded_up
from fem.design.reinforcing.members.leg import STEP, Leg
from fem.design.reinforcing.members.rows import NEW_SIZE, PER_BAR, POKER
from fem.design.required_bars.columns import ColumnForces, least_at_face, least_in_column
from fem.design.required_bars.lines import MemberSpan
from fem.errors import CaseError

# These are by judgement.
_WIDEST = 420.0  # mm between two bars
_LEAST_ROUND = 6
_MOST_IN_ROW = 12
_MARGIN = 1.02  # on the forces
_PER_TIE = 150.0  # mm² along the column, for each leg that holds an inner bar: about Ø8 at 200 mm


class Pattern(NamedTuple):
    diameter: float
    row: int  # at the top, and at the bottom
    sides: int  # in each, or in all of a round section


class Bars(NamedTuple):
    faces: dict[str, list[MemberBars]]
    lack: float  # the share by which the forces exceed the most that fits
    legs: int  # of links, to hold the rows


class _Storey(NamedTuple):
    start: float
    end: float
    spans: list[MemberSpan]
    forces: list[ColumnForces]
    area: float  # less than it needs


class ColumnBars:
    def __init__(self, leg: Leg) -> None:
        self._leg, self._is_round, self.storeys = leg, bool(leg.given.section.diameter), list[_Storey]()

        def reach(span: MemberSpan) -> tuple[float, ...]:
            return tuple(np.clip(span.forces.stations[[0, -1]], leg.start, leg.end).round().tolist())

        for (start, end), own in groupby(sorted(leg.spans, key=reach), reach):
            spans = list(own)
            forces = [ColumnForces(leg.section, it.forces, it.column) for it in spans if it.column]
            least = max(least_in_column(leg.section, it.forces) for it in spans)
            area = max(0.85 * max(each.area(leg.section) for each in forces), least)
            self.storeys.append(_Storey(start, end, spans, forces, area))
        self._at_faces: dict[tuple, float] = {}

    def choose(self, sizes: Collection[float]) -> Bars:
        """`sizes` are the diameters in use."""
        best, fullest = (np.inf, Pattern(0, 0, 0), [False]), (np.inf, Pattern(0, 0, 0))
        patterns = sorted(self._patterns(), key=lambda each: (self._cost(each, sizes), each))
        for pattern in patterns:
            corners = self._corners(pattern)
            if (least := self._cost(corners, sizes)) >= best[0]:
                continue
            if all(self._will_do(pattern, each) for each in self.storeys):
                needs_all = [not self._will_do(corners, each) for each in self.storeys]
                share = np.average(needs_all, weights=[each.end - each.start for each in self.storeys])
                cost = share * self._cost(pattern, sizes) + (1 - share) * least
                # Of equals, the strongest.
                cost += max(self._used(pattern, each) for each in self.storeys)
                best = min(best, (round(cost, 2), pattern if any(needs_all) else corners, needs_all))
        if best[0] < np.inf:
            return Bars(self._tables(*best[1:]), 0.0, self._legs(best[1].row))
        for pattern in [each for each in patterns if self._places(each, self.storeys[0]) is not None][-6:]:
            fullest = min(fullest, (max(self._used(pattern, each) for each in self.storeys), pattern))
        return Bars(self._tables(fullest[1], [True]), max(fullest[0] - 1, 0.01), self._legs(fullest[1].row))

    def used(self, member: Member, at: float) -> float:
        """The utilisation of a member's bars under the estimated forces, in the storey at a place."""
        storey = min(self.storeys, key=lambda each: max(each.start - at, at - each.end))
        places = self._of(member.model_copy(update=self._through(member, storey)))
        if places is None:
            return np.inf
        return max(each.utilisation(self._leg.section, places) for each in storey.forces)

    def _patterns(self) -> Iterator[Pattern]:
        given = self._through(self._leg.given, self.storeys[0])
        if self._is_round:
            counts = list(
                product([0], range(0 if any(given.values()) else _LEAST_ROUND, 4 * _MOST_IN_ROW + 1, 2))
            )
        else:
            rows = range(0 if given["top"] and given["bottom"] else 2, _MOST_IN_ROW + 1)
            counts = list(product(rows, range(_MOST_IN_ROW)))
        most = detailing.MOST_STEEL * self._leg.section.outline.area
        patterns = (Pattern(diameter, *each) for diameter in self._leg.diameters for each in counts)
        return (each for each in patterns if self._number(each) * bar_area(diameter=each.diameter) <= most)

    def _number(self, pattern: Pattern) -> int:
        return 2 * pattern.row + pattern.sides * (1 if self._is_round else 2)

    def _cost(self, pattern: Pattern, sizes: Collection[float]) -> float:
        each = bar_area(diameter=pattern.diameter) + PER_BAR
        ties = 0 if self._is_round else self._legs(pattern.row) + self._legs(pattern.sides + 2, 1) - 4
        return self._number(pattern) * each * NEW_SIZE ** (pattern.diameter not in sizes) + ties * _PER_TIE

    def _corners(self, pattern: Pattern) -> Pattern:
        is_whole = self._is_round or len(self.storeys) == 1
        return pattern if is_whole else Pattern(pattern.diameter, min(pattern.row, 2), 0)

    def _through(self, member: Member, storey: _Storey) -> dict[str, list[MemberBars]]:
        """The sets that run through a storey."""
        found = {}
        for face in FACES:
            reaches = [(each, *each.reach(self._leg.length)) for each in getattr(member, face)]
            found[face] = [
                it for it, start, end in reaches if start <= storey.start + 1 and end >= storey.end - 1
            ]
        return found

    def _places(self, pattern: Pattern, storey: _Storey) -> np.ndarray | None:
        leg, faces = self._leg, self._through(self._leg.given, storey)
        for face, count in zip(FACES, (pattern.row, pattern.row, pattern.sides), strict=True):
            if count:
                faces[face].append(MemberBars(count=count, diameter=pattern.diameter))
        return self._of(leg.given.model_copy(update=faces))

    def _of(self, member: Member) -> np.ndarray | None:
        """Each bar's place from the centroid and its area. None if they do not fit."""
        section = self._leg.section
        try:
            sets = bar_places(member.model_copy(update={"cover": section.cover + section.link, "links": []}))
        except CaseError:
            return None
        rows = [[up, across, bars.diameter] for _, bars, points in sets for across, up in points]
        if len(rows) < 2:
            return None
        places, sizes = np.array(rows)[:, :2] - section.outline.centroid, np.array(rows)[:, 2]
        least = detailing.least_gap(
            diameter=sizes.max(), aggregate=section.outline.concrete.aggregate + POKER
        )
        is_given = len(rows) == sum(
            it.count * (1 + (f == "sides")) for f in FACES for it in getattr(self._leg.given, f)
        )
        if pdist(places).min() - sizes.max() < least + self._leg.raised.gap and not is_given:
            return None
        return np.c_[places, np.pi * sizes**2 / 4]

    def _used(self, pattern: Pattern, storey: _Storey, enough: float = np.inf) -> float:
        leg, places = self._leg, self._places(pattern, storey)
        if places is None:
            return np.inf
        own = (leg.stations > storey.start) & (leg.stations < storey.end)
        floor = np.max(leg.raised.floors.get("top", 0.0) * own)
        factor = _MARGIN * max(leg.raised.gains.get("top", 1.0), floor)
        return factor * max(each.utilisation(leg.section, places, enough / factor) for each in storey.forces)

    def _will_do(self, pattern: Pattern, storey: _Storey) -> bool:
        leg, outline = self._leg, self._leg.section.outline
        given = sum(
            2 * it.count * bar_area(diameter=it.diameter) for f in FACES for it in getattr(leg.given, f)
        )
        if given + self._number(pattern) * bar_area(diameter=pattern.diameter) < storey.area:
            return False
        if (places := self._places(pattern, storey)) is None:
            return False
        area, corners = places[:, 2].sum(), len(outline.polygon.convex_hull.exterior.coords) - 1
        least = max(least_in_column(leg.section, it.forces) for it in storey.spans)
        if not least <= area <= detailing.MOST_STEEL * outline.area:
            return False
        if len(places) < detailing.least_column_bars(corners=0 if leg.section.is_round else corners):
            return False
        for k in 0, 1:
            levels = np.unique(places[:, k].round())
            if np.diff(levels).max(initial=0) > _WIDEST and not given:
                return False
            depth = 0.25 * outline.size[k] if self._is_round else 20
            outer = places[places[:, k] >= levels[-1] - depth, 2].sum()
            if outer < self._at_face(storey, k, pattern.diameter):
                return False
        return self._used(pattern, storey, 1.0) <= 1

    def _at_face(self, storey: _Storey, k: int, diameter: float) -> float:
        leg, key = self._leg, (storey.start, k, diameter)
        if key not in self._at_faces:
            section = leg.section._replace(diameter=diameter)
            self._at_faces[key] = max(least_at_face(section, it.forces, k) for it in storey.spans)
        own = (leg.stations > storey.start) & (leg.stations < storey.end)
        return float(leg.wanted("sides" if k else "bottom", self._at_faces[key] * own)[own].max(initial=0))

    def _legs(self, count: int, k: int = 0) -> int:
        """9.5.3(6): a leg at each bar of a row across `k`, or at every other one if they are close."""
        section = self._leg.section
        if count < 3:
            return 2
        spacing = (section.outline.web_width(k) - 2 * section.inset) / (count - 1)
        return ceil((count + 1) / 2) if spacing <= detailing.MOST_UNRESTRAINED else count

    def _tables(self, pattern: Pattern, needs_all: list[bool]) -> dict[str, list[MemberBars]]:
        leg, corners = self._leg, pattern if all(needs_all) else self._corners(pattern)
        beyond = (
            rounded_up(leg.anchorage("sides", pattern.diameter) + leg.raised.extension, STEP)
            if pattern.diameter
            else 0
        )
        runs: list[list[float]] = []
        for storey in [it for it, needs in zip(self.storeys, needs_all, strict=False) if needs]:
            start, end = max(storey.start - beyond, leg.start), min(storey.end + beyond, leg.end)
            if runs and start <= runs[-1][1] + beyond:
                runs[-1][1] = max(runs[-1][1], end)
            else:
                runs.append([start, end])
        found = {}
        for face, key in zip(FACES, ("row", "row", "sides"), strict=True):
            through, whole = getattr(corners, key), getattr(pattern, key)
            sets = [(through, leg.start, leg.end), *((whole - through, *each) for each in runs)]
            found[face] = [
                MemberBars(count=int(n), diameter=pattern.diameter, **leg.along(a, b))
                for n, a, b in sets
                if n
            ]
        return found
