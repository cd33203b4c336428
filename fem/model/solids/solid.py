"""A block of elements with their material."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from fem.model.core.component import StepContext
from fem.model.core.dofs import incidence
from fem.model.core.kernels import Matrix, add_matrices
from fem.model.core.threads import chunks, for_each, thread_count
from fem.model.solids.elements import ALL, Elements, Selection
from materials.solid_material import Cracks, SolidMaterial


@dataclass(frozen=True)
class Solid:
    """A `Component`."""

    elements: Elements
    material: SolidMaterial
    imposed: np.ndarray  # the free strain per load case
    unit_weight: float
    creep: float = 0.0  # the material's modulus is that of its table over 1 + creep
    initial: np.ndarray | None = None  # the imperfection, in second order: see `assembly/second_order.py`
    # (elements, components): the stress of 1 along a direction in which no tension counts, or else zero
    without_tension: np.ndarray | None = None
    identity: object = field(default_factory=object)  # which its copies share
    taken: np.ndarray | None = None  # its elements among those of the solid that it was taken from

    @cached_property
    def _chunks(self) -> list[slice]:
        return chunks(*self.elements.volume.shape)

    def take(self, which: np.ndarray) -> "Solid":
        some = replace(
            self, elements=self.elements.take(which), material=self.material.take(which), taken=which
        )
        return (
            some
            if self.without_tension is None
            else replace(some, without_tension=self.without_tension[which])
        )

    def material_in(self, context: StepContext, which: Selection) -> SolidMaterial:
        return self.material.take(which).at(context.age)

    def initial_state(self) -> np.ndarray:
        return self.material.initial_state(*self.elements.volume.shape)

    def connectivity(self, size: int) -> csr_array:
        return incidence(self.elements.dofs, size)

    def total_strains(self, u: np.ndarray, which: Selection) -> np.ndarray:
        if self.initial is None:
            return self.elements.strains(u, which)
        return self.elements.green_strains(u, self.initial, which)

    def moved(self, u: np.ndarray, context: StepContext | None) -> np.ndarray:
        """The change in the unknowns since it joined the structure."""
        return u - context.locked.shapes.get(self.identity, 0.0) if context and context.locked else u

    def strains_since_joining(self, u: np.ndarray, context: StepContext) -> np.ndarray:
        origin = context.locked.shapes.get(self.identity) if context.locked else None
        return self.total_strains(u, ALL) - (0.0 if origin is None else self.total_strains(origin, ALL))

    def _forces(self, u: np.ndarray, context: StepContext, state: np.ndarray, which: Selection) -> np.ndarray:
        elements, stress = self.elements, self.stresses(u, context, state, which)
        if self.initial is None:
            return elements.forces(stress, which)
        return elements.deformed_forces(elements.deformation(self.initial + u, which), stress, which)

    def strains(self, u: np.ndarray, context: StepContext, which: Selection = ALL) -> np.ndarray:
        """The total strain less the imposed one, and less what the stages have locked in."""
        strain = self.total_strains(u, which)
        if context.locked and (locked := context.locked.strains.get(self.identity)) is not None:
            strain -= locked[which if self.taken is None else self.taken[which]]
        if imposed := self.imposed @ context.factors:
            strain[..., self.elements.normals] -= imposed
        return strain

    def stresses(
        self, u: np.ndarray, context: StepContext, state: np.ndarray, which: Selection
    ) -> np.ndarray:
        stress = self.material_in(context, which).stress(self.strains(u, context, which), state[which])
        if self.without_tension is None:
            return stress
        # Lowering the tensile strength instead would let the member split along its bars.
        unit, twice = self.without_tension[which, None], np.full(stress.shape[-1], 2.0)
        twice[self.elements.normals] = 1
        return stress - unit * np.maximum((stress * unit) @ twice, 0)[..., None]

    def force(self, u: np.ndarray, context: StepContext, state: np.ndarray) -> np.ndarray:
        forces = np.empty(self.elements.dofs.shape)

        def work(which: slice) -> None:
            forces[which] = self._forces(u, context, state, which)

        for_each(work, self._chunks)
        return np.bincount(self.elements.dofs.ravel(), forces.ravel(), len(u))

    def force_within(
        self, elements: np.ndarray, u: np.ndarray, context: StepContext, state: np.ndarray
    ) -> np.ndarray:
        force = np.zeros(len(u))
        if len(which := np.flatnonzero(elements[self.elements.numbers])):
            np.add.at(force, self.elements.dofs[which], self._forces(u, context, state, which))
        return force

    def next_state(self, u: np.ndarray, context: StepContext, state: np.ndarray) -> np.ndarray:
        if not state.size:
            return state
        following = np.empty(state.shape)

        def work(which: slice) -> None:
            strain = self.strains(u, context, which)
            following[which] = self.material_in(context, which).next_state(strain, state[which])

        for_each(work, self._chunks)
        return following

    def add_elastic_stiffness(self, matrix: Matrix) -> None:
        self._assemble(matrix, lambda which: (which, self.elements.matrices(self._elastic(which), which)))

    def add_stiffness_change(
        self, matrix: Matrix, u: np.ndarray, context: StepContext, state: np.ndarray, floor: float | None
    ) -> None:
        def matrices(which: slice) -> tuple[Selection, np.ndarray]:
            strain = self.strains(u, context, which)
            changed, change = self.material_in(context, which).stiffness_change(strain, state[which], floor)
            if self.initial is None:  # linear elements are skipped
                return which.start + changed, self.elements.matrices(change, which.start + changed)
            moduli = self._elastic(which).copy()
            moduli[changed] += change
            turned = self.elements.matrices(moduli, which, self.elements.deformation(self.initial + u, which))
            return which, turned - self.elements.matrices(self._elastic(which), which)

        self._assemble(matrix, matrices)

    def add_stiffness(
        self, matrix: Matrix, u: np.ndarray, context: StepContext, state: np.ndarray, floor: float | None
    ) -> None:
        def matrices(which: slice) -> tuple[Selection, np.ndarray]:
            strain, moduli = self.strains(u, context, which), self._elastic(which).copy()
            changed, change = self.material_in(context, which).stiffness_change(strain, state[which], floor)
            moduli[changed] += change
            shape = None if self.initial is None else self.elements.deformation(self.initial + u, which)
            return which, self.elements.matrices(moduli, which, shape)

        self._assemble(matrix, matrices)

    def _elastic(self, which: slice) -> np.ndarray:
        elastic = self.material.elastic
        return np.broadcast_to(elastic, (*self.elements.volume[which].shape, *elastic.shape))

    def _assemble(self, matrix: Matrix, matrices: Callable[[slice], tuple[Selection, np.ndarray]]) -> None:
        """Threads compute a chunk each. One adds them in order, so that the rounding repeats."""
        for first in range(0, len(self._chunks), thread_count()):
            for which, values in for_each(matrices, self._chunks[first : first + thread_count()]):
                dofs = self.elements.dofs[which]
                add_matrices(matrix, dofs, np.argsort(dofs), values)

    def add_modal_stiffness(
        self, matrix: Matrix, u: np.ndarray, context: StepContext, state: np.ndarray
    ) -> None:
        """The secant stiffness, without creep."""
        own = matrix._replace(values=np.zeros_like(matrix.values))
        self.add_stiffness(own, u, context, state, 1.0)
        matrix.values[:] += (1 + self.creep) * own.values

    def cracks(self, u: np.ndarray, context: StepContext, state: np.ndarray) -> Cracks:
        cracks = self.material.at(context.age).cracks(self.strains(u, context, ALL), state)
        return cracks._replace(normal=self.elements.directions(cracks.normal))

    def crushing(self, state: np.ndarray) -> np.ndarray:
        return self.material.crushing(state)
