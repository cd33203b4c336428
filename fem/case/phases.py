"""`[[phases]]` and `[[combinations]]`, and what they record and check: monitors, sections and `[code]`."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from math import ceil, log10
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from fem import annexes
from fem.case import limits
from fem.case.expressions import number
from fem.case.values import (
    Age,
    AnyCase,
    Axis,
    Count,
    Flag,
    Length,
    Name,
    Number,
    Point,
    PointOrPicked,
    Region,
    Size,
    Table,
    pick_of,
    second_if,
    within,
    word,
)


def _switched_off(value: Any) -> bool:
    if str(word(value)).lower() == "true":
        raise ValueError("cannot be true. Give the limit in mm, or false for no check.")
    return False


def _is_flag(value: Any) -> bool:
    try:
        return str(word(value)).lower() in ("true", "false")
    except ValueError:  # an invalid expression: the number's validator will report it
        return False


def _as_text(value: Any) -> Any:
    return "6.10" if value == 6.1 else value


if TYPE_CHECKING:
    _AnnexName = str
else:
    _AnnexName = Annotated[Literal[annexes.NAMES], AnyCase]
_Exposure = Literal["X0", "XC1", "XC2", "XC3", "XC4", "XD1", "XD2", "XD3", "XS1", "XS2", "XS3"]
_Expression = Literal["6.10", "6.10a", "6.10b", "EQU", "characteristic", "frequent", "quasi-permanent"]
_CrackLimit = Annotated[Length, within(0.01, 5, "mm")]
_Off = Annotated[Literal[False], BeforeValidator(_switched_off)]
_OwnCrackLimit = Annotated[_CrackLimit | _Off, second_if(_is_flag)]


class Phase(Table):
    """A stage of the load history, under load control (`factors`) or displacement control (`push`).

    Phases run in order, each from where the last one ended.
    """

    name: Name = ""
    """Its name in results and messages. Default: `phase1`, `phase2` and so on."""
    add: list[Name] = []
    """The names of parts, members, bars, grids, tendons and supports that [join](stages.md) at the phase's
    start, free of stress. They are absent until then."""
    remove: list[Name] = []
    """The names of those that leave at the phase's start. Their forces pass to the structure."""
    wet: Flag | None = None
    """`true` puts the weight of the added parts on the structure while they are
    [wet](stages.md#wet-concrete). Default: true if they lie on what stands, as a topping does."""
    steps: Annotated[Count, within(1, limits.STEPS)] = 10
    """The number of steps. A step that fails is cut automatically. Default: 10; 40 for a push; 1 for `modes`
    alone; and for an `age` without factors, two per tenfold of it."""
    factors: dict[Name, Number] = {}
    """Load control: the total factor of each load case at the phase's end, as `{ G = 1, Q = 0.5 }`. A case
    left out keeps its factor."""
    age: Age | None = None
    """The [day](stages.md#time) on which the phase ends: the age of concrete that has no `cast_at`. The
    factors change evenly over that time, so repeat the age to load at once. Default: no time passes."""
    push: Name | None = None
    """Displacement control, in place of `factors`: the name of a load case. Its mean displacement, Σ F·u /
    Σ|F|, is raised and its factor is solved for."""
    until: Size | None = None
    """The displacement at which a push ends. It is positive."""
    stop_below: Annotated[Number, within(0, 1)] = 0.8
    """A push also ends when the factor drops to this share of its peak, unless the bars take over from a
    new crack."""
    control: Name | None = None
    """The name of a monitor, such as a crack opening. The push then raises that instead of the mean
    displacement."""
    arc_length: Flag = False
    """Lets a push follow snap-back."""
    method: Annotated[Literal["bfgs", "newton"], AnyCase] = "bfgs"
    """The iteration method: `"bfgs"` or `"newton"`."""
    tolerance: Annotated[Number, Field(ge=1e-14, le=0.1)] = 1e-3
    """The relative tolerance of the [convergence test](../theory/solution.md#equilibrium)."""
    modes: Annotated[Count, within(0, limits.MODES)] = 0
    """The number of natural frequencies to find at the phase's end."""
    crack_limit: _OwnCrackLimit | None = None
    """The crack width limit for this phase alone, or `false` for no check. Default: that of `[code]`."""
    duration: Annotated[Literal["long", "short"], AnyCase] = "long"
    """The duration of the load, `"long"` or `"short"`, for tension stiffening in the design crack width."""
    decompression: Flag = False
    """`true` checks that bonded tendons lie 25 mm within compressed concrete at the phase's end."""

    @classmethod
    def _read(cls, data: Mapping[str, Any], handler: Any) -> "Phase":
        if data.get("factors"):
            return super()._read(data, handler)
        steps = 40 if data.get("push") else 10 if data.get("add") or data.get("remove") else 1
        with suppress(ValueError):  # an invalid age: its validator will report it
            if data.get("age") is not None and not data.get("push"):
                steps = min(max(ceil(2 * log10(number(data["age"], "day"))), 2), 12)
        return super()._read({"steps": steps, **data}, handler)

    def _mistakes(self) -> Iterator[str]:
        yield from self._only_with("push", "until", "control", "arc_length")
        if self.push is not None and self.factors:
            yield "push: cannot go with factors. Apply those in a phase before this one."
        if self.push is not None and self.until is None:
            yield "until: is missing. Give the displacement in mm at which the push ends."
        if not (self.push is not None or self.factors or self.modes or self.age or self.add or self.remove):
            yield 'factors: is missing. Give factors = {G = 1}, an age, or push = "Q" with until.'
        if self.wet and not self.add:
            yield "wet: goes only with add. Name the parts that are cast, or remove wet."


