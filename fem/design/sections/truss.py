"""Shear and torsion of a beam's sections by 6.2 and 6.3, from their forces. Arrays have a row for each."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fem.annexes import Annex
from fem.codes import ec2
from fem.design.sections.cross_section import Values
from fem.results.basis import ConcreteStrengths
from fem.results.checks import Check, rated
from fem.results.notices import Code, notice

COTANGENTS = np.linspace(1, 2.5, 61)  # Eq. 6.7N
LEVER = 0.9  # of d: 6.2.3(1)
_LEAST = 0.02  # of V_Rd,c is left under any tension, so that a tie's residual shear is no failure
_TRACE = 0.02  # of T_Rd,c: less is the analysis's residual, and needs no closed links; by judgement
_TORSION = 0.1  # the share of a utilisation from which the check is named after torsion
_FULL = 0.95  # of the struts' strength: a design leaves some room for redistribution; by judgement
_HALVINGS = 8  # they find the struts' best slope within 0.5%


class ShearStrengths(NamedTuple):
    fck: Values
    fcd: Values
    struts: Values
    fctd: Values
    C: Values  # C_Rd,c
    gain: float = 1.0  # on all of Eq. 6.2, whose lower limit holds a partial factor too


def shear_strengths(concrete: ConcreteStrengths, annex: Annex) -> ShearStrengths:
    fck = min(concrete.fck, annex.most_fck_in_shear or np.inf)
    fcd, C = ec2.fcd(fck=fck, annex=annex), ec2.C_Rd_c(annex=annex, aggregate=concrete.aggregate)
    return ShearStrengths(fck, fcd, ec2.nu(fck=fck) * fcd, concrete.fctd, C)


def mean_strengths(concrete: ConcreteStrengths, annex: Annex) -> ShearStrengths:
    C = ec2.C_Rd_c(gamma_c=ec2.GAMMA_C, annex=annex, aggregate=concrete.aggregate)
    struts = ec2.nu(fck=concrete.fck) * concrete.fcm
    return ShearStrengths(concrete.fcm, concrete.fcm, struts, concrete.fctm, C, ec2.GAMMA_C)


class Tube(NamedTuple):
    """What takes the torque, by 6.3.2(1). The default stands for a section that has none."""

    enclosed: Values = np.inf  # A_k
    wall: Values = 1.0  # t_ef
    around: Values = 0.0  # as much of u_k as pulls on the section's bars
    hoops: Values = 0.0  # the design force per length of the weakest wall's closed links, like `Web.links`
    walls: Values = 2  # those that add to the web's shear force. None do in one web of a box


def tube_wall(area: Values, perimeter: Values, width: Values, to_bars: Values) -> Values:
    """t_ef of a solid section. `to_bars` is from its edge to the centre of the bars."""
    return np.maximum(area / perimeter, np.minimum(2 * to_bars, width / 2))


class Demand(NamedTuple):
    shear: np.ndarray  # its size, which the struts carry
    at_d: np.ndarray  # what the links carry: within d of a support it is that at d
    axial: np.ndarray  # in the concrete, with tension positive
    torque: np.ndarray  # its size
    relief: Values = 0.0  # what 6.2.2(6) takes off for the concrete alone
    hung: Values = 0.0  # the load per length that the links hang up, 6.2.1(9)


class Web(NamedTuple):
    concrete: ShearStrengths
    width: np.ndarray
    depth: Values  # the effective one
    area: np.ndarray  # of all the section's concrete
    steel: np.ndarray  # the area in tension
    links: np.ndarray  # their design force per length, with one column or one for each of the COTANGENTS
    lying: Values = 0.0  # what inclined links have along the axis, likewise, where it helps
    tube: Tube = Tube()


class Truss:
    """The ways in which each section can carry its forces, and what they add to the chords."""

    def __init__(self, web: Web, demand: Demand, annex: Annex) -> None:
        self._web, self._demand, concrete, tube = web, demand, web.concrete, web.tube
        section, lever, flow = web.width * web.depth, LEVER * web.depth, demand.torque / (2 * tube.enclosed)
        self._plain = (
            concrete.gain
            * section
            * ec2.v_Rd_c(d=web.depth, rho=web.steel / section, fck=concrete.fck, C=concrete.C)
        )
        # Eq. 6.2, solved for the factor on both forces.
        k1 = np.where(demand.axial > 0, annex.k1_shear_tension, annex.k1_shear) * section
        shear = np.maximum(demand.at_d - demand.relief, 0)
        alone = np.clip(
            (shear + k1 * demand.axial / web.area) / self._plain,
            shear / (self._plain + k1 * 0.2 * concrete.fcd),
            shear / (_LEAST * self._plain),
        )
        alone = np.maximum(alone, demand.shear / (0.5 * section * concrete.struts))  # Eq. 6.5
        twisted = flow / (tube.wall * concrete.fctd)
        hung = np.reshape(demand.hung, (-1, 1)) / np.maximum(web.links, 1e-9)
        self.alone = np.maximum(alone + twisted, hung[:, 0])  # the utilisation without links, Eq. 6.31
        carried = np.maximum(web.links * COTANGENTS + web.lying, 1e-9)
        closed = (flow * (twisted > _TRACE))[:, None] / (tube.hoops * COTANGENTS + 1e-9)
        flows = demand.at_d / lever + tube.walls * flow
        self._ties = np.maximum(flows[:, None] / carried + hung, closed)  # Eq. 6.8
        stress = np.maximum(
            demand.shear / (web.width * lever) + tube.walls / 2 * flow / tube.wall, flow / tube.wall
        )
        struts = np.outer(stress / concrete.struts, COTANGENTS + 1 / COTANGENTS)  # Eqs. 6.9 and 6.29
        self._with_links, self._struts, self._flow = (
            np.maximum(self._ties, struts),
            struts,
            flow * (twisted > _TRACE),
        )
        self.used = np.minimum(self.alone, self._with_links.min(axis=1))
        self.pull, self.is_torsion = flow * tube.around, (2 * flow > _TORSION * flows) & (twisted > _TRACE)

    def least_links(self) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        """For a web with links of unit strength: the force per length of all legs, and of one for torsion.

        Then come cot θ, at which links and bars together weigh least, and the struts' least utilisation.
        """
        weights = (
            self._ties + np.outer(2 * self._flow, COTANGENTS) + np.where(self._struts > _FULL, np.inf, 0)
        )
        best = np.where(np.isfinite(weights[:, 0]), weights.argmin(axis=1), 0)
        cotangent = COTANGENTS[best]
        return self._ties[np.arange(len(best)), best], self._flow / cotangent, cotangent, self._struts[:, 0]

    def chords(self, level: float) -> tuple[np.ndarray, np.ndarray]:
        """a_l and Eq. 6.28's pull, with the steepest struts that keep the utilisation within `level`."""
        will_do, needs_none = self._with_links <= level, self.alone <= level
        cotangent = COTANGENTS[will_do.argmax(axis=1)]
        shift = np.where(will_do.any(axis=1), LEVER * cotangent / 2, np.inf)
        shift = np.where(needs_none, np.minimum(shift, 1), shift)
        return self._web.depth * shift, self.pull * cotangent * ~needs_none

    def with_best_struts(self, bending: Callable[[float], Check], enough: float = 0.0) -> Check:
        """Steeper struts ease the chords and load the links. The best make the two utilisations meet.

        `bending` checks the `chords` at a level. The search ends at a utilisation that is low `enough`.
        """
        best = bending(low := float(self.used.max()))
        for attempt in range(_HALVINGS):
            high = best.utilisation or 0.0
            if high <= max(low * 1.002, enough):
                break
            found = bending(level := (low + high) / 2 if attempt else high)
            if (used := found.utilisation or 0.0) >= high * 0.999:
                break
            low = max(low, min(level, used))
            if max(level, used) < high:
                best = found.model_copy(update={"utilisation": max(level, used)})
        return best

    def check(self, kind: str, where: Callable[[int, bool], tuple[str, Values]]) -> Check:
        """`where` gives the name and the place of a row, from whether its own forces decide or those at d."""
        used, demand = self.used.max(), self._demand
        row = int((self.used >= used * (1 - 1e-3)).argmax())  # so that rounding never chooses the place
        own, best = self.used[row], int(self._with_links[row].argmin())
        by_links = self._with_links[row, best] < self.alone[row]
        by_struts = by_links and self._ties[row, best] < self._with_links[row, best]
        if self.is_torsion[row]:
            figures = {"demand": demand.torque[row], "resistance": demand.torque[row] / own}
            return rated(
                "torsion", "6.3.2", used, notice("member_torsion", *where(row, by_struts), **figures)
            )
        force = (demand.shear if by_struts else demand.at_d)[row]
        code: Code = "member_struts" if by_struts else "member_links" if by_links else "member_shear"
        figures = {"depth": self._web.depth[row], "cot_theta": COTANGENTS[best] if by_links else None}
        figures |= {"demand": force, "resistance": force / own if own else self._plain[row]}
        why = notice(code, *where(row, by_struts), **figures)
        return rated(kind, "6.2.3" if by_links else "6.2.2", used, why)


def on_chords(moment: np.ndarray, pull: np.ndarray, height: np.ndarray) -> np.ndarray:
    """The factor on a moment. Where torsion rules, the chords are those of the truss, with z = 0.9 d."""
    return 1 + (1 / LEVER - 1) * pull * height / np.maximum(np.abs(moment), pull * height + 1e-9)
