"""The `[required_steel]` that a design starts from, with the sizes that it assumes."""

import re

from fem.case import Case, Concrete, Design, RequiredSteel
from fem.case.consistency import has_shells
from fem.case.design import mistakes as design_mistakes
from fem.case.design import steel_name
from fem.case.required_steel import mistakes as required_steel_mistakes
from fem.design.covers import USUAL_COVER, nominal_cover
from fem.errors import CaseError

USUAL_BAR = 12.0  # mm


def with_required_steel(case: Case) -> Case:
    """With `[design]`, and the `[required_steel]` that follows from it unless the user gave one."""
    design = case.design or Design()
    if problems := list(design_mistakes(case, design)):
        raise CaseError(*problems)
    case = case.model_copy(update={"design": design})
    if case.required_steel:
        return case
    used = {part.material for part in case.parts if isinstance(case.materials[part.material], Concrete)}
    cover = max((nominal_cover(case, name, USUAL_BAR, True) for name in used), default=USUAL_COVER)
    depth = cover + USUAL_BAR if has_shells(case) else None
    table = RequiredSteel(material=steel_name(case), top=depth, bottom=depth)
    case = case.model_copy(update={"required_steel": table})
    if problems := list(required_steel_mistakes(case)):
        raise CaseError(*(re.sub(r"required_steel(\.top|\.bottom)?", _as_typed, each) for each in problems))
    return case


def _as_typed(key: re.Match) -> str:
    return "design.cover" if key[1] else "design"
