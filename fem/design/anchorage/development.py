"""The stress that bond can develop along each bar and grid from its ends, by EN 1992-1-1 8.4 and 8.7.

It follows from the drawing alone. Cover, spacing and bond conditions are read at fixed distances from each
end, so the mesh has no say in them.
"""

from dataclasses import fields
from functools import cached_property
from math import ceil, pi
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from fem.case import Bar, Case, Tendon
from fem.case.case import steel_of
from fem.case.tendons import StrandBond, with_bond
from fem.codes.ec2 import bond
from fem.design.anchorage.bar_ends import BY_BOND, BarEnds, across, turns
from fem.design.anchorage.bearings import with_pressure
from fem.design.anchorage.end import End, Lap, Stretch, up_to
from fem.design.anchorage.grid_edges import grid_families, to_edges
from fem.design.anchorage.grid_ends import LONGEST_LAP, ONE_FACE, ONE_LAYER, GridEnds
from fem.design.concrete_body import body_of, to_free_face
from fem.design.state import PARALLEL, side_cover, width_at
from fem.model.geometry.integration_points import Geometry
from fem.model.materials.bands import diameter_of
from fem.model.materials.laws import bar_law
from fem.model.steel.tendons import bonded_stress, is_tendon, tendon_points
from fem.results.basis import ConcreteStrengths, DesignBasis
from meshes.midsurface import mid_surface

# These are by judgement, for what a model does not say.
_LARGEST_BAR = 40.0  # a larger area stands for several bars
_STRETCH, _STRETCHES = 10, 6  # in diameters, and their number; the last runs on to the other end
_SIDE_COVER = 50.0  # the most that is assumed out of the plane in 2D
_WIDEST_GAP = 1000.0  # between bars that are lapped
_BENT = np.radians(80)


class _Place(NamedTuple):
    """On a bar, so far from its end."""

    point: int
    position: np.ndarray
    inward: np.ndarray
    length: float


