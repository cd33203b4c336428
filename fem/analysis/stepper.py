"""One step: from a converged state to the next. Nothing here changes the state that it starts from."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

import numpy as np

from fem.analysis.elastic import elastic_response, shrinkage_norms
from fem.analysis.equilibrium import FLOOR, Iteration, StepEquilibrium
from fem.analysis.passes import Passes
from fem.analysis.step import ControlledLoad, Norms, Step
from fem.analysis.zone import ZonePredictor
from fem.case import Phase
from fem.case.time import ages
from fem.model.assembly.structure import States
from fem.model.core.component import HANDOVER, StepContext
from fem.model.model import Model
from solvers.equilibrium import Constraint, IterationMatrix, NewtonSolver, Solution

__all__ = ["Step", "Stepper"]

# These steer the iterations, and are by trial on the benchmarks.
# The most iterations of a pass: in a push, in a load step, and where the step cannot be cut further.
# A shorter load step does not help where new cracks snap through, so that gets more.
_PUSH_ITERATIONS, _LOAD_ITERATIONS, _LAST_ITERATIONS = 120, 240, 480
# BFGS is slow to learn that smeared cracks have closed. With separate cracks, a fresh matrix saves no time.
_SHORT_AGE = 5
_ZONE_PASSES, _ITERATIONS_PER_PASS = 4, 4
# Relaxation: the first drag and that from which none is tried, as shares of the elastic stiffness.
_DRAG, _SLIGHT_DRAG, _MOST_FAILURES = 0.03, 1e-3, 12


class Stepper:
    def __init__(self, model: Model) -> None:
        self.model, self.structure = model, model.structure
        structure, count = model.structure, len(model.loads.forces)
        self.factorisation = structure.factorisation(approximate=True)
        self.factorisation.factorise(structure.elastic)
        # A factorisation costs about this many iterations. A clock would be exact, but not repeatable.
        # Shells fill their factor less, and their layers make an iteration dearer.
        is_shells = len(model.body.shells) == len(model.body.blocks)
        max_age = round(structure.pattern.nnz ** (1 / 3) / (8 if is_shells else 4))
        matrix, short_age = IterationMatrix(structure.elastic, 0), _SHORT_AGE if structure.is_nonlocal else 0
        self.solver = NewtonSolver(self.factorisation, matrix, max(max_age, 6), short_age)
        self.zone_predictor = ZonePredictor(model, FLOOR)
        initial, zeros, unloaded = (
            structure.initial_states(),
            np.zeros(structure.size),
            StepContext(np.zeros(count), ages(model.case)[0]),
        )
        self.start = Step(zeros, unloaded, initial, initial, zeros, 0.0, Norms(0, 0, 0), 0, 0.0)
        self._updated: tuple = (None,)  # the last solution and its forces, from which a further pass starts
        self.shapes = np.zeros((count, structure.size))  # the elastic response to each load case
        self.imposed_norms = np.zeros((count, 3))
        for case in range(count):
            self.shapes[case], self.imposed_norms[case] = elastic_response(
                model, self.start, self.factorisation, case
            )
        # Per load case: it imposes no strain or displacement.
        self.is_force: np.ndarray = np.asarray(~self.imposed_norms.any(axis=1))
        self.shrinkage_norms = shrinkage_norms(model)
        self.datum = zeros  # what earlier stages have added to the elastic displacement

    def hand_over(self, forces: np.ndarray) -> None:
        """Give `HANDOVER` its forces. Do so before any step, while the factorisation is elastic."""
        case, free = self.model.case.load_cases.index(HANDOVER), self.structure.free
        self.model.loads.hand_over(forces)
        self.shapes[case, free] = self.factorisation.solve(forces[free])

    @contextmanager
    def aside(self) -> Iterator[None]:
        """For trial steps, on which the path must not depend."""
        matrix = self.solver.iteration_matrix
        yield
        self.solver.restore(matrix)

    def attempt(
        self,
        phase: Phase,
        start: Step,
        u: np.ndarray,
        context: StepContext,
        push: ControlledLoad | None,
        is_last: bool,
        days: float = 0.0,
    ) -> Step | None:
        """Iterate from the prediction `u`. None if that does not converge.

        `is_last` says that the step cannot be cut further, so it gets more iterations. New cracks fade as in
        a step of so many `days`, or else of its own length.
        """
        exact = Iteration.of(phase)
        if not self.structure.is_nonlocal:
            return self._solve(exact, start, u, context, push, is_last)
        spent, days = self.solver.iterations, days or context.age - start.context.age
        solve = partial(self._solve, push=push, is_last=is_last, days=days)
        found = Passes(self.structure, solve, push, bool(days)).run(exact, start, u, context)
        return found and found._replace(iterations=self.solver.iterations - spent)

    def relax(
        self, phase: Phase, start: Step, u: np.ndarray, context: StepContext, push: ControlledLoad | None
    ) -> tuple[Step, bool]:
        """Let the structure come to rest against a viscous drag, where `attempt` finds no equilibrium.

        Enough drag makes any solution converge, and each keeps its damage, as in a sudden collapse. The
        answer is the last state, and whether it stands without drag. Only then may it be reported.
        """
        exact = Iteration.of(phase)._replace(is_newton=True)  # BFGS strays where little stiffness is left
        rough = exact.roughly()
        step, drag, failures, spent = start, _DRAG, 0, self.solver.iterations
        days = context.age - start.context.age
        while failures < _MOST_FAILURES:
            self.solver.expire()
            how = rough if drag > _SLIGHT_DRAG else exact
            if (found := self._solve(how, step, u, context, push, False, days, drag)) is None:
                drag, failures = 4 * drag, failures + 1
                continue
            step, u, context = found, found.u, found.context
            if drag <= _SLIGHT_DRAG:
                self.solver.expire()
                if found := self._solve(exact, step, u, context, push, False, days):
                    return found._replace(iterations=self.solver.iterations - spent), True
                failures += 1
            drag /= 3
        return step, False

    def _solve(
        self,
        how: Iteration,
        start: Step,
        u: np.ndarray,
        context: StepContext,
        push: ControlledLoad | None,
        is_last: bool,
        days: float = 0.0,
        drag: float = 0.0,
    ) -> Step | None:
        """One pass of a step that takes so many `days`."""
        structure, free = self.structure, self.structure.free
        least = np.abs(context.factors) @ self.imposed_norms + self.shrinkage_norms
        problem = StepEquilibrium(self.model, least, start, context, push, how.tolerances, drag, u)
        if all(a is b for a, b in zip(self._updated, (u, context, start.states), strict=False)):
            problem.first_force = self._updated[-1]
        constraint = push and Constraint(push.control[free], problem.pushed[free])
        limit = _LAST_ITERATIONS if is_last else _PUSH_ITERATIONS if push else _LOAD_ITERATIONS
        x, spent = u[free], self.solver.iterations
        with np.errstate(all="ignore"):
            found = None if push else self._solve_zone_first(how, start, problem, context, x)
            if found is None or not found.converged:
                found = self.solver.solve(problem, found.x if found else x, constraint, how.is_newton, limit)
        if not found.converged:
            self.solver.expire()
            if is_last:
                self.factorisation.use_double()
            return None
        u, internal = problem.full(found.x), problem.internal
        if push:
            context = context._replace(factors=context.factors + found.load_factor * push.direction)
        states = structure.next_states(u, context, start.states)
        if days and structure.is_cracked(states):
            states = self._faded(u, context, states, days)
        self._updated = u, context, states, structure.force(u, context, states)
        change = u @ (self._updated[-1] - internal) / max(problem.norms.energy**2, 1e-300)
        norms, iterations = Norms(*np.maximum(start.norms, problem.norms)), self.solver.iterations - spent
        return Step(
            u,
            context,
            start.states,
            states,
            internal,
            abs(change),
            norms,
            iterations,
            problem.residual,
            change > 0,
        )

    def _faded(self, u: np.ndarray, context: StepContext, states: States, days: float) -> States:
        """With the tension stiffening that is left at the end of a step, whose new cracks formed halfway.

        It fades within weeks, and that cracks more concrete. If those cracks waited for the next step to fade
        in turn, a cracked zone would grow by the number of steps and not by time.
        """
        aged = list(states)
        for index, solid in enumerate(self.structure.solids):
            aged[index] = solid.material.with_new_cracks_aged(states[index], days / 2)
        return self.structure.next_states(u, context, tuple(aged))

    def _solve_zone_first(
        self, how: Iteration, start: Step, problem: StepEquilibrium, context: StepContext, x: np.ndarray
    ) -> Solution | None:
        """Solve the damaged zone alone, then iterate a few times on the whole model, and repeat."""
        if not (start.norms.force and start.norms.energy):
            return None
        found, limits = None, how.tolerances
        allowed = 0.5 * np.array([limits.force * start.norms.force, limits.energy * start.norms.energy])
        for _ in range(_ZONE_PASSES):
            u = problem.full(x)
            shapes = np.array([start.u, u - start.u, *self.shapes])
            better = self.zone_predictor.improve(u, context, start.states, problem.external, shapes, allowed)
            if better is None:
                break
            x, problem.first_force = better[self.structure.free], None
            found = self.solver.solve(problem, x, None, how.is_newton, _ITERATIONS_PER_PASS)
            if found.converged:
                break
            x = found.x
        return found
