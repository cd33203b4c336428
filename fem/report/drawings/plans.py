"""The bars of a slab, a wall or a solid. One of each mark is bold, and has the label."""

from collections.abc import Iterator
from itertools import count, product

import numpy as np
import shapely

from fem.design.schedule.marks import Mark
from fem.design.schedule.shapes import unit
from fem.report.drawings.view import DrawnBar, Stroke, Text, View, label
from meshes.mesh import label_linked

_SHARES = (0.5, 0.3, 0.7, 0.15, 0.85, 0.4, 0.6, 0.05, 0.95)  # of a set or a bar, as places for a label
_LETTERS = {"top": "T", "bottom": "B", "near": "N", "far": "F"}
_GAP = 2.2  # spacings: a wider gap ends a run of bars. Staggered laps leave gaps of two
_MOST_RUNS, _MOST_BARS = 6, 2000  # of a mark with more, one label gives the count
_SLENDER = 15  # sizes of text: a lower view has no room for labels inside it


def draw_plan(view: View) -> None:
    layers, outside, is_studs = view.layers, [], view.face == "links"
    _, low, _, high = view.host.outline.bounds
    columns = [each.points for each in view.strokes if each.layer == "SUPPORTS"]
    taken = shapely.MultiLineString([each for each in columns if np.ptp(each, axis=0).max() < 8 * view.size])
    runs = [
        (mark, run) for mark, own in view.paths.items() for run in ([own] if is_studs else _runs(mark, own))
    ]
    # Small runs have the fewest places to choose from.
    for mark, paths in sorted(
        runs, key=lambda each: np.ptp(np.vstack(each[1])[:, :2], axis=0).round().prod()
    ):
        words, first = label(mark, len(paths), layers[mark], _every(mark, paths)), len(view.strokes)
        places = _along_bars(view, paths, words) if high - low > _SLENDER * view.size else iter(())
        places = _beside_area(view, paths, words) if is_studs else places
        if not (found := next((each for each in places if not each[1].box.intersects(taken)), None)):
            outside.append((mark, paths, words))
            continue
        bold, text = found
        view.texts.append(text)
        if not is_studs:
            _extent(view, mark, paths, bold, text)
        rings = [shapely.Polygon(each.points) for each in view.strokes[first:] if len(each.points) > 3]
        taken = shapely.union_all([taken, text.box.buffer(0.3 * view.size, join_style="mitre"), *rings])
        _add_bars(view, mark, paths, bold)
    for mark, paths, words in outside:
        _add_bars(view, mark, paths, _with_leader(view, paths, words))


def _add_bars(view: View, mark: Mark, paths: list[np.ndarray], bold: int) -> None:
    assert mark.diameter
    for index, path in enumerate(paths):
        view.bars.append(DrawnBar(path, mark.diameter, index == bold or view.face == "links"))
        if np.ptp(path[:, :2], axis=0).max() < 1:  # it points at the viewer
            ring = shapely.get_coordinates(shapely.Point(path[0, :2]).buffer(mark.diameter / 2, 2))
            view.strokes.append(Stroke("DETAILS", ring, mark.diameter))


def _runs(mark: Mark, paths: list[np.ndarray]) -> list[list[np.ndarray]]:
    """Its bars in groups that lie side by side, such as those at each side of a hole."""
    sides = np.array([_longest_side(each) for each in paths])
    if not mark.source or not mark.source.spacing or len(paths) > _MOST_BARS:
        return [paths]
    way = unit(sides[0, 1] - sides[0, 0])
    along, across = np.sort(sides @ way, axis=1), sides[:, 0] @ [-way[1], way[0]]
    overlap = np.minimum(along[:, 1], along[:, 1:]) - np.maximum(along[:, 0], along[:, :1])
    is_next = np.abs(across - across[:, None]) < _GAP * max(mark.source.spacing)
    first, second = np.nonzero(is_next & (overlap >= np.diff(along) / 2))
    labels = label_linked(first, second, len(paths))
    if labels.max() >= _MOST_RUNS:
        return [paths]
    return [[paths[index] for index in np.flatnonzero(labels == each)] for each in range(labels.max() + 1)]


def _every(mark: Mark, paths: list[np.ndarray]) -> int:
    """2 where staggered laps give two marks to alternate bars."""
    if not mark.source or len(mark.source.spacing) != 1:
        return 1
    sides = np.array([_longest_side(each) for each in paths])
    way = unit(sides[0, 1] - sides[0, 0])
    gaps = np.diff(np.unique((sides[:, 0] @ [-way[1], way[0]]).round())) / mark.source.spacing[0]
    return 2 if len(gaps) and 1.6 < gaps.min() < _GAP else 1


