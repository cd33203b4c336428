"""The steel stress that a crack limit allows: the crack width's formulas, solved for the stress."""

from dataclasses import replace

from fem.annexes import Annex
from fem.codes import section
from fem.design.sections.crack_terms import crack_terms
from fem.design.sections.cross_section import CrossSection
from fem.results.basis import ConcreteStrengths

_HIGHEST = 2000.0  # MPa: above the strength of any bar


def cracked_section(
    concrete: ConcreteStrengths,
    *,
    height: float,
    cover: float,
    diameter: float,
    spacing: float,
    area: float | None = None,
    is_tie: bool = False,
) -> CrossSection:
    """A strip 1 mm wide, with the bars at one face. `area` is per mm, and by default that of these bars."""
    area, depth = area or section.bar_area(diameter=diameter) / spacing, height - cover - diameter / 2
    zone = CrossSection(
        concrete, 1.0, depth, area, height=height, diameter=diameter, spacing=spacing, cover=cover, k2=1.0
    )
    x = section.neutral_axis(d=depth, rho=zone.ratio, alpha_e=zone.Es / concrete.Ecm)
    return zone if is_tie else replace(zone, neutral_axis=x, k2=0.5)


def allowed_stress(
    method: str, zone: CrossSection, limit: float, duration: str, annex: Annex, has_good_bond: bool = True
) -> float:
    """The stress in a crack at which its width reaches the limit."""

    from scipy.optimize import brentq  # slow to load, and seldom needed

    def excess(stress: float) -> float:
        return crack_terms(method, zone, stress, duration, annex, has_good_bond=has_good_bond).width - limit

    return _HIGHEST if excess(_HIGHEST) <= 0 else float(brentq(excess, 1e-3, _HIGHEST, xtol=1e-3))
