"""The section checks of shells, other than transverse shear."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from fem.analysis.stepper import Step, Stepper
from fem.case import Case
from fem.design.shells.bending import Bending
from fem.design.shells.cuts import Cuts
from fem.design.shells.detailing import Detailing
from fem.design.shells.flange_shear import FlangeShear
from fem.design.shells.forces import CutForces
from fem.design.shells.in_plane import InPlane, open_chords
from fem.design.shells.membranes import Membranes
from fem.design.shells.panels import Panels
from fem.design.shells.sections import Sections
from fem.design.shells.spandrels import Spandrels
from fem.design.shells.steel import Diagram, effective_depths, grid_ends
from fem.design.shells.web_detailing import WebDetailing
from fem.design.shells.web_links import LinkLayout
from fem.design.shells.web_sections import WebSections
from fem.design.shells.webs import Webs
from fem.results.basis import DesignBasis
from fem.results.checks import Check, worst_of_each

_FURTHER = 4.0  # times the analysis's redistribution; by trial, for elements of four thicknesses


class _Resistances(NamedTuple):
    factors: list[float]  # of the prestress, with which alone they change
    diagram: Diagram
    bending: Bending
    in_plane: InPlane | None
    spandrels: Spandrels | None


class ShellSections:
    def __init__(self, stepper: Stepper, given: Case, basis: DesignBasis) -> None:
        self._model, self._given, self._basis, model = stepper.model, given, basis, stepper.model
        self._panels = panels = Panels(model, basis)
        depths = effective_depths(model, panels)
        self._cuts = cuts = Cuts(panels, model.geometry.bars, depths, grid_ends(model, panels))
        self._sections, self._forces = Sections(cuts, depths), CutForces(stepper, given, basis, cuts)
        self._is_loaded, self._points = (
            self._forces.in_plane_panels(),
            KDTree(
                model.geometry.points[: np.searchsorted(model.geometry.element, model.body.mesh.first_member)]
            ),
        )
        self._membranes = Membranes(cuts, self._forces.steel, self._is_loaded)
        has_beams = (panels.carriers.lines.legs >= 0).any()
        self._flanges = FlangeShear(cuts, self._forces.steel, depths) if has_beams else None
        self._last: _Resistances | None = None

    def strength(self, step: Step) -> list[Check]:
        forces, elastic = self._forces.of_step(step), self._forces.elastic(step)
        is_design = self._basis.is_design
        *_, bending, in_plane, spandrels = self._resistances(step)
        self._membranes.follow(forces)
        torque = in_plane.sections.torque(forces) if in_plane else np.zeros(0)
        hung = in_plane.sections.hung(elastic, step.factors) if in_plane else np.zeros(0)
        found = list(in_plane.checks(forces, elastic, torque, hung, is_design)) if in_plane else []
        if len(self._sections.chord):
            actions = bending.actions(forces, elastic, has_arching=not is_design)
            uncracked = bending.actions(elastic, elastic, has_arching=False)
            if not self._model.case.analysis.is_second_order:  # whose moments the elastic forces lack
                has_contact = self._panels.on_soil.any() or self._forces.has_lifted(step.u)
                actions = bending.redistributed(actions, uncracked, 1.0 if has_contact else _FURTHER)
            if in_plane and spandrels:
                used = bending.kept(actions)
                left, slabs = spandrels.released(torque, actions.moment, used, _used(found))
                if slabs:
                    found = min(
                        found, [*in_plane.checks(forces, elastic, left, hung, is_design), *slabs], key=_used
                    )
            found.insert(0, bending.check(actions, uncracked, is_design))
        found += self._flanges.checks(forces, is_design) if self._flanges else ()
        return worst_of_each(each for each in found if each.utilisation != 0 or each is found[0])

    def detailing(self, step: Step) -> list[Check]:
        (_, diagram, bending, in_plane, _), elastic = self._resistances(step), self._forces.elastic(step)
        found = list(WebDetailing(in_plane, self._is_loaded).checks(elastic)) if in_plane else []
        if len(self._sections.chord):
            actions = bending.actions(self._forces.of_step(step), elastic, has_arching=True)
            rules = Detailing(self._given, self._model.geometry, self._sections, self._forces.steel)
            found += rules.checks(actions, diagram, bending.resists.moment, self._is_loaded)
        return [each.model_copy(update={"decides": self._basis.is_design}) for each in worst_of_each(found)]

    @property
    def has_webs(self) -> bool:
        """Whether a wall or a web is loaded in its plane."""
        return bool(self._is_loaded.any())

    @property
    def has_details(self) -> bool:
        """Whether the analysis may have to decide on one of them."""
        return bool(self._membranes.is_detail.any())

    def covers(self, at: Sequence[float]) -> bool:
        """In a wall or a web, only where it is slender in its plane, or its nets have sufficed all over."""
        if (element := self._model.geometry.element[self._points.query(at)[1]]) >= len(self._panels.area):
            return False
        if not self._panels.concretes[self._panels.parts[element]]:
            return False
        in_plane = self._last.in_plane if self._last else None
        return not self._membranes.is_detail[element] or bool(in_plane and in_plane.covers(element, at))

    def _resistances(self, step: Step) -> _Resistances:
        factors, steel = self._forces.prestress_factors(step), self._forces.steel
        if not self._last or self._last.factors != factors.tolist():
            diagram, prestress = steel.diagram(factors), self._forces.prestress(step)
            in_plane, spandrels, reference, annex = None, None, self._forces.reference(), self._basis.annex
            if len(chords := open_chords(self._cuts, self._is_loaded, reference)):
                webs = Webs(self._cuts, chords, steel, diagram)
                links = LinkLayout(self._cuts, self._model.geometry.bars, self._given, self._basis)
                own = WebSections(webs, steel, links, reference, annex)
                in_plane, spandrels = (
                    InPlane(webs, own, prestress, annex),
                    Spandrels(webs, own, self._sections),
                )
            bending = Bending(self._sections, steel, diagram, prestress, self._is_loaded)
            self._last = _Resistances(factors.tolist(), diagram, bending, in_plane, spandrels)
        return self._last


def _used(checks: list[Check]) -> float:
    return max(each.utilisation or 0.0 for each in checks if each.decides)
