"""A member's elevation, with its bars drawn again below it, and its cross-sections."""

from collections import Counter
from functools import partial
from itertools import count, pairwise
from string import ascii_uppercase

import numpy as np
import shapely

from fem.case import Member
from fem.case.member_sections import outline_of
from fem.design.schedule.marks import Mark
from fem.report.drawings.view import DrawnBar, Stroke, Text, View, label, paragraphs

_MOST_SECTIONS = 4
_SECTION = 14  # sizes of text: about so large is a section drawn
_PITCH = 19  # and so far apart
Paths = dict[Mark, list[np.ndarray]]


def draw_elevation(view: View, member: Member) -> None:
    paths = view.paths
    links = {mark: own for mark, own in paths.items() if mark.face == "links"}
    bars = {mark: own for mark, own in paths.items() if mark not in links}
    for mark, own in paths.items():
        view.bars += [DrawnBar(each, mark.diameter or 0, mark in bars) for each in own]
    low, high = view.bounds[:, 1]
    top = _label_links(view, links, high + 1.2 * view.size)
    bottom = _pull_out(view, bars, low - 1.5 * view.size)
    for number, station in enumerate(_stations(view, bars)):
        letter = ascii_uppercase[number]
        view.line((station, low - 0.6 * view.size), (station, high + 0.6 * view.size))
        _in_free_row(view, Text(letter, np.array([station, top]), view.size))
        corner = np.array([number * _PITCH * view.size, bottom - 2 * view.size])
        _section(view, member, letter, station, corner)


def _in_free_row(view: View, text: Text) -> Text:
    """Add it, as many rows up as it takes."""
    taken = shapely.union_all([each.box for each in view.texts]).buffer(0.3 * view.size)
    rows = (text._replace(at=text.at + [0, row * 1.7 * view.size]) for row in count())
    view.texts.append(next(each for each in rows if not each.box.intersects(taken)))
    return view.texts[-1]


def _label_links(view: View, links: Paths, level: float) -> float:
    """Gives the level above the labels."""
    top = level
    for mark, own in links.items():
        places = [each[:, 0].mean() for each in own]
        first, last = min(places), max(places)
        if last - first > 1:
            view.extent(np.array([first, level]), np.array([last, level]))
        text = Text(label(mark), np.array([(first + last) / 2, level + 1.1 * view.size]), view.size)
        top = max(top, _in_free_row(view, text).at[1])
    return top + 1.7 * view.size * bool(links)


def _pull_out(view: View, bars: Paths, level: float) -> float:
    """Bars of one level hide each other, so each mark is drawn again. Gives the level below them."""
    taken, lowest, face, order = shapely.Polygon(), level, "top", {"top": 0, "sides": 1, "bottom": 2}
    for mark in sorted(bars, key=lambda each: order.get(each.face, 3)):
        if mark.face != face:
            face, level = mark.face, lowest
        places = [tuple(np.r_[each[:, 0].min(), each[:, 0].max()].round()) for each in bars[mark]]
        for place, number in Counter(places).items():
            path = bars[mark][places.index(place)][:, :2]
            side = np.abs(np.diff(path[:, 0])).argmax()
            words = f"{label(mark, number)}, {mark.length:.0f} long"
            for row in count():
                moved = path + [0, level - 1.6 * view.size - path[:, 1].max() - 0.5 * row * view.size]
                text = Text(words, moved[side : side + 2].mean(axis=0) + [0, 0.85 * view.size], view.size)
                room = (shapely.LineString(moved).envelope | text.box).buffer(0.35 * view.size)
                if not room.intersects(taken):
                    break
            view.strokes.append(Stroke("DETAILS", moved, mark.diameter))
            view.texts.append(text)
            taken, lowest = taken | room, min(lowest, room.bounds[1])
    return lowest


def _stations(view: View, bars: Paths) -> list[float]:
    """One in each of the longest stretches with different steel, outside the laps."""
    length = view.host.outline.bounds[2]
    reach = {mark: np.array([[it[:, 0].min(), it[:, 0].max()] for it in own]) for mark, own in bars.items()}
    edges = np.unique(
        np.clip([0, length, *(it for each in reach.values() for it in each.ravel())], 0, length).round()
    )
    found: dict[frozenset, float] = {}
    for start, end in sorted(pairwise(edges), key=lambda each: each[0] - each[1]):
        at, there, in_sets = (start + end) / 2, Counter[tuple](), Counter[int]()
        for mark, own in reach.items():
            number = int(((own[:, 0] < at) & (at < own[:, 1])).sum())
            there[mark.face, mark.diameter] += number
            in_sets[id(mark.source)] += number
        is_lap = any(it.source and in_sets[id(it.source)] > len(it.source.bars) for it in reach)
        if end - start > min(length / 20, 300) and not is_lap:
            found.setdefault(frozenset(there.items()), at)

    def area(steel: frozenset, face: str) -> float:
        return float(sum(number * key[1] ** 2 for key, number in steel if key[0] == face))

    heaviest = [max(found, key=partial(area, face=face)) for face in ("top", "bottom") if found]
    shown = list(dict.fromkeys([*heaviest, *found]))[:_MOST_SECTIONS]
    return sorted(found[each] for each in shown) or [length / 2]


def _section(view: View, member: Member, letter: str, station: float, corner: np.ndarray) -> None:
    """Looking along the member, under its top left corner."""
    outline, paths = outline_of(member), view.paths
    left, low, right, high = outline.bounds
    scale = max(int(_SECTION * view.size / max(right - left, high - low)), 1)
    corner = corner * [max(1, scale * (right - left) / (_PITCH - 2) / view.size), 1]

    def placed(points: np.ndarray) -> np.ndarray:
        return corner + scale * (points - [left, high]) - [0, 2.6 * view.size]

    sizes = (
        f"Ø{member.section.diameter:g}" if member.section.diameter else f"{right - left:g} x {high - low:g}"
    )
    place = f"at {station:.0f}" + f", {scale} times as large" * (scale > 1)
    view.texts += paragraphs([f"{letter}: {sizes}", place], corner, view.size)
    view.draw("OUTLINE", shapely.transform(outline, placed))
    gaps = {
        it: [abs(each[0, 0] - station) for each in own] for it, own in paths.items() if it.face == "links"
    }
    nearest = min(gaps, key=lambda each: min(gaps[each]), default=None)
    lines = []
    for mark, own in paths.items():
        assert mark.diameter
        if nearest and mark in gaps:
            shown = [it for it, gap in zip(own, gaps[mark], strict=True) if gap < min(gaps[nearest]) + 0.5]
            view.strokes += [Stroke("DETAILS", placed(each[:, :0:-1]), mark.diameter) for each in shown]
            lines += [f"links: mark {mark.mark}"] * bool(shown)
            continue
        points = [each[:-1][np.diff(each[:, 0] > station)] for each in own]
        for point in (crossing := np.vstack(points)):
            ring = shapely.Point(placed(point[:0:-1])).buffer(scale * mark.diameter / 2, 3)
            view.strokes.append(Stroke("DETAILS", shapely.get_coordinates(ring), mark.diameter))
        if len(crossing):
            lines.append(f"{mark.face or 'bars'}: {len(crossing)} Ø{mark.diameter:g} (mark {mark.mark})")
    view.texts += paragraphs(lines, placed(np.array([left, low])) - [0, 1.3 * view.size], view.size)