class Combination(Table):
    """A [load combination](loads.md#combinations) to check."""

    name: Name = ""
    """Its name in results and messages. Default: `combination1`, `combination2` and so on."""
    factors: dict[Name, Number]
    """The factor of each load case, as `{ G = 1.35, Q = 1.5 }`. A case left out has the factor 0."""
    after: Name | None = None
    """The name of the [phase from whose end it starts](stages.md#combinations). Its `factors` are still
    totals. Default: in a case with stages, the last phase before any push; or else none."""
    wet: Flag = False
    """For `"uls"`: `true` checks the structure as the phase that follows `after` casts its parts. Their
    [wet weight](stages.md#wet-concrete) is then part of the self-weight, and that phase's props stand."""
    transient: Flag = False
    """For `"uls"`: `true` marks a state that does not last, so the detailing rules are only shown."""
    limit_state: Annotated[Literal["uls", "sls"], AnyCase] = "uls"
    """`"uls"` checks the design resistance. `"sls"` checks stresses, the crack width and the deflection."""
    crack_limit: _OwnCrackLimit | None = None
    """For `"sls"`: the crack width limit, or `false` for no check. Default: that of `[code]`."""
    duration: Annotated[Literal["long", "short"], AnyCase] = "long"
    """For `"sls"`: `"long"` adds [creep and shrinkage](service.md) over the design life. Give `"short"` for
    a characteristic or a frequent combination."""
    decompression: Flag = False
    """For `"sls"`: `true` checks that bonded tendons lie 25 mm within compressed concrete."""
    deflection_limit: Size | None = None
    """For `"sls"`: the limit on the largest displacement along any axis, or on that of `monitor`."""
    monitor: Name | None = None
    """The name of the monitor that `deflection_limit` applies to."""
    expression: _Expression | None = None
    """No input. In a result's case, it marks one that was [made from the actions](loads.md#actions):
    `"6.10"`, `"6.10a"`, `"6.10b"`, `"EQU"`, `"characteristic"`, `"frequent"` or `"quasi-permanent"`."""

    def _mistakes(self) -> Iterator[str]:
        if not any(self.factors.values()):
            yield "factors: apply no load. Give a factor other than 0, as factors = {G = 1.35}."
        yield from self._only_with("deflection_limit", "monitor")
        if self.limit_state == "uls":
            for key in self._given("crack_limit", "deflection_limit", "decompression"):
                yield f'{key}: is for service. Give limit_state = "sls", or remove {key}.'
        else:
            for key in [key for key in ("wet", "transient") if getattr(self, key)]:
                yield f'{key}: is for strength. Give limit_state = "uls", or remove {key}.'
        if self.wet and not self.after:
            yield "wet: goes only with after. Name the phase before the one that casts."


