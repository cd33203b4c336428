"""How a design chose its steel."""

from pydantic import BaseModel

from fem.results.checks import Check
from fem.results.notices import Notice


class DesignRound(BaseModel):
    """One choice of steel, and its verification."""

    failed: list[Check]
    """The checks that did not pass, for which the next round added steel."""
    is_whole: bool = True
    """False if it ended at its first failures, before all combinations that can govern had run."""


class DesignResult(BaseModel):
    """The result that holds it is that of the last round."""

    rounds: list[DesignRound] = []
    """In order."""
    cures: list[Notice] = []
    """What would help, where more steel cannot."""
    advice: list[str] = []
    """The same in whole sentences."""
    mass_kg: float | None = None
    """That of all steel in the [bar schedule](design.md#schedule-and-drawings)."""
