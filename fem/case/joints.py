"""`[[joints]]`."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import Field, PrivateAttr

from fem.case.repeat import shifts
from fem.case.shells import is_shell
from fem.case.values import AnyCase, Name, Number, Table, within
from fem.case.wording import shown, suggestion


class JointStrengths(NamedTuple):
    tensile: float  # of the weaker concrete
    most_shear: float


class Joint(Table):
    """A [joint](models.md#joints) wherever two parts touch. Parts that have none between them are one
    piece."""

    name: Name = ""
    """Its name in the results. Default: `joint1`, `joint2` and so on."""
    between: Annotated[list[Name], Field(min_length=2, max_length=2)]
    """The names of the two parts. They are solids, or parts of a 2D model."""
    surface: Annotated[Literal["very smooth", "smooth", "rough", "indented"], AnyCase] | None = None
    """Makes it a construction joint by EN 1992-1-1 6.2.5: `"very smooth"`, `"smooth"`, `"rough"` or
    `"indented"`."""
    friction: Annotated[Number, within(0, 2)] | None = None
    """Makes it a dry joint, which opens and slides, with this coefficient. No partial factor is applied."""

    _strengths: JointStrengths | None = PrivateAttr(default=None)

    def _mistakes(self) -> Iterator[str]:
        yield from self._one_of("surface", "friction")
        if self.between[0] == self.between[1]:
            yield "between: names one part twice. Draw a part on each side of the joint, and name both."


def with_strengths(joint: Joint, strengths: JointStrengths | None) -> Joint:
    """A copy for one analysis, whatever that does to the concrete. They are not stored with it."""
    joint = joint.model_copy()
    joint._strengths = strengths
    return joint


def given_strengths(joint: Joint) -> JointStrengths | None:
    return joint._strengths


def mistakes(case: Any, dim: int) -> Iterator[str]:
    """They also run on a partial case."""
    parts, first = (
        {part.name and part.name + end: part for part in case.parts for end in shifts(part, 0)},
        dict[frozenset[str], str](),
    )
    members = [each.name + end for each in case.members if each.name for end in ["", *shifts(each, 0)]]
    for index, joint in enumerate(case.joints):
        key, names = f"joints[{index}]", joint.between or []
        if names and first.setdefault(frozenset(names), key) != key:
            yield f"{key}.between: {first[frozenset(names)]} lies between the same parts. Keep one of them."
        for name in names:
            if name in members:
                yield (
                    f"{key}.between: {shown(name)} is a member, and joints lie between parts. Give it "
                    "hinges, or draw it as a part."
                )
            elif name not in parts and None not in parts:
                yield f"{key}.between: there is no part {shown(name)}. {suggestion(name, parts)}"
            elif name in parts and dim == 3 and is_shell(case, parts[name]):
                yield (
                    f"{key}.between: {shown(name)} is a shell, and joints lie between solids or the parts of "
                    "a 2D model. Draw the two parts as solids, or their section in 2D."
                )
        tables = [case.materials.get(parts[name].material) for name in names if name in parts]
        kinds = [table and table.type for table in tables]
        if joint.surface and len(kinds) == 2 and all(kinds) and "concrete" not in kinds:
            yield (
                f"{key}.surface: takes its strength from concrete, and neither part is of concrete. Give "
                "friction for a dry joint, or remove the joint to bond the parts."
            )
