"""What a run has to say, as codes and figures. A code never changes; `fem.report.wording` words it."""

from typing import Any, Literal

import numpy as np
from pydantic import BaseModel

from fem.results.catalogue import design, detailing, inputs, resistance, runs, service, strength
from fem.results.catalogue.endings import Ending

Code = Literal[
    runs.Run,
    runs.Phase,
    runs.Stage,
    inputs.Input,
    inputs.Mesh,
    resistance.Resistance,
    resistance.SecondOrder,
    strength.Bending,
    strength.Shear,
    strength.Joint,
    strength.Anchorage,
    detailing.Detailing,
    detailing.Scope,
    service.Cracks,
    service.Service,
    service.Section,
    service.SlabAssessment,
    design.RequiredSteel,
    design.Design,
    design.Schedule,
]


class Notice(BaseModel):
    """A warning, or the reason for an ending or a verdict."""

    code: Code | Ending
    """What kind it is. Programs should test this, since the wording may change."""
    name: str | None = None
    """The key, material, part, bar or monitor that it is about."""
    at: list[float] | None = None
    """The place, in mm."""
    phase: str | None = None
    """The phase in which it arose."""
    combination: str | None = None
    """The combination in which it arose."""
    figures: dict[str, Any] = {}
    """The values that its sentence gives, in N, mm and MPa."""
    details: list["Notice"] = []
    """Further notices that explain it."""

    def within(self, phase: str | None = None, combination: str | None = None) -> "Notice":
        return self.model_copy(update={"phase": phase, "combination": combination})

    def with_details(self, *details: "Notice") -> "Notice":
        return self.model_copy(update={"details": [*self.details, *details]})


def notice(code: Code | Ending, name: str | None = None, at: Any = None, **figures: Any) -> Notice:
    """Figures that are None are left out."""
    plain = {key: np.asarray(value).tolist() for key, value in figures.items() if value is not None}
    return Notice(code=code, name=name, at=None if at is None else list(at), figures=plain)
