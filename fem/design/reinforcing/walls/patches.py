"""Rectangles of evenly spaced bars: nets, zones and links."""

from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import shapely

from fem.case import Grid
from fem.case.values import AXES
from fem.codes.ec2 import detailing
from fem.design.reinforcing.bars import Spaced, lightest, spaced_bars
from fem.design.reinforcing.walls.sheet import NEAR, Piece, Sheet
from fem.design.reinforcing.walls.stock import Stock

_THICKEST = 1 / 8  # of the thickness, for the bars of a net; by judgement


class Patch(NamedTuple):
    """Bars of one direction at both faces."""

    kind: str  # "net", "zone", "links" or "sides"
    corners: np.ndarray  # of a rectangle, whose first side runs along the bars
    bars: Spaced
    layers: int = 2

    @property
    def shape(self) -> Any:
        return shapely.Polygon(self.corners)

    @property
    def way(self) -> int:
        return int(np.abs(self.corners[1] - self.corners[0]).argmax())

    @property
    def area(self) -> float:
        return self.layers * self.bars.area


def choices(stock: Stock, piece: Piece, widest: float) -> list[Spaced]:
    """If no allowed size meets the limits, the nearest do."""
    table, aggregate = stock.table, stock.aggregate(piece)
    thickest = max(_THICKEST * piece.thickness, min(table.diameters))
    every = spaced_bars(table, aggregate) or [Spaced(min(table.diameters), max(table.spacings))]
    return spaced_bars(table, aggregate, max(widest, min(it.spacing for it in every)), thickest) or every


def enough(options: list[Spaced], area: float) -> Spaced:
    return lightest(options, area) or options[-1]


def faces(stock: Stock, piece: Piece) -> int:
    """A wall that is too thin for a net at each face has one in its middle."""
    size = min(stock.table.diameters)
    gap = detailing.least_gap(diameter=size, aggregate=stock.aggregate(piece))
    return 2 if piece.thickness >= 2 * stock.cover(piece, size) + 4 * size + gap else 1


def in_box(sheet: Sheet, kind: str, way: int, bounds: np.ndarray, bars: Spaced, layers: int) -> list[Patch]:
    """All over a box, but for the plates, and the beams that have links of their own in that direction."""
    beams = [] if sheet.is_shell else sheet.beams
    linked = [sheet.strip(beam) for beam in beams if abs(sheet.axes[way] @ beam.axes[1]) > 0.99]
    concrete, turn = sheet.outline.difference(shapely.union_all(linked)), [way, 1 - way]
    # From here on, the first coordinate runs along the bars.
    others = [each.envelope for each in sheet.plates + linked]
    others = [each.bounds for each in others if not each.intersects(concrete.buffer(-NEAR))]
    boxes, bounds, found = np.reshape(others, (-1, 2, 2))[..., turn], bounds[:, turn], list[np.ndarray]()

    def between(marks: np.ndarray, axis: int) -> Iterator[tuple[float, float]]:
        return pairwise(np.unique(np.clip(np.r_[bounds[:, axis], marks.ravel()], *bounds[:, axis])))

    for low, high in between(boxes[..., 1], 1):
        met = boxes[(boxes[:, 0, 1] < high - NEAR) & (boxes[:, 1, 1] > low + NEAR), :, 0]
        for start, end in between(met, 0):
            box = np.array([[start, low], [end, high]])
            inside = shapely.get_parts(shapely.box(*box[:, turn].ravel()).intersection(concrete))
            if not (inside := [each for each in inside if each.area > 10 * NEAR * (high - low)]):
                continue
            box[:, 0] = np.reshape(shapely.total_bounds(inside), (2, 2))[:, way]
            if last := [it for it in found if it[1, 1] == low and np.allclose(it[:, 0], box[:, 0], 0, NEAR)]:
                last[0][1, 1] = high
            else:
                found.append(box)
    return [
        Patch(kind, box[[[0, 0], [1, 0], [1, 1], [0, 1]], [0, 1]][:, turn], bars, layers) for box in found
    ]


def grids(
    sheet: Sheet, stock: Stock, patch: Patch, name: Callable[[str], str], inside: float
) -> Iterator[Grid]:
    """In a shell there is one for each part, and other bars than links lie so far `inside` the cover."""
    corners, bars = sheet.placed(patch.corners).round(2) + 0.0, patch.bars._asdict()
    sides = np.abs(np.diff(corners[:3], axis=0))
    place: dict[str, Any] = {"corners": corners[:3].tolist(), "x": bars}
    if ((sides > NEAR).sum(axis=1) == 1).all():
        extents = {
            AXES[it]: [corners[:, it].min(), corners[:, it].max()] for it in sorted(sides.argmax(axis=1))
        }
        place = {"at": extents, AXES[sides[0].argmax()]: bars}
    axis = next(each for each in AXES if each in place)
    label = patch.kind if patch.kind in ("links", "sides") else f"{patch.kind}-{axis}"
    shares = [each.polygon.intersection(patch.shape).area for each in sheet.pieces]
    if not sheet.is_shell:
        part = sheet.pieces[int(np.argmax(shares))].part
        yield Grid(name=name(f"{part}-{label}"), material=stock.material, layers=patch.layers, **place)
        return
    for piece in [each for each, share in zip(sheet.pieces, shares, strict=True) if share > 1]:
        depth = (
            stock.cover(piece, patch.bars.diameter)
            + patch.bars.diameter / 2
            + inside * (patch.kind != "links")
        )
        inner = np.linspace(-1, 1, patch.layers)[1:-1] * (piece.thickness / 2 - depth)
        levels = [{"top": depth, "bottom": depth}, *({"offset": round(each)} for each in inner)]
        for level in levels if patch.layers > 1 else [{"offset": 0.0}]:
            yield Grid(
                name=name(f"{piece.part}-{label}"), material=stock.material, part=piece.part, **place, **level
            )