def _longest_side(path: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    index = np.linalg.norm(np.diff(path[:, :2], axis=0), axis=1).round(1).argmax()
    return path[index, :2], path[index + 1, :2]


def _angle(path: np.ndarray) -> float:
    """That at which a text along it reads from the bottom or from the right."""
    start, end = _longest_side(path)
    return float(90 - (90 - np.degrees(np.arctan2(*(end - start)[::-1])).round(2)) % 180)


def layers_of(view: View) -> dict[Mark, str]:
    """The directions are numbered from the face inwards. At one level, that along the page comes first."""
    paths = view.paths
    if view.face not in _LETTERS:
        return {mark: "EF" if mark.face == "each" else _LETTERS.get(mark.face, "") for mark in paths}
    inward, depths = -1 if view.face in ("top", "near") else 1, dict[int, float]()
    angles = {mark: round(_angle(own[0])) for mark, own in paths.items()}
    for mark, own in paths.items():
        depth = round((inward * own[0][:, 2]).min())
        depths[angles[mark]] = min(depths.get(angles[mark], np.inf), depth)
    order = sorted(depths, key=lambda angle: (depths[angle], abs(angle), angle))
    return {mark: f"{_LETTERS[view.face]}{order.index(angles[mark]) + 1}" for mark in paths}


def _along_bars(view: View, paths: list[np.ndarray], words: str) -> Iterator[tuple[int, Text]]:
    """Places for a label, each with the number of its bar."""
    for along, share in product(_SHARES[:5], _SHARES):
        index = round(share * (len(paths) - 1))
        (start, end), angle = _longest_side(paths[index]), _angle(paths[index])
        above = np.array([-np.sin(np.radians(angle)), np.cos(np.radians(angle))])
        text = Text(words, start + along * (end - start) + 0.85 * view.size * above, view.size, angle)
        if np.linalg.norm(end - start) > text.width / 3:
            yield index, text


def _beside_area(view: View, paths: list[np.ndarray], words: str) -> Iterator[tuple[int, Text]]:
    points = np.vstack(paths)[:, :2]
    (left, low), (right, high) = points.min(axis=0), points.max(axis=0)
    for y in high + view.size, low - view.size, (low + high) / 2:
        yield 0, Text(words, np.array([(left + right) / 2, y]), view.size)


def _extent(view: View, mark: Mark, paths: list[np.ndarray], index: int, text: Text) -> None:
    """Across the bold bar and its unbroken run of neighbours, with a ring where it crosses that bar."""
    if not mark.source or not mark.source.spacing or len(paths) < 3:
        return
    start, end = _longest_side(paths[index])
    length = float(np.linalg.norm(end - start))
    way = (end - start) / length
    frame = np.array([way, [-way[1], way[0]]])
    along = (text.at - start) @ way
    along += (text.width / 2 + view.size) * (1 if along <= length / 2 + 1 else -1)
    origin = start + np.clip(along, 0.08 * length, 0.92 * length) * way
    sides = (np.array([_longest_side(each) for each in paths]) - origin) @ frame.T
    levels = np.unique(sides[sides[:, 0, 0] * sides[:, 1, 0] < 0, 0, 1].round(1))
    runs = np.split(levels, np.flatnonzero(np.diff(levels) > _GAP * mark.source.spacing[0]) + 1)
    for run in [each for each in runs if len(each) > 1 and each[0] <= 0 <= each[-1]]:
        view.extent(origin + run[0] * frame[1], origin + run[-1] * frame[1])
        view.draw("LABELS", shapely.Point(origin).buffer(0.25 * view.size, 3))


def _with_leader(view: View, paths: list[np.ndarray], words: str) -> int:
    """In the first row above or below the view in which it, and its leader if it can, are clear of others."""
    left, low, right, high = view.host.outline.bounds
    boxes = shapely.union_all([each.box for each in view.texts])
    leaders = shapely.MultiLineString([it.points for it in view.strokes if it.layer == "LABELS"])
    for row in count():
        for share, along, side in product(_SHARES, _SHARES[:5], (1, -1)):
            index = round(share * (len(paths) - 1))
            start, end = _longest_side(paths[index])
            x, y = start + along * (end - start)
            gap = (2 + 1.8 * row) * view.size
            level = high + gap if 2 * y > low + high else low - gap
            text = Text(words, np.zeros(2), view.size)
            text = text._replace(at=np.array([x + side * (text.width + 0.6 * view.size) / 2, level]))
            leader, box = shapely.LineString([(x, y), (x, level)]), text.box.buffer(0.2 * view.size)
            is_neat = not (
                box.intersects(leaders) or leader.intersects(boxes) or leader.dwithin(leaders, view.size)
            )
            is_neat &= left - 8 * view.size < box.bounds[0] and box.bounds[2] < right + 8 * view.size
            if not box.intersects(boxes) and (is_neat or row > 3):
                view.texts.append(text)
                view.line((x, y), (x, level))
                view.draw("LABELS", shapely.Point(x, y).buffer(0.15 * view.size, 2))
                return index
    raise AssertionError("some row is free")
