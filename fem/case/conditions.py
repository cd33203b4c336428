"""Boundary conditions: `[[supports]]`, `[[loads]]` and `[[masses]]`."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal

from pydantic import Field

from fem.case.repeat import Repeats, repeat_mistakes
from fem.case.springs import Stiffness
from fem.case.stations import Stations
from fem.case.values import (
    AnyCase,
    Axis,
    Flag,
    Force,
    Length,
    Moment,
    Name,
    Number,
    Place,
    Stress,
    Table,
    is_list,
    is_table,
    measured_in,
    second_if,
    within,
)

_Direction = Annotated[Literal["x", "y", "z", "normal", "rx", "ry", "rz"], AnyCase]
_COMPONENTS = Field(min_length=2, max_length=3)
VECTORS = ("force", "line_load", "area_load")  # the loads that act in one direction
_FORCES = (*VECTORS, "pressure", "moment")
_NEAREST = 20.0  # mm between the copies of a support: a step in metres is less; by judgement
_IMPOSED = ("displacement", "strain", "temperature")


class Support(Table):
    """A support that holds a place rigidly (`fix`) or on springs (`spring`)."""

    name: Name = ""
    """Its name in results and messages. Default: `support1`, `support2` and so on."""
    at: Place
    """The place that is held."""
    fix: list[_Direction] = []
    """The directions that are fixed: `["x", "z"]`. `"normal"` is at right angles to a face, as for a
    roller. Shells and members also have the rotations `"rx"`, `"ry"` and `"rz"`; in 2D, only `"rz"`."""
    spring: dict[_Direction, Stiffness] = {}
    """The stiffness by direction: `{ z = "50 MN/m^3" }`. `"normal"` is one too. It is in N/mm³ on a face
    or the edge of a plane model, in N/mm per mm on a line (`"kN/m/m"`), and in N/mm on a point. For
    `"rx"`, `"ry"` and `"rz"`, it is in Nmm/rad: per mm on an edge (`"kNm/rad/m"`), and in all on an
    area or a point. A unit that is typed here must suit the place."""
    compression_only: Flag = False
    """The support lifts off in tension. This applies to the springs normal to the place. If there are none,
    it applies to the last such direction of `fix`, which becomes a stiff spring. Other directions stay held,
    also after lifting off."""
    spread: Flag = False
    """`fix` and `spring` act on the mean displacement only, like a hinged bearing plate."""
    repeat: Repeats | None = None
    """Copies the support at a regular spacing (`Repeat`). A list of two gives rows and columns."""

    def _mistakes(self) -> Iterator[str]:
        yield from repeat_mistakes(self, _NEAREST)
        if not self.fix and not self.spring:
            yield 'fix: is missing. Give the directions held, as fix = ["x", "y"], or a spring.'
        if len(set(self.fix)) < len(self.fix):
            yield "fix: names a direction twice. Give each once."
        for axis in [axis for axis in self.spring if axis in self.fix]:
            yield f"spring.{axis}: is also fixed. Keep one of them."


class Pressure(Stations):
    """A pressure that varies along one axis: linear between its stations, and zero outside them."""

    values: list[Stress]
    """The pressure at each station."""


class Bay(Table):
    """A span or a bay that the program has found for a [pattern](loads.md#patterns). It is no input."""

    number: int = 0
    """Its number in the names of load cases and combinations."""
    ranges: list[tuple[float | None, float | None]]
    """Its bounds along each axis, in mm. None is no bound."""
    angle: float = 0.0
    """By which those axes are turned on plan, in degrees."""


class Load(Table):
    """One load of a load case.

    Give one of `self_weight`, `force`, `line_load`, `area_load`, `pressure`, `moment`, `displacement`,
    `strain` and `temperature`.
    """

    case: Annotated[Name, Field(min_length=1)]
    """The name of the load case that this load belongs to."""
    self_weight: Flag = False
    """`true` applies the weight of all parts."""
    at: Place | None = None
    """The place of the load. `self_weight`, `strain` and `temperature` have none."""
    force: Annotated[list[Force], _COMPONENTS] | None = None
    """The total force as a vector, spread evenly over `at`."""
    line_load: Annotated[list[Annotated[float, measured_in("N/mm")]], _COMPONENTS] | None = None
    """A force per length of the line in `at`, as a vector. N/mm is the same as kN/m."""
    area_load: Annotated[list[Stress], _COMPONENTS] | None = None
    """A force per area of the surface in `at`, as a vector: `[0, 0, "-3 kN/m^2"]`."""
    projected: Flag = False
    """`true` takes an `area_load` per area on plan, and a `line_load` per length on plan."""
    pressure: Annotated[Stress | Pressure, second_if(is_table)] | None = None
    """A pressure on the surface in `at`. A positive one pushes on it, or on the top of a shell. For water or
    earth, give a table: `{ z = [0, 3000], values = ["30 kPa", 0] }` (`Pressure`)."""
    moment: Annotated[Moment | list[Moment], second_if(is_list)] | None = None
    """The total moment on `at`. In 2D it is a number, positive anticlockwise. In 3D it is a vector, by the
    right-hand rule."""
    displacement: Annotated[dict[Axis, Length], Field(min_length=1)] | None = None
    """A displacement imposed on `at`: `{ x = 0.5 }`. The place is held in that direction in **every** phase,
    also while the factor is 0."""
    strain: Annotated[Number, within(-0.05, 0.05)] | None = None
    """A strain imposed on the parts and not on their bars. It is negative for shrinkage."""
    temperature: Annotated[float, measured_in("K"), within(-1000, 1000, "K")] | None = None
    """A change in the temperature of the parts and of the bars in them."""
    parts: Annotated[list[Name], Field(min_length=1)] | None = None
    """The names of the parts that `strain` or `temperature` acts on. Default: all."""
    bar: Name | None = None
    """The name of a bar. The `force` then acts on its ends that lie in `at`, as in a pull-out test."""
    repeat: Repeats | None = None
    """Copies the load at a regular spacing (`Repeat`). A list of two gives rows and columns."""
    bay: Bay | None = None
    """No input. In a result's case, it marks the part of a patterned load that lies in one bay. That has a
    `number`, and its `ranges` along axes that are turned on plan by its `angle`."""

    def _mistakes(self) -> Iterator[str]:
        placed = (*_FORCES, "displacement")
        yield from self._one_of(*_FORCES, "self_weight", *_IMPOSED)
        yield from self._only_with("at", *placed)
        if self.at is not None and not self._given(*placed):
            yield f"at: goes only with {', '.join(_FORCES)} or displacement. Add one, or remove at."
        yield from self._only_with("force", "bar")
        if self.parts and not self._given("strain", "temperature"):
            yield "parts: go only with strain or temperature. Remove them."
        if self.projected and not self._given("area_load", "line_load"):
            yield "projected: goes only with area_load or line_load. Give one of those, or remove projected."
        yield from repeat_mistakes(self)


def is_imposed(load: Load) -> bool:
    """Whether it is a displacement or a strain, and no force."""
    return bool(load._given(*_IMPOSED))


def kind_of(load: Load) -> str | None:
    """The key of a load that puts forces on a place. None for any other."""
    return next(iter(load._given(*_FORCES)), None)


def has_forces(load: Load) -> bool:
    """Whether it puts forces on a place that are not all zero."""
    value = (kind := kind_of(load)) and getattr(load, kind)
    return any(value) if isinstance(value, list) else bool(value)


def vector_of(load: Load) -> list[float] | None:
    """Of a load that acts in one direction: in all, per length or per area."""
    return load.force or load.line_load or load.area_load


def scaled(load: Load, factor: float) -> Load:
    """With its forces times a factor."""
    changes: dict[str, Any] = {"self_weight": factor * load.self_weight}  # the model counts it as a number
    if kind := kind_of(load):
        changes[kind] = _times(getattr(load, kind), factor)
    return load.model_copy(update=changes)


def _times(value: Any, factor: float) -> Any:
    if isinstance(value, Pressure):
        return value.model_copy(update={"values": _times(value.values, factor)}) if factor else 0.0
    return [factor * each for each in value] if isinstance(value, list) else factor * value


class Mass(Table):
    """An added mass. It counts in natural frequencies only: give its weight as a load."""

    at: Place
    """The place that the mass is spread over."""
    mass: Annotated[float, measured_in("kg"), Field(gt=0)]
    """The total mass."""
