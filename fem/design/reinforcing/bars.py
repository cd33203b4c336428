"""Bars of the allowed sizes for an area, and the length that anchors them."""

from collections.abc import Sequence
from math import ceil, floor, inf
from typing import NamedTuple

from fem.case import Design
from fem.codes.ec2 import bond, detailing
from fem.codes.section import bar_area

STOCK_LENGTH = 12_000.0  # mm: the usual length of a bar from the mill
# These are as is usual, in mm.
THINNEST_MAIN = 12.0  # of the bars along a member or an edge
THICKEST_LINK = 16.0
_AS_LIGHT = 1.03  # of choices within this of the lightest, the one with the fewest bars is taken


class Spaced(NamedTuple):
    diameter: float
    spacing: float

    @property
    def area(self) -> float:
        """In mm² per mm."""
        return bar_area(diameter=self.diameter) / self.spacing


def spaced_bars(table: Design, aggregate: float, widest: float = inf, thickest: float = inf) -> list[Spaced]:
    """All that leave the gap of 8.2(2), from the lightest on."""
    found = [
        Spaced(diameter, spacing)
        for diameter in set(table.diameters)
        for spacing in set(table.spacings)
        if diameter <= thickest
        and diameter + detailing.least_gap(diameter=diameter, aggregate=aggregate) <= spacing <= widest
    ]
    return sorted(found, key=lambda each: (each.area, each.diameter))


def bars_in_row(diameter: float, width: float, aggregate: float) -> int:
    """The most that fit in one layer. `width` is that inside the links."""
    gap = detailing.least_gap(diameter=diameter, aggregate=aggregate)
    return max(floor((width + gap) / (diameter + gap) + 1e-9), 0)


def at_least(allowed: Sequence[float], least: float) -> list[float]:
    """The diameters or spacings that are so large, in rising order, or else the largest."""
    sizes = sorted(set(allowed))
    return [each for each in sizes if each >= least] or sizes[-1:]


def lightest(choices: Sequence[Spaced], area: float) -> Spaced | None:
    """Of those with this area. None if there are none."""
    enough = [each for each in choices if each.area >= area * (1 - 1e-9)]
    least = min((each.area for each in enough), default=0.0)
    return max((e for e in enough if e.area <= _AS_LIGHT * least), key=lambda e: e.diameter, default=None)


def anchorage_length(
    *,
    diameter: float,
    stress: float,
    fctd: float,
    c_d: float,
    has_good_bond: bool = True,
    lapped: float = 0.0,
) -> float:
    """l_bd of a straight bar in tension, or l_0 if this share of the steel is `lapped`: 8.4.4 and 8.7.3."""
    basic = (
        diameter / 4 * stress / bond.f_bd(f_ctd=fctd, diameter=diameter, eta_1=1 if has_good_bond else 0.7)
    )
    alpha = bond.alpha_2(c_d=c_d, diameter=diameter, is_bent=False) * bond.alpha_6(lapped=lapped)
    return max(alpha * basic, (bond.least_lap if lapped else bond.least_length)(diameter=diameter))


def rounded_up(length: float, step: float = 50.0) -> float:
    return step * ceil(length / step - 1e-9)


def rounded_down(length: float, step: float = 50.0) -> float:
    return -rounded_up(-length, step)
