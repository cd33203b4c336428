"""The cross-sections of walls and webs for bending in their plane. Each has its flanges with it."""

import numpy as np
from scipy.sparse import csr_array, eye_array, vstack

from fem.design.sections.beams import MOST_FYK, PLAIN_DEPTH, PLAIN_FYK, in_net
from fem.design.shells.cuts import Cuts, matches
from fem.design.shells.forces import Forces
from fem.design.shells.interaction import Interaction, Strips
from fem.design.shells.steel import Crossings, Diagram
from fem.design.shells.web_flanges import Flanges

_SPOTS = (np.arange(6) - 2.5) / 6  # a grid's steel, or a flange's concrete, is lumped at these shares


class Webs:
    """Each array has a row per chord. Forces are those on the whole section."""

    def __init__(self, cuts: Cuts, chords: np.ndarray, steel: Crossings, diagram: Diagram) -> None:
        self.cuts, self.chords, self._steel, panels = cuts, chords, steel, cuts.panels
        self.first, self.length = cuts.first[chords], cuts.chord_length[chords]
        self.elements, self.fan = cuts.pieces.element[self.first], cuts.pieces.fan[self.first]
        self.places, self._along = cuts.place(chords, self.length / 2), cuts.along[self.first]
        self.sums = csr_array(cuts.over_chords[chords].multiply(self.length[:, None]))
        self.width = self.sums @ steel.thickness / self.length
        self._arms = (
            cuts.pieces.t.mean(axis=1) - (cuts.pieces.t[cuts.first, 0] + cuts.chord_length / 2)[cuts.chord]
        )
        is_joined = panels.is_joined[cuts.pieces.element[:, None], cuts.pieces.sides].sum(axis=1)
        joints, folds = np.add.reduceat(is_joined, cuts.first)[chords], cuts.at_ends(panels.fold)[chords].T
        is_upright, self.is_between = panels.is_upright[self.elements], (folds > 0).all(axis=0)
        self.is_level = is_upright & (np.abs(cuts.across[self.first, 2]) < 0.1)  # as a beam is
        self.flanges = flanges = Flanges(
            cuts, chords, (folds > 0) & is_upright & (joints == (folds > 0).sum(axis=0))
        )
        thickness = flanges.thickness.reshape(2, 2, -1).max(axis=1)
        self.is_whole = joints == (thickness > 0).sum(axis=0)
        self._side = np.diff(np.sign(thickness), axis=0)[0] * self.is_level  # that of a beam's only flange
        self._shift, self.height = np.diff(thickness, axis=0)[0] / 4, self.length + thickness.sum(axis=0) / 2
        self.overhang = np.maximum(flanges.reach - self.width[flanges.chord] / 2, 0)  # of each wing
        self._levels = (flanges.end - 0.5) * self.length[flanges.chord] - self._shift[flanges.chord]
        normals = panels.normal[cuts.pieces.element[flanges.piece]]
        self.tilt = (normals * self._along[flanges.chord]).sum(axis=1)  # 1 if its top faces the chord's end
        self.strips, self._crossings, self._wings = self._strips(diagram)

    def resistances(self, limits: np.ndarray) -> tuple[Interaction, np.ndarray, np.ndarray]:
        """With the `FlangeLimits` of each wing. With it come the push and the pull that a wing has spare."""
        strips, wings, (share, push, pull) = self.strips, self._wings, limits.T
        is_steel = np.arange(len(wings)) < len(self._crossings)
        area = strips.area * np.where(is_steel, 1, share[wings])
        pushes, pulls = (
            np.bincount(wings + 1, area * each, len(share) + 1)[1:]
            for each in (np.maximum(-strips.diagram.least, 0), strips.diagram.fyd)
        )
        in_push, in_pull = (
            np.r_[np.minimum(most / np.maximum(whole, 1e-9), 1), 1][wings]
            for most, whole in ((push, pushes), (pull, pulls))
        )
        in_pull = np.where(is_steel, in_pull, 1)
        least = np.where(strips.diagram.least < 0, np.minimum(in_push / in_pull, 1), 1) * strips.diagram.least
        strips = strips._replace(area=area * in_pull, diagram=strips.diagram._replace(least=least))
        found = Interaction(strips, csr_array(eye_array(len(self.length))))
        return found, np.maximum(pushes - push, 0), np.maximum(pulls - pull, 0)

    def bending(self, forces: Forces) -> tuple[np.ndarray, np.ndarray]:
        """The axial force and the moment. A beam's only flange is taken to balance the force of its web."""
        flanges, axial = self.flanges, self.sums @ forces.axial
        moment = flanges.total(self.tilt * (flanges.lengths @ forces.moment))
        moment -= self.sums @ (forces.axial * self._arms + forces.turning)
        of_wings = flanges.lengths @ forces.axial
        together = moment + axial * self._shift - flanges.total(of_wings * self._levels)
        balanced = moment + axial * self._side * self.length / 2
        return (axial + flanges.total(of_wings)) * (self._side == 0), np.where(self._side, balanced, together)

    def shear(self, forces: Forces) -> np.ndarray:
        """Its size. The code gives the web what a flange carries as well."""
        flanges = self.flanges
        of_wings = self.tilt * flanges.facing * (flanges.lengths @ forces.transverse)
        return np.abs(self.sums @ forces.shear + flanges.total(of_wings))

    def torque(self, forces: Forces, flanges: Flanges) -> np.ndarray:
        """Its size, about the shear centre. The web takes that of its flanges too, unless they are slabs."""
        cuts, outstands = self.cuts, flanges.outstands
        own, ways = self.sums @ (forces.torque + forces.transverse * self._arms), cuts.along[flanges.piece]
        of_wings = outstands @ (forces.torque + forces.transverse * cuts.pieces.t.mean(axis=1))
        of_wings -= (flanges.root * ways).sum(axis=1) * (outstands @ forces.transverse)
        # Each part takes a sideways force by its stiffness. Any other share of it is a couple.
        levels = ((flanges.root - self.places[flanges.chord]) * self._along[flanges.chord]).sum(axis=1)
        normals = cuts.panels.normal[self.elements]
        stiffness = 4 * flanges.thickness * outstands.sum(axis=1) ** 3
        centre = flanges.total(stiffness * levels) / (flanges.total(stiffness) + self.length * self.width**3)
        pushes = flanges.facing * (ways * normals[flanges.chord]).sum(axis=1) * (outstands @ forces.shear)
        of_wings += pushes * (levels - centre[flanges.chord])
        return np.abs(own - centre * (self.sums @ forces.transverse) + flanges.total(of_wings))

    def prestress(self) -> np.ndarray:
        return np.bincount(
            self.strips.strip, self.strips.area * self.strips.diagram.prestress, len(self.length)
        )

    def to_bars(self) -> np.ndarray:
        """From the edge to the outermost steel."""
        strips, found = self.strips, self.height / 2
        own = np.flatnonzero(strips.area[: len(self._crossings)] > 1e-3)
        np.minimum.at(
            found, strips.strip[own], self.height[strips.strip[own]] / 2 - np.abs(strips.level[own])
        )
        return found

    def net(self) -> np.ndarray:
        """The steel along it that counts in a deep beam's net, per mm of its height."""
        strips, own, steel = self.strips, slice(len(self._crossings)), self._steel
        is_grid = ~steel.is_single[self._crossings] & (self._wings[own] < 0)
        counts = in_net(strips.level[own] / self.height[strips.strip[own]], is_grid)
        return np.bincount(strips.strip[own], strips.area[own] * counts, len(self.length)) / self.length

    def tension_steel(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The area, the effective depth and f_yk of the bonded steel in each half, as (faces, chords)."""
        strips, steel, own = self.strips, self._steel, slice(len(self._crossings))
        fyk, level = np.minimum(steel.fyk[self._crossings], MOST_FYK), strips.level[own]
        bonded = strips.area[own] * (fyk > 0) * ~steel.is_unbonded[self._crossings]
        area, arm, force = (
            np.array(
                [
                    np.bincount(strips.strip[own], bonded * (way * level < 0) * each, len(self.length))
                    for way in (1, -1)
                ]
            )
            for each in (1.0, np.abs(level), fyk)
        )
        has_steel, divisor = area > 1e-3, np.maximum(area, 1e-3)
        depth = np.where(has_steel, strips.height / 2 + arm / divisor, PLAIN_DEPTH * strips.height)
        return area, depth, np.where(has_steel, force / divisor, PLAIN_FYK)

    def gross(self) -> tuple[np.ndarray, np.ndarray]:
        """The concrete's area, and for each face b_t of 9.2.1.1(1): the mean width of its tension zone."""
        flanges = self.flanges
        beside = self.overhang * flanges.thickness
        area = self.width * self.height + flanges.total(beside)
        zones = self.height / 2 + np.outer([1, -1], flanges.total(beside * self._levels) / area)
        zones = np.maximum(zones[flanges.end, flanges.chord], np.maximum(flanges.thickness, 1))
        return area, self.width + (beside / zones).reshape(2, 2, -1).sum(axis=1)

    def _strips(self, diagram: Diagram) -> tuple[Strips, np.ndarray, np.ndarray]:
        """And the crossing of each bar, which wings' concrete follows. Last is the wing of each, or -1."""
        cuts, steel, flanges = self.cuts, self._steel, self.flanges
        lengths = vstack([self.sums, flanges.lengths]).tocoo()
        entries, rows = matches(lengths.col, steel.piece)
        wing, strip = (
            np.maximum(lengths.row[entries] - len(self.length), -1),
            lengths.row[entries] % len(self.length),
        )
        levels = ((steel.place[rows] - self.places[strip]) * self._along[strip]).sum(axis=1) - self._shift[
            strip
        ]
        # A web may lean, so a flange's bars lie by the flange.
        rises = (
            (steel.place[rows] - flanges.root[wing])
            * cuts.panels.normal[cuts.pieces.element[steel.piece[rows]]]
        ).sum(axis=1)
        levels = np.where(wing < 0, levels, self._levels[wing] + self.tilt[wing] * rises)
        spread = cuts.length[steel.piece[rows]] * ~steel.is_single[rows] * (wing < 0)
        aside = ((steel.place[rows] - flanges.root[wing]) * flanges.outwards[wing]).sum(axis=1)
        wing[steel.is_single[rows] & (aside < self.width[strip] / 2)] = -1
        areas = steel.area[rows] * lengths.data[entries]
        fck, fcd = (cuts.panels.strength(name, self.elements) for name in ("fck", "fcd"))
        # A wing's concrete counts as bars that are rigid and take compression alone.
        wings = np.flatnonzero(self.overhang)
        zeros, own = (
            np.zeros(len(wings)),
            cuts.panels.strength("fcd", cuts.pieces.element[flanges.piece[wings]]),
        )
        rigid = Diagram(zeros + 1e9, zeros, zeros, zeros + np.inf, zeros, -own, zeros)
        levels = (
            np.r_[levels, self._levels[wings]][:, None]
            + np.r_[spread, flanges.thickness[wings]][:, None] * _SPOTS
        )
        strip = np.r_[strip, flanges.chord[wings]]
        areas = np.r_[areas, (self.overhang * flanges.thickness)[wings]] / len(_SPOTS)
        both = Diagram(*map(np.concatenate, zip(diagram.take(rows), rigid, strict=True)))
        each = np.repeat(np.arange(len(strip)), len(_SPOTS))
        bars = strip[each], levels.ravel(), areas[each], both.take(each)
        strips = Strips(self.height, self.width, fck, fcd, *bars)
        return strips, np.repeat(rows, len(_SPOTS)), np.r_[wing, wings][each]
