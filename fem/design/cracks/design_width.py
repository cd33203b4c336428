"""The design crack width at one bar point of the fully cracked structure, with its working."""

from copy import copy
from dataclasses import dataclass, field, replace
from math import acos, degrees, sqrt
from typing import Literal

import numpy as np

from fem.case import Bar, Concrete
from fem.codes import ec2, ec2_2023
from fem.codes.ec2 import bond
from fem.design.calculation import Calculation
from fem.design.cracks import restraint
from fem.design.cracks.critical import critical_stress
from fem.design.cracks.face import INCLINED, Face, find_face
from fem.design.cracks.hoops import stress_by_hand
from fem.design.cracks.joints import section_point
from fem.design.cracks.profile import is_tie
from fem.design.cracks.restraint import Restraint
from fem.design.cracks.spacing import crossing_steel, derive_spacing, points_around
from fem.design.sections.crack_terms import Terms, crack_terms
from fem.design.sections.cross_section import CrossSection
from fem.design.state import State, plane_strains
from fem.model.materials.properties import concrete_properties
from fem.results.crack_results import SpacingInputs

# These are by trial, against the hand calculations of the study of design widths.
# The neutral axis is that of pure bending, as by hand, unless axial tension has lifted it well above that.
_LIFTED = 1.5
_LEAST_SHEAR = 0.2  # of the greater bar strain; with less, cracks cannot be skew
_RESTRAINED = 1.0  # MPa: a tension from imposed strains that makes a member a tie
_NOISE = 0.02  # MPa: the error that two iterative solutions leave in their difference


@dataclass(frozen=True)
class CrackedPhase:
    state: State  # fully cracked, under all actions
    load_stress: np.ndarray  # per bar point, without the imposed strains and displacements
    restraint: Restraint | None
    duration: str
    uncracked: np.ndarray  # the concrete's stress from the loads alone
    with_imposed: np.ndarray  # and from all actions
    shrinkage: np.ndarray  # per part: the free shortening so far
    bounds: np.ndarray  # as `beside_beams`


@dataclass
class PointWidth:
    point: int
    section_point: int
    face: Face | None
    section: SpacingInputs | None
    zone: CrossSection | None
    stress: float
    load_stress: float  # without the imposed strains and displacements
    terms: Terms
    cause: Literal["load", "end restraint", "edge restraint"] = "load"
    sheet: Calculation = field(default_factory=Calculation)
    edge_strain: float = 0.0  # the free shortening against a held edge
    strain_symbol: str = "Δε"
    spacing_symbol: str = "s_r,max"

    @property
    def surface_width(self) -> float:
        """The strain grows from the neutral axis to the face. Only EN 1992-1-1:2023 holds that already."""
        zone = self.zone
        if zone is None or not zone.neutral_axis:
            return self.terms.width
        wedge = ec2_2023.curvature_factor(h=zone.height, x=zone.neutral_axis, a=zone.height - zone.depth)
        return self.terms.width * wedge / self.terms.curvature_factor

    def set_strain(self, symbol: str, strain: float, source: str, formula: str) -> None:
        self.sheet.add(symbol, strain, "", source, formula)
        self.terms, self.strain_symbol = self.terms._replace(strain=strain), symbol


def design_width(phase: CrackedPhase, point: int) -> PointWidth | None:
    """None if the steel has no s_r,max, and none can be derived."""
    if (found := _across_bar(phase, point)) is None:
        return None
    if imposed := phase.restraint:
        # Restraint may as well crack at right angles to the bar as along the loads' skew cracks.
        square = replace(found, sheet=found.sheet.copy(), section=copy(found.section))
        _restrain(phase.state, imposed, square)
        _incline(phase, found)
        _restrain(phase.state, imposed, found)
        found = square if square.cause != "load" and square.terms.width > found.terms.width else found
    else:
        _incline(phase, found)
    curvature = "{k_1/r} · " * (found.terms.curvature_factor != 1)
    formula = f"{curvature}{{{found.spacing_symbol}}} · {{{found.strain_symbol}}}"
    clause = {"ec2": "Eq. 7.8", "ec2_2023": "Eq. 9.8", "mc2010": "7.6.4.4"}[
        phase.state.case.code.crack_method
    ]
    found.sheet.add("w_k", found.terms.width, "mm", clause, formula)
    return found


