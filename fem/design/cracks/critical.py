"""From a bar point to the critical section beside it.

At a clamp, a support or a point load, the stress peaks at the edge of an element, where no point lies.
"""

import numpy as np
from scipy.spatial import KDTree

from fem.design.cracks.face import Face
from fem.design.cracks.spacing import one_bar
from fem.design.members.lines.stretches import find_lines
from fem.design.members.lines.supporting import LineSupporting, Surroundings
from fem.design.shear.bearings import Layout
from fem.design.shear.carriers import Carriers
from fem.design.state import State, by_point, cross
from fem.model.model import Model
from fem.results.basis import DesignBasis
from meshes.mesh import in_3d
from meshes.midsurface import mid_surface

# These are by trial, against hand calculations of cantilevers and continuous slabs.
_STEEPER = 3.0  # the most by which the slope grows from one element to the next; more is a bar's end
_CURVED = 1.05  # the most that a parabola adds to a straight line. It never doubles the line's own gain
_IN_LINE = 0.1  # of an element: how far a shell's points may lie to the side
_STRIP = 2.0  # thicknesses of a shell, to each side
_MOST_GAIN = 2.0
_ANYWHERE = np.array([-np.inf, np.inf])
_CROSSES = 0.5  # a cosine


def critical_stress(
    state: State, point: int, face: Face | None, stress: np.ndarray, bounds: np.ndarray
) -> float:
    """What a crack width counts of `stress`: its mean over one real bar, at the critical section."""
    rows, weights = one_bar(state, point)
    return float(stress[rows] @ weights) * critical_gain(state, point, face, stress, bounds)


def critical_gain(
    state: State, point: int, face: Face | None, stress: np.ndarray, bounds: np.ndarray = _ANYWHERE
) -> float:
    """The largest `stress` along the piece of bar that a point stands for, over that at the point.

    That piece is kept within the `bounds` that `beside_beams` or `between_joints` gives.
    """
    bars = state.bars
    if face is None or face.outward is None or bars.is_hoop[point] or not stress[point]:
        return 1.0
    if state.is_in_member(point):  # the two points of a piece are in equilibrium with the loads
        other = np.flatnonzero(bars.line == bars.line[point])
        other = other[np.searchsorted(other, point) ^ 1]
        ends = (bars.ends[point] - bars.position[point]) @ bars.along[point]
        ends = np.where(np.abs(bounds) < 2 * bars.length[point], bounds, ends)
        slope = (stress[other] / stress[point] - 1) / (bars.distance[other] - bars.distance[point])
        return float(np.clip(1 + (slope * ends).max(), 1, _MOST_GAIN))
    # A shell's points are in equilibrium with the loads. Of a solid, only the means of its elements are.
    in_shell, (rows, cell, sizes, middles, own) = state.geometry.in_shell_grid[point], _cells(state, point)
    means = np.bincount(cell, bars.length[rows] * (stress[rows] / stress[point])) / sizes
    low, high = bounds.tolist()
    found = [1.0] * (low <= 0 <= high)
    ends = ((bars.ends[point] - bars.position[point]) @ bars.along[point]).clip(low, high)
    if in_shell:
        found += (1 + _slope_in_element(state, point, stress) * ends).tolist()
    for side, end in zip((-1, 1), ends, strict=True):
        behind = (-side * middles).argsort()
        behind = behind[side * (middles[behind] - middles[own]) <= 0][:3]
        if len(behind) > 1:
            peak = _from_means(side * (end - middles[behind]), sizes[behind] * (not in_shell), means[behind])
            # Inside a solid, a peak is rounded over the depth, and elements of under half of that show it.
            is_sharp = in_shell or (side * (middles - middles[own]) <= 0).all()
            found.append(1 + (peak - 1) * (1 if is_sharp else min(2 * sizes[own] / face.height, 1) ** 2))
    gain = max(found) * (_evenness(state, point, stress) if in_shell else 1)
    return float(min(max(gain, min(max(found), 1), 1 / _MOST_GAIN), _MOST_GAIN))


def beside_beams(model: Model) -> np.ndarray:
    """Per bar point: from where to where along it a shell's grid lies clear of the members under it."""
    geometry, found = model.geometry, np.tile(_ANYWHERE, (len(model.geometry.bars.area), 1))
    points = np.flatnonzero(geometry.in_shell_grid)
    if not len(points) or not (carriers := Carriers(model)).lines.half.any():
        return found
    middle, under = mid_surface(geometry.mesh), geometry.under_bars[points]
    sides, away, gaps = carriers.beside(middle.drawn[under], middle.normal[under])
    cosines = (away * geometry.bars.tangent[points]).sum(axis=1)
    rows = np.flatnonzero((np.abs(cosines) > _CROSSES) & np.isfinite(gaps) & (carriers.lines.half[sides] > 0))
    found[points[rows], 1 * (cosines[rows] < 0)] = -gaps[rows] / cosines[rows]
    return found


def between_joints(model: Model, basis: DesignBasis) -> np.ndarray:
    """Per bar point of a member: from where to where along it the faces of joints lie. NaN within a joint."""
    bars, axes = model.geometry.bars, model.body.mesh.axes
    found = np.tile(_ANYWHERE, (len(bars.area), 1))
    if not axes:
        return found
    around = Surroundings(model, np.zeros(len(model.loads.forces)), np.zeros((len(axes.nodes), 3, 6)))
    for line in find_lines(model, basis):
        points, joints = (
            np.flatnonzero(np.isin(bars.element, line.elements)),
            LineSupporting(line, around).rigid_joints(),
        )
        gaps = joints - line.slicer.local(bars.position[points])[:, :1, None]
        behind = np.where(gaps[..., 1] <= 0, gaps[..., 1], -np.inf).max(axis=1, initial=-np.inf)
        ahead = np.where(gaps[..., 0] >= 0, gaps[..., 0], np.inf).min(axis=1, initial=np.inf)
        is_forwards = in_3d(bars.along[points]) @ line.slicer.axes[0] >= 0
        found[points] = np.where(is_forwards[:, None], np.c_[behind, ahead], -np.c_[ahead, behind])
        found[points[((gaps[..., 0] < 0) & (gaps[..., 1] > 0)).any(axis=1)]] = np.nan
    return found


