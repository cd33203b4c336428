"""`[materials.NAME]`."""

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Discriminator, PlainSerializer, PlainValidator, PrivateAttr, Tag

from fem.case.units import plain
from fem.case.values import (
    Age,
    AnyCase,
    Count,
    Flag,
    Length,
    Name,
    Number,
    Size,
    Stress,
    Table,
    measured_in,
    second_if,
    within,
    word,
)
from fem.case.wording import nearest, shown, suggestion
from materials import grades

_STRENGTHS = (
    "8/10 12/15 16/20 20/25 25/30 28/35 30/37 32/40 35/45 40/50 45/55 50/60 53/65 55/67 60/75 70/85 80/95 "
    "90/105 100/115 110/130 120/140"
)
_GRADES = [f"C{strengths}" for strengths in _STRENGTHS.split()]


def _grade(value: Any) -> str:
    grade = re.sub(r"\s", "", str(word(value))).upper()
    if grade not in _GRADES:
        alike = [known for known in _GRADES if known.startswith(grade.split("/")[0] + "/")]
        remedy = suggestion(alike[0] if alike else grade, _GRADES)
        raise ValueError(f"{shown(value)} is not a strength class. {remedy}")
    return grade


def _steel_grade(value: Any) -> str:
    grade = re.sub(r"\s", "", str(word(value))).upper()
    if not re.fullmatch(r"B([456]\d0|700)N?[ABC]|Y(1\d|2[0-2])\d0(S[237])?", grade):
        raise ValueError(
            f'{shown(value)} is not a steel grade. Write it as "B500B": fyk from 400 to 700 MPa, and the '
            'ductility class A, B or C. For a tendon, write it as "Y1860".'
        )
    return grade


def _is_length(value: Any) -> bool:
    with suppress(ValueError):  # an invalid expression: the chosen validator will report it
        value = word(value)
    return not (isinstance(value, str) and value[:1].isalpha())


Grade = Annotated[str, BeforeValidator(_grade)]
_Energy = Annotated[float, measured_in("N/mm")]
_UnitWeight = Annotated[float, measured_in("N/mm^3"), within(0, 1e-3, "N/mm^3")]
_Expansion = Annotated[float, measured_in("1/K"), within(0, 1e-3, "1/K")]
_Poisson = Annotated[Number, within(0, 0.499)]
_SteelStrength = Annotated[Stress, within(10, 10_000, "MPa")]
_Band = Annotated[Annotated[Literal["projected", "rots"], AnyCase] | Size, second_if(_is_length)]


class Scatter(Table):
    """A random field of the concrete's tensile strength."""

    cov: Annotated[Number, within(0, 0.5)]
    """The coefficient of variation."""
    length: Annotated[Length, within(1, 1e6, "mm")]
    """The correlation length."""
    seed: Annotated[Count, within(0, 2**32 - 1)] = 0
    """The seed of the random numbers. Each seed gives another field."""


