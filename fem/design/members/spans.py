"""Dividing a stretch into spans at what carries it, for each direction in which it bends."""

from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fem.case.conditions import has_forces
from fem.design.concrete_body import ConcreteBody
from fem.design.members.stretches import Kind, Stretch
from fem.design.sections.beams import is_slender
from fem.model.model import Model
from meshes.mesh import in_3d, label_touching

_BEARINGS = {Kind.BEARING, Kind.CONTINUOUS}
_BEARING = 2.0  # depths: a longer support is a bedding, and a longer load is distributed; by judgement
_ALIKE = 0.5  # a cosine; by judgement
_GRAZES = 1e-3  # of the largest: a node that has less of a contact takes none of its force


class End(NamedTuple):
    kind: Kind
    face: float
    centre: float

    @property
    def is_held(self) -> bool:
        return self.kind not in (Kind.MIRROR, Kind.FREE, Kind.CHANGE, Kind.LOADED)

    @property
    def bears(self) -> bool:
        """Whether it is a direct support, near which 6.2.1(8) eases the shear force."""
        return self.is_held and self.kind not in (Kind.HUNG, Kind.SPLICE)


class Span(NamedTuple):
    start: End
    end: End
    direction: int  # across the member: that in which its ends are held

    @property
    def ends(self) -> tuple[End, End]:
        return self.start, self.end

    def overlaps(self, other: "Span") -> bool:
        return self.start.face < other.end.face and other.start.face < self.end.face

    @property
    def length(self) -> float:
        """With its mirror image. That of a cantilever is doubled too."""
        is_half = self.start.is_held != self.end.is_held or Kind.MIRROR in (self.start.kind, self.end.kind)
        return (self.end.centre - self.start.centre) * (1 + is_half)

    @property
    def is_on_bearings(self) -> bool:
        kinds = {self.start.kind, self.end.kind}
        return bool(kinds & _BEARINGS) and kinds <= _BEARINGS | {Kind.MIRROR}

    def is_slender(self, depth: float) -> bool:
        return bool(is_slender(self.length, depth))


