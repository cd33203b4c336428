"""Anchorage and laps of ribbed bars by EN 1992-1-1:2004, section 8, in N, mm and MPa."""

from math import pi, radians, sqrt

from fem.annexes import Annex, annex_of
from fem.codes import ec2

_FCTM_C60 = 4.35  # Table 3.1
_TURN = {"bend": pi / 2, "hook": radians(150), "loop": pi}  # Figure 8.1


def f_ctd(*, fctm: float, annex: str | Annex = "EN") -> float:
    """Eq. 3.16, limited to C60/75 as 8.4.2(2) asks."""
    return annex_of(annex).alpha_ct * 0.7 * min(fctm, _FCTM_C60) / annex_of(annex).gamma_c


def eta_2(*, diameter: float) -> float:
    """8.4.2(2): large bars bond less well."""
    return min((132 - diameter) / 100, 1.0)


def f_bd(*, f_ctd: float, diameter: float, eta_1: float = 1.0) -> float:
    """Eq. 8.2: the bond strength. eta_1 is 0.7 for poor bond."""
    return 2.25 * eta_1 * eta_2(diameter=diameter) * f_ctd


def has_good_bond(*, below: float, above: float) -> bool:
    """Figure 8.2, for a level bar with so much concrete below and above it."""
    return below <= 250 or (below + above > 600 and above >= 300)


def alpha_1(*, c_d: float, diameter: float, is_bent: bool) -> float:
    """Table 8.2: the shape of a bar in tension."""
    return 0.7 if is_bent and c_d > 3 * diameter else 1.0


def alpha_2(*, c_d: float, diameter: float, is_bent: bool) -> float:
    """Table 8.2: the cover of a bar in tension."""
    return min(max(1 - 0.15 * (c_d / diameter - (3 if is_bent else 1)), 0.7), 1.0)


def alpha_5(*, pressure: float) -> float:
    """Table 8.2: a pressure across a bar in tension."""
    return min(max(1 - 0.04 * pressure, 0.7), 1.0)


def added_for_gap(*, gap: float, diameter: float) -> float:
    """8.7.2(3): what a lap must be longer by, for the clear gap between its bars."""
    return max(gap - min(4 * diameter, 50.0), 0.0)


def alpha_6(*, lapped: float) -> float:
    """8.7.3(1). `lapped` is the share of the steel that is lapped in one section."""
    return min(max(sqrt(lapped / 0.25), 1.0), 1.5)


def least_length(*, diameter: float) -> float:
    """Eq. 8.6, without its term in l_b,rqd."""
    return max(10 * diameter, 100.0)


def least_lap(*, diameter: float) -> float:
    """Eq. 8.11, without its term in l_b,rqd."""
    return max(15 * diameter, 200.0)


def least_mandrel(*, diameter: float) -> float:
    """Table 8.1N: the diameter of the mandrel."""
    return (4 if diameter <= 16 else 7) * diameter


def least_radius(*, diameter: float) -> float:
    """Table 8.1N: the radius of a bar's axis on that mandrel."""
    return (least_mandrel(diameter=diameter) + diameter) / 2


def hook_length(*, shape: str, diameter: float, radius: float) -> float:
    """What a bend, hook or loop adds to the centreline (8.4.3(3)) of a straight bar that reaches as far."""
    if shape == "loop":  # the other half belongs to the other leg
        return (_TURN[shape] / 2 - 1) * radius
    return (_TURN[shape] - 1) * radius + 5 * diameter


def bend_force(*, mandrel: float, diameter: float, a_b: float, fck: float, annex: Annex) -> float:
    """Eq. 8.1 solved for F_bt: the force that the concrete inside a bend can bear, up to C55/67."""
    return mandrel * ec2.fcd(fck=min(fck, 55), annex=annex) / (1 / a_b + 1 / (2 * diameter))
