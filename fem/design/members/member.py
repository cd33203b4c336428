"""A stretch with its spans, and with its sections, its steel and its forces at stations along it."""

from collections.abc import Callable, Mapping
from functools import cached_property
from math import ceil
from typing import NamedTuple, Protocol

import numpy as np

from fem.analysis.stepper import Step
from fem.case.conditions import has_forces
from fem.codes.section import is_slab_strip
from fem.design.members.forces import M, N, T, V
from fem.design.members.spans import Span, Supporting
from fem.design.members.steel import MemberSteel
from fem.design.members.stretches import Kind, Stretch
from fem.design.sections.beams import PLAIN_DEPTH
from fem.model.model import Model
from meshes.mesh import in_3d

# These are by judgement.
_MOST_STATIONS = 80  # beside those that the mesh and the bars give
_CHORD = 0.25  # of the height: the bars so near to the outermost one are the steel in tension
_ECCENTRIC = 2.0  # depths: a compressed member whose force lies further out is a beam
_WALL = 4.0  # thicknesses: anything narrower is a column, 9.5.1
_STRIP = 2.5  # a section that is so much wider than deep stands for a slab


class Chord(NamedTuple):
    """The steel on one side of each section, as (stations, 2): the low side and the high one."""

    depth: np.ndarray
    area: np.ndarray  # as far as it is anchored
    force: np.ndarray  # at f_yk, as it is drawn


class Forces(NamedTuple):
    """At one step, as (stations, 6). Unbonded tendons count as loads."""

    actual: np.ndarray
    counted: np.ndarray  # without the thrust that a design may not count on
    elastic: np.ndarray  # likewise
    loads: np.ndarray  # as `counted`, of the loads alone
    factors: np.ndarray

    def plus(self, change: np.ndarray) -> "Forces":
        return self._replace(actual=self.counted + change, counted=self.counted + change)


class ForcesAtStations(Protocol):
    elastic: np.ndarray  # of each load case
    locked_in: np.ndarray  # what stages add to those

    def at(self, step: Step) -> np.ndarray: ...


