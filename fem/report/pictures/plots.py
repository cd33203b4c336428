"""`result.plot`: the report's pictures as matplotlib figures."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from typing import NoReturn

import numpy as np
from matplotlib.figure import Figure

from fem.case.case import steel_of
from fem.design.schedule.schedule import schedule_of
from fem.errors import CaseError
from fem.model.resultants.line_forces import COLUMNS
from fem.report.drawings.sheet import drawn, empty_views
from fem.report.phases import force_states, worst_first
from fem.report.pictures import charts, shell_maps
from fem.report.pictures.crack_pattern import draw_cracks, most_cracked_face
from fem.report.pictures.design_drawing import draw_design_width
from fem.report.pictures.drawings import draw_contours, draw_model
from fem.report.pictures.frame_diagrams import draw_frame_forces
from fem.report.pictures.frames import frame_in, frames
from fem.report.pictures.member_forces import draw_along_member, draw_slender_forces, largest_forces
from fem.report.pictures.member_sections import MOST_SECTIONS, distinct_sections, draw_sheet
from fem.report.pictures.plans import Plan, shell_plans, wall_plan
from fem.report.pictures.quantities import quantity
from fem.report.pictures.reinforcement import draw_view
from fem.report.pictures.required_bars import draw_required_bars
from fem.report.pictures.required_maps import draw_links
from fem.report.pictures.resistance_curves import draw_resistances
from fem.report.pictures.scene import ABOVE, At, make_scene
from fem.report.pictures.steel_use import draw_bar_utilisation
from fem.report.pictures.surface import DrawnSurface, skin
from fem.report.pictures.time_and_tendons import draw_against_time, draw_tendon
from fem.results.data import ResultData
from fem.results.states import StoredState, as_they_stand, with_combinations


class Plots:
    """Each method returns a new figure, and leaves pyplot alone.

    `phase` names a phase or a combination, by default the last.
    `peak=True` takes a push at its peak rather than its end.
    A solid is seen from a `view`: "top", "bottom", "front", "back", "left", "right", or at a slant
    from "above" or "below".
    `at` works as in a case: `{"y": 25}` cuts a solid, and `{"x": (0, 400)}` crops the picture.
    A shell gets maps of one plane: by default the largest, or that of the `part` named.
    Where shells are mixed with members or solids, a `view` shows those.
    """

    def __init__(self, result: ResultData) -> None:
        self._result, self._all = result, with_combinations(result)

    def model(self, *, view: str = ABOVE) -> Figure:
        """The mesh with its bars, supports, loads and monitors."""
        return draw_model(self._result.case, make_scene(self._skin, view, {}))

    def reinforcement(self, part: str | None = None, face: str | None = None) -> Figure:
        """A plan or an elevation of the bars in a part or a member, by default the first.

        The `face` of a shell is "bottom", "top", "far", "near" or "links". Where a crowded face has a
        view for each direction, give its layer, such as "T2".
        """
        schedule, parts = schedule_of(self._result), self._result.case.parts
        views = empty_views(self._result, schedule)
        names = {parts[index].name: each.host.name for each in views for index in each.host.parts}
        names |= {each.host.name: each.host.name for each in views}
        host = names[_choose("part", part, list(names)[::-1], "part or member with bars")]
        own = [each for each in views if each.host.name == host]
        faces = {each.face: each for each in own[::-1]}
        layers = {layer: each for each in own for layer in each.layers.values() if layer}
        view = (layers | faces)[_choose("face", face, [*layers, *faces], "face with bars")]
        return draw_view(next(drawn(self._result, schedule, [view])), schedule)

    def design_width(
        self, phase: str | None = None, *, view: str | None = None, part: str | None = None
    ) -> Figure:
        """The design crack width against its limit: on the model and along the bars, or on a shell's faces.

        The default phase is the worst: one that fails, or else the nearest to its limit.
        """
        checks = {check.name: check for check in worst_first(self._all)}
        if not checks:
            raise CaseError(
                "phase: this result has no design crack width. "
                "Set crack_limit in [code], and run a phase that ends before failure."
            )
        phase = _choose("phase", phase, list(checks)[::-1], "phase with a design crack width")
        own, _ = self._standing(phase, False)
        (check,) = worst_first(own._all)
        if own._is_mapped(part, view):
            return shell_maps.draw_face_widths(own._skin.geometry, own._plan(part), check)
        scene = make_scene(own._skin.without("shells"), view or ABOVE, {})
        return draw_design_width(self._result.case, scene, check)

    def cracks(
        self,
        phase: str | None = None,
        *,
        peak: bool = False,
        view: str | None = None,
        at: At | None = None,
        part: str | None = None,
    ) -> Figure:
        """The crack pattern. By default a solid shows its most cracked face, and a shell both its faces."""
        own, state = self._standing(phase, peak)
        if part and (view or at):
            raise CaseError("part: picks a map of a shell, which has no view or cut. Leave out view and at.")
        if part or (own._is_shell and not view and not at):
            return shell_maps.draw_face_cracks(own._skin.geometry, own._plan(part), state)
        scene = make_scene(own._skin, view or most_cracked_face(own._skin, state.fields), at or {})
        return draw_cracks(scene, state)

    def contours(
        self,
        field: str,
        phase: str | None = None,
        *,
        peak: bool = False,
        view: str = ABOVE,
        at: At | None = None,
    ) -> Figure:
        """A contour plot of one field.

        `field` is "displacement", "crack_width", "tension", "compression", "crushing", a component such
        as "stress_xx" or "strain_xy", or a mode shape such as "mode_1".
        """
        own, state = self._standing(phase, peak)
        return draw_contours(make_scene(own._skin, view, at or {}), state, quantity(field, state.fields))

    def deflection(self, phase: str | None = None, *, peak: bool = False, part: str | None = None) -> Figure:
        """Contours of a shell's displacement across its plane."""
        own, state = self._standing(phase, peak)
        return shell_maps.draw_deflection(own._skin.geometry, own._plan(part), state)

    def shell_forces(
        self, kind: str = "m", phase: str | None = None, *, peak: bool = False, part: str | None = None
    ) -> Figure:
        """A shell's moments ("m"), membrane forces ("n") or transverse shear ("v"), per metre."""
        own, state = self._standing(phase, peak)
        return shell_maps.draw_forces(own._plan(part), state, kind)

    def grids(self, *, part: str | None = None) -> Figure:
        """The steel that a shell's grids provide, in mm²/m for each face and direction."""
        return shell_maps.draw_grids(self._skin.geometry, self._plan(part))

    def required_steel(self, *, part: str | None = None, member: str | None = None) -> Figure:
        """The steel that the linear analysis asks for, in mm²/m. A wall shows the most in each element.

        `member` gives the bars and links along a beam or a column instead.
        """
        if (found := self._result.required_steel) is None:
            raise CaseError("required_steel: this result has none. Add that table to the case, and run it.")
        if member or not (part or found.has_maps):
            beams = {each.name: each for each in found.members}
            return draw_required_bars(
                beams[_choose("member", member or next(iter(beams)), list(beams), "member")]
            )
        if part or self._is_shell:
            plan = self._plan(part)
            return shell_maps.draw_areas(plan, "Required steel", found.area[plan.points])
        areas = found.area[self._skin.points].max(axis=1)
        return shell_maps.draw_areas(wall_plan(self._skin), "Required steel, the most in each element", areas)

    def required_links(self, *, part: str | None = None) -> Figure:
        """The links that the linear analysis asks for in a shell, in mm²/m²."""
        if (found := self._result.required_steel) is None:
            raise CaseError("required_steel: this result has none. Add that table to the case, and run it.")
        return draw_links(self._plan(part), found)

    def load_deflection(self, monitor: str | None = None, *, case: str | None = None) -> Figure:
        """The factor of a load `case`, by default the last that changed, against a monitor.

        With no `monitor` given: against the displacement that was pushed, or else the first monitor.
        A case that prescribes a displacement shows the force that this takes, in place of its factor.
        """
        result = self._result
        cases = sorted(result.case.load_cases, key=self._last_change)
        case = _choose("case", case, cases, "load case")
        pushed = any(
            phase.push == case and phase.name in self._steps["phase"] for phase in result.case.phases
        )
        if monitor is None and pushed:
            return charts.draw_load_deflection(result, "push", case)
        if monitor is None and not result.case.monitors and charts.reaction_columns(result.history, case):
            return charts.draw_load_deflection(result, f"factor:{case}", case)
        monitor = _choose("monitor", monitor, [item.name for item in result.case.monitors][::-1], "monitor")
        return charts.draw_load_deflection(result, f"monitor:{monitor}", case)

    def bars(self, name: str | None = None) -> Figure:
        """Strain, and any slip, along a bar or grid in every phase. By default the one strained most."""
        name = _choose("name", name, ranked_steel(self._all)[::-1], "bar or grid with results")
        return charts.draw_bar(self._all, name)

    def bar_utilisation(self, *, view: str | None = None, part: str | None = None) -> Figure:
        """The steel's stress over its yield strength: the largest in the ultimate combinations, if any."""
        if self._is_mapped(part, view):
            figure = shell_maps.draw_face_utilisation(self._result, self._plan(part))
        else:
            figure = draw_bar_utilisation(
                self._result, make_scene(self._skin.without("shells"), view or ABOVE, {})
            )
        return figure or _nothing_to_draw("loaded steel")

    def member_forces(
        self,
        force: str | None = None,
        phase: str | None = None,
        *,
        peak: bool = False,
        member: str | None = None,
        view: str | None = None,
        at: At | None = None,
    ) -> Figure:
        """A `force` on the members' lines: "M", "V", "N", "T", "M_side" or "V_side", in kN or kNm.

        With no `phase`, it is the envelope of the ultimate combinations, or else of the others or the phases.
        `at={"y": 0}` picks one plane frame. By default a large model shows the one with the largest value.
        `member` gives all the forces along that member instead, as a slender model of parts gets them.
        """
        result, (title, states) = self._result, force_states(self._result)
        if phase or peak or not states:
            state = self._state(phase, peak)
            title, states = state.label, {state.label: state.fields}
        names, mesh = [each.name for each in result.case.members], self._skin.geometry.mesh
        if not (force or view or at or member) and not (mesh.axes and mesh.axes.leg.any()):
            found = (
                draw_along_member(result, 0, title, states)
                if names
                else draw_slender_forces(result, title, states)
            )
            return found or _nothing_to_draw(
                "loaded member, or loaded slender model that is meshed in slices"
            )
        if member or not names:
            number = names.index(_choose("member", member, names, "member"))
            if force or view or at:
                raise CaseError("member: gives all forces along one member. Leave out force, view and at.")
            return draw_along_member(result, number, title, states) or _nothing_to_draw(
                "force in this member"
            )
        force = _choose("force", force or "M", COLUMNS[: 3 * (mesh.dim - 1)], f"force in {mesh.dim}D")
        own = self
        if phase or peak:
            own, state = self._standing(phase, peak)
            states = {title: state.fields}
            if not own._skin.geometry.mesh.axes:
                _nothing_to_draw("member that stands in this phase")
        if view or at:
            frame = frame_in(own._skin, force, view or ABOVE, at or {})
        else:
            frame = next(frames(own._skin, force, largest_forces(states)))
        return draw_frame_forces(result.case, frame, force, title, states)

    def member_sections(self, member: str | None = None) -> Figure:
        """Each distinct cross-section with its bars: of one `member`, or the first 24 of all."""
        case = self._result.case
        name = _choose("member", member, [each.name for each in case.members], "member")
        chosen = [each for each in case.members if each.name == name or not member]
        return draw_sheet(distinct_sections(chosen)[:MOST_SECTIONS])

    def resistance(self) -> Figure:
        """The curve and the mode of failure behind each design resistance."""
        return draw_resistances(self._result) or _nothing_to_draw("design resistance")

    def section(
        self, name: str | None = None, phase: str | None = None, *, along: str | None = None
    ) -> Figure:
        """Forces and moments per metre along an axis of one of the case's `[[sections]]`."""
        phase = self._state(phase, False).phase
        sections = self._all.phases[phase].sections
        name = _choose("name", name, list(sections)[::-1], "section")
        along = _choose("along", along, list(sections[name].along)[::-1], "axis in this section")
        return charts.draw_section(f"Section {name} along {along} (end of {phase})", sections[name], along)

    def time(self, monitor: str | None = None) -> Figure:
        """A monitor against the concrete's age."""
        if not charts.has_recorded(self._result, "age"):
            _nothing_to_draw("phase with an age")
        names = [each.name for each in self._result.case.monitors]
        return draw_against_time(self._result, _choose("monitor", monitor, names, "monitor"))

    def tendon(self, name: str | None = None) -> Figure:
        """The force along a tendon at the jack, after friction and draw-in, and in each phase."""
        names = [each.name for each in self._result.case.tendons]
        return draw_tendon(self._all, _choose("name", name, names, "tendon"))

    def convergence(self) -> Figure:
        """The iterations and the final residual of each step."""
        return charts.draw_convergence(self._steps)

    @cached_property
    def _skin(self) -> DrawnSurface:
        if self._result.geometry is None:
            raise CaseError("parts: this result has no model to draw. Add [[parts]] to the case.")
        return skin(self._result.case, self._result.geometry)

    @property
    def _is_shell(self) -> bool:
        return self._skin.geometry.mesh.has_shells

    def _is_mapped(self, part: str | None, view: str | None) -> bool:
        """In a mixed model, a `view` asks for the solids and the members."""
        return bool(part) or (self._is_shell and not (view and self._skin.bodies()))

    def _plan(self, part: str | None) -> Plan:
        if not self._is_shell:
            raise CaseError(f"{'part' if part else 'plot'}: is for shells, and this model has none.")
        plans = shell_plans(self._result.case, self._skin.geometry)
        if not part:
            return plans[0]
        _choose("part", part, {name for plan in plans for name in plan.parts}, "shell")
        return next(plan for plan in plans if part in plan.parts)

    @property
    def _steps(self) -> dict[str, np.ndarray]:
        if not charts.has_recorded(self._result, "step"):
            raise CaseError("history: this result has no converged step. Run the case first.")
        return self._result.history

    def _last_change(self, case: str) -> int:
        return int(np.flatnonzero(np.diff(self._steps[f"factor:{case}"], prepend=0)).max(initial=-1))

    def _standing(self, phase: str | None, peak: bool) -> tuple["Plots", StoredState]:
        """A state, and the plots of the structure that stands in it."""
        (view,) = as_they_stand(self._all, [self._state(phase, peak).phase])
        own = Plots(replace(view, combinations={}))
        if view.geometry is self._result.geometry:
            own._skin = self._skin
        return own, own._state(None, peak)

    def _state(self, phase: str | None, peak: bool) -> StoredState:
        phases = self._all.phases
        names = [name for name in phases if not peak or phases[name].peak_fields is not None]
        phase = _choose("phase", phase, names, "phase with a peak" if peak else "phase with results")
        return StoredState(phase, peak, (peak and phases[phase].peak_fields) or phases[phase].fields)


