"""How a restrained strain opens a crack at a bar point, by EN 1992-3 Annex M.

A fully cracked member hardly feels an imposed strain. Yet each crack that forms opens as far as the force
that formed it demands.
"""

from dataclasses import dataclass

import numpy as np

from fem.codes.ec2 import part3
from fem.design.calculation import Calculation
from fem.design.sections.cross_section import CrossSection
from fem.design.state import HOOP, State, mean_of, strain_along, stress_along
from fem.model.model import Model


@dataclass(frozen=True)
class Restraint:
    """What the imposed strains and displacements of a phase add to its forces."""

    model: Model
    free_strain: np.ndarray  # per element
    stress: np.ndarray  # in the uncracked structure
    strain: np.ndarray  # in the fully cracked one

    def tension(self, state: State, point: int) -> float:
        """The uncracked stress along the bar, in the concrete around it."""
        host, tangent = state.host_points(point), state.tangent[point]
        stress = self.stress[host, HOOP] if state.bars.is_hoop[point] else self._along(host, tangent)
        return mean_of(stress, state.geometry.volume[host])

    def edge_strain(self, state: State, point: int, modulus: float) -> float:
        """The free shortening against what holds the member's edge. Zero if it is held at its ends."""
        if state.bars.is_hoop[point]:  # a ring has no ends
            return max(-self.free_strain[state.bars.element[point]], self.tension(state, point) / modulus)
        tangent = state.tangent[point]
        strain, is_balanced = self._cut(state, point, tangent)
        if strain or not is_balanced:
            return strain
        # Stresses across a held edge, such as those that lift a wall's ends, are as local as those along it.
        others = [axis for axis in np.eye(len(tangent)) if abs(axis @ tangent) < 0.7]
        return max((self._cut(state, point, axis)[0] for axis in others), default=0.0)

    def _cut(self, state: State, point: int, normal: np.ndarray) -> tuple[float, bool]:
        """The free shortening against what a cut meets, and whether the cut's stresses balance."""
        geometry, position, host = state.geometry, state.bars.position[point], state.bars.element[point]
        size, own = state.body.sizes[host], self.free_strain[host]
        cut = np.flatnonzero(np.abs((geometry.points - position) @ normal) <= size / 2)
        force = self._along(cut, normal) * geometry.volume[cut]
        is_balanced = bool(force.sum() < np.maximum(force, 0).sum() / 2)
        held = self.model.supports.held[:, np.abs(normal) > 0.7].any(axis=1)
        along = (geometry.mesh.nodes[held] - position) @ normal
        along = along[np.abs(along) <= size]
        if own < 0 and len(along) and np.ptp(along) > size / 10:
            return float(-own), is_balanced
        return float(
            self.free_strain[geometry.element[cut]].max(initial=own) - own
        ) * is_balanced, is_balanced

    def total_opening(self, state: State, point: int) -> float:
        """Of all cracks on a straight line through the bar point, and in its mirror image."""
        body, position, tangent = state.body, state.bars.position[point], state.tangent[point]
        ends = [body.surface.hit(position, way * tangent) for way in (-1, 1)]
        back, ahead = (min(hit.distance, body.mesh.extent) for hit in ends)
        pieces = body.locator.cut(position - back * tangent, position + ahead * tangent)
        elements = body.elements[pieces.element]
        points, counts = body.points_of(elements), np.diff(body.first_point)[elements]
        strain = (
            np.add.reduceat(strain_along(self.strain[points], tangent), np.cumsum(counts) - counts) / counts
        )
        opening = np.maximum(strain, 0) @ (pieces.t1 - pieces.t0) * (back + ahead)
        if state.geometry.in_shell[state.bars.element[point]] and any(
            abs(hit.normal @ tangent) < 0.5 for hit in ends
        ):
            return float(
                opening / (back + ahead) * np.pi * body.mesh.extent
            )  # the shell curves on, as a ring
        return float(opening * (2 if any(hit.mirror for hit in ends) else 1))

    def _along(self, points: np.ndarray, tangent: np.ndarray) -> np.ndarray:
        return stress_along(self.stress[points], tangent)


def edge_restraint(free_strain: float, tension: float, modulus: float, sheet: Calculation) -> float:
    """The strain that adds to that of the loads."""
    sheet.add("ε_free", free_strain, "", "Free shortening against what holds the edge")
    sheet.add("σ_imp", tension, "MPa", "Its stress in the uncracked concrete at the bar")
    sheet.add("E_c", modulus, "MPa", "Modulus of the concrete, after creep")
    degree = min(tension / (modulus * free_strain), 1.0)
    sheet.add("R_ax", degree, "", "Degree of restraint", "min({σ_imp} / ({E_c} · {ε_free}), 1)")
    return sheet.add("Δε_edge", degree * free_strain, "", "EN 1992-3 Eq. M.3", "{R_ax} · {ε_free}")


def end_restraint(
    zone: CrossSection, stress: float, tension: float, sheet: Calculation
) -> tuple[float, float]:
    """The steel stress as a crack forms, and its strain. `stress` is that from the loads alone."""
    sheet.add("σ_imp", tension, "MPa", "Stress from the restraint in the uncracked concrete at the bar")
    ratio = zone.area / (zone.width * zone.height / 2)
    sheet.add("ρ", ratio, "", "EN 1992-3 Annex M", "{A_s} / ({b} · {h} / 2)")
    kc = sheet.add("k_c", 0.4 + 1.2 * (zone.k2 - 0.5), "", "0.4 in bending, 1 in pure tension (7.3.2(2))")
    k = sheet.add("k", part3.k_size(h=zone.height), "", "1 up to h = 300, 0.65 from 800 (7.3.2(2))")
    full = part3.formation_stress(kc=kc, k=k, fct_eff=zone.concrete.fctm, rho=ratio)
    sheet.add("σ_cr", full, "MPa", "EN 1992-3 Eq. M.2", "{k_c} · {k} · {f_ct} / {ρ}")
    forming = min(full, stress + full * tension / zone.concrete.fctm)
    formula = "min({σ_cr}, {σ_s} + {σ_cr} · {σ_imp} / {f_ct})"
    sheet.add("σ_form", forming, "MPa", "No more than the restraint can build up", formula)
    strain = part3.end_restraint_strain(
        sigma_s=forming, rho=ratio, alpha_e=zone.Es / zone.concrete.Ecm, Es=zone.Es
    )
    sheet.add("Δε_form", strain, "", "EN 1992-3 Eq. M.1", "0.5 · {σ_form} · (1 + {α_e} · {ρ}) / {E_s}")
    return forming, strain