class Development:
    _last: "Development | None" = None

    @classmethod
    def of(cls, case: Case, geometry: Geometry, basis: DesignBasis) -> "Development":
        """The last one serves again: each checker of each search of each combination asks for the same."""
        last = cls._last
        if not (
            last
            and (last._case is case and last._basis is basis and last._geometry.mesh is geometry.mesh)
            and all(
                np.array_equal(getattr(last._bars, each.name), getattr(geometry.bars, each.name))
                for each in fields(geometry.bars)
            )
        ):
            last = cls._last = cls(case, geometry, basis)
        return last

    def __init__(self, case: Case, geometry: Geometry, basis: DesignBasis) -> None:
        self._case, self._geometry, self._body = case, geometry, body_of(case, geometry)
        self._bars = bars = geometry.bars
        self._basis, steels = basis, [basis.steels.get(table.material) for table in steel_of(case)]
        self.fyd = np.array([each.fyd if each else 1e30 for each in steels])[bars.owner]
        self._is_tendon = is_tendon(case, bars)  # its anchorage is part of the model
        is_checked = ~self._is_tendon & (self.fyd < 1e9) & self._body.is_concrete.any()  # not if elastic
        checked = np.flatnonzero(is_checked & (bars.family < 0))
        lines = np.split(checked, np.flatnonzero(np.diff(bars.line[checked])) + 1) if len(checked) else []
        self.kinds = BarEnds(case, geometry, self._body).kinds(lines)
        self._longest = bars.length.max(initial=0)
        self._lengths = np.bincount(bars.line, bars.length)
        # From each point to the ends behind and ahead. Infinite where they do not rely on bond.
        self._to_tips = np.full((len(self.fyd), 2), np.inf)
        for points in lines:
            is_open = [kind in BY_BOND for kind in self.kinds[bars.line[points[0]]]]
            self._to_tips[points] = np.where(is_open, self._to_both_ends(points), np.inf)
        for grid, points in grid_families(case, geometry):
            if is_checked[points[0]]:
                self._to_tips[points] = to_edges(case, geometry, self._body, grid, points)
        self._grids = GridEnds(case, geometry, basis, self._to_tips)
        ends = [
            self._end(points, side)
            for points in lines
            for side in np.flatnonzero(np.isfinite(self._to_tips[points[0]])).tolist()
        ]
        self.ends = [*with_pressure(case, geometry, self._body, ends, self.fyd), *self._grids.ends()]
        self.end_of = np.full((len(self.fyd), 2), -1)  # per point and side: its number in `ends`
        for number, end in enumerate(self.ends):
            self.end_of[end.points, end.side] = number

    def shares(self, in_tension: bool, past_the_tip: bool = False) -> np.ndarray:
        """Per bar point, the share of the yield strength that is anchored. It may be above 1.

        `past_the_tip` counts the least anchorage length for the points that lie within it.
        """
        stress = np.full(len(self.fyd), np.inf)
        for end in self.ends:
            least = bond.least_length(diameter=end.diameter) if past_the_tip else 0.0
            own = end.stress(np.maximum(self.bonded(end), least), in_tension)
            stress[end.points] = np.minimum(stress[end.points], own)
        return stress / self.fyd

    def bonded(self, end: End) -> np.ndarray:
        """The length that anchors each point of an end, for the stretch of steel that it stands for.

        A lap is weakest where the other steel ends, which is seldom at a point. So a stretch that reaches
        into a lap has its mean distance, with none counted beyond the lap. Both sides then add up to the lap.
        """
        if end.lap is None:
            return np.maximum(end.distance, 0)
        bars, lap, points = self._bars, end.lap.length, end.points
        to_middle = ((bars.ends[points].mean(axis=1) - bars.position[points]) * bars.tangent[points]).sum(
            axis=1
        )
        middle = end.distance + (1 - 2 * end.side) * to_middle
        near, far = (np.maximum(middle + way * bars.length[points] / 2, 0) for way in (-1, 1))
        inside = np.clip(lap, near, far)
        mean = ((inside**2 - near**2) / 2 + (far - inside) * lap) / np.maximum(far - near, 1e-6)
        reaches = near <= lap + 1
        if not self._geometry.in_shell_grid[points[0]]:  # a line's two points in an element stretch together
            reaches = np.repeat(reaches.reshape(-1, 2).any(axis=1), 2)
        return np.where(reaches, mean, end.distance)

    def anchored(
        self, points: np.ndarray, positions: np.ndarray, in_tension: bool | np.ndarray
    ) -> np.ndarray:
        """The share of f_yd, up to 1, that is anchored at `positions`, along the steel of those bar points.

        Each position is projected on the tangent at its point. Past an end that relies on bond, it is 0.
        The weakest section of a lap or a butt lies between the points, so it stands for those next to it.
        """
        bars, points = self._bars, np.asarray(points, int)
        stress, pulls = np.full(len(points), np.inf), np.broadcast_to(in_tension, len(points))
        if not self._case.code.anchorage:
            return np.ones(len(points))
        moved = ((positions - bars.position[points]) * bars.tangent[points]).sum(axis=1)
        for side, way in enumerate((1, -1)):
            numbers, lengths = self.end_of[points, side], self._to_tips[points, side] + way * moved
            for number in np.unique(numbers[numbers >= 0]):
                rows = np.flatnonzero(numbers == number)
                if lap := self.ends[number].lap:
                    is_next = lengths[rows] < lap.length + bars.length[points[rows]]
                    lengths[rows[is_next]] = np.minimum(lengths[rows[is_next]], lap.length)
                both = [
                    self.ends[number].stress(np.maximum(lengths[rows], 0), each) for each in (True, False)
                ]
                stress[rows] = np.minimum(
                    stress[rows], np.where(pulls[rows], *both) * (lengths[rows] > -1e-6)
                )
        for strand, tip, side in self._strand_ends:
            rows = np.flatnonzero(bars.line[points] == bars.line[tip])
            lengths = self._to_both_ends(points[rows])[:, side] + (1 - 2 * side) * moved[rows]
            part = self._geometry.mesh.parts_of(bars.element[[tip]])[0]
            stress[rows] = np.minimum(
                stress[rows], bonded_stress(self._case, strand, part, np.maximum(lengths, 0))
            )
        return np.minimum(stress / self.fyd[points], 1.0)

    @cached_property
    def _strand_ends(self) -> list[tuple[Tendon, int, int]]:
        """For 8.10.2.3: a strand with l_pt2 of Eq. 8.18, the point at its end, and which end that is."""
        bars, found, at_ultimate = self._bars, [], StrandBond(self._case.materials, length_factor=1.2)
        for tendon, points in tendon_points(self._case, bars):
            for side, tip in enumerate(points[[0, -1]]) if tendon.method == "pre" else ():
                face = self._body.surface.hit(bars.ends[tip, side], (2 * side - 1) * bars.tangent[tip])
                if self.concrete(tip) and not (face.mirror and face.distance < 1):
                    found.append((with_bond(tendon, at_ultimate), int(tip), side))
        return found

    def _to_both_ends(self, points: np.ndarray) -> np.ndarray:
        distance = self._bars.distance[points]
        return np.stack([distance, self._lengths[self._bars.line[points]] - distance], axis=1)

    def beside(self, point: int, position: np.ndarray, reach: float) -> tuple[np.ndarray, np.ndarray]:
        """A point on each other parallel line that passes a position within `reach`, and its distance."""
        bars, tangent = self._bars, self._bars.tangent[point]
        rows = np.array(self._tree.query_ball_point(position, reach + self._longest), int)
        rows = rows[~self._is_tendon[rows]]
        rows = rows[(np.abs(bars.tangent[rows] @ tangent) > PARALLEL) & (bars.line[rows] != bars.line[point])]
        ends = bars.ends[rows] - position
        start, end = (ends @ tangent).T - 1e-3  # so that a cut between two points does not hang on rounding
        met = (start > 0) != (end > 0)
        share = (start[met] / (start[met] - end[met]))[:, None]
        distance = np.linalg.norm(ends[met, 0] * (1 - share) + ends[met, 1] * share, axis=1)
        return rows[met][distance <= reach + 0.01], distance[distance <= reach + 0.01]

    def concrete(self, point: int) -> ConcreteStrengths | None:
        part = self._case.parts[self._geometry.mesh.parts_of(self._bars.element[[point]])[0]]
        return self._basis.concretes.get(part.material)

    @cached_property
    def _tree(self) -> KDTree:
        return KDTree(self._bars.position)

    def _end(self, points: np.ndarray, side: int) -> End:
        bars, line = self._bars, int(self._bars.line[points[0]])
        bar, kind, total = self._case.bars[bars.owner[points[0]]], self.kinds[line][side], self._lengths[line]
        diameter, way = bar_size(bar), -1 if side else 1
        points = points[::way]
        reached, size = np.cumsum(bars.length[points]), _STRETCH * diameter

        def place(length: float) -> _Place:
            index = np.searchsorted(reached, length + 1e-3)
            point, inward = int(points[index]), way * bars.tangent[points[index]]
            return _Place(
                point, bars.ends[point, 1 - side] - (reached[index] - length) * inward, inward, length
            )

        starts = size * np.arange(min(ceil(total / size - 1e-6), _STRETCHES))
        # A plate anchors the bar only from where it starts.
        changes = reached[:-1][np.diff(self._geometry.mesh.parts_of(bars.element[points])) != 0]
        ends = np.unique(
            np.r_[starts, min(starts[-1] + size, total), changes[changes < starts[-1] + size]].round(2)
        )
        starts, middles = ends[:-1], [place(each) for each in (ends[:-1] + ends[1:]) / 2]
        lap = self._lap(diameter, place(0.0), middles)
        stretches = [self._stretch(bar, *each) for each in zip(starts, middles, strict=True)]
        if lap:
            stretches = up_to(stretches, lap.length, alpha_6=lap.alpha_6(diameter))
        bent = np.flatnonzero(turns(bars.tangent[points]) > _BENT)
        radius = bar.bend_radius or bond.least_radius(diameter=diameter)
        hook = 0.0 if kind == "straight" else bond.hook_length(shape=kind, diameter=diameter, radius=radius)
        bearing = 0.0
        if kind == "loop" and (concrete := self.concrete(points[0])):
            mandrel, a_b, annex = 2 * radius - diameter, stretches[0].c_d + diameter / 2, self._basis.annex
            force = bond.bend_force(
                mandrel=mandrel, diameter=diameter, a_b=a_b, fck=concrete.fck, annex=annex
            )
            bearing = force / (pi * diameter**2 / 4)
        first_bend = reached[bent[0] - 1] if len(bent) else np.inf
        distance = self._to_tips[points, side]
        return End(kind, diameter, side, points, distance, stretches, lap, first_bend, hook, radius, bearing)

    def _stretch(self, bar: Bar, start: float, at: _Place) -> Stretch:
        if (concrete := self.concrete(at.point)) is None:
            return Stretch(start, np.inf, 1.0, 0.0)
        rows, distance, _, laps, _ = self._bars_beside(at, bar_size(bar), max(ONE_LAYER, 12 * bar_size(bar)))
        laps &= distance <= ONE_LAYER + 0.01
        c_d = self._c_d(bar, at.point, at.position, rows[~laps], distance[~laps], bool(laps.any()))
        return Stretch(
            start, concrete.fctd, 1.0 if self._has_good_bond(bar, at.position, at.inward) else 0.7, c_d
        )

    def _lap(self, diameter: float, tip: _Place, middles: list[_Place]) -> Lap | None:
        """With the nearest bar of the same face, or else with a grid, or else with a bar that it butts."""
        bars, area = self._bars, self._bars.area[tip.point]
        for at in [tip._replace(position=tip.position + tip.inward, length=1.0), *middles]:
            rows, distance, overlap, laps, through = self._bars_beside(at, diameter, _WIDEST_GAP)
            if not laps.any():
                continue
            at_face = self._at_same_face(at, tip, rows)
            if not (laps := laps & at_face).any():
                continue
            partner = min(np.flatnonzero(laps), key=lambda row: (distance[row].round(1), -overlap[row]))
            near = distance <= max(ONE_LAYER, 12 * diameter, distance[partner]) + 0.01
            lapped, going_on = (bars.area[rows[each & near & at_face]].sum() for each in (laps, through))
            # Steel that goes on, and lies nearer than the other bar, bridges the gap.
            bridge = bars.area[rows[through & at_face & (distance < distance[partner])]].sum() / area
            gap = (distance[partner] - diameter) * max(1 - bridge, 0)
            return Lap(float(overlap[partner]), lapped / (lapped + going_on), float(gap))
        if lap := self._grids.lap_with_bar(tip.position, tip.inward, diameter):
            return lap
        beyond = tip._replace(position=tip.position - self._longest * tip.inward, length=-self._longest)
        return Lap(0.0, 1.0, 0.0) if self._bars_beside(beyond, diameter, 4 * diameter)[3].any() else None

    def _bars_beside(self, at: _Place, diameter: float, reach: float) -> tuple[np.ndarray, ...]:
        """Other bars: a point on each, its distance, its overlap, and whether it is lapped or goes on."""
        bars = self._bars
        rows, distance = self.beside(at.point, at.position, reach)
        rows, distance = rows[bars.family[rows] < 0], distance[bars.family[rows] < 0]
        moved = ((at.position - bars.position[rows]) * bars.tangent[rows]).sum(axis=1)
        to_tips = self._to_tips[rows] + np.outer(moved, [1, -1])
        behind, ahead = np.where((bars.tangent[rows] @ at.inward > 0)[:, None], to_tips, to_tips[:, ::-1]).T
        # A lapped bar comes from the other side, and ends a little further on.
        overlap, comes = ahead + at.length, behind > at.length + 10 * diameter
        laps = comes & (
            overlap < min(LONGEST_LAP * diameter, self._lengths[bars.line[at.point]] - _SIDE_COVER)
        )
        return rows, distance, overlap, laps, comes & ~laps

    def _at_same_face(self, at: _Place, tip: _Place, rows: np.ndarray) -> np.ndarray:
        """Whether bars lie at this one's face. Level ones may lie anywhere across the width."""
        geometry, ways = self._geometry, list(across(at.inward))
        if geometry.in_shell[self._bars.element[at.point]]:
            normal = mid_surface(geometry.mesh).normal[geometry.under_bars[at.point]]
            ways = [normal] + [np.cross(normal, at.inward)] * bool(
                max(abs(normal[2]), abs(at.inward[2])) < 0.707
            )
        elif len(ways) == 2 and abs(at.inward[2]) < 0.707:
            ways = ways[1:]
        offsets = np.abs((self._bars.position[rows] - at.position) @ np.transpose(ways))
        places = [at.position] + [tip.position + tip.inward] * bool(tip.inward @ at.inward > PARALLEL)
        depths = np.array([min(self._body.length_along(each, way) for each in places) for way in ways])
        return (offsets <= np.maximum(ONE_FACE * depths, _SIDE_COVER)).all(axis=1)

    def _c_d(
        self, bar: Bar, point: int, position: np.ndarray, rows: np.ndarray, distance: np.ndarray, is_lap: bool
    ) -> float:
        """Figure 8.3: the least of the covers and half the clear spacing."""
        bars, diameter = self._bars, bar_size(bar)
        surface = self._body.surface.cut_by(position, bars.tangent[point])
        hits = [
            [surface.hit(position, sign * way) for sign in (1, -1)] for way in across(bars.tangent[point])
        ]
        cover = min(min(to_free_face(one, other), to_free_face(other, one)) for one, other in hits)
        # A bar has its mirror image for a neighbour.
        images = [2 * hit.distance for pair in hits for hit in pair if hit.mirror and hit.distance > 1]
        cover, width = cover - diameter / 2, diameter * (2 if is_lap else 1)
        if len(position) == 3:
            clear = min([*distance, *images, np.inf]) - width if bar.count == 1 else 0.0
            return max(min(cover, clear / 2), 0.0)
        # In 2D the bars of one layer share the thickness, at about the cover that they have in the plane.
        in_layer, given = distance < diameter, side_cover(self._case, self._geometry, point)
        side, cover = max(given or 0.0, min(cover, _SIDE_COVER)), min(cover, given or _SIDE_COVER)
        count = (bars.area[point] + bars.area[rows[in_layer]].sum()) / (pi * diameter**2 / 4)
        thickness = width_at(self._case, self._geometry, point)
        evenly = thickness / count - width
        side_by_side = (thickness - 2 * side - count * width) / (count - 1) if count > 1.01 else np.inf
        if bar.spacing or self._case.analysis.plane != "stress":  # no side face is near
            side_by_side = np.inf
        clear = min(evenly, side_by_side, min([*distance[~in_layer], *images, np.inf]) - diameter)
        return max(min(cover, clear / 2), 0.0)

    def _has_good_bond(self, bar: Bar, position: np.ndarray, tangent: np.ndarray) -> bool:
        if bar.bond_conditions:
            return bar.bond_conditions == "good"
        if abs(tangent[-1]) > 0.707:
            return True
        up = np.eye(len(position))[-1]
        above, below = (self._body.surface.hit(position, way).distance for way in (up, -up))
        return bond.has_good_bond(below=round(below, 3), above=round(above, 3))


def bar_size(bar: Bar) -> float:
    return bar.diameter or min(diameter_of(bar), _LARGEST_BAR)


def yield_strengths(case: Case, geometry: Geometry) -> np.ndarray:
    """At each bar point."""
    tables = [case.materials[table.material] for table in steel_of(case)]
    return bar_law(tables, geometry.bars.owner).fy if tables else np.zeros(0)
