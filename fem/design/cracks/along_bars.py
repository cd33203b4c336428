"""The design crack width along all bars, phase by phase."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from fem.design.cracks.actions import Actions
from fem.design.cracks.cracked import CrackedAnalysis, CrackedResponse
from fem.design.cracks.cracked_steel import CRACKS_FROM, CrackedSteel
from fem.design.cracks.critical import beside_beams, between_joints, near_columns, spread_across
from fem.design.cracks.design_width import CrackedPhase, PointWidth, design_width
from fem.design.cracks.restraint import Restraint
from fem.design.cracks.steel_directions import runs_across
from fem.design.state import State
from fem.model.conditions.loads import imposed_strains
from fem.model.steel.tendons import is_tendon
from fem.results.notices import Notice, notice

# These are by trial, against the hand calculations of the study of design widths.
_STRETCH = 250.0  # mm: each such stretch of bar is checked at its largest stress
_STRETCHES = 20  # across a large model, at the most
_LEVER_ARM = 1.1  # the most by which a truss's lever arm is taken to exceed that of beam theory
_LIGHT = 0.4  # of a bar's largest stress; below it, stretches are three times as long


@dataclass
class DesignWidths:
    """Of one phase. The arrays are per bar point, but for the concrete's `uncracked` stress."""

    uncracked: np.ndarray
    is_link: np.ndarray
    along: np.ndarray  # the width of its stretch
    stress: np.ndarray  # likewise, the stress in a crack
    steel_stress: np.ndarray  # the same, at one point of each stretch. In uncracked concrete, the analysis's
    load_stress: np.ndarray  # the same, without the imposed strains and displacements
    cracked: State | None = None  # the fully cracked structure, if any steel counts
    stretches: list[PointWidth] = field(default_factory=list)
    widest: dict[str, PointWidth] = field(default_factory=dict)  # per bar or grid that counts
    unknown: list[str] = field(default_factory=list)  # bars and grids that count, but have no s_r,max


class Yielding(NamedTuple):
    excess: float  # the stress needed over the yield stress
    notice: Notice


