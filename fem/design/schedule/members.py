"""The bars and the links of members."""

from collections.abc import Iterator
from math import pi

import numpy as np
import shapely

from fem.case import Member, MemberLinks
from fem.case.member_sections import bar_places, outline_of, web_of
from fem.case.members import legs_of
from fem.codes import ec2
from fem.codes.ec2 import bond
from fem.codes.section import bar_area
from fem.design.concrete_body import body_of
from fem.design.schedule.hosts import BarSet, Host, spread
from fem.design.schedule.shapes import Shape, closed_link, hooked_leg, lapped_ring, unit
from fem.design.schedule.site import Site
from fem.design.sections.truss import COTANGENTS
from meshes.mesh import in_3d
from meshes.search import Locator

_STEP = 10.0  # mm: the concrete round a joint is measured in such steps
_UPRIGHT = 0.7  # the sine of 45°, above which bond is good by Figure 8.2
_KINK = 0.02  # the sine of an angle that a bar follows without a bend; by judgement
_DEPTH = 0.9  # the effective one over the height; by judgement
_CHORDS = 48  # of a round link


class MemberSteel:
    def __init__(self, site: Site) -> None:
        self._site, self._places = site, dict[str, list]()
        self._rooms: dict[bytes, float] = {}
        self._locator = (
            body_of(site.case, site.geometry).locator if all(site.is_concrete) else Locator(site.mesh)
        )
        self._supports = [(each, site.mesh.nodes[held.nodes]) for each, held in site.supports]
        self._hinges = [
            (tip, unit(before - tip))
            for each in site.case.members
            for end, rows in (("start", [0, 1]), ("end", [-1, -2]))
            if end in each.hinges
            for tip, before in [in_3d(np.array(each.points, float))[rows]]
        ]

    def sets(self, host: Host) -> Iterator[BarSet]:
        """Of one straight stretch."""
        assert host.member is not None and host.leg
        member, (start, end) = self._site.case.members[host.member], host.leg.distances
        length, steel = legs_of(member)[-1].distances[1], member.steel or ""
        _, low, _, high = host.outline.bounds
        key = member.model_dump_json(exclude={"name", "points"}) + str(length)
        if key not in self._places:
            self._places[key] = bar_places(member)
        for face, bars, places in self._places[key]:
            reach = np.clip(bars.reach(length), start, end) - start
            if np.ptp(reach) <= 1:
                continue
            level = float(host.axes[1, self._site.mesh.dim - 1]) * (places[:, 1] - (low + high) / 2)
            is_good = abs(host.axes[0, self._site.mesh.dim - 1]) > _UPRIGHT or bond.has_good_bond(
                below=(high - low) / 2 + level.max(), above=(high - low) / 2 - level.max()
            )
            needed = self._site.anchorage(host, steel, bars.diameter, is_good)
            shapes = []
            for across, up in places:
                ends = []
                for side in 0, 1:
                    if abs(reach[side] - side * (end - start)) >= 1:
                        ends.append(np.array([[reach[side], up, across]]))
                    elif (way := self._next_way(host, side)) is not None:
                        ends.append(_round_the_corner(host, side, np.array([0, up, across]), way, needed))
                    else:
                        corners = self._anchored(host, member, side, up, bars.diameter, needed)
                        ends.append(np.array([(*each, across) for each in corners]))
                shapes.append(Shape(host.in_space(np.vstack([ends[0][::-1], ends[1]])), bars.diameter))
            yield BarSet(host, f"{member.name}.{face}", face, steel, shapes, (), is_good)
        for links in member.links:
            first, last = np.clip(links.reach(length), start, end) - start
            if last - first > 1:
                inset = (member.cover or 0) + links.diameter / 2
                places = spread(
                    first, last, links.spacing, (max(first, inset), min(last, end - start - inset))
                )
                one = self._link(host, member, links)
                shapes = [each.moved(at * host.axes[0]) for at in places for each in one]
                yield BarSet(host, f"{member.name}.links", "links", steel, shapes, (links.spacing,))

    def _link(self, host: Host, member: Member, links: MemberLinks) -> list[Shape]:
        """At the start of the stretch: the closed link, and the legs inside it."""
        inset, size = (member.cover or 0) + links.diameter / 2, links.diameter
        loop = web_of(outline_of(member)).buffer(-inset, join_style="mitre")
        if loop.is_empty or loop.geom_type != "Polygon":
            loop = web_of(outline_of(member))
        ring = shapely.get_coordinates(loop)[:-1]
        if diameter := member.section.diameter:
            angles = np.arange(_CHORDS) * 2 * pi / _CHORDS
            ring = (diameter / 2 - inset) * np.c_[np.sin(angles), np.cos(angles)] + [0, member.offset]

        def in_space(points: np.ndarray) -> np.ndarray:
            return host.in_space(np.c_[np.zeros(len(points)), points[:, ::-1]])

        ring = in_space(np.roll(ring, -int(np.lexsort(ring.round(3).T)[-1]), axis=0))
        lap = self._site.lap(host, member.steel or "", size, True)
        found = [lapped_ring(ring, size, lap) if diameter else closed_link(ring, size)]
        left, low, right, high = loop.bounds
        for across in np.linspace(left, right, links.legs)[1:-1]:
            chord = loop & shapely.LineString([(across, low), (across, high)])
            found.append(hooked_leg(in_space(np.reshape(chord.bounds, (2, 2))), size, host.axes[2]))
        return found

    def _anchored(
        self, host: Host, member: Member, side: int, up: float, diameter: float, needed: float
    ) -> list[tuple[float, float]]:
        """The corners, outwards, of a bar that the checks take as anchored at an end of its stretch.

        It goes on by `needed`: straight as far as there is concrete, then across it, and then back.
        """
        _, low, length, high = host.outline.bounds
        way, at, cover = 2 * side - 1, side * length, (member.cover or 0) + diameter / 2
        node = host.in_space(np.array([at, 0, 0]))
        centre = host.in_space(np.array([at - way, (low + high) / 2, 0]))
        ahead = self._room(centre, way * host.axes[0], needed + cover)
        supports = [
            each
            for each, nodes in self._supports
            if len(nodes) and np.linalg.norm(nodes - node[: nodes.shape[1]], axis=1).min() < 1
        ]
        sideways = [self._room(centre, each, high - low) for each in (host.axes[1], -host.axes[1])]
        inward = 1 if up < (low + high) / 2 else -1
        if (
            ahead < _STEP
            and not supports
            and max(sideways) < (high - low) / 2 + _STEP
            and not self._is_joint(node)
        ):
            if not (share := self._share_at_tip(host, member, side, inward)):
                return [(at - way * (member.cover or 0), up)]  # a free end
            needed = max(share * needed, bond.least_length(diameter=diameter))
        is_clamped = any(name.startswith("r") for each in supports for name in [*each.fix, *each.spring])
        is_upright = abs(host.axes[0, self._site.mesh.dim - 1]) > _UPRIGHT
        if not is_upright and self._is_hinge(host, node):
            ahead, is_clamped = 0.0, False
        if ahead >= needed + cover - _STEP or is_clamped or (supports and is_upright):
            return [(at + way * needed, up)]
        # The bars of the top pass outside those of the bottom.
        straight = ahead - cover - 2 * diameter * (inward > 0)
        radius = bond.least_radius(diameter=diameter)
        least, cut = radius + 5 * diameter, (2 - pi / 2) * radius  # Figure 8.1, and what a bend cuts off
        rest = needed - max(straight, 0) + cut
        offset = abs(up - (low + high) / 2)
        room = offset + self._room(centre, inward * host.axes[1], rest + cover) - cover
        x, leg = at + way * straight, max(min(max(rest, least), room), 2 * radius)
        found = [(x, up), (x, up + inward * leg)]
        if rest > leg + _STEP:
            found.append((x - way * max(rest - leg + cut, least), up + inward * leg))
        return found

    def _share_at_tip(self, host: Host, member: Member, side: int, inward: int) -> float:
        """Of the strength of a face's bars, what forces at a free end ask of them there, by Eq. 6.18.

        That is nothing if the forces are too small to crack the web.
        """
        site, (_, low, length, high) = self._site, host.outline.bounds
        if not (concrete := site.basis.concretes.get(member.material)):
            return 0.0
        node, depth = host.in_space(np.array([side * length, 0, 0])), high - low
        pushes = [
            inward * in_3d(np.array(load.force)) @ host.axes[1]
            for load, points in site.forces
            if (np.linalg.norm(points - node, axis=1) < depth).all()
        ]
        push, web = site.basis.annex.gamma_Q * np.clip(pushes, 0, None).sum(), web_of(outline_of(member)).area
        if push <= ec2.v_Rd_c(d=_DEPTH * depth, rho=0, fck=concrete.fck) * _DEPTH * web:
            return 0.0
        whole = legs_of(member)[-1].distances[1]
        sets = [
            it
            for it in (member.bottom if inward > 0 else member.top)
            if abs(it.reach(whole)[side] - side * whole) < 1
        ]
        area = sum(it.count * bar_area(diameter=it.diameter) for it in sets)
        return float(
            min(push * COTANGENTS[-1] / 2 / max(area * site.basis.steels[member.steel or ""].fyd, 1), 1)
        )

    def _is_hinge(self, host: Host, node: np.ndarray) -> bool:
        """Whether it is hinged there, or the member that goes on from there is."""
        return any(
            np.linalg.norm(at - node) < 1 and abs(way @ host.axes[0]) > 1 - _KINK for at, way in self._hinges
        )

    def _next_way(self, host: Host, side: int) -> np.ndarray | None:
        """The direction in which its member goes on from an end of a stretch, in that one's axes."""
        own = [each for each in self._site.hosts if each.member == host.member]
        index = own.index(host) + 2 * side - 1
        return (2 * side - 1) * host.axes @ own[index].axes[0] if 0 <= index < len(own) else None

    def _is_joint(self, node: np.ndarray) -> bool:
        """Whether another member's line passes, or a part touches it."""
        lines = [each for each in self._site.hosts if each.kind == "member"]
        places = [(each.seen(node), each.outline.bounds[2]) for each in lines]
        count = sum(np.hypot(*at[1:]) < 1 and -1 < at[0] < length + 1 for at, length in places)
        contacts, nodes = self._site.mesh.contacts, self._site.mesh.nodes
        touching = nodes[contacts.nodes[contacts.nodes >= 0]] if contacts else nodes[:0]
        return count > 1 or bool((np.linalg.norm(touching - node[: nodes.shape[1]], axis=1) < 1).any())

    def _room(self, start: np.ndarray, way: np.ndarray, most: float) -> float:
        """How far the concrete goes on from a point, up to `most`."""
        key = np.r_[start, way, most].tobytes()
        if key not in self._rooms:
            steps = np.arange(_STEP / 2, most + _STEP, _STEP)
            points = (start + steps[:, None] * way)[:, : self._site.mesh.dim]
            self._rooms[key] = _STEP * float(np.argmin(np.r_[self._locator.hosts(points) >= 0, False]))
        return self._rooms[key]


def _round_the_corner(host: Host, side: int, place: np.ndarray, way: np.ndarray, needed: float) -> np.ndarray:
    """The corners, outwards, of a bar that goes on by `needed` into the next stretch, which runs this `way`.

    A bar on the inside goes straight across and then follows the outside, since it would burst out of a bend.
    """
    _, low, length, high = host.outline.bounds
    ahead, middle = (2 * side - 1) * np.eye(3)[0], np.array([0, (low + high) / 2, 0])
    cos, sin, start = way @ ahead, np.hypot(*way[1:]), place + [side * length, 0, 0]
    inwards = (way - cos * ahead) / max(sin, 1e-9)
    offset = (place - middle) @ inwards
    straight = (offset * cos + abs(offset) - (middle @ inwards) * (1 - cos)) / max(sin, 1e-9)
    if sin < _KINK or straight > needed - _STEP:
        return (start + needed * ahead)[None]
    return start + straight * ahead + np.outer([0, needed - straight], way)
