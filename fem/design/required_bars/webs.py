"""The beams that are drawn as upright shells, on the sections that their checks use."""

from collections.abc import Iterator

import numpy as np
import shapely

from fem.design.concrete_body import body_of
from fem.design.members.forces import M, N, T, V
from fem.design.members.outline import Outline
from fem.design.required_bars.analysis import LineAnalysis
from fem.design.required_bars.drawn import Beam, DrawnSpan
from fem.design.required_bars.lines import governing
from fem.design.required_bars.spans import Service, SpanForces
from fem.design.sections.beams import NOTABLE_MOMENT, is_slender
from fem.design.shells.cuts import Cuts
from fem.design.shells.forces import CutForces, Forces
from fem.design.shells.in_plane import open_chords
from fem.design.shells.panels import Panels
from fem.design.shells.steel import effective_depths, grid_ends
from fem.design.shells.web_links import LinkLayout
from fem.design.shells.web_sections import WebSections
from fem.design.shells.webs import Webs
from fem.model.geometry.integration_points import Geometry
from fem.results.basis import DesignBasis

PLUMB = 0.01  # the most that the normal of a wall or a web rises; by judgement
_HUNG = 6  # a further column of the forces: the load per length that the links hang up
_UP = np.array([0.0, 0.0, 1.0])


def may_have_webs(geometry: Geometry) -> bool:
    middle = geometry.mid_surface
    return bool(middle and (np.abs(middle.normal[:, 2]) < PLUMB).any())


def web_beams(analysis: LineAnalysis, basis: DesignBasis) -> Iterator[Beam]:
    """Whole panels without openings that are loaded in their plane, and slender for the most part."""
    linear, model = analysis.linear, analysis.linear.model
    if not model.body.shells:
        return
    panels = Panels(model, basis)
    is_web = (np.abs(panels.normal[:, 2]) < PLUMB) & ~panels.walls()
    for own in [each for each in panels.members() if is_web[each[0]]]:
        *sides, height = np.ptp(panels.corners[own], axis=(0, 1))
        is_web[own] = is_slender(2 * np.hypot(*sides), height)  # as a cantilever
    if not is_web.any():
        return
    cuts = Cuts(panels, model.geometry.bars, effective_depths(model, panels), grid_ends(model, panels))
    forces = CutForces(linear.stepper, analysis.given, basis, cuts)
    chords = open_chords(cuts, is_web & forces.in_plane_panels(), forces.reference())
    first = cuts.first[chords]
    chords = chords[is_web[cuts.pieces.element[first]] & (np.abs(cuts.across[first, 2]) < PLUMB)]
    if not len(chords):
        return
    webs = Webs(cuts, chords, forces.steel, forces.steel.diagram(0 * analysis.table[0]))
    layout = LinkLayout(cuts, model.geometry.bars, analysis.given, basis)
    sections = WebSections(webs, forces.steel, layout, forces.reference(), basis.annex)
    found = np.zeros((len(linear.names), len(chords), _HUNG + 1))
    states = linear.each(lambda step: np.array(forces.of_linear(step)))
    for row, values, factors in zip(found, states, linear.each(lambda step: step.factors), strict=True):
        on_cuts = Forces(*values)
        row[:, N], moment = webs.bending(on_cuts)
        row[:, M[0]], row[:, V[0]] = -np.sign(cuts.along[webs.first, 2]) * moment, webs.shear(on_cuts)
        row[:, T] = sections.torque(on_cuts) * ~sections.is_box  # a box's webs carry its torque as shear
        row[:, _HUNG] = sections.hanging(on_cuts, factors)
    for rows in sections.spans.runs:
        web = _Web(analysis, webs, sections, rows)
        if np.ptp(web.at) > 0.8 * np.ptp(web.ends) and (sections.spans.span[rows] >= 0).mean() > 0.5:
            yield web.beam(found[:, rows])


