"""All shear checks of a model of shells."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from fem.analysis.observe import nodal_reactions
from fem.analysis.stepper import Step, Stepper
from fem.case import Load
from fem.case.conditions import has_forces
from fem.case.time import ages, concretes
from fem.design.sections.resistances import design_and_mean
from fem.design.shear.bearings import Layout, in_groups
from fem.design.shear.limits import as_check
from fem.design.shear.links import link_checks, uncounted_at
from fem.design.shear.one_way import OneWayShear
from fem.design.shear.punching import Actions, Punching
from fem.design.shear.slab_sections import Sections
from fem.design.shear.slabs import Pressures, Slab, Slabs
from fem.design.shear.wall_ends import beam_supports, wall_ends
from fem.model.core.component import StepContext
from fem.model.model import Model
from fem.model.resultants.shell_forces import resultants, shell_forces
from fem.results.basis import DesignBasis
from fem.results.checks import Check, worst_of_each
from fem.results.notices import notice
from fem.results.shear import ShearCheck, worst

_UNCRACKED = 1e-4  # mm
_AT_AN_END = 1.35  # β of a wall's end in the German annex, 6.4.3(6), unverified. A corner has 1.2


class ShearChecks:
    def __init__(
        self, model: Model, shapes: np.ndarray, basis: DesignBasis, assumed: np.ndarray | float = 0.0
    ) -> None:
        """`shapes` are the elastic responses to the load cases. `assumed` is as `Sections` has it."""
        self._model, self._shapes, self._levels = model, shapes, design_and_mean(basis.annex)
        self.sections = sections = Sections(model, basis, assumed)
        self._layout, slabs = (layout := Layout(model)), Slabs(model)
        found = [Punching(model, sections, slabs, layout, each) for each in layout.compact]
        reach = 2 * sections.depth[[each.point for each in found]]
        further = [
            *in_groups(layout.compact, reach),
            *wall_ends(model, sections, layout),
            *beam_supports(model, sections, layout),
        ]
        found += [Punching(model, sections, slabs, layout, each) for each in further]
        self.punching = [each for each in found if each.punches]
        self.one_way = OneWayShear(model, sections, layout, self.punching)
        self._pressures = Pressures(model) if any(each.is_footing for each in self.punching) else None
        self._loads = {load: model.loads.alone(load) for load in layout.narrow_loads}
        # Loads that stand on a wall go straight into it.
        self._on_slabs = {
            slab: model.loads.on(slab.elements, layout.on_walls[model.body.dofs.anchors])
            for slab in {each.slab for each in self.punching if each.bearing.wall}
        }
        self._elastic_within = {slab: _elastic_within(model, shapes, slab) for slab in self._on_slabs}
        self._elastic, self._without_poisson = _elastic_forces(model, shapes), _without_poisson(model)
        # With stages or lift-off, the elastic shapes are not those of the uncracked structure.
        self._is_linear_design = basis.is_design and not (
            model.locked_in or layout.beddings or any(each.compression_only for each in model.case.supports)
        )
        self._last: tuple[Step, list[ShearCheck]] | None = None

    def strength(self, step: Step) -> list[Check]:
        found = self.at(step)
        kinds = {each.kind for each in found}
        if self.sections.is_design and found and worst(found).kind != "critical shear crack":
            kinds -= {"critical shear crack"}  # it is no check of EN 1992-1-1
        return [self._explained(worst(each for each in found if each.kind == kind)) for kind in sorted(kinds)]

    def detailing(self, step: Step) -> list[Check]:
        punched = np.zeros(len(self.sections.depth), bool)
        for each in self.punching:
            punched[each.inside] = True
        return worst_of_each(link_checks(self.sections.zones, punched, self.sections.is_design))

    def covers(self, at: Sequence[float]) -> bool:
        return False

    def at(self, step: Step) -> list[ShearCheck]:
        if self._last is None or self._last[0] is not step:
            self._last = step, self._checks(step)
        return self._last[1]

    def _explained(self, found: ShearCheck) -> Check:
        check = as_check(found)
        point = np.linalg.norm(self.sections.middle.position - found.at, axis=1).argmin()
        check.notice.details += uncounted_at(self.sections.zones, int(point))
        if found.kind == "punching" and any(
            each.centre.tolist() == found.at and not np.ptp(each.bearing.outline, axis=0).any()
            for each in self.punching
        ):
            check.notice.details.append(notice("point_support", found.name))
        return check

    def _checks(self, step: Step) -> list[ShearCheck]:
        model, middle = self._model, self.sections.middle
        elastic = np.tensordot(step.factors, self._elastic, 1)
        forces = shell_forces(model, step.u, step.context, step.before)
        states = []
        # Within an element, the shear force varies as it does uncracked, with or without Poisson's effect.
        # Both are in equilibrium, so the better counts.
        others = (
            [] if self._without_poisson is None else [np.tensordot(step.factors, self._without_poisson, 1)]
        )
        for shear in elastic[:, 6:], *others:
            varied = np.c_[forces[:, :6], forces[:, 6:] + shear - middle.element_means(shear)]
            states.append(self.one_way.checks(varied, elastic, self._levels))
        found = min(states, key=lambda own: max((each.utilisation for each in own), default=0.0))
        if self._layout.beddings:
            uncracked = self.one_way.checks(elastic, elastic, self._levels)
            found = [worst(pair) for pair in zip(found, uncracked, strict=True)]
        actions, externals = self.on_columns(step)
        for each, external in zip(self.punching, externals, strict=True):
            rated = [each.checks(one, actions, self._levels) for one in external]
            if rated[0] and (share := self._share_with_margin(each, external[0], step)) < 1:
                rated[0][0] = each.checks(share * external[0], actions, self._levels)[0]
            found += [worst(own) for own in zip(*rated, strict=True)]
        return found

    def _share_with_margin(self, each: Punching, external: np.ndarray, step: Step) -> float:
        """Of the force at the end of a line support. A design usually takes β times the uncracked force.

        A cracked slab whose shear stays elastic pries far more out of such an end. That gets no margin.
        """
        wall, layout = each.bearing.wall, self._layout
        if not (wall and wall.is_end and self._is_linear_design) or layout.on_folds[each.bearing.nodes].any():
            return 1.0
        elastic = step.factors @ (self._elastic_within[each.slab] - self._on_slabs[each.slab])
        own, usual = (each.resultant(forces)[0] for forces in (external, _AT_AN_END * elastic))
        return float(np.clip(usual / own, 1 / self._levels[0].annex.gamma_c, 1)) if own else 1.0

    def on_columns(self, step: Step) -> tuple[Actions, list[list[np.ndarray]]]:
        """With the nodal forces on each of `punching`. Of several, the worst counts."""
        model, found = self._model, []
        compression = (
            -np.tensordot(step.factors, self._elastic[..., :3], 1) / self.sections.middle.thickness[:, None]
        )
        held, soil = self._reactions(step)
        soils = [soil]
        if self._layout.beddings:
            # As a slab cracks, springs gather their pressure under the columns. Soil need not do that.
            uncracked = step._replace(u=step.factors @ self._shapes, context=StepContext(step.factors))
            soils.append(self._reactions(uncracked)[1])

        def applied(loads: Sequence[int]) -> np.ndarray:
            cases = [model.case.load_cases.index(model.case.loads[each].case) for each in loads]
            return np.sum(
                [step.factors[case] * self._loads[each] for case, each in zip(cases, loads, strict=True)],
                axis=0,
            )

        @cache
        def from_walls(slab: Slab, is_elastic: bool = False) -> np.ndarray:
            if is_elastic:
                inner = step.factors @ self._elastic_within[slab] - soils[-1]
            else:
                inner = model.structure.force_within(slab.elements, step.u, step.context, step.before) - soil
            return inner - step.factors @ self._on_slabs[slab]

        spread = step.factors @ model.loads.forces - applied(list(self._loads))
        pressures = [self._pressures.of(each + spread) for each in soils] if self._pressures else []
        actions, carriers = Actions(step.u, compression, pressures), self._layout.carriers
        carried = carriers.forces(step)
        for each in self.punching:
            if (wall := each.bearing.wall) is None:
                direct = (held * each.bearing.is_held + applied(each.bearing.loads)) * carriers.is_shell
                external = [direct + carried * bool(len(each.bearing.tied))]
            elif wall.is_end:
                external = [from_walls(each.slab)]
            else:
                # A cracked beam sheds too much to a slab whose shear stays elastic. That gets no margin.
                external = [
                    from_walls(each.slab, True),
                    from_walls(each.slab) / self._levels[0].annex.gamma_c,
                ]
            found.append(external)
        return actions, found

    def _reactions(self, step: Step) -> np.ndarray:
        """The nodal forces of the supports, and those of the soil."""
        found = np.zeros((2, self._model.structure.size))
        for name, force in nodal_reactions(self._model, step):
            found[int(name in self._layout.beddings)] += force
        return found


def _without_poisson(model: Model) -> np.ndarray | None:
    """The elastic shear forces per load case. Large elements smear its layer at a free edge.

    None if the model has no such effect.
    """
    case = model.case
    if all(each.nu == 0 for each in concretes(case).values()):
        return None
    cracked = {name: each.model_copy(update={"nu": 0.0}) for name, each in concretes(case).items()}
    other = Model(case.model_copy(update={"materials": case.materials | cracked}), model.geometry.mesh)
    return _elastic_forces(other, Stepper(other).shapes)[..., 6:]


def _elastic_forces(model: Model, shapes: np.ndarray) -> np.ndarray:
    """Per load case. The code counts the axial force of loads and prestress, and not what restraint adds."""
    case = model.case
    imposed = np.isin(case.load_cases, [load.case for load in case.loads if load != _without_imposed(load)])
    forced = [load.case for load in case.loads if has_forces(load) or load.self_weight]
    strained = np.isin(case.load_cases, [load.case for load in case.loads if load.strain or load.temperature])
    found = _responses(model, shapes)
    of_forces = found * ~imposed[:, None, None]
    if (imposed & np.isin(case.load_cases, forced + [tendon.case for tendon in case.tendons])).any():
        loads = [_without_imposed(load) for load in case.loads]
        other = Model(case.model_copy(update={"loads": loads}), model.geometry.mesh)
        of_forces = _responses(other, Stepper(other).shapes)
    found[strained], found[..., :3] = of_forces[strained], of_forces[..., :3]
    return found


def _elastic_within(model: Model, shapes: np.ndarray, slab: Slab) -> np.ndarray:
    """Per load case, the nodal forces of a slab's elements. They are found under loads too small to crack."""
    structure, age = model.structure, ages(model.case)[0]
    scales = _UNCRACKED / np.maximum(np.abs(shapes).max(axis=1), _UNCRACKED)
    return np.array(
        [
            structure.force_within(
                slab.elements, scale * u, StepContext(factors, age), structure.initial_states()
            )
            / scale
            for u, scale, factors in zip(shapes, scales, np.diag(scales), strict=True)
        ]
    )


def _responses(model: Model, shapes: np.ndarray) -> np.ndarray:
    units = zip(shapes, np.eye(len(shapes)), strict=True)
    return np.array([resultants(model, u, *model.buckling.elastic_stresses(u, unit)) for u, unit in units])


def _without_imposed(load: Load) -> Load:
    held = load.displacement and dict.fromkeys(load.displacement, 0.0)
    changes = {"displacement": held, "strain": load.strain and 0.0, "temperature": load.temperature and 0.0}
    return load.model_copy(update=changes)
