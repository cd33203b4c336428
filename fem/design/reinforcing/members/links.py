"""The links of a leg: one size, in a few zones."""

from collections.abc import Iterator, Sequence
from math import ceil
from typing import NamedTuple

import numpy as np

from fem.case.members import MemberLinks
from fem.codes import ec2
from fem.codes.ec2 import detailing
from fem.codes.section import bar_area
from fem.design.reinforcing.bars import THICKEST_LINK, at_least
from fem.design.reinforcing.members.leg import STEP, Leg
from fem.design.required_bars.columns import acts_as_beam
from fem.design.required_bars.lines import MemberSpan
from fem.design.required_bars.links import least_links
from fem.design.sections.beams import even_leg_spacing
from fem.design.sections.truss import COTANGENTS, LEVER

# These are by judgement.
_CELL = 2 * STEP
_PER_ZONE = 1.5  # links: what one zone fewer is worth
_PER_LINK = 12.0  # mm² on the area of each leg, for bending and fixing it
_CLOSE, _CLOSE_COST = 100.0, 1.3  # mm: closer links hinder the concrete
_MORE_LEGS, _MOST_LEGS = (1, 2, 4), 20
_LEG_SPACING = 75.0  # mm of width that each leg takes
_TWISTED = 0.04  # of the links: torsion that takes more sets their spacing


class Choice(NamedTuple):
    lack: float
    cost: float
    diameter: float
    legs: int
    zones: list[tuple[float, float, float]]  # the start, the end and the spacing of each


class Limits(NamedTuple):
    """What the bars ask of the links."""

    depth: float  # the least effective one
    thinnest: float  # of the bars
    thickest: float
    legs: int = 2  # that hold a column's bars


def choose_links(leg: Leg, limits: Limits, diameter: float | None = None) -> tuple[list[MemberLinks], Choice]:
    """The sets to add."""
    least = max(leg.raised.link, detailing.least_hoop_diameter(diameter=limits.thickest) * leg.is_column)
    if diameter and diameter >= least:
        sizes = [diameter]
    else:
        sizes = at_least(leg.table.diameters, least)
        sizes = [each for each in sizes if each <= THICKEST_LINK] or sizes[:1]
    links = _Links(leg, limits)
    best = min(links.choice(size, links.legs + more) for size in sizes for more in links.more_legs)
    keys: dict = {"diameter": best.diameter, "legs": best.legs}
    return [MemberLinks(spacing=spacing, **keys, **leg.along(a, b)) for a, b, spacing in best.zones], best


def provided_links(
    leg: Leg, sets: Sequence[MemberLinks], at: np.ndarray, legs: int | None = None
) -> np.ndarray:
    """In mm² per mm: of all legs, or of so many."""
    found = np.zeros(len(at))
    for each in sets:
        start, end = each.reach(leg.length)
        area = (legs or each.legs) * bar_area(diameter=each.diameter) / each.spacing
        found += area * ((at >= start) & (at <= end))
    return found