class Contacts:
    """The nodes that supports and loads act on, directly or through a plate.

    A member or a shell that is tied to them is a load if it pushes the way of the loads, and else a support.
    """

    def __init__(self, model: Model, body: ConcreteBody, factors: np.ndarray, u: np.ndarray) -> None:
        """`u` is the elastic response to the load `factors`."""
        self.model, self.body, mesh = model, body, model.body.mesh
        others = np.flatnonzero(~body.is_concrete)
        labels = label_touching(mesh, others) if len(others) else others
        self.plates = [others[labels == label] for label in np.unique(labels)]  # the elements of each
        self._plates = [self.nodes_of(each) for each in self.plates]
        self.held = np.column_stack([self._through_plates(each) for each in model.supports.held.T])
        dofs = model.body.dofs
        self._forces = {
            index: dofs.nodal(model.loads.alone(index))
            for index, load in enumerate(model.case.loads)
            if has_forces(load)
        }
        self.is_tied, resultant = (
            np.zeros(len(self.held), bool),
            dofs.nodal(factors @ model.loads.forces).sum(axis=0),
        )
        for mask, forces in self._tied(u):
            if (push := forces.sum(axis=0)) @ resultant > _ALIKE * np.linalg.norm(push) * np.linalg.norm(
                resultant
            ):
                self._forces[len(model.case.loads) + len(self._forces)] = forces
            else:
                self.is_tied |= self._through_plates(mask)
        self.loaded = {
            index: self._through_plates(np.abs(forces)[dofs.anchors].sum(axis=1) > 0)
            for index, forces in self._forces.items()
        }

    def _tied(self, u: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """For each end or side of a member or a shell: the solids' nodes there, and their forces."""
        body, contacts, ties = self.model.body, self.model.body.mesh.contacts, self.model.ties
        if not (contacts and ties):
            return
        forces = -body.dofs.nodal(ties.nodal_forces(u, ties.law.modulus * (ties.rows @ u)))
        rows = np.flatnonzero(self.model.geometry.in_solid[contacts.hosts])
        keys = np.c_[
            body.parts[contacts.own],
            body.parts[contacts.hosts],
            np.where(contacts.is_along, -1, contacts.nodes),
        ][rows]
        for key in np.unique(keys, axis=0):
            own = rows[(keys == key).all(axis=1)]
            shares = contacts.weights[own] @ abs(
                body.interpolation(contacts.hosts[own], contacts.points[own])[0]
            )
            mask = shares > _GRAZES * shares.max()
            yield mask, forces * mask[: len(forces), None]

    def acts_along(self, load: int, way: np.ndarray) -> bool:
        forces = in_3d(self._forces[load])
        return bool(np.abs(forces @ way).sum() > 1e-3 * np.abs(forces).sum())

    def nodes_of(self, elements: np.ndarray) -> np.ndarray:
        mesh = self.model.body.mesh
        mask = np.zeros(len(mesh.nodes), bool)
        for _, _, nodes in mesh.by_block(elements):
            mask[mesh.twins[nodes]] = True
        return mask[mesh.twins]

    @cached_property
    def outermost(self) -> np.ndarray:
        """The nodes at which a support or a load starts or ends."""
        nodes, found = self.model.body.mesh.nodes, [np.zeros(0, int)]
        for rows in map(np.flatnonzero, [*self._supports, self.is_tied, *self.loaded.values()]):
            found += [rows[pick(nodes[rows], axis=0)] for pick in (np.argmin, np.argmax) if len(rows)]
        return np.hstack(found)

    @property
    def _supports(self) -> Iterator[np.ndarray]:
        for support in self.model.case.supports:
            mask = np.zeros(len(self.held), bool)
            mask[self.model.body.samples(support.name, support.at).nodes] = True
            yield self._through_plates(mask)

    def _through_plates(self, mask: np.ndarray) -> np.ndarray:
        return np.logical_or.reduce([mask, *(plate for plate in self._plates if (plate & mask).any())])


class Supporting:
    """How one stretch is carried."""

    def __init__(self, stretch: Stretch, contacts: Contacts) -> None:
        self._stretch, self._contacts, axes = stretch, contacts, stretch.slicer.axes
        self._nodes, edges, slack = stretch.slicer.nodes, stretch.edges, 2 * stretch.slicer.inset
        self.own_nodes = contacts.nodes_of(stretch.elements)
        self.own_nodes &= (self._nodes[:, 0] > edges[0] - slack) & (self._nodes[:, 0] < edges[-1] + slack)
        held, dim = in_3d(contacts.held.astype(float)), contacts.held.shape[1]
        self.mirrors = [self._mirrors(direction + 1) for direction in range(2)]  # how many of its two sides
        self.directions = [k for k in range(dim - 1) if not self.mirrors[k]]  # in which it can bend
        self.depth = float(stretch.size[self.directions].min(initial=stretch.size.max()))
        self._carried = (held @ np.abs(axes[1:].T) > 0.3) | contacts.is_tied[
            :, None
        ]  # per node and direction
        self.point_loads = [
            (index, low, high)
            for index, mask in contacts.loaded.items()
            for low, high in self._places(mask)
            if high - low <= _BEARING * self.depth
        ]
        self._held_along = held[:, np.abs(axes[0]) > 0.1].min(axis=1) > 0

    def is_bedded(self, direction: int) -> bool:
        return self._is_bedded[direction]

    @cached_property
    def _is_bedded(self) -> list[bool]:
        return [not all(self._is_short(each, k) for each in self._supports(k)) for k in range(2)]

    @cached_property
    def spans(self) -> dict[int, list[Span]]:
        """By direction. A support ends a span only in the directions that it holds."""
        return {k: list(self._spans(k)) for k in self.directions or [0]}

    @property
    def has_slender_span(self) -> bool:
        return any(span.is_slender(self._stretch.size[k]) for k, own in self.spans.items() for span in own)

    def _supports(self, direction: int) -> list[tuple[float, float]]:
        return self._places(self._carried[:, direction]) if direction in self.directions else []

    def _is_short(self, place: tuple[float, float], direction: int) -> bool:
        return place[1] - place[0] <= _BEARING * self._stretch.size[direction]

    def _spans(self, direction: int) -> Iterator[Span]:
        """On a bedding, the columns are what carries it."""
        edges, merged, depth = self._stretch.edges, list[list[float]](), self._stretch.size[direction]
        bearings = [each for each in self._supports(direction) if self._is_short(each, direction)]
        if self.is_bedded(direction):
            way = self._stretch.slicer.axes[1 + direction]
            bearings += [each[1:] for each in self.point_loads if self._contacts.acts_along(each[0], way)]
        for low, high in sorted(bearings):
            if merged and low <= merged[-1][1] + self._stretch.slicer.inset:
                merged[-1][1] = max(merged[-1][1], high)
            else:
                merged.append([low, high])
        first, last = (self._outer_end(side, depth) for side in (0, 1))
        ends = [(first, first)]
        for low, high in merged:
            kind, centre = Kind.CONTINUOUS, (low + high) / 2
            outer, gap = min((first, low - edges[0]), (last, edges[-1] - high), key=lambda each: each[1])
            if any(a <= high and b >= low for a, b in self._places(self._contacts.is_tied)):
                kind = Kind.JOINT
            elif gap < depth and outer.kind == Kind.FREE:
                kind = Kind.BEARING
            elif gap < 2 * self._stretch.slicer.inset and outer.kind == Kind.MIRROR:
                kind, centre = Kind.CONTINUOUS if high > low + 1 else Kind.CLAMP, outer.centre
            ends.append((End(kind, low, centre), End(kind, high, centre)))
        for (_, start), (end, _) in pairwise([*ends, (last, last)]):
            if end.face - start.face > 4 * self._stretch.slicer.inset:
                yield Span(start, end, direction)

    def with_plates(self) -> np.ndarray:
        """Its elements, and those of the short plates on it. A design leaves their share to the concrete."""
        found = [self._stretch.elements]
        for elements in self._contacts.plates:
            nodes = self._contacts.nodes_of(elements)
            if (nodes & self.own_nodes).any() and np.ptp(self._nodes[nodes, 0]) <= _BEARING * self.depth:
                found.append(elements)
        return np.hstack(found)

    def has_moment(self, low: float, high: float) -> bool:
        """Whether one is applied between these places along it."""
        loads, slack = self._contacts.model.case.loads, self._stretch.slicer.inset
        return any(
            (index >= len(loads) or loads[index].moment is not None)
            and start <= high + slack
            and end >= low - slack
            for index, mask in self._contacts.loaded.items()
            for start, end in self._places(mask)
        )

    def is_on_one_side(self, load: int, direction: int) -> bool:
        levels = self._nodes[self.own_nodes & self._contacts.loaded[load], 1 + direction]
        return bool(len(levels) and np.ptp(levels) < self._stretch.size[direction] / 2)

    def level_of(self, load: int) -> np.ndarray:
        """The mean place of a load's nodes across it."""
        return self._nodes[self.own_nodes & self._contacts.loaded[load], 1:].mean(axis=0)

    def abutments(self) -> list[tuple[float, np.ndarray | None]]:
        """Where it is held lengthwise, and at which point of the section. A whole face has no such point."""
        found = []
        for low, high in self._places(self._held_along):
            rows = (
                self.own_nodes & self._held_along & (self._nodes[:, 0] >= low) & (self._nodes[:, 0] <= high)
            )
            across = self._nodes[rows, 1:]
            is_whole = (np.ptp(across, axis=0) >= 0.9 * self._stretch.size).all()
            found.append(
                ((low + high) / 2, None if is_whole else (across.min(axis=0) + across.max(axis=0)) / 2)
            )
        return found

    def is_even_across(self, direction: int) -> bool:
        """Whether all its supports and loads reach over its width, as in a slab that spans one way."""
        width, across = self._stretch.size[1 - direction], self._nodes[:, 2 - direction]
        held = (
            self._contacts.held[:, np.abs(self._stretch.slicer.axes[1 + direction]).argmax()] & self.own_nodes
        )
        masks = [mask & self.own_nodes for mask in self._contacts.loaded.values()]
        masks += [held & (self._nodes[:, 0] >= a) & (self._nodes[:, 0] <= b) for a, b in self._places(held)]
        is_wide = all(np.ptp(across[mask]) >= 0.9 * width for mask in masks if mask.any())
        inner = np.abs(across - np.median(across[self.own_nodes])) < 0.3 * width  # not on its two edges alone
        return is_wide and all((mask & inner).any() for mask in masks if mask.any())

    def _outer_end(self, side: int, depth: float) -> End:
        at, way = self._stretch.edges[-side], 2 * side - 1
        if (kind := self._stretch.beyond[side]) == Kind.JOINT:
            return End(Kind.JOINT, at, at + way * depth / 2)
        bounds = self._stretch.slices[-side].bounds[side]
        return End(Kind.MIRROR if self._is_mirror(0, way, at, bounds) else kind, at, at)

    def _mirrors(self, axis: int) -> int:
        bounds = self._stretch.slices[len(self._stretch.slices) // 2].bounds[0]
        return sum(self._is_mirror(axis, 2 * side - 1, bounds[side, axis - 1], None) for side in (0, 1))

    def _is_mirror(self, axis: int, way: int, at: float, bounds: np.ndarray | None) -> bool:
        surface, slicer = self._contacts.body.solid_surface, self._stretch.slicer
        facing = surface.mirror & (way * in_3d(surface.normal) @ slicer.axes[axis] > 0.999)
        centres = in_3d(surface.corners[facing].mean(axis=1)) @ slicer.axes.T
        is_met = np.abs(centres[:, axis] - at) <= 4 * slicer.inset
        if bounds is not None:
            is_met &= ((centres[:, 1:] >= bounds[0] - 1e-3) & (centres[:, 1:] <= bounds[1] + 1e-3)).all(
                axis=1
            )
        return bool(is_met.any())

    def _places(self, mask: np.ndarray) -> list[tuple[float, float]]:
        """Where each group of these nodes starts and ends along it."""
        at = np.sort(self._nodes[mask & self.own_nodes, 0])
        apart = np.diff(at) > max(1.01 * np.diff(self._stretch.edges).max(), self.depth / 2)
        return [(each[0], each[-1]) for each in np.split(at, np.flatnonzero(apart) + 1) if len(each)]