class Concrete(Table):
    """Concrete that cracks and crushes. Give `grade` or the mean strength `fc`; the rest is derived."""

    type: Annotated[Literal["concrete"], AnyCase] = "concrete"
    """The kind of material. A case file must give it."""
    grade: Grade | None = None
    """A strength class, such as `"C30/37"`. Give this or `fc`."""
    fc: Annotated[Stress, within(1, 500, "MPa")] | None = None
    """The mean cylinder strength. Default: from `grade`."""
    E: Annotated[Stress, within(1000, 200_000, "MPa")] | None = None
    """Young's modulus. Default: from `fc`."""
    nu: _Poisson | None = None
    """Poisson's ratio. Default: 0.2."""
    ft: Annotated[Stress, within(0.01, 50, "MPa")] | None = None
    """The mean tensile strength. Default: from `fc`."""
    Gf: Annotated[_Energy, within(0.001, 10, "N/mm")] | None = None
    """The fracture energy in tension. Default: from `fc` and `aggregate`."""
    Gc: Annotated[_Energy, within(0.1, 2000, "N/mm")] | None = None
    """The fracture energy in compression. Default: from `fc`."""
    unit_weight: _UnitWeight | None = None
    """The weight per volume, most easily written as `"25 kN/m^3"`. Default: 25e-6."""
    aggregate: Annotated[Length, within(0.1, 200, "mm")] | None = None
    """The size of the largest grain. Default: 16."""
    cover: Annotated[Length, within(5, 300, "mm")] | None = None
    """To the outermost steel at the side faces of a 2D model, and at the edges in a bar
    schedule. Default: 30, which the cover check leaves out."""
    crack_model: Annotated[Literal["nonlocal", "rotating", "fixed"], AnyCase] | None = None
    """`"nonlocal"` predicts tests best. `"rotating"` repeats DIANA's results, shows separate cracks, and has
    [its own](../theory/concrete.md#defaults) `Gf` and `Gc`. `"fixed"` is the nonlocal model with cracks that
    do not turn. Default: `"nonlocal"`, but `"rotating"` with another `band`, without `tension_stiffening`, or
    if a bar has bond-slip."""
    tension: Annotated[Literal["hordijk", "exponential", "linear"], AnyCase] = "hordijk"
    """The softening curve in tension: `"hordijk"`, `"exponential"` or `"linear"`."""
    compression: Annotated[Literal["parabolic", "thorenfeldt", "elastic"], AnyCase] = "parabolic"
    """The curve in compression: `"parabolic"`, `"thorenfeldt"` or `"elastic"`."""
    residual: Annotated[Stress, within(0, 50, "MPa")] = 0.0
    """The stress left in an open crack."""
    lateral_cracking: Flag = True
    """Cracks lower the compressive strength parallel to them."""
    beta_min: Annotated[Number, within(0.01, 1)] | None = None
    """The least share of the compressive strength that lateral cracking leaves. Default: 0.6, or 0.4 for the
    rotating crack."""
    confinement: Flag = True
    """Lateral pressure raises the compressive strength."""
    tension_stiffening: Flag = True
    """Steel sets the spacing of the cracks. The nonlocal model needs this; the rotating crack uses it only
    with the projected band."""
    interlock: Flag | None = None
    """Aggregate interlock carries shear across the first crack. Default: true if there are bars or grids."""
    band: _Band = "projected"
    """The crack band width: `"projected"`, `"rots"` or a length."""
    creep: Annotated[Number, within(0, 10)] = 0.0
    """A creep coefficient for the whole analysis, in a case without ages. The modulus becomes
    E / (1 + creep)."""
    humidity: Annotated[float, measured_in("%"), within(20, 100, "%")] = 50.0
    """The relative humidity of the air. This and the next four keys act with an [`age`](stages.md#time), and
    in long combinations."""
    cement: Annotated[Literal["S", "N", "R"], AnyCase] = "N"
    """The cement's class: `"S"`, `"N"` or `"R"`, for slow, normal or rapid hardening."""
    drying_from: Age = 7.0
    """The age at which curing ends. Time starts there, unless a phase has an earlier age."""
    notional_size: Annotated[Length, within(5, 1e5, "mm")] | None = None
    """Twice the area of the cross-section over the perimeter that dries. Default: from the parts."""
    late_strength: Flag = True
    """The strength goes on growing after 28 days. A design resistance never counts on that."""
    scatter: Scatter | None = None
    """Makes `ft` a random field (`Scatter`). It needs the extra `random`."""
    expansion: _Expansion = 1e-5
    """The coefficient of thermal expansion."""

    _peak_strain: float | None = PrivateAttr(
        default=None
    )  # of Eq. 3.14, in a design analysis of second order

    def _mistakes(self) -> Iterator[str]:
        yield from self._one_of("grade", "fc")
        if self.crack_model in ("nonlocal", "fixed") and not self.tension_stiffening:
            yield f'tension_stiffening: is part of crack_model = "{self.crack_model}". Leave one of them out.'
        if not self._given("grade", "fc"):
            return
        fc = mean_strength(self)
        if self.ft and self.ft >= fc:
            yield f"ft: {self.ft:g} MPa is not below fc. Check that the two are not swapped."
        if self.residual >= (self.ft or grades.tensile_strength(fc)):
            yield f"residual: {self.residual:g} MPa is not below ft. Give the stress left in an open crack."


