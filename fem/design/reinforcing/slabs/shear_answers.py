"""More links or steel for a failed check of shear. Or else what would help."""

from collections.abc import Callable

import numpy as np

from fem.design.reinforcing.bars import rounded_up
from fem.design.reinforcing.slabs.links import Shear
from fem.design.reinforcing.slabs.slab import Slab
from fem.design.required_nets.shear import Column
from fem.design.shear.links import LEAST_THICKNESS
from fem.results.checks import Check
from fem.results.notices import Notice, notice

# These are by judgement.
_STEP, _TRIES = 1.03, 20  # by which a margin rises until the steel changes, and how often
_ALIKE = 0.1  # columns whose utilisations differ by less are alike
_USUAL_RATIO = 0.01  # of the steel in tension, for the size of a slab that would do


class ShearAnswers:
    """For one round. Give it the worst check first."""

    def __init__(self, slab: Slab, shear: Shear) -> None:
        self._slab, self._shear, self._answered = slab, shear, set[tuple]()

    def answer(self, check: Check) -> Notice | None:
        at, shear = np.array(check.at), self._shear
        # The centre of a wall's end moves with the depth of the bars.
        near = 1.0 if check.kind == "one-way shear" else self._slab.h.min() / 4
        own = [each for each in shear.columns if np.linalg.norm(each.punched.at - at) < near]
        if not own:
            is_mended = check.notice.code != "shear_at_face" and self._raise(
                check, {()}, shear.margin(), lambda margin: self._span_holds(at, margin)
            )
            return None if is_mended else self._thicker(check, at)
        column = max(own, key=lambda each: each.checks()[0].utilisation)
        plain, start = column.checks()[0].utilisation, shear.margin(column)
        alike = [each for each in shear.columns if abs(each.checks()[0].utilisation / plain - 1) < _ALIKE]
        with_links, keys = shear.can_link(column.thickness), {tuple(each.punched.at) for each in alike}
        is_mended = tuple(column.punched.at) in self._answered or self._raise(
            check, keys, start, lambda margin: column.steel_needed(margin, with_links) < np.inf
        )
        return None if is_mended and check.notice.code != "punching_at_face" else self._larger(check, column)

    def _raise(self, check: Check, keys: set[tuple], start: float, holds: Callable[[float], bool]) -> bool:
        """From the margin that the present steel would still do for, by as much as the check lacks."""
        shear, used, margin = self._shear, (check.utilisation or 1.0) * _STEP, start
        if keys <= self._answered:
            return True
        keys, tables = keys - self._answered, shear.tables()
        if not holds(start * used / _STEP**2):
            return False
        for _ in range(_TRIES):
            if not holds(margin * _STEP):
                break
            shear.margins |= dict.fromkeys(keys, margin * _STEP)
            if shear.add_steel() or shear.tables() != tables:
                break
            margin *= _STEP
        else:
            return False
        margins = [each for each in np.linspace(margin, margin * used, 5).tolist() if holds(each)]
        shear.margins |= dict.fromkeys(keys, max(margins, default=margin))
        self._answered |= keys
        return len(margins) > 1

    def _span_holds(self, at: np.ndarray, margin: float) -> bool:
        """Whether links or steel can carry the force near a place."""
        for spans, rows in self._shear.overloaded(margin):
            rows = rows[np.linalg.norm(spans.demands.at[rows] - at, axis=1) < 2 * spans.thickness[rows]]
            if np.isinf(np.minimum(spans.links(margin), spans.steel_needed(margin))[rows]).any():
                return False
        return True

    def _thicker(self, check: Check, at: np.ndarray) -> Notice:
        h = self._slab.thickness_at(at)
        thickness = h + check.notice.figures["depth"] * ((check.utilisation or 1.0) * _STEP - 1)
        if h < LEAST_THICKNESS and check.notice.code != "shear_at_face":
            thickness = min(thickness, LEAST_THICKNESS)  # it can then have links
        figures = dict(check=check.kind, thickness=rounded_up(thickness, 10), given=h)
        return notice("thicker_slab", self._slab.name, at.round(), **figures)

    def _larger(self, check: Check, column: Column) -> Notice:
        """The resistance at the face grows with the depth, and that on the perimeter with its power 1.5."""
        d, h, margin = column.geometry.d, column.thickness, self._shear.margin(column)
        links = column.most_links() if self._shear.can_link(h) else column.punched.strip.links
        outer, face = column.checks(margin, area=_USUAL_RATIO * d, links=links)
        lacking = (check.utilisation or 1.0) * _STEP if check.notice.code == "punching_at_face" else _STEP
        at_face, sizes = max(face.utilisation, lacking), np.sort(np.ptp(column.punching.outline, axis=0))
        longer = (outer.utilisation - 1) * (outer.perimeter or 0) / max(column.geometry.face, 1.0)
        thickness = rounded_up(h + d * (max(outer.utilisation ** (1 / 1.5), at_face) - 1), 10)
        if h < LEAST_THICKNESS:  # a little more may let it have links
            linked = column.checks(margin, area=_USUAL_RATIO * d, links=column.most_links())[0].utilisation
            enough = rounded_up(h + d * (max(linked ** (1 / 1.5), at_face) - 1), 10)
            thickness = min(thickness, max(enough, LEAST_THICKNESS))
        wider = round(max(1 + longer, at_face) + 0.05, 1) if sizes[1] > 1 else None
        if (wall := column.punching.bearing.wall) and wall.is_end:
            return notice("wall_end_punches", check.name, check.at, thickness=thickness, given=h)
        return notice("larger_column", check.name, check.at, thickness=thickness, given=h, wider=wider)
