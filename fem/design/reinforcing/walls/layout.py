"""All the steel of one sheet."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np
import shapely

from fem.codes.ec2 import detailing
from fem.codes.section import bar_area
from fem.design.reinforcing.designer import Chosen
from fem.design.reinforcing.walls.beams import BeamSteel
from fem.design.reinforcing.walls.demand import Demand
from fem.design.reinforcing.walls.end_faces import raise_at_end_faces
from fem.design.reinforcing.walls.given import Given
from fem.design.reinforcing.walls.lines import Line, Tie, lines_of
from fem.design.reinforcing.walls.nets import Nets
from fem.design.reinforcing.walls.patches import grids
from fem.design.reinforcing.walls.sheet import Sheet
from fem.design.reinforcing.walls.stock import Stock
from fem.design.reinforcing.walls.tables import bars
from fem.design.reinforcing.walls.ties import PITCH, Need, lay
from fem.design.required_bars.spans import USUAL_DIAMETER
from fem.design.required_nets.loading import Loading
from fem.design.sections.crack_limit import cracked_section
from fem.results.data import ResultData

_WALL = 4.0  # thicknesses: anything narrower is none, 9.6.1(1)
_SHARING = 0.25  # of the net beside a tie, in service; by trial at the corners of openings
_WIDEST = 200.0  # mm between the bars of a tie with a crack limit, so that Eq. 7.11 holds; by judgement


class Layout:
    def __init__(self, sheet: Sheet, result: ResultData, loading: Loading | None) -> None:
        self.sheet, self.stock, self.demand = sheet, Stock(result), Demand(sheet, result, loading)
        self.lines = lines_of(sheet, min(0.7 * self.demand.sizes.min(), 50.0))
        self._given = Given(sheet, result, self.demand, self.lines)
        self._nets = Nets(sheet, self.stock, self.demand, self._given)
        assert result.geometry
        raise_at_end_faces(sheet, self.stock, result.geometry.mesh)
        self.choose()

    def choose(self) -> None:
        self.laid = replace(self.stock.raised)  # as it was for this steel
        self._beams = [BeamSteel(self.sheet, self.stock, each) for each in self.sheet.beams]
        self._choose(0.0)
        # The ties of a wall count as its upright steel in 9.6.3(1).
        level = detailing.least_horizontal_steel(vertical=self._upright_ratio(), area=0.0)
        if (level * self.demand.thickness > self.net()[0])[self._nets.is_wall].any():
            self._choose(level)

    def chosen(self, name: Callable[[str], str]) -> Chosen:
        links = [each.bars.diameter for each in self.patches if each.kind == "links"]
        inside = max(links, default=self._link(None))
        tables = [it for each in self.patches for it in grids(self.sheet, self.stock, each, name, inside)]
        return Chosen([it for run in self.runs for it in bars(run, name)], tables)

    def net(self) -> np.ndarray:
        """The area per mm in each direction, with the user's."""
        return self._nets.provided(self.patches)

    def provided(self, number: int) -> np.ndarray:
        """Along a line, with the user's bars."""
        own = [each.provided for each in self.runs if each.line is self.lines[number]]
        return sum(own, self._given.ties[number])

    def wanted(self, number: int) -> np.ndarray:
        """Along a line, likewise."""
        return np.asarray(self._needs[number].area(USUAL_DIAMETER, 1) + self._given.ties[number])

    def is_wall(self, at: np.ndarray) -> bool:
        return bool(self._nets.is_wall[self.demand.cells(at)[0]])

    def _choose(self, level: float) -> None:
        ties = self._nets.choose(self.lines, level)
        net = self._nets.provided(self._nets.patches)
        links = [it for each in self._beams for it in each.patches(self.demand, self._given.net, net)]
        self.patches, self._needs = self._nets.patches + links, [self._need(*it) for it in enumerate(ties)]
        self.runs = [
            run
            for line, need in zip(self.lines, self._needs, strict=True)
            for run in lay(self.sheet, line, self.stock, need, self._link(line))
        ]

    def _upright_ratio(self) -> float:
        """The most of any level section through the walls."""
        demand, is_wall, size = self.demand, self._nets.is_wall, self.demand.sizes[0]
        steel, concrete = (size * (each * is_wall).sum(axis=0) for each in (self.net()[1], demand.thickness))
        for run in self.runs:
            if abs(run.line.along[1]) > 0.99 and not run.is_beam:
                steel += np.interp(demand.centres[0, :, 1], run.line.stations, run.provided)
        counts = size * is_wall.sum(axis=0) > _WALL * demand.thickness.max(axis=0)
        return float((steel[counts] / concrete[counts]).max(initial=0))

    def _link(self, line: Line | None) -> float:
        """The diameter of the steel outside a line's bars. In a shell's wall that is a net of two layers."""
        if self.sheet.is_shell and not self.sheet.beams:
            return 2 * self.stock.ties()[0]
        edge = shapely.multipoints(line.points(line.stations[line.on_edge], 50.0)) if line else None
        own = [each.bars.diameter for each in self.patches if edge is None or each.shape.intersects(edge)]
        return max([*own, self._given.link])

    def _need(self, number: int, tie: Tie) -> Need:
        line, given, width = self.lines[number], self._given.ties[number], self._width(self.lines[number])
        faces = [(it, side) for it in self._beams for side in range(2) if it.face(line, side).any()]
        spread = np.ceil((width - 100) / _WIDEST).astype(int) + 1
        least = np.maximum(2 * (line.at_opening | tie.through), spread * (tie.service > 0))
        in_beam = np.zeros(len(width), bool)
        for beam, side in faces:
            least = np.maximum(least, beam.fewest(side) * beam.face(line, side))
            in_beam |= beam.face(line, side)

        @cache
        def area(diameter: float, layers: int) -> np.ndarray:
            found = [tie.strength, self._for_cracks(line, tie, width, diameter, layers)]
            found += [beam.chord(line, side, diameter, layers) for beam, side in faces]
            most = np.maximum(np.max(found, axis=0), self.stock.raised.on_lines.get(number, 0.0))
            return np.asarray((most - given).round(1).clip(0))

        return Need(area, least * (given == 0), in_beam, self._given.depths[number], width)

    def _width(self, line: Line) -> np.ndarray:
        """Of the web under each station, in whose links the bars must lie."""
        points = line.points(line.stations[:, None], line.depth[:, None] * [0.15, 0.3, 0.5])
        cells, is_concrete = self.demand.cells(points)
        h = self.demand.thickness[cells] * is_concrete
        found = np.where(h > 0, h, np.inf).min(axis=1)
        return np.where(np.isinf(found), min(each.thickness for each in self.sheet.pieces), found)

    def _for_cracks(
        self, line: Line, tie: Tie, width: np.ndarray, diameter: float, layers: int
    ) -> np.ndarray:
        stock, row = self.stock, tie.service.argmax()
        if not tie.service[row]:
            return tie.service
        piece = self.sheet.piece_at(line.points(line.stations[row], 50.0))
        cover = min(stock.cover(piece, diameter) + self._link(line), line.depth[row] / 4)
        sizes = dict(
            height=line.depth[row], cover=cover, diameter=diameter, spacing=min(width[row] / 2, _WIDEST)
        )
        areas, stresses = bar_area(diameter=diameter) * 2 ** np.arange(7.0), []
        for area in areas:
            zone = cracked_section(stock.concrete(piece), area=area / width[row], is_tie=False, **sizes)
            zone = replace(zone, depth=max(zone.depth - (layers - 1) * PITCH / 2, 0.7 * zone.depth))
            stresses.append(stock.allowed_stress(zone, self.demand.crack))
        pulls = np.maximum.accumulate(stresses * (areas + _SHARING * tie.net[row]))
        return np.interp(stock.raised.cracks * tie.service, np.r_[0, pulls], np.r_[0, areas])
