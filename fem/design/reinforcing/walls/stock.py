"""What a sheet's steel is chosen from, and what the failed checks of earlier rounds have added."""

from dataclasses import dataclass, field
from math import inf
from typing import Any

import numpy as np

from fem.case import Design
from fem.case.design import steel_name
from fem.codes.ec2 import detailing
from fem.design.covers import nominal_cover
from fem.design.reinforcing.bars import THINNEST_MAIN, anchorage_length, at_least, rounded_up
from fem.design.reinforcing.walls.sheet import Piece
from fem.design.required_nets.loading import Service
from fem.design.sections.crack_limit import allowed_stress
from fem.design.sections.cross_section import CrossSection
from fem.results.basis import ConcreteStrengths
from fem.results.data import ResultData

_MARGIN = 1.05  # on a beam's needs, since the analysis may carry a little less than its sections; by trial


@dataclass
class Raised:
    """The factors act on all like places. The floors hold at one, whatever the linear analysis asks for."""

    ties: float = 1.0  # along the edges of details
    nets: float = 1.0
    chords: float = _MARGIN  # the top and bottom bars of beams and columns
    links: float = _MARGIN
    cracks: float = 1.0  # on the forces in service
    anchorage: float = 1.0
    on_lines: dict[int, np.ndarray] = field(default_factory=dict)  # mm², at the stations of each line
    in_nets: list[tuple[int, Any, float]] = field(default_factory=list)  # direction, place, mm² per mm
    in_links: list[tuple[Any, float]] = field(default_factory=list)
    least_net: tuple[float, float] = 0.0, 0.0
    widest_net: float = inf
    widest_links: float = inf
    thinnest: float = 0.0
    gap: float = 0.0  # this and the next are added
    cover: float = 0.0
    legs: int = 0


class Stock:
    def __init__(self, result: ResultData) -> None:
        self.case, self.basis, self.raised = result.case, result.basis, Raised()
        self.table, self.material = self.case.design or Design(), steel_name(self.case)
        self.steel, modulus = self.basis.steels[self.material], self.case.materials[self.material].E
        assert modulus
        self.modulus = modulus
        self._covers: dict[tuple[str, float], float] = {}

    def concrete(self, piece: Piece) -> ConcreteStrengths:
        return self.basis.concretes[piece.concrete]

    def aggregate(self, piece: Piece) -> float:
        """As far as it sets the gaps between bars."""
        return max(self.concrete(piece).aggregate, 15) + self.raised.gap

    def cover(self, piece: Piece, diameter: float) -> float:
        if (key := (piece.concrete, diameter)) not in self._covers:
            self._covers[key] = nominal_cover(self.case, piece.concrete, diameter, False)
        return self._covers[key] + self.raised.cover

    def ties(self) -> list[float]:
        """The diameters for bars along an edge. A cover that was typed limits them."""
        sizes = at_least(self.table.diameters, max(THINNEST_MAIN, self.raised.thinnest))
        if not (self.table.cover and self.case.code.exposure):
            return sizes
        most = self.table.cover + min(self.table.diameters) - detailing.DEVIATION
        return [each for each in sizes if each <= most] or sizes[:1]

    def allowed_stress(self, zone: CrossSection, crack: Service | None) -> float:
        if not (crack and crack.limit):
            return self.steel.fyk
        method, annex = self.case.code.crack_method, self.basis.annex
        return min(allowed_stress(method, zone, crack.limit, crack.duration, annex), self.steel.fyk)

    def anchorage(
        self, piece: Piece, diameter: float, is_good: bool, c_d: float = 0.0, lapped: float = 0.0
    ) -> float:
        """Of the design strength."""
        bond = dict(fctd=self.concrete(piece).fctd, c_d=c_d, lapped=lapped)
        length = anchorage_length(diameter=diameter, stress=self.steel.fyd, has_good_bond=is_good, **bond)
        return rounded_up(self.raised.anchorage * length, 10)