def mean_strength(table: Concrete) -> float:
    """The mean cylinder strength in MPa: as given, or from the grade."""
    return table.fc or float(str(table.grade)[1:].split("/")[0]) + grades.MEAN_MARGIN


def crack_model_of(table: Concrete, bond_slip: bool = False) -> str:
    """As given, or else nonlocal, unless the case asks for something that only the rotating crack does."""
    needs_rotating = bond_slip or table.band != "projected" or not table.tension_stiffening
    return table.crack_model or ("rotating" if needs_rotating else "nonlocal")


class Steel(Table):
    """Elasto-plastic steel with linear hardening, for bars and grids. Give `grade` or mean values."""

    type: Annotated[Literal["steel"], AnyCase] = "steel"
    """The kind of material. A case file must give it."""
    grade: Annotated[str, BeforeValidator(_steel_grade)] | None = None
    """A grade, such as `"B500B"`: fyk, then the ductility class A, B or C. It sets `fy` to 1.1 fyk, and `fu`
    and `eu` to the least that the class allows. For tendons it is like `"Y1860"`, with fpk."""
    fy: _SteelStrength | None = None
    """The mean yield strength. For design, fyk is fy / 1.1. Default: from `grade`."""
    E: Annotated[Stress, within(10_000, 1e6, "MPa")] = 200_000.0
    """Young's modulus. A grade with Y has 195,000 unless this is given."""
    hardening: Annotated[Stress, within(0, 1e6, "MPa")] = 0.0
    """The modulus after yield. Give this or `fu`, not both."""
    fu: _SteelStrength | None = None
    """The strength at the strain `eu`."""
    eu: Annotated[Number, within(1e-4, 0.9)] | None = None
    """The strain at which the steel ruptures. Default: no rupture."""
    expansion: _Expansion = 1e-5
    """The coefficient of thermal expansion."""

    @classmethod
    def _read(cls, data: Mapping[str, Any], handler: Any) -> "Steel":
        with suppress(ValueError):  # an invalid grade: its validator will report it
            if data.get("grade") and _steel_grade(data["grade"]).startswith("Y"):
                data = {"E": 195_000.0, **data}
        return super()._read(data, handler)

    def _mistakes(self) -> Iterator[str]:
        yield from self._one_of("grade", "fy")
        for key in ("hardening", "fu", "eu") if self.grade else ():
            if getattr(self, key):
                yield f"{key}: follows from grade. Remove it, or give fy in place of grade."
        if self.grade or not self.fy:
            return
        yield from self._only_with("eu", "fu")
        if self.fu and self.hardening:
            yield "fu: cannot go with hardening. Keep one of them."
        if self.fu and self.fu < self.fy:
            yield f"fu: {self.fu:g} MPa is below fy. Check that the two are not swapped."
        if self.hardening >= self.E:
            yield "hardening: is not below E. Give the slope after yield, in MPa."
        if self.eu and self.eu <= (self.fu or self.fy) / self.E:
            yield f"eu: {self.eu:g} is within the elastic range. Give the strain at rupture, such as 0.05."


def tensile_strength_of(table: Steel) -> float:
    """fpk of a tendon's steel: from its grade, or `fu`, or the usual ratio to `fy`."""
    if table.grade and table.grade.startswith("Y"):
        return float(table.grade[1:5])
    return table.fu or (table.fy or float(str(table.grade)[1:4])) / grades.PROOF_RATIO


class Elastic(Table):
    """A linear material, for bearing plates and for linear analyses."""

    type: Annotated[Literal["elastic"], AnyCase] = "elastic"
    """The kind of material. A case file must give it."""
    E: Annotated[Stress, within(1e-3, 1e9, "MPa")]
    """Young's modulus."""
    nu: _Poisson = 0.2
    """Poisson's ratio."""
    unit_weight: _UnitWeight = 0.0
    """The weight per volume, most easily written as `"25 kN/m^3"`."""
    expansion: _Expansion = 1e-5
    """The coefficient of thermal expansion."""


def _function_or_name(value: Any) -> Any:
    if not callable(value) and not isinstance(value, str):
        raise ValueError(f"{shown(value)} is not a function. Give the function itself, without calling it.")
    return value


