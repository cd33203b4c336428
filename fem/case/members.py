"""`[[members]]`: beams and columns as lines."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Annotated, Any, Literal, NamedTuple

import numpy as np
from pydantic import BeforeValidator, Field

from fem.case.geometry import Part, Spacing
from fem.case.reinforcement import Bar
from fem.case.repeat import Repeats, repeat_mistakes
from fem.case.values import (
    AnyCase,
    Coordinate,
    Count,
    Day,
    Diameter,
    Length,
    Name,
    Number,
    Size,
    Table,
    Vector,
    is_table,
    within,
)

FACES = ("top", "bottom", "sides")
_UPRIGHT = math.cos(math.radians(5))
_SHORTEST = 10.0  # mm, of a straight stretch: a length in metres is less
_Side = Annotated[Length, within(10, 2e4, "mm")]
_Corner = Annotated[list[Coordinate], Field(min_length=2, max_length=2)]
_AS_LIST = BeforeValidator(lambda value: [value] if is_table(value) else value)


class MemberSection(Table):
    """A member's cross-section: `b` and `h`, a `diameter`, or a `polygon`."""

    b: _Side | None = None
    """The width of a rectangle."""
    h: _Side | None = None
    """Its depth, along the member's `up`."""
    diameter: _Side | None = None
    """The diameter of a round section."""
    polygon: Annotated[list[_Corner], Field(min_length=3, max_length=40)] | None = None
    """The corners of an outline, in order, each as `[across, up]`. Their origin does not matter."""

    def _mistakes(self) -> Iterator[str]:
        yield from self._only_with("h", "b")
        yield from self._only_with("b", "h")
        if not (self.b and not self.h):
            yield from self._one_of("h", "diameter", "polygon")


class _Along(Table):
    from_: Annotated[Length, within(0, 1e7, "mm"), Field(alias="from")] = 0.0
    """Where they start, measured along the member from its first point. In Python, write `from_`."""
    to: Annotated[Length, within(0, 1e7, "mm")] | None = None
    """Where they end. Default: at the member's last point."""

    def _mistakes(self) -> Iterator[str]:
        if self.to is not None and self.to < self.from_ + _SHORTEST:
            yield f"to: is not at least {_SHORTEST:g} mm beyond from. Give both in mm from the first point."

    def reach(self, length: float) -> tuple[float, float]:
        """Their start and their end in a member of this length."""
        return self.from_, length if self.to is None or self.to > length - 1 else self.to


class MemberBars(_Along):
    """Bars along one face of a member."""

    count: Annotated[Count, within(1, 200)]
    """The number of bars. For `sides`, it is that in each side, or that in all of a round section."""
    diameter: Diameter
    """Their diameter."""
    layer: Annotated[Count, within(1, 6)] = 1
    """At the top or the bottom: 2 puts them in a second layer, behind the first."""


class MemberLinks(_Along):
    """Closed links round a member's bars."""

    diameter: Diameter
    """Their diameter."""
    spacing: Spacing
    """The distance between them."""
    legs: Annotated[Count, within(2, 20)] = 2
    """The number of legs that run along `up`. Two run across it."""

    def _mistakes(self) -> Iterator[str]:
        yield from super()._mistakes()
        if self.spacing < self.diameter:
            yield "spacing: is below the diameter, so the links overlap. Check that the two are not swapped."


