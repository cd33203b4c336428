"""The bars at the top or the bottom of a beam: some that run through, and extra ones that are curtailed."""

from collections.abc import Collection, Iterator
from itertools import product
from math import ceil, floor
from typing import NamedTuple

import numpy as np

from fem.case.member_sections import row_width
from fem.case.members import MemberBars
from fem.codes import ec2
from fem.codes.ec2 import bond, detailing
from fem.codes.section import bar_area
from fem.design.reinforcing.bars import STOCK_LENGTH, at_least, bars_in_row, rounded_down, rounded_up
from fem.design.reinforcing.members.leg import STEP, Leg

# What a simpler cage is worth, in steel. These are by judgement.
PER_BAR = 35.0  # mm², along each bar
_PER_SET = 200e3  # mm³
NEW_SIZE = 1.03  # for each diameter that the structure does not have yet
_OFF_CENTRE = 1.1  # where the bars that run through cannot lie evenly among the others
_PER_LAYER = 1.1
_UNLIKE = {"top": 2.1, "bottom": 1.6}  # the most that one diameter may be of the other
POKER = 10.0  # mm, added to the least gap, so that the concrete can be compacted
_WIDEST = 300.0  # mm, between the bars that run through
_THROUGH = 0.25  # of the steel in the span runs on to the supports, 9.2.1.4(1)
_FIXITY = 0.15  # of it lies at the top of an end support, 9.2.1.2(1)
_THINNEST_SIDE = 10.0  # mm
_LAYERED = 150.0  # mm of depth that each layer takes; by judgement


class Set(NamedTuple):
    number: int
    diameter: float
    start: float
    end: float
    layer: int = 1


class Row(NamedTuple):
    lack: float  # the share by which the need exceeds the most that fits
    cost: float
    sets: list[Set]
    layers: int


def choose_row(leg: Leg, face: str, sizes: Collection[float]) -> tuple[list[MemberBars], Row]:
    """The sets to add. `sizes` are the diameters in use."""
    best, rows = Row(np.inf, 0.0, [], 1), _Rows(leg, face)
    for layers in range(1, max(min(int(leg.section.outline.size[0] / _LAYERED), 3), 1) + 1):
        for row in rows.options(layers):
            new = {each.diameter for each in row.sets} - {*sizes}
            cost = round(row.cost * NEW_SIZE ** len(new) * _PER_LAYER**row.layers)
            best = min(best, row._replace(cost=cost))
        if not best.lack and layers > 1:
            break
    tables = [
        MemberBars(count=it.number, diameter=it.diameter, layer=it.layer, **leg.along(it.start, it.end))
        for it in best.sets
    ]
    return tables, best


