"""What each failed check adds to the steel of a sheet."""

from itertools import product
from typing import Any

import numpy as np
import shapely

from fem.design.reinforcing.bars import rounded_up
from fem.design.reinforcing.walls.cures import cure
from fem.design.reinforcing.walls.layout import Layout
from fem.design.reinforcing.walls.stock import Raised
from fem.design.sections.truss import LEVER
from fem.results.checks import Check
from fem.results.notices import Notice

# These are by judgement.
_MARGIN, _UNKNOWN, _MOST = 1.05, 1.3, 2.0  # factors: on a utilisation, without one, and in one round
_HELPS = 0.15  # of the excess: if more steel has taken off less, it does not help
_BUCKLES = 1.3  # the utilisation up to which more bars may save a column
_CRUSHES = 1.15  # likewise for concrete that crushes, which more bars keep less cracked
_LONGER = 1.25  # on the anchorage
_NEW_TIE, _NEW_NET = 200.0, 0.001  # mm², and a ratio, where there were no bars

_OF_CONCRETE = {"member_struts", "wall_struts", "most_steel", "concrete_stress", "lasting_stress"}
_OF_LINKS = {"member_shear", "member_links", "member_torsion", "least_links", "no_links"}
# The other checks of a shell's wall are for the designer of its nets.
_IN_PLANE = {"wall_bending", "wall_shifted", "member_ductility", "member_tie", "wall_struts", "member_struts"}
_NET_WAYS = {
    "least_web_steel": (0, 1),
    "least_axial_steel": (1,),
    "least_cross_steel": (0,),
    "least_links": (0,),
}


