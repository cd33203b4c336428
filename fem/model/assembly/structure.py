"""The sum of all components' forces and stiffnesses."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array, eye_array, triu, vstack

from fem.model.assembly.member_shear import MemberShear
from fem.model.core.component import Component, StepContext
from fem.model.core.dofs import Dofs, incidence
from fem.model.core.kernels import Matrix
from fem.model.core.threads import thread_count
from fem.model.solids.crack_average import CrackAverage
from fem.model.solids.solid import Solid
from materials.jit import cache_kernels
from solvers import fronts, supernodes, symmetric
from solvers.linear import Factorisation

cache_kernels(fronts, supernodes, symmetric)  # `solvers` may not import the cache itself

States = tuple[np.ndarray, ...]  # one per component, never changed in place


class Structure:
    """The solids come first among the components, and so among the states. Checkpoints store that order."""

    def __init__(
        self, solids: list[Solid], others: Sequence[Component], dofs: Dofs, fixed: np.ndarray
    ) -> None:
        self.solids, self.others, self.dofs, self.size = solids, others, dofs, dofs.size
        self.components: list[Component] = [*solids, *others]
        self.coarse: csr_array | None = None  # the coarse space, if it is too large for a direct solver
        self.free = np.flatnonzero(~fixed)
        self._equation = np.where(fixed, -1, np.cumsum(~fixed) - 1)

    def with_components(self, solids: list[Solid], others: Sequence[Component]) -> "Structure":
        """The same components with other materials, so that the pattern is shared."""
        structure = Structure(solids, others, self.dofs, self._equation < 0)
        structure.pattern, structure.coarse = self.pattern, self.coarse
        return structure

    def factorisation(self, approximate: bool = False) -> Factorisation:
        return Factorisation(self.pattern, thread_count(), approximate, self.coarse)

    def initial_states(self) -> States:
        return tuple(component.initial_state() for component in self.components)

    def state_of(self, component: Component, states: States) -> np.ndarray:
        return next(state for own, state in zip(self.components, states, strict=True) if own is component)

    def force(self, u: np.ndarray, context: StepContext, states: States) -> np.ndarray:
        total = np.zeros(self.size)
        for component, state in zip(self.components, states, strict=True):
            total += component.force(u, context, state)
        return total

    def force_within(
        self, elements: np.ndarray, u: np.ndarray, context: StepContext, states: States
    ) -> np.ndarray:
        total = np.zeros(self.size)
        for component, state in zip(self.components, states, strict=True):
            total += component.force_within(elements, u, context, state)
        return total

    def next_states(self, u: np.ndarray, context: StepContext, states: States) -> States:
        others = zip(self.others, states[len(self.solids) :], strict=True)
        after = self._next_of_solids(u, context, states)
        after += [own.next_state(u, context, state) for own, state in others]
        for index, own in enumerate(self.components):
            if isinstance(own, MemberShear):
                after[index] = own.with_cracks(after[index], zip(self.solids, after, strict=False))
        return tuple(after)

    def anticipated(self, u: np.ndarray, context: StepContext, states: States) -> States:
        """`states` with no new damage, but with what lags a solution behind as it would be at `u`."""
        if not self.is_cracked(states):
            return states
        solids = zip(self.solids, states, self._next_of_solids(u, context, states), strict=False)
        found = [solid.material.with_lagging(state, ahead) for solid, state, ahead in solids]
        return (*found, *states[len(found) :])

    def _next_of_solids(self, u: np.ndarray, context: StepContext, states: States) -> list[np.ndarray]:
        after = [own.next_state(u, context, state) for own, state in zip(self.solids, states, strict=False)]
        # A nonlocal material learns of the cracks around each point, and then updates once more.
        for index, before in self._average.averaged(states, after).items():
            after[index] = self.solids[index].next_state(u, context, before)
        return after

    def is_cracked(self, states: States) -> bool:
        solids = zip(self.solids, states, strict=False)
        return any(solid.material.largest_crack_strain(state).any() for solid, state in solids)

    @property
    def is_nonlocal(self) -> bool:
        return self._average.is_used

    @cached_property
    def _average(self) -> CrackAverage:
        return CrackAverage(self.solids)

    @cached_property
    def elastic(self) -> np.ndarray:
        """The initial stiffness, as values on `pattern`."""
        matrix = self._matrix(np.zeros(self.pattern.nnz))
        for component in self.components:
            component.add_elastic_stiffness(matrix)
        return matrix.values

    def elastic_force(self, shapes: np.ndarray) -> np.ndarray:
        """The initial stiffness times each row, on the free unknowns."""
        forces = np.zeros(shapes.shape)
        forces[:, self.free] = symmetric.product(
            self.pattern, self.elastic, shapes[:, self.free], thread_count()
        )
        return forces

    def on_each_axis(self, nodal: csr_array) -> csr_array:
        """A matrix between the mesh's nodes that acts alike along each axis, on the free unknowns."""
        nodes, axes = csr_array(eye_array(nodal.shape[0])), np.eye(self.dofs.translations.shape[1])
        by_axis = [self.dofs.along(nodes, axis)[:, self.free] for axis in axes]
        return csr_array(sum(rows.T @ nodal @ rows for rows in by_axis))

    def stiffness(
        self, u: np.ndarray, context: StepContext, states: States, floor: float | None
    ) -> np.ndarray:
        """The tangent, with no modulus under `floor` times its secant; None gives the true one."""
        matrix = self._matrix(self.elastic.copy())
        for component, state in zip(self.components, states, strict=True):
            component.add_stiffness_change(matrix, u, context, state, floor)
        return matrix.values

    def stiffness_afresh(
        self, u: np.ndarray, context: StepContext, states: States, floor: float | None
    ) -> np.ndarray:
        """The same without storing `elastic`, and as quickly where most elements are nonlinear."""
        matrix = self._matrix(np.zeros(self.pattern.nnz))
        for component, state in zip(self.components, states, strict=True):
            component.add_stiffness(matrix, u, context, state, floor)
        return matrix.values

    def modal_stiffness(self, u: np.ndarray, context: StepContext, states: States) -> np.ndarray:
        matrix = self._matrix(np.zeros(self.pattern.nnz))
        for component, state in zip(self.components, states, strict=True):
            component.add_modal_stiffness(matrix, u, context, state)
        return matrix.values

    @cached_property
    def pattern(self) -> csr_array:
        """The entries of the stiffness's upper triangle, found between nodes first, as that is cheaper."""
        group = self.dofs.groups()
        count = group[-1] + 1
        groups = incidence(group[:, None], count)
        coupled = [component.connectivity(self.size) @ groups for component in self.components]
        touching = vstack([*coupled, eye_array(count, dtype=bool)], "csr")
        neighbours = triu(touching.T @ touching, format="csr")
        widen = groups[self.free]
        pattern = csr_array(triu(widen @ (neighbours @ widen.T.tocsr()), format="csr"))
        pattern.sort_indices()
        pattern.indices, pattern.indptr = pattern.indices.astype(np.int32), pattern.indptr.astype(np.int32)
        return pattern

    def _matrix(self, values: np.ndarray) -> Matrix:
        return Matrix(self.pattern.indptr, self.pattern.indices, values, self._equation)