class Member(Table):
    """A [beam or a column](models.md#members) on a line. It is joined to the members and parts that it
    meets."""

    name: Name = ""
    """Its name in results and messages. Default: `member1`, `member2` and so on."""
    material: Name
    """The name of a concrete or an elastic material."""
    points: Annotated[list[Vector], Field(min_length=2, max_length=200)]
    """The corners of its line, in order. The line runs through the centroid, unless there is an `offset`."""
    section: MemberSection
    """`{ b = 300, h = 500 }`, `{ diameter = 400 }` or `{ polygon = [...] }` (`MemberSection`)."""
    up: Annotated[list[Number], Field(min_length=2, max_length=3)] | None = None
    """A vector towards its top, which is the direction of h. Default: the last axis, or x where the member is
    within 5° of upright."""
    offset: Annotated[Length, within(-1e4, 1e4, "mm")] = 0.0
    """The distance from the line up to the centroid. It is negative for a beam that hangs under its line."""
    steel: Name | None = None
    """The name of the steel of its bars and links."""
    cover: Annotated[Length, within(1, 300, "mm")] | None = None
    """The cover to the links, or to the bars if it has no links."""
    top: Annotated[list[MemberBars], _AS_LIST] = []
    """The bars at its top: `{ count = 3, diameter = 20 }`, or a list of those (`MemberBars`)."""
    bottom: Annotated[list[MemberBars], _AS_LIST] = []
    """The bars at its bottom."""
    sides: Annotated[list[MemberBars], _AS_LIST] = []
    """The bars in each of its sides, between those of the top and the bottom."""
    links: Annotated[list[MemberLinks], _AS_LIST] = []
    """`{ diameter = 8, spacing = 200 }`, or a list of those (`MemberLinks`). Overlaps add up."""
    hinges: list[Annotated[Literal["start", "end"], AnyCase]] = []
    """The ends that carry no bending moment: `"start"`, `"end"` or both, in a list."""
    buckling_length: Size | None = None
    """In 2D, the effective length for [buckling out of the plane](checks.md#bending). Default:
    from its supports and joints."""
    cast_at: Day = 0.0
    """The day on which it is [cast](stages.md#stages). Its creep, shrinkage and strength follow its own
    age."""
    repeat: Repeats | None = None
    """Copies the member at a regular spacing (`Repeat`). A list of two gives rows and columns."""

    def _mistakes(self) -> Iterator[str]:
        yield from repeat_mistakes(self, _SHORTEST)
        if given := [key for key in (*FACES, "links") if getattr(self, key)]:
            for key, what in ("steel", "the name of a steel"), ("cover", "it in mm"):
                if getattr(self, key) is None:
                    yield f"{key}: is missing, and {given[0]} needs it. Give {what}."
        if len({len(each) for each in [*self.points, self.up or self.points[0]]}) > 1:
            return  # the case says which
        for index, (start, end) in enumerate(pairwise(self.points), start=1):
            if math.dist(start, end) < _SHORTEST:
                yield f"points[{index}]: is under {_SHORTEST:g} mm from the point before it. Give them in mm."
                return
        if not all(np.isfinite(leg.axes).all() for leg in legs_of(self)):
            yield "up: runs along the member. Give a direction across it."
            return
        length = legs_of(self)[-1].distances[1]
        for key in given:
            for index, each in enumerate(tables := getattr(self, key)):
                name = key + f"[{index}]" * (len(tables) > 1)
                if each.from_ > length - _SHORTEST or (each.to or 0) > length + _SHORTEST:
                    yield (
                        f"{name}.{'to' if each.to else 'from'}: lies beyond the member, which is "
                        f"{length:.0f} mm long. Measure along it, from its first point."
                    )
                if key != "links" and each.layer > 1 and (key == "sides" or self.section.diameter):
                    yield f"{name}.layer: is for the top and the bottom of a flat face. Remove it."


class Leg(NamedTuple):
    """A straight stretch of a member's line."""

    start: np.ndarray
    end: np.ndarray
    axes: np.ndarray  # as rows: along it, up and, in 3D, across. A polygon is drawn looking along it
    distances: tuple[float, float]  # of its ends along the member

    def point(self, distance: float, up: float, across: float) -> list[float]:
        local = [distance - self.distances[0], up, across][: len(self.start)]
        return (self.start + local @ self.axes).tolist()


def legs_of(member: Any) -> list[Leg]:
    """Their axes are not finite where `up` runs along them."""
    found, distance = [], 0.0
    for start, end in pairwise(np.array(member.points, float)):
        length, units = float(np.linalg.norm(end - start)), np.eye(len(start))
        along = (end - start) / length
        given = np.array(member.up or units[0 if abs(along[-1]) > _UPRIGHT else -1], float)
        up = given - (given @ along) * along
        up /= np.linalg.norm(up) if np.linalg.norm(up) > 1e-2 * np.linalg.norm(given) else np.nan
        axes = np.array([along, up, np.cross(along, up)] if len(start) == 3 else [along, up])
        found.append(Leg(start, end, axes, (distance, distance + length)))
        distance += length
    return found


class MemberPart(Part):
    """A member's concrete, as a part of the case. In 2D there is one for each width of its section."""

    member: int  # its place in `Case.members`
    drying: float  # the section's perimeter over its area
    bands: list[tuple[float, float]]  # in 2D: the levels over the line between which it has that width


class MemberBar(Bar):
    """Bars of a member, as a table of the case. Its `points` are the first of its `lines`."""

    member: int
    face: str  # one of `FACES`
    lines: list[list[list[float]]]
    levels: list[float]  # of those, over the member's line
    across: list[list[float]]  # in 2D: the places of the bars that each stands for

    def across_at(self, level: float) -> list[float]:
        return self.across[int(np.abs(np.array(self.levels) - level).argmin())]
