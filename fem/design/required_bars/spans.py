"""What the design of a span takes and gives. It is the same for a line, a web in shells and a plane model."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from fem.annexes import Annex
from fem.design.members.outline import Outline
from fem.design.sections.flanges import FlangeLimits
from fem.results.basis import SteelStrengths

USUAL_LINK, USUAL_DIAMETER = 8.0, 20.0  # mm, assumed until bars are chosen
_LAYER_GAP = 30.0  # mm, or a diameter, as a member's table lays its bars


class Section(NamedTuple):
    """The concrete, and the sizes that are assumed for its steel."""

    outline: Outline
    steel: SteelStrengths
    annex: Annex
    cover: float  # to the links
    link: float = USUAL_LINK
    diameter: float = USUAL_DIAMETER
    layers: int = 1
    modulus: float = 200_000.0

    @property
    def inset(self) -> float:
        """From a face to the centre of its bars."""
        behind = (self.layers - 1) / 2 * (self.diameter + max(self.diameter, _LAYER_GAP))
        return self.cover + self.link + self.diameter / 2 + behind

    @property
    def is_round(self) -> bool:
        return len(self.outline.polygon.convex_hull.exterior.coords) > 9

    def depth(self, direction: int = 0) -> float:
        """The effective one. Bars lie no deeper than the middle."""
        return max(float(self.outline.size[direction]) - self.inset, 0.55 * self.outline.size[direction])


class Service(NamedTuple):
    """The service combinations that share a crack limit."""

    forces: np.ndarray  # (loads, stations, 6)
    limit: float | None
    duration: str = "long"
    method: str = "ec2"


class SpanForces(NamedTuple):
    """Forces have the columns of `members.forces`, so a moment is positive with tension at the top."""

    stations: np.ndarray  # rising, from one support to the next
    ultimate: np.ndarray  # (loads, stations, 6)
    service: Sequence[Service] = ()
    shear_at: np.ndarray | None = None  # where the links of each station take their force: 6.2.1(8)
    hung: Any = 0.0  # the load per length that the links hang up
    flanges: tuple[FlangeLimits, ...] = (FlangeLimits(),) * 2
    slab_level: float = 0.0  # of a slab that it runs along, over its centroid. Moments are about that
    is_deep: bool = False  # its ties run from end to end, and it has the net of 9.7


BRIEF = 0.25  # the most of a design moment that lasts, where wind rules it; by judgement


class Column(NamedTuple):
    """What a span needs for its own buckling. Pairs are for its two directions."""

    lengths: tuple[float, float]  # the effective ones
    is_free: tuple[bool, bool]  # whether it is a cantilever
    first_order: np.ndarray  # as `SpanForces.ultimate`, without the sway of the structure
    creep: tuple[float, float]  # φ_ef: if all loads are permanent, and if the share `BRIEF` of them is
    is_spatial: bool = False  # it is bowed about both axes at once


class Needs(NamedTuple):
    """At each station."""

    bottom: np.ndarray  # mm²
    top: np.ndarray
    sides: np.ndarray  # in each side, or in all of a round section
    links: np.ndarray  # mm² per mm, of all the legs
    hoops: np.ndarray  # likewise, of one outer leg for torsion
    struts: np.ndarray  # their utilisation
    crowding: np.ndarray  # the steel over the most that section 9 allows

    @property
    def used(self) -> np.ndarray:
        """Above 1, the section is too small."""
        return np.maximum(self.struts, self.crowding)


def envelope(stations: np.ndarray, spans: Iterable[tuple[np.ndarray, Needs, Sequence[float]]]) -> Needs:
    """The most that any span needs. Each comes with its own stations, and the two ends of what it serves."""
    found = np.zeros((len(Needs._fields), len(stations)))
    for own, needs, (low, high) in spans:
        is_within = (stations >= low - 1) & (stations <= high + 1)
        found = np.maximum(found, [np.interp(stations, own, each) * is_within for each in needs])
    return Needs(*found)
