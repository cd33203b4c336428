"""What a phase reports about its cracks and its bars. Lengths in mm, stresses in MPa."""

from typing import Literal

from pydantic import BaseModel

from fem.results.notices import Notice


class CrackWidth(BaseModel):
    """The band width: the widest crack at any integration point."""

    max: float
    at: list[float]
    localised: bool = False
    """Some point has lost two thirds of its tensile strength. If none has, the widths mean little."""


class SpacingInputs(BaseModel):
    """What s_r,max was derived from, for a hand check against EN 1992-1-1:2004, 7.3.4."""

    cover: float
    diameter: float  # the equivalent one of Eq. 7.12
    spacing: float
    width: float  # b: of the strip of section that `area` belongs to
    height: float  # h
    depth: float  # d
    area: float  # As
    neutral_axis: float  # x of the cracked section; 0 for a member in tension
    hc_eff: float
    rho_eff: float
    k2: float
    equation: str  # "7.11", "7.14" or "NL limit"
    sr_max: float  # for cracks at right angles to the bar
    outside_hc_eff: bool
    cover_assumed: bool = False  # a plane model does not hold the cover across its thickness
    angle: float | None = None  # degrees from the bar to the crack normal, where Eq. 7.15 was used
    sr_max_across: float | None = None  # of the crossing steel, likewise


class Crack(BaseModel):
    """One separate crack, where it meets the surface over a bar."""

    at: list[float]
    width: float  # the crack strain integrated across it


class BarResult(BaseModel):
    """One bar or grid. A figure is None where it does not apply or cannot be derived."""

    design_width: float | None = None
    """The largest along it, in a phase with a crack limit."""
    design_stress: float | None = None
    """The steel's stress in that crack. All figures below are the analysis's own."""
    strain_max: float
    """The most tensile strain."""
    stress_max: float
    """The most tensile stress."""
    at: list[float]
    """The place of `strain_max`. The widths below are taken at this governing point alone, so give steel with
    another cover or spacing a table of its own."""
    strain_min: float
    """The most compressive strain, which is negative."""
    stress_min: float
    """The most compressive stress, which is negative."""
    at_min: list[float]
    """The place of `strain_min`."""
    sr_max: float | None = None
    """By the rules of the design width, from the analysis's strains."""
    hybrid_width: float | None = None
    """`strain_max` times `sr_max`, after Hildering (2018)."""
    strain_mean: float | None = None
    """The mean over `cracked_length`."""
    cracked_length: float | None = None
    """The run of cracks at the governing point, up to a gap that is longer than `sr_max`."""
    hybrid_mean_width: float | None = None
    """`strain_mean` times `sr_max`. It is low where the moment falls off along the bar."""
    inclined_width: float | None = None
    """For cracks that are skew to a net: the strain across them times the `sr_max` of Eq. 7.15."""
    summed_width: float | None = None
    """The largest opening of the surface over the bar within one `sr_max`, after Fitoury (2009). It counts
    every crack within that length, so it can be twice the widest one."""
    separate_width: float | None = None
    """The widest of `cracks`, for a bar with bond-slip. It needs elements within a quarter of `sr_max`, and
    one crack more or less changes it by a third."""
    band_width: float = 0.0
    """The largest around the bar and in its cover."""
    cracks: list[Crack] = []
    """With the rotating crack: each separate crack on the surface over the bar, in order. One in a plane of
    symmetry or at a clamp counts with its mirror image. Cracks tend to form beside such a plane, so model the
    whole member if a crack there governs. Around one central bar, a crack may open on one side only, which
    doubles its width."""
    crack_spacing: float | None = None
    """Their mean distance."""
    slip_max: float = 0.0
    """Zero with perfect bond."""
    bond_stress_max: float = 0.0
    """Zero with perfect bond."""
    sr_inputs: SpacingInputs | None = None
    """None if `sr_max` was given."""


class Equation(BaseModel):
    """One line of a hand calculation."""

    symbol: str
    """Such as `s_r,max`."""
    value: float
    """Unrounded, in `unit`."""
    unit: str
    """Empty for a ratio or a strain."""
    source: str
    """The equation's clause, or what the input means."""
    formula: str
    """In symbols. Empty for an input."""
    numbers: str
    """The formula with its values filled in."""


class DesignCrack(BaseModel):
    """The widest design crack of a phase. Where no steel counts, it has no width, bar or place."""

    width: float = 0.0
    """The design crack width, in mm."""
    surface_width: float | None = None
    """That crack at the concrete's face, in mm. A bending crack is a wedge, so it is wider there."""
    bar: str | None = None
    """The name of the bar or grid that the crack crosses."""
    at: list[float] | None = None
    """The point on that steel, in mm."""
    stress: float = 0.0
    """The steel stress in the crack, in MPa."""
    sr_max: float | None = None
    """The largest crack spacing, in mm."""
    method: str
    """The case's `crack_method`."""
    duration: str
    """The phase's `duration`."""
    cause: Literal["load", "end restraint", "edge restraint"] = "load"
    """What opens the crack."""
    section: SpacingInputs | None = None
    """The section that the spacing was derived from."""
    section_at: list[float] | None = None
    """Where the section is taken. In a joint or a bend, this differs from `at`."""
    calculation: list[Equation] = []
    """The inputs and equations, in order. The last gives the width."""


class Verdict(BaseModel):
    """The design crack width against `crack_limit`."""

    status: Literal["pass", "fail", "inconclusive"]
    """Steel that yields fails at any width."""
    limit: float
    """The phase's crack limit, in mm."""
    width: float
    """The width that was judged, in mm."""
    method: str
    """Which width that is: "design", or "uncracked" if no steel counts."""
    bar: str | None = None
    """The bar or grid that decides the verdict."""
    notice: Notice
    """Why, as a code and figures."""
    reason: str = ""
    """The same in whole sentences."""


class CrackResults(BaseModel):
    """The part of a phase's summary that the crack checks work out."""

    design_crack: DesignCrack | None = None
    """The widest design crack. None without a crack limit or without concrete."""
    verdict: Verdict | None = None
    """That crack against the limit. None without a crack limit."""
    crack_width: CrackWidth
    """The analysis's own band width: its `max` in mm, where that is, and whether it has `localised`."""
    bars: dict[str, BarResult]
    """By bar or grid: its `design_width`, and the analysis's own strain, stress and widths."""


def compression_matters(least: float, largest: float) -> bool:
    """Whether the least steel stress belongs in a short list of results, beside the largest."""
    return least < min(-largest / 2, 0)
