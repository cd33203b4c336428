"""The bars of one face in one direction: a basic net or basic zones, and zones of extra bars between them."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
import shapely
from scipy.ndimage import maximum_filter1d

from fem.design.reinforcing.bars import Spaced, rounded_up
from fem.design.reinforcing.slabs.slab import Slab
from fem.design.reinforcing.zones import cover

STRENGTH, AREA, BARS = range(3)  # the first rows of a need or a capacity. The pulls in cracks follow
# What labour is worth in steel; by judgement.
_PLACING = 8.0  # mm²: a bar counts as so much thicker
_CROWDED = 150.0  # mm: closer bars take more labour each
_ZONE, _ZONE_PER_AREA = 6e5, 0.003  # mm³ (5 kg), and per mm² of the slab: a further zone must save this
_USUAL, _SLIM = 16.0, 1 / 15  # mm, and of the slab: thicker bars cost depth, so they are a last resort
_NARROWEST = 500.0  # mm: of a zone
_TOP_UPS = 4


class Patch(NamedTuple):
    bars: Spaced
    box: tuple[float, ...] | None  # its bounds in plan, with the anchorage. None for a whole net


class Layout(NamedTuple):
    patches: list[Patch]
    capacity: np.ndarray  # as the need, without the anchorages
    cost: float


class Rules(NamedTuple):
    """What a layer may be made of."""

    bars: Sequence[Spaced]
    capacity: Callable[[tuple[Spaced, ...]], np.ndarray]  # of bars that lie between each other
    fits: Callable[[Spaced, Spaced], bool]  # whether the second can lie between the first
    end: Callable[[Spaced, float], float]  # how far bars run on past the length that needs them
    net: np.ndarray  # the least capacity of a whole net
    needs_net: bool


class _Ladder(NamedTuple):
    """Choices that each carry no less than the one before. The first adds nothing."""

    bars: list[Spaced | None]
    capacity: np.ndarray
    weight: np.ndarray

    def rungs(self, need: np.ndarray) -> np.ndarray:
        found = [
            np.searchsorted(own, each * (1 - 1e-6)) for own, each in zip(self.capacity.T, need, strict=True)
        ]
        return np.asarray(np.minimum(np.max(found, axis=0), len(self.bars) - 1))


_Option = tuple[float, Spaced | None, bool, _Ladder]  # the least cost, the basic bars, and whether as a net


class Layer:
    def __init__(self, slab: Slab, way: int, rules: Rules) -> None:
        self._slab, self._way, self._rules = slab, way, rules
        self._area = slab.outline.area if slab.is_flat else slab.inside.sum() * slab.cell**2
        self._effort = _ZONE + _ZONE_PER_AREA * self._area

    def chosen(self, need: np.ndarray, strength: np.ndarray) -> Layout:
        """`need` must be met in each cell, and `strength` as a mean over each design strip."""
        slab, way, need = self._slab, self._way, need.copy()
        means = slab.spread(strength, way, slab.strip)
        need[STRENGTH] = np.maximum(need[STRENGTH], np.minimum(strength, means))
        for count in range(_TOP_UPS + 1):
            found = self._lightest(need)
            given = found.capacity[STRENGTH]
            short = np.maximum(means * (1 - 1e-6) - slab.spread(given, way, slab.strip), 0)
            if not short.any():
                break
            # What a strip lacks goes to its peaks.
            excess = np.maximum(strength - given, 0)
            shares = short / np.maximum(slab.spread(excess, way, slab.strip), 1e-12)
            share = _most_across(shares, way, slab) if count < _TOP_UPS - 1 else 1.0
            added = excess * np.minimum(share, 1)
            need[STRENGTH] = np.maximum(need[STRENGTH], (given + added) * (added > 0))
        return found

    def _lightest(self, need: np.ndarray) -> Layout:
        """The options are tried from the least that each could weigh."""
        best, rules = None, self._rules
        usual = [each for each in rules.bars if each.diameter <= max(_USUAL, _SLIM * self._slab.h.min())]
        reached, options = self._options(need, usual or rules.bars)
        options = options if reached == 1 else self._options(need, rules.bars)[1]
        for least, base, is_net, ladder in sorted(options, key=lambda each: round(each[0])):
            if best and least >= best.cost:
                break
            found = self._layout(need, base, is_net, ladder)
            best = found if best is None or found.cost < best.cost * (1 - 1e-9) else best
        assert best
        return best

    def _options(self, need: np.ndarray, allowed: Sequence[Spaced]) -> tuple[float, list[_Option]]:
        """The share of the need that these bars can meet, and the ways in which they do."""
        rules, slab, most = self._rules, self._slab, need.max(axis=(1, 2))
        needed, found = need.any(axis=0).sum() * slab.cell**2, []
        nets = [each for each in allowed if (rules.capacity((each,)) >= rules.net * (1 - 1e-6)).all()]
        bases: list[tuple[Spaced | None, bool]] = [(each, True) for each in nets or allowed[-1:]]
        if not rules.needs_net and (slab.is_flat or not needed):
            bases += [(each, False) for each in (None, *allowed)]
        for base, is_net in bases:
            ladder = self._ladder(base, most, allowed)
            least = ladder.weight[ladder.rungs(need)].sum() * slab.cell**2
            least += _weight(base) * (self._area if is_net else needed)
            reached = min(float(((ladder.capacity[-1] + 1e-9) / (most + 1e-9)).min()), 1.0)
            found.append((round(reached, 4), (float(least), base, is_net, ladder)))
        best = max(reached for reached, _ in found)
        return best, [option for reached, option in found if reached == best]

    def _ladder(self, base: Spaced | None, most: np.ndarray, allowed: Sequence[Spaced]) -> _Ladder:
        rules, under = self._rules, (base,) if base else ()
        bars: list[Spaced | None] = [None]
        rows = [rules.capacity(under) if base else 0 * most]
        fitting = [each for each in allowed if base is None or rules.fits(base, each)]
        for each in sorted(fitting, key=_weight) if self._slab.is_flat else ():
            if (rows[-1] >= most).all():
                break
            own, before = (np.minimum(it, most) for it in (rules.capacity((*under, each)), rows[-1]))
            if (own >= before).all() and (own > before).any():
                bars.append(each)
                rows.append(rules.capacity((*under, each)))
        weights = np.array([_weight(each) for each in bars])
        return _Ladder(bars, np.minimum.accumulate(np.array(rows)[::-1])[::-1], weights)

    def _layout(self, need: np.ndarray, base: Spaced | None, is_net: bool, ladder: _Ladder) -> Layout:
        capacity, patches = np.zeros(need.shape), []
        if base and is_net:
            patches, capacity[:] = [Patch(base, None)], ladder.capacity[0, :, None, None]
        steps = [(ladder.rungs(need), ladder.bars, ladder.capacity)]
        if base and not is_net:
            steps.insert(0, (np.where(need.any(axis=0), 1, 0), [None, base], ladder.capacity[[0, 0]]))
        for rungs, bars, carried in steps:
            found = []
            for cells, rung in self._zones(rungs, bars):
                own = bars[rung]
                assert own
                capacity[:, *cells] = carried[rung, :, None, None]
                found.append(Patch(own, self._box(cells, own)))
            patches += self._joined(found)
        cost = sum(_weight(each.bars) * self._covered(each.box) + self._effort for each in patches)
        return Layout(patches, capacity, cost)

    def _zones(
        self, rungs: np.ndarray, bars: Sequence[Spaced | None]
    ) -> Iterator[tuple[tuple[slice, ...], int]]:
        if not (heaviest := bars[rungs.max()]):
            return
        cell, weights = self._slab.cell, [_weight(each) for each in bars]
        ends, own = self._rules.end(heaviest, np.inf) / cell, rungs.T if self._way else rungs
        for zone in cover(own, lambda rung: weights[int(rung)], ends, self._effort / cell**2):
            cells = slice(zone.start, zone.stop), slice(zone.low, zone.high)
            yield cells[::-1] if self._way else cells, int(zone.demand)

    def _box(self, cells: tuple[slice, ...], bars: Spaced) -> tuple[float, ...] | None:
        slab, way = self._slab, self._way
        box = slab.low + slab.cell * np.array([[each.start for each in cells], [each.stop for each in cells]])
        limits, more = np.reshape(slab.outline.bounds, (2, 2)), np.zeros(2)
        box = np.clip(box, *limits)
        more[way] = rounded_up(self._rules.end(bars, float(np.ptp(box[:, way]))))
        more[1 - way] = rounded_up(max(_NARROWEST - np.ptp(box[:, 1 - way]), 0) / 2)
        box += [-more, more]
        # Bars that would end just short of an edge run on to it.
        box = np.where((box - limits) * [[1], [-1]] < bars.spacing, limits, box)
        return None if (box == limits).all() else tuple(box.ravel().tolist())

    def _joined(self, patches: list[Patch]) -> list[Patch]:
        """Like bars in one band that nearly meet run through."""
        found, way = list[Patch](), self._way
        for bars, box in patches:
            last = found[-1].box if found and found[-1].bars == bars else None
            if (
                box
                and last
                and box[1 - way :: 2] == last[1 - way :: 2]
                and abs(box[way] - last[way + 2]) < _NARROWEST
            ):
                found.pop()
                box = (*last[:2], *box[2:])
            found.append(Patch(bars, box))
        return found

    def _covered(self, box: tuple[float, ...] | None) -> float:
        return float((self._slab.outline & shapely.box(*box)).area if box else self._area)


def _weight(bars: Spaced | None) -> float:
    return bars.area + _PLACING / bars.spacing * max(_CROWDED / bars.spacing, 1) ** 2 if bars else 0.0


def _most_across(values: np.ndarray, way: int, slab: Slab) -> np.ndarray:
    """Of the design strips that hold each cell."""
    return np.asarray(maximum_filter1d(values, 2 * round(slab.strip / slab.cell / 2) + 1, 1 - way))
