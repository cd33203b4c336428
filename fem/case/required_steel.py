"""`[required_steel]`."""

from collections.abc import Iterator
from typing import Annotated, Any

from fem.case import consistency
from fem.case.members import FACES, MemberBar, MemberPart
from fem.case.values import Diameter, Length, Name, Table, within
from fem.case.wording import shown, suggestion

_DEEPEST = 0.4  # of the thickness: nets nearer the middle leave a lever arm under a fifth of it


class RequiredSteel(Table):
    """Asks for the [steel that shells, walls and members need](design.md#required-steel), from a linear
    analysis."""

    material: Name
    """The name of a steel."""
    top: Annotated[Length, within(1, 1e4, "mm")] | None = None
    """For shells: from the top face down to the middle of its net."""
    bottom: Annotated[Length, within(1, 1e4, "mm")] | None = None
    """Likewise from the bottom face up."""
    diameter: Diameter = 12
    """That of the bars for which the crack limit is met. Members have 20 by default, or else their own."""


def is_design_only(case: Any) -> bool:
    """Whether the steel is yet to be chosen. A nonlinear analysis would only break the plain concrete.

    That holds if its shells or walls have none, or if any of its members has none.
    """
    if not case.required_steel:
        return False
    drawn = [each for each in case.bars if not isinstance(each, MemberBar)]
    if designed_parts(case) and not (drawn or case.grids):
        return True
    is_bare = (not any(getattr(each, face) for face in FACES) for each in designed_members(case))
    return any(is_bare) and not drawn


def designed_parts(case: Any) -> list[Any]:
    """Those of concrete. Beside members alone, solids only carry their share of the loads."""
    parts = [each for each in _of_concrete(case, case.parts) if not isinstance(each, MemberPart)]
    has_solids = case.dim == 3 and not consistency.has_shells(case)
    return [] if has_solids and designed_members(case) else parts


def designed_members(case: Any) -> list[Any]:
    return _of_concrete(case, case.members)


def _of_concrete(case: Any, tables: list[Any]) -> list[Any]:
    return [it for it in tables if getattr(case.materials.get(it.material), "type", "") == "concrete"]


def design_loads(case: Any) -> dict[str, dict[str, float]]:
    """The factors of each ultimate combination, or else the totals of each phase up to the first push."""
    found = {each.name: each.factors for each in case.combinations if each.limit_state == "uls"}
    totals: dict[str, float] = {}
    for phase in [] if found else case.phases:
        if phase.push:
            break
        totals = totals | phase.factors
        if any(totals.values()) and totals not in found.values():
            found[phase.name] = totals
    return found


def mistakes(case: Any) -> Iterator[str]:
    if (table := case.required_steel) is None:
        return
    steels = [name for name, material in case.materials.items() if material.type == "steel"]
    if table.material not in steels:
        cure = suggestion(table.material, steels) if steels else "Add one to [materials]."
        yield f"required_steel.material: there is no steel {shown(table.material)}. {cure}"
    if not (parts := designed_parts(case)) and not designed_members(case):
        yield "required_steel: needs a part or a member of concrete. Add one, or remove the table."
    if not (design_loads(case) or case.actions):
        yield "required_steel: has no load to design for. Add [actions], or ultimate [[combinations]]."
    for key in [key for key, load in consistency.each(case, "loads") if getattr(load, "bar", None)]:
        yield f"{key}.bar: cannot go with required_steel, whose analysis has no bars. Load the concrete."
    if consistency.has_shells(case):
        yield from _depths(table, parts)
    elif not parts and designed_members(case):
        for key in table._given("top", "bottom"):
            yield f"required_steel.{key}: is for shells. A member has its own cover. Remove it."
    elif case.dim == 3:
        yield "required_steel: is for shells and for walls in plane stress. Model the solids as one of these."
    elif case.analysis.plane != "stress":
        yield (
            f'required_steel: cannot go with analysis.plane = "{case.analysis.plane}". '
            "Model the structure in shells or in plane stress."
        )
    else:
        for key in table._given("top", "bottom"):
            yield f"required_steel.{key}: is for shells. A wall's steel is given for both faces. Remove it."


def _depths(table: RequiredSteel, parts: list[Any]) -> Iterator[str]:
    sizes = [(min(getattr(p.thickness, "values", [p.thickness])), p.name) for p in parts if p.thickness]
    for key in ("top", "bottom"):
        if (depth := getattr(table, key)) is None:
            yield f"required_steel.{key}: is missing. Give the mm from that face to the middle of its net."
        elif sizes and depth > _DEEPEST * min(sizes)[0]:
            thickness, name = min(sizes)
            yield (
                f"required_steel.{key}: is too deep for {shown(name)}, which is {thickness:g} mm thick. "
                f"The sandwich model needs a net near each face: give at most {_DEEPEST * thickness:g} mm."
            )
