"""The bars along one edge: their size and number, where they stop, and how their ends are anchored."""

from collections.abc import Callable, Iterator
from math import ceil
from typing import NamedTuple

import numpy as np
import shapely

from fem.codes.ec2 import bond, detailing
from fem.codes.section import bar_area
from fem.design.reinforcing.bars import bars_in_row, rounded_down, rounded_up
from fem.design.reinforcing.walls.lines import Line, runs
from fem.design.reinforcing.walls.sheet import NEAR, Sheet
from fem.design.reinforcing.walls.stock import Stock

# These are by judgement, from usual detailing.
PITCH = 75.0  # mm between the layers of a tie in a wall, which spreads its node
BEHIND = 50.0  # mm: a leg lies so far inside the bars of the face that it follows
_JOINED = 1200.0  # mm: bars that would stop and start again within this run through
_PAIR = 200.0  # mm of a wall's thickness for each pair of bars in a layer
_PER_BAR, _PER_LAYER = 0.015, 0.03  # what each adds to the cost of the steel
_DEEPEST = 0.3  # of the depth: the most that the layers fill
_CURTAILED = 0.7  # of the longest bars: shorter ones are worth cutting
_JOINT = 1.5  # depths: a bar that ends in concrete so deep is bent down into it
_SHORTEST = 150.0  # mm: the least anchorage that counts, as where a bearing is not drawn
_LEAST_SHARE = 0.3  # of a bar's strength: more bars do not make up for less anchorage


class Need(NamedTuple):
    """At each station of a line."""

    area: Callable[[float, int], np.ndarray]  # with bars of this diameter, in so many layers
    least: np.ndarray  # the number of bars that run through
    in_beam: np.ndarray
    taken: np.ndarray  # how deep the user's bars lie
    width: np.ndarray


class Group(NamedTuple):
    """Bars side by side."""

    layer: int
    number: int
    start: float
    end: float
    is_inner: bool  # they lie between two corner bars
    reaches: tuple[bool, bool]  # whether they run to each end of the concrete


class End(NamedTuple):
    kind: str  # as a bar's `ends`, or "leg" if that is drawn, or "held" on a face where it goes on
    share: np.ndarray  # of the strength that it anchors at each station
    radius: float = 0.0
    leg: float = 0.0