def _across_bar(phase: CrackedPhase, point: int) -> PointWidth | None:
    """For a crack at right angles to the bar."""
    state, sheet = phase.state, Calculation()
    code, given = state.case.code, state.table(point).sr_max
    at = section_point(state, point)
    face = find_face(state, at)
    section = derive_spacing(state, at, face, max(_LIFTED * face.compressed, 1e-3)) if face else None
    total, stress = (
        critical_stress(state, point, face, each, phase.bounds[point])
        for each in (state.fields.bar_stress, phase.load_stress)
    )
    total = max(total, 0.0)
    stress = min(max(stress, 0.0), total)
    is_hoop = state.bars.is_hoop[point]
    if state.case.analysis.plane == "axisymmetric" and face and face.outward is not None and section:
        ratio = state.steel_modulus(point) / _modulus(state, point)
        stress = max(stress, stress_by_hand(state, at, phase.uncracked, face.outward, section, ratio))
        total = max(total, stress)
    zone = _tension_zone(state, point, section) if section else None
    if zone:
        shrinkage = float(phase.shrinkage[state.host_parts[point]])
        is_good = code.crack_method != "ec2_2023" or _has_good_bond(state, point)
        terms = crack_terms(
            code.crack_method, zone, stress, phase.duration, state.basis.annex, sheet, shrinkage, is_good
        )
    elif given:
        sheet.add("σ_s", stress, "MPa", "Steel stress in a crack, from the fully cracked analysis")
        strain = stress / sheet.add("E_s", state.steel_modulus(point), "MPa", "Modulus of the steel")
        sheet.add("Δε", strain, "", "No section is known, so no tension stiffening", "{σ_s} / {E_s}")
        terms = Terms(given, strain, np.inf)
    else:
        return None
    found = PointWidth(point, at, face, section, zone, total, stress, terms, sheet=sheet)
    if section and not given and code.crack_method == "ec2":
        _space_as_tie(phase, found, section)
        terms = found.terms
    if given:
        found.terms, found.spacing_symbol = terms._replace(sr_max=given), "s_r,given"
        sheet.add("s_r,given", given, "mm", "The sr_max of the case, which replaces the derived one")
    elif not is_hoop and (length := _length_at_crack(state, point, face, terms.sr_max)) < terms.sr_max:
        found.terms, found.spacing_symbol = terms._replace(sr_max=length), "L"
        sheet.add(
            "L", length, "mm", "The concrete along the bar is so short that only this length opens the crack"
        )
    if phase.restraint and phase.restraint.tension(state, point) > _NOISE:
        found.edge_strain = phase.restraint.edge_strain(state, point, _modulus(state, point))
    if total > stress and not found.edge_strain:
        added = (total - stress) / state.steel_modulus(point)
        sheet.add("Δε_imp", added, "", "Steel strain that the imposed strains and displacements add")
        found.set_strain("Δε_sum", terms.strain + added, "Loads and imposed actions", "{Δε} + {Δε_imp}")
    return found


def _space_as_tie(phase: CrackedPhase, found: PointWidth, section: SpacingInputs) -> None:
    """Eq. 7.14 puts the cracks of a thin tie far closer than bond can. Eq. 7.11 then stands."""
    by_bond = ec2.sr_max_close(**section.model_dump(include={"cover", "diameter", "rho_eff", "k2"}))
    if section.equation != "7.14" or section.neutral_axis or by_bond <= 2 * section.sr_max:
        return
    state, point = phase.state, found.point
    is_restrained = phase.restraint and phase.restraint.tension(state, point) > _RESTRAINED
    if is_restrained or is_tie(state, point, phase.with_imposed):
        found.sheet.add("k_2", section.k2, "", "0.5 in bending, 1 in pure tension (Eq. 7.13)")
        formula = "3.4 · {c} + 0.425 · 0.8 · {k_2} · {Ø} / {ρ_eff}"
        found.sheet.add("s_r,tie", by_bond, "mm", "Eq. 7.11, as Eq. 7.14 is too low for a thin tie", formula)
        found.terms, found.spacing_symbol = found.terms._replace(sr_max=by_bond), "s_r,tie"


