"""The two analyses behind a design width: uncracked, and fully cracked. Neither depends on the load path."""

from copy import copy
from dataclasses import replace
from functools import cached_property
from math import inf, sqrt
from sys import maxsize
from typing import NamedTuple

import numpy as np

from fem.analysis.observe import joined
from fem.case import Case, Concrete
from fem.design.concrete_body import body_of
from fem.design.cracks.actions import Actions
from fem.design.cracks.steel_directions import find_links, steel_directions
from fem.model.assembly.structure import Structure
from fem.model.conditions.loads import imposed_strains
from fem.model.core.component import Locked, StepContext
from fem.model.core.uniaxial_points import UniaxialPoints
from fem.model.materials.properties import law_of
from fem.model.model import Model
from fem.model.solids.elements import ALL
from fem.model.solids.solid import Solid
from fem.model.stages.locking import Erected
from fem.model.stages.locking import locked as lock
from fem.model.steel.tendons import is_unbonded
from materials.elastic import LinearElastic
from materials.no_tension import NoTension
from materials.uniaxial import SpringLaw, StressedLaw
from solvers.equilibrium import IterationMatrix, NewtonSolver

# These are by trial, against the hand calculations of the study of design widths.
# Of E, left in a crack. Less needs more iterations; the force that it carries is redistributed afterwards.
_REMAINDER = 5e-3
_CORRECTIONS = 3
_DIFFERENCE = 1e-5  # so small a share of a correction that no crack opens or closes
_RIGID_BOND = 1e6  # MPa/mm
# Steel stresses are within 0.3% by then, and the redistribution improves on that with a further Newton step.
_FORCE_TOLERANCE, _WORK_TOLERANCE = 3e-2, 5e-3
_ITERATIONS = 100
_DEAR_FACTORISATION = 75_000  # entries of the matrix. With more, BFGS first gets near with the last one
# An old matrix underrates the error. From this share of the tolerances, one new factorisation is enough.
_NEAR = 0.3
_PATIENCE = 3  # factorisations' worth of iterations, at the most, to get there
_PRESTRESS = 3e-3  # see `_LoadLevel`


class NoEquilibrium(Exception):
    """The loads cannot be carried without tension in the concrete."""


class CrackedResponse(NamedTuple):
    strain: np.ndarray  # of the solids, less the imposed strain
    stress: np.ndarray
    bar_strain: np.ndarray
    bar_stress: np.ndarray