class Run:
    """The bars of one stretch of a line. They are all of one size."""

    def __init__(
        self, sheet: Sheet, line: Line, stock: Stock, need: Need, rows: np.ndarray, link: float, size: float
    ) -> None:
        """`link` is the diameter of the steel outside them."""
        self.sheet, self.line, self.stock, self.diameter = sheet, line, stock, size
        self._at, self._depth = line.stations[rows], line.depth[rows].min()
        self._area = bar_area(diameter=size)
        self.piece = piece = sheet.piece_at(line.points(self._at[len(rows) // 2], 50.0))
        self._cover, self.is_beam = stock.cover(piece, max(size, link)) + link, bool(need.in_beam[rows].any())
        self.width, taken = need.width[rows].min() - 2 * self._cover, need.taken[rows].max()
        gap = detailing.least_gap(diameter=size, aggregate=stock.aggregate(piece))
        self.pitch = max(rounded_up(size + gap, 5), min(PITCH, self._depth // 40 * 5) * (not self.is_beam))
        self.first = rounded_up(size / 2 + max(self._cover, taken and taken + 16 + gap), 5)
        fits = bars_in_row(size, self.width, stock.aggregate(piece))
        least = max(int(need.least[rows].max()), 2)
        self._tightness, self._least = (fits < least) + (fits < 1), min(least, max(fits, 1))
        self._step = 2 if fits > 1 and not self.is_beam else 1  # a wall has one at each face
        in_wall = min(fits // 2, ceil(self.width / _PAIR)) * 2
        self._per_layer = max(fits if self.is_beam else in_wall, self._least)
        self._is_good = self._has_good_bond()
        c_d = min(self._cover, (gap if self._per_layer > 2 else self.pitch - size) / 2)
        self._length = stock.anchorage(piece, size, self._is_good, c_d)
        self.groups, self.ends, self._layers, self._chord = list[Group](), list[End](), 1, self._room(0)
        if self._chord:
            self.groups = self._curtailed(self._counts(lambda it: need.area(size, it)[rows] / self._area))

    @property
    def cost(self) -> tuple[int, float, float]:
        """Bars that do not fit are the last resort."""
        legs = [each.leg for each in self.ends]
        steel = self._area * sum(
            it.number * (it.end - it.start + np.dot(legs, it.reaches)) for it in self.groups
        )
        steel *= 1 + _PER_BAR * self.provided.max() / self._area + _PER_LAYER * self._layers
        crowding = (self._layers - 1) * self.pitch / (_DEEPEST * self._depth)
        return self._tightness, max(crowding, 1), float(f"{steel:.6g}")

    @property
    def provided(self) -> np.ndarray:
        """At each station of the line."""
        counts = [each.number * self.line.between(each.start, each.end) for each in self.groups]
        return self._area * sum(counts, 0 * self.line.stations)

    def _counts(self, in_layers: Callable[[int], np.ndarray]) -> np.ndarray:
        """At each station. It settles the ends and the number of layers too."""
        for _ in range(6):
            wanted = in_layers(self._layers)
            self.ends = [self._end(side, wanted) for side in (0, 1)]
            if radius := max(each.radius * bool(each.leg) for each in self.ends):  # a bar has one radius
                radius = min(each.radius for each in self.ends if each.leg)
                self.ends = [self._end(side, wanted, radius) for side in (0, 1)]
            counts = self._rounded(wanted / np.minimum(*(each.share for each in self.ends)))
            before, self._layers = self._layers, max(ceil(counts.max() / self._per_layer), self._layers)
            if self._layers == before:
                break
        return counts

    def _rounded(self, counts: np.ndarray) -> np.ndarray:
        return self._step * np.ceil((counts / self._step).round(2)).astype(int)

    def _curtailed(self, counts: np.ndarray) -> list[Group]:
        """The corner bars run through, and so does a quarter of all, as 9.2.1.4(1) asks."""
        most, whole = max(int(counts.max()), self._least), self._reach(np.arange(len(counts)))
        base = 2 if self._least == 2 and most <= 8 else min(self._per_layer, most)
        more = [
            (self._reach(it), int(counts[it].max())) for it in runs(counts > base, _JOINED / self.line.step)
        ]
        lengths = [
            np.ptp(np.clip(each, self._chord[0], self._chord[1]))
            for each in [whole, *(own for own, _ in more)]
        ]
        if sum(lengths[1:]) > _CURTAILED * lengths[0]:
            base, more = most, []
        return self._layered(0, base, *whole) + [it for own, n in more for it in self._layered(base, n, *own)]

    def _layered(self, before: int, count: int, start: float, end: float) -> list[Group]:
        found, each = [], self._per_layer
        for layer in range(before // each, min(ceil(count / each), 1 + int(self._depth / 2 / self.pitch))):
            first, room = max(before, layer * each), self._room(layer)
            number, is_inner = min(count, (layer + 1) * each) - first, first > layer * each
            if room and number > 0 and (to := min(end, room[1])) - (at := max(start, room[0])) > _SHORTEST:
                number = number if is_inner else max(number, min(each, 2))
                found.append(Group(layer, number, at, to, is_inner, (at == room[0], to == room[1])))
        return found

    def _reach(self, own: np.ndarray) -> tuple[float, float]:
        """With the anchorage. Bars that would stop just short of a face run on to it."""
        start = rounded_down(self._at[own[0]] - self._length)
        end = rounded_up(self._at[own[-1]] + self._length)
        first, last = np.add(self._chord, min(self._depth / 4, _JOINED / 2) * np.array([1, -1]))
        return -np.inf if start < first else start, np.inf if end > last else end

    def _end(self, side: int, wanted: np.ndarray, radius: float = 0.0) -> End:
        """The plainest that needs no further bars, or else the best."""
        size, stock, tip = self.diameter, self.stock, self.line.points(self._chord[side], self.first)
        length = np.maximum(np.abs(self._at - self._chord[side]), _SHORTEST)
        if self.sheet.outline.boundary.distance(shapely.Point(tip)) < NEAR:
            return End("held", np.ones(len(length)))
        least, bent = bond.least_radius(diameter=size), stock.anchorage(self.piece, size, self._is_good)
        hook = bond.hook_length(shape="bend", diameter=size, radius=radius or least)
        found = [End("straight", length / self._length), End("bend", (length + hook) / bent)]
        # Eq. 8.1: the share that the concrete inside a bend bears, per mm of the mandrel.
        terms = dict(diameter=size, a_b=self._cover + size / 2, fck=stock.concrete(self.piece).fck)
        bears = bond.bend_force(mandrel=1, annex=stock.basis.annex, **terms) / (self._area * stock.steel.fyd)

        def by_bearing(own: float, inset: float) -> np.ndarray:
            return np.asarray(bears * (2 * own - size) + (length - inset - own).clip(0) / bent)

        room = self.sheet.reach(tip, self.line.inward) - self._cover - self._layers * self.pitch
        widest = (self.width - size - (self._per_layer // 2 - 1) * self.pitch) // 10 * 5
        if room > _JOINT * self._depth and wanted.any():
            straight = length[wanted > 0].min() - BEHIND
            lap = rounded_up(stock.anchorage(self.piece, size, self._is_good, lapped=1.0) - straight)
            leg = min(max(lap, rounded_up(bond.least_lap(diameter=size))), room // 50 * 50)
            needed = rounded_up((1 - straight / bent + bears * size) / max(2 * bears - 1 / bent, bears), 10)
            own = radius or max(min(needed, 0.8 * min(leg, straight) // 10 * 10), least)
            found.append(End("leg", np.minimum((length + leg) / bent, by_bearing(own, BEHIND)), own, leg))
        elif widest >= max(least, radius) and self._step == 2:
            found.append(End("loop", by_bearing(radius or widest, 0), radius or widest))
        found = [each._replace(share=each.share.clip(_LEAST_SHARE, 1)) for each in found]
        counts = [max(self._rounded(wanted / each.share).max(), self._least) for each in found]
        # Where even the best is at the least share, the plainest is no match for it.
        return found[-1] if (found[-1].share[wanted > 0] == _LEAST_SHARE).any() else found[np.argmin(counts)]

    def _room(self, layer: int) -> tuple[float, ...]:
        """Where the concrete lets a layer start and end."""
        line, level, (first, last) = self.line, self.first + layer * self.pitch, self._at[[0, -1]]
        whole = shapely.LineString(line.points(line.stations[[0, -1]] + [-1e3, 1e3], level))
        parts = shapely.get_parts(whole.intersection(self.sheet.inside(self._cover)))
        parts = shapely.get_parts(
            shapely.line_merge(shapely.multilinestrings([it for it in parts if it.length]))
        )
        chords = [np.sort(shapely.get_coordinates(each) @ line.along)[[0, -1]] for each in parts]
        if not (chords := [each for each in chords if each[1] >= first and each[0] <= last]):
            return ()
        chord = max(chords, key=lambda each: min(each[1], last) - max(each[0], first))
        is_held = (
            shapely.distance(self.sheet.outline.boundary, shapely.points(line.points(chord, level))) < NEAR
        )
        inside = rounded_up(chord[0] - 0.1, 5), rounded_down(chord[1] + 0.1, 5)
        return tuple(np.where(is_held, chord, inside).tolist())

    def _has_good_bond(self) -> bool:
        up, reach = np.array([0.0, 1.0]), self.sheet.reach
        places = self.line.points(self._at[[0, len(self._at) // 2, -1]], self.first)
        is_upright = abs(self.line.along[1]) > 0.7
        return is_upright or all(
            bond.has_good_bond(below=reach(it, -up), above=reach(it, up)) for it in places
        )


def lay(sheet: Sheet, line: Line, stock: Stock, need: Need, link: float) -> Iterator[Run]:
    """For each stretch that needs bars, the cheapest."""
    sizes, inset = stock.ties(), min(stock.cover(each, link) for each in sheet.pieces) + link
    is_room = shapely.intersects_xy(sheet.inside(inset), *line.points(line.stations, inset + sizes[0] / 2).T)
    is_needed = (need.area(sizes[0], 1) > 0) | (need.least > 0)
    for chord in [each for each in runs(is_room, 0) if line.on_edge[each].any()]:
        for rows in runs(is_needed[chord], _JOINED / line.step):
            tried = [Run(sheet, line, stock, need, chord[rows], link, each) for each in sizes]
            if tried := [each for each in tried if each.groups]:
                yield min(tried, key=lambda each: each.cost)