class Member:
    beyond: Mapping[Span, float] = {}  # the length by which a span goes on in other stretches
    is_line = False  # it is one of the case's `[[members]]`, and not found in its parts

    def __init__(
        self,
        model: Model,
        stretch: Stretch,
        supporting: Supporting,
        own_steel: MemberSteel,
        factors: np.ndarray,
        forces: Callable[[np.ndarray, np.ndarray], ForcesAtStations],
    ) -> None:
        """The load `factors` give the shape of the moment line. `forces` gets the stations and centroids."""
        self.model, self.stretch, self.supporting, self.own_steel = model, stretch, supporting, own_steel
        self.steel = steel = own_steel.whole
        self.dim = 3 if self.is_line else model.body.dim  # 3 if its sections show the bars across the width
        stations = self._stations()
        outlines = stretch.outlines(stations)
        self.stations = stations[[each.is_whole for each in outlines]]
        self.outlines = [each for each in outlines if each.is_whole]
        self.centroids, self.sizes = (
            np.array([getattr(o, k) for o in self.outlines]) for k in ("centroid", "size")
        )
        self.bars = self.own_steel.crossings(self.stations, self.centroids)
        self.prestress = self.of_tendons(steel.prestress * ~steel.is_unbonded)  # of bonded tendons
        self._forces = forces(self.stations, self.centroids)
        self._factors, self.reference = factors, self.elastic(factors)
        self.noise = 1e-3 * np.abs(factors) @ self.model.loads.totals + 0.02 * self.prestress[:, N].max()
        self.directions = self._main_first(supporting.directions)
        self.slender = [
            span for k in self.directions for span in supporting.spans[k] if self._is_slender(span, k)
        ]
        of_main = supporting.spans[self.directions[0] if self.directions else 0]
        self.details = [span for span in of_main if span not in self.slender]
        # Those that make it a beam, a slab or a column: in the main direction, or else in the other.
        self.spans = [span for span in self.slender if span in of_main or not self.beside(span)]
        dofs, along = self.model.body.dofs, stretch.slicer.axes[0, : self.model.body.dim]
        self._pushes = np.array([dofs.nodal(each) @ along for each in self.model.loads.forces])

    @cached_property
    def is_along(self) -> np.ndarray:
        """Per station: whether it runs along a slab or a wall, which balances its axial force."""
        return np.zeros(len(self.stations), bool)

    @cached_property
    def is_under_floor(self) -> np.ndarray:
        """Per station: whether its slab stands without its torsion."""
        return np.zeros(len(self.stations), bool)

    @cached_property
    def flange_level(self) -> np.ndarray:
        """Per station: that of the slab that it runs along, over its centroid, or else zero."""
        return np.zeros(len(self.stations))

    def moments(self, forces: np.ndarray, direction: int) -> np.ndarray:
        """Under a slab, those of the T-beam."""
        return forces[:, M[direction]] - forces[:, N] * self.flange_level * (direction == 0)

    def is_deep(self, span: Span) -> bool:
        """Whether a span that gets the section checks is too short for a beam."""
        return False

    def is_post(self, span: Span) -> bool:
        """Whether it is built as a column, however much it is bent."""
        return False

    def flange_steel(self, station: int, direction: int, side: int) -> float:
        """The force at f_yk of the nets of a slab on that side, within its effective width."""
        return 0.0

    def free_moment(self, forces: np.ndarray, span: Span) -> np.ndarray:
        return forces[self.within(span), M[span.direction]]

    def directions_of(self, span: Span) -> tuple[int, ...]:
        """Those of its bending, with its own first. A detail has none."""
        if span not in self.slender:
            return ()
        k, other = span.direction, 1 - span.direction
        is_biaxial = self.directions == [k, other] and (self.beside(span) or self._is_slender(span, other))
        return (k, other) if is_biaxial else (k,)

    def beside(self, span: Span) -> list[Span]:
        """The slender spans of the other direction that share some of its length."""
        return [each for each in self.slender if each.direction != span.direction and each.overlaps(span)]

    def _is_slender(self, span: Span, direction: int) -> bool:
        sizes = self.sizes[self.within(span), direction]
        return bool(len(sizes)) and span.is_slender(sizes.mean())

    def within(self, span: Span) -> np.ndarray:
        return np.flatnonzero((self.stations > span.start.face) & (self.stations < span.end.face))

    def checked(self, span: Span) -> np.ndarray:
        """Within a depth of a free end or of a sudden change, the analysis decides."""
        rows, direction = self.within(span), span.direction
        for end in span.ends:
            if end.kind in (Kind.FREE, Kind.CHANGE):
                rows = rows[np.abs(self.stations[rows] - end.face) >= self.depth(direction)[rows]]
        return rows[self.is_strip[rows]] if self.model.body.is_round else rows

    @property
    def is_strip(self) -> np.ndarray:
        """Per station of a round slab: a section near the axis is hardly one."""
        return np.asarray(self.sizes[:, 1] > np.pi * self.sizes[:, 0])

    def depth(self, direction: int) -> np.ndarray:
        """The effective one, on the side with more steel."""
        chord = self.chords[direction]
        return np.take_along_axis(chord.depth, chord.force.round().argmax(axis=1)[:, None], 1)[:, 0]

    @cached_property
    def chords(self) -> dict[int, Chord]:
        found = np.array([[self._chords(row, k) for row in range(len(self.stations))] for k in (0, 1)])
        return {k: Chord(*np.moveaxis(found[k], 2, 0)) for k in (0, 1)}

    def chord_bars(self, station: int, direction: int, side: int) -> np.ndarray:
        """A mask of the section's bars. Central steel serves both sides."""
        outline, way = self.outlines[station], 2 * side - 1
        middle, height = (outline.low + outline.high)[direction] / 2, outline.size[direction]
        level = way * (self.bars[station].place[:, direction] - middle)
        return (level >= -0.05 * height) & (level >= level.max(initial=-np.inf) - _CHORD * height)

    def is_slab(self, direction: int, strip: float = _STRIP) -> bool:
        """Whether it stands for a slab or a wall, by its shape or because its bars are given per width."""
        middle, mirrors = len(self.stations) // 2, self.supporting.mirrors[1 - direction]
        outline, bars = self.outlines[middle], self.bars[middle]
        width, height = outline.web_width(direction) * (1 + mirrors), outline.size[direction]
        is_spread = self.dim == 2 and (self.steel.spacing * (self.steel.layers == 0))[bars.points].any()
        # A beam's bars may be typed by their spacing too.
        is_spread = is_spread and (width >= height or self.steel.count(bars.points).max() < 1.5)
        is_endless = mirrors == 2 or self.model.case.analysis.plane != "stress"
        is_wide = width >= strip * height * (1 - 1e-4) or is_slab_strip(width=width + 0.1, height=height)
        return bool(is_endless or is_spread or is_wide)

    def is_plate(self, direction: int) -> bool:
        """A slab or a wall. A column may be wider than a beam."""
        return self.is_slab(direction, _WALL if any(map(self.is_column, self.spans)) else _STRIP)

    def is_compressed(self, span: Span, eccentricity: float = 100.0) -> bool:
        """By a force that lies within so many depths of its axis. So the size of the load has no say."""
        rows = self.within(span)
        elastic = self._without_thrust(self.reference, self._most_thrust(self._factors))[rows]
        bending = np.abs(elastic[:, M] / self.sizes[rows])[:, self.directions].max(initial=0)
        return bool(
            -elastic[~self.is_along[rows], N].min(initial=0) > max(bending / eccentricity, self.noise)
        )

    def is_column(self, span: Span) -> bool:
        """Or a wall."""
        return self.is_compressed(span, _ECCENTRIC)

    @property
    def is_wall(self) -> bool:
        """By its shape, 9.6.1(1)."""
        sizes = self.sizes.mean(axis=0) * (1 + np.array(self.supporting.mirrors))
        return bool(sizes.max() >= _WALL * sizes.min() * (1 - 1e-4))

    def moduli(self, direction: int) -> np.ndarray:
        """The section modulus at each station, roughly."""
        return np.array([each.area for each in self.outlines]) * self.sizes[:, direction] / 6

    def elastic(self, factors: np.ndarray) -> np.ndarray:
        return np.tensordot(factors, self._forces.elastic, 1) + self._forces.locked_in

    def place(self, station: int, at: float | None = None) -> list[float]:
        slicer = self.stretch.slicer
        local = np.array([self.stations[station] if at is None else at, *self.centroids[station]])
        return ((slicer.origin + local @ slicer.axes)[: self.model.body.dim].round(1) + 0.0).tolist()

    def name(self, station: int) -> str:
        """Of the part with most of the section. In a plane model that is by depth, so a web and no flange."""
        own = self.stretch.slices[np.searchsorted(self.stretch.edges[1:-1], self.stations[station])].elements
        body = self.model.body
        return self.model.case.parts[
            np.bincount(body.parts[own], body.volumes[own] / body.thickness[body.parts[own]]).argmax()
        ].name

    def forces(self, step: Step, bar_stress: np.ndarray | None) -> Forces:
        """`bar_stress` is needed if any tendon is unbonded."""
        actual, most = self._forces.at(step), self._most_thrust(step.factors)
        counted, elastic = (self._without_thrust(each, most) for each in (actual, self.elastic(step.factors)))
        unbonded = 0.0 if bar_stress is None else self.of_tendons(bar_stress * self.steel.is_unbonded)
        return Forces(actual - unbonded, counted - unbonded, elastic - unbonded, counted, step.factors)

    def at(self, step: Step) -> np.ndarray:
        return self._forces.at(step)

    def counted(self, forces: np.ndarray, factors: np.ndarray) -> np.ndarray:
        """Without the thrust that a design may not count on."""
        return self._without_thrust(forces, self._most_thrust(factors))

    def hanging(self, direction: int, at: np.ndarray, depth: np.ndarray) -> np.ndarray:
        """Per load case: the force per length that pulls on a beam's outer quarter. Links must hang it up."""
        model, slicer = self.model, self.stretch.slicer
        found, rows = np.zeros((len(model.loads.forces), len(at))), np.flatnonzero(self.supporting.own_nodes)
        along, level = slicer.nodes[rows, 0], slicer.nodes[rows, 1 + direction]
        middle = np.interp(
            along,
            self.stations,
            [each.centroid[direction] + (each.low + each.high)[direction] / 2 for each in self.outlines],
        )
        outwards = np.sign(level - middle) * (
            np.abs(level - middle) > np.interp(along, self.stations, self.sizes[:, direction]) / 4
        )
        reach = np.maximum(depth, np.diff(self.stretch.edges).max())[:, None]
        weights = np.maximum(1 - np.abs(along - at[:, None]) / reach, 0) / reach
        for index, load in enumerate(model.case.loads if not self.is_slab(direction) else ()):
            # A force on a whole face is a section force, and hangs on nothing.
            if has_forces(load) and self.supporting.is_on_one_side(index, direction):
                pull = (
                    in_3d(model.body.dofs.nodal(model.loads.alone(index))[rows]) @ slicer.axes[1 + direction]
                )
                found[model.case.load_cases.index(load.case)] += (weights @ (pull * outwards)).clip(0)
        return found

    def redistribution(self, forces: Forces) -> np.ndarray:
        """The forces that the analysis has moved between supports. They are in equilibrium with no load."""
        found, fixed = np.zeros(forces.counted.shape), (Kind.CONTINUOUS, Kind.CLAMP)
        for k in [k for k in self.directions if not self.supporting.is_bedded(k)]:
            moved, spans = (forces.counted - forces.elastic)[:, M[k]], self.supporting.spans[k]
            cantilevers = [span for span in spans if Kind.FREE in (span.start.kind, span.end.kind)]
            at = {end.centre for span in spans for end in span.ends if end.kind in fixed}
            at -= {end.centre for span in cantilevers for end in span.ends}
            for start, end, _ in spans:
                low, high = (
                    moved[np.abs(self.stations - each.centre).argmin()] * (each.centre in at)
                    for each in (start, end)
                )
                low, high = (
                    high if start.kind == Kind.MIRROR else low,
                    low if end.kind == Kind.MIRROR else high,
                )
                rows = (self.stations > start.centre) & (self.stations < end.centre)
                found[rows, V[k]] = slope = (high - low) / (end.centre - start.centre)
                found[rows, M[k]] = low + (self.stations[rows] - start.centre) * slope
        return found

    def _most_thrust(self, factors: np.ndarray) -> np.ndarray:
        """The elastic one. Between supports that hold it lengthwise, no more than the loads along it."""
        most, is_held = np.maximum(-self.elastic(factors)[:, N], 0), self._thrust_line[0]
        return np.where(is_held, np.minimum(most, np.abs(factors @ self._pushes).sum()), most)

    def _without_thrust(self, forces: np.ndarray, most: np.ndarray) -> np.ndarray:
        return forces + np.maximum(-forces[:, :1] - most[:, None], 0) * self._thrust_line[1]

    def of_tendons(self, stress: np.ndarray) -> np.ndarray:
        """The section forces of these stresses at the bar points."""
        found = np.zeros((len(self.stations), 6))
        for row, bars in zip(found, self.bars, strict=True) if stress.any() else ():
            row[:5] = (stress[bars.points] * bars.area) @ np.c_[
                np.ones(len(bars.area)), bars.place, bars.slope
            ]
        return found

    @cached_property
    def _thrust_line(self) -> tuple[np.ndarray, np.ndarray]:
        """Where it is held lengthwise on both sides, and the forces of a unit pull between those places."""
        abutments, unit = self.supporting.abutments(), np.zeros((len(self.stations), 6))
        unit[:, N] = 1
        if len(abutments) < 2:
            return np.zeros(len(unit), bool), unit
        is_held = (self.stations > abutments[0][0]) & (self.stations < abutments[-1][0])
        if points := [(at, *point) for at, point in abutments if point is not None]:
            at, *levels = np.transpose(points)
            line = np.column_stack([np.interp(self.stations, at, each) for each in levels])
            unit[:, M] = (line - self.centroids) * is_held[:, None]
            unit[:, V] = np.gradient(line, self.stations, axis=0) * is_held[:, None]
        return is_held, unit

    def _main_first(self, directions: list[int]) -> list[int]:
        """That of the larger bending stress. Without any, the thinner one, or in torsion the deeper."""
        size, largest = self.sizes.mean(axis=0), np.abs(self.reference).max(axis=0)
        bending, axial, torque = largest[M] / size, largest[N], largest[T] / size.min()
        bending = (bending / max(*bending, axial, torque, 1e-30)).round(2)
        return sorted(directions, key=lambda k: (-bending[k], size[k] if axial >= torque else -size[k]))

    def _stations(self) -> np.ndarray:
        edges, inset = self.stretch.edges, self.stretch.slicer.inset
        ends = [end for own in self.supporting.spans.values() for span in own for end in span.ends]
        marks = np.r_[edges, self.own_steel.bar_ends(), np.ravel([end[1:] for end in ends])]
        count = min(ceil(2 * np.ptp(edges) / self.supporting.depth), _MOST_STATIONS)
        marks = np.unique(np.r_[marks, np.linspace(edges[0], edges[-1], count + 1)])
        near = edges[np.abs(marks[:, None] - edges).argmin(axis=1)]
        marks = np.unique(np.where(np.abs(marks - near) < 4 * inset, near, marks))
        marks = marks[np.diff(marks, prepend=-np.inf) > 3 * inset]
        stations = np.sort(np.r_[marks - inset, marks + inset])
        return stations[(stations > edges[0]) & (stations < edges[-1])]

    def _chords(self, station: int, direction: int) -> list[list[float]]:
        outline, found = self.outlines[station], []
        for side, far_face in enumerate([outline.high[direction], outline.low[direction]]):
            bars = self.bars[station].take(self.chord_bars(station, direction, side))
            force, depths = (
                bars.area * self.steel.fyk[bars.points],
                np.abs(bars.place[:, direction] - far_face),
            )
            depth = force @ depths / force.sum() if len(force) else PLAIN_DEPTH * outline.size[direction]
            found.append(
                [depth, bars.area @ (bars.anchored[:, 0] * ~self.steel.is_unbonded[bars.points]), force.sum()]
            )
        return found
