"""What holds the body: fixed and prescribed unknowns, springs, and spread supports."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import qr
from scipy.sparse import csr_array, eye_array, vstack

from fem.case import Support
from fem.case.springs import unit_mistake
from fem.case.values import AXES, ROTATIONS
from fem.errors import CaseError
from fem.model.body import Body, build_each, nodes_on_axis, place_text
from fem.model.core.uniaxial_points import UniaxialPoints
from fem.model.geometry.meshing import to_place
from materials.uniaxial import SpringLaw
from meshes.places import Region, Samples, loose_nodes

FLAT = 1e-3  # of the model's extent: what typed coordinates may be off a line
# A spread support is one spring on the mean displacement, this much stiffer than the body around it.
_SPREAD_STIFFNESS = 1e4  # by trial
_CONTACT_STIFFNESS = 30  # likewise, per element, for rigid contact; by trial: more slows the iterations


@dataclass
class Reaction:
    """The fixed unknowns whose forces make up one named reaction, with the springs of that name."""

    dofs: np.ndarray
    centre: np.ndarray  # of its place


class Hold(NamedTuple):
    """One direction in which a support holds its nodes."""

    name: str
    nodes: np.ndarray
    directions: np.ndarray  # a unit vector at each. Where it `lifts`, that points off the support
    lifts: bool


class SlidingSupport(Support):
    """A support that lets a cracked member lengthen. No case file has it."""

    axes: list[list[float]]  # the directions that its x, y and z stand for
    up: int  # the axis of the loads
    slides: list[str] = []  # along these it moves freely, but its face cannot tilt
    in_mean: list[str] = []  # along these it holds only the structure as a whole


class Supports:
    def __init__(self, body: Body, modulus: float) -> None:
        """`modulus` is that of the stiffest part."""
        self._body, self._modulus, size = body, modulus, body.dofs.size
        self.fixed = np.zeros(size, bool)
        self.held = np.zeros((len(body.mesh.nodes), body.dim), bool)  # by springs too
        self.prescribed = np.zeros((len(body.case.load_cases), size))
        self.reactions: dict[str, Reaction] = {}
        self.holds: list[list[Hold]] = []  # of each support
        self.moved: list[str] = []  # the reactions that are displacement loads
        self._springs: list[tuple[str, UniaxialPoints[SpringLaw]]] = []
        build_each(self._add_support, body.case.supports)
        # One component: a floor on columns has dozens of springs, whose calls would cost half its time.
        self.springs = _joined([each for _, each in self._springs]) if self._springs else None
        self.spring_names = np.array([name for name, each in self._springs for _ in each.weight], str)
        on_axis = np.flatnonzero(nodes_on_axis(body.case, body.mesh))
        self.held[on_axis, 0] = self.fixed[body.dofs.translations[on_axis, 0]] = True
        supported = self.fixed.copy()
        for index in [index for index, load in enumerate(body.case.loads) if load.displacement]:
            self._add_displacement(index, supported)
        self.held = self.held[body.dofs.anchors]

    @property
    def can_lift(self) -> bool:
        return any(each.law.compression_only for _, each in self._springs)

    def lifted_share(self, u: np.ndarray) -> float:
        """The largest share of a support's points that have lifted off."""
        lifting = [each for _, each in self._springs if each.law.compression_only]
        return max((float(np.mean(each.rows @ u > 0)) for each in lifting), default=0.0)

    def _add_support(self, index: int, support: Support) -> None:
        key = f"supports[{index}]"
        place = self._body.samples(key, support.at)
        dim = place.dim + (self._body.dim == 2 and place.dim > 0 and not self._body.is_on_members(place))
        for axis, given in support.spring.items():
            if mistake := unit_mistake(given, axis in ROTATIONS, dim):
                raise CaseError(f"{key}.spring.{axis}: {mistake}")
        others = self._of_other_kinds(key, place, support)
        can_turn = self._body.dofs.can_turn[np.r_[place.nodes, others]].any()
        if {*support.fix, *support.spring} & {*ROTATIONS} and not can_turn:
            raise CaseError(
                f"{key}.{'fix' if {*support.fix} & {*ROTATIONS} else 'spring'}: holds a rotation, which a "
                "solid does not have. To clamp it, fix its whole face."
            )
        lifts = self._lifts(key, place, support) if support.compression_only else {}
        springs, fixed = [], []
        self.holds.append([])
        for name in [*support.fix, *support.spring]:
            if name in ROTATIONS and support.spring.get(name, support.spread):
                springs.append(self._rotation_spring(place, support, name))
                continue
            if name in ROTATIONS:
                fixed.append(ROTATIONS.index(name) - 3)  # they come last
                continue
            direction = self._direction(key, place, name, support)
            self.holds[-1].append(_hold(place, name, direction, lifts.get(name)))
            self.held[place.nodes] |= (np.abs(direction) > 0.1).any(axis=0)
            is_skew = name == "normal" or direction[0, AXES.index(name)] != 1
            if isinstance(support, SlidingSupport) and name in support.slides + support.in_mean:
                springs.append(self._sliding(place, support, name))
            elif name in support.spring or name in lifts or support.spread or is_skew:
                stiffness = support.spring.get(name) or self._penalty(place, name in lifts)
                springs.append(self._spring(place, direction, stiffness, lifts.get(name), support.spread))
            else:
                fixed.append(AXES.index(name))
        self.held[others] |= np.isin(range(self._body.dim), fixed)
        dofs = self._body.dofs.at_nodes[np.r_[place.nodes, others]][:, fixed].ravel()
        self.reactions[support.name] = Reaction(self._fix(dofs), self._centre(place))
        self._springs += [(support.name, each) for each in springs]

    def _of_other_kinds(self, key: str, place: Samples, support: Support) -> np.ndarray:
        """The nodes in its box that the place lacks, as the feet of columns beside the edge of a wall."""
        mesh, region = self._body.mesh, to_place(support.at, self._body.dim)
        if not (isinstance(region, Region) and (mesh.axes or mesh.contacts)):
            return np.zeros(0, int)
        nodes = np.setdiff1d(loose_nodes(mesh, region), place.nodes)
        if len(nodes) and (
            support.spring or support.spread or support.compression_only or "normal" in support.fix
        ):
            raise CaseError(
                f"{key}.at: also holds a member or a shell at {place_text(mesh.nodes[nodes[0]])}, which "
                "cannot share this kind of support. Give each a support of its own."
            )
        return nodes

    def _add_displacement(self, index: int, supported: np.ndarray) -> None:
        key, load = f"loads[{index}]", self._body.case.loads[index]
        assert load.at is not None and load.displacement is not None
        place = self._body.samples(key, load.at)
        is_taken = any(support.name == load.case for support in self._body.case.supports)
        name = f"displacement:{load.case}" if is_taken else load.case
        if name not in self.reactions:
            self.reactions[name] = Reaction(np.zeros(0, int), self._centre(place))
            self.moved.append(name)
        values = self.prescribed[self._body.case.load_cases.index(load.case)]
        for axis, value in load.displacement.items():
            dofs = self._dofs(place, [AXES.index(axis)])
            if (value and supported[dofs].any()) or not np.isin(values[dofs], (0, value)).all():
                raise CaseError(
                    f"{key}.displacement.{axis}: a support or another load already holds this place in "
                    f"{axis}. Keep one of them there: a displacement holds its place in every phase."
                )
            values[dofs] = value
            self.held[place.nodes, AXES.index(axis)] = True
            self.reactions[name].dofs = np.union1d(self.reactions[name].dofs, dofs[~supported[dofs]])
            self.fixed[dofs] = True

    def _centre(self, place: Samples) -> np.ndarray:
        return place.weights @ place.interpolation @ self._body.mesh.nodes / place.weights.sum()

    def _dofs(self, place: Samples, axes: list[int]) -> np.ndarray:
        return self._body.dofs.at_nodes[place.nodes][:, axes].ravel()

    def _fix(self, dofs: np.ndarray) -> np.ndarray:
        """Fix them, and return those that were free. Where supports overlap, the first has the reaction."""
        new = dofs[~self.fixed[dofs]]
        self.fixed[dofs] = True
        return new

    def _direction(self, key: str, place: Samples, name: str, support: Support) -> np.ndarray:
        """At each point of a place."""
        if name != "normal":
            axes = support.axes if isinstance(support, SlidingSupport) else np.eye(self._body.dim)
            return np.tile(axes[AXES.index(name)], (len(place.weights), 1))
        if not place.normals.any(axis=1).all():
            raise CaseError(
                f'{key}.at: "normal" needs a face of the outer surface. Choose one, or name an axis.'
            )
        return place.normals

    def _spring(
        self, place: Samples, direction: np.ndarray, stiffness: float, lift: np.ndarray | None, spread: bool
    ) -> UniaxialPoints:
        direction = direction * (1.0 if lift is None else lift[:, None])
        rows = self._body.dofs.along(place.interpolation, direction)
        return _springs(rows, place.weights, SpringLaw(np.array(stiffness), lift is not None), spread)

    def _sliding(self, place: Samples, support: SlidingSupport, name: str) -> UniaxialPoints:
        """A flat face moves as a whole, and a curved one may also stretch evenly on plan."""
        body, axes, axis = self._body, np.array(support.axes), AXES.index(name)
        nodes = eye_array(len(body.mesh.nodes), format="csr")[place.nodes]
        moves = body.dofs.along(nodes, np.tile(axes[axis], (len(place.nodes), 1)))
        arms = body.mesh.nodes[place.nodes] @ axes.T / body.mesh.extent
        arms = np.delete(arms - arms.mean(axis=0), support.up, axis=1)
        is_flat = np.ptp(arms[:, axis - (axis > support.up)]) <= FLAT
        terms = np.column_stack(
            [np.ones(len(arms)), *(arms.T[np.ptp(arms, axis=0) > FLAT] if not is_flat else ())]
        )
        rows = []
        if name in support.slides:
            leading = qr(terms.T, pivoting=True, mode="r")[1][: terms.shape[1]]
            rows.append(moves - csr_array(terms @ np.linalg.pinv(terms[leading])) @ moves[leading])
        if name in support.in_mean:  # the first axis also keeps it from turning on plan
            turning = arms.T[1:] if axis == (support.up == 0) else []
            rows.append(csr_array(np.array([terms[:, 0], *turning]) / len(arms)) @ moves)
        both, stiffness = csr_array(vstack(rows)), np.array(self._penalty(place, False) * place.weights.sum())
        return UniaxialPoints(both, np.ones(both.shape[0]), SpringLaw(stiffness, False))

    def _rotation_spring(self, place: Samples, support: Support, name: Any) -> UniaxialPoints:
        dofs, stiffness = self._body.dofs, self._penalty(place, False)
        if name in support.spring:
            stiffness = support.spring[name] / dofs.lever**2 / (place.weights.sum() if place.dim == 2 else 1)
        rows = dofs.about(place.interpolation, np.eye(3)[ROTATIONS.index(name)])
        return _springs(rows, place.weights, SpringLaw(np.array(stiffness), False), support.spread)

    def _penalty(self, place: Samples, is_contact: bool) -> float:
        """The stiffness, per unit of the place's weights, of a spring that stands for `fix`."""
        length = max(block.spring_length for block in self._body.blocks)
        ratio = _CONTACT_STIFFNESS * len(np.unique(place.elements)) if is_contact else _SPREAD_STIFFNESS
        return float(ratio * self._modulus * length / place.weights.sum())

    def _lifts(self, key: str, place: Samples, support: Support) -> dict[str, np.ndarray]:
        """The axes along which a compression-only support can lift off, and the sign of that per point.

        They are its springs' axes that cross the face. Without any, it is the last such axis in `fix`.
        """
        if "normal" in [*support.fix, *support.spring]:
            return {"normal": self._body.ask(place.elements, lambda block, _: block.bearing_side)}
        for names in [list(support.spring), *([name] for name in sorted(support.fix, reverse=True))]:
            inward = {str(name): self._inward(place, AXES.index(name)) for name in names if name in AXES}
            if found := {name: np.sign(way) for name, way in inward.items() if np.abs(way).min() > 1e-6}:
                return found
        raise CaseError(
            f"{key}.compression_only: the place does not face along a direction that it holds, so it cannot "
            "bear. Choose an outer face, and hold it at right angles."
        )

    def _inward(self, place: Samples, axis: int) -> np.ndarray:
        """Per point, positive where a displacement along the axis lifts the body off the support."""
        inward = self._body.ask(place.elements, lambda block, rows: block.inward(place, rows, axis))
        if not np.isnan(inward).any():
            return inward
        nudge = 1e-4 * self._body.mesh.extent * np.eye(self._body.dim)[axis]
        points = place.interpolation @ self._body.mesh.nodes
        ahead, behind = (self._body.locator.hosts(points + shift) >= 0 for shift in (nudge, -nudge))
        return ahead.astype(float) - behind


def _hold(place: Samples, name: str, direction: np.ndarray, lift: np.ndarray | None) -> Hold:
    sums = (abs(place.interpolation).T @ (direction * (1.0 if lift is None else lift[:, None])))[place.nodes]
    sizes = np.maximum(np.linalg.norm(sums, axis=1, keepdims=True), 1e-300)
    return Hold(name, place.nodes, sums / sizes, lift is not None)


def _springs(rows: csr_array, weights: np.ndarray, law: SpringLaw, spread: bool) -> UniaxialPoints:
    if spread:
        rows, weights = csr_array((weights @ rows / weights.sum())[None]), weights.sum(keepdims=True)
    return UniaxialPoints(rows, weights, law)


def _joined(springs: list[UniaxialPoints[SpringLaw]]) -> UniaxialPoints[SpringLaw]:
    counts = [len(each.weight) for each in springs]
    law = SpringLaw(
        np.repeat([each.law.modulus for each in springs], counts),
        np.repeat([each.law.compression_only for each in springs], counts),
    )
    return UniaxialPoints(
        vstack([each.rows for each in springs], "csr"), np.hstack([each.weight for each in springs]), law
    )
