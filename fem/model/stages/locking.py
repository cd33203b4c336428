"""What joins a structure is free of stress in the shape that it finds, which is its origin.

Origins are in a numbering of the whole model, so they serve any model of any stage.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, triu

from fem.model.assembly.structure import States, Structure
from fem.model.core.component import Locked, Origin, StepContext
from fem.model.core.threads import thread_count
from fem.model.core.uniaxial_points import UniaxialPoints
from fem.model.model import Model
from fem.model.solids.solid import Solid
from fem.model.stages.stage import Stage
from solvers.linear import Factorisation

_PER_NODE, _PER_BAR_POINT = 6, 3  # displacements and rotations; the slips of the piece that a point begins


class Erected(NamedTuple):
    """A model of a stage."""

    stage: Stage
    model: Model

    def in_whole(self, values: np.ndarray, power: int = 1) -> np.ndarray:
        """From the model's unknowns, with NaN for what it lacks. A `power` of -1 is for forces."""
        own, whole, lengths = self._numbers()
        found = np.full(_PER_NODE * self.stage.node_count + _PER_BAR_POINT * len(self.stage.bars), np.nan)
        found[whole] = values[own] / lengths**power
        return found

    def from_whole(self, values: np.ndarray, power: int = 1) -> np.ndarray:
        own, whole, lengths = self._numbers()
        found = np.full(self.model.structure.size, np.nan)
        np.fmax.at(found, own, values[whole] * lengths**power)
        return found

    def origin(self, u: np.ndarray, factors: np.ndarray) -> Origin:
        return Origin(self.in_whole(u), dict(zip(self.model.case.load_cases, factors.tolist(), strict=True)))

    def bar_numbers(self) -> np.ndarray:
        return np.flatnonzero(self.stage.bars)[self.stage.mesh.has_steel(self.model.case)]

    def _numbers(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Pairs of an own unknown and one of the whole, and the length that a rotation is stored times."""
        dofs, (points, slips) = self.model.body.dofs, self.model.slips.pieces
        (count, dim), turns = dofs.translations.shape, dofs.rotations.shape[1]
        nodal = _PER_NODE * self.stage.nodes[:count, None] + np.r_[:dim, 6 - turns : 6]
        first = _PER_NODE * self.stage.node_count + _PER_BAR_POINT * self.bar_numbers()[points, None]
        own, whole = (
            np.r_[dofs.at_nodes.ravel(), slips.ravel()],
            np.r_[nodal.ravel(), (first + np.arange(3)).ravel()],
        )
        is_used = ~np.isin(own, dofs.idle)
        return own[is_used], whole[is_used], np.where(np.isin(own, dofs.rotations), dofs.lever, 1.0)[is_used]


def locked(erected: Erected, origins: Sequence[Origin], structure: Structure | None = None) -> Locked:
    """There is an origin for each stage so far. `structure` may replace the model's own."""
    (stage, model), structure = erected, structure or erected.model.structure
    shapes = np.array([erected.from_whole(each.u) for each in origins])
    is_idle = np.isnan(shapes[-1])
    births = (np.isnan(shapes) * np.arange(1, len(shapes) + 1)[:, None]).max(axis=0) * ~is_idle
    shapes, cases = np.nan_to_num(shapes), model.case.load_cases
    factors = np.zeros((len(origins), len(structure.solids[0].imposed)))  # a design may add load cases
    factors[:, : len(cases)] = [[each.factors.get(name, 0.0) for name in cases] for each in origins]
    held = shapes[-1] - factors[-1, : len(cases)] @ model.supports.prescribed
    held[structure.free] = 0
    found = Locked(tuple(origins), held, {}, {})
    for each in structure.components:
        if isinstance(each, Solid) and (born := stage.element_births[each.elements.numbers[0]]):
            found.strains[each.identity] = each.strains(shapes[born], StepContext(factors[born]))
            found.shapes[each.identity] = shapes[born]
        elif isinstance(each, UniaxialPoints) and (own := _births(erected, each, births)).any():
            found.strains[each.identity] = strains = np.zeros(len(own))
            for born in np.unique(own[own > 0]):
                strains += (own == born) * each.mean_strains(shapes[born], StepContext(factors[born]))
    return found


def _births(erected: Erected, points: UniaxialPoints, of_unknowns: np.ndarray) -> np.ndarray:
    """A point joins with the last of its elements, its unknowns and its own table."""
    stage, model = erected
    if model.steel and points.identity is model.steel.identity:
        return stage.bar_births[stage.mesh.has_steel(model.case)]
    entries, found = points.rows.tocoo(), np.zeros(len(points.weight), int)
    is_used = np.abs(entries.data) > 1e-9 * np.abs(entries.data).max(initial=0)
    np.maximum.at(found, entries.row[is_used], of_unknowns[entries.col[is_used]])
    if (elements := points.needed_elements()) is not None:
        found = np.maximum(found, stage.element_births[elements].max(axis=1))
    if points is model.supports.springs:
        found = np.maximum(found, [stage.support_births[name] for name in model.supports.spring_names])
    return found


class NewUnknowns:
    """Those that a stage gains, as an elastic body that is held by the others."""

    def __init__(self, model: Model, is_new: np.ndarray) -> None:
        structure = model.structure
        self._new = np.intersect1d(np.flatnonzero(is_new), structure.free)
        self._rows = csr_array((0, structure.size))
        if len(self._new):
            loose = Structure(
                structure.solids, structure.others, structure.dofs, np.zeros(structure.size, bool)
            )
            upper = csr_array((loose.elastic, loose.pattern.indices, loose.pattern.indptr))
            self._rows = csr_array(upper + triu(upper, 1).T)[self._new]
            own = csr_array(triu(self._rows[:, self._new], format="csr"))
            own.sort_indices()
            own.indices, own.indptr = own.indices.astype(np.int32), own.indptr.astype(np.int32)
            self._factorisation = Factorisation(own, thread_count())
            self._factorisation.factorise(own.data)

    def following(self, u: np.ndarray) -> np.ndarray:
        """They take the deflected shape. `u` is zero at them."""
        return u + self._solved(-(self._rows @ u))

    def passed_on(self, forces: np.ndarray) -> np.ndarray:
        """What the others get of these forces."""
        return forces - self._rows.T @ self._solved(forces[self._new])[self._new]

    def _solved(self, load: np.ndarray) -> np.ndarray:
        u = np.zeros(self._rows.shape[1])
        u[self._new] = self._factorisation.solve(load) if len(load) else 0.0
        return u


def carried_states(old: Erected, states: States, new: Erected, with_solids: bool = True) -> States:
    """What still stands keeps its cracks, its creep and its plastic strains."""
    before, after = old.model.structure, new.model.structure
    found = after.initial_states()
    solids = {_first_element(old, each): state for each, state in zip(before.solids, states, strict=False)}
    for solid, state in zip(after.solids if with_solids else (), found, strict=False):
        state[:] = solids.get(_first_element(new, solid), 0.0)
    if old.model.steel and new.model.steel:
        source, target = before.state_of(old.model.steel, states), after.state_of(new.model.steel, found)
        _, theirs, own = np.intersect1d(old.bar_numbers(), new.bar_numbers(), return_indices=True)
        target[: len(source), own] = source[: len(target), theirs]
    for row in range(2) if old.model.bonds else ():  # a point of bond is at an unknown
        at_slips = sum(it.rows.T @ before.state_of(it, states)[row] for it, _ in old.model.bonds)
        at_slips = np.nan_to_num(new.from_whole(old.in_whole(np.asarray(at_slips))))
        for points, _ in new.model.bonds:
            after.state_of(points, found)[row] = points.rows @ at_slips
    kept = {
        key: column
        for points in _between_elements(old.model)
        if (state := before.state_of(points, states)).any()
        for key, column in zip(_keys(old, points), state.T, strict=True)
    }
    for points in _between_elements(new.model) if kept else ():
        for key, column in zip(_keys(new, points), after.state_of(points, found).T, strict=True):
            column[:] = kept.get(key, 0.0)
    return found


def _first_element(erected: Erected, solid: Solid) -> int:
    return int(np.flatnonzero(erected.stage.elements)[solid.elements.numbers[0]])


def _between_elements(model: Model) -> list[UniaxialPoints]:
    """Springs, ties and joints."""
    others = [each for each in model.structure.others if isinstance(each, UniaxialPoints)]
    return [each for each in others if each is not model.steel and each.needed_elements() is not None]


def _keys(erected: Erected, points: UniaxialPoints) -> list[tuple]:
    """Each point's law, its elements in the whole model, and its place among the points of those."""
    found, counts = [], dict[tuple, int]()
    for elements in map(tuple, np.flatnonzero(erected.stage.elements)[points.needed_elements()].tolist()):
        counts[elements] = counts.get(elements, 0) + 1
        found.append((type(points.law), elements, counts[elements]))
    return found
