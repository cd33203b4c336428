"""`[[tendons]]`."""

import math
from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import Annotated, Literal, NamedTuple

from pydantic import Field, PrivateAttr

from fem.annexes import annex_of
from fem.case.materials import Material, Steel, tensile_strength_of
from fem.case.repeat import Repeats, repeat_mistakes
from fem.case.values import (
    AnyCase,
    Area,
    Diameter,
    Flag,
    Force,
    Length,
    Name,
    Number,
    Size,
    Stress,
    Table,
    Vector,
    measured_in,
    within,
)
from materials.grades import PROOF_RATIO

MOST_STRESS = 0.99  # of the yield strength: just under it, so that stressing stays elastic
_POST_ONLY = {"friction": False, "wobble": False, "draw_in": False, "plate": False, "bonded": True}


class StrandBond(NamedTuple):
    """What a strand's bond is worked out from, in an analysis that has changed the user's materials."""

    materials: Mapping[str, Material]  # as the user gave them
    tensile_factor: float | None = None  # f_ctd over f_ctm; by default that of the annex
    length_factor: float = 1.0  # on l_pt of Eq. 8.16: 1.2 at the ultimate limit state, by Eq. 8.18


class Losses(NamedTuple):
    friction: float
    wobble: float
    draw_in: float


class Tendon(Table):
    """A [prestressing tendon](stages.md#prestress), or several on one line. It may lie anywhere inside the
    parts."""

    name: Name = ""
    """Its name in results and messages. Default: `tendon1`, `tendon2` and so on."""
    material: Name
    """The name of a steel, such as one with `grade = "Y1860"`."""
    points: Annotated[list[Vector], Field(min_length=2)]
    """Points on its axis, in order from the start."""
    profile: Annotated[Literal["straight", "spline"], AnyCase] = "straight"
    """`"straight"` joins the points by lines. `"spline"` runs smoothly through them, and a drape never
    beyond the highest or the lowest. Three points with the lowest in the middle give a parabola. Points on a
    ring, an arch or a curve on plan give that curve."""
    area: Annotated[Area, within(1, 1e6, "mm^2")]
    """The cross-section of all its steel."""
    force: Annotated[Force, Field(gt=0)]
    """The force at the jack, or in the bed before release."""
    case: Annotated[Name, Field(min_length=1)]
    """The load case whose factor applies that force. It needs no other load."""
    method: Annotated[Literal["post", "pre"], AnyCase] = "post"
    """`"post"` is stressed against the concrete, and `"pre"` is released into it."""
    bonded: Flag = True
    """A post-tensioned tendon is grouted after the phase that first applies it. `false` leaves it free to
    slide."""
    stress_gain: Annotated[Stress, within(1, 2000, "MPa")] | None = None
    """The most stress that an unbonded tendon gains as the member deflects. Default: no limit, but for a
    design resistance 100, or what the annex gives (EN 1992-1-1 5.10.8(2))."""
    jack: Annotated[list[Annotated[Literal["start", "end"], AnyCase]], Field(min_length=1)] = ["start"]
    """The ends that are stressed, in turn: `"start"`, `"end"` or both, in a list."""
    friction: Annotated[Number, within(0, 1)] | None = None
    """The coefficient μ of EN 1992-1-1 Eq. 5.45. Default: 0.19, or 0.1 if unbonded (Table 5.1)."""
    wobble: Annotated[Number, within(0, 0.1)] | None = None
    """The unintended angle k of that equation, in rad per metre. Default: 0.005."""
    draw_in: Annotated[Length, within(0, 100, "mm")] | None = None
    """The slip of the wedges at each jack. Default: 6, or half the elongation of a very short tendon."""
    relaxation: Annotated[float, measured_in("%"), within(0, 10, "%")] = 2.5
    """The loss ρ1000 after 1,000 hours, of low-relaxation steel. It acts in combinations, and in phases
    with an `age`."""
    plate: Size | None = None
    """The side of the square that an anchor bears on. In 2D it spans the thickness. Default: large enough for
    a pressure of 0.4 `fc`, as far as the concrete allows."""
    diameter: Diameter | None = None
    """For bond: that of one strand if pre-tensioned, and else of the bundle. Default: 12.5, or 1.6
    √`area`."""
    sr_max: Annotated[Length, within(1, 1e5, "mm")] | None = None
    """The crack spacing s_r,max behind the [crack widths](service.md#crack-widths). Default: derived."""
    repeat: Repeats | None = None
    """Copies the tendon at a regular spacing (`Repeat`). A list of two gives rows and columns."""

    _bond: StrandBond | None = PrivateAttr(default=None)
    _left: float = PrivateAttr(default=1.0)

    def _mistakes(self) -> Iterator[str]:
        yield from repeat_mistakes(self, self.diameter or math.sqrt(4 * self.area / math.pi))
        for index, (start, end) in enumerate(pairwise(self.points), start=1):
            if len(start) == len(end) and math.dist(start, end) < 1e-6:
                yield f"points[{index}]: repeats the point before it. Move it."
        if self.stress_gain and self.bonded:
            yield "stress_gain: is for an unbonded tendon. Remove it, or add bonded = false."
        if len(set(self.jack)) < len(self.jack):
            yield "jack: names an end twice. Give each once."
        for key, default in _POST_ONLY.items() if self.method == "pre" else ():
            if bool(getattr(self, key)) != default:
                yield f'{key}: is for method = "post". Remove it, and give the force before release.'


def losses_of(tendon: Tendon, modulus: float) -> Losses:
    """As given, or else those of strand: in a steel duct, or greased in a plastic one.

    The usual draw-in is that of common wedges. A very short tendon would get another kind of anchor.
    """
    if tendon.method == "pre":
        return Losses(0.0, 0.0, 0.0)
    elongation = (
        sum(math.dist(*pair) for pair in pairwise(tendon.points)) * tendon.force / tendon.area / modulus
    )
    usual = Losses(0.19 if tendon.bonded else 0.1, 0.005, min(6.0, elongation / 2))
    return usual._replace(
        **{key: value for key in usual._fields if (value := getattr(tendon, key)) is not None}
    )


def with_share_left(tendon: Tendon, share: float) -> Tendon:
    """A copy for one analysis, with σ_pm∞ of Eq. 8.21 as a share of the stress before release."""
    tendon = tendon.model_copy()
    tendon._left = share
    return tendon


def share_left(tendon: Tendon) -> float:
    return tendon._left


def with_bond(tendon: Tendon, bond: StrandBond) -> Tendon:
    """A copy for one analysis. The bond is not stored with it."""
    tendon = tendon.model_copy()
    tendon._bond = bond
    return tendon


def bond_of(tendon: Tendon, materials: Mapping[str, Material], annex: str) -> tuple[StrandBond, float]:
    """With f_ctd over f_ctm. Eq. 8.16 takes the design value even for the basic l_pt."""
    bond, values = tendon._bond or StrandBond(materials), annex_of(annex)
    return bond, bond.tensile_factor or 0.7 * values.alpha_ct / values.gamma_c


def overstress(key: str, tendon: Tendon, steel: Steel) -> Iterator[str]:
    """A force that the steel cannot take, which is most often a slip in a unit."""
    proof = steel.fy or PROOF_RATIO * tensile_strength_of(steel)
    if (stress := tendon.force / tendon.area) > MOST_STRESS * proof:
        yield (
            f"{key}.force: stresses the steel to {stress:.4g} MPa, and it yields at {proof:.4g}. Check the "
            "force, the area of all strands, and the material."
        )
