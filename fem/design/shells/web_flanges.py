"""The flanges at the ends of a web's chords: slabs, the floor of a box, or the returns of a wall."""

import numpy as np
from scipy.sparse import csr_array

from fem.design.shells.cuts import Cuts
from fem.design.shells.sections import NARROW

_REACH = 2.0  # lengths of the chord, to each side: the 0.2 l_0 of Eq. 5.7a in a span of ten depths
_NEAR = 5.0  # mm: places so close are the same
_APART = 1e7  # mm: sets the chords apart when they are laid in one line


class Flanges:
    """A flange has a wing to each side of the web. Arrays run (ends, sides, chords), mostly flat."""

    def __init__(
        self, cuts: Cuts, chords: np.ndarray, is_wanted: np.ndarray, at: np.ndarray | None = None
    ) -> None:
        """`is_wanted` is (ends, chords). So is `at`, the distance along a chord, if that is not its end."""
        self._cuts, first, length = cuts, cuts.first[chords], cuts.chord_length[chords]
        self.end, side, self.chord = np.indices((2, 2, len(chords))).reshape(3, -1)
        at = np.outer([0, 1], length) if at is None else at
        self.root = cuts.place(chords[self.chord], at[self.end, self.chord])
        self.outwards = (2 * side - 1)[:, None] * cuts.panels.normal[cuts.pieces.element[first]][self.chord]
        others, t, way, weights = self._neighbours(
            cuts.pieces.fan[first][self.chord], is_wanted[self.end, self.chord]
        )
        room = np.where(way > 0, cuts.chord_length[others] - t, t)
        gap = self._to_next_fold(others, t, way)
        reach = np.minimum(np.minimum(room, gap / 2), _REACH * length[self.chord])

        def means(distance: np.ndarray, factors: np.ndarray | float) -> csr_array:
            start, end = np.sort([t, t + way * np.maximum(distance, 1)], axis=0)
            each = (
                cuts.means(*own[:3]).multiply(own[3][:, None])
                for own in zip(others, start, end, weights * factors, strict=True)
            )
            return csr_array(sum(each))

        self.has, self.piece = weights.any(axis=0), cuts.piece_at(others[0], t[0] + way[0])
        self.reach = reach[0] * self.has
        self.lengths = means(reach, reach)  # of each piece in each wing
        self.lengths.eliminate_zeros()
        self.thickness = cuts.panels.thickness[cuts.pieces.element[self.piece]] * self.has
        # An outstand is a whole wing that nothing else holds, and that is too narrow to be twisted as a slab.
        is_free = ~cuts.meets(cuts.panels.is_held | cuts.panels.is_clamped)[others[0]] & np.isinf(gap[0])
        is_free &= room[0] <= np.maximum(self.reach, NARROW * self.thickness) + 1
        self.outstands = means(room, room * (self.total(self.has & ~is_free) == 0)[self.chord])
        self.facing = np.sign((cuts.across[self.piece] * cuts.across[first][self.chord]).sum(axis=1))
        self.way = way[0]  # 1 if its pieces run outwards
        # A cell lies between two flanges, and reaches to the next web.
        gaps = np.where(self.has, gap[0], np.inf).reshape(2, -1).mean(axis=0)
        self.cell = np.where(np.isfinite(gaps), gaps, 0).reshape(2, -1)  # its width, as (sides, chords)
        self.in_cell = np.tile(self.cell.ravel() > 0, 2)
        self._over_cell = means(
            np.where(self.in_cell, np.minimum(gap, room), 0), self.in_cell * self.facing * self.way
        )

    def total(self, values: np.ndarray) -> np.ndarray:
        """Over the wings of each chord."""
        return values.reshape(4, -1).sum(axis=0)

    def flow(self, shear: np.ndarray) -> np.ndarray:
        """The size of the shear force per mm that runs round each cell, as (sides, chords)."""
        return np.abs(np.diff((self._over_cell @ shear).reshape(2, 2, -1), axis=0)[0]) / 2

    def _neighbours(self, fans: np.ndarray, is_wanted: np.ndarray) -> tuple[np.ndarray, ...]:
        """The chords through each wing just before and after its web's, as (2, wings).

        With each come the web's place on it, the way outwards along it, and its weight.
        """
        cuts, found = self._cuts, np.zeros((4, 2, len(fans)))
        folded = np.flatnonzero(cuts.meets(cuts.panels.fold > 0))
        for fan in np.unique(fans[is_wanted]):
            rows, (_, across, along, *_) = np.flatnonzero((fans == fan) & is_wanted), cuts.fans[fan]
            first = cuts.first[folded]
            others = folded[
                (np.abs(cuts.across[first] @ across) > 0.999) & (np.abs(cuts.along[first] @ along) < 0.5)
            ]
            if not len(others):
                continue
            arms, ways = (
                self.root[rows, None] - cuts.place(others, 0.0 * others),
                cuts.along[cuts.first[others]],
            )
            t, s, way = (arms * ways).sum(axis=2), arms @ across, np.sign(self.outwards[rows] @ ways.T)
            is_met = np.linalg.norm(arms - t[..., None] * ways - s[..., None] * across, axis=2) < _NEAR
            is_met &= (t + 2 * _NEAR * way > 0) & (t + 2 * _NEAR * way < cuts.chord_length[others])
            is_met &= np.abs(s) <= 1.01 * cuts.panels.thickness[cuts.pieces.element[cuts.first[others]]]
            gaps = np.where(is_met & np.array([s >= 0, s < 0]), np.abs(s), np.inf)
            near, gaps = gaps.argmin(axis=2), gaps.min(axis=2)
            near, closeness = np.where(np.isfinite(gaps), near, near[::-1]), 1 / (gaps + 1e-6)
            own = np.arange(len(rows)), near
            weights = closeness / np.maximum(closeness.sum(axis=0), 1e-30)
            found[:, :, rows] = (
                others[near],
                t[own].clip(0, cuts.chord_length[others[near]]),
                way[own],
                weights,
            )
        return found[0].astype(int), found[1], np.where(found[2], found[2], 1), found[3]

    def _to_next_fold(self, chords: np.ndarray, t: np.ndarray, way: np.ndarray) -> np.ndarray:
        cuts, pieces = self._cuts, self._cuts.pieces
        places = (_APART * cuts.chord - pieces.t[cuts.first, 0][cuts.chord])[:, None] + pieces.t
        is_fold = cuts.panels.fold[pieces.element[:, None], pieces.sides] > 0
        folds, at = np.sort(np.r_[-np.inf, places[is_fold], np.inf]), _APART * chords + t
        gaps = np.abs(folds[np.searchsorted(folds, at + way * _NEAR) - (way < 0)] - at)
        return np.where(gaps < _APART / 2, gaps, np.inf)


def at_folds(cuts: Cuts, chords: np.ndarray, is_wanted: np.ndarray) -> Flanges:
    """Those at the first and the last fold of each chord, since a slab may join a beam between its edges."""
    pieces = cuts.pieces
    is_fold = cuts.panels.fold[pieces.element[:, None], pieces.sides] > 0
    along = pieces.t - pieces.t[cuts.first, :1][cuts.chord]
    first = np.minimum.reduceat(np.where(is_fold, along, np.inf).min(axis=1), cuts.first)[chords]
    last = np.maximum.reduceat((along * is_fold).max(axis=1), cuts.first)[chords]
    has = np.array([np.isfinite(first), last > first + 1]) & is_wanted
    return Flanges(cuts, chords, has, np.array([np.minimum(first, last), last]))
