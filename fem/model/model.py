"""From a case to its discrete model."""

from collections.abc import Callable
from dataclasses import replace
from math import dist
from typing import NamedTuple, TypeVar

import numpy as np
from scipy.sparse import csr_array

from fem.case import Case, Monitor
from fem.case.values import AXES, pick_of, point_of
from fem.errors import CaseError
from fem.model.assembly.beam_slabs import find_slabs
from fem.model.assembly.buckling import Buckling
from fem.model.assembly.coarse_space import linear_space
from fem.model.assembly.components import bar_slopes, build_solids, build_steel, element_springs
from fem.model.assembly.member_shear import MemberShear
from fem.model.assembly.second_order import SecondOrderBars
from fem.model.assembly.structure import States, Structure
from fem.model.body import Body
from fem.model.conditions.loads import Loads
from fem.model.conditions.stability import check_held
from fem.model.conditions.supports import Supports
from fem.model.core.component import Component, StepContext
from fem.model.cuts import Cut
from fem.model.geometry.integration_points import Geometry
from fem.model.geometry.meshing import build_mesh
from fem.model.geometry.size import is_solved_iteratively
from fem.model.joints.crossings import find_crossings
from fem.model.joints.joint import build_joints
from fem.model.materials.ageing import ageing_of
from fem.model.materials.laws import SteelEffects
from fem.model.materials.tension_stiffening import tension_chord
from fem.model.solids.slender import plane_ends, without_tension
from fem.model.solids.solid import Solid
from fem.model.steel.bond import Slips
from fem.model.steel.embedding import embed
from fem.model.steel.tendons import is_unbonded
from fem.model.ties import Ties, has_ties
from materials.ageing import Ageing
from meshes.mesh import ElementMesh

T = TypeVar("T")


class LockedIn(NamedTuple):
    """A linear model of a stage under the same loads: as it was built, and were it built at once."""

    model: "Model"
    built: tuple[np.ndarray, StepContext, States]
    at_once: tuple[np.ndarray, StepContext, States]

    def of(self, forces: Callable[["Model", np.ndarray, StepContext, States], np.ndarray]) -> np.ndarray:
        """What the stages add to some elastic forces. That is in equilibrium with no load."""
        return forces(self.model, *self.built) - forces(self.model, *self.at_once)