def _has_good_bond(state: State, point: int) -> bool:
    """By Figure 8.2 of EN 1992-1-1:2004, with the last axis pointing up."""
    table, position = state.table(point), state.bars.position[point]
    if isinstance(table, Bar) and table.bond_conditions:
        return table.bond_conditions == "good"
    if abs(state.tangent[point][-1]) > 0.707:
        return True
    up = np.eye(len(position))[-1]
    above, below = (state.body.surface.hit(position, way).distance for way in (up, -up))
    return bond.has_good_bond(below=round(below, 3), above=round(above, 3))


def _length_at_crack(state: State, point: int, face: Face | None, sr_max: float) -> float:
    """A crack draws on half a spacing to each side, but along a short bar a face may come sooner.

    The face at the end of a main bar may be where the model was cut off, so it does not count by itself.
    """
    bars = state.bars
    # A straight line would leave a curved shell, or end at the next part.
    if state.geometry.in_shell_grid[point] or state.is_in_member(point):
        return np.inf
    ahead, behind = state.body.distances_along(bars.position[point], state.tangent[point])
    is_web = face is not None and face.outward is None
    if bars.family[point] < 0 and (is_web or bars.length[bars.line == bars.line[point]].sum() < 2 * sr_max):
        return min(min(ahead, behind) + sr_max / 2, ahead + behind)
    return ahead + behind


def _tension_zone(state: State, point: int, section: SpacingInputs) -> CrossSection:
    ft = concrete_properties(_concrete(state, point)).ft  # at the age of this phase
    concrete = state.basis.concretes[state.host(point).material].model_copy(update={"fctm": ft})
    keys = {"width", "height", "depth", "neutral_axis", "area", "diameter", "spacing", "cover", "k2"}
    return CrossSection(concrete, Es=state.steel_modulus(point), **section.model_dump(include=keys))


def _concrete(state: State, point: int) -> Concrete:
    host = state.case.materials[state.host(point).material]
    assert isinstance(host, Concrete)
    return host


def _modulus(state: State, point: int) -> float:
    """Of the concrete, after creep."""
    host = _concrete(state, point)
    return concrete_properties(host).E / (1 + host.creep)


def _restrain(state: State, imposed: Restraint, found: PointWidth) -> None:
    point, sheet, before = found.point, found.sheet, f"{{{found.strain_symbol}}}"
    tension = imposed.tension(state, point)
    if found.edge_strain:
        modulus = _modulus(state, point)
        added, formula = restraint.edge_restraint(found.edge_strain, tension, modulus, sheet), "{Δε_edge}"
        if found.terms.shrinkage:  # which counts once
            added, formula = max(added - found.terms.shrinkage, 0), "max({Δε_edge} − {ε_sh}, 0)"
        found.set_strain(
            "Δε_total", found.terms.strain + added, "Loads and restraint", f"{before} + {formula}"
        )
        found.cause = "edge restraint" if added else "load"
    elif tension > _NOISE and found.zone:
        stress, forming = restraint.end_restraint(found.zone, found.load_stress, tension, sheet)
        opening = imposed.total_opening(state, point)
        sheet.add("w_all", opening, "mm", "What the imposed actions open in all, along this line")
        strain = min(forming, found.terms.strain + opening / found.terms.sr_max)
        if strain > found.terms.strain:
            found.cause, found.stress = "end restraint", max(found.stress, stress * strain / forming)
        formula = f"max({before}, min({{Δε_form}}, {before} + {{w_all}} / {{{found.spacing_symbol}}}))"
        found.set_strain("Δε_total", max(strain, found.terms.strain), "Loads and restraint", formula)


