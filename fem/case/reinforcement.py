"""`[[bars]]` and `[[grids]]`."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Annotated, Literal

from pydantic import Field

from fem.case.geometry import SAME_POINT, Circle, Spacing, is_dxf, layer_mistakes
from fem.case.repeat import Repeats, repeat_mistakes
from fem.case.values import (
    AXES,
    AnyCase,
    Area,
    Copies,
    Diameter,
    File,
    Flag,
    Length,
    Name,
    Number,
    Region,
    Stress,
    Table,
    Vector,
    is_table,
    second_if,
    within,
)


class BondTable(Table):
    """A bond-slip curve, linear between its points."""

    slip: Annotated[list[Annotated[Length, within(0, 1000, "mm")]], Field(min_length=1)]
    """The slips, from small to large."""
    stress: Annotated[list[Annotated[Stress, within(0, 1000, "MPa")]], Field(min_length=1)]
    """The bond stress at each slip."""

    def _mistakes(self) -> Iterator[str]:
        if len(self.slip) != len(self.stress):
            yield f"stress: has {len(self.stress)} values for {len(self.slip)} slips. Give one for each."
        elif any(after <= before for before, after in pairwise(self.slip)):
            yield "slip: does not rise throughout. List the slips from small to large, each once."
        elif self.slip[0] == 0 and self.stress[0] != 0:
            yield "stress: is not zero at zero slip. Start the curve at the origin."
        elif not next((stress for slip, stress in zip(self.slip, self.stress, strict=True) if slip), 0):
            yield (
                "stress: gives the bond no stiffness. Give a stress above zero at the first slip above zero."
            )


_Bond = Annotated[Annotated[Literal["perfect", "mc2010"], AnyCase] | BondTable, second_if(is_table)]
_EndShape = Annotated[Literal["straight", "bend", "hook", "loop", "plate", "link"], AnyCase]
_Ends = Annotated[_EndShape | dict[Literal["start", "end"], _EndShape], second_if(is_table)]


class Bar(Table):
    """Reinforcing bars on a polyline. They may lie anywhere inside the parts, whatever the mesh."""

    name: Name = ""
    """Its name in results and messages. Default: `bar1`, `bar2` and so on."""
    material: Name
    """The name of a steel or an elastic material."""
    points: Annotated[list[Vector], Field(min_length=2)] | None = None
    """The corners of a polyline, in order. Give this, `circle`, `group` or `file`."""
    circle: Circle | None = None
    """A ring or a spiral: `{ centre = [0, 0, 50], diameter = 500 }` (`Circle`)."""
    group: Name | None = None
    """A group of curves in `mesh.file`. Each of its lines is a bar."""
    file: File | None = None
    """A DXF drawing. Each line on its `layer` is a bar."""
    layer: Name | None = None
    """The name of that layer."""
    diameter: Diameter | None = None
    """The diameter of one bar. Give this or `area`."""
    area: Annotated[Area, within(0.1, 1e6, "mm^2")] | None = None
    """The cross-section of one bar."""
    count: Copies = 1
    """The number of bars on this line. In 2D they lie side by side through the thickness, or round the
    circle."""
    spacing: Spacing | None = None
    """In 2D, in place of `count`: the distance between those bars."""
    hoop: Flag = False
    """In axisymmetry: the bars are rings about the y axis, spread along the line by `count` or `spacing`."""
    repeat: Repeats | None = None
    """Copies the line at a regular spacing (`Repeat`). A list of two gives rows and columns."""
    closed: Flag = False
    """Joins the last point to the first, as in a stirrup."""
    bend_radius: Annotated[Length, within(0, 1e6, "mm")] | None = None
    """Rounds the corners to this radius."""
    bond: _Bond = "perfect"
    """`"perfect"`, `"mc2010"` for bond-slip by Model Code 2010, or a curve of your own (`BondTable`)."""
    anchored: list[Annotated[Literal["start", "end"], AnyCase]] = []
    """The ends that cannot slip: `"start"`, `"end"` or both, in a list. An end on a supported face is
    anchored anyway. The [anchorage check](checks.md#anchorage) takes them as fully anchored."""
    ends: _Ends | None = None
    """For the anchorage check, the shape of ends that are not drawn: `"straight"`, `"bend"`, `"hook"`,
    `"loop"`, `"plate"` or `"link"`. Give one for both, or a table with `"start"` and `"end"`. Default: as
    drawn; `"link"` for the legs of stirrups."""
    bond_conditions: Annotated[Literal["good", "poor"], AnyCase] | None = None
    """For the anchorage check: `"good"` or `"poor"`. Default: from the bar's place in the concrete."""
    sr_max: Spacing | None = None
    """The crack spacing s_r,max behind the [crack widths](service.md#crack-widths). Default: derived."""

    def _mistakes(self) -> Iterator[str]:
        yield from self._one_of("diameter", "area")
        yield from self._one_of("points", "circle", "group", "file")
        yield from self._only_with("points", "closed")
        yield from repeat_mistakes(self, self.diameter or 0.0)
        yield from layer_mistakes(self.file, self.layer)
        if self.file and not is_dxf(self.file):
            yield "file: is not a DXF drawing. Give one, or name a group of mesh.file."
        for index, (start, end) in enumerate(pairwise(self.points or []), start=1):
            if len(start) == len(end) and math.dist(start, end) < SAME_POINT:
                yield (
                    f"points[{index}]: repeats the point before it, so the bar has zero length there. "
                    "Move it."
                )
        if self.spacing and self.count > 1:
            yield "spacing: cannot go with count. Keep one of them."
        if self.spacing and self.diameter and self.spacing < self.diameter:
            yield "spacing: is below the diameter, so the bars overlap. Check that the two are not swapped."
        if self.hoop and self.bond != "perfect":
            yield "bond: does not act on hoops, which cannot slip in an axisymmetric model. Remove it."
        if self.closed and self.points and len(self.points) < 3:
            yield "points: are too few for a closed bar. Give at least three."


class GridBars(Table):
    """A grid's steel in one direction: `diameter` and `spacing` or, in 2D, a `ratio`."""

    diameter: Diameter | None = None
    """The diameter of the bars."""
    spacing: Spacing | None = None
    """The distance between their axes. It needs `diameter`."""
    ratio: Annotated[Number, within(0, 0.15)] | None = None
    """In 2D, in place of `spacing`: the steel's area over the concrete's."""

    def _mistakes(self) -> Iterator[str]:
        yield from self._one_of("spacing", "ratio")
        yield from self._only_with("diameter", "spacing")
        if self.spacing and self.diameter and self.spacing < self.diameter:
            yield "spacing: is below the diameter, so the bars overlap. Check that the two are not swapped."


class Grid(Table):
    """Evenly spaced bars in a plane."""

    name: Name = ""
    """Its name in results and messages. Default: `grid1`, `grid2` and so on."""
    material: Name
    """The name of a steel or an elastic material."""
    at: Region | None = None
    """A plane in a solid; an area in 2D or in a shell. Default: in those two, everywhere."""
    corners: Annotated[list[Vector], Field(min_length=3, max_length=4)] | None = None
    """In place of `at`: three or four corners of a parallelogram, in order. `x` then runs along its first
    edge, and `y` across."""
    part: Name | None = None
    """The name of the shell that holds it. Default: all that reach into `at`."""
    offset: Annotated[Length, within(-1e4, 1e4, "mm")] | None = None
    """In a shell: from the mid-surface to the bars' axes, towards the top."""
    top: Annotated[Length, within(0, 1e4, "mm")] | None = None
    """In place of `offset`: from the top face down to the bars' axes."""
    bottom: Annotated[Length, within(0, 1e4, "mm")] | None = None
    """Or from the bottom face up to them. Give both for two nets, `NAME-top` and `NAME-bottom`."""
    angle: Annotated[Number, within(-180, 180)] | None = None
    """Turns the bars in a shell by so many degrees, anticlockwise as seen from its top."""
    x: GridBars | None = None
    """The bars that run in x (`GridBars`). Give at least one direction."""
    y: GridBars | None = None
    """The bars that run in y."""
    z: GridBars | None = None
    """The bars that run in z, in 3D."""
    layers: Copies = 1
    """Multiplies the steel: 2 for a net at each face of a 2D wall."""
    anchored: Flag = False
    """`true` if its edges inside the concrete have laps or anchorages that are not drawn. The
    [anchorage check](checks.md#anchorage) then takes them as fully anchored."""
    sr_max: Spacing | None = None
    """The crack spacing s_r,max behind the [crack widths](service.md#crack-widths). Default: derived."""
    repeat: Repeats | None = None
    """Copies the grid at a regular spacing (`Repeat`). A list of two gives rows and columns."""

    def _mistakes(self) -> Iterator[str]:
        sizes = [getattr(self, axis).diameter or 1.0 for axis in self._given(*AXES)]
        yield from repeat_mistakes(self, max(sizes, default=0.0))
        if not self._given(*AXES):
            yield (
                "x: is missing. "
                "Give the bars of at least one direction, as x = {diameter = 8, spacing = 150}."
            )
        if self.offset is not None:
            yield from self._one_of("offset", "top", "bottom")
        if self.corners and self.angle is not None:
            yield "angle: cannot go with corners, whose first edge gives the direction. Remove it."
        if self.corners and self.at:
            yield "corners: cannot go with at. Keep one of them."
        if self.corners and self.z:
            yield "z: does not go with corners. Use x along the first edge and y across it."
        if self.corners and len({len(corner) for corner in self.corners}) == 1:
            yield from _parallelogram(self.corners)


def _parallelogram(corners: list[list[float]]) -> Iterator[str]:
    first, second, third = corners[:3]
    sides = sorted([math.dist(first, second), math.dist(second, third), math.dist(first, third)])
    fourth = [a - b + c for a, b, c in zip(first, second, third, strict=True)]
    if sides[0] + sides[1] - sides[2] < SAME_POINT:
        yield "corners: lie on one line. Give them in order round the grid."
    elif len(corners) == 4 and math.dist(corners[3], fourth) > 1e-3 * sides[2]:
        yield f"corners: do not form a parallelogram. Make the last {fourth}, or leave it out."
