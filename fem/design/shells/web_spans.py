"""The spans of walls and webs in their plane, and where along them the shear is taken."""

import numpy as np
from scipy.sparse import eye_array

from fem.design.sections.beams import is_slender
from fem.design.shells.cuts import Fan
from fem.design.shells.webs import Webs


class WebSpans:
    """Each array has a row per chord."""

    def __init__(self, webs: Webs, depth: np.ndarray) -> None:
        self._cuts, self._length, self.depth = webs.cuts, webs.length, depth
        count, self.s = len(depth), webs.cuts.pieces.s[webs.first]
        self.can_bend = np.ones(count, bool)  # it is no detail, and clear of a loose end
        self.is_slender = np.zeros(count, bool)  # in shear
        self.resisting = np.arange(count)  # the section that resists its moment
        self.is_deep = np.zeros(count, bool)  # in a deep beam
        self.span, self.length = np.full(count, -1), np.zeros(count)  # its number, which is -1 in a detail
        self.faces = np.zeros((2, count))  # of the supports or the ends, before and after it
        self.sources = eye_array(count, format="lil")  # from the shear forces to those that links carry
        self.lines = [np.flatnonzero(webs.fan == fan) for fan in np.unique(webs.fan)]
        self.runs = list[np.ndarray]()  # the lines that no opening splits
        for rows in self.lines:
            self._place_sections(webs.cuts.fans[webs.fan[rows[0]]], rows)
        self.sources, self.is_bent = self.sources.tocsr(), self.can_bend & webs.is_whole

    def _place_sections(self, fan: Fan, rows: np.ndarray) -> None:
        """Which are slender, and where their shear is taken: d from a support or a load, by 6.2.1(8)."""
        panels = self._cuts.panels
        nodes, own = np.unique(panels.nodes[fan.elements]), fan.elements
        along, s = panels.mesh.nodes @ fan.across, self.s[rows]
        d = self.depth[rows]
        is_cross = (panels.fold[own] > 0) & (np.abs(panels.sides[own] @ fan.across) < 0.5)
        joints, ends = along[panels.nodes[own, 4:][is_cross]], (along[nodes].min(), along[nodes].max())
        marks = [joints, along[nodes[panels.held[nodes] @ np.abs(fan.along) > 0.5]]]
        faces = np.unique(np.r_[np.concatenate(marks), ends])
        for place, way in panels.loads:
            if abs(way @ fan.along) > 0.5 and np.ptp(along[place]) <= d.max():
                marks.append(along[np.intersect1d(place, nodes)])
        known = np.unique(np.r_[np.concatenate(marks).round(1), 1e9])
        nearest = known[np.abs(s[:, None] - known).argmin(axis=1)]
        at = np.where(np.abs(s - nearest) < d, nearest + np.sign(s - nearest) * d, s)
        is_clear = (np.abs(at[:, None] - known).min(axis=1) > 0.99 * d) & (at > ends[0]) & (at < ends[1])
        if (np.diff(s) == 0).any() or len(s) < 2:  # beside an opening, the shear is shared otherwise
            is_clear &= at == s
        else:
            self.runs.append(rows)
            for row, place in zip(rows[is_clear], np.interp(at[is_clear], s, rows), strict=True):
                low = min(int(place), rows[-1] - 1)
                self.sources[row, row] = 0
                self.sources[row, [low, low + 1]] = low + 1 - place, place - low
        self.is_slender[rows] = is_clear & self._find_spans(fan, rows, ends)
        # Near a loose end it is the anchorage that counts. The next section resists a moment applied there.
        fixed = np.r_[joints, along[nodes[panels.held[nodes] @ np.abs(fan.across) > 0.5]]]
        for end in ends:
            if np.sum(np.abs(fixed - end) < 1) < 2:
                is_near = np.abs(s - end) <= self._length[rows] / 2
                inner = rows[~is_near & self.can_bend[rows]]
                if len(inner) and (np.abs(along[nodes[panels.has_moment[nodes]]] - end) < d.max()).any():
                    self.resisting[rows[is_near]] = inner[np.abs(self.s[inner] - end).argmin()]
                else:
                    self.can_bend[rows[is_near]] = False
        following = np.searchsorted(faces, s).clip(1, len(faces) - 1)
        self.faces[:, rows] = faces[[following - 1, following]]

    def _find_spans(self, fan: Fan, rows: np.ndarray, ends: tuple[float, float]) -> np.ndarray:
        """Whether each lies in a slender span. The rest are details, whose bending the analysis decides."""
        panels, s = self._cuts.panels, self.s[rows]
        nodes, along = panels.nodes[fan.elements], panels.mesh.nodes @ fan.across
        is_held = panels.held[nodes] @ np.abs(fan.along) > 0.5
        sides = np.sort([along[nodes[:, :4]], along[np.roll(nodes[:, :4], -1, axis=1)]], axis=0)
        low, high = np.hstack([sides[:, is_held[:, 4:]], np.tile(along[nodes[is_held]], (2, 1))])
        low, high = np.sort(low), np.sort(high)
        is_apart = low[1:] > high[:-1] + 1
        centres = (low[np.r_[True, is_apart][: len(low)]] + high[np.r_[is_apart, True][: len(low)]]) / 2
        bounds = np.r_[ends[0], centres, ends[1]]
        lengths = np.diff(bounds)
        lengths[[0, -1]] *= 2  # a cantilever, or half a span
        span = np.searchsorted(centres, s)
        heights = np.bincount(span, self._length[rows], len(lengths)) / np.bincount(
            span, minlength=len(lengths)
        ).clip(1e-9)
        is_long = (heights > 0) & is_slender(lengths + 1, heights)
        self.span[rows], self.length[rows] = (
            np.where(is_long[span], self.span.max() + 1 + span, -1),
            lengths[span],
        )
        is_clamped = panels.held[nodes] @ np.abs(fan.across) > 0.5
        is_mirror = [np.sum(is_clamped & ~is_held & (np.abs(along[nodes] - end) < 1)) > 2 for end in ends]
        is_carried = np.r_[is_mirror[0], np.ones(len(centres), bool), is_mirror[1]]
        self.is_deep[rows] = (~is_long & is_carried[:-1] & is_carried[1:])[span] & (len(centres) > 0)
        outside = np.maximum(bounds[:-1] - s[:, None], s[:, None] - bounds[1:])[:, is_long]
        self.can_bend[rows] &= outside.min(axis=1, initial=np.inf) <= self.depth[rows]
        return is_long[span]