def _name_of(law: Any) -> str:
    """All that is stored of a function. It is never looked up again, so opening a file runs no code."""
    return law if isinstance(law, str) else getattr(law, "__name__", type(law).__name__)


class UserMaterial(Table):
    """A material for parts that follows a Python function of your own."""

    type: Annotated[Literal["user"], AnyCase] = "user"
    """The kind of material."""
    law: Annotated[
        Callable[..., Any] | str,
        PlainValidator(_function_or_name, json_schema_input_type=str),
        PlainSerializer(_name_of, when_used="json"),
    ]
    """The function `law(points, **constants)`, which returns the stress and the new state. A stored result
    holds only its name."""
    E: Annotated[Stress, within(1e-3, 1e9, "MPa")]
    """The law's initial Young's modulus."""
    nu: _Poisson = 0.2
    """The law's initial Poisson's ratio."""
    constants: dict[Name, Number] = {}
    """Numbers that the law gets as keyword arguments. They are stored and reported with the result."""
    state_size: Annotated[Count, within(0, 1000)] = 0
    """How many numbers the law keeps per point from step to step. They start at zero."""
    unit_weight: _UnitWeight = 0.0
    """The weight per volume, most easily written as `"25 kN/m^3"`."""
    expansion: _Expansion = 1e-5
    """The coefficient of thermal expansion."""


def wrong_uses(case: Any, key: str, name: str) -> Iterator[str]:
    """Why the part, bar or grid `key` cannot have the material `name`. The case may be a partial one."""
    kind, is_part = getattr(case.materials.get(name), "type", None), key.startswith(("parts", "members"))
    if kind == "user" and key.startswith("members"):
        yield f"{key}.material: {shown(name)} is a law of your own, which is for parts. Draw it as one."
    elif kind == "steel" and is_part:
        yield f'{key}.material: steel is for bars and grids. Use type = "elastic" for a steel plate.'
    elif kind == "elastic" and key.startswith(("tendons", "shear_links")):
        yield f"{key}.material: {shown(name)} has no strength. Name a steel."
    elif kind == "concrete" and not is_part:
        yield f"{key}.material: {shown(name)} is concrete. Name a steel."
    elif kind == "user" and not is_part:
        yield f"{key}.material: {shown(name)} is a law of your own, which is for parts. Name a steel."
    elif kind == "user":
        for other, needs in _needs_known_laws(case):
            yield f"{other}: needs {needs}, which your own law in {key} does not give. Remove it."


def _needs_known_laws(case: Any) -> Iterator[tuple[str, str]]:
    """The keys that would give a plausible but wrong answer with a user's law, and what each needs."""
    if case.code and case.code.safety:
        yield "code.safety", "strengths to reduce"
    if case.code and case.code.crack_limit:
        yield "code.crack_limit", "cracks"
    if case.actions:
        yield "actions", "strengths to reduce"
    for index, combination in enumerate(case.combinations):
        if combination.limit_state == "uls":
            yield f"combinations[{index}]", "strengths to reduce"
        elif combination.crack_limit:
            yield f"combinations[{index}].crack_limit", "cracks"
    for index, phase in enumerate(case.phases):
        if phase.crack_limit:
            yield f"phases[{index}].crack_limit", "cracks"
        if phase.modes:
            yield f"phases[{index}].modes", "the stiffness in unloading"


def material_type(value: Any) -> str | None:
    """The known `type` nearest to the one given. That type's table then reports any misspelling."""
    given = value.get("type") if isinstance(value, Mapping) else getattr(value, "type", None)
    return nearest(plain(str(given)), ["concrete", "steel", "elastic", "user"])


Material = Annotated[
    Annotated[Concrete, Tag("<concrete>")]
    | Annotated[Steel, Tag("<steel>")]
    | Annotated[Elastic, Tag("<elastic>")]
    | Annotated[UserMaterial, Tag("<user>")],
    Discriminator(
        lambda value: f"<{material_type(value)}>",
        custom_error_type="material",
        custom_error_message='has no known type. Under [materials.NAME], give type = "concrete", "steel" or '
        '"elastic".',
    ),
]