def near_columns(model: Model) -> np.ndarray:
    """The points of shells' grids that lie within a strip's reach of a column or a concentrated load."""
    geometry = model.geometry
    points = np.flatnonzero(geometry.in_shell_grid)
    if not len(points):
        return points
    layout = Layout(model)
    if not (columns := layout.compact + [each for each in layout.under_beams if len(each.tied)]):
        return points[:0]
    middle, under = mid_surface(geometry.mesh), geometry.under_bars[points]
    gaps = KDTree(np.vstack([each.points for each in columns])).query(middle.drawn[under])[0]
    return points[gaps <= _STRIP * middle.thickness[under]]


def spread_across(state: State, points: np.ndarray) -> np.ndarray:
    """Per bar point, a factor that levels the steel's tension at `points` to its mean across a strip.

    Plate theory's peak at a column grows as the mesh gets finer. A real slab has no such peak.
    """
    stress = state.fields.bar_stress
    points, found = points[stress[points] > 0], np.ones(len(stress))
    found[points] = [max(_evenness(state, point, stress), 1 / _MOST_GAIN) for point in points]
    return found


def _from_means(distances: np.ndarray, sizes: np.ndarray, means: np.ndarray) -> float:
    """The value at a distance of zero, from the means over these sizes."""
    steps, squares = np.maximum(distances[1:] - distances[:-1], 1.0), distances**2 + sizes**2 / 12
    slopes, rises = (means[:-1] - means[1:]) / steps, (squares[1:] - squares[:-1]) / steps
    line = means[0] + min(slopes[0], _STEEPER * slopes[-1]) * distances[0]
    if len(means) < 3 or min(slopes) <= 0 or rises[1] <= rises[0]:
        return float(line)
    curvature = (slopes[0] - slopes[1]) / (rises[1] - rises[0])
    parabola = means[0] + (slopes[0] + curvature * rises[0]) * distances[0] - curvature * squares[0]
    return float(min(parabola, _CURVED * line, 2 * line - means[0]))


@by_point
def _cells(state: State, point: int) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray, int]:
    """The points in line and the cell of each; the cells' sizes and middles; and the point's own cell."""
    bars, (rows, along) = state.bars, _in_line(state, point)
    in_shell, weights = state.geometry.in_shell_grid[point], bars.length[rows]
    cell = np.unique(rows if in_shell else bars.element[rows], return_inverse=True)[1]
    sizes = np.bincount(cell, weights)
    return rows, cell, sizes, np.bincount(cell, weights * along) / sizes, cell[rows == point][0]


def _in_line(state: State, point: int) -> tuple[np.ndarray, np.ndarray]:
    """The points of the same straight bar, and how far along it they lie."""
    bars = state.bars
    if not state.geometry.in_shell_grid[point]:
        rows = np.flatnonzero(bars.line == bars.line[point])
        rows = rows[bars.along[rows] @ bars.along[point] > 0.99]
        return rows, bars.distance[rows] - bars.distance[point]
    size = 2 * bars.length[point]
    rows = _same_net(state, point, state.body.bars_near(bars.position[point], 2 * size))
    offsets = bars.position[rows] - bars.position[point]
    along = offsets @ bars.along[point]
    kept = np.linalg.norm(offsets - np.outer(along, bars.along[point]), axis=1) < _IN_LINE * size
    return rows[kept], along[kept]


def _slope_in_element(state: State, point: int, stress: np.ndarray) -> float:
    """Along the bar, over the stress at the point. A shell's strain is linear within an element."""
    rows, weights = _in_element(state, point)
    return float(weights @ (stress[rows] / stress[point] - 1))


@by_point
def _in_element(state: State, point: int) -> tuple[np.ndarray, np.ndarray]:
    """The net's points there, and their weights in the slope of a fitted plane."""
    bars = state.bars
    rows = _same_net(state, point, state.body.bars_in(bars.element[[point]]))
    axes = np.array([bars.along[point], cross(state.shell_normal(point), bars.along[point])])
    offsets = (bars.position[rows] - bars.position[point]) @ axes.T
    return rows, np.linalg.lstsq(offsets, np.eye(len(rows)), rcond=0.05)[0][0]


def _evenness(state: State, point: int, stress: np.ndarray) -> float:
    """The mean stress across a strip, over that at the point. A column's corner is no critical section."""
    rows = _across_strip(state, point)
    area = state.bars.area[rows]
    return min(float((stress[rows] * area).sum() / area.sum() / stress[point]), 1.0)


@by_point
def _across_strip(state: State, point: int) -> np.ndarray:
    bars, middle, under = state.bars, mid_surface(state.geometry.mesh), state.geometry.under_bars
    reach = _STRIP * middle.thickness[under[point]]
    rows = _same_net(state, point, state.body.bars_near(bars.position[point], reach))
    offsets = bars.position[rows] - bars.position[point]
    is_beside = np.abs(offsets @ bars.along[point]) <= _IN_LINE * 2 * bars.length[point]
    return rows[is_beside & (np.linalg.norm(offsets, axis=1) <= reach)]


def _same_net(state: State, point: int, rows: np.ndarray) -> np.ndarray:
    bars = state.bars
    return rows[(bars.owner[rows] == bars.owner[point]) & (bars.family[rows] == bars.family[point])]