class DesignCheck:
    """Give it the phases in order: it remembers what has cracked and what has yielded."""

    def __init__(self, analysis: CrackedAnalysis, first: State, phases: Sequence[Actions]) -> None:
        self._analysis, self._steel, self._phases = analysis, CrackedSteel(first), phases
        self._near_columns, self._bounds = near_columns(analysis.model), beside_beams(analysis.model)
        in_members = first.bars.element >= first.geometry.mesh.first_member
        self._bounds[in_members] = between_joints(analysis.model, first.basis)[in_members]
        self.yielding: Yielding | None = None  # the worst so far
        # The uncracked stress of each phase, and what imposed strains and displacements have of it.
        self._uncracked: list[tuple[np.ndarray, np.ndarray | None]] = []
        for actions in phases:
            analysis.apply(actions)
            stress = by_loads = analysis.uncracked_stress(False)
            if imposed := analysis.has_imposed:
                stress = analysis.uncracked_stress(True)
            self._uncracked.append((stress, stress - by_loads if imposed else None))

    def follow(self, state: State, index: int) -> None:
        """Note what a phase cracks."""
        self._steel.follow(state, self._uncracked[index][0])
        self._analysis.crack_rings(bool(self._steel.counts[state.bars.is_hoop].any()))

    def widths(self, state: State, index: int, duration: str) -> DesignWidths:
        self.follow(state, index)
        (uncracked, _), counts = self._uncracked[index], self._steel.counts
        own = state.fields.bar_stress * (is_tendon(state.case, state.bars) | ~counts.any())
        found = DesignWidths(
            uncracked, self._analysis.is_link, np.zeros(len(own)), np.zeros(len(own)), own, own.copy()
        )
        if not counts.any():
            return found
        phase = self._crack(state, index, duration)
        found.cracked, prestress = phase.state, self._analysis.prestress
        for stretch in self._stretches(phase.state, np.flatnonzero(counts & ~np.isnan(self._bounds[:, 0]))):
            point, name = int(stretch[0]), state.table(stretch[0]).name
            width = _widest(phase, stretch)
            if yielding := self._yielding(phase.state, uncracked, point, width):
                self.yielding = max(yielding, self.yielding or yielding, key=lambda each: each.excess)
            if state.basis.is_design and self._carries_shear(state, uncracked, point, width):
                continue
            stresses = phase.state.fields.bar_stress[point], phase.load_stress[point]
            if width and width.point == point:
                stresses = width.stress, width.load_stress
            own[point], found.load_stress[point] = prestress[point] + np.array(stresses)
            if width is None:
                found.unknown = list(dict.fromkeys([*found.unknown, name]))
                continue
            found.stretches.append(width)
            found.along[stretch], found.stress[stretch] = width.terms.width, width.stress
            if name not in found.widest or width.terms.width > found.widest[name].terms.width:
                found.widest[name] = width
        return found

    def analysis_stress(self, state: State) -> np.ndarray:
        """The nonlinear analysis's own, with the peaks at columns spread as those of the design width are."""
        return np.asarray(state.fields.bar_stress * spread_across(state, self._near_columns))

    def under(self, actions: Actions, state: State, found: DesignWidths) -> tuple[State, DesignWidths]:
        """The concrete's stresses of that phase again, with other materials."""
        self._analysis.apply(actions)
        state, imposed = replace(state, case=actions.case), self._analysis.has_imposed
        if found.cracked is None:
            return state, replace(found, uncracked=self._analysis.uncracked_stress(imposed))
        fields = replace(state.fields, **self._response(imposed)._asdict())
        return state, replace(found, cracked=replace(state, fields=fields))

    def _crack(self, state: State, index: int, duration: str) -> CrackedPhase:
        uncracked, imposed = self._uncracked[index]
        self._analysis.apply(self._phases[index])
        whole = loads = self._response(False)
        restraint = None
        if imposed is not None:
            whole = self._response(True)
            restraint = Restraint(
                self._analysis.model, self._analysis.free_strain, imposed, whole.strain - loads.strain
            )
        fields = replace(state.fields, **whole._asdict())
        share = spread_across(replace(state, fields=fields), self._near_columns)
        fields = replace(fields, bar_stress=share * fields.bar_stress, bar_strain=share * fields.bar_strain)
        by_loads = uncracked if imposed is None else uncracked - imposed
        actions = self._phases[index]
        typed = np.array([imposed_strains(actions.case, each, 0.0, True) for each in actions.case.parts])
        shrinkage = -actions.free_shrinkage - np.minimum(typed @ actions.factors, 0)
        cracked = replace(state, fields=fields)
        load_stress = share * loads.bar_stress
        return CrackedPhase(
            cracked, load_stress, restraint, duration, by_loads, uncracked, shrinkage, self._bounds
        )

    def _response(self, imposed: bool) -> CrackedResponse:
        """Links get their stress from truss action, and other steel gets that of beam theory if it is more.

        A truss's struts fan out from a load or a support. That lengthens the lever arm by about 5%, which the
        codes do not count on. A far greater difference means that beam theory does not hold there.
        """
        is_link = self._analysis.is_link
        trusses = np.unique(is_link[self._steel.counts]).tolist()
        found = [self._analysis.cracked(imposed, truss) for truss in trusses]
        beam, truss = found[0], found[-1]
        ratio = beam.bar_stress / np.where(truss.bar_stress > 0, truss.bar_stress, np.inf)
        gain = np.where(is_link, 1, np.clip(ratio, 1, _LEVER_ARM))
        return truss._replace(bar_strain=gain * truss.bar_strain, bar_stress=gain * truss.bar_stress)

    def _stretches(self, state: State, points: np.ndarray) -> list[np.ndarray]:
        """The bar points in tension, in groups that share a section. The most stressed leads each group."""
        bars, stress = state.bars, state.fields.bar_stress
        points = points[stress[points] > 1e-3]
        points = points[np.argsort(-stress[points], kind="stable")]
        direction, largest = np.zeros(len(stress), int), np.zeros(len(state.steel))
        for number, members in enumerate(self._steel.sets):
            direction[members] = number
        np.maximum.at(largest, bars.owner[points], stress[points])
        light = stress[points] < _LIGHT * largest[bars.owner[points]]
        size = max(_STRETCH, state.geometry.mesh.extent / _STRETCHES) * np.where(light, 3, 1)
        cell = np.floor(
            bars.position[points] / size[:, None] + 0.123
        )  # off the round numbers that bars lie at
        in_parts = bars.element[points] < state.geometry.mesh.first_member
        line = np.where((bars.family[points] < 0) & ~light & in_parts, bars.line[points], -1)
        keys = np.column_stack([bars.owner[points], direction[points], line, light, cell])
        group = np.unique(keys, axis=0, return_inverse=True)[1].ravel()
        order = np.argsort(group, kind="stable")
        return np.split(points[order], np.flatnonzero(np.diff(group[order])) + 1) if len(points) else []

    def _carries_shear(
        self, state: State, uncracked: np.ndarray, point: int, width: PointWidth | None
    ) -> bool:
        """By EN 1992-1-1 7.3.3(5), the detailing of such links controls their cracks.

        A truss leaves out the concrete's share of the shear, so it would fail sound beams.
        """
        is_link = self._analysis.is_link[point]
        if state.bars.family[point] >= 0 and width and width.face and not width.face.bending:
            others = [state.tangent[each[0]] for each in self._steel.sets]
            others = [each for each in others if each.any() and abs(each @ state.tangent[point]) < 0.5]
            is_link = not state.bars.is_hoop[point] and runs_across(
                state.body, state.bars.position[point], state.tangent[point], others
            )
        return bool(is_link) and not self._steel.is_pulled(uncracked, point)

    def _yielding(
        self, state: State, uncracked: np.ndarray, point: int, width: PointWidth | None
    ) -> Yielding | None:
        """Steel that yields leaves a crack wider than any formula, whatever the load does afterwards."""
        table = state.table(point)
        steel = state.basis.steels.get(table.material)
        stress = width.stress if width and width.point == point else float(state.fields.bar_stress[point])
        stress += self._analysis.prestress[point]
        if steel is None or stress < CRACKS_FROM * (fy := steel.fym):
            return None
        used = self._steel.utilisation(uncracked, point)
        is_forming = width is not None and width.cause == "end restraint"  # its stress stays as it is then
        forming = stress / (min(used, 1) if is_forming else used) if used >= CRACKS_FROM else 0.0
        if self._analysis.prestress[point]:  # which does not grow with the load
            forming = 0.0
        if (most := max(forming, stress)) < fy:
            return None
        place, needed = state.bars.position[point].round(), forming if forming >= fy else stress
        why = notice(
            "too_little_steel" if forming >= fy else "steel_yields", table.name, place, stress=needed, fy=fy
        )
        return Yielding(most / fy, why)


def _widest(phase: CrackedPhase, stretch: np.ndarray) -> PointWidth | None:
    """At the largest stress; but if a face nearby narrows the crack there, further in as well."""
    found = design_width(phase, int(stretch[0]))
    if found is None or found.spacing_symbol != "L":
        return found
    bars = phase.state.bars
    along = np.abs((bars.position[stretch] - bars.position[stretch[0]]) @ bars.tangent[stretch[0]])
    further = design_width(phase, int(stretch[np.argmax(along >= min(found.terms.sr_max / 2, along.max()))]))
    return further if further and further.terms.width > found.terms.width else found
