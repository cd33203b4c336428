"""The figures of a phase, as `summary.json` holds them."""

from typing import Literal

from pydantic import BaseModel, PrivateAttr

from fem.results.anchorage_results import Anchorage
from fem.results.checks import Check
from fem.results.crack_results import CrackResults
from fem.results.fields import Fields
from fem.results.joints import JointResult
from fem.results.notices import Ending
from fem.results.shear import ShellShear
from fem.results.tendons import TendonResult

FailureMode = Literal["bending", "shear", "crushing", "buckling", "joint"]


class ModelSize(BaseModel):
    nodes: int
    elements: int
    dofs: int


class MaterialValue(BaseModel):
    value: float | bool | str
    unit: str
    given: bool  # by the case, or else derived


class AppliedLoad(BaseModel):
    """What a load puts on the model at a factor of 1. In axisymmetry, x is the sum round the circle."""

    index: int  # among the case's loads
    case: str
    area: float | None = None  # in mm², if it acts on faces
    force: list[float]


class Event(BaseModel):
    """The first converged step in which something was seen."""

    step: int
    phase: str
    factors: dict[str, float]
    at: list[float]
    name: str  # of the part, bar or grid


class Finding(BaseModel):
    """One thing that had happened by the peak."""

    kind: str
    """It is "yielded", "ruptured", "crushed", "crack" or "joint"."""
    name: str
    """That of the part, bar, grid or joint."""
    at: list[float]
    value: float
    """The bar's strain, the concrete's strain over its peak strain, or the crack's width."""
    normal: list[float] | None = None
    """That of a crack."""
    normal_after: list[float] | None = None
    """That of the same crack at the end of a push that passed its peak."""
    in_compression: bool | None = None
    """True for steel that yielded in compression."""
    ruptures_next: bool | None = None
    """True for yielded steel that has over 90% of its `eu`, or that breaks in the next step."""


class Peak(BaseModel):
    factor: float
    """That of the pushed load case."""
    displacement: float
    """The pushed displacement, in mm."""
    passed: bool
    """True if the load fell afterwards. If not, the capacity may be higher."""
    first_drop: float | None = None
    """A factor, above half the peak, from which the load fell by 5% and then recovered."""
    recovered: float | None = None
    """A higher factor after the failure, as on an arch. It does not count."""
    step: int
    description: str = ""
    """The peak in whole sentences."""
    findings: list[Finding]
    """What had yielded, ruptured, crushed or cracked by then."""
    mode: FailureMode | None = None
    """The mode of failure. None if nothing shows one."""
    in_bending: "Peak | None" = None
    """If a shell fails in shear first, this is the later peak. `step` and the stored fields belong to it."""


class Distribution(BaseModel):
    """Forces and moments per mm along one axis of a cut."""

    position: list[float]
    width: list[float]
    """The length that each position stands for."""
    force: list[list[float]]
    """In N/mm."""
    moment: list[list[float]]
    """In Nmm/mm, about the cut's centroid at that position."""


class SectionResult(BaseModel):
    """On the cut's positive face, about its centroid. In 2D: two forces, one moment."""

    force: list[float]
    moment: list[float]
    centroid: list[float]
    along: dict[str, Distribution]
    """By the name of the axis."""
    circumference: float | None = None
    """In axisymmetry, that at the centroid. The forces and moments are then sums round it."""


class Curve(BaseModel):
    """The multiple of a pushed load against its displacement, at each step."""

    multiple: list[float]
    displacement: list[float]


class Resistance(BaseModel):
    """A design resistance by one of Model Code 2010's safety formats, as load factors."""

    method: str
    design: float
    """The design resistance."""
    peaks: dict[str, float]
    """That of each analysis behind it."""
    gamma: float
    """The divisor of the whole resistance, with the share that carries the other loads."""
    model_factor: float | None = None
    """The part of `gamma` that covers the model's uncertainty."""
    mode: FailureMode | None = None
    """That of the analysis with the format's strengths."""
    curve: Curve | None = None
    """That of the same analysis, for a push. A combination holds its own."""
    checks: list[Check] = []
    """The code's checks under the design load of a push. A combination holds its own."""


