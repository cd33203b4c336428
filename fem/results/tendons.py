"""A tendon's figures in one phase."""

from pydantic import BaseModel


class TendonResult(BaseModel):
    """Forces in N along the tendon, stresses in MPa."""

    force_min: float
    """The least force. A pre-tensioned strand has none at its ends."""
    force_max: float
    """The largest force."""
    force_mean: float
    """The mean force over its length."""
    concrete_stress: float | None = None
    """The largest stress along it in the concrete within 25 mm, away from its anchors. A crack counts as ft.
    None for an unbonded tendon."""
    at: list[float] | None = None
    """Where that is, in mm."""
