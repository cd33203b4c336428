"""The links and the side bars of a beam or a column in a sheet, and what its top and bottom need."""

from collections.abc import Iterator
from itertools import pairwise
from math import ceil

import numpy as np
import shapely

from fem.codes.ec2 import detailing
from fem.design.reinforcing.bars import Spaced, rounded_down, rounded_up
from fem.design.reinforcing.walls.demand import Demand
from fem.design.reinforcing.walls.lines import Line, runs
from fem.design.reinforcing.walls.patches import Patch, choices, enough
from fem.design.reinforcing.walls.sheet import NEAR, Sheet
from fem.design.reinforcing.walls.stock import Stock
from fem.design.required_bars.drawn import Beam
from fem.design.required_bars.links import least_links
from fem.design.required_bars.spans import USUAL_DIAMETER, Needs, Section

# These are by judgement.
_SIDE_BARS = 700.0  # mm: in a shallower beam the corner bars stand in for them
_EASY = 100.0  # mm: links are made thicker before they are set closer
_BASIC = 0.4  # of its length: the basic links suffice in this share
_DEEPER = 0.93  # on d, for the spacing of links: the bars may come to lie in two layers
_STEP = 25.0  # mm


class BeamSteel:
    """It serves one round."""

    def __init__(self, sheet: Sheet, stock: Stock, beam: Beam) -> None:
        self._sheet, self._stock, self.beam = sheet, stock, beam
        self._piece = next(each for each in sheet.pieces if each.part == beam.name)
        self._found: dict[tuple[float, int], tuple[np.ndarray, Needs]] = {}
        self._usual = section = self._section(USUAL_DIAMETER, 1)
        self._height, self._width = section.outline.size[0], section.outline.web_width(0)
        apart = detailing.most_leg_spacing(d=section.depth() - 10)
        self._legs = max(ceil((self._width - 2 * section.cover) / apart), 1) + 1 + stock.raised.legs

    def face(self, line: Line, side: int) -> np.ndarray:
        """The stations of a line that lie on its bottom or its top."""
        beam, (along, level) = self.beam, self._places(line)
        own = np.abs(level - np.interp(along, beam.edges[:, 0], beam.edges[:, 1 + side])) < 5 * NEAR
        own &= (along > beam.edges[0, 0]) & (along < beam.edges[-1, 0])
        return np.asarray(own & line.on_edge & (abs(self._sheet.axes @ beam.axes[0] @ line.along) > 0.9))

    def chord(self, line: Line, side: int, diameter: float, layers: int) -> np.ndarray:
        """The area that must be anchored at each station of a line."""
        at, needs = self._needs(diameter, min(layers, 4))
        area = (needs[side] + needs.sides * (self._height <= _SIDE_BARS)) * self.beam.is_anchored(at)
        return self._stock.raised.chords * np.interp(self._places(line)[0], at, area) * self.face(line, side)

    def fewest(self, side: int) -> int:
        """The bars that run through: one in each corner of the links, or a slab's at their widest spacing."""
        if self.beam.kind != "slab":
            return self._legs
        widest = detailing.most_slab_spacing(h=self._height, is_main=True, at_peak=True)
        is_needed = bool(self._needs(USUAL_DIAMETER, 1)[1][side].any())
        return is_needed * ceil(self._width / min(widest, self._stock.raised.widest_net))

    def patches(self, demand: Demand, given: np.ndarray, net: np.ndarray) -> Iterator[Patch]:
        """`given` is the user's net, and `net` also has that of the walls which runs through it."""
        sheet, beam, (at, needs) = self._sheet, self.beam, self._needs(USUAL_DIAMETER, 2)
        cells = demand.within(sheet.strip(beam)) & (demand.thickness > 0)
        way = int(np.abs(sheet.axes @ beam.axes[1]).argmax())
        along = (sheet.placed(demand.centres[cells]) - beam.origin) @ beam.axes[0]
        is_near = np.abs(along - at[:, None]) < self._height / 2 + demand.sizes.max()
        yield from self._links(at, needs, is_near @ given[way][cells] / np.maximum(is_near.sum(axis=1), 1))
        # They are needed over the half of its depth that is in tension.
        area = 2 * needs.sides.max() / self._height - net[1 - way][cells].sum() / max(2 * cells.sum(), 1)
        if self._height > _SIDE_BARS and area > 0.02:
            bars = enough(choices(self._stock, self._piece, min(self._stock.raised.widest_net, 300)), area)
            yield Patch("sides", self._rectangle(*beam.edges[[0, -1], 0])[[0, 3, 2, 1]], bars)

    def _links(self, at: np.ndarray, needs: Needs, given: np.ndarray) -> Iterator[Patch]:
        """Of one size, with closer ones where the shear asks for that."""
        beam, raised, depth = self.beam, self._stock.raised, self._usual.depth()
        wanted = np.maximum(needs.links, self._legs * needs.hoops)
        wanted *= np.where(wanted > 1.001 * least_links(self._usual), raised.links, beam.kind != "slab")
        for shape, area in raised.in_links:
            is_near = shapely.intersects_xy(shape, *self._sheet.local(beam.places(at)).T)
            wanted = np.maximum(wanted, area * is_near)
        first, last = beam.edges[[0, -1], 0]
        samples = np.linspace(first, last, 2 + int((last - first) / _STEP))
        wanted = np.interp(samples, at, (wanted - 1.02 * given) / self._legs)
        options, usual = self._options(needs, wanted.max()), float(np.quantile(wanted, _BASIC))
        basic, marks, chosen = enough(options, usual) if usual > 0 else None, [first], []
        for rows in runs(wanted > (basic.area if basic else 0), 2 * depth / _STEP):
            start, end = rounded_down(samples[rows[0]] - depth / 2), rounded_up(samples[rows[-1]] + depth / 2)
            marks += [start if start > first + depth else first, end if end < last - depth else last]
            chosen += [basic, enough(options, wanted[rows].max())]
        for (start, end), bars in zip(pairwise([*marks, last]), [*chosen, basic], strict=True):
            if bars and end > start + NEAR:
                yield Patch("links", self._rectangle(start, end), bars, self._legs)

    def _options(self, needs: Needs, most: float) -> list[Spaced]:
        stock, outline = self._stock, self._usual.outline
        limits = [detailing.most_link_spacing(d=_DEEPER * self._usual.depth()), stock.raised.widest_links]
        if needs.hoops.any():
            u = outline.polygon.convex_hull.length
            limits.append(detailing.most_torsion_link_spacing(u=u, width=outline.size.min()))
        if self.beam.kind == "column":
            limits.append(detailing.most_hoop_spacing(diameter=stock.ties()[0], width=outline.size.min()))
        found = choices(stock, self._piece._replace(thickness=self._width), min(limits))
        found = [each for each in found if each.diameter >= stock.raised.thinnest] or found
        easy = [each.diameter for each in found if each.area >= most and each.spacing >= min(_EASY, *limits)]
        return [each for each in found if each.diameter == min(easy, default=enough(found, most).diameter)]

    def _needs(self, diameter: float, layers: int) -> tuple[np.ndarray, Needs]:
        if (key := (diameter, layers)) not in self._found:
            self._found[key] = self.beam.needs(self._section(*key), self._stock.raised.cracks)
        return self._found[key]

    def _section(self, diameter: float, layers: int) -> Section:
        stock, link = self._stock, min(self._stock.table.diameters) * (self.beam.kind != "slab")
        sizes = stock.cover(self._piece, diameter), link, diameter, layers
        return Section(self.beam.smallest, stock.steel, stock.basis.annex, *sizes, stock.modulus)

    def _places(self, line: Line) -> np.ndarray:
        """Of its stations: along the beam, and their level."""
        return self.beam.axes @ (self._sheet.placed(line.points(line.stations, 0.0)) - self.beam.origin).T

    def _rectangle(self, start: float, end: float) -> np.ndarray:
        low, high = self.beam.edges[:, 1].min(), self.beam.edges[:, 2].max()
        corners = np.array([[start, low], [start, high], [end, high], [end, low]])
        return self._sheet.local(self.beam.origin + corners @ self.beam.axes)
