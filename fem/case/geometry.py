"""`[mesh]` and `[[parts]]`."""

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field

from fem.case.repeat import Repeats, repeat_mistakes
from fem.case.stations import Stations
from fem.case.values import (
    AXES,
    AnyCase,
    Axis,
    Coordinate,
    Count,
    Day,
    File,
    Flag,
    Length,
    Name,
    Number,
    Size,
    Table,
    Vector,
    Zone,
    is_list,
    is_table,
    second_if,
    within,
)

SAME_POINT = 1e-6  # mm: only rounding
_Sizes = Annotated[Size | Annotated[list[Size], Field(min_length=2, max_length=3)], second_if(is_list)]
_Outline = Annotated[
    list[Annotated[list[Coordinate], Field(min_length=2, max_length=2)]], Field(min_length=3)
]
_Corners = Annotated[list[Vector], Field(min_length=3)]
_Thickness = Annotated[Length, within(1, 1e6, "mm")]
Spacing = Annotated[Length, within(1, 1e5, "mm")]


class Refine(Table):
    """Smaller elements in a place."""

    at: Zone
    """The place to refine."""
    size: _Sizes
    """The element size there: a number, or one per axis."""


class Mesh(Table):
    """How the parts are meshed, or the mesh file that holds them."""

    size: _Sizes | None = None
    """The element size: a number, or one per axis. Required unless there is a `file`."""
    order: Annotated[Count, within(1, 2)] = 2
    """2 gives quadratic elements. 1 gives linear ones, which are too stiff in bending."""
    refine: list[Refine] = []
    """`[[mesh.refine]]`: places with smaller elements (`Refine`)."""
    file: File | None = None
    """A Gmsh .msh or .geo file, an Abaqus .inp or a MED file, in place of shapes. The parts then name its
    groups."""
    scale: Annotated[Number, within(1e-6, 1e6)] = 1.0
    """Multiplies a file's coordinates: 1000 for metres."""
    hexahedra: Flag = True
    """CAD solids that are extrusions get hexahedra. `false` gives them tetrahedra."""

    def _mistakes(self) -> Iterator[str]:
        if self.size is None and self.file is None:
            yield "size: is missing. Give the element size in mm, or a mesh file."


class Extrude(Table):
    """The extrusion of a polygon along an axis."""

    along: Axis
    """The axis of the extrusion. The polygon lists the other two axes, in xyz order."""
    from_: Annotated[Coordinate, Field(alias="from")]
    """The coordinate on that axis where the part starts. In Python, write `from_`."""
    to: Coordinate
    """The coordinate where it ends."""

    def _mistakes(self) -> Iterator[str]:
        if abs(self.to - self.from_) < SAME_POINT:
            yield "to: equals from, so the part has no volume. Move one of them."


class Circle(Table):
    """A circle: an outline, a hole, or a ring or spiral of steel."""

    centre: Vector
    """Its centre. For an outline or a hole it has two coordinates, as a polygon's corners have."""
    diameter: Size
    """Its diameter. For a bar, that of its axis."""
    axis: Axis = "z"
    """For a bar in 3D: the axis that it runs round. For a round shell: its normal."""
    pitch: Spacing | None = None
    """Makes the bar a spiral that rises by this much per turn."""
    length: Coordinate | None = None
    """How far the spiral runs along its axis, from `centre`."""

    def _mistakes(self) -> Iterator[str]:
        yield from self._only_with("pitch", "length")
        yield from self._only_with("length", "pitch")
        if len(self.centre) == 2 and (self.pitch or self.axis != "z"):
            yield (
                f"{'pitch' if self.pitch else 'axis'}: is for a bar in 3D. Remove it, or give centre "
                "three values."
            )
        if self.pitch and self.length is not None and not 0 < abs(self.length) / self.pitch <= 2000:
            yield "length: gives no turn, or over 2,000. Give it and the pitch in mm."


_Loop = Annotated[_Corners | Circle, second_if(is_table)]


def is_dxf(file: Path | None) -> bool:
    return file is not None and file.suffix.lower() == ".dxf"


def layer_mistakes(file: Path | None, layer: str | None) -> Iterator[str]:
    if is_dxf(file) and layer is None:
        yield "layer: is missing. Name the layer of the drawing that holds these lines."
    elif layer is not None and not is_dxf(file):
        yield "layer: goes only with a DXF file. Give one as file, or remove layer."