class Model:
    locked_in: LockedIn | None = None  # for the checks that compare with an elastic analysis

    def __init__(
        self,
        case: Case,
        mesh: ElementMesh | None = None,
        ageing: Callable[[Body], dict[str, Ageing]] = ageing_of,
        has_chord: bool = True,
    ) -> None:
        self.case, self._problems = case, list[str]()
        self.body = body = Body(case, mesh or build_mesh(case))
        # With faulty bars, go on without them, so that the other mistakes are reported too.
        bare = case.model_copy(update={"bars": [], "grids": [], "tendons": []})
        bars = self._try(embed, body) or embed(Body(bare, body.mesh))
        self.slips = slips = Slips(body, bars)
        self.ageing = ageing(body)
        effects = SteelEffects(body, bars.take(~is_unbonded(case, bars)))
        solids = build_solids(body, effects, self.ageing)
        if assumed := case.analysis.assumed:
            solids = [without_tension(solid, assumed) for solid in solids]
        stiffest = max(solid.material.elastic[0, 0] for solid in solids)
        supports = self._try(Supports, body, stiffest)
        loads = self._try(Loads, body, solids, bars, slips)
        self.ties = Ties(body, stiffest) if has_ties(body) else None
        if supports:
            self._try(check_held, body, supports, self.ties)
        self.monitors = {}
        for index, monitor in enumerate(case.monitors):
            if (row := self._try(_monitor_row, f"monitors[{index}]", monitor, body)) is not None:
                self.monitors[monitor.name] = row
        for index, mass in enumerate(case.masses):
            self._try(body.samples, f"masses[{index}]", mass.at)
        self.cuts = {}
        if supports and loads:
            for index, section in enumerate(case.sections):
                if cut := self._try(Cut, f"sections[{index}]", section, body, loads, supports):
                    self.cuts[section.name] = cut
        if self._problems or not supports or not loads:
            raise CaseError(*self._problems)
        self.supports, self.loads = supports, loads
        slopes = bar_slopes(body, bars)
        self.crossings = find_crossings(body, bars) if case.joints and len(bars.area) else None
        self.steel = None
        if len(bars.area):
            self.steel = build_steel(body, bars, slopes, slips, supports.fixed, self.crossings)
        self.joints = build_joints(body, solids)
        if self.steel and has_chord:
            self.steel.chord = tension_chord(body, bars, self.steel.law, solids, effects, self.ageing)
        self.bonds, self.slip_rows = slips.bonds(), slips.values()
        fixed = supports.fixed.copy()
        fixed[slips.fixed(supports.held)] = fixed[body.dofs.idle] = True
        self.member_shear = None
        if body.members:
            slabs = find_slabs(body, supports.held, supports.fixed)
            self.member_shear = MemberShear(body, slabs, self.ageing, has_chord)
        self.element_springs = element_springs(solids, body.dofs)
        self.element_springs += [each for each in (self.member_shear, self.ties) if each]
        others: list[Component] = [
            *([self.steel] if self.steel else []),
            *(bond.points for bond in self.bonds),
            *([supports.springs] if supports.springs else []),
            *self.element_springs,
            *self.joints,
            *(end for solid in solids if assumed for end in plane_ends(solid, assumed)),
        ]
        self.structure = Structure(solids, others, body.dofs, fixed)
        if is_solved_iteratively(case, body.mesh.nodes.size):
            self.structure.coarse = linear_space(body.mesh, body.dofs, self.structure.free)
        self.buckling = Buckling(self.structure, self.steel, slopes, body.mesh.nodes)
        if assumed:
            self.imperfection, self.is_bowed = body.dofs.vector(assumed.offsets), True
        else:
            bow = self.buckling.bow(case, loads.forces, supports.prescribed)
            self.imperfection, self.is_bowed = bow + self.buckling.lean(case), bool(bow.any())
        points_each = np.hstack([np.full(*block.volume.shape) for block in body.blocks])
        self.geometry = Geometry(
            mesh=body.mesh,
            points=np.vstack([block.points.reshape(-1, body.dim) for block in body.blocks]),
            element=np.repeat(np.arange(len(points_each)), points_each),
            volume=np.hstack([block.volume.ravel() for block in body.blocks]),
            bars=bars,
        )
        if case.analysis.is_second_order:
            self._use_second_order(slopes)

    def _use_second_order(self, slopes: csr_array) -> None:
        first, initial = self.structure, self.imperfection
        solids, others = [replace(solid, initial=initial) for solid in first.solids], list(first.others)
        others = [replace(each, initial=initial) if isinstance(each, Solid) else each for each in others]
        if self.steel:
            axes = self.body.mesh.ways_of(self.geometry.bars.element)
            others[0] = self.steel = SecondOrderBars(self.steel, slopes, first.dofs, initial, axes)
        self.structure = first.with_components(solids, others)
        self.buckling = Buckling(self.structure, self.steel, slopes, self.body.mesh.nodes)

    def _try(self, build: Callable[..., T], *arguments: object) -> T | None:
        try:
            return build(*arguments)
        except CaseError as error:
            self._problems += error.problems
            return None


def _monitor_row(key: str, monitor: Monitor, body: Body) -> np.ndarray:
    """The vector whose product with the unknowns is the monitor's value."""
    if pick_of(monitor.at):
        place = body.samples(key, monitor.at)
        row = csr_array((place.weights @ place.interpolation / place.weights.sum())[None])
    else:
        row = body.at_point(f"{key}.at", monitor.at)
    if monitor.minus:
        row = row - body.at_point(f"{key}.minus", monitor.minus)
        if monitor.rotation:
            row = row / dist(point_of(monitor.at), point_of(monitor.minus))
    return body.dofs.along(row, np.eye(body.dim)[AXES.index(monitor.displacement)]).toarray()[0]
