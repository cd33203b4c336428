"""The sections of walls and webs: their links, their tubes in torsion, and how much their flanges take."""

import numpy as np
from scipy.sparse import csr_array, eye_array

from fem.annexes import Annex
from fem.design.sections.flanges import Flange, FlangeLimits, feed
from fem.design.sections.truss import LEVER, ShearStrengths, Tube, Web, shear_strengths, tube_wall
from fem.design.shells.cuts import Cuts
from fem.design.shells.forces import Forces
from fem.design.shells.hung_loads import pulls_on_edges
from fem.design.shells.sections import NARROW
from fem.design.shells.steel import Crossings
from fem.design.shells.web_flanges import at_folds
from fem.design.shells.web_links import LinkLayout, Links
from fem.design.shells.web_spans import WebSpans
from fem.design.shells.webs import Webs

_COLUMN = 4.0  # thicknesses: a wider one is a wall, 5.3.1(7)
_HINGE = 0.05  # of a beam's largest moment: so little counts as none; by judgement


def is_beam_like(cuts: Cuts) -> np.ndarray:
    """Per chord: whether it crosses an upright beam or a column. A wider panel is twisted as a slab is."""
    elements, is_level = cuts.pieces.element[cuts.first], np.abs(cuts.across[cuts.first, 2]) < 0.1
    most = np.where(is_level, NARROW, _COLUMN) * cuts.panels.thickness[elements]
    return cuts.panels.is_upright[elements] & (cuts.chord_length <= most + 1)


