"""One-way shear by EN 1992-1-1 6.2, in the direction of the principal shear force at every point."""

from typing import NamedTuple

import numpy as np

from fem.design.sections.cross_section import Links, Values
from fem.design.sections.resistances import Resistances
from fem.design.shear.bearings import Layout
from fem.design.shear.one_way_places import RIB, Cut, Places, ShearPlaces
from fem.design.shear.punching import Punching
from fem.design.shear.slab_sections import Sections
from fem.model.model import Model
from fem.results.shear import ShearCheck, worst

# Across the force, in effective depths: it is averaged over 2 d to each side (EN 1992-1-1:2023, 8.2.1).
_STRIP = (np.arange(8) - 3.5) / 2
_BATCH = 32  # places whose strips are read at a time; any number gives the same
_LEAST = 0.02  # of V_Rd,c is left under any tension, so that a tie's residual shear is no failure


class Demands(NamedTuple):
    """The shear force per mm at each of some places, with the section there."""

    own: np.ndarray  # the nearest point of the mid-surface
    at: np.ndarray
    direction: np.ndarray  # in the axes of that point
    force: np.ndarray
    resistance: np.ndarray
    depth: np.ndarray
    area: np.ndarray  # of the steel in tension
    is_top: np.ndarray  # that steel
    is_at_face: np.ndarray  # only the struts are checked


class _Rated(NamedTuple):
    """At each of some places."""

    concrete: np.ndarray  # (2, places): the design and the mean resistance, without axial stress
    others: np.ndarray  # those that tension does not lower: of links, or of the struts at a face
    gain: np.ndarray  # what compression adds to those
    k1: float  # of Eq. 6.2, in tension
    tension: np.ndarray
    uncracked: np.ndarray  # the shear force
    depth: np.ndarray
    area: np.ndarray
    has_links: np.ndarray

    def resistances(self, rows: np.ndarray, demand: Values, tension: np.ndarray) -> np.ndarray:
        """Eq. 6.2, solved for the factor on both the shear force and the axial tension."""
        lost = self.k1 * self.depth[rows] * np.maximum(tension, 0)
        # A shear force that only cracks cause, as across a web, balances itself. Tension adds nothing to it.
        lost = np.minimum(lost, np.minimum(demand, self.uncracked[rows]) * (1 / _LEAST - 1))
        share = 1 - lost / np.maximum(demand + lost, 1e-30)
        pressed = np.clip(tension / np.minimum(self.tension[rows], -1e-30), 0, 1)  # a peak counts by the mean
        return np.maximum(self.concrete[:, rows] * share + self.gain[:, rows] * pressed, self.others[:, rows])


