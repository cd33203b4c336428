"""From the section forces along a column to its symmetric bars and its links."""

from functools import lru_cache
from itertools import product

import numpy as np
import shapely
from scipy.spatial import ConvexHull

from fem.annexes import Annex
from fem.case.member_sections import web_of
from fem.codes.ec2 import detailing, slender
from fem.codes.section import bar_area
from fem.design.members.forces import M, N
from fem.design.members.interaction import Interaction
from fem.design.members.model_column import BarLaws, ModelColumn
from fem.design.members.outline import Outline
from fem.design.members.steel import Crossing
from fem.design.required_bars.links import least_links, truss_needs
from fem.design.required_bars.service import in_service, least_in_tension
from fem.design.required_bars.spans import BRIEF, Column, Needs, Section, SpanForces
from materials.grades import DUCTILITY

_RATIOS = np.array([0.002, 0.005, 0.01, 0.016, 0.024, 0.04, 0.08, 0.5])  # between them it is interpolated
_STOCKY = 10.0  # the slenderness below which second order is left out, as in the analysis
_FEW = 50  # points: fewer are tried faster than their hull is found
_ROUND_BARS = 8  # stand for those of a round section


class _Bars:
    """The `BarValues` of plain bars of one steel."""

    def __init__(self, count: int, fyd: float, modulus: float) -> None:
        self.fyd, self.modulus, self.eps_uk, self.most_strain = (
            np.full(count, each) for each in (fyd, modulus, DUCTILITY["B"][1], np.inf)
        )
        self.hardening, self.prestress, self.is_unbonded = *np.zeros((2, count)), np.zeros(count, bool)


class ColumnForces:
    """What the section of one span must resist. Moments count with both signs."""

    def __init__(self, section: Section, span: SpanForces, column: Column) -> None:
        self._column, outline, forces, found = column, section.outline, span.ultimate, []
        moments, pull = np.abs(forces[..., M]), truss_needs(section, span).pull
        rows = np.unique([0, len(span.stations) - 1, *moments.argmax(axis=1).ravel()])
        axial = forces[..., N].min(axis=1)
        push = np.maximum(-axial, 0)
        slenderness = column.lengths / np.sqrt([outline.inertia(k) / outline.area for k in (0, 1)])
        self._offsets = _offsets(column, slenderness)
        for k, unit in enumerate(np.eye(2)):
            ends = (
                moments[:, rows] + (push * self._offsets[k] * (not column.is_free[k]))[:, None, None] * unit
            )
            for added in (0, pull) if moments[..., k].any() else ():
                found.append(np.c_[(forces[..., N] + added)[:, rows].ravel(), ends.reshape(-1, 2)])
            found.append(np.c_[axial, np.outer(push * max(outline.size[k] / 30, 20), unit)])  # 6.1(4)
        found.append(np.array([[forces[..., N].max() + pull.max(), 0, 0]]))
        self._ends = _outermost(np.vstack(found))
        self._middle = np.c_[axial, _first_order(span, column, 0), _first_order(span, column, 1)][push > 0]
        moments = self._middle[:, 1:] - self._middle[:, :1] * self._offsets
        self._is_brief = (_lasting(span, self._offsets) <= BRIEF * moments) & np.array(column.is_free)
        self._slender = np.flatnonzero(slenderness > _STOCKY).tolist() * bool(push.any())

    def utilisation(self, section: Section, bars: np.ndarray, enough: float = np.inf) -> float:
        """Each row of `bars` has a place from the centroid, up and across, and an area.

        It need not be exact beyond `enough`.
        """
        key = section.outline, tuple(bars.round(1).ravel().tolist()), section.steel.fyd, section.modulus
        resists = _interaction(*key)
        found = resists.utilisation(_signed(self._ends)).max()
        for k, is_brief in product(self._slender if found <= enough else (), (False, True)):
            if not len(bowed := self._middle[self._is_brief[:, k] == is_brief]):
                continue
            push = -bowed[:, 0]
            offsets = bowed[:, 1 + k] / push + self._offsets[k]
            model = _model_column(*key, k, self._column.creep[is_brief], section.annex)
            most, deflection = model.resistance(self._column.lengths[k], offsets)
            bowed[:, 1 + k] = push * (offsets + deflection)
            # Further out its section fails before it buckles, and the model column's figure is rough.
            buckles = (push / most)[offsets < section.outline.size[k]].max(initial=0)
            found = max(found, buckles, resists.utilisation(_signed(_outermost(bowed))).max())
        return float(found)

    def area(self, section: Section) -> float:
        """Of the bars that it needs in its corners."""
        corners, whole, resists = _corners(section), section.outline.area, list[float]()
        for ratio in _RATIOS:
            bars = np.c_[corners, np.full(len(corners), ratio * whole / len(corners))]
            resists.append(1 / max(self.utilisation(section, bars), 1e-9))
            if resists[-1] >= 1:
                break
        return float(np.interp(1, resists, _RATIOS[: len(resists)])) * whole


def _offsets(column: Column, slenderness: np.ndarray) -> np.ndarray:
    """e_i of 5.2(7). It acts in one direction at a time, so there it stands for a bow about both axes too."""
    lengths = np.array(column.lengths)
    leans = [slender.theta_i(height=length / 2) for length in lengths]
    offsets = np.where(column.is_free, leans, slender.THETA_0) * lengths / 2
    return np.asarray(
        offsets * np.sqrt(1 + column.is_spatial * (slenderness[::-1] / slenderness).clip(0, 1) ** 4)
    )