class _Links:
    """Arrays have a value for each cell along the leg."""

    def __init__(self, leg: Leg, limits: Limits) -> None:
        self._leg, self._limits, section, needs = leg, limits, leg.section, leg.needs()
        inner = _CELL * np.arange(ceil(leg.start / _CELL + 0.5), ceil(leg.end / _CELL - 0.5))
        self._edges = np.r_[leg.start, inner, leg.end]
        self._at = at = (self._edges[1:] + self._edges[:-1]) / 2
        width = section.outline.web_width(0)
        self.legs = max(limits.legs, leg.raised.legs)
        is_beam = not leg.is_column or any(acts_as_beam(each.forces) for each in leg.spans)
        apart = detailing.most_leg_spacing(d=limits.depth) if is_beam and not section.is_round else np.inf
        while self.legs < _MOST_LEGS and even_leg_spacing(width, self.legs, section.cover) > apart:
            self.legs += 1
        most = 0 if section.is_round else min(width / _LEG_SPACING, _MOST_LEGS)
        self.more_legs = [0, *(each for each in _MORE_LEGS if self.legs + each <= most)]
        given = leg.own(leg.given.links)
        # The least links gain nothing from a failure elsewhere.
        is_least = needs.links <= least_links(section) * (1 + 1e-9)
        wanted = np.maximum(needs.links, leg.raised.floors.get("links", 0.0))
        needed = needs.links * max(section.depth() / limits.depth, 1)
        self._wanted = self._in_cells(np.where(is_least, wanted, leg.wanted("links", needed)))
        self._given, self._widest = provided_links(leg, given, at), self._most_spacing()
        self._hoops = self._in_cells(leg.wanted("hoops", needs.hoops) * leg.raised.gains.get("links", 1.0))
        self._hoops -= provided_links(leg, given, at, 1)
        is_close = np.zeros(len(at), bool)
        for each in [each for each in given if each.legs >= self.legs or leg.is_column]:
            is_close |= (provided_links(leg, [each], at) > 0) & (
                each.spacing <= self._most_spacing(is_given=True)
            )
        self._widest[is_close] = np.inf

    def _in_cells(self, values: np.ndarray) -> np.ndarray:
        stations = self._leg.stations
        found = np.interp([self._edges[:-1], self._edges[1:]], stations, values).max(axis=0)
        np.maximum.at(found, np.searchsorted(self._edges[1:-1], stations), values)
        return np.asarray(found)

    def _most_spacing(self, is_given: bool = False) -> np.ndarray:
        """Links that the user gave are held only to the rules that are checked."""
        leg, limits, outline = self._leg, self._limits, self._leg.section.outline
        found = np.full(len(self._at), leg.raised.widest)
        in_beam = detailing.most_link_spacing(d=limits.depth)
        hoop = detailing.most_hoop_spacing(diameter=limits.thinnest, width=outline.size.min())
        in_torsion = detailing.most_torsion_link_spacing(
            u=outline.polygon.convex_hull.length, width=outline.size.min()
        )
        is_twisted = leg.needs().hoops > _TWISTED * leg.needs().links
        beside_compressed = np.inf if is_given else detailing.MOST_TIE_SPACING * limits.thinnest
        for span in leg.spans:
            low, high = span.forces.stations[[0, -1]]
            own = (self._at > low - _CELL) & (self._at < high + _CELL)
            rows = (leg.stations > low) & (leg.stations < high)
            is_sheared = (leg.needs().links[rows] >= least_links(leg.section)).any()
            most = min(
                in_beam if not span.column or is_sheared or acts_as_beam(span.forces) else np.inf,
                hoop if span.column else np.inf,
                beside_compressed if self._has_compression_steel(span, rows) else np.inf,
                in_torsion if is_twisted[rows].any() else np.inf,
            )
            found[own] = np.minimum(found[own], most)
            for face, end in zip(span.faces, (low, high), strict=True):
                if span.column and abs(face - end) > 1 and not is_given:
                    near = own & (
                        np.abs(self._at - (face + end) / 2) < outline.size.max() + abs(face - end) / 2
                    )
                    found[near] = np.minimum(found[near], detailing.CLOSER_HOOPS * hoop)
        return found

    def _has_compression_steel(self, span: MemberSpan, rows: np.ndarray) -> bool:
        """Whether a beam's bars pull more than its web's compression zone can balance."""
        section, needs = self._leg.section, self._leg.needs()
        concrete, pull = section.outline.concrete, np.maximum(needs.top, needs.bottom)[rows].max(initial=0)
        x = detailing.most_x_over_d(fck=concrete.fck, eps_cu=ec2.eps_cu3(fck=concrete.fck)) * section.depth()
        return (
            not span.column
            and pull * section.steel.fyd > 0.8 * x * section.outline.web_width(0) * concrete.fcd
        )

    def choice(self, diameter: float, legs: int) -> Choice:
        leg, area = self._leg, bar_area(diameter=diameter)
        gap = detailing.least_gap(diameter=diameter, aggregate=leg.section.outline.concrete.aggregate)
        spacings = np.array([*at_least(leg.table.spacings, diameter + gap), np.inf])
        wanted = self._wanted.copy()
        height, web = leg.section.outline.size[0], leg.section.outline.web_width(0)
        weight = (area + _PER_LINK) * (legs * height + 2 * web + 20 * diameter * ceil(legs / 2))
        costs = np.outer(
            np.diff(self._edges), weight / spacings * np.where(spacings < _CLOSE, _CLOSE_COST, 1)
        )
        for _ in range(3):
            lacks = np.maximum(
                (wanted - self._given)[:, None] - legs * area / spacings,
                self._hoops[:, None] - area / spacings,
            )
            will_do = (lacks <= 1e-9) & (spacings <= self._widest[:, None])
            will_do[:, 0] = True
            picks, cost = _cheapest(np.where(will_do, costs, np.inf), _PER_ZONE * weight)
            short = list(self._short_on_average(self._given + legs * area / spacings[picks]))
            for crack, value in short:
                wanted[crack] = np.maximum(wanted[crack], value)
            if not short:
                break
        firsts = np.flatnonzero(np.diff(picks, prepend=-1))
        ends = self._edges[np.r_[firsts, len(picks)]].tolist()
        zones = [
            it for it in zip(ends, ends[1:], spacings[picks[firsts]].tolist(), strict=False) if it[2] < np.inf
        ]
        return Choice(round(max(lacks[:, 0].max(), 0), 3), round(cost), diameter, legs, zones)

    def _short_on_average(self, provided: np.ndarray) -> Iterator[tuple[np.ndarray, float]]:
        """Links count by their mean along a crack. The cells of each crack with too few, and its need."""
        length, at = LEVER * self._limits.depth * COTANGENTS[-1], self._at
        summed = np.r_[0, np.cumsum(provided * np.diff(self._edges))]
        for low, high in {tuple(np.clip(it.faces, self._leg.start, self._leg.end)) for it in self._leg.spans}:
            rows, own = np.flatnonzero((at > low) & (at < high)), min(length, high - low)
            starts = np.clip(at[rows] - own / 2, low, high - own)
            before, after = np.interp([starts, starts + own], self._edges, summed)
            is_short = (after - before) / own < 0.98 * self._wanted[rows]
            for row, start in zip(rows[is_short], starts[is_short], strict=True):
                yield (at > start) & (at < start + own), self._wanted[row]


def _cheapest(costs: np.ndarray, change: float) -> tuple[np.ndarray, float]:
    """A column for each row, with a price on each change of column. By dynamic programming."""
    totals = costs.copy()
    for row in range(1, len(costs)):
        totals[row] += np.minimum(totals[row - 1], totals[row - 1].min() + change)
    totals, picks = totals.round(), [int(totals[-1].round().argmin())]
    for row in totals[-2::-1]:
        picks.append(picks[-1] if row[picks[-1]] <= row.min() + change else int(row.argmin()))
    return np.array(picks[::-1]), float(totals[-1].min())
