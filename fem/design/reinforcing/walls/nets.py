"""The concrete of a sheet that is no beam: its basic net, what that leaves to the ties, and zones of more."""

from collections.abc import Iterator

import numpy as np
import shapely

from fem.codes.ec2 import detailing
from fem.design.reinforcing import zones
from fem.design.reinforcing.bars import Spaced, rounded_up
from fem.design.reinforcing.walls.demand import Demand
from fem.design.reinforcing.walls.given import Given
from fem.design.reinforcing.walls.lines import Line, Tie
from fem.design.reinforcing.walls.patches import Patch, choices, enough, faces, in_box
from fem.design.reinforcing.walls.sheet import NEAR, Sheet
from fem.design.reinforcing.walls.stock import Stock
from fem.design.sections.crack_limit import cracked_section

# These are by judgement.
_TOLERATED = 0.1  # of a net: the steel nearby takes over so small a lack
_BASIC = 0.7  # of a wall: the basic net suffices in this share of it
_CLOSER = Spaced(10.0, 125.0)  # stands for the net that a crack limit leads to
_CELL, _MOST_CELLS = 100.0, 60  # of the map of the zones: their size in mm, and their number along a side
_EFFORT = 1e6, 2e-4  # a further zone must save so many mm³ of steel, and this share of the concrete's volume


