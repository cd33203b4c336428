"""A beam or a column that is drawn as concrete: in plane stress, or as an upright shell."""

from typing import Literal, NamedTuple

import numpy as np

from fem.design.members.outline import Outline
from fem.design.required_bars.beams import beam_needs
from fem.design.required_bars.columns import column_needs
from fem.design.required_bars.spans import Column, Needs, Section, SpanForces, envelope

_SECTIONS = 8  # of a span that tapers; each stands for the deeper ones up to the next


class DrawnSpan(NamedTuple):
    forces: SpanForces
    outlines: list[Outline]  # at each station
    anchored: tuple[float, float]  # the bars must have their force between these places
    column: Column | None = None

    def needs(self, section: Section, cracks: float) -> Needs:
        service = [it._replace(forces=cracks * it.forces) if it.limit else it for it in self.forces.service]
        forces, areas = self.forces._replace(service=service), np.array([it.area for it in self.outlines])
        shares = (areas - areas.min()) / max(np.ptp(areas), 0.05 * areas.min())
        steps = (shares * (_SECTIONS - 0.01)).astype(int)
        found = np.zeros((len(Needs._fields), len(areas)))
        for rows in (np.flatnonzero(steps == each) for each in np.unique(steps)):
            own = section._replace(outline=self.outlines[rows[areas[rows].argmin()]])
            needs = column_needs(own, forces, self.column) if self.column else beam_needs(own, forces)
            found[:, rows] = np.array(needs)[:, rows]
        return Needs(*found)


class Beam(NamedTuple):
    name: str  # of its main part
    parts: list[str]
    kind: Literal["beam", "column", "slab"]  # the last is a strip of a slab or a wall, seen from its side
    origin: np.ndarray
    axes: np.ndarray  # (2, dim): along it, and towards its top
    edges: np.ndarray  # rows of a place along it, and the levels of its bottom and its top there
    spans: list[DrawnSpan]

    @property
    def smallest(self) -> Outline:
        return min((it for span in self.spans for it in span.outlines), key=lambda each: each.area)

    def places(self, at: np.ndarray) -> np.ndarray:
        """At half its depth."""
        level = np.interp(at, self.edges[:, 0], self.edges[:, 1:].mean(axis=1))
        return np.asarray(self.origin + np.c_[at, level] @ self.axes)

    def is_anchored(self, at: np.ndarray) -> np.ndarray:
        return np.any([(at >= it.anchored[0] - 1) & (at <= it.anchored[1] + 1) for it in self.spans], axis=0)

    def needs(self, section: Section, cracks: float = 1.0) -> tuple[np.ndarray, Needs]:
        """With their stations. `cracks` is a factor on the forces that have a crack limit."""
        own = [each.forces.stations for each in self.spans]
        stations = np.unique(np.hstack(own).clip(*self.edges[[0, -1], 0]).round())
        needs = [each.needs(section, cracks) for each in self.spans]
        return stations, envelope(stations, zip(own, needs, [(it[0], it[-1]) for it in own], strict=True))