def _incline(phase: CrackedPhase, found: PointWidth) -> None:
    """Eq. 7.15, where the cracks on the face run skew to both directions of a net."""
    state, face, point, sheet = phase.state, found.face, found.point, found.sheet
    if face is None or face.sideways is None or abs(state.tangent[point] @ face.sideways) > 0.1:
        return
    size = found.terms.sr_max
    shear, strain = _shear_strain(state, point, face, size), state.fields.bar_strain
    if not shear or shear < _LEAST_SHEAR * strain[point]:
        return
    if not len(crossing := crossing_steel(state, point, face, size)):
        return
    nearest = int(
        crossing[
            np.argmin(np.linalg.norm(state.bars.position[crossing] - state.bars.position[point], axis=1))
        ]
    )
    if shear < _LEAST_SHEAR * strain[nearest]:
        return
    other = _across_bar(phase, nearest)
    if (
        other is None
        or not _is_same_face(face, other.face)
        or min(found.terms.strain, other.terms.strain) <= 0
    ):
        return
    # Shear counts until the strain along the cracks is zero: the codes leave out the struts' shortening.
    kappa = min(
        shear
        / 2
        / sqrt(found.stress / state.steel_modulus(point) * other.stress / state.steel_modulus(nearest)),
        1.0,
    )
    own, across = found.terms.strain, other.terms.strain
    middle, radius = (own + across) / 2, sqrt((own - across) ** 2 / 4 + kappa**2 * own * across)
    angle = degrees(acos(np.clip((own - middle) / radius, -1, 1))) / 2
    if not INCLINED < angle < 90 - INCLINED or radius < middle / 3:  # near-equal strains have no direction
        return
    sheet.add("Δε_⊥", across, "", "As above, for the crossing steel")
    sheet.add("s_r,⊥", other.terms.sr_max, "mm", "As above, for the crossing steel")
    sheet.add("κ", kappa, "", "γ / (2 √(ε_s · ε_s,⊥)) of the fully cracked analysis, at most 1")
    first = f"{{{found.strain_symbol}}}"
    formula = f"({first} + {{Δε_⊥}}) / 2 + sqrt(({first} − {{Δε_⊥}})² / 4 + {{κ}}² · {first} · {{Δε_⊥}})"
    found.set_strain("Δε_1", middle + radius, "The principal strain, across the cracks", formula)
    sheet.add("θ", angle, "°", "From the bar to that strain")
    sr_max = ec2.sr_max_inclined(sr_max_y=size, sr_max_z=other.terms.sr_max, angle=angle)
    formula = f"1 / (cos({{θ}}) / {{{found.spacing_symbol}}} + sin({{θ}}) / {{s_r,⊥}})"
    sheet.add("s_r,θ", sr_max, "mm", "EN 1992-1-1:2004 Eq. 7.15", formula)
    found.terms, found.spacing_symbol = found.terms._replace(sr_max=sr_max), "s_r,θ"
    if found.section:
        found.section.angle, found.section.sr_max_across = angle, other.terms.sr_max


def _is_same_face(face: Face, other: Face | None) -> bool:
    """A beam's main bars and its stirrups cross, but they form no net."""
    if other is None or face.outward is None or other.outward is None:
        return other is not None and face.outward is other.outward
    return bool(face.outward @ other.outward > 0.9)


def _shear_strain(state: State, point: int, face: Face, size: float) -> float:
    """In the face around a bar point."""
    assert face.sideways is not None
    points, tangent = points_around(state, point, face, size), state.tangent[point]
    volume = state.geometry.volume[points]
    mean = volume @ state.fields.strain[points] / volume.sum()
    return abs(plane_strains(mean, tangent, face.sideways)[2])
