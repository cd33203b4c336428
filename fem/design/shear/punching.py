"""Punching at one column or load: by EN 1992-1-1 6.4, and by the critical shear crack from the rotation."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree

from fem.design.sections.cross_section import Links
from fem.design.sections.resistances import Resistances
from fem.design.shear.bearings import Bearing, Layout
from fem.design.shear.perimeter import SIDES, Control, Plan
from fem.design.shear.rating import FOOTING_DISTANCES, STOCKY, Punched
from fem.design.shear.slab_sections import PARALLEL, Sections
from fem.design.shear.slabs import Slabs
from fem.model.model import Model
from fem.results.shear import ShearCheck, worst

# Effective depths from the face: beyond the line of zero moment in a usual slab; by judgement.
_ROTATION_REACH = 12.0
_LEAST_END = 3.0  # effective depths: the two sides of a wall's end alone give a perimeter so long
_TOUCHING = 1e-6  # mm
_CRACK = "Model Code 2010, 7.3.5"
_RINGS = np.sqrt((np.arange(6) + 0.5) / 6)  # of equal area, on which the soil's pressure is read


class Actions(NamedTuple):
    """Of one step."""

    u: np.ndarray
    compression: np.ndarray  # the mean stresses at each point
    pressures: list[np.ndarray]  # of the soil and the distributed loads. The least relief counts


class Geometry(NamedTuple):
    """For one face in tension."""

    side: int  # 0 for the bottom
    d: float
    rho: float
    controls: list[Control]
    areas: np.ndarray  # (controls, points) of the mid-surface `within` them, where the pressure relieves
    within: np.ndarray
    cracks: dict[int, float]  # the controls that stand for the critical shear crack, and what they leave out
    face: float  # u0
    links: Links  # from the face out to 1.5 d


class Punching:
    def __init__(
        self, model: Model, sections: Sections, slabs: Slabs, layout: Layout, bearing: Bearing
    ) -> None:
        self._model, self._sections, self.bearing = model, sections, bearing
        middle, wall = sections.middle, bearing.wall
        if wall:
            self.point, axes = bearing.beside, middle.axes[bearing.beside]
            self.outline = wall.origin + shapely.get_coordinates(wall.end.convex_hull) @ axes
            self.centre = wall.origin + shapely.get_coordinates(wall.end.convex_hull.centroid)[0] @ axes
        else:
            self.outline = bearing.outline
            self.centre = (self.outline.min(axis=0) + self.outline.max(axis=0)) / 2
            is_across = np.abs(middle.normal @ middle.normal[bearing.beside]) > PARALLEL
            gaps = np.linalg.norm(middle.drawn - self.centre, axis=1).round(3)
            self.point = int(np.where(is_across, gaps, np.inf).argmin())
        self._axes, self._normal = middle.axes[self.point], middle.normal[self.point]
        self._loaded, self.slab = self._in_plan(self.outline), slabs.through(self.point)
        self._slab, self._geometries = self.slab.points, dict[int, Geometry]()
        self._tilting: dict[float, tuple[np.ndarray, np.ndarray]] = {}  # by d: nodes around it, and ways
        held = [each for each in layout.compact if each.is_held]
        is_alone = not layout.on_walls.any() and held == [bearing]
        is_stocky = is_alone and self._gap(self._slab, np.inf).max() < STOCKY * sections.depth[self.point]
        self.is_footing = bool(layout.on_soil[bearing.nodes].any() or is_stocky)

    @property
    def punches(self) -> bool:
        """If no perimeter fits between opposite edges, the slab spans one way."""
        if not (self._sections.is_concrete[self.point] and (found := self._main).controls):
            return False
        # Ends that nearly meet in a slab's corner hide each other's perimeters, and are as good as joined.
        is_end = self.bearing.wall and self.bearing.wall.is_end
        return not is_end or min(each.reduced for each in found.controls) >= _LEAST_END * found.d

    @property
    def beyond_links(self) -> float:
        """How far from the face its outermost perimeter lies."""
        found = self._main
        return max(2 * found.d, found.links.reach + 1.5 * found.d)

    @property
    def inside(self) -> np.ndarray:
        """The points of the mid-surface within 2 d."""
        return self.around(2 * self._main.d)

    def lines_across(self) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """The lines right across the slab at d from each face: their two ends, and the way outwards."""
        middle, plan = self._sections.middle, self._nodes[1]
        centre = self.centre + middle.position[self.point] - middle.drawn[self.point]
        for way in SIDES:
            at, along = (self._loaded @ way).max() + self._main.d, way[::-1]
            ends = at * way + np.outer([(plan @ along).min(), (plan @ along).max()], along)
            yield centre + ends @ self._axes, way @ self._axes

    def punched(self, external: np.ndarray, actions: Actions) -> tuple[Punched, Geometry] | None:
        """`external` holds what acts on the nodes. None if the force does not punch here."""
        force, moments = self.resultant(external)
        way = 1 if force >= 0 else -1
        force, moments, found = way * force, way * moments, self.geometry((1 + way) // 2)
        if self.bearing.is_one_sided and way * self._normal @ self.bearing.way < 0:
            return None
        if not found.controls:  # none fits with this face's d, so the lines across the slab decide
            return None
        near = self._within(2 * found.d)
        sigma = np.average(
            actions.compression[near, :2].mean(axis=1), weights=self._sections.middle.area[near]
        )
        strip = self._sections.strip(self.point, found.d, found.rho * found.d, float(sigma), found.links)
        relief = None
        if self.is_footing:
            inside = [-way * found.areas @ each[found.within] @ self._normal for each in actions.pressures]
            relief = np.min(inside, axis=0)
        return Punched(self.bearing.name, self.centre.tolist(), strip, force, moments, relief), found

    def checks(
        self, external: np.ndarray, actions: Actions, levels: tuple[Resistances, Resistances]
    ) -> list[ShearCheck]:
        if (pair := self.punched(external, actions)) is None:
            return []
        punched, found = pair
        outer, at_face = punched.by_code(found.controls, found.face, levels)
        if self.bearing.wall and not self.bearing.wall.is_end:
            return [_per_length(outer)]
        # On the design basis EN 1992-1-1 holds the margin, so only a likely failure counts for the crack.
        levels = (levels[1], levels[1]) if self._sections.is_design else levels
        cracks, rotation = [], self._rotation(actions.u, found.d)
        for index, left_out in found.cracks.items():
            length = (control := found.controls[index]).length_at
            resistances = [each.shear_crack(punched.strip, length, rotation, left_out) for each in levels]
            cracks.append(
                punched.check(
                    _CRACK, control, punched.demand(index), resistances, length(found.d / 2), rotation
                )
            )
        return [worst(each) for each in ([outer, at_face], cracks) if each]

    def resultant(self, external: np.ndarray) -> tuple[float, np.ndarray]:
        """The force across the slab, and that times its offset along the two axes."""
        body, nodes = self._model.body, self.bearing.nodes
        if wall := self.bearing.wall:  # its own force shows how uneven the shear is
            return float(wall.shares @ external[body.dofs.translations[nodes]] @ self._normal), np.zeros(2)
        nodes = np.union1d(nodes, self.bearing.tied)
        forces = external[body.dofs.at_nodes[nodes]]
        moment = body.dofs.moment(body.mesh.nodes[nodes] - self.centre, forces)
        return float(forces[:, :3].sum(axis=0) @ self._normal), self._axes @ np.cross(self._normal, moment)

    def _rotation(self, u: np.ndarray, d: float) -> float:
        """The steepest slope around it, along the two axes. That of a load itself is taken off."""
        dofs = self._model.body.dofs

        def tilt(nodes: np.ndarray) -> np.ndarray:
            return np.asarray(np.cross(u[dofs.rotations[nodes]] / dofs.lever, self._normal) @ self._axes.T)

        if d not in self._tilting:
            nodes, plan, size = self._nodes
            along = plan @ SIDES.T - (self._loaded @ SIDES.T).max(axis=0)
            counts = (along >= 0) & (along <= max(_ROTATION_REACH * d, size))
            across = SIDES[:, ::-1].T
            counts &= np.abs(plan @ across) <= np.abs(self._loaded @ across).max(axis=0) + max(d, size)
            rows, sides = np.nonzero(counts)
            self._tilting[d] = nodes[rows], SIDES[sides]
        nodes, ways = self._tilting[d]
        own = 0.0 if self.bearing.is_held else tilt(self.bearing.nodes).mean(axis=0)
        return float(np.abs(((tilt(nodes) - own) * ways).sum(axis=1)).max(initial=0))

    @cached_property
    def _nodes(self) -> tuple[np.ndarray, np.ndarray, float]:
        """Those of the slab, their places in plan, and the size of the elements here."""
        nodes, size = self.slab.nodes, 1.01 * float(np.sqrt(self._sections.middle.area[self.point]))
        return nodes, self._in_plan(self._model.body.mesh.nodes[nodes]), size

    @cached_property
    def _main(self) -> Geometry:
        """With the face in tension that has the most steel."""
        areas = [self._sections.steel(np.full(2, self.point), face, np.eye(2))[0].sum() for face in (0, 1)]
        return self.geometry(int(np.argmax(areas)))

    def geometry(self, face: int) -> Geometry:
        if face not in self._geometries:
            self._geometries[face] = self._measure(face)
        return self._geometries[face]

    def _measure(self, face: int) -> Geometry:
        sections, middle = self._sections, self._sections.middle
        d = float(sections.depth[self.point])
        near = self._within(3 * d)
        # A neighbouring part may be drawn upside down, or have other axes.
        faces = np.where(middle.normal[near] @ self._normal > 0, face, 1 - face)
        steel = [sections.steel(near, faces, middle.axes[near] @ axis) for axis in self._axes]
        depths, gap = (steel[0][1] + steel[1][1]) / 2, self._gap(near)
        # The thinner of the slab at the face and at the control perimeter counts.
        rings = (
            gap <= max(d / 2, gap.min() + _TOUCHING),
            np.abs(gap - 2 * d) <= max(d / 2, np.abs(gap - 2 * d).min() + _TOUCHING),
        )
        d = float(min(np.average(depths[ring], weights=middle.area[near][ring]) for ring in rings))
        ratios = [np.average(area / depth, weights=middle.area[near]) for area, depth in steel]
        plan, nearest = self._plan(d), (0.5 if self.is_footing else 2.0) * d
        distances = FOOTING_DISTANCES * d if self.is_footing else [2 * d]
        controls = [control for distance in distances for control in plan.controls(distance)]
        has_long_sides = self.bearing.is_held and not self.bearing.wall
        cracks = {
            index: plan.beside_long_sides(control) if has_long_sides else 0.0
            for index, control in enumerate(controls)
            if np.isclose(control.distance, nearest) and control.length_at(d / 2) > 0
        }
        areas = np.zeros((len(controls), len(self._slab)))
        if self.is_footing:
            tree = KDTree(self._in_plan(middle.drawn[self._slab]))
            for row, control in zip(areas, controls, strict=True):
                places = plan.eye + _RINGS[:, None, None] * (control.perimeter.ends - plan.eye)
                np.add.at(
                    row,
                    tree.query(places)[1],
                    np.tile(control.perimeter.fans / len(_RINGS), (len(_RINGS), 1)),
                )
        rho, used = float(np.sqrt(np.prod(ratios))), areas.any(axis=0)
        return Geometry(
            face, d, rho, controls, areas[:, used], self._slab[used], cracks, plan.face(), self._links(d)
        )

    def _links(self, d: float) -> Links:
        """With their mean ratio near the face. They reach up to the first element that lacks them."""
        (ratios, fyd, fym, _), middle, near = (
            self._sections.links,
            self._sections.middle,
            self.around(1.5 * d),
        )
        if not (mean := float(np.average(ratios[near], weights=middle.area[near]))):
            return Links()
        surface = self._model.body.mesh.surface
        lacking = middle.element[self._slab[(self._gaps > _TOUCHING) & (ratios[self._slab] == 0)]]
        nodes = [
            block.nodes[np.isin(first + np.arange(len(block.nodes)), lacking)].ravel()
            for block, first in zip(surface.blocks, surface.offsets, strict=False)
        ]
        gaps = self._gap_to(surface.nodes[np.hstack(nodes)], np.inf)  # links cover rectangles
        return Links(mean, fyd[near].max(), fym[near].max(), float(gaps.min(initial=surface.extent)))

    def _plan(self, d: float) -> Plan:
        inward, shapes = self._in_plan(self._sections.middle.drawn[self.point]), None
        eye = 1e-3 * d * (inward / max(np.linalg.norm(inward), 1e-9) + [0.013, 0.007])
        if wall := self.bearing.wall:
            shapes = shapely.transform([wall.end, wall.rest], lambda each: each + self._in_plan(wall.origin))
        edges = self._in_plan(self._model.body.mesh.nodes[self.slab.edges])
        found = Plan(self._loaded, edges, self.slab.is_mirror, eye, d, shapes)
        if wall and len(edges) and not found.has_eye_in_slab:  # as at the corner of a shaft
            tip = self._in_plan(wall.origin)
            return replace(found, eye=tip * (1 + 1e-3 * d / (np.linalg.norm(tip) + 1e-9)))
        return found

    def _in_plan(self, points: np.ndarray) -> np.ndarray:
        return (points - self.centre) @ self._axes.T

    def _gap(self, points: np.ndarray, norm: float = 2) -> np.ndarray:
        """From points of the mid-surface to the loaded area."""
        return self._gap_to(self._sections.middle.drawn[points], norm)

    def _gap_to(self, places: np.ndarray, norm: float) -> np.ndarray:
        plan = self._in_plan(places)
        return np.linalg.norm(
            plan - np.clip(plan, self._loaded.min(axis=0), self._loaded.max(axis=0)), norm, axis=1
        )

    def _within(self, distance: float) -> np.ndarray:
        """The slab's points that near, or the nearest."""
        return self._slab[self._gaps <= max(distance, self._gaps.min() + _TOUCHING)]

    def around(self, distance: float) -> np.ndarray:
        """Likewise, but outside the loaded area, where links can cross a crack."""
        gaps = np.where(self._gaps > _TOUCHING, self._gaps, np.inf)
        return self._slab[gaps <= max(distance, gaps.min() + _TOUCHING)]

    @cached_property
    def _gaps(self) -> np.ndarray:
        return self._gap(self._slab)


def _per_length(check: ShearCheck) -> ShearCheck:
    """Beside a column under a beam the slab has one-way shear, which is averaged along the perimeter."""
    forces = {
        key: getattr(check, key) / check.perimeter for key in ("demand", "resistance", "mean_resistance")
    }
    return check.model_copy(
        update=forces | dict(kind="one-way shear", clause="6.2.2", perimeter=None, beta=None)
    )