def _lasting(span: SpanForces, offsets: np.ndarray) -> np.ndarray:
    """M_0Eqp of Eq. 5.19 for each direction. It is infinite if no service combination shows it."""
    lasting = [each.forces for each in span.service if each.duration == "long"]
    if not lasting:
        return np.full(2, np.inf)
    forces = np.abs(np.vstack(lasting))
    return np.asarray((forces[..., M] + forces[..., N, None] * offsets).max(axis=(0, 1)))


def _outermost(points: np.ndarray) -> np.ndarray:
    """The corners of their convex hull, since only those can govern."""
    if len(points) < _FEW:
        return points
    return points[
        ConvexHull(points / np.maximum(np.abs(points).max(axis=0), 1.0), qhull_options="QJ").vertices
    ]


def _signed(points: np.ndarray) -> np.ndarray:
    return np.vstack([points * [1, *signs] for signs in product((1, -1), repeat=2)])


@lru_cache(maxsize=256)
def _model_column(
    outline: Outline, key: tuple[float, ...], fyd: float, modulus: float, k: int, creep: float, annex: Annex
) -> ModelColumn:
    bars = np.reshape(key, (-1, 3))
    return ModelColumn(outline, BarLaws(bars[:, :2], bars[:, 2], modulus, fyd, fyd), k, creep, annex)


@lru_cache(maxsize=512)
def _interaction(outline: Outline, key: tuple[float, ...], fyd: float, modulus: float) -> Interaction:
    bars = np.reshape(key, (-1, 3))
    whole = np.ones((len(bars), 2))
    crossing = Crossing(np.arange(len(bars)), bars[:, :2], bars[:, 2], 0 * whole, whole)
    return Interaction(outline, crossing, _Bars(len(bars), fyd, modulus), (0, 1))


def column_needs(section: Section, span: SpanForces, column: Column) -> Needs:
    """The same bars all along. Those of the top and the bottom are taken to lie in the corners."""
    outline, truss, ones = section.outline, truss_needs(section, span), np.ones(len(span.stations))
    total = max(ColumnForces(section, span, column).area(section), least_in_column(section, span))
    faces, side = (least_at_face(section, span, k) for k in (0, 1))
    if section.is_round:  # a third of its bars serve a face
        face, sides = 0.0, max(total, 3 * faces, 3 * side)
    else:
        face, sides = max(total / 2, faces, side), 0.0
    thinnest = bar_area(diameter=detailing.least_hoop_diameter(diameter=section.diameter))
    least = 2 * thinnest / detailing.most_hoop_spacing(diameter=section.diameter, width=outline.size.min())
    is_bent = (truss.links > 0) | acts_as_beam(span)
    links = np.maximum(truss.links, np.maximum(least, least_links(section) * is_bent))
    crowding = (2 * face + sides) / (detailing.MOST_STEEL * outline.area)
    return Needs(face * ones, face * ones, sides * ones, links, truss.hoops, truss.struts, crowding * ones)


def acts_as_beam(span: SpanForces) -> bool:
    """Whether some load leaves it without compression."""
    return bool(span.ultimate[..., N].min(axis=1).max() > -1e-3 * np.abs(span.ultimate[..., N]).max())


def least_in_column(section: Section, span: SpanForces) -> float:
    push = max(-span.ultimate[..., N].min(), 0.0)
    return detailing.least_column_steel(N=push, fyd=section.steel.fyd, area=section.outline.area)


def least_at_face(section: Section, span: SpanForces, k: int) -> float:
    """At each face across a direction: for service, and a beam's least steel if bending rules."""
    found = max(in_service(section, span, side, k).max() for side in (0, 1))
    push, moment = -span.ultimate[..., N].min(axis=1), np.abs(span.ultimate[..., M[k]]).max(axis=1)
    if (
        moment > np.maximum(push * section.outline.size[k], 0.15 * np.abs(span.ultimate[..., M]).max())
    ).any():
        found = max(found, *(least_in_tension(section, span, side) for side in (0, 1)))
    return float(found)


def _corners(section: Section) -> np.ndarray:
    outline = section.outline
    if section.is_round:
        angles = (np.arange(_ROUND_BARS) + 0.5) * 2 * np.pi / _ROUND_BARS
        return (section.depth() - outline.size[0] / 2) * np.c_[np.cos(angles), np.sin(angles)]
    web = web_of(shapely.transform(outline.polygon, lambda points: points[:, ::-1]))
    inset = min(section.inset, 0.8 * shapely.maximum_inscribed_circle(web).length)
    return shapely.get_coordinates(web.buffer(-inset, join_style="mitre"))[:-1, ::-1] - outline.centroid


def _first_order(span: SpanForces, column: Column, k: int) -> np.ndarray:
    """Per load: the moment where it bows most. That is M_0e of Eq. 5.32, unless it is loaded sideways."""
    own, at = np.abs(column.first_order[..., M[k]]), span.stations
    if column.is_free[k]:
        return np.asarray(own.max(axis=1))
    first, last = span.ultimate[:, [0, -1], M[k]].T
    larger = np.maximum(np.abs(first), np.abs(last))
    equivalent = np.maximum(0.6 * larger + 0.4 * first * last / np.maximum(larger, 1e-9), 0.4 * larger)
    is_central = np.abs(at - at[[0, -1]].mean()) <= max(np.ptp(at) / 10, np.diff(at).max())
    return np.maximum(equivalent, own[:, is_central].max(axis=1))