class OneWayShear:
    def __init__(self, model: Model, sections: Sections, layout: Layout, punching: list[Punching]) -> None:
        self._model, self._sections = model, sections
        self._where = ShearPlaces(model, sections, layout, punching)
        # Per panel, the lowest and the highest.
        self._heights = np.full((2, self._where.panels.max() + 1), [[np.inf], [-np.inf]])
        for heights, pick in zip(self._heights, (np.minimum, np.maximum), strict=True):
            pick.at(heights, self._where.panels, sections.middle.drawn[:, 2])

    def checks(
        self, forces: np.ndarray, elastic: np.ndarray, levels: tuple[Resistances, Resistances]
    ) -> list[ShearCheck]:
        """The worst place of each part. `forces` are the shell's, and `elastic` those without cracks."""
        sections, places = self._sections, self._where.places
        tensors, size, direction = self._principal(forces)
        rated, found = self._rate(places, direction, forces, elastic, levels), []
        peaks = size / rated.resistances(np.arange(len(size)), size, rated.tension)[0]
        stresses = self._stresses(elastic)
        for part in np.unique(sections.parts[places.own]):
            rows, used, row = np.flatnonzero(sections.parts[places.own] == part), -1.0, 0
            rows, demand, tension = rows[np.argsort(-peaks[rows], kind="stable")], 0.0, np.zeros(1)
            for batch in np.split(rows, range(_BATCH, len(rows), _BATCH)):
                if peaks[batch[0]] <= used:  # averaging lowers the peaks
                    break
                means, pulls = self._over_strips(
                    tensors, stresses, batch, direction[batch], rated.depth[batch]
                )
                ratios = means / rated.resistances(batch, means, pulls)[0]
                if (most := ratios.max()) > used:
                    index = int((ratios >= most * (1 - 1e-6)).argmax())
                    used, demand, tension, row = most, means[index], pulls[[index]], batch[index]
            found.append(self._check(places, rated, np.array([row]), demand, tension))
        for each in self._where.cuts:
            (cut, outwards, _), demand = each, self._across(tensors, each)
            rated = self._rate(cut, outwards, forces, elastic, levels)
            found.append(
                self._check(cut, rated, np.arange(len(cut.own)), demand, rated.tension.mean(keepdims=True))
            )
        names = dict.fromkeys(each.name for each in found)
        return [worst(each for each in found if each.name == name) for name in names]

    def sizes(self, forces: np.ndarray) -> np.ndarray:
        """Of the shear force at each place, and across each cut, over the depth."""
        tensors, size, _ = self._principal(forces)
        cuts = [
            self._across(tensors, cut) / self._sections.depth[cut[0].own].mean() for cut in self._where.cuts
        ]
        return np.r_[size / self._sections.depth[self._where.places.own], cuts]

    def demands(self, forces: np.ndarray, levels: tuple[Resistances, Resistances], least: float) -> Demands:
        """At the places that may use more than `least` of their resistance, in an uncracked shell."""
        (tensors, size, direction), places = self._principal(forces), self._where.places
        rated = self._rate(places, direction, forces, forces, levels)
        rows = np.flatnonzero(size > least * rated.resistances(np.arange(len(size)), size, rated.tension)[0])
        means = pulls = np.zeros(0)
        if len(rows):
            stresses = self._stresses(forces)
            means, pulls = self._over_strips(tensors, stresses, rows, direction[rows], rated.depth[rows])
        found = [self._demands(places, rated, direction, rows, means, pulls)]
        for cut in self._where.cuts:
            rated, rows = self._rate(cut[0], cut[1], forces, forces, levels), np.arange(len(cut[1]))
            means, pulls = (
                np.full(len(rows), it) for it in (self._across(tensors, cut), rated.tension.mean())
            )
            found.append(self._demands(cut[0], rated, cut[1], rows, means, pulls))
        return Demands(*map(np.concatenate, zip(*found, strict=True)))

    def _demands(
        self,
        places: Places,
        rated: _Rated,
        ways: np.ndarray,
        rows: np.ndarray,
        means: np.ndarray,
        pulls: np.ndarray,
    ) -> Demands:
        own, area = places.own[rows], rated.area[rows]
        is_top = area != self._sections.steel(own, 0, ways[rows])[0]
        resistance, at_face = rated.resistances(rows, means, pulls)[0], places.is_at_face[rows]
        return Demands(
            own, places.at[rows], ways[rows], means, resistance, rated.depth[rows], area, is_top, at_face
        )

    def _principal(self, forces: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The shear force as a tensor at each point, and its size and its direction at each place."""
        sections, places = self._sections, self._where.places
        # Times the normal, a shear force does not depend on which face is the top.
        tensors = np.einsum("pa,pai,pj->pij", forces[:, 6:], self._where.counted, sections.middle.normal)
        local = self._shear(tensors, places)
        size = np.linalg.norm(local, axis=1)
        direction = np.where(size[:, None] > 0, local, [1.0, 0.0]) / np.where(size > 0, size, 1.0)[:, None]
        return tensors, size, direction

    def _stresses(self, elastic: np.ndarray) -> np.ndarray:
        middle = self._sections.middle
        tensors = middle.axes.swapaxes(1, 2) @ elastic[:, [[0, 2], [2, 1]]] @ middle.axes
        return tensors / middle.thickness[:, None, None]

    def _across(self, tensors: np.ndarray, cut: Cut) -> float:
        places, outwards, crowding = cut
        return float(crowding * abs((self._shear(tensors, places) * outwards).sum(axis=1).mean()))

    def _shear(self, tensors: np.ndarray, places: Places) -> np.ndarray:
        middle = self._sections.middle
        vectors = np.einsum(
            "sg,sgij,sj->si", places.weights, tensors[places.points], middle.normal[places.own]
        )
        return np.einsum("sai,si->sa", middle.axes[places.own], vectors)

    def _rate(
        self,
        places: Places,
        direction: np.ndarray,
        forces: np.ndarray,
        elastic: np.ndarray,
        levels: tuple[Resistances, Resistances],
    ) -> _Rated:
        sections, own = self._sections, places.own
        squares = np.column_stack([direction**2, 2 * direction.prod(axis=1)])
        area, d = self._tension_steel(own, direction, (forces[own, 3:6] * squares).sum(axis=1))
        sigma = -(elastic[own, :3] * squares).sum(axis=1) / sections.middle.thickness[own]
        concrete, gain, others = np.zeros((3, 2, len(own)))
        for part in np.unique(sections.parts[own]):
            rows = np.flatnonzero(sections.parts[own] == part)
            links = Links(*(each[own[rows]] for each in sections.links[:3]))
            strips = sections.strip(own[rows[0]], d[rows], area[rows], np.maximum(sigma[rows], 0), links)
            plain = sections.strip(own[rows[0]], d[rows], area[rows], 0.0, links)
            at_face = places.is_at_face[rows]
            for level, each in enumerate(levels):
                concrete[level, rows] = each.shear_without_links(plain) * ~at_face
                gain[level, rows] = each.shear_without_links(strips) * ~at_face - concrete[level, rows]
                others[level, rows] = np.where(
                    at_face, each.shear_at_face(strips), each.shear_of_links(strips)
                )
        k1, uncracked = levels[0].annex.k1_shear_tension, np.linalg.norm(elastic[own, 6:], axis=1)
        return _Rated(concrete, others, gain, k1, -sigma, uncracked, d, area, sections.links.ratio[own] > 0)

    def _check(
        self, places: Places, rated: _Rated, rows: np.ndarray, demand: float, tension: np.ndarray
    ) -> ShearCheck:
        """With the mean resistance of some places, at the middle one."""
        row, (resistance, mean) = rows[len(rows) // 2], rated.resistances(rows, demand, tension).mean(axis=1)
        return ShearCheck(
            kind="one-way shear",
            clause="6.2.1(8)" if places.is_at_face[row] else "6.2.3" if rated.has_links[row] else "6.2.2",
            name=self._model.case.parts[self._sections.parts[places.own[row]]].name,
            at=places.at[row].tolist(),
            demand=demand,
            resistance=resistance,
            mean_resistance=mean,
            utilisation=demand / resistance,
            depth=rated.depth[row],
            ratio=rated.area[row] / rated.depth[row],
        )

    def _tension_steel(
        self, own: np.ndarray, direction: np.ndarray, moment: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Where the moment is far from cracking a face, the better of the two counts, as at a hinge."""
        sections = self._sections
        bottom, top = (np.array(sections.steel(own, face, direction)) for face in (0, 1))
        is_slight = np.abs(moment) < sections.ft[own] * sections.middle.thickness[own] ** 2 / 24
        area, d = np.where(np.where(is_slight, top[0] > bottom[0], moment < 0), top, bottom)
        return area, d

    def _over_strips(
        self,
        tensors: np.ndarray,
        stresses: np.ndarray,
        rows: np.ndarray,
        direction: np.ndarray,
        d: np.ndarray,
    ) -> tuple[np.ndarray, np.ndarray]:
        """The means of the shear force and of the axial stress."""
        middle, own = self._sections.middle, self._where.places.own[rows]
        along, normal = np.einsum("sa,sai->si", direction, middle.axes[own]), middle.normal[own]
        places = (
            self._where.places.at[rows, None]
            + _STRIP[:, None] * (d[:, None] * np.cross(normal, along))[:, None]
        )
        # An upright beam is averaged over its whole height, since the rest of the force is torsion.
        low, high = self._heights[:, self._where.panels[own]]
        is_beam = (np.abs(normal[:, 2]) < 1e-3) & (np.abs(along[:, 2]) < 0.7)
        is_beam &= high - low < RIB * middle.thickness[own]
        places[is_beam] = self._where.places.at[rows[is_beam], None]
        places[is_beam, :, 2] = (low[:, None] + np.outer(high - low, _STRIP / 4 + 0.5))[is_beam]
        points, weights = self._where.interpolation(
            places.reshape(-1, 3), np.repeat(normal, len(_STRIP), axis=0)
        )
        points, weights = points.reshape(len(rows), -1), weights.reshape(len(rows), -1)
        # A strip so narrow that it holds none of those places has only its own.
        is_empty = ~weights.any(axis=1)
        points[is_empty, :4], weights[is_empty, :4] = (
            self._where.places.points[rows[is_empty]],
            self._where.places.weights[rows[is_empty]],
        )
        sums = np.einsum("sg,si,sgij,sj->s", weights, along, tensors[points], normal, optimize=True)
        pulls = np.einsum("sg,si,sgij,sj->s", weights, along, stresses[points], along, optimize=True)
        return np.abs(sums) / weights.sum(axis=1), pulls / weights.sum(axis=1)
