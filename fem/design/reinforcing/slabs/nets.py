"""The four layers of bars of one slab, and their grids."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np
import shapely
from scipy.ndimage import maximum_filter

from fem.case import Design, Grid
from fem.case.design import steel_name
from fem.codes import ec2
from fem.codes.ec2 import bond, detailing, service
from fem.design.covers import nominal_cover
from fem.design.reinforcing.bars import Spaced, anchorage_length, spaced_bars
from fem.design.reinforcing.slabs.demand import Demand
from fem.design.reinforcing.slabs.given import Given
from fem.design.reinforcing.slabs.grids import grids_of
from fem.design.reinforcing.slabs.layer import AREA, STRENGTH, Layer, Layout, Rules
from fem.design.reinforcing.slabs.slab import Slab
from fem.design.required_nets.envelope import Crack
from fem.design.required_nets.rules import allowed_pull
from fem.errors import CaseError
from fem.results.data import ResultData

# These allow for what a linear analysis misses; by trial on the slabs of the benchmarks and the tests.
_FOR_STRENGTH, _FOR_SERVICE = 1.02, 1.08
_ENOUGH = 1.03  # bars with this much to spare in the cracked slab stay as they are
_FAINT = 0.1  # of the largest pull: a smaller one says little about how loads differ
_PATTERNED = 1.15  # the most by which another service load is taken to exceed the heaviest
_NEARLY = 1.15  # of the user's steel; by judgement
_DEEPER = 1.1  # the power of the depth by which a resistance grows, with 1% of steel
_TO_PEAK = 0.3  # of the length that needs a zone: the least from its end to its peak; by judgement
_THICKEST = 1 / 8  # of the slab: the thickest bar; by judgement
_LEADS = 1.2  # the second direction lies outside if it needs so much more steel; by judgement


@dataclass
class Bars:
    """Of one face and direction. The arrays have the rows of `layer`, and then a raster."""

    face: int
    way: int
    need: np.ndarray
    strength: np.ndarray
    layout: Layout
    cover: float = 0.0
    needs_net: bool = False
    longer: float = 1.0  # a factor on its anchorages
    planned: tuple = ()  # what its layout was made from

    def demand(self) -> np.ndarray:
        """The need, with the peaks of the strength."""
        return np.concatenate([np.maximum(self.need[:1], self.strength), self.need[1:]])


class Nets:
    def __init__(self, result: ResultData, slab: Slab, demand: Demand, given: Given, depth: float) -> None:
        """`depth` is that which the demand assumes, from a face to the middle of its net."""
        self.slab, self.demand, self.given, self._depth = slab, demand, given, depth
        self._case, self._annex, table = result.case, result.basis.annex, result.case.design or Design()
        self.concrete = result.basis.concretes[slab.material]
        self.steel, h = result.basis.steels[steel_name(result.case)], float(slab.h.min())
        widest = detailing.most_slab_spacing(h=h, is_main=True, at_peak=False)
        thinnest = detailing.LEAST_FOOTING_BAR * slab.on_soil
        thickest = max(_THICKEST * h, min(table.diameters), thinnest)
        found = spaced_bars(table, self.concrete.aggregate, widest, thickest)
        self._bars = [each for each in found if each.diameter >= thinnest]
        if not self._bars:
            raise CaseError(
                f'design.spacings: none suits "{slab.name}" with these diameters. Its bars need a gap of '
                f"20 mm, a spacing of at most {widest:g} mm, and on soil a diameter of 8 mm. Allow such bars."
            )
        self._cover = cache(lambda size: nominal_cover(self._case, slab.material, size, not slab.is_upright))
        self.layers = [[self._layer(demand, face, way) for way in range(2)] for face in range(2)]

    def __iter__(self) -> Iterator[Bars]:
        return (each for face in self.layers for each in face)

    def lay_out(self) -> None:
        """The direction with the most steel lies outside, and the other on top of its thickest bar."""
        for layers in self.layers:
            first, second = (self.demand.strength[:, :, each.face, each.way].sum() for each in layers)
            outer, inner = layers[::-1] if second > _LEADS * first else layers
            self._choose(outer, 0.0, 0 * outer.strength)
            sizes = [each.bars.diameter for each in outer.layout.patches]
            below = max(outer.cover + max(sizes) if sizes else 0.0, self.given.under[outer.face, outer.way])
            self._choose(inner, below, self._across(outer))
            if (
                self._across(inner)
                > outer.layout.capacity[AREA] + self.given.area[..., outer.face, outer.way]
            )[inner.need[AREA] >= self._least_ratio() * self.slab.h.min() / 2].any():
                self._choose(outer, 0.0, self._across(inner))
                self._choose(inner, max(below, outer.cover + _thickest(outer.layout)), self._across(outer))

    def follow_cracked(self, stresses: np.ndarray) -> None:
        """Raise the needs in service where the `stresses` of the cracked slab are too high for its bars.

        They are those of the heaviest load. Other loads differ from that one as they do without cracks.
        """
        demand = self.demand
        # Bars in their anchorage draw force too. Counting that would lengthen a zone with every pass.
        chosen = np.stack([each.layout.capacity[STRENGTH] for each in self], axis=2).reshape(stresses.shape)
        given = (
            self.given.moment / np.maximum(self.slab.raster(self.slab.h - self._depth), 1)[..., None, None]
        )
        most = demand.stress * service.STEEL_STRESS * self.steel.fyk
        floor = np.maximum(_FAINT * most.max() + 1e-9, most / _PATTERNED)
        factor = _FOR_SERVICE * stresses * (chosen + given) / np.maximum(demand.heaviest, floor)
        factor = np.maximum(factor, 1)
        pulled = {crack: factor * each for crack, each in demand.pulls.items()}
        raised = demand._replace(stress=factor * demand.stress, pulls=pulled)
        for layer in self:
            need = self._layer(raised, layer.face, layer.way).need
            is_short = need * _ENOUGH / _FOR_SERVICE > layer.layout.capacity
            layer.need = np.maximum(layer.need, need * is_short)

    def grids(self) -> Iterator[tuple[Grid, Bars]]:
        for layer in self:
            own = grids_of(self._case, self.slab, layer.face, layer.way, layer.cover, layer.layout.patches)
            yield from ((grid, layer) for grid in own)

    def tensors(self) -> np.ndarray:
        """As `steel_tensors`, at the slab's points."""
        slab, found = self.slab, np.zeros((2, 2, len(self.slab.points), 2, 2))
        plan, ways = slab.in_plan(slab.middle.drawn[slab.points]), slab.directions(slab.points)
        for layer in self:
            way = ways[:, layer.way]
            for bars, box in layer.layout.patches:
                area = bars.area * (
                    shapely.intersects_xy(shapely.box(*box), *plan.T) if box else np.ones(len(plan))
                )
                depth = slab.middle.thickness[slab.points] - layer.cover - bars.diameter / 2
                found[:, layer.face] += np.einsum("kp,pi,pj->kpij", [area, area * depth], way, way)
        return found

    def least_depth(self, h: float) -> float:
        """The effective depth of its innermost bars."""
        return h - max(each.cover + _thickest(each.layout) / 2 for each in self)

    def shear_depth(self, h: float) -> float:
        """The lesser of the faces' mean depths (Eq. 6.32), but no more than the net at the lower face has."""
        depths = np.array([[h - it.cover - _thickest(it.layout) / 2 for it in own] for own in self.layers])
        return float(min(depths.mean(axis=1).min(), depths[int(self.slab.normal[2] < 0)].min()))

    def least_area(self) -> float:
        return self._least_ratio() * (self.slab.h.max() - self._depth)

    def _least_ratio(self) -> float:
        return detailing.least_ratio(fctm=self.concrete.fctm, fyk=self.steel.fyk)

    def _layer(self, demand: Demand, face: int, way: int) -> Bars:
        """If the user's own steel nearly does, the verification decides whether it needs more."""
        slab, area = self.slab, self.given.area[..., face, way]
        reach = 2 * round(np.sqrt(slab.middle.area[slab.points].max()) / slab.cell) + 1 if slab.is_flat else 1
        rows = self._lacking(demand, face, way, lambda each: each)
        if not self._lacking(demand, face, way, lambda each: _NEARLY * maximum_filter(each, reach)).any():
            rows = 0 * rows
        is_lower = face == (slab.normal[2] < 0)
        needs_net = is_lower or slab.is_upright or not (slab.is_flat and slab.has_one_top)
        needs_net = bool(needs_net and (area[slab.inside] > 0).mean() < 0.5)
        return Bars(face, way, rows[1:], rows[0], Layout([], 0 * rows[1:], 0.0), needs_net=needs_net)

    def _lacking(
        self, demand: Demand, face: int, way: int, counted: Callable[[np.ndarray], np.ndarray]
    ) -> np.ndarray:
        """What the user's own steel leaves: the strength, and then the rows of a need."""
        given, own, slab = self.given, (..., face, way), self.slab
        area, bars = counted(given.area[own]), given.bars.get((face, way))
        carried = counted(given.moment[own] / np.maximum(slab.raster(slab.h - self._depth), 1))
        rows = [_FOR_STRENGTH * demand.strength[own] - carried, demand.stress[own] - carried]
        rows += [demand.least[own] - area, demand.bars[own] * (area == 0)]
        for crack, pull in demand.pulls.items():
            stress = (
                self._pull((bars,), given.under[face, way] - bars.diameter, crack) / bars.area if bars else 0
            )
            rows.append(pull[own] - carried * stress)
        return np.asarray(np.maximum(rows, 0))

    def _across(self, layer: Bars) -> np.ndarray:
        """The least area at right angles to these bars, where they are needed."""
        is_used = (layer.strength > 0) | (layer.need[AREA] > 0) * self.slab.is_upright
        own = np.maximum(layer.layout.capacity[AREA], layer.layout.capacity[STRENGTH])
        area = (own + self.given.area[..., layer.face, layer.way]) * is_used
        if self.slab.is_upright and layer.way == 1:
            return np.vectorize(detailing.least_horizontal_steel, [float])(vertical=area, area=0.0)
        return np.asarray(detailing.SECONDARY_SHARE * area)

    def _choose(self, layer: Bars, below: float, least: np.ndarray) -> None:
        """A thicker bar may need more cover, and then the choice is made again."""
        need = layer.need.copy()
        need[AREA] = np.maximum(need[AREA], least - self.given.area[..., layer.face, layer.way])
        if layer.planned == (planned := (need.tobytes(), below, layer.needs_net, layer.longer)):
            return
        is_on_soil = self.slab.on_soil and (2 * layer.face - 1) * self.slab.normal[2] < -0.5
        if is_on_soil and not (self._case.design and self._case.design.cover):
            below = max(below, detailing.COVER_ON_BLINDING)
        layer.planned, layer.cover, cover = planned, 0.0, max(below, self._cover(self._bars[0].diameter))
        while cover > layer.cover:
            layer.cover = cover
            layer.layout = Layer(self.slab, layer.way, self._rules(layer)).chosen(need, layer.strength)
            cover = self._cover(_thickest(layer.layout))

    def _rules(self, layer: Bars) -> Rules:
        slab, concrete, cover = self.slab, self.concrete, layer.cover
        h, others = float(slab.h.min()), self.given.bars.get((layer.face, layer.way))

        def fits(base: Spaced, extra: Spaced) -> bool:
            gap = (base.spacing - base.diameter - extra.diameter) / 2
            least = detailing.least_gap(
                diameter=max(base.diameter, extra.diameter), aggregate=concrete.aggregate
            )
            return extra.spacing % base.spacing == 0 and gap >= least

        @cache
        def capacity(bars: tuple[Spaced, ...]) -> np.ndarray:
            area = sum(each.area for each in bars)
            depth = h - cover - sum(each.area * each.diameter for each in bars) / area / 2
            gain = (max(depth, 1.0) / (h - self._depth)) ** _DEEPER
            pulls = [gain * self._pull(bars, cover, crack) for crack in self.demand.pulls]
            # The least steel rises with the depth.
            counted = area / max(depth / (h - self._depth), 1)
            return np.array([gain * area, counted, sum(1 / each.spacing for each in bars), *pulls])

        def end(bars: Spaced, needed: float) -> float:
            """With the shift of 9.2.1.3, and the rise of the force along the anchorage as in Figure 9.2."""
            size, is_upper = bars.diameter, layer.face != (slab.normal[2] < 0)
            length = anchorage_length(
                diameter=size,
                stress=self.steel.fyd,
                fctd=concrete.fctd,
                c_d=min(cover, (bars.spacing / 2 - size) / 2),
                has_good_bond=bond.has_good_bond(below=slab.h.max() - cover, above=cover) or not is_upper,
            )
            length /= 0.7 if slab.is_upright and layer.way == 0 else 1
            # The bars must be anchored at their peak, which lies near the middle of the zone.
            beyond = max(length - _TO_PEAK * needed, bond.least_length(diameter=size))
            return float(layer.longer * (slab.h.max() - cover + beyond))

        net = np.zeros(len(layer.need))
        net[AREA] = min(self.demand.least[..., layer.face, layer.way].max(), self.least_area()) * (
            others is None
        )
        between = [each for each in self._bars if others and fits(others, each)]
        return Rules(between or self._bars, capacity, fits, end, net, layer.needs_net)

    def _pull(self, bars: tuple[Spaced, ...], cover: float, crack: Crack) -> float:
        size = ec2.equivalent_diameter(
            counts=[1 / each.spacing for each in bars], diameters=[each.diameter for each in bars]
        )
        section = float(self.slab.h.max()), float(cover), size, min(each.spacing for each in bars)
        area, method = sum(each.area for each in bars), self._case.code.crack_method
        return allowed_pull(self.concrete, *section, area, crack, method, self._annex)


def _thickest(layout: Layout) -> float:
    return max((each.bars.diameter for each in layout.patches), default=0.0)