class CrackedAnalysis:
    """Steel is elastic and perfectly bonded here, and it shrinks with the concrete around it.

    The codes' crack formulas leave out the stress that bars get from restraining their own concrete.
    `imposed` says whether imposed strains and displacements act, or forces alone.
    """

    def __init__(self, model: Model, solver: NewtonSolver, shapes: np.ndarray) -> None:
        """`solver` is the analysis's, and `shapes` the model's elastic response to each load case."""
        self.model, self._solver, self._shapes = model, solver, shapes
        self._structures: dict[bool, tuple[Structure, Structure]] = {}  # fully cracked, by `truss`
        self._last: dict[tuple[bool, bool], np.ndarray] = {}  # their solutions, by `imposed` and `truss`
        self._factorised: tuple[bool, bool] | None = None  # which of them the solver's matrix belongs to
        self._actions: Actions | None = None
        self._rings = False
        self._is_imposed = np.any(
            [solid.imposed for solid in model.structure.solids], axis=0
        )  # per load case
        self._is_imposed |= model.supports.prescribed.any(axis=1)
        if model.steel and model.steel.imposed is not None:
            self._is_imposed |= model.steel.imposed.any(axis=0)

    def apply(self, actions: Actions) -> None:
        """Call this before the others. Shrinkage over time becomes one more imposed load case."""
        self._origins, self._locks = actions.origins(), dict[tuple[bool, bool], Locked]()
        is_new = self._actions is None or self._actions.case is not actions.case or bool(actions.case.tendons)
        self._actions, self._factors = actions, actions.factors
        self.has_imposed = bool(actions.factors[self._is_imposed].any() or actions.shrinkage.any())
        if is_new:
            self._structures, self._factorised = {}, None
            self._solids = [
                replace(solid, imposed=np.append(solid.imposed, actions.shrinkage[solid.elements.block.part]))
                for solid in self.model.structure.solids
            ]
            self._concrete = _concretes(actions.case, self.model)
            self._others = self._linear_components(actions)
            self._uncracked = self._uncracked_structure()

    @property
    def free_strain(self) -> np.ndarray:
        """Per element."""
        strains = [solid.imposed @ np.append(self._factors, 1) for solid in self._solids]
        return np.repeat(strains, np.diff(self.model.body.mesh.offsets))

    def crack_rings(self, cracked: bool) -> None:
        """Whether hoops take over the ring tension. An uncracked ring is far stiffer."""
        if cracked != self._rings:
            self._rings, self._structures, self._factorised = cracked, {}, None

    def uncracked_stress(self, imposed: bool) -> np.ndarray:
        """Quickest before any fully cracked solution, while the factorisation is still the analysis's."""
        problem = _LoadLevel(
            self.model, self._uncracked, self._factors, imposed, self._locked(False, imposed)
        )
        self._factorised = None
        return problem.stress(self._solve(problem, self._elastic_guess(imposed), False))

    def cracked(self, imposed: bool, truss: bool) -> CrackedResponse:
        """`truss` says whether links carry the shear. If not, the concrete does, as in beam theory.

        A tendon's stress is what it gains from the state in which the concrete beside it has no stress.
        """
        key = imposed, truss
        softened, exact = self._cracked(truss)
        problem = _LoadLevel(
            self.model, softened, self._factors, imposed, locked := self._locked(True, imposed)
        )
        x = np.zeros(len(problem.structure.free))
        if imposed or locked or problem.external[problem.structure.free].any() or self.prestress.any():
            start = self._last.get(key, self._last.get((imposed, not truss)))
            start = self._elastic_guess(imposed) if start is None else start
            if is_dear := problem.structure.pattern.nnz > _DEAR_FACTORISATION:
                # A large model needs few factorisations now, and its copies of the matrix set its memory.
                start, problem.is_afresh = self._approach(problem, start), True
                self._solver.iteration_matrix = IterationMatrix(np.zeros(0), 0)
            if is_dear or self._factorised != key:
                self._solver.expire()
            self._factorised = None
            x = self._last[key] = self._solve(problem, start, True)
            self._factorised = key
            x = x + self._redistribution(_LoadLevel(self.model, exact, self._factors, imposed, locked), x)
        u, steel = problem.full(x), self._others[0]
        strain = joined(
            [s.elements.in_model_axes(s.strains(u, problem.context), True) for s in self._uncracked.solids]
        )
        bar_strain = steel.strains(u, problem.context)
        return CrackedResponse(strain, problem.stress(x), bar_strain, steel.law.modulus * bar_strain)

    def _locked(self, is_cracked: bool, imposed: bool) -> Locked | None:
        if (origins := self._origins) and (is_cracked, imposed) not in self._locks:
            erected = Erected(origins.stage, self.model)
            self._locks[is_cracked, imposed] = lock(erected, origins.of(is_cracked, imposed), self._uncracked)
        return self._locks.get((is_cracked, imposed))

    def _elastic_guess(self, imposed: bool) -> np.ndarray:
        acting = self._factors if imposed else self._factors * ~self._is_imposed
        return (acting @ self._shapes)[self.model.structure.free]

    def _approach(self, problem: "_LoadLevel", x: np.ndarray) -> np.ndarray:
        """With the last factorisation, however old: the tangent is a poor guide while the cracks move."""
        limit, near = _PATIENCE * self._solver.max_age, copy(problem)
        near.tolerance = _NEAR
        kept = replace(self._solver, max_age=maxsize)
        with np.errstate(all="ignore"):
            return kept.solve(near, x, None, False, limit).x

    def _solve(self, problem: "_LoadLevel", x: np.ndarray, newton: bool) -> np.ndarray:
        with np.errstate(all="ignore"):
            found = self._solver.solve(problem, x, None, newton, _ITERATIONS)
        if not found.converged:
            raise NoEquilibrium
        return found.x

    def _redistribution(self, exact: "_LoadLevel", x: np.ndarray) -> np.ndarray:
        """The further displacement as the remainder's force passes to the steel, with the cracks as they are.

        A few corrections with the last factorisation do it. They leave loose concrete where it is.
        """
        residual, change = exact.unbalanced(x), np.zeros(len(x))
        for _ in range(_CORRECTIONS):
            slope = (exact.unbalanced(x + _DIFFERENCE * change) - residual) / _DIFFERENCE
            change += self._solver.factorisation.solve(residual + slope)
        return change

    def _linear_components(self, actions: Actions) -> list[UniaxialPoints]:
        """It also sets `prestress`, the tendons' stress once the concrete beside them has none."""
        model, bars = self.model, self.model.geometry.bars
        self.prestress = np.zeros(len(bars.area))
        # The code's crack formulas take a construction joint for whole concrete.
        joints = [each.held() if each.table.surface else each for each in model.joints]
        springs = [*filter(None, [model.supports.springs]), *model.element_springs, *joints]
        if model.steel is None:
            return springs
        shrinkage = np.array([imposed_strains(model.case, part, 0.0, True) for part in model.case.parts])
        imposed = np.column_stack([shrinkage, actions.shrinkage])[model.body.parts[bars.element]]
        if model.steel.imposed is not None:
            imposed[:, :-1] += model.steel.imposed
        modulus = model.steel.law.modulus.copy()
        steel = model.steel.with_law(StressedLaw(modulus, self.prestress), imposed)
        if tendons := model.steel.prestress:
            fields, points = actions.result.fields, tendons.points
            modulus[points] *= ~tendons.slides & (actions.factors[tendons.case] != 0)
            context = StepContext(np.append(actions.factors, 1))
            if origins := self._origins:  # it has shortened with its concrete, in the shapes of the analysis
                alone = model.structure.with_components(self._solids, [steel])
                context = context._replace(locked=lock(Erected(origins.stage, model), origins.real, alone))
            strain = steel.strains(model.body.dofs.vector(fields.displacement), context)
            if actions.creep_strain is not None:
                strain = strain - actions.creep_strain
            self.prestress[points] = (fields.bar_stress - modulus * strain)[points]
        rigid = SpringLaw(np.array(_RIGID_BOND), False)
        bonds = [UniaxialPoints(bond.points.rows, bond.points.weight, rigid) for bond in model.bonds]
        return [steel, *bonds, *springs]

    def _uncracked_structure(self) -> Structure:
        solids = list(self._solids)
        for index, table in self._concrete.items():
            law = law_of(table, reinforced=True)
            elements = solids[index].elements
            material = LinearElastic(law.E, law.nu * (not elements.is_uniaxial), elements.material_dim)
            solids[index] = replace(solids[index], material=elements.fitted(material))
        return self.model.structure.with_components(solids, self._others)

    @cached_property
    def is_link(self) -> np.ndarray:
        """Per bar point."""
        return find_links(body_of(self.model.case, self.model.geometry), self.model.geometry.bars)

    def _cracked(self, truss: bool) -> tuple[Structure, Structure]:
        """With the remainder, and without."""
        if truss in self._structures:
            return self._structures[truss]
        model, structures = self.model, []
        body = body_of(model.case, model.geometry)
        bars = model.geometry.bars
        acting = np.where(bars.is_hoop, self._rings, truss | ~self.is_link) & ~is_unbonded(model.case, bars)
        directions = steel_directions(body, bars, acting)
        for remainder in _REMAINDER, 0.0:
            solids = list(self._solids)
            for index, table in self._concrete.items():
                solids[index] = without_tension(solids[index], law_of(table, True).E, directions, remainder)
            structures.append(model.structure.with_components(solids, self._others))
        self._structures[truss] = structures[0], structures[1]
        return self._structures[truss]


