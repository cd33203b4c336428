"""The designer of walls and beams in plane stress, and of upright shells that are loaded in their plane."""

from collections.abc import Sequence
from itertools import count
from typing import Any

import numpy as np
import shapely

from fem.case.case import steel_of
from fem.design.linear_forces import LinearForces
from fem.design.reinforcing.designer import Chosen
from fem.design.reinforcing.walls.finding import sheets
from fem.design.reinforcing.walls.layout import Layout
from fem.design.reinforcing.walls.sheet import Sheet
from fem.design.reinforcing.walls.strengthening import Strengthening
from fem.results.checks import Check, severity
from fem.results.data import ResultData
from fem.results.notices import Notice

_BESIDE = 60.0  # mm: a check in a plate so near to a sheet is still that sheet's; by judgement
_ACROSS = "one-way shear", "punching", "critical shear crack", "flange shear"  # a slab's


class WallDesigner:
    def __init__(self, result: ResultData, forces: LinearForces) -> None:
        self._case, geometry = result.case, result.geometry
        assert geometry
        found = list(sheets(self._case, geometry, result.basis.concretes, forces.drawn_beams))
        loading = forces.loading if found and geometry.mesh.dim == 2 else None
        self._layouts = [Layout(each, result, loading) for each in found]
        self._strengthening = [Strengthening(each) for each in self._layouts]

    def chosen(self) -> Chosen:
        return sum(self._of_sheets(), Chosen())

    def strengthen(self, failed: Sequence[Check]) -> list[Notice]:
        """The webs of a floor are like places, so they share the factors that one of them raises."""
        steel = [_by_name(each) for each in self._of_sheets()]
        cures, answered = dict[tuple, Notice](), False
        for check in sorted(failed, key=severity, reverse=True):
            if (number := self._owner(check, steel)) is None:
                continue
            own, answered = self._layouts[number], True
            alike = [
                it.stock.raised for it in self._layouts if it is own or (it.sheet.beams and own.sheet.beams)
            ]
            if cure := self._strengthening[number].answer(check, steel[number], alike):
                cures.setdefault((cure.code, cure.name), cure)
        if answered:
            for each in self._strengthening:
                each.end_round()
        return list(cures.values())

    def _owner(self, check: Check, steel: list[dict[str, Any]]) -> int | None:
        """By the name of its steel or its part, or else by its place."""
        case, sheets = self._case, [each.sheet for each in self._layouts]
        is_open = check.status != "fail" and check.notice.code != "crack_without_steel"
        if is_open or not sheets or check.name in [each.name for each in case.members]:
            return None
        names = [{*own, *(it.part for it in sheet.pieces)} for own, sheet in zip(steel, sheets, strict=True)]
        named = [number for number, own in enumerate(names) if check.name in own]
        if named:
            return named[0]
        if check.at is None:
            return None if sheets[0].is_shell else 0
        is_other = check.kind in _ACROSS or check.name not in [None, *(each.name for each in steel_of(case))]
        if sheets[0].is_shell and is_other and check.kind != "deflection":
            return None  # the slab beside a web has its own designer
        distances = [_distance(each, check.at) for each in sheets]
        return int(np.argmin(distances)) if min(distances) <= _BESIDE else None

    def _of_sheets(self) -> list[Chosen]:
        taken = {each.name for each in steel_of(self._case)}

        def name(stem: str) -> str:
            names = (stem if number == 1 else f"{stem}-{number}" for number in count(1))
            taken.add(found := next(each for each in names if not {each, f"{each}-top"} & taken))
            return found

        return [each.chosen(name) for each in self._layouts]


def _by_name(chosen: Chosen) -> dict[str, Any]:
    """A shell's grid becomes one for each face."""
    grids = {each.name + face: each for each in chosen.grids for face in ("", "-top", "-bottom")}
    return grids | {each.name: each for each in chosen.bars}


def _distance(sheet: Sheet, at: list[float]) -> float:
    point = sheet.local(at)
    aside = np.linalg.norm(at - sheet.placed(point)) - sheet.piece_at(point).thickness / 2
    return float(max(aside, sheet.outline.distance(shapely.Point(point))))
