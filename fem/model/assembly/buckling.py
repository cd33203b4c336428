"""The geometric stiffness, elastic buckling modes, and the imperfection that has their shape."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.sparse import bsr_array, csr_array, vstack

from fem.case import Case
from fem.case.values import AXES
from fem.model.assembly.structure import States, Structure
from fem.model.core.component import StepContext
from fem.model.core.dofs import incidence
from fem.model.core.threads import chunks
from fem.model.core.uniaxial_points import UniaxialPoints
from fem.model.solids.elements import ALL
from materials.principal import COMPONENT
from solvers.linear import Factorisation

_VECTORS = 40  # of the Krylov space, for a buckling factor; by trial
_EQUAL_FACTORS = 0.99  # modes whose factors are this close count as one; by trial
_USUAL_STRAIN = 1e-3  # a push is taken to reach about this, half the strain at which concrete crushes
# A strut buckles at a strain under 1 over this, from a slenderness of 7. At more, the surface only wrinkles.
_STRUT = 5.0  # Euler's strain is (π / slenderness)²


class Stresses(NamedTuple):
    solids: list[np.ndarray]  # per solid: (elements, points, components)
    bars: np.ndarray


class Modes(NamedTuple):
    """The lowest buckling modes first."""

    inverse_factors: np.ndarray  # the load over each mode's buckling load; negative if it needs it reversed
    shapes: np.ndarray  # (modes, unknowns), orthonormal in the elastic stiffness


class Buckling:
    """Shapes are rows of all the unknowns."""

    def __init__(
        self, structure: Structure, steel: UniaxialPoints | None, slopes: csr_array, nodes: np.ndarray
    ) -> None:
        """`slopes` turns values at the nodes into their gradient along the bars."""
        self.structure, self.steel, self._slopes, self._nodes = structure, steel, slopes, nodes

    def elastic_stresses(self, u: np.ndarray, factors: np.ndarray) -> Stresses:
        """Of a first-order analysis with linear materials."""
        solids = []
        for solid in self.structure.solids:
            strain = solid.elements.strains(u, ALL)
            strain[..., solid.elements.normals] -= solid.imposed @ factors
            solids.append(strain @ solid.material.elastic)
        if (steel := self.steel) is None:
            return Stresses(solids, np.zeros(0))
        bars = steel.law.modulus * UniaxialPoints.mean_strains(steel, u, StepContext(factors))
        if steel.prestress:  # a tendon's own pull keeps the concrete that it compresses from buckling
            bars[steel.prestress.points] += steel.prestress.initial(factors)
        return Stresses(solids, bars)

    def softening(self, stresses: Stresses) -> Callable[[np.ndarray], np.ndarray]:
        """The product of shapes with minus the geometric stiffness, which is the same for each axis."""
        (each_rows, blocks), dofs = zip(*self._on_nodes(stresses), strict=True), self.structure.dofs
        rows, ends = csr_array(vstack(each_rows)), np.cumsum([each.shape[0] for each in each_rows])

        def product(shape: np.ndarray) -> np.ndarray:
            values = np.split(rows @ dofs.displacements(shape), ends[:-1])
            return dofs.forces(rows.T @ np.vstack([a @ b for a, b in zip(blocks, values, strict=True)]))

        return lambda shapes: np.reshape([product(each) for each in shapes], (-1, dofs.size))

    def geometric_stiffness(self, stresses: Stresses) -> np.ndarray:
        """As values on the structure's pattern."""
        matrix = csr_array(
            sum(rows.T @ csr_array(blocks) @ rows for rows, blocks in self._on_nodes(stresses))
        )
        return -self.structure.on_each_axis(matrix)[self.structure.pattern.tocoo().coords]

    def stresses(self, u: np.ndarray, context: StepContext, states: States) -> Stresses:
        """As the materials give them."""
        structure, steel = self.structure, self.steel
        solids = [
            s.stresses(u, context, state, ALL) for s, state in zip(structure.solids, states, strict=False)
        ]
        bars = steel.respond(u, context, structure.state_of(steel, states)).stress if steel else np.zeros(0)
        return Stresses(solids, bars)

    def _on_nodes(self, stresses: Stresses) -> list[tuple[csr_array, bsr_array]]:
        """Minus the geometric stiffness is the sum of rowsᵀ blocks rows. Assembling it would cost more."""
        terms = []
        for solid, stress in zip(self.structure.solids, stresses.solids, strict=True):
            elements, order = solid.elements, np.arange(len(stress) + 1)
            stress = elements.in_model_axes(elements.net_stress(stress))
            tensors = (
                (stress[which].transpose(0, 2, 1)[:, COMPONENT[elements.dim]], which)
                for which in chunks(*stress.shape[:2])
            )
            blocks = np.concatenate([-elements.stress_matrices(*each) for each in tensors])
            rows = incidence(elements.block.nodes.reshape(-1, 1), len(self._nodes)).astype(float)
            terms.append((rows, bsr_array((blocks, order[:-1], order))))
        if self.steel:
            forces, order = -self.steel.weight * stresses.bars, np.arange(len(stresses.bars) + 1)
            terms.append((self._slopes, bsr_array((forces[:, None, None], order[:-1], order))))
        return terms

    def solve(self, factorisation: Factorisation, load: np.ndarray) -> np.ndarray:
        u = np.zeros(self.structure.size)
        u[self.structure.free] = factorisation.solve(load[self.structure.free])
        return u

    def disturbance(self, shift: int = 0) -> np.ndarray:
        """A smooth load with a part in every low mode. It acts most along x, and least along z.

        `shift` moves that order on by so many axes.
        """
        nodes = self._nodes
        place = (nodes - nodes.min(axis=0)) / np.ptp(nodes, axis=0)
        size = np.exp(place @ [1.0, 1.3, 1.7][: nodes.shape[1]])
        return self.structure.dofs.forces(np.outer(size, np.roll([1.0, 0.1, 0.03][: nodes.shape[1]], shift)))

    def krylov(
        self, factorisation: Factorisation, softening: Callable, start: np.ndarray, count: int
    ) -> np.ndarray:
        """A basis that holds the lowest modes, orthonormal in the elastic stiffness."""
        basis, forces, shape = np.zeros((count, len(start))), np.zeros((count, len(start))), start
        for number in range(count):
            size = np.linalg.norm(shape)
            for _ in range(2):
                shape = shape - (forces[:number] @ shape) @ basis[:number]
            if not np.linalg.norm(shape) > 1e-10 * size:
                return basis[:number]
            force = self.structure.elastic_force(shape[None])[0]
            if not (work := shape @ force) > 0:  # only rounding is left of it
                return basis[:number]
            basis[number], forces[number] = np.array([shape, force]) / np.sqrt(work)
            shape = self.solve(factorisation, softening(basis[[number]])[0])
        return basis

    def orthonormal(self, shapes: np.ndarray) -> np.ndarray:
        """A basis for shapes that need not be independent."""
        if not len(shapes):
            return shapes
        stiffness = shapes @ self.structure.elastic_force(shapes).T
        scale = 1 / np.sqrt(np.maximum(stiffness.diagonal(), 1e-300))
        sizes, turn = np.linalg.eigh(scale[:, None] * stiffness * scale)
        kept = sizes > 1e-8
        return (scale[:, None] * turn[:, kept] / np.sqrt(sizes[kept])).T @ shapes

    def modes_within(self, basis: np.ndarray, softening: Callable) -> Modes:
        """By the Rayleigh-Ritz method, in an orthonormal basis."""
        values, vectors = np.linalg.eigh(basis @ softening(basis).T)
        return Modes(values[::-1], vectors[:, ::-1].T @ basis)

    def modes(self, factorisation: Factorisation, stresses: Stresses, count: int = _VECTORS) -> Modes:
        """A basis is built for each axis, since one alone finds only one of two equal modes."""
        softening, bases = self.softening(stresses), []
        for shift in range(self._nodes.shape[1] - 1):
            start = self.solve(factorisation, self.disturbance(shift))
            bases.append(self.krylov(factorisation, softening, start, count))
        return self.modes_within(self.orthonormal(np.vstack(bases)), softening)

    def factorised(self, values: np.ndarray) -> Factorisation:
        factorisation = self.structure.factorisation()
        factorisation.factorise(values)
        return factorisation

    def lean(self, case: Case) -> np.ndarray:
        """The initial displacement that the inclination gives."""
        nodes, slopes = self._nodes, np.zeros(self._nodes.shape[1])
        for axis, slope in case.analysis.inclination.items():
            slopes[AXES.index(axis)] = slope
        return self.structure.dofs.vector(np.outer(nodes[:, -1] - nodes[:, -1].min(), slopes))

    def bow(self, case: Case, forces: np.ndarray, prescribed: np.ndarray) -> np.ndarray:
        """And that of the imperfection. `forces` and `prescribed` have a row per load case."""
        if not case.analysis.imperfection or not case.phases or not len(self.structure.free):
            return np.zeros(self.structure.size)
        return case.analysis.imperfection * self._first_mode(case, forces, prescribed)

    def _first_mode(self, case: Case, forces: np.ndarray, prescribed: np.ndarray) -> np.ndarray:
        """Of the phase nearest to buckling, with a largest displacement of 1. Zero if there is none."""
        structure = self.structure
        try:
            factorisation = self.factorised(structure.elastic)
        except np.linalg.LinAlgError:  # the analysis will say why
            return np.zeros(structure.size)
        states, tiny, units = structure.initial_states(), 1e-9, np.eye(len(forces))
        shapes = prescribed.copy()
        for shape, unit, force in zip(shapes, units, forces, strict=True):
            held = structure.force(tiny * shape, StepContext(tiny * unit), states) / tiny
            shape += self.solve(factorisation, force - held)
        factors, found = np.zeros(len(forces)), []
        for phase in case.phases:
            for name, factor in phase.factors.items():
                factors[case.load_cases.index(name)] = factor
            if phase.push:
                index = case.load_cases.index(phase.push)
                strain = max(
                    np.abs(s.elements.strains(shapes[index]).mean(axis=1)).max() for s in structure.solids
                )
                factors[index] = _USUAL_STRAIN / strain if strain else 0.0
            u = factors @ shapes
            found.append((self.modes(factorisation, self.elastic_stresses(u, factors)), u))
        (values, modes), u = max(found, key=lambda each: each[0].inverse_factors.max(initial=0))
        if not values.max(initial=0) > 0 or values[0] < _STRUT * self._strain_within(modes[0], u):
            return np.zeros(structure.size)
        # Of equal modes, as in a square column, take the one that the loads set off, or else that along x.
        modes = modes[values >= _EQUAL_FACTORS * values[0]]
        force = structure.elastic_force(u[None])[0]
        shares = modes @ force
        if np.linalg.norm(shares) < 1e-5 * np.sqrt(abs(u @ force)):
            shares = modes @ self.disturbance()
        mode = structure.dofs.displacements(shares @ modes)
        return structure.dofs.vector(mode / np.linalg.norm(mode, axis=1).max())

    def _strain_within(self, mode: np.ndarray, u: np.ndarray) -> float:
        """The mean size of the strain of `u`, over where a mode turns the material."""
        strained = turned = 0.0
        for elements in (solid.elements for solid in self.structure.solids):
            weights = (elements.gradients(mode, ALL) ** 2).sum(axis=(1, 2)) * elements.volume
            strained += (weights * np.abs(elements.strains(u)).max(axis=2)).sum()
            turned += weights.sum()
        return strained / turned
