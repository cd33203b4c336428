"""`[actions.CASE]`: what kind of action each load case is."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated, Any, Literal

from pydantic import Field

from fem.case import limits
from fem.case.conditions import Load, is_imposed
from fem.case.values import AnyCase, Flag, Name, Number, Table, within
from fem.case.wording import shown, suggestion
from fem.errors import CaseError

_Kind = Literal["permanent", "prestress", "imposed", "snow", "wind", "temperature", "settlement"]
_Psi = Annotated[list[Annotated[Number, within(0, 1)]], Field(min_length=3, max_length=3)]


class Action(Table):
    """What a load case is by EN 1990. The [combinations are made](loads.md#actions) from these."""

    kind: Annotated[_Kind, AnyCase]
    """`"permanent"`, `"prestress"`, `"imposed"`, `"snow"`, `"wind"`, `"temperature"` or `"settlement"`."""
    category: Annotated[Literal["A", "B", "C", "D", "E", "F", "G", "H"], AnyCase] | None = None
    """For an imposed load: `"A"` dwellings, `"B"` offices, `"C"` congregation, `"D"` shops, `"E"` storage,
    `"F"` cars, `"G"` lorries or `"H"` roofs."""
    psi: _Psi | None = None
    """ψ0, ψ1 and ψ2 of a variable action: `[0.7, 0.5, 0.2]`. Default: those of the annex."""
    group: Annotated[Name, Field(min_length=1)] | None = None
    """The cases of one group exclude each other. Default: `"wind"` for wind, and else none."""
    patterned: Flag | None = None
    """`true` also puts a variable action on [some of the spans or bays](loads.md#patterns) alone. Default:
    true for an imposed load."""

    @property
    def is_variable(self) -> bool:
        return self.kind not in ("permanent", "prestress", "settlement")

    def _mistakes(self) -> Iterator[str]:
        if self.kind == "imposed" and not (self.category or self.psi):
            yield 'category: is missing. Give one from "A" to "H", such as "B" for offices, or give psi.'
        if self.category and self.kind != "imposed":
            cure = "Remove it, or give psi" if self.is_variable else "Remove it"
            yield f'category: goes only with kind = "imposed". {cure}.'
        for key in [] if self.is_variable else self._given("psi", "patterned"):
            yield f'{key}: is for variable actions, and not for kind = "{self.kind}". Remove it.'
        if self.psi and self.psi[2] > self.psi[1]:
            yield "psi: has a quasi-permanent value above the frequent one. Give ψ0, ψ1 and ψ2 in that order."


def actions_of(case: Any) -> dict[str, Action]:
    """Of every load case, with the defaults filled in, but for `psi`. Tendons need no table."""
    found = {}
    for name in dict.fromkeys(table.case for table in [*whole_loads(case), *case.tendons]):
        action = case.actions.get(name) or Action(kind="prestress")
        is_free = action.kind == "imposed" and can_be_patterned(case, name)
        defaults = {"group": "wind" if action.kind == "wind" else None, "patterned": is_free}
        found[name] = action.model_copy(
            update={k: v for k, v in defaults.items() if getattr(action, k) is None}
        )
    return found


def whole_loads(case: Any) -> list[Load]:
    """Those that the user gave, without their parts on single bays."""
    return [load for load in case.loads if not load.bay]


def can_be_patterned(case: Any, name: str) -> bool:
    return not any(is_imposed(load) or load.bar for load in case.loads if load.case == name)


def as_given(case: Any) -> Any:
    """Without what was made from its actions."""
    listed = [each for each in case.combinations if not each.expression]
    if not case.actions or (listed == case.combinations and whole_loads(case) == case.loads):
        return case
    return case.model_copy(update={"loads": whole_loads(case), "combinations": listed})


@contextmanager
def naming_actions(case: Any) -> Iterator[None]:
    """An error names no table that was made. The whole load has the same mistake as its parts."""
    given = as_given(case)

    def as_typed(problem: str) -> str:
        key = re.match(r"(loads|combinations)\[(\d+)\](\.factors)?", problem)
        if not key or int(key[2]) < len(getattr(given, key[1])):
            return problem
        return "" if key[1] == "loads" else "actions" + problem[key.end() :]

    try:
        yield
    except CaseError as error:
        if given is case:
            raise
        raise CaseError(*dict.fromkeys(filter(None, map(as_typed, error.problems)))) from None


def made_keys(case: Any) -> Iterator[str]:
    """For a case that can have nothing made: one from a file, or one without actions."""
    for tables, key in ("loads", "bay"), ("combinations", "expression"):
        for index, table in enumerate(getattr(case, tables)):
            if getattr(table, key):
                yield f"{tables}[{index}].{key}: is set by the program, from [actions]. Remove it."


def too_many_listed(count: int) -> Iterator[str]:
    if count > limits.COMBINATIONS:
        yield (
            f"combinations: there are {count:,}, over the limit of {limits.COMBINATIONS:,}, and each "
            "would be analysed. List those that can govern, or give [actions] and let the program choose."
        )


def mistakes(case: Any) -> Iterator[str]:
    if not case.actions:
        yield from made_keys(case)
        return
    stressed = {tendon.case for tendon in case.tendons}
    names = list(dict.fromkeys(table.case for table in [*whole_loads(case), *case.tendons]))
    for name in [name for name in names if name not in case.actions and name not in stressed]:
        yield (
            f"actions.{name}: is missing, so no combination would hold load case {shown(name)}. Add "
            f'[actions.{name}] with its kind, such as kind = "permanent".'
        )
    groups: dict[str, bool] = {}
    for name, action in case.actions.items():
        if name not in names:
            yield f"actions.{name}: there is no load case {shown(name)}. {suggestion(name, names)}"
        if name in stressed and action.kind != "prestress":
            yield (
                f'actions.{name}.kind: is "{action.kind}", but that case stresses a tendon. Write '
                '"prestress", and give other loads a case of their own.'
            )
        if action.patterned and not can_be_patterned(case, name):
            yield f"actions.{name}.patterned: is for forces on the concrete, and no other loads. Remove it."
        stays = action.kind in ("permanent", "prestress")
        if action.group and groups.setdefault(action.group, stays) != stays:
            yield (
                f"actions.{name}.group: {shown(action.group)} would hold both a case that is always there "
                "and one that may be absent. Give them separate groups."
            )
