"""A whole case."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from itertools import cycle
from os import PathLike
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, PrivateAttr, ValidationError, field_serializer

from fem.case import consistency, expressions, stages, time, values
from fem.case.actions import Action, made_keys, too_many_listed
from fem.case.actions import mistakes as action_mistakes
from fem.case.conditions import Load, Mass, Support
from fem.case.design import Design
from fem.case.design import mistakes as design_mistakes
from fem.case.geometry import Mesh, Part
from fem.case.joints import Joint
from fem.case.materials import Material, Steel
from fem.case.members import Member, MemberBar, MemberPart
from fem.case.options import Analysis
from fem.case.partial import default_name, partial_case
from fem.case.phases import Code, Combination, Monitor, Phase, Section
from fem.case.reinforcement import Bar, Grid
from fem.case.repeat import COPIED, copies, in_copies_of_part, shifts
from fem.case.required_steel import RequiredSteel
from fem.case.required_steel import mistakes as required_steel_mistakes
from fem.case.section_check import SectionCheck
from fem.case.shear_links import ShearLinks
from fem.case.source import Source
from fem.case.tendons import Tendon, overstress
from fem.case.values import Name, Table
from fem.case.wording import problems_of, shown
from fem.errors import CaseError


def steel_of(case: "Case") -> list[Bar | Grid | Tendon]:
    """All reinforcement, in the order by which its points name their owner."""
    return [*case.bars, *case.grids, *case.tendons]


def drawn(tables: Any) -> list:
    """The parts or the bars that were given as such, without those of members."""
    return [each for each in tables if not isinstance(each, MemberPart | MemberBar)]


def with_members(case: "Case") -> "Case":
    """With the parts and the bars of its members after its own. These are never stored."""
    if not case.members and drawn(case.parts) == case.parts:
        return case
    from fem.case.member_parts import bars_of, parts_of  # shapely is slow to import

    parts, bars, typed, problems = drawn(case.parts), drawn(case.bars), dict(case._typed), list[str]()
    for number, member in enumerate(case.members):
        key, label = typed.get(f"members[{number}]", (f"members[{number}]", ""))
        try:
            for part in parts_of(member, number):
                typed[f"parts[{len(parts)}]"] = key, label
                parts.append(part)
            for bar in bars_of(member, number):
                typed[f"bars[{len(bars)}]"] = f"{key}.{bar.face}", label
                bars.append(bar)
        except CaseError as error:
            problems += [f"{key}.{problem}" for problem in error.problems]
    if problems:
        raise CaseError(*dict.fromkeys(problems))
    found = case.model_copy(update={"parts": parts, "bars": bars})
    found._typed = typed
    return found


def typed_keys(case: "Case", text: str) -> str:
    """With the tables that it names numbered as they were typed, before `repeat` made its copies."""
    return re.sub(r"\w+\[\d+\]", lambda key: case._typed.get(key[0], (key[0], ""))[0], text)


@contextmanager
def naming_typed_keys(case: "Case") -> Iterator[None]:
    """A mistake that several copies share is reported once."""
    try:
        yield
    except CaseError as error:
        labels: dict[str, list[str]] = {}
        for problem in error.problems:
            _, label = case._typed.get(problem.partition("]")[0] + "]", ("", ""))
            labels.setdefault(typed_keys(case, problem), []).append(label)
        error.problems = [
            problem
            + (f" It is copy {first} of the repeat{f', and {len(more)} more' * bool(more)}." if first else "")
            for problem, (first, *more) in labels.items()
        ]
        error.args = tuple(error.problems)
        raise


def _format(value: Any) -> int:
    if value != 1:
        raise ValueError(f"is {shown(value)}, but this version reads format 1. Upgrade concrete-fem.")
    return 1


_Values = Annotated[
    list[Annotated[expressions.Value, BeforeValidator(expressions.literal)]], Field(min_length=1)
]


class Case(Table):
    """The whole input of an analysis: a structure, its loads and its checks, in N, mm and MPa."""

    format: Annotated[Literal[1], BeforeValidator(_format)] = 1
    """The version of the file format. There is only 1."""
    title: Annotated[str, BeforeValidator(values.tidy_name)] = ""
    """Shown in the report."""
    parameters: dict[str, expressions.Value] = {}
    """`[parameters]`: named values. Each is a number, an expression on other parameters, `true`, `false` or a
    word. `grade = "=g"` takes a word for a choice."""
    materials: dict[Name, Material] = {}
    """`[materials.NAME]`: a `Concrete`, `Steel`, `Elastic` or `UserMaterial` for each name."""
    mesh: Mesh | None = None
    """`[mesh]`: the element size, or a mesh file (`Mesh`). A case with parts needs it."""
    parts: list[Part] = []
    """`[[parts]]`: the solid bodies or the shells (`Part`)."""
    members: list[Member] = []
    """`[[members]]`: beams and columns as lines (`Member`)."""
    bars: list[Bar] = []
    """`[[bars]]`: single bars and stirrups (`Bar`)."""
    grids: list[Grid] = []
    """`[[grids]]`: nets of evenly spaced bars (`Grid`)."""
    tendons: list[Tendon] = []
    """`[[tendons]]`: prestressing steel (`Tendon`)."""
    shear_links: list[ShearLinks] = []
    """`[[shear_links]]`: shear reinforcement in shells (`ShearLinks`)."""
    joints: list[Joint] = []
    """`[[joints]]`: construction joints and dry joints between parts (`Joint`)."""
    supports: list[Support] = []
    """`[[supports]]`: fixed places and springs (`Support`)."""
    loads: list[Load] = []
    """`[[loads]]`: the loads of all load cases (`Load`)."""
    actions: dict[Name, Action] = {}
    """`[actions.CASE]`: the kind of each load case (`Action`), from which the combinations are made."""
    masses: list[Mass] = []
    """`[[masses]]`: added masses (`Mass`)."""
    phases: list[Phase] = []
    """`[[phases]]`: the load history (`Phase`)."""
    combinations: list[Combination] = []
    """`[[combinations]]`: the load combinations to check (`Combination`). They need no phases."""
    monitors: list[Monitor] = []
    """`[[monitors]]`: displacements to record (`Monitor`)."""
    sections: list[Section] = []
    """`[[sections]]`: cuts whose forces are recorded (`Section`)."""
    section_checks: list[SectionCheck] = []
    """`[[section_checks]]`: [code formulas for a section](../theory/formulas.md#section-checks)
    (`SectionCheck`). A case may hold these alone."""
    analysis: Analysis = Analysis()
    """`[analysis]`: second order and imperfections (`Analysis`)."""
    code: Code = Code()
    """`[code]`: the national annex, the crack width limit and the safety format (`Code`)."""
    required_steel: RequiredSteel | None = None
    """`[required_steel]`: asks for the steel that a linear analysis needs (`RequiredSteel`)."""
    design: Design | None = None
    """`[design]`: the steel and the sizes that `fem-run --design` may choose (`Design`)."""
    sweep: dict[str, _Values] = {}
    """`[sweep]`: a list of values per parameter. Every combination runs, as a [sweep](studies.md)."""

    _source: Source | None = PrivateAttr(default=None)
    _typed: dict[str, tuple[str, str]] = PrivateAttr(default={})  # by key: that as typed, and the copy

    @classmethod
    def from_toml(cls, path: str | PathLike[str], /, **parameters: Any) -> Self:
        """Read a case file.

        Args:
            path: The TOML file.
            **parameters: Values that replace those in its `[parameters]`: numbers in N, mm and MPa,
                or text as in the file, such as `"5 kN"`.
        """
        return cls._from_source(Source.read(path), parameters)

    @classmethod
    def _from_source(cls, source: Source, parameters: Mapping[str, Any]) -> Self:
        source = source.with_parameters(parameters)
        token = values.folder.set(source.folder)
        try:
            case = cls.model_validate(source.data)
        except ValidationError as error:
            raise source.error(*source.problems, *problems_of(error)) from None
        finally:
            values.folder.reset(token)
        if problems := [*source.problems, *made_keys(case)]:
            raise source.error(*problems)
        case._source = source
        return case

    @property
    def dim(self) -> int:
        """The model's dimension: 2 or 3, or 0 for a case of section checks alone."""
        return consistency.dimension(self)

    @property
    def load_cases(self) -> list[str]:
        """The names of the load cases, in the order of the loads and then of the tendons."""
        return consistency.load_cases(self)

    @field_serializer("parts", "bars", mode="wrap")
    def _as_given(self, tables: list, handler: Any) -> Any:
        return handler(drawn(tables))

    def __eq__(self, other: object) -> bool:
        # Unlike pydantic's comparison, this ignores the file that a case was read from.
        return isinstance(other, Case) and self.__dict__ == other.__dict__

    @classmethod
    def _read(cls, data: Mapping[str, Any], handler: Any) -> Self:
        data, problems = cls._known_keys(data)
        if isinstance(listed := data.get("combinations"), list) and (many := [*too_many_listed(len(listed))]):
            raise CaseError(*many)
        data |= {key: drawn(data[key]) for key in ("parts", "bars") if isinstance(data.get(key), list)}
        given = data.get("parameters", {})
        with expressions.using(given if isinstance(given, Mapping) else {}) as parameters:
            problems += [problem for found in parameters.problems.values() for problem in found]
            if isinstance(given, Mapping):
                data["parameters"] = {str(name): parameters.values.get(name, 0.0) for name in given}
            try:
                case = super()._read(data, lambda known: handler(known)._with_names())
            except CaseError as error:
                raise CaseError(*problems, *error.problems) from None
        if problems:
            raise CaseError(*problems)
        whole = with_members(stages.naming_copies(case)._with_copies())
        case.parts[:], case.bars[:], case._typed = whole.parts, whole.bars, whole._typed
        with naming_typed_keys(case):
            stages.check(case)
        return case

    def _with_copies(self) -> Self:
        """This comes after the checks, so that those name the tables as they were typed."""
        dim, parts = self.dim, list(self.parts)
        for name in COPIED:
            typed, tables = list(getattr(self, name)), getattr(self, name)
            tables.clear()
            for index, table in enumerate(typed):
                own = [it for each in in_copies_of_part(table, parts, dim) for it in copies(each, dim)]
                for copy, ending in zip(own, cycle(shifts(table, dim))):
                    label = f'"{copy.name}"' if ending and hasattr(copy, "name") else ending[1:]
                    self._typed[f"{name}[{len(tables)}]"] = f"{name}[{index}]", label
                    tables.append(copy)
        with naming_typed_keys(self):
            if problems := list(consistency.repeated_names(self)):
                raise CaseError(*problems)
        return self

    def _with_names(self) -> Self:
        for key in (*consistency.LISTS, "section_checks"):
            tables = getattr(self, key)
            for index, table in enumerate(tables):
                if getattr(table, "name", "-") in ("", None):
                    tables[index] = table.model_copy(update={"name": default_name(key, index + 1)})
        return self

    def _mistakes(self) -> Iterator[str]:
        has_model = self.mesh or any(getattr(self, key) for key in consistency.LISTS)
        if not (self.parts or self.members) and (has_model or not self.section_checks):
            yield "parts: is missing. Add [[parts]] or [[members]], or give only [[section_checks]]."
        if self.parts and not self.mesh:
            yield "mesh: is missing. Add [mesh] with the element size in mm."
        for axis in self.analysis.inclination if self.dim else ():
            if values.AXES.index(axis) >= self.dim - 1:
                level = " or ".join(values.AXES[: self.dim - 1])
                yield f"analysis.inclination.{axis}: is not a level direction of this model. Use {level}."
        yield from consistency.mistakes(self)
        yield from time.mistakes(self)
        yield from action_mistakes(self)
        yield from required_steel_mistakes(self)
        yield from design_mistakes(self, self.design) if self.design else ()
        for key, tendon in consistency.each(self, "tendons"):
            if isinstance(steel := self.materials.get(tendon.material), Steel):
                yield from overstress(key, tendon, steel)

    @classmethod
    def _mistakes_despite_errors(cls, data: Mapping[str, Any]) -> Iterator[str]:
        return consistency.mistakes(partial_case(cls, data))
