"""Points with one strain each. Bars, grids, bond and springs differ only in their rows and their law."""

from copy import copy
from typing import Generic, TypeVar

import numpy as np
from scipy.sparse import csr_array

from fem.model.core.component import StepContext
from fem.model.core.kernels import Matrix, add_outer_products
from fem.model.core.prestress import Prestress
from materials.tension_chord import TensionChord
from materials.uniaxial import STATE_ROWS, UniaxialLaw, UniaxialResponse

_LEAST_STIFFNESS = 1e-4  # of the initial one, by trial: keeps the matrix regular; stresses never see it


Law = TypeVar("Law", bound=UniaxialLaw)


class UniaxialPoints(Generic[Law]):
    """A `Component`."""

    prestress: Prestress | None = None  # where some of the points are tendons
    chord: TensionChord | None = None  # where concrete stiffens bars between its cracks
    elements: np.ndarray = np.zeros(
        0, int
    )  # of points that join elements, a row of those: see `needed_elements`

    def __init__(
        self,
        rows: csr_array,
        weight: np.ndarray,
        law: Law,
        imposed: np.ndarray | None = None,
        hosts: np.ndarray | None = None,
    ) -> None:
        """`rows` turns displacements into strains, and `weight` stresses into forces.

        `imposed` is the free strain per point and load case. `hosts` is each point's element, for those that
        carry force across a section.
        """
        self.rows = csr_array(rows)
        self.rows.sum_duplicates()
        # Every iteration reads them twice, so the short indices count.
        self.rows.indices, self.rows.indptr = (
            self.rows.indices.astype(np.int32),
            self.rows.indptr.astype(np.int32),
        )
        self.weight, self.law = weight, law
        self.imposed = imposed if imposed is not None and imposed.any() else None
        self._transposed, self._hosts = self.rows.T, hosts
        self.identity = object()  # which its copies share

    def with_law(self, law: UniaxialLaw, imposed: np.ndarray) -> "UniaxialPoints":
        points: UniaxialPoints = copy(self)
        points.law, points.imposed, points.prestress = law, imposed if imposed.any() else None, None
        points.chord = None
        return points

    def needed_elements(self) -> np.ndarray | None:
        """A row for each strain. It joins free of stress with the last of these, and keeps its state by them.

        They are the `elements`, of which a row may serve several strains in turn, or else the hosts.
        """
        if (found := self.elements if len(self.elements) else self._hosts) is None or not len(found):
            return None
        return np.repeat(found.reshape(len(found), -1), len(self.weight) // len(found), axis=0)

    def initial_state(self) -> np.ndarray:
        return np.zeros((self.prestress.rows if self.prestress else STATE_ROWS, len(self.weight)))

    def connectivity(self, size: int) -> csr_array:
        return self.rows.astype(bool)

    def strains(self, u: np.ndarray, context: StepContext) -> np.ndarray:
        """At a crack, without the imposed strain. At a tendon, it is that of the concrete."""
        strain = self.mean_strains(u, context)
        return self.chord.at_crack(strain, context.age) if self.chord else strain

    def mean_strains(self, u: np.ndarray, context: StepContext) -> np.ndarray:
        strain = self.rows @ u
        if context.locked:
            strain -= context.locked.strains.get(self.identity, 0.0)
        return strain if self.imposed is None else strain - self.imposed @ context.factors

    def respond(self, u: np.ndarray, context: StepContext, state: np.ndarray) -> UniaxialResponse:
        if self.prestress:
            return self.prestress.respond(self.law, self.strains(u, context), context, state)
        return self.law(self.strains(u, context), state)

    def own_strains(self, u: np.ndarray, context: StepContext, state: np.ndarray) -> np.ndarray:
        """Those that the law sees."""
        strain = self.strains(u, context)
        return self.prestress.strains(strain, context, state) if self.prestress else strain

    def force(self, u: np.ndarray, context: StepContext, state: np.ndarray) -> np.ndarray:
        return self.nodal_forces(u, self.weight * self.respond(u, context, state).stress)

    def nodal_forces(self, u: np.ndarray, forces: np.ndarray) -> np.ndarray:
        """From each point's stress times its weight."""
        return self._transposed @ forces

    def force_within(
        self, elements: np.ndarray, u: np.ndarray, context: StepContext, state: np.ndarray
    ) -> np.ndarray:
        if self._hosts is None:
            return np.zeros(len(u))
        return self.nodal_forces(
            u, elements[self._hosts] * self.weight * self.respond(u, context, state).stress
        )

    def next_state(self, u: np.ndarray, context: StepContext, state: np.ndarray) -> np.ndarray:
        return self.respond(u, context, state).state

    def add_elastic_stiffness(self, matrix: Matrix) -> None:
        self._add(matrix, self.law.modulus)

    def add_stiffness_change(
        self, matrix: Matrix, u: np.ndarray, context: StepContext, state: np.ndarray, floor: float | None
    ) -> None:
        self._add(matrix, self.moduli(u, context, state, floor) - self.law.modulus)

    def add_stiffness(
        self, matrix: Matrix, u: np.ndarray, context: StepContext, state: np.ndarray, floor: float | None
    ) -> None:
        self.add_elastic_stiffness(matrix)
        self.add_stiffness_change(matrix, u, context, state, floor)

    def moduli(
        self, u: np.ndarray, context: StepContext, state: np.ndarray, floor: float | None
    ) -> np.ndarray:
        stress, slope, _ = self.respond(u, context, state)
        if self.chord:
            slope = slope * self.chord.slope(self.mean_strains(u, context), context.age)
        if floor is not None:
            strain = self.own_strains(u, context, state)
            secant = np.minimum(np.abs(stress) / np.maximum(np.abs(strain), 1e-30), self.law.modulus)
            slope = np.maximum(slope, np.maximum(floor * secant, _LEAST_STIFFNESS * self.law.modulus))
        return slope

    def add_modal_stiffness(
        self, matrix: Matrix, u: np.ndarray, context: StepContext, state: np.ndarray
    ) -> None:
        self._add(matrix, self.modal_moduli(u, context, state))

    def modal_moduli(self, u: np.ndarray, context: StepContext, state: np.ndarray) -> np.ndarray:
        """The initial stiffness with that of the tension chord, except where contact or steel is lost."""
        stress, slope, _ = self.respond(u, context, state)
        is_lost = (stress == 0) & (slope == 0)
        if self.prestress:
            is_lost[self.prestress.points] |= self.prestress.slides
        secant = self.chord.secant(self.mean_strains(u, context), context.age) if self.chord else 1.0
        return self.law.modulus * np.where(is_lost, 1e-12, secant)

    def _add(self, matrix: Matrix, modulus: np.ndarray) -> None:
        indptr, dofs = self.rows.indptr.astype(np.int64), self.rows.indices.astype(np.int64)
        add_outer_products(matrix, indptr, dofs, self.rows.data, modulus * self.weight)