def without_tension(solid: Solid, modulus: float, directions: np.ndarray, remainder: float) -> Solid:
    """`directions` are those of `steel_directions`."""
    elements = solid.elements
    own = elements.in_own_axes(directions[elements.numbers])
    own = np.pad(own, ((0, 0), *[(0, 3 - own.shape[1])] * 2))
    return replace(solid, material=elements.fitted(NoTension(modulus, own, elements.material_dim, remainder)))


def _concretes(case: Case, model: Model) -> dict[int, Concrete]:
    """By the number of the solid."""
    tables = [case.materials[case.parts[block.part].material] for block in model.body.mesh.blocks]
    return {index: table for index, table in enumerate(tables) if isinstance(table, Concrete)}


class _LoadLevel:
    """The equilibrium under given load factors, as `solvers.equilibrium.Problem`."""

    tolerance = 1.0  # a factor on the usual ones
    is_afresh = False  # its stiffness is assembled without a stored elastic one

    def __init__(
        self, model: Model, structure: Structure, factors: np.ndarray, imposed: bool, locked: Locked | None
    ) -> None:
        self.structure, self.states = structure, structure.initial_states()
        self.external, self.context = (
            factors @ model.loads.forces,
            StepContext(np.append(factors, 1) * imposed, locked=locked),
        )
        self._prescribed = self.context.factors[:-1] @ model.supports.prescribed + (
            locked.held if locked else 0
        )
        self._reach = model.body.mesh.extent
        # Free expansion causes no force to judge the residual against, so a share of the held force counts.
        self._held = (_PRESTRESS if model.case.tendons else 1e-4) * structure.force(
            self.context.factors[:-1] @ model.supports.prescribed,
            self.context._replace(locked=None),
            self.states,
        )

    def full(self, x: np.ndarray) -> np.ndarray:
        u = self._prescribed.copy()
        u[self.structure.free] = x
        return u

    def unbalanced(self, x: np.ndarray) -> np.ndarray:
        self._internal = self.structure.force(self.full(x), self.context, self.states)
        return (self.external - self._internal)[self.structure.free]

    def stress(self, x: np.ndarray) -> np.ndarray:
        u, solids = self.full(x), zip(self.structure.solids, self.states, strict=False)
        return joined(
            [s.elements.in_model_axes(s.stresses(u, self.context, state, ALL)) for s, state in solids]
        )

    def stiffness(self, x: np.ndarray) -> np.ndarray:
        assemble = self.structure.stiffness_afresh if self.is_afresh else self.structure.stiffness
        return assemble(self.full(x), self.context, self.states, 0.0)

    def error(self, x: np.ndarray, residual: np.ndarray, correction: np.ndarray, added: float) -> float:
        """The worse of the residual's norm and the work of the next correction."""
        if not np.abs(x).max(initial=0) < 100 * self._reach:
            return inf
        u, force = self.full(x), sqrt(max(self._internal @ self._internal, self._held @ self._held, 1e-60))
        work = max(abs(u @ self._internal), 100 * abs(u @ self._held), 1e-6 * self._reach * force)
        errors = sqrt(residual @ residual) / force, sqrt(abs(correction @ residual) / work)
        return max(errors[0] / _FORCE_TOLERANCE, errors[1] / _WORK_TOLERANCE) / self.tolerance
