"""The detailing of slabs, walls and footings by EN 1992-1-1, sections 4, 8 and 9."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from fem.case import Case
from fem.case.case import steel_of
from fem.codes.ec2 import detailing as rules
from fem.design.rules import for_each, rule, worst_index
from fem.design.shells.bending import Actions
from fem.design.shells.layout import Layout, sizes_and_spacings
from fem.design.shells.sections import Sections
from fem.design.shells.steel import Crossings, Diagram
from fem.model.geometry.integration_points import Geometry
from fem.results.checks import Check
from fem.results.notices import Code

# These are by judgement.
_NOTABLE, _PEAK = 0.25, 0.9  # of a panel's largest moment
_SLIGHT = 0.02  # of f_ctm: less is no tension to speak of


class Detailing:
    """Arrays run (faces, sections), the bottom first."""

    def __init__(self, given: Case, geometry: Geometry, sections: Sections, steel: Crossings) -> None:
        self._given, self._geometry, self._sections, self._steel = given, geometry, sections, steel
        self._panels = sections.cuts.panels
        self._sizes, self._spacings = sizes_and_spacings(given, geometry.bars)
        self._laid = Layout(sections, steel, self._spacings)
        self._fctm = self._panels.strength("fctm", sections.element)

    def checks(
        self, actions: Actions, diagram: Diagram, resistances: np.ndarray, is_loaded: np.ndarray
    ) -> Iterator[Check]:
        """`is_loaded` marks the elements that are loaded in their plane."""
        sections, h, labels = self._sections, self._laid.thickness, self._panels.label[self._sections.element]
        bent, peaks = np.outer([1, -1], actions.moment) * sections.is_main, np.zeros((2, labels.max() + 1))
        for face in range(2):
            np.maximum.at(peaks[face], labels, bent[face])
        is_main = 6 * bent / h**2 + np.minimum(actions.axial, 0) / h > _SLIGHT * self._fctm
        is_main &= bent >= np.maximum(_NOTABLE * peaks.max(axis=0)[labels], np.abs(actions.sideways) / 2)
        is_main &= ~actions.is_secondary
        # A beam's links follow the rules for links, though a slab bends them.
        is_main &= ~(
            (self._panels.ribs() & is_loaded)[sections.element]
            & (np.abs(sections.cuts.across[sections.piece, 2]) > 0.99)
        )
        at_peak = is_main & (bent >= _PEAK * peaks[:, labels])
        # A wall that is mainly bent goes as a slab, by 9.6.1(1).
        is_bent = np.isin(labels, labels[(at_peak & (bent > -actions.axial * h / 2)).any(axis=0)])
        is_wall = self._panels.walls()[sections.element] & ~is_bent
        slides = self._steel.sums @ (self._steel.area * self._steel.is_unbonded)
        is_unbonded = (sections.cuts.over_chords @ slides)[sections.chord] > 0
        yield from self._of_slabs(is_main & ~is_wall, at_peak & ~is_wall, is_unbonded)
        yield from self._of_unbonded(at_peak & is_unbonded, diagram, resistances)
        yield from self._of_walls(is_wall & (np.abs(sections.cuts.across[sections.piece, 2]) > 0.99))
        yield from self._of_bars()

    def _of_slabs(self, is_main: np.ndarray, at_peak: np.ndarray, is_unbonded: np.ndarray) -> Iterator[Check]:
        laid, h, other = self._laid, self._laid.thickness, self._laid.other
        least, ratio = for_each(rules.least_ratio, fctm=self._fctm, fyk=laid.fyk), laid.area / h
        yield from self._worst(
            "least_steel", "9.3.1.1(1)", least, laid.area / laid.depth, is_main & ~is_unbonded
        )
        yield from self._worst("most_steel", "9.2.1.1(3)", ratio, rules.MOST_STEEL, is_main | is_main[::-1])
        # The bars over a support need none across them.
        in_span = (
            at_peak & laid.has_other & ~is_unbonded & (self._panels.to_supports(self._sections.place) > 2 * h)
        )
        least = rules.SECONDARY_SHARE * ratio
        yield from self._worst("least_cross_steel", "9.3.1.1(2)", least, ratio[:, other], in_span)
        for is_first, spacing in (True, laid.spacing), (False, laid.spacing[:, other]):
            most = for_each(rules.most_slab_spacing, h=h, is_main=is_first, at_peak=at_peak)
            counts = is_main & np.isfinite(spacing) & (laid.has_bars if is_first else laid.has_other)
            yield from self._worst("bars_too_far", "9.3.1.1(3)", spacing, most, counts)

    def _of_unbonded(self, counts: np.ndarray, diagram: Diagram, resistances: np.ndarray) -> Iterator[Check]:
        steel, h, pulls = self._steel, self._laid.thickness, self._steel.area * diagram.prestress
        force, moment = (self._sections.means @ (steel.sums @ each) for each in (pulls, pulls * steel.level))
        least = rules.OVER_CRACKING * ((self._fctm + force / h) * h**2 / 6 - np.outer([1, -1], moment))
        yield from self._worst("below_cracking", "9.2.1.1(4)", least, resistances, counts)

    def _of_walls(self, is_level: np.ndarray) -> Iterator[Check]:
        """`is_level` marks their horizontal sections."""
        if not is_level.any():
            return
        laid, h, other = self._laid, self._laid.thickness, self._laid.other
        ratio, has_other = laid.total / h, is_level & laid.has_other
        yield from self._worst("least_axial_steel", "9.6.2(1)", rules.LEAST_WALL_STEEL, ratio, is_level)
        yield from self._worst("most_steel", "9.6.2(1)", ratio, rules.MOST_STEEL, is_level)
        least = for_each(rules.least_horizontal_steel, vertical=ratio, area=1.0)
        yield from self._worst("least_cross_steel", "9.6.3(1)", least, ratio[other], has_other)
        for is_upright, spacing in (True, laid.spacing), (False, laid.spacing[:, other]):
            most = for_each(rules.most_wall_spacing, thickness=h, is_vertical=is_upright)
            counts = np.isfinite(spacing) & (is_level if is_upright else has_other)
            yield from self._worst(
                "bars_too_far", "9.6.2(3)" if is_upright else "9.6.3(2)", spacing, most, counts
            )

    def _of_bars(self) -> Iterator[Check]:
        bars, panels, code, middle = self._geometry.bars, self._panels, self._given.code, self._panels.middle
        is_concrete = np.array([each is not None for each in panels.concretes])[panels.parts]
        own = panels.steel[self._sizes[panels.steel] > 0]
        if not len(own := own[is_concrete[bars.element[own]]]):
            return
        sizes, hosts, under = self._sizes[own], bars.element[own], self._geometry.under_bars[own]
        gap = for_each(rules.least_gap, diameter=sizes, aggregate=panels.strength("aggregate", hosts))
        yield from self._worst_bar("bars_too_close", "8.2(2)", own, gap, self._spacings[own] - sizes)
        on_soil = np.where(panels.on_soil[hosts], sizes, np.inf)
        yield from self._worst_bar(
            "bar_too_thin", "9.8.2.1(1)", own, rules.LEAST_FOOTING_BAR + 0 * sizes, on_soil
        )
        if code.exposure:
            concrete = dict(fck=panels.strength("fck", hosts), is_slab=~panels.is_upright[hosts])
            least = for_each(
                rules.least_cover, exposure=code.exposure, diameter=sizes, life=code.design_life, **concrete
            )
            cover = (middle.thickness[under] - sizes) / 2 - np.abs(middle.level(under, bars.position[own]))
            yield from self._worst_bar("too_little_cover", "4.4.1", own, least, np.maximum(cover, 0))

    def _worst(
        self, code: Code, clause: str, low: ArrayLike, high: ArrayLike, counts: np.ndarray
    ) -> Iterator[Check]:
        """The rule asks that `low` be no more than `high`. Its place lies in the face that it is about."""
        if not counts.any():
            return
        low, high, counts = np.broadcast_arrays(low, high, counts)
        index = worst_index(low, high, counts)
        row, element = index[-1], self._sections.element[index[-1]]
        lift = (index[0] - 0.5) * self._laid.thickness[row] * (len(index) > 1)
        at = self._steel.middles[self._sections.piece[row]] + lift * self._panels.normal[element]
        yield rule(code, clause, self._panels.name(element), at.round(1), low[index], high[index])

    def _worst_bar(
        self, code: Code, clause: str, points: np.ndarray, low: np.ndarray, high: np.ndarray
    ) -> Iterator[Check]:
        if np.isfinite(high).any():
            (row,), bars = worst_index(low, high), self._geometry.bars
            name, at = (
                steel_of(self._given)[bars.owner[points[row]]].name,
                bars.position[points[row]].round(1),
            )
            exposure = self._given.code.exposure if code == "too_little_cover" else None
            yield rule(code, clause, name, at, low[row], high[row], exposure=exposure)