def ranked_steel(result: ResultData) -> list[str]:
    """The names of the bars and grids, the most strained first. A shell's grids have no lines to follow."""
    strain: dict[str, float] = {}
    geometry, steel = result.geometry, steel_of(result.case)
    nets = (
        [steel[owner].name for owner in np.unique(geometry.bars.owner[geometry.in_shell_grid])]
        if geometry
        else []
    )
    for phase in result.phases.values():
        for name, bar in [each for each in phase.bars.items() if each[0] not in [*phase.tendons, *nets]]:
            strain[name] = max(strain.get(name, 0), abs(bar.strain_max), abs(bar.strain_min))
    return sorted(strain, key=lambda name: -strain[name])


def _nothing_to_draw(needs: str) -> NoReturn:
    raise CaseError(f"plot: this result has no {needs}, so there is nothing to draw.")


def _choose(key: str, name: str | None, known: Iterable[str], kind: str) -> str:
    """The name if it is known, or the last of the known ones if none is given."""
    names = list(known)
    if not names:
        raise CaseError(f"{key}: this result has no {kind}. Add one to the case, and run it.")
    if name is not None and name not in names:
        raise CaseError(f"{key}: {name!r} is no {kind}. Choose from {', '.join(sorted(names))}.")
    return names[-1] if name is None else name