class WebSections:
    """Each array has a row per chord."""

    def __init__(
        self, webs: Webs, steel: Crossings, layout: LinkLayout, reference: Forces, annex: Annex
    ) -> None:
        """The `reference` forces give the shape of the moment line."""
        self._webs, self._steel, panels, (areas, depths, _) = (
            webs,
            steel,
            webs.cuts.panels,
            webs.tension_steel(),
        )
        depth = depths[areas.argmax(axis=0), np.arange(len(webs.length))]
        depth = np.maximum(depth, webs.length * webs.is_between)  # flanges are the chords of its truss
        self.spans, self.links = WebSpans(webs, depth), Links(*np.zeros((len(Links._fields), len(depth))))
        for rows in self.spans.lines:
            laid = layout.at(webs.chords[rows], depth[rows], self.spans.faces[:, rows])
            for whole, part in zip(self.links, laid, strict=True):
                whole[rows] = part
        self._pulls = steel.area * steel.anchored * steel.fyd * ~steel.is_tendon
        links, hoops = self._links(layout)
        parts, own = np.unique(panels.parts[webs.elements], return_inverse=True)
        concretes = [shear_strengths(each, annex) for part in parts if (each := panels.concretes[part])]
        concrete, tube = ShearStrengths(*np.transpose(concretes)[:, own]), self._tube(links, hoops)
        self.web = Web(
            concrete, webs.width, depth, webs.gross()[0], areas.max(axis=0), links[:, None], tube=tube
        )
        self.at_folds = at_folds(webs.cuts, webs.chords, np.isfinite(tube.enclosed) & ~self.is_box)
        self._on_edges = pulls_on_edges(webs, self.spans)
        self._beside = self._at_faces(depth[webs.flanges.chord])
        self._limit_flanges(webs.bending(reference)[1])
        is_class_a = webs.sums @ (steel.sums @ (steel.area * steel.is_class_a)) > 0
        self.delta = self.resists.least_delta(depths, webs.strips.fck, is_class_a)

    def torque(self, forces: Forces) -> np.ndarray:
        """In a box it is that of the more twisted cell beside each web."""
        webs, enclosed = self._webs, self.web.tube.enclosed
        is_solid = np.isfinite(enclosed) & ~self.is_box
        in_cells = 2 * np.where(self.is_box, enclosed, 0) * webs.flanges.flow(forces.shear).max(axis=0)
        return np.where(is_solid, webs.torque(forces, self.at_folds), in_cells) * self.spans.is_slender

    def hung(self, forces: Forces, factors: np.ndarray) -> np.ndarray:
        """As `hanging`, where there are links. Another rule asks for them."""
        return np.asarray(self.hanging(forces, factors) * (self.web.links[:, 0] > 0))

    def hanging(self, forces: Forces, factors: np.ndarray) -> np.ndarray:
        """6.2.1(9): the load per mm that pulls on an edge. That of a flange is its mean over each span."""
        webs, flanges, cuts, span = self._webs, self._webs.flanges, self._webs.cuts, self.spans.span + 1
        ways = np.sign(((self._beside @ cuts.across) * flanges.outwards).sum(axis=1)) * (2 * flanges.end - 1)
        pulls = (ways * webs.tilt * (self._beside @ forces.transverse)).reshape(2, 2, -1).sum(axis=1)
        gaps = cuts.pieces.gap[webs.first]
        means = [np.bincount(span, each * gaps)[span] / np.bincount(span, gaps)[span] for each in pulls]
        own = np.maximum(means, 0).max(axis=0) + np.tensordot(factors, self._on_edges, 1).clip(0).max(axis=0)
        return np.asarray(own * (self.spans.is_slender & webs.is_level))

    def pull_on_chords(self, pull: np.ndarray, level: float) -> np.ndarray:
        """Torsion pulls on a box's flanges themselves, so there it may use the steel that bending cannot."""
        flanges = self._webs.flanges
        of_wings = (
            (pull / np.maximum(self.web.tube.around, 1))[flanges.chord] * flanges.reach * flanges.in_cell
        )
        return pull - flanges.total(np.minimum(of_wings, level * self._spare))

    def _links(self, layout: LinkLayout) -> np.ndarray:
        """The design force per mm of all links, and of the closed ones at the weaker face."""
        webs, steel, depth = self._webs, self._steel, self.spans.depth
        is_closed, found = layout.is_closed[steel.point], np.zeros((3, len(depth)))
        for rows in self.spans.lines:
            pulls = self._pulls * (layout.grid_spacings[steel.point] <= LEVER * depth[rows].max())
            pulls = np.c_[
                pulls, pulls * is_closed * (steel.level > 1), pulls * is_closed * (steel.level < -1)
            ]
            means = self._across(webs.fan[rows[0]], webs.places[rows], depth[rows], webs.length[rows] / 4)
            found[:, rows] = (means @ (steel.sums @ pulls)).T
        found *= self.links.gap <= LEVER * depth  # or else a crack passes between them
        return np.array([found[0], found[1:].min(axis=0)])

    def _tube(self, links: np.ndarray, hoops: np.ndarray) -> Tube:
        webs, flanges = self._webs, self._webs.flanges
        b, h = webs.width, webs.height
        wall = tube_wall(b * h, 2 * (b + h), np.minimum(b, h), webs.to_bars())
        has_tube = is_beam_like(webs.cuts)[webs.chords] & (webs.is_whole | webs.is_level)
        solid = np.where(has_tube, (b - wall) * (h - wall), np.inf), wall, 2 * (b + h - 2 * wall), hoops, 2
        self.is_box = (flanges.cell > 0).any(axis=0)
        ties, thickness = (
            np.where(flanges.in_cell, each, np.inf).reshape(4, -1).min(axis=0)
            for each in (self._across_wings(self.spans.depth[flanges.chord]), flanges.thickness)
        )
        around = webs.length + flanges.total(flanges.reach * flanges.in_cell)
        box = (
            webs.length * flanges.cell.max(axis=0),
            np.minimum(thickness, b),
            around,
            np.minimum(ties, links),
            0,
        )
        found = Tube(*(np.where(self.is_box, *each) for each in zip(Tube(*box), Tube(*solid), strict=True)))
        return found._replace(hoops=found.hoops[:, None])

    def _limit_flanges(self, moment: np.ndarray) -> None:
        """Those of beams. A wall's return takes its axial force from above, and not by shear."""
        webs, spans, flanges, panels = self._webs, self.spans, self._webs.flanges, self._webs.cuts.panels
        wings, feeds = np.flatnonzero((webs.overhang > 1) & webs.is_level[flanges.chord]), {}
        for rows in spans.lines:
            s, own = spans.s[rows], moment[rows]
            hinges = s[np.abs(own) < _HINGE * np.abs(own).max()]
            for index in np.flatnonzero(np.isin(rows, flanges.chord[wings])).tolist():
                feeds[rows[index]] = feed(
                    s, own, hinges, index, spans.length[rows[index]], spans.depth[rows[index]]
                )
        reach, limits = webs.height[flanges.chord], np.tile(FlangeLimits(), (len(flanges.chord), 1))
        reach[wings] = np.maximum(reach[wings], [feeds[row].run for row in flanges.chord[wings]])
        ties, elements = self._across_wings(reach), webs.cuts.pieces.element[flanges.piece]
        for wing in wings:
            flange, concrete = (
                Flange(webs.overhang[wing], flanges.thickness[wing]),
                panels.concretes[panels.parts[elements[wing]]],
            )
            assert concrete
            limits[wing] = feeds[flanges.chord[wing]].limits(flange, ties[wing] / flange.thickness, concrete)
        self.resists, unpushed, self._spare = webs.resistances(limits)
        is_pushed, is_pulled = (each.reshape(2, 2, -1).max(axis=1) > 0 for each in (unpushed, self._spare))
        self.is_limited = is_pushed[::-1] | is_pulled  # by a flange's shear, per face in tension

    def _across_wings(self, reach: np.ndarray) -> np.ndarray:
        """The design force per mm of the steel that crosses each wing at the web's face."""
        return self._at_faces(reach) @ (self._steel.sums @ self._pulls)

    def _at_faces(self, reach: np.ndarray) -> csr_array:
        """From values per piece to their means where each wing meets its web."""
        webs, flanges = self._webs, self._webs.flanges
        fans, found = webs.cuts.pieces.fan[flanges.piece], csr_array((len(reach), len(webs.cuts.length)))
        faces = flanges.root + flanges.outwards * (webs.width[flanges.chord, None] / 2 + 1)
        for fan in np.unique(fans[flanges.has]):
            own = np.flatnonzero(flanges.has & (fans == fan))
            found += eye_array(len(reach), format="csr")[:, own] @ self._across(
                fan, faces[own], reach[own], 0 * reach[own]
            )
        return found

    def _across(self, fan: int, places: np.ndarray, along: np.ndarray, aside: np.ndarray) -> csr_array:
        """From values per piece to their means near some places, on the cuts at right angles to a fan."""
        cuts = self._webs.cuts
        own = np.flatnonzero(cuts.pieces.fan == fan ^ 1)  # fans come in pairs at right angles
        s, t = (np.abs((places @ way)[:, None] - cuts.centres[own] @ way) for way in cuts.fans[fan][1:3])
        weights = np.maximum(1 - s / np.maximum(along, cuts.length[own].max())[:, None], 0)
        t = np.where(weights > 0, t, np.inf)
        weights *= (t <= np.maximum(aside, t.min(axis=1) + 1e-3)[:, None]) * (cuts.length * cuts.pieces.gap)[
            own
        ]
        weights /= np.maximum(weights.sum(axis=1, keepdims=True), 1e-30)
        rows, columns = np.nonzero(weights)
        return csr_array((weights[rows, columns], (rows, own[columns])), (len(places), len(cuts.length)))