class Thickness(Stations):
    """A shell's thickness that varies along one axis: linear between its stations, and constant outside."""

    values: list[_Thickness]
    """The thickness at each station."""

    def _mistakes(self) -> Iterator[str]:
        yield from super()._mistakes()
        for axis in self._given(*AXES):
            if 1 < len(set(getattr(self, axis))) < len(getattr(self, axis)):
                yield f"{axis}: holds a station twice. For a step in the thickness, give two parts."


class Part(Table):
    """A body of one material and one shape: `box`, `polygon`, `circle`, `shell`, `file` or `group`.

    Parts that touch are joined.
    """

    name: Name = ""
    """Its name in results and messages. Default: `part1`, `part2` and so on."""
    material: Name
    """The name of a concrete or an elastic material."""
    thickness: Annotated[_Thickness | Thickness, second_if(is_table)] | None = None
    """In 2D, the width out of the plane. A shell's may vary: `{ x = [0, 2000], values = [300, 200] }`
    (`Thickness`). Solids and axisymmetric parts have none."""
    box: Annotated[list[Vector], Field(min_length=2, max_length=2)] | None = None
    """Two opposite corners of a rectangle or a box."""
    polygon: _Outline | None = None
    """The corners of an outline, in order. In 3D it needs `extrude`."""
    circle: Circle | None = None
    """A round outline: `{ centre = [0, 0], diameter = 600 }` (`Circle`). With `extrude` it is a cylinder."""
    shell: _Loop | None = None
    """The corners of a flat [shell](models.md#shells) in 3D, or a `Circle`. Seen from its top, they run
    anticlockwise."""
    surface: Annotated[Literal["middle", "top", "bottom"], AnyCase] | None = None
    """Where the drawn surface lies in a shell's thickness: `"middle"`, `"top"` or `"bottom"`. Default: in the
    middle."""
    layers: Annotated[Count, within(2, 40)] | None = None
    """The number of integration points through a shell's thickness. Default: 10."""
    buckling_length: Size | None = None
    """In plane stress, the effective length for [buckling out of the plane](checks.md#bending).
    Default: from its supports and joints."""
    holes: list[_Loop] = []
    """A list of polygons and circles to cut out of `polygon`, `circle`, `shell` or a 2D `box`."""
    extrude: Extrude | None = None
    """Makes a solid of an outline, in 3D (`Extrude`)."""
    file: File | None = None
    """A STEP, IGES or BREP file of solids, or a DXF drawing of outlines."""
    layer: Name | None = None
    """The drawing's layer. Its closed outlines form the part, and those inside others are holes."""
    group: Name | None = None
    """A group of `mesh.file`. With a `thickness` it is a plane part, or a shell if the case is 3D. Default: a
    lone part takes all cells."""
    cast_at: Day = 0.0
    """The day on which it is [cast](stages.md#stages). Its creep, shrinkage and strength follow its own
    age."""
    repeat: Repeats | None = None
    """Copies a `box` or a `shell` at a regular spacing (`Repeat`). The grids and the shear links that name it
    as their `part` are copied with it."""

    def _mistakes(self) -> Iterator[str]:
        if self.repeat and not (self.box or self.shell):
            yield "repeat: goes only with box or shell. Give a part for each copy."
        else:
            yield from repeat_mistakes(self)
        shapes = "box", "polygon", "circle", "shell", "file", "group"
        yield from self._one_of(*shapes) if self._given(*shapes) else ()
        yield from layer_mistakes(self.file, self.layer)
        if self.extrude and not (self.polygon or self.circle or is_dxf(self.file)):
            yield "extrude: goes only with polygon, circle or a DXF file. Give one, or remove extrude."
        has_outline = self.polygon or self.circle or self.shell or (self.box and len(self.box[0]) == 2)
        if self.holes and not has_outline:
            yield "holes: go only with polygon, circle, shell or a 2D box. Give the outline as one of them."
        loops = {"circle": self.circle, **{f"holes[{i}]": hole for i, hole in enumerate(self.holes)}}
        for key, each in {} if self.shell else loops.items():
            if isinstance(each, Circle) and len(each.centre) != 2:
                yield f"{key}.centre: has three values. Give the two across the axis of extrude."
            elif isinstance(each, list) and max(map(len, each)) > 2:
                yield f"{key}: has corners with three values. Give the two across the axis of extrude."
        corners = [self.shell.centre] if isinstance(self.shell, Circle) else self.shell or []
        if any(len(corner) != 3 for corner in corners):
            yield "shell: lies in space. Give x, y and z of each point."
        for axis, low, high in zip(AXES, *self.box, strict=False) if self.box else ():
            if abs(high - low) < SAME_POINT:
                yield f"box: has no extent in {axis}. Give two opposite corners."