class Strengthening:
    def __init__(self, layout: Layout) -> None:
        self._layout, self._sheet, self._raised = layout, layout.sheet, layout.stock.raised
        # By the kind of check: its worst utilisation and its place, in the last round and in this one.
        self._before: dict[tuple, tuple[float, np.ndarray]] = {}
        self._now: dict[tuple, tuple[float, np.ndarray]] = {}
        self._stalled: set[tuple] = set()

    def end_round(self) -> None:
        self._before, self._now = self._now, {}
        self._layout.choose()

    def answer(self, check: Check, own: dict[str, Any], alike: list[Raised]) -> Notice | None:
        """The worst checks come first. `own` has its steel by name. Factors rise in all that are `alike`."""
        sheet, code, kind = self._sheet, check.notice.code, check.kind
        if sheet.is_shell and not (sheet.beams or code in _IN_PLANE | _OF_LINKS or check.name in own):
            return None
        at = sheet.local(check.at) if check.at else np.array(sheet.outline.point_on_surface().coords[0])
        used, is_wall = check.utilisation or _UNKNOWN, self._layout.is_wall(at) or self._beam(at) is None
        buckles = code == "out_of_plane" and (used > _BUCKLES or is_wall)
        # The linear forces are a lower bound, so a wall that fails with twice their steel lacks concrete.
        is_spent = check.clause == "5.7" and self._layout.laid.ties >= _MOST
        crushes = kind == "crushing" and (used > _CRUSHES or self._layout.laid.ties > 1)
        if code in _OF_CONCRETE or buckles or crushes or is_spent or self._has_stalled(check, at):
            return cure(sheet, self._layout.stock, check, at, used)
        if check.detailing:
            followed = [self._follow(check, at, each, check.name in own) for each in alike]
            if all(followed):
                return None
        factor = min(max(used, 1.02) * _MARGIN, _MOST)
        if code in _OF_LINKS:
            if not check.detailing:
                self._scale(alike, factor, "nets" if is_wall else "links")
            self._more_links(check, at, factor)
        elif kind == "deflection":  # it falls more slowly than the stress
            self._scale(alike, min(factor**2, _MOST), "ties", "chords")
            self._more_bars(at, min(factor**2, _MOST), 1.0)
        elif kind == "crack width" and self._is_across_links(check, own.get(check.name or ""), at):
            self._scale(alike, factor, "links")
            self._more_nets(at, factor, (self._beam(at) or 0,), depths=2.0)
        elif kind in ("crack width", "steel stress") or check.detailing:
            if kind == "crack width":
                self._scale(alike, factor, "cracks")
            elif kind == "steel stress":
                self._scale(alike, factor, "ties", "chords")
            self._more_of(own.get(check.name or ""), check.name, at, factor)
        elif check.clause == "5.7" or kind == "strength":
            self._scale(alike, _LONGER if kind == "anchorage" else 1.0, "anchorage")
            self._scale(alike, factor, "ties", "chords", "nets", "links")
            self._more_bars(at, factor)
            self._more_nets(at, factor, () if kind == "bending" else (0, 1))
        elif kind != "cover":
            self._scale(alike, factor, "ties" if is_wall else "chords")
            self._more_bars(at, factor, self._lacking(check, factor))
        return None

    def _has_stalled(self, check: Check, at: np.ndarray) -> bool:
        """Whether the last round's steel has left it as it was."""
        key, used = (check.kind, check.notice.code), check.utilisation
        if used is None or check.detailing or key in self._now:
            return key in self._stalled
        self._now[key], (last, place) = (used, at), self._before.get(key, (np.inf, at))
        if np.linalg.norm(place - at) < self._sheet.depth_at(at) / 2 and used - 1 > (1 - _HELPS) * (last - 1):
            self._stalled.add(key)
        return key in self._stalled

    def _follow(self, check: Check, at: np.ndarray, raised: Raised, is_own: bool) -> bool:
        """Whether it is a rule of sizes, or of a whole net."""
        code, laid, is_wall = check.notice.code, self._layout.laid, self._layout.is_wall(at)
        low, high = (check.notice.figures.get(each, 0.0) for each in ("low", "high"))
        if code in ("links_too_far", "bars_too_far"):
            raised.widest_links = min(raised.widest_links, high if code == "links_too_far" else np.inf)
            raised.widest_net = min(raised.widest_net, high if is_wall or code == "bars_too_far" else np.inf)
        elif code == "legs_too_far":
            raised.legs = laid.legs + 1
        elif code == "bars_too_close":
            raised.gap = max(raised.gap, laid.gap + max(low - high, 5))
        elif code == "bar_too_thin":
            raised.thinnest = max(raised.thinnest, low)
        elif code == "too_little_cover":
            raised.cover = max(raised.cover, laid.cover + rounded_up(low - high, 5) * is_own)
        elif code in ("least_lap", "open_knee"):
            raised.anchorage = max(raised.anchorage, laid.anchorage * _LONGER)
        elif code in _NET_WAYS and is_wall:
            for way in _NET_WAYS[code]:
                area = max(low, laid.least_net[way] / self._sheet.piece_at(at).thickness) * _MARGIN
                least = max(raised.least_net[way], area * self._sheet.piece_at(at).thickness)
                raised.least_net = (least, raised.least_net[1]) if way == 0 else (raised.least_net[0], least)
        elif code == "least_web_steel":
            self._more_nets(at, 1.0, (0, 1), _MARGIN * low, 8.0)
        else:
            return False
        return True

    def _scale(self, alike: list[Raised], factor: float, *names: str) -> None:
        """Several checks of one round do not add up."""
        for each, name in product(alike, names):
            setattr(each, name, max(getattr(each, name), getattr(self._layout.laid, name) * factor))

    def _more_of(self, table: Any, name: str | None, at: np.ndarray, factor: float) -> None:
        """Of the steel that a check names."""
        table = table or next((each for each in self._layout.stock.case.grids if each.name == name), None)
        if not hasattr(table, "layers"):
            return self._more_bars(at, factor)
        return self._more_nets(at, factor, self._ways(table))

    def _ways(self, grid: Any) -> tuple[int, ...]:
        if grid.corners:
            way = int(np.abs(self._sheet.axes @ np.subtract(*grid.corners[:2])).argmax())
            return tuple(own for own, bars in zip((way, 1 - way), (grid.x, grid.y), strict=True) if bars)
        upright = "z" if self._sheet.is_shell else "y"
        return tuple(int(axis == upright) for axis in "xyz" if getattr(grid, axis))

    def _is_across_links(self, check: Check, table: Any, at: np.ndarray) -> bool:
        """Whether it is mainly a beam's links that hold a crack shut, whichever bar the check names."""
        if (way := self._beam(at)) is None:
            return False
        is_link = hasattr(table, "layers") and self._ways(table) == (way,)
        return is_link != (check.notice.figures.get("angle", 0.0) > 45)

    def _more_bars(self, at: np.ndarray, factor: float, added: float = 0.0) -> None:
        """Along the nearest edges, or those of them that are in tension. With `added`, up to a depth away."""
        layout, found = self._layout, []
        for number, line in enumerate(layout.lines):
            row, inward = np.abs(line.stations - at @ line.along).argmin(), at @ line.inward - line.level
            beyond, depth = np.abs(line.stations[line.on_edge] - at @ line.along).min(), line.depth[row]
            if -depth / 4 < inward < depth * (1.1 if added else 0.6) and beyond < depth / 2:
                found.append((np.hypot(inward, beyond / 2) / depth, number, row))
        working = [each for each in found if layout.wanted(each[1])[each[2]] > 0]
        nearest = min((each[0] for each in (found if not added else working or found)), default=0.0)
        found = [each for each in found if each[0] <= nearest + 0.15]
        for each in [each for each in found if each in working] or found:
            (_, number, row), line = each, layout.lines[each[1]]
            provided, apart = layout.provided(number)[row], np.abs(line.stations - line.stations[row])
            area = max(provided * factor, provided + added, _NEW_TIE)
            # Where the linear analysis needs none, bars could not be anchored beside a face.
            is_near = (apart < line.depth[row] / 2) & (
                layout.wanted(number) > 0 if each in working else line.on_edge
            )
            self._raised.on_lines[number] = np.maximum(self._raised.on_lines.get(number, 0.0), area * is_near)

    def _lacking(self, check: Check, factor: float) -> float:
        """The area that a moment lacks in a shell's wall, whose nets are not known here."""
        figures, fyd = check.notice.figures, self._layout.stock.steel.fyd
        if self._sheet.beams or not self._sheet.is_shell:
            return 0.0
        return float((1 - 1 / factor) * figures.get("demand", 0.0) / (0.8 * figures.get("length", 2.5) * fyd))

    def _more_nets(
        self,
        at: np.ndarray,
        factor: float,
        ways: tuple[int, ...],
        ratio: float = _NEW_NET,
        depths: float = 0.6,
    ) -> None:
        """In a square of so many depths."""
        place = shapely.Point(at).buffer(depths * self._sheet.depth_at(at) / 2, cap_style="square")
        net, across = self._layout.net()[:, *self._layout.demand.cells(at)[0]], self._beam(at)
        for way in ways:
            area = max(net[way] * factor, ratio * self._sheet.piece_at(at).thickness)
            if way == across:
                self._raised.in_links.append((place, area))
            elif across is None or len(ways) == 1 or ratio > _NEW_NET:
                self._raised.in_nets.append((way, place, area))

    def _more_links(self, check: Check, at: np.ndarray, factor: float) -> None:
        """Or the bars across a wall."""
        sheet, figures, way = self._sheet, check.notice.figures, self._beam(at)
        if way is None:
            way = int(sheet.chord_at(at, 1) < sheet.chord_at(at, 0))
        own = self._layout.net()[way][self._layout.demand.cells(at)[0]]
        # What a truss at 45° lacks, for where there were none or they are not known here.
        lacking = (1 - 1 / factor) * figures.get("demand", 0.0) / figures.get("depth", np.inf) / LEVER
        is_known = own > 0 and (sheet.beams or not sheet.is_shell)
        area = 0.0 if is_known else own + lacking / self._layout.stock.steel.fyd
        self._more_nets(at, factor, (way,), max(area / sheet.piece_at(at).thickness, _NEW_NET), 2.0)

    def _beam(self, at: np.ndarray) -> int | None:
        """The direction of the links, if the place lies in a beam."""
        sheet = self._sheet
        own = [it for it in sheet.beams if sheet.is_shell or sheet.strip(it).distance(shapely.Point(at)) < 1]
        return int(np.abs(sheet.axes @ own[0].axes[1]).argmax()) if own else None