class _Web:
    """Its arrays have a column for each chord. Pairs are for its bottom and its top."""

    def __init__(self, analysis: LineAnalysis, webs: Webs, sections: WebSections, rows: np.ndarray) -> None:
        self._analysis, self._webs, self._spans, self._rows = analysis, webs, sections.spans, rows
        self._panels, self._fan = panels, fan = webs.cuts.panels, webs.cuts.fans[webs.fan[rows[0]]]
        self.at, corners = sections.spans.s[rows], panels.corners[fan.elements] @ fan.across
        self.ends, order = np.array([corners.min(), corners.max()]), 1 if fan.along[2] > 0 else -1
        centre = panels.middle.position[panels.middle.first[fan.elements[0]]]
        self._origin = centre * [1, 1, 0] - fan.across * (centre @ fan.across)
        self._drawn = webs.places[rows, 2] + np.outer([-0.5, 0.5], webs.length[rows])
        self._flanges = webs.flanges.thickness.reshape(2, 2, -1).max(axis=1)[::order, rows]
        self._overhangs = webs.overhang.reshape(2, 2, -1).sum(axis=1)[::order, rows]
        self._has_flange, self._outlines = (self._flanges > 0).mean(axis=1) > 0.5, dict[tuple, Outline]()

    def beam(self, forces: np.ndarray) -> Beam:
        """`forces` are (loads, chords, 7)."""
        analysis, faces, levels = self._analysis, self._spans.faces[0, self._rows], self._levels()
        height, shear_at = np.ptp(levels, axis=0).min(), (self._spans.sources @ self._spans.s)[self._rows]
        slab = np.median(self._drawn[int(self._has_flange[1])] - levels.mean(axis=0))
        slab_level, anchored = float(slab) * (self._has_flange.sum() == 1), self._anchored(forces, height)
        spans = []
        for rows in (np.flatnonzero(faces == each) for each in np.unique(faces)):
            own = self._counted(forces[:, rows], levels[:, rows].mean())
            ultimate, hung = own[analysis.is_ultimate, :, :_HUNG], own[analysis.is_ultimate, :, _HUNG]
            service = [
                Service(governing(own[mask, :, :_HUNG], height), *key)
                for key, mask in analysis.service.items()
            ]
            span = SpanForces(self.at[rows], ultimate, service, shear_at[rows], hung.max(axis=0))
            outlines = [self._outline(each, np.ptp(levels[:, each])) for each in rows.tolist()]
            spans.append(DrawnSpan(span._replace(slab_level=slab_level), outlines, anchored))
        edges, names = np.c_[self.at, levels.T], [self._panels.name(each) for each in self._fan.elements]
        edges[[0, -1], 0], parts = self.ends, sorted(set(names))
        axes = np.array([self._fan.across, _UP])
        return Beam(max(parts, key=names.count), parts, "beam", self._origin, axes, edges, spans)

    def _counted(self, forces: np.ndarray, middle: float) -> np.ndarray:
        """Without the arching between supports, and without pushes that only swing with a coarse mesh."""
        found, held = forces.copy(), self._held(self._fan.across)
        mean = forces[..., N].mean(axis=1, keepdims=True)
        found[..., N] = np.maximum(found[..., N], mean)
        if len(held) and np.ptp(held @ self._fan.across) > self._webs.length[self._rows].max():
            found[..., N] -= mean.clip(None, 0)
            found[..., M[0]] -= mean.clip(None, 0) * (held[:, 2].mean() - middle)
        return found

    def _anchored(self, forces: np.ndarray, height: float) -> tuple[float, float]:
        """Near a free end, the bars have nothing to anchor."""
        moments, carried = np.abs(forces[..., M[0]]).max(axis=0), self._held(_UP) @ self._fan.across
        is_free = np.abs(carried[:, None] - self.ends).min(axis=0, initial=np.inf) > height
        is_free &= moments[[0, -1]] < NOTABLE_MOMENT * moments.max()
        start, end = self.ends + height * is_free * [1, -1]
        return start, end

    def _held(self, way: np.ndarray) -> np.ndarray:
        """The places of its nodes that are held in a direction."""
        nodes = np.unique(self._panels.nodes[self._fan.elements])
        return np.asarray(self._panels.mesh.nodes[nodes[self._panels.held[nodes] @ np.abs(way) > 0.5]])

    def _levels(self) -> np.ndarray:
        """It reaches through its flanges, wherever their drawn surfaces lie."""
        found, analysis = self._drawn.copy(), self._analysis
        for side in np.flatnonzero(self._has_flange):
            rows, way = np.flatnonzero(self._flanges[side]), 2 * side - 1
            row = rows[len(rows) // 2]
            surface = body_of(analysis.given, analysis.linear.model.geometry).surface
            start = self._origin + self.at[row] * self._fan.across + self._drawn[:, row].mean() * _UP
            beyond = surface.hit(start, way * _UP).distance - np.ptp(self._drawn[:, row]) / 2
            found[side] += way * np.clip(beyond, 0, self._flanges[side, row])
        return found

    def _outline(self, row: int, h: float) -> Outline:
        """A single flange balances the web, and is left out."""
        b = self._webs.width[self._rows[row]]
        concrete = self._panels.concretes[self._panels.parts[self._fan.elements[0]]]
        assert concrete
        if (key := (round(h), round(b))) not in self._outlines:
            boxes = [(0, h, b)]
            if self._has_flange.all():
                (low, high), widths = np.median(self._flanges, axis=1), b + np.median(self._overhangs, axis=1)
                boxes += [(0, low, widths[0]), (h - high, h, widths[1])]
            shape = shapely.union_all([shapely.box(low, -it / 2, high, it / 2) for low, high, it in boxes])
            self._outlines[key] = Outline([(shape, concrete)])
        return self._outlines[key]
