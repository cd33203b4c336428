"""The forces on each piece of a cut: those of a step, and those of the elastic analysis."""

from typing import NamedTuple

import numpy as np

from fem.analysis.stepper import Step, Stepper
from fem.case import Case, Phase
from fem.design.sections.beams import final_factors
from fem.design.shells.beams import crossing_beams
from fem.design.shells.cuts import Cuts
from fem.design.shells.field import ForcesAt, smoothed
from fem.design.shells.statics import Statics, in_irregular_panel
from fem.design.shells.steel import Crossings
from fem.model.assembly.structure import States
from fem.model.core.component import StepContext
from fem.model.model import Model
from fem.model.resultants import line_forces
from fem.model.resultants.shell_forces import resultants
from fem.results.basis import DesignBasis

_NOTABLE = 0.1  # by judgement
_UNCRACKED = 1e-6  # a strain
_GAUSS = np.array([-1, 1]) / np.sqrt(12)


class Forces(NamedTuple):
    """Per mm of each piece, with those of the tendons that cross it."""

    axial: np.ndarray
    moment: np.ndarray
    shear: np.ndarray  # in the plane
    transverse: np.ndarray  # the shear across it
    sideways: np.ndarray  # the moment that bends the cut itself
    turning: np.ndarray  # the moment in the plane about the piece's middle
    torque: np.ndarray  # about the cut's normal, likewise
    lengthwise: np.ndarray  # the membrane force along the cut
    in_beams: np.ndarray  # the axial force of the members that cross it