class Monitor(Table):
    """A displacement to record at each step: that of a point, or the difference between two points."""

    name: Name = ""
    """Its name in results and messages. Default: `monitor1`, `monitor2` and so on."""
    displacement: Axis
    """The axis along which the displacement is recorded."""
    at: PointOrPicked
    """Any point in the body. With `{ edge = [x, y, z] }` or a `face`, it records the mean over that."""
    minus: Point | None = None
    """A second point, whose displacement is subtracted."""
    rotation: Flag = False
    """`true` divides that difference by the distance between the points."""
    span: Size | None = None
    """Checks the displacement against span / 250, in phases and service combinations of long `duration`."""
    since: Name | None = None
    """The name of a phase. What is added after it is checked against `span` / 500."""

    def _mistakes(self) -> Iterator[str]:
        yield from self._only_with("span", "since")
        if self.span and self.rotation:
            yield "span: limits a displacement, and this monitor records a rotation. Remove one of them."
        yield from self._only_with("minus", "rotation")
        for key in self._given("minus", "span") if pick_of(self.at) else ():
            yield f"{key}: needs a point in at, and not the mean of a place. Give a point, or remove {key}."
        if self.minus == self.at:
            yield "minus: is the same point as at. Move one of them."


class Section(Table):
    """A plane cut, whole or bounded, whose forces and moments are recorded.

    Inside the body, keep it clear of supports and concentrated loads: the shear jumps there, and the cut
    gives one side's value.
    """

    name: Name = ""
    """Its name in results and messages. Default: `section1`, `section2` and so on."""
    at: Region
    """The plane of the cut. One axis has a number. The others have a range, or are left out for a whole
    cut."""

    def _mistakes(self) -> Iterator[str]:
        if sum(isinstance(extent, float) for extent in self.at.values()) != 1:
            yield "at: is not a cut. Give one axis a number, and the others a range or nothing."


class Code(Table):
    """The settings of the code checks: the national annex, the crack width limit and the safety format."""

    annex: _AnnexName = "EN"
    """The national annex to EN 1990 and EN 1992-1-1: `"EN"` (the recommended values), `"NL"` or `"NO"`."""
    basis: Annotated[Literal["design", "assessment"], AnyCase] = "design"
    """`"design"`: the code's [section checks and detailing rules](checks.md) join the verdict.
    `"assessment"`: for an existing structure, the analysis decides, and those are shown beside it."""
    combinations: Annotated[Literal["6.10", "6.10ab"], AnyCase, BeforeValidator(_as_text)] = "6.10"
    """The expressions of EN 1990 for the ultimate combinations that are [made from the
    actions](loads.md#actions): `"6.10"`, or `"6.10ab"` for both 6.10a and 6.10b."""
    exposure: Annotated[_Exposure, AnyCase] | None = None
    """The exposure class: `"X0"`, `"XC1"`, `"XC2"`, `"XC3"`, `"XC4"`, `"XD1"`, `"XD2"`, `"XD3"`, `"XS1"`,
    `"XS2"` or `"XS3"`. It sets the least cover, and the crack width limit."""
    design_life: Age = 18262.5
    """The age up to which combinations of long duration creep and shrink. Default: `"50 years"`."""
    loading_age: Age = 28.0
    """The concrete's age when their loads come on."""
    crack_limit: _CrackLimit | None = None
    """The crack width limit. Each phase and service combination then gets a
    [design crack width and a verdict](service.md#crack-widths). Default: from `exposure`."""
    crack_method: Annotated[Literal["ec2", "ec2_2023", "mc2010"], AnyCase] = "ec2"
    """The formulas for that width and for the section checks' verdict: `"ec2"` (2004), `"ec2_2023"` or
    `"mc2010"`."""
    safety: Annotated[Literal["partial", "global", "ecov"], AnyCase] | None = None
    """The safety format of Model Code 2010 that gives each push a design resistance: `"partial"`, `"global"`
    or `"ecov"`. Ultimate combinations take `"partial"` unless it is given."""
    anchorage: Flag = True
    """`false` leaves out the [anchorage check](checks.md#anchorage)."""

    def _mistakes(self) -> Iterator[str]:
        if self.design_life <= self.loading_age:
            yield 'design_life: is not above loading_age. A plain number is in days, so write "50 years".'