class _Rows:
    def __init__(self, leg: Leg, face: str) -> None:
        self._leg, self._face, section = leg, face, leg.section
        given = leg.own(getattr(leg.given, face))
        self._given, self._thickest = leg.provided(face, given), max((it.diameter for it in given), default=0)
        self._taken = [sum(it.count for it in given if it.layer == layer) for layer in (1, 2, 3)]
        self._runs_through = bool(self._given.min() > 0)
        self._width = row_width(leg.given, section.cover + section.link, face == "top")
        needs = leg.needs()
        self._least = needs.bottom.max() * (_THROUGH if face == "bottom" else _FIXITY)
        self._from_sides = needs.sides * (not _has_side_bars(leg))

    def options(self, layers: int) -> Iterator[Row]:
        for through, extra in product(self._leg.diameters, repeat=2):
            if max(through, extra) <= _UNLIKE[self._face] * min(through, extra):
                room = self._room(max(through, extra), layers)
                least = max(ceil((self._width - through) / _WIDEST) + 1, 2)
                for count in [0] * self._runs_through + list(range(least, room[0] + 1))[:6]:
                    if row := self._row(Set(count, through, self._leg.start, self._leg.end), extra, room):
                        yield row

    def _room(self, diameter: float, layers: int) -> list[int]:
        """The bars that each layer has room for."""
        leg, poker = self._leg, POKER if self._face == "top" else 0
        aggregate = leg.section.outline.concrete.aggregate + poker + leg.raised.gap
        most = bars_in_row(max(diameter, self._thickest), self._width, aggregate)
        return [max(most - each, 0) for each in self._taken[:layers]]

    def _lacking(self, diameter: float, layers: int) -> np.ndarray:
        needs = self._leg.needs(max(diameter, self._thickest), layers)
        return self._leg.wanted(self._face, getattr(needs, self._face) + self._from_sides) - self._given

    def _row(self, through: Set, extra: float, room: list[int]) -> Row | None:
        leg, each = self._leg, bar_area(diameter=extra)
        area = through.number * bar_area(diameter=through.diameter)
        most = floor((detailing.MOST_STEEL * leg.section.outline.area - area - self._given.max()) / each)
        room = [room[0] - through.number, *room[1:]]
        most = min(most, sum(room))
        if most < 0:
            return None
        # Where the bars that run through do not serve alone, the extra ones change the depth and the size.
        lacking = self._lacking(max(through.diameter * bool(through.number), extra), len(room)) - area
        alone = self._lacking(through.diameter * bool(through.number), 1) - area
        if through.number and extra > through.diameter and lacking.max() > 0:
            # A mixture cracks as bars of a size between the two.
            counts = [through.number, ceil(lacking.max() / each)]
            mixed = ec2.equivalent_diameter(counts=counts, diameters=[through.diameter, extra])
            thinner = self._lacking(through.diameter, len(room)) - area
            lacking += (thinner - lacking) * (extra - mixed) / (extra - through.diameter)
        lacking = np.where(alone > 0, np.maximum(lacking, 1e-3), 0.0)
        lack = max(lacking.max() - most * each, (self._least - area) * bool(through.number), 0)
        lack = round(lack / max(area + most * each + self._given.max(), 1), 2) + 0.01 * bool(lack)
        sets = [through] * bool(through.number)
        for own in self._stretches(lacking > 0):
            count = min(ceil(lacking[own].max() / each), most)
            sets += min(
                (self._tiers(lacking * own, extra, counts, room) for counts in _splits(count, room)),
                key=self._cost,
            )
        if whole := sum(it.number for it in sets if it[1:] == through[1:]):
            through = through._replace(number=whole)
            sets = [through, *(it for it in sets if it[1:] != through[1:])]
        if extra > _UNLIKE["bottom"] * through.diameter and any(it.number == 1 for it in sets):
            return None
        slots = through.number + max((it.number for it in sets[1:] if it.layer == 1), default=0)
        is_even = through.number < 3 or (slots - 1) % (through.number - 1) == 0
        layers = max((it.layer for it in sets), default=1)
        return Row(lack, self._cost(sets) * (1 if is_even else _OFF_CENTRE), sets, layers)

    def _cost(self, sets: list[Set]) -> float:
        """With the laps, and the anchorage beyond the ends of the leg."""
        found, leg = 0.0, self._leg
        for it in sets:
            laps = (it.end - it.start) // STOCK_LENGTH
            added = (it.start == leg.start) + (it.end == leg.end) + bond.alpha_6(lapped=1) * laps
            length = it.end - it.start + added * leg.anchorage(self._face, it.diameter)
            found += it.number * (bar_area(diameter=it.diameter) + PER_BAR) * length + _PER_SET
        return found

    def _stretches(self, mask: np.ndarray) -> list[np.ndarray]:
        """Masks of the stretches that need more. Bars whose ends would nearly meet are one."""
        at, rows = self._leg.stations, np.flatnonzero(mask)
        apart = 2 * (self._leg.section.outline.size[0] + self._leg.raised.extension) + 500
        runs = np.split(rows, np.flatnonzero(np.diff(at[rows]) > apart) + 1) if len(rows) else []
        return [(at >= at[each[0]]) & (at <= at[each[-1]]) for each in runs]

    def _tiers(
        self, lacking: np.ndarray, diameter: float, counts: tuple[int, ...], room: list[int]
    ) -> list[Set]:
        """Each is shorter than the one before, and goes into the first layer that has room."""
        found, left = [], list(room)
        for count in counts:
            layer = next(index for index, free in enumerate(left) if free >= count)
            left[layer] -= count
            found.append(Set(count, diameter, *self._reach(lacking, count, diameter), layer + 1))
            lacking = lacking - count * bar_area(diameter=diameter)
        return found

    def _reach(self, lacking: np.ndarray, count: int, diameter: float) -> tuple[float, float]:
        """9.2.1.3(3): the force in a bar rises evenly along its anchorage length."""
        leg, rows = self._leg, np.flatnonzero(lacking >= min(1e-9, lacking.max()))
        shares = np.clip(lacking[rows] / (count * bar_area(diameter=diameter)), 0, 1)
        beyond = np.maximum(
            shares * leg.anchorage(self._face, diameter), bond.least_length(diameter=diameter)
        )
        beyond += STEP + leg.raised.extension
        start = rounded_down((leg.stations[rows] - beyond).min(), STEP)
        end = rounded_up((leg.stations[rows] + beyond).max(), STEP)
        near = leg.section.depth() / 2
        return leg.start if start < leg.start + near else start, leg.end if end > leg.end - near else end


def _splits(count: int, room: list[int]) -> Iterator[tuple[int, ...]]:
    """Ways to divide so many bars into tiers. A layer behind the first has two bars or more."""
    counts: list[int] = []
    for index, free in enumerate(room):
        if own := min(count - sum(counts), free):
            counts.append(min(max(own, 2 if index else 1), free))
        if sum(counts) >= count:
            break
    yield tuple(counts)
    if counts and room[0]:
        yield from (
            (first, counts[0] - first, *counts[1:]) for first in {2, counts[0] - 2} if 0 < first < counts[0]
        )


def _has_side_bars(leg: Leg) -> bool:
    """Less than one thin bar's worth goes into the corner bars instead."""
    return bool(leg.wanted("sides", leg.needs().sides).max() > bar_area(diameter=8))


def choose_sides(leg: Leg, sizes: Collection[float]) -> list[MemberBars]:
    """They run through. In torsion they are at most 350 mm apart, by 9.2.3(4)."""
    given = leg.own(leg.given.sides)
    lacking = (leg.wanted("sides", leg.needs().sides) - leg.provided("sides", given)).max()
    if not _has_side_bars(leg) or lacking <= 0:
        return []
    height = leg.section.outline.size[0] - 2 * leg.section.inset
    least = max(ceil(height / detailing.MOST_TORSION_BAR_SPACING) - 1, 1) if not given else 1
    options = [
        (max(lacking - count * bar_area(diameter=diameter), 0), count, diameter)
        for diameter in at_least(leg.table.diameters, _THINNEST_SIDE)
        for count in range(least, max(int(height / 100) - sum(it.count for it in given), least + 1))
    ]

    def cost(option: tuple[float, int, float]) -> tuple[float, float]:
        lack, count, diameter = option
        return lack, count * (bar_area(diameter=diameter) + PER_BAR) * NEW_SIZE ** (diameter not in sizes)

    _, count, diameter = min(options, key=cost)
    return [MemberBars(count=count, diameter=diameter, **leg.along(leg.start, leg.end))]