class CutForces:
    def __init__(self, stepper: Stepper, given: Case, basis: DesignBasis, cuts: Cuts) -> None:
        self._model, self._cuts, model, middle = stepper.model, cuts, stepper.model, cuts.panels.middle
        self._stepper, self._in_contact = stepper, dict[bytes, np.ndarray | None]()
        elements, runs = cuts.pieces.element, cuts.length[:, None] * cuts.along
        samples = cuts.centres[:, None] + _GAUSS[:, None] * runs[:, None]
        self._field = ForcesAt(model.body.mesh, elements, samples)
        self._slopes = 2 * (ForcesAt(model.body.mesh, elements, samples[:, 1]).linear - self._field.linear)
        levels = self._field.linear @ np.c_[middle.thickness, middle.position]
        self.steel = steel = Crossings(model, given, basis, cuts, levels)
        axes = middle.axes[middle.nearest(elements, levels[:, 1:])]
        n, t = (np.einsum("pij,pj->pi", axes, each) for each in (cuts.across, cuts.along))
        n, t = (each / np.linalg.norm(each, axis=1, keepdims=True) for each in (n, t))
        self._normal, self._shear, self._sideways = (_pair(*each) for each in ((n, n), (n, t), (t, t)))
        self._across, self._stresses, bars = n, steel.stresses(), model.geometry.bars
        # The shell's forces hold a bar's at the nearest point, and leave out a tendon's.
        held = middle.position[model.geometry.under_bars[steel.point]]
        origin = np.where(steel.is_tendon[:, None], cuts.centres[steel.piece], held)
        self._arms = ((steel.place - origin) * cuts.along[steel.piece]).sum(axis=1)
        slopes = (bars.tangent[steel.point] * cuts.along[steel.piece]).sum(axis=1)
        ways = (bars.tangent[steel.point] * cuts.across[steel.piece]).sum(axis=1)
        self._slants = slopes / np.where(steel.is_tendon, ways, np.inf)
        self._beams = crossing_beams(cuts)
        cases, loads = model.case.load_cases, model.case.loads
        imposed = [each.case for each in loads if each.strain or each.temperature or each.displacement]
        self._is_prestress = np.isin(cases, [each.case for each in model.case.tendons])
        self._is_force = ~np.isin(cases, imposed) | self._is_prestress
        units = zip(stepper.shapes, np.eye(len(cases)), strict=True)
        stresses = [model.buckling.elastic_stresses(shape, unit) for shape, unit in units]
        self._resultants = np.array(
            [resultants(model, u, *s) for u, s in zip(stepper.shapes, stresses, strict=True)]
        )
        self._elastic = np.array(
            [self._of(r, r[:, 6:], *s) for r, s in zip(self._resultants, stresses, strict=True)]
        )
        self._locked_in = model.locked_in.of(self._of_linear) if model.locked_in else 0.0
        self._is_irregular, self._statics = in_irregular_panel(cuts.panels)[middle.element], None
        self._level = ((levels[:, 1:] - cuts.centres) * cuts.panels.normal[elements]).sum(axis=1)
        if self._is_irregular.any() and not model.case.analysis.is_second_order:
            self._statics = Statics(stepper, cuts, self._elastic[:, 1] - self._level * self._elastic[:, 0])

    def of_step(self, step: Step) -> Forces:
        solids, bars = self._model.buckling.stresses(step.u, step.context, step.before)
        own = resultants(self._model, step.u, solids, bars, step.context)
        elastic = np.tensordot(step.factors, self._resultants, 1)
        found = self._of(
            smoothed(self._cuts.panels.middle, own, elastic, self._is_irregular), own[:, 6:], solids, bars
        )
        if self._statics:
            found.moment[:] += self._statics.correction(step, found.moment - self._level * found.axial)
        return found

    def elastic(self, step: Step) -> Forces:
        """Under its forces and prestress, without cracks and without what is imposed."""
        factors = step.factors * self._is_force
        if self.has_lifted(shape := factors @ self._stepper.shapes):
            way = (factors / np.abs(factors).max()).round(3)
            if (key := way.tobytes()) not in self._in_contact:
                self._in_contact[key] = self._lifting_off(way, shape / np.abs(factors).max())
            if (found := self._in_contact[key]) is not None:
                return Forces(*found * np.abs(factors).max() + self._locked_in)
        return Forces(*np.tensordot(factors, self._elastic, 1) + self._locked_in)

    def of_linear(self, step: Step) -> Forces:
        """Of a step without cracks. Tendons count as loads."""
        solids, bars = self._model.buckling.stresses(step.u, step.context, step.before)
        own = resultants(self._model, step.u, solids, bars, step.context)
        return self._of(own, own[:, 6:], solids, 0 * bars)

    def reference(self) -> Forces:
        """The elastic ones of the whole load, without the prestress."""
        factors = final_factors(self._model.case) * self._is_force * ~self._is_prestress
        return Forces(*np.tensordot(factors, self._elastic, 1))

    def has_lifted(self, u: np.ndarray) -> bool:
        return self._model.supports.lifted_share(u) > 0

    def prestress(self, step: Step) -> Forces:
        """The share of those that the tendons cause."""
        return Forces(*np.tensordot(self.prestress_factors(step), self._elastic, 1))

    def prestress_factors(self, step: Step) -> np.ndarray:
        return step.factors * self._is_prestress

    def in_plane_panels(self) -> np.ndarray:
        """Per element: whether some force stresses its panel notably in its plane, beside bending it."""
        panels, middle = self._cuts.panels, self._cuts.panels.middle
        forces, labels = self._resultants[self._is_force & ~self._is_prestress], panels.label[middle.element]
        sizes = (
            np.linalg.norm(forces[..., :3], axis=2),
            6 * np.linalg.norm(forces[..., 3:6], axis=2) / middle.thickness,
        )
        stretch, bending = (
            np.reshape([np.bincount(labels, row * middle.area) for row in each], (-1, labels.max() + 1))
            for each in sizes
        )
        return (stretch > _NOTABLE * bending).sum(axis=0)[panels.label] > 0

    def _lifting_off(self, factors: np.ndarray, shape: np.ndarray) -> np.ndarray | None:
        """Contact is the same under any multiple of a load, so one that cracks nothing is solved."""
        model, stepper = self._model, self._stepper
        share = _UNCRACKED / max(
            np.abs(each.elements.strains(shape)).max() for each in model.structure.solids
        )
        context, phase = (
            stepper.start.context._replace(factors=share * factors),
            Phase(factors=dict(zip(model.case.load_cases, factors.tolist(), strict=True))),
        )
        with stepper.aside():
            step = stepper.attempt(phase, stepper.start, share * shape, context, None, False)
        return None if step is None else np.array(self.of_step(step)) / share

    def _of_linear(self, model: Model, u: np.ndarray, context: StepContext, states: States) -> np.ndarray:
        solids, bars = model.buckling.stresses(u, context, states)
        own = resultants(model, u, solids, bars, context)
        return np.array(self._of(own, own[:, 6:], solids, bars))

    def _of(
        self, forces: np.ndarray, transverse: np.ndarray, solids: list[np.ndarray], bar_stress: np.ndarray
    ) -> Forces:
        """`transverse` is each point's own shear force, since only that balances the shear in a web."""
        steel, found = self.steel, self._field(forces)
        n, m, pulls = found[:, :3], found[:, 3:], steel.area * (self._stresses @ bar_stress)
        tendons, change = pulls * steel.is_tendon, _dot(self._slopes @ forces[:, :3], self._normal)
        return Forces(
            _dot(n, self._normal) + steel.sums @ tendons,
            _dot(m, self._normal) - steel.sums @ (tendons * steel.level),
            _dot(n, self._shear) + steel.sums @ (tendons * self._slants),
            _dot(self._field.linear @ transverse, self._across),
            _dot(m, self._sideways),
            change * self._cuts.length * _GAUSS[1] / 2 + steel.sums @ (pulls * self._arms),
            _dot(self._field.linear @ forces[:, 3:6], self._shear)
            + _dot(self._slopes @ transverse, self._across) * self._cuts.length * _GAUSS[1] / 2,
            _dot(n, self._sideways),
            self._in_beams(solids, bar_stress),
        )

    def _in_beams(self, solids: list[np.ndarray], bar_stress: np.ndarray) -> np.ndarray:
        if not (self._beams.nnz and (shear := self._model.member_shear)):
            return np.zeros(len(self._cuts.length))
        return (
            self._beams
            @ line_forces.resultants(self._model, 0 * shear.weight, solids, bar_stress)[:, :2, 0].ravel()
        )


def _pair(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    """What takes a tensor's component on these two directions."""
    return np.c_[one * other, one[:, 0] * other[:, 1] + one[:, 1] * other[:, 0]]


def _dot(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    return np.einsum("pc,pc->p", one, other)