class Nets:
    """Its arrays are as those of the demand, in mm² per mm."""

    def __init__(self, sheet: Sheet, stock: Stock, demand: Demand, given: Given) -> None:
        self._sheet, self._stock, self._demand, self._given = sheet, stock, demand, given
        beams = shapely.union_all([sheet.strip(each) for each in sheet.beams])
        parts = shapely.get_parts(sheet.outline.difference(beams.buffer(NEAR / 2, join_style="mitre")))
        walls = [each for each in parts if each.buffer(-25).area and not sheet.is_shell]
        self.is_wall, self.patches = demand.within(shapely.union_all(walls)), list[Patch]()
        # A wall with a lintel has one net. In a frame, each joint has its own.
        self._regions = [sheet.outline] if sum(it.area for it in walls) > sheet.outline.area / 2 else walls

    def choose(self, lines: list[Line], level: float) -> list[Tie]:
        """`level` is the least ratio of the level bars. It gives the ties that the lines then need."""
        demand, raised = self._demand, self._stock.raised
        strength, least = demand.ultimate / self._stock.steel.fyd, self._least(level)
        areas = np.maximum(raised.nets * strength, raised.cracks * self._for_cracks())
        spread = 0 * areas
        for _ in range(2):  # the ties take their share beside the least net first
            self.patches = list(self._basic(np.maximum(spread, least)))
            net, is_left, ties = self.provided(self.patches), np.array([self.is_wall] * 2), []
            for line in lines:
                tie, cells = line.tie(demand, areas, raised.ties * strength, net, self.is_wall)
                is_left[cells] = False
                ties.append(tie)
            spread = demand.smoothed(areas, is_left)
        wanted = np.maximum(spread * (spread > (1 + _TOLERATED) * net), least)
        for way, shape, area in raised.in_nets:
            wanted[way] = np.maximum(wanted[way], area * (demand.within(shape) & (demand.thickness > 0)))
        self.patches += [it for way in range(2) for it in self._zones(way, (wanted - net)[way].round(3))]
        return ties

    def provided(self, patches: list[Patch]) -> np.ndarray:
        """With the user's."""
        found = self._given.net.copy()
        for patch in patches:
            found[patch.way] += patch.area * self._demand.within(patch.shape)
        return found

    def _least(self, level: float) -> np.ndarray:
        """By 9.6, and by 9.7 unless it stands on its whole foot. The user's ties may meet those."""
        h, sheet = self._demand.thickness, self._sheet
        sizes, own = np.unique(h, return_inverse=True)
        spans = any(ends[:, 1].max() < sheet.outline.bounds[1] + NEAR for ends, _ in sheet.edges)
        upright = detailing.LEAST_WALL_STEEL * sizes
        across = [detailing.least_horizontal_steel(vertical=0.0, area=each) for each in sizes]
        deep = [2 * detailing.least_deep_beam_net(width=each) * spans for each in sizes]
        found = np.maximum([across, upright], deep)[:, own.reshape(h.shape)]
        found[0] = np.maximum(found[0], level * h)
        found *= self._given.with_ties < found
        return np.asarray(
            np.maximum(found, np.reshape(self._stock.raised.least_net, (2, 1, 1))) * self.is_wall
        )

    def _for_cracks(self) -> np.ndarray:
        demand, stock = self._demand, self._stock
        piece = max(self._sheet.pieces, key=lambda each: each.polygon.area)
        cover = min(stock.cover(piece, _CLOSER.diameter), piece.thickness / 3)
        sizes = dict(height=piece.thickness, cover=cover, diameter=_CLOSER.diameter, spacing=_CLOSER.spacing)
        zone = cracked_section(stock.concrete(piece), is_tie=True, area=None, **sizes)
        return np.asarray(demand.service * demand.is_cracked / stock.allowed_stress(zone, demand.crack))

    def _basic(self, wanted: np.ndarray) -> Iterator[Patch]:
        sheet, stock = self._sheet, self._stock
        for region, way in [(each, way) for each in self._regions for way in range(2)]:
            if not (own := self._demand.within(region) & self.is_wall).any():
                continue
            given = self._given.net[way][own].mean()
            if (area := float(np.quantile(wanted[way][own], _BASIC)) - given) <= _TOLERATED * given:
                continue
            piece = max(sheet.pieces, key=lambda each: each.polygon.intersection(region).area)
            widest = detailing.most_wall_spacing(thickness=piece.thickness, is_vertical=way == 1)
            layers, bounds = faces(stock, piece), np.reshape(region.bounds, (2, 2)).round()
            bars = enough(choices(stock, piece, min(widest, stock.raised.widest_net)), area / layers)
            bounds[:, way] += np.array([-1, 1]) * rounded_up(stock.anchorage(piece, bars.diameter, way == 1))
            yield from in_box(sheet, "net", way, bounds, bars, layers)

    def _zones(self, way: int, lacking: np.ndarray) -> Iterator[Patch]:
        """Their bars lie between those of the basic net."""
        sheet, stock, demand, turn = self._sheet, self._stock, self._demand, [way, 1 - way]
        if not (lacking > 0).any():
            return
        piece = sheet.piece_at(demand.centres[np.unravel_index(lacking.argmax(), lacking.shape)])
        basic = next((each.bars.spacing for each in self.patches if each.way == way), None)
        options = choices(stock, piece, min(stock.raised.widest_net, basic or 300))
        layers = faces(stock, piece)
        options = [each for each in options if basic and basic % each.spacing == 0] or options
        steps = np.maximum(np.round(_CELL / demand.sizes), np.ceil(demand.shape / _MOST_CELLS)).astype(int)
        for axis in range(2):
            lacking = np.maximum.reduceat(lacking, np.arange(0, demand.shape[axis], steps[axis]), axis)
        sizes, whole = steps * demand.sizes, np.reshape(sheet.outline.bounds, (2, 2))
        ends = stock.anchorage(piece, options[0].diameter, False) / sizes[way]
        effort = max(_EFFORT[0], _EFFORT[1] * sheet.outline.area * piece.thickness) / sizes.prod() / layers
        for zone in zones.cover(
            lacking.transpose(turn), lambda it: enough(options, it / layers).area, ends, effort
        ):
            bars = enough(options, zone.demand / layers)
            box = demand.low + sizes * np.array([[zone.start, zone.low], [zone.stop, zone.high]])[:, turn]
            length = stock.anchorage(piece, bars.diameter, way == 1, stock.cover(piece, bars.diameter))
            wider = max(bars.spacing - np.ptp(box[:, 1 - way]) / 2, 0)  # so that it holds two bars
            box += np.outer([-1, 1], np.array([length, wider])[turn])
            box[:, way] += [-25, 25]  # so that rounding shortens no bar
            box = 50 * (box / 50).round()
            # Sides that lie just short of the sheet's are moved out to them.
            box = np.where((box - whole) * [[1], [-1]] < bars.spacing, whole, box)
            yield from in_box(sheet, "zone", way, box, bars, layers)
