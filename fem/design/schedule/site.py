"""A case on its mesh: the hosts of its bars, and the covers and bond lengths in them."""

from collections.abc import Iterator
from functools import cached_property
from typing import Literal

import numpy as np
import shapely

from fem.case import Case, Concrete, Load, Support
from fem.case.actions import whole_loads
from fem.case.member_sections import outline_of
from fem.case.members import MemberPart, legs_of
from fem.design.covers import nominal_cover
from fem.design.reinforcing.bars import anchorage_length, rounded_up
from fem.design.schedule.hosts import STEEP, Host, view_axes
from fem.model.geometry.integration_points import Geometry
from fem.model.geometry.meshing import to_place
from fem.results.basis import DesignBasis
from meshes import outline
from meshes.mesh import ElementMesh, in_3d, label_linked
from meshes.places import Selection, select

_FLAT = 1e-3  # the most by which the normals of a flat shell differ


class Site:
    def __init__(self, case: Case, geometry: Geometry, basis: DesignBasis) -> None:
        self.case, self.geometry, self.basis, self.mesh = case, geometry, basis, geometry.mesh
        self.is_concrete = [isinstance(case.materials[each.material], Concrete) for each in case.parts]
        self._outlines: dict[tuple, shapely.Geometry] = {}
        self._covers: dict[tuple, float] = {}
        self.normals = self._normals()
        self.hosts = [*self._plates(), *self._others(), *self._members()]

    def host_of(self, part: int, near: np.ndarray) -> Host:
        """Of a member's stretches, the one nearest to a point."""
        own = [each for each in self.hosts if part in each.parts]
        return min(own, key=lambda each: each.outline.distance(shapely.Point(each.seen(near)[:2])))

    def outline_of(self, parts: list[int], origin: np.ndarray, axes: np.ndarray) -> shapely.Geometry:
        """Of shells, or of any parts in 2D."""
        key = (*parts, origin.tobytes(), axes.tobytes())
        if key not in self._outlines:
            mesh = self.mesh if self.mesh.dim == 2 else self.mesh.surface
            points = ((in_3d(mesh.nodes) - origin) @ axes[:2].T).round(3)
            cells = [
                shapely.polygons(points[each.nodes[:, each.cell.perimeter]])
                for each in mesh.blocks
                if each.part in parts
            ]
            self._outlines[key] = _joined(np.hstack(cells))
        return self._outlines[key]

    def cover(self, part: int, diameter: float) -> float:
        """At an edge or an end."""
        if not self.is_concrete[part]:
            return 0.0
        if (key := (part, diameter)) not in self._covers:
            is_slab = any(part in each.parts for each in self.hosts if each.kind == "slab")
            self._covers[key] = nominal_cover(self.case, self.case.parts[part].material, diameter, is_slab)
        return float(self._covers[key])

    def anchorage(
        self, host: Host, steel: str, diameter: float, has_good_bond: bool, lapped: float = 0
    ) -> float:
        """l_bd for f_yd in the host's weakest concrete. The cover is given no credit."""
        concretes = [self.basis.concretes.get(self.case.parts[each].material) for each in host.parts]
        needed = anchorage_length(
            diameter=diameter,
            stress=self.basis.steels[steel].fyd,
            fctd=min((each.fctd for each in concretes if each), default=np.inf),
            c_d=diameter,
            has_good_bond=has_good_bond,
            lapped=lapped,
        )
        return rounded_up(needed, 10)

    def lap(self, host: Host, steel: str, diameter: float, has_good_bond: bool) -> float:
        """l_0, as if all bars were lapped in one section."""
        return self.anchorage(host, steel, diameter, has_good_bond, lapped=1)

    @cached_property
    def supports(self) -> list[tuple[Support, Selection]]:
        return [(it, select(self.mesh, to_place(it.at, self.mesh.dim))) for it in self.case.supports]

    @cached_property
    def forces(self) -> list[tuple[Load, np.ndarray]]:
        """The loads that are given as a force, each with its nodes in 3D."""
        mesh, loads = self.mesh, [it for it in whole_loads(self.case) if it.force and not it.bar]
        places = [(it, select(mesh, to_place(it.at, mesh.dim)).nodes) for it in loads]
        return [(load, in_3d(mesh.nodes[nodes])) for load, nodes in places if len(nodes)]

    @cached_property
    def held_points(self) -> list[np.ndarray]:
        """Of each support, in 3D."""
        return [in_3d(self.mesh.nodes[held.nodes]) for _, held in self.supports]

    def facets(self, parts: list[int]) -> np.ndarray:
        """The corners of the triangles on the outside of some solids."""
        blocks = [each for each in self.mesh.blocks if each.part in parts]
        return self.mesh.nodes[outline.facets(ElementMesh(self.mesh.nodes, blocks, seams=self.mesh.seams))]

    def _normals(self) -> dict[int, np.ndarray]:
        """Of each flat shell, towards its top."""
        if (middle := self.geometry.mid_surface) is None:
            return {}
        found, surface = {}, self.mesh.surface
        for part in sorted({each.part for each in surface.blocks}):
            cells = np.vstack([surface.nodes[it.nodes[:, :3]] for it in surface.blocks if it.part == part])
            normals = np.cross(cells[:, 1] - cells[:, 0], cells[:, 2] - cells[:, 1])
            normals /= np.linalg.norm(normals, axis=1, keepdims=True)
            top = middle.normal[self.mesh.parts_of(middle.element) == part][0]
            if np.ptp(normals, axis=0).max() < _FLAT:
                found[part] = (np.sign(normals[0] @ top) * normals.mean(axis=0)).round(9) + 0.0
        return found

    def _plates(self) -> Iterator[Host]:
        parts, blocks = list(self.normals), self.mesh.surface.blocks
        nodes = [
            set(self.mesh.twins[np.hstack([it.nodes.ravel() for it in blocks if it.part == part])].tolist())
            for part in parts
        ]
        pairs = [
            (i, j)
            for i, one in enumerate(parts)
            for j, other in enumerate(parts[: i + 1])
            if abs(self.normals[one] @ self.normals[other]) > 1 - _FLAT**2
            and not nodes[i].isdisjoint(nodes[j])
        ]
        first, second = np.reshape(pairs, (-1, 2)).T
        labels = label_linked(first, second, len(parts)) if parts else np.zeros(0, int)
        for label in dict.fromkeys(labels.tolist()):
            rows = np.flatnonzero(labels == label).tolist()
            own, axes = [parts[row] for row in rows], view_axes(self.normals[parts[rows[0]]])
            origin = (self.mesh.nodes[min(nodes[rows[0]])] @ axes[2]) * axes[2]
            kind: Literal["slab", "wall"] = "slab" if axes[2, 2] > STEEP else "wall"
            yield Host(
                self._name(own), kind, own, origin, axes, self.outline_of(own, origin, axes), self._nodes(own)
            )

    def _others(self) -> Iterator[Host]:
        shells, origin = {each.part for each in self.mesh.surface.blocks}, np.zeros(3)
        for part in sorted(shells - set(self.normals)):
            yield self._seen_from_afar([part], "curved")
        rest = [
            i for i, it in enumerate(self.case.parts) if i not in shells and not isinstance(it, MemberPart)
        ]
        if rest and self.mesh.dim == 2:
            seen = self.outline_of(rest, origin, np.eye(3))
            yield Host(self._name(rest), "wall", rest, origin, np.eye(3), seen, self._nodes(rest))
        elif rest:
            yield self._seen_from_afar(rest, "solid")

    def _seen_from_afar(self, parts: list[int], kind: Literal["solid", "curved"]) -> Host:
        """Along the axis in which it is thinnest."""
        facets = self.facets(parts)
        axes = view_axes(np.eye(3)[2 - np.ptp(facets, axis=(0, 1)).round()[::-1].argmin()])
        seen = shapely.polygons((facets @ axes[:2].T).round(3))
        whole = _joined(seen[shapely.area(seen) > 1e-3])
        return Host(self._name(parts), kind, parts, np.zeros(3), axes, whole, self._nodes(parts))

    def _members(self) -> Iterator[Host]:
        parts: dict[int, list[int]] = {}
        for index, part in enumerate(self.case.parts):
            if isinstance(part, MemberPart):
                parts.setdefault(part.member, []).append(index)
        for number, member in enumerate(self.case.members):
            _, low, _, high = outline_of(member).bounds
            for leg in legs_of(member):
                along, up = in_3d(leg.axes[:2])
                axes, start = np.array([along, up, np.cross(along, up)]), in_3d(leg.start)
                seen, nodes = shapely.box(0, low, np.ptp(leg.distances), high), self._nodes(parts[number])
                nodes = nodes[shapely.intersects_xy(seen.buffer(1), *(axes[:2] @ (nodes - start).T))]
                yield Host(member.name, "member", parts[number], start, axes, seen, nodes, number, leg)

    def _nodes(self, parts: list[int]) -> np.ndarray:
        nodes = np.hstack([each.nodes.ravel() for each in self.mesh.blocks if each.part in parts])
        return in_3d(self.mesh.nodes[np.unique(nodes)])

    def _name(self, parts: list[int]) -> str:
        names = [self.case.parts[each].name for each in [it for it in parts if self.is_concrete[it]] or parts]
        return " and ".join(names) if len(names) < 3 else f"{names[0]} and {len(names) - 1} more"


def _joined(cells: np.ndarray) -> shapely.Geometry:
    """Hairlines between the cells are closed."""
    whole = shapely.union_all(shapely.make_valid(cells))
    return whole.buffer(0.1, join_style="mitre").buffer(-0.1, join_style="mitre").simplify(0.05)