class SecondOrder(BaseModel):
    """At the peak of a push, or else at the phase's end."""

    included: bool
    """Whether the analysis was of second order."""
    effect: float
    """The share that the deflection adds to the bending, estimated with the secant stiffness."""
    buckling_factor: float | None
    """The multiple of the loads at which the elastic structure buckles, or None if they cannot buckle it. In
    the hundreds, it may be a mere wrinkle of the surface."""
    needs_imperfection: bool = False
    """Nothing bends the structure the way that it buckles, so the state may be unstable."""


class Range(BaseModel):
    min: float
    max: float


class MemberForces(BaseModel):
    """The extremes along a member, in N and Nmm. Tension and sagging are positive; V is the slope of M."""

    N: Range
    """Positive in tension."""
    V: Range
    """Positive where M rises along the member."""
    M: Range
    """Positive where it stretches the bottom."""
    T: Range
    """Positive where it turns the far end clockwise, looking along the member."""
    V_side: Range
    """The shear force across its width."""
    M_side: Range
    """Positive where it stretches the side that is on the left, looking along the member."""


class PhaseResult(CrackResults):
    """The last converged state of a phase."""

    completed: bool
    """False if the run ended within this phase."""
    ending: Ending | None = None
    """The code of why the solver ended it, such as "reached_load". None if the run was interrupted."""
    factors: dict[str, float]
    """The factor of each load case."""
    age: float | None = None
    """The day of the calendar. None in a case without [time](stages.md#time)."""
    wet: bool | None = None
    """True if the parts that it adds weighed on the structure while [wet](stages.md#wet-concrete)."""
    tendons: dict[str, TendonResult] = {}
    """The forces in each [tendon](stages.md#prestress)."""
    joints: dict[str, JointResult] = {}
    """The opening, the slip and the forces of each [joint](models.md#joints)."""
    members: dict[str, MemberForces] = {}
    """The `min` and the `max` of `N`, `V`, `M`, `T`, `V_side` and `M_side` in each
    [member](models.md#members)."""
    steps: int
    """The number of converged steps."""
    iterations: int
    """The number of iterations in the phase."""
    monitors: dict[str, float]
    """Each monitor's value, in mm or rad."""
    reactions: dict[str, list[float]]
    """The force on the structure in N, by support."""
    reaction_moments: dict[str, list[float]] | None = None
    """With shells or members: each support's moment on the structure in Nmm, about its place's centre."""
    sections: dict[str, SectionResult] = {}
    """The forces and moments on each of the case's sections, in N and Nmm."""
    peak: Peak | None = None
    """For a push: its largest load `factor`, and what had happened by then."""
    resistance: Resistance | None = None
    """For a push with a safety format: the `design` load factor."""
    anchorage: Anchorage | None = None
    """The [anchorage](checks.md#anchorage) of the bars: at the peak of a push, or else at the phase's end."""
    checks: list[Check] = []
    """For a phase with a crack limit: its [stress limits and least steel](service.md)."""
    shear: ShellShear | None = None
    """For [shells](checks.md#shear-and-torsion) of concrete: the checks of one-way shear and punching."""
    second_order: SecondOrder | None = None
    """The elastic `buckling_factor`, with [second order](verdict.md#second-order) or where it is missed."""
    frequencies: list[float] = []
    """The natural frequencies in Hz, if the phase asks for modes."""

    _fields: Fields = PrivateAttr()
    _peak_fields: Fields | None = PrivateAttr(default=None)

    @property
    def fields(self) -> Fields:
        """The arrays at the phase's end."""
        return self._fields

    @property
    def peak_fields(self) -> Fields | None:
        """The arrays at a push's peak."""
        return self._peak_fields

    def with_fields(self, fields: Fields, peak_fields: Fields | None = None) -> "PhaseResult":
        self._fields, self._peak_fields = fields, peak_fields
        return self


def has_failed(phase: PhaseResult) -> bool:
    """Whether a push went past its peak or made steel yield. Its end is then no service state."""
    peak = phase.peak
    return peak is not None and (peak.passed or any(f.kind in ("yielded", "ruptured") for f in peak.findings))


class Effort(BaseModel):
    """What the analysis cost."""

    linear_solver: str = ""
    factorisations: int = 0
    iterations: int = 0  # those of cut steps too
    seconds: dict[str, float] = {}  # by stage
